//! Public data sets, which are not part of the repository.

use super::*;

/// A sandbox in which `data` leads to the data sets.
pub(crate) fn with_data() -> Sandbox {
    let data = in_repository(&std::env::var("BUSLANE_DATA").unwrap_or("data/public".into()));
    assert!(
        data.is_dir(),
        "{} is missing: run `make data`, or name the folder in BUSLANE_DATA",
        data.display()
    );
    let sandbox = Sandbox::new();
    std::os::unix::fs::symlink(data, sandbox.path("data")).unwrap();
    sandbox
}

/// The demand-weighted shortest time by Bellman and Ford's method, straight from the TNTP files.
fn shortest_minutes(net: &str, trips: &str, first_through: usize) -> f64 {
    let numbers = |line: &str| {
        line.split_whitespace()
            .map_while(|field| field.parse().ok())
            .collect::<Vec<f64>>()
    };
    let links: Vec<(usize, usize, f64)> = net
        .lines()
        .map(numbers)
        .filter(|row| row.len() > 4)
        .map(|row| (row[0] as usize, row[1] as usize, row[4]))
        .collect();
    let (mut minutes, mut total) = (0.0, 0.0);
    for block in trips.split("Origin").skip(1) {
        let block = numbers(&block.replace([':', ';'], " "));
        let origin = block[0] as usize;
        let mut times = vec![f64::INFINITY; links.len()];
        times[origin] = 0.0;
        let mut improved = true;
        while std::mem::take(&mut improved) {
            for &(from, to, time) in &links {
                if (from >= first_through || from == origin) && times[from] + time < times[to] {
                    (times[to], improved) = (times[from] + time, true);
                }
            }
        }
        for pair in block[1..]
            .chunks(2)
            .filter(|pair| pair[0] as usize != origin)
        {
            minutes += pair[1] * times[pair[0] as usize];
            total += pair[1];
        }
    }
    minutes / total
}

#[test]
#[ignore = "needs public data: make data test-data"]
fn at_light_load_cars_take_the_shortest_time() {
    let sandbox = with_data();
    for (source, files, first_through) in [
        ("--tntp data/tntp/sioux-falls", "sioux-falls/SiouxFalls", 1),
        ("--gmns data/gmns/sioux-falls", "sioux-falls/SiouxFalls", 1),
        ("--tntp data/tntp/anaheim", "anaheim/Anaheim", 39),
    ] {
        import(&sandbox, &format!("{source} --trips-per-hour 1000")).succeeds();
        let [net, trips] =
            ["net", "trips"].map(|kind| sandbox.read(&format!("data/tntp/{files}_{kind}.tntp")));
        let (found, expected) = (
            number(&evaluate(&sandbox, "out", &["none"]), "mean_car_minutes"),
            shortest_minutes(&net, &trips, first_through),
        );
        println!("{source}: {found:.4} minutes against {expected:.4}");
        assert_near(found, expected, 0.02);
    }
}

#[test]
#[ignore = "needs public data: make data test-data"]
fn every_matrix_is_accounted_for() {
    let sandbox = with_data();
    for (source, total, no_path) in [
        ("--tntp data/tntp/sioux-falls", 360_600.0, 0.0),
        ("--tntp data/tntp/anaheim", 104_694.4, 0.0),
        ("--tntp data/tntp/berlin-friedrichshain", 11_205.1, 0.0),
        ("--gmns data/gmns/asu-tempe", 30_450.0, 13_924.0),
        ("--gmns data/gmns/lima", 32_041.0, 0.0),
        ("--gmns data/gmns/sioux-falls-osm", 99_100.0, 0.0),
    ] {
        let printed = import(&sandbox, source).succeeds().stdout;
        let line = printed
            .lines()
            .find(|line| line.contains("are simulated"))
            .unwrap();
        let figures: Vec<f64> = line
            .split(' ')
            .filter_map(|word| word.parse().ok())
            .collect();
        assert_near(figures[1..].iter().sum(), total, 1e-5);
        assert_eq!(figures[3].round(), no_path, "{source}");
    }
}

#[test]
#[ignore = "needs public data: make data test-data"]
fn networks_without_demand_import_in_their_true_units() {
    let sandbox = with_data();
    for (name, finding) in [
        ("arlington-signals", "lengths are read as mi"),
        ("arlington-signals-errors", "lengths are read as ft"),
        ("cambridge-intersection", "lengths are read as ft"),
        ("cambridge-multimodal", "Web Mercator"),
    ] {
        import(
            &sandbox,
            &format!("--gmns data/gmns/{name} --zone-count 4 --trips-per-hour 100"),
        )
        .succeeds()
        .prints("100.0 are simulated");
        assert!(sandbox.read("out/summary.txt").contains(finding), "{name}");
    }
}

