# A 6x6 grid with buses along one edge and near the centre, and a budget for 12 of its 40 lanes.
version: 1
name: grid6-lopsided-budget
networks:
  grid6: {grid: {size: 6, bus_streets: [0, 3]}}
demands:
  uniform: {uniform: {trips_per_hour: 38000, noise: 0.2, seed: 6}}
models:
  default:
    transit: {bus_exits: whole_steps, walks: both_ends, stop_choice: closest_to_origin}
    mode_choice:
      bus_constant: 55.57
      fitted_to: the mean of Table 1's standard deviations, on the paper's 5x5 grid
budget: {lane_km: 4.8}
algorithms: [coarse_to_fine]
seeds: {from: 1, to: 10}
stop: {simulations: 800}
