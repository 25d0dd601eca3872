//! What the results give for each value that is checked.

use std::collections::BTreeMap;

use super::reference::ValueName;
use crate::report::data::Scenario;

/// What the results give for a value, or for a claim: 1 if it holds and 0 if not.
#[derive(Clone, Default)]
pub(crate) struct Found {
    pub value: f64,
    /// What the scenario's bus constant was fitted to.
    pub fitted_to: Option<String>,
    pub evidence: String,
}

impl Found {
    pub(crate) fn new(scenario: &Scenario, value: f64) -> Self {
        Self {
            value,
            fitted_to: scenario.setup.fitted_to.clone(),
            evidence: String::new(),
        }
    }
}

pub(crate) type Findings = BTreeMap<ValueName, Found>;
