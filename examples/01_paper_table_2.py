"""Recompute Table 2 of Bayrak and Guler (2023): their 7x7 grid with no bus lanes, and with all.

Usage: python 01_paper_table_2.py
"""

from pathlib import Path

import buslane

# The paper's model, in the reading that docs/paper.md explains.
MANIFEST = """
version: 1
networks: {grid7: {grid: {size: 7, bus_streets: [2, 4]}}}
demands: {saturated: {uniform: {trips_per_hour: 48800}}}
models:
  fitted:
    transit: {bus_exits: whole_steps, walks: both_ends, stop_choice: closest_to_origin}
    mode_choice:
      bus_constant: 56.2876
      fitted_to: the published total of 1,919 hours with no lanes
"""
# Each measure with no lanes, and with all.
PUBLISHED = {
    "bus_hours": (603, 508),
    "mean_bus_minutes": (3.9, 2.9),
    "car_hours": (1316, 1309),
    "mean_car_minutes": (4.9, 5.5),
    "total_hours": (1919, 1817),
    "bus_share": (0.30, 0.36),
}

manifest = Path("example-01/grid7.yaml")
manifest.parent.mkdir(exist_ok=True)
manifest.write_text(MANIFEST)
ours = buslane.Simulator(manifest).evaluate(["none", "all"])

print(f"{'':16}{'no lanes':>10}{'published':>11}{'all lanes':>11}{'published':>11}")
for measure, (none, every) in PUBLISHED.items():
    print(f"{measure:16}{ours[measure][0]:10.4g}{none:11}{ours[measure][1]:11.4g}{every:11}")
print("The bus constant was fitted to the total with no lanes, so that one agrees by design.")
