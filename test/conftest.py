import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # before NumPy is imported

import numpy as np
import pytest
from hypothesis import settings

from support import logs
from support.paths import SHARED

# No deadline, because the first example may have to compile a kernel.
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(hookwrapper=True)
def pytest_runtest_makereport():
    report = (yield).get_result()
    if report.failed and (text := logs.so_far()):
        report.sections.append(("Logs of the running nodes", text))


@pytest.fixture
def rng():
    return np.random.default_rng(7)


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "referee.py").exists():
        pytest.skip("needs the reference data in ../shared, which is not part of the repository")
    return SHARED
