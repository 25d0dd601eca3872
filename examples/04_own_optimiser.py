"""Run an optimiser of your own beside two of buslane's, and plot how each converges.

Usage: python 04_own_optimiser.py
It needs matplotlib.
"""

import random
from pathlib import Path

import buslane
import matplotlib.pyplot as plt
import polars as pl

MANIFEST = """
version: 1
networks: {grid5: {grid: {size: 5}}}
demands: {busy: {uniform: {trips_per_hour: 34000}}}
algorithms: [coarse_to_fine, pbil]
seeds: {from: 1, to: 3}
stop: {simulations: 160}
"""


class Climber:
    """Tries eight random changes of one or two lanes, and keeps the best."""

    def __init__(self, space: buslane.Space, seed: int) -> None:
        self.space, self.random = space, random.Random(seed)
        self.best = [0] * space.bits

    def neighbour(self) -> list[int]:
        lanes = self.random.choices(range(self.space.bits), k=2)
        return [bit ^ (lane in lanes) for lane, bit in enumerate(self.best)]

    def ask(self) -> list[list[int]]:
        # `admits` refuses a layout over the budget. A layout that was tried before is free.
        tries = [self.neighbour() for _ in range(8)]
        self.asked = [self.best, *filter(self.space.admits, tries)]
        return self.asked

    def tell(self, objectives: list[float]) -> None:
        self.best = self.asked[objectives.index(min(objectives))]


manifest = Path("example-04/contest.yaml")
manifest.parent.mkdir(exist_ok=True)
manifest.write_text(MANIFEST)
tables = buslane.run(manifest, "example-04/results", optimisers={"climber": Climber})

means = tables["solutions"].group_by("algorithm").agg(pl.col("objective").mean())
for algorithm, hours in means.sort("objective", "algorithm").collect().rows():
    print(f"{algorithm:15}{hours:7.1f} hours")

figure, axes = plt.subplots(layout="constrained")
for (algorithm,), runs in tables["generations"].collect().group_by("algorithm"):
    axes.plot(runs["unique_evaluations"], runs["best_so_far"], ".", label=algorithm)
axes.set(xlabel="layouts simulated", ylabel="person-hours of the best layout so far")
axes.legend()
figure.savefig("example-04/convergence.png")
print("The plot is example-04/convergence.png.")
print(f"The report is {buslane.report('example-04/results', 'example-04/report')}.")
