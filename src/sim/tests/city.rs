//! The city model against cases worked out by hand. At 40 km/h, a km takes 90 s.

use super::*;

const CAR_ONLY: &str = r#"{"mode_choice": "car_only"}"#;
/// Everyone who has a bus takes it, and nobody walks to one.
const KEEN: &str = r#"{"mode_choice": {"bus_constant": 1000}, "transit": {"max_walk_m": 0}}"#;

impl Sketch {
    /// What each engine finds under the city model, with some settings changed.
    fn in_city(&self, json: &str, layout: &[bool]) -> [Details; 2] {
        ENGINES.map(|engine| self.model(&city(json)).details(engine, layout))
    }
}

/// 600 trips an hour over 2 km: 3 minutes by car, and by bus 20 s more at each of two stops.
#[test]
fn hours_and_benefit_are_right_for_any_headway_and_window() {
    for headway in [5.0, 60.0, 120.0] {
        let mut town = Sketch::new(3);
        town.link(0, 1, 1000.0);
        town.link(1, 2, 1000.0);
        town.line(&[0, 1], 60.0 * headway);
        town.trips(0, 2, 600.0);
        let ride = 220.0 / 60.0;
        let car_utility: f64 = 50.0 - 0.025 * 3.0;
        let bus_utility: f64 = 50.5 - 0.025 * (ride + 1.65 * headway / 2.0);
        let share = 1.0 / (1.0 + (car_utility - bus_utility).exp());
        let logsum = (car_utility.exp() + bus_utility.exp()).ln();
        for part in [0.0, 0.13, 0.5, 0.9] {
            let from = 30.0 + part * headway;
            let json = format!(
                r#"{{"measure_from_min": {from}, "duration_min": {}, "mode_choice": {{"bus_constant": 50.5}},
                    "transit": {{"dwell_s": 20, "max_walk_m": 0}}}}"#,
                from + 30.0
            );
            for Details {
                measures, lines, ..
            } in town.in_city(&json, &[])
            {
                let hours = |minutes: f64| 300.0 * minutes / 60.0;
                assert_close(measures.car_hours, hours((1.0 - share) * 3.0), 1e-5);
                assert_close(measures.bus_hours, hours(share * ride), 1e-5);
                assert_close(measures.wait_hours, hours(share * headway / 2.0), 1e-5);
                assert_close(measures.objective, hours((50.0 - logsum) / 0.025), 1e-4);
                assert_close(lines[0].run.get(), 200.0, 1e-9);
                assert_close(lines[0].riders_per_hour, 600.0 * share, 1e-5);
                assert_close(lines[0].peak_load, 10.0 * share * headway, 1e-5);
            }
        }
    }
}

/// Riders walk 300 m (4 minutes) to a line that only some trips can use, and feel its minutes more.
#[test]
fn the_benefit_is_the_logsum_with_walks_and_unequal_sensitivities() {
    let mut town = Sketch::new(4);
    town.link(0, 1, 300.0);
    town.link(1, 2, 3700.0);
    town.link(0, 3, 2000.0);
    town.line(&[1], 600.0);
    town.trips(0, 2, 400.0);
    town.trips(0, 3, 200.0);
    let json = r#"{"mode_choice": {"car_constant": 1, "bus_constant": 2, "car_sensitivity_per_min": 0.04,
        "bus_sensitivity_per_min": 0.05}}"#;
    let by_bus: f64 = 2.0 - 0.05 * (3.5 * 4.0 + 1.65 * 5.0 + 5.55);
    let logsum = (by_bus.exp() + (1.0_f64 - 0.04 * 6.0).exp()).ln();
    let minutes = 200.0 * (1.0 - logsum) / 0.04 + 100.0 * 3.0;
    for Details { measures, .. } in town.in_city(json, &[]) {
        assert_close(measures.objective, minutes / 60.0, 1e-4);
        assert_close(measures.walk_hours, measures.bus_trips * 4.0 / 60.0, 1e-5);
    }
}

