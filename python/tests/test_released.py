"""Every Python name that a release offered is still there. Only ever add to these lists."""

import inspect
import operator

import buslane
import pytest

# The parameters that may be given by position, and those that are keywords.
FUNCTIONS = {
    "Simulator": ("manifest", "set network demand model"),
    "Simulator.evaluate": ("self layouts", "threads progress"),
    "Simulator.drain": ("self layout", ""),
    "run": ("manifest out", "set threads progress"),
    "load": ("folder", ""),
}
OPTIONAL = {"out", "set", "network", "demand", "model", "threads", "progress"}
EVALUATION = (
    "layout objective total_hours car_hours bus_hours car_trips bus_trips mean_car_minutes "
    "mean_bus_minutes bus_share gridlocked walk_hours wait_hours stranded_hours lane_km "
    "within_budget trips_simulated trips_within_zone trips_no_path"
)
TABLES = (
    "cells solutions evaluations generations linkage worth validation lines baselines "
    "candidates links plan simulations"
)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_released_call_still_binds(name):
    positional, keywords = (words.split() for words in FUNCTIONS[name])
    signature = inspect.signature(operator.attrgetter(name)(buslane))
    bound = signature.bind(*positional, **{word: word for word in keywords})
    assert bound.arguments == {word: word for word in positional + keywords}
    signature.bind(**{word: word for word in positional if word not in OPTIONAL})


def test_released_names_and_exceptions():
    assert {"Error", "InputError", "Simulator", "load", "run"} <= set(buslane.__all__)
    assert isinstance(buslane.__version__, str)
    assert issubclass(buslane.InputError, buslane.Error)
    assert issubclass(buslane.InputError, ValueError)


def test_released_columns_and_tables(toy):
    simulator = buslane.Simulator(toy)
    candidates = {"position", "candidate", "street", "length_m", "geometry"}
    assert candidates <= set(simulator.candidates.columns)
    assert set(EVALUATION.split()) <= set(simulator.evaluate("none").columns)
    assert {*EVALUATION.split(), "emptied_at_min", "people_left"} <= set(simulator.drain("none"))
    assert set(TABLES.split()) <= set(buslane.run(toy, "results"))
