"""Prints Table 1 as CSV from a folder with one enumeration: python table1.py DIR."""

import sys

import polars as pl

folder = sys.argv[1]
cells = pl.read_parquet(f"{folder}/cells/*.parquet")
cell = cells.filter(algorithm_kind="exhaustive")["cell_id"][0]
layouts = pl.read_parquet(f"{folder}/evaluations/{cell}.parquet")

print("lane,min,mean,max,sd,skew")
for position in range(len(layouts["layout"][0])):
    layout = pl.col("layout").str
    rows = layouts.select(
        "total_hours",
        lane=layout.slice(position, 1),
        others=layout.slice(0, position) + layout.slice(position + 1),
    )
    pairs = rows.filter(lane="0").join(rows.filter(lane="1"), on="others")
    change = 100 * (pairs["total_hours_right"] / pairs["total_hours"] - 1)
    summary = change.min(), change.mean(), change.max(), change.std(), change.skew()
    print(position + 1, *summary, sep=",")
