//! A Gaussian process over the layouts near the best one (Rasmussen and Williams 2006), which picks a
//! batch by its lower confidence bound (GP-BUCB: Desautels, Krause and Burdick 2014).
//!
//! The square distance between two layouts is dᵀ·M·d, where d is their difference. M is the mean of
//! the identity and the lanes' likeness. So swapping a lane for one like it is a short step, and
//! what one lane does tells of those like it. The covariance is rational quadratic in that distance.

use crate::search::Layout;
use crate::search::cholesky::{factorise, solve_backward, solve_forward};

/// It is fitted to this many layouts, those that rank best by objective and nearness together.
const MOST_SAMPLES: usize = 256;
/// Objectives are scaled by the gap from the best layout to the one at this quantile.
const SCALE_QUANTILE: f64 = 0.35;
/// The variance of the noise, as a share of the signal's: at the best layout, and for each square
/// standard deviation above it. The process need be right only where layouts are good.
const LEAST_NOISE: f64 = 0.036;
const NOISE_GROWTH: f64 = 0.03;
/// A layout's bound lies this many standard deviations below its mean.
const OPTIMISM: f32 = 3.0;
/// The variance is worked out for this many layouts, or twice the batch. They go by a rough bound.
const SHORTLIST: usize = 96;
/// So many layouts are solved for side by side.
const BLOCK: usize = 32;

/// The positions of the values, from the lowest up. Of equal ones the earlier comes first.
pub(super) fn lowest_first(values: &[f64]) -> Vec<usize> {
    let mut order = Vec::from_iter(0..values.len());
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    order
}

fn ranks(values: &[f64]) -> Vec<f64> {
    let mut ranks = vec![0.0; values.len()];
    (lowest_first(values).into_iter().enumerate()).for_each(|(rank, at)| ranks[at] = rank as f64);
    ranks
}

/// M, by rows.
pub(super) struct Metric(Vec<Vec<f32>>);

impl Metric {
    pub(super) fn new(lanes: usize, likeness: impl Fn(usize, usize) -> f64) -> Self {
        let entry = |a, b| (f64::from(a == b) + likeness(a, b)) as f32 / 2.0;
        let row = |a| (0..lanes).map(|b| entry(a, b)).collect();
        Self((0..lanes).map(row).collect())
    }
}

/// A layout as a step from the best one: the lanes that it adds, with 1, and clears, with -1.
struct Step(Vec<(usize, f32)>);

impl Step {
    fn new(from: &Layout, to: &Layout) -> Self {
        let sign = |lane: usize| if to.0[lane] { 1.0 } else { -1.0 };
        Self(
            from.differences(to)
                .map(|lane| (lane, sign(lane)))
                .collect(),
        )
    }

    /// The sum of its lanes' `rows`, each with its sign.
    fn times(&self, rows: &[Vec<f32>]) -> Vec<f32> {
        let mut sums = vec![0.0; rows[0].len()];
        for &(lane, sign) in &self.0 {
            (sums.iter_mut().zip(&rows[lane])).for_each(|(sum, value)| *sum += sign * value);
        }
        sums
    }

    fn dot(&self, by_lane: &[f32]) -> f32 {
        (self.0.iter().map(|&(lane, sign)| sign * by_lane[lane])).sum()
    }

    fn square_length(&self, metric: &Metric) -> f32 {
        let rows = self
            .0
            .iter()
            .map(|&(lane, sign)| sign * self.dot(&metric.0[lane]));
        rows.sum()
    }
}

/// Some steps, ready to be set against any other.
struct Steps {
    /// By lane and step: that entry of M·d.
    by_lane: Vec<Vec<f32>>,
    square_lengths: Vec<f32>,
}

impl Steps {
    fn new<'a>(steps: impl Iterator<Item = &'a Step>, metric: &Metric) -> Self {
        let mut all = Self {
            by_lane: vec![Vec::new(); metric.0.len()],
            square_lengths: Vec::new(),
        };
        for step in steps {
            let product = step.times(&metric.0);
            all.square_lengths.push(step.dot(&product));
            (all.by_lane.iter_mut().zip(product)).for_each(|(row, value)| row.push(value));
        }
        all
    }

    /// Of each of these with one whose square length is `own`.
    fn covariances(&self, step: &Step, own: f32) -> Vec<f32> {
        let lanes = self.by_lane.len() as f32;
        let mut values = step.times(&self.by_lane);
        for (value, other) in values.iter_mut().zip(&self.square_lengths) {
            let nearness = lanes / (lanes + own + other - 2.0 * *value);
            *value = nearness * nearness;
        }
        values
    }
}

