import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
TOY = """\
name: toy
networks: {grid3: {grid: {size: 3, headway_min: 2}}}
demands: {busy: {uniform: {trips_per_hour: 40000}}}
models: {short: {ramp_min: 1, measure_from_min: 4, duration_min: 8}}
algorithms: [{ga1: {population: 12}}, {pbil: {population: 8}}]
seeds: [1, 2]
stop: {generations: 3}
"""


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """A small manifest, alone in the working folder, whose name a glob would misread."""
    folder = tmp_path / "bus [lane] é*"
    folder.mkdir()
    monkeypatch.chdir(folder)
    Path("toy.yaml").write_text(TOY)
    return "toy.yaml"


@pytest.fixture
def script():
    """The command that the package installed."""
    return Path(sys.executable).with_name("buslane")


@pytest.fixture
def command():
    """Runs the command that `make test` built."""

    def run(*arguments, stdin=None):
        words = [ROOT / "target/debug/buslane", *arguments]
        return subprocess.run(words, input=stdin, capture_output=True, text=True)

    return run
