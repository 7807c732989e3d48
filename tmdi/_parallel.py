"""The one seam for long work: a map over independent tasks."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from tmdi._checks import whole

Task = TypeVar("Task")
Result = TypeVar("Result")


def run(
    function: Callable[[Task], Result],
    tasks: Sequence[Task],
    *,
    jobs: int | None,
    progress: str | None,
) -> list[Result]:
    """Return `function` of each task, in order.

    Every task runs on one BLAS thread, so its digits do not depend on the number of jobs.

    Args:
        jobs: The number of processes; None is one for each core.
        progress: The label of a progress bar on standard error, or None for none.
    """
    if jobs is not None:
        whole("jobs", jobs, 1)
    serial = jobs == 1 or len(tasks) < 2
    results = _in_turn(function, tasks) if serial else _in_processes(function, tasks, jobs)
    return list(_with_bar(results, len(tasks), progress) if progress else results)


def _in_turn(function: Callable[[Task], Result], tasks: Sequence[Task]) -> Iterator[Result]:
    from threadpoolctl import threadpool_limits

    with threadpool_limits(1):
        yield from map(function, tasks)


def _in_processes(
    function: Callable[[Task], Result], tasks: Sequence[Task], jobs: int | None
) -> Iterator[Result]:
    import joblib

    count = min(jobs or joblib.cpu_count(), len(tasks))
    with joblib.parallel_config("loky", inner_max_num_threads=1):
        pool = joblib.Parallel(count, return_as="generator", max_nbytes=None)
    if count == 1:
        yield from _in_turn(function, tasks)
    else:
        yield from pool(joblib.delayed(function)(task) for task in tasks)


def _with_bar(results: Iterable[Result], total: int, label: str) -> Iterable[Result]:
    from rich.console import Console
    from rich.progress import track

    console = Console(stderr=True)
    hidden = not console.is_terminal
    return track(results, label, total, console=console, transient=True, disable=hidden)
