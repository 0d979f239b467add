"""Does jobs side by side, each in a forked process of its own.

A fork inherits the job, the maps and the warm kernels, so only results are pickled. The standard pools are not used
because their workers share locked queues: ending one in mid-job, as Ctrl-C must, can leave the rest waiting for ever.
"""

import contextlib
import gc
import multiprocessing
import signal
import sys
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from multiprocessing.connection import Connection, wait
from typing import Generic, TypeVar

from cornerwise.runner.parent_death import end_with_parent
from cornerwise_core.errors import GraphError

Result = TypeVar("Result")

_FORK = multiprocessing.get_context("fork")
_STOP_SIGNALS = {signal.SIGINT, signal.SIGTERM}
_KILL_TIMEOUT = 10.0  # s between SIGTERM and SIGKILL, in which a worker ends its nodes


def run_in_parallel(jobs: Iterable[Callable[[], Result]], at_once: int) -> Iterator[tuple[int, Result]]:
    """Each job's index and result, as it finishes. Raises what a job raises. No worker outlives the iterator."""
    waiting = deque(enumerate(jobs))
    running: dict[int, _Worker[Result]] = {}
    try:
        while waiting or running:
            while waiting and len(running) < at_once:
                index, job = waiting.popleft()
                with _signals_blocked():  # until the worker is listed, and has its own handlers
                    running[index] = _Worker(job)
            ready = wait([worker.pipe for worker in running.values()])
            index = next(index for index, worker in running.items() if worker.pipe in ready)
            result = running[index].result()
            running.pop(index).reap()
            yield index, result
    finally:
        for worker in running.values():
            worker.process.terminate()
        for worker in running.values():
            worker.reap()


@contextlib.contextmanager
def _signals_blocked() -> Iterator[None]:
    usual = signal.pthread_sigmask(signal.SIG_BLOCK, _STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, usual)


class _Worker(Generic[Result]):
    def __init__(self, job: Callable[[], Result]) -> None:
        self.pipe, far_end = _FORK.Pipe(duplex=False)
        self.process = _FORK.Process(target=_work, args=(job, far_end))
        gc.freeze()  # a child that collected its parent's DDS objects would crash on their missing threads
        with far_end:
            self.process.start()

    def result(self) -> Result:
        try:
            outcome, trace = self.pipe.recv()
        except (EOFError, OSError):
            self.process.join()
            raise GraphError(f"a worker died with code {self.process.exitcode}{self._advice()}") from None
        if trace:
            raise outcome from ChildProcessError(trace)
        return outcome

    def reap(self) -> None:
        self.process.join(_KILL_TIMEOUT)
        self.process.kill()
        self.process.join()
        self.pipe.close()

    def _advice(self) -> str:
        return "; if memory ran out, lower --jobs" if self.process.exitcode == -signal.SIGKILL else ""


def _work(job: Callable[[], object], pipe: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent ends its workers ...
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))  # ... and they end their nodes on the way out
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOP_SIGNALS)
    end_with_parent()
    try:
        message = job(), ""
    except Exception as error:
        message = error, traceback.format_exc()
    pipe.send(message)
