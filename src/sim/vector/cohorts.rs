//! The cars on each road, first in first out, as cohorts that entered together.
//!
//! A cohort is a row of cars by destination. It is written once: leaving only moves the road's
//! count past it. Rows come from one pool, the last freed first, which keeps them in cache.

use fearless_simd::prelude::*;

use super::lanes::LANES;
use super::table::{Table, at, at_mut};
use super::tile::{EMPTY_TILE, GROUPS_IN_TILE, Tile, Wide, column};
use crate::sim::roads::{NO_CARS, Roads, least};

/// Ends every list. It has no cars and no end, so nothing ever passes it.
const NONE: u32 = 0;

/// Rows for the cars at free flow, and for a queue of 32 steps on every road at once.
/// Past that, cars that enter a road join its last cohort.
pub fn cohort_budget(roads: usize, free_flow_steps: f64) -> f64 {
    free_flow_steps + 32.0 * roads as f64
}

#[derive(Clone, Copy)]
struct Cohort {
    /// The road's count at its last car.
    end: f64,
    /// One over the number of cars that its row was made from.
    per_car: f32,
    next: u32,
}

/// So much of a cohort's row.
#[derive(Clone, Copy, Default)]
pub struct Piece {
    pub cohort: u32,
    pub factor: f32,
}

/// What a road in sends to a batch.
#[derive(Clone, Copy, Default)]
pub struct Inflow {
    /// The road's count before.
    pub left: f64,
    /// Its pieces end where those of the next road start.
    pub first_piece: u32,
}

/// What a batch sends to a road out.
#[derive(Clone, Copy, Default)]
pub struct Outflow {
    pub cohort: u32,
    pub cars: f32,
}

#[derive(Clone, Copy)]
struct Queue {
    first: u32,
    /// Means nothing in an empty queue.
    last: u32,
    /// The column of the cars whose trip ends at the road's end, or `NO_COLUMN`.
    ending: u32,
}

const NO_COLUMN: u32 = u32::MAX;

pub struct Cohorts {
    pub rows: Table<Tile>,
    tiles: usize,
    cohorts: Table<Cohort>,
    queues: Table<Queue>,
    /// A stack of the cohorts on no road: the first `free_count`.
    free: Table<u32>,
    free_count: usize,
    /// Those that have left in this batch, whose rows are still being read.
    spent: Table<u32>,
    spent_count: usize,
    budget: usize,
}

impl Cohorts {
    /// Reserves all the memory there will be, but touches only the rows that come to be used.
    pub fn new(
        endings: impl ExactSizeIterator<Item = Option<u32>>,
        tiles: usize,
        budget: usize,
    ) -> Self {
        // Past the budget a road may still have two cohorts, and a spare at either end.
        let most = 1 + budget + 4 * endings.len();
        let queue = |ending: Option<u32>| Queue {
            first: NONE,
            last: NONE,
            ending: ending.unwrap_or(NO_COLUMN),
        };
        let mut pool = Self {
            rows: Table(Vec::with_capacity(most * tiles)),
            tiles,
            cohorts: Table(Vec::with_capacity(most)),
            queues: Table(endings.map(queue).collect()),
            free: Table(vec![NONE; most]),
            free_count: 0,
            spent: Table(vec![NONE; most]),
            spent_count: 0,
            budget,
        };
        pool.grow();
        pool.reset();
        pool
    }

    /// The most cohorts there can be.
    pub fn most(&self) -> usize {
        self.free.len()
    }

    pub fn reset(&mut self) {
        self.queues.iter_mut().for_each(|queue| queue.first = NONE);
        self.free_count = self.cohorts.len() - 1;
        self.free
            .iter_mut()
            .zip((1..self.cohorts.len() as u32).rev())
            .for_each(|(free, cohort)| *free = cohort);
    }

    #[cold]
    fn grow(&mut self) {
        assert!(
            self.cohorts.len() < self.most(),
            "the pool keeps to its bound"
        );
        self.free[self.free_count] = self.cohorts.len() as u32;
        self.free_count += 1;
        self.rows
            .extend(std::iter::repeat_n(EMPTY_TILE, self.tiles));
        self.cohorts.push(Cohort {
            end: f64::INFINITY,
            per_car: 0.0,
            next: NONE,
        });
    }

    /// Cohorts that are on no road. Their rows hold anything.
    #[inline(always)]
    pub fn take_spares(&mut self, count: usize) -> &[u32] {
        while self.free_count < count {
            self.grow();
        }
        self.free_count -= count;
        self.free.run(self.free_count as u32, count)
    }

    #[inline(always)]
    pub fn row_mut(&mut self, cohort: u32) -> &mut [Tile] {
        self.rows.run_mut(cohort as usize * self.tiles, self.tiles)
    }

