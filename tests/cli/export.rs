//! `export`. The tests that need SUMO run with `--ignored in_sumo`.

use std::process::Command;

use crate::results::{number, text};
use crate::support::{Ran, Sandbox, in_repository};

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
#[ignore = "needs SUMO: make test-sumo"]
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
        .prints(&format!("the people in {} cars an hour", 2.0 * cars));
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
#[ignore = "needs SUMO: make test-sumo"]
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

/// Exports a scenario folder of `tests/fixtures/export`, or the import of a scenario of SUMO's there.
fn export_case(name: &str, layout: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let case = in_repository("tests/fixtures/export").join(name);
    let config = case.join("run.sumocfg");
    if config.exists() {
        let source = config.to_str().unwrap();
        sandbox
            .run(&["import", "--sumo", source, "--out=case"])
            .succeeds();
    } else {
        for file in std::fs::read_dir(case).unwrap().map(Result::unwrap) {
            let target = format!("case/{}", file.file_name().display());
            sandbox.write(&target, std::fs::read(file.path()).unwrap());
        }
        let manifest = "{version: 3, name: case, networks: {net: {scenario: .}},
            demands: {cars: {matrix: {file: demand.csv}}}, models: {cars: {mode_choice: car_only}},
            algorithms: [random], seeds: [1]}";
        sandbox.write("case/experiment.yaml", manifest);
    }
    let export = ["export", "case/experiment.yaml", "--sumo=plan"];
    sandbox
        .run(&[&export[..], &["--layout", layout]].concat())
        .succeeds();
    sandbox
}

/// Two attributes of each connection from one edge to another.
fn connections<'a>(net: &'a str, from: &str, to: &str, keys: [&str; 2]) -> Vec<[&'a str; 2]> {
    let turn = format!(r#" from="{from}" to="{to}" "#);
    let lines = net.lines().filter(|line| line.contains(&turn));
    lines
        .map(|line| keys.map(|key| values(line, "connection", key)[0]))
        .collect()
}

const LANES: [&str; 2] = ["fromLane", "toLane"];

#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn in_sumo_a_turn_does_not_cut_the_green_of_its_own_approach() {
    let net = export_case("green-cut-by-own-approach", "none").read("plan/streets.net.xml");
    let green = |to: &str| {
        let index = connections(&net, "wc", to, ["linkIndex", "tl"])[0][0];
        let index: usize = index.parse().unwrap();
        let states = values(&net, "phase", "state").into_iter();
        let phases = states.zip(values(&net, "phase", "duration"));
        let greens = phases.filter(|(state, _)| state.as_bytes()[index] == b'G');
        greens
            .map(|(_, seconds)| seconds.parse::<f64>().unwrap())
            .sum::<f64>()
    };
    assert_eq!([green("ce"), green("cn")], [30.0, 15.0]);
}

#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn in_sumo_no_two_lanes_of_cars_merge_inside_a_junction() {
    let net = export_case("merge-inside-junction", "all").read("plan/streets.net.xml");
    assert_eq!(
        connections(&net, "sc", "cn", LANES),
        [["0", "0"], ["1", "1"]]
    );
    assert_eq!(connections(&net, "sc", "ce", LANES), [["0", "0"]]);
}

#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn in_sumo_a_roundabout_keeps_both_its_lanes() {
    let net = export_case("ring-has-one-lane", "none").read("plan/streets.net.xml");
    for (from, to) in [("in", "ws"), ("ws", "se"), ("se", "east")] {
        let lanes = connections(&net, from, to, LANES);
        assert_eq!(lanes, [["0", "0"], ["1", "1"]], "from {from} to {to}");
    }
}

#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn in_sumo_cars_do_not_turn_back_between_junctions() {
    let net = export_case("u-turn-between-junctions", "none").read("plan/streets.net.xml");
    assert_eq!(connections(&net, "ab", "bc", LANES).len(), 2);
    for (from, to) in [("ab", "ba"), ("cb", "bc")] {
        assert_eq!(connections(&net, from, to, LANES).len(), 0);
    }
}

