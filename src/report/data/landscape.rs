//! The total hours of every layout, and what they say of single lanes and of pairs.

use super::Scenario;
use super::logs::{Pair, Simulations};
use crate::error::Result;
use crate::report::stats::{self, Spread};

pub(crate) struct Landscape {
    candidates: usize,
    /// Bit `k` of an index is the lane at position `k`.
    hours: Vec<f64>,
}

/// The percentage change from adding one lane, over all layouts of the others.
pub(crate) struct Effect {
    pub spread: Spread,
    pub skew: f64,
}

impl Landscape {
    /// `None` unless a finished cell simulated every layout, each with some travel in it.
    pub(crate) fn of(scenario: &Scenario) -> Result<Option<Self>> {
        let Some(run) = scenario.enumeration() else {
            return Ok(None);
        };
        let simulations = Simulations::of(scenario, std::slice::from_ref(run))?.remove(0);
        let candidates = scenario.streets.candidates.len();
        Ok(Self::new(
            candidates,
            &Vec::from_iter(simulations.layouts.iter().map(String::as_str)),
            &simulations.total_hours,
        ))
    }

    fn new(candidates: usize, layouts: &[&str], total_hours: &[f64]) -> Option<Self> {
        if candidates == 0 || 1usize.checked_shl(candidates as u32) != Some(layouts.len()) {
            return None;
        }
        let mut hours = vec![0.0; layouts.len()];
        for (layout, &total) in layouts.iter().zip(total_hours) {
            let index = layout
                .bytes()
                .rev()
                .fold(0, |index, bit| index << 1 | usize::from(bit == b'1'));
            *hours.get_mut(index)? = total;
        }
        hours
            .iter()
            .all(|&total| total > 0.0)
            .then_some(Self { candidates, hours })
    }

    fn without(&self, lanes: usize) -> impl Iterator<Item = usize> {
        (0..self.hours.len()).filter(move |index| index & lanes == 0)
    }

    pub(crate) fn effects(&self) -> Vec<Effect> {
        let effect = |position: usize| {
            let lane = 1 << position;
            let change = |base: usize| {
                100.0 * (self.hours[base | lane] - self.hours[base]) / self.hours[base]
            };
            let changes: Vec<f64> = self.without(lane).map(change).collect();
            Effect {
                spread: Spread::of(&changes),
                skew: stats::skew(&changes),
            }
        };
        (0..self.candidates).map(effect).collect()
    }

    /// For each pair, the mean hours by which both lanes together differ from the sum of each
    /// alone.
    pub(crate) fn interactions(&self) -> Vec<Pair> {
        let pair = |low: usize, high: usize| {
            let (a, b, hours) = (1 << low, 1 << high, &self.hours);
            let excess = |base: usize| {
                (hours[base | a | b] - hours[base | a]) - (hours[base | b] - hours[base])
            };
            Pair {
                positions: [low, high],
                value: stats::mean(self.without(a | b).map(excess)),
            }
        };
        let all = (0..self.candidates)
            .flat_map(|low| (low + 1..self.candidates).map(move |high| (low, high)));
        all.map(|(low, high)| pair(low, high)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 100 + 10a - 20b + 5c + 8ab, in no particular order.
    const LAYOUTS: [&str; 8] = ["111", "000", "100", "010", "001", "110", "101", "011"];
    const HOURS: [f64; 8] = [103., 100., 110., 80., 105., 98., 115., 85.];

    #[test]
    fn a_lanes_effect_is_its_paired_percentage_change() {
        let first = &Landscape::new(3, &LAYOUTS, &HOURS).unwrap().effects()[0].spread;
        let changes = [1000.0 / 100.0, 1800.0 / 80.0, 1000.0 / 105.0, 1800.0 / 85.0];
        assert_eq!(*first, Spread::of(&changes));
    }

    #[test]
    fn interactions_recover_the_product_terms() {
        let pairs = Landscape::new(3, &LAYOUTS, &HOURS).unwrap().interactions();
        let found: Vec<_> = pairs
            .iter()
            .map(|pair| (pair.positions, pair.value))
            .collect();
        assert_eq!(found, [([0, 1], 8.0), ([0, 2], 0.0), ([1, 2], 0.0)]);
    }

    #[test]
    fn part_of_an_enumeration_is_no_landscape() {
        assert!(Landscape::new(3, &LAYOUTS[1..], &HOURS[1..]).is_none());
        assert!(Landscape::new(3, &["000"; 8], &HOURS).is_none());
        assert!(Landscape::new(300, &LAYOUTS, &HOURS).is_none());
    }
}
