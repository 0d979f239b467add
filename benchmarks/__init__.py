"""Measures every figure in docs/results.md: `python -m benchmarks --help`."""

import os
import sys
from pathlib import Path

# Speeds are for one core. This has to come before NumPy and the peers are imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

# The sections over ROS drive the graph with the tests' own rig.
sys.path.append(str(Path(__file__).resolve().parents[1] / "test"))
