import json
import random

import buslane
import numpy as np
import pandas as pd
import polars as pl
import pytest


@pytest.mark.parametrize("robust", [None, {"draws": 2}])
def test_the_numbers_are_the_commands_to_the_bit(root, command, robust):
    town = root / "data/town/experiment.yaml"
    simulator = buslane.Simulator(town, set={"robust": robust})
    bits, draw = len(simulator.candidates), random.Random(1)
    layouts = ["none", "all"] + ["".join(draw.choices("0001", k=bits)) for _ in range(10)]
    evaluate = ["evaluate", town, "--json", f"--set=robust={json.dumps(robust)}", "--layout"]
    lines = command(*evaluate, "-", stdin="\n".join(layouts)).stdout.splitlines()
    assert simulator.evaluate(layouts).to_dicts() == [json.loads(line) for line in lines]
    assert simulator.drain("all") == json.loads(command(*evaluate, "all").stdout)


def test_every_form_of_a_batch_gives_the_same_frame(toy):
    simulator = buslane.Simulator(toy)
    texts = ["00100110", "10000001", "00100110"]
    rows = [[int(bit) for bit in text] for text in texts]
    expected = simulator.evaluate(texts, threads=1)
    assert expected["layout"].to_list() == texts
    for batch in [
        iter(texts),
        np.array(texts),
        pl.Series(texts),
        pd.Series(texts),
        rows,
        [np.array(row) for row in rows],
        *(np.array(rows, dtype=kind) for kind in (bool, np.uint8, float)),
        np.asfortranarray(rows),
        pl.DataFrame(rows, orient="row"),
        pd.DataFrame(rows),
    ]:
        assert simulator.evaluate(batch).equals(expected)
    assert simulator.evaluate(texts[0]).equals(expected.head(1))
    assert simulator.evaluate([]).schema == expected.schema


@pytest.mark.parametrize(
    ("batch", "message"),
    [
        (["none", "011"], r"layouts\[1\]: the layout has 3 characters, but the network has 8"),
        (["0110011x"], "character 8 of the layout is 'x'"),
        (np.full((1, 8), 0.5), r"layouts\[0\]\[0\]: 0.5 is neither 0 nor 1"),
        (np.full((1, 8), np.nan), "nan is neither"),
        (np.zeros((1, 8, 1)), "is neither"),
        (np.zeros(8), "is not a layout.*\n.*2-D array"),
        ([None], "None is not a layout"),
        (7, "7 is not a layout"),
    ],
)
def test_a_wrong_layout_is_named(toy, batch, message):
    with pytest.raises(buslane.InputError, match=message):
        buslane.Simulator(toy).evaluate(batch)


def test_an_exception_holds_the_commands_message(toy, command):
    with pytest.raises(ValueError) as caught:
        buslane.Simulator(toy, set={"stop.generation": 3})
    assert isinstance(caught.value, buslane.Error)
    assert command("plan", toy, "--set", "stop.generation=3").stderr == f"error: {caught.value}\n"
    with pytest.raises(buslane.InputError, match="absent.yaml: cannot read it"):
        buslane.Simulator("absent.yaml")
    with pytest.raises(buslane.InputError, match="threads: 0 is out of range"):
        buslane.Simulator(toy).evaluate("all", threads=0)


def test_one_of_several_scenarios_is_chosen_and_its_doubts_are_warnings(root):
    village = root / "tests/fixtures/village/experiment.yaml"
    with pytest.raises(buslane.InputError, match="2 demands to choose from"):
        buslane.Simulator(village)
    with pytest.warns(UserWarning, match="have no path") as caught:
        simulator = buslane.Simulator(village, demand="counted")
    assert caught[0].filename == __file__
    assert simulator.evaluate("none")["trips_no_path"].item() == 50
