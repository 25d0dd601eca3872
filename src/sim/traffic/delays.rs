//! The formulas for capacity and delay on a street. They are those of the Highway Capacity Manual
//! (HCM) unless they say otherwise. Flows are cars a second, and times are seconds.

use super::counts::least;
use crate::scenario::{Green, KmPerHour};
use crate::sim::prepared::approach_plan::Gaps;

/// The HCM's period of analysis, over which a random queue may build up.
const PERIOD_S: f64 = 900.0;
/// The cars that wait in the junction for a far turn, and make it as the green ends.
const SNEAKERS: f64 = 2.0;
/// However heavy the traffic, a driver a minute is let in or pushes in. This is assumed.
const LEAST_CAPACITY: f64 = 1.0 / 60.0;
/// The running speed's formula has no value beyond its own capacity, so it is read no further than this.
const FULLEST: f64 = 0.95;
const SLOWING_STEPS: usize = 512;
/// What braking and pulling away cost a driver who has to stop and give way.
pub(super) const STOPPING_S: f64 = 5.0;
/// What it costs at a signal: 6 s to regain the running speed, less the 2 s that the green loses in starting.
const PULLING_AWAY_S: f64 = 4.0;
/// The metres a second at which cars turn, and the rates at which they brake for it and speed up again.
const TURNING: f64 = 6.1;
const BRAKING: f64 = 2.04;
const SPEEDING_UP: f64 = 1.07;

/// What one lane passes through the gaps in a random flow, by the formula of Siegloch (1973).
pub(super) fn gap_capacity(opposing: f64, gaps: Gaps) -> f64 {
    let capacity = libm::exp(-opposing * (gaps.critical - gaps.follow_up / 2.0)) / gaps.follow_up;
    capacity.max(LEAST_CAPACITY)
}

/// The traffic that a permitted turn waits for.
pub(super) struct Opposition {
    pub flow: f64,
    /// The seconds of the turn's green that it shares, and those of them that its queue takes to clear.
    pub overlap: f64,
    pub clearing: f64,
}

/// What one lane of a permitted turn passes over a whole cycle. It moves freely while the opposing
/// traffic has red, not at all while that traffic's queue clears, and through its gaps after that.
pub(super) fn permitted_capacity(
    green: Green,
    saturation: f64,
    opposition: &Opposition,
    gaps: Gaps,
    is_far: bool,
) -> f64 {
    let unopposed = (green.duration.get() - opposition.overlap) * saturation;
    let through_gaps =
        (opposition.overlap - opposition.clearing) * gap_capacity(opposition.flow, gaps);
    let sneakers = if is_far { SNEAKERS } else { 0.0 };
    ((unopposed + through_gaps + sneakers) / green.cycle.get()).max(LEAST_CAPACITY)
}

/// The seconds of green that a signal's queue takes to clear, where a lane's flow is this share of
/// its saturation flow.
pub(super) fn clearing_time(green: Green, flow_ratio: f64) -> f64 {
    let red = green.cycle.get() - green.duration.get();
    let ratio = flow_ratio.min(green.duration.get() / green.cycle.get());
    red * ratio / (1.0 - ratio).max(f64::MIN_POSITIVE)
}

/// The mean wait in the queue that uneven arrivals cause, at a ratio of flow to capacity.
///
/// Well below capacity it is `unevenness / (1 - ratio)`, the wait in a steady queue. The unevenness
/// is k · ratio / capacity, where k is ½ at a fixed-time signal and 1 where drivers wait for gaps.
pub(super) fn random_delay(ratio: f64, unevenness: f64) -> f64 {
    let excess = ratio - 1.0;
    PERIOD_S / 4.0 * (excess + (excess * excess + 8.0 * unevenness / PERIOD_S).sqrt())
}

/// The mean seconds lost in regaining speed after a signal, at a ratio of flow to capacity. The
/// share of cars that stop is that of Webster (1958).
pub(super) fn pulling_away(green_share: f64, ratio: f64) -> f64 {
    let moving = 1.0 - green_share * ratio.min(1.0);
    PULLING_AWAY_S * (1.0 - green_share) / moving.max(f64::MIN_POSITIVE)
}

/// The seconds lost in slowing for a turn and regaining this speed.
pub(super) fn turning(speed: KmPerHour) -> f64 {
    let speed = (speed.get() / 3.6).max(TURNING);
    (speed - TURNING) * (speed - TURNING) / (2.0 * speed) * (1.0 / BRAKING + 1.0 / SPEEDING_UP)
}

/// The cars a second that a lane takes by the running speed's formula, whose constant is for miles and hours.
pub(super) fn running_capacity(speed: KmPerHour) -> f64 {
    52.8 * speed.get() / 1.609_344 / 3600.0
}

/// The HCM's proximity adjustment. A power for each link would be slow, so it is read from a table.
pub(super) struct Slowing([f64; SLOWING_STEPS + 2]);

impl Slowing {
    pub(super) fn new() -> Self {
        let at = |step| Self::exact(FULLEST * step as f64 / SLOWING_STEPS as f64);
        Self(std::array::from_fn(at))
    }

    fn exact(fullness: f64) -> f64 {
        2.0 / (1.0 + libm::pow(1.0 - fullness, 0.21)) - 1.0
    }

    /// How much longer a street takes, as a share of its free-flow time, at this share of its
    /// [`running_capacity`].
    pub(super) fn at(&self, fullness: f64) -> f64 {
        let steps = least(fullness, FULLEST) * (SLOWING_STEPS as f64 / FULLEST);
        let step = steps as u32;
        let (below, above) = (self.0[step as usize], self.0[step as usize + 1]);
        below + (steps - f64::from(step)) * (above - below)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_of_slowing_follows_its_formula() {
        let table = Slowing::new();
        for fullness in (0..=1200).map(|step| f64::from(step) / 1000.0) {
            let exact = Slowing::exact(fullness.min(FULLEST));
            assert!((table.at(fullness) - exact).abs() < 2e-5, "{fullness}");
        }
    }
}