/// Nobody has arrived when the window ends, and the signal is still two hours ahead.
#[test]
fn a_trip_longer_than_the_simulation_counts_in_full() {
    let mut town = Sketch::new(5);
    town.link(0, 1, 30_000.0);
    town.link(1, 2, 70_000.0).green = signal(90.0, 30.0);
    town.link(2, 3, 20_000.0);
    town.link(1, 4, 100.0);
    town.trips(0, 3, 100.0);
    for window in ["", r#", "measure_from_min": 20.1, "duration_min": 50.1"#] {
        let json = format!(r#"{{"mode_choice": "car_only" {window}}}"#);
        for Details { measures, .. } in town.in_city(&json, &[]) {
            assert_close(measures.mean_car_minutes, 180.0 + 20.0 / 60.0, 1e-4);
        }
    }
}

/// A queue grows by 600 cars an hour and leaves at 2,400, so whoever comes at time t waits t/4.
#[test]
fn the_queue_that_is_left_at_the_end_counts_too() {
    let mut town = Sketch::new(2);
    town.link(0, 1, 200.0);
    town.trips(0, 1, 3000.0);
    let json = r#"{"mode_choice": "car_only", "ramp_min": 0, "car_occupancy": 1}"#;
    for Details { measures, .. } in town.in_city(json, &[]) {
        assert_close(measures.mean_car_minutes, 45.0 / 4.0 + 0.3, 1e-3);
    }
}

/// Webster's uniform delay, which is also what timed signals give a steady fluid.
#[test]
fn an_averaged_signal_delays_as_a_timed_one_does() {
    for (metres, cars) in [(500.0, 300.0), (500.0, 1000.0), (10.0, 1000.0)] {
        let mut town = Sketch::new(4);
        town.link(0, 1, 1000.0 - metres);
        town.link(1, 2, metres).green = signal(90.0, 40.0);
        town.link(2, 3, 1000.0);
        town.trips(0, 3, cars);
        let seconds = 180.0 + 50.0 * 50.0 / 180.0 / (1.0 - cars / 2400.0);
        let averaged = r#"{"mode_choice": "car_only", "car_occupancy": 1}"#;
        for Details { measures, .. } in town.in_city(averaged, &[]) {
            assert_close(measures.mean_car_minutes * 60.0, seconds, 1e-4);
        }
        let timed = town.measures(r#"{"mode_choice": "car_only", "time_step_s": 0.5}"#, &[]);
        assert_close(timed[0].mean_car_minutes * 60.0, seconds, 1e-3);
    }
}

#[test]
fn even_a_short_approach_passes_the_capacity_of_its_green() {
    let mut town = Sketch::new(4);
    town.link(0, 1, 1000.0);
    town.link(1, 2, 5.0).green = signal(120.0, 30.0);
    town.link(2, 3, 1000.0);
    town.trips(0, 3, 2000.0);
    for flows in town.flows(&city_json(CAR_ONLY)) {
        assert_close(flows[2], 600.0, 1e-3);
    }
}

/// The lone wait is 50²/180 s. In traffic, 600 cars an hour on 2,400 make it a third longer.
#[test]
fn a_bus_takes_the_mean_wait_in_its_lane_and_the_cars_delay_without() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 1000.0).green = signal(90.0, 40.0);
    town.link(1, 2, 200.0);
    town.line(&[0], 600.0);
    town.candidate(0);
    town.trips(0, 1, 120.0);
    town.trips(0, 2, 600.0 * 1.18);
    let wait = 2500.0 / 180.0;
    for details in town.in_city(KEEN, &[false]) {
        assert_close(details.lines[0].run.get(), 90.0 + wait * 4.0 / 3.0, 1e-4);
        assert_close(
            details.candidates[0].rider_delay_hours,
            60.0 * wait / 3.0 / 3600.0,
            1e-3,
        );
        assert_close(
            details.candidates[0].strain,
            600.0 / (1200.0 * 4.0 / 9.0),
            1e-4,
        );
    }
    for details in town.in_city(KEEN, &[true]) {
        assert_close(details.lines[0].run.get(), 90.0 + wait, 1e-9);
    }
}

