"""Compare `recommended` with pymoo's GA and the gomea package, at equal simulations.

The manifest must hold one scenario. RESULTS is what `buslane run` made of it, and both packages
join that study as cells.
"""

import argparse

import buslane
import polars as pl
from peer_optimisers import Gomea, Pymoo
from scipy.stats import mannwhitneyu

PEERS = {"pymoo GA": Pymoo, "gomea package": Gomea}
# A run has found the best layout once it is within so many hours of it.
NEAR_HOURS = 2
# The share of the simulations' time that choosing layouts may take.
MOST_OVERHEAD = 0.05


def print_arrivals(evaluations: pl.LazyFrame) -> None:
    tried = evaluations.filter("first_seen").sort("generation", "index")
    near = pl.col("objective") <= pl.col("objective").min() + NEAR_HOURS
    runs = tried.with_columns(near=near).filter(algorithm="recommended").group_by("seed")
    took = runs.agg(took=pl.col("near").arg_true().first() + 1).collect()["took"]
    took = took.cast(pl.Float64).fill_null(float("inf"))
    print(
        f"{took.is_finite().sum()} of {took.len()} runs come within {NEAR_HOURS} hours of the best "
        f"layout. The median run takes {took.median()!s} simulations, and the last {took.max()!s}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest")
    parser.add_argument("results")
    parser.add_argument("--buslane", help=argparse.SUPPRESS)  # Earlier releases took it.
    parser.add_argument("--seeds", type=int, default=10, help="how many of the seeds to use")
    args = parser.parse_args()

    seeds = buslane.load(args.results)["solutions"].collect()["seed"].unique().sort()
    rest = seeds[args.seeds :].to_list()
    changes = {"exclude": [{"algorithm": list(PEERS), "seed": rest}]} if rest else {}
    tables = buslane.run(args.manifest, args.results, set=changes, optimisers=PEERS)
    runs = tables["solutions"].filter(~pl.col("seed").is_in(rest)).collect()
    hours = {
        name: runs.filter(algorithm=name)["objective"].to_list() for name in ("recommended", *PEERS)
    }

    print(f"{len(hours['recommended'])} seeds, {max(runs['unique_evaluations'])} simulations each")
    print(f"{'hours':14}{'best':>9}{'mean':>9}{'worst':>9}  p against recommended")
    for name, found in hours.items():
        p = mannwhitneyu(found, hours["recommended"]).pvalue
        figures = f"{min(found):9.1f}{sum(found) / len(found):9.1f}{max(found):9.1f}"
        print(f"{name:14}{figures}" + (f"  {p:.1e}" if name in PEERS else ""))
    print_arrivals(tables["evaluations"])
    cells = tables["cells"].filter(algorithm="recommended").collect()
    choosing, simulating = (sum(cells[f"{part}_seconds"]) for part in ("search", "simulation"))
    print(f"Choosing layouts takes {choosing:.1f} s, and simulating them {simulating:.1f} s.")
    if any(sum(hours[name]) <= sum(hours["recommended"]) for name in PEERS):
        raise SystemExit("`recommended` is not ahead of both")
    if choosing >= MOST_OVERHEAD * simulating:
        raise SystemExit(
            f"choosing layouts takes {MOST_OVERHEAD:.0%} of the simulations' time or more; if "
            f"{args.results} held them already, remove it and run this again"
        )


if __name__ == "__main__":
    main()
