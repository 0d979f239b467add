import os
import resource
import signal
from pathlib import Path

import pytest

from cornerwise_core.errors import InputError
from cornerwise_core.io.files import check_writable, write_whole
from cornerwise_core.io.yaml_files import parse_yaml, read_yaml


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_yaml_reads_the_same_however_it_was_saved(tmp_path, encoding, newline):
    (tmp_path / "a.yaml").write_bytes(f"name: café{newline}size: 1e-2{newline}---{newline}".encode(encoding))
    assert read_yaml(tmp_path / "a.yaml") == [{"name": "café", "size": 0.01}]


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"a: 1\nb: [2\n", "line 3: is not valid YAML"), (b"a: 1\na: 2\n", "'a' is given twice"), (b"\x89\0", "not text")],
)
def test_bad_yaml_is_refused_with_its_cause(tmp_path, content, message):
    (tmp_path / "a.yaml").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_yaml(tmp_path / "a.yaml")


def test_a_failed_write_leaves_nothing_behind(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(InputError, match="cannot be written"):
        write_whole(tmp_path / "taken", "text")
    assert [file.name for file in tmp_path.iterdir()] == ["taken"]


def test_what_only_looks_like_a_number_or_a_date_stays_text():
    assert parse_yaml("[010, 1:30, 2024-01-31, 1_2, -.5, +2, 1.e2, 0x10]", "") == [
        ["010", "1:30", "2024-01-31", "1_2", -0.5, 2, 100.0, 16]
    ]


def test_a_merged_key_may_be_overridden_however_the_merges_nest():
    text = "a: &a {k: 1, j: 1}\nb: {deep: &b {<<: *a, k: 2}}\nc: {<<: *b}"
    assert parse_yaml(text, "")[0]["c"] == parse_yaml(text, "")[0]["b"]["deep"] == {"k": 2, "j": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a:\n\tb: 1", "line 2.* a tab"),
        ("a:\u00a01\nb: 2", "line 1 has a no-break space"),
        ("a: !!bool maybe", "tag"),
        ("a: !!float ''", "not valid"),
        ("&a [*a]", r"\*a names no value"),
        ("[&a 1, &a [*a]]", r"\*a names no value"),
    ],
)
def test_odd_yaml_is_refused_with_its_cause(text, message):
    with pytest.raises(InputError, match=message):
        parse_yaml(text, "")


def test_a_write_that_runs_out_of_room_keeps_the_old_file(tmp_path):
    write_whole(file := tmp_path / "trace.csv", "old")
    room = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1_000_000, room[1]))
    try:
        with pytest.raises(InputError, match=r"trace\.csv: cannot be written"):
            write_whole(file, bytes(2_000_000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, room)
        signal.signal(signal.SIGXFSZ, handler)
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old")


def test_an_interrupted_write_keeps_the_old_file(tmp_path, monkeypatch):
    write_whole(file := tmp_path / "trace.csv", "old")
    monkeypatch.setattr(os, "fsync", lambda _: signal.default_int_handler(signal.SIGINT, None))
    with pytest.raises(KeyboardInterrupt):
        write_whole(file, "new")
    assert (list(tmp_path.iterdir()), file.read_text()) == ([file], "old")


def test_a_pipe_and_a_link_are_written_through_and_not_replaced(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with os.fdopen(os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_whole(pipe, "text")
        assert reader.read() == "text"
    (link := tmp_path / "link").symlink_to("real")
    write_whole(link, "text")
    assert (link.readlink(), (tmp_path / "real").read_text()) == (Path("real"), "text")


def test_the_longest_file_name_can_be_written_and_a_folder_cannot(tmp_path):
    write_whole(tmp_path / ("n" * 255), "text")
    assert (tmp_path / ("n" * 255)).read_text() == "text"
    with pytest.raises(InputError, match="is a folder"):
        check_writable(tmp_path)
