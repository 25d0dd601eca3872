//! `surrogate`: Thompson sampling from a Bayesian regression with pairwise terms, after BOCS (Baptista
//! and Poloczek 2018).
//!
//! The regression is fitted anew for each batch, around the best layout so far. Each proposal is a
//! good layout under one random draw of its weights. By default the pairs are lanes that share a node.
//!
//! ```yaml
//! algorithms: [{surrogate: {batch: 16, pairs: neighbours}}]
//! ```

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::history::History;
use super::regression::{Regression, Row, predict};
use super::terms::Terms;
use super::{Batch, Layout, Optimiser, Space};
use crate::random::Random;
use crate::range::is_default;

/// Layouts tried before the first fit.
const FIRST_SAMPLE: usize = 48;
/// Objectives are scaled by the gap from the best layout to the one at this quantile.
const SCALE_QUANTILE: f64 = 0.35;
/// How fast the variance of a target grows with its square.
const DISTRUST: f64 = 6.0;
const FIRST_NOISE: f64 = 0.1;
const LEAST_NOISE: f64 = 1e-5;
/// Draws stray this share as far as the posterior would have them.
const SPREAD: f64 = 0.85;
/// Moves from the best layout to a proposal.
const MOST_STEPS: usize = 16;

/// The pairs of lanes that have a term of their own.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Pairs {
    /// Those that share a node.
    #[default]
    Neighbours,
    /// The regression models no linkage.
    None,
}

/// A regression with pairwise terms picks each batch.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Surrogate {
    pub batch: Batch,
    #[serde(skip_serializing_if = "is_default")]
    pub pairs: Pairs,
}

pub(crate) struct SurrogateOptimiser {
    pub batch: Batch,
    pub space: Space,
    pub random: Random,
    pub history: History,
    /// The variance of a good layout's target about the regression, as of the last fit.
    noise: f64,
}

impl SurrogateOptimiser {
    pub(crate) fn new(settings: &Surrogate, mut space: Space, random: Random) -> Self {
        if settings.pairs == Pairs::None {
            space.neighbours.clear();
        }
        Self {
            batch: settings.batch,
            space,
            random,
            history: History::default(),
            noise: FIRST_NOISE,
        }
    }

    /// A batch of no lanes and all lanes if they are new, then of layouts that `sample` makes.
    pub(crate) fn propose_samples(
        &mut self,
        sample: impl Fn(&mut Random) -> Layout,
    ) -> Vec<Layout> {
        let bits = self.space.bits();
        let extremes = [Layout::none(bits), Layout::all(bits)];
        let mut extremes = extremes
            .into_iter()
            .filter(|layout| self.space.admits(layout));
        for _ in 0..3 * self.batch.get() {
            if self.history.batch_len() < self.batch.get() {
                let layout = extremes.next().unwrap_or_else(|| sample(&mut self.random));
                self.history
                    .propose(self.space.repair(layout, &mut self.random));
            }
        }
        self.full_batch()
    }

    fn propose_minima(&mut self, centre: &Layout) -> Vec<Layout> {
        let (tried, objectives): (Vec<&Layout>, Vec<f64>) = self.history.tried().unzip();
        let terms = Terms::around(centre, &tried, &self.space, &mut self.random);
        let rows = tried.iter().map(|layout| terms.row(layout));
        let data: Vec<(Row, f64)> = rows.zip(targets(&objectives)).collect();
        let mut regression = Regression::new(&terms.prior_variances);
        for (row, target) in &data {
            regression.observe(row, *target, self.noise * distrust(*target));
        }
        let posterior = regression.posterior();
        self.noise = noise(&data, &posterior.draw(1.0, &mut self.random));
        for _ in 0..self.batch.get() {
            let function = terms.function(&posterior.draw(SPREAD, &mut self.random));
            let minimum = function.descend(MOST_STEPS, &self.space);
            function.offer_around(minimum, &self.space, |layout| {
                self.history.propose(layout.clone())
            });
        }
        self.full_batch()
    }

    fn full_batch(&mut self) -> Vec<Layout> {
        self.history
            .fill(self.batch.get(), &self.space, &mut self.random);
        self.history.batch()
    }
}

/// 0 for the best and 1 at the quantile, then logarithmic, so that gridlock cannot swamp the fit.
fn targets(objectives: &[f64]) -> Vec<f64> {
    let mut sorted = objectives.to_vec();
    sorted.sort_by(f64::total_cmp);
    let best = sorted[0];
    let rest = &sorted[(sorted.len() as f64 * SCALE_QUANTILE) as usize..];
    let gap = rest.iter().map(|y| y - best).find(|&gap| gap > 0.0);
    let target = |y: &f64| libm::log2(1.0 + (y - best) / gap.unwrap_or(1.0));
    objectives.iter().map(target).collect()
}

/// The regression need be right only where layouts are good.
fn distrust(target: f64) -> f64 {
    1.0 + DISTRUST * target * target
}

/// Residuals of a draw, not of the mean, so that a fit with more terms than data cannot claim 0.
fn noise(data: &[(Row, f64)], weights: &[f64]) -> f64 {
    let square = |(row, target): &(Row, f64)| {
        let residual = target - predict(row, weights);
        residual * residual / distrust(*target)
    };
    (data.iter().map(square).sum::<f64>() / data.len() as f64).max(LEAST_NOISE)
}

impl Optimiser for SurrogateOptimiser {
    fn ask(&mut self) -> Vec<Layout> {
        if self.history.tried().len() >= FIRST_SAMPLE
            && let Some(centre) = self.history.best().map(|best| best.0.clone())
        {
            return self.propose_minima(&centre);
        }
        let bits = self.space.bits();
        self.propose_samples(|random| {
            let density = random.unit();
            Layout((0..bits).map(|_| random.chance(density)).collect())
        })
    }

    fn tell(&mut self, objectives: &[f64]) {
        self.history.record(objectives);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::{free, stream};

    #[test]
    fn targets_ignore_the_unit_and_tame_outliers() {
        assert_eq!(
            targets(&[1010.0, 1000.0, 1030.0, 11_230.0]),
            [1.0, 0.0, 2.0, 10.0]
        );
        assert_eq!(targets(&[1.0, 0.0, 3.0, 1023.0]), [1.0, 0.0, 2.0, 10.0]);
    }

    #[test]
    fn without_pairs_the_regression_has_a_term_for_each_lane_and_no_more() {
        let terms = |pairs| {
            let settings = Surrogate {
                pairs,
                ..Surrogate::default()
            };
            let surrogate = SurrogateOptimiser::new(&settings, free(12), stream());
            let terms = Terms::around(&Layout::none(12), &[], &surrogate.space, &mut stream());
            terms.prior_variances.len()
        };
        assert_eq!(terms(Pairs::None), 3 + 12);
        assert_eq!(terms(Pairs::Neighbours), 3 + 12 + 11);
    }

    #[test]
    fn ties_with_the_best_do_not_set_the_scale() {
        assert_eq!(targets(&[5.0, 5.0, 5.0, 7.0]), [0.0, 0.0, 0.0, 1.0]);
        assert_eq!(targets(&[5.0, 5.0]), [0.0, 0.0]);
    }
}
