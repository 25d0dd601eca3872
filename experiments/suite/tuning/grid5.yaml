# A 5x5 grid with 16 candidates.
version: 1
name: grid5
networks:
  grid5: {grid: {size: 5, bus_streets: [2]}}
demands:
  uniform: {uniform: {trips_per_hour: 28000, noise: 0.2, seed: 3}}
models:
  default:
    transit: {bus_exits: whole_steps, walks: both_ends, stop_choice: closest_to_origin}
    mode_choice:
      bus_constant: 55.57
      fitted_to: the mean of Table 1's standard deviations, on the paper's 5x5 grid
algorithms: [coarse_to_fine]
seeds: {from: 1, to: 10}
stop: {simulations: 800}
