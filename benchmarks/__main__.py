import importlib
import sys

import scipy.linalg  # noqa: F401  Its BLAS must be loaded before threads are limited.
from threadpoolctl import threadpool_limits

SUITES = [
    "everyday",
    "first_run",
    "design",
    "core",
    "inputs",
    "reading",
    "sampling",
    "nonlinear",
    "spatial",
    "records",
    "layouts",
    "losses",
    "wind",
]

for name in sys.argv[1:] or SUITES:
    suite = importlib.import_module(f"benchmarks.{name}")
    print(f"\n{suite.__doc__}")
    with threadpool_limits(1):
        for row in suite.run():
            verdict = "met" if row.met else "MISSED"
            print(f"  {row.work:54} {row.measured:>16}  {row.target:12} {verdict:6}  {row.detail}")
            sys.stdout.flush()
