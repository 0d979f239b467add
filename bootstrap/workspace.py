"""The checkout, its virtual environment, and running programs in them."""

from __future__ import annotations

import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

from bootstrap.host import SetupError, ros_is_sourced

_LOG_TAIL_LINES = 15  # shown when a step fails


@dataclass(frozen=True)
class Workspace:
    root: Path
    ros_sourced: bool

    @classmethod
    def here(cls) -> Workspace:
        return cls(Path(__file__).resolve().parents[1], ros_is_sourced())

    @property
    def venv(self) -> Path:
        # Kept apart, so that the wheels can never shadow an installed ROS.
        return self.root / (".venv-ros" if self.ros_sourced else ".venv")

    @property
    def python(self) -> Path:
        return self.tool("python")

    def tool(self, name: str) -> Path:
        return self.venv / "bin" / name

    @property
    def env(self) -> dict[str, str]:
        """The caller's environment, with the virtual environment as one more ament prefix."""
        env = dict(os.environ, VIRTUAL_ENV=str(self.venv))
        env.pop("_ROS_WHEELS_BOOTSTRAP_COMPLETE", None)  # or the wheels would not set their library path
        prefixes = {"PATH": "bin", "LD_LIBRARY_PATH": "lib", "AMENT_PREFIX_PATH": "", "CMAKE_PREFIX_PATH": ""}
        for name, folder in prefixes.items():
            env[name] = os.pathsep.join(filter(None, [str(self.venv / folder), env.get(name)]))
        return env

    def call(self, *command: str | Path) -> None:
        """Run one set-up command into the log, with a ticking clock on a terminal."""
        log = self.venv / "setup.log"
        began = time.monotonic()
        with log.open("a") as sink, subprocess.Popen(command, env=self.env, stdout=sink, stderr=sink) as process:
            while True:
                try:
                    process.wait(timeout=1)
                    break
                except subprocess.TimeoutExpired:
                    if sys.stderr.isatty():
                        print(f"  {time.monotonic() - began:.0f} s", end="\r", file=sys.stderr, flush=True)
        if process.returncode:
            tail = "\n".join(log.read_text(errors="replace").splitlines()[-_LOG_TAIL_LINES:])
            raise SetupError(f"Set-up failed. Fix the cause and run the same command again. {log} ends:\n{tail}")

    def test(self, pytest_arguments: list[str]) -> int:
        """Build and test with colcon. Ruff and mypy are tests too, in test/test_lint.py."""
        space = self.venv / "colcon"
        colcon = [str(self.python), "-m", "colcon", "--log-base", str(space / "log")]
        where = ["--paths", ".", "--build-base", str(space / "build"), "--install-base", str(space / "install")]
        strict = ["--return-code-on-test-failure", "--event-handlers", "console_direct+"]
        # colcon takes a leading space to mean that an option is pytest's and not its own.
        # More than the cores of a small machine, because tests over ROS mostly wait.
        pytest_arguments = ["-n3", "--dist=loadfile", *pytest_arguments]
        passed_on = ["--pytest-args", *(f" {word}" if word.startswith("-") else word for word in pytest_arguments)]
        env = self.env
        env.pop("PYTHONDONTWRITEBYTECODE", None)  # or each of the hundreds of nodes would compile the source again
        for verb in (["build", *where], ["test", *where, *strict, *passed_on]):
            if code := subprocess.call([*colcon, *verb], cwd=self.root, env=env):
                return code
        return 0
