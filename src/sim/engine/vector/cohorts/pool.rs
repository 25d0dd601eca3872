//! The pool of cohorts, and each link's queue of them.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;

use super::sent::{Cohort, Ends, Inflow, NONE, Rows};
use crate::sim::columns::{COLUMNS_IN_GROUP, GROUPS_IN_TILE};
use crate::sim::engine::vector::tile::{EMPTY_TILE, FEW_TILES, Tile, Wide, add_to, column};
use crate::sim::engine::vector::unchecked::{Unchecked, at, at_mut, prefetch};
use crate::sim::traffic::counts::{NO_CARS, least};
use crate::sim::traffic::links::Links;

/// Cars of a link that are still to be added to a junction's row.
#[derive(Clone, Copy, Default)]
struct Task {
    from: f64,
    to: f64,
    cohort: u32,
    link: u32,
    /// The first tile of the junction's row.
    target: u32,
}

/// What a batch sends to a link out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Outflow {
    pub cohort: u32,
    pub cars: f32,
}

#[derive(Clone, Copy)]
struct Queue {
    first: u32,
    /// Means nothing in an empty queue.
    last: u32,
    /// The column of the cars whose trip ends at the link's end, or `NO_COLUMN`.
    ending: u32,
}

const NO_COLUMN: u32 = u32::MAX;

pub(crate) struct Cohorts {
    rows: Unchecked<Tile>,
    tiles: usize,
    cohorts: Unchecked<Cohort>,
    queues: Unchecked<Queue>,
    /// A stack of the cohorts on no link: the first `free_count`.
    free: Unchecked<u32>,
    free_count: usize,
    /// Those that have left in this batch, whose rows are still being read.
    spent: Unchecked<u32>,
    spent_count: usize,
    tasks: Unchecked<Task>,
    budget: usize,
}

impl Cohorts {
    /// Reserves all the memory there will be, but touches only the rows that come to be used.
    pub(crate) fn new(
        endings: impl ExactSizeIterator<Item = Option<u32>>,
        tiles: usize,
        budget: usize,
    ) -> Self {
        // Past the budget a link may still have two cohorts, and a spare at either end.
        let most = 1 + budget + 4 * endings.len();
        let queue = |ending: Option<u32>| Queue {
            first: NONE,
            last: NONE,
            ending: ending.unwrap_or(NO_COLUMN),
        };
        let mut pool = Self {
            rows: Unchecked(Vec::with_capacity(most * tiles)),
            tiles,
            cohorts: Unchecked(Vec::with_capacity(most)),
            tasks: Unchecked(vec![Task::default(); endings.len() + 1]),
            queues: Unchecked(endings.map(queue).collect()),
            free: Unchecked(vec![NONE; most]),
            free_count: 0,
            spent: Unchecked(vec![NONE; most]),
            spent_count: 0,
            budget,
        };
        pool.grow();
        pool.reset();
        pool
    }

    /// The most cohorts there can be.
    pub(crate) fn most(&self) -> usize {
        self.free.len()
    }

    pub(crate) fn reset(&mut self) {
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

    /// Cohorts that are on no link. Their rows hold anything.
    #[inline(always)]
    pub(crate) fn take_spares(&mut self, count: usize) -> &[u32] {
        while self.free_count < count {
            self.grow();
        }
        self.free_count -= count;
        self.free.run(self.free_count as u32, count)
    }

    #[inline(always)]
    pub(crate) fn rows(&mut self) -> Rows<'_> {
        Rows {
            all: &mut self.rows,
            tiles: self.tiles,
            cohorts: &self.cohorts,
        }
    }

