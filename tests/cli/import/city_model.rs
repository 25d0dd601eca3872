//! Manifest version 2 from the outside: its defaults, the lines' tables, fitted stop times, the verdict.

use super::*;
use crate::results;

/// One street of 4 km at 36 km/h with a stop each km, so that a bus needs 400 s without its stops.
fn street(lines: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "street/config.csv",
        "long_length,speed,crs\nmeter,kph,local\n",
    );
    let nodes = (0..5).map(|node| {
        format!(
            "{node},{},0,{}\n",
            1000 * node,
            ["a", "", "", "", "b"][node]
        )
    });
    sandbox.write(
        "street/node.csv",
        format!(
            "node_id,x_coord,y_coord,zone_id\n{}",
            nodes.collect::<String>()
        ),
    );
    let links = (0..4).map(|a| {
        format!(
            "e{a},{a},{b},1000,36,2\nw{a},{b},{a},1000,36,2\n",
            b = a + 1
        )
    });
    let header = "link_id,from_node_id,to_node_id,length,free_speed,lanes";
    sandbox.write(
        "street/link.csv",
        format!("{header}\n{}", links.collect::<String>()),
    );
    sandbox.write(
        "street/line.csv",
        format!("line_id,headway_min,nodes,timetable_min\n{lines}"),
    );
    sandbox.write("street/candidate.csv", "candidate_id,links\nfirst,e0\n");
    sandbox.write("street/demand.csv", "o_zone_id,d_zone_id,volume\na,b,600\n");
    sandbox.write(
        "street/experiment.yaml",
        "version: 2\nname: street\nnetworks: {street: {scenario: .}}\ndemands: {peak: {matrix: {file: demand.csv}}}\n\
         algorithms: [recommended]\nseeds: [1]\nstop: {simulations: 2}\n",
    );
    sandbox
}

const HOURLY: &str = "east,60,0 1 2 3 4,10\nwest,60,4 3 2 1 0,\n";

/// The bus takes as long as the car, and half an hour's wait.
fn hourly_share() -> f64 {
    1.0 / (1.0 + (0.025 * 1.65 * 30.0_f64).exp())
}

#[test]
fn the_version_picks_the_defaults_and_nothing_else() {
    let sandbox = street(HOURLY);
    let with = |sets: &[&str]| {
        let sets = sets.iter().flat_map(|set| ["--set", set]);
        try_evaluate(
            &sandbox,
            "street",
            &["none"].into_iter().chain(sets).collect::<Vec<_>>(),
        )
        .succeeds()
    };
    let city = evaluate(&sandbox, "street", &["none"]);
    assert_near(
        number(&city, "bus_hours"),
        300.0 * hourly_share() * 400.0 / 3600.0,
        1e-5,
    );
    let spelt_out = "models.default={time_step_s: 15, measure: whole_trips, signals: averaged, short_links: deferred, \
        queues: mixed, link_time: mean_queue_over_outflow, route_choice: {method: smooth}, car_occupancy: 1.18, \
        mode_choice: {bus_constant: 50, car_sensitivity_per_min: 0.025, bus_sensitivity_per_min: 0.025}, \
        transit: {buses: averaged, wait_weight: 1.65}, objective: user_benefit}";
    assert_eq!(with(&["version=1", spelt_out]).stdout, with(&[]).stdout);
    assert_eq!(
        with(&["models.default={transit: null, mode_choice: {}}"]).stdout,
        with(&[]).stdout
    );
    with(&["version=1"]).says("2 of the lines of `street` run less often than the 30 minutes");
    let careless = [
        "none",
        "--set",
        "models.default.mode_choice.car_sensitivity_per_min=0",
    ];
    try_evaluate(&sandbox, "street", &careless)
        .exits(2)
        .says("`user_benefit` divides by");
}

