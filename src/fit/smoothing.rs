//! Gives each link a value from noisy means over several, by penalised least squares.
//!
//! The penalty is on the slope from link to link, as in the graduation of Whittaker (1923). Away
//! from every mean, a value returns to zero.

use super::solve::minimise;
use crate::scenario::{LinkId, Network};

const STEPS: u64 = 200;
/// A link counts as this long at least, in km, so that no two are tied rigidly.
const SHORTEST_KM: f64 = 0.05;

pub(super) struct Mean {
    /// Each link, with its part in the mean.
    pub links: Vec<(LinkId, f64)>,
    pub value: f64,
    /// The km that it was measured over.
    pub km: f64,
}

pub(super) struct Smoother {
    pub neighbours: Vec<[LinkId; 2]>,
    /// Differences over much less than this are taken for noise.
    pub noise_km: f64,
    /// How far from the last mean a value lasts.
    pub reach_km: f64,
}

impl Smoother {
    /// By link.
    pub(super) fn values(&self, network: &Network, means: &[&Mean]) -> Vec<f64> {
        let km = network.links.iter().map(|link| link.length.get() / 1000.0);
        let km: Vec<f64> = km.map(|km| km.max(SHORTEST_KM)).collect();
        let stiffness = self.noise_km * self.noise_km;
        let pull = stiffness / (self.reach_km * self.reach_km);
        minimise(vec![0.0; km.len()], STEPS, |values| {
            let mut cost = 0.0;
            let mut gradient = vec![0.0; values.len()];
            let mut add = |terms: &[(LinkId, f64)], target: f64, weight: f64| {
                let sum = terms.iter().map(|(link, part)| part * values[link.index()]);
                let miss = sum.sum::<f64>() - target;
                cost += weight * miss * miss / 2.0;
                for (link, part) in terms {
                    gradient[link.index()] += weight * miss * part;
                }
            };
            for mean in means {
                add(&mean.links, mean.value, mean.km);
            }
            for &[one, next] in &self.neighbours {
                let apart = km[one.index()].midpoint(km[next.index()]);
                add(&[(one, 1.0), (next, -1.0)], 0.0, stiffness / apart);
            }
            for (link, km) in km.iter().enumerate() {
                add(&[(LinkId::new(link), 1.0)], 0.0, pull * km);
            }
            (cost, gradient)
        })
    }
}
