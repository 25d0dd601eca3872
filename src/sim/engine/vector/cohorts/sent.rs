//! Which cars a link sends: the parts of its cohorts that lie between two of its counts.

use std::hint::select_unpredictable;

use fearless_simd::prelude::*;

use crate::sim::engine::vector::tile::{Tile, Wide};
use crate::sim::engine::vector::unchecked::{at, at_mut, run_mut};
use crate::sim::traffic::counts::{NO_CARS, least};
use crate::sim::traffic::links::Links;

/// Ends every list. It has no cars and no end, so nothing ever passes it.
pub(super) const NONE: u32 = 0;

#[derive(Clone, Copy)]
pub(super) struct Cohort {
    /// The link's count at its last car.
    pub(super) end: f64,
    /// One over the number of cars that its row was made from.
    pub(super) per_car: f32,
    pub(super) next: u32,
}

impl Cohort {
    /// How much of the row lies between two counts.
    #[inline(always)]
    pub(super) fn factor(&self, from: f64, to: f64) -> f32 {
        (least(self.end, to) - from) as f32 * self.per_car
    }

    /// Whether cars up to the count `to` take all of this cohort, and whether they take more.
    #[inline(always)]
    pub(super) fn taken(&self, to: f64) -> (bool, bool) {
        (self.end - to <= NO_CARS, self.end - to < -NO_CARS)
    }
}

/// What a link in sends to a batch: its cars between two counts.
#[derive(Clone, Copy, Default)]
pub(crate) struct Inflow {
    pub from: f64,
    pub(super) to: f64,
    /// The cohort they start in, or `NONE` if there are none.
    pub cohort: u32,
    /// On a way: how much of that cohort's row they take, and whether they take `several` cohorts.
    pub factor: f32,
    pub several: bool,
}

impl Inflow {
    #[inline(always)]
    pub(crate) fn sends(&self) -> bool {
        self.cohort != NONE
    }

    #[inline(always)]
    pub(crate) fn cars(&self) -> f64 {
        self.to - self.from
    }
}

/// The cohorts' rows, borrowed in a form that stays in registers.
pub(crate) struct Rows<'a> {
    pub all: &'a mut [Tile],
    pub tiles: usize,
    pub(super) cohorts: &'a [Cohort],
}

impl Rows<'_> {
    #[inline(always)]
    pub(crate) fn row(&mut self, cohort: u32) -> &mut [Tile] {
        run_mut(self.all, cohort as usize * self.tiles, self.tiles)
    }

    #[inline(always)]
    pub(crate) fn tile(&mut self, cohort: u32, tile: usize) -> &mut Tile {
        at_mut(self.row(cohort), tile)
    }

    /// One tile of the cars that a link sends.
    #[inline(always)]
    pub(crate) fn sent<S: Simd>(&self, simd: S, inflow: &Inflow, tile: usize) -> Wide<S> {
        let mut cars = Wide::zero(simd);
        let mut from = inflow.from;
        let mut index = inflow.cohort as usize;
        loop {
            let cohort = at(self.cohorts, index);
            cars = cars.plus(
                simd,
                at(self.all, index * self.tiles + tile),
                cohort.factor(from, inflow.to),
            );
            if !cohort.taken(inflow.to).1 {
                return cars;
            }
            (from, index) = (cohort.end, cohort.next as usize);
        }
    }
}

/// The links' downstream ends.
pub(super) struct Ends<'a> {
    left: &'a mut [f64],
    reached: &'a [f64],
    may_leave: &'a [f64],
}

impl<'a> Ends<'a> {
    #[inline(always)]
    pub(super) fn new(links: &'a mut Links) -> Self {
        Self {
            left: &mut links.left,
            reached: &links.reached,
            may_leave: &links.may_leave,
        }
    }

    /// Counts as gone all that a link can send.
    #[inline(always)]
    pub(super) fn send(&mut self, link: usize, first: u32) -> Inflow {
        let from = *at(self.left, link);
        let to = least(*at(self.reached, link), *at(self.may_leave, link));
        let sends = to - from > NO_CARS;
        let to = f64::from_bits(select_unpredictable(sends, to.to_bits(), from.to_bits()));
        *at_mut(self.left, link) = to;
        Inflow {
            from,
            to,
            cohort: select_unpredictable(sends, first, NONE),
            ..Inflow::default()
        }
    }
}
