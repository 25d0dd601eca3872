"""Porto Alegre beside SUMO's mesoscopic mode: python benches/city_in_sumo.py BUSLANE FOLDER

SUMO gets the export of the same scenario, with its buses and local traffic. Its cars choose their
route once, as they set out. The mean trip is that of the cars that start in the measured half hour.
"""

import json
import os
import resource
import statistics
import sys
import tempfile
from pathlib import Path

from measure import evaluations, measure
from microsimulation import BIN, simulate
from sources import porto_alegre

WINDOW = (1800.0, 3600.0)
CLEARING_S = 1800
MESOSCOPIC = (
    "--mesosim",
    "--no-warnings",
    # A mean wait at each signal, as in our model.
    "--meso-tls-penalty=1",
    "--meso-tls-flow-penalty=1",
    # With A*, routing alone would take twice as long as all the rest.
    "--routing-algorithm=CH",
    "--device.rerouting.adaptation-interval=120",
    "--device.rerouting.adaptation-steps=2",
    "--device.rerouting.period=0",
    "--device.rerouting.pre-period=0",
)


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    buslane, folder = sys.argv[1], Path(sys.argv[2])
    if not any(folder.rglob("poa_osm.pbf")):
        print(f"Porto Alegre is skipped: {folder} has no poa_osm.pbf. See docs/data.md.")
        return
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as scratch:
        city, export = Path(scratch) / "city", Path(scratch) / "export"
        measure([buslane, "import", *porto_alegre(folder), "--out", city])
        scenario: list[object] = [city / "experiment.yaml", "--set=robust=null"]
        measure([buslane, "export", *scenario, "--layout=none", "--sumo", export])
        evaluate = [buslane, "evaluate", *scenario]
        today = json.loads(measure([*evaluate, "--layout=none", "--json"]).output)
        # No lanes are simulated only once, however often they are asked for, so a few are built.
        ours = evaluations(evaluate, len(today["layout"]), 30, 1, 0.05).cpu_s
        print(f"\n{'Porto Alegre':<36}{'CPU s':>8}{'times as long':>15}{'car trip (min)':>16}")
        print(f"{'buslane':<36}{ours:>8.2f}{1:>15}{today['mean_car_minutes']:>16.1f}")
        before = processor_seconds()
        trips = simulate(export, 1, WINDOW, *MESOSCOPIC, clearing_s=CLEARING_S).by_group["car"]
        seconds, minutes = processor_seconds() - before, statistics.mean(trips) / 60
        print(f"{'SUMO, mesoscopic':<36}{seconds:>8.1f}{seconds / ours:>15.0f}{minutes:>16.1f}")


if __name__ == "__main__":
    main()
