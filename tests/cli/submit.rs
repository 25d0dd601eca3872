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
    for quiet in ["--quiet", "-Q", "--qui", "-vQ"] {
        submit(&["--", quiet]).says("hides the job's id");
    }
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

/// Submits the toy study to stand-ins for Slurm's commands. Returns what they were asked, too.
fn submit_to_mocks(
    sandbox: &Sandbox,
    sbatch: &str,
    squeue: &str,
    more: &[&str],
) -> (Ran, Vec<String>) {
    for (name, script) in [
        ("sbatch", sbatch),
        ("squeue", squeue),
        ("scontrol", "echo 'MaxArraySize = 1001'"),
    ] {
        sandbox.write(
            &format!("mock/{name}.sh"),
            format!("#!/bin/sh\necho \"{name} $*\" >> calls\ncat > /dev/null\n{script}\n"),
        );
        // Copied by another process: a program that this one has open for writing cannot be started.
        execute(
            sandbox,
            "install",
            &[&format!("mock/{name}.sh"), &format!("mock/{name}")],
        )
        .succeeds();
    }
    sandbox.write("calls", "");
    let path = format!("{}:/usr/bin:/bin", sandbox.path("mock").display());
    let mut command = sandbox.command(&[&["submit", "toy.yaml", "--tasks=3"], more].concat());
    let ran = command.env("PATH", path).output().unwrap().into();
    (
        ran,
        sandbox.read("calls").lines().map(str::to_owned).collect(),
    )
}

#[test]
fn submitting_again_sends_only_the_shards_that_are_not_queued() {
    let sandbox = Sandbox::toy();
    let submit = |array: u32, queued: &str| {
        let sbatch = format!("case \"$*\" in *--array*) echo {array};; *) echo 9{array};; esac");
        let squeue =
            format!("case \"$*\" in *--jobs=9*) echo 'N/A PENDING';; *) printf '{queued}';; esac");
        let (ran, mut calls) = submit_to_mocks(&sandbox, &sbatch, &squeue, &[]);
        calls.retain(|call| call.starts_with("sbatch"));
        (ran.succeeds(), calls)
    };
    assert!(submit(1, "").1[0].contains("--array=0-2"));
    let (ran, calls) = submit(2, "0 RUNNING\\n1 PENDING\\n2 PENDING\\n");
    ran.says("3 of the 3 shards are queued")
        .prints("Nothing was submitted");
    assert_eq!(calls, [""; 0]);
    let (_, calls) = submit(3, "0 RUNNING\\n1 CANCELLED\\n2 PENDING\\n");
    assert!(
        calls[0].contains("--array=1") && calls[1].contains("--dependency=afterany:1:3"),
        "{calls:?}"
    );
    assert!(submit(4, "").1[0].contains("--array=0-2"));
    let (ran, _) = submit_to_mocks(&sandbox, "echo 5", "echo 'no controller' >&2; exit 1", &[]);
    ran.succeeds().says("may still be queued: no controller");
}

#[test]
fn the_report_goes_to_the_arrays_cluster_and_sbatch_is_heard() {
    let sbatch = "echo 'sbatch: time limit lowered' >&2; echo '4242;beta'";
    let (ran, calls) = submit_to_mocks(
        &Sandbox::toy(),
        sbatch,
        "",
        &["--", "--clusters=alpha,beta"],
    );
    ran.succeeds()
        .says("time limit lowered")
        .prints("4242 on cluster beta");
    assert_eq!(
        calls[..2],
        [
            "scontrol --clusters=alpha show config",
            "scontrol --clusters=beta show config"
        ]
    );
    assert!(
        calls[3].ends_with("--clusters=beta --dependency=afterany:4242"),
        "{calls:?}"
    );
}

#[test]
fn a_job_that_sbatch_refuses_or_does_not_name_is_named() {
    let submit = |sbatch| submit_to_mocks(&Sandbox::toy(), sbatch, "", &[]).0.exits(1);
    submit("case \"$*\" in *--array*) echo 7;; *) echo 'too many jobs' >&2; exit 1;; esac")
        .prints("Submitted job 7")
        .says("refused the report's job, though the tasks are queued: too many jobs");
    submit("true").says("may be queued all the same");
}

#[cfg(feature = "report")]
#[test]
#[ignore = "submits jobs to Slurm: make test-slurm"]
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

#[test]
#[ignore = "submits jobs to Slurm: make test-slurm"]
fn slurm_queues_a_study_once_however_often_it_is_submitted() {
    let sandbox = Sandbox::toy();
    let submit = || {
        sandbox
            .run(&[
                "submit",
                "toy.yaml",
                "--tasks=2",
                "--",
                "--begin=now+600",
                "--job-name=twice",
            ])
            .succeeds()
    };
    let queued = || {
        execute(
            &sandbox,
            "squeue",
            &["--noheader", "--array", "--name=twice", "--format=%i"],
        )
        .stdout
    };
    let first = submit().stdout;
    let before = queued();
    assert_eq!(before.lines().count(), 3);
    submit().prints("Nothing was submitted");
    assert_eq!(queued(), before);
    let array = first.split([' ', ':']).nth(2).unwrap();
    execute(&sandbox, "scancel", &[&format!("{array}_1")]).succeeds();
    submit().prints("1 task for");
    execute(&sandbox, "scancel", &["--name=twice"]).succeeds();
}
