//! The time that the cars now under way still need: the queue that each is in, then empty roads.
//!
//! The trips begun in a window take the time spent in it, plus this at its end, less this at its
//! start. Queues further ahead are left out: a glance at them would be multiplied by all the cars
//! that are heading there, and make the sum hang on the moment.

use super::engine::Cars;
use super::prepared::Prepared;
use super::traffic::links::Links;

pub(crate) struct Unfinished {
    /// A row by destination, kept so that nothing is allocated.
    cars: Vec<f64>,
}

impl Unfinished {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        Self {
            cars: vec![0.0; prepared.destinations.zones.len()],
        }
    }

    /// In car-seconds, at the start of `step`.
    pub(crate) fn seconds(
        &mut self,
        prepared: &Prepared,
        engine: &impl Cars,
        links: &Links,
        step: u32,
    ) -> f64 {
        let cars = &mut self.cars;
        let times = &prepared.empty_network;
        let mut total = links.seconds_to_clear(&prepared.links, step);
        for (link, seconds) in times.after_link.chunks_exact(cars.len()).enumerate() {
            cars.fill(0.0);
            engine.add_cars_on(links, link, cars);
            total += product(cars, seconds);
        }
        for (origin, seconds) in times.from_origin.chunks_exact(cars.len()).enumerate() {
            cars.fill(0.0);
            engine.add_cars_at(origin, cars);
            let queue: f64 = cars.iter().sum();
            if queue > 0.0 {
                // The queue is taken to enter at the capacity of the links out.
                let outs = prepared.ways.outs[prepared.trips.origins[origin].index()].iter();
                let capacity: f64 = outs.map(|&link| links.mean_capacity[link]).sum();
                total += product(cars, seconds) + queue * queue / (2.0 * capacity);
            }
        }
        total
    }
}

fn product(cars: &[f64], seconds: &[f32]) -> f64 {
    let terms = cars.iter().zip(seconds);
    terms
        .map(|(cars, &seconds)| cars * f64::from(seconds))
        .sum()
}
