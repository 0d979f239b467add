"""`cornerwise params`."""

from argparse import Namespace

import yaml

from cornerwise.launching.arguments import Arguments
from cornerwise.launching.stacks import on_robot


def run(options: Namespace) -> int:
    texts = {"params_file": str(options.file), "namespace": options.namespace, "map": options.map, "headless": "true"}
    arguments = Arguments.parse(texts)
    programs = [each for each in on_robot(arguments) if each.name]
    sections = {f"{arguments.namespace}/{each.name}": {"ros__parameters": each.parameters} for each in programs}
    print(yaml.dump(sections, Dumper=_Dumper, default_flow_style=False), end="")
    return 0


class _Dumper(yaml.SafeDumper):
    """ROS reads no aliases."""

    def ignore_aliases(self, data: object) -> bool:
        return True
