"""Runs SUMO for the comparisons with it, and gives a scenario of SUMO's own a bus lane."""

import shutil
import statistics
import subprocess
import sys
import xml.etree.ElementTree as ET
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

import sumo

BIN = Path(sumo.SUMO_HOME) / "bin"
Window = tuple[float, float]
# A run ends this long after its window, since a gridlock can take SUMO hours.
CLEARING_S = 5400


def tool(name: str, *args: object, folder: Path) -> str:
    done = subprocess.run(
        [str(BIN / name), *map(str, args)], cwd=folder, capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        raise SystemExit(f"{name} failed in {folder}:\n{done.stderr}")
    return done.stdout


@dataclass
class Times:
    """Means in seconds, of the vehicles that are due to leave in a window."""

    car: float
    """With the wait to enter the network, as in buslane."""
    bus: float
    by_group: dict[str, list[float]] = field(default_factory=dict)
    """Each trip's seconds: cars by their type, and buses by their flow."""


def simulate(
    folder: Path, seed: int, window: Window, *more: object, clearing_s: float = CLEARING_S
) -> Times:
    """Runs the folder's configuration, unless an earlier call has left its results."""
    trips = folder / f"trips {seed} {' '.join(map(str, more))}.xml"
    totals = trips.with_suffix(".totals")
    if not totals.exists():
        partial = trips.with_suffix(".partial")
        options = {
            "--configuration-file": next(folder.glob("*.sumocfg")).name,
            "--seed": seed,
            "--end": window[1] + clearing_s,
            "--tripinfo-output": trips.name,
            "--tripinfo-output.write-unfinished": "true",
            "--tripinfo-output.write-undeparted": "true",
            "--statistic-output": partial.name,
        }
        tool("sumo", *(word for pair in options.items() for word in pair), *more, folder=folder)
        partial.rename(totals)
    end = float(next(ET.parse(totals).iter("performance")).attrib["end"])
    cars: list[float] = []
    buses: list[float] = []
    by_group: dict[str, list[float]] = defaultdict(list)
    for trip in ET.parse(trips).iter("tripinfo"):
        depart, wait, duration = (
            float(trip.attrib[key]) for key in ("depart", "departDelay", "duration")
        )
        # A trip that SUMO's end cut short, or kept from starting, counts with its time so far.
        if not window[0] <= (depart if depart >= 0 else end) - wait < window[1]:
            continue
        if "bus" not in trip.attrib["vType"].lower():
            cars.append(duration + wait)
            by_group[trip.attrib["vType"]].append(duration + wait)
        elif depart >= 0:
            buses.append(duration)
            by_group[trip.attrib["id"].rpartition(".")[0]].append(duration)
    return Times(statistics.mean(cars), statistics.mean(buses), by_group)


def invent(folder: Path, cars_per_hour: int, *layout: object) -> Path:
    """A network from netgenerate, with an hour of random trips by car and by bus."""
    if (folder / "run.sumocfg").exists():
        return folder
    folder.mkdir(parents=True, exist_ok=True)
    common = ("--seed", 1, "--default.lanenumber", 2, "--turn-lanes", 1, "--no-turnarounds")
    tool("netgenerate", *layout, *common, "-o", "streets.net.xml", folder=folder)
    for name, kind, per_hour in (("car", "passenger", cars_per_hour), ("bus", "bus", 40)):
        options = {
            "--net-file": "streets.net.xml",
            "--route-file": f"{name}.rou.xml",
            "--vehicle-class": kind,
            "--prefix": name,
            "--insertion-rate": per_hour,
            "--min-distance": 500,
            "--trip-attributes": 'departLane="best" departSpeed="max"',
        }
        script = Path(sumo.SUMO_HOME) / "tools/randomTrips.py"
        words = (str(word) for pair in options.items() for word in pair)
        subprocess.run(
            [sys.executable, script, *words], cwd=folder, check=True, capture_output=True
        )
    files = ("-n", "streets.net.xml", "-r", "car.rou.xml,bus.rou.xml")
    tool("sumo", *files, "--save-configuration", "run.sumocfg", folder=folder)
    return folder


def copy(source: Path, target: Path, lanes: set[str] | None = None) -> Path:
    """Copies a scenario. With `lanes`, even none, its network is built again with a bus lane on
    each of those edges. So a lane's effect is not mixed up with that of rebuilding."""
    if target.exists():
        return target
    folder = target.with_name(f"{target.name}.partial")
    shutil.copytree(source, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    folder.chmod(0o755)
    if lanes is not None:
        for file in [*folder.glob("*.add.xml"), *folder.glob("*.rou.xml")]:
            keep_buses_on_route(file)
        rebuild(folder, lanes)
    return folder.rename(target)


def rebuild(folder: Path, lanes: set[str]) -> None:
    net = next(folder.glob("*.net.xml")).name
    tool("netconvert", "-s", net, "--plain-output-prefix", "plain", folder=folder)
    tree = ET.parse(folder / "plain.edg.xml")
    edges = (edge for edge in tree.getroot().findall("edge") if edge.attrib["id"] in lanes)
    taken = {(edge.attrib["id"], reserve_kerb_lane(edge)) for edge in edges}
    tree.write(folder / "plain.edg.xml")
    trees = {name: ET.parse(folder / name) for name in ("plain.con.xml", "plain.tll.xml")}
    widths = {edge.attrib["id"]: int(edge.get("numLanes", 1)) for edge in tree.iter("edge")}
    for each in trees.values():
        make_way(each.getroot(), taken, widths)
    twins = moved_over(trees["plain.con.xml"].getroot().findall("connection[@to]"), taken)
    for name, each in trees.items():
        for connection in each.getroot().findall("connection[@to]"):
            if twin := twins.get(key(connection)):
                attributes = {**connection.attrib, "fromLane": str(twin[1]), "toLane": str(twin[3])}
                ET.SubElement(each.getroot(), "connection", attributes)
        each.write(folder / name)
    kinds = zip("nexit", ("nod", "edg", "con", "tll", "typ"), strict=True)
    files = [(f"-{kind}", f"plain.{end}.xml") for kind, end in kinds]
    words = [word for pair in files if (folder / pair[1]).exists() for word in pair]
    flags = ("--no-turnarounds", "--offset.disable-normalization", "--ignore-errors.edge-type")
    tool("netconvert", *words, *flags, "-o", net, folder=folder)


def reserve_kerb_lane(edge: ET.Element) -> int:
    """Keeps the first lane that cars use for buses, and returns its index."""
    index = 0
    while (lane := edge.find(f"lane[@index='{index}']")) is not None:
        allowed = lane.get("allow", "all").split()
        if {"all", "passenger"} & set(allowed) and "passenger" not in lane.get("disallow", ""):
            break
        index += 1
    lane = ET.SubElement(edge, "lane", index=str(index)) if lane is None else lane
    lane.attrib.pop("disallow", None)
    lane.set("allow", "bus")
    return index


Key = tuple[str, int, str, int]


def key(connection: ET.Element) -> Key:
    one = connection.attrib
    return one["from"], int(one["fromLane"]), one["to"], int(one["toLane"])


def make_way(root: ET.Element, taken: set[tuple[str, int]], widths: dict[str, int]) -> None:
    """Moves a turn of several lanes over by one, if it leads into a bus lane and has room to."""
    turns: dict[tuple[str, str], list[ET.Element]] = defaultdict(list)
    for connection in root.findall("connection[@to]"):
        turns[connection.attrib["from"], connection.attrib["to"]].append(connection)
    for (_, exit_edge), connections in turns.items():
        ends = [key(connection)[3] for connection in connections]
        is_blocked = any((exit_edge, end) in taken for end in ends)
        if is_blocked and max(ends) + 1 < widths[exit_edge]:
            for connection, end in zip(connections, ends, strict=True):
                if (exit_edge, end) not in taken:
                    connection.set("toLane", str(end + 1))


def moved_over(connections: list[ET.Element], taken: set[tuple[str, int]]) -> dict[Key, Key]:
    """A twin for cars on the next lane, for each connection of a lane that buses have taken.

    There is none where the turn already has a connection into that lane, since two lanes
    would then merge inside the junction.
    """
    keys = [key(connection) for connection in connections]
    kept = [one for one in keys if one[:2] not in taken and one[2:] not in taken]
    twins = {}
    for one in keys:
        start, end = one[:2], one[2:]
        twin = (one[0], one[1] + (start in taken), one[2], one[3] + (end in taken))
        same_turn = [other for other in kept if (other[0], other[2]) == (one[0], one[2])]
        if twin != one and all(other[3] != twin[3] for other in same_turn):
            kept.append(twin)
            twins[one] = twin
    return twins


def keep_buses_on_route(file: Path) -> None:
    tree = ET.parse(file)
    buses = tree.getroot().findall("vType[@vClass='bus']")
    for bus in buses:
        ET.SubElement(bus, "param", key="has.rerouting.device", value="false")
    if buses:
        tree.write(file)
