//! A road of 21 nodes, 399 m apart from south to north, with buses on only a part of it.

use super::*;

/// Each line runs and stops along the nodes in its cell.
fn road(lines: &[&str]) -> Sandbox {
    let sandbox = Sandbox::new();
    let latitude = |node: u32| 50.0 + f64::from(node) * 399.0 / 111_195.08;
    let nodes: String = (0..=20)
        .map(|node| format!("{node},10,{}\n", latitude(node)))
        .collect();
    sandbox.write("net/node.csv", format!("node_id,x_coord,y_coord\n{nodes}"));
    let links: String = (0..20)
        .map(|node| format!("{node},{},0,399\n", node + 1))
        .collect();
    sandbox.write(
        "net/link.csv",
        format!("from_node_id,to_node_id,directed,length\n{links}"),
    );
    let lines: String = lines
        .iter()
        .map(|nodes| format!("{nodes},10,{nodes}\n"))
        .collect();
    sandbox.write(
        "net/line.csv",
        format!("line_id,headway_min,nodes\n{lines}"),
    );
    let places: String = (0..=20)
        .map(|node| format!("10,{},100,10\n", latitude(node)))
        .collect();
    // The last is 1.4 km east of node 1, which is its nearest.
    sandbox.write(
        "places.csv",
        format!(
            "lon,lat,population,jobs\n{places}10.02,{},7,3\n",
            latitude(1)
        ),
    );
    sandbox
}

fn import_road(sandbox: &Sandbox, options: &str) -> Ran {
    import(
        sandbox,
        format!("--gmns net --trips-per-hour 100 {options}").trim(),
    )
    .succeeds()
}

/// The last node that is kept, and those in a zone.
fn extent(sandbox: &Sandbox) -> (u32, Vec<u32>) {
    let nodes = table(sandbox, "out/node.csv");
    let id = |node: &Record| node["node_id"].parse().unwrap();
    let zoned = nodes.iter().filter(|node| !node["zone_id"].is_empty());
    (nodes.iter().map(id).max().unwrap(), zoned.map(id).collect())
}

const SOUTH: [&str; 2] = ["0 1 2 3", "3 2 1 0"];

#[test]
fn zones_and_roads_follow_the_buses() {
    let sandbox = road(&SOUTH);
    import_road(&sandbox, "").prints("from every bus line, left out (--whole-map): 24");
    assert_eq!(extent(&sandbox), (8, vec![0, 1, 2, 3, 4, 5]));
    import_road(&sandbox, "--zones places.csv")
        .prints("16 places with 1507 people and 153 jobs are further from a stop")
        .prints("puts 600 people and 60 jobs in the zones");
    assert_eq!(extent(&sandbox), (8, vec![0, 1, 2, 3, 4, 5]));
}

#[test]
fn an_area_keeps_its_roads_and_the_whole_map_its_zones_too() {
    let sandbox = road(&SOUTH);
    import_road(&sandbox, "--area 9,49,11,51");
    assert_eq!(extent(&sandbox), (20, vec![0, 1, 2, 3, 4, 5]));
    import_road(&sandbox, "--zones places.csv --whole-map").prints("puts 2107 people");
    assert_eq!(extent(&sandbox), (20, (0..=20).collect()));
}

#[test]
fn a_users_matrix_and_zones_are_not_cropped() {
    let sandbox = road(&SOUTH);
    sandbox.write("trips.csv", "origin,destination,trips\n0,3,50\n0,20,50\n");
    import_road(&sandbox, "--demand trips.csv");
    assert_eq!(extent(&sandbox), (20, vec![0, 3, 20]));
    fs::rename(sandbox.path("out/node.csv"), sandbox.path("net/node.csv")).unwrap();
    import_road(&sandbox, "");
    assert_eq!(extent(&sandbox), (20, vec![0, 3, 20]));
}

#[test]
fn the_road_between_two_bus_networks_stays() {
    let sandbox = road(&["0 1", "19 20"]);
    import_road(&sandbox, "")
        .prints("0.0 have no path")
        .prints("21 nodes and 40 links");
    assert_eq!(extent(&sandbox), (20, vec![0, 1, 2, 3, 17, 18, 19, 20]));
}

#[test]
fn buses_that_cover_nearly_all_of_the_map_change_nothing() {
    let sandbox = road(&["0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17"]);
    import_road(&sandbox, "--zones places.csv").prints("zones cover the whole map, as 95%");
    assert_eq!(extent(&sandbox), (20, (0..=20).collect()));
}

#[test]
fn buses_that_reach_no_jobs_leave_the_map_whole_with_a_warning() {
    let sandbox = road(&SOUTH);
    sandbox.write(
        "places.csv",
        "lon,lat,population,jobs\n10,50,100,0\n10,50.07,0,100\n",
    );
    import_road(&sandbox, "--zones places.csv").says("so zones cover the whole map");
    assert_eq!(extent(&sandbox), (20, (0..=20).collect()));
}
