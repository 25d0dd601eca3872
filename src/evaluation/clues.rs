//! What a simulation tells an optimiser about each candidate.

use crate::search::Clue;
use crate::sim::{Benefit, Details};

/// For each candidate, the riders' delay over all draws and the strain of the worst.
///
/// Where the objective credits each lane, one that is built has its worth instead of a delay. That
/// is the mean over the draws if it pays in all of them, and otherwise the worst.
pub(crate) fn clues(draws: &[Details]) -> Vec<Clue> {
    let clue = |bit: usize| {
        let outcomes = || draws.iter().map(|draw| draw.candidates[bit]);
        Clue {
            gain: outcomes().map(|outcome| outcome.rider_delay_hours).sum(),
            strain: outcomes().map(|outcome| outcome.strain).fold(0.0, f64::max),
        }
    };
    let mut clues: Vec<Clue> = (0..draws[0].candidates.len()).map(clue).collect();
    let benefits: Vec<&Benefit> = draws.iter().flat_map(|draw| &draw.benefit).collect();
    for (index, lane) in benefits
        .iter()
        .take(1)
        .flat_map(|one| &one.lanes)
        .enumerate()
    {
        let worths = || benefits.iter().map(|one| one.lanes[index].worth_hours);
        clues[lane.position].gain = match worths().fold(f64::INFINITY, f64::min) {
            worst if worst <= 0.0 => worst,
            _ => worths().sum::<f64>() / benefits.len() as f64,
        };
    }
    clues
}

/// Where the objective credits each lane: the mean worth of each lane of the layout, in their order.
pub(crate) fn own_worths(draws: &[Details]) -> Vec<f64> {
    let benefits = || draws.iter().flat_map(|draw| &draw.benefit);
    let lanes = benefits().next().map_or(0, |one| one.lanes.len());
    let worths = |lane: usize| benefits().map(move |one| one.lanes[lane].worth_hours);
    (0..lanes)
        .map(|lane| worths(lane).sum::<f64>() / draws.len() as f64)
        .collect()
}
