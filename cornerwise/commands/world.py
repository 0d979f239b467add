"""`cornerwise world`."""

from argparse import Namespace
from pathlib import Path

from tqdm import tqdm

from cornerwise_core.errors import InputError
from cornerwise_core.io.files import check_writable, write_whole
from cornerwise_sim.gazebo.export import MARK, export
from cornerwise_sim.scenarios.loader import load_scenarios

_HEADER_SIZE = 200  # bytes at the start of an exported file, within which MARK stands


def run(options: Namespace) -> int:
    scenarios = load_scenarios(options.file, only=options.only)
    check_writable(options.out / "world.sdf")
    # Everything is made and checked first, so that a refusal leaves the folder as it was.
    files = {
        options.out / name: content
        for scenario in tqdm(scenarios, unit="world", delay=1, leave=False, disable=None)
        for name, content in export(scenario).items()
    }
    for path in files:
        _check_replaceable(path)
    for path, content in files.items():
        write_whole(path, content)
        print(path)
    return 0


def _check_replaceable(path: Path) -> None:
    try:
        is_ours = not path.exists() or (path.is_file() and MARK.encode() in path.read_bytes()[:_HEADER_SIZE])
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror})") from None
    if not is_ours:
        raise InputError(f"{path}: exists, and this command did not write it; move it, or choose another --out")
