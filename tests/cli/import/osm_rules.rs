//! OpenStreetMap's lanes, access, barriers and signals, from the tags to the candidates.

use super::quill::*;
use super::*;

/// Quill Street forward and backward, each as its car lanes, `b` for a bus lane and `*` for a
/// candidate, or `-` for no link.
fn street(sandbox: &Sandbox) -> String {
    let links = table(sandbox, "out/link.csv");
    let candidates = columns(sandbox, "out/candidate.csv", "links");
    let spelt = |id: &str| match links.iter().find(|link| link["link_id"] == id) {
        Some(link) => {
            let bus_lane = if link["bus_lane"] == "1" { "b" } else { "" };
            let candidate = if candidates.iter().any(|links| links == id) {
                "*"
            } else {
                ""
            };
            format!("{}{bus_lane}{candidate}", link["lanes"])
        }
        None => "-".into(),
    };
    format!("{} {}", spelt("100_0"), spelt("100_0r"))
}

#[test]
fn only_a_street_with_two_car_lanes_and_no_bus_lane_is_a_candidate() {
    let sandbox = quill();
    for (way, expected) in [
        ("lanes=4", "2* 2*"),
        // Every lane is a bus lane.
        (
            "lanes=3, lanes:forward=2, lanes:backward=1, access:lanes:backward=no, bus:lanes:backward=designated",
            "2* 0b",
        ),
        ("oneway=yes, lanes=1, lanes:bus=1", "0b -"),
        (
            "oneway=yes, lanes=2, access:lanes=no|no, bus:lanes=designated|designated",
            "0b -",
        ),
        ("lanes=2, motor_vehicle=no, lanes:bus=2", "0b 0b"),
        (
            "lanes=2, access=no, bus:lanes:forward=designated, bus:lanes:backward=designated",
            "0b 0b",
        ),
        // One is.
        (
            "oneway=yes, lanes=3, motor_vehicle:lanes=yes|yes|no, psv:lanes=yes|yes|yes",
            "2b -",
        ),
        (
            "oneway=yes, lanes=3, access:lanes=yes|yes|no, bus:lanes=yes|yes|yes",
            "2b -",
        ),
        ("oneway=yes, lanes=3, cycleway=share_busway", "2b -"),
        ("lanes=4, lanes:psv:backward=1", "2* 1b"),
        ("lanes=4, busway:right=lane", "1b 2*"),
        ("lanes=6, lanes:bus:forward=1", "2b 3*"),
        // Contraflow lanes are part of the count.
        ("oneway=yes, oneway:bus=no, lanes=2", "1 0b"),
        ("oneway=yes, oneway:bus=no, lanes=3, lanes:bus=1", "2* 0b"),
        (
            "oneway=yes, lanes=3, busway:left=lane, busway:right=lane",
            "1b -",
        ),
        // Only lists count the lanes.
        ("oneway=yes, bus:lanes=yes|designated", "1b -"),
        (
            "bus:lanes:forward=yes|yes|designated, bus:lanes:backward=yes|yes|designated",
            "2b 2b",
        ),
        (
            "highway=tertiary, oneway=yes, turn:lanes=left|through|through",
            "3* -",
        ),
        // Cars may not drive through.
        (
            "lanes=4, motor_vehicle:backward=no, bus:backward=designated",
            "2* 0b",
        ),
        ("lanes=4, vehicle:forward=no, psv=yes", "0b 2*"),
        ("lanes=4, oneway:motor_vehicle=yes, oneway:bus=no", "3* 0b"),
        ("lanes=4, motor_vehicle=destination, psv=yes", "0b 0b"),
        ("lanes=4, access=destination", "0b 0b"),
        (
            "lanes=4, motor_vehicle:conditional=no @ (Mo-Su 07:00-19:00), bus=yes",
            "0b 0b",
        ),
        // Buses take a loop.
        ("lanes=4, bus=no", "2 2"),
    ] {
        write_map(&sandbox, way, "");
        import_quill(&sandbox, "--gtfs feed").succeeds();
        assert_eq!(street(&sandbox), expected, "{way}");
    }
}

#[test]
fn a_street_for_access_only_stays_only_where_a_line_runs() {
    let sandbox = quill();
    write_map(&sandbox, "lanes=4, access=destination", "");
    import_quill(&sandbox, "")
        .succeeds()
        .prints("kept only where a line runs: 1");
    assert_eq!(street(&sandbox), "- -");
}

#[test]
fn a_barrier_closes_its_street_to_those_whom_it_stops() {
    let sandbox = quill();
    for (node, expected) in [
        ("barrier=bus_trap", "0b 0b"),
        ("barrier=bollard", "- -"),
        ("barrier=bollard, psv=yes", "0b 0b"),
        (
            "barrier=bollard, motor_vehicle:conditional=yes @ (06:00-11:00)",
            "2* 2*",
        ),
        ("barrier=toll_booth", "2* 2*"),
        ("barrier=gate", "2* 2*"),
        ("barrier=gate, access=private", "- -"),
    ] {
        write_map(&sandbox, "lanes=4", node);
        import_quill(&sandbox, "--gtfs feed").succeeds();
        assert_eq!(street(&sandbox), expected, "{node}");
    }
}

