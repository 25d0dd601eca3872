//! A label holds the routes from a chooser to sixteen destinations. This is what it stores, and how one label follows from the next.

use std::f32::consts::LOG2_E;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u32x16};

use crate::sim::columns::{COLUMNS_IN_GROUP, Group};
use crate::sim::engine::vector::simd::{ROUND, fused, splat};

/// The key of no route.
pub(crate) const NO_ROUTE_KEY: u32 = 1 << 31;
/// Keeps a sum over astronomically many routes finite.
pub(crate) const LARGEST_SUM: f32 = 1e25;
/// A route's weight is at least 2 to this power times the fastest route's, so that none underflows.
const LEAST_POWER: i32 = -60;

#[derive(Clone, Copy)]
#[repr(C)]
pub(crate) struct Label {
    /// The fastest route: its ticks in the high bits, its length in the low ones.
    pub key: [u32; COLUMNS_IN_GROUP],
    /// `Σ exp(-a·time)` over the route set, scaled by [`Rule::power`] of the key unless the rule is simple.
    pub sum: Group,
}

pub(crate) const NO_ROUTE: Label = Label {
    key: [NO_ROUTE_KEY; COLUMNS_IN_GROUP],
    sum: Group::ZERO,
};

/// A label in registers.
#[derive(Clone, Copy)]
pub(crate) struct LoadedLabel<S: Simd> {
    pub key: u32x16<S>,
    pub sum: f32x16<S>,
}

impl Label {
    #[inline(always)]
    pub(crate) fn get<S: Simd>(&self, simd: S) -> LoadedLabel<S> {
        LoadedLabel {
            key: u32x16::load_array_ref(simd, &self.key),
            sum: self.sum.get(simd),
        }
    }

    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, label: LoadedLabel<S>) {
        label.key.store_array(&mut self.key);
        self.sum.set(label.sum);
    }
}

/// A turn to a junction.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    /// The junction's label for the first group.
    pub label: u32,
    pub key: u32,
    /// `exp(-a·time)` is `weight / 2^power`.
    pub weight: f32,
    pub power: i32,
    /// The width of the range of lengths that count as equal to the fastest route's. It is cut
    /// short on a short edge, so that every turn in the set brings a car closer.
    pub span: u32,
}

/// How labels combine in this step.
///
/// `SIMPLE` is for lengths that must match exactly and sums that stay well within single precision.
/// Otherwise there is a tolerance, and each sum is scaled by a power of two that follows the time of
/// its fastest route, which keeps it from underflowing however slow that is.
#[derive(Clone, Copy)]
pub(crate) struct Rule<const SIMPLE: bool> {
    pub length_bits: u32,
    pub tolerance: u32,
    pub tick: f32,
    /// The logit's `a`, per tick.
    pub sensitivity: f32,
}

impl<const SIMPLE: bool> Rule<SIMPLE> {
    #[inline(always)]
    fn length_mask(self) -> u32 {
        (1 << self.length_bits) - 1
    }

    /// The step to a seed: a label that holds a chooser's turns straight to destinations.
    #[inline(always)]
    pub(crate) fn to_seed(self) -> Edge {
        Edge {
            label: 0,
            key: 0,
            weight: 1.0,
            power: 0,
            span: 2 * self.tolerance,
        }
    }

    /// The time of the fastest route; nothing where there is none.
    #[inline(always)]
    pub(crate) fn seconds<S: Simd>(self, key: u32x16<S>) -> f32x16<S> {
        let ticks: i32x16<S> = ((key & !NO_ROUTE_KEY) >> self.length_bits).cast_signed();
        ticks.to_float::<f32x16<S>>() * self.tick
    }

    /// Whether the routes over `edge` are in the route set.
    #[inline(always)]
    pub(crate) fn admits<S: Simd>(
        self,
        edge: &Edge,
        here: u32x16<S>,
        next: u32x16<S>,
    ) -> mask32x16<S> {
        if SIMPLE {
            return ((next + edge.key) & self.length_mask()).simd_eq(here & self.length_mask());
        }
        ((next + edge.key - here + self.tolerance) & self.length_mask()).simd_le(edge.span)
    }

    /// The power of two nearest to `exp(a·time)` for a key's time, plus a constant.
    #[inline(always)]
    pub(crate) fn power<S: Simd>(self, key: u32x16<S>) -> i32x16<S> {
        let ticks: f32x16<S> = (key >> self.length_bits).cast_signed().to_float();
        (ticks * (self.sensitivity * LOG2_E) + ROUND)
            .to_bits()
            .cast_signed()
    }

    /// The two factors of an edge's part of the sum here.
    #[inline(always)]
    fn factors<S: Simd>(
        self,
        simd: S,
        edge: &Edge,
        here: u32x16<S>,
        next: LoadedLabel<S>,
    ) -> (f32x16<S>, f32x16<S>) {
        if SIMPLE {
            return (next.sum, splat(simd, edge.weight));
        }
        let power = (self.power(here) - self.power(next.key) - edge.power).max(LEAST_POWER);
        (
            next.sum.min(LARGEST_SUM),
            f32x16::from_bits((power << 23).cast_unsigned() + edge.weight.to_bits()),
        )
    }

    /// An edge's part of the sum here.
    #[inline(always)]
    pub(crate) fn term<S: Simd>(
        self,
        simd: S,
        edge: &Edge,
        here: u32x16<S>,
        next: LoadedLabel<S>,
    ) -> f32x16<S> {
        let (sum, weight) = self.factors(simd, edge, here, next);
        self.admits(edge, here, next.key)
            .select(sum * weight, splat(simd, 0.0))
    }

    #[inline(always)]
    pub(crate) fn add_term<S: Simd>(
        self,
        simd: S,
        so_far: f32x16<S>,
        edge: &Edge,
        here: u32x16<S>,
        next: LoadedLabel<S>,
    ) -> f32x16<S> {
        let (sum, weight) = self.factors(simd, edge, here, next);
        let admitted = self.admits(edge, here, next.key);
        // A simple weight is finite, so a sum of zero adds nothing. That needs no blend.
        if SIMPLE {
            return fused(admitted.select(sum, splat(simd, 0.0)), weight, so_far);
        }
        admitted.select(fused(sum, weight, so_far), so_far)
    }

    /// One slot of a seed's part.
    #[inline(always)]
    pub(crate) fn seed_term(self, here: u32, key: u32, sum: f32) -> f32 {
        let admitted = (key - here + self.tolerance) & self.length_mask() <= 2 * self.tolerance;
        let power = |key: u32| {
            ((key >> self.length_bits) as f32 * (self.sensitivity * LOG2_E) + ROUND).to_bits()
                as i32
        };
        let power = if SIMPLE {
            0
        } else {
            (power(here) - power(key)).max(LEAST_POWER)
        };
        if admitted {
            sum * f32::from_bits(((power + 127) << 23) as u32)
        } else {
            0.0
        }
    }
}
