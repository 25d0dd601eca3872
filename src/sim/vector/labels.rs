//! What lies between a chooser and sixteen destinations, and how one label follows from the next.

use std::f32::consts::LOG2_E;

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, i32x16, mask32x16, u32x16};

use super::lanes::{LANES, Lanes, ROUND, fused, splat};

/// The key of no route.
pub const ENDLESS: u32 = 1 << 31;
/// Keeps a sum over astronomically many routes finite.
pub const HEAVIEST: f32 = 1e25;
/// No route weighs less against the fastest than this power of two.
const FAINTEST_TWOS: i32 = -60;

#[derive(Clone, Copy)]
#[repr(C)]
pub struct Label {
    /// The fastest route: its ticks in the high bits, its length in the low ones.
    pub key: [u32; LANES],
    /// `Σ exp(-a·time)` over the route set, scaled by [`Rule::twos`] of the key unless the rule is simple.
    pub sum: Lanes,
}

pub const NO_ROUTE: Label = Label {
    key: [ENDLESS; LANES],
    sum: Lanes::ZERO,
};

/// A label in registers.
#[derive(Clone, Copy)]
pub struct Prospect<S: Simd> {
    pub key: u32x16<S>,
    pub sum: f32x16<S>,
}

impl Label {
    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> Prospect<S> {
        Prospect {
            key: u32x16::load_array_ref(simd, &self.key),
            sum: self.sum.get(simd),
        }
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, prospect: Prospect<S>) {
        prospect.key.store_array(&mut self.key);
        self.sum.set(prospect.sum);
    }
}

/// A turn to a junction.
#[derive(Clone, Copy)]
pub struct Edge {
    /// The junction's label for the first group.
    pub label: u32,
    pub key: u32,
    /// `exp(-a·time)` is `weight / 2^twos`.
    pub weight: f32,
    pub twos: i32,
    /// How many lengths count as equal to the fastest route's. None may leave a car no closer.
    pub span: u32,
}

/// How labels combine in this step.
///
/// `SIMPLE` is for lengths that must match exactly and sums that stay well within single precision.
/// Otherwise there is a tolerance, and each sum is scaled by a power of two that follows the time of
/// its fastest route, which keeps it from underflowing however slow that is.
#[derive(Clone, Copy)]
pub struct Rule<const SIMPLE: bool> {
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
    pub fn to_seed(self) -> Edge {
        Edge {
            label: 0,
            key: 0,
            weight: 1.0,
            twos: 0,
            span: 2 * self.tolerance,
        }
    }

    /// The time of the fastest route; nothing where there is none.
    #[inline(always)]
    pub fn seconds<S: Simd>(self, key: u32x16<S>) -> f32x16<S> {
        let ticks: i32x16<S> = ((key & !ENDLESS) >> self.length_bits).cast_signed();
        ticks.to_float::<f32x16<S>>() * self.tick
    }

    /// Whether the routes over `edge` are in the route set.
    #[inline(always)]
    pub fn admits<S: Simd>(self, edge: &Edge, here: u32x16<S>, next: u32x16<S>) -> mask32x16<S> {
        let excess = next + edge.key - here;
        if SIMPLE {
            return (excess & self.length_mask()).simd_eq(0);
        }
        ((excess + self.tolerance) & self.length_mask()).simd_le(edge.span)
    }

    /// The power of two nearest to `exp(a·time)` for a key's time, plus a constant.
    #[inline(always)]
    pub fn twos<S: Simd>(self, key: u32x16<S>) -> i32x16<S> {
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
        next: Prospect<S>,
    ) -> (f32x16<S>, f32x16<S>) {
        if SIMPLE {
            return (next.sum, splat(simd, edge.weight));
        }
        let twos = (self.twos(here) - self.twos(next.key) - edge.twos).max(FAINTEST_TWOS);
        (
            next.sum.min(HEAVIEST),
            f32x16::from_bits((twos << 23).cast_unsigned() + edge.weight.to_bits()),
        )
    }

    /// An edge's part of the sum here.
    #[inline(always)]
    pub fn term<S: Simd>(
        self,
        simd: S,
        edge: &Edge,
        here: u32x16<S>,
        next: Prospect<S>,
    ) -> f32x16<S> {
        let (sum, weight) = self.factors(simd, edge, here, next);
        self.admits(edge, here, next.key)
            .select(sum * weight, splat(simd, 0.0))
    }

    #[inline(always)]
    pub fn add_term<S: Simd>(
        self,
        simd: S,
        so_far: f32x16<S>,
        edge: &Edge,
        here: u32x16<S>,
        next: Prospect<S>,
    ) -> f32x16<S> {
        let (sum, weight) = self.factors(simd, edge, here, next);
        self.admits(edge, here, next.key)
            .select(fused(sum, weight, so_far), so_far)
    }

    /// One lane of a seed's part.
    #[inline(always)]
    pub fn seed_term(self, here: u32, key: u32, sum: f32) -> f32 {
        let admitted = (key - here + self.tolerance) & self.length_mask() <= 2 * self.tolerance;
        let twos = |key: u32| {
            ((key >> self.length_bits) as f32 * (self.sensitivity * LOG2_E) + ROUND).to_bits()
                as i32
        };
        let twos = if SIMPLE {
            0
        } else {
            (twos(here) - twos(key)).max(FAINTEST_TWOS)
        };
        if admitted {
            sum * f32::from_bits(((twos + 127) << 23) as u32)
        } else {
            0.0
        }
    }
}
