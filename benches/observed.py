"""How well is Salt Lake City fitted? python benches/observed.py BUSLANE FOLDER

FOLDER holds the files that docs/data.md describes. Every figure comes from a new simulation
of the imported folder, and none from the import's own account.
"""

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import polars as pl
from measure import grid_seconds

BUSLANE, DATA = Path(sys.argv[1]), Path(sys.argv[2])
CITY = (
    f"--gmns={DATA / 'gmns'}",
    f"--gtfs={DATA / 'gtfs.zip'}",
    "--area=-112.00,40.66,-111.79,40.80",
    "--date=2023-09-20",
    "--hour=16",
)
# A mean hour of the evening peak has this share of the day's traffic.
PEAK = (f"--zones={DATA / 'places.csv'}", "--peak-hour-share=0.076")


def buslane(*args: object) -> tuple[str, float]:
    """What it prints, and its CPU-seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [str(BUSLANE), *map(str, args)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        raise SystemExit(done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def table(path: Path) -> pl.DataFrame:
    return pl.read_csv(path, infer_schema=False)


def links(city: Path) -> pl.DataFrame:
    """With their cars an hour in the measured window."""
    flows = city / "flows.parquet"
    buslane("evaluate", city / "experiment.yaml", "--layout=none", "--flows", flows)
    window = pl.read_parquet(flows).filter(pl.col("time_s").is_between(1801, 3600))
    cars = window.group_by("link").agg(cars=pl.col("outflow_per_hour").mean())
    number = pl.col("length", "lanes", "capacity").cast(pl.Float64)
    roads = table(city / "link.csv").with_columns(number)
    return roads.join(cars, left_on="link_id", right_on="link")


def street_counts(fitted_to_all: Path, city: Path) -> pl.DataFrame:
    """Each count off the motorways, with a city's cars and capacity there."""
    counts = table(fitted_to_all / "observed_count.csv").filter(pl.col("unmatched").is_null())
    ways = counts.unpivot(["links", "opposite_links"], index=["id", "cars_per_hour"]).drop_nulls()
    on_links = ways.with_columns(link_id=pl.col("value").str.split(" ")).explode("link_id")
    weight = pl.col("length") / pl.col("length").sum().over("id", "variable")
    return (
        on_links.join(links(city), on="link_id")
        .with_columns(weight=weight)
        .group_by("id")
        .agg(
            count=pl.col("cars_per_hour").first().cast(pl.Float64),
            cars=(pl.col("cars") * pl.col("weight")).sum(),
            room=(pl.col("lanes") * pl.col("capacity") * pl.col("weight")).sum(),
            motorway=(pl.col("facility_type") == "motorway").any(),
        )
        .filter(~pl.col("motorway"))
    )


def rmse(counts: pl.DataFrame, estimate: pl.Expr) -> str:
    miss = ((estimate - pl.col("count")) ** 2).mean().sqrt() / pl.col("count").mean()
    return f"{counts.select(miss).item():.0%}"


def cars(whole: Path, work: Path) -> None:
    counts = street_counts(whole, whole)
    cars, count = pl.col("cars"), pl.col("count")
    good = counts.select(((2 * (cars - count) ** 2 / (cars + count)).sqrt() < 5).mean()).item()
    print(f"Fitted to all counts, {good:.0%} of {len(counts)} streets have a GEH under 5.")
    sites = table(DATA / "counts.csv")
    # A site's name starts with the number of its road.
    half = pl.col("site").str.split("_").list.first().rank("dense") % 2
    for side in (0, 1):
        sites.filter(half == side).write_csv(work / "half.csv")
        buslane("import", *CITY, *PEAK, "--counts", work / "half.csv", "--out", work / str(side))
        counts = street_counts(whole, work / str(side))
        is_known = pl.col("id").is_in(sites.filter(half == side)["site"].implode())
        known, others = counts.filter(is_known), counts.filter(~is_known)
        ratio = known.select(count.sum() / pl.col("room").sum()).item()
        print(
            f"Fitted to half of the roads, the other {len(others)} streets have an RMSE of "
            f"{rmse(others, cars)}. One ratio has {rmse(others, ratio * pl.col('room'))}."
        )
    counts = street_counts(whole, work / "timetable")
    print(f"With no counts, the streets have an RMSE of {rmse(counts, cars)}.")


