//! The turns that matter to one group of destinations, laid out for the route search.

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, mask32x16};

use super::lanes::LANES;
use crate::sim::Model;
use crate::sim::choices::Target;

/// A turn, seen from one of its ends.
#[derive(Clone, Copy)]
pub struct Edge {
    /// The label at the other end.
    pub label: u32,
    pub turn: u32,
    /// Where the term of its first road is kept.
    pub term: u32,
    /// The edge before starts on the same road.
    pub shares_road: bool,
    pub length: f32,
    least_change: f32,
    most_change: f32,
}

impl Edge {
    /// Whether the turn is in the route set, given how it changes the length of the fastest route.
    #[inline(always)]
    pub fn admits<S: Simd>(&self, change: f32x16<S>) -> mask32x16<S> {
        change.simd_ge(self.least_change) & change.simd_le(self.most_change)
    }
}

/// Where a chooser's edges are: those out, then those in.
pub struct Span {
    edges: u32,
    feeders: u32,
    end: u32,
}

pub struct RouteGraph {
    /// Nearest to the group first; a junction's position is its rank.
    pub junctions: Vec<Span>,
    /// Origin and rank.
    pub origins_at_junctions: Vec<(u32, u32)>,
    pub origins_on_ways: Vec<(u32, Span)>,
    all_edges: Vec<Edge>,
}

impl RouteGraph {
    pub fn new(model: &Model, group: usize) -> Self {
        let choices = &model.choices;
        let remoteness = |junction: usize| {
            model.trips.remoteness[group][choices.choosers[junction].node.index()]
        };
        let mut order: Vec<usize> = (0..choices.junctions).collect();
        order.sort_by(|&a, &b| remoteness(a).total_cmp(&remoteness(b)));
        let mut ranks = vec![0; order.len()];
        for (rank, &junction) in order.iter().enumerate() {
            ranks[junction] = rank as u32;
        }
        let outs: Vec<Vec<Edge>> = order
            .iter()
            .map(|&junction| edges_out(model, group, &ranks, junction))
            .collect();
        let mut feeders = vec![Vec::new(); order.len()];
        for (rank, edges) in outs.iter().enumerate() {
            for edge in edges
                .iter()
                .filter(|edge| (edge.label as usize) < order.len())
            {
                feeders[edge.label as usize].push(Edge {
                    label: rank as u32,
                    ..*edge
                });
            }
        }
        let mut graph = Self {
            junctions: Vec::new(),
            origins_at_junctions: Vec::new(),
            origins_on_ways: Vec::new(),
            all_edges: Vec::new(),
        };
        graph.junctions = outs
            .iter()
            .zip(&feeders)
            .map(|(outs, feeders)| graph.add(outs, feeders))
            .collect();
        for (origin, node) in model.trips.origins.iter().enumerate() {
            let chooser = choices.chooser_at[node.index()].expect("every origin is a chooser");
            if let Some(&rank) = ranks.get(chooser) {
                graph.origins_at_junctions.push((origin as u32, rank));
            } else {
                let span = graph.add(&edges_out(model, group, &ranks, chooser), &[]);
                graph.origins_on_ways.push((origin as u32, span));
            }
        }
        graph
    }

    fn add(&mut self, outs: &[Edge], feeders: &[Edge]) -> Span {
        let start = self.all_edges.len() as u32;
        self.all_edges.extend(outs.iter().chain(feeders));
        Span {
            edges: start,
            feeders: start + outs.len() as u32,
            end: self.all_edges.len() as u32,
        }
    }

    #[inline(always)]
    pub fn edges(&self, span: &Span) -> &[Edge] {
        &self.all_edges[span.edges as usize..span.feeders as usize]
    }

    /// The turns that lead to a junction, by the rank of their start.
    #[inline(always)]
    pub fn feeders(&self, span: &Span) -> &[Edge] {
        &self.all_edges[span.feeders as usize..span.end as usize]
    }
}

fn edges_out(model: &Model, group: usize, ranks: &[u32], chooser: usize) -> Vec<Edge> {
    let choices = &model.choices;
    let tolerance =
        (model.settings.route_choice.length_tolerance_m.0 / choices.length_unit).floor() as f32;
    let mut edges: Vec<Edge> = Vec::new();
    for index in choices.choosers[chooser].turns.clone() {
        let turn = &choices.turns[index];
        let label = match turn.target {
            Target::Junction(junction) => ranks[junction],
            Target::Column(column) if column / LANES == group => {
                (ranks.len() + column % LANES) as u32
            }
            Target::Column(_) => continue,
        };
        let term = (turn.roads.start * model.destinations.groups() + group) as u32;
        edges.push(Edge {
            label,
            turn: index as u32,
            term,
            shares_road: edges.last().is_some_and(|before| before.term == term),
            length: turn.length,
            least_change: -turn.length - tolerance,
            most_change: (tolerance - turn.length).min(-1.0),
        });
    }
    edges
}
