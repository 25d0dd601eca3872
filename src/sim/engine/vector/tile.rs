//! Three vectors side by side: the unit in which cars are moved, wide enough to hide loop overhead.

use std::ops::{Add, Div, Mul, Sub};

use fearless_simd::f32x16;
use fearless_simd::prelude::*;

use super::simd::{fused, splat};
use crate::sim::columns::{COLUMNS_IN_GROUP, GROUPS_IN_TILE, Group};

/// Below this a number of cars is dropped, long before it could become a slow denormal.
const TRACE: f32 = 1e-18;

/// With more tiles than this in a row, the rows outgrow the caches, and are asked for ahead.
pub(crate) const FEW_TILES: usize = 4;

/// In memory.
pub(crate) type Tile = [Group; GROUPS_IN_TILE];
pub(crate) const EMPTY_TILE: Tile = [Group::ZERO; GROUPS_IN_TILE];

/// One column, counted through rows of tiles.
#[inline(always)]
pub(crate) fn column(rows: &mut [Tile], column: usize) -> &mut f32 {
    &mut super::unchecked::at_mut(rows.as_flattened_mut(), column / COLUMNS_IN_GROUP).0
        [column % COLUMNS_IN_GROUP]
}

/// Adds `factor` times a row of tiles to a plain row.
pub(crate) fn add_to(row: &mut [f64], tiles: &[Tile], factor: f32) {
    for (sums, group) in row
        .chunks_exact_mut(COLUMNS_IN_GROUP)
        .zip(tiles.as_flattened())
    {
        for (sum, value) in sums.iter_mut().zip(group.0) {
            *sum += f64::from(factor * value);
        }
    }
}

/// In registers.
#[derive(Clone, Copy)]
pub(crate) struct Wide<S: Simd>(pub [f32x16<S>; GROUPS_IN_TILE]);

/// An array of a value for each part of a tile. A closure might not be compiled with the caller's
/// instruction set, so the three are spelt out.
macro_rules! each {
    ($part:ident => $value:expr) => {
        [
            {
                let $part = 0;
                $value
            },
            {
                let $part = 1;
                $value
            },
            {
                let $part = 2;
                $value
            },
        ]
    };
}
pub(super) use each;

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub(crate) fn zero(simd: S) -> Self {
        Self([splat(simd, 0.0); GROUPS_IN_TILE])
    }

    #[inline(always)]
    pub(crate) fn splat(simd: S, value: f32) -> Self {
        Self([splat(simd, value); GROUPS_IN_TILE])
    }

    #[inline(always)]
    pub(crate) fn min(self, other: Self) -> Self {
        Self(each!(k => self.0[k].min(other.0[k])))
    }

    #[inline(always)]
    pub(crate) fn load(simd: S, tile: &Tile) -> Self {
        Self(each!(k => tile[k].get(simd)))
    }

    #[inline(always)]
    pub(crate) fn store(self, tile: &mut Tile) {
        each!(k => tile[k].set(self.0[k]));
    }

    /// With `factor` times a tile added.
    #[inline(always)]
    pub(crate) fn plus(self, simd: S, tile: &Tile, factor: f32) -> Self {
        Self(each!(k => fused(tile[k].get(simd), splat(simd, factor), self.0[k])))
    }

    #[inline(always)]
    pub(crate) fn without_traces(self, simd: S) -> Self {
        Self(each!(k => self.0[k].simd_gt(TRACE).select(self.0[k], splat(simd, 0.0))))
    }

    #[inline(always)]
    pub(crate) fn fold(self) -> f32x16<S> {
        self.0[0] + self.0[1] + self.0[2]
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<S: Simd> $trait for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(each!(k => self.0[k].$method(other.0[k])))
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl<S: Simd> Mul<f32> for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        Self(each!(k => self.0[k] * factor))
    }
}

/// The cars of a row that take a link with these `shares`.
#[inline(always)]
pub(crate) fn turning<S: Simd>(simd: S, row: &[Tile], shares: &[Tile]) -> f64 {
    let mut sum = Wide::zero(simd);
    for (cars, shares) in row.iter().zip(shares) {
        sum = sum + Wide::load(simd, cars) * Wide::load(simd, shares);
    }
    f64::from(sum.fold().reduce_sum())
}
