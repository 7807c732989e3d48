"""Tasks shared between this process and helpers on the same machine.

A helper takes over a second to start. This process works meanwhile, and a helper gets tasks only
once it is ready, so short work never waits for one.
"""

import atexit
import gc
import importlib
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import lru_cache
from queue import SimpleQueue
from threading import Lock, Timer, get_ident
from typing import Any

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_PATIENCE = 0.1
"""Work that is done within this many seconds starts no helper."""


def shared(
    function: Callable[[Any], Any], tasks: list[Any], processes: int | None
) -> Iterator[Any]:
    """Yield the tasks' results as they finish."""
    from loky import cpu_count

    pool, helpers = _Pool(function, tasks), min(processes or cpu_count(), len(tasks)) - 1
    timer = Timer(_PATIENCE, pool.start, [helpers, get_ident()])
    timer.start()
    try:
        for _ in tasks:
            yield pool.next_result()
    finally:
        timer.cancel()
        timer.join()
        pool.stop()


class _Pool:
    def __init__(self, function: Callable[[Any], Any], tasks: list[Any]) -> None:
        self.function, self.waiting = function, deque(tasks)
        self.finished: SimpleQueue[Future[Any]] = SimpleQueue()
        self.executor: Any = None
        self.out, self.lock = 0, Lock()

    def start(self, helpers: int, thread: int) -> None:
        if helpers and self.waiting:
            self.executor = _executor(helpers, thread)
            try:
                for _ in range(2 * helpers):  # Two each, so none waits for this process to wake.
                    self.executor.submit(_ready).add_done_callback(self.feed)
            except RuntimeError:  # A helper has died since the last map. The next gets new ones.
                _executor.cache_clear()

    def feed(self, _: object) -> None:
        with self.lock:
            if len(self.waiting) <= self.out // 2:  # The last tasks should not queue.
                return
            task, self.out = self.waiting.popleft(), self.out + 1
        try:
            future = self.executor.submit(self.function, task)
        except RuntimeError as error:  # A helper has died, or the run has been stopped.
            future = Future()
            future.set_exception(error)
        future.add_done_callback(self.collect)

    def collect(self, future: "Future[Any]") -> None:
        with self.lock:
            self.out -= 1
        self.finished.put(future)
        if not future.exception():
            self.feed(future)

    def next_result(self) -> Any:
        with self.lock:
            own = [self.waiting.popleft()] if self.waiting and self.finished.empty() else []
        return self.function(own[0]) if own else self.finished.get().result()

    def stop(self) -> None:
        with self.lock:
            self.waiting.clear()
            abandoned = self.out > 0
        if abandoned:
            _executor.cache_clear()
            self.executor.shutdown(wait=False, kill_workers=True)


def warm_up(processes: int | None) -> None:
    """Start the helpers of a small machine now, while this process is still reading its input."""
    from loky import cpu_count

    if 1 < (count := processes or cpu_count()) <= 4:
        for _ in range(count - 1):
            _executor(count - 1, get_ident()).submit(_ready)


@lru_cache(maxsize=1)
def _executor(helpers: int, thread: int) -> Any:
    """Return a calling thread's helpers. They serve one map after another, until a minute idle."""
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(helpers, env=_ONE_THREAD, timeout=60)


atexit.register(_executor.cache_clear)  # Loky complains if they outlive its own module.


def _ready() -> None:
    """Load the package, as the first task otherwise would while others wait for it."""
    importlib.import_module("tmdi.design.sweep")
    importlib.import_module("scipy.optimize")
    gc.freeze()
