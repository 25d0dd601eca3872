//! Fitting a scenario to observations, and cutting a region's matrix to an area.

use super::observations::{EVERYTHING, calibrate, with_observations};
use super::*;
use crate::results::{rows, text};

/// The cars an hour on each link in the measured window, with no new lanes.
pub(super) fn flows(sandbox: &Sandbox, folder: &str, options: &[&str]) -> BTreeMap<String, f64> {
    evaluate(
        sandbox,
        folder,
        &[&["none", "--flows", "flows.parquet"], options].concat(),
    );
    let mut flows = BTreeMap::new();
    for row in rows(&sandbox.path("flows.parquet")) {
        let sign = f64::from(number(&row, "time_s") == 3600.0)
            - f64::from(number(&row, "time_s") == 1800.0);
        *flows.entry(text(&row, "link").to_owned()).or_default() +=
            2.0 * sign * number(&row, "cars_left");
    }
    flows
}

fn lines(sandbox: &Sandbox, folder: &str, layout: &str) -> Vec<Value> {
    evaluate(sandbox, folder, &[layout, "--lines", "lines.parquet"]);
    rows(&sandbox.path("lines.parquet"))
}

/// The truth is the town with other people in it. Its cars are counted on every other link.
#[test]
fn a_fit_to_half_of_the_links_finds_the_other_half() {
    let sandbox = with_fixtures();
    copy_unobserved_town(&sandbox, "truth");
    let zones = sandbox.read("truth/zone.csv");
    sandbox.write(
        "truth/zone.csv",
        zones
            .replace("population", "was")
            .replace("jobs", "population")
            .replace("was", "jobs"),
    );
    let truth = flows(
        &sandbox,
        "truth",
        &["--set=demands.peak.gravity.trips_per_hour=9000"],
    );
    let counted = truth
        .iter()
        .step_by(2)
        .map(|(link, cars)| format!("{link},{cars:.0}\n"));
    sandbox.write(
        "counts.csv",
        format!("link_id,cars_per_hour\n{}", counted.collect::<String>()),
    );
    let error = |first: usize| {
        let flows = flows(&sandbox, "town", &[]);
        let links = truth.iter().skip(first).step_by(2);
        let (squares, cars, links) = links.fold((0.0, 0.0, 0.0), |sums, (link, cars)| {
            (
                sums.0 + (flows[link] - cars).powi(2),
                sums.1 + cars,
                sums.2 + 1.0,
            )
        });
        f64::sqrt(squares / links) / (cars / links)
    };
    let before = error(1);
    calibrate(&sandbox, "town", "--counts counts.csv")
        .succeeds()
        .prints("left out of the fit");
    let (counted, others) = (error(0), error(1));
    assert!(
        counted < 0.1 && others < 0.6 * before,
        "{counted} {others} {before}"
    );
    assert_near(
        number(&evaluate(&sandbox, "town", &["none"]), "bus_share"),
        0.27,
        0.05,
    );
}

#[test]
fn the_fitted_town_has_its_observations_and_its_report_shows_them() {
    let sandbox = with_observations();
    let manifest = sandbox.read("town/experiment.yaml");
    calibrate(&sandbox, "town", EVERYTHING)
        .succeeds()
        .prints("kept-aside");
    assert_eq!(sandbox.read("town/kept-aside/1/experiment.yaml"), manifest);

    let flows = flows(&sandbox, "town", &[]);
    assert_near(flows["ring_n-market"], 900.0, 0.05);
    assert_near(flows["quay-wharf"] + flows["wharf-quay"], 1200.0, 0.05);
    let (today, freed) = (
        lines(&sandbox, "town", "none"),
        lines(&sandbox, "town", "all"),
    );
    for (route, boardings) in today.chunks(2).zip([900.0, 1500.5, 350.0, 700.0]) {
        assert_near(
            route
                .iter()
                .map(|line| number(line, "riders_per_hour"))
                .sum(),
            boardings,
            0.05,
        );
    }
    // A lane can end the delay, but the rest of a bus's time stays.
    for (today, freed) in today.iter().zip(&freed) {
        let [quiet, then] =
            [today, freed].map(|line| number(line, "run_minutes") - number(line, "delay_minutes"));
        assert!(number(today, "delay_minutes") > 1.0);
        assert_near(then, quiet, 1e-6);
    }

    edit(
        &sandbox,
        "town/observed_count.csv",
        "bridge,900,",
        "bridge,700,",
    );
    calibrate(&sandbox, "town", "--again").succeeds();
    assert_near(
        self::flows(&sandbox, "town", &[])["ring_n-market"],
        700.0,
        0.1,
    );

    let short = [
        "--set=seeds=[1]",
        "--set=stop.simulations=10",
        "--set=sensitivity=null",
    ];
    sandbox
        .run(
            &[
                &["run", "town/experiment.yaml", "--out", "results"],
                &short[..],
            ]
            .concat(),
        )
        .succeeds();
    let file = fs::read_dir(sandbox.path("results/observations"))
        .unwrap()
        .flatten()
        .next()
        .unwrap();
    assert_eq!(rows(&file.path()).len(), 6 + 7 + 4);
    #[cfg(feature = "report")]
    {
        sandbox
            .run(&["report", "results", "--out", "report"])
            .succeeds();
        let page = sandbox.read("report/report.md");
        for words in [
            "on 6 counted streets (observed)",
            "bus-delay-misses.svg",
            "the same boardings on every bus",
        ] {
            assert!(page.contains(words), "{words}: {page}");
        }
        assert!(!page.contains("cannot choose lanes"));
    }
}

