//! What a manifest says is uncertain: the draws that layouts are scored on, and the cases of an appraisal.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::axes::Seed;
use crate::range::{Fraction, is_default, ranged};

ranged!(Spread(f64), 0.0, 0.5);
ranged!(Draws(usize), 1, 100);
ranged!(FreshDraws(usize), 0, 1000);

/// Scores every layout on the same random draws of the demand, or of the whole scenario.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Robust {
    pub draws: Draws,
    pub aggregate: Aggregate,
    /// A draw's whole demand lies within this share of the stated one.
    pub level_spread: Fraction,
    /// Each pair of zones varies by up to this further share.
    pub pair_spread: Fraction,
    /// Other draws, on which each cell's solution is scored again.
    pub fresh_draws: FreshDraws,
    pub seed: Seed,
    #[serde(skip_serializing_if = "is_default")]
    pub redraw: Redraw,
}

/// What a draw changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Redraw {
    #[default]
    Demand,
    /// The zones and every assumption too. The search's first draw is the scenario as stated.
    Scenario,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Aggregate {
    /// Each measure's mean over the draws.
    Mean,
    /// The measures of the draw with the highest objective.
    Worst,
}

impl Default for Robust {
    fn default() -> Self {
        Self {
            draws: Draws::new(5),
            aggregate: Aggregate::Mean,
            level_spread: Fraction::new(0.1),
            pair_spread: Fraction::new(0.2),
            fresh_draws: FreshDraws::new(20),
            redraw: Redraw::Demand,
            seed: Seed::new(1),
        }
    }
}

/// How far each assumption may be off, as a share. Each gives two cases, or none if it is 0.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Sensitivity {
    /// The number of trips.
    pub demand_level: Spread,
    /// Each zone's trips out and in, at random, for the same total.
    pub demand_pattern: Spread,
    /// Every signal's cycle, with its greens in proportion.
    pub signal_cycle: Spread,
    /// Every lane's capacity.
    pub capacity: Spread,
    /// The odds of taking the bus.
    pub bus_share: Spread,
    /// How keenly drivers take the fastest route. In version 3 it is 0.5 by default.
    pub route_choice: Spread,
    /// The share of the buses' observed delay that a lane removes. In version 3 it is 0.25 by default.
    pub lane_relief: Spread,
}

impl Default for Sensitivity {
    fn default() -> Self {
        Self {
            demand_level: Spread::new(0.1),
            demand_pattern: Spread::new(0.3),
            signal_cycle: Spread::new(0.2),
            capacity: Spread::new(0.1),
            bus_share: Spread::new(0.3),
            route_choice: Spread::new(0.0),
            lane_relief: Spread::new(0.0),
        }
    }
}

impl Robust {
    /// The defaults of manifest version 3.
    pub(crate) fn of_scenarios() -> Self {
        Self {
            fresh_draws: FreshDraws::new(8),
            redraw: Redraw::Scenario,
            ..Self::default()
        }
    }
}

impl Sensitivity {
    /// The defaults of manifest version 3.
    pub(crate) fn of_streets() -> Self {
        Self {
            route_choice: Spread::new(0.5),
            lane_relief: Spread::new(0.25),
            ..Self::default()
        }
    }
}
