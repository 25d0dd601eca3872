//! GTFS's ids, repeats, boarding rules, shapes and archives, on Quill Street.

use std::io::{Cursor, Write};

use super::quill::*;
use super::*;

#[track_caller]
fn assert_lines(sandbox: &Sandbox, feeds: &str, expected: &[&str]) -> Ran {
    let ran = import_quill(sandbox, &format!("--gtfs {feeds}")).succeeds();
    assert_eq!(
        columns(sandbox, "out/line.csv", "line_id headway_min stops"),
        expected
    );
    ran
}

const AS_WRITTEN: [&str; 2] = ["Q_0/60/1 2", "Q_1/60/2 1"];

#[test]
fn exact_times_are_counted_and_other_periods_give_their_headway() {
    let sandbox = quill();
    for (periods, headway) in [
        ("out,08:00:00,08:40:01,1200,1", "20"),
        ("out,08:00:00,08:40:00,1200,1", "30"),
        ("out,08:00:00,08:30:00,1200,0", "40"),
        // The overlap is not counted twice.
        (
            "out,08:00:00,08:40:00,600,\nout,08:30:00,09:00:00,600,",
            "10",
        ),
    ] {
        sandbox.write(
            "feed/frequencies.txt",
            format!("trip_id,start_time,end_time,headway_secs,exact_times\n{periods}\n"),
        );
        assert_lines(
            &sandbox,
            "feed",
            &[&format!("Q_0/{headway}/1 2"), AS_WRITTEN[1]],
        );
    }
}

#[test]
fn a_call_without_riders_is_no_stop_and_a_trip_without_any_is_no_line() {
    let sandbox = quill();
    let calls = |via| {
        format!(
            "{CALLS},pickup_type,drop_off_type\nout,08:00:00,w,1,0,1\nout,08:02:00,{via},2,1,1\nout,08:04:00,e,3,1,3\nback,08:10:00,e,1,1,1\nback,08:14:00,w,2,1,1\n"
        )
    };
    sandbox.write("feed/stop_times.txt", calls("m"));
    assert_lines(&sandbox, "feed", &AS_WRITTEN[..1])
        .prints("trips that nobody may ride, left out: 1");
    assert_eq!(columns(&sandbox, "out/candidate.csv", "links"), ["100_0"]);
    // It still shows the way.
    sandbox.write("feed/stop_times.txt", calls("n"));
    assert_lines(&sandbox, "feed", &AS_WRITTEN[..1]);
    assert!(table(&sandbox, "out/candidate.csv").is_empty());
}

#[test]
fn rows_that_belong_to_no_trip_or_stop_are_counted() {
    let sandbox = quill();
    append(&sandbox, "feed/trips.txt", "r,wk,dial,0,\n");
    append(
        &sandbox,
        "feed/stop_times.txt",
        "dial,,,1\ndial,,,2\nghost,08:00:00,w,1\n",
    );
    let ran = assert_lines(&sandbox, "feed", &AS_WRITTEN)
        .prints("on-demand trips, which have no `stop_id`, left out: 2")
        .prints("whose trip is not in trips.txt, left out: 1");
    assert!(!ran.stderr.contains("no position"), "{}", ran.stderr);
}

#[test]
fn ids_are_exact_strings() {
    for (own, other) in [
        ("7", "7.0"),
        ("7.0", "7"),
        ("007", "7"),
        ("NA", "na"),
        ("# 1", "#1"),
    ] {
        let sandbox = quill();
        edit(&sandbox, "feed/stops.txt", "\ne,", &format!("\n{own},"));
        edit(&sandbox, "feed/stops.txt", "\nn,", &format!("\n{other},"));
        sandbox.write(
            "feed/stop_times.txt",
            sandbox
                .read("feed/stop_times.txt")
                .replace(",e,", &format!(",{own},")),
        );
        assert_lines(&sandbox, "feed", &AS_WRITTEN);
    }
}

#[test]
fn an_id_that_a_data_frame_changed_in_one_file_is_found_with_a_warning() {
    let sandbox = quill();
    edit(&sandbox, "feed/stops.txt", "\ne,", "\n7,");
    sandbox.write(
        "feed/stop_times.txt",
        sandbox.read("feed/stop_times.txt").replace(",e,", ",7.0,"),
    );
    assert_lines(&sandbox, "feed", &AS_WRITTEN).says("taking 7.0 for 7");
}

#[test]
fn a_repeated_id_is_refused_unless_its_row_is_a_copy() {
    for (file, copy, other, fault) in [
        (
            "stops",
            "e,20.012,45",
            "e,20.006,45.004",
            "stops.txt:7, column stop_id: stop e comes twice",
        ),
        (
            "trips",
            "r,wk,out,0,",
            "r,wk,out,1,",
            "trips.txt:5, column trip_id: trip out comes twice",
        ),
        (
            "routes",
            "r,Q,3",
            "r,Z,3",
            "routes.txt:4, column route_id: route r comes twice",
        ),
        (
            "calendar",
            "wk,1,1,1,1,1,0,0,20300107,20300201",
            "wk,0,0,0,0,0,1,1,20300107,20300201",
            "service wk comes twice",
        ),
        (
            "stop_times",
            "out,08:05:00,e,2",
            "out,08:05:00,n,2",
            "stop_times.txt:7, column stop_sequence",
        ),
    ] {
        let sandbox = quill();
        let file = format!("feed/{file}.txt");
        append(&sandbox, &file, &format!("{copy}\n"));
        assert_lines(&sandbox, "feed", &AS_WRITTEN);
        append(&sandbox, &file, &format!("{other}\n"));
        import_quill(&sandbox, "--gtfs feed").exits(2).says(fault);
    }
}

