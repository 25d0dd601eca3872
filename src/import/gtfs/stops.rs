//! Places a trip's stops along its matched route, in their order.

use super::map::Map;
use super::trace::Piece;
use crate::scenario::Metres;
use crate::scenario::geometry::Xy;

/// A stop may lie this many radii from its route: the nearest road can be another one.
const REACH: f64 = 1.5;
/// The most passes of a bus by one stop that are weighed.
const PASSES: usize = 8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Call {
    /// A position in the trip's stops.
    pub stop: usize,
    pub piece: usize,
    /// From the start of the piece's first link.
    pub along: Metres,
    away: f64,
}

/// As many stops as can be kept in order, each as near to the route as that allows. A loop or a
/// street run both ways passes a stop more than once, and the order tells which pass serves it.
pub(crate) fn place(map: &Map<'_>, pieces: &[Piece], stops: &[Xy]) -> Vec<Call> {
    let passes = passes(map, pieces, stops);
    // Each pass's best total, and the pass before it.
    let mut scores: Vec<(f64, Option<usize>)> = Vec::new();
    let first_best =
        |a: (f64, Option<usize>), b: (f64, Option<usize>)| if b.0 > a.0 { b } else { a };
    for call in &passes {
        let place = (call.piece, call.along);
        let earlier = passes
            .iter()
            .zip(&scores)
            .enumerate()
            .filter(|(_, (other, _))| {
                other.stop < call.stop && (other.piece, other.along) <= place
            });
        // Two calls at one spot are more likely two passes.
        let crowding = |other: &Call| {
            if (other.piece, other.along) == place {
                map.radius
            } else {
                0.0
            }
        };
        let (total, before) = earlier
            .map(|(index, (other, score))| (score.0 - crowding(other), Some(index)))
            .fold((0.0, None), first_best);
        scores.push((total + 100.0 * map.radius - call.away, before));
    }
    let (_, last) = scores
        .iter()
        .enumerate()
        .map(|(index, score)| (score.0, Some(index)))
        .fold((0.0, None), first_best);
    let mut calls: Vec<Call> = std::iter::successors(last, |&index| scores[index].1)
        .map(|index| passes[index])
        .collect();
    calls.reverse();
    calls
}

/// Each place where the route comes nearest to a stop before it draws away again.
fn passes(map: &Map<'_>, pieces: &[Piece], stops: &[Xy]) -> Vec<Call> {
    let mut segments = Vec::new();
    for (index, piece) in pieces.iter().enumerate() {
        let mut start = 0.0;
        for &link in &piece.links {
            segments.extend(
                map.segments(link)
                    .into_iter()
                    .map(|segment| (index, start, segment)),
            );
            start += map.draft.network.link(link).length.get();
        }
    }
    let mut passes = Vec::new();
    for (stop, &position) in stops.iter().enumerate() {
        let near = segments.iter().map(|&(piece, start, segment)| {
            let spot = segment.nearest(position);
            Call {
                stop,
                piece,
                along: Metres::new(start + spot.offset),
                away: spot.away,
            }
        });
        let near: Vec<Call> = near.collect();
        // Neighbouring segments whose nearest points lie far apart are two passes, as at a U-turn.
        let beaten_by = |call: &Call, other: Option<&Call>| {
            other.is_some_and(|other| {
                other.away < call.away
                    && other.piece == call.piece
                    && (other.along.get() - call.along.get()).abs() < map.radius
            })
        };
        let lowest = |&index: &usize| {
            let call = &near[index];
            call.away <= REACH * map.radius
                && !beaten_by(call, near.get(index + 1))
                && !beaten_by(call, near.get(index.wrapping_sub(1)))
        };
        let mut own: Vec<Call> = (0..near.len())
            .filter(lowest)
            .map(|index| near[index])
            .collect();
        own.sort_by(|a, b| a.away.total_cmp(&b.away));
        passes.extend(own.into_iter().take(PASSES));
    }
    passes
}
