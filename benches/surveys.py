"""Observations of a SUMO scenario as a planner would have them, with its demand thrown away."""

import csv
import random
import xml.etree.ElementTree as ET
from collections import Counter
from pathlib import Path

from microsimulation import copy, tool

# The roads start empty, so cars are counted from this second to the end of the hour.
COUNTED_FROM = 600


def survey(source: Path, folder: Path, *more: object) -> Path:
    """Runs a copy, and leaves `visits.csv` and `buses.sumocfg`, which has no cars."""
    config = next(source.glob("*.sumocfg")).name
    if (copy(source, folder) / "buses.sumocfg").exists():
        return folder
    window = f'<edgeData id="all" file="edges.xml" begin="{COUNTED_FROM}" end="3600"/>'
    (folder / "survey.xml").write_text(f"<additional>{window}</additional>")
    tree = ET.parse(folder / config)
    additional = next(tree.iter("additional-files")).attrib["value"]
    outputs = ("--additional-files", f"{additional},survey.xml", "--stop-output", "stops.xml")
    tool("sumo", "-c", config, "--seed", 1, "--end", 3600, *outputs, *more, folder=folder)
    with (folder / "visits.csv").open("w", newline="") as file:
        table, calls = csv.writer(file), Counter[str]()
        times = ("actual_arrival_time", "actual_departure_time")
        table.writerow(["trip_id_performed", "trip_stop_sequence", "stop_id", *times])
        for stop in ET.parse(folder / "stops.xml").iter("stopinfo"):
            bus = stop.attrib["id"]
            calls[bus] += 1
            table.writerow([bus, calls[bus], *map(stop.get, ("busStop", "started", "ended"))])
    routes = next(tree.iter("route-files"))
    files = routes.attrib["value"].split(",")
    routes.set("value", ",".join(file for file in files if "bus" in file))
    tree.write(folder / "buses.sumocfg")
    return folder


def count_a_third(folder: Path, seed: int) -> Path:
    """Of a surveyed scenario's edges, picked at random."""
    edges = [edge.attrib for edge in ET.parse(folder / "edges.xml").iter("edge")]
    path = folder / f"counts {seed}.csv"
    with path.open("w", newline="") as file:
        table = csv.writer(file)
        table.writerow(["link_id", "cars_per_hour"])
        for edge in random.Random(seed).sample(edges, len(edges) // 3):
            cars = int(edge["left"]) + int(edge["arrived"])
            table.writerow([edge["id"], round(cars * 3600 / (3600 - COUNTED_FROM))])
    return path
