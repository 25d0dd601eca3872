//! The paper's 7×7 grid, against a closed form, other simulators and the plain engine.

use super::*;
use crate::random::Random;

pub(crate) fn grid(json: &str, trips_per_hour: f64, noise: f64, model: &str) -> Model {
    let network = serde_json::from_str::<Grid>(json)
        .unwrap()
        .network()
        .unwrap();
    let demand = Demand::uniform(network.zones.len(), trips_per_hour, noise, 1);
    Model::new(Arc::new(network), &demand, &settings(model)).unwrap()
}

fn layouts(count: usize) -> Vec<Vec<bool>> {
    let mut random = Random::new(1, "layouts");
    (0..count)
        .map(|_| (0..48).map(|_| random.chance(0.5)).collect())
        .collect()
}

/// The mean shortest trip between two of the 84 zones is 1,762 m.
#[test]
fn without_signals_cars_take_the_mean_shortest_time() {
    let measures = grid(
        r#"{"signals": "none"}"#,
        15_000.0,
        0.0,
        r#"{"mode_choice": "car_only"}"#,
    )
    .evaluate(&[false; 48]);
    assert_close(measures.mean_car_minutes, 2.643, 0.0005);
    assert_close(measures.car_hours, 330.4, 0.0005);
}

/// UXsim 1.15.1 and SUMO 1.28 give 443 to 453 hours, and 3.54 to 3.61 minutes a trip.
#[test]
fn with_signals_cars_take_about_as_long_as_in_other_simulators() {
    let measures = grid(
        "{}",
        15_000.0,
        0.0,
        r#"{"mode_choice": "car_only", "time_step_s": 1}"#,
    )
    .evaluate(&[false; 48]);
    assert_close(
        measures.car_hours,
        measures.car_hours.clamp(443.0, 453.0),
        0.03,
    );
    assert_close(
        measures.mean_car_minutes,
        measures.mean_car_minutes.clamp(3.54, 3.61),
        0.03,
    );
}

#[test]
fn the_vector_engine_agrees_with_the_plain_one() {
    let city = city_json("{}");
    for (trips_per_hour, tolerance, count, model) in [
        (15_000.0, 1e-4, 1, "{}"),
        (48_800.0, 0.01, 3, "{}"),
        (15_000.0, 1e-4, 1, &city),
        (60_000.0, 1e-3, 2, &city),
    ] {
        let model = grid("{}", trips_per_hour, 0.2, model);
        for layout in layouts(count) {
            let [vector, plain] = ENGINES.map(|engine| model.evaluate_with(engine, &layout));
            assert_close(vector.total_hours, plain.total_hours, tolerance);
            assert_close(vector.bus_hours, plain.bus_hours, tolerance);
            assert_close(vector.bus_share, plain.bus_share, tolerance);
        }
    }
}

/// The second demand locks the grid, which takes route choice to its scaled sums.
#[test]
fn every_instruction_set_gives_the_same_bits_in_new_and_in_used_buffers() {
    for trips_per_hour in [48_800.0, 90_000.0] {
        let model = grid("{}", trips_per_hour, 0.2, "{}");
        let layouts = layouts(2);
        model.evaluate(&layouts[0]);
        let expected = model.evaluate(&layouts[1]);
        assert_eq!(expected.gridlocked, trips_per_hour > 50_000.0);
        for instructions in InstructionSet::available() {
            let mut run = Run::<Vector>::new(&model.prepared);
            run.cars.instructions = instructions;
            assert_eq!(
                run.measure(&model.prepared, &layouts[1], &mut None),
                expected,
                "{}",
                instructions.name()
            );
        }
    }
}

#[test]
fn an_evaluation_allocates_nothing() {
    for (trips_per_hour, model) in [
        (48_800.0, "{}"),
        (90_000.0, "{}"),
        (90_000.0, &city_json("{}")),
    ] {
        let model = grid("{}", trips_per_hour, 0.2, model);
        let mut run = Run::<Vector>::new(&model.prepared);
        let layouts = layouts(1);
        let allocations = allocation_counter::measure(|| {
            _ = run.measure(&model.prepared, &layouts[0], &mut None)
        });
        assert_eq!(allocations.count_total, 0);
    }
}
