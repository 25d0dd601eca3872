# `recommended` with 1000 simulations on the scenario of paper-7x7.yaml.
version: 3
name: recommended-7x7
networks:
  grid7:
    grid: {size: 7, bus_streets: [2, 4]}
demands:
  saturated:
    uniform: {trips_per_hour: 48800, noise: 0.2, seed: 1}
models:
  # The paper's model in full, since version 3's defaults are those of a city.
  fitted:
    time_step_s: 9
    measure: in_window
    objective: in_vehicle
    signals: timed
    queues: in_order
    short_links: revisited
    banned_turns: ignored
    turn_lanes: ignored
    conflicts: ignored
    random_delay: ignored
    running_speed: free
    least_turn_flow_per_hour: 0
    trip_ends: first_node
    fitted_values: ignored
    car_occupancy: 1
    link_time: queue_over_outflow
    route_choice: {method: equal_length}
    transit:
      buses: tracked
      bus_exits: whole_steps
      walks: both_ends
      stop_choice: closest_to_origin
      walk_weight: 1
      wait_weight: 1
      max_walk_m: null
      lane_relief: 1
    mode_choice:
      car_sensitivity_per_min: 0.5
      bus_sensitivity_per_min: 0.5
      bus_constant: 56.2876
      fitted_to: the published total of 1,919 hours with no lanes on the 7x7 grid
algorithms: [recommended]
seeds: {from: 1, to: 30}
stop: {simulations: 1000}
