"""Run a small study, and read each of its tables with polars and with pandas.

Usage: python tests/python/read_tables.py PATH_TO_BUSLANE
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import pandas
import polars

MANIFEST = """\
networks: {grid3: {grid: {size: 3}}}
demands: {busy: {uniform: {trips_per_hour: 20000}}}
models: {short: {ramp_min: 1, measure_from_min: 4, duration_min: 8}}
algorithms: [ga1, boa, pbil]
seeds: [1, 2]
stop: {generations: 3}
"""
PLAIN_TYPES = {polars.String, polars.Int64, polars.Float64, polars.Boolean}


def read_both_ways(folder: Path) -> polars.DataFrame:
    """Return a table on which the two libraries agree."""
    table = polars.scan_parquet(f"{folder}/*.parquet").collect()
    other = polars.from_pandas(pandas.read_parquet(folder), schema_overrides=table.schema)
    assert table.equals(other), folder
    assert set(table.dtypes) <= PLAIN_TYPES, folder
    return table


def main(buslane: str) -> None:
    """Fail unless every table opens, and the best evaluations are the solutions."""
    with tempfile.TemporaryDirectory() as scratch:
        manifest, out = Path(scratch, "toy.yaml"), Path(scratch, "my results")
        manifest.write_text(MANIFEST)
        subprocess.run([buslane, "run", manifest, "--out", out], check=True)
        tables = {path.name: read_both_ways(path) for path in sorted(out.glob("[a-z]*"))}
    for name, table in tables.items():
        print(f"{name}: {table.height} rows, {table.width} columns")
    best = tables["evaluations"].group_by("cell_id").agg(polars.col("objective").min())
    solutions = tables["solutions"].select("cell_id", "objective")
    assert solutions.height == 6
    assert best.sort("cell_id").equals(solutions.sort("cell_id"))


if __name__ == "__main__":
    main(sys.argv[1])
