"""Ctrl-C, made to arrive as KeyboardInterrupt, and in this process alone."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def plain_interrupts() -> Iterator[None]:
    """Turn an error that Ctrl-C caused back into KeyboardInterrupt.

    When it arrives as a compiled kernel returns, numba wraps it in a SystemError.
    """
    try:
        yield
    except Exception as error:
        cause: BaseException | None = error
        while cause is not None and not isinstance(cause, KeyboardInterrupt):
            cause = cause.__cause__ or cause.__context__
        if cause is None:
            raise
        raise KeyboardInterrupt from None


@contextmanager
def deaf_children() -> Iterator[None]:
    """Keep Ctrl-C from the processes and threads that start meanwhile.

    A terminal sends it to every helper too, and each would print a traceback.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def ignore_interrupts() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
