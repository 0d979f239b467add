import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from sensor_msgs.msg import PointCloud2
from std_msgs.msg import Header

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from cornerwise_core.ros.messages import clouds
from cornerwise_core.ros.messages.convert import to_stamp
from cornerwise_core.tracks import Tracks


def random_tracks(rng):
    roots = rng.normal(size=(3, 4, 4))
    ids = np.array([1, 5, 2**24 + 1])
    return Tracks(
        12.5, ids, rng.normal(size=(3, 4)), roots @ roots.swapaxes(1, 2), np.ones(3), np.array([1, 0.5, 0.95])
    )


def test_tracks_survive_the_wire(rng):
    sent = random_tracks(rng)
    message = clouds.tracks_message(Header(stamp=to_stamp(sent.time)), sent)
    received = clouds.to_tracks(deserialize_message(serialize_message(message), PointCloud2))
    assert (received.time, received.ids.tolist()) == (sent.time, sent.ids.tolist())
    assert received.states == pytest.approx(sent.states, abs=1e-6)
    assert received.covariances == pytest.approx(sent.covariances, abs=1e-5)
    assert received.person_probabilities == pytest.approx(sent.person_probabilities)
    assert received.confirmed.ids.tolist() == [1, 2**24 + 1]


def test_tracks_with_no_probabilities_are_people(rng):
    sent = random_tracks(rng)
    message = clouds.tracks_message(Header(), sent)
    message.fields = [field for field in message.fields if field.name != "person_probability"]
    assert clouds.to_tracks(message).person_probabilities.tolist() == [1, 1, 1]
    assert len(Tracks(0.0, sent.ids, sent.states, sent.covariances, sent.radii).confirmed) == 3


def test_a_cloud_of_another_kind_or_size_is_refused(rng):
    with pytest.raises(InputError, match="lacks the fields x, y, vx"):
        clouds.to_tracks(PointCloud2())
    message = clouds.tracks_message(Header(), random_tracks(rng))
    message.width += 1
    with pytest.raises(InputError, match="size and fields disagree"):
        clouds.to_tracks(message)


def test_a_quarter_turn_turns_velocity_and_covariance_too():
    track = Tracks(0.0, np.array([1]), np.array([[1.0, 0, 2, 0]]), np.diag([1.0, 2, 3, 4])[None], np.ones(1))
    moved = track.moved(Pose(10, 0, np.pi / 2))
    assert moved.states[0] == pytest.approx([10, 1, 0, 2])
    assert moved.covariances[0] == pytest.approx(np.diag([2, 1, 4, 3]))
