"""`cornerwise world`. The geometry is read back from the SDF and set against the scenario."""

from xml.etree import ElementTree

import numpy as np
import pytest
import yaml
from PIL import Image
from scipy.interpolate import CubicHermiteSpline

from cornerwise.cli import main
from cornerwise_core.geometry import Pose
from cornerwise_core.maps import load_map
from cornerwise_sim.crowd import Crowd
from cornerwise_sim.scenarios.loader import load_scenarios
from support.paths import ROOT
from support.sdformat import needs_sdformat, sdformat

SHIPPED = ROOT / "worlds/gazebo"
HALL = {
    "format": 1,
    "name": "hall",
    "time_limit": 60,
    "robot": {"start": [1, 2, 0.5]},
    "goal": {"position": [7, 2]},
    "walls": [[0, 0, 8, 0], [0, 4, 3, 8]],
}
BUSY = {
    "obstacles": [
        {"center": [3, 2.2], "radius": 0.2, "height": 0.7},
        {"polygon": [[5, 1], [6, 1], [5.5, 1.4], [5, 2]], "elevation": 0.6, "height": 0.75},
    ],
    "people": [
        {"radius": 0.2, "path": [[0, 0, 1], [5, 5, 1], [17, 5, 1], [20, 5, 4]]},
        {"radius": 0.3, "path": [[3.1, 7, 3], [9, 1, 3]]},
        {"radius": 0.2, "path": [[1, 2, 2], [4, 2, 5]], "trigger": [3, 0, 3, 4]},
        {"radius": 0.2, "path": [[0, 4, 4]], "trigger": [3, 0, 3, 4]},
        {"radius": 0.2, "path": [[2, 6, 6]]},
    ],
}


@pytest.fixture
def export(tmp_path):
    def run(code=0, **changes):
        (file := tmp_path / "scenario.yaml").write_text(yaml.safe_dump(HALL | changes))
        assert main(["world", str(file), "--out", str(tmp_path / "out")]) == code
        if not code:
            (scenario,) = load_scenarios(file)
            return scenario, ElementTree.parse(tmp_path / f"out/{scenario.name}.sdf").find("world")
        return None

    return run


def numbers(element, path):
    return np.array(element.findtext(path).split(), float)


def walls_over(world, points):
    """How many wall boxes cover each point."""
    count = np.zeros(len(points), int)
    for box in world.findall("model[@name='walls']//collision"):
        centre = Pose(*numbers(box, "pose")[[0, 1, 5]])
        size = numbers(box, ".//size")
        count += (np.abs(centre.inverse().apply(points)) <= size[:2] / 2).all(axis=1)
    return count


def play(actor, time):
    """Where Gazebo puts an actor: its trajectories in turn, each a Catmull-Rom spline over the waypoints' numbers."""
    legs = [
        np.array([[*numbers(point, "time"), *numbers(point, "pose")[:3]] for point in leg])
        for leg in actor.iter("trajectory")
    ]
    time %= sum(leg[-1, 0] for leg in legs)
    while time > legs[0][-1, 0]:
        time -= legs.pop(0)[-1, 0]
    times = legs[0][:, 0]
    points = legs[0][:, 1:]
    order = np.arange(len(legs[0]))
    padded = np.vstack([points[0], points, points[-1]])
    return CubicHermiteSpline(order, points, (padded[2:] - padded[:-2]) / 2)(np.interp(time, times, order))


def test_walls_obstacles_and_the_start_are_where_the_scenario_has_them(export, tmp_path):
    scenario, world = export(**BUSY)
    slanted = np.linspace([0, 4], [3, 8], 50)
    assert walls_over(world, np.vstack([slanted, [[0, 0], [8, 0]]])).all()
    assert not walls_over(world, np.vstack([slanted + np.array([0.02, 0]), [[8.02, 0], [4, 0.02]]])).any()
    bin_, shelf = (world.find(f"model[@name='obstacle_{number}']//collision") for number in (1, 2))
    assert [*numbers(bin_, "pose")[:3], *numbers(bin_, ".//radius"), *numbers(bin_, ".//length")] == [
        3,
        2.2,
        0.35,
        0.2,
        0.7,
    ]
    assert [point.text for point in shelf.iter("point")] == ["5 1", "6 1", "5.5 1.4", "5 2", "5 1"]
    assert (numbers(shelf, "pose")[2], *numbers(shelf, ".//height")) == (0.6, 0.15)
    assert world.findtext("frame[@name='start']/pose") == "1 2 0 0 0 0.5"
    for link in world.findall("model/link"):  # the sensors see the visuals
        shapes = [
            [ElementTree.tostring(each) for each in link.findall(f"{kind}/geometry")]
            for kind in ("visual", "collision")
        ]
        assert shapes[0] == shapes[1]
    written = load_map(tmp_path / "out/hall.map.yaml")
    prior = scenario.prior_map()
    assert written.grid == prior.grid
    assert np.array_equal(written.cells, prior.cells)


