//! Cuts links: at bus stops, and where two nodes alone would not tell which link a bus takes.

use std::collections::{BTreeMap, HashSet};

use super::{Draft, fresh_id};
use crate::scenario::geometry::point_along;
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::*;
use crate::scenario_folder::lines::link_between;

/// Distances along a line that is made of whole links.
pub(crate) struct Marks {
    /// Where the bus starts and ends, which may be beyond its stops.
    pub ends: [Metres; 2],
    pub stops: Vec<Metres>,
}

impl Draft {
    /// How far along a line each of its nodes lies.
    fn chainage(&self, line: &Line) -> Vec<f64> {
        let mut along = vec![0.0];
        for &link in &line.links {
            along.push(along[along.len() - 1] + self.network.link(link).length.get());
        }
        along
    }

    /// Puts each line's stops at nodes within `snap`, or else at new ones, and cuts the line down to
    /// its ends. Returns how many lines were dropped for having fewer than two stops.
    pub(crate) fn place_stops(&mut self, marks: &[Marks], snap: Metres) -> usize {
        let mut cuts: BTreeMap<LinkId, Vec<f64>> = BTreeMap::new();
        for (line, marks) in self.network.lines.iter().zip(marks) {
            let along = self.chainage(line);
            for stop in &marks.stops {
                let after = along
                    .partition_point(|&at| at <= stop.get())
                    .clamp(1, line.links.len());
                let offset = stop.get() - along[after - 1];
                if offset > snap.get() && along[after] - stop.get() > snap.get() {
                    let cuts = cuts.entry(line.links[after - 1]).or_default();
                    if cuts.iter().all(|cut| (cut - offset).abs() > snap.get()) {
                        cuts.push(offset);
                    }
                }
            }
        }
        for (&link, offsets) in &mut cuts {
            offsets.sort_by(f64::total_cmp);
            offsets
                .iter_mut()
                .for_each(|offset| *offset /= self.network.link(link).length.get());
        }
        self.cut(&cuts);
        let lines = std::mem::take(&mut self.network.lines);
        self.network.lines = lines
            .into_iter()
            .zip(marks)
            .filter_map(|(line, marks)| self.with_stops(line, marks))
            .collect();
        marks.len() - self.network.lines.len()
    }

    fn with_stops(&self, line: Line, marks: &Marks) -> Option<Line> {
        let along = self.chainage(&line);
        let nearest = |stop: &Metres| {
            let after = along
                .partition_point(|&at| at <= stop.get())
                .clamp(1, line.links.len());
            if stop.get() - along[after - 1] <= along[after] - stop.get() {
                after - 1
            } else {
                after
            }
        };
        let mut positions: Vec<usize> = marks.stops.iter().map(nearest).collect();
        positions.dedup();
        let &[first, .., last] = positions.as_slice() else {
            return None;
        };
        let (first, last) = (
            first.min(nearest(&marks.ends[0])),
            last.max(nearest(&marks.ends[1])),
        );
        Some(Line {
            links: line.links[first..last].to_vec(),
            stops: positions.iter().map(|at| at - first).collect(),
            ..line
        })
    }

    /// Makes every line readable as a list of nodes, and leaves no link that ends where it starts.
    pub(crate) fn untangle(&mut self) {
        let buses = self.buses();
        self.keep(|id, link| link.from != link.to || buses[id.index()] > 0.0);
        let network = &self.network;
        let buses = self.buses();
        let graph = Graph::whole(network, Direction::Forward);
        let hidden = |&id: &LinkId| {
            let link = network.link(id);
            buses[id.index()] > 0.0
                && (link.from == link.to
                    || link_between(network, &graph, link.from, link.to) != Some(id))
        };
        let cuts = self
            .link_ids()
            .filter(hidden)
            .map(|id| (id, vec![0.5]))
            .collect();
        self.cut(&cuts);
    }

    /// Cuts links at increasing shares of their length. Each keeps its id on its first part.
    fn cut(&mut self, cuts: &BTreeMap<LinkId, Vec<f64>>) {
        let mut node_ids: HashSet<String> = self
            .network
            .nodes
            .iter()
            .map(|node| node.id.clone())
            .collect();
        let mut link_ids: HashSet<String> = self
            .network
            .links
            .iter()
            .map(|link| link.id.clone())
            .collect();
        let mut parts: Vec<Vec<LinkId>> = self.link_ids().map(|id| vec![id]).collect();
        for (&id, shares) in cuts {
            let whole = self.network.link(id).clone();
            let mut rest = id;
            let mut done = 0.0;
            for &share in shares {
                let node_id =
                    fresh_id(&mut node_ids, &format!("on_{}", whole.id.replace(' ', "_")));
                let tail = self.cut_once(rest, (share - done) / (1.0 - done), node_id);
                (rest, done) = (LinkId::new(self.network.links.len()), share);
                self.add(
                    Link {
                        id: fresh_id(&mut link_ids, &whole.id),
                        ..tail
                    },
                    self.street(id).clone(),
                );
                parts[id.index()].push(rest);
            }
        }
        self.rewrite_lines(|old| parts[old.index()].clone());
        self.renumber_bans(|old| parts[old.index()].last().copied(), Some);
    }

    /// Ends the link at a new node, and returns the rest of it.
    fn cut_once(&mut self, id: LinkId, share: f64, node_id: String) -> Link {
        let network = &mut self.network;
        let course = network.course(network.link(id));
        let (index, position) = point_along(&course, share, network.geographic);
        let node = NodeId::new(network.nodes.len());
        network.nodes.push(Node {
            id: node_id,
            position,
            through: true,
            weights: None,
        });
        let head = &mut network.links[id.index()];
        let tail = Link {
            from: node,
            length: Metres::new(head.length.get() * (1.0 - share)),
            shape: head.shape.split_off(index),
            ..head.clone()
        };
        head.to = node;
        head.green = None;
        head.length = Metres::new(head.length.get() * share);
        tail
    }
}
