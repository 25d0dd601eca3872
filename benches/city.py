"""Porto Alegre, in evaluations of the 7x7 grid: python benches/city.py BUSLANE FOLDER [--study]

FOLDER holds the map, the feed and the population, at any depth; docs/cities.md says where to get
them. With --study, the search and the report are timed too.
"""

import json
import statistics
import sys
import tempfile
from pathlib import Path

from measure import PAPER, PAPER_CANDIDATES, Cost, evaluations, measure, processor

ROUNDS = 5
FILES = {"--osm": "poa_osm.pbf", "--gtfs": "poa_eptc.zip", "--zones": "poa_hexgrid.csv"}
# About the share of the candidates that the default budget pays for.
LANE_CHANCE = 0.2


def grid_seconds(buslane: str, seed: int) -> float:
    return evaluations([buslane, "evaluate", PAPER], PAPER_CANDIDATES, 200, seed).cpu_s


def one_evaluation(buslane: str, city: Path) -> None:
    evaluate = [buslane, "evaluate", city / "experiment.yaml", "--set=robust=null"]
    bits = len(json.loads(measure([*evaluate, "--layout", "none", "--json"]).output)["layout"])
    grid: list[float] = []
    costs: list[Cost] = []
    for turn in range(ROUNDS):
        grid.append(grid_seconds(buslane, turn))
        costs.append(evaluations(evaluate, bits, 20, turn, LANE_CHANCE))
    ratios = [cost.cpu_s / seconds for cost, seconds in zip(costs, grid, strict=True)]
    print(
        f"Porto Alegre, {bits} open candidates: an evaluation takes "
        f"{statistics.median(cost.cpu_s for cost in costs) * 1e3:.0f} ms and "
        f"{max(cost.peak_mb for cost in costs):.0f} MB. That is {statistics.median(ratios):.1f} "
        f"evaluations of the 7x7 grid ({min(ratios):.1f} to {max(ratios):.1f} in {ROUNDS} rounds)."
    )


def whole_study(buslane: str, city: Path, imported: Cost) -> None:
    results, report = city / "results", city / "report"
    steps: dict[str, list[object]] = {
        "run": [buslane, "run", city / "experiment.yaml", "--out", results],
        "report": [buslane, "report", results, "--out", report],
    }
    costs, grid = {"import": imported}, [grid_seconds(buslane, 0)]
    for name, command in steps.items():
        costs[name] = measure(command)
        grid.append(grid_seconds(buslane, len(grid)))
    unit = statistics.median(grid)
    print(f"\n{'step':<8}{'CPU s':>8}{'wall s':>8}{'peak MB':>9}{'grid evaluations':>18}")
    for name, cost in costs.items():
        times = f"{cost.cpu_s:>8.1f}{cost.wall_s:>8.1f}"
        print(f"{name:<8}{times}{cost.peak_mb:>9.0f}{cost.cpu_s / unit:>18,.0f}")
    total = sum(cost.cpu_s for cost in costs.values())
    print(f"In all, {total / unit:,.0f} grid evaluations of {unit * 1e3:.1f} ms.")


def main() -> None:
    buslane, folder = sys.argv[1], Path(sys.argv[2])
    study = "--study" in sys.argv[3:]
    sources: list[object] = []
    for option, name in FILES.items():
        path = next(folder.rglob(name), None)
        if path is None:
            print(
                f"Porto Alegre is skipped: {folder} has no {name}. Get its files as docs/cities.md "
                "says, and name their folder: make bench CITY=folder",
                file=sys.stderr,
            )
            sys.exit(1 if study else 0)
        sources += [option, path]
    print(f"\n{processor()}")
    with tempfile.TemporaryDirectory() as scratch:
        city = Path(scratch) / "poa"
        imported = measure([buslane, "import", *sources, "--out", city])
        one_evaluation(buslane, city)
        if study:
            whole_study(buslane, city, imported)


if __name__ == "__main__":
    main()
