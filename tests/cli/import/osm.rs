//! The invented village. At its latitude, 0.001° is 71.5 m east and 111.2 m north.

use std::io::Write;

use super::*;

fn village(options: &str) -> Sandbox {
    let sandbox = with_fixtures();
    import(
        &sandbox,
        &format!("--osm village.osm --trips-per-hour 1500{options}"),
    )
    .succeeds();
    sandbox
}

#[test]
fn ways_become_links_with_their_direction_lanes_and_speed() {
    let sandbox = village("");
    let found = |from, to| {
        link(
            &sandbox,
            from,
            to,
            "length free_speed lanes bus_lane right_of_way",
        )
    };
    // Two ways and a signal's node, merged. The second way takes its lanes from the first.
    assert_eq!(found("1", "3").unwrap(), "714.75/48.2803/2/0/0");
    assert_eq!(found("3", "6").unwrap(), "555.98/50/2/0/0");
    assert_eq!(found("6", "3").unwrap(), "555.98/50/1/0/0");
    assert_eq!(found("6", "12").unwrap(), "716.39/50/3/0/0");
    assert_eq!(found("12", "6").unwrap(), "716.39/50/2/1/0");
    assert_eq!(found("5", "8").unwrap(), "1248.56/50/0/1/0");
    assert_eq!(found("7", "8").unwrap(), "30.89/30/2/0/1");
    assert_eq!(
        [found("8", "7"), found("30", "31"), found("2", "32")],
        [None, None, None]
    );
}

#[test]
fn a_signal_short_of_a_junction_controls_all_its_approaches() {
    let sandbox = village(" --signal-cycle-s 60");
    let greens = columns(
        &sandbox,
        "out/link.csv",
        "from_node_id to_node_id green_start_s green_s",
    );
    let greens: Vec<&String> = greens
        .iter()
        .filter(|green| !green.ends_with('/'))
        .collect();
    // 52 s of green, shared 8 to 6 between two primary and two secondary lanes.
    assert_eq!(greens, ["1/3/0/30", "7/3/0/30", "5/3/34/22", "6/3/34/22"]);
}

#[test]
fn a_junction_of_several_nodes_has_signals_only_on_its_outside() {
    let sandbox = with_fixtures();
    let crossing = r#"<node id="40" lon="10.011" lat="50.002"/><node id="41" lon="10.011" lat="50.008"/>
        <node id="16" lon="10.011" lat="50.0051"><tag k="highway" v="traffic_signals"/></node>
        <way id="140"><nd ref="40"/><nd ref="13"/><nd ref="16"/><nd ref="41"/><tag k="highway" v="tertiary"/></way></osm>"#;
    edit(&sandbox, "village.osm", "</osm>", crossing);
    import(&sandbox, "--osm village.osm --trips-per-hour 100")
        .succeeds()
        .prints("signalised junctions found: 2");
    let start = |(from, to)| link(&sandbox, from, to, "green_start_s").unwrap();
    let approaches = [
        ("6", "13"),
        ("12", "16"),
        ("40", "13"),
        ("41", "16"),
        ("13", "16"),
        ("16", "13"),
    ];
    assert_eq!(approaches.map(start), ["0", "0", "66", "66", "", ""]);
}

#[test]
fn pbf_and_gzip_give_the_same_tables_as_xml() {
    let sandbox = village("");
    let expected = sandbox.read("out/link.csv");
    let mut packer = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packer
        .write_all(sandbox.read("village.osm").replace('"', "'").as_bytes())
        .unwrap();
    sandbox.write("village.osm.gz", packer.finish().unwrap());
    for file in ["village.pbf", "village.osm.gz"] {
        import(&sandbox, &format!("--osm {file} --trips-per-hour 100")).succeeds();
        assert_eq!(sandbox.read("out/link.csv"), expected);
    }
}

#[test]
fn classes_and_an_area_choose_the_roads() {
    let sandbox = village(" --roads primary,secondary,tertiary --area 9.9,49.9,10.025,50.1");
    let names = columns(&sandbox, "out/link.csv", "name");
    assert!(!names.contains(&"Back Lane".to_owned()));
    assert_eq!(link(&sandbox, "9", "21", "length").unwrap(), "264.46");
    import(&sandbox, "--osm village.osm --area -1,-1,1,1")
        .exits(2)
        .says("the file covers 10.000,49.992,10.028,50.005");
}

#[test]
fn a_file_that_is_cut_short_is_refused() {
    let sandbox = with_fixtures();
    edit(&sandbox, "village.osm", "</osm>", "");
    import(&sandbox, "--osm village.osm")
        .exits(2)
        .says("village.osm: it is damaged, cut short");
}

/// Four arms of 1 km at 60 km/h round a ring of four links of 20 m at 24 km/h.
fn roundabout(trips_per_hour: u32, version: u8) -> Value {
    let sandbox = Sandbox::new();
    let mut xml = String::from("<osm>");
    for (arm, (x, y)) in [(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0)]
        .into_iter()
        .enumerate()
    {
        for (id, metres) in [(arm + 1, 14.142), (arm + 11, 1014.142)] {
            xml += &format!(
                r#"<node id="{id}" lon="{}" lat="{}"/>"#,
                30.0 + x * metres / 111_195.0,
                y * metres / 111_195.0
            );
        }
        let (inner, outer) = (arm + 1, arm + 11);
        xml += &format!(
            r#"<way id="{inner}"><nd ref="{inner}"/><nd ref="{outer}"/><tag k="highway" v="secondary"/><tag k="maxspeed" v="60"/></way>"#
        );
    }
    let ring: String = [1, 2, 3, 4, 1]
        .map(|id| format!(r#"<nd ref="{id}"/>"#))
        .concat();
    xml += &format!(
        r#"<way id="9">{ring}<tag k="highway" v="secondary"/><tag k="junction" v="roundabout"/><tag k="lanes" v="1"/><tag k="maxspeed" v="24"/></way></osm>"#
    );
    sandbox.write("ring.osm", xml);
    sandbox.write(
        "trips.csv",
        ",11,12,13,14\n11,0,1,1,1\n12,1,0,1,1\n13,1,1,0,1\n14,1,1,1,0\n",
    );
    import(
        &sandbox,
        &format!("--osm ring.osm --demand trips.csv --trips-per-hour {trips_per_hour}"),
    )
    .succeeds();
    evaluate(
        &sandbox,
        "out",
        &["none", &format!("--set=version={version}")],
    )
}

#[test]
fn a_roundabouts_short_links_add_no_delay_and_it_does_not_lock() {
    // Two arms and on average two ring links take 126 s. Each ring link carries half the trips.
    for trips_per_hour in [100, 2800] {
        assert_near(
            number(&roundabout(trips_per_hour, 2), "mean_car_minutes"),
            2.1,
            0.002,
        );
    }
    for version in [2, 3] {
        let overloaded = roundabout(5300, version);
        assert!(number(&overloaded, "mean_car_minutes") > 5.0);
        assert!(
            overloaded["gridlocked"] == false && overloaded["emptied_at_min"].is_number(),
            "{overloaded}"
        );
    }
}
