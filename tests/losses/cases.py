"""A small office, its site, and a way to run its demands through real pelicun."""

import json
import os
import subprocess
from dataclasses import replace

import numpy as np

import tmdi

G = 9.80665
LEVELS = np.geomspace(0.05, 40, 30)
HAZARD = tmdi.Hazard(
    LEVELS, 0.3 / (1 + (LEVELS / 0.35) ** 1.2 + (LEVELS / 0.55) ** 3.2), site_condition="surface"
)
OFFICE = tmdi.Loss(replacement_cost=6e6, system="S1", code_level="moderate", occupancy="COM4")
FRAME = tmdi.ShearFrame(4e5, [4e8, 3.4e8, 2.2e8], damping=0.03, heights=3.5)
YIELDING = replace(FRAME, yield_drifts=0.022, hardening=0.02)
QUAKE = tmdi.Eurocode8(pga=2.0, ground="B", duration=10)
DAMPERS = tuple(tmdi.Damper(floor=i + 1, inerter_floor=i, damping=4e6) for i in range(2))

_IN_PELICUN = """
import json, sys, time
import pandas as pd
from pelicun.assessment import Assessment

storeys, *files = sys.argv[1:]
library = "PelicunDefault/Hazus Earthquake - Stories/"
names = ["STR.S1.MC", "NSD", "NSA.MC"]
others = ["excessiveRID", "irreparable", "collapse"]
fragilities = pd.DataFrame(
    [
        [0, "Residual Interstory Drift Ratio", "unitless", 0, 1, "lognormal", 0.015, 0.3],
        [0, "One", "unitless", 0, 1, None, 1e10, None],
        [0, "One", "unitless", 0, 1, None, 1e10, None],
    ],
    index=others,
    columns=["Incomplete", "Demand-Type", "Demand-Unit", "Demand-Offset", "Demand-Directional",
             "LS1-Family", "LS1-Theta_0", "LS1-Theta_1"],
)
fragilities.rename_axis("ID").to_csv("other_fragilities.csv")
with open("replacement.csv", "w") as file:
    file.write("ID,Incomplete,Quantity-Unit,DV-Unit,DS1-Theta_0\\n")
    file.write("replacement-Cost,0,1 EA,loss_ratio,1.0\\n")

found = []
for file in files:
    started = time.perf_counter()
    run = Assessment({"Verbose": False, "Seed": 1, "NonDirectionalMultipliers": {"ALL": 1.0}})
    run.stories = int(storeys)
    demands = pd.read_csv(file, index_col=0)
    demands["ONE-0-1"] = ["unitless", *[1.0] * (len(demands) - 1)]
    demands.to_csv("with_one.csv")
    run.demand.load_sample("with_one.csv")
    share = str(1 / run.stories)
    rows = {name: ["ea", "all", "0", share] for name in names}
    rows |= {"irreparable": ["ea", "0", "1", "1"], "collapse": ["ea", "0", "1", "1"]}
    process = {"1_STR.S1.MC": {"DS5": "collapse_DS1"}, "2_collapse": {"DS1": "ALL_NA"}}
    if any(name.startswith("RID") for name in demands):
        rows["excessiveRID"] = ["ea", "all", "1", "1"]
        process |= {"3_excessiveRID": {"DS1": "irreparable_DS1"}}
    columns = ["Units", "Location", "Direction", "Theta_0"]
    marginals = pd.DataFrame.from_dict(rows, "index", columns=columns)
    run.asset.load_cmp_model({"marginals": marginals})
    run.asset.generate_cmp_sample()
    tables = ["other_fragilities.csv", library + "fragility.csv"]
    run.damage.load_model_parameters(tables, set(rows))
    run.damage.calculate(dmg_process=process)
    repairs = ["STR.COM4", "NSD.COM4", "NSA.COM4", "replacement", "replacement"]
    run.loss.decision_variables = ("Cost",)
    run.loss.add_loss_map(pd.DataFrame({"Repair": repairs}, [*names, "collapse", "irreparable"]))
    run.loss.load_model_parameters(["replacement.csv", library + "consequence_repair.csv"])
    run.loss.calculate()
    costs = run.loss.aggregate_losses(future=True)[0]["repair_cost"].squeeze().clip(upper=1)
    found.append([costs.mean(), costs.sem(), time.perf_counter() - started])
print(json.dumps(found))
"""


def in_pelicun(folder, storeys, demands):
    """Return the OFFICE's mean loss ratio, its standard error and the seconds, for each set."""
    files = [f"demands_{number}.csv" for number in range(len(demands))]
    for name, one in zip(files, demands, strict=True):
        (folder / name).write_text(one.to_pelicun())
    command = [os.environ["TMDI_PELICUN"], "-c", _IN_PELICUN, str(storeys), *files]
    run = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    return json.loads(run.stdout.splitlines()[-1])


def columns(peaks, family, places, ends=("",)):
    """Return a family's peaks by earthquake and place, the largest of those with these ends."""

    def largest(place):
        names = (f"{family}_{place}{end}" for end in ends)
        return np.max([peaks[name] for name in names if name in peaks], axis=0)

    return np.column_stack(list(map(largest, places)))


def summed_over(hazard, mean_loss, count=60):
    """Return the annual loss by the midpoint rule, with nothing of the package's own quadrature."""
    logs = np.linspace(*np.log(hazard.levels[[0, -1]]), count + 1)
    rates = np.exp(np.interp(logs, np.log(hazard.levels), np.log(hazard.rates)))
    # Within a step, half of the earthquakes are below the level of the mean rate.
    halves = np.log((rates[1:] + rates[:-1]) / 2)
    levels = np.exp(np.interp(-halves, -np.log(rates), logs))
    return -np.diff(rates) @ np.array(list(map(mean_loss, levels)))
