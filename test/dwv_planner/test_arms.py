"""The closed forms against the definitions that they were derived from."""

import math

import numpy as np
import pytest

from dwv_planner.generators.arms import WEIGHTS, Arm, jacobian, joint_angles, turn_from

ARM = Arm(reach=0.5, link_length=0.3, root_offset=0.1, push=2.0, posture_gain=0.075)


def hand(forward, yaw, shoulder, elbow):
    """Forward kinematics, in complex numbers."""
    in_robot = 0.1j + 0.3 * np.exp(1j * shoulder) + 0.3 * np.exp(1j * (shoulder + elbow))
    place = forward + np.exp(1j * yaw) * in_robot
    return np.array([place.real, place.imag, yaw + shoulder + elbow])


def obstacles(rng):
    for distance, bearing in zip(rng.uniform(0.05, 0.49, 40), rng.uniform(0, 1.5, 40), strict=True):
        yield distance * math.cos(bearing), 0.1 + distance * math.sin(bearing)


def test_the_joint_angles_put_the_hand_on_the_obstacle(rng):
    for x, y in obstacles(rng):
        assert hand(0, 0, *joint_angles(ARM, x, y))[:2] == pytest.approx([x, y], abs=1e-4)


def test_the_jacobian_equals_finite_differences(rng):
    for angles in rng.uniform([-3, -3], [3, -0.1], (40, 2)):
        joints = np.array([0, 0, *angles])
        differences = [(hand(*joints + step) - hand(*joints - step)) / 2e-6 for step in 1e-6 * np.eye(4)]
        assert np.array(jacobian(ARM, *hand(*joints)[:2])) == pytest.approx(np.transpose(differences), abs=1e-6)


def test_the_turn_equals_the_weighted_pseudo_inverse_with_its_null_space_term(rng):
    for x, y in obstacles(rng):
        angles = joint_angles(ARM, x, y)
        distance = math.hypot(x, y - 0.1)
        matrix = np.array(jacobian(ARM, x, y))
        softness = np.linalg.inv(np.diag(WEIGHTS))
        inverse = softness @ matrix.T @ np.linalg.inv(matrix @ softness @ matrix.T)
        hand_velocity = matrix @ [0, -2.0 * (1 - distance / 0.5) * x / distance, 0, 0]
        posture = 0.075 * np.array([0, 0, math.pi / 2 - angles[0], -math.pi - angles[1]])
        rates = inverse @ hand_velocity + (np.eye(4) - inverse @ matrix) @ posture
        assert turn_from(ARM, x, y) == pytest.approx(min(rates[1], 0), abs=1e-9)


def test_an_arm_pushes_away_and_only_within_its_reach():
    assert turn_from(ARM, 0.25, 0.2) < turn_from(ARM, 0.45, 0.2) < 0
    assert turn_from(ARM, 0.6, 0.2) == turn_from(ARM, -0.1, 0.2) == 0
