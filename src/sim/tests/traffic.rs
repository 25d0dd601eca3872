//! One traffic phenomenon a test. At 40 km/h, 100 m take 9 s.

use super::*;

#[test]
fn cars_take_the_free_flow_time_even_when_it_is_no_whole_number_of_steps() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 750.0);
    town.link(1, 2, 480.0);
    town.trips(0, 2, 600.0);
    for step in [9, 7, 1] {
        for measures in town.measures(&format!(r#"{{"time_step_s": {step}}}"#), &[]) {
            assert_close(measures.mean_car_minutes * 60.0, 110.7, 1e-5);
            assert_close(measures.car_trips, 300.0, 1e-6);
        }
    }
}

/// By time t, t/2 cars have set out and (t - 108)/3 have arrived. That leaves t/6 + 36, which
/// averages 486 over the half hour. Most of them wait at the origin.
#[test]
fn a_bottleneck_builds_a_queue_and_waiting_at_the_origin_counts() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 1000.0);
    town.bottleneck(1, 2, 1200.0);
    town.trips(0, 2, 1800.0);
    for measures in town.measures(r#"{"ramp_min": 0}"#, &[]) {
        assert_close(measures.car_hours, 243.0, 1e-4);
        assert!(!measures.gridlocked);
    }
}

/// The first road holds 54 cars. Room takes 63 s to travel back, and the first car left after 18 s,
/// so at most 54 + (t - 81)/6 have entered. Arrivals of t/2 meet that line at t = 121.5 s.
#[test]
fn a_queue_spills_back_when_the_backward_wave_says() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 200.0);
    town.bottleneck(1, 2, 600.0);
    town.trips(0, 2, 1800.0);
    for (time, expected) in [(117.0, 58.5), (126.0, 61.5), (261.0, 84.0)] {
        for entered in town.entered(r#"{"ramp_min": 0}"#, time) {
            assert_close(entered[0], expected, 1e-5);
        }
    }
}

/// Steady arrivals wait red² / (2 · cycle · (1 - flow / saturation flow)) = 900 / (120 · 0.75) = 10 s.
#[test]
fn a_signal_delays_cars_as_the_uniform_delay_formula_says() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 400.0).green = Some(Green {
        cycle: Seconds::new(60.0),
        start: Seconds::new(7.0),
        duration: Seconds::new(30.0),
    });
    town.link(1, 2, 200.0);
    town.trips(0, 2, 600.0);
    for measures in town.measures(r#"{"time_step_s": 1}"#, &[]) {
        assert_close(measures.mean_car_minutes * 60.0, 54.0 + 10.0, 1e-5);
    }
}

#[test]
fn a_merge_is_shared_by_capacity_unless_one_road_has_right_of_way() {
    for (right_of_way, expected) in [(false, [800.0, 400.0]), (true, [300.0, 900.0])] {
        let mut town = Sketch::new(4);
        town.link(0, 2, 200.0);
        let minor = town.link(1, 2, 200.0);
        (minor.lanes, minor.right_of_way) = (1, right_of_way);
        town.bottleneck(2, 3, 1200.0);
        town.trips(0, 3, 1500.0);
        town.trips(1, 3, 900.0);
        for flows in town.flows("{}") {
            assert_close(flows[0], expected[0], 1e-4);
            assert_close(flows[1], expected[1], 1e-4);
        }
    }
}

/// One car in four wants the branch that passes 200 an hour, so only 600 an hour reach the open one.
#[test]
fn a_blocked_branch_of_a_diverge_holds_back_the_open_one() {
    let mut town = Sketch::new(4);
    town.link(0, 1, 200.0);
    town.bottleneck(1, 2, 200.0);
    town.link(1, 3, 200.0);
    town.trips(0, 2, 500.0);
    town.trips(0, 3, 1500.0);
    for flows in town.flows("{}") {
        assert_close(flows[1], 200.0, 1e-4);
        assert_close(flows[2], 600.0, 1e-4);
    }
}

/// A two-way street of 270 m in pieces of 0 to 80 m, at 90% of its capacity each way.
#[test]
fn links_shorter_than_a_step_add_no_delay_and_pass_their_capacity() {
    let pieces = [10.0, 0.0, 80.0, 3.0, 25.0, 60.0, 1.0, 45.0, 46.0];
    let mut town = Sketch::new(pieces.len() + 1);
    for (node, &metres) in pieces.iter().enumerate() {
        town.link(node, node + 1, metres);
        town.link(node + 1, node, metres);
    }
    town.trips(0, pieces.len(), 2160.0);
    town.trips(pieces.len(), 0, 2160.0);
    for measures in town.measures("{}", &[]) {
        assert_close(measures.mean_car_minutes * 60.0, 24.3, 1e-4);
    }
}

