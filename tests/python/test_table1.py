"""Holds the report's Table 1 to the one that examples/02_paper_table_1.py computes with polars.

Usage: python tests/python/test_table1.py BUSLANE [RESULTS]

Without RESULTS, a folder with one enumeration, it enumerates a small grid first.
"""

import csv
import math
import subprocess
import sys
import tempfile
from pathlib import Path

EXAMPLE = Path(__file__).resolve().parents[2] / "examples" / "02_paper_table_1.py"
MANIFEST = """
version: 1
name: small
networks: {grid: {grid: {size: 3}}}
demands: {busy: {uniform: {trips_per_hour: 15000}}}
algorithms: [exhaustive]
seeds: [1]
"""


def output(*command: str | Path) -> str:
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout


def compare(buslane: str, results: Path, scratch: Path) -> None:
    output(buslane, "report", results, "--out", scratch / "report")
    table = scratch / "report" / "table-1-lane-effects.csv"
    reported = list(csv.DictReader(table.read_text("utf-8").splitlines()))
    example = output(sys.executable, EXAMPLE, results)
    computed = list(csv.DictReader(example.splitlines()))
    assert len(computed) == len(reported) > 0
    for ours, theirs in zip(reported, computed, strict=True):
        for column, value in theirs.items():
            agree = math.isclose(float(ours[column]), float(value), rel_tol=1e-8, abs_tol=1e-9)
            assert agree, f"lane {ours['lane']}, {column}: {ours[column]}, {value}"
    print(f"Table 1 agrees with the Python example for all {len(reported)} lanes.")


def main() -> None:
    buslane, *given = sys.argv[1:]
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        results = Path(given[0]) if given else scratch / "results"
        if not given:
            manifest = scratch / "small.yaml"
            manifest.write_text(MANIFEST)
            output(buslane, "run", manifest, "--out", results)
        compare(buslane, results, scratch)


if __name__ == "__main__":
    main()
