"""Measures every figure in docs/results.md: `python -m benchmarks --help`."""

import os

# Speeds are for one core. This has to come before NumPy and the peers are imported.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