#[test]
fn the_lines_are_written_with_the_timetable_beside_ours() {
    let sandbox = street(HOURLY);
    try_evaluate(&sandbox, "street", &["all", "--lines", "new/lines.parquet"])
        .succeeds()
        .says("those of line east 135.");
    let rows = results::rows(&sandbox.path("new/lines.parquet"));
    let [east, west] = &rows[..] else {
        panic!("{rows:?}")
    };
    assert_eq!(
        [&east["line"], &east["layout"], &west["line"]],
        ["east", "1", "west"]
    );
    assert_near(number(east, "run_minutes"), 400.0 / 60.0, 1e-9);
    assert_eq!(number(east, "timetable_minutes"), 10.0);
    assert_near(
        number(east, "riders_per_hour"),
        600.0 * hourly_share(),
        1e-5,
    );
    assert_near(number(east, "peak_load"), 600.0 * hourly_share(), 1e-5);
    assert!(west["timetable_minutes"].is_null());

    sandbox
        .run(&["run", "street/experiment.yaml", "--out", "results"])
        .succeeds();
    let file = fs::read_dir(sandbox.path("results/lines"))
        .unwrap()
        .next()
        .unwrap()
        .unwrap()
        .path();
    let stored = results::rows(&file);
    let subjects: Vec<_> = stored
        .iter()
        .map(|row| row["subject"].as_str().unwrap())
        .collect();
    assert_eq!(subjects, ["solution", "solution", "none", "none"]);
    assert_eq!(stored[2]["peak_load"], east["peak_load"]);
    if cfg!(feature = "report") {
        let report = sandbox.run(&["report", "results"]).succeeds();
        report
            .prints("No layout that the searches found beats building nothing.")
            .prints("Implausible: the buses of 1 of 2 lines");
    }
    fs::write(&file, "PAR1").unwrap();
    sandbox
        .run(&["run", "street/experiment.yaml", "--out", "results"])
        .succeeds();
    assert_eq!(results::rows(&file), stored, "a damaged table is made anew");
}

/// Timetables of 9, 10 and 20 minutes leave 35, 50 and 200 s for each of 4 km. The odd one does not pull the fit.
#[test]
fn stop_times_are_fitted_to_the_timetable_and_labelled() {
    let sandbox = street("a,5,0 1 2 3 4,9\nb,5,0 1 2 3 4,10\nc,5,4 3 2 1 0,20\n");
    let calibrate = [
        "calibrate",
        "street/experiment.yaml",
        "--timetable",
        "--set",
        "models.default.transit.dwell_s=7",
    ];
    let fitted =
        "dwell_per_km_s: 50\n      dwell_fitted_to: \"the timetabled running times of 3 lines\"";
    sandbox
        .run(&calibrate)
        .succeeds()
        .prints(fitted)
        .prints("is then 11.1%");
    import(&sandbox, "--gmns street --bus-share 0.4")
        .succeeds()
        .prints("Verdict: fit to study.\n");
    let manifest = sandbox.read("out/experiment.yaml");
    // In version 3 the traffic slows the buses a little, which leaves less for their stops.
    let per_km = manifest.split_once("dwell_per_km_s: ").unwrap().1;
    let per_km: f64 = per_km.lines().next().unwrap().parse().unwrap();
    assert!((45.0..50.0).contains(&per_km), "{manifest}");
    assert!(manifest.contains("running times of 3 lines") && manifest.contains("version: 3"));

    street("a,5,0 1 2 3 4,\n")
        .run(&calibrate)
        .exits(2)
        .says("fill in `timetable_min`");
    street("a,5,0 1 2 3 4,30\n")
        .run(&calibrate)
        .succeeds()
        .says("the timetable holds padding");
}

#[test]
fn an_assumed_share_is_one_that_the_buses_can_carry() {
    let sandbox = street(HOURLY);
    let ran = import(&sandbox, "--gmns street --trips-per-hour 3000").succeeds();
    assert!(!ran.stderr.contains("would hold"), "{}", ran.stderr);
    ran.prints("which can carry about 0.031")
        .prints("help most: the buses' speeds");
    assert_near(
        number(&evaluate(&sandbox, "out", &["none"]), "bus_share"),
        0.031,
        0.01,
    );

    import(
        &sandbox,
        "--gmns street --trips-per-hour 3000 --bus-share 0.95",
    )
    .succeeds()
    .says("would hold over 100 people")
    .says("the bus constant is 4.2 above the car's")
    .prints("with care: some buses are overfull; the fitted bus constant is implausible.");
    assert!(
        sandbox
            .read("out/summary.txt")
            .contains("\nVerdict: fit to study with care")
    );
    import(&street(""), "--gmns street")
        .succeeds()
        .prints("Verdict: not fit to study: nobody can take a bus.");
}
