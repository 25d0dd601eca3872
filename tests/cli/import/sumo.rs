//! SUMO scenarios. The fixture is one signalised crossing, written by hand.

use std::io::Write;

use super::*;

fn crossing() -> Sandbox {
    let sandbox = Sandbox::new();
    copy(&sandbox, "tests/fixtures/import/sumo", ".");
    sandbox
}

fn imported(sandbox: &Sandbox) -> Ran {
    import(sandbox, "--sumo run.sumocfg")
}

fn signal(sandbox: &Sandbox, from: &str) -> String {
    link(sandbox, from, "c", "signal_cycle_s green_start_s green_s").unwrap()
}

/// The cars an hour that mode choice leaves on the roads.
pub(super) fn cars(sandbox: &Sandbox, minutes: f64) -> f64 {
    number(&evaluate(sandbox, "out", &["none"]), "car_trips") / 1.18 * 60.0 / minutes
}

#[test]
fn lanes_turns_signals_buses_and_cars_are_those_that_sumo_would_run() {
    let sandbox = crossing();
    imported(&sandbox)
        .succeeds()
        .prints("edges closed to both cars and buses, left out: 1")
        .prints("programs that do not run, left out: 1")
        .prints("people who only walk or ride, not read: 1")
        .says("such as bicycles and trams, left out: 360")
        .says("cars whose way cannot be driven, left out: 1")
        .prints("the people in 880 cars an hour");
    // The way through the junction is 30 m and 4.8 s on one of three connections: 410 m in 41.6 s.
    // SUMO's drivers stay 0.5 · 2.6 / 2 m/s, or 2.34 km/h, under each speed.
    assert_eq!(
        columns(
            &sandbox,
            "out/link.csv",
            "name lanes bus_lane length free_speed"
        ),
        [
            "West & Main/2/0/200/33.1408",
            "/1/1/300/33.66",
            "/1/0/200/33.66",
            "/1/0/200/33.66",
            "West & Main/2/0/210/33.1408"
        ]
    );
    assert_eq!(
        [signal(&sandbox, "on_in"), signal(&sandbox, "s")],
        ["60/10/30", "60/43/24"]
    );
    assert_eq!(
        columns(
            &sandbox,
            "out/turn_lane.csv",
            "from_link_id side first_lane last_lane cars_per_hour green_s"
        ),
        [
            "side/straight/1/1/180/",
            "in-2/straight/1/1/600/",
            "in-2/far/2/2/100/12"
        ]
    );
    assert_eq!(
        columns(&sandbox, "out/banned_turn.csv", "from_link_id"),
        ["side"]
    );
    assert_eq!(
        columns(&sandbox, "out/line.csv", "line_id headway_min stops"),
        ["red/10/w on_in e", "blue/30/s n"]
    );
    let manifest = sandbox.read("out/experiment.yaml");
    assert!(manifest.contains("dwell_s: 30\n") && manifest.contains("assumed, not observed"));
    assert!(manifest.contains("signals: timed"));
    assert_near(cars(&sandbox, 60.0), 880.0, 0.005);
}

#[test]
fn a_given_bus_share_adds_riders_to_the_same_cars() {
    let sandbox = crossing();
    import(&sandbox, "--sumo run.sumocfg --bus-share 0.4").succeeds();
    assert_near(
        number(&evaluate(&sandbox, "out", &["none"]), "bus_share"),
        0.4,
        0.01,
    );
    assert_near(cars(&sandbox, 60.0), 880.0, 0.005);
}

#[test]
fn gzipped_and_included_files_give_the_same_tables() {
    let sandbox = crossing();
    let tables = || {
        ["link", "turn_lane", "line", "demand"].map(|name| sandbox.read(&format!("out/{name}.csv")))
    };
    imported(&sandbox).succeeds();
    let plain = tables();
    for name in ["cross.net.xml", "cars.rou.xml"] {
        let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        packed.write_all(sandbox.read(name).as_bytes()).unwrap();
        sandbox.write(&format!("my files/{name}.gz"), packed.finish().unwrap());
        edit(
            &sandbox,
            "run.sumocfg",
            name,
            &format!("my files/{name}.gz"),
        );
    }
    sandbox.write(
        "all.xml",
        r#"<additional><include href="more.add.xml"/></additional>"#,
    );
    edit(&sandbox, "run.sumocfg", "more.add.xml", "all.xml");
    imported(&sandbox).succeeds();
    assert_eq!(tables(), plain);
}

