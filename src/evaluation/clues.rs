//! What a simulation tells an optimiser about each candidate.

use crate::search::Clue;
use crate::sim::Details;

/// For each candidate, the riders' delay over all draws and the strain of the worst.
pub(crate) fn clues(draws: &[Details]) -> Vec<Clue> {
    let clue = |bit: usize| {
        let outcomes = || draws.iter().map(|draw| draw.candidates[bit]);
        Clue {
            gain: outcomes().map(|outcome| outcome.rider_delay_hours).sum(),
            strain: outcomes().map(|outcome| outcome.strain).fold(0.0, f64::max),
        }
    };
    (0..draws[0].candidates.len()).map(clue).collect()
}
