//! Sixteen `f32` at a time, on any instruction set.
//!
//! The width is fixed, and a multiply fuses with an add only through [`fused`], so every instruction set rounds alike.

use fearless_simd::prelude::*;
use fearless_simd::{Level, f32x16, u32x16};

use crate::sim::columns::Group;

impl Group {
    #[inline(always)]
    pub(crate) fn get<S: Simd>(&self, simd: S) -> f32x16<S> {
        f32x16::load_array_ref(simd, &self.0)
    }

    #[inline(always)]
    pub(crate) fn set<S: Simd>(&mut self, value: f32x16<S>) {
        value.store_array(&mut self.0);
    }
}

#[inline(always)]
pub(crate) fn splat<S: Simd>(simd: S, value: f32) -> f32x16<S> {
    f32x16::splat(simd, value)
}

/// `a·b + c`, rounded once. SSE2 has no such instruction and takes a slow way to the same bits.
#[inline(always)]
pub(crate) fn fused<S: Simd>(a: f32x16<S>, b: f32x16<S>, c: f32x16<S>) -> f32x16<S> {
    #[cfg(target_arch = "x86_64")]
    if let Level::Sse2(_) = a.simd.level() {
        #[inline(never)]
        fn emulated<S: Simd>(a: f32x16<S>, b: f32x16<S>, c: f32x16<S>) -> f32x16<S> {
            a.mul_add_precise(b, c)
        }
        return emulated(a, b, c);
    }
    a.mul_add_precise(b, c)
}

/// Adding this to a small number leaves its nearest whole number in the last bits of the mantissa.
pub(crate) const ROUND: f32 = 12_582_912.0;

/// The largest exponent, either way, that [`exp`] follows.
const EXP_LIMIT: f32 = 80.0;

/// `e^x` to about one part in ten million, for `x` clamped to `± EXP_LIMIT`.
#[inline(always)]
pub(crate) fn exp<S: Simd>(simd: S, x: f32x16<S>) -> f32x16<S> {
    // ln 2 in two parts; the first has so few bits that its products are exact.
    const LN_2_HIGH: f32 = 355.0 / 512.0;
    const LN_2_LOW: f32 = (std::f64::consts::LN_2 - 355.0 / 512.0) as f32;
    let x = x.max(splat(simd, -EXP_LIMIT)).min(splat(simd, EXP_LIMIT));
    let shifted = x * std::f32::consts::LOG2_E + ROUND;
    let power = shifted - ROUND;
    let rest = fused(
        power,
        splat(simd, -LN_2_LOW),
        fused(power, splat(simd, -LN_2_HIGH), x),
    );
    let mut series = splat(simd, 1.0 / 720.0);
    for term in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
        series = fused(series, rest, splat(simd, term));
    }
    let exponent: u32x16<S> = shifted.to_bits() << 23;
    f32x16::from_bits(series.to_bits() + exponent)
}

/// `ln(1 + e^x)` to about one part in ten million.
#[inline(always)]
pub(crate) fn softplus<S: Simd>(simd: S, x: f32x16<S>) -> f32x16<S> {
    // ln(1 + y) is 2·atanh(z) for z = y / (2 + y), and z is a third at most.
    let y = exp(simd, x.min(-x));
    let z = y / (y + 2.0);
    let square = z.max(1e-10) * z.max(1e-10);
    let mut series = splat(simd, 2.0 / 13.0);
    for odd in [11.0, 9.0, 7.0, 5.0, 3.0, 1.0] {
        series = fused(series, square, splat(simd, 2.0 / odd));
    }
    fused(series, z, x.max(0.0))
}

/// The instructions that the kernel runs with. Each is a copy of the kernel, so there are few.
#[derive(Clone, Copy, Debug)]
pub(crate) enum InstructionSet {
    #[cfg(target_arch = "x86_64")]
    Avx512(fearless_simd::Avx512),
    #[cfg(target_arch = "x86_64")]
    Avx512Vl(Avx512Vl),
    #[cfg(target_arch = "x86_64")]
    Avx2(fearless_simd::Avx2),
    /// What every processor of this architecture has.
    Baseline,
}

