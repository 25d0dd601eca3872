//! The terminal's tables and messages, whole. After a wanted change, run the tests with
//! `INSTA_UPDATE=always` and read the difference in `snapshots/`.

use std::fs;

use insta::assert_snapshot;

use crate::results::TOY;
use crate::support::{Sandbox, in_repository};

/// Lines that hold a time or name the processor keep only what comes before this.
const VARIES_AFTER: [&str; 3] = [" simulations in", " already done;", " up to about"];

/// Each command, with what it printed and its exit status.
fn transcript(sandbox: &Sandbox, commands: &[&str]) -> String {
    let mut shown = String::new();
    for command in commands {
        let ran = sandbox.run(&Vec::from_iter(command.split(' ')));
        shown += &format!("$ buslane {command}\n");
        let errors = ran.stderr.lines().map(|line| ("! ", line));
        for (mark, line) in errors.chain(ran.stdout.lines().map(|line| ("", line))) {
            // A slow machine adds these.
            if line.starts_with("loading the scenarios") || line.ends_with(" left") {
                continue;
            }
            let cut = |end: &&str| Some(format!("{}{end} …", line.split_once(end)?.0));
            let steady = VARIES_AFTER.iter().find_map(cut);
            shown += format!("{mark}{}", steady.as_deref().unwrap_or(line)).trim_end();
            shown.push('\n');
        }
        shown += &format!("[exit {}]\n\n", ran.status.unwrap());
    }
    shown
}

/// With buses so frequent that nothing warns.
fn toy() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "toy.yaml",
        TOY.replace("size: 3", "size: 3, headway_min: 2"),
    );
    sandbox
}

fn copy(sandbox: &Sandbox, from: &str, to: &str) {
    for entry in fs::read_dir(in_repository(from)).unwrap() {
        let entry = entry.unwrap();
        if entry.path().is_file() {
            let name = format!("{to}/{}", entry.file_name().display());
            sandbox.write(&name, fs::read(entry.path()).unwrap());
        }
    }
}

#[test]
fn help() {
    let commands = ["--help", "run -h", "evaluate -h", "import -h"];
    assert_snapshot!(transcript(&Sandbox::new(), &commands));
}

#[test]
fn a_study_on_a_grid() {
    let shown = transcript(
        &toy(),
        &[
            "plan toy.yaml",
            "run toy.yaml --shard 0/2",
            "status data/results/toy",
            "run toy.yaml",
            "report data/results/toy",
            "check data/results/toy --pin pins.csv",
            "run toy.yaml --set seeds=[1]",
            "check data/results/toy --against pins.csv",
            "evaluate toy.yaml --layout all",
            "calibrate toy.yaml --bus-share 0.3",
        ],
    );
    assert_snapshot!(shown);
}

#[test]
fn a_plan_for_the_town() {
    let sandbox = Sandbox::new();
    copy(&sandbox, "data/town", "town");
    let run = "run town/experiment.yaml --set seeds=[1] --set stop.simulations=60";
    assert_snapshot!(transcript(&sandbox, &[run, "report data/results/town"]));
}

#[test]
fn an_import() {
    let sandbox = Sandbox::new();
    copy(&sandbox, "tests/fixtures/import", ".");
    copy(&sandbox, "tests/fixtures/import/feed", "feed");
    let import = "import --osm village.osm --gtfs feed --out village";
    assert_snapshot!(transcript(&sandbox, &[import, import]));
}

#[test]
fn bad_input() {
    let sandbox = toy();
    sandbox.write("typo.yaml", "algorithms: [boa]\nstop: {generation: 5}\n");
    sandbox.write("broken.yaml", "seeds: [1, 2\nstop: {}\n");
    sandbox.copy_village("village");
    let links = sandbox.read("village/link.csv");
    sandbox.write("village/link.csv", links.replacen("length", "lenght", 1));
    let shown = transcript(
        &sandbox,
        &[
            "plan typo.yaml",
            "plan broken.yaml",
            "plan toy.yaml --set budget.lane_km=-1",
            "plan village/experiment.yaml",
            "evaluate toy.yaml --layout 0101",
            "evaluate toy.yaml --lane Nowhere",
            "status village",
            "run toy.yaml --shard 2/2",
            "init toy.yaml",
        ],
    );
    assert_snapshot!(shown);
}
