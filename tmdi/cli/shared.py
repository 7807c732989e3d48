"""The options that commands share, and the way that they hand over a result."""

import gc
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from tmdi.errors import InputError, LostWorkError, TmdiWarning, plain, warn

if TYPE_CHECKING:
    import pandas

    from tmdi._runtime.workers import Workers
    from tmdi.excitation.earthquake.record import Record
    from tmdi.io.saved import Saved
    from tmdi.jobs.study import Study
    from tmdi.report.blocks import Block

OBJECTS_BETWEEN_COLLECTIONS = 100_000
"""At Python's own 700, looking for garbage takes a fifth of the time of loading the libraries."""

StudyFile = Annotated[
    Path, typer.Argument(metavar="STUDY", help="A study (TOML), or a saved result (JSON).")
]
Json = Annotated[bool, typer.Option("--json", help="Print JSON and nothing else.")]
Output = Annotated[
    Path | None, typer.Option("--output", "-o", help="Write a .json, .csv or .xlsx file too.")
]
Jobs = Annotated[int | None, typer.Option(min=1, help="Processes to use; all cores by default.")]
Scheduler = Annotated[str | None, typer.Option(help="Run on the Dask scheduler at this address.")]
Route = Annotated[str | None, typer.Option(help="auto, or another route as a cross-check.")]
Temporal = Annotated[str | None, typer.Option(help="taflanidis-beck, vanmarcke or none.")]
Spatial = Annotated[bool | None, typer.Option(help="Correct for responses that fail together.")]
Search = Annotated[str | None, typer.Option(help="scan or differential-evolution.")]
Estimator = Annotated[
    str | None, typer.Option(help="formula; simulation for the true probability; or records.")
]
Seed = Annotated[int | None, typer.Option(min=0, help="The seed of whatever is random.")]
Cov = Annotated[float, typer.Option(help="The coefficient of variation that simulation reaches.")]
CaseName = Annotated[str | None, typer.Option(help="Which load case, if the study has several.")]
Units = Annotated[str | None, typer.Option(help="The unit of records that do not state one.")]
Step = Annotated[float | None, typer.Option(help="The time step (s) of records that lack one.")]
Channel = Annotated[int, typer.Option(min=1, help="Which channel or column of each record.")]


def tell(level: str, message: str) -> None:
    print(f"{level}: {plain(message)}", file=sys.stderr)


def warn_unused(reason: str, **is_given: bool) -> None:
    """Warn of each option that is given where it can have no effect."""
    warn(f"--{name} has no effect {reason}" for name, given in is_given.items() if given)