/// Four arms of 200 m around a ring of 15 m pieces, with trips between all arms.
fn roundabout(trips_per_pair: f64, right_of_way: bool) -> Sketch {
    let mut town = Sketch::new(8);
    for arm in 0..4 {
        let ring = town.link(arm, (arm + 1) % 4, 15.0);
        (ring.lanes, ring.right_of_way) = (1, right_of_way);
        town.link(arm + 4, arm, 200.0).lanes = 1;
        town.link(arm, arm + 4, 200.0).lanes = 1;
        (1..4).for_each(|exit| town.trips(arm + 4, (arm + exit) % 4 + 4, trips_per_pair));
    }
    town
}

/// The mean trip is 430 m, and each piece of the ring carries six pairs' trips: 90% of its capacity.
#[test]
fn a_busy_roundabout_flows_freely() {
    for measures in roundabout(180.0, true).measures("{}", &[]) {
        assert_close(measures.mean_car_minutes * 60.0, 38.7, 0.005);
    }
}

#[test]
fn an_overloaded_ring_locks_only_if_it_must_give_way() {
    for (right_of_way, locks) in [(true, false), (false, true)] {
        for engine in ENGINES {
            let outcome = roundabout(400.0, right_of_way)
                .model(&Settings::default())
                .drain(engine, &[], None);
            assert_eq!(
                (outcome.measures.gridlocked, outcome.emptied_at.is_none()),
                (locks, locks)
            );
            assert_eq!(
                outcome.measures.objective > 1.5 * outcome.measures.total_hours,
                locks
            );
        }
    }
}

#[test]
fn people_share_cars() {
    let mut town = Sketch::new(2);
    town.bottleneck(0, 1, 1200.0);
    town.trips(0, 1, 2000.0);
    for measures in town.measures(r#"{"car_occupancy": 2}"#, &[]) {
        assert_close(measures.car_hours, 1000.0 * 18.0 / 3600.0, 1e-5);
    }
}

/// The last of 1,800 cars leaves a bottleneck of 1,200 an hour after 90 minutes and 18 seconds.
#[test]
fn draining_says_when_the_network_is_empty() {
    let mut town = Sketch::new(2);
    town.bottleneck(0, 1, 1200.0);
    town.trips(0, 1, 1800.0);
    let outcome = town
        .model(&settings(r#"{"ramp_min": 0}"#))
        .drain(Engine::Vector, &[], None);
    assert_eq!(outcome.emptied_at, Some(Seconds::new(5418.0)));
}

/// The queue of the spillback test, once steady: 54 - 63/6 cars that leave at 1/6 a second, of
/// which 18/6 are not yet due. The road's own capacity is 2/3 a second.
#[test]
fn each_reading_of_link_time_gives_its_own_value() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 200.0);
    town.bottleneck(1, 2, 600.0);
    town.trips(0, 2, 1800.0);
    for (reading, expected) in [
        ("queue_over_outflow", 261.0),
        ("head_age", 261.0),
        ("queue_over_capacity", 78.75),
    ] {
        let mut seconds = 0.0;
        let mut observer = |sample: LinkSample| {
            if sample.time == Seconds::new(3600.0) && sample.link.index() == 0 {
                seconds = sample.travel_time.get();
            }
        };
        town.model(&settings(&format!(r#"{{"link_time": "{reading}"}}"#)))
            .drain(Engine::Vector, &[], Some(&mut observer));
        assert_close(seconds, expected, 1e-5);
    }
}

#[test]
fn a_scenario_too_large_to_simulate_is_refused() {
    let mut town = Sketch::new(2);
    town.link(0, 1, 1e6).speed = KmPerHour::new(0.1);
    town.trips(0, 1, 1.0);
    let refusal = Model::new(
        Arc::new(town.network),
        &town.demand,
        &settings(r#"{"time_step_s": 0.1}"#),
    )
    .err()
    .unwrap();
    assert!(refusal.cause.contains("the limit is 16 GB"), "{refusal}");
}