/// Riders take whichever of two like lines comes first, and leave a third that is far slower.
#[test]
fn lines_between_the_same_stops_share_their_riders() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 1000.0);
    town.link(0, 2, 5000.0);
    town.link(2, 1, 5000.0);
    town.line(&[0], 600.0);
    town.line(&[0], 1200.0);
    town.line(&[1, 2], 300.0);
    town.trips(0, 1, 90.0);
    for Details {
        measures, lines, ..
    } in town.in_city(KEEN, &[])
    {
        assert_close(measures.wait_hours, 45.0 * 200.0 / 3600.0, 1e-5);
        for (line, riders) in lines.iter().zip([60.0, 30.0, 0.0]) {
            assert_close(line.riders_per_hour, riders, 1e-5);
        }
    }
}

/// The two stops between the ends serve 1 + 1 and 1 + 4 km, of which 3 count.
#[test]
fn stops_take_time_for_the_length_that_they_serve_and_for_their_riders() {
    let mut town = Sketch::new(4);
    for (from, metres) in [1000.0, 2000.0, 4000.0].into_iter().enumerate() {
        town.link(from, from + 1, metres);
    }
    town.line(&[0, 1, 2], 600.0);
    town.trips(1, 3, 60.0);
    let json = r#"{"mode_choice": {"bus_constant": 1000},
        "transit": {"max_walk_m": 0, "dwell_s": 5, "dwell_per_km_s": 30, "dwell_per_rider_s": 2}}"#;
    for details in town.in_city(json, &[]) {
        assert_close(
            details.lines[0].run.get(),
            630.0 + 10.0 + 150.0 + 20.0,
            1e-6,
        );
    }
}

fn fork(longer: f64) -> Sketch {
    let mut town = Sketch::new(4);
    town.link(0, 1, 500.0);
    town.link(1, 3, 500.0);
    town.link(0, 2, 500.0);
    town.link(2, 3, longer - 500.0);
    town
}

/// The other way's weight is its progress, 90 s, over its time, times the logit of its excess.
#[test]
fn the_share_of_a_slower_way_falls_smoothly() {
    for longer in [1000.0, 1001.0, 1030.0, 1200.0, 2000.0] {
        let mut town = fork(longer);
        town.trips(0, 3, 118.0);
        let seconds = longer * 0.09;
        let weight = 90.0 / seconds * (-2.33 * (seconds - 90.0) / 60.0).exp();
        for flows in town.flows(&city_json(CAR_ONLY)) {
            assert_close(flows[2], 100.0 * weight / (1.0 + weight), 1e-4);
        }
    }
}

/// The quick way passes 1,000 of 2,000 cars an hour, at a bottleneck a minute after the fork.
#[test]
fn habit_keeps_traffic_from_swinging_between_two_ways() {
    let mut town = Sketch::new(6);
    town.link(0, 1, 700.0);
    town.bottleneck(1, 3, 1000.0);
    town.link(0, 2, 700.0);
    town.link(2, 3, 700.0);
    town.link(2, 4, 200.0);
    town.trips(0, 3, 2000.0 * 1.18);
    let swing = |alertness: f64| {
        let json = format!(
            r#"{{"mode_choice": "car_only", "duration_min": 120, "route_choice": {{"smooth": {{"alertness": {alertness}}}}}}}"#
        );
        let entered = |minute: u32| town.entered(&city_json(&json), 60.0 * f64::from(minute))[0][0];
        let flows = (90..119).map(|minute| 60.0 * (entered(minute + 1) - entered(minute)));
        flows.map(|flow| (flow - 1000.0).abs()).fold(0.0, f64::max)
    };
    assert!(swing(0.25) < 100.0, "{}", swing(0.25));
    assert!(swing(1.0) > 500.0, "{}", swing(1.0));
}

