"""The progress bar on standard error, with the time that is left."""

from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import TypeVar

T = TypeVar("T")

_listener: ContextVar[Callable[[float], None] | None] = ContextVar("listener", default=None)


def report_share(share: float) -> None:
    """Say what share of the present task is done, so that the bar moves within a long one."""
    if listener := _listener.get():
        listener(min(share, 0.97))


def with_bar(results: Iterable[T], total: int, label: str) -> Iterator[T]:
    """Yield the results of so many tasks, under a bar if standard error is a terminal."""
    from rich.console import Console

    console = Console(stderr=True)
    if not console.is_terminal:
        yield from results
        return
    from rich import progress

    columns = (
        progress.TextColumn("{task.description}"),
        progress.BarColumn(),
        progress.TaskProgressColumn(),
        progress.TimeRemainingColumn(),
        progress.TextColumn("left"),
    )
    with progress.Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task(label, total=total)
        done = 0
        shown = 0.0

        def move(share: float) -> None:
            nonlocal shown
            shown = max(shown, done + share)
            bar.update(task, completed=shown)

        outer = _listener.get()
        _listener.set(move)
        try:
            for result in results:
                done += 1
                move(0)
                yield result
        finally:
            _listener.set(outer)
