import shutil
import subprocess
import sys
from pathlib import Path

import buslane
import polars as pl
import pytest


def test_a_run_writes_the_commands_tables_and_a_second_one_rewrites_nothing(toy, command):
    shares = []
    ours = buslane.run(toy, "ours", progress=shares.append)
    assert shares == sorted(shares) and shares[-1] == 1
    assert command("run", toy, "--out", "theirs").returncode == 0
    theirs = buslane.load("theirs")
    assert set(ours) == {path.name for path in Path("theirs").glob("[a-z]*")}
    for name in set(ours) - {"cells"}:
        assert isinstance(ours[name], pl.LazyFrame)
        assert ours[name].collect().equals(theirs[name].collect()), name
    cells = ours["cells"].collect()
    assert cells["seed"].to_list() == [1, 2, 1, 2]
    assert buslane.run(toy, "ours")["cells"].collect().equals(cells)
    assert ours["candidates"].collect().drop("network").equals(buslane.Simulator(toy).candidates)


def test_the_default_folder_and_changes_are_the_commands(toy, monkeypatch):
    tables = buslane.run(toy, set={"name": "007", "seeds": range(3, 4)})
    assert Path("data/results/007/plan").is_dir()
    monkeypatch.chdir("/")
    assert tables["solutions"].collect()["seed"].to_list() == [3, 3]


def test_a_damaged_cell_is_left_out_then_run_again(toy):
    whole = buslane.run(toy, "out")["solutions"].collect()
    file = Path(f"out/evaluations/{whole['cell_id'][0]}.parquet")
    data = bytearray(file.read_bytes())
    data[40] ^= 1
    file.write_bytes(data)
    with pytest.warns(UserWarning) as caught:
        assert buslane.load("out")["solutions"].collect().equals(whole[1:])
    assert file.name in str(caught[0].message) and "1 cell of 4" in str(caught[1].message)
    with pytest.warns(UserWarning, match="made anew"):
        assert buslane.run(toy, "out")["solutions"].collect().equals(whole)


def test_a_released_folder_opens_alone_and_with_new_cells(root, toy):
    shutil.copytree(root / "tests/fixtures/released", "old")
    assert buslane.load("old/results")["solutions"].collect().height == 2
    tables = buslane.run("old/study.yaml", "old/results", set={"seeds": [1, 3, 2]})
    tables = {name: table.collect() for name, table in tables.items()}
    assert tables["cells"]["seed"].to_list() == [1, 3, 2]


def test_a_folder_with_no_results_is_refused(toy):
    with pytest.raises(buslane.InputError, match="not a results folder"):
        buslane.load(".")


def test_the_installed_command_runs_a_study_and_its_report(toy, script, command):
    for words in (["run", toy], ["report", "data/results/toy"]):
        subprocess.run([script, *words], check=True)
    assert command("report", "data/results/toy", "--out", "theirs").returncode == 0
    assert Path("reports/toy/index.html").read_bytes() == Path("theirs/index.html").read_bytes()
    assert subprocess.run([script, "run", "absent.yaml"]).returncode == 2
    assert command("--version").stdout == f"buslane {buslane.__version__}\n"


def test_slurm_jobs_start_buslane_as_it_was_started(toy, script):
    for program in ([str(script)], [sys.executable, "-m", "buslane"]):
        jobs = subprocess.check_output([*program, "submit", toy, "--dry-run"], text=True)
        assert f"{' '.join(program)} run " in jobs
