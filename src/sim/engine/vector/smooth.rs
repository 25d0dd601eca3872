//! Smooth route choice: the least time to each destination, and a table of shares made from it.
//!
//! As in the logit assignment of Dial (1971), cars take only the turns that bring them closer, so no
//! route has to be listed. Unlike there, a turn's weight falls to zero as it ceases to bring them
//! closer, so the shares never jump. docs/model.md gives the formula.

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::contraction::ContractionHierarchy;
use super::router::{CarTimes, Filler, Router, Visit};
use super::simd::{exp, splat};
use super::tile::{EMPTY_TILE, Tile, Wide, column, each};
use super::unchecked::{Unchecked, at, at_mut, prefetch, prefetch_from, run};
use crate::sim::columns::{COLUMNS_IN_GROUP, COLUMNS_IN_TILE, GROUPS_IN_TILE, Group};
use crate::sim::engine::cars::LEAST_TURN_S;
use crate::sim::prepared::Prepared;
use crate::sim::prepared::choices::{Target, Turn};

/// The time of no route. It is finite, so that differences are never NaN.
const NO_ROUTE_S: f32 = 1e30;
const NO_ROUTE: Tile = [Group([NO_ROUTE_S; COLUMNS_IN_GROUP]); GROUPS_IN_TILE];
/// A weight's exponent goes no lower, so that no share of a trace of cars is a slow denormal.
const LEAST_EXPONENT: f32 = -25.0;
/// Among so many choosers, those with as many links out come together, which makes for predictable branches.
const SORTED_TOGETHER: usize = 128;
/// A fork's rows are asked for this many forks before its turn.
const FORKS_AHEAD: usize = 4;
/// Each column's number within its tile.
const COLUMNS: Tile = {
    let (mut tile, mut column) = (EMPTY_TILE, 0);
    while column < COLUMNS_IN_TILE {
        tile[column / COLUMNS_IN_GROUP].0[column % COLUMNS_IN_GROUP] = column as f32;
        column += 1;
    }
    tile
};

/// A chooser's link out, followed to the end of its way. Edges are numbered as the rows of shares are.
#[derive(Clone, Copy)]
struct Edge {
    /// The junction at its end.
    next: u32,
    seconds: f32,
    /// The column of the first destination on it, or -1, and the seconds to there.
    first_exit: (f32, f32),
    /// Its row of `exits`.
    exits: u32,
}

/// A turn from a chooser, along one of its edges.
struct Stretch {
    chooser: u32,
    edge: u32,
    /// The first link, and one past the last.
    links: (u32, u32),
}

impl Stretch {
    fn seconds(&self, time_before: &[f64]) -> f32 {
        let seconds = time_before[self.links.1 as usize] - time_before[self.links.0 as usize];
        seconds.max(LEAST_TURN_S) as f32
    }
}

pub(crate) struct SmoothRoutes {
    tiles: usize,
    /// By chooser, with one more to end the last.
    first_edge: Unchecked<u32>,
    edges: Unchecked<Edge>,
    to_junctions: Vec<Stretch>,
    /// Each with its destination's column.
    to_destinations: Vec<(Stretch, usize)>,
    /// The seconds along an edge to any further destinations on it. The first row is for edges with none.
    exits: Unchecked<Tile>,
    solver: ContractionHierarchy,
    /// The seconds of the fastest route, by chooser. A last row has no routes.
    least: Unchecked<Tile>,
    /// The choosers with several links out. The others' shares are 1.
    forks: Vec<u32>,
    /// By edge.
    shares: Unchecked<Tile>,
}

