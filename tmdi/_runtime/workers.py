"""The one seam for long work: a map over independent tasks."""

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, ExitStack
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from tmdi._checks import whole
from tmdi._runtime.checkpoint import Checkpoint
from tmdi._runtime.codec import fingerprint
from tmdi._runtime.pool import shared
from tmdi.errors import InputError

Task = TypeVar("Task")
Result = TypeVar("Result")
Numbered = Iterator[tuple[int, Any]]

_IN_FLIGHT = 2000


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
            whole("jobs", self.processes, 1)

    @classmethod
    def _of(cls, jobs: "Jobs", progress: bool = False) -> "Workers":
        workers = jobs if isinstance(jobs, Workers) else cls(processes=jobs)
        return replace(workers, progress=True) if progress else workers

    def _map(
        self, function: Callable[[Task], Result], tasks: Sequence[Task], label: str
    ) -> list[Result]:
        """Return `function` of each task, in order. Results must be what `_codec` can store."""
        store = None if self.checkpoint is None else Checkpoint(Path(self.checkpoint), function)
        keys = [fingerprint(task) for task in tasks] if store else []
        results = {
            i: store.saved[key] for i, key in enumerate(keys) if store and key in store.saved
        }
        left = [(i, task) for i, task in enumerate(tasks) if i not in results]
        finished: Iterable[tuple[int, Any]] = self._run(partial(_numbered, function), left)
        try:
            for i, result in _with_bar(finished, len(left), label) if self.progress else finished:
                results[i] = result
                if store:
                    store.add(keys[i], result)
        except KeyboardInterrupt:
            if store:
                store.flush()
            raise
        if store and store.path.exists():
            store.flush()
        return [results[i] for i in range(len(tasks))]

    def _run(self, function: Callable[[Any], Any], tasks: list[Any]) -> Numbered:
        if self.scheduler is not None and tasks:
            return _on_cluster(function, tasks, self.scheduler)
        return _here(function, tasks, self.processes)


Jobs = int | Workers | None
ALONE = Workers(processes=1)


def one_thread() -> AbstractContextManager[Any]:
    """Limit BLAS to one thread, so that digits do not depend on where a task runs."""
    return _thread_pools().limit(limits=1)


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  It brings a BLAS of its own, which must be found too.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _numbered(function: Callable[[Task], Result], task: tuple[int, Task]) -> tuple[int, Result]:
    return task[0], function(task[1])


def _here(function: Callable[[Any], Any], tasks: list[Any], processes: int | None) -> Numbered:
    with one_thread():
        alone = processes == 1 or len(tasks) < 2
        yield from map(function, tasks) if alone else shared(function, tasks, processes)


def _on_cluster(function: Callable[[Any], Any], tasks: list[Any], scheduler: Any) -> Numbered:
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: install tmdi with the extra "cluster"') from None

    with ExitStack() as stack:
        client = scheduler
        if not isinstance(client, distributed.Client):
            try:
                client = stack.enter_context(
                    distributed.Client(str(scheduler), timeout=10, set_as_default=False)
                )
            except (OSError, ValueError) as error:
                raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
        submit = partial(client.submit, partial(_on_worker, function), pure=False)
        # A task is wrapped so that Dask does not look into it for work of its own.
        waiting = (submit(partial(tuple, task)) for task in tasks)
        running = distributed.as_completed(list(islice(waiting, _IN_FLIGHT)), loop=client.loop)
        for future in running:
            yield future.result()
            running.update(list(islice(waiting, 1)))


def _on_worker(function: Callable[[Any], Any], task: Callable[[], Any]) -> Any:
    one_thread()  # It stays so: a worker's threads would undo each other's limits.
    return function(task())


def _with_bar(results: Iterable[Result], total: int, label: str) -> Iterable[Result]:
    from rich.console import Console

    if not (console := Console(stderr=True)).is_terminal:
        return results
    from rich.progress import track

    return track(results, label, total, console=console, transient=True)
