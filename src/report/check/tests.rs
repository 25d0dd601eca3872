//! Verdicts on invented results: a world where the paper is right, and ways to spoil it.

use std::rc::Rc;

use super::claims::{Enumeration, Searches};
use super::findings::{Findings, Found};
use super::record::Entry;
use super::reference::Tolerance;
use super::reference::{Expected, ValueName};
use super::*;
use crate::report::contests::Contests;
use crate::report::data::*;
use crate::report::stats::Spread;
use crate::scenario::{self, Grid};
use crate::store::Folder;

/// Against a published 100 within 5%.
fn item(ours: Option<f64>, fitted_to: Option<&str>, recorded: Option<(f64, bool, &str)>) -> Item {
    let key = ValueName::new("2", "none", "total_hours");
    Item {
        expected: Expected {
            key,
            value: 100.0,
            unit: "h".into(),
            tolerance: Tolerance::Relative(0.05),
        },
        found: ours.map(|value| Found {
            value,
            fitted_to: fitted_to.map(String::from),
            ..Found::default()
        }),
        recorded: recorded.map(|(pinned, fitted, reason)| Entry {
            pinned,
            fitted,
            reason: reason.into(),
            chosen_on: false,
        }),
    }
}

#[test]
fn only_a_match_or_an_explained_and_pinned_deviation_passes() {
    use Verdict::*;
    let fit = Some("the total");
    for (item, verdict, failure) in [
        (item(Some(105.0), None, None), Within, ""),
        (item(Some(105.0), fit, Some((105.0, true, ""))), Fitted, ""),
        (
            item(Some(94.0), None, Some((94.0, false, "why"))),
            Deviates,
            "",
        ),
        (item(Some(94.0), None, None), Deviates, "a new deviation"),
        (
            item(Some(94.0), None, Some((94.0, false, ""))),
            Deviates,
            "no reason",
        ),
        (
            item(Some(94.0), fit, Some((94.0, true, ""))),
            Deviates,
            "no reason",
        ),
        (
            item(Some(94.0), None, Some((94.001, false, "why"))),
            Deviates,
            "drifted",
        ),
        (
            item(Some(101.0), None, Some((102.0, false, ""))),
            Within,
            "drifted",
        ),
        (
            item(Some(100.0), None, Some((100.0, true, ""))),
            Within,
            "no `fitted_to`",
        ),
        (
            item(None, None, Some((94.0, false, "why"))),
            Missing,
            "missing",
        ),
    ] {
        let found = item.failure().unwrap_or_default();
        assert_eq!(item.verdict(), verdict, "{failure}");
        assert!(
            found.contains(failure) && found.is_empty() == failure.is_empty(),
            "{found}"
        );
    }
}

#[test]
fn the_score_counts_as_tests_only_what_was_not_used_and_zero_would_not_match() {
    let test = |ours| item(Some(ours), None, None);
    let fitted = item(Some(100.0), Some("the total"), Some((100.0, true, "")));
    let mut chosen_on = item(Some(101.0), None, Some((101.0, false, "")));
    chosen_on.recorded.as_mut().unwrap().chosen_on = true;
    let mut loose = test(150.0);
    loose.expected.tolerance = Tolerance::Absolute(100.0);
    let values = [
        &test(104.0),
        &test(90.0),
        &test(110.0),
        &fitted,
        &chosen_on,
        &loose,
    ];
    let finding = score::finding(&values, &[]);
    assert!(finding.contains("1 of 3 values are within"), "{finding}");
    assert_eq!(loose.standing(), item::Standing::ZeroMatches);
}

fn grid(size: usize) -> Streets {
    let grid: Grid = serde_json::from_value(serde_json::json!({ "size": size })).unwrap();
    let network = grid.network().unwrap();
    let line = |link: &scenario::Link| {
        network
            .course(link)
            .iter()
            .map(|point| [point.x, point.y])
            .collect()
    };
    let link = |link| Link {
        id: String::new(),
        shape: Shape(vec![line(link)]),
        buses: false,
        bus_lane: false,
    };
    let candidate = |candidate: &scenario::Candidate| Candidate {
        id: candidate.id.clone(),
        street: candidate.street.clone(),
        length_m: 400.0,
        shape: Shape(
            candidate
                .links
                .iter()
                .map(|&id| line(network.link(id)))
                .collect(),
        ),
    };
    Streets {
        links: network.links.iter().map(link).collect(),
        candidates: network.candidates.iter().map(candidate).collect(),
        geographic: false,
        attribution: None,
    }
}

