"""`tmdi size`."""

from pathlib import Path
from typing import Annotated

import typer

from tmdi.cli import shared

_HELP = "A target or a dimension, as --set 'inertance=2000 t' or --set 'piston_radius=0.1 m..2 m'."


def size(
    part: Annotated[
        str,
        typer.Argument(help="helical, pivoted, rack-and-pinion, ball-screw, gel or eddy-current."),
    ],
    path: Annotated[
        Path | None,
        typer.Argument(metavar="[DESIGN]", help="A saved result or a study, for the targets."),
    ] = None,
    settings: Annotated[list[str] | None, typer.Option("--set", "-s", help=_HELP)] = None,
    as_json: shared.Json = False,
    output: shared.Output = None,
    true_law: Annotated[
        bool, typer.Option(help="Simulate a helical inerter with its nonlinear force too.")
    ] = False,
    rated_force: Annotated[
        str | None, typer.Option(help="What one unit carries, as '1500 kN'. It sets their number.")
    ] = None,
    rated_speed: Annotated[
        str | None, typer.Option(help="The speed that one unit can take, as '0.5 m/s'.")
    ] = None,
    case: shared.CaseName = None,
) -> None:
    """Hardware dimensions for a designed device, or for targets."""
    import pandas

    from tmdi.errors import InputError, located
    from tmdi.io import documents, parts
    from tmdi.io.units import quantity
    from tmdi.report.parts import described, part_block, sizing_blocks
    from tmdi.report.understood import heading

    with shared.job("size", as_json, output) as job:
        kind, given = parts.read(part, settings or [], with_design=path is not None)
        if rated_force is not None:
            with located("--rated-force"):
                given["rated_force"] = quantity(rated_force, "force")
        if rated_speed is not None:
            with located("--rated-speed"):
                given["rated_speed"] = quantity(rated_speed, "velocity")
        study = result = None
        if path:
            study = job.open(path)
            with located(path):
                devices = study.best_devices()
                if len(devices) != 1:
                    raise InputError(
                        f"there are {len(devices)} devices: size each from its targets, with --set"
                    )
                result = study.size_part(devices[0], kind, case, true_law=true_law, **given)
        elif case:
            raise InputError("--case is a study's load case: name a study or a saved design")
        elif true_law:
            raise InputError("--true-law simulates the building: name a study or a saved design")
        elif (rated_force, rated_speed) != (None, None):
            raise InputError("a rating is set against the motion: name a study or a saved design")
        sized = result.part if result else kind.sized(**given)
        job.deliver(
            study,
            result or sized,
            document=lambda: (
                {"part": {"kind": part, **described(sized)}} | documents.sizing(result, study)
            ),
            table=lambda: pandas.DataFrame([described(sized)]),
            report=[
                *([heading(study)] if study else []),
                part_block(part, sized),
                *(sizing_blocks(study, result) if study and result else []),
            ],
        )
