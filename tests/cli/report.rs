//! `buslane report`.

use std::collections::BTreeMap;
use std::fs::{self, File};

use parquet::file::metadata::KeyValue;
use parquet::file::writer::SerializedFileWriter;
use serde_json::Value;
use walkdir::WalkDir;

use crate::results::{ENUMERATION, files, number, schema, text};
use crate::support::{Ran, Sandbox};

type Record = BTreeMap<String, String>;

impl Sandbox {
    /// Reports on `out` into `report`.
    pub(crate) fn report(&self) -> Ran {
        self.run(&["report", "out", "--out", "report"])
    }

    pub(crate) fn csv(&self, file: &str) -> Vec<Record> {
        let mut reader = csv::Reader::from_path(self.path(file)).unwrap();
        reader.deserialize().map(Result::unwrap).collect()
    }

    /// Every file under a folder, by its path from there.
    fn tree(&self, folder: &str) -> BTreeMap<String, String> {
        let root = self.path(folder);
        let entries = WalkDir::new(&root)
            .into_iter()
            .map(|entry| entry.unwrap().into_path());
        let named = entries.filter(|path| path.is_file()).map(|path| {
            let name = path.strip_prefix(&root).unwrap().display().to_string();
            (name, fs::read_to_string(path).unwrap())
        });
        named.collect()
    }
}

#[track_caller]
pub(crate) fn assert_near(record: &Record, column: &str, expected: f64) {
    let found: f64 = record[column].parse().unwrap();
    assert!(
        (found - expected).abs() <= 1e-8 * expected.abs() + 1e-12,
        "{column}: {found} is not {expected}"
    );
}

fn having<'a>(rows: &'a [Value], column: &str, value: &str) -> Vec<&'a Value> {
    rows.iter().filter(|row| row[column] == value).collect()
}

fn mean(rows: &[&Value], column: &str) -> f64 {
    rows.iter().map(|row| number(row, column)).sum::<f64>() / rows.len() as f64
}

fn least<'a>(rows: impl IntoIterator<Item = &'a Value>) -> &'a Value {
    let by_objective =
        |a: &&Value, b: &&Value| number(a, "objective").total_cmp(&number(b, "objective"));
    rows.into_iter().min_by(by_objective).unwrap()
}

/// The village with counted trips, where lanes pay, as the study `village/experiment.yaml`.
fn village() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy_village("village");
    sandbox
}

fn run_village(sandbox: &Sandbox, more: &[&str]) {
    let run = [
        "run",
        "village/experiment.yaml",
        "--out=out",
        "--set=demands={counted: {matrix: {file: trips.csv}}}",
    ];
    sandbox.run(&[&run[..], more].concat()).succeeds();
}

#[test]
fn the_tables_hold_what_the_parquet_files_do() {
    let sandbox = Sandbox::toy();
    sandbox
        .run_toy("out", &["--set=seeds=[1,2,3]", "--set=stop.generations=1"])
        .succeeds();
    let ran = sandbox
        .run(&["report", "out"])
        .succeeds()
        .says("reports/toy/index.html");
    [
        "Table 2.",
        "Table 4.",
        "Table 5.",
        "Table 6.",
        "Synthetic demand",
        "too few seeds",
    ]
    .into_iter()
    .fold(ran, Ran::prints);
    let table = |name: &str| sandbox.csv(&format!("reports/toy/table-{name}.csv"));
    let (baselines, solutions) = (
        sandbox.table("out/baselines"),
        sandbox.table("out/solutions"),
    );
    for (row, name) in table("2-baselines").iter().zip(["none", "all"]) {
        let baseline = having(&baselines, "baseline", name);
        assert_near(row, "car_hours", mean(&baseline, "car_hours"));
        assert_near(
            row,
            "bus_share_percent",
            100.0 * mean(&baseline, "bus_share"),
        );
    }
    let (results, effort) = (table("4-algorithms"), table("6-exploration"));
    for (at, name) in ["ga1", "boa", "pbil"].into_iter().enumerate() {
        let runs = having(&solutions, "algorithm", name);
        assert_near(
            &results[at],
            "objective_min",
            number(least(runs.clone()), "objective"),
        );
        assert_near(&results[at], "total_hours_mean", mean(&runs, "total_hours"));
        assert_near(
            &effort[at],
            "unique_evaluations_mean",
            mean(&runs, "unique_evaluations"),
        );
        let differing = |a: usize, b: usize| {
            let (a, b) = (
                text(runs[a], "layout").chars(),
                text(runs[b], "layout").chars(),
            );
            a.zip(b).filter(|(a, b)| a != b).count() as f64
        };
        assert_near(
            &results[at],
            "mean_hamming",
            (differing(0, 1) + differing(0, 2) + differing(1, 2)) / 3.0,
        );
    }
    assert_eq!(
        table("5-best-layouts")[1]["layout"],
        text(least(&solutions), "layout")
    );
    assert!(table("3-parameters")[0]["parameters"].contains("population: 12"));
}