#[test]
fn a_model_that_would_ignore_the_fit_is_refused() {
    let ran = calibrate(
        &with_observations(),
        "town",
        "--counts counts.csv --set version=2",
    );
    ran.exits(2).says("would ignore what is fitted");
}

/// Route A takes 12 minutes at eight o'clock, and 9 at night.
#[test]
fn a_timetables_peak_is_the_delay_where_no_speeds_are_given() {
    let sandbox = with_fixtures();
    let options = "--osm village.osm --gtfs feed --trips-per-hour 100 --hour 8";
    let times = |night: &str| {
        format!(
            "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n\
             a1,8:00:00,8:00:00,west,1\na1,,,middle,2\na1,8:12:00,8:12:00,east,3\n\
             a4,22:00:00,22:00:00,west,1\na4,,,middle,2\na4,{night},{night},east,3\n"
        )
    };
    let trips = sandbox.read("feed/trips.txt");
    let timed = trips.lines().filter(|row| {
        row.split(',')
            .any(|cell| ["trip_id", "a1", "a4"].contains(&cell))
    });
    sandbox.write("feed/trips.txt", Vec::from_iter(timed).join("\n"));
    sandbox.write("feed/stop_times.txt", times("22:09:00"));
    import(&sandbox, options)
        .succeeds()
        .prints("buses take 33% longer in that hour");
    let line = &lines(&sandbox, "out", "none")[0];
    assert_near(number(line, "delay_minutes"), 3.0, 0.05);
    assert_near(number(line, "run_minutes"), 12.0, 0.02);

    sandbox.write("feed/stop_times.txt", times("22:12:00"));
    import(&sandbox, options)
        .succeeds()
        .prints("Verdict: this scenario cannot choose lanes");
    assert!(!sandbox.path("out/fitted_bus_time.csv").exists());
}

/// One road of nine nodes a km apart, with a side road at its west end. The area has nodes 3 to 7.
fn region() -> Sandbox {
    let sandbox = Sandbox::new();
    let nodes = (1..=9).map(|node| format!("{node},{},0\n", 1000 * node));
    sandbox.write(
        "region/node.csv",
        format!(
            "node_id,x_coord,y_coord\n{}10,1000,1000\n",
            nodes.collect::<String>()
        ),
    );
    let ends = (1..9)
        .map(|node| (node, node + 1))
        .chain([(1, 10)])
        .flat_map(|(a, b)| [(a, b), (b, a)]);
    let links = ends.map(|(a, b)| format!("{a}-{b},{a},{b},1,1000,50,2,primary\n"));
    let header = "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,facility_type";
    sandbox.write(
        "region/link.csv",
        format!("{header}\n{}", links.collect::<String>()),
    );
    sandbox.write(
        "region/config.csv",
        "long_length,speed,crs\nmeter,kph,local\n",
    );
    sandbox
}

const AREA: &str = "--gmns region --area 2500,-500,7500,500";

#[test]
fn a_regions_trips_enter_leave_and_cross_the_area() {
    let sandbox = region();
    sandbox.write(
        "zones.csv",
        "zone_id,x,y\nwest,1000,0\nnorth,1000,1000\na,4000,0\nb,6000,0\neast,9000,0\nnowhere,,\n",
    );
    sandbox.write("trips.csv", "o_zone_id,d_zone_id,volume\na,b,10\nwest,a,200\nb,east,30\nnorth,east,400\neast,west,50\nwest,north,6\nnowhere,a,7\n");
    import(&sandbox, &format!("{AREA} --demand trips.csv --zones zones.csv")).succeeds().prints(
        "10.0 stay inside the area, 200.0 enter it, 30.0 leave it, 450.0 cross it, 6.0 never touch it, \
         7.0 have a zone with no position, 0.0 have no path",
    );
    assert_eq!(
        account(&evaluate(&sandbox, "out", &["none"])),
        [690.0, 0.0, 0.0]
    );
    let flows = flows(
        &sandbox,
        "out",
        &[
            "--set=models.default.trip_ends=first_node",
            "--set=models.default.car_occupancy=1",
        ],
    );
    for (link, cars) in [("3-4", 600.0), ("6-7", 430.0), ("4-3", 50.0)] {
        assert_near(flows[link], cars, 0.01);
    }
}

