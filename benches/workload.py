"""The peers' workload: the paper's 7x7 grid with cars only.

A place is (x, y) in half blocks. Both even is a signalised crossing; one odd is a zone.
"""

import math
import random
from typing import NamedTuple

Place = tuple[int, int]

SIDE = 13
LINK_M = 200.0
LANES = 2
SPEED_M_PER_S = 40 / 3.6
LANE_CAPACITY_PER_S = 1200 / 3600
LANE_JAM_PER_M = 0.135
PHASE_S = 30
RAMP_S = 900
DEMAND_S = 3600
HORIZON_S = 5400

PLACES = [(x, y) for y in range(SIDE) for x in range(SIDE) if x * y % 2 == 0]
ZONES = [(x, y) for x, y in PLACES if x % 2 != y % 2]
LINKS = [(a, b) for a in PLACES for b in PLACES if math.dist(a, b) == 1]


class Trip(NamedTuple):
    start_s: float
    origin: Place
    destination: Place


def label(*places: Place) -> str:
    """The name of a place, or of the link between two."""
    return "to".join(f"x{x}y{y}" for x, y in places)


def trips(per_hour: float) -> list[Trip]:
    """Evenly spaced departures that follow the ramp, between zones drawn at random."""
    draw = random.Random(1)
    found: list[Trip] = []
    owed = 0.0
    for second in range(DEMAND_S):
        owed += per_hour / 3600 * min(1.0, (second + 0.5) / RAMP_S)
        while owed >= 1:
            owed -= 1
            origin, destination = draw.sample(ZONES, 2)
            found.append(Trip(second, origin, destination))
    return found
