//! Bayesian linear regression on sparse rows, with independent normal priors of mean zero.

use super::cholesky::{factorise, solve_backward, solve_forward};
use crate::random::Random;

/// The non-zero features of one observation, as (term, value), each term at most once.
pub(crate) type Row = Vec<(usize, f64)>;

pub(crate) fn predict(row: &Row, weights: &[f64]) -> f64 {
    row.iter().map(|&(term, value)| value * weights[term]).sum()
}

pub(crate) struct Regression {
    /// The lower triangle of the weights' precision matrix, by rows.
    precision: Vec<Vec<f64>>,
    evidence: Vec<f64>,
}

impl Regression {
    pub(crate) fn new(prior_variances: &[f64]) -> Self {
        let diagonal_row = |(term, variance): (usize, &f64)| {
            let mut row = vec![0.0; term + 1];
            row[term] = 1.0 / variance;
            row
        };
        Self {
            precision: prior_variances
                .iter()
                .enumerate()
                .map(diagonal_row)
                .collect(),
            evidence: vec![0.0; prior_variances.len()],
        }
    }

    pub(crate) fn observe(&mut self, row: &Row, target: f64, variance: f64) {
        for (index, &(a, value)) in row.iter().enumerate() {
            let weighted = value / variance;
            self.evidence[a] += weighted * target;
            for &(b, other) in &row[..=index] {
                self.precision[a.max(b)][a.min(b)] += weighted * other;
            }
        }
    }

    pub(crate) fn posterior(self) -> Posterior {
        let (mut factor, mut whitened) = (self.precision, self.evidence);
        factorise(&mut factor);
        solve_forward(&factor, &mut whitened);
        Posterior { factor, whitened }
    }
}

pub(crate) struct Posterior {
    factor: Vec<Vec<f64>>,
    whitened: Vec<f64>,
}

impl Posterior {
    /// Weights drawn with `spread` times the posterior's standard deviations; 0 gives its mean.
    pub(crate) fn draw(&self, spread: f64, random: &mut Random) -> Vec<f64> {
        let perturb = |value: &f64| value + spread * normal(random);
        let mut weights: Vec<f64> = self.whitened.iter().map(perturb).collect();
        solve_backward(&self.factor, &mut weights);
        weights
    }
}

/// Box and Muller's transform.
fn normal(random: &mut Random) -> f64 {
    let radius = (-2.0 * libm::log(1.0 - random.unit())).sqrt();
    radius * libm::cos(std::f64::consts::TAU * random.unit())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::stream;

    #[test]
    fn draws_have_the_mean_and_covariance_worked_out_by_hand() {
        // Precision [[2, 1], [1, 2]] and evidence [3, 3]: mean [1, 1], covariance [[2, -1], [-1, 2]] / 3.
        let mut regression = Regression::new(&[1.0, 1.0]);
        regression.observe(&vec![(1, 1.0), (0, 1.0)], 3.0, 1.0);
        let (posterior, mut random) = (regression.posterior(), stream());
        let draws: Vec<Vec<f64>> = (0..20_000)
            .map(|_| posterior.draw(1.0, &mut random))
            .collect();
        for (a, b, expected) in [(0, 0, 2.0), (0, 1, -1.0), (1, 1, 2.0)] {
            let products = draws.iter().map(|w| (w[a] - 1.0) * (w[b] - 1.0));
            let covariance = products.sum::<f64>() / 20_000.0;
            assert!((covariance - expected / 3.0).abs() < 0.02, "{covariance}");
        }
    }

    #[test]
    fn exact_data_give_back_the_weights() {
        let mut random = stream();
        let truth: Vec<f64> = (0..21).map(|_| random.unit()).collect();
        let mut regression = Regression::new(&[1.0; 21]);
        for _ in 0..60 {
            let row: Row = (0..21).map(|term| (term, random.unit())).collect();
            regression.observe(&row, predict(&row, &truth), 1e-9);
        }
        let mean = regression.posterior().draw(0.0, &mut random);
        assert!(mean.iter().zip(truth).all(|(a, b)| (a - b).abs() < 1e-6));
    }
}
