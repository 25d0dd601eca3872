use std::path::Path;

use serde_json::json;

use super::*;
use crate::error::{Error, ErrorKind, Result};

fn parse(text: &str, sets: &[&str]) -> Result<Source> {
    let sets: Vec<String> = sets.iter().map(ToString::to_string).collect();
    Source::parse(Path::new("m.yaml"), text.to_owned(), &sets)
}

fn refusal(text: &str, sets: &[&str]) -> Error {
    let error = parse(text, sets).expect_err(text);
    assert_eq!(error.kind, ErrorKind::BadInput);
    error
}

fn step(source: &Source, model: &str) -> f64 {
    source.manifest.models[model].time_step_s.get()
}

#[test]
fn a_fault_shows_its_line_with_a_caret_and_a_remedy() {
    let error = refusal("name: é\nmodels:\n  é: {time_step_s: 900}\n", &[]);
    let expected = "\
m.yaml:3:20: in `models.é.time_step_s`, 900 is out of range
  3 |   é: {time_step_s: 900}
    |                    ^
  help: use a value from 0.1 to 60";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn each_kind_of_fault_is_placed() {
    #[rustfmt::skip]
    let cases = [
        ("sedes: [1]", "1:1", "did you mean `seeds`?"),
        ("seeds: [1]\nname: a\nseeds: [2]", "3:1", "`seeds` is repeated"),
        ("models: {a: {}, a: {}}", "1:17", "`a` is repeated"),
        ("models: {1: {}, '1': {}}", "1:17", "`1` is repeated"),
        ("models: {a: {mode_choice: {bus_konstant: 1}}}", "1:28", "`bus_constant`?"),
        ("models: {a: {mode_choice: cars_only}}", "1:27", "`car_only`?"),
        ("models: {a: {ramp_min: .nan}}", "1:24", "not a finite number"),
        ("models: {a: {ramp_min: '5'}}", "1:24", "use a number from 0 to 1440"),
        ("networks: {a: {grid: [5]}}", "1:16", "use a map of keys and values"),
        ("networks: {a: {grid: {size: 5.5}}}", "1:29", "use a whole number"),
        ("networks: {a: {grid: {}, scenario: b}}", "1:12", "not both `grid` and `scenario`"),
        ("demands: {a: {matrix: {scale: 2}}}", "1:15", "`file` is missing"),
        ("algorithms: [ga1, pbl]", "1:19", "`pbil`?"),
        ("algorithms: [{pbil: {learning_rate: 2}}]", "1:37", "from 0 to 1"),
        ("seeds: 3", "1:8", "use a list such as"),
        ("seeds: [1, -1]", "1:12", "out of range"),
        ("exclude: [{seed: -1}]", "1:18", "does not belong here"),
        ("name: \"a\\nb\"", "1:7", "one line of text"),
        ("name: 1.10", "1:7", "in quotes"),
        ("name: a\n\tseeds: [1]", "2:1", "not tabs"),
        ("name:\u{a0}a\nseeds: [1]", "1:6", "no-break space"),
        ("version: 4\nnew_key: 1", "1:10", "has version 4"),
        ("models: {a: {<<: 3}}", "1:13", "`<<` merges maps"),
        ("stop: &s {generations: 1}\nmodels: {a: {<<: [*s]}}", "1:11", "unknown key `generations`"),
    ];
    for (text, position, words) in cases {
        let error = refusal(text, &[]);
        assert_eq!(error.place, Some(format!("m.yaml:{position}")), "{error}");
        assert!(error.to_string().contains(words), "{error}");
    }
}

#[test]
fn a_file_with_no_keys_is_not_taken_for_the_papers_study() {
    for text in ["", "# only a comment", "just words", "- a list"] {
        assert!(refusal(text, &[]).cause.contains("not a manifest"));
    }
}

#[test]
fn own_keys_win_over_merged_ones_and_earlier_merges_over_later() {
    let text = "models:
  a: &a {time_step_s: 1}
  b: &b {time_step_s: 2, ramp_min: 5}
  own: {time_step_s: 3, <<: *b}
  both: {<<: [*a, *b]}";
    let source = parse(text, &[]).unwrap();
    assert_eq!([step(&source, "own"), step(&source, "both")], [3.0, 1.0]);
    assert_eq!(source.manifest.models["both"].ramp_min.get(), 5.0);
}