impl SmoothRoutes {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let choices = &prepared.choices;
        let tiles = prepared.destinations.groups() / GROUPS_IN_TILE;
        let dead_end = Edge {
            next: choices.choosers.len() as u32,
            first_exit: (-1.0, NO_ROUTE_S),
            exits: 0,
            seconds: NO_ROUTE_S,
        };
        let mut edges = vec![dead_end; choices.share_rows];
        let mut exit_rows = 1;
        let mut to_junctions = Vec::new();
        let mut to_destinations = Vec::new();
        for (number, chooser) in choices.choosers.iter().enumerate() {
            let outs = &prepared.ways.outs[chooser.node.index()];
            for Turn { links, target, .. } in &choices.turns[chooser.turns.clone()] {
                let index = chooser.first_share + outs.partition_point(|&link| link < links.start);
                let stretch = Stretch {
                    chooser: number as u32,
                    edge: index as u32,
                    links: (links.start as u32, links.end as u32),
                };
                match *target {
                    Target::Junction(next) => {
                        edges[index].next = next as u32;
                        to_junctions.push(stretch);
                    }
                    Target::Column(column) => {
                        if edges[index].first_exit.0 < 0.0 {
                            edges[index].first_exit.0 = column as f32;
                        } else if edges[index].exits == 0 {
                            edges[index].exits = exit_rows;
                            exit_rows += 1;
                        }
                        to_destinations.push((stretch, column));
                    }
                }
            }
        }
        let pairs = to_junctions
            .iter()
            .map(|stretch| (stretch.chooser, edges[stretch.edge as usize].next));
        let first_edge = choices.choosers.iter().map(|chooser| chooser.first_share);
        let first_edge: Vec<u32> = first_edge
            .chain([edges.len()])
            .map(|edge| edge as u32)
            .collect();
        let degree =
            |&chooser: &u32| first_edge[chooser as usize + 1] - first_edge[chooser as usize];
        let mut forks: Vec<u32> = (0..choices.choosers.len() as u32)
            .filter(|chooser| degree(chooser) > 1)
            .collect();
        for near in forks.chunks_mut(SORTED_TOGETHER) {
            near.sort_by_key(degree);
        }
        Self {
            tiles,
            solver: ContractionHierarchy::new(choices.choosers.len(), pairs),
            first_edge: Unchecked(first_edge),
            shares: Unchecked(vec![
                [Group([1.0; COLUMNS_IN_GROUP]); GROUPS_IN_TILE];
                edges.len() * tiles
            ]),
            edges: Unchecked(edges),
            to_junctions,
            to_destinations,
            exits: Unchecked(vec![NO_ROUTE; exit_rows as usize * tiles]),
            least: Unchecked(vec![NO_ROUTE; (choices.choosers.len() + 1) * tiles]),
            forks,
        }
    }

    #[inline(always)]
    pub(crate) fn choose<S: Simd>(&mut self, simd: S, prepared: &Prepared, time_before: &[f64]) {
        self.least.fill(NO_ROUTE);
        self.time_edges(time_before);
        self.solver.solve(simd, &mut self.least, self.tiles);
        let per_second = (prepared.settings.route_choice.sensitivity_per_min.get() / 60.0) as f32;
        for fork in 0..self.forks.len() {
            if let Some(&ahead) = self.forks.get(fork + FORKS_AHEAD) {
                let first = self.first_edge[ahead as usize] as usize;
                self.ask_for_shares((first * self.tiles) as u32);
                for edge in &self.edges.0[first..first + 2] {
                    prefetch(&self.least[edge.next as usize * self.tiles]);
                }
            }
            for tile in 0..self.tiles {
                self.share(simd, self.forks[fork] as usize, tile, per_second);
            }
        }
    }

    /// Not inlined, or it would be compiled to gather instructions, which are slower.
    #[inline(never)]
    fn time_edges(&mut self, time_before: &[f64]) {
        self.solver
            .set_times(self.to_junctions.iter().map(|stretch| {
                let seconds = stretch.seconds(time_before);
                self.edges[stretch.edge as usize].seconds = seconds;
                seconds
            }));
        let width = self.tiles * COLUMNS_IN_TILE;
        for (stretch, destination) in &self.to_destinations {
            let seconds = stretch.seconds(time_before);
            let edge = &mut self.edges[stretch.edge as usize];
            if edge.first_exit.0 == *destination as f32 {
                edge.first_exit.1 = seconds;
            } else {
                *column(&mut self.exits, edge.exits as usize * width + destination) = seconds;
            }
            let least = column(
                &mut self.least,
                stretch.chooser as usize * width + destination,
            );
            *least = least.min(seconds);
        }
    }

    /// The seconds to each destination by way of an edge, and those of them that are spent on it.
    #[inline(always)]
    fn by_way_of<S: Simd>(&self, simd: S, edge: usize, tile: usize) -> (Wide<S>, Wide<S>) {
        let edge = self.edges[edge];
        let further = Wide::load(simd, &self.exits[edge.exits as usize * self.tiles + tile]);
        let (column, seconds) = edge.first_exit;
        let column = splat(simd, column - (tile * COLUMNS_IN_TILE) as f32);
        let exits = Wide(each!(k => {
            COLUMNS[k].get(simd).simd_eq(column).select(splat(simd, seconds), further.0[k])
        }));
        let seconds = Wide::splat(simd, edge.seconds);
        let onward =
            Wide::load(simd, &self.least[edge.next as usize * self.tiles + tile]) + seconds;
        (onward.min(exits), seconds.min(exits))
    }

    /// An edge's weight falls from 1 on the fastest route to 0 where it brings a car no closer.
    #[inline(always)]
    fn share<S: Simd>(&mut self, simd: S, chooser: usize, tile: usize, per_second: f32) {
        let edges = self.first_edge[chooser] as usize..self.first_edge[chooser + 1] as usize;
        // Found again from the edges, so that rounding cannot leave the fastest an excess.
        let mut least = Wide::splat(simd, NO_ROUTE_S);
        for edge in edges.clone() {
            least = least.min(self.by_way_of(simd, edge, tile).0);
        }
        let mut sum = Wide::zero(simd);
        for edge in edges.clone() {
            let (total, own) = self.by_way_of(simd, edge, tile);
            let excess = total - least;
            let weight = Wide(each!(k => {
                let progress = (own.0[k] - excess.0[k]).max(0.0) / own.0[k];
                let logit = exp(simd, (excess.0[k] * -per_second).max(LEAST_EXPONENT));
                total.0[k].simd_lt(NO_ROUTE_S).select(progress * logit, splat(simd, 0.0))
            }));
            weight.store(&mut self.shares[edge * self.tiles + tile]);
            sum = sum + weight;
        }
        let per_sum = Wide(each!(k => splat(simd, 1.0) / sum.0[k].max(1.0)));
        for edge in edges {
            let shares = &mut self.shares[edge * self.tiles + tile];
            (Wide::load(simd, shares) * per_sum).store(shares);
        }
    }
}

