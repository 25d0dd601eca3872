"""Compute Table 1 of Bayrak and Guler (2023) from the Parquet files, and print it as CSV.

The table says by how many percent one more lane changes the total travel time, over all layouts
of the other lanes. It needs a study that has simulated every layout.

Usage: python 02_paper_table_1.py [RESULTS]

Without RESULTS, it simulates the 256 layouts of a 3x3 grid. The paper's 5x5 grid has 65,536, and
`make paper` leaves them in data/results/paper-5x5.
"""

import sys
from pathlib import Path

import buslane
import polars as pl

MANIFEST = """
version: 1
networks: {grid3: {grid: {size: 3}}}
demands: {busy: {uniform: {trips_per_hour: 15000}}}
algorithms: [exhaustive]
seeds: [1]
"""

if len(sys.argv) > 1:
    tables = buslane.load(sys.argv[1])
else:
    manifest = Path("example-02/grid3.yaml")
    manifest.parent.mkdir(exist_ok=True)
    manifest.write_text(MANIFEST)
    tables = buslane.run(manifest, "example-02/results")

cell = tables["cells"].filter(algorithm_kind="exhaustive").collect()["cell_id"][0]
layouts = tables["evaluations"].filter(cell_id=cell).collect()

print("lane,min,mean,max,sd,skew")
for position in range(len(layouts["layout"][0])):
    # A layout is a string of 0 and 1. Pair the layouts that differ only at this position.
    layout = pl.col("layout").str
    rows = layouts.select(
        "total_hours",
        lane=layout.slice(position, 1),
        others=layout.slice(0, position) + layout.slice(position + 1),
    )
    pairs = rows.filter(lane="0").join(rows.filter(lane="1"), on="others")
    change = 100 * (pl.col("total_hours_right") / pl.col("total_hours") - 1)
    summary = pairs.select(
        min=change.min(), mean=change.mean(), max=change.max(), sd=change.std(), skew=change.skew()
    )
    print(position + 1, *summary.row(0), sep=",")
