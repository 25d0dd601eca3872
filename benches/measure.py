"""What a command costs, and what one evaluation by `buslane` costs."""

import os
import platform
import random
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

PAPER = Path(__file__).parent.parent / "experiments" / "paper-7x7.yaml"
PAPER_CANDIDATES = 48


class Cost(NamedTuple):
    cpu_s: float
    wall_s: float
    peak_mb: float
    output: str


def measure(command: Sequence[object], text: str = "") -> Cost:
    """Runs a command on `text`. The peak memory is never below this script's own."""
    words = [str(word) for word in command]
    with (
        tempfile.TemporaryFile("w+") as source,
        tempfile.TemporaryFile("w+") as output,
        tempfile.TemporaryFile("w+") as errors,
    ):
        source.write(text)
        source.seek(0)
        start = time.perf_counter()
        process = subprocess.Popen(words, stdin=source, stdout=output, stderr=errors)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        output.seek(0)
        errors.seek(0)
        if process.returncode != 0:
            sys.exit(f"{' '.join(words)} failed:\n{errors.read()}")
        peak_mb = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
        return Cost(usage.ru_utime + usage.ru_stime, wall_s, peak_mb, output.read())


def evaluations(
    evaluate: Sequence[object], candidates: int, count: int, seed: int, lane_chance: float = 0.5
) -> Cost:
    """The mean over `count` random layouts, without the start-up and the first evaluation."""
    draw = random.Random(seed)
    layouts = [
        "".join(draw.choices("10", [lane_chance, 1 - lane_chance], k=candidates)) + "\n"
        for _ in range(count + 1)
    ]
    command = [*evaluate, "--layout", "-"]
    first, every = measure(command, layouts[0]), measure(command, "".join(layouts))
    cpu_s, wall_s = every.cpu_s - first.cpu_s, every.wall_s - first.wall_s
    return Cost(cpu_s / count, wall_s / count, every.peak_mb, every.output)


def grid_seconds(buslane: str, seed: int) -> float:
    """The processor time of one evaluation of the paper's 7x7 grid."""
    return evaluations([buslane, "evaluate", PAPER], PAPER_CANDIDATES, 200, seed).cpu_s


def sets(*values: str) -> list[str]:
    return [word for value in values for word in ("--set", value)]


def processor() -> str:
    """Its name, with the family and model that tell virtual machines apart."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    facts = {key.strip(): value.strip() for key, _, value in (x.partition(":") for x in lines)}
    if not {"model name", "cpu family", "model"} <= facts.keys():
        return platform.processor() or platform.machine()
    return f"{facts['model name']} (family {facts['cpu family']}, model {facts['model']})"
