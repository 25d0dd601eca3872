//! Three vectors side by side: the unit in which cars are moved, wide enough to hide loop overhead.

use std::ops::{Add, Div, Mul};

use fearless_simd::prelude::*;
use fearless_simd::{f32x16, u32x16};

use super::lanes::{LANES, Lanes, splat};

pub const GROUPS_IN_TILE: usize = 3;
pub const COLUMNS_IN_TILE: usize = GROUPS_IN_TILE * LANES;

/// Below this a number of cars is dropped, long before it could become a slow denormal.
const TRACE: f32 = 1e-20;

/// In memory.
pub type Tile = [Lanes; GROUPS_IN_TILE];
pub const EMPTY_TILE: Tile = [Lanes::ZERO; GROUPS_IN_TILE];

/// In registers.
#[derive(Clone, Copy)]
pub struct Wide<S: Simd>([f32x16<S>; GROUPS_IN_TILE]);

/// Closures would not be compiled with the caller's instruction set, so the three are spelt out.
macro_rules! each {
    ($part:ident => $value:expr) => {
        Wide([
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
        ])
    };
}

impl<S: Simd> Wide<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self([splat(simd, 0.0); GROUPS_IN_TILE])
    }

    #[inline(always)]
    pub fn load(simd: S, tile: &Tile) -> Self {
        each!(k => tile[k].get(simd))
    }

    #[inline(always)]
    pub fn store(self, tile: &mut Tile) {
        for (lanes, part) in tile.iter_mut().zip(self.0) {
            lanes.set(part);
        }
    }

    #[inline(always)]
    pub fn at_least(self, floor: f32) -> Self {
        each!(k => self.0[k].max(floor))
    }

    #[inline(always)]
    pub fn without_traces(self, simd: S) -> Self {
        each!(k => self.0[k].simd_gt(TRACE).select(self.0[k], splat(simd, 0.0)))
    }

    /// With one column emptied, if the tile has it.
    #[inline(always)]
    pub fn without(self, simd: S, column: u32) -> Self {
        const COLUMNS: [u32; LANES] = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15];
        let columns = u32x16::load_array(simd, COLUMNS);
        each!(k => (columns + (k * LANES) as u32).simd_ne(column).select(self.0[k], splat(simd, 0.0)))
    }

    #[inline(always)]
    pub fn sum(self) -> f32 {
        (self.0[0] + self.0[1] + self.0[2]).reduce_sum()
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident) => {
        impl<S: Simd> $trait for Wide<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                each!(k => self.0[k].$method(other.0[k]))
            }
        }
    };
}

operator!(Add, add);
operator!(Mul, mul);
operator!(Div, div);

impl<S: Simd> Mul<f32> for Wide<S> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, factor: f32) -> Self {
        each!(k => self.0[k] * factor)
    }
}
