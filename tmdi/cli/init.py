"""`tmdi init`."""

from importlib.resources import files
from pathlib import Path
from typing import Annotated

import typer

from tmdi.errors import InputError, plain


def init(
    name: Annotated[str, typer.Argument(help="The new file's name.")] = "study.toml",
    paper: Annotated[
        bool, typer.Option("--paper", help="Write the source paper's study of a TMDI instead.")
    ] = False,
) -> None:
    """Write a commented example study here. Never overwrites."""
    from tmdi.io.output import check_output, write_atomically

    path = Path(name if name.lower().endswith(".toml") else f"{name}.toml")
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} exists already, and is left as it is: choose another name")
    check_output(path, (".toml",))
    template = "paper.toml" if paper else "template.toml"
    write_atomically(path, files("tmdi.io").joinpath(template).read_bytes())
    print(plain(f"Wrote {path}. Edit it, then run: tmdi design {path}"))
