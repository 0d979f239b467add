from dataclasses import replace

import numpy as np
import pytest
import yaml

from cornerwise.runner.in_process import simulate
from cornerwise.runner.ros.trial import simulate_over_ros
from cornerwise_core.config.params import Settings
from cornerwise_sim.scenarios.loader import load_scenarios
from people_tracker.fixed_camera import FixedCamera
from support.cameras import image_of
from support.paths import ROOT
from support.worlds import box, write_scenario

WORLDS = load_scenarios(ROOT / "worlds/fixed_sensor.yaml")


def test_the_camera_finds_people_but_neither_furniture_nor_the_place_someone_has_left(rng):
    camera = FixedCamera()
    room = {"walls": box(-1, -4, 6, 4), "obstacles": [{"center": [3, -2], "radius": 0.3}]}

    def detect(time, *people):
        image = image_of(people, height=1.5, time=time, **room)
        return camera.detect(replace(image, depths=image.depths + rng.normal(0, 0.02, image.depths.shape)))

    assert not any(len(detect(time, (2, 0))) for time in (0.0, 0.5, 1.5))
    assert not any(len(detect(time)) for time in (2.0, 2.6, 2.7))
    assert sorted(detect(3.0, (2, 0), (4, 1.5)).tolist()) == pytest.approx(np.array([[2, 0], [4, 1.5]]), abs=0.08)


@pytest.mark.parametrize("world", WORLDS, ids=lambda world: world.name)
def test_the_robot_waits_for_someone_whom_only_the_building_can_see(world):
    assert simulate(world).outcome.value == "arrived"
    assert simulate(replace(world, fixed_sensors=())).outcome.value == "hit a person"


@pytest.mark.parametrize("world", WORLDS, ids=lambda world: world.name)
def test_the_buildings_sensor_reaches_the_tracker_over_ros(world, tmp_path):
    (document,) = (each for each in yaml.safe_load_all(world.file.read_text()) if each["name"] == world.name)
    walker = {"radius": 0.22, "path": [[0, 3.3, 8.5], [4.5, 3.3, 3.2]]}  # whatever the robot does
    (brief,) = load_scenarios(write_scenario(tmp_path, {**document, "time_limit": 4.5, "people": [walker]}))
    run = simulate_over_ros(brief, Settings(), record=True)
    assert any((frame.people.states[:, 1] > 3).any() for frame in run.frames)  # far out of the laser's sight
