"""SUMO's verdict on treatments and plans: python benches/plans_in_sumo.py BUSLANE FOLDER WORK OUT

FOLDER holds Porto's files and SUMO's scenario of Bologna, in a folder named bologna-acosta. SUMO's
runs are kept in WORK and used again. The comparison goes to OUT.
"""

import json
import re
import statistics
import xml.etree.ElementTree as ET
from pathlib import Path

import polars as pl
from microsimulation import Times, Window, simulate
from sources import porto
from validate import BOLOGNA as FOLDER
from validate import OUT, POOL, TOWN, WORK, buslane, change, exported, ours, rows, table

SEEDS = range(1, 6)
HALF_HOUR = (1800.0, 3600.0)
# The centre, from Boavista to Bonfim. The import would give it twice these trips.
DISTRICT = ("--area=-8.632,41.144,-8.595,41.166", "--trips-per-hour=9000")
TREATMENTS = ("convert", "set_back", "add")
# One lane passes 750 cars an hour through the signal, and a set-back of 75 m some 1,200.
CARS = (600, 1000, 1400)
STREET = {
    "config.csv": "long_length,speed,crs\nmeter,kph,local\n",
    "node.csv": "node_id,x_coord,y_coord,zone_id\nwest,0,0,1\nstart,1500,0,\nsignal,2500,0,\n"
    "east,3000,0,2\n",
    "link.csv": "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity,"
    "jam_density,signal_cycle_s,green_start_s,green_s\n"
    "in,west,start,1,1500,50,2,1800,150,,,\n"
    "approach,start,signal,1,1000,50,2,1800,150,90,0,40\n"
    "out,signal,east,1,500,50,2,1800,150,,,\n",
    "line.csv": "line_id,headway_min,nodes,stops\nbus,1.7,start signal east,start east\n",
}


def theirs(folder: Path, window: Window) -> list[Times]:
    return list(POOL.map(lambda seed: simulate(folder, seed, window), SEEDS))


def counting_buses(folder: Path, window: Window) -> list[Times]:
    """As `theirs`, and each run leaves the buses' time on each edge."""

    def run(seed: int) -> Times:
        wanted = f'id="b" file="buses {seed}.xml" vTypes="bus" begin="{window[0]}"'
        text = f'<additional><edgeData {wanted} end="{window[1]}"/></additional>'
        (folder / f"{seed}.add.xml").write_text(text, encoding="utf-8")
        return simulate(folder, seed, window, f"--additional-files=places.add.xml,{seed}.add.xml")

    return list(POOL.map(run, SEEDS))


def paces(folder: Path, links: set[str]) -> list[Times]:
    """For each seed, the seconds that buses take for a km of these links, their stops included."""
    runs = []
    for seed in SEEDS:
        edges = (edge.attrib for edge in ET.parse(folder / f"buses {seed}.xml").iter("edge"))
        own = [edge for edge in edges if edge["id"].split("_part_")[0] in links and "speed" in edge]
        seconds = sum(float(edge["sampledSeconds"]) for edge in own)
        metres = sum(float(edge["sampledSeconds"]) * float(edge["speed"]) for edge in own)
        runs.append(Times(0, 1000 * seconds / metres))
    return runs


def links_of(manifest: Path, results: Path, layout: str) -> set[str]:
    names = pl.read_parquet(results / "candidates/*.parquet").sort("position")["candidate"]
    chosen = {name for name, bit in zip(names, layout, strict=True) if bit == "1"}
    stretches = rows(manifest.with_name("candidate.csv"))
    built = (row for row in stretches if (row.get("corridor") or row["candidate_id"]) in chosen)
    return {link for row in built for link in row["links"].split()}


def with_noise(difference: tuple[float, float]) -> str:
    return f"{difference[0]:+.1f} ± {difference[1]:.1f}"


def street(cars: int, treatment: str) -> Path:
    folder = WORK / f"street {cars} {treatment}"
    folder.mkdir(parents=True, exist_ok=True)
    files = STREET | {
        "candidate.csv": f"candidate_id,links,treatment,set_back_m\n1,approach,{treatment},75\n",
        "demand.csv": f"origin,destination,trips\n1,2,{cars}\n",
        "experiment.yaml": "version: 3\nnetworks: {street: {scenario: .}}\n"
        "demands: {peak: {matrix: {file: demand.csv}}}\n"
        "models: {default: {car_occupancy: 1, mode_choice: {bus_constant: 0}}}\n",
    }
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder / "experiment.yaml"


