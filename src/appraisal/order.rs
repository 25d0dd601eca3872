//! The order in which to build a layout's lanes: each time, the one that adds most for its length.

use std::sync::Arc;

use crate::search::{Clue, Layout, Space};
use crate::store::appraisal::{ScenarioKeys, StepRow};

/// After the first step, which tries every lane, only this many of the most promising are tried again.
pub(crate) const RECHECKED: usize = 4;
/// A lane is minor if its worth for its length is under this share of the whole layout's saving for
/// its. Minor lanes come last, or they would go before lanes that pay well but only together.
const MINOR: f64 = 0.25;

#[derive(Clone, Copy)]
struct Waiting {
    position: usize,
    is_minor: bool,
    /// When it was last tried.
    gain_per_km: f64,
    objective: f64,
}

fn best_first(lanes: &mut [Waiting]) {
    lanes.sort_by(|a, b| {
        a.is_minor
            .cmp(&b.is_minor)
            .then(b.gain_per_km.total_cmp(&a.gain_per_km))
    });
}

pub(crate) fn steps<E>(
    keys: &Arc<ScenarioKeys>,
    space: &Space,
    whole: &Layout,
    mut objectives: impl FnMut(&[Layout]) -> Result<Vec<f64>, E>,
) -> Result<Vec<StepRow>, E> {
    let mut built = Layout::none(space.bits());
    let none = objectives(std::slice::from_ref(&built))?[0];
    let mut present = none;
    let finished = objectives(std::slice::from_ref(whole))?[0];
    let least_per_km = MINOR * (none - finished) / space.cost(whole);
    let untried = |(position, without): (usize, f64)| Waiting {
        position,
        is_minor: without - finished < least_per_km * space.costs[position],
        gain_per_km: 0.0,
        objective: none,
    };
    let lacking_one = objectives(&whole.each_without_one())?;
    let mut waiting: Vec<Waiting> = whole.ones().zip(lacking_one).map(untried).collect();
    let mut steps = Vec::new();
    while !waiting.is_empty() {
        let count = match steps.is_empty() {
            true => waiting.len(),
            false => RECHECKED.min(waiting.len()),
        };
        let tried = &mut waiting[..count];
        let layouts: Vec<Layout> = tried
            .iter()
            .map(|lane| built.flipped(lane.position))
            .collect();
        for (lane, objective) in tried.iter_mut().zip(objectives(&layouts)?) {
            lane.objective = objective;
            lane.gain_per_km = (present - objective) / space.costs[lane.position].max(1e-6);
        }
        best_first(tried);
        let next = waiting.remove(0);
        best_first(&mut waiting);
        built.flip(next.position);
        present = next.objective;
        steps.push(StepRow {
            keys: keys.clone(),
            step: steps.len() as i64 + 1,
            position: next.position as i64,
            lane_km: space.cost(&built),
            saved_hours: none - present,
        });
    }
    Ok(steps)
}

/// Where each lane has a worth of its own, those give the order, and only the steps are simulated.
pub(crate) fn by_worth<E>(
    keys: &Arc<ScenarioKeys>,
    space: &Space,
    whole: &Layout,
    worths: &[Clue],
    mut objectives: impl FnMut(&[Layout]) -> Result<Vec<f64>, E>,
) -> Result<Vec<StepRow>, E> {
    let for_its_length = |lane: usize| worths[lane].gain / space.costs[lane].max(1e-6);
    let mut lanes: Vec<usize> = whole.ones().collect();
    lanes.sort_by(|&a, &b| for_its_length(b).total_cmp(&for_its_length(a)));
    let mut layouts = vec![Layout::none(space.bits())];
    for &lane in &lanes {
        layouts.push(layouts[layouts.len() - 1].flipped(lane));
    }
    let objectives = objectives(&layouts)?;
    let steps = lanes.iter().zip(1..).map(|(&lane, step)| StepRow {
        keys: keys.clone(),
        step: step as i64,
        position: lane as i64,
        lane_km: space.cost(&layouts[step]),
        saved_hours: objectives[0] - objectives[step],
    });
    Ok(steps.collect())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The position, length so far and saving so far of each step to the first three of four lanes.
    fn order(alone: [f64; 4], of_both_0_and_1: f64) -> Vec<(i64, f64, f64)> {
        let space = Space {
            costs: vec![1.0, 1.0, 4.0, 0.1],
            budget: None,
            neighbours: Vec::new(),
        };
        let objective = |layout: &Layout| {
            let saved: f64 = layout.ones().map(|lane| alone[lane]).sum();
            100.0 - saved - of_both_0_and_1 * f64::from(layout.0[0] && layout.0[1])
        };
        let keys = Arc::new(ScenarioKeys {
            network: String::new(),
            demand: String::new(),
            model: String::new(),
        });
        let score = |layouts: &[Layout]| Ok::<_, ()>(layouts.iter().map(objective).collect());
        let rows = steps(&keys, &space, &Layout::parse("1110", 4).unwrap(), score).unwrap();
        rows.iter()
            .map(|row| (row.position, row.lane_km, row.saved_hours))
            .collect()
    }

    #[test]
    fn a_lane_falls_back_once_another_has_done_its_work() {
        let expected = [(1, 1.0, 6.0), (2, 5.0, 14.0), (0, 6.0, 15.0)];
        assert_eq!(order([5.0, 6.0, 8.0, 50.0], -4.0), expected);
    }

    #[test]
    fn a_pair_that_pays_only_together_goes_before_a_minor_lane() {
        let expected = [(0, 1.0, -1.0), (1, 2.0, 17.0), (2, 6.0, 18.0)];
        assert_eq!(order([-1.0, -2.0, 1.0, 50.0], 20.0), expected);
    }
}
