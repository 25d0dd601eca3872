//! Reading counts, bus speeds and boardings, and matching them to a network.

use super::*;

pub(super) fn with_observations() -> Sandbox {
    let sandbox = with_fixtures();
    copy(&sandbox, "tests/fixtures/observations", ".");
    sandbox
}

/// `options` are separated by spaces.
pub(super) fn calibrate(sandbox: &Sandbox, folder: &str, options: &str) -> Ran {
    let manifest = format!("{folder}/experiment.yaml");
    let words = ["calibrate", &manifest]
        .into_iter()
        .chain(options.split(' '));
    sandbox.run(&words.collect::<Vec<_>>())
}

/// Those columns of the town's table of observations, once it is given a file with this text.
fn observed(option: &str, text: &str, names: &str) -> Vec<String> {
    let sandbox = with_observations();
    sandbox.write("given.csv", text);
    calibrate(&sandbox, "town", &format!("--{option} given.csv")).succeeds();
    let file = match option {
        "counts" => "town/observed_count.csv",
        "bus-speeds" => "town/observed_leg.csv",
        _ => "town/observed_boarding.csv",
    };
    columns(&sandbox, file, names)
}

const COUNT: &str = "cars_per_hour links opposite_links unmatched";

#[test]
fn a_count_is_placed_by_its_link_its_line_or_its_point() {
    let text = with_observations().read("counts.csv")
        + "sea,,500,,-9000,0,,\nlost,nowhere,500,,,,,\nblank,quay-wharf,,0,,,,\nflood,wharf-quay,7000,,,,,\n";
    assert_eq!(
        observed("counts", &text, COUNT),
        [
            "900/ring_n-market//",
            "1200/quay-wharf/wharf-quay/",
            "700/market-market_st//",
            "1300/west_st-market/market-west_st/",
            "420/heath-heath_rd//",
            "950/mill_rd-ring_w//",
            "500///no road of the map runs there",
            "500///the map has no link of that id",
            "0///they have no figure for the hour",
            "7000///they are over twice what the nearest road can carry",
        ]
    );
}

#[test]
fn counts_by_the_quarter_hour_add_up_and_the_latest_year_is_taken() {
    let rows = "1,2023,750,99\n1,2023,800,500\n1,2024,745,99\n1,2024,800,100\n1,2024,815,200\n\
                1,2024,830,150\n1,2024,845,160\n1,2024,900,99\n";
    let text = format!(
        "site,year,time,volume,x,y,direction\n{}",
        rows.replace('\n', ",-80,352,WB\n")
    );
    assert_eq!(
        observed("counts", &text, COUNT),
        ["500///a later year replaces them", "610/market_st-market//"]
    );
}

#[test]
fn a_leg_is_the_same_in_any_unit_and_from_stop_visits() {
    let visit = |trip: &str, left: &str, came: &str| {
        format!(
            "2026-03-03,{trip},1,market,,2026-03-03T{left}+01:00\n\
             2026-03-03,{trip},2,market_st,2026-03-03T{came}+01:00,\n"
        )
    };
    let visits = "service_date,trip_id_performed,trip_stop_sequence,stop_id,actual_arrival_time,\
                  actual_departure_time\n"
        .to_owned()
        + &visit("a", "07:59:30", "08:00:30")
        + &visit("b", "08:20:00", "08:21:30")
        + &visit("noon", "12:00:00", "12:09:00")
        + &visit("late", "23:59:40", "00:00:30");
    for text in [
        "from_stop,to_stop,peak_s,quiet_s\nmarket,market_st,75,50\n",
        "from_stop,to_stop,peak_kmh,quiet_kmh\nmarket,market_st,16.272,24.408\n",
        "geometry,peak_mph,quiet_mph\n\"LINESTRING (-250 340, 89 355)\",10.1109,15.1664\n",
        &visits,
    ] {
        let names = "links length_m delay_s quiet_s";
        assert_eq!(
            observed("bus-speeds", text, names),
            ["market-market_st/339/25/50"],
            "{text}"
        );
    }
    let with_stops = "from_stop,to_stop,peak_s_with_stops,quiet_s_with_stops\n\
                      market,market_st,95,70\nmarket,works,95,70\nmarket,moon,95,70\nquay,wharf,0,70\n";
    assert_eq!(
        observed("bus-speeds", with_stops, "delay_s quiet_s unmatched"),
        [
            "25//",
            "0//no line of that hour runs between their stops",
            "0//their stops are unknown or off the map",
            "0//they lack a figure for the peak or for quiet times",
        ]
    );
}

