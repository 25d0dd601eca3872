"""Estimates Table 1's first route under each reading: python experiments/sample_table1.py BUSLANE

An enumeration for every reading would take an hour, so this samples the other lanes.
"""

import json
import random
import statistics
import subprocess
import sys
from pathlib import Path

import yaml

HERE = Path(__file__).parent
SAMPLES = 60
LANES = 4


def effects(buslane: str, model: object) -> list[list[float]]:
    """For each lane, the percentage change in total hours from adding it to each sample."""
    draw = random.Random(1)
    samples = [f"{draw.getrandbits(16):016b}" for _ in range(SAMPLES)]
    pairs = [
        [
            (rest[:lane] + "0" + rest[lane + 1 :], rest[:lane] + "1" + rest[lane + 1 :])
            for rest in samples
        ]
        for lane in range(LANES)
    ]
    layouts = sorted({layout for lane in pairs for pair in lane for layout in pair})
    command = [buslane, "evaluate", str(HERE / "paper-5x5.yaml"), "--layout", "-", "--json"]
    command += ["--set", f"models={json.dumps({'reading': model})}"]
    answers = subprocess.check_output(command, input="\n".join(layouts), text=True)
    hours = {row["layout"]: row["total_hours"] for row in map(json.loads, answers.splitlines())}
    return [[100 * (hours[on] / hours[off] - 1) for off, on in lane] for lane in pairs]


if __name__ == "__main__":
    for name, model in yaml.safe_load((HERE / "readings.yaml").read_text())["models"].items():
        cells = (
            f"{statistics.mean(lane):6.2f} ± {statistics.stdev(lane):4.2f}"
            for lane in effects(sys.argv[1], model)
        )
        print(f"{name:<26}", *cells)