fn outcome(layout: &str, total_hours: f64) -> Outcome {
    Outcome {
        layout: layout.to_owned(),
        objective: total_hours,
        total_hours,
        ..Outcome::default()
    }
}

/// Thirty runs, evenly spaced from `best` to `worst`.
fn algorithm(kind: &str, layout: &str, [best, worst, tried, found_in]: [f64; 4]) -> Algorithm {
    let totals: Vec<f64> = (0..30)
        .map(|run| best + (worst - best) * f64::from(run) / 29.0)
        .collect();
    let run = |(&total, seed)| Run {
        cell_id: String::new(),
        algorithm: kind.into(),
        seed,
        outcome: outcome(layout, total),
    };
    Algorithm {
        label: kind.into(),
        kind: kind.into(),
        settings: Default::default(),
        runs: totals.iter().zip(1..).map(run).collect(),
        objective: Spread::of(&totals),
        total_hours: Spread::of(&totals),
        unique_evaluations: Spread::of(&[tried]),
        improving_generations: Spread::default(),
        first_found_generation: Spread::of(&[found_in]),
    }
}

fn world(size: usize, algorithms: Vec<Algorithm>) -> Scenario {
    let modes = |total, mean_car_minutes, mean_bus_minutes, bus_share| Outcome {
        mean_car_minutes,
        mean_bus_minutes,
        bus_share,
        ..outcome("", total)
    };
    Scenario {
        name: ScenarioName::default(),
        folder: Folder::new(""),
        streets: Rc::new(grid(size)),
        setup: Setup::default(),
        none: modes(1919.0, 4.9, 3.9, 0.30),
        all: modes(1817.0, 5.5, 2.9, 0.36),
        algorithms,
        appraisal: None,
    }
}

/// Best and worst hours, mean distinct layouts and mean generation of GA1, GA2, BOA and PBIL.
const AS_PUBLISHED: [[f64; 4]; 4] = [
    [1594.0, 1673.0, 435.0, 61.0],
    [1594.0, 1641.0, 1454.0, 81.0],
    [1579.0, 1601.0, 1477.0, 44.0],
    [1578.0, 1600.0, 2985.0, 72.0],
];

fn large_world(route: &str, results: [[f64; 4]; 4]) -> Scenario {
    let kinds = paper::KINDS.into_iter().zip(results);
    world(
        7,
        kinds
            .map(|(kind, results)| algorithm(kind, &route.repeat(8), results))
            .collect(),
    )
}

#[test]
fn tests_across_scenarios_are_corrected_as_one_family() {
    let world = large_world("110011", AS_PUBLISHED);
    let rivals = |one: &Algorithm, other: &Algorithm| one.kind == "ga2" && other.kind == "ga1";
    let alone = Contests::across([&world], rivals);
    let together = Contests::across([&world; 3], rivals);
    let p = alone[0].all[0].test.p;
    assert_eq!(alone[0].all[0].corrected_p, p);
    for contests in together {
        assert_eq!((contests.all.len(), contests.family), (1, 3));
        assert_eq!(contests.all[0].corrected_p, 3.0 * p);
    }
}

fn failing(findings: Findings) -> Vec<usize> {
    (1..=12)
        .filter(|&number| {
            findings
                .get(&ValueName::claim(number))
                .is_some_and(|found| found.value == 0.0)
        })
        .collect()
}

fn failing_on_large(scenario: &Scenario) -> Vec<usize> {
    let algorithms = [0, 1, 2, 3].map(|index| &scenario.algorithms[index]);
    let findings = claims::on_searches(&Searches {
        scenario,
        algorithms,
        contests: Contests::of(scenario),
    });
    assert_eq!(findings.len(), 9);
    failing(findings)
}

