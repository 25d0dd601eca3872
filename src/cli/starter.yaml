# A buslane study: each algorithm and seed runs on each network, demand and model.
# `buslane plan FILE` checks it, `buslane run FILE` runs it, and `buslane schema` lists every key.
# As it stands, no lane on this grid saves riders more than it costs drivers, and the report says so.
# `buslane sample` writes a town where some do.
version: 3                      # the city model; version 1 has the paper's
# name: my-study                # by default, this file's name

networks:
  grid5:
    grid: {size: 5}             # buses run both ways on the two central streets
  # town: {scenario: town}      # a folder that `buslane import` wrote

demands:
  peak:
    uniform: {trips_per_hour: 26000}
  # from-census: {gravity: {file: town/zone.csv, trips_per_hour: 10000}}    # population and jobs
  # observed: {matrix: {file: trips.csv}}

models:
  default:
    transit: {dwell_s: 20}
    mode_choice: {bus_constant: 49}     # `buslane calibrate` fits it to an observed bus share

algorithms: [recommended]       # the paper's four are ga1, ga2, boa and pbil
seeds: {from: 1, to: 3}
stop: {simulations: 300}        # or {generations: 100}
# budget: {lane_km: 3}
