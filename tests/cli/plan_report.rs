//! The part of a report that is for planners.

use crate::appraisal::{STATED, corridor, merge, run_corridor};
use crate::results::number;
use crate::support::{Ran, Sandbox};

/// With the lines of its output joined, since sentences wrap.
fn report(sandbox: &Sandbox) -> Ran {
    let mut ran = sandbox.run(&["report", "out", "--out=report"]).succeeds();
    ran.stdout = ran.stdout.replace('\n', " ");
    ran
}

#[test]
fn a_places_page_leads_with_the_plan_and_gives_each_lanes_reasons() {
    let sandbox = corridor();
    run_corridor(&sandbox, &[]).succeeds();
    assert_eq!(format!("{:.2}", STATED.saving()), "0.95");
    report(&sandbox)
        .prints("As the scenario stands it saves 0.95 h")
        .prints("Riders save 1.6")
        .prints("drivers lose 0.68 h")
        .prints("0.29 h within 1 km and 0.95 h with all 1.2 km")
        .prints("saves time in 10 of 10 other cases")
        .prints("the search does no better")
        .prints("Proposal: mine");
    let page = sandbox.read("report/index.html");
    let order = [
        "The chosen lanes",
        "The build order",
        "Hours saved in each case",
        "The plans compared",
        "Every line",
        "Bus delay",
        "Running times",
        "Table 4.",
    ];
    assert!(
        order
            .map(|title| page.find(title).expect(title))
            .is_sorted()
    );
    assert!(
        page.contains("1,000 m from Ash Road to Birch &lt;b&gt;Road\n18 buses and 2,880 riders")
    );
    assert!(!page.contains("<b>Road"));

    let lanes = sandbox.csv("report/chosen-lanes.csv");
    for (lane, stored) in lanes.iter().zip(sandbox.table("out/corridors")) {
        for column in [
            "buses_per_hour",
            "riders_per_hour",
            "bus_kmh_before",
            "bus_kmh_after",
            "rider_hours_saved",
            "driver_hours_lost",
            "worth_hours",
        ] {
            let shown: f64 = lane[column].parse().unwrap();
            assert!(
                (shown / number(&stored, column) - 1.0).abs() < 1e-8,
                "{column}"
            );
        }
        assert_eq!([&lane["cases_paying"], &lane["gain"]], ["10", "buses"]);
    }
    let cases = sandbox.csv("report/sensitivity.csv");
    let savings = || {
        cases
            .iter()
            .map(|case| case["best"].parse::<f64>().unwrap())
    };
    let (least, most) = (savings().fold(9.0, f64::min), savings().fold(0.0, f64::max));
    assert!(page.contains(&format!(
        "It saves {least:.2} to {most:.2} h over 30 minutes"
    )));
}

#[test]
fn a_lane_that_reroutes_cars_is_marked() {
    let sandbox = merge();
    run_corridor(&sandbox, &[]).succeeds();
    report(&sandbox).prints("the gain comes from rerouting or holding back cars");
    assert_eq!(
        sandbox.csv("report/chosen-lanes.csv")[0]["gain"],
        "rerouting"
    );
}

#[test]
fn a_folder_with_no_appraisal_reports_and_says_so() {
    let fixture = crate::support::in_repository("tests/fixtures/format-1");
    let report = Sandbox::new().run(&["report", fixture.to_str().unwrap()]);
    report.succeeds().prints("hold no appraisal");
}

/// The paper's model at saturation is noisy.
#[test]
fn worths_are_rounded_to_the_noise_and_not_ranked_below_it() {
    let sandbox = Sandbox::new();
    let manifest = crate::support::in_repository("experiments/quick.yaml");
    let sets = [
        "--set=algorithms=[pbil]",
        "--set=seeds=[1]",
        "--set=stop.generations=2",
    ];
    let run = ["run", manifest.to_str().unwrap(), "--out=out"];
    sandbox.run(&[&run[..], &sets].concat()).succeeds();
    let rows = sandbox.table("out/noise");
    // The demands are evenly spaced, so they may be numbered from -3.5 to 3.5, whose squares make 42.
    let saved = |at: usize| number(&rows[at], "saved_hours");
    let sum = |term: &dyn Fn(usize) -> f64| (0..8).map(term).sum::<f64>();
    let along = sum(&|at| (at as f64 - 3.5) * saved(at));
    let squares = sum(&|at| saved(at).powi(2)) - sum(&saved).powi(2) / 8.0;
    let noise = ((squares - along * along / 42.0) / 6.0).sqrt();
    assert!(rows.len() == 8 && (1.0..10.0).contains(&noise), "{noise}");
    report(&sandbox);
    let lanes = sandbox.csv("report/chosen-lanes.csv");
    let value = |lane: &std::collections::BTreeMap<String, String>, column: &str| {
        lane[column].parse::<f64>().unwrap()
    };
    let clear = lanes.partition_point(|lane| value(lane, "worth_hours").abs() > noise);
    let (ranked, unranked) = lanes.split_at(clear);
    assert!(!ranked.is_empty() && !unranked.is_empty());
    assert!(ranked.is_sorted_by_key(|lane| -value(lane, "worth_hours")));
    assert!(unranked.is_sorted_by_key(|lane| value(lane, "lane")));
    assert!(
        unranked
            .iter()
            .all(|lane| value(lane, "worth_hours").abs() <= noise)
    );
    let text = sandbox.read("report/report.md");
    assert_eq!(text.matches("| noise |").count(), unranked.len());
    assert!(text.contains(&format!("| {:.0} |\n", value(&ranked[0], "worth_hours"))));
}
