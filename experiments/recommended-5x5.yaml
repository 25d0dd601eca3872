# `recommended` with 500 simulations on the scenario of paper-5x5.yaml.
version: 3
name: recommended-5x5
networks:
  grid5:
    grid: {size: 5, bus_streets: [2]}
demands:
  saturated:
    uniform: {trips_per_hour: 28000, noise: 0.2, seed: 1}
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
      bus_constant: 55.57
      fitted_to: the mean of Table 1's standard deviations, 0.53%, on a sample of layouts
algorithms: [recommended]
seeds: {from: 1, to: 30}
stop: {simulations: 500}
