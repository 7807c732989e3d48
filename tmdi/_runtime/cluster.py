"""Tasks on a Dask cluster."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from typing import Any

from tmdi._runtime.threads import one_thread
from tmdi.errors import InputError

_MOST_IN_FLIGHT = 2000


def on_cluster(function: Callable[[Any], Any], tasks: list[Any], scheduler: Any) -> Iterator[Any]:
    """Yield the tasks' results as they finish. The scheduler is an address or a client."""
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: install tmdi with the extra "cluster"') from None

    with ExitStack() as stack:
        client = scheduler
        if not isinstance(client, distributed.Client):
            try:
                client = distributed.Client(str(scheduler), timeout=10, set_as_default=False)
            except (OSError, ValueError) as error:
                raise InputError(f"no Dask scheduler answers at {scheduler}: {error}") from None
            stack.enter_context(client)
        submit = partial(client.submit, partial(_on_worker, function), pure=False)
        # A task is wrapped so that Dask does not look into it for work of its own.
        waiting = (submit(partial(tuple, task)) for task in tasks)
        first = list(islice(waiting, _MOST_IN_FLIGHT))
        running = distributed.as_completed(first, loop=client.loop)
        for future in running:
            yield future.result()
            running.update(list(islice(waiting, 1)))


def _on_worker(function: Callable[[Any], Any], unwrap: Callable[[], Any]) -> Any:
    one_thread()  # It stays so: a worker's threads would undo each other's limits.
    return function(unwrap())
