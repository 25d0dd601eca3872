"""buslane beside SUMO: python benches/validate.py BUSLANE BOLOGNA WORK OUT

BOLOGNA is that scenario's folder, and the folders ingolstadt and hamburg lie beside it.
docs/data.md says where to get them. SUMO's runs are kept in WORK and used again, so remove that
after changing SUMO. The comparison goes to OUT.
"""

import csv
import hashlib
import json
import os
import statistics
import subprocess
import sys
import xml.etree.ElementTree as ET
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import polars as pl
from microsimulation import BIN, Times, Window, copy, invent, simulate, tool
from surveys import count_a_third, survey

SEEDS = (1, 2, 3)
TOWN = Path(__file__).parent.parent / "data/town/experiment.yaml"
# The study's own demand, and half as much again.
TOWN_TRIPS = (10_000, 15_000)
TOWN_WINDOW = (1800.0, 3600.0)
# The lanes compared are the busiest candidates of this length or more that end at a signal.
LANES = 12
SHORTEST_M = 50
REROUTING = ("--device.rerouting.probability", 1, "--device.rerouting.period", 120)
# Each lane is built alone, from one junction to the next, as in SUMO's own network.
AS_BUILT = ("--corridor-m=0", "--treatment=convert")
AS_STATED = "--set=robust=null"
# Networks that the model has not been developed on, as netgenerate's options.
INVENTED = {
    "Random streets": "--rand --rand.iterations 120 --rand.min-distance 150 "
    "--rand.max-distance 350 --rand.grid --tls.guess --tls.default-type actuated",
    "A spider's web": "--spider --spider.arm-number 7 --spider.circle-number 4 "
    "--spider.space-radius 250 --spider.omit-center -j traffic_light",
}
INVENTED_CARS = 5000
# The random thirds of the links that are counted.
SURVEYS = 12
# Each part of version 3's model, and its value in version 2.
PARTS = {
    "turn_lanes": "obeyed",
    "conflicts": "ignored",
    "random_delay": "ignored",
    "running_speed": "free",
}

BUSLANE, BOLOGNA, WORK, OUT = map(Path, sys.argv[1:5])
POOL = ThreadPoolExecutor(os.cpu_count())


def buslane(*args: object) -> str:
    path = f"{BIN}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        [str(BUSLANE), *map(str, args)],
        capture_output=True,
        text=True,
        check=False,
        env={**os.environ, "PATH": path},
    )
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    return done.stdout


def rows(path: Path) -> list[dict[str, str]]:
    """Without the mark that keeps a spreadsheet from running a name."""
    with path.open(encoding="utf-8") as file:
        read = csv.DictReader(file)
        return [{key: value.removeprefix("'") for key, value in row.items()} for row in read]


def ours(manifest: Path, *args: object) -> Times:
    lines = WORK / "lines.parquet"
    measures = json.loads(
        buslane("evaluate", manifest, "--json", "--lines", lines, AS_STATED, *args)
    )
    often = {
        row["line_id"]: 1 / float(row["headway_min"])
        for row in rows(manifest.with_name("line.csv"))
    }
    runs = pl.read_parquet(lines).select("line", "run_minutes").iter_rows()
    return Times(
        60 * measures["mean_car_minutes"],
        60 * sum(often[line] * run for line, run in runs) / sum(often.values()),
    )


def theirs(folder: Path, window: Window, *more: object) -> list[Times]:
    return list(POOL.map(lambda seed: simulate(folder, seed, window, *more), SEEDS))


def exported(manifest: Path, *args: object) -> Path:
    """In a folder named by its contents, which the runs of another export cannot be in."""
    latest = WORK / "export"
    buslane("export", manifest, "--sumo", latest, *args)
    name = hashlib.sha256((latest / ".buslane-export").read_bytes()).hexdigest()[:16]
    return copy(latest, WORK / "sumo" / name)


@dataclass
class Source:
    """A scenario of SUMO's own."""

    name: str
    folder: Path
    window: Window

    @property
    def manifest(self) -> Path:
        return WORK / self.name / "experiment.yaml"

    def is_there(self) -> bool:
        return any(self.folder.glob("*.sumocfg"))

    def import_it(self) -> None:
        config = next(self.folder.glob("*.sumocfg"))
        buslane("import", "--sumo", config, "--out", self.manifest.parent, "--force", *AS_BUILT)

    def runs(self, *more: object) -> list[Times]:
        return theirs(copy(self.folder, WORK / "sumo" / self.name), self.window, *more)

    def runs_with_lanes(self, edges: list[str]) -> list[Times]:
        name = f"{self.name} with lanes on {' '.join(edges) or 'nothing'}"[:100]
        return theirs(copy(self.folder, WORK / "sumo" / name, set(edges)), self.window, *REROUTING)

    def lanes(self) -> dict[str, list[str]]:
        """SUMO's edges, by candidate."""
        table = {
            name: rows(self.manifest.with_name(f"{name}.csv"))
            for name in ("link", "turn_lane", "candidate")
        }
        signalled = {row["link_id"] for row in table["link"] if row["green_s"]}
        cars: dict[str, float] = defaultdict(float)
        for row in table["turn_lane"]:
            cars[row["from_link_id"]] += float(row["cars_per_hour"])
        net = ET.parse(next(self.folder.glob("*.net.xml")))
        edges = {edge.attrib["id"] for edge in net.iter("edge")}
        long = [row for row in table["candidate"] if float(row["length_m"]) >= SHORTEST_M]
        links = {row["candidate_id"]: row["links"].split() for row in long}
        fitting = [one for one in links if links[one][-1] in signalled]
        busiest = sorted(fitting, key=lambda one: -cars[links[one][-1]])[:LANES]
        return {one: [link for link in links[one] if link in edges] for one in busiest}


