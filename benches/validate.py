"""buslane beside SUMO: python benches/validate.py BUSLANE BOLOGNA WORK OUT

BOLOGNA is the folder of the Acosta scenario; docs/sumo.md says where to get it. SUMO's runs are
kept in WORK and used again, so remove that after changing SUMO. The comparison goes to OUT.
"""

import csv
import hashlib
import json
import os
import statistics
import subprocess
import sys
import xml.etree.ElementTree as ET
from collections.abc import Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import polars as pl
from microsimulation import BIN, Times, copy_with_lane, simulate, tool

SEEDS = (1, 2, 3)
TOWN_SEEDS = range(1, 9)
HOUR = (0.0, 3600.0)
TOWN = Path(__file__).parent.parent / "data/town/experiment.yaml"
# The study's own, and a level at which SUMO's junctions are not yet full.
TOWN_TRIPS = (15_000, 10_000)
TOWN_WINDOW = (1800.0, 3600.0)
# The lanes compared are all the candidates of this length or more that end at a signal.
SHORTEST_M = 50
REROUTING = ("--device.rerouting.probability", 1, "--device.rerouting.period", 120)
ROUTES = {"choose their routes": REROUTING, "keep the scenario's routes": ()}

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
    with path.open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def ours(manifest: Path, *args: object) -> Times:
    lines = WORK / "lines.parquet"
    measures = json.loads(buslane("evaluate", manifest, "--json", "--lines", lines, *args))
    often = {
        row["line_id"]: 1 / float(row["headway_min"])
        for row in rows(manifest.with_name("line.csv"))
    }
    runs = pl.read_parquet(lines).select("line", "run_minutes").iter_rows()
    return Times(
        60 * measures["mean_car_minutes"],
        60 * sum(often[line] * run for line, run in runs) / sum(often.values()),
    )


def theirs(
    folder: Path, *more: object, seeds: Iterable[int] = SEEDS, window: tuple[float, float] = HOUR
) -> list[Times]:
    return list(POOL.map(lambda seed: simulate(folder, seed, window, *more), seeds))


def exported(manifest: Path, *args: object) -> Path:
    """In a folder named by its contents, which the runs of another export cannot be in."""
    latest = WORK / "export"
    buslane("export", manifest, "--sumo", latest, *args)
    folder = (
        WORK / "sumo" / hashlib.sha256((latest / ".buslane-export").read_bytes()).hexdigest()[:16]
    )
    copy_with_lane(latest, folder, set())
    return folder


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


def trip_times(manifest: Path, original: Path) -> str:
    lines = [["", "car, half demand", "car, full", "bus, half", "bus, full"]]
    scales = (0.5, 1.0)
    sumo = [theirs(original, *(("--scale", scale) if scale < 1 else ())) for scale in scales]
    targets = [mean(runs, of) for of in ("car", "bus") for runs in sumo]
    lines.append(["SUMO", *(f"{seconds:.0f}" for seconds in targets)])

    def add(name: str, by_scale: list[list[Times]]) -> None:
        found = [mean(runs, of) for of in ("car", "bus") for runs in by_scale]
        lines.append(
            [
                name,
                *(
                    f"{one:.0f} ({one / target - 1:+.0%})"
                    for one, target in zip(found, targets, strict=True)
                ),
            ]
        )

    levels = [("--layout=none", f"--set=demands.matrix.matrix.scale={scale}") for scale in scales]
    add("buslane", [[ours(manifest, *level)] for level in levels])
    add(
        "buslane, `turn_lanes: ignored`",
        [[ours(manifest, *level, "--set=models.default.turn_lanes=ignored")] for level in levels],
    )
    add(
        "buslane, `signals: averaged`",
        [[ours(manifest, *level, "--set=models.default.signals=averaged")] for level in levels],
    )
    add(
        "SUMO, with drivers who choose their routes",
        [
            theirs(original, *(("--scale", scale) if scale < 1 else ()), *REROUTING)
            for scale in scales
        ],
    )
    add("SUMO, on buslane's export", [theirs(exported(manifest, *level)) for level in levels])
    waits = (
        f"At full demand SUMO's buses also wait {mean(sumo[1], 'bus_entry_wait'):.0f} s to enter."
    )
    note = f"Cars' times include the wait to enter the network. {waits}"
    return "\n\n".join(["## Bologna: mean seconds of a trip", table(*lines), note])


