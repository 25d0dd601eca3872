"""Do lanes' effects depend on how the zones are drawn? python benches/zoning.py BUSLANE FOLDER

FOLDER holds Porto Alegre's files, as for city.py. The city is imported with three numbers of zones
and the same trips and bus share. Each of its busiest corridors is then simulated alone.
"""

import itertools
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import polars as pl
from sources import porto_alegre

ZONES = (48, 44, 40)
CORRIDORS = 110


def buslane(*args: object, layouts: str | None = None) -> str:
    command = [sys.argv[1], *map(str, args)]
    done = subprocess.run(command, input=layouts, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return done.stdout


def hours_saved(city: Path) -> list[float]:
    """By each corridor alone."""
    alone = ("0" * bit + "1" + "0" * (CORRIDORS - bit - 1) for bit in range(CORRIDORS))
    layouts = "\n".join(["none", *alone])
    whole_network = ("--set=robust=null", "--set=models.default.objective=user_benefit")
    options = ("--layout=-", "--json", *whole_network)
    answers = buslane("evaluate", city / "experiment.yaml", *options, layouts=layouts)
    none, *others = (json.loads(line)["objective"] for line in answers.splitlines())
    return [none - objective for objective in others]


def same_demand(city: Path) -> list[str]:
    """The options that give another import this one's trips and bus share."""
    manifest = (city / "experiment.yaml").read_text()
    trips, share = re.findall(r"(?:trips_per_hour: |a bus share of )([\d.]+)", manifest)
    return [f"--trips-per-hour={trips}", f"--bus-share={share}"]


def main() -> None:
    files = porto_alegre(Path(sys.argv[2]))
    effects = {}
    demand: list[str] = []
    with tempfile.TemporaryDirectory() as scratch:
        for zones in ZONES:
            city = Path(scratch) / str(zones)
            sizes = (
                f"--zone-count={zones}",
                f"--max-candidates={CORRIDORS}",
                "--treatment=convert",
            )
            buslane("import", *files, *sizes, *demand, "--out", city)
            demand = demand or same_demand(city)
            effects[str(zones)] = hours_saved(city)
    frame = pl.DataFrame(effects)
    print(f"{CORRIDORS} corridors of Porto Alegre, with {' '.join(demand)}")
    for one, other in itertools.combinations(effects, 2):
        rank = frame.select(pl.corr(one, other, method="spearman")).item()
        print(f"{one} and {other} zones: Spearman's coefficient of their effects is {rank:.2f}")


if __name__ == "__main__":
    main()
