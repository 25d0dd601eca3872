//! Kills, full disks, shards and rival runs all end in the tables of an undisturbed run.
#![cfg(unix)]

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::path::Path;
use std::process::{Child, Command};

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

use crate::results::{ENUMERATION, NUDGES, files, finish, schema, table_files, wait_until};
use crate::support::Sandbox;

/// The bytes of one result in a journal.
const RECORD: u64 = 120;

/// Twelve candidates, so that cells take a while.
const LARGER: &str = "--set=networks.grid3.grid.size=4";

fn logged(results: &Path) -> u64 {
    let journals = files(&results.join(".work/journals"));
    let logs = journals.iter().flat_map(|journal| files(journal));
    logs.map(|log| fs::metadata(log).map_or(0, |log| log.len()) / RECORD)
        .sum()
}

fn assert_every_file_opens(results: &Path) {
    for file in table_files(results) {
        assert_eq!(file.extension().unwrap(), "parquet");
        schema(&file);
    }
}

/// The first cell's id, from `plan`.
pub(crate) fn first_cell(sandbox: &Sandbox, more: &[&str]) -> String {
    let plan = sandbox
        .run(&[&["plan", "toy.yaml"], more].concat())
        .succeeds()
        .stdout;
    plan.lines()
        .nth(1)
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .to_owned()
}

/// Holds a cell as another run would, until the file is dropped.
pub(crate) fn claim(sandbox: &Sandbox, out: &str, cell: &str) -> File {
    let file = File::open(sandbox.write(&format!("{out}/.work/locks/{cell}"), "")).unwrap();
    file.lock().unwrap();
    file
}

fn send(signal: &str, child: &Child) {
    let command = format!("kill -{signal} {}", child.id());
    assert!(
        Command::new("sh")
            .args(["-c", &command])
            .status()
            .unwrap()
            .success()
    );
}

#[test]
fn twenty_kills_at_random_moments_change_nothing() {
    let sandbox = Sandbox::toy();
    let start = std::time::Instant::now();
    sandbox.run_toy("calm", &[LARGER]).succeeds();
    let (mut span, mut random) = (start.elapsed() / 2, Pcg64::new(6, 1));
    let mut kills = 0;
    // A study that ends between kills is checked and begun again, so all twenty hit a live run.
    while kills < 20 {
        let mut child = sandbox.start_toy("out", &[LARGER]);
        std::thread::sleep(span.mul_f64(f64::from(random.next_u32()) / f64::from(u32::MAX)));
        child.kill().unwrap();
        let status = child.wait().unwrap();
        assert_every_file_opens(&sandbox.path("out"));
        if status.signal().is_some() {
            kills += 1;
        } else {
            assert!(status.success());
            sandbox.assert_same_results("out", "calm");
            fs::remove_dir_all(sandbox.path("out")).unwrap();
            span = span.mul_f64(0.8);
        }
    }
    sandbox.run_toy("out", &[LARGER]).succeeds();
    sandbox.assert_same_results("out", "calm");
    assert!(files(&sandbox.path("out/.work/partial")).is_empty());
}

#[test]
fn a_stopped_cell_resumes_without_repeating_a_logged_simulation() {
    let sandbox = Sandbox::toy();
    let (more, out) = ([&ENUMERATION[..], &[LARGER]].concat(), sandbox.path("out"));
    for (signal, status) in [("INT", Some(130)), ("TERM", Some(143)), ("KILL", None)] {
        let (before, child) = (logged(&out), sandbox.start_toy("out", &more));
        wait_until(|| logged(&out) > before + 20);
        send(signal, &child);
        let ran = finish(child);
        assert_eq!(ran.status, status, "{ran:?}");
        if status.is_some() {
            ran.says("the same command goes on from here");
            assert!(files(&out.join(".work/partial")).is_empty());
        }
        sandbox
            .run(&["status", "out"])
            .succeeds()
            .prints("0 failed, 1 missing");
    }
    let left = 4096 - logged(&out) as usize + NUDGES;
    let simulations = sandbox.run_toy("out", &more).succeeds().simulations();
    // The two baselines were simulated apart from the cell, and may or may not be in its log.
    assert!(simulations.abs_diff(left) <= 2, "{simulations} for {left}");
    assert_eq!(logged(&out), 0);
}

