"""Nodes that are duplicated, are not active, or report a problem in their diagnostics."""

from collections.abc import Iterator

from diagnostic_msgs.msg import DiagnosticStatus

from cornerwise.check.snapshot import Finding, GraphSnapshot

_LEVELS = {DiagnosticStatus.WARN: "warns", DiagnosticStatus.STALE: "is stale"}


def find(snapshot: GraphSnapshot) -> Iterator[Finding]:
    for node in sorted(snapshot.our_nodes):
        if snapshot.nodes.count(node) > 1:
            yield Finding(f"more than one node is called {node}", "stop Nav2's own, or the one from an earlier launch")
        elif (state := snapshot.states.get(node)) is None:
            yield Finding(f"{node} does not answer", "wait if it is still compiling its kernels; otherwise restart it")
        elif state != "active":
            yield Finding(f"{node} is {state}", "start it with autostart:=true; if it was, its log names the cause")
    for name, status in sorted(snapshot.diagnostics.items()):
        already_reported = name in snapshot.our_nodes and snapshot.states.get(name) != "active"
        if status.level != DiagnosticStatus.OK and not already_reported:
            problem = f"{name} {_LEVELS.get(status.level, 'reports an error')}: {status.message}"
            yield Finding(problem, "see to the other findings first, then that node's log")
