import functools
import random
import signal
import subprocess
import sys
from pathlib import Path

import buslane
import numpy as np
import polars as pl
import pytest
from buslane._fingerprint import version

ALONE = {"algorithms": [], "stop": {"simulations": 60}}


class Climber:
    """Flips random lanes of the best layout. It draws from both global generators, unseeded."""

    def __init__(self, space, seed, batch=5):
        self.space, self.batch = space, batch
        self.best, self.hours = np.zeros(space.bits, bool), float("inf")

    def ask(self):
        flips = np.random.random((self.batch, self.space.bits)) < random.uniform(0.1, 0.5)
        self.asked = [one for one in self.best ^ flips if self.space.admits(one)] or [self.best]
        return self.asked

    def tell(self, objectives):
        if min(objectives) < self.hours:
            self.best, self.hours = self.asked[np.argmin(objectives)], min(objectives)


def collected(tables):
    return {name: table.collect() for name, table in tables.items() if name != "cells"}


def assert_same(ours, theirs):
    assert set(ours) == set(theirs)
    for name in ours:
        assert ours[name].equals(theirs[name]), name


def test_it_is_told_the_simulators_objectives_and_stopped_logged_and_reported(toy, command):
    told = {}

    class Spy(Climber):
        def tell(self, objectives):
            told.update(
                zip(("".join(map(str, one + 0)) for one in self.asked), objectives, strict=True)
            )
            super().tell(objectives)

    changes = {"budget.lane_km": 1.2, "stop_by_algorithm.<mine>.simulations": 17}
    tables = buslane.run(toy, "out", set=changes, optimisers={"<mine>": Spy})
    assert buslane.Simulator(toy).evaluate(list(told))["objective"].to_list() == list(told.values())
    mine = {
        name: tables[name].filter(algorithm="<mine>").collect()
        for name in ("solutions", "cells", "evaluations")
    }
    assert mine["solutions"]["unique_evaluations"].to_list() == [17, 17]
    assert mine["cells"]["algorithm_kind"].to_list() == ["plugin", "plugin"]
    assert mine["evaluations"]["lane_km"].max() == pytest.approx(1.2)
    assert command("report", "out", "--out", "report").returncode == 0
    assert "&lt;mine&gt;" in Path("report/index.html").read_text()


def test_threads_change_nothing_and_the_callers_random_numbers_are_left_alone(toy):
    def run(threads):
        mine = {"a": Climber, "b": Climber}
        return collected(
            buslane.run(toy, str(threads), set=ALONE, threads=threads, optimisers=mine)
        )

    before = random.getstate()
    one = run(1)
    assert_same(one, run(4))
    assert random.getstate() == before
    first = one["evaluations"].filter(algorithm="a", generation=0).group_by("seed").agg("layout")
    assert first["layout"].n_unique() == 2


KILLED = """
import os, signal, sys
sys.path.insert(0, {tests!r})
import buslane, test_optimisers as tests

turns = iter(range(int(sys.argv[2]), -1, -1))

class Doomed(tests.Climber):
    def tell(self, objectives):
        if next(turns) == 0:
            os.kill(os.getpid(), signal.SIGKILL)
        super().tell(objectives)

changes = tests.ALONE | {{"seeds": [1, 2, 3, 4]}}
buslane.run("toy.yaml", sys.argv[1], set=changes, threads=1, optimisers={{"mine": Doomed}})
"""


def test_a_killed_study_resumes_to_the_tables_of_an_unbroken_one(toy):
    Path("study.py").write_text(KILLED.format(tests=str(Path(__file__).parent)))

    def run(out, turns):
        return subprocess.run([sys.executable, "study.py", out, str(turns)]).returncode

    assert run("whole", 10**6) == 0
    assert [run("broken", turns) for turns in (3, 40)] == [-signal.SIGKILL] * 2
    assert 0 < len(list(Path("broken/cells").iterdir())) < 4
    assert run("broken", 10**6) == 0
    assert_same(collected(buslane.load("broken")), collected(buslane.load("whole")))


