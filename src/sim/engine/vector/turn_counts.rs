//! How the cars now on each link will turn at its end, for the model of junctions.

use fearless_simd::prelude::*;

use super::router::Router;
use super::tile::{EMPTY_TILE, Tile, column, turning};
use crate::sim::columns::{COLUMNS_IN_GROUP, GROUPS_IN_TILE, Group};
use crate::sim::engine::cars::to_shares;
use crate::sim::prepared::Prepared;
use crate::sim::traffic::links::Links;

/// Scratch for one link.
pub(crate) struct TurnCounter {
    cars: Vec<Tile>,
    /// A row for each link out.
    shares: Vec<Tile>,
    scratch: Vec<Tile>,
}

impl TurnCounter {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let tiles = prepared.destinations.groups() / GROUPS_IN_TILE;
        let rows = |count: usize| vec![EMPTY_TILE; count * tiles];
        Self {
            cars: rows(1),
            shares: rows(prepared.nodes.degree),
            scratch: rows(1),
        }
    }

    /// `copy_cars` sets a row to the cars on a link that go on from its end.
    #[inline(always)]
    pub(crate) fn count<S: Simd>(
        &mut self,
        simd: S,
        prepared: &Prepared,
        links: &Links,
        router: &impl Router,
        copy_cars: &dyn Fn(usize, &mut [Tile]),
        shares: &mut [f64],
    ) {
        let tiles = self.cars.len();
        for (link, turns) in prepared.approaches.of_link.iter().enumerate() {
            let node = &prepared.nodes.all[prepared.nodes.head[link] as usize];
            let chooser = prepared.choices.chooser_after[link];
            if turns.is_empty() || chooser.is_none() && node.column.is_none() {
                continue;
            }
            copy_cars(link, &mut self.cars);
            let rows = node.outs.len() * tiles;
            let by_exit = match chooser
                .map(|chooser| (chooser, router.stored_shares(chooser, rows)))
            {
                Some((_, Some(stored))) => stored,
                Some((chooser, None)) => {
                    router.find_shares(simd, chooser, &mut self.shares[..rows], &mut self.scratch);
                    &self.shares
                }
                // There is one way on, for all the cars that do not end here.
                None => {
                    self.shares[..rows].fill([Group([1.0; COLUMNS_IN_GROUP]); GROUPS_IN_TILE]);
                    if let Some(own) = node.column {
                        *column(&mut self.cars, own as usize) = 0.0;
                    }
                    &self.shares
                }
            };
            for turn in turns.clone() {
                let exit = prepared.approaches.movements[turn].exit;
                shares[turn] = turning(simd, &self.cars, &by_exit[exit * tiles..][..tiles]);
            }
            to_shares(&mut shares[turns.clone()], links, link);
        }
    }
}
