//! Buses that share a name, a route and their stops become a line.

use std::collections::HashSet;

use super::net::Net;
use super::traffic::Journey;
use crate::import::draft::{Marks, fresh_id};
use crate::scenario::{Line, LinkId, Metres, Network, Seconds};

/// A stop moves no further than this to a node, since SUMO's positions are exact.
pub(crate) const SNAP: Metres = Metres::new(10.0);

/// The ends of the route count as stops, for the riders who come from beyond them. `None` if the
/// route is broken, or uses an edge that is no link.
pub(crate) fn line(
    journey: &Journey,
    edges: &[usize],
    per_hour: f64,
    net: &Net,
    links: &[Option<LinkId>],
    network: &Network,
    taken: &mut HashSet<String>,
) -> Option<(Line, Marks)> {
    let links: Vec<LinkId> = edges
        .iter()
        .map(|&edge| links[edge])
        .collect::<Option<_>>()?;
    if edges
        .windows(2)
        .any(|pair| net.edges[pair[0]].to != net.edges[pair[1]].from)
    {
        return None;
    }
    let length = network.length(&links).get();
    // Far enough from the ends to stay apart from them.
    let margin = (SNAP.get() + 1.0).min(length / 2.0);
    let mut stops = vec![0.0];
    let mut passed = 0;
    for stop in &journey.stops {
        passed += edges[passed..].iter().position(|&edge| edge == stop.edge)?;
        let along = network.length(&links[..passed]).get() + f64::from(stop.metres);
        stops.push(
            along
                .clamp(margin, length - margin)
                .max(stops[stops.len() - 1]),
        );
    }
    stops.push(length);
    let line = Line {
        id: fresh_id(taken, &journey.line),
        links,
        stops: Vec::new(),
        headway: Seconds::new((3600.0 / per_hour).clamp(12.0, 86_400.0)),
        timetable: None,
    };
    Some((
        line,
        Marks {
            ends: [Metres::new(0.0), Metres::new(length)],
            stops: stops.into_iter().map(Metres::new).collect(),
        },
    ))
}
