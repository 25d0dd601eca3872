//! GMNS's lanes, uses, periods and coordinate systems, and TNTP's lanes, on a triangle of roads.

use super::quill::append;
use super::*;

/// With these columns and cells after each link's ends, and a line from a to b.
fn triangle(columns: &str, cells: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["config.csv", "node.csv", "line.csv"] {
        let path = in_repository(&format!("tests/fixtures/import/gmns/{name}"));
        sandbox.write(&format!("net/{name}"), fs::read(path).unwrap());
    }
    let row = |ends: &str| format!("{ends},{},{},{cells}\n", &ends[..1], &ends[1..]);
    let rows = ["ab", "ba", "bc", "cb", "ca", "ac"].map(row).concat();
    sandbox.write(
        "net/link.csv",
        format!("link_id,from_node_id,to_node_id,{columns}\n{rows}"),
    );
    sandbox
}

fn import_net(sandbox: &Sandbox, options: &str) -> Ran {
    import(
        sandbox,
        format!("--gmns net --trips-per-hour 100 {options}").trim_end(),
    )
}

#[test]
fn the_folders_own_uses_and_periods_decide_each_lane() {
    let sandbox = Sandbox::new();
    copy(&sandbox, "tests/fixtures/import/gmns", "net");
    for (options, expected) in [
        ("", ["ab/2/1/50", "ba/2/0/50"]),
        ("--hour 12", ["ab/3/0/50", "ba/2/0/50"]),
        ("--hour 17", ["ab/4/0/50", "ba/2/0/50"]),
        ("--hour 2", ["ab/3/0/50", "ba/1/0/30"]),
        ("--date 2030-01-12", ["ab/3/0/50", "ba/2/0/50"]),
    ] {
        let ran = import_net(&sandbox, options).succeeds();
        assert!(!ran.stderr.contains("unknown"), "{}", ran.stderr);
        assert_eq!(
            columns(
                &sandbox,
                "out/link.csv",
                "link_id lanes bus_lane free_speed"
            )[..2],
            expected,
            "{options}"
        );
    }
    assert_eq!(
        link(&sandbox, "a", "b", "geometry").unwrap(),
        "LINESTRING (20 45, 20.006 44.999, 20.012 45)"
    );
    append(
        &sandbox,
        "net/lane_tod.csv",
        "3,ab3,01111100_0800_0900,,solo\n",
    );
    import_net(&sandbox, "")
        .exits(2)
        .says("lane_tod.csv:4, column lane_id");
}

#[test]
fn lane_csv_counts_the_lanes_where_link_csv_does_not() {
    let sandbox = triangle("capacity", "1700");
    sandbox.write(
        "net/lane.csv",
        "lane_id,link_id,allowed_uses\n1,ab,all\n2,ab,all\n3,ab,\n4,ab,bike\n",
    );
    sandbox.write("net/segment.csv", "segment_id\n");
    import_net(&sandbox, "")
        .succeeds()
        .prints("not read: segment.csv");
    assert_eq!(link(&sandbox, "a", "b", "lanes").unwrap(), "3");
    assert_eq!(columns(&sandbox, "out/candidate.csv", "links"), ["ab"]);
}

#[test]
fn an_unknown_word_is_named() {
    let sandbox = triangle("allowed_uses,facility_type", "auto;hovercraft,skyway");
    edit(&sandbox, "net/config.csv", "EPSG:4171", "town grid");
    edit(&sandbox, "net/node.csv", "45.0,\n", "45.0,flagman\n");
    let ran = import_net(&sandbox, "").succeeds();
    ran.says("`hovercraft`")
        .says("`skyway`")
        .says("`town grid`")
        .says("`flagman`");
}

#[test]
fn a_dir_flag_of_0_does_not_double_links_that_have_their_way_back() {
    let sandbox = triangle("dir_flag", "0");
    import_net(&sandbox, "").succeeds();
    assert_eq!(table(&sandbox, "out/link.csv").len(), 6);
    sandbox.write(
        "net/link.csv",
        "from_node_id,to_node_id,dir_flag\na,b,0\nb,c,0\nc,a,0\n",
    );
    import_net(&sandbox, "").succeeds();
    assert_eq!(table(&sandbox, "out/link.csv").len(), 6);
}

#[test]
fn a_link_from_a_centroid_has_no_signal_and_no_say_in_the_split() {
    let sandbox = triangle("lanes", "2");
    sandbox.write("net/node.csv", "node_id,x_coord,y_coord,ctrl_type,node_type,zone_id\na,20,45,,,1\nb,20.012,45,signal,,\nc,20.012,45.004,,,\nd,20.02,45,,,\nz,20.012,44.998,,centroid,2\n");
    append(
        &sandbox,
        "net/link.csv",
        "bd,b,d,2\ndb,d,b,2\nzb,z,b,9\nbz,b,z,9\n",
    );
    import_net(&sandbox, "").succeeds();
    let greens = ["a", "c", "z"].map(|from| link(&sandbox, from, "b", "green_s").unwrap());
    assert_eq!(greens, ["41", "41", ""]);
}

#[test]
fn speeds_stay_in_miles_when_lengths_are_measured() {
    let sandbox = triangle("length,free_speed", "0.45,30");
    sandbox.write("net/config.csv", "long_length,crs\nmile,4326\n");
    import_net(&sandbox, "--measure-lengths").succeeds();
    assert_eq!(link(&sandbox, "a", "b", "free_speed").unwrap(), "48.2803");
}

#[test]
fn lengths_are_measured_in_the_coordinate_system_that_is_named() {
    let sandbox = triangle("lanes", "2");
    let length = |crs: &str, options| {
        sandbox.write("net/config.csv", format!("crs\n{crs}\n"));
        import_net(&sandbox, options).succeeds();
        link(&sandbox, "a", "b", "length").unwrap()
    };
    super::quill::write_feed(&sandbox, "feed", "Q");
    assert_eq!(length("EPSG:4171", ""), "943.52");
    assert_eq!(
        length("+proj=longlat +datum=WGS84 +no_defs", "--gtfs feed"),
        "943.52"
    );
    // At 60° north, Web Mercator's metres are half a metre long.
    sandbox.write(
        "net/node.csv",
        "node_id,x_coord,y_coord\na,0,8399738\nb,1000,8399738\nc,500,8400738\n",
    );
    assert_eq!(
        ["32619", "3735", "3857"].map(|crs| length(crs, "")),
        ["1000", "304.8", "500"]
    );
}

#[test]
fn tntp_lanes_are_read_and_its_header_says_what_a_capacity_is_for() {
    let sandbox = Sandbox::new();
    sandbox.write("lines.csv", "line_id,headway_min,nodes\nQ,5,1 2\n");
    sandbox.write("net/a_node.tntp", "node x y\n1 20 45\n2 20.012 45\n");
    for (header, expected) in [("capacity (per lane)", "3/1500"), ("capacity", "3/500")] {
        sandbox.write("net/a_net.tntp", format!("<ORIGINAL HEADER>~ from to {header}\n~\tinit node\tterm node\tcapacity\tlength\tfree flow time\tb\tlanes\t;\n\t1\t2\t1500\t0.94\t1.1\t0.3\t3\t;\n\t2\t1\t1500\t0.94\t1.1\t0.3\t3\t;\n"));
        import(
            &sandbox,
            "--tntp net --lines lines.csv --trips-per-hour 100",
        )
        .succeeds();
        assert_eq!(
            link(&sandbox, "1", "2", "lanes capacity").unwrap(),
            expected
        );
        assert_eq!(columns(&sandbox, "out/candidate.csv", "links"), ["1_2"]);
    }
}
