"""Starts nodes as processes, and ends them."""

from __future__ import annotations

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import yaml

from cornerwise.graph import NodeSpec
from cornerwise.runner.parent_death import end_with_parent
from cornerwise_core.config.params import for_ros
from cornerwise_core.errors import GraphError

_KILL_TIMEOUT = 5.0  # s between SIGTERM and SIGKILL


class Processes:
    """A context manager. Each node's output goes to `<folder>/<name>.log`."""

    def __init__(self, nodes: Iterable[NodeSpec], parameters: Mapping[str, Any], folder: Path) -> None:
        self._nodes = nodes
        self._parameters = parameters
        self._folder = folder
        self._file = folder / "parameters.yaml"
        self.running: dict[str, subprocess.Popen[bytes]] = {}

    def __enter__(self) -> Processes:
        values = {name: for_ros(value) for name, value in self._parameters.items()}
        self._file.write_text(yaml.safe_dump({"/**": {"ros__parameters": values}}))
        try:
            for node in self._nodes:
                self.start(node)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for process in self.running.values():
            process.terminate()
            process.send_signal(signal.SIGCONT)  # in case it was paused
        deadline = time.monotonic() + _KILL_TIMEOUT
        for process in self.running.values():
            try:
                process.wait(max(deadline - time.monotonic(), 0))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()

    def log(self, name: str) -> str:
        return (self._folder / f"{name}.log").read_text(errors="replace")

    def check(self) -> None:
        for name, process in self.running.items():
            if process.poll() is not None:
                last = self.log(name).strip().rpartition("\n")[2]
                raise GraphError(f"{name} exited with code {process.returncode}: {last}")

    def start(self, node: NodeSpec) -> None:
        """Also starts again one that has ended."""
        remappings = [word for name, target in node.remappings.items() for word in ("-r", f"{name}:={target}")]
        with (self._folder / f"{node.name}.log").open("ab") as log:
            self.running[node.name] = subprocess.Popen(
                [sys.executable, "-m", node.module, "--ros-args", "--params-file", str(self._file), *remappings],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env={**os.environ, "ROS_LOG_DIR": str(self._folder / "ros"), "OPENBLAS_NUM_THREADS": "1"},
                start_new_session=True,  # Ctrl-C reaches this process alone, which then ends them in good order
                preexec_fn=end_with_parent,
            )
