"""The options that import each city, from a folder that holds its files at any depth."""

import sys
from pathlib import Path


def find(folder: Path, name: str) -> Path:
    path = next(folder.rglob(name), None)
    if path is None:
        sys.exit(
            f"{folder} has no {name}. Get the cities' files as docs/data.md says, and name "
            "their folder with CITY=folder."
        )
    return path


def porto(folder: Path) -> list[str]:
    files = {"--osm": "porto_portugal.osm.pbf", "--gtfs": "gtfs_stcp.zip"}
    return [f"{flag}={find(folder, name)}" for flag, name in files.items()]


def porto_alegre(folder: Path) -> list[str]:
    files = {"--osm": "poa_osm.pbf", "--gtfs": "poa_eptc.zip", "--zones": "poa_hexgrid.csv"}
    return [f"{flag}={find(folder, name)}" for flag, name in files.items()]


def utah(folder: Path) -> list[str]:
    home = find(folder, "bus_speeds.csv").parent
    files = {
        "--gmns": "gmns",
        "--gtfs": "gtfs.zip",
        "--zones": "places.csv",
        "--counts": "counts.csv",
        "--bus-speeds": "bus_speeds.csv",
    }
    when = ("--date=2023-09-20", "--hour=16", "--peak-hour-share=0.076")
    return [*(f"{flag}={home / name}" for flag, name in files.items()), *when]


def salt_lake(folder: Path) -> list[str]:
    return [*utah(folder), "--area=-112.00,40.66,-111.79,40.80"]


def salt_lake_region(folder: Path) -> list[str]:
    return [*utah(folder), "--whole-map"]
