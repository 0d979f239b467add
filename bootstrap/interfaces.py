"""Generates the interface packages that are not on PyPI, from the declarations in interfaces/."""

import os
import re
import shutil
from pathlib import Path

from bootstrap.workspace import Workspace

PACKAGES = {"bond": "seconds", "tf2_msgs": "seconds", "nav2_msgs": "a minute or two"}  # and the time to compile each


def sources(workspace: Workspace, package: str) -> list[Path]:
    folder = workspace.root / "interfaces"
    return [folder / "CMakeLists.txt", folder / "package.xml.in", *sorted((folder / package).glob("*/*.*"))]


def generate(workspace: Workspace, package: str) -> None:
    _strip_foreign_includes(workspace.venv)
    declared = workspace.root / "interfaces"
    scratch = workspace.venv / "interface-build"
    shutil.rmtree(scratch, ignore_errors=True)
    shutil.copytree(declared / package, scratch)
    shutil.copy(declared / "CMakeLists.txt", scratch)
    (scratch / "package.xml").write_text((declared / "package.xml.in").read_text().replace("@PACKAGE@", package))
    options = {
        "PACKAGE": package,
        "BUILD_TESTING": "OFF",
        "CMAKE_INSTALL_PREFIX": workspace.venv,
        "Python3_EXECUTABLE": workspace.python,
    }
    build = scratch / "build"
    workspace.call("cmake", "-S", scratch, "-B", build, *(f"-D{name}={value}" for name, value in options.items()))
    workspace.call("cmake", "--build", build, "--target", "install", "--parallel", str(os.cpu_count() or 1))
    shutil.rmtree(scratch)


def _strip_foreign_includes(prefix: Path) -> None:
    """The wheels name include folders of the machine that built them, which CMake refuses."""
    for file in prefix.glob("share/*/cmake/*generator_pyExport.cmake"):
        patched = file.with_suffix(".patched")
        patched.write_text(re.sub(r'(INTERFACE_INCLUDE_DIRECTORIES) "[^"]*"', r'\1 ""', file.read_text()))
        patched.replace(file)