def lanes(scenario: Path) -> dict[str, list[str]]:
    """SUMO's edges, by candidate."""
    signalled = {row["link_id"] for row in rows(scenario / "link.csv") if row["green_s"]}
    edges = {edge.attrib["id"] for edge in ET.parse(next(BOLOGNA.glob("*.net.xml"))).iter("edge")}
    return {
        row["candidate_id"]: [link for link in row["links"].split() if link in edges]
        for row in rows(scenario / "candidate.csv")
        if row["links"].split()[-1] in signalled and float(row["length_m"]) >= SHORTEST_M
    }


def lane_effects(manifest: Path, original: Path, drivers: str) -> str:
    more = ROUTES[drivers]
    our_none, their_none = ours(manifest, "--layout=none"), theirs(original, *more)
    lines = [["lane on", "cars, buslane", "cars, SUMO", "buses, buslane", "buses, SUMO"]]
    effects: dict[str, list[tuple[str, float, float, float]]] = {"car": [], "bus": []}
    for candidate, edges in lanes(manifest.parent).items():
        name = " ".join(edges)
        folder = WORK / "sumo" / f"lane {name}"
        copy_with_lane(BOLOGNA, folder, set(edges))
        our, their = ours(manifest, "--lane", candidate), theirs(folder, *more)
        lines.append([f"`{name}`"])
        for of, found in effects.items():
            own = mean([our], of) - mean([our_none], of)
            other, noise = change(their, their_none, of)
            found.append((name, own, other, noise))
            lines[-1] += [f"{own:+.1f}", f"{other:+.1f} ± {noise:.1f}"]
    verdicts = []
    for of, found in effects.items():
        frame = pl.DataFrame(found, schema=["name", "own", "other", "noise"], orient="row")
        rank = frame.select(pl.corr("own", "other", method="spearman")).item()
        wrong = [
            f"`{name}`"
            for name, own, other, noise in found
            if own * other < 0 and abs(other) > noise
        ]
        verdicts.append(
            f"- Effects on a {of}: Spearman {rank:.2f}. "
            f"Wrong sign beyond SUMO's noise: {', '.join(wrong) or 'none'}."
        )
    title = f"## Bologna: seconds that one lane adds to a mean trip, where SUMO's drivers {drivers}"
    return "\n\n".join([title, table(*lines), "\n".join(verdicts)])


def town(trips_per_hour: int) -> str:
    results = WORK / "town"
    buslane("run", TOWN, "--out", results)
    best = pl.read_parquet(results / "solutions/*.parquet").sort("objective")["layout"][0]
    level = f"--set=demands.peak.gravity.trips_per_hour={trips_per_hour}"
    own = [ours(TOWN, "--layout", layout, level) for layout in ("none", best)]
    folders = [exported(TOWN, "--layout", layout, level) for layout in ("none", best)]
    none, chosen = (theirs(folder, seeds=TOWN_SEEDS, window=TOWN_WINDOW) for folder in folders)
    lines = [["", "no lanes, buslane", "no lanes, SUMO", "change, buslane", "change, SUMO"]]
    for of in ("car", "bus"):
        before, after = (mean([one], of) for one in own)
        other, noise = change(chosen, none, of)
        lines.append(
            [
                of,
                f"{before:.0f}",
                f"{mean(none, of):.0f}",
                f"{after - before:+.1f}",
                f"{other:+.1f} ± {noise:.1f}",
            ]
        )
    title = f"## The town at {trips_per_hour:,} trips an hour: seconds of a mean trip"
    return f"{title}, and what the chosen layout changes\n\n{table(*lines)}"


def main() -> None:
    if not (BOLOGNA / "run.sumocfg").exists():
        raise SystemExit(
            f"{BOLOGNA} has no run.sumocfg; docs/sumo.md says where to get the scenario"
        )
    (WORK / "sumo").mkdir(parents=True, exist_ok=True)
    buslane("import", "--sumo", BOLOGNA / "run.sumocfg", "--out", WORK / "bologna", "--force")
    manifest, original = WORK / "bologna/experiment.yaml", WORK / "sumo/none"
    copy_with_lane(BOLOGNA, original, set())
    version = tool("sumo", "--version", folder=WORK).splitlines()[0]
    parts = [
        "# buslane beside SUMO",
        f"Written by `make validate`, with {version}. SUMO's figures are means over "
        f"{len(SEEDS)} seeds, or {len(TOWN_SEEDS)} for the town, and ± is two standard errors. "
        "See [the method](../../docs/sumo.md#how-they-compare).",
        trip_times(manifest, original),
        *(lane_effects(manifest, original, drivers) for drivers in ROUTES),
    ]
    parts.extend(map(town, TOWN_TRIPS))
    text = "\n\n".join(parts) + "\n"
    OUT.parent.mkdir(parents=True, exist_ok=True)
    OUT.write_text(text, encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