#[test]
fn part_time_rules_follow_the_hour_of_the_buses() {
    let sandbox = quill();
    write_map(
        &sandbox,
        "lanes=4, lanes:bus:forward:conditional=1 @ (Mo-Fr 16:00-19:00)",
        "",
    );
    let at = |options| {
        import_quill(&sandbox, options).succeeds();
        street(&sandbox)
    };
    assert_eq!(at("--gtfs feed"), "2* 2*");
    assert_eq!(
        [at("--hour 17"), at("--hour 17 --date 2030-01-12")],
        ["1b 2", "2 2"]
    );
    sandbox.write(
        "feed/stop_times.txt",
        sandbox.read("feed/stop_times.txt").replace("08:", "17:"),
    );
    assert_eq!(at("--gtfs feed"), "1b 2*");
}

#[test]
fn a_reversible_street_needs_its_direction_for_the_hour() {
    let sandbox = quill();
    write_map(&sandbox, "lanes=4, oneway=reversible", "");
    import_quill(&sandbox, "--gtfs feed")
        .succeeds()
        .says("`oneway=reversible`");
    assert_eq!(street(&sandbox), "- -");
    write_map(
        &sandbox,
        "lanes=4, oneway=reversible, oneway:conditional=-1 @ (06:00-12:00); yes @ (12:00-20:00)",
        "",
    );
    import_quill(&sandbox, "--gtfs feed").succeeds();
    assert_eq!(street(&sandbox), "- 4*");
}

#[test]
fn one_lane_for_both_directions_is_shared_and_an_odd_lane_is_counted() {
    let sandbox = quill();
    write_map(&sandbox, "lanes=1", "");
    import_quill(&sandbox, "")
        .succeeds()
        .prints("given half of its capacity in each: 1");
    let links = columns(&sandbox, "out/link.csv", "link_id lanes capacity");
    assert_eq!(links[..2], ["100_0/1/900", "100_0r/1/900"]);
    write_map(&sandbox, "lanes=3", "");
    import_quill(&sandbox, "")
        .succeeds()
        .prints("odd lane is given to the eastbound side: 1");
    assert_eq!(street(&sandbox), "2 1");
}

#[test]
fn speeds_follow_their_country_and_no_limit_counts_only_on_fast_roads() {
    let sandbox = quill();
    for (way, speed) in [
        ("maxspeed=RU:urban", "60"),
        ("maxspeed=DE:rural", "100"),
        ("highway=tertiary, maxspeed=none", "40"),
    ] {
        write_map(&sandbox, way, "");
        import_quill(&sandbox, "").succeeds();
        assert_eq!(
            columns(&sandbox, "out/link.csv", "free_speed")[0],
            speed,
            "{way}"
        );
    }
}

#[test]
fn an_unknown_word_is_named() {
    let sandbox = quill();
    write_map(
        &sandbox,
        "lanes=several, access=mondays, oneway=sometimes, maxspeed=brisk, bus:conditional=no @ (market days)",
        "barrier=dragon, access=yes, highway=traffic_signals, traffic_signals=semaphore",
    );
    let side = format!(
        r#"<way id="9"><nd ref="3"/><nd ref="7"/>{}</way></osm>"#,
        tags("highway=boulevard")
    );
    edit(&sandbox, "map.osm", "</osm>", &side);
    let mut ran = import_quill(&sandbox, "").succeeds();
    for word in [
        "several",
        "mondays",
        "sometimes",
        "brisk",
        "no @ (market days)",
        "dragon",
        "semaphore",
        "boulevard",
    ] {
        ran = ran.says(&format!("`{word}`"));
    }
}

#[test]
fn arms_that_meet_again_make_a_junction_but_only_some_signals_control_it() {
    let sandbox = quill();
    for (kind, approaches) in [
        ("", 3),
        ("traffic_signals=signal", 3),
        ("traffic_signals=blinker", 0),
        ("traffic_signals=emergency", 0),
    ] {
        write_map(&sandbox, "lanes=4", "");
        let signal = format!(
            r#"lon="20" lat="45">{}</node>"#,
            tags(&format!("highway=traffic_signals, {kind}"))
        );
        edit(&sandbox, "map.osm", r#"lon="20" lat="45"/>"#, &signal);
        import_quill(&sandbox, "")
            .succeeds()
            .prints(&format!("written: {approaches} approaches"));
    }
}

#[test]
fn a_map_in_another_format_or_unfinished_is_named_as_such() {
    let sandbox = quill();
    for (contents, cause, remedy) in [
        (
            &br#"{"version": 0.6, "elements": []}"#[..],
            "it is JSON",
            "[out:xml]",
        ),
        (b"SQLite format 3\0", "GeoPackage", "pbf or XML"),
        (
            b"<osm><remark> runtime error: Query timed out </remark></osm>",
            "Overpass gave up",
            "smaller area",
        ),
    ] {
        sandbox.write("map.osm", contents);
        import_quill(&sandbox, "").exits(2).says(cause).says(remedy);
    }
}