fn published() -> Vec<Expected> {
    reference::read(&Path::new(env!("CARGO_MANIFEST_DIR")).join("data/published.csv")).unwrap()
}

fn published_effects() -> Vec<Effect> {
    let values: Vec<f64> = published()
        .iter()
        .take(80)
        .map(|expected| expected.value)
        .collect();
    let effect = |row: &[f64]| Effect {
        spread: Spread {
            min: row[0],
            max: row[1],
            mean: row[2],
            sd: row[3],
        },
        skew: row[4],
    };
    values.chunks(5).map(effect).collect()
}

#[test]
fn the_papers_own_table_1_bears_out_its_claims_and_each_can_fail() {
    let failing = |route: &str, spoil: fn(&mut [Effect])| {
        let scenario = &world(5, vec![algorithm("exhaustive", &route.repeat(4), [1.0; 4])]);
        let mut effects = published_effects();
        spoil(&mut effects);
        failing(claims::on_enumeration(&Enumeration { scenario, effects }))
    };
    assert!(failing("1001", |_| ()).is_empty());
    assert_eq!(failing("1001", |effects| effects[6].spread.min = 0.1), [1]);
    assert_eq!(failing("1001", |effects| effects.rotate_left(2)), [2]);
    assert_eq!(failing("1101", |_| ()), [3]);
    assert_eq!(failing("1000", |_| ()), [3]);
}

#[test]
fn results_like_the_papers_bear_out_its_claims_and_each_can_fail() {
    let with = |algorithm: usize, results| {
        let mut all = AS_PUBLISHED;
        all[algorithm] = results;
        failing_on_large(&large_world("110011", all))
    };
    assert!(with(0, AS_PUBLISHED[0]).is_empty());
    assert_eq!(with(2, [1610.0, 1625.0, 1477.0, 44.0]), [6]);
    assert_eq!(with(1, [1620.0, 1648.0, 1454.0, 81.0]), [7]);
    assert_eq!(with(3, [1540.0, 1600.0, 2985.0, 72.0]), [8]);
    assert_eq!(with(1, [1570.0, 1641.0, 1454.0, 81.0]), [9]);
    assert_eq!(with(1, [1594.0, 1641.0, 3000.0, 81.0]), [10]);
    assert_eq!(with(0, [1594.0, 1673.0, 435.0, 44.0]), [11]);
    assert_eq!(failing_on_large(&large_world("111011", AS_PUBLISHED)), [12]);
    let mut spoilt = large_world("110011", AS_PUBLISHED);
    (spoilt.all.total_hours, spoilt.all.bus_share) = (1920.0, 0.29);
    assert_eq!(failing_on_large(&spoilt), [4, 5]);
}

#[test]
fn a_tie_at_the_cut_is_not_settled_in_the_papers_favour() {
    let mut tied = large_world("110011", AS_PUBLISHED);
    tied.algorithms[1].runs[29].outcome.objective = tied.algorithms[0].runs[21].outcome.objective;
    assert_eq!(failing_on_large(&tied), [9]);
}

#[test]
fn each_of_the_158_published_values_has_its_counterpart() {
    let expected = published();
    let large = large_world("110011", AS_PUBLISHED);
    assert_eq!(expected.len(), 158);
    let (first_table, rest) = expected.split_at(80);
    let small = Enumeration {
        scenario: &large,
        effects: published_effects(),
    };
    assert!(
        first_table
            .iter()
            .all(|one| paper::effect(&small, &one.key) == Some(one.value))
    );
    let findings = paper::findings(&[&large], rest).unwrap();
    assert!(rest.iter().all(|one| findings.contains_key(&one.key)));
    for (table, row, column, value) in [
        ("2", "none", "bus_share", 30.0),
        ("2", "all", "mean_car_minutes", 5.5),
        ("4", "ga2", "total_hours_max", 1641.0),
        ("5", "best_1", "total_hours", 1578.0),
        ("6", "boa", "first_found_generation_mean", 44.0),
    ] {
        assert_eq!(findings[&ValueName::new(table, row, column)].value, value);
    }
}
