//! `buslane check`.

use std::fs;

use crate::results::files;
use crate::support::{Ran, Sandbox, in_repository};

const SHORT: &str = "--set=stop.generations=0";
/// The paper's 7×7 study in shape alone.
const PAPER_SHAPE: [&str; 5] = [
    "--set=networks={grid7: {grid: {size: 7}}}",
    "--set=models={short: {time_step_s: 30, measure_from_min: 2, duration_min: 4, mode_choice: \
     {fitted_to: a count}}}",
    "--set=algorithms=[ga1, ga2, boa, pbil]",
    "--set=seeds=[1]",
    "--set=stop={simulations: 2}",
];

impl Sandbox {
    /// Checks `out` against `values.csv`.
    fn check(&self, more: &[&str]) -> Ran {
        self.run(&[&["check", "out", "--against=values.csv"], more].concat())
    }

    fn edit(&self, file: &str, from: &str, to: &str) {
        let contents = self.read(file);
        assert!(contents.contains(from), "no {from:?} in\n{contents}");
        self.write(file, contents.replace(from, to));
    }
}

fn pinned() -> Sandbox {
    let sandbox = Sandbox::toy();
    sandbox.run_toy("out", &[SHORT]).succeeds();
    sandbox
        .run(&["check", "out", "--pin=values.csv"])
        .succeeds()
        .says("pinned 28 values");
    sandbox.check(&[]).succeeds().prints("28 within tolerance");
    sandbox
}

#[test]
fn a_changed_model_constant_fails_until_its_tolerance_allows_it() {
    let sandbox = pinned();
    sandbox
        .run_toy(
            "out",
            &[SHORT, "--set=models.short.mode_choice.bus_constant=51.01"],
        )
        .succeeds();
    sandbox
        .check(&[])
        .exits(1)
        .prints("none, total_hours: a new deviation");
    sandbox.edit("values.csv", "0.000001,relative", "0.2,relative");
    sandbox.check(&[]).succeeds();
    sandbox
        .run(&["check", "out", "--pin=values.csv"])
        .succeeds();
    assert!(
        sandbox
            .csv("values.csv")
            .iter()
            .all(|row| row["tolerance"] == "0.2")
    );
}

#[test]
fn a_missing_cell_fails_however_loose_the_tolerance() {
    let sandbox = pinned();
    sandbox.edit("values.csv", "0.000001,relative", "1000,absolute");
    fs::remove_file(&files(&sandbox.path("out/cells"))[0]).unwrap();
    sandbox
        .check(&[])
        .exits(1)
        .prints("28 within tolerance")
        .says("results for 5 of its 6 cells");
    sandbox
        .check(&["--update-record"])
        .exits(1)
        .says("only a whole study");
    sandbox
        .run(&["check", "out", "--pin=other.csv"])
        .exits(1)
        .says("only a whole study");
}

#[test]
fn a_value_that_the_results_lack_fails() {
    let sandbox = pinned();
    sandbox
        .run_toy("out", &[SHORT, "--set=exclude=[{algorithm: boa}]"])
        .succeeds();
    sandbox
        .check(&["--update-record"])
        .exits(1)
        .prints("6 missing");
}

#[test]
fn values_as_a_spreadsheet_saves_them_pass_and_bad_ones_are_named() {
    let sandbox = pinned();
    let clean = sandbox.read("values.csv");
    let saved = clean
        .replace(',', ";")
        .replace('.', ",")
        .replace('\n', "\r\n");
    sandbox.write("values.csv", format!("\u{feff}{saved}"));
    sandbox.check(&[]).succeeds().prints("28 within tolerance");
    let (header, first) = (clean.lines().next().unwrap(), clean.lines().nth(1).unwrap());
    for (contents, message) in [
        (format!("{header}\n"), "no values"),
        (format!("{clean}{first}\n"), "values.csv:30"),
        (
            clean.replacen("relative", "percent", 1),
            "values.csv:2, column tolerance_kind",
        ),
        (
            clean.replacen("0.000001", "-1", 1),
            "values.csv:2, column tolerance",
        ),
    ] {
        sandbox.write("values.csv", contents);
        sandbox.check(&[]).exits(2).says(message);
    }
    sandbox.write("values.csv", clean);
    sandbox
        .check(&["--record=absent.csv"])
        .exits(2)
        .says("absent.csv");
    sandbox.write(
        "values.record.csv",
        "table,row,column,pinned,fitted,reason\n9,a,b,1,,why\n",
    );
    sandbox.check(&[]).exits(2).says("values.record.csv:2");
}

