//! What the command writes, refuses and leaves alone.

use super::*;

#[test]
fn an_import_runs_as_written_and_its_baseline_has_the_fitted_share() {
    let sandbox = with_fixtures();
    import(
        &sandbox,
        "--osm village.osm --gtfs feed --bus-share 0.2 --budget-lane-km 1",
    )
    .succeeds()
    .prints("the demand is synthetic");
    let measures = evaluate(&sandbox, "out", &["none"]);
    assert_near(number(&measures, "bus_share"), 0.2, 0.005);
    assert_eq!(measures["gridlocked"], false);
    let manifest = sandbox.read("out/experiment.yaml");
    assert!(
        manifest.contains("fitted_to: \"a bus share of 0.2 with no lanes\"")
            && manifest.contains("lane_km: 1}"),
        "{manifest}"
    );
    sandbox
        .run(&["run", "out/experiment.yaml"])
        .succeeds()
        .prints("6 cells run");
}

#[test]
fn a_network_with_no_lines_still_runs() {
    let sandbox = with_fixtures();
    import(&sandbox, "--osm village.osm")
        .succeeds()
        .says("there are no bus lines");
    sandbox
        .run(&["run", "out/experiment.yaml"])
        .succeeds()
        .prints("1 cell run");
}

#[test]
fn edits_and_other_peoples_files_are_not_overwritten() {
    let sandbox = with_fixtures();
    let again = |out| sandbox.run(&["import", "--tntp", "tntp", "--out", out]);
    again("out").succeeds();
    sandbox.write("out/line.csv", "edited");
    again("out").exits(2).says("--force");
    assert_eq!(sandbox.read("out/line.csv"), "edited");
    sandbox
        .run(&["import", "--tntp", "tntp", "--out", "town", "--force"])
        .exits(2)
        .says("did not write");
    import(&sandbox, "--osm village.osm").succeeds();
    assert!(!sandbox.path("out/demand.csv").exists());
}

#[test]
fn force_keeps_the_users_files_and_edits() {
    let sandbox = with_fixtures();
    let again = || import(&sandbox, "--osm village.osm --gtfs feed").succeeds();
    again();
    for file in ["out/demand.csv", "out/zone.csv", "out/line.csv"] {
        sandbox.write(file, "mine");
    }
    again().says("were edited").says("line.csv");
    for file in [
        "out/demand.csv",
        "out/zone.csv",
        "out/kept-aside/1/line.csv",
    ] {
        assert_eq!(sandbox.read(file), "mine");
    }
    import(&sandbox, "--tntp tntp")
        .exits(2)
        .says("demand.csv")
        .says("did not write");
}

#[test]
fn force_never_replaces_an_input() {
    let sandbox = with_fixtures();
    import(&sandbox, "--osm village.osm --gtfs feed").succeeds();
    let tracts = table(&sandbox, "out/node.csv").into_iter().map(|node| {
        format!(
            "T{},{},{},100,50\n",
            node["node_id"], node["x_coord"], node["y_coord"]
        )
    });
    let zones = format!(
        "tract,lon,lat,population,jobs\n{}",
        tracts.collect::<String>()
    );
    sandbox.write("out/zone.csv", &zones);
    import(
        &sandbox,
        "--osm village.osm --gtfs feed --zones out/zone.csv",
    )
    .exits(2)
    .says("one of its own inputs");
    assert_eq!(sandbox.read("out/zone.csv"), zones);
}

#[test]
fn a_summary_marks_an_import_only_if_an_import_wrote_it() {
    let sandbox = with_fixtures();
    sandbox.write("out/summary.txt", "my notes");
    import(&sandbox, "--tntp tntp")
        .exits(2)
        .says("did not write");
    assert_eq!(sandbox.read("out/summary.txt"), "my notes");

    // The first release kept no list, so any of its files may have been edited.
    sandbox.write("out/summary.txt", "Made by buslane 0.1.0");
    sandbox.write("out/link.csv", "edited");
    import(&sandbox, "--tntp tntp")
        .succeeds()
        .says("may have been edited");
    assert_eq!(sandbox.read("out/kept-aside/1/link.csv"), "edited");
}

#[test]
fn a_refused_import_writes_nothing() {
    let sandbox = with_fixtures();
    import(&sandbox, "--osm village.osm --gtfs feed --date 2030-01-01").exits(2);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn the_towns_tables_survive_being_imported_again() {
    let sandbox = with_fixtures();
    import(&sandbox, "--gmns town --trips-per-hour 1000 --corridor-m 0").succeeds();
    let [ours, theirs] = ["out", "town"].map(|folder| {
        let names = "candidate_id street corridor status links length_m buses_per_hour";
        columns(&sandbox, &format!("{folder}/candidate.csv"), names)
    });
    assert_eq!(ours, theirs);
    for name in ["config", "node", "link", "line", "zone"] {
        assert_eq!(
            sandbox.read(&format!("out/{name}.csv")),
            sandbox.read(&format!("town/{name}.csv"))
        );
    }
}

#[test]
fn names_that_a_spreadsheet_would_run_stay_text() {
    let sandbox = with_fixtures();
    edit(
        &sandbox,
        "village.osm",
        "Cross Street",
        "=SUM(1,&quot;2&quot;)",
    );
    import(&sandbox, "--osm village.osm --trips-per-hour 100").succeeds();
    assert_eq!(link(&sandbox, "5", "3", "name").unwrap(), "'=SUM(1,\"2\")");
    import(&sandbox, "--gmns out --trips-per-hour 100").succeeds();
    assert_eq!(link(&sandbox, "5", "3", "name").unwrap(), "'=SUM(1,\"2\")");
}

#[test]
fn stretches_join_into_corridors_and_the_least_used_are_forbidden() {
    let sandbox = with_fixtures();
    edit(
        &sandbox,
        "feed/stop_times.txt",
        "f1,,,busway,10",
        "f1,,,west,10\nf1,,,main,11\nf1,,,middle,12",
    );
    edit(
        &sandbox,
        "feed/stop_times.txt",
        "f1,00:00:00,00:00:00,south,5\n",
        "",
    );
    import(
        &sandbox,
        "--osm village.osm --gtfs feed --corridor-m 2000 --max-candidates 1 --trips-per-hour 100",
    )
    .succeeds();
    assert_eq!(
        columns(
            &sandbox,
            "out/candidate.csv",
            "street corridor status buses_per_hour"
        ),
        [
            "Main Street/c1/open/9",
            "Main Street/c1/open/7",
            "Cross Street/c2/forbidden/3",
            "The Avenue/c3/forbidden/3"
        ]
    );
    assert_near(
        number(&evaluate(&sandbox, "out", &["1"]), "lane_km"),
        1.408,
        1e-3,
    );
}
