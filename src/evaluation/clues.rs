//! What a simulation tells an optimiser about each candidate.

use crate::search::Clue;
use crate::sim::{Benefit, Details};

/// For each candidate, the riders' delay over all draws and the strain of the worst.
///
/// Where the objective credits each lane, one that is built has its worth instead of a delay. That
/// is the mean over the draws less its standard error, so that a lucky draw does not choose a lane.
pub(crate) fn clues(draws: &[Details]) -> Vec<Clue> {
    let clue = |bit: usize| {
        let outcomes = || draws.iter().map(|draw| draw.candidates[bit]);
        Clue {
            gain: outcomes().map(|outcome| outcome.rider_delay_hours).sum(),
            strain: outcomes().map(|outcome| outcome.strain).fold(0.0, f64::max),
        }
    };
    let mut clues: Vec<Clue> = (0..draws[0].candidates.len()).map(clue).collect();
    for (position, worths) in worths_by_draw(draws) {
        clues[position].gain = mean(&worths) - standard_error(&worths);
    }
    clues
}

/// Where the objective credits each lane: the mean worth of each lane of the layout, in their order.
pub(crate) fn own_worths(draws: &[Details]) -> Vec<f64> {
    Vec::from_iter(worths_by_draw(draws).map(|(_, worths)| mean(&worths)))
}

/// Each lane's position, and its worth in each draw. A layout's only lane answers for all harm elsewhere.
fn worths_by_draw(draws: &[Details]) -> impl Iterator<Item = (usize, Vec<f64>)> {
    let benefits = || draws.iter().flat_map(|draw| &draw.benefit);
    let lanes = benefits().take(1).flat_map(|first| &first.lanes);
    lanes.enumerate().map(move |(index, lane)| {
        let worth = |benefit: &Benefit| match benefit.lanes.len() {
            1 => benefit.saved_hours(),
            _ => benefit.lanes[index].worth_hours,
        };
        (lane.position, benefits().map(worth).collect())
    })
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

fn standard_error(values: &[f64]) -> f64 {
    let (centre, count) = (mean(values), values.len() as f64);
    let squares: f64 = values
        .iter()
        .map(|value| (value - centre) * (value - centre))
        .sum();
    (squares / (count * (count - 1.0)).max(1.0)).sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Their standard deviation is 2.
    #[test]
    fn the_standard_error_is_the_samples_and_one_draw_has_none() {
        assert_eq!(standard_error(&[1.0, 1.0, 1.0, 5.0]), 1.0);
        assert_eq!(standard_error(&[3.0]), 0.0);
    }
}
