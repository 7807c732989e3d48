"""`tmdi risk`."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from tmdi.cli import shared

if TYPE_CHECKING:
    from tmdi.jobs.study import Study
    from tmdi.seismic_risk.losses.business import BusinessCase
    from tmdi.seismic_risk.risk import Risk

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
    """Fragility, annual failure rate, losses, and demand samples."""
    from tmdi._checks import acceleration_slips
    from tmdi.assessment.evaluations.base import USUAL_EARTHQUAKES
    from tmdi.errors import InputError, located, warn
    from tmdi.io import documents
    from tmdi.io.output import write_atomically
    from tmdi.io.units import quantity
    from tmdi.models.structures.structure import points_of
    from tmdi.report.business import business_blocks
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
        result: Risk | BusinessCase
        business: BusinessCase | None
        with located(path):
            if study.loss and not _has_one_set_of_limits(study, case):
                shared.warn_unused("without limits", measure=measure is not None)
                result = business = study.business_case(earthquakes=USUAL_EARTHQUAKES, jobs=workers)
                document = partial(documents.business_case, result, study)
                if study.cases:
                    warn(["this is the business case alone: for a fragility too, give --case"])
            else:
                result = study.risk(case, measure=measure, jobs=workers)
                business = result.loss
                document = partial(documents.risk, result, study)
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
                document=document,
                table=result.to_pandas,
                report=[*blocks(study, result), *business_blocks(business)],
            )


def _has_one_set_of_limits(study: "Study", case: str | None) -> bool:
    return study.limits is not None or case is not None or len(study.cases) == 1
