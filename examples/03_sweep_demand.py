"""Find how busy a grid must be before bus lanes pay, by searching it at several demands.

Usage: python 03_sweep_demand.py
"""

from pathlib import Path

import buslane
import polars as pl

MANIFEST = """
version: 1
networks: {grid5: {grid: {size: 5}}}
algorithms: [coarse_to_fine]
seeds: [1]
stop: {simulations: 150}
"""
TRIPS_PER_HOUR = [24_000, 28_000, 32_000, 36_000, 40_000]

manifest = Path("example-03/sweep.yaml")
manifest.parent.mkdir(exist_ok=True)
manifest.write_text(MANIFEST)
# `set` changes the manifest for this run. Each demand has a label, which becomes a column's value.
demands = {str(trips): {"uniform": {"trips_per_hour": trips}} for trips in TRIPS_PER_HOUR}
tables = buslane.run(manifest, "example-03/results", set={"demands": demands})

today = tables["baselines"].filter(baseline="none").select("demand", today="objective")
sweep = (
    tables["solutions"]
    .join(today, on="demand")
    .select(
        trips=pl.col("demand").cast(int),
        today="today",
        saved=1 - pl.col("objective") / pl.col("today"),
        lanes=pl.col("layout").str.count_matches("1"),
    )
    .sort("trips")
)
print("trips an hour  hours with no lanes  best layout saves  lanes of 16")
for trips, hours, saved, lanes in sweep.collect().rows():
    print(f"{trips:13,}{hours:21.0f}{saved:19.1%}{lanes:13}")
