//! A command replaces only what it wrote and nobody has changed since.

use std::fs;

use crate::results::files;
use crate::support::Sandbox;

#[test]
fn evaluate_replaces_only_its_own_unchanged_files() {
    let sandbox = Sandbox::toy();
    let evaluate =
        |option, file| sandbox.run(&["evaluate", "toy.yaml", "--layout=all", option, file]);
    for (option, file) in [("--flows", "flows.parquet"), ("--lines", "lines.parquet")] {
        evaluate(option, "toy.yaml")
            .exits(2)
            .says("toy.yaml")
            .says("did not write");
        assert_eq!(sandbox.read("toy.yaml"), crate::results::TOY);
        evaluate(option, file).succeeds();
        evaluate(option, file).succeeds();
    }
    evaluate("--flows", "lines.parquet").exits(2);
    let mut changed = fs::read(sandbox.path("flows.parquet")).unwrap();
    changed[40] ^= 1;
    sandbox.write("flows.parquet", changed);
    evaluate("--flows", "flows.parquet").exits(2);
}

#[cfg(feature = "report")]
#[test]
fn a_report_keeps_edits_and_never_gives_way_to_an_empty_one() {
    let sandbox = Sandbox::toy();
    let report = || sandbox.run(&["report", "out", "--out", "report"]);
    sandbox.run_toy("out", &[]).succeeds();
    report().succeeds();
    let written = sandbox.read("report/report.md");
    sandbox.write("report/report.md", format!("{written}My notes"));
    report().succeeds().says("were edited").says("report.md");
    assert!(
        sandbox
            .read("report/kept-aside/1/report.md")
            .ends_with("My notes")
    );
    assert!(!report().succeeds().stderr.contains("edited"));

    let before = files(&sandbox.path("report"));
    fs::remove_dir_all(sandbox.path("out/cells")).unwrap();
    report().exits(1).says("no cell is finished");
    assert_eq!(files(&sandbox.path("report")), before);
    assert_eq!(sandbox.read("report/report.md"), written);
}

#[test]
fn a_manifest_of_the_same_name_is_told_whose_results_it_displaces() {
    let sandbox = Sandbox::toy();
    sandbox.write(
        "other.yaml",
        sandbox.read("toy.yaml").replace("20000", "9000"),
    );
    sandbox.run(&["run", "toy.yaml"]).succeeds();
    sandbox
        .run(&["plan", "other.yaml"])
        .succeeds()
        .prints("would set aside 6 finished cells of another manifest")
        .prints("toy.yaml");
    sandbox
        .run(&["run", "other.yaml"])
        .succeeds()
        .says("results of another manifest")
        .says("toy.yaml");
    sandbox
        .run(&["run", "toy.yaml"])
        .succeeds()
        .prints("nothing simulated");
    let edited = sandbox
        .run(&["run", "toy.yaml", "--set=seeds=[1]"])
        .succeeds();
    assert!(!edited.stderr.contains("another manifest"));
}

#[cfg(unix)]
#[test]
fn a_failed_write_says_so_and_leaves_nothing() {
    let sandbox = Sandbox::toy();
    sandbox.run_toy("out", &[]).succeeds();
    let before = files(&sandbox.path(""));
    let mut commands = vec![
        (0, "init new.yaml"),
        (8, "evaluate toy.yaml --layout all --flows flows.parquet"),
    ];
    commands.extend(
        cfg!(feature = "report")
            .then_some([
                (8, "report out --out report"),
                (0, "check out --pin pins.csv"),
            ])
            .into_iter()
            .flatten(),
    );
    for (blocks, command) in commands {
        sandbox
            .run_with_room_for(blocks, command)
            .exits(1)
            .says("cannot write it");
        assert_eq!(files(&sandbox.path("")), before, "{command}");
    }
}

/// Where locks do not reach other hosts, each run takes itself to be alone in the folder.
#[cfg(unix)]
#[test]
fn a_run_that_sees_no_locks_leaves_another_runs_files_alone() {
    use crate::results::{ENUMERATION, finish, wait_until};

    let sandbox = Sandbox::toy();
    let study = [
        &ENUMERATION[..],
        &["--set=networks.grid3.grid.size=4", "--jobs=1"],
    ]
    .concat();
    let first = sandbox.start_toy("out", &study);
    wait_until(|| files(&sandbox.path("out/.work/partial")).len() >= 3);
    fs::remove_dir_all(sandbox.path("out/.work/locks")).unwrap();
    sandbox.run_toy("out", &study).succeeds();
    finish(first).succeeds();
    sandbox.run(&["status", "out"]).succeeds().prints("1 done");
}
