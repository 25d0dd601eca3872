//! The village's feed, whose calendar ended in 2010.

use std::io::{Cursor, Write};

use super::*;

fn try_feed(sandbox: &Sandbox, feed: &str) -> Ran {
    import(
        sandbox,
        &format!("--osm village.osm --trips-per-hour 100 --gtfs {feed}"),
    )
}

fn headways(sandbox: &Sandbox, feed: &str) -> Vec<String> {
    try_feed(sandbox, feed).succeeds();
    columns(sandbox, "out/line.csv", "line_id headway_min")
}

#[test]
fn lines_follow_the_streets_in_the_direction_of_travel() {
    let sandbox = with_fixtures();
    try_feed(&sandbox, "feed")
        .succeeds()
        .prints("from 08:00 to 09:00 (--hour) on Tuesday 2010-01-05");
    // A's stop on the avenue is nearer to the far carriageway, and its last is off the map.
    assert_eq!(
        columns(&sandbox, "out/line.csv", "line_id headway_min nodes stops"),
        [
            "A/20/1 on_101_0 3 6 on_108_0 12 10 7 8 9 11/1 on_101_0 on_108_0 11",
            "Loop/60/on_107_0 12 on_109_0r 6 3 on_103_0 7 8 9 10 on_107_0/on_107_0 on_109_0r on_103_0 on_107_0",
            "F/10/5 on_110_0 8 9 11/5 on_110_0 11",
        ]
    );
    // Not the roundabout, the busway, the bus lane, or the streets of one lane.
    assert_eq!(
        columns(&sandbox, "out/candidate.csv", "links"),
        ["101_0 101_0-2", "103_0 103_0-2", "104_1", "108_0 108_0-2"]
    );
}

#[test]
fn a_line_runs_all_of_its_shape_but_only_the_part_with_riders_gets_candidates() {
    let sandbox = with_fixtures();
    edit(
        &sandbox,
        "feed/stop_times.txt",
        "l1,,,middle,15\nl1,,,north,20\n",
        "",
    );
    try_feed(&sandbox, "feed").succeeds();
    assert_eq!(
        columns(&sandbox, "out/line.csv", "nodes stops")[1],
        "on_107_0 12 on_109_0r 6 3 7 8 9 10 on_107_0/on_107_0 on_109_0r"
    );
    assert_eq!(
        columns(&sandbox, "out/candidate.csv", "links"),
        ["101_0 101_0-2", "104_1", "108_0 108_0-2"]
    );
}

#[test]
fn the_date_and_the_hour_choose_the_trips() {
    let sandbox = with_fixtures();
    assert_eq!(headways(&sandbox, "feed --hour 7"), ["F/20"]);
    assert_eq!(headways(&sandbox, "feed --hour 08:30"), ["A/30", "F/20"]);
    assert_eq!(headways(&sandbox, "feed --hour 25"), ["Night/60"]);
    assert_eq!(
        headways(&sandbox, "feed --date 2010-01-09 --hour 1"),
        ["Night/60"]
    );
    assert_eq!(headways(&sandbox, "feed --date 20100606"), ["A/60"]);
    try_feed(&sandbox, "feed --date 2010-01-04")
        .exits(2)
        .says("use --date 2010-01-05");
    try_feed(&sandbox, "feed --hour 3")
        .exits(2)
        .says("use --hour 08:00");
}

#[test]
fn either_calendar_file_is_enough() {
    for (absent, expected) in [
        ("calendar_dates.txt", &["A/20", "Loop/60", "F/10"][..]),
        ("calendar.txt", &["A/60"]),
    ] {
        let sandbox = with_fixtures();
        fs::remove_file(sandbox.path("feed").join(absent)).unwrap();
        assert_eq!(headways(&sandbox, "feed"), expected);
    }
}

#[test]
fn a_route_that_leaves_the_map_and_returns_becomes_two_lines() {
    let sandbox = with_fixtures();
    edit(
        &sandbox,
        "feed/stop_times.txt",
        "l1,08:10:00,08:10:00,north,5\nl1,,,avenue,10\nl1,,,middle,15\nl1,,,north,20",
        "l1,08:10:00,,west,1\nl1,,,east,2\nl1,,,far,3\nl1,,,east,4\nl1,,,west,5",
    );
    sandbox.write("feed/shapes.txt", "shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence\nloop,10,50,1\nloop,10.06,50,2\nloop,10,50,3\n");
    try_feed(&sandbox, "feed").succeeds();
    assert_eq!(
        columns(&sandbox, "out/line.csv", "line_id stops")[1..3],
        ["Loop/1 11", "Loop-2/11 1"]
    );
}

fn write_zip(sandbox: &Sandbox) {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for entry in fs::read_dir(sandbox.path("feed")).unwrap().flatten() {
        zip.start_file(
            format!("inner/{}", entry.file_name().display()),
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
        zip.write_all(&fs::read(entry.path()).unwrap()).unwrap();
    }
    sandbox.write("feed.zip", zip.finish().unwrap().into_inner());
}

#[test]
fn an_archive_is_read_unless_it_unpacks_past_the_limit() {
    let sandbox = with_fixtures();
    write_zip(&sandbox);
    assert_eq!(headways(&sandbox, "feed.zip"), headways(&sandbox, "feed"));
    sandbox.write("feed/stops.txt", vec![b'\n'; 17 << 20]);
    write_zip(&sandbox);
    try_feed(&sandbox, "feed.zip")
        .exits(2)
        .says("feed.zip/inner/stops.txt")
        .says("past the limit of 200 times");
}

#[test]
fn a_feed_that_cannot_be_used_says_why() {
    for (file, old, new, cause) in [
        (
            "stop_times.txt",
            "08:20:00,08:20:00",
            "08:20:00,8h20",
            "stop_times.txt:7, column departure_time: `8h20` is not a time",
        ),
        (
            "stops.txt",
            "stop_lon,stop_lat",
            "stop_lat,stop_lon",
            "no bus trip has two stops within 50 m of a road",
        ),
        (
            "routes.txt",
            "a,A,3\nl,Loop,704\nf,F,3\nn,Night,3\n",
            "",
            "the feed has the route types {2}",
        ),
    ] {
        let sandbox = with_fixtures();
        edit(&sandbox, &format!("feed/{file}"), old, new);
        try_feed(&sandbox, "feed").exits(2).says(cause);
    }
}
