"""What cities cost, in evaluations of the 7x7 grid: python benches/city.py BUSLANE FOLDER [OLDER]

FOLDER holds the files of Porto Alegre, Porto and Salt Lake City, at any depth. docs/data.md says
where to get them. OLDER is an earlier build of buslane, to time the grid beside this one.
"""

import json
import statistics
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import polars as pl
from measure import Cost, evaluations, grid_seconds, measure, processor, sets
from sources import porto, porto_alegre, salt_lake, salt_lake_region

BUSLANE, FOLDER = sys.argv[1], Path(sys.argv[2])
ROUNDS = 5
THREADS = 2
# About the share of the candidates that the default budget pays for.
LANE_CHANCE = 0.2
# The longer search tries this many times the study's layouts.
MORE_WORK = 5
OTHER_DRAWS = ("robust.seed=101", "robust.draws=9")


def spread(ratios: list[float], digits: int) -> str:
    low, middle, high = (f"{of(ratios):.{digits}f}" for of in (min, statistics.median, max))
    return f"{middle} ({low} to {high} in {len(ratios)} rounds)"


@dataclass
class City:
    name: str
    folder: Path
    imported: Cost

    @property
    def manifest(self) -> Path:
        return self.folder / "experiment.yaml"

    @property
    def links(self) -> int:
        return pl.read_csv(self.folder / "link.csv", infer_schema=False).height

    @property
    def candidates(self) -> int:
        rows = pl.read_csv(self.folder / "candidate.csv", infer_schema=False)
        return rows.filter(status="open")["corridor"].n_unique()

    def evaluation(self, count: int, seed: int) -> Cost:
        evaluate = [BUSLANE, "evaluate", self.manifest, "--set=robust=null"]
        return evaluations(evaluate, self.candidates, count, seed, LANE_CHANCE)

    def table(self, name: str, results: str = "results") -> pl.DataFrame:
        return pl.read_parquet(self.folder / results / name / "*.parquet")


def imported(name: str, options: list[str], work: Path) -> City:
    return City(name, work / name, measure([BUSLANE, "import", *options, "--out", work / name]))


def one_evaluation(city: City) -> None:
    pairs = [(grid_seconds(BUSLANE, turn), city.evaluation(30, turn)) for turn in range(ROUNDS)]
    seconds = statistics.median(cost.cpu_s for _, cost in pairs)
    print(
        f"\n{city.name}: an evaluation takes {seconds * 1e3:.0f} ms and "
        f"{max(cost.peak_mb for _, cost in pairs):.0f} MB. In evaluations of the grid, that is "
        f"{spread([cost.cpu_s / grid for grid, cost in pairs], 1)}."
    )


def whole_study(city: City) -> float:
    """Returns its cost in evaluations of the grid."""
    results = city.folder / "results"
    steps: dict[str, list[object]] = {
        "run": [BUSLANE, "run", city.manifest, "--out", results, "--jobs", THREADS],
        "report": [BUSLANE, "report", results, "--out", city.folder / "report"],
    }
    costs, grid = {"import": city.imported}, [grid_seconds(BUSLANE, 0)]
    for name, command in steps.items():
        costs[name] = measure(command)
        grid.append(grid_seconds(BUSLANE, len(grid)))
    unit = statistics.median(grid)
    print(f"\n{city.name}, with {city.links:,} links and {city.candidates:,} open corridors")
    print(f"{'step':<8}{'CPU s':>8}{'wall s':>8}{'peak MB':>9}{'grid evaluations':>18}")
    for name, cost in costs.items():
        times = f"{cost.cpu_s:>8.1f}{cost.wall_s:>8.1f}"
        print(f"{name:<8}{times}{cost.peak_mb:>9.0f}{cost.cpu_s / unit:>18,.0f}")
    total = sum(cost.cpu_s for cost in costs.values()) / unit
    print(f"In all, {total:,.0f} grid evaluations of {unit * 1e3:.1f} ms.")
    return total


