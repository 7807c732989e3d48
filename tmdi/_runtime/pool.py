"""Tasks shared between this process and helpers on the same machine.

A helper takes over a second to start. This process works meanwhile, and a helper gets tasks only
once it is ready, so short work never waits for one. If one dies, its tasks are done again.
"""

import atexit
import gc
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, Future
from contextlib import suppress
from functools import lru_cache, partial
from queue import SimpleQueue
from threading import Lock, Timer, get_ident
from typing import Any

from tmdi._runtime.interruption import deaf_children, ignore_interrupts
from tmdi.errors import warn

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_SECONDS_BEFORE_HELP = 0.1
_TASKS_A_HELPER = 2
"""With a second task at hand, a helper never waits for this process to wake."""
_MOST_STARTED_EARLY = 4
_MOST_REPLACEMENTS = 3
"""After so many, something kills every helper, and this process goes on alone."""


def with_helpers(
    function: Callable[[Any], Any], tasks: list[Any], processes: int | None
) -> Iterator[Any]:
    """Yield the tasks' results as they finish."""
    from loky import cpu_count

    pool = _Pool(function, tasks, helpers=min(processes or cpu_count(), len(tasks)) - 1)
    timer = Timer(_SECONDS_BEFORE_HELP, pool.start)
    timer.start()
    try:
        for _ in tasks:
            yield pool.next_result()
    finally:
        timer.cancel()
        timer.join()
        pool.stop()


class _Pool:
    """The tasks of one map. Its `finished` queue holds futures, and None for a task to do again."""

    def __init__(self, function: Callable[[Any], Any], tasks: list[Any], helpers: int) -> None:
        self.function = function
        self.helpers = helpers
        self.thread = get_ident()
        self.waiting = deque(tasks)
        self.finished: SimpleQueue[Future[Any] | None] = SimpleQueue()
        self.executor: Any = None
        self.is_broken = False
        self.replacements = 0
        self.handed_out = 0
        self.lock = Lock()

    def start(self) -> None:
        if not self.helpers or not self.waiting:
            return
        with deaf_children():
            self.executor = executor = _executor(self.helpers, self.thread)
            try:
                for _ in range(_TASKS_A_HELPER * self.helpers):
                    ready = executor.submit(_get_ready, self.function)
                    ready.add_done_callback(partial(self.feed, executor))
            except RuntimeError:  # A helper has died since the last map.
                self.is_broken = True

    def feed(self, executor: Any, _: object) -> None:
        with self.lock:
            if len(self.waiting) <= self.handed_out // _TASKS_A_HELPER:
                return  # The last tasks should not queue.
            task = self.waiting.popleft()
            self.handed_out += 1
        try:
            future = executor.submit(self.function, task)
        except RuntimeError:  # A helper has died, or the run has been stopped.
            future = Future()
            future.set_exception(BrokenExecutor())
        future.add_done_callback(partial(self.collect, executor, task))

    def collect(self, executor: Any, task: Any, future: "Future[Any]") -> None:
        has_died = isinstance(future.exception(), BrokenExecutor)
        with self.lock:
            self.handed_out -= 1
            if has_died:
                self.waiting.append(task)
                self.is_broken |= executor is self.executor
        self.finished.put(None if has_died else future)
        if not future.exception():
            self.feed(executor, future)

    def next_result(self) -> Any:
        """Return a helper's result if one is there, or else do a task here."""
        while True:
            if self.is_broken:
                self.replace_helpers()
            with self.lock:
                works_here = bool(self.waiting) and self.finished.empty()
                if works_here:
                    task = self.waiting.popleft()
            if works_here:
                return self.function(task)
            if future := self.finished.get():
                return future.result()

    def replace_helpers(self) -> None:
        with self.lock:
            self.executor = None
            self.is_broken = False
        _executor.cache_clear()
        self.replacements += 1
        if self.replacements <= _MOST_REPLACEMENTS:
            self.start()
        elif self.replacements == _MOST_REPLACEMENTS + 1:
            warn(["helpers keep being killed, perhaps for lack of memory: one process goes on"])

    def stop(self) -> None:
        with self.lock:
            self.waiting.clear()
            abandoned = self.handed_out > 0 and self.executor is not None
        if abandoned:
            _executor.cache_clear()
            self.executor.shutdown(wait=False, kill_workers=True)


def warm_up(processes: int | None, load: Callable[[], None]) -> None:
    """Start the helpers of a small machine now, and have each `load` what it will need."""
    from loky import cpu_count

    count = processes or cpu_count()
    if 1 < count <= _MOST_STARTED_EARLY:
        with deaf_children(), suppress(RuntimeError):  # The map replaces helpers that have died.
            for _ in range(count - 1):
                _executor(count - 1, get_ident()).submit(load)


def start_aside(processes: int | None, task: Callable[[], None]) -> "Future[None] | None":
    """Have one helper begin a task. Return None if there is no helper."""
    from loky import cpu_count

    count = processes or cpu_count()
    if count > 1:
        with deaf_children(), suppress(RuntimeError):
            return _executor(count - 1, get_ident()).submit(task)
    return None


@lru_cache(maxsize=1)
def _executor(helpers: int, thread: int) -> Any:
    """Return a calling thread's helpers. They serve one map after another, until a minute idle."""
    from loky import ProcessPoolExecutor

    return ProcessPoolExecutor(helpers, env=_ONE_THREAD, timeout=60, initializer=ignore_interrupts)


atexit.register(_executor.cache_clear)  # Loky complains if they outlive its own module.


def _get_ready(function: Callable[[Any], Any]) -> None:
    """Receiving the function has imported its modules, which the first task would wait for."""
    gc.freeze()
