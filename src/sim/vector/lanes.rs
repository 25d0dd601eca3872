//! Sixteen `f32` at a time, on any instruction set.
//!
//! The width is fixed and nothing fuses a multiply with an add, so every instruction set rounds alike.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, u32x16};

pub const LANES: usize = 16;

/// One value for each destination of a group: a cache line.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Lanes(pub [f32; LANES]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; LANES]);

    #[inline(always)]
    pub fn get<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub fn set<S: Simd>(&mut self, value: f32x16<S>) {
        value.store_array(&mut self.0);
    }

    /// `inside` in one lane and `outside` in the others.
    pub const fn one(lane: usize, inside: f32, outside: f32) -> Self {
        let mut values = [outside; LANES];
        values[lane] = inside;
        Self(values)
    }
}

#[inline(always)]
pub fn splat<S: Simd>(simd: S, value: f32) -> f32x16<S> {
    f32x16::splat(simd, value)
}

/// The largest exponent, either way, that [`exp`] follows.
pub const EXP_LIMIT: f32 = 80.0;

/// `e^x` to about one part in ten million, for `x` clamped to `± EXP_LIMIT`.
#[inline(always)]
pub fn exp<S: Simd>(simd: S, x: f32x16<S>) -> f32x16<S> {
    // Adding this leaves a whole number in the last bits of the mantissa.
    const ROUND: f32 = 12_582_912.0;
    // ln 2 in two parts; the first has so few bits that its products are exact.
    const LN_2_HIGH: f32 = 355.0 / 512.0;
    const LN_2_LOW: f32 = (std::f64::consts::LN_2 - 355.0 / 512.0) as f32;
    let x = x.max(splat(simd, -EXP_LIMIT)).min(splat(simd, EXP_LIMIT));
    let shifted = x * std::f32::consts::LOG2_E + ROUND;
    let twos = shifted - ROUND;
    let rest = x - twos * LN_2_HIGH - twos * LN_2_LOW;
    let mut series = splat(simd, 1.0 / 720.0);
    for term in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        series = series * rest + term;
    }
    let exponent: u32x16<S> = shifted.to_bits() << 23;
    f32x16::from_bits(series.to_bits() + exponent)
}

/// The instructions that the kernel runs with.
#[derive(Clone, Copy, Debug)]
pub struct InstructionSet(pub(super) Level);

impl InstructionSet {
    pub fn best() -> Self {
        Self(Level::new())
    }

    pub fn fallback() -> Self {
        Self(Level::fallback())
    }

    /// Every set that this processor has.
    #[cfg(test)]
    pub fn available() -> Vec<Self> {
        let best = Level::new();
        let mut levels = vec![best, Level::baseline(), Level::fallback()];
        #[cfg(target_arch = "x86_64")]
        levels.extend(
            [
                best.as_sse4_2().map(Level::Sse4_2),
                best.as_avx2().map(Level::Avx2),
            ]
            .into_iter()
            .flatten(),
        );
        levels.into_iter().map(Self).collect()
    }

    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx512(_) => "AVX-512",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Avx2(_) => "AVX2",
            #[cfg(any(target_arch = "x86", target_arch = "x86_64"))]
            Level::Sse4_2(_) | Level::Sse2(_) => "SSE",
            #[cfg(target_arch = "aarch64")]
            Level::Neon(_) => "NEON",
            _ => "scalar",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exp_agrees_with_libm() {
        let simd = fearless_simd::Fallback::new();
        for step in -8000..=8000 {
            let x = step as f32 / 100.0;
            let ratio =
                f64::from(exp(simd, splat(simd, x)).to_array()[0]) / libm::exp(f64::from(x));
            assert!(
                (ratio - 1.0).abs() < 4e-7,
                "exp({x}) is off by {}",
                ratio - 1.0
            );
        }
    }
}
