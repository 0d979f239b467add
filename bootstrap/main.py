"""Prepare the virtual environment, then hand over to cornerwise or to colcon."""

import os
import sys

from bootstrap.host import SetupError
from bootstrap.install import prepare
from bootstrap.workspace import Workspace


def main(arguments: list[str]) -> int:
    testing = arguments[:1] == ["test"]
    try:
        workspace = Workspace.here()
        prepare(workspace, for_tests=testing)
        if testing:
            return workspace.test(arguments[1:])
        python = str(workspace.python)
        os.execve(python, [python, str(workspace.tool("cornerwise")), *arguments], workspace.env)
    except SetupError as error:
        print(f"run: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nrun: interrupted; the same command carries on from here.", file=sys.stderr)
        return 130
