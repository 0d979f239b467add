"""What the default planner promises of its routes."""

import numpy as np
import pytest
from scipy import ndimage

from cornerwise_core.blind_spots import BlindSpots
from cornerwise_core.config.params import Settings
from cornerwise_core.costmap.distance import FAR, distances_to
from cornerwise_core.errors import Code, NavigationError
from cornerwise_core.geometry import Pose, Twist, lengths
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.spatial.grid import Grid
from cornerwise_core.tracks import Tracks
from flow_planner import GlobalPlanner
from support.routes import MARGIN, RADIUS, blocks, clutter, planner_on, wall_distances, y_at
from support.worlds import box, scan_of, wall_map

START = Pose(1, 2)
GOAL = Pose(7, 2)
PILLAR = (3.5, 1.5, 4.5, 2.5)
SMOOTHERS = ["fine_cells", "cell_centres", "cell_edges", "ferguson_coons"]


def walker(x, y, vx, vy):
    return Tracks(0.0, np.array([1]), np.array([[x, y, vx, vy]], float), np.zeros((1, 4, 4)), np.array([0.25]))


def refusal(planner, start=START, goal=GOAL):
    with pytest.raises(NavigationError) as caught:
        planner.plan(start, [goal])
    return caught.value


@pytest.mark.parametrize("fraction", [0.0005, 0.02, 0.5, 0.97])
def test_the_distance_transform_agrees_with_scipys(rng, fraction):
    solid = rng.random((70, 90)) < fraction
    solid[3, 4] = True
    assert distances_to(solid, 0.05, 0.025) == pytest.approx(
        ndimage.distance_transform_edt(~solid) * 0.05 - 0.025, 1e-5
    )
    assert (distances_to(np.zeros((3, 3), bool)) == FAR).all()


@pytest.mark.parametrize(
    ("preset", "overrides", "seeds"),
    [
        ("default", {}, 120),
        ("plain", {}, 25),
        ("default", {"planner__method": "gradient"}, 25),
        *(("paper", {"planner__smoother": smoother}, 10) for smoother in SMOOTHERS),
    ],
)
def test_in_random_clutter_it_finds_every_route_that_exists_and_touches_nothing(preset, overrides, seeds):
    solved = 0
    for seed in range(seeds):
        rng = np.random.default_rng(seed)
        prior = clutter(rng, rng.choice([0.04, 0.05, 0.1]))
        radius = rng.choice([0.0, RADIUS, 0.3])
        points = rng.uniform(0.2, 5.8, (100, 2))
        start, goal = points[wall_distances(prior, points) > radius + 0.05][:2]
        try:
            plan = planner_on(prior, preset, robot__radius=radius, **overrides).plan(Pose(*start), [Pose(*goal)])
        except NavigationError:
            step = prior.grid.resolution / 5
            room = ndimage.distance_transform_edt(np.kron(prior.cells == 0, np.ones((5, 5)))) * step
            regions = ndimage.label(room >= radius + MARGIN + 1.5 * step)[0]
            first, last = (regions[int(y / step), int(x / step)] for x, y in (start, goal))
            assert first != last or first == 0, seed
        else:
            solved += 1
            driven = plan.spline.at(np.arange(0, plan.spline.duration, 0.01))[:, :2]
            assert wall_distances(prior, np.vstack([driven, plan.path.sample(0.005)])).min() > radius, seed
    assert solved > seeds / 2


@pytest.mark.parametrize(("radius", "fits"), [(0.22, True), (0.23, False)])
def test_a_door_is_passed_exactly_when_the_robot_fits_though_no_cells_centre_has_room(radius, fits):
    prior = blocks((4, 0, 4.3, 1.0), (4, 1.5, 4.3, 4))
    planner = planner_on(prior, robot__radius=radius, planner__squeeze=0)
    if fits:
        assert wall_distances(prior, planner.plan(START, [GOAL]).trajectory.points).min() > radius + 0.02
    else:
        assert "no way wide enough" in str(refusal(planner))


@pytest.mark.parametrize(("radius", "fits"), [(0.23, True), (0.245, True), (0.255, False)])
def test_with_no_other_way_the_margin_is_given_up_but_never_the_outline(radius, fits):
    prior = blocks((4, 0, 4.3, 1.0), (4, 1.5, 4.3, 4))
    planner = planner_on(prior, robot__radius=radius)
    if fits:
        assert wall_distances(prior, planner.plan(START, [GOAL]).trajectory.points).min() > radius
    else:
        assert "no way wide enough" in str(refusal(planner))


def test_the_margin_is_not_given_up_to_what_has_been_sensed():
    planner = planner_on(blocks())
    planner.observe(scan_of([[4, 0, 4, 1.81], [4, 2.19, 4, 4]], pose=Pose(2, 2), beams=4000))
    assert "no way wide enough" in str(refusal(planner))