#[test]
fn a_report_is_the_same_wherever_and_however_its_study_ran() {
    let trees = [("--jobs=1", "a [1]*"), ("--jobs=2", "b")].map(|(jobs, out)| {
        let sandbox = Sandbox::toy();
        sandbox
            .run_toy(out, &[jobs, "--set=stop.generations=1"])
            .succeeds();
        let folder = sandbox.path(out).display().to_string();
        sandbox.run(&["report", &folder, "--out=report"]).succeeds();
        sandbox.tree("report")
    });
    assert!(trees[0] == trees[1]);
    let page = &trees[0]["index.html"];
    assert!(page.matches("<script").count() == 1 && !page.contains(" src="));
    let links = page
        .split("href=\"")
        .skip(1)
        .map(|rest| rest.split('"').next().unwrap());
    let linked: Vec<&str> = links.filter(|link| !link.starts_with('#')).collect();
    assert!(linked.len() > 20 && linked.iter().all(|file| trees[0].contains_key(*file)));
}

#[test]
fn a_planner_gets_each_lanes_worth_the_seeds_agreement_and_geojson() {
    let sandbox = village();
    sandbox.write(
        "village/config.csv",
        "long_length,speed,attribution\nmeter,kph,© The parish\n",
    );
    run_village(
        &sandbox,
        &[
            "--set=algorithms=[random]",
            "--set=seeds={to: 6}",
            "--set=stop={simulations: 3}",
        ],
    );
    let ran = sandbox
        .report()
        .succeeds()
        .prints("50.0 trips an hour (2.7% of the demand) have no path");
    assert!(!ran.stdout.contains("Synthetic"));
    assert!(
        sandbox
            .read("report/chosen-lanes.svg")
            .contains("© The parish")
    );
    let solutions = sandbox.table("out/solutions");
    let (best, worth) = (least(&solutions), sandbox.table("out/worth"));
    let map: Value = serde_json::from_str(&sandbox.read("report/lanes.geojson")).unwrap();
    assert_eq!(map["attribution"], "© The parish");
    assert_eq!(
        map["features"][0]["geometry"]["coordinates"],
        serde_json::json!([[[0.0, 0.0], [600.0, 0.0]]])
    );
    let has = |run: &Value, position: usize| text(run, "layout").as_bytes()[position] == b'1';
    for position in 0..3 {
        assert_eq!(
            map["features"][position]["properties"]["chosen"],
            has(best, position)
        );
    }
    let lanes = sandbox.csv("report/chosen-lanes.csv");
    assert_eq!(lanes.len(), text(best, "layout").matches('1').count());
    for lane in &lanes {
        let position = lane["lane"].parse::<usize>().unwrap() - 1;
        let rows = having(&worth, "cell_id", text(best, "cell_id"));
        let row = rows.iter().find(|row| row["position"] == position).unwrap();
        assert_near(lane, "worth_hours", number(row, "hours_lost"));
        let agreeing = solutions.iter().filter(|run| has(run, position)).count();
        assert_near(
            lane,
            "seeds_agreeing_percent",
            agreeing as f64 * 100.0 / 6.0,
        );
    }
}

