"""What the examples leave behind. tests/tutorials.py checks what they print."""

import runpy
from pathlib import Path

import polars as pl


def test_example_4_plots_each_algorithm_down_to_its_best_layout(root, toy):
    example = runpy.run_path(str(root / "examples/04_own_optimiser.py"))
    assert Path("example-04/convergence.png").read_bytes().startswith(b"\x89PNG")
    plotted = {line.get_label(): min(line.get_ydata()) for line in example["axes"].lines}
    best = example["tables"]["solutions"].group_by("algorithm").agg(pl.col("objective").min())
    assert plotted == dict(best.collect().rows())
    assert len(plotted) == 3
