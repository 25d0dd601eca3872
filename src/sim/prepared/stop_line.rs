//! What an approach passes when its turns have lanes and greens of their own.
//!
//! This is the critical lane group of the Highway Capacity Manual (2010). Drivers spread over the
//! lanes that their turn allows. The group of lanes that fills first then holds back the whole
//! approach, as a blocked turn does at a node.

use crate::scenario::{Green, Link, Side, TurnLanes};
use crate::sim::signal::green_share;

/// The through cars that one turning car counts as at a signal (Highway Capacity Manual, 2010).
const NEAR_SIDE_TURN: f64 = 1.18;
const FAR_SIDE_TURN: f64 = 1.05;

pub(crate) fn through_cars(signal: Option<Green>, side: Side) -> f64 {
    match (signal, side) {
        (None, _) | (_, Side::Straight) => 1.0,
        (_, Side::Near) => NEAR_SIDE_TURN,
        (_, Side::Far) => FAR_SIDE_TURN,
    }
}

/// The share of its lanes' capacity that a link keeps, if a bus lane has taken the first `taken` of
/// them. Turns from those are then made from the next lane.
pub(crate) fn usable_share(link: &Link, turns: &[TurnLanes], taken: u8) -> f64 {
    let lane = |number: u8| number.max(taken + 1);
    let work = |turn: &TurnLanes| {
        turn.flow.get() * through_cars(link.green, turn.side)
            / green_share(turn.green.or(link.green))
    };
    let mut fullest: f64 = 0.0;
    for first in taken + 1..=link.lanes {
        for last in first..=link.lanes {
            let confined = turns
                .iter()
                .filter(|turn| first <= lane(turn.first_lane) && lane(turn.last_lane) <= last);
            fullest = fullest.max(confined.map(work).sum::<f64>() / f64::from(last - first + 1));
        }
    }
    let flow: f64 = turns.iter().map(|turn| turn.flow.get()).sum();
    let even = flow / (f64::from(link.lanes - taken) * green_share(link.green));
    if fullest > even { even / fullest } else { 1.0 }
}
