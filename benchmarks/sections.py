"""Every table of docs/results.md, in the page's order.

A section is a function `(first: int | None) -> Table`. With `first` it is a trial: it takes that many of each sample.
It raises MissingError, by way of `needs`, if it cannot run here.
"""

from typing import NamedTuple


class Section(NamedTuple):
    function: str  # `module:name` in this package; imported late, since some modules need ROS
    minutes: float  # roughly, on two cores
    about: str


SECTIONS = {
    "graph": Section("graph:graph", 3, "control rate, latency, CPU, memory and start-up, over ROS"),
    "faults": Section("graph_faults:faults", 3, "the time to stop after each fault, over ROS"),
    "soak": Section("graph_soak:soak", 31, "half an hour of goals, back to back, over ROS"),
}
