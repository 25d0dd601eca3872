//! Finds the demand at which a network's roads are busy, and tells whether its traffic is steady.

use super::cars;
use crate::scenario::Network;
use crate::sim::Model;

/// Roads count as full when cars take this share longer than on empty ones.
const FULL: f64 = 0.5;
/// A demand is set to this share of what fills the roads, so that giving up lanes causes no gridlock.
const MARGIN: f64 = 0.85;
/// A first guess at the trips an hour by car that a lane-km takes.
const TRIPS_A_LANE_KM: f64 = 50.0;
/// The delay is first taken to grow with this power of the demand.
const STEEPNESS: f64 = 4.0;
const MOST_SIMULATIONS: usize = 10;
/// Traffic is steady if no such small step of the demand moves the objective off its trend
/// by at most this share of the hours. Where queues block junctions the objective jumps, and a much
/// smaller change would fit between two jumps.
const NUDGE: f64 = 1e-3;
const STEADY: f64 = 5e-4;
/// The steps above the demand that are tried, since unsteady traffic can pass one of them by luck.
const STEPS_UP: i32 = 4;
/// How often an unsteady level is lowered by the margin again.
const MOST_RETREATS: usize = 4;

pub(crate) struct Busy {
    /// Trips an hour by car.
    pub level: f64,
    /// It is lower than the roads could take, since traffic was unsteady there.
    pub lowered: bool,
}

/// A level of demand, and the logarithm of its delay over the full one.
#[derive(Clone, Copy)]
struct Trial {
    level: f64,
    excess: f64,
}

/// `model` is `car_only`, with one trip an hour. Traffic must stay steady with the local traffic that
/// brings the links up to their `expected` flows.
pub(crate) fn busy(network: &Network, mut model: Model, expected: Option<&[f64]>) -> Busy {
    let no_lanes = vec![false; network.candidates.len()];
    let empty = model.evaluate(&no_lanes).mean_car_minutes.max(1e-9);
    let lane_km = network
        .links
        .iter()
        .map(|link| f64::from(link.lanes) * link.length.get() / 1000.0);
    let first = (TRIPS_A_LANE_KM * lane_km.sum::<f64>()).clamp(1000.0, 1e6);
    let mut present = 1.0;
    let highest = MARGIN
        * solve(first, |level| {
            model.scale_demand(level / std::mem::replace(&mut present, level));
            let measures = model.evaluate(&no_lanes);
            let least = if measures.gridlocked {
                4.0 * FULL
            } else {
                1e-3
            };
            libm::log((measures.mean_car_minutes / empty - 1.0).max(least) / FULL)
        });
    let levels = std::iter::successors(Some(highest), |level| Some(level * MARGIN));
    let mut network = network.clone();
    let steady = levels.take(1 + MOST_RETREATS).find(|&level| {
        model.scale_demand(level / std::mem::replace(&mut present, level));
        if let Some(expected) = expected {
            cars::top_up(&mut network, &model.survey(&no_lanes), expected);
            model.set_fitted(network.fitted.clone());
        }
        is_steady(&mut model, &no_lanes)
    });
    // The first steady level below an unsteady one may lie at the very edge, so it gets the margin too.
    let lowered = steady.filter(|&level| level < highest);
    Busy {
        level: lowered.map_or(highest, |level| level * MARGIN),
        lowered: lowered.is_some(),
    }
}

/// Where many short ways compete, drivers can swing between them, and then any change is amplified.
/// The demand is left as it was, but for rounding.
pub(crate) fn is_steady(model: &mut Model, layout: &[bool]) -> bool {
    let mut at = |step: i32| {
        let factor = 1.0 + NUDGE * f64::from(step);
        model.scale_demand(factor);
        let measures = model.evaluate(layout);
        model.scale_demand(1.0 / factor);
        measures
    };
    let mut last_two = [at(-1), at(0)];
    (1..=STEPS_UP).map(at).all(|next| {
        let [before, middle] = last_two;
        last_two = [middle, next];
        let bend = before.objective + next.objective - 2.0 * middle.objective;
        bend.abs() <= STEADY * middle.total_hours
    })
}

/// The level at which `excess` passes 0: by powers until it is enclosed, then by false position.
fn solve(mut level: f64, mut excess: impl FnMut(f64) -> f64) -> f64 {
    let mut below: Option<Trial> = None;
    let mut above: Option<Trial> = None;
    for _ in 0..MOST_SIMULATIONS {
        let trial = Trial {
            level,
            excess: excess(level),
        };
        if trial.excess.abs() < 0.05 {
            return level;
        }
        *(if trial.excess < 0.0 {
            &mut below
        } else {
            &mut above
        }) = Some(trial);
        level = match below.zip(above) {
            Some((low, high)) if high.level < 1.05 * low.level => return low.level,
            Some((low, high)) => {
                let part = (low.excess / (low.excess - high.excess)).clamp(0.2, 0.8);
                low.level * libm::pow(high.level / low.level, part)
            }
            None => level * libm::exp(-trial.excess / STEEPNESS).clamp(0.5, 2.0),
        };
    }
    below.map_or(level, |low| low.level)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_level_is_found_on_a_slope_and_below_a_cliff() {
        for first in [300.0, 5000.0, 40_000.0] {
            let slope = solve(first, |level| 3.0 * libm::log(level / 7000.0));
            assert!((slope / 7000.0 - 1.0).abs() < 0.02, "{slope}");
        }
        let cliff = solve(5000.0, |level| if level < 7000.0 { -6.0 } else { 3.0 });
        assert!((6600.0..7000.0).contains(&cliff), "{cliff}");
    }
}