#[test]
fn a_full_disk_fails_cleanly_and_the_next_run_completes() {
    let sandbox = Sandbox::toy();
    sandbox.run_toy("calm", &[]).succeeds();
    for blocks in [0, 2, 8, 16, 24] {
        let ran = sandbox.run_with_room_for(blocks, "run toy.yaml --out out");
        ran.exits(1).says("check the free disk space");
        assert_every_file_opens(&sandbox.path("out"));
    }
    sandbox.run_toy("out", &[]).succeeds();
    sandbox.assert_same_results("out", "calm");
}

#[test]
fn one_failing_cell_does_not_stop_the_others() {
    let sandbox = Sandbox::toy();
    let obstacle = sandbox.write(
        &format!("out/.work/journals/{}", first_cell(&sandbox, &[])),
        "",
    );
    let ran = sandbox.run_toy("out", &[]).exits(1);
    ran.prints("5 cells run, 1 failed")
        .says("failed: ga1, seed 1");
    let status = sandbox.run(&["status", "out"]).exits(1);
    status
        .prints("cannot write it")
        .prints("5 done, 1 failed, 0 missing");
    fs::remove_file(obstacle).unwrap();
    sandbox.run_toy("out", &[]).succeeds().prints("1 cell run");
    sandbox.run(&["status", "out"]).succeeds();
}

#[test]
fn two_runs_started_at_once_share_a_folder() {
    let sandbox = Sandbox::toy();
    sandbox.run_toy("calm", &[]).succeeds();
    for child in [sandbox.start_toy("out", &[]), sandbox.start_toy("out", &[])] {
        finish(child).succeeds();
        sandbox.assert_same_results("out", "calm");
    }
}

#[test]
fn a_run_waits_for_a_claimed_cell_and_keeps_other_plans_out() {
    let sandbox = Sandbox::toy();
    let held = claim(&sandbox, "out", &first_cell(&sandbox, &[]));
    let mut child = sandbox.start_toy("out", &[]);
    let mut messages = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(messages.any(|line| line.unwrap().contains("waiting for")));
    sandbox.run(&["status", "out"]).succeeds().prints("5 done");
    sandbox
        .run_toy("out", &["--set=seeds=[9]"])
        .exits(2)
        .says("a different manifest");
    drop(held);
    finish(child).succeeds().prints("6 cells run");
}

#[test]
fn shards_together_give_the_whole_study() {
    let sandbox = Sandbox::toy();
    let more = [
        "--set=algorithms=[ga1, exhaustive, pbil]",
        "--set=stop.generations=1",
    ];
    sandbox.run_toy("whole", &more).succeeds();
    let start = |shard| sandbox.start_toy("out", &[&more[..], &["--shard", shard]].concat());
    for child in ["0/4", "1/4", "2/4", "3/4"].map(start) {
        finish(child).succeeds();
    }
    sandbox.assert_same_results("out", "whole");
}

#[test]
fn any_one_shard_leaves_the_baselines_that_a_report_needs() {
    let sandbox = Sandbox::toy();
    sandbox
        .run_toy("out", &["--shard=5/6"])
        .succeeds()
        .prints("1 cell run");
    assert_eq!(sandbox.table("out/baselines").len(), 2);
}

#[test]
fn an_enumeration_splits_across_shards_and_the_last_one_assembles_it() {
    let sandbox = Sandbox::toy();
    sandbox.run_toy("whole", &ENUMERATION).succeeds();
    let shard = |shard| {
        sandbox
            .run_toy("out", &[&ENUMERATION[..], &["--shard", shard]].concat())
            .succeeds()
    };
    assert_eq!(
        shard("2/4")
            .prints("1 waiting for other shards")
            .simulations(),
        64
    );
    assert_eq!(shard("2/4").simulations(), 0);
    // The number of shards may change on the way.
    assert_eq!(shard("1/2").simulations(), 128);
    assert!(shard("0/4").prints("1 cell run").simulations() <= 64 + 2 + NUDGES);
    sandbox.assert_same_results("out", "whole");
}
