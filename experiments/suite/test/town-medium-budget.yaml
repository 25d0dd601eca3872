# The town in medium traffic, under the paper's model and with a budget.
version: 1
name: town-medium-budget
networks:
  town: {scenario: ../../linkage-town}
demands:
  gravity: {gravity: {file: ../../linkage-town/zone.csv, trips_per_hour: 17000, decay_per_km: 0.2}}
models:
  default:
    transit: {walks: all, stop_choice: fastest, max_walk_m: 1000}
    mode_choice:
      bus_constant: 52.511
      fitted_to: an invented bus share of 0.3 with no lanes at 17,000 trips an hour
budget: {lane_km: 5}
algorithms: [coarse_to_fine]
seeds: {from: 1, to: 10}
stop: {simulations: 800}
