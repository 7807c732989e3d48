"""Tasks shared between this process and helpers on the same machine.

A helper takes over a second to start. This process works meanwhile, and a helper gets tasks only
once it is ready, so short work never waits for one.
"""

import atexit
import gc
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from functools import lru_cache
from queue import SimpleQueue
from threading import Lock, Timer, get_ident
from typing import Any

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SECONDS_BEFORE_HELP = 0.1
_TASKS_A_HELPER = 2
"""With a second task at hand, a helper never waits for this process to wake."""
_MOST_STARTED_EARLY = 4


def with_helpers(
    function: Callable[[Any], Any], tasks: list[Any], processes: int | None
) -> Iterator[Any]:
    """Yield the tasks' results as they finish."""
    from loky import cpu_count

    pool = _Pool(function, tasks)
    helpers = min(processes or cpu_count(), len(tasks)) - 1
    timer = Timer(_SECONDS_BEFORE_HELP, pool.start, [helpers, get_ident()])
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
        self.function = function
        self.waiting = deque(tasks)
        self.finished: SimpleQueue[Future[Any]] = SimpleQueue()
        self.executor: Any = None
        self.handed_out = 0
        self.lock = Lock()

    def start(self, helpers: int, thread: int) -> None:
        if not helpers or not self.waiting:
            return
        self.executor = _executor(helpers, thread)
        try:
            for _ in range(_TASKS_A_HELPER * helpers):
                self.executor.submit(_get_ready, self.function).add_done_callback(self.feed)
        except RuntimeError:  # A helper has died since the last map. The next gets new ones.
            _executor.cache_clear()

    def feed(self, _: object) -> None:
        with self.lock:
            if len(self.waiting) <= self.handed_out // _TASKS_A_HELPER:
                return  # The last tasks should not queue.
            task = self.waiting.popleft()
            self.handed_out += 1
        try:
            future = self.executor.submit(self.function, task)
        except RuntimeError as error:  # A helper has died, or the run has been stopped.
            future = Future()
            future.set_exception(error)
        future.add_done_callback(self.collect)

    def collect(self, future: "Future[Any]") -> None:
        with self.lock:
            self.handed_out -= 1
        self.finished.put(future)
        if not future.exception():
            self.feed(future)

    def next_result(self) -> Any:
        """Return a helper's result if one is there, or else do a task here."""
        with self.lock:
            works_here = bool(self.waiting) and self.finished.empty()
            if works_here:
                task = self.waiting.popleft()
        if works_here:
            return self.function(task)
        return self.finished.get().result()

    def stop(self) -> None:
        with self.lock:
            self.waiting.clear()
            abandoned = self.handed_out > 0
        if abandoned:
            _executor.cache_clear()
            self.executor.shutdown(wait=False, kill_workers=True)


def warm_up(processes: int | None, load: Callable[[], None]) -> None:
    """Start the helpers of a small machine now, and have each `load` what it will need."""
    from loky import cpu_count

    count = processes or cpu_count()
    if 1 < count <= _MOST_STARTED_EARLY:
        for _ in range(count - 1):
            _executor(count - 1, get_ident()).submit(load)


@lru_cache(maxsize=1)
def _executor(helpers: int, thread: int) -> Any:
    """Return a calling thread's helpers. They serve one map after another, until a minute idle."""
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(helpers, env=_ONE_THREAD, timeout=60)


atexit.register(_executor.cache_clear)  # Loky complains if they outlive its own module.


def _get_ready(function: Callable[[Any], Any]) -> None:
    """Receiving the function has imported its modules, which the first task would wait for."""
    gc.freeze()
