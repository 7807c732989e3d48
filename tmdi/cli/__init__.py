"""The `tmdi` command. Each subcommand is a module, and imports what it needs when it runs."""

import io
import sys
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
    synthesise,
    tradeoff,
    verify,
)
from tmdi.cli.shared import tell
from tmdi.errors import InputError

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
    """Reliability-based design of tuned mass-damper-inerters for buildings under earthquakes."""


def main(arguments: list[str] | None = None) -> None:
    """Run the program. It exits with 0 on success, 2 on bad input, and 1 otherwise."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # A title may not fit the terminal's code page.
    try:
        app(arguments, prog_name="tmdi")
    except InputError as error:
        tell("error", str(error))
        sys.exit(2)
