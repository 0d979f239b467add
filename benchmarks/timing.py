"""Timing on a shared machine."""

import time

import numpy as np


def milliseconds(steps):
    """The thread's CPU time for each call in `steps`, leaving out the first few."""
    spent = []
    for step in steps:
        began = time.thread_time()
        step()
        spent.append(1e3 * (time.thread_time() - began))
    return np.array(spent[5:])


def describe(spent):
    return f"median {np.median(spent):.2f} ms, 99th percentile {np.percentile(spent, 99):.2f} ms"
