//! The two searches that learn nothing: every layout in turn, and layouts at random.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Batch, Layout, Optimiser, Space};
use crate::error::{Error, Result};
use crate::random::Random;

const MOST_BITS: usize = 22;
const ENUMERATION_BATCH: usize = 2048;

/// Every layout within the budget.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Exhaustive {}

/// A coin toss for each candidate.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RandomSearch {
    pub batch: Batch,
}

impl Default for RandomSearch {
    fn default() -> Self {
        Self {
            batch: Batch::new(40),
        }
    }
}

/// Counts in binary, with the first candidate as the most significant digit.
pub(crate) struct Enumeration {
    space: Space,
    numbers: std::ops::Range<u32>,
}

impl Enumeration {
    pub(crate) fn new(space: Space) -> Result<Self> {
        let bits = space.bits();
        if bits > MOST_BITS {
            return Err(Error::input(
                format!("`exhaustive` over {bits} candidates would try 2^{bits} layouts"),
                format!("use `recommended`, or a network with at most {MOST_BITS} candidates"),
            ));
        }
        let numbers = 0..1 << bits;
        Ok(Self { space, numbers })
    }
}

impl Iterator for Enumeration {
    type Item = Layout;

    fn next(&mut self) -> Option<Layout> {
        let digits = (0..self.space.bits()).rev();
        let spell = |n: u32| Layout(digits.clone().map(|digit| n >> digit & 1 == 1).collect());
        let mut layouts = self.numbers.by_ref().map(spell);
        layouts.find(|layout| self.space.admits(layout))
    }
}

impl Optimiser for Enumeration {
    fn ask(&mut self) -> Vec<Layout> {
        self.take(ENUMERATION_BATCH).collect()
    }

    fn tell(&mut self, _objectives: &[f64]) {}
}

pub(crate) struct Sampling {
    batch: Batch,
    space: Space,
    random: Random,
}

impl Sampling {
    pub(crate) fn new(settings: &RandomSearch, space: Space, random: Random) -> Self {
        Self {
            batch: settings.batch,
            space,
            random,
        }
    }
}

impl Optimiser for Sampling {
    fn ask(&mut self) -> Vec<Layout> {
        self.space.draw_many(self.batch.get(), &mut self.random)
    }

    fn tell(&mut self, _objectives: &[f64]) {}
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::Algorithm;
    use crate::search::tests::{free, layouts};

    #[test]
    fn enumeration_gives_every_layout_once_and_ends() {
        let mut search = Enumeration::new(free(12)).unwrap();
        let batches = [search.ask(), search.ask(), search.ask()];
        assert_eq!(batches.each_ref().map(Vec::len), [2048, 2048, 0]);
        assert!(batches.concat().is_sorted_by(|a, b| a < b));
    }

    #[test]
    fn enumeration_skips_what_is_over_budget_and_knows_its_count() {
        let space = Space {
            costs: vec![1.0, 2.0, 3.0],
            budget: Some(3.0),
            neighbours: Vec::new(),
        };
        let exhaustive = Algorithm::named("exhaustive").unwrap();
        assert_eq!(exhaustive.count(&space), Some(5));
        assert_eq!(exhaustive.count(&free(16)), Some(65_536));
        let proposed = Enumeration::new(space).unwrap().ask();
        assert_eq!(proposed, layouts("000 001 010 100 110"));
    }

    #[test]
    fn enumeration_refuses_more_than_22_bits() {
        let exhaustive = Algorithm::named("exhaustive").unwrap();
        assert!(exhaustive.check(&free(22)).is_ok());
        let error = exhaustive.check(&free(23)).unwrap_err();
        assert!(error.cause.contains("23 candidates"), "{error}");
        assert!(error.remedy.contains("at most 22"), "{error}");
    }
}
