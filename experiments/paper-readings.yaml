# The comparison of paper-7x7.yaml under three other readings of the paper's model.
# readings.yaml has their constants, and docs/paper.md the outcome.
version: 1
name: paper-readings
networks:
  grid7:
    grid: {size: 7, bus_streets: [2, 4]}
demands:
  saturated:
    uniform: {trips_per_hour: 48800, noise: 0.2, seed: 1}
models:
  printed: {transit: {bus_exits: whole_steps}}
  head-age:
    link_time: head_age
    transit: {bus_exits: whole_steps, stop_choice: closest_to_origin, walks: both_ends}
    mode_choice:
      bus_constant: 56.6128
      fitted_to: &total the published total of 1,919 hours with no lanes
  exact-exits:
    transit: {bus_exits: exact, stop_choice: closest_to_origin, walks: both_ends}
    mode_choice: {bus_constant: 55.8891, fitted_to: *total}
algorithms:
  ga1: {ga1: {parents: better_half, mutation_per: pair}}
  ga2: {ga2: {parents: better_half, mutation_per: pair}}
  boa: {boa: {parents: better_half, prior: 1}}
  pbil: {pbil: {}}
seeds: {from: 1, to: 15}
stop: {generations: 100}
