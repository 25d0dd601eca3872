//! `submit`: its scripts through a shell, and on request through a real Slurm.
#![cfg(unix)]

use std::process::Command;

use crate::results::files;
use crate::support::{Ran, Sandbox};

const AWKWARD: &str = r#"=é 100%a "$(touch pwned)" `touch pwned` <script>'"#;

fn name_setting() -> String {
    format!("--set=name={}", serde_json::Value::from(AWKWARD))
}

fn execute(sandbox: &Sandbox, program: &str, args: &[&str]) -> Ran {
    let mut command = Command::new(program);
    command.args(args).current_dir(sandbox.path(""));
    command.output().unwrap().into()
}

#[test]
fn a_dry_run_writes_nothing_and_its_script_keeps_names_as_text() {
    let (sandbox, name) = (Sandbox::toy(), name_setting());
    let dry_run = || {
        let options = [
            "--tasks=3",
            "--time=5",
            "--max-running=2",
            "--dry-run",
            "--",
            "--qos=long",
        ];
        sandbox
            .run(&[&["submit", "toy.yaml", &name], &options[..]].concat())
            .succeeds()
    };
    let printed = dry_run()
        .prints("--array=0-2%2")
        .prints("--time=5")
        .prints("--qos=long");
    let printed = printed.prints("--dependency=afterany:").stdout;
    assert_eq!(files(&sandbox.path("")).len(), 1);
    let task = |index: usize| {
        let script = format!(
            "SLURM_ARRAY_TASK_ID={index}\n{}",
            printed.lines().nth(2).unwrap()
        );
        execute(&sandbox, "sh", &["-c", &script])
    };
    task(1).succeeds().prints("2 cells run");
    dry_run().prints("--array=0,2%2");
    let solutions = sandbox.table(&format!("data/results/{AWKWARD}/solutions"));
    assert_eq!(solutions[0]["experiment"], AWKWARD);
    assert!(!sandbox.path("pwned").exists());
    sandbox.write("toy.yaml", sandbox.read("toy.yaml").replace("20000", "100"));
    task(0)
        .exits(2)
        .says("changed after this job was submitted");
}

#[test]
fn what_cannot_go_into_a_job_is_refused() {
    let sandbox = Sandbox::toy();
    let submit = |more: &[&str]| {
        sandbox
            .run(&[&["submit", "toy.yaml"], more].concat())
            .exits(2)
    };
    submit(&["--out", "two\nlines"]).says("cannot go into a job script");
    submit(&["--out", "back\\slash"]).says("backslash");
    submit(&["--out=out", "--set=name=../x"]).says("--report-out");
    submit(&["--", "script.sh"]).says("not an option of sbatch");
    assert_eq!(files(&sandbox.path("")).len(), 1);
}

#[test]
fn without_slurm_submit_says_what_to_do() {
    let sandbox = Sandbox::toy();
    let mut command = sandbox.command(&["submit", "toy.yaml"]);
    let ran = Ran::from(command.env("PATH", sandbox.path("")).output().unwrap());
    ran.exits(1).says("cannot run sbatch").says("`buslane run`");
}

#[cfg(feature = "report")]
#[test]
#[ignore = "submits jobs: run it with a Slurm that shares this machine's temporary folder"]
fn slurm_completes_a_study_whose_task_was_cancelled() {
    use crate::results::wait_until;
    use crate::resume::{claim, first_cell};

    let (sandbox, name) = (Sandbox::toy(), name_setting());
    let study = [&name, "--set=algorithms=[ga1, pbil, exhaustive]"];
    sandbox.run_toy("local", &study).succeeds();
    let out = format!("data/results/{AWKWARD}");
    let submit = |more: &[&str]| sandbox.run(&[&["submit", "toy.yaml"], &study[..], more].concat());
    submit(&["--partition=nowhere"])
        .exits(1)
        .says("invalid partition");

    // With its first cell claimed, task 0 is sure to be running when it is cancelled.
    let held = claim(&sandbox, &out, &first_cell(&sandbox, &study));
    let submitted = submit(&["--tasks=3", "--time=5"])
        .succeeds()
        .prints("3 tasks for 6 cells")
        .stdout;
    let ids: Vec<_> = submitted
        .lines()
        .map(|line| line.split([' ', ':']).nth(2).unwrap())
        .collect();
    let log = sandbox.path(&format!("{out}/logs/{}_0.log", ids[0]));
    let has_logged = |words| std::fs::read_to_string(&log).is_ok_and(|log| log.contains(words));
    wait_until(|| has_logged("waiting for the cells"));
    execute(&sandbox, "scancel", &[&format!("{}_0", ids[0])]).succeeds();
    wait_until(|| {
        std::thread::sleep(std::time::Duration::from_millis(300));
        execute(
            &sandbox,
            "squeue",
            &["--noheader", "--jobs", &ids.join(",")],
        )
        .stdout
        .is_empty()
    });
    assert!(has_logged("the same command goes on from here"));
    sandbox
        .run(&["status", &out])
        .succeeds()
        .prints("5 done, 0 failed, 1 missing");
    drop(held);

    submit(&["--tasks=3", "--wait"])
        .succeeds()
        .prints("1 task for 1 cell");
    sandbox.assert_same_results(&out, "local");
    assert!(
        sandbox
            .path(&format!("reports/{AWKWARD}/index.html"))
            .exists()
    );
    assert!(!sandbox.path("pwned").exists());
}
