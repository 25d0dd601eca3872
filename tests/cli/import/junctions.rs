//! Turn lanes and the right of way from OpenStreetMap, and signals that cannot be right.

use super::quill::*;
use super::*;

/// Quill Street runs east to a junction, where one way goes left and one right.
fn turn_lanes(street: &str, options: &str) -> Vec<String> {
    let sandbox = quill();
    write_map(&sandbox, street, "");
    // Without this street, both ways would lead straight back to where Quill Street starts.
    let across = format!(
        r#"<way id="203"><nd ref="3"/><nd ref="5"/>{}</way></osm>"#,
        tags("highway=tertiary")
    );
    edit(&sandbox, "map.osm", "</osm>", &across);
    import_quill(&sandbox, &format!("--gtfs feed{options}")).succeeds();
    let names = "from_link_id side first_lane last_lane";
    let rows = columns(&sandbox, "out/turn_lane.csv", names);
    let own = rows.iter().filter_map(|row| row.strip_prefix("100_0/"));
    own.map(str::to_owned).collect()
}

#[test]
fn arrows_give_each_turn_its_lanes_counted_from_the_kerb() {
    for (arrows, expected) in [
        ("left|left|right", ["far/2/3", "near/1/1"]),
        ("left|left;right|sharp_right", ["far/2/3", "near/1/2"]),
    ] {
        let street = format!("oneway=yes, lanes=3, turn:lanes={arrows}");
        assert_eq!(turn_lanes(&street, ""), expected, "{arrows}");
    }
    let on_the_left = turn_lanes(
        "oneway=yes, lanes=3, turn:lanes=left|left|right",
        " --left-hand-traffic",
    );
    assert_eq!(on_the_left, ["near/1/2", "far/3/3"]);
    let with_bus_lane = "oneway=yes, lanes=3, turn:lanes=left|right|right, bus:lanes=||designated";
    assert_eq!(turn_lanes(with_bus_lane, ""), ["far/2/2", "near/1/1"]);
}

#[test]
fn the_higher_class_of_road_has_the_right_of_way() {
    let sandbox = quill();
    import_quill(&sandbox, "--gtfs feed").succeeds();
    let priority = |class: &str| {
        let links = table(&sandbox, "out/link.csv");
        let link = links.iter().find(|link| link["facility_type"] == class);
        link.unwrap()["junction_priority"].parse::<u8>().unwrap()
    };
    assert!(priority("primary") > priority("tertiary"));
}

#[test]
fn a_signal_that_shows_green_to_two_crossing_ways_is_warned_of() {
    let sandbox = with_fixtures();
    let ran = try_evaluate(&sandbox, "town", &["none"]).succeeds();
    assert!(!ran.stderr.contains("two ways that cross"), "{ran:?}");
    let links = sandbox.read("town/link.csv");
    let row = links.lines().find(|row| row.starts_with("meadow_rd-mill,"));
    let row = row.unwrap();
    edit(
        &sandbox,
        "town/link.csv",
        row,
        &row.replace(",60,0,22,", ",60,34,22,"),
    );
    try_evaluate(&sandbox, "town", &["none"])
        .succeeds()
        .says("link.csv: the signals at mill show green to two ways that cross")
        .says("meadow_rd-mill");
}