    /// The row of each cohort on a link, of which `left` cars have left, and how much of it is still there.
    fn on(&self, link: usize, mut left: f64) -> impl Iterator<Item = (&[Tile], f32)> {
        let mut index = self.queues[link].first;
        std::iter::from_fn(move || {
            let cohort = Some(&self.cohorts[index as usize]).filter(|_| index != NONE)?;
            let tiles = self.rows.run(index * self.tiles as u32, self.tiles);
            let factor = cohort.factor(left, cohort.end);
            (left, index) = (cohort.end, cohort.next);
            Some((tiles, factor))
        })
    }

    /// Adds the cars on a link, of which `left` have left, to a `row` by destination.
    pub(crate) fn add_cars_on(&self, link: usize, left: f64, row: &mut [f64]) {
        self.on(link, left)
            .for_each(|(tiles, factor)| add_to(row, tiles, factor));
    }

    /// Sets a row to those cars.
    pub(crate) fn copy_cars_on(&self, link: usize, left: f64, row: &mut [Tile]) {
        row.fill(EMPTY_TILE);
        for (tiles, factor) in self.on(link, left) {
            for (sum, group) in row.as_flattened_mut().iter_mut().zip(tiles.as_flattened()) {
                sum.0 = std::array::from_fn(|slot| sum.0[slot] + factor * group.0[slot]);
            }
        }
    }

    /// Lets out all that the links `ins` send, where each goes on along its way.
    #[inline(always)]
    pub(crate) fn let_out(&mut self, ins: &[u32], links: &mut Links, inflows: &mut [Inflow]) {
        let cohorts = self.cohorts.as_slice();
        let queues = self.queues.as_mut_slice();
        let spent = self.spent.as_mut_slice();
        let mut spent_count = 0;
        let mut ends = Ends::new(links);
        for (&link, inflow) in ins.iter().zip(inflows) {
            let queue = at_mut(queues, link as usize);
            let sent = ends.send(link as usize, queue.first);
            let mut index = sent.cohort;
            let mut cohort = at(cohorts, sent.cohort as usize);
            let several = cohort.taken(sent.to).1;
            *inflow = Inflow {
                factor: cohort.factor(sent.from, sent.to),
                several,
                ..sent
            };
            while cohort.taken(sent.to).1 {
                *at_mut(spent, spent_count) = index;
                spent_count += 1;
                (index, queue.first) = (cohort.next, cohort.next);
                cohort = at(cohorts, index as usize);
            }
            let whole = cohort.taken(sent.to).0;
            *at_mut(spent, spent_count) = index;
            spent_count += usize::from(whole);
            queue.first = select_unpredictable(whole, cohort.next, queue.first);
        }
        self.spent_count = spent_count;
    }

    /// Lets out all that the links `ins` send, and adds it to the `pooled` rows of their `nodes`.
    /// How many cohorts a link sends is hard to predict, so one list of tasks stands in for a loop over each.
    #[inline(always)]
    pub(crate) fn pool<S: Simd>(
        &mut self,
        simd: S,
        ins: &[u32],
        nodes: impl Iterator<Item = usize>,
        links: &mut Links,
        inflows: &mut [Inflow],
        pooled: &mut [Tile],
    ) {
        let cohorts = self.cohorts.as_slice();
        let queues = self.queues.as_mut_slice();
        let spent = self.spent.as_mut_slice();
        let mut spent_count = 0;
        let rows = self.rows.as_slice();
        let tiles = self.tiles;
        let tasks = self.tasks.as_mut_slice();
        let mut count = 0;
        let mut ends = Ends::new(links);
        for ((&link, node), inflow) in ins.iter().zip(nodes).zip(inflows) {
            *inflow = ends.send(link as usize, at(queues, link as usize).first);
            *at_mut(tasks, count) = Task {
                from: inflow.from,
                to: inflow.to,
                cohort: inflow.cohort,
                link,
                target: (node * tiles) as u32,
            };
            count += usize::from(inflow.sends());
        }
        while count > 0 {
            for next in 0..std::mem::take(&mut count) {
                let task = *at(tasks, next);
                let cohort = at(cohorts, task.cohort as usize);
                let factor = cohort.factor(task.from, task.to);
                let (whole, more) = cohort.taken(task.to);
                *at_mut(spent, spent_count) = task.cohort;
                spent_count += usize::from(whole);
                at_mut(queues, task.link as usize).first =
                    select_unpredictable(whole, cohort.next, task.cohort);
                *at_mut(tasks, count) = Task {
                    from: cohort.end,
                    cohort: cohort.next,
                    ..task
                };
                count += usize::from(more);
                for tile in 0..tiles {
                    if tiles > FEW_TILES {
                        // A task past the last is an old one, whose cohort still has a row.
                        prefetch(at(rows, at(tasks, next + 1).cohort as usize * tiles + tile));
                    }
                    let sum = at_mut(pooled, task.target as usize + tile);
                    Wide::load(simd, sum)
                        .plus(simd, at(rows, task.cohort as usize * tiles + tile), factor)
                        .store(sum);
                }
            }
        }
        self.spent_count = spent_count;
    }