@dataclass
class Case:
    """A scenario at one demand, with no new lanes."""

    name: str
    manifest: Path
    changes: list[str]
    sumo: list[Times]
    on_export: list[Times] | None

    def ours(self, *changes: str) -> Times:
        return ours(self.manifest, "--layout=none", *self.changes, *changes)


def source_case(name: str, source: Source, scale: float = 1.0) -> Case:
    changes = [f"--set=demands.matrix.matrix.scale={scale}"]
    export = exported(source.manifest, "--layout=none", *changes)
    on_export = theirs(export, (0.0, source.window[1] - source.window[0]))
    sumo = source.runs(*(("--scale", scale) if scale < 1 else ()))
    return Case(name, source.manifest, changes, sumo, on_export)


def town_case(trips: int) -> Case:
    """Without its invented bus speeds, which SUMO knows nothing of."""
    changes = [
        f"--set=demands.peak.gravity.trips_per_hour={trips}",
        "--set=models.default.fitted_values=ignored",
    ]
    sumo = theirs(exported(TOWN, "--layout=none", *changes), TOWN_WINDOW)
    return Case(f"The town, {trips:,} trips an hour", TOWN, changes, sumo, None)


def mean(runs: Sequence[Times], of: str) -> float:
    return statistics.mean(float(getattr(run, of)) for run in runs)


def change(after: Sequence[Times], before: Sequence[Times], of: str) -> tuple[float, float]:
    """The difference of the means, and twice its standard error."""
    spread = sum(
        statistics.variance(float(getattr(run, of)) for run in runs) / len(runs)
        for runs in (after, before)
    )
    return mean(after, of) - mean(before, of), 2 * spread**0.5


def table(*lines: Sequence[str]) -> str:
    rule = ["---", *["--:"] * (len(lines[0]) - 1)]
    return "\n".join(f"| {' | '.join(line)} |" for line in (lines[0], rule, *lines[1:]))


def trip_times(cases: list[Case], of: str) -> str:
    off = [f"`{key}: {value}`" for key, value in PARTS.items()]
    lines = [["", "SUMO", "SUMO on our export", "buslane", *off, "`version: 2`"]]
    for case in cases:
        target = mean(case.sumo, of)
        found = [
            case.on_export,
            [case.ours()],
            *([case.ours(f"--set=models.default.{key}={value}")] for key, value in PARTS.items()),
            [case.ours("--set=version=2")],
        ]
        cells = (
            f"{mean(runs, of):.0f} ({mean(runs, of) / target - 1:+.0%})" if runs else ""
            for runs in found
        )
        lines.append([case.name, f"{target:.0f}", *cells])
    return f"## Mean seconds of a {of} trip\n\n{table(*lines)}"


def lane_effects(source: Source) -> str:
    models = {"buslane": [], "version 2": ["--set=version=2"]}
    our_none = {name: ours(source.manifest, "--layout=none", *by) for name, by in models.items()}
    their_none = source.runs_with_lanes([])
    effects = []
    for candidate, edges in source.lanes().items():
        their = source.runs_with_lanes(edges)
        our = {name: ours(source.manifest, "--lane", candidate, *by) for name, by in models.items()}
        for of in ("car", "bus"):
            own = {name: mean([our[name]], of) - mean([our_none[name]], of) for name in models}
            other, noise = change(their, their_none, of)
            effects.append({"lane": " ".join(edges), "of": of, "SUMO": other, "noise": noise} | own)
    frame = pl.DataFrame(effects)
    cars, buses = (frame.filter(pl.col("of") == of) for of in ("car", "bus"))
    heads = (f"{of}, {name}" for of in ("cars", "buses") for name in ("SUMO", *models))
    lines = [["lane on", *heads]]
    for pair in zip(cars.iter_rows(named=True), buses.iter_rows(named=True), strict=True):
        lines.append([f"`{pair[0]['lane']}`"])
        for row in pair:
            lines[-1].append(f"{row['SUMO']:+.1f} ± {row['noise']:.1f}")
            lines[-1].extend(f"{row[name]:+.1f}" for name in models)
    clear = cars.filter(pl.col("SUMO") > pl.col("noise"))
    verdicts = []
    for name in models:
        near = (clear[name] / clear["SUMO"]).is_between(0.5, 2).sum()
        ranks = [
            one.select(pl.corr(name, "SUMO", method="spearman")).item() for one in (cars, buses)
        ]
        verdicts.append(
            f"- {name}: within a factor of two for {near} of the {len(clear)} lanes whose cost "
            f"to cars is beyond SUMO's noise. Spearman's coefficient is {ranks[0]:.2f} for cars "
            f"and {ranks[1]:.2f} for buses."
        )
    title = f"## {source.name.title()}: seconds that one lane adds to a mean trip"
    return "\n\n".join([title, table(*lines), "\n".join(verdicts)])


