"""What this machine must have, and what to tell a user who lacks it."""

import importlib.util
import os
import platform
import shutil
import sys
import sysconfig
from pathlib import Path

_INSTALL_ROS = "Install ROS 2 Jazzy and source its setup.bash"


class SetupError(Exception):
    """Set-up cannot go on; the message says what to do."""


def ros_is_sourced() -> bool:
    distro = os.environ.get("ROS_DISTRO")
    if not distro:
        return False
    if distro != "jazzy":
        raise SetupError(f"ROS 2 {distro} is sourced, but cornerwise needs Jazzy. Use a shell with Jazzy or no ROS.")
    if importlib.util.find_spec("rclpy") is None:
        raise SetupError(
            f"ROS 2 Jazzy is sourced, but {sys.executable} cannot import rclpy. "
            "Install ros-jazzy-rclpy, or run with PYTHON=/usr/bin/python3."
        )
    return True


def require_wheel_platform(system: str, machine: str, python: tuple[int, int]) -> None:
    if (system, machine) != ("Linux", "x86_64"):
        raise SetupError(f"The ROS 2 wheels exist for Linux x86_64 only, not {system} {machine}. {_INSTALL_ROS}.")
    if not (3, 10) <= python <= (3, 13):
        raise SetupError(
            f"The ROS 2 wheels need Python 3.10 to 3.13, not {python[0]}.{python[1]}. "
            f"{_INSTALL_ROS}, or install python3.12 and run with PYTHON=python3.12."
        )


def require(*, wheels: bool, compiler: bool) -> None:
    """Check everything before the first download, so that a user installs what is missing once."""
    if wheels:
        require_wheel_platform(platform.system(), platform.machine(), sys.version_info[:2])
    have = {"python3-venv": importlib.util.find_spec("ensurepip") is not None}
    if compiler:
        have["g++"] = shutil.which((os.environ.get("CXX") or "c++").split()[0]) is not None
        have["cmake"] = shutil.which("cmake") is not None
        have["make"] = shutil.which("make") is not None
        have["python3-dev"] = Path(sysconfig.get_path("include"), "Python.h").exists()
    if missing := [package for package, found in have.items() if not found]:
        raise SetupError(
            f"Set-up needs {', '.join(missing)}. On Debian or Ubuntu: sudo apt install {' '.join(missing)}"
        )
