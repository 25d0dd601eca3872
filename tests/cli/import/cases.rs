//! Feeds, maps and GMNS networks that are easy to misread, and the verdict on an import that loses much.

use super::*;

fn headways(sandbox: &Sandbox) -> Vec<String> {
    columns(sandbox, "out/line.csv", "line_id headway_min")
}

fn on_the_map(sandbox: &Sandbox, options: &str) -> Ran {
    import(
        sandbox,
        &format!("--osm map.osm --trips-per-hour 1000 {options}"),
    )
    .succeeds()
}

#[test]
fn a_frequency_under_two_ids_counts_once() {
    let sandbox = case("gtfs", "duplicate-frequency-trips");
    // The times of a trip that repeats are only a pattern.
    for start in ["07:0", "09:0"] {
        let times = sandbox.read("feed/stop_times.txt");
        let shift = |line: &str| if line.starts_with("copy") { line.replace("07:0", start) } else { line.to_owned() } + "\n";
        sandbox.write(
            "feed/stop_times.txt",
            String::from_iter(times.lines().map(shift)),
        );
        on_the_map(&sandbox, "--gtfs feed").says("6 departures are listed twice");
        assert_eq!(headways(&sandbox), ["7_0/10", "7_1/10"]);
    }
}

#[test]
fn a_trip_counts_in_the_hour_in_which_it_reaches_the_map() {
    let sandbox = case("gtfs", "line-from-off-the-map");
    for options in ["--gtfs feed --hour 08:00", "--gtfs feed"] {
        on_the_map(&sandbox, options).prints("from 08:00 to 09:00");
        assert_eq!(headways(&sandbox), ["7/15", "X/10"]);
    }
}

#[test]
fn of_a_feed_and_its_successor_one_is_used_but_two_operators_may_share_a_route() {
    let sandbox = case("gtfs", "two-versions-of-a-feed");
    for (successor, used) in [("spring-early", "spring-early"), ("spring", "winter")] {
        on_the_map(&sandbox, &format!("--gtfs winter --gtfs {successor}"))
            .says(&format!("those of {used} alone"));
        assert_eq!(headways(&sandbox), ["7/10"]);
    }
    edit(
        &sandbox,
        "spring-early/agency.txt",
        "Vale Buses",
        "Hill Coaches",
    );
    on_the_map(&sandbox, "--gtfs winter --gtfs spring-early").says("added together");
    assert_eq!(headways(&sandbox), ["7/10", "7-2/10"]);
}

#[test]
fn older_ways_of_timing_a_restriction_are_read() {
    let sandbox = case("osm", "restriction-hour-on");
    for map in ["map.osm", "map2.osm"] {
        let options = format!("--osm {map} --gtfs feed --trips-per-hour 1000");
        import(&sandbox, &options).succeeds();
        assert_eq!(
            columns(&sandbox, "out/banned_turn.csv", "from_link_id to_link_id"),
            ["110_0/211_0"]
        );
        edit(&sandbox, map, "07:00", "08:45");
        import(&sandbox, &options)
            .succeeds()
            .prints("hold only at other times or on conditions, left out: 1");
    }
}

#[test]
fn connectors_need_no_lanes_and_uses_may_be_letters() {
    for name in ["connectors-with-no-lanes", "one-letter-uses"] {
        let sandbox = case("gmns", name);
        import(&sandbox, "--gmns net")
            .succeeds()
            .prints("written: 2 zones");
        assert_eq!(
            account(&evaluate(&sandbox, "out", &["none"])),
            [800.0, 0.0, 0.0]
        );
    }
    let sandbox = case("gmns", "one-letter-uses");
    sandbox.write(
        "net/link.csv",
        sandbox.read("net/link.csv").replace("wct", "wkt"),
    );
    edit(&sandbox, "net/use_group.csv", "c,car", "k,private cars");
    import(&sandbox, "--gmns net")
        .succeeds()
        .prints("800.0 are simulated");
}

#[test]
fn a_network_whose_uses_close_most_of_it_is_not_fit_to_study() {
    let sandbox = case("gmns", "one-letter-uses");
    let closed = (0..30).map(|id| format!("x{id},11,13,1,1002,primary,50,2,1500,qz\n"));
    sandbox.write(
        "net/link.csv",
        sandbox.read("net/link.csv") + &String::from_iter(closed),
    );
    sandbox.write(
        "net/line.csv",
        "line_id,headway_min,nodes\nbus,5,11 12 13 14\n",
    );
    import(&sandbox, "--gmns net")
        .succeeds()
        .prints("not fit to study: 75% of the links are closed by uses");
}

#[test]
fn a_feed_whose_trips_or_stops_are_mostly_lost_is_not_fit_to_study() {
    let sandbox = case("gtfs", "duplicate-frequency-trips");
    let [trips, stops, times] =
        ["trips", "stops", "stop_times"].map(|name| sandbox.read(&format!("feed/{name}.txt")));
    let more = |row: &dyn Fn(usize) -> String| String::from_iter((0..24).map(row));
    sandbox.write(
        "feed/trips.txt",
        trips.clone() + &more(&|at| format!("R7,wk,lost{at},0,\n")),
    );
    on_the_map(&sandbox, "--gtfs feed")
        .prints("not fit to study: 89% of the source's buses are left out");

    // These stops lie in the middle of a block.
    let header = Vec::from_iter(stops.lines().next().unwrap().split(','));
    let stop = |at: usize| {
        let cells = header.iter().map(|&name| match name {
            "stop_lon" => "11.2032".to_owned(),
            "stop_lat" => format!("46.3022{at:02}"),
            _ => format!("far{at}"),
        });
        Vec::from_iter(cells).join(",") + "\n"
    };
    sandbox.write("feed/stops.txt", stops.clone() + &more(&stop));
    sandbox.write("feed/trips.txt", trips + "R7,wk,lost,0,\n");
    sandbox.write(
        "feed/stop_times.txt",
        times + &more(&|at| format!("lost,07:{at:02}:00,07:{at:02}:00,far{at},{at}\n")),
    );
    on_the_map(&sandbox, "--gtfs feed").prints("not fit to study: 75% of the bus stops");
    // Those outside the area are no loss.
    let ran = on_the_map(&sandbox, "--gtfs feed --area=11.19,46.304,11.23,46.31");
    assert!(!ran.stdout.contains("of the bus stops"), "{}", ran.stdout);
}

#[test]
fn a_matrix_whose_trips_mostly_stay_within_zones_is_not_fit_to_study() {
    let sandbox = case("zones", "omx-user-block");
    sandbox.write("d.csv", "origin,destination,trips\n11,11,900\n11,13,100\n");
    import(&sandbox, "--gmns net --demand d.csv")
        .succeeds()
        .prints("not fit to study: 90% of the trips stay within a zone");
}
