//! Random draws of the demand or of the whole scenario, the same for every layout.

use std::sync::Arc;

use super::cases::{self, Assumption, Case, Inputs};
use crate::manifest::{Robust, Sensitivity};
use crate::random::Random;
use crate::scenario::observations::matched;
use crate::scenario::{Demand, Seconds, zoning};

/// A line's riders are off by up to this share. Fits of Salt Lake City with other zones differ about as much.
const LINE_SPREAD: f64 = 0.5;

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

    /// Other zones, another demand, and each assumption within its usual spread. Draws come in pairs
    /// with opposite errors, so that a few of them have the stated assumptions as their mean.
    pub(crate) fn of_scenario(self, mut inputs: Inputs, robust: &Robust) -> Inputs {
        let (pair, is_second) = match self {
            Self::Search(index) => (Self::Search(index.div_ceil(2)), index % 2 == 0),
            Self::Fresh(index) => (Self::Fresh(index / 2), index % 2 == 1),
            Self::Stated | Self::Varied(_) => return inputs,
        };
        let mut own = Random::new(robust.seed.get(), &self.name());
        let demand = zoning::redraw(Arc::make_mut(&mut inputs.network), &inputs.demand, &mut own);
        inputs.demand = demand.drawn(0.0, robust.pair_spread.get(), &mut own);
        let mut shared = Random::new(robust.seed.get(), &format!("errors of {}", pair.name()));
        let highest = cases::of(
            &Sensitivity::of_streets(),
            &inputs.network,
            &inputs.settings,
        );
        let mut next_error = || (2.0 * shared.unit() - 1.0) * if is_second { -1.0 } else { 1.0 };
        for Case { assumption, factor } in highest.into_iter().filter(|case| case.factor > 1.0) {
            let error = next_error();
            let factor = match assumption {
                Assumption::DemandLevel => 1.0 + error * robust.level_spread.get(),
                // Its errors are random by zone already.
                Assumption::DemandPattern => factor,
                _ => 1.0 + error * (factor - 1.0),
            };
            inputs = Case { assumption, factor }.change(inputs, own.word());
        }
        vary_riders(&mut inputs, next_error);
        inputs
    }
}

/// Changes the appeal of each line whose boardings nobody has counted. An `error` lies between -1 and 1.
fn vary_riders(inputs: &mut Inputs, mut error: impl FnMut() -> f64) {
    let Some(logit) = inputs.settings.logit() else {
        return;
    };
    let seconds_per_utility = 60.0 / logit.bus_sensitivity_per_min.get().max(1e-3);
    let network = Arc::make_mut(&mut inputs.network);
    let mut penalties = network.fitted.line_penalties.clone();
    penalties.resize(network.lines.len(), Seconds::default());
    for (line, penalty) in penalties.iter_mut().enumerate() {
        let utility = libm::log(1.0 + LINE_SPREAD * error());
        if !matched(&network.observed.boardings).any(|(_, place, _)| place.takes_in(network, line))
        {
            *penalty = Seconds::new(penalty.get() - seconds_per_utility * utility);
        }
    }
    network.fitted.line_penalties = penalties;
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
