//! An edit simulates only what the folder has not seen, and gives the tables of a fresh run.

use std::collections::HashSet;
use std::fs;

use crate::results::{NUDGES, files, text};
use crate::support::Sandbox;

/// Each draw and layout that a folder of one scenario has results for.
fn seen(sandbox: &Sandbox, out: &str) -> HashSet<(String, String)> {
    let tables = ["evaluations", "baselines", "simulations"]
        .map(|table| sandbox.table(&format!("{out}/{table}")));
    let key = |row: &serde_json::Value| {
        (
            row["draw"].as_str().unwrap_or("stated demand").to_owned(),
            text(row, "layout").to_owned(),
        )
    };
    tables.iter().flatten().map(key).collect()
}

#[test]
fn each_edit_simulates_just_the_layouts_that_are_new() {
    let sandbox = Sandbox::toy();
    let mut known = HashSet::new();
    for (step, (edit, adds)) in [
        ("stop={simulations: 30}", true),
        ("stop={simulations: 31}", true),
        ("models.short.mode_choice.fitted_to=a count", false),
        ("name=another", false),
        ("seeds=[1, 2, 3]", true),
        // Only superseded cells hold these by now.
        ("stop={simulations: 31}", false),
        ("algorithms={renamed: {ga1: {population: 12}}}", false),
    ]
    .into_iter()
    .enumerate()
    {
        let (edit, name) = (format!("--set={edit}"), format!("--set=name=step {step}"));
        let edits = ["--set=stop={simulations: 30}", &name, &edit];
        let fresh = format!("fresh {step}");
        let from_nothing = sandbox.run_toy(&fresh, &edits).succeeds().simulations();
        let asked = seen(&sandbox, &fresh);
        assert_eq!(from_nothing, asked.len(), "{edit}");
        let new = asked.difference(&known).count();
        assert_eq!(new > 0, adds, "{edit}");
        assert_eq!(
            sandbox.run_toy("out", &edits).succeeds().simulations(),
            new,
            "{edit}"
        );
        sandbox.assert_same_results("out", &fresh);
        known.extend(asked);
    }
}

#[test]
fn names_and_line_endings_simulate_nothing_but_numbers_do() {
    let sandbox = Sandbox::new();
    sandbox.copy_village(".");
    let run = |out: &str| {
        sandbox
            .run(&["run", "experiment.yaml", "--out", out])
            .succeeds()
    };
    run("out");
    for (step, (file, old, new, matters)) in [
        ("candidate.csv", "Main Street", "High Street", false),
        ("node.csv", "\n", "\r\n", false),
        ("trips.csv", "\n", "\r\n", false),
        ("link.csv", "900", "901", true),
    ]
    .into_iter()
    .enumerate()
    {
        let details = || files(&sandbox.path("out/.work/details")).len();
        let before = details();
        sandbox.write(file, sandbox.read(file).replace(old, new));
        let fresh = format!("fresh {step}");
        let from_nothing = run(&fresh).simulations();
        assert_eq!(
            run("out").says("superseded").simulations(),
            if matters { from_nothing } else { 0 },
            "{file}"
        );
        assert_eq!(details() > before, matters, "{file}");
        sandbox.assert_same_results("out", &fresh);
    }
}

#[test]
fn a_robust_study_reuses_the_draws_that_it_shares() {
    let sandbox = Sandbox::toy();
    let run = |out, robust: &str| {
        let robust = format!("--set=robust={{fresh_draws: 2, {robust}}}");
        sandbox
            .run_toy(
                out,
                &[
                    "--set=algorithms=[ga1]",
                    "--set=stop={simulations: 12}",
                    &robust,
                ],
            )
            .succeeds()
            .simulations()
    };
    run("out", "draws: 2");
    // Other spreads make other draws of the same names, and share only those that measure the noise.
    for (fresh, edit, shared) in [
        ("more", "draws: 3", 2 * 12),
        ("wider", "draws: 2, level_spread: 0.3", 0),
    ] {
        let saved = run(fresh, edit) - run("out", edit);
        assert!(
            saved >= shared && (shared > 0 || saved <= 2 * NUDGES),
            "{edit}: {saved}"
        );
        sandbox.assert_same_results("out", fresh);
    }
}

#[test]
fn results_that_do_not_match_their_hash_are_simulated_again() {
    let sandbox = Sandbox::toy();
    sandbox.run_toy("out", &[]).succeeds();
    for folder in ["evaluations", "baselines", "simulations", ".work/details"] {
        for file in files(&sandbox.path("out").join(folder)) {
            let mut bytes = fs::read(&file).unwrap();
            bytes[40] ^= 1;
            fs::write(file, bytes).unwrap();
        }
    }
    let simulations = |out| {
        sandbox
            .run_toy(out, &["--set=name=another"])
            .succeeds()
            .simulations()
    };
    assert_eq!(simulations("out"), simulations("fresh"));
    sandbox.assert_same_results("out", "fresh");
}
