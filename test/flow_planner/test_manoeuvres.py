"""Routes for robots with corners. Gaps are worked out afresh, from the map's cells as squares."""

import json
import math

import numpy as np
import pytest

from benchmarks.planning.cart_worlds import CART, box_gap, cluttered_job, wall_points
from cornerwise.settings import for_scenario
from cornerwise_core import NavigationError, Pose, Settings, Twist
from cornerwise_core.errors import Code
from cornerwise_core.geometry import wrap
from cornerwise_core.maps import OccupancyMap
from cornerwise_core.spatial.grid import Grid
from flow_planner import GlobalPlanner
from support.routes import blocks, planner_on
from support.worlds import box, scan_of, wall_map

LIFT = blocks((6.5, 0, 8, 1.5), (6.5, 2.5, 8, 4))  # 1 m wide, in the right-hand wall
IN_LIFT = Pose(7.1, 2, 0)


def cart_on(prior, **overrides):
    return planner_on(prior, robot__footprint=str(CART.tolist()), **overrides)


def least_gap(prior, trace):
    rows, columns = np.nonzero(prior.cells == 100)
    corners = [np.column_stack([columns + x, rows + y]) for x in (0, 1) for y in (0, 1)]
    points = prior.grid.to_world(np.unique(np.vstack(corners), axis=0).astype(float))
    return min(box_gap(CART, pose, points) for pose in trace.rows[::2, 1:4])


def refusal(planner, start, goal, **options):
    with pytest.raises(NavigationError) as caught:
        planner.plan(start, [goal], **options)
    assert caught.value.code == Code.NO_VALID_PATH
    return str(caught.value)


@pytest.mark.parametrize("seed", range(6))
def test_every_reachable_pose_gets_a_trajectory_that_touches_nothing_and_keeps_the_limits(seed):
    job = cluttered_job(seed, 2)
    corners = np.array(json.loads(job.robot["robot.footprint"]))
    planner = GlobalPlanner(for_scenario(Settings(), job))
    planner.set_map(job.prior_map())
    start = job.start
    for goal in job.goals:
        end = Pose(*goal.position, goal.heading)
        trace = planner.plan(start, [end]).trajectory
        assert min(box_gap(corners, pose, wall_points(job.walls)) for pose in trace.rows[::10, 1:4]) > 0.01
        assert goal.errors(Pose(*trace.rows[-1, 1:4])) == pytest.approx((0, 0), abs=0.006)
        assert trace.rows[0, 1:3] == pytest.approx(start.xy)
        sideways = np.diff(trace.points @ [1, 1j]) * np.exp(-1j * trace.yaws[:-1])
        assert np.abs(sideways.imag).max() < 0.002
        assert -0.3 <= trace.speeds.min() <= trace.speeds.max() <= 1.0
        assert np.abs(np.diff(trace.turn_rates) / np.diff(trace.times)).max() <= 2.0
        start = end


def test_a_route_with_room_has_no_manoeuvre():
    assert cart_on(blocks()).plan(Pose(1.5, 2, 3), [Pose(6, 2, 1)]).path.is_manoeuvre is None


@pytest.mark.parametrize("velocity", [Twist(), Twist(-0.2, 0)])
def test_it_backs_out_of_a_lift_and_only_that_stretch_is_a_manoeuvre(velocity):
    plan = cart_on(LIFT).plan(IN_LIFT, [Pose(1, 2, math.pi)], velocity=velocity)
    assert plan.trajectory.speeds[20] < 0
    assert least_gap(LIFT, plan.trajectory) > 0.025
    assert plan.path.is_manoeuvre[0]
    assert plan.path.points[plan.path.is_manoeuvre, 0].min() > 3


def test_it_backs_in_to_a_goal_that_faces_out_and_arrives_when_asked():
    trace = cart_on(LIFT).plan(Pose(3, 2, 0), [Pose(7.6, 2, math.pi)], arrive_in=40).trajectory
    assert trace.speeds[np.argmax(trace.points[:, 0] > 7)] < 0
    assert (*trace.points[-1], abs(trace.yaws[-1]), trace.duration) == pytest.approx((7.6, 2, math.pi, 40), abs=1e-3)
    assert least_gap(LIFT, trace) > 0.025


def test_a_robot_that_is_at_its_goal_in_a_tight_place_stays_there():
    plan = cart_on(LIFT).plan(Pose(7.25, 2), [Pose(7.26, 2.02, 0.02)])
    assert plan.path.end == pytest.approx((7.26, 2.02, 0.02))
    assert (plan.path.length, plan.trajectory.length) == pytest.approx((0, 0), abs=1e-9)