#[test]
fn the_program_is_the_one_that_runs_at_the_time() {
    for (old, new, expected) in [
        (
            r#"<taz "#,
            r#"<WAUT id="t" startProg="peak"><wautSwitch time="0" to="0"/></WAUT><wautJunction wautID="t" junctionID="light"/><taz "#,
            "90/45/45",
        ),
        (
            "</additional>",
            r#"<tlLogic id="light" programID="peak" offset="0"/></additional>"#,
            "60/33/24",
        ),
        (
            "</additional>",
            r#"<tlLogic id="light" programID="off"/></additional>"#,
            "//",
        ),
        // The phase after `next` never comes.
        (r#"state="rrrG""#, r#"state="rrrG" next="0""#, "57/43/24"),
        (
            r#"static" programID="peak" offset="10">
    <phase duration="12""#,
            r#"actuated" programID="peak"><phase maxDur="2" duration="12""#,
            "50/23/24",
        ),
    ] {
        let sandbox = crossing();
        edit(&sandbox, "more.add.xml", old, new);
        imported(&sandbox).succeeds();
        assert_eq!(signal(&sandbox, "s"), expected, "{new}");
    }
}

#[test]
fn a_busy_turn_that_slips_past_the_signal_is_not_held_by_it() {
    let sandbox = crossing();
    edit(
        &sandbox,
        "cross.net.xml",
        r#" tl="light" linkIndex="1""#,
        "",
    );
    imported(&sandbox).succeeds();
    assert_eq!(signal(&sandbox, "on_in"), "60/0/60");
    assert_eq!(
        columns(&sandbox, "out/turn_lane.csv", "green_s"),
        ["", "", "12"]
    );
}

#[test]
fn the_period_is_the_configurations_or_else_the_busiest_hour() {
    let sandbox = crossing();
    edit(
        &sandbox,
        "cars.rou.xml",
        "</routes>",
        r#"<flow id="rush" from="side" to="north" begin="7200" end="10800" period="3.6"/></routes>"#,
    );
    imported(&sandbox)
        .succeeds()
        .prints("from 7200 to 10800 s")
        .prints("1000 cars an hour");
    import(&sandbox, "--sumo run.sumocfg --hour 0")
        .succeeds()
        .prints("880 cars an hour");
    import(&sandbox, "--sumo run.sumocfg --hour 9")
        .exits(2)
        .says("no car or bus leaves");
    edit(
        &sandbox,
        "run.sumocfg",
        "</input>",
        r#"</input><time><end value="1200"/></time><scale value="0.5"/>"#,
    );
    imported(&sandbox).succeeds().prints("from 0 to 1200 s");
    assert_near(cars(&sandbox, 20.0), 0.5 * (879.0 + 3.0), 0.005);
}

#[test]
fn a_fault_is_named_with_its_file_and_line() {
    for (file, old, new, message) in [
        (
            "cars.rou.xml",
            r#"to="north" begin"#,
            r#"to="nowhere" begin"#,
            "cars.rou.xml:4: <flow> `across` names edge `nowhere`",
        ),
        (
            "cars.rou.xml",
            r#"vehsPerHour="600""#,
            r#"vehsPerHour="-1""#,
            "cars.rou.xml:2: <flow> `straight` has `vehsPerHour=\"-1\"`",
        ),
        ("cars.rou.xml", "</routes>", "", "cut short"),
        (
            "buses.rou.xml",
            r#"type="bus""#,
            r#"type="tram""#,
            "buses.rou.xml:3: <flow> `red` names type `tram`",
        ),
        (
            "cross.net.xml",
            r#"fromLane="2""#,
            r#"fromLane="7""#,
            "cross.net.xml:27: <connection> joins lanes",
        ),
        (
            "more.add.xml",
            "<taz ",
            r#"<include href="more.add.xml"/><taz "#,
            "in a circle",
        ),
        (
            "run.sumocfg",
            "cross.net.xml",
            "gone.net.xml",
            "gone.net.xml: cannot read",
        ),
    ] {
        let sandbox = crossing();
        edit(&sandbox, file, old, new);
        imported(&sandbox).exits(2).says(message);
    }
    import(&crossing(), "--sumo cross.net.xml")
        .exits(2)
        .says("a network, not a configuration");
}

#[test]
fn turn_lanes_are_checked_and_survive_being_imported_again() {
    let sandbox = crossing();
    imported(&sandbox).succeeds();
    sandbox
        .run(&["import", "--gmns", "out", "--out", "again"])
        .succeeds();
    assert_eq!(
        sandbox.read("again/turn_lane.csv"),
        sandbox.read("out/turn_lane.csv")
    );
    edit(&sandbox, "out/turn_lane.csv", "far,2,2", "far,2,3");
    try_evaluate(&sandbox, "out", &["none"])
        .exits(2)
        .says("turn_lane.csv:4")
        .says("a lane from 2 to 2");
}

#[test]
fn a_fixed_lane_moves_the_turns_over_as_a_chosen_one_does() {
    let sandbox = crossing();
    imported(&sandbox).succeeds();
    let chosen = number(&evaluate(&sandbox, "out", &["all"]), "objective");
    edit(&sandbox, "out/candidate.csv", ",open,", ",fixed,");
    assert_eq!(
        number(&evaluate(&sandbox, "out", &["none"]), "objective"),
        chosen
    );
}

/// The data's README gives the counts, and SUMO the times: 193 and 450 s for cars.
#[cfg(unix)]
#[test]
#[ignore = "needs public data: make data test-data"]
fn public_data_of_sumo_imports_and_bologna_takes_as_long_as_there() {
    let sandbox = public_data::with_data();
    import(&sandbox, "--sumo data/sumo/hamburg/run_simulation.sumocfg")
        .succeeds()
        .prints("the mean greens that their traffic calls for: 40");
    assert_near(cars(&sandbox, 20.0), 21_076.0, 0.01);
    let minutes = number(&evaluate(&sandbox, "out", &["none"]), "mean_car_minutes");
    assert_near(60.0 * minutes, 198.0, 0.2);
    import(&sandbox, "--sumo data/sumo/bologna-acosta/run.sumocfg")
        .succeeds()
        .prints("written: 72 turns banned");
    assert_near(cars(&sandbox, 60.0), 8622.0, 0.005);
    for (scale, seconds, tolerance) in [(0.5, 193.0, 0.15), (1.0, 450.0, 0.15)] {
        let measures = evaluate(
            &sandbox,
            "out",
            &[
                "none",
                &format!("--set=demands.matrix.matrix.scale={scale}"),
            ],
        );
        assert_near(
            60.0 * number(&measures, "mean_car_minutes"),
            seconds,
            tolerance,
        );
    }
}