def test_a_narrow_door_is_not_overlooked_for_a_long_way_round():
    for low in np.arange(1.6, 1.85, 0.05):  # every place within a block of the first search
        prior = blocks((4, 0, 4.1, low), (4, low + 0.45, 4.1, 10), size=(8, 12))
        assert planner_on(prior).plan(START, [GOAL]).path.length < 6.5


def test_a_gap_that_is_just_too_narrow_is_gone_round():
    for left in np.arange(4, 4.2, 0.05):
        prior = blocks((left, 0, left + 0.05, 1.8), (left, 2.2, left + 0.05, 10), size=(8, 12))
        assert planner_on(prior).plan(START, [GOAL]).path.points[:, 1].max() > 10


def test_a_goal_in_a_pocket_ends_at_the_nearest_place_that_can_be_reached():
    prior = blocks((6.5, 0, 6.6, 1.85), (6.5, 2.15, 6.6, 4))
    assert planner_on(prior, planner__tolerance=0.6).plan(START, [Pose(6.8, 2)]).path.end.x == pytest.approx(
        6.35, abs=0.06
    )
    assert refusal(planner_on(prior, planner__tolerance=0.2), goal=Pose(6.8, 2)).code == Code.NO_VALID_PATH


def test_a_corridor_is_driven_down_its_middle():
    path = planner_on(blocks(size=(12, 1.6))).plan(Pose(0.5, 0.4), [Pose(11.5, 0.4)]).path
    assert [y_at(path, x) for x in (3, 6, 9)] == pytest.approx([0.8] * 3, abs=0.04)


@pytest.mark.parametrize(("grade", "goes_round"), [(1, False), (80, True)])
def test_graded_ground_is_crossed_only_if_that_is_cheaper(grade, goes_round):
    path = planner_on(blocks((3, 0.1, 5, 2.8, grade))).plan(START, [GOAL]).path
    assert (y_at(path, 4) > 2.8) == goes_round


@pytest.mark.parametrize("mapped", [True, False])
def test_the_whole_robot_keeps_off_a_mask_on_another_grid(mapped):
    planner = planner_on(blocks())
    if not mapped:
        planner = GlobalPlanner(Settings(overrides={"costmap.use_map": False}))
    # Turned a quarter, so it covers x from 3.5 to 4.5 and y from -9 to 2.6.
    planner.set_keepout(OccupancyMap(Grid(Pose(4.5, -9, np.pi / 2), 0.2, (5, 58)), np.full((5, 58), 100, np.int8)))
    points = planner.plan(START, [GOAL]).path.points
    assert wall_distances(blocks((3.5, 0, 4.5, 2.6), border=0), points).min() > RADIUS
    assert refusal(planner, goal=Pose(4, 2)).code == Code.GOAL_OCCUPIED
    assert planner.plan(Pose(4, 2), [GOAL]).path.end.xy == pytest.approx(GOAL.xy)  # it is led out


def test_a_mask_line_thinner_than_a_cell_still_bars_the_way_until_it_is_replaced():
    planner = planner_on(blocks())
    planner.set_keepout(blocks((4, 0, 4.01, 4), resolution=0.01, border=0))
    assert refusal(planner).code == Code.NO_VALID_PATH
    planner.set_keepout(blocks(border=0))
    assert planner.plan(START, [GOAL]).path.length < 6.1


@pytest.mark.parametrize("method", ["flow", "gradient"])
@pytest.mark.parametrize("side", [1, -1])
def test_it_passes_on_the_side_that_a_walker_is_not_heading_for(method, side):
    planner = planner_on(blocks(PILLAR), planner__method=method)
    planner.people = walker(5.2, 2 + 1.2 * side, -1, 0)
    assert side * (y_at(planner.plan(START, [GOAL]).path, 4) - 2) < -0.7


def test_it_swings_wide_of_a_blind_spot():
    planner = planner_on(blocks())
    planner.blind_spots = BlindSpots(0.0, np.array([[4.0, 1.8]]), np.array([1.2]), np.array([1.0]))
    assert y_at(planner.plan(START, [GOAL]).path, 4) > 2.5


def test_it_drives_through_poses_and_stops_only_to_turn_back():
    goals = [Pose(3, 3), Pose(5, 1), Pose(7, 2), Pose(5, 1.5)]
    trace = planner_on(blocks()).plan(START, goals).trajectory
    passing = [np.argmin(lengths(trace.points - goal.xy)) for goal in goals]
    assert passing == sorted(passing)
    assert lengths(trace.points[passing] - [goal.xy for goal in goals]).max() < 0.02
    assert (trace.speeds[passing] > 0.2).tolist() == [True, True, False, False]


