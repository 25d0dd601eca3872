//! The candidates that an import proposes: their treatments, their corridors and their names.

use super::*;

/// Five blocks of 400 m that run east, with signals at the ends of the second and the fourth.
/// `blocks` gives each one's lanes and parking.
fn avenue(blocks: [(u8, &str); 5], cars: u32) -> Sandbox {
    let sandbox = Sandbox::new();
    let mut nodes = "node_id,x_coord,y_coord,zone_id,ctrl_type\n".to_owned();
    let mut links =
        "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity,parking\n"
            .to_owned();
    for node in 0..=5 {
        let zone = ["1", "", "", "", "", "2"][node];
        let control = if node == 2 || node == 4 { "signal" } else { "" };
        let lon = 0.0036 * node as f64;
        nodes += &format!("n{node},{lon},0,{zone},{control}\nside{node},{lon},0.003,,\n");
        links += &format!("side{node},side{node},n{node},0,333,30,1,1800,\n");
    }
    for (block, (lanes, parking)) in blocks.into_iter().enumerate() {
        links += &format!(
            "b{block},n{block},n{},1,400,50,{lanes},1800,{parking}\n",
            block + 1
        );
    }
    sandbox.write("gmns/node.csv", nodes);
    sandbox.write("gmns/link.csv", links);
    sandbox.write("gmns/config.csv", "long_length,speed,crs\nmeter,kph,4326\n");
    sandbox.write(
        "gmns/demand.csv",
        format!("origin,destination,trips\n1,2,{cars}\n"),
    );
    sandbox.write(
        "gmns/line.csv",
        "line_id,headway_min,nodes,stops\nbus,5,n0 n1 n2 n3 n4 n5,n0 n5\n",
    );
    sandbox
}

const BLOCKS: [(u8, &str); 5] = [
    (2, "none"),
    (2, ""),
    (1, "parallel"),
    (2, "Angle"),
    (1, "none"),
];

fn proposed(cars: u32, options: &str) -> Vec<String> {
    let sandbox = avenue(BLOCKS, cars);
    import(&sandbox, &format!("--gmns gmns --bus-share 0.01{options}")).succeeds();
    columns(&sandbox, "out/candidate.csv", "links treatment")
}

#[test]
fn parking_gives_a_lane_and_a_busy_signal_a_set_back() {
    assert_eq!(
        proposed(200, ""),
        ["b0/convert", "b1/convert", "b2/add", "b3/add"]
    );
    assert_eq!(
        proposed(900, ""),
        ["b0/convert", "b1/set_back", "b2/add", "b3/add"]
    );
}

#[test]
fn a_named_treatment_goes_wherever_it_fits() {
    assert_eq!(
        proposed(900, " --treatment convert"),
        ["b0/convert", "b1/convert", "b2/add", "b3/convert"]
    );
    assert_eq!(
        proposed(900, " --treatment add"),
        ["b0/add", "b1/add", "b2/add", "b3/add", "b4/add"]
    );
}

#[test]
fn a_corridor_too_short_to_paint_is_forbidden() {
    let sandbox = avenue([(2, ""), (1, ""), (2, ""), (2, ""), (1, "")], 200);
    import(&sandbox, "--gmns gmns --corridor-m 1000").succeeds();
    assert_eq!(
        columns(&sandbox, "out/candidate.csv", "corridor status"),
        ["c1/open", "c2/open", "c2/open"]
    );
    edit(
        &sandbox,
        "gmns/link.csv",
        "b0,n0,n1,1,400",
        "b0,n0,n1,1,290",
    );
    edit(&sandbox, "gmns/node.csv", "n0,0,0", "n0,0.001,0");
    import(&sandbox, "--gmns gmns --corridor-m 1000")
        .succeeds()
        .prints("1 corridors under 300 m");
    assert_eq!(
        columns(&sandbox, "out/candidate.csv", "status")[0],
        "forbidden"
    );
}

/// Third Ave, which only crosses it, has more stops nearby than its own street has.
#[test]
fn a_corridor_with_no_name_takes_those_of_its_stops() {
    let sandbox = avenue([(2, ""), (2, ""), (2, ""), (1, ""), (1, "")], 200);
    for (file, text) in [
        ("routes", "route_id,route_type\nr,3\n"),
        ("trips", "route_id,service_id,trip_id\nr,s,t\n"),
        (
            "calendar_dates",
            "service_id,date,exception_type\ns,20240605,1\n",
        ),
        (
            "stops",
            "stop_id,stop_name,stop_lon,stop_lat\na,Main St @ First Ave,0.0001,0\nb,Main St @ Third Ave,0.0072,0\nc,Fourth Ave & Main St,0.0108,0\n\
             d,Third Ave @ Main St,0.0072,0.0002\ne,Third Ave @ Main St,0.0072,-0.0002\nf,Third Ave @ Main St,0.0073,0.0002\n",
        ),
        (
            "stop_times",
            "trip_id,stop_sequence,stop_id,arrival_time,departure_time\nt,1,a,08:00:00,08:00:00\nt,2,b,08:02:00,08:02:00\nt,3,c,08:04:00,08:04:00\n",
        ),
    ] {
        sandbox.write(&format!("feed/{file}.txt"), text);
    }
    import(&sandbox, "--gmns gmns --gtfs feed --corridor-m 2000").succeeds();
    let names = columns(
        &sandbox,
        "out/candidate.csv",
        "street from_street to_street",
    );
    assert_eq!(names[0], "Main St/near First Ave/near Fourth Ave");
}

#[test]
fn a_treatment_is_read_in_any_spelling_and_a_wrong_one_is_refused() {
    let sandbox = avenue(
        [(2, ""), (2, ""), (2, "angle"), (1, "parallel"), (1, "")],
        900,
    );
    import(&sandbox, "--gmns gmns --bus-share 0.01").succeeds();
    let hours = |layout| number(&evaluate(&sandbox, "out", &[layout]), "car_hours");
    let (today, set_back) = (hours("none"), hours("0100"));
    assert_near(hours("0011"), today, 1e-3);
    edit(&sandbox, "out/candidate.csv", ",set_back,", ",Set-Back,");
    assert_eq!(hours("0100"), set_back);
    edit(&sandbox, "out/candidate.csv", "open,b1", "fixed,b1");
    assert_near(hours("none"), set_back, 1e-6);
    edit(&sandbox, "out/candidate.csv", "fixed,b1", "open,b1");
    edit(&sandbox, "out/candidate.csv", ",Set-Back,", ",,");
    assert!(hours("0100") - today > 2.0 * (set_back - today));
    edit(
        &sandbox,
        "out/candidate.csv",
        "b3,400,12,add,",
        "b3,400,12,paint,",
    );
    try_evaluate(&sandbox, "out", &["none"])
        .exits(2)
        .says("candidate.csv:5")
        .says("use convert, set_back or add");
    edit(&sandbox, "out/candidate.csv", ",paint,", ",convert,");
    try_evaluate(&sandbox, "out", &["none"])
        .exits(2)
        .says("or set `treatment` to add");
}
