//! Every name that a released command offered is still there.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::results::{schema, table_files};
use crate::support::{Ran, Sandbox, in_repository};

type Names = BTreeSet<String>;

/// Each command, and each flag and listed value of its help.
fn flags(sandbox: &Sandbox, names: &mut Names) {
    let help = sandbox.run(&["--help"]).stdout;
    let listed = help.lines().skip_while(|line| *line != "Commands:");
    for line in listed.skip(1).take_while(|line| !line.is_empty()) {
        let command = line[2..].split(' ').next().unwrap();
        if command.is_empty() || command == "help" {
            continue;
        }
        let help = sandbox.run(&[command, "-h"]).succeeds().stdout;
        let options = help.lines().filter(|line| line.find('-') < Some(8));
        let words = options.flat_map(|line| line.split_whitespace().take(2));
        let flags = words.filter(|word| word.starts_with('-'));
        names.extend(flags.map(|flag| format!("{command} {}", flag.trim_end_matches(','))));
        let help = Vec::from_iter(help.split_whitespace()).join(" ");
        for list in help.split("possible values:").skip(1) {
            let values = list.split(']').next().unwrap().split(',');
            names.extend(values.map(|value| format!("{command} value {}", value.trim())));
        }
    }
}

/// Each key and word that the schema allows at or below `path`.
fn keys(root: &Value, node: &Value, path: &str, names: &mut Names) {
    let list = |key: &str| node[key].as_array().into_iter().flatten();
    let referred = node["$ref"].as_str().and_then(|to| root.pointer(&to[1..]));
    let forms = ["oneOf", "anyOf", "allOf"].into_iter().flat_map(list);
    let inner = ["items", "additionalProperties"].map(|key| node.get(key));
    for form in forms.chain(referred).chain(inner.into_iter().flatten()) {
        keys(root, form, path, names);
    }
    for word in list("enum").chain(node.get("const")) {
        names.insert(format!("{path}: {word}"));
    }
    for (key, value) in node["properties"].as_object().into_iter().flatten() {
        let path = format!("{path}.{key}");
        keys(root, value, &path, names);
        names.insert(path);
    }
}

/// Of the tables, of `evaluate`, and of a report's CSV files.
fn columns(sandbox: &Sandbox, names: &mut Names) {
    let run = |words: &str| sandbox.run(&Vec::from_iter(words.split(' '))).succeeds();
    let town = in_repository("data/town/experiment.yaml");
    let short = [
        "--set=seeds=[1,2]",
        "--set=stop.simulations=40",
        // More than pays, so that the ranking is also cut to the plan's length.
        "--set=budget.lane_km=25",
        "--set=proposals={ours: [High Street]}",
    ];
    sandbox
        .run(&[&["run", town.to_str().unwrap(), "--out=town"], &short[..]].concat())
        .succeeds();
    run("evaluate toy.yaml --layout all --lines evaluated-lines/1.parquet");
    run(
        "run toy.yaml --out out --set demands.busy.uniform.trips_per_hour=40000 \
         --set algorithms=[exhaustive,boa,pbil,ga1] --set robust={\"draws\":1,\"fresh_draws\":2}",
    );
    let answer = run("evaluate toy.yaml --layout all --json --flows flows/1.parquet").stdout;
    let answer: serde_json::Map<_, _> = serde_json::from_str(&answer).unwrap();
    names.extend(answer.keys().map(|key| format!("evaluate field {key}")));
    let tables = table_files(&sandbox.path("out"));
    let of_evaluate =
        ["flows/1.parquet", "evaluated-lines/1.parquet"].map(|file| sandbox.path(file));
    for file in [
        tables,
        table_files(&sandbox.path("town")),
        of_evaluate.into(),
    ]
    .concat()
    {
        let table = file.parent().unwrap().file_name().unwrap().display();
        for column in schema(&file).get_fields() {
            let (name, kind) = (column.name(), column.get_physical_type());
            names.insert(format!("table {table} {name} {kind}"));
        }
    }
    run("report out --out report");
    run("report town --out town-report");
    for folder in ["report", "town-report"] {
        files(&sandbox.path(folder), "report file", names);
    }
}

/// Of the scenario folders that `import` writes.
fn scenario_columns(sandbox: &Sandbox, names: &mut Names) {
    for (out, source) in [
        ("from-map", "--osm village.osm --gtfs feed"),
        ("from-sumo", "--sumo sumo/run.sumocfg"),
    ] {
        let mut command = sandbox.command(&["import", "--out"]);
        command.arg(sandbox.path(out)).args(source.split(' '));
        command.current_dir(in_repository("tests/fixtures/import"));
        Ran::from(command.output().unwrap()).succeeds();
        files(&sandbox.path(out), "scenario file", names);
    }
}

/// Each file of a folder, and each column of those that are CSV.
fn files(folder: &Path, kind: &str, names: &mut Names) {
    for file in fs::read_dir(folder).unwrap() {
        let file = file.unwrap().path();
        let name = file.file_name().unwrap().to_str().unwrap();
        names.insert(format!("{kind} {name}"));
        if name.ends_with(".csv") {
            let mut table = csv::Reader::from_path(&file).unwrap();
            let header = table.headers().unwrap();
            names.extend(
                header
                    .iter()
                    .map(|column| format!("{kind} {name} {column}")),
            );
        }
    }
}

#[test]
fn every_released_command_flag_key_and_column_is_still_there() {
    let sandbox = Sandbox::toy();
    for folder in ["flows", "evaluated-lines"] {
        fs::create_dir(sandbox.path(folder)).unwrap();
    }
    let mut names = Names::new();
    flags(&sandbox, &mut names);
    let schema = serde_json::from_str(&sandbox.run(&["schema"]).stdout).unwrap();
    keys(&schema, &schema, "manifest", &mut names);
    columns(&sandbox, &mut names);
    scenario_columns(&sandbox, &mut names);

    let released = fs::read_to_string(in_repository("tests/fixtures/interface.txt")).unwrap();
    // With `--nocapture`, these are the lines to add to the list at a release.
    let listed: BTreeSet<&str> = released.lines().collect();
    for name in names.iter().filter(|name| !listed.contains(name.as_str())) {
        println!("unreleased: {name}");
    }
    let gone = released.lines().filter(|name| !names.contains(*name));
    assert_eq!(Vec::from_iter(gone), [""; 0]);
}
