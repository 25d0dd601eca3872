//! How the cars now on each link will turn at its end, for the model of junctions.

use fearless_simd::prelude::*;

use super::router::Router;
use super::tile::{EMPTY_TILE, Tile, column, turning};
use super::unchecked::{at, prefetch, run};
use crate::sim::columns::{COLUMNS_IN_GROUP, GROUPS_IN_TILE, Group};
use crate::sim::engine::cars::to_shares;
use crate::sim::prepared::Prepared;
use crate::sim::traffic::links::Links;

/// A link's cars are asked for this many links before their turn.
const LINKS_AHEAD: usize = 12;

/// Where to find the cars on a link that go on from its end.
#[derive(Clone, Copy)]
pub(crate) enum CarsOnLinks<'a> {
    /// A row for each link.
    Rows(&'a [Tile]),
    /// It sets a row to all the cars on a link.
    Copied(&'a dyn Fn(usize, &mut [Tile])),
}

/// A link whose cars do not all do the same at its end.
struct Counted {
    link: u32,
    /// Its first turn, and one past its last.
    turns: (u32, u32),
    /// With none there is one way on, for all the cars that do not end here.
    chooser: Option<u32>,
    first_share: u32,
    outs: u32,
}

pub(crate) struct TurnCounter {
    /// In the order of the nodes at their ends, whose shares are then read once.
    counted: Vec<Counted>,
    /// By turn: the position of its exit among the node's links out.
    exits: Vec<u8>,
    ones: Vec<Tile>,
    // Scratch for one link.
    cars: Vec<Tile>,
    /// A row for each link out.
    shares: Vec<Tile>,
    scratch: Vec<Tile>,
}

impl TurnCounter {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let Prepared {
            nodes, approaches, ..
        } = prepared;
        let tiles = prepared.destinations.groups() / GROUPS_IN_TILE;
        let rows = |count: usize| vec![EMPTY_TILE; count * tiles];
        let counted = approaches.of_link.iter().enumerate();
        let mut counted = Vec::from_iter(counted.filter_map(|(link, turns)| {
            let node = &nodes.all[nodes.head[link] as usize];
            let chooser = prepared.choices.chooser_after[link];
            (!turns.is_empty() && (chooser.is_some() || node.column.is_some())).then(|| Counted {
                link: link as u32,
                turns: (turns.start as u32, turns.end as u32),
                chooser: chooser.map(|chooser| chooser as u32),
                first_share: chooser
                    .map_or(0, |one| prepared.choices.choosers[one].first_share as u32),
                outs: node.outs.len() as u32,
            })
        }));
        counted.sort_by_key(|one| nodes.head[one.link as usize]);
        Self {
            counted,
            exits: Vec::from_iter(approaches.movements.iter().map(|turn| turn.exit as u8)),
            ones: vec![[Group([1.0; COLUMNS_IN_GROUP]); GROUPS_IN_TILE]; nodes.degree * tiles],
            cars: rows(1),
            shares: rows(nodes.degree),
            scratch: rows(1),
        }
    }

    #[inline(always)]
    pub(crate) fn count<S: Simd>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        links: &Links,
        router: &impl Router,
        source: CarsOnLinks,
        shares: &mut [f64],
    ) {
        let tiles = self.cars.len();
        for (index, counted) in self.counted.iter().enumerate() {
            let link = counted.link as usize;
            let cars = match source {
                CarsOnLinks::Rows(rows) => {
                    if let Some(ahead) = self.counted.get(index + LINKS_AHEAD) {
                        prefetch(at(rows, ahead.link as usize * tiles));
                        prefetch(at(&links.entered, ahead.link as usize));
                        prefetch(at(&links.left, ahead.link as usize));
                        prefetch(&shares[ahead.turns.0 as usize]);
                        prefetch(&self.exits[ahead.turns.0 as usize]);
                        router.ask_for_shares(ahead.first_share * tiles as u32);
                    }
                    run(rows, counted.link * tiles as u32, tiles)
                }
                CarsOnLinks::Copied(copy) => {
                    copy(link, &mut self.cars);
                    let node = &prepared.nodes.all[prepared.nodes.head[link] as usize];
                    if let (None, Some(own)) = (counted.chooser, node.column) {
                        *column(&mut self.cars, own as usize) = 0.0;
                    }
                    &self.cars
                }
            };
            let rows = counted.outs as usize * tiles;
            let by_exit = match counted.chooser.map(|chooser| chooser as usize) {
                None => &self.ones,
                Some(chooser) => {
                    match router.stored_shares(counted.first_share * tiles as u32, rows) {
                        Some(stored) => stored,
                        None => {
                            router.find_shares(
                                simd,
                                chooser,
                                &mut self.shares[..rows],
                                &mut self.scratch,
                            );
                            &self.shares
                        }
                    }
                }
            };
            let turns = counted.turns.0 as usize..counted.turns.1 as usize;
            let shares = &mut shares[turns.clone()];
            for (share, &exit) in shares.iter_mut().zip(&self.exits[turns]) {
                *share = turning(simd, cars, &by_exit[usize::from(exit) * tiles..][..tiles]);
            }
            to_shares(shares, links, link);
        }
    }
}
