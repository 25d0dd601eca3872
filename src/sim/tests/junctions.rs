//! The delays of real streets against cases worked out by hand, each with its own setting alone.
//! Every street is 500 m long and takes 36 s at 50 km/h. A lane passes 1,800 cars an hour.

use super::*;

const CENTRE: usize = 0;
const WEST: usize = 1;
const EAST: usize = 2;
const SOUTH: usize = 3;
const NORTH: usize = 4;
const GAPS: &str = r#""conflicts": "gap_acceptance""#;
const LANES: &str = r#""turn_lanes": "everywhere""#;

fn crossroads() -> Sketch {
    let mut town = Sketch::new(5);
    let places = [(0, 0), (-500, 0), (500, 0), (0, -500), (0, 500)];
    for (node, (x, y)) in town.network.nodes.iter_mut().zip(places) {
        (node.position.x, node.position.y) = (x.into(), y.into());
    }
    town
}

impl Sketch {
    fn street(&mut self, from: usize, to: usize, lanes: u8) -> &mut Link {
        let link = self.link(from, to, 500.0);
        (link.lanes, link.speed) = (lanes, KmPerHour::new(50.0));
        link.lane_capacity = VehiclesPerHour::new(1800.0);
        link
    }

    /// Checks each engine's mean seconds of a car trip, beyond the 72 s of two empty streets.
    #[track_caller]
    fn assert_delay(&self, parts: &str, seconds: f64) {
        for measures in self.measures(&with(parts), &[]) {
            assert_close(60.0 * measures.mean_car_minutes - 72.0, seconds, 0.01);
        }
    }

    #[track_caller]
    fn assert_flow(&self, parts: &str, link: usize, cars_per_hour: f64) {
        for flows in self.flows(&with(parts)) {
            assert_close(flows[link], cars_per_hour, 0.01);
        }
    }
}

fn with(parts: &str) -> String {
    city_json(&format!(
        r#"{{"mode_choice": "car_only", "car_occupancy": 1, "ramp_min": 0, {parts}}}"#
    ))
}

