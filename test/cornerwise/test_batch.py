import os
import signal

import pytest

from cornerwise.commands import batch
from cornerwise_core.config.params import Settings
from cornerwise_core.errors import GraphError
from support.worlds import scenario


def test_a_killed_worker_ends_the_suite_and_the_finished_runs_are_kept(tmp_path, monkeypatch):
    def simulate(world, settings, real=batch.simulate):
        return os.kill(os.getpid(), signal.SIGKILL) if world.name == "second" else real(world, settings)

    monkeypatch.setattr(batch, "simulate", simulate)
    suite = [scenario(name=name, time_limit=0.2) for name in ("first", "second")]
    with pytest.raises(GraphError, match="a worker died with code -9"):
        batch.run_batch(suite, Settings(), tmp_path, ros=False, jobs=1)
    assert sorted(file.name for file in tmp_path.iterdir()) == ["first.csv", "report.html"]
