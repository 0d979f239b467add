"""camera_range_sensor as a process, given rendered images in the forms that drivers send."""

import itertools

import numpy as np
import pytest
from geometry_msgs.msg import Quaternion, TransformStamped, Vector3
from sensor_msgs.msg import Image, LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage

from benchmarks.walls import camera_rig as rig
from cornerwise.graph import NodeSpec
from cornerwise.runner.ros.isolation import private_domain
from cornerwise.runner.ros.processes import Processes
from cornerwise_core.errors import InputError
from cornerwise_core.ros.messages import convert, qos
from support.client import Client
from support.graph import wait_until_ready
from support.worlds import box
from wall_follow_bt.ros.camera_node import brightness

CAMERAS = ("camera_left", "camera_front", "camera_right")


def image_message(image, encoding, frame="", time=0.0):
    """With padded rows; 16 bits are big-endian, and colour has the stripe in red alone."""
    dark = np.zeros_like(image)
    planes = {"bgr8": [dark, dark, image], "rgba8": [image, dark, dark, dark + 1]}.get(encoding, [image])
    kind = np.dtype(">u2" if encoding == "mono16" else "u1")
    rows = np.pad(np.rint(np.dstack(planes) * np.iinfo(kind).max).reshape(len(image), -1), [(0, 0), (0, 5)]).astype(
        kind
    )
    header = Header(frame_id=frame, stamp=convert.to_stamp(time))
    (height, width) = image.shape
    return Image(
        header=header,
        height=height,
        width=width,
        encoding=encoding,
        is_bigendian=1,
        step=rows.strides[0],
        data=rows.tobytes(),
    )


@pytest.mark.parametrize("encoding", ["mono8", "mono16", "bgr8", "rgba8"])
def test_every_encoding_gives_the_same_brightness(rng, encoding):
    image = rng.integers(0, 256, (4, 7)) / 255
    assert brightness(image_message(image, encoding)) == pytest.approx(image)


def test_an_unknown_encoding_and_a_short_image_are_refused():
    with pytest.raises(InputError, match="'yuv422'; expected one of mono8"):
        brightness(image_message(np.zeros((4, 4)), "yuv422"))
    with pytest.raises(InputError, match="cannot hold 4 x 4"):
        brightness(Image(height=4, width=4, step=4, encoding="mono8", data=bytes(15)))


def test_three_images_become_one_scan_and_two_become_none(tmp_path, rng):
    walls = np.array(box(-1, -1.2, 1.8, 0.9))
    node = NodeSpec("camera_range_sensor", "wall_follow_bt.ros.camera_node")
    images = [rig.render(walls, mount, rng) for mount in rig.MOUNTS]
    links = []
    for name, (position, rotation) in zip(CAMERAS, rig.MOUNTS, strict=True):
        links.append(TransformStamped(header=Header(frame_id="fan_laser"), child_frame_id=name))
        links[-1].transform.translation = Vector3(**dict(zip("xyz", position, strict=True)))
        links[-1].transform.rotation = Quaternion(**dict(zip("xyzw", rotation, strict=True)))
    parameters = {"autostart": True, "camera_range.lenses": str([list(rig.TRUE_LENS)])}
    with private_domain(), Processes([node], parameters, tmp_path) as processes, Client() as client:
        wait_until_ready(client, [node.name])
        scans = client.listen(LaserScan, "scan")
        client.publisher(TFMessage, "tf_static", qos.LATCHED).publish(TFMessage(transforms=links))
        topics = [client.publisher(Image, f"{name}/image_raw") for name in CAMERAS]

        cameras = list(zip(topics, CAMERAS, images, strict=True))
        working = cameras[:2]
        times = itertools.count()

        def expose():
            time = next(times)
            for topic, name, image in working:
                topic.publish(image_message(image, "mono8", name, time))

        client.node.create_timer(0.1, expose)
        client.wait(lambda: "no scan: camera_right/image_raw has no" in processes.log(node.name))
        assert not scans
        working.append(cameras[2])
        client.wait(lambda: scans)
    assert (scans[0].header.frame_id, np.degrees(scans[0].angle_max)) == ("fan_laser", pytest.approx(130))
    assert np.array(scans[0].ranges) == pytest.approx(rig.true_ranges(walls), abs=0.1)
