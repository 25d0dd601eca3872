"""Runs SUMO for validate.py, and gives a scenario of SUMO's own a bus lane."""

import shutil
import statistics
import subprocess
import xml.etree.ElementTree as ET
from dataclasses import dataclass
from pathlib import Path

import sumo

BIN = Path(sumo.SUMO_HOME) / "bin"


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
    bus_entry_wait: float = 0.0


def simulate(folder: Path, seed: int, window: tuple[float, float], *more: object) -> Times:
    """Runs the folder's run.sumocfg, unless an earlier call has left its results."""
    trips = folder / f"trips {seed} {' '.join(map(str, more))}.xml"
    totals = trips.with_suffix(".totals")
    if not totals.exists():
        partial = trips.with_suffix(".partial")
        tool(
            "sumo",
            "-c",
            "run.sumocfg",
            "--seed",
            seed,
            "--tripinfo-output",
            trips.name,
            "--statistic-output",
            partial.name,
            *more,
            folder=folder,
        )
        partial.rename(totals)
    end = float(next(ET.parse(totals).iter("performance")).attrib["end"])
    cars: list[tuple[float, float]] = []
    buses: list[tuple[float, float]] = []
    for trip in ET.parse(trips).iter("tripinfo"):
        depart, wait, duration = (
            float(trip.attrib[key]) for key in ("depart", "departDelay", "duration")
        )
        # A trip that SUMO's end cut short, or kept from starting, counts with its time so far.
        if window[0] <= (depart if depart >= 0 else end) - wait < window[1]:
            (buses if trip.attrib["vType"] == "bus" else cars).append((duration, wait))
    return Times(
        car=statistics.mean(duration + wait for duration, wait in cars),
        bus=statistics.mean(duration for duration, _ in buses),
        bus_entry_wait=statistics.mean(wait for _, wait in buses),
    )


def copy_with_lane(source: Path, target: Path, edges: set[str]) -> None:
    """Copies a scenario, and keeps the kerb lane of these edges for buses.

    Each connection of such a lane gets a twin on the next lane, with the same signal.
    """
    if target.exists():
        return
    folder = target.with_name(f"{target.name}.partial")
    shutil.copytree(source, folder, copy_function=shutil.copyfile, dirs_exist_ok=True)
    folder.chmod(0o755)
    for types in folder.glob("*vtypes*.xml"):
        keep_buses_on_route(types)
    if edges:
        net = next(folder.glob("*.net.xml")).name
        tool("netconvert", "-s", net, "--plain-output-prefix", "plain", folder=folder)
        tree = ET.parse(folder / "plain.edg.xml")
        for edge in tree.getroot().findall("edge"):
            if edge.attrib["id"] in edges:
                lane = edge.find("lane[@index='0']")
                lane = ET.SubElement(edge, "lane", index="0") if lane is None else lane
                lane.set("allow", "bus")
        tree.write(folder / "plain.edg.xml")
        for name in ("plain.con.xml", "plain.tll.xml"):
            add_twins(folder / name, edges)
        files = [
            word
            for kind, end in zip("nexi", ("nod", "edg", "con", "tll"), strict=True)
            for word in (f"-{kind}", f"plain.{end}.xml")
        ]
        tool(
            "netconvert",
            *files,
            "--no-turnarounds",
            "--offset.disable-normalization",
            "-o",
            net,
            folder=folder,
        )
    folder.rename(target)


def keep_buses_on_route(types: Path) -> None:
    tree = ET.parse(types)
    for bus in tree.getroot().findall("vType[@vClass='bus']"):
        ET.SubElement(bus, "param", key="has.rerouting.device", value="false")
    tree.write(types)


def add_twins(path: Path, edges: set[str]) -> None:
    tree = ET.parse(path)
    connections = [one.attrib for one in tree.getroot().findall("connection") if "to" in one.attrib]

    def key(one: dict[str, str]) -> tuple[str, ...]:
        return tuple(one[name] for name in ("from", "to", "fromLane", "toLane"))

    known = set(map(key, connections))
    for connection in connections:
        twin = dict(connection)
        for end in ("from", "to"):
            if twin[end] in edges and twin[f"{end}Lane"] == "0":
                twin[f"{end}Lane"] = "1"
        if key(twin) not in known:
            known.add(key(twin))
            ET.SubElement(tree.getroot(), "connection", twin)
    tree.write(path)
