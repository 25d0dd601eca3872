//! Buses and riders. At 40 km/h, 100 m take 9 s; at 4.5 km/h, 80 s.

use super::*;

/// Everyone who has a bus takes it, and nobody walks to one.
fn keen(transit: &str) -> String {
    format!(
        r#"{{"mode_choice": {{"bus_constant": 1000}}, "transit": {{"max_walk_m": 0 {transit}}}}}"#
    )
}

/// A full road of 200 m before a bottleneck, with riders along it and cars through both.
fn jammed_street(bottleneck: f64) -> Sketch {
    let mut town = Sketch::new(3);
    town.link(0, 1, 200.0);
    town.bottleneck(1, 2, bottleneck);
    town.line(&[0], 360.0);
    town.candidate(0);
    town.trips(0, 2, 1000.0);
    town.trips(0, 1, 100.0);
    town
}

/// The road holds 54 - 63/6 cars, which leave at 1/6 a second: 261 s. A bus sees the cars ahead
/// leave at the road's own capacity within their step, so it may be up to a step early.
#[test]
fn a_bus_waits_with_the_cars_in_traffic_and_not_in_its_lane() {
    for measures in jammed_street(600.0).measures(&keen(""), &[false]) {
        assert_close(measures.mean_bus_minutes * 60.0, 261.0 - 4.5, 4.5 / 256.5);
        assert_close(measures.bus_trips, 50.0, 1e-5);
    }
    for measures in jammed_street(600.0).measures(&keen(""), &[true]) {
        assert_close(measures.mean_bus_minutes * 60.0, 18.0, 1e-5);
    }
}

#[test]
fn a_bus_lane_takes_a_lane_from_the_cars() {
    let mut town = Sketch::new(2);
    town.link(0, 1, 200.0);
    town.candidate(0);
    town.trips(0, 1, 1800.0);
    // With the lane, t/2 - (t - 18)/3 cars are on their way at time t.
    for (lane, hours) in [(false, 4.5), (true, 228.0)] {
        for measures in town.measures(r#"{"ramp_min": 0}"#, &[lane]) {
            assert_close(measures.car_hours, hours, 1e-4);
        }
    }
}

/// Buses leave on the minute and reach the signal after 36 s, which is red from 30 s to 60 s. The
/// pieces after it are short, and one has no lane for cars.
#[test]
fn a_bus_stops_at_red_and_keeps_its_own_time_over_short_links() {
    let mut town = Sketch::new(5);
    town.link(0, 1, 400.0).green = Some(Green {
        cycle: Seconds::new(60.0),
        start: Seconds::new(0.0),
        duration: Seconds::new(30.0),
    });
    town.link(1, 2, 10.0);
    town.link(2, 3, 30.0).lanes = 0;
    town.link(3, 4, 10.0);
    town.link(0, 4, 5000.0);
    town.line(&[0, 1, 2, 3], 360.0);
    town.trips(0, 4, 100.0);
    for measures in town.measures(&keen(""), &[]) {
        assert_close(measures.mean_bus_minutes * 60.0, 60.0 + 4.5, 1e-5);
    }
}

