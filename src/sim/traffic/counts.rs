//! Arithmetic on the links' cumulative counts.

use crate::sim::prepared::history::{Band, Ring};

/// Fewer cars than this are rounding error: they neither move nor block.
pub(crate) const NO_CARS: f64 = 1e-9;
/// The counts of some links, `delay` steps before the start of `step`.
#[inline(always)]
pub(crate) fn past(
    history: &[f64],
    ring: Ring,
    step: u32,
    delay: f64,
) -> impl Iterator<Item = f64> {
    let whole = delay as u32;
    let step = step.wrapping_sub(whole);
    let fraction = delay - f64::from(whole);
    let later = &history[ring.row(step)];
    let earlier = &history[ring.row(step.wrapping_sub(1))];
    later
        .iter()
        .zip(earlier)
        .map(move |(later, earlier)| later + fraction * (earlier - later))
}

/// Records the `counts` of a band's links at the start of `step`. Sets `delayed` to what they were
/// each link's delay before its end.
#[inline(always)]
pub(crate) fn delay(
    history: &mut [f64],
    band: &Band,
    step: u32,
    counts: &[f64],
    delayed: &mut [f64],
) {
    for (recorded, &link) in history[band.ring.row(step)].iter_mut().zip(&band.links) {
        *recorded = counts[link as usize];
    }
    let then = (step + 1).wrapping_sub(band.steps);
    let [later, earlier] = [then, then.wrapping_sub(1)].map(|step| &history[band.ring.row(step)]);
    let links = band.links.iter().zip(&band.fractions);
    for ((later, earlier), (&link, fraction)) in later.iter().zip(earlier).zip(links) {
        delayed[link as usize] = later + fraction * (earlier - later);
    }
}

/// `f64::min` without its handling of NaN, which costs three instructions more.
#[inline(always)]
pub(crate) fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub(crate) fn most(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