@dataclass
class Job:
    """One run of a command: it gathers warnings, and delivers the result in each form.

    Attributes:
        unchecked: A saved result among the inputs that no checksum vouches for.
    """

    command: str
    as_json: bool
    output: Path | None
    caught: list[warnings.WarningMessage] = field(default_factory=list)
    inputs: list[Path] = field(default_factory=list)
    outputs: list[Path] = field(default_factory=list)
    checkpoint: Path | None = None
    unchecked: Path | None = None
    study: "Study | None" = None

    def workers(self, study: Path, jobs: int | None, scheduler: str | None) -> "Workers":
        """Return workers that save their progress beside the study, until the job is done."""
        from tmdi._runtime.workers import Workers
        from tmdi.cli.first_run import share_compiling

        if self.study and scheduler is None:
            share_compiling(self.study, jobs)
        self.checkpoint = study.with_name(f"{study.stem}.{self.command}.checkpoint")
        return Workers(
            processes=jobs, scheduler=scheduler, checkpoint=self.checkpoint, progress=True
        )

    def open(self, path: Path, **method: object) -> "Study":
        """Read a study, or that of a saved result. Options replace the keys of its `[method]`."""
        from tmdi.io.saved import is_saved
        from tmdi.io.sections.criteria import resolved_method
        from tmdi.io.study import load_study
        from tmdi.report.results import chosen_by

        gc.freeze()  # The libraries' objects live as long as the program: never scan them again.
        if is_saved(path):
            saved = self.load(path)
            study = chosen_by(saved.study, saved.result)
        else:
            study = load_study(path)
        self.protect([path, *study.files])
        changes: dict[str, Any] = {key: value for key, value in method.items() if value is not None}
        chosen = replace(study.method, **changes)
        self.study = replace(
            study, method=chosen, resolved=study.resolved | {"method": resolved_method(chosen)}
        )
        return self.study

    def load(self, path: Path) -> "Saved":
        from tmdi.io.saved import is_as_written, load_result

        self.protect([path])
        saved = load_result(path)
        if not is_as_written(saved):
            self.unchecked = path
        self.protect(saved.study.files)
        return saved

    def records(
        self, paths: list[Path], units: str | None, dt: float | None, channel: int
    ) -> list["Record"]:
        from tmdi.io.records import read, told_apart, with_any_direction
        from tmdi.io.tables.sheet import Selection

        self.protect(paths)
        options: dict[str, Any] = {"units": units, "dt": dt, "channel": channel}
        found = [
            read(path, **options, selection=Selection(), shared=len(paths) > 1) for path in paths
        ]
        return told_apart([with_any_direction(one) for one in found], paths)

    def protect(self, inputs: Iterable[Path]) -> None:
        """Refuse to go on if one of these files is also an output."""
        self.inputs += inputs
        for target in self.outputs:
            if any(_is_same_file(target, path) for path in self.inputs):
                raise InputError(f"{target} is one of the inputs: choose another output")

    def will_write(self, target: Path, *endings: str) -> None:
        """Refuse, before the work is done, a file that cannot be written or has another use."""
        from tmdi.io.output import check_output

        check_output(target, endings)
        if any(_is_same_file(target, other) for other in self.outputs):
            raise InputError(f"{target} is named for two outputs: give each a file of its own")
        self.outputs.append(target)
        self.protect([])

    def resuming(self) -> str:
        is_saved = self.checkpoint is not None and self.checkpoint.exists()
        return "run the same command to resume" if is_saved else "nothing was saved"

    def messages(self, results: Iterable[object]) -> list[str]:
        """Return the warnings so far, and those that the results carry."""
        notes = [note for result in results for note in getattr(result, "warnings", ())]
        return list(dict.fromkeys([*(str(one.message) for one in self.caught), *notes]))

    def deliver(
        self,
        study: "Study | None",
        result: object,
        *,
        document: Callable[[], dict[str, Any]],
        table: Callable[[], "pandas.DataFrame"] | None,
        report: Iterable["Block"],
    ) -> None:
        from tmdi.io import documents, output
        from tmdi.io.saved import stored
        from tmdi.report.terminal import show

        messages = self.messages(result if isinstance(result, tuple) else [result])
        to_json = self.output is not None and self.output.suffix.lower() == ".json"
        text = ""
        if to_json or self.as_json:
            beside = self.output.resolve().parent if self.output and to_json else Path.cwd()
            body = document() | {"saved": stored(result, study, beside)}
            text = documents.dumps(self.command, study, body, messages)
        try:
            if self.output and to_json:
                output.write_atomically(self.output, text.encode())
            elif self.output and table:
                output.write_table(self.output, table())
        finally:  # A file that cannot be written must not cost the result.
            if self.as_json:
                # An unbuffered stream reports a full disk only at its next write: the line's end.
                print(text.removesuffix("\n"))
            else:
                show(report)
            for message in messages:
                tell("warning", message)


def _is_same_file(first: Path, second: Path) -> bool:
    """Links, and letter case on some disks, give one file several names."""
    try:
        return first.samefile(second)
    except OSError:
        return os.path.realpath(first).lower() == os.path.realpath(second).lower()


@contextmanager
def job(command: str, as_json: bool, output: Path | None, *endings: str) -> Iterator[Job]:
    from tmdi._runtime.checkpoint import cleared_when_done
    from tmdi._runtime.interruption import plain_interrupts

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", TmdiWarning)
        running = Job(command, as_json, output, caught)
        if output:
            running.will_write(output, *(endings or (".json", ".csv", ".xlsx")))
        try:
            with plain_interrupts(), _blaming_damage(running), cleared_when_done():
                yield running
        except KeyboardInterrupt:
            tell("stopped", running.resuming())
            raise typer.Exit(1) from None
        except LostWorkError as error:
            tell("error", f"{error}: bring the cluster back, and run the same command to resume")
            raise typer.Exit(1) from None
        except MemoryError:
            tell(
                "error",
                f"memory ran out: try fewer --jobs, or a smaller problem; {running.resuming()}",
            )
            raise typer.Exit(1) from None


@contextmanager
def _blaming_damage(running: Job) -> Iterator[None]:
    """Put an error down to a saved result only if that may have been changed. Else it is ours."""
    try:
        yield
    except Exception as error:
        if running.unchecked is None or isinstance(error, InputError):
            raise
        from tmdi.io.saved import DAMAGE, damaged

        if not isinstance(error, DAMAGE):
            raise
        raise InputError(f"{running.unchecked}: {damaged(repr(error))}") from None


def write_plot(path: Path, draw: Callable[..., Any]) -> None:
    """Write what `draw` puts on some axes, as the kind of picture that the file's ending names."""
    from tmdi.io.output import write_atomically
    from tmdi.report.plots.style import rendered

    write_atomically(path, rendered(draw, path.suffix.lower().removeprefix(".")))
