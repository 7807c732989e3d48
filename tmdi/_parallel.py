"""The one seam for long work: a map over independent tasks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from functools import cache
from typing import Any, TypeVar

from tmdi._checks import whole

Task = TypeVar("Task")
Result = TypeVar("Result")


@dataclass(frozen=True)
class Workers:
    """Where tasks run: in `jobs` processes, or one for each core if that is None.

    Every task runs on one BLAS thread, so its digits do not depend on where it runs.
    """

    jobs: int | None = None
    progress: bool = False
    label: str = "Working"

    def __post_init__(self) -> None:
        if self.jobs is not None:
            whole("jobs", self.jobs, 1)

    def labelled(self, label: str) -> "Workers":
        return replace(self, label=label)

    def alone(self) -> "Workers":
        """Return the workers that are this process alone."""
        return replace(self, jobs=1)

    def map(self, function: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
        """Return `function` of each task, in order."""
        serial = self.jobs == 1 or len(tasks) < 2
        results = _in_turn(function, tasks) if serial else _in_processes(function, tasks, self.jobs)
        return list(_with_bar(results, len(tasks), self.label) if self.progress else results)


def one_thread() -> AbstractContextManager[Any]:
    return _thread_pools().limit(limits=1)


@cache
def _thread_pools() -> Any:
    import scipy.linalg  # noqa: F401  It brings a BLAS of its own, which must be found too.
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController()


def _in_turn(function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    with one_thread():
        yield from map(function, tasks)


def _in_processes(
    function: Callable[[Task], Result], tasks: Sequence[Task], jobs: int | None
) -> Iterator[Result]:
    import joblib

    if (count := jobs or joblib.cpu_count()) == 1:
        yield from _in_turn(function, tasks)
        return
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        pool = joblib.Parallel(min(count, len(tasks)), return_as="generator", max_nbytes=None)
    yield from pool(joblib.delayed(function)(task) for task in tasks)


def _with_bar(results: Iterable[Result], total: int, label: str) -> Iterable[Result]:
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    hidden = not console.is_terminal
    return track(results, label, total, console=console, transient=True, disable=hidden)
