# The 24 nodes of Sioux Falls with invented bus lines, under the city model. `make suite` imports them.
version: 2
name: sioux-falls
networks:
  sioux-falls: {scenario: ../../../data/results/sioux-falls}
demands:
  matrix: {matrix: {file: ../../../data/results/sioux-falls/demand.csv, scale: 0.5}}
models:
  default:
    objective: door_to_door
algorithms: [coarse_to_fine]
seeds: {from: 1, to: 10}
stop: {simulations: 800}
