"""Whether the graph keeps going, and keeps its size, for half an hour."""

import time

import numpy as np

from benchmarks.ros.patrol import patrol
from benchmarks.table import Table, rate


def soak(first: int | None) -> Table:
    duration = 60 if first else 1800
    with patrol(duration) as robot:
        robot.start()
        began = time.time()
        sizes = []
        for _ in robot.drive(duration):
            if time.time() - began >= duration / 6:
                sizes.append(robot.megabytes("Rss"))
    totals = np.array([sum(each.values()) for each in sizes])
    growth = {name: max(each[name] for each in sizes) / size - 1 for name, size in sizes[0].items()}
    worst = max(growth, key=growth.get)
    rows = [
        (f"Goals reached in {duration / 60:.0f} minutes", rate(succeeded for succeeded, *_ in robot.goals)),
        ("Longest time with no motion commanded", f"{np.diff([*robot.moved_at, robot.goals[-1][2]]).max():.1f} s"),
        (
            f"Greatest growth in memory after minute {duration / 360:.0f}",
            f"{100 * (totals.max() / totals[0] - 1):.1f} %",
        ),
        ("The same for the node that grew most", f"{100 * growth[worst]:.1f} % (`{worst}`)"),
    ]
    return Table(["Measure", "Result"], rows)
