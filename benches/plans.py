"""Do a city's plans hold under other zones? python benches/plans.py BUSLANE FOLDER WORK

FOLDER holds the files of Porto, Salt Lake City and Porto Alegre. Each city is imported and studied
with no option beyond those that name its files, its area and its hour. It is then imported with
four other numbers of zones, and the plan is simulated on each as it stands.
"""

import itertools
import json
import shutil
import statistics
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import polars as pl
from sources import porto, porto_alegre, salt_lake
from zoning import buslane, same_demand

ZONES = (46, 42, 38, 34)


def saving(city: Path, layout: str) -> float:
    """In the scenario as it stands."""
    options = ("--layout=-", "--json", "--set=robust=null")
    answers = buslane("evaluate", city / "experiment.yaml", *options, layouts=f"none\n{layout}")
    none, plan = (json.loads(line)["objective"] for line in answers.splitlines())
    return float(none - plan)


def shared_km(results: Path) -> float:
    """The lane-km that all seeds chose, over those of the longest of their layouts."""
    solutions = pl.read_parquet(results / "solutions/*.parquet").filter(algorithm="recommended")
    metres = pl.read_parquet(results / "candidates/*.parquet").sort("position")["length_m"]
    in_all = (set(bits) == {"1"} for bits in zip(*solutions["layout"], strict=True))
    return float(sum(itertools.compress(metres, in_all)) / 1000 / max(solutions["lane_km"]))


def study(name: str, options: list[str], work: Path) -> None:
    city, results = work / name, work / f"{name}-results"
    buslane("import", *options, "--out", city, "--force")
    buslane("run", city / "experiment.yaml", "--out", results)
    best = pl.read_parquet(results / "alternatives/*.parquet").row(0, named=True)
    demand = [] if any("--counts" in option for option in options) else same_demand(city)

    def on_other_zones(zones: int) -> float:
        other = work / f"{name}-{zones}"
        buslane("import", *options, *demand, f"--zone-count={zones}", "--out", other, "--force")
        # The same lanes, with the same treatments.
        shutil.copy(city / "candidate.csv", other)
        return saving(other, best["layout"])

    with ThreadPoolExecutor(2) as pool:
        others = list(pool.map(on_other_zones, ZONES))
    own = saving(city, best["layout"])
    fresh = pl.read_parquet(results / "benefits/*.parquet").filter(
        pl.col("draw").is_not_null() & pl.col("position").is_null(), subject="best"
    )
    for_buses = float((fresh["rider_hours_saved"] + fresh["operator_hours_saved"]).sum())
    elsewhere = float(fresh["elsewhere_hours"].clip(0).sum())
    none = pl.read_parquet(results / "baselines/*.parquet").filter(baseline="none")
    chosen_for = none["objective"][0] - best["objective"]
    saved = fresh["saved_hours"].to_list()
    print(f"{name}: {best['layout'].count('1')} candidates of {best['lane_km']:.1f} km")
    print(f"  they save {chosen_for:.2f} h in the search's draws, and {own:.2f} h as imported")
    print(f"  in fresh draws: {statistics.mean(saved):.2f} h, {min(saved):.2f} to {max(saved):.2f}")
    print(f"  with {ZONES} zones: {', '.join(f'{hours:.2f}' for hours in others)} h")
    if own > 0 < chosen_for:
        mean = statistics.mean(others)
        print(f"  in the mean, {mean / chosen_for:.0%} and {mean / own:.0%} of those two savings")
        print(f"  the seeds share {shared_km(results):.0%} of their lane-km")
        share = for_buses / (for_buses + elsewhere)
        print(f"  riders and the operator have {share:.0%} of all gains, on other streets too")


def main() -> None:
    folder, work = map(Path, sys.argv[2:4])
    cities = {"porto": porto, "salt-lake": salt_lake, "porto-alegre": porto_alegre}
    for name, options in cities.items():
        study(name, options(folder), work)


if __name__ == "__main__":
    main()