/// A link of exactly two steps takes three, since the bus's time must exceed the free-flow time.
/// The next, of 36 s, ends in the red from 60 s to 90 s, and the bus leaves at 99 s. The last takes
/// under a step, and so a whole one.
#[test]
fn a_bus_that_leaves_links_at_whole_steps_waits_for_the_next_one() {
    let mut town = Sketch::new(4);
    town.link(0, 1, 200.0);
    town.link(1, 2, 400.0).green = Some(Green {
        cycle: Seconds::new(60.0),
        start: Seconds::new(30.0),
        duration: Seconds::new(30.0),
    });
    town.link(2, 3, 10.0);
    town.line(&[0, 1, 2], 360.0);
    town.trips(0, 3, 100.0);
    for (exits, seconds) in [("exact", 18.0 + 36.0 + 0.9), ("whole_steps", 108.0)] {
        for measures in town.measures(&keen(&format!(r#", "bus_exits": "{exits}""#)), &[]) {
            assert_close(measures.mean_bus_minutes * 60.0, seconds, 1e-5);
        }
    }
}

/// Both lines leave every five minutes. Riders wait 150 s on average, ride 90 s, walk 160 s if the
/// stops are apart, wait until the next five minutes are up, and ride 45 s.
#[test]
fn riders_change_once_and_their_waiting_and_walking_are_counted() {
    let mut town = Sketch::new(5);
    town.link(0, 1, 1000.0);
    town.link(1, 2, 500.0);
    town.link(2, 3, 1000.0);
    town.link(3, 4, 200.0);
    (0..3).for_each(|link| town.line(&[link], 300.0));
    town.trips(0, 2, 120.0);
    town.trips(0, 3, 60.0);
    for measures in town.measures(&keen(""), &[]) {
        assert_close(measures.bus_hours, 135.0 / 60.0, 1e-5);
        assert_close(measures.wait_hours, (150.0 + 210.0) / 60.0, 1e-5);
        // The trips that would need two changes go by car.
        assert_close(measures.bus_share, 2.0 / 3.0, 1e-5);
        assert_eq!(measures.objective, measures.total_hours);
    }
}

/// From 0 to 3: 100 m on foot, 1,000 m by bus every 6 minutes, 200 m on foot; or 1,300 m by car.
fn commute() -> Sketch {
    let mut town = Sketch::new(4);
    town.link(0, 1, 100.0);
    town.link(1, 2, 1000.0);
    town.link(2, 3, 200.0);
    town.line(&[1], 360.0);
    town.trips(0, 3, 200.0);
    town
}

#[test]
fn the_bus_share_is_the_logit_of_the_two_times() {
    for (walks, walk_seconds) in [("to_stop", 80.0), ("all", 240.0)] {
        let car_utility = 50.0 - 0.5 * 117.0 / 60.0;
        let bus_utility = 54.1 - 0.5 * (walk_seconds + 180.0 + 90.0) / 60.0;
        for measures in
            commute().measures(&format!(r#"{{"transit": {{"walks": "{walks}"}}}}"#), &[])
        {
            assert_close(
                measures.bus_share,
                1.0 / (1.0 + libm::exp(car_utility - bus_utility)),
                1e-5,
            );
        }
    }
}

#[test]
fn the_door_to_door_objective_adds_walking_and_waiting() {
    for measures in commute().measures(
        r#"{"mode_choice": {"bus_constant": 1000}, "objective": "door_to_door"}"#,
        &[],
    ) {
        assert_close(
            measures.objective,
            100.0 * (240.0 + 180.0 + 90.0) / 3600.0,
            1e-5,
        );
    }
}

/// Ten riders a bus: it stands 20 + 10 · 2 s as they board, and 20 s at the stop between.
#[test]
fn buses_dwell_at_stops() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 500.0);
    town.link(1, 2, 500.0);
    town.line(&[0, 1], 360.0);
    town.trips(0, 2, 100.0);
    for measures in town.measures(&keen(r#", "dwell_s": 20, "dwell_per_rider_s": 2"#), &[]) {
        assert_close(measures.mean_bus_minutes * 60.0, 90.0 + 60.0, 1e-5);
    }
}

/// The stop is an hour and a half from the start of the line.
#[test]
fn a_long_line_has_buses_all_along_it_from_the_start() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 60_000.0);
    town.link(1, 2, 1000.0);
    town.line(&[0, 1], 360.0);
    town.trips(1, 2, 100.0);
    for measures in town.measures(&keen(""), &[]) {
        assert_close(measures.mean_bus_minutes * 60.0, 90.0, 1e-5);
    }
}

/// Without the lane, buses stick in a queue before the riders' stop, so hardly anyone rides.
#[test]
fn a_layout_gains_nothing_from_riders_whose_bus_never_comes() {
    let mut town = Sketch::new(5);
    town.link(0, 1, 200.0);
    town.bottleneck(1, 2, 30.0);
    town.link(1, 3, 200.0);
    town.link(3, 4, 3000.0);
    town.line(&[0, 2, 3], 360.0);
    town.candidate(0);
    town.trips(0, 2, 3000.0);
    town.trips(3, 4, 600.0);
    let [stuck, _] = town.measures(&keen(""), &[false]);
    let [moving, _] = town.measures(&keen(""), &[true]);
    assert!(
        !stuck.gridlocked && stuck.total_hours < moving.total_hours,
        "{stuck:?} {moving:?}"
    );
    assert!(
        stuck.objective > moving.objective && moving.stranded_hours == 0.0,
        "{stuck:?} {moving:?}"
    );
}

/// The stop 100 m away has only a line that leads nowhere useful; the one 300 m away has the right one.
#[test]
fn the_fastest_stop_need_not_be_the_closest() {
    let mut town = Sketch::new(5);
    town.link(0, 1, 100.0);
    town.link(1, 2, 2000.0);
    town.link(0, 3, 300.0);
    town.link(3, 4, 2000.0);
    town.line(&[1], 360.0);
    town.line(&[3], 360.0);
    town.trips(0, 4, 100.0);
    for (choice, share) in [("closest", 0.0), ("fastest", 1.0)] {
        let json = format!(
            r#"{{"mode_choice": {{"bus_constant": 1000}}, "transit": {{"stop_choice": "{choice}"}}}}"#
        );
        assert_close(town.measures(&json, &[])[0].bus_share, share, 1e-6);
    }
}
