"""The exceptions and warnings of the package, and the text of their messages."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager


class TmdiError(Exception):
    """The base of every exception that the package raises."""


class InputError(TmdiError, ValueError):
    """The input cannot be used. The message names the cause and the remedy."""


class UnboundedError(InputError):
    """The quantity asked for is infinite, as in an undamped structure."""


class LostWorkError(TmdiError):
    """The machines that did the work were lost. What they had finished is in the checkpoint."""


class TmdiWarning(UserWarning):
    """A result rests on an approximation outside its range, or on a repaired input."""


def warn(messages: Iterable[str]) -> None:
    """Issue each message on behalf of the caller of the public function that calls this."""
    for message in messages:
        warnings.warn(message, TmdiWarning, stacklevel=3)


def plain(text: str) -> str:
    """Return a user's text on one line, with nothing that a terminal or a file would act on."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


@contextmanager
def located(where: object) -> Iterator[None]:
    """Put the name of a file, section or key before the message of any input error."""
    try:
        yield
    except InputError as error:
        raise type(error)(f"{where}: {error}") from None


@contextmanager
def later_stage(what_failed: str, messages: list[str]) -> Iterator[None]:
    """Guard work that only adds to a finished result. Its failure becomes one of the `messages`."""
    try:
        yield
    except LostWorkError:
        raise
    except InputError as error:
        messages.append(f"{what_failed}, because {error}")
    except Exception as error:  # Whatever the fault is, it must not cost the earlier result.
        messages.append(f"{what_failed}, because of a fault in tmdi ({error!r}): please report it")
