"""`tmdi risk`."""

from pathlib import Path
from typing import Annotated

import typer

from tmdi.cli import shared

_COUNT = 1000


def risk(
    path: shared.StudyFile,
    measure: Annotated[
        str | None, typer.Option(help="PGA, SA(T) or AvgSA(T1, T2), without a hazard curve.")
    ] = None,
    demands: Annotated[
        Path | None, typer.Option(help="Write peak demands for pelicun (.csv).")
    ] = None,
    level: Annotated[str | None, typer.Option(help="Their level, as '0.4 g'.")] = None,
    count: Annotated[int, typer.Option(min=1, help="Their number of earthquakes.")] = _COUNT,
    point: Annotated[
        str | None, typer.Option(help="Their point in plan; by default, the worst of all.")
    ] = None,
    seed: shared.Seed = None,
    case: shared.CaseName = None,
    as_json: shared.Json = False,
    output: shared.Output = None,
    jobs: shared.Jobs = None,
    scheduler: shared.Scheduler = None,
) -> None:
    """Fragility, annual failure rate, and demand samples."""
    from tmdi._checks import acceleration_slips
    from tmdi.errors import InputError, located, warn
    from tmdi.io import documents
    from tmdi.io.output import write_atomically
    from tmdi.io.units import quantity
    from tmdi.models.structures.structure import points_of
    from tmdi.report.results import blocks
    from tmdi.seismic_risk.demands import check_count

    with shared.job("risk", as_json, output) as job:
        if demands:
            job.will_write(demands, ".csv")
        else:
            given = {"level": level is not None, "count": count != _COUNT, "point": bool(point)}
            shared.warn_unused("without --demands", **given)
        study = job.open(path, seed=seed)
        workers = job.workers(path, jobs, scheduler)
        with located("--level"):
            strength = None if level is None else quantity(level, "acceleration")
            warn(acceleration_slips("--level", strength, weakest=1.0) if strength else [])
        with located("--count"):
            check_count(count, study.structure)
        if point is not None and point not in points_of(study.structure):
            raise InputError(f"--point: there is no point {point!r}: name one of the `points`")
        with located(path):
            result = study.risk(case, measure=measure, jobs=workers)
        try:
            if demands:
                scaled = {"level": strength, "measure": result.measure} if strength else {}
                with located(path):
                    peaks = study.peak_demands(
                        result.devices, case, count=count, jobs=workers, **scaled
                    )
                    write_atomically(demands, peaks.to_pelicun(point).encode())
        finally:  # Demands that cannot be written must not cost the risk.
            job.deliver(
                study,
                result,
                document=lambda: documents.risk(result, study),
                table=result.to_pandas,
                report=blocks(study, result),
            )
