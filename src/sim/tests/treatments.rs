//! One approach under each treatment, worked out by hand, and what `bus_benefit` makes of it.
//!
//! The street is 1,000 m long and takes 72 s. Each of its two lanes passes 1,800 cars in an hour of
//! green and holds 150 a km. Its signal has 45 s of green in 90, so a lone vehicle waits 11.25 s, and
//! a green clears 150 m of a lane. With `v` cars an hour and a saturation flow `s`, Webster's
//! uniform delay is 11.25 / (1 - v / s).

use super::*;
use crate::scenario::observations::BusTime;

const LONE_S: f64 = 72.0 + 11.25;
/// Nobody takes the bus.
const ALL_DRIVE: &str =
    r#""car_occupancy": 1, "ramp_min": 0, "mode_choice": {"bus_constant": -50}"#;

fn approach(cars: f64, treatment: Treatment, set_back: Option<f64>) -> Sketch {
    let mut town = Sketch::new(2);
    let street = town.link(0, 1, 1000.0);
    (street.speed, street.green) = (KmPerHour::new(50.0), signal(90.0, 45.0));
    street.lane_capacity = VehiclesPerHour::new(1800.0);
    street.lane_jam_density = VehiclesPerKm::new(150.0);
    town.network.works = vec![Works {
        treatment,
        set_back: set_back.map(Metres::new),
        is_fixed: false,
    }];
    town.line(&[0], 600.0);
    town.candidate(0);
    town.trips(0, 1, cars);
    town
}

/// What a bus loses beyond a lone vehicle's time, and what a car loses beyond free flow, in seconds.
#[track_caller]
fn assert_delays(town: &Sketch, lane: bool, bus: f64, car: f64) {
    let model = town.model(&city(&format!("{{{ALL_DRIVE}}}")));
    for engine in ENGINES {
        let details = model.details(engine, &[lane]);
        assert_close(details.lines[0].run.get(), LONE_S + bus, 0.005);
        assert_close(60.0 * details.measures.mean_car_minutes, 72.0 + car, 0.015);
    }
}

/// 720 cars an hour queue for 14.06 s in two lanes, and 18.75 s in one. The set-back's 45 places
/// hold them all, so a bus gains nothing by it. It keeps 0.9 of the kerb lane, and one of 75 m half as much.
#[test]
fn a_queue_shorter_than_the_set_back_holds_up_buses_as_it_does_cars() {
    let of = |treatment, set_back| approach(720.0, treatment, set_back);
    assert_delays(&of(Treatment::Convert, None), false, 2.81, 14.06);
    assert_delays(&of(Treatment::Convert, None), true, 0.0, 18.75);
    assert_delays(&of(Treatment::Add, None), true, 0.0, 14.06);
    assert_delays(&of(Treatment::SetBack, None), true, 3.0, 14.25);
    assert_delays(&of(Treatment::SetBack, Some(75.0)), true, 4.29, 15.54);
}

/// A set-back of 75 m lets the signal pass 1,305 cars an hour, and holds 22.5 of them. They take 62.07 s
/// to clear, where a lone bus takes 5.4 + 11.25 s.
///
/// Above capacity the wait grows from Webster's 22.5 s by `v / c - 1` seconds a second. Its mean is
/// that of the cars that set out at minute 45.
#[test]
fn a_bus_passes_all_of_a_longer_queue_but_the_cars_in_the_set_back() {
    let of = |treatment, set_back| approach(1400.0, treatment, set_back);
    assert_delays(&of(Treatment::Add, None), true, 0.0, 18.41);
    assert_delays(&of(Treatment::SetBack, None), true, 7.8, 19.05);
    let settings = city(&format!("{{{ALL_DRIVE}}}"));
    for (treatment, cars, capacity, bus) in [
        (Treatment::SetBack, 1353.0, 1305.0, 62.07 - 5.4 - 11.25),
        (Treatment::Convert, 940.0, 900.0, 0.0),
    ] {
        let town = approach(cars, treatment, Some(75.0));
        let details = town.model(&settings).details(Engine::Vector, &[true]);
        let wait = 22.5 + 2700.0 * (cars / capacity - 1.0);
        assert_close(details.lines[0].run.get(), LONE_S + bus, 0.005);
        assert_close(details.passages[0].cars_per_hour, capacity, 0.005);
        assert_close(60.0 * details.measures.mean_car_minutes, 72.0 + wait, 0.08);
    }
}

