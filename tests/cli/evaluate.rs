//! `evaluate` and `calibrate`

use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

use serde_json::Value;

use crate::results::{TOY, finish, number, rows};
use crate::support::Sandbox;

#[test]
fn each_line_of_standard_input_is_answered_before_the_next_is_sent() {
    let sandbox = Sandbox::toy();
    let mut command = sandbox.command(&["evaluate", "toy.yaml", "--layout", "-", "--json"]);
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut answers = BufReader::new(child.stdout.take().unwrap()).lines();
    for layout in ["none", "01100001", "all"] {
        write!(input, "{layout}\r\n\n").unwrap();
        let answer: Value = serde_json::from_str(&answers.next().unwrap().unwrap()).unwrap();
        let alone = sandbox.evaluate_toy(layout, &[]);
        for (name, value) in answer.as_object().unwrap() {
            assert_eq!(*value, alone[name], "{name}");
        }
    }
    writeln!(input, "011").unwrap();
    finish(child)
        .exits(2)
        .says("standard input, line 7: the layout has 3 characters");
}

#[test]
fn a_layout_of_the_wrong_length_is_refused() {
    let ran = Sandbox::toy().run(&["evaluate", "toy.yaml", "--layout", "0110"]);
    ran.exits(2)
        .says("--layout: the layout has 4 characters")
        .says("each of 8 candidates");
}

#[test]
fn one_of_several_scenarios_must_be_chosen() {
    let sandbox = Sandbox::toy();
    let second = "--set=demands.calm={uniform: {trips_per_hour: 100}}";
    let evaluate = |more: &[&str]| {
        sandbox.run(&[&["evaluate", "toy.yaml", "--layout=all", second], more].concat())
    };
    evaluate(&[])
        .exits(2)
        .says("add --demand, and use one of `busy`, `calm`");
    evaluate(&["--demand=clam"])
        .exits(2)
        .says("did you mean `calm`?");
    let calm = sandbox.evaluate_toy("all", &[second, "--demand=calm"]);
    assert!((number(&calm, "trips_simulated") - 100.0).abs() < 1e-9);
    evaluate(&["--set=exclude=[{demand: busy}]"])
        .succeeds()
        .prints("100.000");
}

#[test]
fn a_network_that_never_empties_is_reported() {
    let sandbox = Sandbox::toy();
    assert!(number(&sandbox.evaluate_toy("none", &[]), "emptied_at_min") > 8.0);
    let flood = "--set=demands.busy.uniform.trips_per_hour=1e8";
    let ran = sandbox.run(&["evaluate", "toy.yaml", "--layout=all", "--json", flood]);
    ran.succeeds()
        .says("never empties")
        .prints("\"emptied_at_min\":null");
}

#[test]
fn flows_add_up_to_the_cars_that_used_each_link() {
    let sandbox = Sandbox::new();
    sandbox.copy_village(".");
    let cars_only = "--set=models.short.mode_choice=car_only";
    let args = [
        "evaluate",
        "experiment.yaml",
        "--demand=counted",
        "--layout=none",
        cars_only,
    ];
    sandbox
        .run(&[&args[..], &["--flows", "flows.parquet"]].concat())
        .succeeds();
    let rows = rows(&sandbox.path("flows.parquet"));
    // A ramp of 2 minutes and 10 at the peak make 11 minutes of demand.
    for (link, trips_per_hour) in [("a", 900.0), ("b", 1100.0), ("f", 200.0), ("g", 0.0)] {
        let steps: Vec<_> = rows.iter().filter(|row| row["link"] == link).collect();
        let summed = |column| {
            steps
                .iter()
                .map(|row| number(row, column) * 9.0 / 3600.0)
                .sum()
        };
        let last = steps.last().unwrap();
        let counts = [
            summed("inflow_per_hour"),
            summed("outflow_per_hour"),
            number(last, "cars_left"),
        ];
        for cars in counts {
            assert!(
                (cars - trips_per_hour * 11.0 / 60.0_f64).abs() < 0.5,
                "{link}: {counts:?}"
            );
        }
    }
}

#[test]
fn the_lines_that_calibrate_prints_reproduce_its_target() {
    let sandbox = Sandbox::toy();
    let (start, _) = TOY.split_once("models:").unwrap();
    let truth = sandbox.evaluate_toy(
        "all",
        &["--set=models.short.mode_choice.bus_constant=52.345"],
    );
    for (option, measure) in [
        ("--bus-share", "bus_share"),
        ("--total-hours", "total_hours"),
    ] {
        sandbox.write("toy.yaml", TOY);
        let target = truth[measure].to_string();
        let lines = sandbox.run(&["calibrate", "toy.yaml", "--layout=all", option, &target]);
        let lines = lines.succeeds().prints("with all lanes").stdout;
        let window = "    ramp_min: 1\n    measure_from_min: 4\n    duration_min: 8\n";
        sandbox.write("toy.yaml", format!("{start}{lines}{window}"));
        let reached = number(&sandbox.evaluate_toy("all", &[]), measure);
        assert!((reached / number(&truth, measure) - 1.0).abs() < 2e-4);
    }
}

#[test]
fn calibrate_refuses_what_it_cannot_fit() {
    let sandbox = Sandbox::toy();
    let calibrate = |more: &[&str]| {
        sandbox
            .run(&[&["calibrate", "toy.yaml"], more].concat())
            .exits(2)
    };
    calibrate(&[]).says("--bus-share");
    calibrate(&["--bus-share=30"]).says("0.3 for 30%");
    calibrate(&["--total-hours=1e6"]).says("the closest");
    calibrate(&["--bus-share=0.3", "--set=models.short.mode_choice=car_only"]).says("`car_only`");
}