#[test]
fn a_robust_study_shows_its_winner_on_fresh_draws() {
    let sandbox = village();
    run_village(&sandbox, &["--set=robust={draws: 2, fresh_draws: 5}"]);
    sandbox.report().succeeds().prints("On 5 fresh draws");
    let (draws, scores) = (
        sandbox.table("out/validation"),
        sandbox.csv("report/fresh-draws.csv"),
    );
    let fresh = |subject| mean(&having(&draws, "subject", subject), "objective");
    for (score, subject) in scores.iter().zip(["none", "all", "solution"]) {
        assert_near(score, "fresh_mean", fresh(subject));
    }
    assert_near(&scores[2], "fresh_saved", fresh("none") - fresh("solution"));
}

#[test]
fn an_unfinished_study_says_so() {
    let sandbox = Sandbox::toy();
    sandbox
        .run_toy("out", &["--set=stop.generations=0"])
        .succeeds();
    fs::remove_file(&files(&sandbox.path("out/cells"))[0]).unwrap();
    let cut = &files(&sandbox.path("out/evaluations"))[1];
    fs::write(cut, "PAR1").unwrap();
    let sentence = "is unfinished: it has results for 4 of its 6 cells";
    sandbox
        .report()
        .succeeds()
        .prints(sentence)
        .says(cut.file_name().unwrap().to_str().unwrap());
    assert!(sandbox.read("report/index.html").contains(sentence));
    assert_eq!(sandbox.csv("report/figure-4-ranked-runs.csv").len(), 4);
    fs::remove_dir_all(sandbox.path("out/cells")).unwrap();
    fs::remove_dir_all(sandbox.path("report")).unwrap();
    sandbox
        .report()
        .succeeds()
        .prints("results for 0 of its 6 cells");
    assert!(!sandbox.path("report/table-2-baselines.csv").exists());
}

#[test]
fn nothing_stale_reaches_a_report_and_the_users_files_stay() {
    let sandbox = Sandbox::toy();
    sandbox.run_toy("out", &ENUMERATION).succeeds();
    sandbox.report().succeeds().prints("Table 1.");
    let edit = [
        "--set=stop.generations=0",
        "--set=demands.busy.uniform.trips_per_hour=9000",
    ];
    sandbox.run_toy("out", &edit).succeeds();
    sandbox.run_toy("fresh", &edit).succeeds();
    // Even the old cell's own files, put back by hand, belong to no cell of the plan.
    for file in WalkDir::new(sandbox.path("out/superseded"))
        .into_iter()
        .flatten()
    {
        let table = file
            .path()
            .parent()
            .unwrap()
            .file_name()
            .unwrap()
            .to_str()
            .unwrap();
        if ["cells", "solutions", "evaluations"].contains(&table) {
            sandbox.write(
                &format!("out/{table}/{}", file.file_name().display()),
                fs::read(file.path()).unwrap(),
            );
        }
    }
    assert_eq!(files(&sandbox.path("out/cells")).len(), 7);
    sandbox.write("report/notes.md", "mine");
    sandbox.report().succeeds();
    sandbox
        .run(&["report", "fresh", "--out=expected"])
        .succeeds();
    sandbox.write("expected/notes.md", "mine");
    assert!(sandbox.tree("report") == sandbox.tree("expected"));
}

