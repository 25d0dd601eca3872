//! A study's own numbers, for its author to pin and check again later.

use std::path::Path;

use super::findings::{Findings, Found};
use super::reference::{self, HEADER, Tolerance, ValueName};
use super::rewrite::rewrite;
use super::select::{refuse_unfinished, select};
use crate::error::{Error, Result};
use crate::report::data::{Scenario, StudyResults};
use crate::report::document::csv_text;
use crate::report::text;

const DEFAULT_TOLERANCE: Tolerance = Tolerance::Relative(1e-6);
const BASELINE: [(&str, &str); 5] = [
    ("objective", "h"),
    ("total_hours", "h"),
    ("car_hours", "h"),
    ("bus_hours", "h"),
    ("bus_share", "percent"),
];
const ALGORITHM: [(&str, &str); 5] = [
    ("objective_min", "h"),
    ("objective_mean", "h"),
    ("objective_max", "h"),
    ("total_hours_mean", "h"),
    ("unique_evaluations_mean", "count"),
];

struct Pin<'a> {
    key: ValueName,
    unit: &'a str,
    value: f64,
}

fn pins(scenario: &Scenario) -> Vec<Pin<'static>> {
    let table = scenario.name.to_string();
    let mut pins = Vec::new();
    let mut add = |row: &str, (column, unit), value: Option<f64>| {
        pins.extend(value.map(|value| Pin {
            key: ValueName::new(&table, row, column),
            unit,
            value,
        }));
    };
    for (row, outcome) in [("none", &scenario.none), ("all", &scenario.all)] {
        for column in BASELINE {
            add(row, column, outcome.measure(column.0));
        }
    }
    for algorithm in &scenario.algorithms {
        add(
            &algorithm.label,
            ("runs", "count"),
            Some(algorithm.runs.len() as f64),
        );
        for column in ALGORITHM {
            add(&algorithm.label, column, algorithm.statistic(column.0));
        }
    }
    pins
}

pub(super) fn findings(scenarios: &[&Scenario]) -> Findings {
    let of = |scenario: &&Scenario| {
        pins(scenario)
            .into_iter()
            .map(|pin| (pin.key, Found::new(scenario, pin.value)))
            .collect::<Vec<_>>()
    };
    scenarios.iter().flat_map(of).collect()
}

/// Writes the pin file, keeping the tolerances of the one it replaces. Returns the number of
/// values, and any warning.
pub(crate) fn pin(
    studies: &[StudyResults],
    names: &[String],
    path: &Path,
) -> Result<(usize, Option<String>)> {
    refuse_unfinished(studies.iter().find_map(StudyResults::unfinished).as_ref())?;
    let is_blank = std::fs::metadata(path).map_or(true, |file| file.len() == 0);
    let earlier = if is_blank {
        Vec::new()
    } else {
        reference::read(path)?
    };
    if earlier.iter().any(|expected| expected.key.is_published()) {
        let remedy = "name another file; --update-record pins our values beside published ones";
        return Err(
            Error::input("--pin would overwrite published values", remedy).at(path.display()),
        );
    }
    let pins: Vec<Pin> = select(studies, names)?.into_iter().flat_map(pins).collect();
    let rows = pins.iter().map(|pin| {
        let edited = earlier.iter().find(|expected| expected.key == pin.key);
        let (amount, kind) = match edited.map_or(DEFAULT_TOLERANCE, |expected| expected.tolerance) {
            Tolerance::Absolute(amount) => (amount, "absolute"),
            Tolerance::Relative(amount) => (amount, "relative"),
        };
        let rest = [
            text::precise(pin.value),
            pin.unit.to_owned(),
            text::precise(amount),
            kind.to_owned(),
        ];
        pin.key.fields().into_iter().chain(rest).collect()
    });
    let header = HEADER.map(|names| names[0].to_owned()).to_vec();
    let warning = rewrite(path, &csv_text([header].into_iter().chain(rows)))?;
    Ok((pins.len(), warning))
}