/// Proof of the AVX-512 that Skylake and Cascade Lake have, which is less than `fearless_simd` asks for.
/// The AVX2 code is compiled again for its 32 registers and its masks. Vectors stay at 256 bits, so
/// those processors keep their clock speed.
#[cfg(target_arch = "x86_64")]
#[derive(Clone, Copy, Debug)]
pub(crate) struct Avx512Vl(fearless_simd::Avx2);

#[cfg(target_arch = "x86_64")]
impl Avx512Vl {
    fn detect() -> Option<Self> {
        let present = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512bw");
        Level::new().as_avx2().filter(|_| present).map(Self)
    }

    #[allow(unsafe_code)]
    #[inline]
    pub(crate) fn run<T>(self, work: impl FnOnce(fearless_simd::Avx2) -> T) -> T {
        #[target_feature(
            enable = "avx2,bmi1,bmi2,cmpxchg16b,f16c,fma,fxsr,lzcnt,movbe,popcnt,xsave"
        )]
        #[target_feature(enable = "avx512f,avx512vl,avx512dq,avx512bw")]
        fn compiled<T>(
            simd: fearless_simd::Avx2,
            work: impl FnOnce(fearless_simd::Avx2) -> T,
        ) -> T {
            work(simd)
        }
        // SAFETY: the `Avx2` proves the first features, and only `detect`, which checks the others, makes a `Self`.
        unsafe { compiled(self.0, work) }
    }
}

#[cfg(target_arch = "x86_64")]
pub(crate) fn baseline() -> (impl Simd, &'static str) {
    (
        Level::baseline().as_sse2().expect("x86-64 has SSE2"),
        "SSE2",
    )
}

#[cfg(target_arch = "aarch64")]
pub(crate) fn baseline() -> (impl Simd, &'static str) {
    (
        Level::baseline().as_neon().expect("AArch64 has NEON"),
        "NEON",
    )
}

#[cfg(not(any(target_arch = "x86_64", target_arch = "aarch64")))]
pub(crate) fn baseline() -> (impl Simd, &'static str) {
    (fearless_simd::Fallback::new(), "scalar")
}

/// Runs `work` as a function of its own, compiled for `simd`.
macro_rules! stage {
    ($simd:expr, $work:expr) => {
        fearless_simd::Simd::vectorize(
            $simd,
            #[inline(always)]
            || $work,
        )
    };
}
pub(super) use stage;

macro_rules! dispatch {
    ($set:expr, $simd:ident => $work:expr) => {
        match $set {
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512($simd) => simd::stage!($simd, $work),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx512Vl(set) => set.run(
                #[inline(always)]
                |$simd| $work,
            ),
            #[cfg(target_arch = "x86_64")]
            InstructionSet::Avx2($simd) => simd::stage!($simd, $work),
            InstructionSet::Baseline => {
                let ($simd, _) = simd::baseline();
                simd::stage!($simd, $work)
            }
        }
    };
}
pub(super) use dispatch;

impl InstructionSet {
    /// Those that this processor has, the best first.
    pub(crate) fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let optional = [
            Level::new().as_avx512().map(Self::Avx512),
            Avx512Vl::detect().map(Self::Avx512Vl),
            Level::new().as_avx2().map(Self::Avx2),
        ];
        #[cfg(not(target_arch = "x86_64"))]
        let optional = [None];
        optional.into_iter().flatten().chain([Self::Baseline])
    }

    pub(crate) fn best() -> Self {
        Self::available().next().unwrap_or(Self::Baseline)
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => "AVX-512",
            #[cfg(target_arch = "x86_64")]
            Self::Avx512Vl(_) => "AVX-512VL",
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => "AVX2",
            Self::Baseline => baseline().1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn softplus_agrees_with_libm() {
        let (simd, _) = baseline();
        for step in -8000..=8000 {
            let x = step as f32 / 100.0;
            let ours = f64::from(softplus(simd, splat(simd, x)).to_array()[0]);
            let ratio = ours / libm::log1p(libm::exp(f64::from(x)));
            assert!((ratio - 1.0).abs() < 6e-7, "at {x} the ratio is {ratio}");
        }
    }

    #[test]
    fn exp_agrees_with_libm() {
        let (simd, _) = baseline();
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
