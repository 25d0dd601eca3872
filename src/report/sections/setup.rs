//! What was simulated: the objective, the trips, the network and the settings.

use serde_json::Value;

use super::maps;
use crate::report::data::{Algorithm, Scenario};
use crate::report::document::{Block, Cell, Place, ReportTable};
use crate::report::text::number;

/// Settings that hold a path, which differs between machines.
const PATHS: [&str; 2] = ["scenario", "file"];

pub(crate) fn blocks(scenario: &Scenario) -> Vec<Block> {
    let setup = &scenario.setup;
    let trips = format!(
        "Of the trips in an hour at the peak, {} are simulated, {} stay within their zone and {} \
         have no path.",
        number(setup.trips_simulated, 0),
        number(setup.trips_within_zone, 0),
        number(setup.trips_no_path, 0)
    );
    vec![
        Block::Text(format!("{} {trips}", objective(&setup.settings))),
        maps::network(scenario),
        Block::Table(parameters(scenario)),
        Block::Table(settings(scenario)),
    ]
}

fn objective(settings: &Value) -> String {
    let model = &settings["model"];
    let minute = |key: &str| model[key].as_f64().unwrap_or_default();
    let counted = match model["objective"].as_str() {
        Some("door_to_door") => "the person-hours spent in vehicles, walking and waiting",
        Some("bus_benefit") => {
            "a cost that falls by what the lanes save riders and the operator on their own streets, \
             and rises by what they cost drivers there and by any harm that they do elsewhere"
        }
        Some("user_benefit") => {
            "the logsum of the mode choice, as hours of driving, for everyone who travels"
        }
        _ if model["transit"]["buses"] == "averaged" => "the person-hours spent in vehicles",
        _ => "the person-hours spent in vehicles, and at stops whose bus is long overdue,",
    };
    let trips = if model["measure"] == "whole_trips" {
        " on trips begun"
    } else {
        ""
    };
    let robust = &settings["robust"];
    let draws = robust["aggregate"].as_str().map(|aggregate| {
        format!(
            ", as the {aggregate} of {} draws of the demand",
            robust["draws"]
        )
    });
    format!(
        "The objective is {counted}{trips} from minute {} to minute {}{}.",
        minute("measure_from_min"),
        minute("duration_min"),
        draws.unwrap_or_default()
    )
}

/// Every value that is set, by its dotted key.
fn flatten(key: &str, value: &Value) -> Vec<(String, String)> {
    let shown = match value {
        Value::Null => return Vec::new(),
        Value::Object(members) => {
            let members = members
                .iter()
                .filter(|(name, _)| !PATHS.contains(&name.as_str()));
            let nested = |(name, value): (&String, _)| {
                flatten(format!("{key}.{name}").trim_start_matches('.'), value)
            };
            return members.flat_map(nested).collect();
        }
        Value::String(words) => words.clone(),
        Value::Number(number) if number.is_f64() => number.as_f64().unwrap_or_default().to_string(),
        other => other.to_string(),
    };
    vec![(key.to_owned(), shown)]
}

fn parameters(scenario: &Scenario) -> ReportTable {
    let listed = |value: &Value| {
        let pairs: Vec<String> = flatten("", value)
            .iter()
            .map(|(key, value)| format!("{key}: {value}"))
            .collect();
        Cell::Text(pairs.join(", "))
    };
    let row = |algorithm: &Algorithm| {
        vec![
            Cell::text(&algorithm.label),
            Cell::text(&algorithm.kind),
            listed(&algorithm.settings["algorithm"][&algorithm.kind]),
            if algorithm.is_search() {
                listed(&algorithm.settings["stop"])
            } else {
                Cell::Empty
            },
        ]
    };
    let columns = [
        ("algorithm", "Algorithm"),
        ("kind", "Kind"),
        ("parameters", "Parameters"),
        ("stop", "Stops after"),
    ];
    ReportTable::new(
        "table-3-parameters",
        "Table 3. The algorithms' parameters",
        Place::Page,
        &columns,
    )
    .with_rows(scenario.algorithms.iter().map(row))
}

fn settings(scenario: &Scenario) -> ReportTable {
    let [_, network, demand, model] = scenario.name.parts();
    let names = [("network", network), ("demand", demand), ("model", model)];
    let names = names.map(|(key, name)| (key.to_owned(), name.to_owned()));
    let parts = ["network", "demand", "model", "budget", "robust"];
    let values = parts
        .into_iter()
        .flat_map(|part| flatten(part, &scenario.setup.settings[part]));
    let rows = names
        .into_iter()
        .chain(values)
        .map(|(key, value)| vec![Cell::Text(key), Cell::Text(value)]);
    ReportTable::new(
        "settings",
        "Every setting of the scenario",
        Place::Folded,
        &[("setting", "Setting"), ("value", "Value")],
    )
    .with_rows(rows)
    .noting("Defaults are filled in, and file paths left out.")
}
