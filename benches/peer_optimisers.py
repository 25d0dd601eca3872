"""pymoo's genetic algorithm and the gomea package, as optimisers for `buslane.run`.

Neither knows of a budget. They get the repair that buslane's own algorithms use.
"""

import os
import subprocess
import sys
from typing import Any

import buslane
import gomea
import numpy as np
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.core.evaluator import Evaluator
from pymoo.core.problem import Problem
from pymoo.core.repair import Repair
from pymoo.core.termination import NoTermination
from pymoo.operators.crossover.ux import UniformCrossover
from pymoo.operators.mutation.bitflip import BitflipMutation
from pymoo.operators.sampling.rnd import BinaryRandomSampling
from pymoo.problems.static import StaticProblem

# gomea starts larger populations without end, so it needs a limit of its own.
MOST_GOMEA_EVALUATIONS = 1_000_000


def within_budget(space: buslane.Space, layout: Any, random: np.random.Generator) -> Any:
    """In random order, the layout's lanes stay while they fit."""
    if space.admits(layout):
        return layout
    kept = np.zeros(space.bits, dtype=bool)
    for lane in random.permutation(np.flatnonzero(layout)):
        kept[lane] = True
        kept[lane] = space.admits(kept)
    return kept


class KeepBudget(Repair):  # type: ignore[misc]
    def __init__(self, space: buslane.Space, seed: int) -> None:
        super().__init__()
        random = np.random.default_rng([seed, 1])
        # pymoo copies its operators, and a function stays one.
        self.keep: Any = lambda layout: within_budget(space, layout, random)

    def _do(self, _problem: Problem, layouts: Any, **_: Any) -> Any:
        return np.array([self.keep(layout) for layout in layouts])


class Pymoo:
    """Uniform crossover and bit-flip mutation, with duplicates left out."""

    def __init__(self, space: buslane.Space, seed: int, population: int = 20) -> None:
        self.problem = Problem(n_var=space.bits, n_obj=1, xl=0, xu=1, vtype=bool)
        self.ga = GA(
            pop_size=population,
            sampling=BinaryRandomSampling(),
            crossover=UniformCrossover(),
            mutation=BitflipMutation(),
            repair=KeepBudget(space, seed),
        )
        self.ga.setup(self.problem, termination=NoTermination(), seed=seed)

    def ask(self) -> Any:
        self.offspring = self.ga.ask()
        return [] if self.offspring is None else self.offspring.get("X")

    def tell(self, objectives: list[float]) -> None:
        known = StaticProblem(self.problem, F=np.array(objectives)[:, None])
        Evaluator().eval(known, self.offspring)
        self.ga.tell(infills=self.offspring)


class Gomea:
    """Its linkage tree and its own scheme of populations, which has no parameter to set.

    The package runs its own loop, and has one random generator for the whole process. So each cell
    starts this file as a program, which prints a layout and then reads its objective.
    """

    def __init__(self, space: buslane.Space, seed: int) -> None:
        self.space, self.random = space, np.random.default_rng(seed)
        self.known: dict[str, float] = {}
        command = [sys.executable, __file__, str(space.bits), str(seed)]
        pipe = subprocess.PIPE
        self.process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True)

    def ask(self) -> Any:
        for line in self.process.stdout:
            self.wanted = line
            if self.wanted not in self.known:
                layout = np.array([bit == "1" for bit in self.wanted.strip()])
                return [within_budget(self.space, layout, self.random)]
            self.tell([self.known[self.wanted]])
        if self.process.wait() != 0:
            raise RuntimeError(f"gomea ended with the status {self.process.returncode}")
        return []

    def tell(self, objectives: list[float]) -> None:
        self.known[self.wanted] = objectives[0]
        print(objectives[0], file=self.process.stdin, flush=True)

    def __del__(self) -> None:
        self.process.kill()
        self.process.communicate()


def run_gomea(bits: int, seed: int) -> None:
    class Fitness(gomea.fitness.BBOFitnessFunctionDiscrete):  # type: ignore[misc]
        def objective_function(self, _index: int, variables: Any) -> float:
            print("".join("1" if bit else "0" for bit in variables), flush=True)
            objective = sys.stdin.readline()
            if not objective:
                os._exit(0)
            return -float(objective)  # The package maximises.

    # The package keeps no reference to these two, so they must outlive the run here.
    fitness, linkage = Fitness(bits), gomea.linkage.LinkageTree()
    gomea.DiscreteGOMEA(
        fitness=fitness,
        linkage_model=linkage,
        max_number_of_evaluations=MOST_GOMEA_EVALUATIONS,
        random_seed=seed,
    ).run()


if __name__ == "__main__":
    run_gomea(int(sys.argv[1]), int(sys.argv[2]))
