import numpy as np
import pytest
from nav2_msgs.msg import CostmapFilterInfo
from nav_msgs.msg import OccupancyGrid
from sensor_msgs.msg import LaserScan
from tf2_msgs.msg import TFMessage

from cornerwise_core.ros.messages import convert, qos
from support.graph import graph
from support.worlds import document, write_scenario


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = tmp_path_factory.mktemp("simulator")
    world = document(
        robot={"laser": {"profile": "lds_01", "mount": [0.1, 0, 0.5]}},
        keep_out=[{"polygon": [[2, 0], [3, 0], [3, 1]]}],
        speed_zones=[{"polygon": [[2, 3], [3, 3], [3, 4]], "max_speed": 0.3}],
    )
    parameters = {"scenario": str(write_scenario(folder, world)), "autostart": True, "sim.publish_localisation": False}
    with graph(folder, ["simulator"], parameters) as (client, _):
        yield client


def heard(client, kind, topic, quality, count=1):
    messages = client.listen(kind, topic, quality)
    client.wait(lambda: len(messages) >= count)
    return messages


def links_in(messages):
    return {(link.header.frame_id, link.child_frame_id): link for each in messages for link in each.transforms}


def test_it_publishes_a_real_scanners_message_and_its_mount(client):
    scan = heard(client, LaserScan, "scan", 5)[0]
    assert (scan.range_min, scan.scan_time, scan.time_increment) == pytest.approx((0.12, 0.2, 0.2 / 360))
    assert convert.seconds(scan.header.stamp) % 0.2 == pytest.approx(0.2 / 360)  # the first beam of a turn
    assert scan.ranges[0] == 0  # the far wall is out of range
    assert scan.ranges[151] == pytest.approx(1.1, abs=0.1)
    mount = links_in(heard(client, TFMessage, "tf_static", qos.STATIC_TF, 2))["base_link", "laser"].transform
    assert convert.to_transform(mount.translation, mount.rotation).pose == pytest.approx((0.1, 0, 0.5))
    assert mount.translation.z == 0.3


def test_it_publishes_zones_as_nav2s_filter_masks(client):
    def value_at(topic, *point):
        mask = convert.to_map(heard(client, OccupancyGrid, topic, qos.LATCHED)[0])
        return mask.cells[mask.grid.cell_of(np.array(point))]

    assert (value_at("keepout_filter_mask", 2.9, 0.1), value_at("keepout_filter_mask", 2.1, 0.9)) == (100, 0)
    (info,) = heard(client, CostmapFilterInfo, "speed_filter_info", qos.LATCHED)
    assert (info.type, info.filter_mask_topic) == (2, "/speed_filter_mask")
    assert info.base + info.multiplier * value_at(info.filter_mask_topic, 2.9, 3.1) == pytest.approx(0.3)


def test_it_can_leave_the_transform_from_the_map_to_a_localiser(client):
    assert set(links_in(heard(client, TFMessage, "tf", 50, 3))) == {("odom", "base_link")}
