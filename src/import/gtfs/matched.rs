//! Finds one stop pattern on the roads.

use super::map::Map;
use super::stops::{self, Call};
use super::trace::{self, Piece, Trace};
use crate::scenario::geometry::{Xy, distance};
use crate::scenario::{Metres, Point};

/// A pattern on the roads.
pub(crate) struct Match {
    pub pieces: Vec<Piece>,
    pub calls: Vec<Call>,
    /// How far along the pattern each of its stops lies.
    pub along: Vec<Metres>,
    /// The length of its shape, and of the part that is on the map.
    pub shape_m: Option<(f64, f64)>,
}

impl Match {
    /// Follows the shape, unless there is none or the stops alone serve far more of themselves.
    /// `path` has the stops, and the points that the trip only passes.
    pub(crate) fn find(
        map: &Map<'_>,
        stops: &[Xy],
        path: &[Xy],
        shape: Option<&Vec<Point>>,
    ) -> Self {
        let attempt = |trace: &Trace, shape_m| {
            let pieces = trace::follow(map, trace);
            let mut calls = stops::place(map, &pieces, stops);
            calls = calls
                .chunk_by(|a, b| a.piece == b.piece)
                .filter(|calls| calls.len() > 1)
                .flatten()
                .copied()
                .collect();
            Match {
                along: chainage(stops, &calls),
                pieces,
                calls,
                shape_m,
            }
        };
        let Some(shape) = shape else {
            return attempt(&Trace::of_stops(path), None);
        };
        let trace = Trace::of_shape(
            &shape
                .iter()
                .map(|&point| map.plane.place(point))
                .collect::<Vec<_>>(),
            map.radius,
        );
        let covered = trace
            .points
            .windows(2)
            .filter(|pair| map.covers(pair[0].0))
            .map(|pair| pair[1].1 - pair[0].1)
            .sum();
        let by_shape = attempt(&trace, trace.points.last().map(|end| (end.1, covered)));
        let far_fewer = |served: usize, other: usize| served * 10 < other * 7;
        if !far_fewer(
            by_shape.calls.len(),
            stops.iter().filter(|&&stop| map.covers(stop)).count(),
        ) {
            return by_shape;
        }
        let by_stops = attempt(&Trace::of_stops(path), by_shape.shape_m);
        if far_fewer(by_shape.calls.len(), by_stops.calls.len()) {
            by_stops
        } else {
            by_shape
        }
    }

    pub(crate) fn length(&self) -> f64 {
        self.pieces.iter().map(|piece| piece.length).sum()
    }
}

/// How far along its pattern each stop lies: by road within a line, and else in straight hops.
fn chainage(stops: &[Xy], calls: &[Call]) -> Vec<Metres> {
    let mut hops: Vec<f64> = stops
        .windows(2)
        .map(|pair| distance(pair[0], pair[1]))
        .collect();
    for pair in calls
        .windows(2)
        .filter(|pair| pair[0].piece == pair[1].piece)
    {
        let hops = &mut hops[pair[0].stop..pair[1].stop];
        let straight = hops.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        let by_road = pair[1].along.get() - pair[0].along.get();
        hops.iter_mut()
            .for_each(|hop| *hop = *hop / straight * by_road);
    }
    let mut along = vec![Metres::new(0.0)];
    for hop in hops {
        along.push(Metres::new(along[along.len() - 1].get() + hop));
    }
    along
}
