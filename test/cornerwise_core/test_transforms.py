import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation, Slerp

from cornerwise_core.spatial.transforms import Transform, TransformBuffer, TransformError


def random_transform(rng):
    return Transform.checked(tuple(rng.normal(size=3)), tuple(Rotation.from_rotvec(rng.normal(size=3) * 2).as_quat()))


def matrix(transform):
    result = np.eye(4)
    result[:3, :3] = Rotation.from_quat(transform.rotation).as_matrix()
    result[:3, 3] = transform.translation
    return result


def test_a_lookup_across_the_tree_equals_the_matrix_product(rng):
    for _ in range(20):
        buffer = TransformBuffer()
        (odom, base, camera) = (random_transform(rng) for _ in range(3))
        buffer.add("map", "/odom", 0, odom, static=True)
        buffer.add("odom", "base", 0, base, static=True)
        buffer.add("/map", "camera", 0, camera, static=True)
        expected = np.linalg.inv(matrix(camera)) @ matrix(odom) @ matrix(base)
        assert matrix(buffer.lookup("camera", "/base", 5.0)) == pytest.approx(expected)


def test_interpolation_agrees_with_scipy(rng):
    for share in rng.uniform(size=20):
        buffer = TransformBuffer()
        ends = [random_transform(rng), random_transform(rng)]
        buffer.add("odom", "base", 2.0, ends[1])  # out of order
        buffer.add("odom", "base", 1.0, ends[0])
        found = matrix(buffer.lookup("odom", "base", 1 + share))
        turn = Slerp([0, 1], Rotation.from_quat([end.rotation for end in ends]))(share)
        assert found[:3, :3] == pytest.approx(turn.as_matrix())
        assert found[:3, 3] == pytest.approx((1 - share) * matrix(ends[0])[:3, 3] + share * matrix(ends[1])[:3, 3])


def test_an_old_transform_is_held_only_within_the_tolerance():
    buffer = TransformBuffer()
    buffer.add("odom", "base", 10.0, Transform((1.0, 2.0, 0.0)))
    assert buffer.lookup("odom", "base", 10.2, tolerance=0.3).pose == (1, 2, 0)
    with pytest.raises(TransformError, match=r"0\.50 s old"):
        buffer.lookup("odom", "base", 10.5, tolerance=0.3)
    with pytest.raises(TransformError, match="use_sim_time"):
        buffer.lookup("odom", "base", 1.0, tolerance=0.3)


def test_frames_that_are_not_joined_or_form_a_loop_are_named():
    buffer = TransformBuffer()
    buffer.add("a", "b", 0, Transform())
    with pytest.raises(TransformError, match=r"no transform joins 'c' to 'a' \(frames on tf: a, b\)"):
        buffer.lookup("a", "c", 0)
    buffer.add("b", "a", 0, Transform())
    with pytest.raises(TransformError, match="loop"):
        buffer.lookup("a", "b", 0)


@pytest.mark.parametrize("rotation", [(0, 0, 0, 0), (0, 0, 1, 1), (0, 0, math.nan, 1)])
def test_a_quaternion_that_is_no_rotation_is_refused(rotation):
    with pytest.raises(TransformError, match="unit quaternion"):
        Transform.checked((0, 0, 0), rotation)
