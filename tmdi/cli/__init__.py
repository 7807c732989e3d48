"""The `tmdi` command. Each subcommand is a module, and imports what it needs when it runs."""

import errno
import gc
import io
import os
import sys
from contextlib import suppress
from typing import Annotated

import typer

from tmdi._version import __version__
from tmdi.cli import (
    assess,
    check,
    design,
    export,
    history,
    init,
    layout,
    record,
    report,
    risk,
    size,
    suite,
    synthesise,
    tradeoff,
    verify,
)
from tmdi.cli.shared import OBJECTS_BETWEEN_COLLECTIONS, tell
from tmdi.errors import InputError

_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EPIPE)

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (
    init,
    check,
    assess,
    design,
    verify,
    report,
    risk,
    tradeoff,
    layout,
    record,
    history,
    suite,
    synthesise,
    export,
    size,
):
    app.command()(getattr(module, module.__name__.rpartition(".")[2]))


def _version(wanted: bool) -> None:
    if wanted:
        print(f"tmdi {__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, help="Show the version and exit.")
    ] = False,
) -> None:
    """Reliability-based design of tuned mass-damper-inerters, for earthquakes and wind."""


def main(arguments: list[str] | None = None) -> None:
    """Run the program. It exits with 0 on success, 2 on bad input, and 1 otherwise."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A title may not fit the terminal's code page.
    thresholds = gc.get_threshold()
    gc.set_threshold(OBJECTS_BETWEEN_COLLECTIONS)
    try:
        try:
            app(arguments, prog_name="tmdi")
        finally:
            sys.stdout.flush()  # A full disk may refuse the output only now.
    except InputError as error:
        tell("error", str(error))
        sys.exit(2)
    except OSError as error:
        if error.errno not in _CANNOT_WRITE:
            raise
        _stop_writing(error)
    finally:
        gc.set_threshold(*thresholds)
        gc.freeze()  # Else Python looks through every object once more as it exits.


def _stop_writing(error: OSError) -> None:
    with suppress(OSError):
        if error.errno != errno.EPIPE:
            tell("error", f"the output cannot be written ({error.strerror}): make room for it")
    with suppress(OSError):  # Else Python would try what is left once more, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    sys.exit(1)
