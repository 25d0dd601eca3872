# Where does learning linkage pay? BOA and the surrogate each meet themselves with the model of
# linkage turned off, and GOMEA meets local search, at equal simulations.
version: 1
name: linkage
networks:
  grid5:
    grid: {size: 5, bus_streets: [2]}
  grid7:
    grid: {size: 7, bus_streets: [2, 4]}
  # A fixed copy of data/town, so that changes to that town leave these results alone. Its
  # signal at `mill` draws a warning, but version 1's model has no conflicts between turns.
  town:
    scenario: linkage-town
demands:
  # The grids have only the paper's demand: at 70% and 85% of it, lanes save them next to nothing.
  grid5-heavy:
    uniform: {trips_per_hour: 28000, noise: 0.2, seed: 2}
  grid7-heavy:
    uniform: {trips_per_hour: 48800, noise: 0.2, seed: 2}
  town-light:
    gravity: {file: linkage-town/zone.csv, trips_per_hour: 13000, decay_per_km: 0.2}
  town-medium:
    gravity: {file: linkage-town/zone.csv, trips_per_hour: 17000, decay_per_km: 0.2}
  town-heavy:
    gravity: {file: linkage-town/zone.csv, trips_per_hour: 19000, decay_per_km: 0.2}
models:
  grid5:
    transit: &transit {bus_exits: whole_steps, walks: both_ends, stop_choice: closest_to_origin}
    mode_choice:
      bus_constant: 55.57
      fitted_to: the mean of Table 1's standard deviations, 0.53%, on a sample of layouts
  grid7:
    transit: *transit
    mode_choice:
      bus_constant: 56.2876
      fitted_to: the published total of 1,919 hours with no lanes on the 7x7 grid
  town:
    transit: {walks: all, stop_choice: fastest, max_walk_m: 1000}
    mode_choice:
      bus_constant: 52.511
      fitted_to: an invented bus share of 0.3 with no lanes at 17,000 trips an hour
algorithms:
  boa: {boa: {parents: better_half, prior: 1}}
  boa-no-edges: {boa: {parents: better_half, prior: 1, most_parents: 0}}
  surrogate: {surrogate: {}}
  surrogate-no-pairs: {surrogate: {pairs: none}}
  gomea: {gomea: {}}
  ils: {ils: {}}
seeds: {from: 1, to: 20}
stop: {simulations: 600}
exclude:
  - {network: [grid7, town], model: grid5}
  - {network: [grid5, town], model: grid7}
  - {network: [grid5, grid7], model: town}
  - {network: [grid7, town], demand: grid5-heavy}
  - {network: [grid5, town], demand: grid7-heavy}
  - {network: [grid5, grid7], demand: [town-light, town-medium, town-heavy]}
