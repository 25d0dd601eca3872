//! Random draws of the demand, the same for every layout.

use super::cases::Case;
use crate::manifest::Robust;
use crate::random::Random;
use crate::scenario::Demand;

/// Which demand, or which other assumptions, a simulation runs under.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Draw {
    /// The demand as stated.
    Stated,
    /// One of the draws that the search sees.
    Search(usize),
    /// One of the draws that it never sees.
    Fresh(usize),
    /// The scenario as stated, but for one assumption.
    Varied(Case),
}

impl Draw {
    /// Each draw has a stream of its own, so that asking for more leaves the first ones alone.
    pub(crate) fn name(self) -> String {
        match self {
            Self::Stated => "stated demand".to_owned(),
            Self::Search(index) => format!("search draw {index}"),
            Self::Fresh(index) => format!("fresh draw {index}"),
            Self::Varied(case) => format!("{} times {}", case.assumption.name(), case.factor),
        }
    }

    pub(crate) fn of(self, demand: &Demand, robust: &Robust) -> Demand {
        let mut random = Random::new(robust.seed.get(), &self.name());
        demand.drawn(
            robust.level_spread.get(),
            robust.pair_spread.get(),
            &mut random,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn fresh_draws_are_not_the_ones_the_search_saw() {
        let demand = Demand::uniform(4, 100.0, 0.0, 1);
        let of = |draw: Draw| draw.of(&demand, &Robust::default());
        assert_eq!(of(Draw::Search(0)), of(Draw::Search(0)));
        assert_ne!(of(Draw::Search(0)), of(Draw::Search(1)));
        assert_ne!(of(Draw::Search(0)), of(Draw::Fresh(0)));
    }
}
