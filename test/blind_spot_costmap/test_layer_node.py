"""The layer beside a stock Nav2, which reads only its grids and its speed limit."""

import numpy as np
import pytest
from nav2_msgs.msg import CostmapFilterInfo, SpeedLimit
from nav_msgs.msg import OccupancyGrid

from cornerwise_core.ros.messages import convert, qos
from support.graph import graph
from support.worlds import document, write_scenario

WALLS = [[-3, -1, 7, -1], [-3, 1, 2, 1], [2, 1, 2, 6], [4, 6, 4, 1], [4, 1, 7, 1]]


def costliest(message):
    grid = convert.to_map(message)
    row, column = np.unravel_index(grid.cells.argmax(), grid.cells.shape)
    return grid.grid.to_world(np.array([column + 0.5, row + 0.5]))


@pytest.mark.parametrize("sensors", ["laser", "depth"])
def test_its_outputs_keep_to_what_nav2_can_take(tmp_path, sensors):
    world = write_scenario(tmp_path, document(walls=WALLS, start=(1.5, 0.5, 0), goal=(6, 0)))
    parameters = {"scenario": str(world), "use_sim_time": True, "autostart": True, "sensors": sensors}
    parameters["blind_spots.range"] = 3.0  # the far end of the wall is a spot too, in the frames whose noise shows it
    with graph(tmp_path, ["simulator", "blind_spot_layer"], {**parameters, "blind_spots.global_mask": True}) as (
        client,
        processes,
    ):
        windows, masks, maps = (
            client.listen(OccupancyGrid, topic, qos.LATCHED)
            for topic in ("blind_spots/costmap", "blind_spots/mask", "map")
        )
        infos = client.listen(CostmapFilterInfo, "blind_spots/filter_info", qos.LATCHED)
        limits = client.listen(SpeedLimit, "blind_spots/speed_limit")
        client.wait(
            lambda: infos and maps and limits and all(heard and max(heard[-1].data) > 90 for heard in (windows, masks))
        )

        assert (windows[-1].header.frame_id, min(windows[-1].data)) == ("odom", 0)
        assert costliest(windows[-1]) == pytest.approx([0.5, 0.85], abs=0.15)
        assert costliest(masks[-1]) == pytest.approx([2.0, 1.35], abs=0.15)
        assert (masks[-1].info.origin, masks[-1].info.width) == (maps[-1].info.origin, maps[-1].info.width)
        assert set(masks[-1].data) <= {-1, *range(1, 100)}
        assert (infos[0].type, infos[0].filter_mask_topic) == (0, "/blind_spots/mask")
        assert (limits[-1].percentage, limits[-1].speed_limit) == (False, pytest.approx(0.4, abs=0.1))

        processes.running["blind_spot_layer"].terminate()
        client.wait(lambda: max(windows[-1].data) == 0 and max(masks[-1].data) == -1)