def test_no_manoeuvre_cuts_out_a_waypoint():
    trace = cart_on(LIFT).plan(Pose(4, 2, 0), [IN_LIFT, Pose(4, 1)], any_heading=True).trajectory
    assert trace.points[:, 0].max() > 7.09
    assert least_gap(LIFT, trace) > 0.025


def test_a_goal_at_which_the_outline_does_not_fit_moves_within_the_tolerance_or_is_refused():
    goal = Pose(7.5, 2, 0)  # the nose would be 0.2 m into the wall
    assert cart_on(LIFT).plan(Pose(5, 2), [goal]).path.end == pytest.approx((7.26, 2, 0), abs=0.03)
    assert "does not fit within 0.1 m of the goal (7.50, 2.00) facing 0°" in refusal(
        cart_on(LIFT, planner__tolerance=0.1), Pose(5, 2), goal
    )


BEND = (3, 0, 5, 0.5), (3, 1.2, 4, 3.2), (4.7, 0, 5, 2.5), (3, 3.2, 5, 4)  # 0.7 m wide, with two right angles


def test_a_bend_that_only_a_disc_can_take_is_named_or_gone_round():
    start, goal = Pose(1.5, 0.85), Pose(6.5, 2.85)
    assert "cannot get past (" in (message := refusal(cart_on(blocks(*BEND), planner__squeeze=0), start, goal))
    assert 3 <= float(message.split("(")[1].split(",")[0]) <= 5
    wider = blocks(*BEND, size=(8, 6))
    trace = cart_on(wider).plan(start, [goal]).trajectory
    assert trace.points[:, 1].max() > 4.3
    assert least_gap(wider, trace) > 0.025


@pytest.mark.parametrize("told", [{"robot__min_speed": 0}, {"manoeuvre__crawl_speed": 0}])
def test_a_robot_that_may_not_reverse_does_not_enter_a_dead_end(told):
    assert "could leave the goal (7.10, 2.00) only in reverse" in refusal(cart_on(LIFT, **told), Pose(4, 2), IN_LIFT)
    passage = blocks((3, 0, 5, 1.5), (3, 2.5, 5, 4))
    assert cart_on(passage, **told).plan(Pose(1, 2), [Pose(4, 2)]).trajectory.speeds.min() > -1e-6


def test_a_manoeuvre_keeps_out_of_a_zone():
    planner = cart_on(LIFT)
    planner.set_keepout(OccupancyMap(Grid(Pose(3, 0), 0.5, (3, 7)), np.full((3, 7), 100, np.int8)))
    trace = planner.plan(IN_LIFT, [Pose(1, 2, math.pi)]).trajectory
    assert least_gap(blocks((3, 0, 6.5, 1.5)), trace) > 0.02


def test_a_manoeuvre_is_kept_while_it_is_driven_and_dropped_when_it_is_blocked():
    planner = cart_on(LIFT)
    goals = [Pose(1, 2, math.pi)]
    first = planner.plan(IN_LIFT, goals).path
    place = Pose(*(first.points[10] + [0, 0.02]), first.yaws[10])
    assert np.array_equal(planner.plan(place, goals, 1.0).path.points, first.points[10:])
    blocked = first.at(np.array([3.0]))[0]
    planner.observe(scan_of(discs=[(*blocked, 0.1)], pose=place, time=1.5))
    assert np.hypot(*(planner.plan(place, goals, 1.5).path.points - blocked).T).min() > 0.4


def test_a_start_that_the_map_rounds_into_a_wall_is_refused_until_a_scan_shows_the_gap():
    frame = Pose(yaw=0.5)
    walls = frame.apply(np.reshape(box(0, 0, 6, 4), (-1, 2))).reshape(-1, 4)
    planner = cart_on(wall_map(walls))
    start, goal = frame.compose(Pose(2, 0.35)), frame.compose(Pose(3, 3))
    assert "overlaps a wall" in refusal(planner, start, goal)
    planner.observe(scan_of(walls, pose=start, fov=1.5 * math.pi))
    trace = planner.plan(start, [goal]).trajectory
    assert min(box_gap(CART, pose, wall_points(walls)) for pose in trace.rows[::5, 1:4]) > 0.02
    assert abs(wrap(trace.yaws[-1] - goal.yaw)) < 1e-3
