"""Import a town, and set a plan of your own beside the one that buslane finds.

Usage: python 05_score_your_plan.py
"""

import buslane
import polars as pl

STREETS = ["High Street", "Town Bridge", "Station Road"]

# For a real city, name its files in the place of these invented ones.
files = buslane.sample("example-05/sample")
manifest = buslane.import_scenario(
    "example-05/town",
    osm=files / "map.osm",
    gtfs=files / "feed",
    zones=files / "places.csv",
    bus_speeds=files / "bus_speeds.csv",
    counts=files / "counts.csv",
    boardings=files / "boardings.csv",
    force=True,
)

# A quick answer: one layout, with no search.
town = buslane.Simulator(manifest)
scores = town.evaluate(["none", town.candidates["street"].is_in(STREETS)])
for name, row in zip(["No lanes", "Our plan"], scores.iter_rows(named=True), strict=True):
    bus, car = row["mean_bus_minutes"], row["mean_car_minutes"]
    print(f"{name}: a bus trip takes {bus:.2f} minutes, and a car trip {car:.2f}.")

# A fuller answer: as a proposal in a study, the plan is tested under other assumptions too.
tables = buslane.run(manifest, "example-05/results", set={"proposals": {"Our plan": STREETS}})
saved = pl.col("saved_hours")
plans = (
    tables["benefits"]
    .filter(pl.col("position").is_null(), pl.col("draw").is_not_null())
    .group_by(plan=pl.coalesce("proposal", "subject"))
    .agg(mean=saved.mean(), least=saved.min(), most=saved.max())
    .filter(pl.col("plan").is_in(["best", "Our plan"]))
    .sort("mean")
)
for plan, mean, least, most in plans.collect().rows():
    print(f"{plan:9} saves {mean:.1f} hours, and from {least:.1f} to {most:.1f} across the draws.")
print(f"The report is {buslane.report('example-05/results', 'example-05/report')}.")
