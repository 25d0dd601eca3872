# The paper's 7x7 scenario, read to the letter.
version: 1
name: printed
networks:
  grid7: {grid: {size: 7, bus_streets: [2, 4]}}
demands:
  uniform: {uniform: {trips_per_hour: 48800, noise: 0.2, seed: 1}}
models:
  default:
    transit: {bus_exits: whole_steps}
algorithms: [coarse_to_fine]
seeds: {from: 1, to: 10}
stop: {simulations: 800}