    /// Lets out all that the roads `ins` send, and lists it as pieces. `inflows` gets one entry more.
    #[inline(never)]
    pub fn let_out(
        &mut self,
        ins: &[u32],
        roads: &mut Roads,
        inflows: &mut [Inflow],
        pieces: &mut [Piece],
    ) {
        let (cohorts, queues, spent) = (
            self.cohorts.as_slice(),
            self.queues.as_mut_slice(),
            self.spent.as_mut_slice(),
        );
        let (reached, may_leave, counts) = (
            roads.reached.as_slice(),
            roads.may_leave.as_slice(),
            roads.left.as_mut_slice(),
        );
        let (mut piece_count, mut spent_count) = (0, 0);
        for (&road, inflow) in ins.iter().zip(inflows.iter_mut()) {
            let road = road as usize;
            let (mut from, to) = (
                *at(counts, road),
                least(*at(reached, road), *at(may_leave, road)),
            );
            *inflow = Inflow {
                left: from,
                first_piece: piece_count as u32,
            };
            if to - from <= NO_CARS {
                continue;
            }
            *at_mut(counts, road) = to;
            let mut index = at(queues, road).first;
            loop {
                let cohort = at(cohorts, index as usize);
                let factor = (least(cohort.end, to) - from) as f32 * cohort.per_car;
                *at_mut(pieces, piece_count) = Piece {
                    cohort: index,
                    factor,
                };
                piece_count += 1;
                let (beyond, whole) = (cohort.end - to, cohort.end - to <= NO_CARS);
                *at_mut(spent, spent_count) = index;
                spent_count += usize::from(whole);
                if beyond >= -NO_CARS {
                    at_mut(queues, road).first =
                        std::hint::select_unpredictable(whole, cohort.next, index);
                    break;
                }
                (from, index) = (cohort.end, cohort.next);
            }
        }
        at_mut(inflows, ins.len()).first_piece = piece_count as u32;
        self.spent_count = spent_count;
    }

    /// Puts back at a road's front, as one mixed `row`, what it sent between two counts.
    pub fn put_back(&mut self, road: usize, from: f64, to: f64, pieces: &[Piece], row: &[Tile]) {
        let Queue { first, last, .. } = self.queues[road];
        if pieces.iter().all(|piece| piece.cohort == first) {
            return;
        }
        let mixed = self.take_spares(1)[0];
        self.row_mut(mixed).copy_from_slice(row);
        self.cohorts[mixed as usize] = Cohort {
            end: to,
            per_car: (1.0 / (to - from)) as f32,
            next: first,
        };
        (self.queues[road].first, self.queues[road].last) =
            (mixed, if first == NONE { mixed } else { last });
    }

    /// Puts the filled cohorts on the roads `outs`, and ends the batch. Cars that end their trip at a
    /// road's end count in their cohort's size but leave its row now, so no node has to pick them out.
    #[inline(never)]
    pub fn let_in(&mut self, outs: &[u32], roads: &mut Roads, outflows: &[Outflow]) {
        let (cohorts, queues, free) = (
            self.cohorts.as_mut_slice(),
            self.queues.as_mut_slice(),
            self.free.as_mut_slice(),
        );
        let (rows, tiles, mut free_count) = (
            self.rows.as_mut_slice(),
            self.tiles,
            self.free_count + self.spent_count,
        );
        free[self.free_count..free_count].copy_from_slice(&self.spent.0[..self.spent_count]);
        let over_budget = cohorts.len() - free_count > self.budget;
        let (counts, may_enter) = (roads.entered.as_mut_slice(), roads.may_enter.as_slice());
        for (&road, &Outflow { cohort, cars }) in outs.iter().zip(outflows) {
            let (count, queue) = (at_mut(counts, road as usize), at_mut(queues, road as usize));
            let end = least(*count + f64::from(cars), *at(may_enter, road as usize));
            if end - *count > NO_CARS * 1e-3 {
                *count = end;
                if queue.ending != NO_COLUMN {
                    *column(
                        rows,
                        cohort as usize * tiles * GROUPS_IN_TILE * LANES + queue.ending as usize,
                    ) = 0.0;
                }
                let new = Cohort {
                    end,
                    per_car: 1.0 / cars,
                    next: NONE,
                };
                if !over_budget || queue.first == NONE || queue.first == queue.last {
                    let empty = queue.first == NONE;
                    at_mut(
                        cohorts,
                        std::hint::select_unpredictable(empty, cohort, queue.last) as usize,
                    )
                    .next = cohort;
                    *at_mut(cohorts, cohort as usize) = new;
                    (queue.first, queue.last) = (
                        std::hint::select_unpredictable(empty, cohort, queue.first),
                        cohort,
                    );
                    continue;
                }
                join(rows, tiles, cohorts, *queue, cohort, end, new.per_car);
            }
            *at_mut(free, free_count) = cohort;
            free_count += 1;
        }
        self.free_count = free_count;
    }
}

/// The cars of some pieces, in one of the `tiles` of a row.
#[inline(always)]
pub fn mix<S: Simd>(
    simd: S,
    rows: &[Tile],
    tiles: usize,
    pieces: &[Piece],
    tile: usize,
) -> Wide<S> {
    let mut cars = Wide::zero(simd);
    for piece in pieces {
        cars =
            cars + Wide::load(simd, at(rows, piece.cohort as usize * tiles + tile)) * piece.factor;
    }
    cars
}

/// Mixes a new cohort into the last of a queue of two or more.
#[cold]
fn join(
    rows: &mut [Tile],
    tiles: usize,
    cohorts: &mut [Cohort],
    queue: Queue,
    new: u32,
    end: f64,
    per_car: f32,
) {
    let mut before = cohorts[queue.first as usize];
    while before.next != queue.last {
        before = cohorts[before.next as usize];
    }
    let (old, width) = (cohorts[queue.last as usize], tiles * GROUPS_IN_TILE * LANES);
    let (earlier, later) = (
        (old.end - before.end) as f32 * old.per_car,
        (end - old.end) as f32 * per_car,
    );
    for position in 0..width {
        let added = *column(rows, new as usize * width + position);
        let cars = column(rows, queue.last as usize * width + position);
        *cars = *cars * earlier + added * later;
    }
    cohorts[queue.last as usize] = Cohort {
        end,
        per_car: (1.0 / (end - before.end).max(NO_CARS)) as f32,
        next: NONE,
    };
}