pub(super) struct Process<'a> {
    metric: &'a Metric,
    /// The best first.
    layouts: Vec<&'a Layout>,
    samples: Steps,
    factor: Vec<Vec<f64>>,
    /// The targets, times the inverse of their covariance.
    weights: Vec<f32>,
}

/// What the process says of one untried layout, before its variance is known.
struct Guess {
    step: Step,
    square_length: f32,
    mean: f32,
    /// With each sample.
    covariances: Vec<f32>,
}

/// With a mean of 0 and a variance of 1, on a logarithmic scale above the best, so that gridlock
/// cannot swamp the fit. `objectives` rise.
fn targets(objectives: &[f64]) -> Vec<f64> {
    let rest = &objectives[(objectives.len() as f64 * SCALE_QUANTILE) as usize..];
    let gap = rest
        .iter()
        .map(|y| y - objectives[0])
        .find(|&gap| gap > 0.0);
    let scaled = |y: &f64| libm::log1p((y - objectives[0]) / gap.unwrap_or(1.0));
    let logs = Vec::from_iter(objectives.iter().map(scaled));
    let count = logs.len() as f64;
    let mean = logs.iter().sum::<f64>() / count;
    let variance = logs.iter().map(|y| (y - mean) * (y - mean)).sum::<f64>() / count;
    Vec::from_iter(logs.iter().map(|y| (y - mean) / variance.sqrt().max(1e-9)))
}

/// Joins `term` of each pair in sixteen running results, which the compiler turns into vectors.
fn fold(
    a: &[f32],
    b: &[f32],
    term: impl Fn(f32, f32) -> f32,
    join: impl Fn(f32, f32) -> f32,
) -> f32 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<16>(), b.as_chunks::<16>());
    let mut results = [0.0; 16];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for at in 0..16 {
            results[at] = join(results[at], term(a[at], b[at]));
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(&a, &b)| term(a, b));
    results.into_iter().chain(rest).fold(0.0, join)
}

fn dot(a: &[f32], b: &[f32]) -> f32 {
    fold(a, b, |a, b| a * b, |a, b| a + b)
}

fn greatest(values: &[f32]) -> f32 {
    fold(values, values, |a, _| a, |a, b| if a > b { a } else { b })
}

