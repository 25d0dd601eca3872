//! Person trips an hour between zones, at the peak.

use super::ZoneId;
use crate::random::Random;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Demand {
    zones: usize,
    /// Row by origin.
    trips_per_hour: Vec<f64>,
}

impl Demand {
    pub(crate) fn empty(zones: usize) -> Self {
        Self {
            zones,
            trips_per_hour: vec![0.0; zones * zones],
        }
    }

    /// The same trips between every two zones, plus a uniform random part whose mean is `noise`
    /// times that, scaled to the stated total.
    pub(crate) fn uniform(zones: usize, trips_per_hour: f64, noise: f64, seed: u64) -> Self {
        let mut random = Random::new(seed, "uniform demand");
        let mut demand = Self::empty(zones);
        for (pair, trips) in demand.trips_per_hour.iter_mut().enumerate() {
            if pair / zones != pair % zones {
                *trips = 1.0 + 2.0 * noise * random.unit();
            }
        }
        demand.with_total(trips_per_hour)
    }

    /// One day that this demand might turn out as: the whole of it within `± level`, and each pair
    /// within a further `± pair`, both uniform and as shares of at most 1.
    pub(crate) fn drawn(&self, level: f64, pair: f64, random: &mut Random) -> Self {
        let mut factor = |spread: f64| 1.0 + spread * (2.0 * random.unit() - 1.0);
        let level = factor(level);
        let trips_per_hour = self
            .trips_per_hour
            .iter()
            .map(|trips| trips * level * factor(pair))
            .collect();
        Self {
            zones: self.zones,
            trips_per_hour,
        }
    }

    /// The same total, with each zone's trips out, and its trips in, within `± spread` of their own.
    pub(crate) fn shifted(&self, spread: f64, random: &mut Random) -> Self {
        let mut factors = || -> Vec<f64> {
            let factor = |_| 1.0 + spread * (2.0 * random.unit() - 1.0);
            (0..self.zones).map(factor).collect()
        };
        let origins = factors();
        let destinations = factors();
        let mut shifted = self.clone();
        for (pair, trips) in shifted.trips_per_hour.iter_mut().enumerate() {
            *trips *= origins[pair / self.zones] * destinations[pair % self.zones];
        }
        shifted.with_total(self.total())
    }

    pub(crate) fn scaled(mut self, factor: f64) -> Self {
        self.trips_per_hour
            .iter_mut()
            .for_each(|trips| *trips *= factor);
        self
    }

    /// An empty demand stays empty.
    pub(crate) fn with_total(self, trips_per_hour: f64) -> Self {
        let total = self.total();
        if total > 0.0 {
            self.scaled(trips_per_hour / total)
        } else {
            self
        }
    }

    pub(crate) fn add(&mut self, origin: ZoneId, destination: ZoneId, trips_per_hour: f64) {
        self.trips_per_hour[origin.index() * self.zones + destination.index()] += trips_per_hour;
    }

    pub(crate) fn between(&self, origin: ZoneId, destination: ZoneId) -> f64 {
        self.trips_per_hour[origin.index() * self.zones + destination.index()]
    }

    pub(crate) fn total(&self) -> f64 {
        self.trips_per_hour.iter().sum()
    }
}
