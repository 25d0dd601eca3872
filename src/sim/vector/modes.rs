//! Mode choice for sixteen destinations at a time.

use fearless_simd::prelude::*;

use super::lanes::{LANES, Lanes, exp, splat};
use super::routes::Routes;
use super::table::{Table, at, at_mut};
use crate::sim::Model;
use crate::sim::run::Split;
use crate::sim::settings::Logit;
use crate::sim::transit::NO_RIDE;

pub struct Modes {
    /// Each trip that the bus serves, and its first leg. Neighbours in the list have different legs,
    /// so that no sum waits for the one before.
    served: Vec<(u32, u32)>,
    /// By group, for the origin in hand.
    ride_seconds: Table<Lanes>,
    /// By origin and group.
    by_bus: Table<Lanes>,
}

impl Modes {
    pub fn new(model: &Model) -> Self {
        let mut seen = vec![0; model.transit.legs.len()];
        let legs = model
            .transit
            .first_leg
            .iter()
            .flatten()
            .enumerate()
            .filter(|(_, leg)| **leg != NO_RIDE);
        let mut served: Vec<(u32, u32, u32)> = legs
            .map(|(trip, &leg)| {
                seen[leg as usize] += 1;
                (seen[leg as usize], trip as u32, leg)
            })
            .collect();
        served.sort_unstable();
        let size = model.trips.per_second.len();
        Self {
            served: served
                .into_iter()
                .map(|(_, trip, leg)| (trip, leg))
                .collect(),
            ride_seconds: Table(vec![Lanes::ZERO; model.destinations.groups()]),
            by_bus: Table(vec![Lanes::ZERO; size]),
        }
    }

    /// Sets `cars_per_step`, and adds to the `riders` a second of each leg.
    #[inline(always)]
    pub fn choose<S: Simd>(
        &mut self,
        simd: S,
        model: &Model,
        routes: &Routes,
        leg_seconds: &[f32],
        cars_per_step: &mut [Lanes],
        riders: &mut [f64],
    ) -> Split {
        assert!(leg_seconds.len() == model.transit.legs.len() && riders.len() == leg_seconds.len());
        // Without mode choice no trip has a bus, and the constants do not matter.
        let unused = Logit::default();
        let logit = model.settings.logit().unwrap_or(&unused);
        let advantage = (logit.car_constant.0 - logit.bus_constant.0) as f32;
        let per_car_second = (logit.car_sensitivity_per_min.0 / 60.0) as f32;
        let per_bus_second = (logit.bus_sensitivity_per_min.0 / 60.0) as f32;
        let cars_per_person = (model.clock.step / model.settings.car_occupancy.0) as f32;
        let (transit, groups, mut split) = (
            &model.transit,
            model.destinations.groups(),
            Split::default(),
        );
        let graph = routes.graph.view(routes.rule::<false>());
        for (origin, node) in model.trips.origins.iter().enumerate() {
            let chooser =
                model.choices.chooser_at[node.index()].expect("every origin is a chooser");
            look_up(
                &mut self.ride_seconds,
                &transit.first_leg[origin * groups..],
                leg_seconds,
            );
            let [mut drivers, mut passengers, mut walking] = [splat(simd, 0.0); 3];
            for group in 0..groups {
                let cell = origin * groups + group;
                let (people, ride) = (
                    at(&model.trips.per_second, cell).get(simd),
                    self.ride_seconds[group].get(simd),
                );
                let bus_seconds = ride + at(&transit.counted_walk, cell).get(simd);
                let car_seconds = graph.car_seconds(simd, &routes.labels, chooser, group);
                let odds = exp(
                    simd,
                    bus_seconds * per_bus_second - car_seconds * per_car_second + advantage,
                );
                let by_bus = ride
                    .simd_lt(f32::INFINITY)
                    .select(people / (odds + 1.0), splat(simd, 0.0));
                self.by_bus[cell].set(by_bus);
                at_mut(cars_per_step, cell).set((people - by_bus) * cars_per_person);
                drivers += people - by_bus;
                passengers += by_bus;
                walking += by_bus * at(&transit.walk, cell).get(simd);
            }
            split.by_car += f64::from(drivers.reduce_sum());
            split.by_bus += f64::from(passengers.reduce_sum());
            split.walking += f64::from(walking.reduce_sum());
        }
        self.collect(riders);
        split
    }

    /// Not inlined, or it would be compiled to gather instructions, which are slower.
    #[inline(never)]
    fn collect(&self, riders: &mut [f64]) {
        let by_bus = self.by_bus.as_slice();
        for &(trip, leg) in &self.served {
            *at_mut(riders, leg as usize) +=
                f64::from(at(by_bus, trip as usize / LANES).0[trip as usize % LANES]);
        }
    }
}

/// Not inlined, for the same reason as [`Modes::collect`].
#[inline(never)]
fn look_up(seconds: &mut [Lanes], legs: &[[u32; LANES]], leg_seconds: &[f32]) {
    for (seconds, legs) in seconds.iter_mut().zip(legs) {
        seconds.0 = legs.map(|leg| *at(leg_seconds, leg as usize));
    }
}