/// Cars from 0 may not turn to 2, and go round by 3. Those from 4, and from 1 itself, still may.
#[test]
fn a_banned_turn_sends_only_its_own_cars_round() {
    let mut town = Sketch::new(5);
    for (from, to) in [(0, 1), (1, 2), (1, 3), (3, 2), (4, 1)] {
        town.link(from, to, 2000.0);
    }
    town.network.banned_turns.push(BannedTurn {
        from: LinkId::new(0),
        to: LinkId::new(1),
    });
    for (origin, trips) in [(0, 100.0), (4, 20.0), (1, 3.0)] {
        town.trips(origin, 2, trips);
    }
    for method in ["smooth", "equal_length"] {
        for queues in ["mixed", "in_order"] {
            for (turns, direct) in [("obeyed", 23.0), ("ignored", 123.0)] {
                let json = format!(
                    r#"{{"mode_choice": "car_only", "car_occupancy": 1, "banned_turns": "{turns}",
                        "queues": "{queues}", "route_choice": {{"method": "{method}"}}}}"#
                );
                for flows in town.flows(&city_json(&json)) {
                    assert_close(flows[1], direct, 1e-3);
                    assert_close(flows[1] + flows[2], 123.0, 1e-4);
                }
            }
        }
    }
    town.network.banned_turns.push(BannedTurn {
        from: LinkId::new(0),
        to: LinkId::new(2),
    });
    assert_eq!(town.model(&city(CAR_ONLY)).trips().no_path, 100.0);
}

/// Both ways along a street of 30 m pieces, so that no order of visits suits both.
#[test]
fn deferring_short_links_adds_no_time() {
    let mut town = Sketch::new(21);
    for node in 0..20 {
        town.link(node, node + 1, 30.0);
        town.link(node + 1, node, 30.0);
    }
    town.trips(0, 20, 300.0);
    town.trips(20, 0, 500.0);
    assert_eq!(town.model(&city(CAR_ONLY)).prepared.links.padding.len(), 20);
    for Details { measures, .. } in town.in_city(CAR_ONLY, &[]) {
        assert_close(measures.mean_car_minutes * 60.0, 54.0, 1e-4);
    }
}

/// 2,000 trips of half an hour, beside a back street whose 60 an hour meet a road that is shut.
#[test]
fn one_locked_street_costs_only_its_own_people() {
    let mut town = Sketch::new(5);
    town.link(0, 1, 20_000.0);
    town.link(2, 3, 100.0);
    town.bottleneck(3, 4, 1.0);
    town.trips(0, 1, 2000.0);
    town.trips(2, 4, 60.0);
    let paper = town.measures(CAR_ONLY, &[])[0];
    assert!(paper.gridlocked && paper.objective > 2.0 * paper.total_hours);
    for Details { measures, .. } in town.in_city(CAR_ONLY, &[]) {
        assert!(!measures.gridlocked);
        assert!((510.0..540.0).contains(&measures.objective), "{measures:?}");
    }
}

/// A lane on every bus street locks a grid that is busy without them, however fast its buses get.
#[test]
fn a_real_gridlock_loses() {
    let network = serde_json::from_str::<Grid>("{}")
        .unwrap()
        .network()
        .unwrap();
    let demand = Demand::uniform(network.zones.len(), 44_000.0, 0.2, 1);
    let settings = city(r#"{"mode_choice": {"bus_constant": 49}}"#);
    let model = Model::new(Arc::new(network), &demand, &settings).unwrap();
    let [none, all] = [false, true].map(|lane| model.evaluate(&[lane; 48]));
    assert!(!none.gridlocked && all.gridlocked, "{none:?} {all:?}");
    assert!(
        all.objective > none.objective + none.total_hours,
        "{none:?} {all:?}"
    );
}
