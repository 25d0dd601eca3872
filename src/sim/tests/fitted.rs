//! Local traffic, observed bus times and boarding penalties, against cases worked out by hand.

use super::*;
use crate::scenario::observations::{BusTime, LocalTraffic, Observation, Section};

const CARS: &str = r#"{"fitted_values": "used", "random_delay": "counted", "mode_choice": "car_only",
    "car_occupancy": 1, "ramp_min": 0}"#;

/// A km of 90 s with half a green, which passes 900 cars an hour, and a km beyond it.
fn signalled_street(routed: f64, local: f64, capacity_factor: f64) -> Sketch {
    let mut town = Sketch::new(3);
    let street = town.link(0, 1, 1000.0);
    (street.lanes, street.lane_capacity) = (1, VehiclesPerHour::new(1800.0));
    street.green = signal(90.0, 45.0);
    town.link(1, 2, 1000.0);
    town.trips(0, 2, routed);
    let cars = VehiclesPerHour::new(local);
    town.network.fitted.traffic = vec![
        LocalTraffic {
            cars,
            capacity_factor,
        },
        LocalTraffic::default(),
    ];
    town
}

/// With 720 cars an hour in all, the HCM's random delay is 7.39 s. A lone car waits 11.25 s at the signal.
#[test]
fn local_traffic_delays_others_and_has_hours_of_its_own() {
    let town = signalled_street(1.0, 719.0, 1.0);
    for measures in town.measures(&city_json(CARS), &[]) {
        assert_close(
            60.0 * measures.mean_car_minutes,
            180.0 + 11.25 + 7.39,
            0.002,
        );
        assert_close(
            measures.car_hours,
            360.0 * (90.0 + 11.25 + 7.39) / 3600.0,
            0.005,
        );
    }
    for flows in town.flows(&city_json(CARS)) {
        assert_close(flows[0], 720.0, 0.005);
        assert_close(flows[1], 1.0, 0.005);
    }
    let ignored = city_json(&CARS.replace("used", "ignored"));
    assert_close(town.flows(&ignored)[0][0], 1.0, 0.005);
}

#[test]
fn routed_cars_get_the_capacity_that_local_traffic_leaves() {
    for (factor, passing) in [(1.0, 600.0), (1.5, 1050.0)] {
        for flows in signalled_street(1500.0, 300.0, factor).flows(&city_json(CARS)) {
            assert_close(flows[1], passing, 0.01);
        }
    }
}

/// The street's signal adds no delay to a lone bus's, so the simulation gives it none.
#[test]
fn a_bus_takes_its_observed_time_and_a_lane_removes_no_more_than_its_delay() {
    let mut town = Sketch::new(2);
    town.link(0, 1, 1000.0).lanes = 2;
    town.line(&[0], 600.0);
    town.candidate(0);
    town.trips(0, 1, 10.0);
    let settings = city(r#"{"fitted_values": "used"}"#);
    for (quiet, simulated, lane, run, delay) in [
        (Some(120.0), 0.0, false, 150.0, 30.0),
        (Some(120.0), 0.0, true, 120.0, 0.0),
        (None, 0.0, false, 120.0, 30.0),
        // The simulated traffic has eased since the fit, by less than the delay and then by more.
        (Some(120.0), 10.0, false, 140.0, 20.0),
        (Some(120.0), 50.0, false, 120.0, 0.0),
    ] {
        town.network.fitted.bus_times = vec![Some(BusTime {
            quiet: quiet.map(Seconds::new),
            delay: Seconds::new(30.0),
            simulated: Some(Seconds::new(simulated)),
        })];
        for engine in ENGINES {
            let line = town.model(&settings).details(engine, &[lane]).lines[0];
            assert_close(line.run.get(), run, 1e-4);
            assert!((line.delay.get() - delay).abs() < 0.01, "{line:?}");
        }
    }
}

/// Both modes take 1.5 minutes. The bus's wait of 5 counts 1.65 times, and its penalties are 12 and 8.
#[test]
fn boarding_penalties_count_in_mode_choice_and_in_the_logsum() {
    let mut town = Sketch::new(2);
    town.link(0, 1, 1000.0);
    town.line(&[0], 600.0);
    town.trips(0, 1, 600.0);
    town.network.fitted.line_penalties = vec![Seconds::new(720.0)];
    town.network.fitted.stop_penalties = vec![Seconds::new(480.0), Seconds::new(9999.0)];
    let [car, bus] = [1.5, 1.5 + 8.25 + 20.0].map(|minutes: f64| (-0.025 * minutes).exp());
    let json = city_json(r#"{"fitted_values": "used", "transit": {"max_walk_m": 0}}"#);
    for measures in town.measures(&json, &[]) {
        assert_close(measures.bus_share, bus / (car + bus), 1e-4);
        assert_close(measures.mean_bus_minutes, 1.5, 1e-4);
        assert_close(
            measures.objective,
            -300.0 * (car + bus).ln() / 0.025 / 60.0,
            1e-3,
        );
    }
}

/// Of 500 counted cars, 200 are routed, so 300 are local whatever the fit had made of them.
#[test]
fn anchoring_brings_a_link_back_to_its_count() {
    let mut town = signalled_street(200.0, 50.0, 1.0);
    let section = Section {
        directions: vec![vec![LinkId::new(0)]],
    };
    town.network.observed.counts = vec![Observation::new("c".into(), Ok(section), 500.0)];
    let mut model = town.model(&city(CARS));
    model.anchor_counts();
    let links = model.survey(&[]).links;
    assert_close(links[0].cars.get(), 500.0, 0.005);
    assert_close(links[1].cars.get(), 200.0, 0.005);
}
