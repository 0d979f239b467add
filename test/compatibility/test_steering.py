"""A `steering` object that was written against release db3759d still drives the controller."""

import numpy as np
import pytest

from cornerwise_core import Path, Pose, Twist
from dwv_planner import Controller
from support.worlds import box, scan_of

SCENE = (
    "robot params limits pose velocity guide obstacles people grid risk room_behind intended "
    "steps times forecast reach is_cramped aim"
)


class ReleasedSteering:
    def steer(self, time, scene, measured, path_frame):
        self.seen = {name: getattr(scene, name) for name in SCENE.split()}
        self.given = time, measured, path_frame
        top, _, _, _, _ = scene.limits
        return Twist(top / 2, scene.guide.points[-1, 1])


def test_steer_is_called_with_the_released_scene_and_is_obeyed():
    steering = ReleasedSteering()
    controller = Controller()
    controller.follow(Path(np.array([[0.0, 0], [2, 0.1]])), steering=steering)
    controller.limit_speed("test", 0.4)
    controller.surroundings.observe(scan_of(box(-4, -4, 4, 4)))
    assert controller.step(0.05, Pose(), Twist(0.2, 0)) == pytest.approx((0.2, 0.1))
    assert steering.given == (0.05, Twist(0.2, 0), Pose())
    assert steering.seen["aim"] == pytest.approx([2, 0.1])
    assert steering.seen["is_cramped"] is False
