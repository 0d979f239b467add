import pytest

from cornerwise_core.errors import InputError
from cornerwise_core.files import read_yaml, write_whole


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
