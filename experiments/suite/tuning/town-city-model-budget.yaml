# The town under the city model, with a budget.
version: 2
name: town-city-model-budget
networks:
  town: {scenario: ../../linkage-town}
demands:
  gravity: {gravity: {file: ../../linkage-town/zone.csv, trips_per_hour: 24000, decay_per_km: 0.2}}
models:
  default:
    objective: door_to_door
budget: {lane_km: 6}
algorithms: [coarse_to_fine]
seeds: {from: 1, to: 10}
stop: {simulations: 800}
