//! The cars on each road, first in first out, as cohorts that entered together.
//!
//! A cohort is a row of cars by destination. It is written once: leaving only moves the road's
//! count past it. Rows come from one pool, the last freed first, which keeps them in cache.

use fearless_simd::prelude::*;

use super::tile::{EMPTY_TILE, Tile, Wide};
use crate::sim::roads::{NO_CARS, least};

const NONE: u32 = u32::MAX;

/// Rows for the cars at free flow, and for a queue of this many steps on every road at once.
/// Past that, cars that enter a road join its last cohort.
pub fn cohort_budget(roads: usize, free_flow_steps: f64) -> f64 {
    free_flow_steps + 32.0 * roads as f64
}

#[derive(Clone, Copy)]
struct Cohort {
    /// The road's count at its last car.
    end: f64,
    /// One over the sum of its row.
    per_car: f32,
    next: u32,
}

/// So much of a cohort's row.
#[derive(Clone, Copy, Default)]
pub struct Piece {
    /// The position of the row's first tile.
    row: u32,
    factor: f32,
}

#[derive(Clone, Copy)]
struct Queue {
    first: u32,
    last: u32,
}

pub struct Cohorts {
    rows: Vec<Tile>,
    tiles: usize,
    cohorts: Vec<Cohort>,
    queues: Vec<Queue>,
    free: u32,
    used: usize,
    budget: usize,
}

impl Cohorts {
    /// Reserves all the memory there will be, but touches only what comes to be used.
    pub fn new(roads: usize, tiles: usize, budget: usize) -> Self {
        let most = budget + 3 * roads + 1;
        Self {
            rows: Vec::with_capacity(most * tiles),
            tiles,
            cohorts: Vec::with_capacity(most),
            queues: vec![
                Queue {
                    first: NONE,
                    last: NONE
                };
                roads
            ],
            free: NONE,
            used: 0,
            budget,
        }
    }

    pub fn reset(&mut self) {
        self.queues.fill(Queue {
            first: NONE,
            last: NONE,
        });
        (self.free, self.used) = (NONE, 0);
        for cohort in (0..self.cohorts.len() as u32).rev() {
            self.cohorts[cohort as usize].next = std::mem::replace(&mut self.free, cohort);
        }
    }

    pub fn capacity(&self) -> usize {
        self.cohorts.capacity()
    }

    #[inline(always)]
    pub fn tile(&mut self, cohort: u32, tile: usize) -> &mut Tile {
        &mut self.rows[cohort as usize * self.tiles + tile]
    }

    #[inline(always)]
    pub fn mix<S: Simd>(&self, simd: S, pieces: &[Piece], tile: usize) -> Wide<S> {
        let mut cars = Wide::zero(simd);
        for piece in pieces {
            cars = cars + Wide::load(simd, &self.rows[piece.row as usize + tile]) * piece.factor;
        }
        cars
    }

    #[cfg(test)]
    pub fn cars_bound_for(&self, pieces: &[Piece], column: usize) -> f64 {
        use super::LANES;
        let cars = |piece: &Piece| {
            self.rows[piece.row as usize..].as_flattened()[column / LANES].0[column % LANES]
        };
        pieces
            .iter()
            .map(|piece| f64::from(piece.factor * cars(piece)))
            .sum()
    }

    /// A cohort on no road, whose row holds anything.
    #[inline(always)]
    pub fn spare(&mut self) -> u32 {
        self.used += 1;
        match self.cohorts.get(self.free as usize) {
            Some(cohort) => std::mem::replace(&mut self.free, cohort.next),
            None => self.grow(),
        }
    }

    #[cold]
    fn grow(&mut self) -> u32 {
        self.rows.resize(self.rows.len() + self.tiles, EMPTY_TILE);
        self.cohorts.push(Cohort {
            end: 0.0,
            per_car: 0.0,
            next: NONE,
        });
        self.cohorts.len() as u32 - 1
    }

    #[inline(always)]
    pub fn release(&mut self, cohort: u32) {
        self.used -= 1;
        self.cohorts[cohort as usize].next = std::mem::replace(&mut self.free, cohort);
    }

    /// Adds to `pieces` the cars between two counts of a road.
    #[inline(always)]
    pub fn peek(&self, road: usize, mut from: f64, to: f64, pieces: &mut Vec<Piece>) {
        let mut index = self.queues[road].first;
        while let Some(cohort) = self.cohorts.get(index as usize) {
            let factor = (least(cohort.end, to) - from) as f32 * cohort.per_car;
            pieces.push(Piece {
                row: index * self.tiles as u32,
                factor,
            });
            if cohort.end + NO_CARS >= to {
                break;
            }
            (from, index) = (cohort.end, cohort.next);
        }
    }

    /// Frees the cohorts of a road that end by the count `left`.
    #[inline(always)]
    pub fn pass(&mut self, road: usize, left: f64) {
        let mut index = self.queues[road].first;
        while let Some(&Cohort { end, next, .. }) = self.cohorts.get(index as usize) {
            if end > left + NO_CARS {
                break;
            }
            self.release(index);
            index = next;
        }
        self.queues[road].first = index;
    }

    /// Makes one cohort of the `cars` at the front of a road, up to the count `end`.
    #[inline(always)]
    pub fn mix_front(&mut self, road: usize, end: f64, cars: f64, row: &[Tile]) {
        self.pass(road, end);
        let mixed = self.spare();
        self.rows[mixed as usize * self.tiles..][..self.tiles].copy_from_slice(row);
        let queue = &mut self.queues[road];
        self.cohorts[mixed as usize] = Cohort {
            end,
            per_car: (1.0 / cars) as f32,
            next: queue.first,
        };
        *queue = Queue {
            first: mixed,
            last: if queue.first == NONE {
                mixed
            } else {
                queue.last
            },
        };
    }

    /// Puts a spare cohort, whose row sums to `cars`, last on a road whose count is now `end`.
    #[inline(always)]
    pub fn push<S: Simd>(&mut self, simd: S, road: usize, cohort: u32, cars: f32, end: f64) {
        let Queue { first, last } = self.queues[road];
        if self.used > self.budget && first != NONE && first != last {
            return self.join(simd, road, cohort, cars, end);
        }
        self.cohorts[cohort as usize] = Cohort {
            end,
            per_car: 1.0 / cars,
            next: NONE,
        };
        if first != NONE {
            self.cohorts[last as usize].next = cohort;
        }
        self.queues[road] = Queue {
            first: if first == NONE { cohort } else { first },
            last: cohort,
        };
    }

    #[cold]
    fn join<S: Simd>(&mut self, simd: S, road: usize, cohort: u32, cars: f32, end: f64) {
        let Queue { first, last } = self.queues[road];
        let mut before = self.cohorts[first as usize];
        while before.next != last {
            before = self.cohorts[before.next as usize];
        }
        let old = self.cohorts[last as usize];
        let pieces = [
            (last, (old.end - before.end) as f32 * old.per_car),
            (cohort, (end - old.end) as f32 / cars),
        ];
        let pieces = pieces.map(|(cohort, factor)| Piece {
            row: cohort * self.tiles as u32,
            factor,
        });
        for tile in 0..self.tiles {
            self.mix(simd, &pieces, tile).store(self.tile(last, tile));
        }
        self.cohorts[last as usize] = Cohort {
            end,
            per_car: (1.0 / (end - before.end).max(NO_CARS)) as f32,
            next: NONE,
        };
        self.release(cohort);
    }
}
