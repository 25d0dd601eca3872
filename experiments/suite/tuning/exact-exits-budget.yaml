# The paper's grid with exact bus times, and a budget for 15 of its 48 lanes.
version: 1
name: exact-exits-budget
networks:
  grid7: {grid: {size: 7, bus_streets: [2, 4]}}
demands:
  uniform: {uniform: {trips_per_hour: 48800, noise: 0.2, seed: 1}}
models:
  default:
    transit: {bus_exits: exact, walks: both_ends, stop_choice: closest_to_origin}
    mode_choice:
      bus_constant: 55.8891
      fitted_to: the published total of 1,919 hours with no lanes on the 7x7 grid
budget: {lane_km: 6}
algorithms: [coarse_to_fine]
seeds: {from: 1, to: 10}
stop: {simulations: 800}