/// Adds a trip from west to east.
fn add_trip(sandbox: &Sandbox, id: &str, service: &str, minute: u32, shape: &str) {
    append(
        sandbox,
        "feed/trips.txt",
        &format!("r,{service},{id},0,{shape}\n"),
    );
    append(
        sandbox,
        "feed/stop_times.txt",
        &format!(
            "{id},08:{minute:02}:00,w,1\n{id},08:{:02}:00,e,2\n",
            minute + 5
        ),
    );
}

#[test]
fn the_default_day_is_typical_and_a_trip_in_two_calendars_counts_once() {
    let sandbox = quill();
    append(
        &sandbox,
        "feed/calendar.txt",
        "next,1,1,1,1,1,0,0,20300201,20300301\nfair,0,0,1,0,0,0,0,20300109,20300109\n",
    );
    add_trip(&sandbox, "again", "next", 0, "");
    (1..9).for_each(|minute| add_trip(&sandbox, &format!("extra{minute}"), "fair", minute, ""));
    assert_lines(&sandbox, "feed", &AS_WRITTEN).prints("Monday 2030-01-07");
    assert_lines(&sandbox, "feed --date 2030-02-01", &AS_WRITTEN).says("count once");
    // Two buses of one service may well leave together.
    add_trip(&sandbox, "relief", "wk", 0, "");
    assert_lines(&sandbox, "feed", &["Q_0/30/1 2", AS_WRITTEN[1]]);
}

#[test]
fn a_thin_service_that_runs_on_for_years_does_not_choose_the_day() {
    let sandbox = quill();
    append(
        &sandbox,
        "feed/calendar.txt",
        "ever,1,1,1,1,1,0,0,20200101,20991231\n",
    );
    add_trip(&sandbox, "lone", "ever", 30, "");
    assert_lines(&sandbox, "feed", &["Q_0/30/1 2", AS_WRITTEN[1]]);
}

#[test]
fn each_trip_follows_its_own_shape() {
    let sandbox = quill();
    let straight = |id| format!("{id},20,45,1\n{id},20.012,45,2\n");
    let round = "round,20,45,1\nround,20,45.004,2\nround,20.012,45.004,3\nround,20.012,45,4\n";
    sandbox.write(
        "feed/shapes.txt",
        format!(
            "shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence\n{round}{}{}",
            straight("a"),
            straight("b")
        ),
    );
    edit(&sandbox, "feed/trips.txt", "out,0,", "out,0,round");
    (1..10).for_each(|trip| {
        add_trip(
            &sandbox,
            &format!("t{trip}"),
            "wk",
            5 * trip,
            ["a", "b"][trip as usize % 2],
        )
    });
    assert_lines(
        &sandbox,
        "feed",
        &["Q_0/6.67/1 2", "Q_0-2/60/1 2", AS_WRITTEN[1]],
    );
    assert_eq!(
        columns(&sandbox, "out/candidate.csv", "links buses_per_hour"),
        ["100_0/9", "100_0r/1"]
    );
}

fn write_zip(sandbox: &Sandbox, name: &str, files: &[String]) {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for file in files {
        zip.start_file(file, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(&fs::read(sandbox.path(file)).unwrap())
            .unwrap();
    }
    sandbox.write(name, zip.finish().unwrap().into_inner());
}

#[test]
fn several_feeds_keep_their_own_ids_wherever_they_are_packed() {
    let sandbox = quill();
    write_feed(&sandbox, "other", "Z");
    let both = [AS_WRITTEN, ["Z_0/60/1 2", "Z_1/60/2 1"]].concat();
    assert_lines(&sandbox, "feed --gtfs other", &both);
    assert_lines(&sandbox, "feed --gtfs feed", &AS_WRITTEN).says("count once");
    let names = ["calendar", "routes", "stops", "trips", "stop_times"];
    let files = ["feed", "other"].map(|folder| names.map(|name| format!("{folder}/{name}.txt")));
    write_zip(&sandbox, "both.zip", &files.concat());
    assert_lines(&sandbox, "both.zip", &both).prints("holds 2 feeds");
    write_zip(&sandbox, "outer.zip", &["both.zip".into()]);
    import_quill(&sandbox, "--gtfs outer.zip")
        .exits(2)
        .says("other archives: both.zip");

    sandbox.write("other/calendar.txt", WEEKDAYS.replace("2030", "2019"));
    assert_lines(&sandbox, "feed --gtfs other", &both).says("has no full service on");
    assert_lines(&sandbox, "feed --gtfs other --date 2030-01-08", &AS_WRITTEN)
        .says("other has no bus on 2030-01-08");
    edit(&sandbox, "other/routes.txt", "Z,3", "Z,1");
    assert_lines(&sandbox, "feed --gtfs other", &AS_WRITTEN)
        .says("other is left out, as no route is a bus route");
}