#[test]
#[ignore = "needs public data: make data test-data"]
fn feeds_match_their_cities() {
    let sandbox = with_data();
    for (map, feed) in [
        ("porto-alegre/poa_osm.pbf", "porto-alegre/poa_eptc.zip"),
        ("sao-paulo/spo_osm.pbf", "sao-paulo/spo.zip"),
        (
            "sioux-falls/sioux_falls_2016.pbf",
            "sioux-falls/sf_gtfs.zip",
        ),
        ("beatty/beatty.osm", "sample-feed/sample-feed-1.zip"),
    ] {
        import(
            &sandbox,
            &format!(
                "--osm data/osm/{map} --gtfs data/gtfs/{feed} --zone-count 4 --trips-per-hour 100"
            ),
        )
        .succeeds();
        let patterns = table(&sandbox, "out/matching.csv");
        let value = |row: &Record, name: &str| row[name].parse::<f64>().unwrap();
        let sum = |name| patterns.iter().map(|row| value(row, name)).sum::<f64>();
        assert!(sum("stops_matched") >= 0.9 * sum("stops_on_map"), "{map}");
        if map.starts_with("porto-alegre") {
            let inside = patterns
                .iter()
                .filter(|row| value(row, "stops_on_map") >= 0.9 * value(row, "stops"));
            let close: Vec<bool> = inside
                .map(|row| (value(row, "matched_m") / value(row, "shape_m") - 1.0).abs() <= 0.1)
                .collect();
            assert!(
                close.len() > 50
                    && close.iter().filter(|&&close| close).count() * 10 >= close.len() * 9,
                "{close:?}"
            );
        }
    }
}

const PORTO_ALEGRE: &str = "--osm data/osm/porto-alegre/poa_osm.pbf --gtfs data/gtfs/porto-alegre/poa_eptc.zip \
    --zones data/osm/porto-alegre/poa_hexgrid.csv";

/// With no lanes, and with every seventh.
#[test]
#[ignore = "needs public data: make data test-data"]
fn a_few_more_trips_hardly_move_a_citys_objective() {
    let sandbox = with_data();
    for (source, level) in [
        (PORTO_ALEGRE, "gravity.gravity.trips_per_hour"),
        (
            "--osm data/osm/sao-paulo/spo_osm.pbf --gtfs data/gtfs/sao-paulo/spo.zip \
             --zones data/osm/sao-paulo/spo_hexgrid.csv",
            "gravity.gravity.trips_per_hour",
        ),
        (
            "--gmns data/gmns/sioux-falls-osm --gtfs data/gtfs/sioux-falls/sf_gtfs.zip",
            "matrix.matrix.scale",
        ),
    ] {
        import(&sandbox, source).succeeds();
        let renews_seldom = sandbox
            .read("out/experiment.yaml")
            .contains("interval_s: 120");
        assert_eq!(renews_seldom, source == PORTO_ALEGRE, "only it is large");
        let stated = evaluate(&sandbox, "out", &["none"]);
        let bits = 0..stated["layout"].as_str().unwrap().len();
        let some: String = bits
            .map(|bit| if bit % 7 == 0 { '1' } else { '0' })
            .collect();
        let base = if level.ends_with("scale") {
            1.0
        } else {
            account(&stated).iter().sum()
        };
        for layout in ["none", &some] {
            let objective = |step: u32| {
                let set = format!("demands.{level}={}", base * (1.0 + 1e-5 * f64::from(step)));
                number(
                    &evaluate(&sandbox, "out", &[layout, "--set", &set]),
                    "objective",
                )
            };
            let objectives: Vec<f64> = (0..8).map(objective).collect();
            let mean = objectives.iter().sum::<f64>() / 8.0;
            let variance = objectives
                .iter()
                .map(|one| (one - mean).powi(2))
                .sum::<f64>()
                / 7.0;
            let share = variance.sqrt() / number(&stated, "total_hours");
            assert!(share > 0.0 && share <= 2e-4, "{source}: {objectives:?}");
        }
    }
}

/// Its dense grid of one-lane streets has no signals, and drivers swing between them when it is overfull.
#[test]
#[ignore = "needs public data: make data test-data"]
fn the_busy_demand_is_steady_and_an_unsteady_one_is_warned_of() {
    let sandbox = with_data();
    let source =
        "--osm data/osm/sioux-falls/sioux_falls_2016.pbf --gtfs data/gtfs/sioux-falls/sf_gtfs.zip";
    import(&sandbox, &format!("{source} --trips-per-hour 75000"))
        .succeeds()
        .says("unsteady at this demand")
        .prints("the simulated traffic is unsteady");
    let ran = import(&sandbox, source)
        .succeeds()
        .prints("the roads could take more trips than are assumed");
    assert!(!ran.stdout.contains("unsteady at this demand"));
    let stated = evaluate(&sandbox, "out", &["none"]);
    let moved = |share: f64| {
        let trips = number(&stated, "trips_simulated") * (1.0 + share);
        let set = format!("--set=demands.uniform.uniform.trips_per_hour={trips}");
        number(&evaluate(&sandbox, "out", &["none", &set]), "objective")
            - number(&stated, "objective")
    };
    let trend = moved(1e-2) / 1e-2;
    for share in [1e-5, 3e-5, 7e-5, 3e-4, 1e-3, 2e-3, 4e-3] {
        let off_trend = moved(share) - trend * share;
        assert!(
            off_trend.abs() < 2e-4 * number(&stated, "total_hours"),
            "{share}: {off_trend}"
        );
    }
}