def driver_seconds_lost(manifest: Path, edges: list[str]) -> float:
    """By all cars, local traffic too, for each trip by car."""
    candidates = rows(manifest.with_name("candidate.csv"))
    lanes = [row["candidate_id"] for row in candidates if set(row["links"].split()) & set(edges)]
    before, after = (
        json.loads(buslane("evaluate", manifest, "--json", AS_STATED, *layout))
        for layout in (["--layout=none"], [f"--lane={lane}" for lane in lanes])
    )
    local = [
        one["car_hours"] - one["mean_car_minutes"] * one["car_trips"] / 60
        for one in (before, after)
    ]
    on_trips = 60 * (after["mean_car_minutes"] - before["mean_car_minutes"])
    return float(on_trips + 3600 * (local[1] - local[0]) / before["car_trips"])


def fitted_to_surveys(source: Source) -> str:
    folder = survey(source.folder, WORK / "sumo" / f"{source.name} surveyed", *REROUTING)
    lanes, none = source.lanes().values(), source.runs_with_lanes([])
    theirs = [change(source.runs_with_lanes(edges), none, "car")[0] for edges in lanes]
    ranks = []
    for seed in range(SURVEYS):
        out = WORK / f"{source.name} fitted"
        files = ("--counts", count_a_third(folder, seed), "--bus-speeds", folder / "visits.csv")
        buslane(
            "import", "--sumo", folder / "buses.sumocfg", *files, "--out", out, "--force", *AS_BUILT
        )
        own = [driver_seconds_lost(out / "experiment.yaml", edges) for edges in lanes]
        effects = pl.DataFrame({"ours": own, "SUMO": theirs})
        ranks.append(effects.select(pl.corr("ours", "SUMO", method="spearman")).item())
    return (
        f"## {source.name.title()}, fitted to observations of SUMO\n\n"
        "The demand is thrown away. The buses' stop visits are kept, and counts on a third of the "
        f"links. Over {SURVEYS} random thirds, Spearman's coefficient of the lanes' effects on "
        f"cars runs from {min(ranks):.2f} to {max(ranks):.2f}. Its mean is "
        f"{statistics.mean(ranks):.2f}, and its median {statistics.median(ranks):.2f}."
    )


def main() -> None:
    bologna = Source("bologna", BOLOGNA, (0, 3600))
    ingolstadt = Source("ingolstadt", BOLOGNA.parent / "ingolstadt", (57_600, 61_200))
    hamburg = Source("hamburg", BOLOGNA.parent / "hamburg", (0, 1200))
    (WORK / "sumo").mkdir(parents=True, exist_ok=True)
    if not bologna.is_there():
        raise SystemExit(f"{BOLOGNA} has no .sumocfg; docs/data.md says where to get it")
    for source in (bologna, ingolstadt, hamburg):
        if source.is_there():
            source.import_it()
        else:
            print(f"{source.folder} has no .sumocfg, so it is left out", file=sys.stderr)
    others = {"Ingolstadt": ingolstadt, "Hamburg": hamburg}
    for number, (name, layout) in enumerate(INVENTED.items()):
        folder = invent(WORK / "invented" / str(number), INVENTED_CARS, *layout.split())
        others[f"{name}, a blind test"] = source = Source(f"invented {number}", folder, (0, 3600))
        source.import_it()
    town = [town_case(trips) for trips in TOWN_TRIPS]
    cases = [
        source_case("Bologna, half demand", bologna, 0.5),
        source_case("Bologna", bologna),
        *(source_case(name, source) for name, source in others.items() if source.is_there()),
        *town,
    ]
    version = tool("sumo", "--version", folder=WORK).splitlines()[0]
    parts = [
        "# buslane beside SUMO",
        f"Written by `make validate`, with {version}. SUMO's figures are means over "
        f"{len(SEEDS)} seeds, and ± is two standard errors. A column that names a setting has "
        "that part of the model turned off. "
        "See [the method](../../docs/validation.md#trip-times-against-sumo).",
        *(trip_times(cases, of) for of in ("car", "bus")),
        *(lane_effects(source) for source in (bologna, ingolstadt) if source.is_there()),
        fitted_to_surveys(bologna),
    ]
    text = "\n\n".join(parts) + "\n"
    OUT.parent.mkdir(parents=True, exist_ok=True)
    OUT.write_text(text, encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