#[test]
fn names_stay_text_in_every_file_and_in_the_terminal() {
    const NAME: &str = r"=<script>$(x)|\def ../é%";
    let sandbox = village();
    let quoted = format!("'{NAME}'");
    sandbox.write(
        "village/candidate.csv",
        format!("candidate_id,street,links\n@1,{NAME}\u{1b}[2J,a\n2,{NAME},c d\n"),
    );
    sandbox.write(
        "village/config.csv",
        format!("long_length,speed,attribution\nmeter,kph,{NAME}\n"),
    );
    let short =
        format!("{{measure_from_min: 4, duration_min: 12, mode_choice: {{fitted_to: {quoted}}}}}");
    run_village(
        &sandbox,
        &[
            &format!("--set=name={quoted}"),
            &format!("--set=algorithms={{{quoted}: boa, plain: random}}"),
            &format!(
                "--set=models={{{quoted}: {short}, '{}': {short}}}",
                NAME.to_uppercase()
            ),
            "--set=seeds=[1,2]",
            "--set=stop={simulations: 4}",
        ],
    );
    sandbox.run(&["report", "out"]).exits(2).says("--out");
    assert!(
        !sandbox
            .report()
            .succeeds()
            .prints(NAME)
            .stdout
            .contains('\u{1b}')
    );
    let tree = sandbox.tree("report");
    assert_eq!(
        tree.keys()
            .filter(|name| name.ends_with("/chosen-lanes.svg"))
            .count(),
        2
    );
    for (name, contents) in &tree {
        assert!(
            name.chars()
                .all(|c| c.is_ascii_lowercase() || c.is_ascii_digit() || "-./".contains(c)),
            "{name}"
        );
        assert!(!contents.contains('\u{1b}'), "{name}");
        match name.rsplit('.').next().unwrap() {
            // The page's own script is the only one.
            "html" => assert_eq!(contents.matches("<script>").count(), 1),
            "svg" | "md" => assert!(!contents.contains("<script>"), "{name}"),
            "tex" => assert!(
                !contents.contains(r"\def") && !contents.replace(r"\$", "").contains("$("),
                "{name}"
            ),
            "csv" => {
                let fields = sandbox.csv(&format!("report/{name}")).into_iter().flatten();
                assert!(
                    fields
                        .flat_map(|(key, value)| [key, value])
                        .all(|field| !field.starts_with(['=', '@'])),
                    "{name}"
                );
            }
            _ => {}
        }
    }
    assert!(tree["index.html"].contains(r"=&lt;script&gt;$(x)|\def ../é%"));
    sandbox.run(&["check", "out", "--pin=pins.csv"]).succeeds();
    sandbox
        .run(&["check", "out", "--against=pins.csv"])
        .succeeds();
}

#[test]
fn several_studies_make_one_report_even_with_no_candidates() {
    let sandbox = Sandbox::toy();
    sandbox
        .run_toy("out", &["--set=stop.generations=0"])
        .succeeds();
    sandbox
        .run_toy(
            "bare",
            &[
                "--set=name=bare",
                "--set=networks.grid3.grid.lanes=1",
                ENUMERATION[0],
                ENUMERATION[1],
            ],
        )
        .succeeds();
    sandbox
        .run(&["report", "out", "bare"])
        .exits(2)
        .says("--out");
    sandbox
        .run(&["report", "out", "out", "--out=both"])
        .exits(2)
        .says("named `toy`");
    sandbox
        .run(&["report", "out", "bare", "--out=both"])
        .succeeds()
        .prints("no candidates");
    let names: Vec<String> = sandbox
        .csv("both/scenarios.csv")
        .iter()
        .map(|row| row["scenario"].clone())
        .collect();
    assert_eq!(names, ["toy", "bare"]);
    assert!(sandbox.path("both/scenario-bare/network.svg").exists());
}

#[test]
fn a_newer_format_in_any_table_is_refused_by_name() {
    let sandbox = village();
    run_village(&sandbox, &[]);
    for table in ["plan", "cells", "evaluations", "baselines", "links"] {
        let path = &files(&sandbox.path(&format!("out/{table}")))[0];
        let (original, schema) = (fs::read(path).unwrap(), schema(path));
        let mut writer =
            SerializedFileWriter::new(File::create(path).unwrap(), schema, Default::default())
                .unwrap();
        writer.append_key_value_metadata(KeyValue::new("buslane.format".into(), "2".to_owned()));
        writer.close().unwrap();
        sandbox
            .report()
            .exits(2)
            .says("format version 2")
            .says(table);
        sandbox
            .run(&["check", "out", "--pin=pins.csv"])
            .exits(2)
            .says("format version 2");
        fs::write(path, original).unwrap();
    }
    assert!(!sandbox.path("report").exists());
    sandbox
        .run(&["report", "village"])
        .exits(2)
        .says("not a results folder");
}
