"""Porto Alegre beside SUMO's mesoscopic mode: python benches/city_in_sumo.py BUSLANE FOLDER

SUMO gets the export of the same scenario. Its cars choose their route once, as they set out.
"""

import json
import os
import resource
import sys
import tempfile
from pathlib import Path

from measure import evaluations, measure
from microsimulation import BIN, simulate
from sources import porto_alegre

WINDOW = (1800.0, 3600.0)
MESOSCOPIC = ("--mesosim", "--device.rerouting.period=0", "--routing-algorithm=astar")
JUNCTIONS = {
    "a mean wait at each signal": ("--meso-tls-penalty=1", "--meso-tls-flow-penalty=1"),
    "signals and right of way": ("--meso-junction-control",),
}


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def main() -> None:
    buslane, folder = sys.argv[1], Path(sys.argv[2])
    if not any(folder.rglob("poa_osm.pbf")):
        print(f"Porto Alegre is skipped: {folder} has no poa_osm.pbf. See docs/cities.md.")
        return
    os.environ["PATH"] = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    with tempfile.TemporaryDirectory() as scratch:
        city, export = Path(scratch) / "city", Path(scratch) / "export"
        measure([buslane, "import", *porto_alegre(folder), "--out", city])
        scenario: list[object] = [city / "experiment.yaml", "--set=robust=null"]
        measure([buslane, "export", *scenario, "--layout=none", "--sumo", export])
        evaluate = [buslane, "evaluate", *scenario]
        today = json.loads(measure([*evaluate, "--layout=none", "--json"]).output)
        ours = evaluations(evaluate, len(today["layout"]), 30, 1, 0.0).cpu_s
        print(f"\n{'Porto Alegre':<36}{'CPU s':>8}{'times as long':>15}{'car trip (min)':>16}")
        print(f"{'buslane':<36}{ours:>8.2f}{1:>15}{today['mean_car_minutes']:>16.1f}")
        for name, options in JUNCTIONS.items():
            before = processor_seconds()
            minutes = simulate(export, 1, WINDOW, *MESOSCOPIC, *options).car / 60
            seconds = processor_seconds() - before
            print(f"{'SUMO, ' + name:<36}{seconds:>8.1f}{seconds / ours:>15.0f}{minutes:>16.1f}")


if __name__ == "__main__":
    main()
