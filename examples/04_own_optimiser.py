"""From a manifest to a plot: the hours that each algorithm has saved, generation by generation.

Usage: python docs/convergence.py MANIFEST RESULTS PLOT.png
The manifest should hold one network, demand and model.
"""

import sys

import buslane
import matplotlib.pyplot as plt
import polars as pl


def savings(manifest: str, results: str) -> pl.DataFrame:
    today = buslane.Simulator(manifest).evaluate("none")["objective"].item()
    generations = buslane.run(manifest, results)["generations"]
    return (
        generations.with_columns(saved_hours=today - pl.col("best_so_far"))
        .select("algorithm", "seed", "unique_evaluations", "saved_hours")
        .collect()
    )


def plot(runs: pl.DataFrame, file: str) -> None:
    figure, axes = plt.subplots(layout="constrained")
    for (algorithm,), seeds in runs.group_by("algorithm", maintain_order=True):
        axes.plot(seeds["unique_evaluations"], seeds["saved_hours"], ".", label=algorithm)
    axes.set(xlabel="layouts simulated", ylabel="person-hours saved by the best so far")
    axes.legend()
    figure.savefig(file)


if __name__ == "__main__":
    manifest, results, file = sys.argv[1:]
    plot(savings(manifest, results), file)
