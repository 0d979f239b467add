"""What pip and colcon install, used from outside the checkout. No trip is driven: its kernels would take minutes."""

import os
import shutil
import subprocess
import sys

import pytest

from cornerwise.graph import NODES
from support.paths import ROOT

PACKAGES = sorted(file.parent.name for file in ROOT.glob("*/py.typed"))
SHARED = ("config", "launch", "urdf", "worlds")
PYTHON = f"lib/python{sys.version_info.major}.{sys.version_info.minor}/site-packages"


def files(root, folders):
    found = (file for folder in folders for file in (root / folder).rglob("*"))
    return {file.relative_to(root) for file in found if file.is_file() and "__pycache__" not in file.parts}


def run(*command, cwd, **environment):
    words = [sys.executable, *map(str, command)]
    return subprocess.run(words, cwd=cwd, env=os.environ | environment, capture_output=True, text=True, timeout=300)


@pytest.fixture(scope="module")
def prefix(tmp_path_factory):
    """colcon's install space, built from an sdist, so that a file missing from either is missed."""
    pytest.importorskip("colcon_ros")
    folder = tmp_path_factory.mktemp("workspace")
    sdist = run("setup.py", "egg_info", "-e", folder, "sdist", "-d", folder, "--formats=tar", cwd=_copy(folder))
    assert sdist.returncode == 0, sdist.stderr
    shutil.unpack_archive(next(folder.glob("*.tar")), folder / "src")
    built = run("-m", "colcon", "build", "--base-paths", "src", cwd=folder)
    assert built.returncode == 0, built.stderr
    return folder / "install/cornerwise"


def _copy(folder):
    unwanted = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "install", "log", "out")
    return shutil.copytree(ROOT, folder / "checkout", ignore=unwanted)


def test_every_file_is_installed(prefix):
    assert files(prefix / "share/cornerwise", SHARED) == files(ROOT, SHARED)
    assert files(prefix / PYTHON, PACKAGES) == files(ROOT, PACKAGES)
    assert {"cornerwise", *(node.name for node in NODES)} <= {file.name for file in prefix.glob("lib/cornerwise/*")}


def test_the_installed_command_finds_a_shipped_scenario_by_name(prefix, tmp_path):
    def complaint(*arguments):
        command = prefix / "lib/cornerwise/cornerwise", "sim", *arguments, "--out", "out"
        return run(*command, cwd=tmp_path, PYTHONPATH=os.pathsep.join([str(prefix / PYTHON), *sys.path])).stderr

    assert str(prefix / "share/cornerwise/worlds/demo.yaml") in complaint("demo", "--only", "absent")
    assert "did you mean 'demo'" in complaint("demmo")


@pytest.mark.parametrize("has_home", [True, False])
def test_kernels_run_from_a_folder_that_cannot_be_written_to(tmp_path, has_home):
    package = shutil.copytree(ROOT / "cornerwise_core", tmp_path / "cornerwise_core", ignore=lambda *_: ["__pycache__"])
    (package / "__pycache__").touch()  # unlike permissions, this stops root too
    home = tmp_path / "home"
    home.mkdir() if has_home else home.touch()
    code = "from cornerwise_core.geometry import wrap; print(round(wrap(7.0), 3))"
    unset = dict.fromkeys(("NUMBA_CACHE_DIR", "NUMBA_CACHE_LOCATOR_CLASSES"), "")
    done = run("-c", code, cwd=tmp_path, HOME=str(home), XDG_CACHE_HOME=str(home / "cache"), **unset)
    assert done.stdout == "0.717\n", done.stderr
    assert (bool(list(tmp_path.rglob("*.nbi"))), "set NUMBA_CACHE_DIR" in done.stderr) == (has_home, not has_home)
