//! Three nodes on a meridian, 1,000 m and 2,000 m apart.

use super::*;

fn corridor(config: &str, links: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(
        "net/node.csv",
        "node_id,x_coord,y_coord,zone_id\n1,20,60,7\n2,20,60.0089932,\n3,20,60.0269796,8\n",
    );
    sandbox.write("net/config.csv", format!("long_length,speed\n{config}\n"));
    sandbox.write("net/link.csv", links);
    sandbox.write(
        "net/demand.csv",
        "o_zone_id,d_zone_id,volume\n7.0,8.0,100\n",
    );
    sandbox
}

fn with_lengths(config: &str, first: f64, second: f64) -> Sandbox {
    corridor(
        config,
        &format!(
            "link_id,from_node_id,to_node_id,length,free_speed\na,1,2,{first},60\nb,2,3,{second},60\n"
        ),
    )
}

fn lengths_and_speeds(sandbox: &Sandbox) -> Vec<String> {
    columns(sandbox, "out/link.csv", "length free_speed")
}

#[test]
fn the_coordinates_give_the_unit_of_length() {
    for (config, scale, speed) in [
        (",", 1000.0, "60"),
        (",", 1.0, "60"),
        (",", 1.0 / 1.609344, "96.5606"),
        ("foot,kph", 1000.0 / 0.3048, "60"),
    ] {
        let sandbox = with_lengths(config, scale, 2.0 * scale);
        import(&sandbox, "--gmns net").succeeds();
        assert_eq!(
            lengths_and_speeds(&sandbox),
            [format!("1000/{speed}"), format!("2000/{speed}")]
        );
    }
}

#[test]
fn lengths_that_contradict_the_coordinates_are_caught() {
    let cases = [
        (
            "mile,kph",
            [3280.84, 6561.68],
            "lengths in mi contradict the coordinates, which show that they are in ft",
            ["1000/60", "2000/60"],
        ),
        (
            "meter,kph",
            [2000.0, 4000.0],
            "Web Mercator",
            ["1000/60", "2000/60"],
        ),
        (
            "km,kph",
            [5.0, 8.0],
            "keep the free-flow times",
            ["1000/12", "2000/15"],
        ),
        (
            "meter,kph",
            [10.0, 2000.0],
            "the lengths of 1 links contradict their coordinates",
            ["1000/60", "2000/60"],
        ),
    ];
    for (config, [first, second], warning, expected) in cases {
        let sandbox = with_lengths(config, first, second);
        import(&sandbox, "--gmns net").succeeds().says(warning);
        assert_eq!(lengths_and_speeds(&sandbox), expected);
    }
    let sandbox = with_lengths("km,kph", 100.0, 200.0);
    import(&sandbox, "--gmns net")
        .exits(2)
        .says("--measure-lengths");
    import(&sandbox, "--gmns net --measure-lengths").succeeds();
    assert_eq!(lengths_and_speeds(&sandbox), ["1000/60", "2000/60"]);
    import(&with_lengths(",", 1.0, 2.0), "--gmns net --length-unit ft")
        .exits(2)
        .says("use --length-unit km");
}

#[test]
fn lengths_are_held_against_a_plane_too() {
    let sandbox = with_lengths("meter,kph", 3280.84, 6561.68);
    sandbox.write(
        "net/node.csv",
        "node_id,x_coord,y_coord,zone_id\n1,5000,0,7\n2,6000,0,\n3,8000,0,8\n",
    );
    import(&sandbox, "--gmns net")
        .succeeds()
        .says("they are in ft");
    assert_eq!(lengths_and_speeds(&sandbox), ["1000/60", "2000/60"]);
    edit(&sandbox, "net/link.csv", "3280.84", "32");
    import(&sandbox, "--gmns net")
        .succeeds()
        .says("the lengths of 1 links contradict");
    assert_eq!(lengths_and_speeds(&sandbox), ["1000/60", "2000/60"]);

    let in_km = with_lengths("km,kph", 1.0, 2.0);
    in_km.write(
        "net/node.csv",
        "node_id,x_coord,y_coord,zone_id\n1,500,0,7\n2,501,0,\n3,503,0,8\n",
    );
    import(&in_km, "--gmns net")
        .succeeds()
        .says("taken for a sketch");
    assert_eq!(lengths_and_speeds(&in_km), ["1000/60", "2000/60"]);
}

#[test]
fn uses_and_directions_decide_the_links() {
    let links = "link_id,from_node_id,to_node_id,directed,lanes,allowed_uses,facility_type\n\
        a,1,2,FALSE,3,\"WALK, AUTO\",\nb,2,3,1,,motor,\nc,3,2,1,1,bus,\nd,1,3,0,,walk;bike,\ne,1,3,0,,,sidewalk\nf,3,3,1,1,,\n";
    let sandbox = corridor(",", links);
    sandbox.write("net/use_group.csv", "use_group,uses\nmotor,\"car, bus\"\n");
    sandbox.write(
        "net/lane.csv",
        "lane_id,link_id,allowed_uses\n1,a,bus\n2,a,all\n",
    );
    import(&sandbox, "--gmns net").succeeds();
    assert_eq!(
        columns(
            &sandbox,
            "out/link.csv",
            "link_id from_node_id lanes bus_lane"
        ),
        ["a/1/2/1", "b/2/1/0", "c/3/0/1", "ar/2/2/1"]
    );
}

#[test]
fn capacities_end_up_by_lane_and_hour() {
    for (first, second, expected) in [
        ("2,1700", "3,1900", ["2/1700", "3/1900"]),
        ("2,3400", "3,5700", ["2/1700", "3/1900"]),
        ("1,3400", "1,5700", ["2/1700", "3/1900"]),
        ("2,20000", "3,40000", ["2/1800", "3/1800"]),
    ] {
        let sandbox = corridor(
            ",",
            &format!("from_node_id,to_node_id,lanes,capacity\n1,2,{first}\n2,3,{second}\n"),
        );
        import(&sandbox, "--gmns net").succeeds();
        assert_eq!(
            columns(&sandbox, "out/link.csv", "lanes capacity"),
            expected
        );
    }
}

#[test]
fn lines_written_by_hand_get_candidates() {
    let sandbox = corridor(",", "from_node_id,to_node_id,lanes\n1,2,2\n2,3,2\n");
    sandbox.write("lines.csv", "line_id,headway_min,nodes\nup,5,1 2 3\n");
    import(&sandbox, "--gmns net --lines lines.csv").succeeds();
    assert_eq!(
        columns(
            &sandbox,
            "out/candidate.csv",
            "links length_m buses_per_hour"
        ),
        ["1 2/3000/12"]
    );
    sandbox.write("lines.csv", "line_id,headway_min,nodes\nup,5,1 3\n");
    import(&sandbox, "--gmns net --lines lines.csv")
        .exits(2)
        .says("lines.csv:2, column nodes")
        .says("the shortest passes 2");
}