@pytest.mark.parametrize("mode", ["trinary", "scale"])
def test_a_turned_map_image_becomes_boxes_that_cover_just_its_solid_cells(export, tmp_path, rng, mode):
    grey = rng.choice(np.array([254, 254, 254, 0, 150], np.uint8), (9, 13)).repeat(3, axis=0)
    Image.fromarray(grey).save(tmp_path / "floor.png")
    keys = {"resolution": 0.1, "origin": [1, -2, 0.7], "negate": 0, "free_thresh": 0.2, "occupied_thresh": 0.65}
    (tmp_path / "floor.yaml").write_text(yaml.safe_dump(keys | {"image": "floor.png", "mode": mode}))
    scenario, world = export(map="floor.yaml", walls=[])
    rows, columns = np.indices(grey.shape).reshape(2, -1)
    points = Pose(1, -2, 0.7).apply(0.1 * (np.column_stack([columns, rows]) + rng.uniform(0.02, 0.98, (len(rows), 2))))
    assert np.array_equal(walls_over(world, points), grey[::-1].ravel() != 254)
    assert len(world.findall("model[@name='walls']//collision")) < (grey != 254).sum() / 3
    written = load_map(tmp_path / "out/hall.map.yaml")
    assert written.grid == scenario.map.grid
    assert np.array_equal(written.cells, scenario.map.cells)


def test_people_keep_their_timing_and_then_start_again(export):
    scenario, world = export(**BUSY)
    actors = world.findall("actor")
    crowd = Crowd(scenario.people)
    assert len(actors) == 4  # the fifth is never there
    for time in np.arange(0.03, 20, 0.17):
        for actor, (x, y, *_) in zip(actors[:2], crowd.discs(time), strict=False):
            for lap in (0, 40):
                place = play(actor, time + lap)
                assert place[2] < -2 if np.isnan(x) else place == pytest.approx([x, y, 0], abs=0.05)
    # Those with a trigger do not wait for the robot.
    assert [play(actors[2], time)[1] for time in (0.5, 2.5, 6.5)] == pytest.approx([2, 3.5, 3.5])
    assert play(actors[3], 7) == pytest.approx([4, 4, 0])
    assert len(actors[0].findall(".//waypoint")) < 40  # standing takes none


def test_people_wear_skins_of_their_size_that_face_outwards(export, tmp_path):
    _, world = export(**BUSY)
    assert world.find("actor/link") is None  # which would crash Gazebo
    for actor, radius in zip(world.findall("actor"), [0.2, 0.3, 0.2, 0.2], strict=True):
        skin = ElementTree.parse(tmp_path / "out" / actor.findtext("skin/filename"))
        points = numbers(skin, ".//{*}source[@id='points']/{*}float_array").reshape(-1, 3)
        triangles = points[numbers(skin, ".//{*}p").astype(int).reshape(-1, 3)]
        assert np.linalg.det(triangles).sum() / 6 == pytest.approx(np.pi * radius**2 * 1.7, rel=0.01)  # the volume
        assert [*points.min(axis=0), *points.max(axis=0)] == pytest.approx([-radius, -radius, 0, radius, radius, 1.7])


def test_a_task_has_a_map_but_open_ground_has_none(export, tmp_path, caplog):
    export(name="open", walls=[], fixed_sensors=[{"pose": [0, 0, 0]}])
    assert "leaves out 'fixed_sensors'" in caplog.text
    export(task={"route": "Exec stop."})
    assert {file.name for file in (tmp_path / "out").iterdir()} == {
        "open.sdf",
        "hall.sdf",
        "hall.map.yaml",
        "hall.map.png",
    }


