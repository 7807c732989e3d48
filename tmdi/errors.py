"""The exceptions and warnings of the package."""

import warnings
from collections.abc import Iterable


class TmdiError(Exception):
    """The base of every exception that the package raises."""


class InputError(TmdiError, ValueError):
    """The input cannot be used. The message names the cause and the mend."""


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
