"""Prepare the virtual environment, then hand over to cornerwise, to colcon or to the benchmarks."""

import os
import sys

from bootstrap.host import SetupError
from bootstrap.install import prepare
from bootstrap.workspace import Workspace


def main(arguments: list[str]) -> int:
    testing = arguments[:1] == ["test"]
    measuring = arguments[:1] == ["benchmark"]
    with_peers = measuring and not {"--list", "--help", "-h"} & {*arguments}
    try:
        workspace = Workspace.here()
        prepare(workspace, for_tests=testing, with_peers=with_peers)
        if testing:
            return workspace.test(arguments[1:])
        python = str(workspace.python)
        if measuring:
            os.chdir(workspace.root)
            os.execve(python, [python, "-m", "benchmarks", *arguments[1:]], workspace.env)
        os.execve(python, [python, str(workspace.tool("cornerwise")), *arguments], workspace.env)
    except SetupError as error:
        print(f"run: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nrun: interrupted; the same command carries on from here.", file=sys.stderr)
        return 130
