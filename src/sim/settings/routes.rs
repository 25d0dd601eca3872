//! How drivers choose their way.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::quantities::{Distance, Interval, Sensitivity};
use crate::range::{Fraction, is_default};

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RouteMethod {
    /// A logit over the routes that are as long as the fastest, at every step.
    #[default]
    EqualLength,
    /// Shares that are continuous in the link times, over every turn that brings a car closer.
    Smooth,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RouteChoice {
    #[serde(skip_serializing_if = "is_default")]
    pub method: RouteMethod,
    /// The logit's `a`.
    pub sensitivity_per_min: Sensitivity,
    /// How far a turn may differ in remaining length from the fastest route and still be chosen.
    pub length_tolerance_m: Distance,
    #[serde(skip_serializing_if = "is_default")]
    pub smooth: Smooth,
}

/// The settings of `smooth` route choice.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Smooth {
    /// How often routes are renewed. Longer than a step is quicker, and less steady.
    pub interval_s: Interval,
    /// The weight that drivers give to a link's present delay. The rest goes to its usual one.
    pub alertness: Fraction,
    /// The time constant with which the usual delay follows the present one.
    pub habit_s: Interval,
}

impl Default for RouteChoice {
    fn default() -> Self {
        Self {
            method: RouteMethod::EqualLength,
            smooth: Smooth::default(),
            sensitivity_per_min: Sensitivity::new(2.33),
            length_tolerance_m: Distance::new(25.0),
        }
    }
}

impl Default for Smooth {
    fn default() -> Self {
        Self {
            interval_s: Interval::new(15.0),
            alertness: Fraction::new(0.25),
            habit_s: Interval::new(900.0),
        }
    }
}
