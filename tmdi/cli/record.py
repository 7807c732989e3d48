"""`tmdi record`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from tmdi.cli import shared

_PERIODS = "0.02,0.05,0.1,0.15,0.2,0.3,0.4,0.5,0.75,1,1.5,2,3,4,5,7.5,10"


def record(
    path: Annotated[Path, typer.Argument(metavar="FILE", help="A ground-motion record.")],
    units: shared.Units = None,
    dt: shared.Step = None,
    periods: Annotated[str, typer.Option(help="Periods in s, between commas.")] = _PERIODS,
    channel: shared.Channel = 1,
    as_json: shared.Json = False,
    output: shared.Output = None,
) -> None:
    """What a record holds, and its response spectrum."""
    import numpy as np

    from tmdi.errors import located
    from tmdi.excitation.earthquake.response_spectrum import response_spectrum
    from tmdi.io import input_documents
    from tmdi.io.units import quantity
    from tmdi.report.motions import record_report

    def table() -> Any:
        import pandas

        return pandas.DataFrame({"period (s)": wanted, "psa (m/s^2)": psa})

    with shared.job("record", as_json, output) as job:
        (motion,) = job.records([path], units, dt, channel)
        with located("--periods"):
            wanted = np.array([quantity(period, "time") for period in periods.split(",")])
            psa = response_spectrum(motion, wanted)
        job.deliver(
            None,
            {"periods": wanted, "psa": psa},
            document=lambda: input_documents.record(motion, wanted, psa),
            table=table,
            report=record_report(motion, wanted, psa),
        )
