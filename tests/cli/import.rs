//! `buslane import`, and the scenario folders that it writes.

mod cases;
mod catchment;
mod city_model;
mod command;
mod demand;
mod fitting;
mod folder;
mod formats;
mod gmns;
mod gmns_rules;
mod gtfs;
mod gtfs_rules;
mod junctions;
mod limits;
mod observations;
mod osm;
mod osm_rules;
mod public_data;
mod quill;
mod sumo;
mod sumo_counts;
mod sumo_vehicles;
mod timetables;
mod tntp;
mod treatments;
mod turns;
mod zone_files;

use std::collections::{BTreeMap, HashMap};
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{Ran, Sandbox, in_repository};

type Record = HashMap<String, String>;

/// So that a trip's time can be worked out from its length.
const FREE_SPEED: &str = "--set=models.default.running_speed=free";

/// Copies a folder of the repository, without its subfolders.
fn copy(sandbox: &Sandbox, from: &str, to: &str) {
    for entry in fs::read_dir(in_repository(from))
        .unwrap()
        .flatten()
        .filter(|entry| entry.path().is_file())
    {
        sandbox.write(
            &format!("{to}/{}", entry.file_name().display()),
            fs::read(entry.path()).unwrap(),
        );
    }
}

/// A folder of `tests/fixtures/cases`, laid over the files that its group has in common.
fn case(group: &str, name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let home = in_repository("tests/fixtures/cases").join(group);
    assert!(home.join(name).is_dir(), "{name}");
    for folder in [home.join("common"), home.join(name)] {
        for entry in walkdir::WalkDir::new(&folder)
            .into_iter()
            .flatten()
            .filter(|entry| entry.path().is_file())
        {
            let relative = entry.path().strip_prefix(&folder).unwrap();
            sandbox.write(relative.to_str().unwrap(), fs::read(entry.path()).unwrap());
        }
    }
    sandbox
}

/// The town as it is before anything is observed, with one draw and lanes that run to the stop line.
fn copy_unobserved_town(sandbox: &Sandbox, to: &str) {
    copy(sandbox, "data/town", to);
    for file in ["observed_leg.csv", "fitted_bus_time.csv"] {
        fs::remove_file(sandbox.path(&format!("{to}/{file}"))).unwrap();
    }
    edit(
        sandbox,
        &format!("{to}/experiment.yaml"),
        "robust:",
        "# robust:",
    );
    edit(
        sandbox,
        &format!("{to}/candidate.csv"),
        "treatment",
        "remark",
    );
}

/// Holds `village.osm`, `village.pbf`, `grid.osm`, `grid.pbf`, `feed`, `tntp` and `town`.
fn with_fixtures() -> Sandbox {
    let sandbox = Sandbox::new();
    for (from, to) in [
        ("tests/fixtures/import", "."),
        ("tests/fixtures/import/feed", "feed"),
        ("tests/fixtures/import/tntp", "tntp"),
    ] {
        copy(&sandbox, from, to);
    }
    copy_unobserved_town(&sandbox, "town");
    sandbox
}

/// Imports into `out`. `options` are separated by spaces.
fn import(sandbox: &Sandbox, options: &str) -> Ran {
    sandbox.run(
        &["import", "--out", "out", "--force"]
            .into_iter()
            .chain(options.split(' '))
            .collect::<Vec<_>>(),
    )
}

#[track_caller]
fn edit(sandbox: &Sandbox, file: &str, old: &str, new: &str) {
    let text = sandbox.read(file);
    assert!(text.contains(old), "no {old:?} in {file}");
    sandbox.write(file, text.replacen(old, new, 1));
}

fn table(sandbox: &Sandbox, file: &str) -> Vec<Record> {
    csv::Reader::from_path(sandbox.path(file))
        .unwrap()
        .deserialize()
        .map(Result::unwrap)
        .collect()
}

/// Those columns of each row, joined by slashes.
fn columns(sandbox: &Sandbox, file: &str, names: &str) -> Vec<String> {
    let cells = |row: &Record| {
        names
            .split(' ')
            .map(|name| row[name].as_str())
            .collect::<Vec<_>>()
            .join("/")
    };
    table(sandbox, file).iter().map(cells).collect()
}

/// Those columns of the imported link between two nodes, if there is one.
fn link(sandbox: &Sandbox, from: &str, to: &str, names: &str) -> Option<String> {
    let rows = columns(
        sandbox,
        "out/link.csv",
        &format!("from_node_id to_node_id {names}"),
    );
    rows.iter()
        .find_map(|row| row.strip_prefix(&format!("{from}/{to}/")))
        .map(str::to_owned)
}

/// Of the scenario as stated, without its other draws.
fn try_evaluate(sandbox: &Sandbox, folder: &str, options: &[&str]) -> Ran {
    let manifest = format!("{folder}/experiment.yaml");
    sandbox.run(
        &[
            &[
                "evaluate",
                &manifest,
                "--json",
                "--set=robust=null",
                "--layout",
            ],
            options,
        ]
        .concat(),
    )
}

/// `options` start with the layout.
fn evaluate(sandbox: &Sandbox, folder: &str, options: &[&str]) -> Value {
    serde_json::from_str(&try_evaluate(sandbox, folder, options).succeeds().stdout).unwrap()
}

fn number(measures: &Value, name: &str) -> f64 {
    measures[name].as_f64().unwrap()
}

/// Trips an hour: simulated, within a zone, and with no path.
fn account(measures: &Value) -> [f64; 3] {
    ["trips_simulated", "trips_within_zone", "trips_no_path"]
        .map(|name| (number(measures, name) * 1e3).round() / 1e3)
}

#[track_caller]
fn assert_near(found: f64, expected: f64, share: f64) {
    assert!(
        (found - expected).abs() <= share * expected,
        "{found} is not within {share} of {expected}"
    );
}
