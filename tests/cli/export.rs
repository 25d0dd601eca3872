//! `export`. The tests that need SUMO run with `--ignored in_sumo`.

use std::process::Command;

use crate::results::{number, text};
use crate::support::{Ran, Sandbox};

#[test]
fn without_netconvert_it_says_how_to_get_it_and_writes_nothing() {
    let sandbox = Sandbox::toy();
    let mut command = sandbox.command(&["export", "toy.yaml", "--layout=all", "--sumo=out"]);
    command
        .env("PATH", sandbox.path(""))
        .env_remove("SUMO_HOME");
    Ran::from(command.output().unwrap())
        .exits(1)
        .says("pip install eclipse-sumo");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn the_best_layout_needs_results() {
    let export = |more: &[&str]| {
        Sandbox::toy()
            .run(&[&["export", "toy.yaml", "--sumo=out"], more].concat())
            .exits(2)
    };
    export(&["--layout=best"])
        .says("data/results/toy")
        .says("no finished cell");
    export(&["--layout=all", "--results=there"]).says("only for `--layout best`");
}

fn sumo(sandbox: &Sandbox, more: &[&str]) -> Ran {
    let mut command = Command::new("sumo");
    command
        .args(["-c", "plan/run.sumocfg"])
        .args(more)
        .current_dir(sandbox.path(""));
    Ran::from(command.output().unwrap()).succeeds()
}

/// An attribute of each element of one name, or "" where it is absent.
fn values<'a>(xml: &'a str, element: &str, attribute: &str) -> Vec<&'a str> {
    let lines = xml
        .lines()
        .filter(|line| line.trim_start().starts_with(&format!("<{element} ")));
    let value = |line: &'a str| {
        line.split_once(&format!(" {attribute}=\""))?
            .1
            .split('"')
            .next()
    };
    lines.map(|line| value(line).unwrap_or_default()).collect()
}

const QUIET_GRID: [&str; 4] = [
    "--set=version=2",
    "--set=demands.busy.uniform.trips_per_hour=3000",
    "--set=models.short={ramp_min: 0, measure_from_min: 0, duration_min: 30}",
    "--set=models.short.transit.dwell_s=20",
];

#[test]
#[ignore = "needs SUMO on the PATH"]
fn a_plan_runs_in_sumo_and_comes_back_as_it_went() {
    let sandbox = Sandbox::toy();
    let layout = "11000011";
    sandbox
        .run(
            &[
                &["export", "toy.yaml", "--sumo=plan", "--layout", layout],
                &QUIET_GRID[..],
            ]
            .concat(),
        )
        .succeeds()
        .prints("4 new bus lanes");
    sandbox.write("lanes.xml", r#"<additional><laneData id="car" file="cars.xml" vTypes="car" excludeEmpty="true"/><laneData id="bus" file="buses.xml" vTypes="bus" excludeEmpty="true"/></additional>"#);
    assert_eq!(
        sumo(&sandbox, &["-a", "plan/places.add.xml,lanes.xml"]).stderr,
        ""
    );

    let net = sandbox.read("plan/streets.net.xml");
    let lanes = values(&net, "lane", "id")
        .into_iter()
        .zip(values(&net, "lane", "allow"));
    let bus_lanes: Vec<&str> = lanes
        .filter(|(id, allow)| *allow == "bus" && !id.starts_with(':'))
        .map(|lane| lane.0)
        .collect();
    let [by_car, by_bus] = ["cars.xml", "buses.xml"].map(|file| sandbox.read(file));
    assert_eq!(bus_lanes.len(), 8);
    assert!(
        bus_lanes
            .iter()
            .all(|lane| values(&by_bus, "lane", "id").contains(lane)
                && !values(&by_car, "lane", "id").contains(lane))
    );

    let ours = sandbox.evaluate_toy(layout, &QUIET_GRID);
    let trips = sandbox.read("plan/tripinfo.xml");
    let cars = values(&trips, "tripinfo", "vType")
        .iter()
        .filter(|kind| **kind == "car")
        .count() as f64;
    assert!(
        (cars * 1.18 / number(&ours, "car_trips") - 1.0).abs() < 0.04,
        "{cars}"
    );

    sandbox
        .run(&["import", "--sumo", "plan/run.sumocfg", "--out", "back"])
        .succeeds()
        .prints(&format!("the source's {} cars an hour", 2.0 * cars));
    let back = sandbox.read("back/link.csv");
    let mut rows = csv::Reader::from_reader(back.as_bytes());
    let rows: Vec<std::collections::HashMap<String, String>> =
        rows.deserialize().map(Result::unwrap).collect();
    let built = rows
        .iter()
        .filter(|row| row["bus_lane"] == "1" && row["lanes"] == "1");
    let km = built
        .map(|row| row["length"].parse::<f64>().unwrap())
        .sum::<f64>()
        / 1000.0;
    assert!((km / number(&ours, "lane_km") - 1.0).abs() < 0.05, "{km}");
    let again = sandbox
        .run(&[
            "evaluate",
            "back/experiment.yaml",
            "--layout=none",
            "--json",
        ])
        .succeeds();
    let minutes = number(
        &serde_json::from_str(&again.stdout).unwrap(),
        "mean_car_minutes",
    );
    assert!(
        (minutes / number(&ours, "mean_car_minutes") - 1.0).abs() < 0.15,
        "{minutes}"
    );
}

#[test]
#[ignore = "needs SUMO on the PATH"]
fn the_best_layout_of_a_study_with_awkward_names_runs_in_sumo_on_either_side() {
    let sandbox = Sandbox::new();
    sandbox.copy_village(".");
    sandbox.write(
        "line.csv",
        sandbox.read("line.csv").replacen('\n', "\n<é&> ", 1),
    );
    sandbox
        .run(&["run", "experiment.yaml", "--out=results"])
        .succeeds();
    let solutions = sandbox.table("results/solutions");
    let best = text(
        solutions
            .iter()
            .find(|row| row["demand"] == "counted")
            .unwrap(),
        "layout",
    );
    let export = |more: &[&str]| {
        sandbox
            .run(
                &[
                    &[
                        "export",
                        "experiment.yaml",
                        "--demand=counted",
                        "--sumo=plan",
                    ],
                    more,
                ]
                .concat(),
            )
            .succeeds();
        sumo(&sandbox, &[]);
        sandbox.read("plan/.buslane-export")
    };
    assert_eq!(export(&["--results=results"]), export(&["--layout", best]));
    export(&["--layout=all", "--left-hand-traffic"]);
    assert!(
        sandbox
            .read("plan/streets.net.xml")
            .contains(r#"lefthand="true""#)
    );
}
