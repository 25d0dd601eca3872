//! The one rule for which of two solutions is the better, which appraisals and reports share.

use std::cmp::Ordering;

#[derive(Clone, Copy)]
pub(crate) struct Merit {
    pub objective: f64,
    pub lane_km: f64,
}

impl Merit {
    /// The lower objective comes first and, of two that tie, the shorter layout.
    pub(crate) fn best_first(self, other: Self) -> Ordering {
        let by_objective = self.objective.total_cmp(&other.objective);
        by_objective.then(self.lane_km.total_cmp(&other.lane_km))
    }
}