def test_glass_has_no_visual_and_zones_become_masks(export, tmp_path, caplog):
    zone = {"polygon": [[2, 1], [3, 1], [3, 3]]}
    zones = {
        "keep_out": [zone],
        "speed_zones": [zone | {"max_speed": 0.5}, {"polygon": [[0, 0], [1, 0], [1, 1]], "max_speed": 0.2}],
    }
    walker = {"radius": 0.2, "path": [[0, 4, 1], [2, 4, 3]], "reacts": True}
    _, world = export(glass=[[4, 0, 4, 1]], people=[walker], stops=[{"position": [4, 3]}], **zones)
    assert world.findtext(".//collision[@name='glass_1_collision']/pose").split()[:2] == ["4", "0.5"]
    assert not [each for each in world.iter("visual") if "glass" in each.get("name")]
    for name, place, value in (("keepout", (2.8, 2), 100), ("keepout", (2.1, 2), 0), ("speed", (0.8, 0.2), 40)):
        mask = load_map(tmp_path / f"out/hall.{name}.yaml")
        assert mask.cells[mask.grid.cell_of(np.array(place))] == value
    for words in ("leaves out 'reacts'", "leaves out 'stops'", "serve hall.keepout.yaml", "multiplier 0.005"):
        assert words in caplog.text


@pytest.mark.parametrize("name", ['a"><include> --> {{ 7*7 }} & é', "world", "#1: $(x) 'y'"])
def test_a_name_stays_text(export, tmp_path, name):
    _, world = export(name=name)
    assert world.get("name").isidentifier()
    assert world.get("name") != "world"
    assert world.find(".//include") is None
    assert load_map(tmp_path / f"out/{name}.map.yaml").cells.any()


@pytest.mark.parametrize(
    "changes",
    [{"name": "../escaped"}, {"time_limit": 8e4, "people": 2 * [{"radius": 1, "path": [[0, 0, 0], [8e4, 1, 1]]}]}],
)
def test_a_refusal_writes_nothing(export, tmp_path, changes):
    export(2, **changes)
    assert [file.name for file in tmp_path.rglob("*") if file.is_file()] == ["scenario.yaml"]


@pytest.mark.parametrize("name", ["hall.sdf", "hall.map.yaml", "hall.map.png"])
def test_it_replaces_its_own_files_but_not_the_user_s(export, tmp_path, capsys, name):
    export()
    assert export(robot={"start": [3, 3, 0]})[1].findtext("frame/pose") == "3 3 0 0 0 0"
    (tmp_path / "out" / name).write_text("mine")
    before = {file: file.read_bytes() for file in (tmp_path / "out").iterdir()}
    export(2)
    assert f"{name}: exists, and this command did not write it" in capsys.readouterr().err
    assert {file: file.read_bytes() for file in (tmp_path / "out").iterdir()} == before


def test_the_shipped_worlds_are_fresh_exports_and_fetch_nothing(tmp_path):
    for name in ("corner", "corridor", "crowd"):
        assert main(["world", str(ROOT / f"worlds/{name}.yaml"), "--out", str(tmp_path), "--only", name]) == 0
    assert {file.name for file in tmp_path.iterdir()} == {file.name for file in SHIPPED.iterdir()}
    for file in SHIPPED.iterdir():
        if file.suffix == ".png":  # the bytes depend on the version of zlib
            assert np.array_equal(Image.open(file), Image.open(tmp_path / file.name))
        else:
            assert file.read_text() == (tmp_path / file.name).read_text()
        if file.suffix == ".sdf":
            world = ElementTree.parse(file)
            assert not {each.tag for each in world.iter()} & {"include", "uri", "mesh"}
            assert {each.text for each in world.iter("filename")} == {"person_220mm.dae"}


@needs_sdformat
def test_libsdformat_accepts_the_worlds_without_a_warning(export, tmp_path):
    export(**BUSY)
    export(name="open", walls=[])
    for file in (*SHIPPED.glob("*.sdf"), *(tmp_path / "out").glob("*.sdf")):
        done = sdformat("cmdCheck", file)
        assert (done.returncode, done.stdout.strip(), done.stderr) == (0, "Valid.", ""), file
    (broken := tmp_path / "broken.sdf").write_text((SHIPPED / "crowd.sdf").read_text().replace("wall_2", "wall_1"))
    assert sdformat("cmdCheck", broken).returncode
