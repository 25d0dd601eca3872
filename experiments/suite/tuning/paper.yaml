# The paper's 7x7 scenario.
version: 1
name: paper
networks:
  grid7: {grid: {size: 7, bus_streets: [2, 4]}}
demands:
  uniform: {uniform: {trips_per_hour: 48800, noise: 0.2, seed: 1}}
models:
  default:
    transit: {bus_exits: whole_steps, walks: both_ends, stop_choice: closest_to_origin}
    mode_choice:
      bus_constant: 56.2876
      fitted_to: the published total of 1,919 hours with no lanes on the 7x7 grid
algorithms: [coarse_to_fine]
seeds: {from: 1, to: 10}
stop: {simulations: 800}