#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn in_sumo_an_imported_main_road_keeps_its_right_of_way_and_its_speed() {
    let net = export_case("main-road-gives-way", "none").read("plan/streets.net.xml");
    let states = |from: &str| {
        let start = format!(r#"<connection from="{from}" "#);
        let lines = net.lines().filter(|line| line.contains(&start));
        let states = lines.flat_map(|line| values(line, "connection", "state"));
        states.collect::<String>()
    };
    assert!(states("BC").chars().all(|state| state == 'M') && !states("BC").is_empty());
    assert!(states("NC").chars().all(|state| state == 'm') && !states("NC").is_empty());
    let lane = net.lines().find(|line| line.contains(r#"<lane id="BC_0""#));
    assert_eq!(values(lane.unwrap(), "lane", "speed"), ["13.89"]);
}

#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn in_sumo_imported_left_hand_traffic_takes_as_long_as_in_its_source() {
    let sandbox = export_case("left-hand", "none");
    let net = sandbox.read("plan/streets.net.xml");
    assert_eq!(values(&net, "net", "lefthand"), ["true"]);
    let mean_trip = |more: &[&str]| {
        let mut command = Command::new("sumo");
        command.args(more).arg("--tripinfo-output=trips.xml");
        Ran::from(command.current_dir(sandbox.path("")).output().unwrap()).succeeds();
        let trips = sandbox.read("trips.xml");
        let seconds = values(&trips, "tripinfo", "duration");
        let all = seconds.iter().map(|each| each.parse::<f64>().unwrap());
        all.sum::<f64>() / seconds.len() as f64
    };
    let source = in_repository("tests/fixtures/export/left-hand/run.sumocfg");
    let theirs = mean_trip(&["-c", source.to_str().unwrap()]);
    let ours = mean_trip(&["-c", "plan/run.sumocfg"]);
    assert!((ours / theirs - 1.0).abs() < 0.15, "{ours} and {theirs}");
}

/// Half of each minute is green, and twice as many cars come as a lane can pass.
#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn in_sumo_a_signal_passes_as_many_cars_as_the_scenario_says() {
    let sandbox = export_case("ring-has-one-lane", "none");
    for capacity in [1300.0, 1800.0] {
        let header = "link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity,signal_cycle_s,green_start_s,green_s";
        let links = format!(
            "{header}\na,w,rw,365,50,1,{capacity},60,0,30\nb,rw,e,435,50,1,{capacity},,,\n"
        );
        sandbox.write("case/link.csv", links);
        sandbox.write("case/demand.csv", "o_zone_id,d_zone_id,volume\n1,2,2000\n");
        let export = [
            "export",
            "case/experiment.yaml",
            "--sumo=plan",
            "--layout=none",
        ];
        sandbox.run(&export).succeeds();
        sumo(&sandbox, &[]);
        let trips = sandbox.read("plan/tripinfo.xml");
        let arrivals = values(&trips, "tripinfo", "arrival").into_iter();
        let in_an_hour = arrivals.filter(|time| (1200.0..4800.0).contains(&time.parse().unwrap()));
        let saturation = 2.0 * in_an_hour.count() as f64;
        assert!((saturation / capacity - 1.0).abs() < 0.07, "{saturation}");
    }
}

/// The cars an hour that SUMO and buslane get through a street, from one zone or two to another.
fn throughputs(nodes: &str, links: &str, candidates: &str, trips: &str) -> [f64; 2] {
    let sandbox = export_case("ring-has-one-lane", "none");
    let columns = "link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity,signal_cycle_s,green_start_s,green_s";
    for (file, header, rows) in [
        ("node", "node_id,x_coord,y_coord,zone_id", nodes),
        ("link", columns, links),
        ("candidate", "candidate_id,links,treatment", candidates),
        ("demand", "o_zone_id,d_zone_id,volume", trips),
    ] {
        sandbox.write(&format!("case/{file}.csv"), format!("{header}\n{rows}\n"));
    }
    std::fs::create_dir(sandbox.path("flows")).unwrap();
    let common = [
        "case/experiment.yaml",
        "--layout=all",
        "--set=models.cars.ramp_min=0",
    ];
    sandbox
        .run(&[&["export", "--sumo=plan"], &common[..]].concat())
        .succeeds();
    sandbox
        .run(&[&["evaluate", "--flows=flows/1.parquet"], &common[..]].concat())
        .succeeds();
    sumo(&sandbox, &["--end=2700"]);
    let is_counted = |time: f64| (900.0..2700.0).contains(&time);
    let trips = sandbox.read("plan/tripinfo.xml");
    let arrivals = values(&trips, "tripinfo", "arrival").into_iter();
    let theirs = arrivals.filter(|time| is_counted(time.parse().unwrap()));
    let flows = sandbox.table("flows");
    let ours =
        (flows.iter()).filter(|row| row["link"] == "out" && is_counted(number(row, "time_s")));
    let ours: Vec<f64> = ours.map(|row| number(row, "outflow_per_hour")).collect();
    [
        2.0 * theirs.count() as f64,
        ours.iter().sum::<f64>() / ours.len() as f64,
    ]
}

