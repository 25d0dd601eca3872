//! Mode choice for sixteen destinations at a time.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::lanes::{Lanes, exp, splat};
use crate::sim::Model;
use crate::sim::run::Split;
use crate::sim::settings::Logit;
use crate::sim::transit::NO_RIDE;

/// Sets `cars_per_second`, and adds to the `riders` a second of each leg.
#[inline(always)]
pub fn choose<S: Simd>(
    simd: S,
    model: &Model,
    car_seconds: &[Lanes],
    leg_seconds: &[f32],
    cars_per_second: &mut [Lanes],
    riders: &mut [f64],
) -> Split {
    // Without mode choice no trip has a leg, and the constants do not matter.
    let unused = Logit::default();
    let logit = model.settings.logit().unwrap_or(&unused);
    let advantage = (logit.car_constant.0 - logit.bus_constant.0) as f32;
    let per_car_second = (logit.car_sensitivity_per_min.0 / 60.0) as f32;
    let per_bus_second = (logit.bus_sensitivity_per_min.0 / 60.0) as f32;
    let cars_per_person = (1.0 / model.settings.car_occupancy.0) as f32;
    let (transit, groups, mut split) = (
        &model.transit,
        model.destinations.groups(),
        Split::default(),
    );
    for origin in 0..model.trips.origins.len() {
        let [mut drivers, mut passengers, mut walking] = [splat(simd, 0.0); 3];
        for cell in origin * groups..(origin + 1) * groups {
            let (legs, people) = (
                &transit.first_leg[cell],
                model.trips.per_second[cell].get(simd),
            );
            let served = u32x16::load_array_ref(simd, legs).simd_ne(NO_RIDE);
            let mut by_car = people;
            if served.any_true() {
                let mut bus_seconds = Lanes::ZERO;
                for (seconds, &leg) in bus_seconds.0.iter_mut().zip(legs) {
                    *seconds = leg_seconds[leg as usize];
                }
                let bus_seconds = bus_seconds.get(simd) + transit.counted_walk[cell].get(simd);
                let car_seconds = served.select(car_seconds[cell].get(simd), splat(simd, 0.0));
                let odds = exp(
                    simd,
                    bus_seconds * per_bus_second - car_seconds * per_car_second + advantage,
                );
                let by_bus: f32x16<S> = served.select(people / (odds + 1.0), splat(simd, 0.0));
                let mut lanes = served.to_bitmask();
                let each = by_bus.to_array();
                while lanes != 0 {
                    let lane = lanes.trailing_zeros() as usize % each.len();
                    riders[legs[lane] as usize] += f64::from(each[lane]);
                    lanes &= lanes - 1;
                }
                by_car -= by_bus;
                passengers += by_bus;
                walking += by_bus * transit.walk[cell].get(simd);
            }
            drivers += by_car;
            cars_per_second[cell].set(by_car * cars_per_person);
        }
        split.by_car += f64::from(drivers.reduce_sum());
        split.by_bus += f64::from(passengers.reduce_sum());
        split.walking += f64::from(walking.reduce_sum());
    }
    split
}
