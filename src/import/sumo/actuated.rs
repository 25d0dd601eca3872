//! The mean greens of an actuated signal, from the traffic in its lanes.
//!
//! The method is that of Akçelik (1994), as the Highway Capacity Manual uses it. A phase lasts until
//! its fullest lane's queue has cleared, and then until no car has come for a moment. It stays
//! within its limits. Each phase's length changes the others' queues, so they are found in rounds.

use std::ops::RangeInclusive;

const ROUNDS: usize = 100;

pub(super) struct Lane {
    /// Cars a second.
    pub flow: f64,
    /// The share of the time that they need a green for.
    pub flow_ratio: f64,
    /// For each phase: whether it can clear the lane's queue.
    pub is_served: Vec<bool>,
}

/// The seconds of each phase. `gap` is the time with no car that ends a green.
pub(super) fn mean_phases(limits: &[RangeInclusive<f64>], lanes: &[Lane], gap: f64) -> Vec<f64> {
    let mut phases: Vec<f64> = limits.iter().map(|limits| *limits.start()).collect();
    for phase in (0..limits.len()).cycle().take(ROUNDS * limits.len()) {
        let served = || lanes.iter().filter(|lane| lane.is_served[phase]);
        let clearing = served().map(|lane| clearing(lane, &phases, phase));
        let flow: f64 = served().map(|lane| lane.flow).sum();
        let wanted = clearing.fold(0.0, f64::max) + wait_for_a_gap(flow, gap);
        phases[phase] = wanted.clamp(*limits[phase].start(), *limits[phase].end());
    }
    phases
}

/// The seconds of a phase that a lane needs, after what the other phases have cleared of its queue.
fn clearing(lane: &Lane, phases: &[f64], phase: usize) -> f64 {
    let others = |served: bool| -> f64 {
        let others = (0..phases.len()).filter(|&at| at != phase && lane.is_served[at] == served);
        others.map(|at| phases[at]).sum()
    };
    others(false) * lane.flow_ratio / (1.0 - lane.flow_ratio).max(f64::EPSILON) - others(true)
}

/// The mean seconds until a gap has passed in random arrivals.
fn wait_for_a_gap(flow: f64, gap: f64) -> f64 {
    match flow > 0.0 {
        true => libm::expm1(flow * gap) / flow,
        false => gap,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn two_streets(cars_per_hour: [f64; 2]) -> Vec<f64> {
        let lane = |street: usize| Lane {
            flow: cars_per_hour[street] / 3600.0,
            flow_ratio: cars_per_hour[street] / 1800.0,
            is_served: (0..4).map(|phase| phase == 2 * street).collect(),
        };
        let limits = [5.0..=50.0, 3.0..=3.0, 5.0..=50.0, 3.0..=3.0];
        mean_phases(&limits, &[lane(0), lane(1)], 3.0)
    }

    /// With 600 cars an hour each way, a gap takes 6 · (e^½ - 1) = 3.89 s to come. A queue clears
    /// in half its red, so g = (g + 6) / 2 + 3.89, and g is 13.78 s.
    #[test]
    fn a_phase_clears_its_queue_and_waits_for_a_gap() {
        let phases = two_streets([600.0, 600.0]);
        assert!((phases[0] - 13.78).abs() < 0.01 && (phases[2] - 13.78).abs() < 0.01);
    }

    #[test]
    fn phases_keep_their_limits() {
        assert_eq!(two_streets([2500.0, 0.0]), [50.0, 3.0, 5.0, 3.0]);
    }
}
