"""Compare `recommended` with pymoo's GA and the gomea package, at equal simulations.

Both outside optimisers drive the simulator through the `buslane` package.
The manifest must hold one scenario and no lane budget. RESULTS is what `buslane run`
made of it, and gives the seeds, the number of simulations and `recommended`'s answers.
"""

import argparse
import contextlib
from collections.abc import Callable, Iterable
from typing import Any

import buslane
import gomea
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.optimize import minimize
from pymoo.problems.functional import FunctionalProblem
from scipy.stats import mannwhitneyu


class Spent(Exception):
    """The simulations are used up."""


class Objective:
    """Hours for a layout. As in `buslane run`, only distinct layouts count."""

    def __init__(self, simulator: buslane.Simulator, simulations: int) -> None:
        self.simulator, self.simulations = simulator, simulations
        self.seen: dict[str, float] = {}

    def __call__(self, bits: Iterable[int]) -> float:
        layout = "".join("1" if bit else "0" for bit in bits)
        if layout not in self.seen:
            self.seen[layout] = self.simulator.evaluate(layout)["objective"].item()
            if len(self.seen) == self.simulations:
                raise Spent
        return self.seen[layout]


def pymoo_ga(objective: Objective, bits: int, seed: int) -> None:
    ga = GA(
        pop_size=20,
        sampling=BinaryRandomSampling(),
        crossover=UniformCrossover(),
        mutation=BitflipMutation(),
    )
    problem = FunctionalProblem(bits, [objective], xl=0, xu=1, vtype=bool)
    minimize(problem, ga, ("n_eval", 100 * objective.simulations), seed=seed)


def gomea_package(objective: Objective, bits: int, seed: int) -> None:
    class Fitness(gomea.fitness.BBOFitnessFunctionDiscrete):  # type: ignore[misc]
        def objective_function(self, _index: int, variables: Any) -> float:
            return -objective(variables)  # The package maximises.

    # The package keeps no reference to these two, so they must outlive the run here.
    fitness, linkage = Fitness(bits), gomea.linkage.LinkageTree()
    gomea.DiscreteGOMEA(
        fitness=fitness,
        linkage_model=linkage,
        max_number_of_evaluations=100 * objective.simulations,
        random_seed=seed,
    ).run()


PEERS: dict[str, Callable[[Objective, int, int], None]] = {
    "pymoo GA": pymoo_ga,
    "gomea package": gomea_package,
}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("manifest")
    parser.add_argument("results")
    parser.add_argument("--buslane", help=argparse.SUPPRESS)  # Earlier releases took it.
    parser.add_argument("--seeds", type=int, default=10, help="how many of the seeds to use")
    args = parser.parse_args()

    solutions = buslane.load(args.results)["solutions"].collect()
    ours = solutions.filter(algorithm="recommended").sort("seed").head(args.seeds)
    hours = {"recommended": ours["objective"].to_list()}
    simulator = buslane.Simulator(args.manifest)
    for name, search in PEERS.items():
        for run in ours.iter_rows(named=True):
            objective = Objective(simulator, run["unique_evaluations"])
            with contextlib.suppress(Spent):
                search(objective, len(run["layout"]), run["seed"])
            hours.setdefault(name, []).append(min(objective.seen.values()))

    print(f"{len(ours)} seeds, {max(ours['unique_evaluations'])} simulations each")
    print(f"{'hours':14}{'best':>9}{'mean':>9}{'worst':>9}  p against recommended")
    for name, runs in hours.items():
        p = mannwhitneyu(runs, hours["recommended"]).pvalue
        figures = f"{min(runs):9.1f}{sum(runs) / len(runs):9.1f}{max(runs):9.1f}"
        print(f"{name:14}{figures}" + (f"  {p:.1e}" if name in PEERS else ""))
    if any(sum(hours[name]) <= sum(hours["recommended"]) for name in PEERS):
        raise SystemExit("`recommended` is not ahead of both")


if __name__ == "__main__":
    main()
