"""Compare the optimisers on scenarios of the suite: python benches/suite.py RESULTS MANIFEST...

`coarse_to_fine` is set against its three strongest rivals, which get four times its simulations.
Each manifest's study goes into a folder of RESULTS, for `buslane report` to rank them all.
"""

import functools
import sys
from pathlib import Path
from typing import Any

import buslane
import polars as pl
from peer_optimisers import Gomea, Pymoo

OURS = "coarse_to_fine"
SIMULATIONS = 800
RIVALS = ("pbil", "boa", "pymoo")
CHANGES = {
    "algorithms": {
        OURS: OURS,
        "pbil": "pbil",
        "boa": {"boa": {"parents": "better_half", "prior": 1}},
        "ils": "ils",
        # As versions 1 and 2 mean it: scouting and the surrogate, or screening.
        "recommended": "recommended",
    },
    "stop": {"simulations": SIMULATIONS},
    "stop_by_algorithm": {name: {"simulations": 4 * SIMULATIONS} for name in RIVALS},
}
# On the tuning half's town, pymoo did better with a population of 60 than with 20.
PEERS: dict[str, Any] = {"pymoo": functools.partial(Pymoo, population=60), "gomea package": Gomea}


def compare(manifest: Path, results: Path) -> str:
    tables = buslane.run(manifest, results / manifest.stem, set=CHANGES, optimisers=PEERS)
    none = tables["baselines"].filter(baseline="none").collect()["objective"].item()
    hours = pl.col("objective")
    runs = tables["solutions"].group_by("algorithm").agg(hours.mean(), error=hours.var() / pl.len())
    means = {name: (mean, error) for name, mean, error in runs.collect().rows()}
    (ours, own_error), (best, error) = means[OURS], min(means[name] for name in RIVALS)
    figures = [f"{mean:,.1f}" for mean in (none, *(means[name][0] for name in (OURS, *RIVALS)))]
    gap = f"{(ours - best) / abs(best):+.2%} ± {(own_error + error) ** 0.5 / abs(best):.2%}"
    return " | ".join([manifest.stem, *figures, gap])


def main() -> None:
    print(" | ".join(["scenario", "no lanes", OURS, *RIVALS, "against the best of those"]))
    for manifest in sys.argv[2:]:
        print(compare(Path(manifest), Path(sys.argv[1])), flush=True)


if __name__ == "__main__":
    main()