#[test]
fn counted_traffic_enters_and_leaves_at_the_edge_and_roads_with_no_count_get_the_usual_flow() {
    let sandbox = region();
    sandbox.write(
        "counts.csv",
        "link_id,cars_per_hour\n3-4,1500\n6-7,1500\n7-6,300\n4-3,300\n1-2,1500\n",
    );
    let ran = import(&sandbox, &format!("{AREA} --counts counts.csv")).succeeds();
    ran.prints("where traffic enters and leaves: 2")
        .prints("the map has no link of that id: 1");
    let routed = flows(
        &sandbox,
        "out",
        &["--set=models.default.fitted_values=ignored"],
    );
    assert!(
        routed["5-6"] > 1000.0 && routed["6-5"] < 700.0,
        "{routed:?}"
    );

    import(&sandbox, &format!("{AREA} --trips-per-hour 10")).succeeds();
    assert_near(flows(&sandbox, "out", &[])["5-6"], 2.0 * 420.0, 0.01);
}

/// Counts that are dealt to the wrong streets can be fitted, but they foretell nothing.
#[cfg(feature = "report")]
#[test]
fn the_verdict_and_the_report_doubt_counts_that_do_not_predict_each_other() {
    let sandbox = Sandbox::new();
    sandbox.run(&["sample"]).succeeds();
    let town = "--osm sample/map.osm --gtfs sample/feed --zones sample/places.csv \
                --bus-speeds sample/bus_speeds.csv --boardings sample/boardings.csv \
                --counts sample/counts.csv";
    let report = || {
        let run = "run out/experiment.yaml --out=results --set=seeds=[1] --set=robust=null \
                   --set=algorithms=[delay_ranking] --set=sensitivity=null";
        sandbox
            .run(&Vec::from_iter(run.split_whitespace()))
            .succeeds();
        sandbox
            .run(&["report", "results", "--out=report"])
            .succeeds();
        sandbox.read("report/report.md")
    };
    let doubt = "predicts uncounted streets little or no better than a crude guess";
    import(&sandbox, town)
        .succeeds()
        .prints("Verdict: fit to study.");
    assert!(!report().contains(doubt));

    let counts = sandbox.read("sample/counts.csv");
    let rows = Vec::from_iter(counts.lines().map(|row| row.rsplit_once(',').unwrap()));
    let dealt = (0..rows.len()).map(|row| {
        let other = if row == 0 {
            0
        } else {
            1 + row * 7 % (rows.len() - 1)
        };
        format!("{},{}\n", rows[row].0, rows[other].1)
    });
    sandbox.write("sample/counts.csv", String::from_iter(dealt));
    import(&sandbox, town)
        .succeeds()
        .prints("Verdict: fit to study with care")
        .prints(doubt)
        .prints("would help most: traffic counts on more of the streets");
    assert!(report().contains(doubt));
}

#[test]
#[ignore = "needs public data: make data test-data"]
fn public_data_of_salt_lake_city_is_fitted() {
    let sandbox = public_data::with_data();
    let city = "--gmns data/salt-lake/gmns --gtfs data/salt-lake/gtfs.zip --area=-112.00,40.66,-111.79,40.80 \
                --date 2023-09-20 --hour 16";
    let files = "--zones data/salt-lake/places.csv --counts data/salt-lake/counts.csv \
                 --bus-speeds data/salt-lake/bus_speeds.csv";
    import(&sandbox, &format!("{city} {files}"))
        .succeeds()
        .prints("Verdict: fit to study with care: the model predicts uncounted streets little");
    let flows = flows(&sandbox, "out", &[]);
    let mut counts = table(&sandbox, "out/observed_count.csv");
    counts.retain(|count| count["unmatched"].is_empty());
    let is_good = |count: &&Record| {
        let middles =
            ["links", "opposite_links"].map(|side| Vec::from_iter(count[side].split_whitespace()));
        let cars: f64 = middles
            .iter()
            .filter_map(|links| Some(flows[*links.get(links.len() / 2)?]))
            .sum();
        let observed = count["cars_per_hour"].parse::<f64>().unwrap();
        2.0 * (cars - observed).powi(2) / (cars + observed) < 25.0
    };
    let good = counts.iter().filter(is_good).count();
    assert!(
        counts.len() > 500 && good * 100 >= counts.len() * 80,
        "{good} of {}",
        counts.len()
    );
    let minutes = number(&evaluate(&sandbox, "out", &["none"]), "mean_car_minutes");
    assert!(
        minutes < 15.0,
        "cars that cannot enter hide behind the counts: {minutes}"
    );

    let matrix = "--demand data/salt-lake/rail_trips.omx --demand-tables dCRT,wCRT \
                  --zones data/salt-lake/zone_positions.csv";
    let printed = import(&sandbox, &format!("{city} {matrix}"))
        .succeeds()
        .stdout;
    let figures = |words: &str| -> Vec<f64> {
        let line = printed.lines().find(|line| line.contains(words)).unwrap();
        line.split(' ')
            .filter_map(|word| word.parse().ok())
            .collect()
    };
    let fates = figures("enter it");
    assert_near(
        fates.iter().sum(),
        figures("taken as person trips")[0],
        1e-4,
    );
    assert_near(figures("are simulated")[0], fates[..4].iter().sum(), 1e-3);
}