def treatments() -> str:
    lines = [["cars an hour", "treatment", "bus", "bus in SUMO", "car", "car in SUMO"]]
    for cars in CARS:
        today = street(cars, "convert")
        own_before = ours(today, "--layout=none")
        before = theirs(exported(today, "--layout=none"), HALF_HOUR)
        for treatment in TREATMENTS:
            manifest = street(cars, treatment)
            own = ours(manifest, "--layout=all")
            after = theirs(exported(manifest, "--layout=all"), HALF_HOUR)
            lines.append([f"{cars:,}", f"`{treatment}`"])
            for of in ("bus", "car"):
                added = getattr(own, of) - getattr(own_before, of)
                lines[-1].extend([f"{added:+.1f}", with_noise(change(after, before, of))])
    return f"## Seconds that a lane adds on one approach to a signal\n\n{table(*lines)}"


def person_hours(run: Times, today: Times, people: dict[str, float]) -> float:
    """Of today's travellers, at the mean times of a run. `people` are by group of trips."""
    groups = (group for group in people if group in run.by_group and group in today.by_group)
    return sum(people[group] * statistics.mean(run.by_group[group]) for group in groups) / 3600


def travellers(manifest: Path, folder: Path, today: Times, hours: float) -> dict[str, float]:
    """Riders count for the share of a line's run that the mean rider stays aboard."""
    lines = WORK / "lines.parquet"
    measures = json.loads(
        buslane("evaluate", manifest, "--json", "--layout=none", "--lines", lines)
    )
    runs = pl.read_parquet(lines)
    share = (
        measures["bus_hours"] / (runs["riders_per_hour"] * runs["run_minutes"] / 60).sum() / hours
    )
    flows = {
        one.attrib["line"]: one.attrib["id"]
        for one in ET.parse(folder / "buses.rou.xml").iter("flow")
    }
    people = {kind: 1.18 * len(today.by_group.get(kind, [])) for kind in ("car", "local")}
    for line, riders in runs.select("line", "riders_per_hour").iter_rows():
        people[flows[re.sub(r"[^!-~]|[|\\'\";,<>&*!?:]", "_", line)]] = share * riders * hours
    return people


def plan(name: str, manifest: Path, window: Window) -> list[str]:
    results = WORK / f"{name} results"
    buslane("run", manifest, "--out", results)
    best = pl.read_parquet(results / "alternatives/*.parquet").row(0, named=True)
    if best["saved_hours"] <= 0:
        return [name, "no lanes", "", "", "", "", ""]
    folders = [exported(manifest, f"--layout={layout}") for layout in ("none", best["layout"])]
    before, after = (counting_buses(folder, window) for folder in folders)
    links = links_of(manifest, results, best["layout"])
    today, planned = (paces(folder, links) for folder in folders)
    people = travellers(manifest, folders[0], before[0], (window[1] - window[0]) / 3600)
    hours = [
        [Times(person_hours(run, before[0], people), 0) for run in runs] for runs in (after, before)
    ]
    own = [ours(manifest, f"--layout={layout}") for layout in ("none", best["layout"])]
    return [
        name,
        f"{best['lane_km']:.1f}",
        f"{own[1].bus - own[0].bus:+.1f}",
        with_noise(change(after, before, "bus")),
        with_noise(change(planned, today, "bus")),
        with_noise(change(after, before, "car")),
        with_noise(change(hours[0], hours[1], "car")),
    ]


def imported(name: str, *options: object) -> Path:
    buslane("import", *options, "--out", WORK / name, "--force")
    return WORK / name / "experiment.yaml"


def district() -> Path:
    """Without local traffic, with which SUMO jams at a few junctions whatever the lanes."""
    manifest = imported("district", *porto(FOLDER), *DISTRICT)
    manifest.with_name("fitted_traffic.csv").unlink()
    buslane("calibrate", manifest, "--again")
    return manifest


def plans() -> str:
    bologna = next(next(FOLDER.rglob("bologna-acosta")).glob("*.sumocfg"))
    measures = (("bus", "s"), ("bus on the lanes", "s a km"), ("car", "s"), ("everyone", "h"))
    lines = [
        ["", "lane-km", "bus (s)", *(f"{what} in SUMO ({unit})" for what, unit in measures)],
        plan("The town", TOWN, HALF_HOUR),
        plan("Bologna", imported("bologna", "--sumo", bologna), (0.0, 3600.0)),
        plan("A district of Porto", district(), HALF_HOUR),
    ]
    return f"## What each plan adds to a mean trip, and to all person-hours\n\n{table(*lines)}"


def main() -> None:
    (WORK / "sumo").mkdir(parents=True, exist_ok=True)
    parts = [
        "# Treatments and plans in SUMO",
        f"Written by `make validate-plans`. SUMO's figures are means over {len(SEEDS)} seeds, and "
        "± is two standard errors. See [the method](../../docs/validation.md#treatments-in-sumo).",
        treatments(),
        plans(),
    ]
    text = "\n\n".join(parts) + "\n"
    OUT.write_text(text, encoding="utf-8")
    print(text)


if __name__ == "__main__":
    main()