def test_an_exception_fails_its_own_cell_with_the_traceback(toy):
    class Fragile(Climber):
        def __init__(self, space, seed):
            super().__init__(space, seed)
            self.seed = seed

        def tell(self, objectives):
            self.step = 1 / (self.seed - 2)

    with pytest.raises(buslane.Error, match="1 cell failed") as caught:
        buslane.run(toy, "out", optimisers={"fragile": Fragile})
    for part in (
        "Traceback",
        "test_optimisers.py",
        "in tell",
        "1 / (self.seed - 2)",
        "ZeroDivisionError",
    ):
        assert part in str(caught.value)
    with pytest.warns(UserWarning, match="1 cell of 6"):
        finished = buslane.load("out")["solutions"].collect()
    assert finished.filter(algorithm="fragile")["seed"].to_list() == [1]


class Fixed:
    def __init__(self, answer, space, seed):
        self.ask, self.tell = (lambda: answer), (lambda objectives: None)


@pytest.mark.parametrize(
    ("factory", "message"),
    [
        (functools.partial(Fixed, ["01"]), r"ask\(\)\[0\]: the layout has 2 characters"),
        (functools.partial(Fixed, [[0.5] * 8]), r"ask\(\)\[0\]\[0\]: 0.5 is neither 0 nor 1"),
        (functools.partial(Fixed, None), r"ask\(\): None is not a layout"),
        (functools.partial(Fixed, ["all"]), "11111111, which is over the budget"),
        (functools.partial(Fixed, []), "proposed nothing"),
        (lambda space, seed: 7, "gave 7, which has no `ask`"),
        (lambda: None, "takes 0 positional arguments but 2 were given"),
        (lambda space, seed: sys.exit(3), "SystemExit: 3"),
    ],
)
def test_a_broken_optimiser_is_told_what_is_wrong(toy, factory, message):
    with pytest.raises(buslane.Error, match=message):
        buslane.run(toy, "out", set=ALONE | {"budget.lane_km": 1}, optimisers={"mine": factory})


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ([Climber], "is not a mapping"),
        ({"mine": 3}, "cannot be called"),
        ({3: Climber}, "is not a string"),
        ({"pbil": Climber}, "has an algorithm with this label"),
    ],
)
def test_bad_optimisers_are_refused_before_anything_is_written(toy, given, message):
    with pytest.raises(buslane.InputError, match=message):
        buslane.run(toy, "out", optimisers=given)
    assert not Path("out").exists()


def test_other_settings_run_the_cells_again_and_the_same_do_not(toy):
    def run(batch):
        mine = {"mine": functools.partial(Climber, batch=batch)}
        tables = buslane.run(toy, "out", set=ALONE, optimisers=mine)
        first = tables["evaluations"].filter(generation=0, seed=1).select(pl.len()).collect()
        return first.item(), tables["cells"].collect()["started_at"].to_list()

    first = run(3)
    assert first[0] == 3 and run(3) == first and run(4)[0] == 4


def test_the_version_follows_the_code_that_a_factory_uses_unless_it_is_stated():
    def of(source):
        names = {"__name__": "typed"}
        exec(source, names)
        return version(names["make"])

    source = (
        "RATE = 1\nlog = []\n"
        "class Base:\n  size = 2\n  def ask(self): return log.append(RATE + 3)\n"
        "class Mine(Base):\n  def __init__(self): super().__init__()\n"
        "def make(space, seed, batch=4): return Mine()"
    )
    assert of(source) == of(source.replace("log = []", "log = [1]"))
    edited = [source.replace(digit, "9") for digit in "1234"]
    assert len({of(one) for one in [source, *edited]}) == 5
    assert {of(one + "\nmake.version = 7") for one in edited} == {"7"}