impl CarTimes for SmoothRoutes {
    #[inline(always)]
    fn seconds<S: Simd>(&self, simd: S, chooser: usize, group: usize) -> f32x16<S> {
        let least = at(
            self.least.as_flattened(),
            chooser * self.tiles * GROUPS_IN_TILE + group,
        )
        .get(simd);
        least.simd_lt(NO_ROUTE_S).select(least, splat(simd, 0.0))
    }
}

impl Router for SmoothRoutes {
    const GRID: bool = false;

    #[inline(always)]
    fn stored_shares(&self, first: u32, tiles: usize) -> Option<&[Tile]> {
        Some(run(&self.shares, first, tiles))
    }

    #[inline(always)]
    fn ask_for_shares(&self, first: u32) {
        prefetch_from::<_, { 3 * GROUPS_IN_TILE }>(&self.shares, first as usize);
    }

    #[inline(always)]
    fn share_out<S: Simd>(&mut self, simd: S, filler: &mut Filler, visit: Visit, cars: &[Tile]) {
        let first = self.first_edge[visit.chooser] as usize;
        for (tile, row) in cars.iter().enumerate() {
            let choosing = Wide::load(simd, row).without_traces(simd);
            for position in 0..visit.outs {
                let turning = choosing
                    * Wide::load(simd, &self.shares[(first + position) * cars.len() + tile]);
                let output = visit.first_out + position;
                turning.store(filler.rows.tile(at(filler.outflows, output).cohort, tile));
                let total = at_mut(filler.totals, output);
                total.set(if tile == 0 {
                    turning.fold()
                } else {
                    total.get(simd) + turning.fold()
                });
            }
        }
    }

    #[inline(always)]
    fn start_on_way<S: Simd>(
        &mut self,
        simd: S,
        filler: &mut Filler,
        visit: Visit,
        starting: &[Tile],
    ) {
        self.share_out(simd, filler, visit, starting);
        filler.pass_through(simd, visit);
    }

    #[inline(always)]
    fn find_shares<S: Simd>(
        &self,
        _: S,
        chooser: usize,
        shares: &mut [Tile],
        scratch: &mut [Tile],
    ) {
        let first = self.first_edge[chooser] * scratch.len() as u32;
        shares.copy_from_slice(run(&self.shares, first, shares.len()));
    }
}