/// Without the kerb lane's places, or with one of the other lanes shunned, a third fewer would pass.
#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn in_sumo_a_set_back_on_three_lanes_passes_as_many_cars_as_ours() {
    let [theirs, ours] = throughputs(
        "w,0,0,1\ns,700,0,\ne,1000,0,2",
        "in,w,s,700,50,3,1800,90,0,40\nout,s,e,300,50,3,1800,,,",
        "1,in,set_back",
        "1,2,3300",
    );
    assert!((theirs / ours - 1.0).abs() < 0.1, "{theirs} and {ours}");
}

/// The slip road would hardly find a gap in so much traffic.
#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn in_sumo_a_slip_road_merges_at_speed_as_ours_does() {
    let [theirs, ours] = throughputs(
        "w,0,0,1\nr,300,-100,3\nm,700,0,\ne,1200,0,2",
        "main,w,m,700,100,2,1800,,,\nslip,r,m,410,80,1,1800,,,\nout,m,e,500,100,2,1800,,,",
        "1,out,add",
        "1,2,2100\n3,2,900",
    );
    assert!((theirs / ours - 1.0).abs() < 0.05, "{theirs} and {ours}");
}

/// The town's Market Street gains a lane, and its Town Bridge is set back from the signal at Market.
#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn in_sumo_a_lane_is_added_or_set_back_and_local_traffic_drives() {
    let sandbox = Sandbox::new();
    for file in ["config", "node", "link", "line", "candidate", "zone"] {
        let text = std::fs::read(in_repository(&format!("data/town/{file}.csv"))).unwrap();
        sandbox.write(&format!("town/{file}.csv"), text);
    }
    sandbox.write(
        "town/fitted_traffic.csv",
        "link_id,cars_per_hour\nring_n-market,360\n",
    );
    sandbox.write(
        "town/experiment.yaml",
        "version: 3\nnetworks: {town: {scenario: .}}\ndemands: {few: {gravity: {file: zone.csv, trips_per_hour: 500}}}\n\
         models: {default: {ramp_min: 0, measure_from_min: 0, duration_min: 30}}\n",
    );
    let export = [
        "export",
        "town/experiment.yaml",
        "--sumo=plan",
        "--lane=5",
        "--lane=21",
    ];
    sandbox.run(&export).succeeds();
    let net = sandbox.read("plan/streets.net.xml");
    let lanes = |edge: &str| -> Vec<&str> {
        let all = values(&net, "lane", "id")
            .into_iter()
            .zip(values(&net, "lane", "allow"));
        let own = all.filter(|(id, _)| id.rsplit_once('_').is_some_and(|(of, _)| of == edge));
        own.map(|(_, allowed)| allowed).collect()
    };
    assert_eq!(lanes("market-market_st"), ["bus", "", ""]);
    assert_eq!(lanes("ring_n-market_part_1"), ["bus", ""]);
    assert_eq!(lanes("ring_n-market"), ["", ""]);
    assert!(!sumo(&sandbox, &[]).stderr.contains("collision"));
    let trips = sandbox.read("plan/tripinfo.xml");
    let types = values(&trips, "tripinfo", "vType");
    let local = types.iter().filter(|kind| **kind == "local").count();
    assert!((140..220).contains(&local), "{local} of 180 expected");
    assert!(
        values(&trips, "tripinfo", "arrival")
            .iter()
            .all(|time| !time.starts_with('-'))
    );
}
