//! The cars that want to enter the network, by origin and destination.

use fearless_simd::prelude::*;

use super::tile::{EMPTY_TILE, Tile, Wide, add_to};
use super::unchecked::Unchecked;

pub(crate) struct Origins {
    /// The cars that set out in a full step at the peak.
    pub per_step: Unchecked<Tile>,
    /// Those that could not enter in the last step. A row means something only while its `queued` is set.
    waiting: Unchecked<Tile>,
    queued: Unchecked<bool>,
    /// The same two for the next step.
    kept: Unchecked<Tile>,
    still_queued: Unchecked<bool>,
    /// The sum of `kept`.
    pub cars: f64,
    scratch: Unchecked<Tile>,
    tiles: usize,
}

impl Origins {
    pub(crate) fn new(origins: usize, tiles: usize) -> Self {
        let rows = |count: usize| Unchecked(vec![EMPTY_TILE; count * tiles]);
        let flags = || Unchecked(vec![false; origins]);
        Self {
            per_step: rows(origins),
            waiting: rows(origins),
            kept: rows(origins),
            queued: flags(),
            still_queued: flags(),
            cars: 0.0,
            scratch: rows(1),
            tiles,
        }
    }

    pub(crate) fn reset(&mut self) {
        self.still_queued.fill(false);
    }

    pub(crate) fn begin_step(&mut self) {
        std::mem::swap(&mut self.waiting, &mut self.kept);
        std::mem::swap(&mut self.queued, &mut self.still_queued);
        self.still_queued.fill(false);
        self.cars = 0.0;
    }

    /// The cars that want to leave an origin in a step with this share of the peak's demand.
    #[inline(always)]
    pub(crate) fn starting<S: Simd>(&mut self, simd: S, origin: usize, demand: f32) -> &[Tile] {
        let first = origin * self.tiles;
        if demand == 1.0 && !self.queued[origin] {
            return self.per_step.run(first as u32, self.tiles);
        }
        for tile in 0..self.tiles {
            let new = Wide::load(simd, &self.per_step[first + tile]) * demand;
            if self.queued[origin] {
                new + Wide::load(simd, &self.waiting[first + tile])
            } else {
                new
            }
            .store(&mut self.scratch[tile]);
        }
        &self.scratch
    }

    /// Between steps: adds the cars that wait at an origin to a `row` by destination.
    pub(crate) fn add_cars_at(&self, origin: usize, row: &mut [f64]) {
        if self.still_queued[origin] {
            add_to(
                row,
                self.kept.run((origin * self.tiles) as u32, self.tiles),
                1.0,
            );
        }
    }

    pub(crate) fn add_cars_from(&self, origin: usize, steps: f64, row: &mut [f64]) {
        add_to(
            row,
            self.per_step.run((origin * self.tiles) as u32, self.tiles),
            steps as f32,
        );
    }

    /// Keeps a row of cars at an origin for the next step.
    #[inline(always)]
    pub(crate) fn keep<S: Simd>(&mut self, simd: S, origin: usize, row: &[Tile]) {
        let adding = std::mem::replace(&mut self.still_queued[origin], true);
        let mut sum = Wide::zero(simd);
        for (tile, cars) in row.iter().enumerate() {
            let cars = Wide::load(simd, cars);
            let kept = &mut self.kept[origin * self.tiles + tile];
            if adding {
                cars + Wide::load(simd, kept)
            } else {
                cars
            }
            .store(kept);
            sum = sum + cars;
        }
        self.cars += f64::from(sum.fold().reduce_sum());
    }
}
