//! Mode choice for sixteen destinations at a time: the binary logit of Bayrak and Guler (2023),
//! equations 1 to 3.

use fearless_simd::prelude::*;

use super::router::CarTimes;
use super::simd::{exp, softplus, splat};
use super::unchecked::{Unchecked, at, at_mut, run, value};
use crate::sim::columns::{COLUMNS_IN_GROUP, Group};
use crate::sim::engine::cars::Split;
use crate::sim::prepared::Prepared;
use crate::sim::prepared::transit_plan::NO_RIDE;
use crate::sim::settings::Logit;

/// So many trips' riders are added up before the next, since they stay in the second cache.
const TRIPS_IN_CACHE: u32 = 1 << 16;

pub(crate) struct Modes {
    /// The trips that the bus serves, in runs with one first leg. Each run has its leg and its end.
    served: Vec<u32>,
    runs: Vec<(u32, u32)>,
    /// By group, for the origin in hand.
    ride_seconds: Unchecked<Group>,
    /// By origin and group.
    by_bus: Unchecked<Group>,
}

impl Modes {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let legs = prepared.transit.first_leg.iter().flatten();
        let mut trips: Vec<(u32, u32)> = legs
            .copied()
            .zip(0..)
            .filter(|(leg, _)| *leg != NO_RIDE)
            .collect();
        trips.sort_unstable();
        // Runs of one length come together, so that the end of each is foreseen.
        let mut by_leg: Vec<&[(u32, u32)]> = trips.chunk_by(|a, b| a.0 == b.0).collect();
        by_leg.sort_by_key(|run| (run[0].1 / TRIPS_IN_CACHE, run.len()));
        let runs = by_leg.iter().scan(0, |end, run| {
            *end += run.len() as u32;
            Some((run[0].0, *end))
        });
        let size = prepared.trips.per_second.len();
        Self {
            runs: runs.collect(),
            served: by_leg.concat().into_iter().map(|(_, trip)| trip).collect(),
            ride_seconds: Unchecked(vec![Group::ZERO; prepared.destinations.groups()]),
            by_bus: Unchecked(vec![Group::ZERO; size]),
        }
    }

    /// Sets `cars_per_step`, and adds to the `riders` a second of each leg.
    #[inline(always)]
    pub(crate) fn choose<S: Simd>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        routes: &impl CarTimes,
        leg_seconds: &[f32],
        cars_per_step: &mut [Group],
        riders: &mut [f64],
    ) -> Split {
        assert!(
            leg_seconds.len() == prepared.transit.legs.len() && riders.len() == leg_seconds.len()
        );
        // Without mode choice no trip has a bus, and the constants do not matter.
        let unused = Logit::default();
        let logit = prepared.settings.logit().unwrap_or(&unused);
        let advantage = (logit.car_constant.get() - logit.bus_constant.get()) as f32;
        let per_car_second = (logit.car_sensitivity_per_min.get() / 60.0) as f32;
        let per_bus_second = (logit.bus_sensitivity_per_min.get() / 60.0) as f32;
        let cars_per_person = (prepared.clock.step / prepared.settings.car_occupancy.get()) as f32;
        let transit = &prepared.transit;
        let groups = prepared.destinations.groups();
        let mut split = Split::default();
        let wants_utility = prepared.settings.objective.is_a_logsum();
        for (origin, node) in prepared.trips.origins.iter().enumerate() {
            let chooser =
                prepared.choices.chooser_at[node.index()].expect("every origin is a chooser");
            look_up(
                &mut self.ride_seconds,
                &transit.first_leg[origin * groups..],
                leg_seconds,
            );
            let [mut drivers, mut passengers, mut walking, mut utility] = [splat(simd, 0.0); 4];
            for group in 0..groups {
                let cell = origin * groups + group;
                let people = at(&prepared.trips.per_second, cell).get(simd);
                let ride = self.ride_seconds[group].get(simd);
                let bus_seconds = ride + at(&transit.counted_walk, cell).get(simd);
                let car_seconds = routes.seconds(simd, chooser, group)
                    + prepared.last_legs.seconds[group].get(simd);
                let log_odds =
                    bus_seconds * per_bus_second - car_seconds * per_car_second + advantage;
                let served = ride.simd_lt(f32::INFINITY);
                let by_bus = served.select(people / (exp(simd, log_odds) + 1.0), splat(simd, 0.0));
                if wants_utility {
                    // The logsum over the car's utility, with the times that are simulated put back.
                    let times = ride * per_bus_second - car_seconds * per_car_second;
                    utility += served.select(
                        people * softplus(simd, -log_odds) + by_bus * times,
                        splat(simd, 0.0),
                    );
                }
                self.by_bus[cell].set(by_bus);
                at_mut(cars_per_step, cell).set((people - by_bus) * cars_per_person);
                drivers += people - by_bus;
                passengers += by_bus;
                walking += by_bus * at(&transit.walk, cell).get(simd);
            }
            split.by_car += f64::from(drivers.reduce_sum());
            split.by_bus += f64::from(passengers.reduce_sum());
            split.other_utility += f64::from(utility.reduce_sum());
            split.walking += f64::from(walking.reduce_sum());
        }
        self.collect(riders);
        split
    }

    /// Not inlined, or it would be compiled to gather instructions, which are slower.
    #[inline(never)]
    fn collect(&self, riders: &mut [f64]) {
        let by_bus = self.by_bus.as_slice();
        let mut start = 0;
        for &(leg, end) in &self.runs {
            let trips = run(&self.served, start, (end - start) as usize).iter();
            let people = trips.map(|&trip| f64::from(value(by_bus, trip as usize)));
            *at_mut(riders, leg as usize) += people.fold(0.0, |sum, people| sum + people);
            start = end;
        }
    }
}

/// Not inlined, for the same reason as [`Modes::collect`].
#[inline(never)]
fn look_up(seconds: &mut [Group], legs: &[[u32; COLUMNS_IN_GROUP]], leg_seconds: &[f32]) {
    for (seconds, legs) in seconds.iter_mut().zip(legs) {
        seconds.0 = legs.map(|leg| *at(leg_seconds, leg as usize));
    }
}