#[test]
fn set_reaches_dotted_labels_list_items_and_absent_keys() {
    let sets = [
        "models.v1.5.time_step_s=3",
        "algorithms.pbil.learning_rate=0.5",
        "seeds.1=9",
        "budget.lane_km=2",
        "robust=null",
    ];
    let text = "models: {v1: {}, v1.5: }\nalgorithms: [ga1, pbil]\nseeds: [1, 2]\nrobust: {}";
    let source = parse(text, &sets).unwrap();
    let manifest = &source.manifest;
    assert_eq!([step(&source, "v1"), step(&source, "v1.5")], [9.0, 3.0]);
    assert_eq!(
        json!(manifest.algorithms.entries()[1].2)["pbil"]["learning_rate"],
        0.5
    );
    assert_eq!(manifest.seeds.values(), [1, 9]);
    assert_eq!(manifest.budget.unwrap().lane_km.get(), 2.0);
    assert!(manifest.robust.is_none() && source.warnings().is_empty());
}

#[test]
fn a_fault_in_a_set_is_placed_there_and_one_in_the_file_is_not() {
    let faulty = [
        "stop.generations=-1",
        "stpo.generations=1",
        "stop",
        "seeds.5=1",
        "name.x=1",
        "seeds=[",
    ];
    for set in faulty {
        let error = refusal("name: a\nseeds: [1]", &[set]);
        assert_eq!(error.place, Some(format!("--set {set}")));
    }
    let error = refusal("stop: {simulations: 0}", &["stop.generations=1"]);
    assert_eq!(error.place.unwrap(), "m.yaml:1:21");
}

#[test]
fn a_set_that_adds_a_label_says_so() {
    let source = parse("models: {default: }", &["models.defualt.ramp_min=1"]).unwrap();
    assert!(source.warnings()[0].ends_with("adds a new entry `defualt` to `models`"));
}

#[test]
fn size_depth_and_aliases_are_limited() {
    let mut bomb = "a0: &a0 [x, x, x, x, x, x, x, x]\n".to_owned();
    for level in 1..20 {
        let aliases = format!("*a{}, ", level - 1).repeat(8);
        bomb += &format!("a{level}: &a{level} [{aliases}]\n");
    }
    let long_text = format!("a: &a {}\nb: [{}]", "x".repeat(100_000), "*a, ".repeat(100));
    for (text, words) in [
        (
            "#".repeat(yaml::MAX_BYTES + 1),
            "limit for a manifest is 1 MiB",
        ),
        ("[".repeat(500_000), "nested more than 32"),
        ("[']', ".repeat(100_000), "nested more than 32"),
        ("- ".repeat(1000), "nested more than 32"),
        ("a: &a [*a]".to_owned(), "nested more than 32"),
        (bomb, "aliases expand"),
        (long_text, "aliases expand"),
    ] {
        let message = refusal(&text, &[]).to_string();
        assert!(
            message.contains(words) && message.len() < 600,
            "{message:.600}"
        );
    }
}

#[test]
fn brackets_in_comments_and_quotes_are_not_nesting() {
    let brackets = "[".repeat(50);
    let source = parse(&format!("# {brackets}\nname: '{brackets}'"), &[]).unwrap();
    assert_eq!(source.name(), brackets);
}

#[test]
fn version_2_reads_the_papers_optimisers_as_its_study_does_however_they_are_named() {
    let algorithms = |text: &str| {
        let source = parse(text, &[]).unwrap();
        let entries = source.manifest.algorithms.entries();
        json!(entries.iter().map(|entry| entry.2).collect::<Vec<_>>())
    };
    let study = algorithms(include_str!("../../experiments/paper-7x7.yaml"));
    for named in [
        "",
        "algorithms: [ga1, {ga2: }, {boa: {population: 80}}, pbil]",
        "algorithms: {a: ga1, b: {ga2: {}}, c: boa, d: pbil}",
    ] {
        assert_eq!(
            algorithms(&format!("version: 2\n{named}")),
            study,
            "{named}"
        );
    }
    // Finished cells keep their ids only while version 1 is written out as it always was.
    let plain = json!([{"boa": {"population": 80, "tournament_size": 2}}]);
    assert_eq!(algorithms("algorithms: [boa]"), plain);
    assert_eq!(
        algorithms("version: 2\nalgorithms: [{boa: {prior: 0, parents: all}}]"),
        plain
    );
}
