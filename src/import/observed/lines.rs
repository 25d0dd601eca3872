//! Finds a leg from stop to stop on the lines of the network.

use std::collections::HashMap;

use crate::import::link_index::{LinkIndex, Projection};
use crate::scenario::geometry::distance;
use crate::scenario::observations::Leg;
use crate::scenario::{LinkId, Metres, Network, Point};

/// How far a stop may lie from its line.
const RADIUS_M: f64 = 80.0;
/// How far a way's length may be from the leg's: this many metres, and this share.
const SLACK_M: f64 = 60.0;
const SLACK: f64 = 0.25;
/// A leg of unknown length is at most this many times as long as the straight line.
const WINDING: f64 = 3.0;
const SHORTEST_M: f64 = 10.0;

pub(super) struct Lines<'a> {
    network: &'a Network,
    index: LinkIndex,
    /// By link: each line on it, with the link's position in that line.
    passes: HashMap<LinkId, Vec<(usize, usize)>>,
    /// By line: the metres before each of its links.
    starts: Vec<Vec<f64>>,
}

/// A line where it passes a stop.
struct Call {
    line: usize,
    along: f64,
    spot: Projection,
}

impl<'a> Lines<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        let mut passes: HashMap<LinkId, Vec<(usize, usize)>> = HashMap::new();
        let mut starts = Vec::new();
        for (index, line) in network.lines.iter().enumerate() {
            let mut along = vec![0.0];
            for (position, &link) in line.links.iter().enumerate() {
                passes.entry(link).or_default().push((index, position));
                along.push(along[position] + network.link(link).length.get());
            }
            starts.push(along);
        }
        let links = (0..network.links.len()).map(LinkId::new);
        Self {
            network,
            index: LinkIndex::new(network, links.filter(|link| passes.contains_key(link))),
            passes,
            starts,
        }
    }

    fn calls(&self, stop: Point) -> Vec<Call> {
        let spots = self.index.near(self.index.place(stop), RADIUS_M);
        let calls = spots.flat_map(|spot| {
            self.passes[&spot.link]
                .iter()
                .map(move |&(line, position)| Call {
                    line,
                    along: self.starts[line][position] + spot.offset,
                    spot,
                })
        });
        let mut calls: Vec<Call> = calls.collect();
        calls.sort_by(|a, b| a.line.cmp(&b.line).then(a.along.total_cmp(&b.along)));
        calls
    }

    /// The way of the line that passes nearest to both stops, in their order. It has no times yet.
    pub(super) fn leg(&self, ends: [Point; 2], length: Option<f64>) -> Result<Leg, String> {
        let [from, to] = ends.map(|stop| self.calls(stop));
        if from.is_empty() || to.is_empty() {
            return Err("no line of that hour passes one of their stops".into());
        }
        let straight = distance(self.index.place(ends[0]), self.index.place(ends[1]));
        let ways = from.iter().flat_map(|from| {
            let same_line = to[to.partition_point(|to| to.line < from.line)..].iter();
            let same_line = same_line.take_while(|to| to.line == from.line);
            same_line.map(move |to| (from, to, to.along - from.along))
        });
        let fitting = ways.filter(|&(.., metres)| {
            let is_near_enough = match length {
                Some(length) => (metres - length).abs() <= SLACK_M + SLACK * length,
                None => metres <= SLACK_M + WINDING * straight,
            };
            metres >= SHORTEST_M && is_near_enough
        });
        let doubt = |&(from, to, metres): &(&Call, &Call, f64)| {
            from.spot.away + to.spot.away + SLACK * (metres - length.unwrap_or(straight)).abs()
        };
        let best = fitting.min_by(|a, b| doubt(a).total_cmp(&doubt(b)));
        let (from, to, metres) = best.ok_or("no line of that hour runs between their stops")?;
        // A stop at a node lies on the links either side of it, and the leg has only one of them.
        let starts = &self.starts[from.line];
        let first = starts
            .partition_point(|&start| start <= from.along + 0.5)
            .max(1)
            - 1;
        let end = starts.partition_point(|&start| start < to.along - 0.5);
        Ok(Leg {
            links: self.network.lines[from.line].links[first..end].to_vec(),
            start: Metres::new((from.along - starts[first]).max(0.0)),
            length: Metres::new(metres),
            quiet: None,
            is_timetabled: false,
        })
    }
}
