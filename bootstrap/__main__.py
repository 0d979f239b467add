"""Prepare the virtual environment, then hand over to cornerwise or to colcon."""

import os
import sys
from pathlib import Path

sys.path[0] = str(Path(__file__).resolve().parents[1])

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
    except SetupError as error:
        print(f"run: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print("\nrun: interrupted; the same command carries on from here.", file=sys.stderr)
        return 130
    os.execve(workspace.python, [str(workspace.python), str(workspace.tool("cornerwise")), *arguments], workspace.env)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