def objectives(city: City, layouts: list[str], *options: str) -> list[float]:
    """As the search scores them. A layout over the budget gets infinity."""

    def of(some: list[str]) -> list[float]:
        command = [BUSLANE, "evaluate", city.manifest, "--json", "--layout=-", *options]
        answers = map(json.loads, measure(command, "\n".join(some)).output.splitlines())
        return [one["objective"] if one["within_budget"] else float("inf") for one in answers]

    size = -(-len(layouts) // THREADS)
    parts = (layouts[start : start + size] for start in range(0, len(layouts), size))
    with ThreadPoolExecutor(THREADS) as pool:
        return [objective for part in pool.map(of, parts) for objective in part]


def flipped(layout: str, bits: list[int]) -> str:
    return "".join("10"[int(old)] if bit in bits else old for bit, old in enumerate(layout))


def longer_search(city: City) -> None:
    """More seeds, then each change of one lane to the best plan, then the good ones together."""
    own = city.table("solutions").filter(algorithm="recommended")
    tried = int(own["unique_evaluations"].sum())
    seeds = max(own.height, (MORE_WORK * tried - city.candidates) * own.height // tried)
    more = sets("algorithms=[recommended]", f"seeds={{from: 101, to: {100 + seeds}}}")
    more += sets("sensitivity=null", "robust.fresh_draws=1")
    measure([BUSLANE, "run", city.manifest, "--out", city.folder / "longer", *more])
    others = city.table("solutions", "longer")
    start = pl.concat([own, others]).sort("objective").row(0, named=True)
    bits = range(city.candidates)
    changed = objectives(city, [flipped(start["layout"], [bit]) for bit in bits])
    good = sorted(
        (bit for bit in bits if changed[bit] < start["objective"]), key=changed.__getitem__
    )
    together = [flipped(start["layout"], good[:count]) for count in range(len(good) + 1)]
    scores = objectives(city, together)
    plans = [own.sort("objective")["layout"][0], together[scores.index(min(scores))]]
    layouts = int(others["unique_evaluations"].sum()) + len(changed) + len(together)
    print(f"Its plan comes of {tried} layouts, and that of a longer search of {layouts} more.")
    for draws, options in (("the searches'", []), ("other", sets(*OTHER_DRAWS))):
        none, *after = objectives(city, ["none", *plans], *options)
        saved, most = (none - objective for objective in after)
        print(f"In {draws} draws they save {saved:.2f} and {most:.2f} h, or {saved / most:.0%}.")


def scaling(centre: City, region: City) -> None:
    links = region.links / centre.links
    pairs = [(centre.evaluation(40, turn), region.evaluation(12, turn)) for turn in range(3)]
    ratios = [large.cpu_s / small.cpu_s / links for small, large in pairs]
    small, large = whole_study(centre), whole_study(region)
    print(
        f"\nFor each link, the region costs {spread(ratios, 2)} times as much as the centre in an "
        f"evaluation, and {large / small / links:.2f} times in the whole study. Its evaluation "
        f"takes {max(cost.peak_mb for _, cost in pairs):.0f} MB."
    )


def main() -> None:
    print(processor())
    for older in sys.argv[3:]:
        ratios = [
            grid_seconds(BUSLANE, turn) / grid_seconds(older, turn) for turn in range(2 * ROUNDS)
        ]
        print(f"\nThe grid takes {spread(ratios, 2)} times as long as with {older}.")
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        one_evaluation(imported("Porto Alegre", porto_alegre(FOLDER), work))
        city = imported("Porto", porto(FOLDER), work)
        whole_study(city)
        longer_search(city)
        scaling(
            imported("Salt Lake City", salt_lake(FOLDER), work),
            imported("Its region", salt_lake_region(FOLDER), work),
        )


if __name__ == "__main__":
    main()