/// Webster's uniform delay is 45² / 180 / (1 - 0.4) = 18.75 s. With X = 0.8 and a capacity of 900,
/// the HCM adds 225 · (-0.2 + √(0.04 + 4 · 0.8 / 225)) = 7.39 s.
#[test]
fn uneven_arrivals_at_a_signal_add_the_incremental_delay_of_the_hcm() {
    let mut town = crossroads();
    town.street(WEST, CENTRE, 1).green = signal(90.0, 45.0);
    town.street(CENTRE, EAST, 1);
    town.trips(WEST, EAST, 720.0);
    town.assert_delay(r#""random_delay": "ignored""#, 18.75);
    town.assert_delay(r#""random_delay": "counted""#, 18.75 + 7.39);
}

/// At 31.07 mph, 1,200 cars an hour give 2 / (1 + (1 - 1200 / 1640.4)^0.21) = 1.1372.
#[test]
fn a_busy_street_is_slower_by_the_proximity_factor_of_the_hcm() {
    let mut town = crossroads();
    town.street(WEST, CENTRE, 1);
    town.street(CENTRE, EAST, 1);
    town.trips(WEST, EAST, 1200.0);
    town.assert_delay(r#""running_speed": "falls_with_flow""#, 72.0 * 0.1372);
}

/// Of 720 cars an hour, 0.5 / (1 - 0.4) stop and lose 4 s. Their proximity factor is 1.0606.
#[test]
fn cars_that_stop_at_a_signal_take_time_to_pull_away() {
    let mut town = crossroads();
    town.street(WEST, CENTRE, 1).green = signal(90.0, 45.0);
    town.street(CENTRE, EAST, 1);
    town.trips(WEST, EAST, 720.0);
    let seconds = 18.75 + 4.0 * 0.5 / 0.6 + 72.0 * 0.0606;
    town.assert_delay(r#""running_speed": "falls_with_flow""#, seconds);
}

/// 600 cars an hour on a main road from the west, and others that cross it from the south.
fn main_road_and_side_road(crossing: f64) -> Sketch {
    let mut town = crossroads();
    town.street(WEST, CENTRE, 1).priority = Some(2);
    town.street(SOUTH, CENTRE, 1).priority = Some(1);
    town.street(CENTRE, EAST, 1);
    town.street(CENTRE, NORTH, 1);
    town.trips(WEST, EAST, 600.0);
    town.trips(SOUTH, NORTH, crossing);
    town
}

/// Siegloch's capacity is 3600 / 4 · exp(-600 / 3600 · (6.5 - 4 / 2)) = 425.1 cars an hour.
#[test]
fn a_side_road_passes_what_fits_in_the_gaps_and_the_main_road_is_not_held() {
    let town = main_road_and_side_road(900.0);
    town.assert_flow(GAPS, 3, 425.1);
    town.assert_flow(GAPS, 2, 600.0);
    town.assert_flow(r#""conflicts": "ignored""#, 3, 900.0);
}

/// With X = 300 / 425.1, a driver waits 8.47 - 2 s for a gap and loses 5 · X = 3.53 s by stopping.
/// The queue adds 225 · (X - 1 + √((X - 1)² + 8.47 · X / 112.5)) = 17.90 s. A third of the cars cross.
#[test]
fn a_driver_who_gives_way_waits_for_a_gap_and_for_the_queue() {
    let parts = format!(r#"{GAPS}, "random_delay": "counted""#);
    main_road_and_side_road(300.0).assert_delay(&parts, (6.47 + 3.53 + 17.90) / 3.0);
}

/// The oncoming queue clears in 45 · (1/3) / (2/3) = 22.5 s of the 45 s of green. The rest passes
/// 22.5 / 2.5 · exp(-3.25 / 6) = 5.24 cars, and 2 more go as it ends. There are 40 cycles an hour.
#[test]
fn a_permitted_turn_has_the_gaps_after_the_oncoming_queue() {
    let town = |left_hand: bool| {
        let mut town = crossroads();
        town.network.left_hand = left_hand;
        town.street(WEST, CENTRE, 1).green = signal(90.0, 45.0);
        town.street(EAST, CENTRE, 1).green = signal(90.0, 45.0);
        town.street(CENTRE, WEST, 1);
        town.street(CENTRE, NORTH, 1);
        town.trips(EAST, WEST, 600.0);
        town.trips(WEST, NORTH, 1000.0);
        town
    };
    town(false).assert_flow(GAPS, 3, 40.0 * 7.236);
    // Where traffic keeps left, the same turn crosses nothing.
    town(true).assert_flow(GAPS, 3, 900.0);
}

/// Three lanes with half the time green, of which the straight way can use two.
fn three_lanes(straight: f64, left: f64) -> Sketch {
    let mut town = crossroads();
    town.street(WEST, CENTRE, 3).green = signal(90.0, 45.0);
    town.street(CENTRE, EAST, 2);
    town.street(CENTRE, NORTH, 2);
    town.trips(WEST, EAST, straight);
    town.trips(WEST, NORTH, left);
    town
}

#[test]
fn the_fullest_turn_lane_holds_back_its_whole_approach() {
    // The one lane for left turns passes 900 / 1.05 cars, and as many go straight on beside them.
    for link in [1, 2] {
        three_lanes(1200.0, 1200.0).assert_flow(LANES, link, 900.0 / 1.05);
    }
    three_lanes(2400.0, 200.0).assert_flow(LANES, 1, 1800.0);
    three_lanes(2400.0, 200.0).assert_flow(r#""turn_lanes": "obeyed""#, 1, 2400.0);
}

/// A quarter of the trips start one street further away, and two thirds end one street further on.
/// From 13.89 to 6.1 m/s and back, a car loses 7.79² / 27.78 · (1 / 2.04 + 1 / 1.07) = 3.11 s.
/// At 360 cars an hour, each street also takes 0.026 of its 36 s longer.
#[test]
fn cars_slow_down_for_a_turn() {
    for (exit, turning) in [(EAST, 0.0), (SOUTH, 3.11)] {
        let mut town = crossroads();
        town.street(WEST, CENTRE, 1);
        town.street(CENTRE, EAST, 1);
        town.street(CENTRE, SOUTH, 1);
        town.trips(WEST, exit, 360.0);
        let slowing = 72.0 * 0.026;
        town.assert_delay(r#""running_speed": "falls_with_flow""#, slowing + turning);
    }
}

/// Its last points lie beside the node, as where a junction's area is drawn.
#[test]
fn a_kink_at_a_junction_does_not_make_oncoming_traffic_cross() {
    let mut town = crossroads();
    for (from, to) in [
        (WEST, CENTRE),
        (CENTRE, EAST),
        (CENTRE, WEST),
        (SOUTH, CENTRE),
    ] {
        town.street(from, to, 1);
    }
    town.street(EAST, CENTRE, 1).shape = vec![Point { x: -1.0, y: -2.0 }];
    town.trips(WEST, EAST, 900.0);
    town.trips(EAST, WEST, 900.0);
    for measures in town.measures(&with(GAPS), &[]) {
        assert_close(60.0 * measures.mean_car_minutes, 72.0, 0.001);
    }
}

#[test]
fn trips_start_and_end_by_the_weights_of_their_zones_nodes() {
    let mut town = Sketch::new(4);
    for node in 0..3 {
        town.street(node, node + 1, 1);
    }
    let weights = [(1.0, 0.0), (3.0, 0.0), (0.0, 1.0), (0.0, 2.0)];
    for (node, (origin, destination)) in town.network.nodes.iter_mut().zip(weights) {
        node.weights = Some(TripWeights {
            origin,
            destination,
        });
    }
    town.network.zones.truncate(2);
    town.network.zones[0].nodes = [0, 1].map(NodeId::new).into();
    town.network.zones[1].nodes = [2, 3].map(NodeId::new).into();
    town.demand = Demand::empty(2);
    town.trips(0, 1, 1500.0);
    let streets = |count: f64| 36.0 * count - 72.0;
    town.assert_delay(r#""trip_ends": "first_node""#, streets(1.5));
    town.assert_delay(r#""trip_ends": "spread""#, streets(1.25 + 2.0 / 3.0));
    // The last street's 1,000 cars an hour slow it like any others.
    let slowed = 0.25 * 0.0272 + 0.2525 + 2.0 / 3.0 * 0.0984;
    town.assert_delay(
        r#""trip_ends": "spread", "running_speed": "falls_with_flow""#,
        streets(1.25 + 2.0 / 3.0 + slowed),
    );
}
