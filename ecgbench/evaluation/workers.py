"""Spreads records and folds over processes, and keeps threads from multiplying."""

import multiprocessing
import os
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from ecgbench.errors import UserError
from ecgbench.folders import cache_folder
from ecgbench.report.progress import Progress

T = TypeVar("T")

_THREAD_VARIABLES = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS")


@dataclass(frozen=True)
class Resources:
    """How a run uses the machine. `workers` of None means one for each core."""

    workers: int | None = None
    threads: int = 1
    cache: Path | None = field(default_factory=cache_folder)
    progress: Progress | None = None

    def __post_init__(self) -> None:
        if self.threads < 1 or (self.workers is not None and self.workers < 1):
            raise UserError("workers and threads must be 1 or more.")

    def map(self, what: str, work: Callable[..., T], jobs: Iterable[tuple[Any, ...]], total: int) -> list[T]:
        """`work(*job)` for each of `total` jobs, in order. Jobs are made as workers become free."""
        if not total:
            return []
        answers = []
        report = self.progress or (lambda *_: None)
        report(what, 0, total)
        for answer, caught in self._start(work, jobs, total):
            answers.append(answer)
            for message, category in caught:
                warnings.warn(message, category, stacklevel=1)
            report(what, len(answers), total)
        return answers

    def _start(self, work: Callable[..., T], jobs: Iterable[tuple[Any, ...]], total: int) -> Iterator[Any]:
        import joblib

        workers = self.workers or max(joblib.cpu_count() // self.threads, 1)
        if workers == 1 or total == 1:
            with limited_threads(self.threads):
                yield from ((work(*job), []) for job in jobs)
            return
        with joblib.parallel_config("loky", inner_max_num_threads=self.threads):
            # Arrays are copied, not mapped: a killed run would leave the mapped files behind.
            pool = joblib.Parallel(workers, return_as="generator", batch_size=1, max_nbytes=None)
        yield from pool(joblib.delayed(_in_worker)(work, job) for job in jobs)


def _in_worker(work: Callable[..., T], job: tuple[Any, ...]) -> tuple[T, list[tuple[str, type[Warning]]]]:
    """The answer, and the warnings to raise again where the user sees them."""
    end_with_parent()
    with warnings.catch_warnings(record=True) as caught:
        answer = work(*job)
    return answer, [(str(warning.message), warning.category) for warning in caught]


@cache
def end_with_parent() -> None:
    """In a worker process: a killed parent cannot stop it, so it watches for that itself."""
    if multiprocessing.current_process().name == "MainProcess":
        return
    parent = os.getppid()

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


@contextmanager
def limited_threads(threads: int) -> Iterator[None]:
    """The order of a sum depends on the number of threads, so a fixed number gives repeatable counts."""
    from threadpoolctl import threadpool_limits

    before = {name: os.environ.get(name) for name in _THREAD_VARIABLES}
    torch = sys.modules.get("torch")
    torch_before = torch.get_num_threads() if torch else 0
    # The variables reach libraries that load later; the calls, those that have loaded.
    os.environ.update(dict.fromkeys(_THREAD_VARIABLES, str(threads)))
    try:
        with threadpool_limits(threads):
            if torch:
                torch.set_num_threads(threads)
            yield
    finally:
        if torch:
            torch.set_num_threads(torch_before)
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