    /// Only the fraction `served` of an inflow leaves. The rest goes back to the link's front as one mixed `row`.
    #[inline(always)]
    pub(crate) fn hold(
        &mut self,
        link: usize,
        links: &mut Links,
        inflow: &Inflow,
        served: f64,
        row: &[Tile],
    ) {
        if served == 1.0 || !inflow.sends() {
            return;
        }
        links.left[link] = inflow.from + served * inflow.cars();
        let Queue { first, last, .. } = self.queues[link];
        if first == inflow.cohort {
            return;
        }
        let mixed = self.take_spares(1)[0];
        self.rows().row(mixed).copy_from_slice(row);
        self.cohorts[mixed as usize] = Cohort {
            end: inflow.to,
            per_car: (1.0 / inflow.cars()) as f32,
            next: first,
        };
        (self.queues[link].first, self.queues[link].last) =
            (mixed, if first == NONE { mixed } else { last });
    }

    /// Puts the filled cohorts on the links `outs`, and ends the batch. Cars that end their trip at a
    /// link's end count in their cohort's size but leave its row now, so no node has to pick them out.
    #[inline(always)]
    pub(crate) fn let_in(&mut self, outs: &[u32], links: &mut Links, outflows: &[Outflow]) {
        let cohorts = self.cohorts.as_mut_slice();
        let queues = self.queues.as_mut_slice();
        let free = self.free.as_mut_slice();
        let rows = self.rows.as_mut_slice();
        let tiles = self.tiles;
        let mut free_count = self.free_count + self.spent_count;
        free[self.free_count..free_count].copy_from_slice(&self.spent.0[..self.spent_count]);
        let over_budget = cohorts.len() - free_count > self.budget;
        let counts = links.entered.as_mut_slice();
        let may_enter = links.may_enter.as_slice();
        for (&link, &Outflow { cohort, cars }) in outs.iter().zip(outflows) {
            let count = at_mut(counts, link as usize);
            let queue = at_mut(queues, link as usize);
            let end = least(*count + f64::from(cars), *at(may_enter, link as usize));
            if end - *count > NO_CARS * 1e-3 {
                *count = end;
                if queue.ending != NO_COLUMN {
                    *column(
                        rows,
                        cohort as usize * tiles * GROUPS_IN_TILE * COLUMNS_IN_GROUP
                            + queue.ending as usize,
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
                        select_unpredictable(empty, cohort, queue.last) as usize,
                    )
                    .next = cohort;
                    *at_mut(cohorts, cohort as usize) = new;
                    (queue.first, queue.last) =
                        (select_unpredictable(empty, cohort, queue.first), cohort);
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
    let old = cohorts[queue.last as usize];
    let width = tiles * GROUPS_IN_TILE * COLUMNS_IN_GROUP;
    let earlier = (old.end - before.end) as f32 * old.per_car;
    let later = (end - old.end) as f32 * per_car;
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