fn published_values() -> String {
    fs::read_to_string(in_repository("data/published.csv")).unwrap()
}

#[test]
fn a_deviation_from_the_paper_passes_only_with_its_reason_and_pinned_value() {
    let sandbox = Sandbox::toy();
    sandbox.run_toy("out", &PAPER_SHAPE).succeeds();
    let published = published_values();
    sandbox.write("values.csv", &published);
    sandbox
        .check(&[])
        .exits(1)
        .prints("Of 158 published values")
        .prints("of 130 values")
        .prints("80 missing");
    sandbox
        .run(&["check", "out", "--pin=values.csv"])
        .exits(2)
        .says("would overwrite published");

    let on_7x7: Vec<&str> = published
        .lines()
        .filter(|line| !line.starts_with("1,"))
        .collect();
    sandbox.write("values.csv", on_7x7.join("\n"));
    sandbox.edit(
        "values.csv",
        "none,total_hours,1919,h,0.05",
        "none,total_hours,1919,h,1",
    );
    sandbox.check(&[]).exits(1).prints("a new deviation");
    sandbox
        .check(&["--update-record"])
        .exits(1)
        .prints("a deviation with no reason");
    sandbox.edit(
        "values.record.csv",
        "deviates,,",
        "deviates,,\"Four minutes, not sixty\"",
    );
    sandbox.edit(
        "values.record.csv",
        "does not hold,,",
        "does not hold,,One seed",
    );
    sandbox
        .check(&[])
        .succeeds()
        .prints("0 fitted")
        .prints("Of 9 claims")
        .prints("One seed")
        .prints("That does not mean that the results agree");

    let record = sandbox.read("values.record.csv");
    let total = record
        .lines()
        .find(|line| line.starts_with("2,none,total_hours"))
        .unwrap();
    sandbox.edit(
        "values.record.csv",
        total,
        &total.replace("tolerance,,", "tolerance,yes,"),
    );
    let claim = record
        .lines()
        .find(|line| line.starts_with("claim,10,"))
        .unwrap();
    sandbox.edit("values.record.csv", claim, &format!("{claim}yes"));
    sandbox
        .run(&["report", "out", "--against=values.csv"])
        .succeeds()
        .prints("1 fitted");
    assert!(
        sandbox
            .read("reports/toy/index.html")
            .contains("Four minutes, not sixty")
    );

    let changed = [
        &PAPER_SHAPE[..],
        &["--set=models.short.mode_choice.bus_constant=54.11"],
    ]
    .concat();
    sandbox.run_toy("out", &changed).succeeds();
    sandbox
        .check(&[])
        .exits(1)
        .prints("drifted from the recorded");
    sandbox
        .check(&["--update-record"])
        .succeeds()
        .prints("1 fitted")
        .prints("of 8 claims")
        .prints("Four minutes");
}

#[test]
fn two_scenarios_of_the_papers_shape_need_a_choice() {
    let sandbox = Sandbox::toy();
    let second = "--set=demands.light={uniform: {trips_per_hour: 100}}";
    sandbox
        .run_toy("out", &[&PAPER_SHAPE[..], &[second]].concat())
        .succeeds();
    sandbox.write("values.csv", published_values());
    sandbox
        .check(&[])
        .exits(2)
        .says("toy/grid7/light/short")
        .says("--scenario");
    sandbox
        .check(&["--scenario=lihgt"])
        .exits(2)
        .says("no scenario has the name `lihgt`");
    sandbox
        .check(&["--scenario=light"])
        .exits(1)
        .prints("80 missing");
}

#[test]
fn report_and_check_open_a_folder_of_format_1() {
    let [folder, pins] = ["format-1", "format-1.pins.csv"].map(|name| {
        in_repository("tests/fixtures")
            .join(name)
            .display()
            .to_string()
    });
    let sandbox = Sandbox::new();
    sandbox
        .run(&["check", &folder, "--against", &pins])
        .succeeds()
        .prints("22 within tolerance");
    sandbox
        .run(&["report", &folder])
        .succeeds()
        .prints("Table 1.")
        .prints("fresh draws");
    assert_eq!(
        sandbox.csv("reports/village/table-4-algorithms.csv").len(),
        2
    );
}