#[test]
fn a_tracked_bus_waits_only_for_the_cars_in_the_set_back() {
    let settings = city(&format!(
        r#"{{{ALL_DRIVE}, "transit": {{"buses": "tracked"}}}}"#
    ));
    let town = approach(1500.0, Treatment::SetBack, Some(75.0));
    let details = town.model(&settings).details(Engine::Vector, &[true]);
    // The cars take over five minutes. The bus needs 62 s for the set-back, and a red at most.
    assert!(details.measures.mean_car_minutes > 5.0);
    let run = details.lines[0].run.get();
    assert!((66.6 + 45.0..66.6 + 62.0 + 45.0).contains(&run), "{run}");
}

/// Of 30 observed seconds, a lane removes 80% over the 85% of the street that it covers.
#[test]
fn a_lane_removes_its_share_of_the_observed_delay_where_it_lies() {
    let json =
        format!(r#"{{{ALL_DRIVE}, "fitted_values": "used", "transit": {{"lane_relief": 0.8}}}}"#);
    for (treatment, left) in [
        (Treatment::Convert, 6.0),
        (Treatment::Add, 6.0),
        (Treatment::SetBack, 9.6),
    ] {
        let mut town = approach(1.0, treatment, None);
        town.network.fitted.bus_times = vec![Some(BusTime {
            quiet: None,
            delay: Seconds::new(30.0),
            simulated: Some(Seconds::new(0.0)),
        })];
        let line = town
            .model(&city(&json))
            .details(Engine::Vector, &[true])
            .lines[0];
        assert_close(line.delay.get(), left, 0.005);
    }
}

#[test]
fn a_set_back_reaches_over_short_links_on_both_sides_of_its_junction() {
    let mut town = Sketch::new(5);
    for (from, metres) in [500.0, 40.0, 110.0, 500.0].into_iter().enumerate() {
        town.network.nodes[from + 1].position.x = 500.0 * (from + 1) as f64;
        town.link(from, from + 1, metres);
    }
    town.network.works = vec![Works::default(); 4];
    town.network.works[1].treatment = Treatment::SetBack;
    town.network.works[1].set_back = Some(Metres::new(100.0));
    let shapes = crate::scenario::junctions::Junctions::new(&town.network, &[]).lane_shapes(false);
    let covered = shapes
        .iter()
        .zip(&town.network.links)
        .map(|(shape, link)| shape.covered(link));
    // The third link would keep 10 m of lane, which is too little to paint.
    assert_eq!(Vec::from_iter(covered), [0.88, 0.0, 0.0, 1.0]);
}

/// In half an hour, 360 drivers lose 4.69 s each, and 3 buses save 2.81 s each at a weight of 2.
#[test]
fn a_lane_is_worth_what_buses_gain_less_what_drivers_lose() {
    let settings = city(&format!(r#"{{{ALL_DRIVE}, "objective": "bus_benefit"}}"#));
    for (treatment, lost) in [(Treatment::Convert, 4.6875), (Treatment::Add, 0.0)] {
        let model = approach(720.0, treatment, None).model(&settings);
        for engine in ENGINES {
            let [before, after] = [false, true].map(|lane| model.details(engine, &[lane]));
            let lane = after.benefit.unwrap().lanes[0];
            let worth = (2.0 * 3.0 * 2.8125 - 360.0 * lost) / 3600.0;
            assert_close(lane.bus_saves.get(), 2.8125, 0.005);
            assert_close(lane.driver_loses.get(), lost, 0.005);
            assert_close(lane.worth_hours, worth, 0.005);
            assert_close(
                before.measures.objective - after.measures.objective,
                worth,
                0.02,
            );
        }
    }
}

/// Two roads lead to one bottleneck. A lane on the first takes priority from its cars there, which
/// lets the second road's cars through, and with them those behind them that are bound elsewhere.
#[test]
fn a_gain_from_holding_cars_back_is_shown_and_not_counted() {
    let mut town = Sketch::new(6);
    town.link(0, 2, 1000.0);
    town.link(1, 2, 1000.0);
    town.bottleneck(2, 3, 1200.0);
    town.link(2, 4, 1000.0);
    town.trips(0, 3, 1000.0);
    town.trips(1, 3, 600.0);
    town.trips(1, 4, 1700.0);
    town.candidate(0);
    let saving = |objective: &str| {
        let model = town.model(&city(&format!(
            r#"{{{ALL_DRIVE}, "objective": "{objective}"}}"#
        )));
        let after = model.details(Engine::Vector, &[true]);
        (
            model.evaluate(&[false]).objective - after.measures.objective,
            after.benefit,
        )
    };
    let (whole, _) = saving("user_benefit");
    let (credited, benefit) = saving("bus_benefit");
    assert!(whole > 10.0 && credited < -1.0, "{whole} {credited}");
    assert_close(benefit.unwrap().elsewhere_hours, whole - credited, 1e-6);
}