impl<'a> Process<'a> {
    /// `tried` is not empty.
    pub(super) fn fit(tried: &[(&'a Layout, f64)], metric: &'a Metric) -> Self {
        let objectives = Vec::from_iter(tried.iter().map(|one| one.1));
        let mut kept = lowest_first(&objectives);
        let best = tried[kept[0]].0;
        if kept.len() > MOST_SAMPLES {
            let distances = tried.iter().map(|one| best.distance(one.0) as f64);
            let both = ranks(&objectives)
                .into_iter()
                .zip(ranks(&Vec::from_iter(distances)));
            let places = ranks(&Vec::from_iter(both.map(|(a, b)| a + b)));
            kept.retain(|&at| places[at] < MOST_SAMPLES as f64);
        }
        let layouts = Vec::from_iter(kept.iter().map(|&at| tried[at].0));
        let mut targets = targets(&Vec::from_iter(kept.iter().map(|&at| objectives[at])));
        let steps = Vec::from_iter(layouts.iter().map(|layout| Step::new(best, layout)));
        let samples = Steps::new(steps.iter(), metric);
        let row = |(at, step): (usize, &Step)| {
            let covariances = samples.covariances(step, samples.square_lengths[at]);
            let mut row = Vec::from_iter(covariances[..=at].iter().copied().map(f64::from));
            let above = targets[at] - targets[0];
            row[at] += LEAST_NOISE + NOISE_GROWTH * above * above;
            row
        };
        let mut factor = Vec::from_iter(steps.iter().enumerate().map(row));
        factorise(&mut factor);
        solve_forward(&factor, &mut targets);
        solve_backward(&factor, &mut targets);
        Self {
            metric,
            layouts,
            samples,
            factor,
            weights: targets.into_iter().map(|weight| weight as f32).collect(),
        }
    }

    /// The best layouts that it was fitted to, the best first.
    pub(super) fn best_few(&self, count: usize) -> &[&'a Layout] {
        &self.layouts[..count.min(self.layouts.len())]
    }

    fn guess(&self, layout: &Layout) -> Guess {
        let step = Step::new(self.layouts[0], layout);
        let square_length = step.square_length(self.metric);
        let covariances = self.samples.covariances(&step, square_length);
        Guess {
            mean: dot(&covariances, &self.weights),
            step,
            square_length,
            covariances,
        }
    }

    pub(super) fn means(&self, layouts: &[Layout]) -> Vec<f64> {
        Vec::from_iter(layouts.iter().map(|one| f64::from(self.guess(one).mean)))
    }

    /// For each guess, its covariances with the samples after the factor is divided out.
    fn whitened(&self, guesses: &[&Guess]) -> Vec<Vec<f32>> {
        let single = |row: &Vec<f64>| Vec::from_iter(row.iter().map(|&value| value as f32));
        let factor = Vec::from_iter(self.factor.iter().map(single));
        let mut all = Vec::new();
        for block in guesses.chunks(BLOCK) {
            let mut solved: Vec<[f32; BLOCK]> = Vec::with_capacity(factor.len());
            for (sample, row) in factor.iter().enumerate() {
                let mut rest = [0.0; BLOCK];
                (rest.iter_mut().zip(block))
                    .for_each(|(rest, one)| *rest = one.covariances[sample]);
                solved.push(remainder(rest, row, &solved).map(|value| value / row[sample]));
            }
            all.extend((0..block.len()).map(|at| Vec::from_iter(solved.iter().map(|row| row[at]))));
        }
        all
    }

    /// Up to `count` of the layouts. Each has the lowest bound, given that those before it will be simulated.
    pub(super) fn pick(&self, layouts: &[Layout], count: usize) -> Vec<Layout> {
        let guesses = Vec::from_iter(layouts.iter().map(|layout| self.guess(layout)));
        // The nearest sample alone bounds the variance.
        let rough = |guess: &Guess| {
            let nearest = greatest(&guess.covariances);
            f64::from(guess.mean - OPTIMISM * (1.0 - nearest * nearest).max(0.0).sqrt())
        };
        let mut listed = lowest_first(&Vec::from_iter(guesses.iter().map(rough)));
        listed.truncate(SHORTLIST.max(2 * count));
        let guesses = Vec::from_iter(listed.iter().map(|&at| &guesses[at]));
        let steps = Steps::new(guesses.iter().map(|guess| &guess.step), self.metric);
        let mut whitened = self.whitened(&guesses);
        let mut variances = Vec::from_iter(whitened.iter().map(|row| 1.0 - dot(row, row)));
        let mut left = Vec::from_iter(0..guesses.len());
        let mut picked = Vec::new();
        while picked.len() < count {
            let bound = |at: usize| guesses[at].mean - OPTIMISM * variances[at].max(0.0).sqrt();
            let Some(next) = (left.iter().copied()).min_by(|&a, &b| bound(a).total_cmp(&bound(b)))
            else {
                break;
            };
            left.retain(|&at| at != next);
            picked.push(layouts[listed[next]].clone());
            // It joins the samples, whose objectives have no say in the variance.
            let prior = steps.covariances(&guesses[next].step, guesses[next].square_length);
            let own = std::mem::take(&mut whitened[next]);
            let spread = (variances[next].max(0.0) + LEAST_NOISE as f32).sqrt();
            for &at in &left {
                let shared = (prior[at] - dot(&whitened[at], &own)) / spread;
                whitened[at].push(shared);
                variances[at] -= shared * shared;
            }
        }
        picked
    }
}

/// `values`, less each row of `solved` times its factor.
#[inline(never)]
fn remainder(mut values: [f32; BLOCK], factors: &[f32], solved: &[[f32; BLOCK]]) -> [f32; BLOCK] {
    for (factor, row) in factors.iter().zip(solved) {
        for at in 0..BLOCK {
            values[at] -= factor * row[at];
        }
    }
    values
}