@pytest.mark.parametrize(("commitment", "flips"), [(0.1, False), (0.0, True)])
def test_it_does_not_flip_between_near_equal_ways_as_the_start_and_the_goal_move(commitment, flips):
    planner = planner_on(blocks(PILLAR), planner__commitment=commitment)
    plans = [planner.plan(Pose(1, 2 + offset), [Pose(7, 2 + offset)]) for offset in (0.2, -0.2, 0.2, -0.2)]
    assert (len({y_at(plan.path, 4) > 2 for plan in plans}) == 2) == flips


def test_it_keeps_its_side_when_something_small_lands_on_the_route_and_changes_when_that_side_is_shut():
    planner = planner_on(blocks((7, 3.5, 9, 4.5), size=(16, 8)))
    y = y_at(planner.plan(Pose(1, 4.3), [Pose(15, 4)]).path, 8)
    planner.observe(scan_of(discs=[(8, y - 0.1, 0.05)], pose=Pose(5, y)))
    assert y_at(planner.plan(Pose(1, 3.9), [Pose(15, 4)]).path, 8) > 4.5
    planner.observe(scan_of([[8, 4.5, 8, 8]], pose=Pose(5, 6)))
    assert y_at(planner.plan(Pose(1, 3.9), [Pose(15, 4)]).path, 8) < 3.5


def test_a_moving_goal_is_chased_without_a_stop():
    planner = planner_on(blocks(size=(16, 8)))
    pose = START
    velocity = Twist()
    speeds = []
    for second in range(16):
        goal = Pose(5 + 0.4 * second, 4 + np.sin(second / 3))
        pose, velocity, _ = planner.plan(pose, [goal], velocity=velocity).spline.motion(1.0)
        speeds.append(velocity.speed)
    assert min(speeds[4:]) > 0.4
    assert pose.distance_to(goal) < 3.0  # from 4.5 m


def test_a_long_robot_takes_the_way_that_its_outline_fits():
    prior = blocks((4, 0, 4.1, 1.8), (4, 2.25, 4.1, 4), size=(8, 6))
    planner = planner_on(prior, robot__footprint="[[0.6, 0.3], [-0.1, 0.3], [-0.1, -0.3], [0.6, -0.3]]")
    plan = planner.plan(START, [Pose(6.5, 2)], any_heading=True)
    assert y_at(plan.path, 4) > 4.3
    assert plan.least_gap > 0


def test_the_costs_show_walls_keep_out_zones_and_people_wherever_the_robot_is():
    planner = planner_on(blocks(PILLAR))
    planner.set_keepout(OccupancyMap(Grid(Pose(6, 1), 0.5, (1, 1)), np.full((1, 1), 100, np.int8)))
    planner.people = walker(2, 2, 0, 1)
    grid, costs = planner.costs(np.array([[4.0, 2.0]]), 0.0)
    pillar, zone, person, clear = (costs[grid.cell_of(np.array(at))] for at in ((4, 2), (6.2, 1.2), (2, 2), (6, 2.8)))
    assert (pillar, zone) == (254, 254)
    assert clear < 20 < 200 < person < 253


def test_a_goal_at_the_start_needs_only_a_turn():
    trace = planner_on(blocks()).plan(START, [START._replace(yaw=2.0)]).trajectory
    assert trace.length < 1e-6
    assert trace.yaws[-1] == pytest.approx(2.0)


@pytest.mark.parametrize("name", ["16room_000", "maze512-8-0"])
def test_a_point_robot_solves_movingai_problems_of_all_lengths(shared, name):
    file = shared / f"data/movingai/{name}.map"
    blocked = np.array([list(line) for line in file.read_text().splitlines()[4:]]) != "."
    prior = OccupancyMap(Grid(Pose(), 0.05, blocked.shape), blocked.astype(np.int8) * 100)
    problems = np.loadtxt(f"{file}.scen", skiprows=1, usecols=range(4, 9))
    for *ends, optimal in problems[:: len(problems) // 8]:
        start, goal = (np.reshape(ends, (2, 2)) + 0.5) * 0.05
        path = planner_on(prior, robot__radius=0).plan(Pose(*start), [Pose(*goal)]).path
        assert path.end.xy == pytest.approx(goal)
        assert not prior.grid.lookup(prior.cells, path.sample(0.005), 1.0).any()
        assert path.length < 1.5 * optimal * 0.05


def test_a_goal_beside_a_slanting_wall_is_not_inside_it_but_one_within_it_is(rng):
    for _ in range(60):
        frame = Pose(*rng.uniform(0, 1, 2), rng.uniform(-3, 3))
        thick = [box(0, y, 3, 3) for y in (0, -0.02, -0.04)]
        planner = planner_on(wall_map(frame.apply(np.reshape(thick, (-1, 2))).reshape(-1, 4)))
        start, beside, within = (frame.compose(Pose(1.5, y)) for y in (1.5, 0.05, -0.02))
        assert 0.2 < frame.inverse().compose(planner.plan(start, [beside]).path.end).y < 0.35
        assert refusal(planner, start, within).code == Code.GOAL_OCCUPIED
