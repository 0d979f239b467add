import math

import numpy as np
import pytest
from PIL import Image

from cornerwise_core.errors import InputError
from cornerwise_core.geometry import Pose
from cornerwise_core.maps import draw_walls, load_map
from cornerwise_core.spatial.grid import Grid
from support.worlds import write_map

GREYS = np.array([[0, 89, 128, 205, 206, 255]], np.uint8)


@pytest.mark.parametrize(
    ("keys", "expected"),
    [
        ({}, [100, 100, -1, -1, 0, 0]),
        ({"free_thresh": 0.25}, [100, 100, -1, 0, 0, 0]),
        ({"negate": True}, [0, -1, -1, 100, 100, 100]),
        ({"mode": "Scale"}, [100, 100, 67, 0, 0, 0]),  # 100 (127/255 - 0.196) / (0.65 - 0.196) = 66.5
        ({"mode": "raw", "negate": 1}, [0, 89, -1, -1, -1, -1]),
    ],
)
def test_greys_become_what_map_server_makes_of_them(tmp_path, keys, expected):
    assert load_map(write_map(tmp_path, GREYS, **keys)).cells.tolist() == [expected]


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "LA", "P", "I;16"])
def test_every_kind_of_png_gives_the_same_map(tmp_path, mode):
    image = Image.fromarray(GREYS.astype(np.uint16) * 257) if mode == "I;16" else Image.fromarray(GREYS).convert(mode)
    assert load_map(write_map(tmp_path, image)).cells.tolist() == [[100, 100, -1, -1, 0, 0]]


def test_a_text_pgm_is_read(tmp_path):
    (tmp_path / "text.pgm").write_text("P2\n# drawn\n3 1\n255\n0 205 254\n")
    assert load_map(write_map(tmp_path, GREYS, image="text.pgm")).cells.tolist() == [[100, -1, 0]]


def test_what_is_not_opaque_is_unknown(tmp_path):
    assert load_map(write_map(tmp_path, [[[255, 255], [255, 254], [0, 0]]])).cells.tolist() == [[0, -1, -1]]


def test_the_origin_is_the_bottom_left_corner_and_may_be_turned(tmp_path):
    prior = load_map(write_map(tmp_path, [[0, 255], [255, 255]], resolution=1, origin=[10, 20, math.pi / 2]))
    assert prior.cells[prior.grid.cell_of(np.array([8.5, 20.5]))] == 100
    assert prior.cells[prior.grid.cell_of(np.array([9.5, 20.5]))] == 0
    assert prior.grid.cell_of(np.array([10.5, 20.5])) is None


@pytest.mark.parametrize("image", ["/elsewhere/maps/map.png", "C:\\maps\\map.png"])
def test_an_image_path_from_another_computer_falls_back_with_a_warning(tmp_path, caplog, image):
    assert load_map(write_map(tmp_path, GREYS, image=image)).grid.shape == (1, 6)
    assert "beside it" in caplog.text


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"image": "gone.png"}, "gone.png cannot be read"),
        ({"image": "map.yaml"}, "expected a PGM, PNG or BMP"),
        ({"resolution": 0}, "resolution is 0; expected a number above 0"),
        ({"resolution": None}, "'resolution' is missing"),
        ({"origin": [0, 0]}, r"expected numbers \[x, y, yaw\]"),
        ({"free_thresh": 20}, "from 0 to 1"),
        ({"mode": "binary"}, "one of trinary, scale, raw"),
    ],
)
def test_a_bad_map_is_refused_with_its_cause(tmp_path, keys, message):
    with pytest.raises(InputError, match=f"map.yaml.*{message}"):
        load_map(write_map(tmp_path, GREYS, **keys))


def test_a_cut_off_image_is_refused(tmp_path):
    (tmp_path / "cut.pgm").write_bytes(b"P5\n100 100\n255\n" + bytes(50))
    with pytest.raises(InputError, match=r"cut\.pgm cannot be read"):
        load_map(write_map(tmp_path, GREYS, image="cut.pgm"))


def test_every_public_map_loads(shared):
    files = sorted((shared / "data/maps").rglob("*.yaml"))
    assert len(files) >= 10
    assert all(len(np.unique(load_map(file).cells)) > 1 for file in files)


def test_a_misspelt_mode_is_warned_of_and_other_keys_are_not(tmp_path, caplog):
    load_map(write_map(tmp_path, GREYS, mdoe="raw", author="me"))
    assert [record.getMessage().partition(": ")[2] for record in caplog.records] == [
        "the key 'mdoe' is ignored; did you mean 'mode'?"
    ]


@pytest.mark.parametrize(("kind", "scale"), [(np.uint8, 1), (np.uint16, 257)])
def test_a_grey_that_a_png_declares_see_through_is_unknown(tmp_path, kind, scale):
    Image.fromarray(GREYS.astype(kind) * scale).save(tmp_path / "keyed.png", transparency=206 * scale)
    assert load_map(write_map(tmp_path, GREYS, image="keyed.png")).cells.tolist() == [[100, 100, -1, -1, -1, 0]]


@pytest.mark.parametrize("top", [15, 1000, 65535])
def test_a_pgm_is_scaled_by_its_own_white(tmp_path, top):
    levels = np.array([0, top // 2, top], ">u2" if top > 255 else "u1")
    (tmp_path / "deep.pgm").write_bytes(f"P5 3 1 {top}\n".encode() + levels.tobytes())
    assert load_map(write_map(tmp_path, GREYS, image="deep.pgm")).cells.tolist() == [[100, -1, 0]]


def test_a_wall_far_longer_than_the_map_marks_the_cells_that_it_crosses():
    grid = Grid(Pose(), 1.0, (3, 3))
    cells = np.zeros((3, 3), np.int8)
    draw_walls(grid, np.array([[-1e11, 1.5, 1e11, 1.5], [0.5, 1.5, 0.5, 1e11], [9, 9, 9, 1e11]]), cells)
    assert cells.tolist() == [[0, 0, 0], [100, 100, 100], [100, 0, 0]]