def bus_links(city: Path) -> dict[str, float]:
    """Each link's bus delay in seconds, by way of a study that searches for nothing."""
    short = ("seeds=[1]", "stop.simulations=1", "algorithms=[delay_ranking]", "sensitivity=null")
    sets = [f"--set={change}" for change in (*short, "robust=null", "budget.lane_km=0.5")]
    buslane("run", city / "experiment.yaml", *sets, "--out", city / "results")
    rows = pl.read_parquet(city / "results/bus_links/*.parquet")
    return dict(rows.select("link", "delay_s").iter_rows())


def delays(whole: Path, city: Path, name: str) -> None:
    lengths = dict(table(whole / "link.csv").select("link_id", "length").iter_rows())
    by_link, legs = bus_links(city), []
    observed = table(whole / "observed_leg.csv").filter(pl.col("unmatched").is_null())
    for leg in observed.iter_rows(named=True):
        start, length, ours = float(leg["start_m"]), float(leg["length_m"]), 0.0
        for link in leg["links"].split():
            metres = float(lengths[link])
            covered = max(0.0, min(start + length, metres) - max(start, 0.0))
            ours += by_link.get(link, 0.0) * covered / metres
            start -= metres
        legs.append({"km": length / 1000, "observed": float(leg["delay_s"]), "ours": ours})
    frame, km = pl.DataFrame(legs), pl.col("km")
    rank = frame.select(pl.corr(pl.col("observed") / km, pl.col("ours") / km, method="spearman"))
    theirs, ours = frame.select(pl.col("observed", "ours").sum() / km.sum()).row(0)
    print(
        f"{name}, buses lose {ours:.1f} s a km on {len(legs)} legs, where {theirs:.1f} was "
        f"observed. The rank correlation is {rank.item():.2f}."
    )


def freed(city: Path) -> None:
    buslane("evaluate", city / "experiment.yaml", "--layout=none", "--lines", city / "l.parquet")
    headways = table(city / "line.csv").select(line="line_id", headway="headway_min")
    lines = pl.read_parquet(city / "l.parquet").join(headways, on="line")
    buses = 1 / pl.col("headway").cast(pl.Float64)
    share = (pl.col("delay_minutes") * buses).sum() / (pl.col("run_minutes") * buses).sum()
    print(f"Freed of all traffic, buses would run {lines.select(share).item():.1%} shorter.")


def regional_matrix(work: Path) -> None:
    """Run first, so that the most memory of any command so far is its own."""
    files = ("--demand", DATA / "rail_trips.omx", "--zones", DATA / "zone_positions.csv")
    both = "--demand-tables=dCRT,wCRT"
    start = time.monotonic()
    printed, _ = buslane("import", *CITY, *files, both, "--out", work / "region")
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    print(f"The matrix is cut in {time.monotonic() - start:.0f} s and {megabytes:.0f} MB:")
    print(
        *(line for line in printed.splitlines() if "holds" in line or "enter it" in line), sep="\n"
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        work = Path(scratch)
        regional_matrix(work)
        whole = work / "whole"
        observed = ("--counts", DATA / "counts.csv", "--bus-speeds", DATA / "bus_speeds.csv")
        _, seconds = buslane("import", *CITY, *PEAK, *observed, "--out", whole)
        grids = seconds / grid_seconds(str(BUSLANE), 0)
        print(f"The import with its fit costs {grids:.0f} evaluations of the 7x7 grid.")
        buslane("import", *CITY, *PEAK, "--out", work / "timetable")
        cars(whole, work)
        delays(whole, whole, "Fitted to their speeds")
        delays(whole, work / "timetable", "By the timetable alone")
        freed(whole)


if __name__ == "__main__":
    main()
