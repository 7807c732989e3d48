"""Tasks on a Dask cluster."""

import logging
import queue
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import ExitStack, contextmanager
from itertools import islice
from typing import Any

from tmdi._runtime.identity import identity
from tmdi._runtime.threads import one_thread
from tmdi.errors import InputError, LostWorkError

_MOST_IN_FLIGHT = 2000
_SECONDS_TO_CONNECT = 10
_SECONDS_BETWEEN_LOOKS = 1.0
_SECONDS_WITHOUT_WORKERS = 20.0


def on_cluster(function: Callable[[Any], Any], tasks: list[Any], scheduler: Any) -> Iterator[Any]:
    """Yield the tasks' results as they finish. The scheduler is an address or a client."""
    try:
        import distributed
    except ImportError:
        raise InputError('a scheduler needs Dask: install tmdi with the extra "cluster"') from None

    with ExitStack() as stack:
        is_ours = not isinstance(scheduler, distributed.Client)
        client = stack.enter_context(_connected(scheduler)) if is_ours else scheduler
        # The user's own cluster may start its workers only when there is work.
        watch = _Watch(client, patience=_SECONDS_WITHOUT_WORKERS if is_ours else float("inf"))
        yield from _results(client, function, tasks, watch)


@contextmanager
def _connected(address: object) -> Iterator[Any]:
    """Connect, without Dask's own log of what this module reports in one message."""
    import distributed

    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL)
    try:
        try:
            client = distributed.Client(
                str(address), timeout=_SECONDS_TO_CONNECT, set_as_default=False
            )
        except (OSError, ValueError) as error:
            raise InputError(f"no Dask scheduler answers at {address}: {error}") from None
        try:
            yield client
        finally:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                client.close(timeout=_SECONDS_TO_CONNECT)
    finally:
        log.setLevel(level)


def _results(
    client: Any, function: Callable[[Any], Any], tasks: list[Any], watch: "_Watch"
) -> Iterator[Any]:
    import cloudpickle
    import distributed

    guarded = _guarded(identity(), cloudpickle.dumps((_on_worker, function)))
    finished: queue.SimpleQueue[Any] = queue.SimpleQueue()
    running = set()
    waiting = iter(tasks)

    def submit(count: int) -> None:
        for task in islice(waiting, count):
            future = client.submit(guarded, cloudpickle.dumps(task), pure=False)
            running.add(future)
            future.add_done_callback(finished.put)

    try:
        submit(_MOST_IN_FLIGHT)
        while running:
            try:
                future = finished.get(timeout=_SECONDS_BETWEEN_LOOKS)
            except queue.Empty:
                watch.look()
                continue
            running.remove(future)
            fault, result = future.result()
            if fault:
                raise InputError(f"a worker {fault}: install tmdi {identity()} on every worker")
            watch.has_seen_work = True
            yield result
            submit(1)
    except distributed.KilledWorker:
        raise LostWorkError("one task killed several workers, which may lack memory") from None
    except (CancelledError, OSError, distributed.client.ClosedClientError):
        raise LostWorkError("the connection to the cluster was lost") from None
    finally:
        running.clear()  # Dask forgets a task that has no future.


class _Watch:
    """Looks, while no result comes, whether any still can."""

    def __init__(self, client: Any, patience: float) -> None:
        self.client = client
        self.patience = patience
        self.has_seen_work = False
        self.idle_since: float | None = None

    def look(self) -> None:
        if self.client.status != "running":
            raise LostWorkError("the connection to the cluster was lost")
        if self.client.nthreads():
            self.idle_since = None
            return
        if self.idle_since is None:
            self.idle_since = time.monotonic()
            print("tmdi: the cluster has no workers; waiting for one", file=sys.stderr, flush=True)
        if time.monotonic() - self.idle_since < self.patience:
            return
        if self.has_seen_work:
            raise LostWorkError("the cluster has lost all its workers")
        raise InputError(
            f"the cluster has had no workers for {self.patience:g} s: start `dask worker` first"
        )


def _guarded(wanted: str, work: bytes) -> Callable[[bytes], tuple[str, Any]]:
    """Return a function that gives a fault of the worker's installation, or the task's result.

    Being local, it travels by value. So neither scheduler nor worker needs tmdi to receive it.
    """

    def run(task: bytes) -> tuple[str, Any]:
        import importlib
        import importlib.util
        import pickle

        try:
            found = importlib.import_module("tmdi").__version__
            if importlib.util.find_spec("tmdi._runtime"):
                found = importlib.import_module("tmdi._runtime.identity").identity()
            if found != wanted:
                return f"has another version of tmdi, {found}, whose numbers may differ", None
            on_worker, function = pickle.loads(work)
        except (ImportError, AttributeError) as error:
            return f"cannot import tmdi, or something that it needs ({error})", None
        return "", on_worker(function, pickle.loads(task))

    return run


def _on_worker(function: Callable[[Any], Any], task: Any) -> Any:
    one_thread()  # It stays so: a worker's threads would undo each other's limits.
    return function(task)
