"""The one seam for long work: a map over independent tasks."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from tmdi._checks import whole
from tmdi._runtime.checkpoint import Checkpoint
from tmdi._runtime.cluster import on_cluster
from tmdi._runtime.codec import NotStorableError
from tmdi._runtime.interruption import plain_interrupts
from tmdi._runtime.pool import with_helpers
from tmdi._runtime.progress import with_bar
from tmdi._runtime.threads import one_thread
from tmdi._runtime.work import Result, Task, Work
from tmdi.errors import LostWorkError, warn


@dataclass(frozen=True, kw_only=True)
class Workers:
    """Where long work runs. Pass one as `jobs`. The results do not depend on it.

    Attributes:
        processes: How many to use on this machine; None is one for each core.
        scheduler: A Dask scheduler's address, or a `distributed.Client`, to use instead.
        checkpoint: A folder in which finished work is saved, and from which it is resumed.
        progress: Whether to show a progress bar on standard error.
    """

    processes: int | None = None
    scheduler: Any = None
    checkpoint: str | os.PathLike[str] | None = None
    progress: bool = False

    def __post_init__(self) -> None:
        if self.processes is not None:
            whole("jobs", self.processes, minimum=1)


Jobs = int | Workers | None
ALONE = Workers(processes=1)


def as_workers(jobs: Jobs, *, progress: bool = False) -> Workers:
    workers = jobs if isinstance(jobs, Workers) else Workers(processes=jobs)
    if progress:
        return replace(workers, progress=True)
    return workers


def map_tasks(work: Work[Task, Result], tasks: Sequence[Task], workers: Workers) -> list[Result]:
    """Return the result of each task, in order."""
    checkpoint = _checkpoint(work, tasks, workers)
    results = checkpoint.resumed() if checkpoint else {}
    left = [(number, task) for number, task in enumerate(tasks) if number not in results]
    finished: Iterable[tuple[int, Result]] = _run(partial(_numbered, work.function), left, workers)
    if workers.progress:
        finished = with_bar(finished, total=len(left), label=work.label)
    try:
        with plain_interrupts():
            for number, result in finished:
                results[number] = result
                if checkpoint:
                    checkpoint.add(number, result)
    except (KeyboardInterrupt, LostWorkError):
        if checkpoint:
            checkpoint.flush()
        raise
    if checkpoint and (work.is_a_step or checkpoint.path.exists()):
        checkpoint.flush()
    return [results[number] for number in range(len(tasks))]


def _checkpoint(work: Work[Any, Any], tasks: Sequence[Any], workers: Workers) -> Checkpoint | None:
    if workers.checkpoint is None:
        return None
    try:
        return Checkpoint(Path(workers.checkpoint), work, tasks)
    except NotStorableError as error:
        # A change to a user's own class could not be seen, and would resume wrong results.
        warn([f"this work is not saved in the checkpoint, because {error}"])
        return None


def _numbered(function: Callable[[Task], Result], numbered: tuple[int, Task]) -> tuple[int, Result]:
    number, task = numbered
    return number, function(task)


def _run(function: Callable[[Any], Any], tasks: list[Any], workers: Workers) -> Iterator[Any]:
    """Yield the results in the order in which they finish."""
    if workers.scheduler is not None and tasks:
        yield from on_cluster(function, tasks, workers.scheduler)
        return
    with one_thread():
        if workers.processes == 1 or len(tasks) < 2:
            yield from map(function, tasks)
        else:
            yield from with_helpers(function, tasks, workers.processes)