#[test]
fn boardings_are_those_of_the_hour_on_a_mean_day() {
    let names = "boardings_per_hour lines node_id unmatched";
    let by_route = observed(
        "boardings",
        "line,daily_boardings\n3 east,2500\n9,100\n",
        names,
    );
    assert_eq!(
        by_route,
        [
            "200/3 east//",
            "8///their route has no line on the map in that hour"
        ]
    );
    let ride = "trip_id,stop_id,stop_sequence,record_use,boardings,service_date,service_departure_time\n\
                a,market,1,0,30,20260303,8:05:00\nb,market,1,0,50,20260303,8:55:00\n\
                c,market,1,0,99,20260303,9:05:00\na,market,1,0,20,20260304,8:05:00\n";
    assert_eq!(observed("boardings", ride, names), ["50//market/"]);
    let totals = "route_id,total_boardings,ridership_start_date,ridership_end_date,ridership_start_time,\
                  ridership_end_time\n3 east,6000,20260301,20260310,7:00:00,10:00:00\n";
    assert_eq!(observed("boardings", totals, names), ["200/3 east//"]);
}

#[test]
fn the_files_give_the_same_result_however_they_are_saved() {
    let fitted = |save: &dyn Fn(&Path) -> Vec<u8>| {
        let sandbox = with_observations();
        for file in ["counts.csv", "speeds.csv", "boardings.csv"] {
            sandbox.write(file, save(&sandbox.path(file)));
        }
        calibrate(&sandbox, "town", EVERYTHING).succeeds();
        let kinds = [
            "observed_count",
            "observed_leg",
            "observed_boarding",
            "fitted_demand",
        ];
        kinds.map(|name| sandbox.read(&format!("town/{name}.csv")))
    };
    let resaved = |path: &Path, separator: &str, decimal: &str| {
        let mut rows = csv::ReaderBuilder::new()
            .has_headers(false)
            .from_path(path)
            .unwrap();
        let cell = |cell: &str| match cell.parse::<f64>() {
            Ok(_) => cell.replace('.', decimal),
            Err(_) => format!("\"{cell}\""),
        };
        let row = |row: csv::StringRecord| Vec::from_iter(row.iter().map(cell)).join(separator);
        let mut rows: Vec<String> = rows.records().flatten().map(row).collect();
        rows[0] = rows[0].to_uppercase().replace('_', " ");
        format!("Survey of spring 2026\r\n\r\n{}\r\n", rows.join("\r\n"))
    };
    let expected = fitted(&|path| fs::read(path).unwrap());
    assert_eq!(fitted(&|path| resaved(path, ";", ",").into()), expected);
    let utf16 = |text: String| {
        ("\u{feff}".to_owned() + &text)
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    assert_eq!(fitted(&|path| utf16(resaved(path, "\t", "."))), expected);
}

pub(super) const EVERYTHING: &str =
    "--counts counts.csv --bus-speeds speeds.csv --boardings boardings.csv";

#[test]
fn a_wrong_unit_or_place_is_named_and_changes_nothing() {
    let links = [
        "quay-wharf",
        "wharf-quay",
        "ring_n-market",
        "market-ring_n",
        "market-west_st",
    ];
    let counts = |name: &str, cars: u32| {
        format!(
            "link_id,{name}\n{}",
            links.map(|link| format!("{link},{cars}\n")).concat()
        )
    };
    for (option, text, message) in [
        (
            "counts",
            counts("cars_per_hour", 12_000),
            "name the column `aadt`",
        ),
        (
            "counts",
            counts("aadt", 900),
            "name the column `cars_per_hour`",
        ),
        (
            "counts",
            counts("flow", 900),
            "there is no column `cars_per_hour`",
        ),
        (
            "counts",
            "aadt\n9000\n".into(),
            "does not say where the counts were made",
        ),
        (
            "counts",
            "x,y,aadt\n429777,437657,9000\n".into(),
            "not in the network's coordinates",
        ),
        (
            "counts",
            "link_id,aadt\nx,9000\n".into(),
            "the map has no link of that id (1)",
        ),
        (
            "counts",
            "link_id,aadt\nquay-wharf,-1\n".into(),
            "given.csv:2, column aadt",
        ),
        (
            "bus-speeds",
            "from_stop,to_stop,peak_kmh\nquay,wharf,20\n".into(),
            "both the peak and quiet hours",
        ),
        (
            "bus-speeds",
            "from_stop,to_stop,peak_s,quiet_s\nquay,wharf,2.5,2\n".into(),
            "check the columns' units",
        ),
        (
            "boardings",
            "route,boardings\n3 east,4000\n".into(),
            "name the column `daily_boardings`",
        ),
        (
            "boardings",
            "stop_id,boardings,service_departure_time\nquay,4,6:15:00\n".into(),
            "nobody boards in the hour from 08:00",
        ),
        (
            "boardings",
            "boardings\n40\n".into(),
            "neither routes nor stops",
        ),
    ] {
        let sandbox = with_observations();
        let manifest = sandbox.read("town/experiment.yaml");
        sandbox.write("given.csv", text);
        let ran = calibrate(&sandbox, "town", &format!("--{option} given.csv"));
        ran.exits(2).says("given.csv").says(message);
        assert_eq!(sandbox.read("town/experiment.yaml"), manifest);
    }
}

#[test]
fn a_feeds_stops_are_known_by_id_or_code_and_a_map_by_its_own_links() {
    let sandbox = with_fixtures();
    let stops = sandbox.read("feed/stops.txt");
    let coded = stops
        .lines()
        .zip(100..)
        .map(|(row, code)| format!("{row},0{code}\n"));
    sandbox.write(
        "feed/stops.txt",
        coded.collect::<String>().replace("0100", "stop_code"),
    );
    let mut legs = Vec::new();
    for stops in ["west,main", "101,102"] {
        sandbox.write(
            "speeds.csv",
            format!("from_stop,to_stop,peak_s,quiet_s\n{stops},70,40\n"),
        );
        import(
            &sandbox,
            "--osm village.osm --gtfs feed --trips-per-hour 100 --bus-speeds speeds.csv",
        )
        .succeeds();
        legs.extend(columns(
            &sandbox,
            "out/observed_leg.csv",
            "links length_m delay_s",
        ));
    }
    assert!(legs[0] == legs[1] && legs[0].ends_with("/30"), "{legs:?}");
    calibrate(&sandbox, "out", "--bus-speeds speeds.csv")
        .succeeds()
        .prints("of 1 legs, 1 are matched");

    sandbox.write("riders.csv", "route_id,boardings\na,30\n");
    calibrate(&sandbox, "out", "--boardings riders.csv").succeeds();
    // Four of its five stops are on the map.
    assert_eq!(
        columns(
            &sandbox,
            "out/observed_boarding.csv",
            "boardings_per_hour lines"
        ),
        ["24/A"]
    );

    sandbox.write("counts.csv", "lon,lat,aadt\n50.0,10.002,9000\n");
    import(&sandbox, "--osm village.osm --counts counts.csv")
        .exits(2)
        .says("the wrong way round");
}

#[test]
#[ignore = "needs public data: make data test-data"]
fn public_data_in_its_published_forms_is_read() {
    let sandbox = public_data::with_data();
    let counted = |crs: &str, ends: [&str; 2], file: &str| {
        sandbox.write(
            "road/config.csv",
            format!("long_length,speed,crs\nmeter,kph,{crs}\n"),
        );
        sandbox.write(
            "road/node.csv",
            format!("node_id,x_coord,y_coord\n1,{}\n2,{}\n", ends[0], ends[1]),
        );
        sandbox.write(
            "road/link.csv",
            "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes\na,1,2,0,100,50,2\n",
        );
        import(
            &sandbox,
            &format!("--gmns road --hour 8 --counts data/formats/{file}"),
        )
        .succeeds();
        let counts = columns(
            &sandbox,
            "out/observed_count.csv",
            "id cars_per_hour unmatched",
        );
        Vec::from_iter(counts.into_iter().filter(|count| count.ends_with('/')))
    };
    let leeds = counted(
        "4326",
        ["-1.5498,53.83432", "-1.5483,53.83432"],
        "dft-aadf/dft_aadf_local_authority_id_63.csv",
    );
    assert_eq!(leeds, ["809937/61.36/"]);
    let helsinki = counted(
        "local",
        ["25494376,6672169", "25494476,6672169"],
        "helsinki-counts/hki_liikennemaarat.csv",
    );
    assert_eq!(helsinki, ["A01/1354/"]);

    copy_unobserved_town(&sandbox, "town");
    for (option, file, cause) in [
        (
            "boardings",
            "gtfs-ride/ride_sample_all.zip",
            "no line of that hour calls at their stop",
        ),
        (
            "boardings",
            "gtfs-ride/board_alight_simple.txt",
            "no line of that hour calls at their stop (4)",
        ),
        ("bus-speeds", "tides/stop_visits.csv", "it holds no legs"),
    ] {
        calibrate(&sandbox, "town", &format!("--{option} data/formats/{file}"))
            .exits(2)
            .says(cause);
    }
}
