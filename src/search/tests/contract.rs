//! What the driver may expect of every algorithm.

use super::*;

fn priced(bits: usize, budget: f64) -> Space {
    let mut random = stream();
    Space {
        costs: (0..bits).map(|_| 0.1 + random.unit()).collect(),
        budget: Some(budget),
        ..free(bits)
    }
}

#[test]
fn every_proposal_has_the_right_length_and_keeps_the_budget() {
    let spaces = [
        free(0),
        free(1),
        free(2),
        priced(1, 0.0),
        priced(12, 0.0),
        priced(12, 0.05),
        priced(12, 2.0),
        priced(300, 9.0),
    ];
    for space in &spaces {
        for algorithm in algorithms(space) {
            let log = run(&mut *algorithm.start(space, 1).unwrap(), 14, one_max);
            assert!(!log.is_empty(), "{}", algorithm.name());
            for (layout, _) in &log {
                assert_eq!(layout.0.len(), space.bits());
                let cost: f64 = layout.ones().map(|bit| space.costs[bit]).sum();
                assert!(cost <= space.budget.unwrap_or(2.0), "{}", algorithm.name());
            }
        }
    }
}

#[test]
fn a_flat_objective_stops_no_search() {
    for algorithm in algorithms(&free(30)) {
        let mut optimiser = algorithm.start(&free(30), 1).unwrap();
        run(&mut *optimiser, 20, |_| 7.0);
        assert!(!optimiser.ask().is_empty(), "{}", algorithm.name());
    }
}

#[test]
fn the_seed_alone_decides_the_proposals() {
    for algorithm in algorithms(&free(30)) {
        let log = |seed| run(&mut *algorithm.start(&free(30), seed).unwrap(), 5, one_max);
        assert_eq!(log(1), log(1), "{}", algorithm.name());
        assert_ne!(log(1), log(2), "{}", algorithm.name());
    }
}

#[test]
fn the_papers_four_propose_forty_layouts_a_generation() {
    for (name, expected) in [("ga1", 4080), ("ga2", 4080), ("boa", 4080), ("pbil", 4040)] {
        let algorithm = Algorithm::named(name).unwrap();
        let log = run(&mut *algorithm.start(&free(8), 1).unwrap(), 100, one_max);
        assert_eq!(log.len(), expected);
        assert_eq!(algorithm.proposals(100), Some(expected as u64));
    }
}

#[test]
fn parameters_default_and_are_checked() {
    let parse = serde_json::from_str::<Algorithm>;
    for &name in Algorithm::NAMES {
        let plain = algorithm(&format!(r#"{{"{name}": {{}}}}"#));
        assert_eq!(plain.name(), name);
        assert_eq!(Some(plain), Algorithm::named(name));
        let misspelt = serde_json::json!({name: {"populaton": 4}});
        assert!(serde_json::from_value::<Algorithm>(misspelt).is_err());
    }
    let error = parse(r#"{"pbil": {"learning_rate": 1.5}}"#).unwrap_err();
    assert!(error.to_string().contains("from 0 to 1"), "{error}");
}

#[test]
fn the_smallest_and_odd_populations_work() {
    for name in ["ga1", "ga2", "boa", "pbil"] {
        for size in [2, 3, 7] {
            let algorithm = algorithm(&format!(r#"{{"{name}": {{"population": {size}}}}}"#));
            let log = run(&mut *algorithm.start(&free(9), 1).unwrap(), 30, one_max);
            assert_eq!(Some(log.len() as u64), algorithm.proposals(30));
        }
    }
}

const THRIFTY: [&str; 5] = ["gomea", "ils", "surrogate", "coarse_to_fine", "recommended"];

#[test]
fn the_thrifty_searches_try_each_layout_once_and_end_when_none_is_left() {
    for space in [free(0), free(1), free(6), priced(12, 0.0), priced(9, 1.5)] {
        let count = Algorithm::named("exhaustive").unwrap().count(&space);
        for name in THRIFTY.into_iter().chain(["screening"]) {
            let mut optimiser = Algorithm::named(name).unwrap().start(&space, 1).unwrap();
            let log = run(&mut *optimiser, 200, one_max);
            let distinct: std::collections::BTreeSet<_> = log.iter().map(|row| &row.0).collect();
            assert_eq!(distinct.len(), log.len(), "{name}");
            assert_eq!(Some(log.len() as u64), count, "{name}");
        }
    }
}

#[test]
fn the_thrifty_searches_start_with_no_lanes_and_fill_their_batches() {
    for name in THRIFTY {
        for batch in [1, 24] {
            let algorithm = algorithm(&format!(r#"{{"{name}": {{"batch": {batch}}}}}"#));
            let log = run(&mut *algorithm.start(&free(48), 1).unwrap(), 19, one_max);
            assert_eq!(log[0].0, Layout::none(48), "{name}");
            assert!(
                (17 * batch..=20 * batch).contains(&log.len()),
                "{name}: {}",
                log.len()
            );
        }
    }
}

#[test]
fn recommended_is_what_its_manifests_version_knew_best() {
    let stands_for = |json: &str, (candidates, simulations), has_smooth_routes, credits_lanes| {
        let problem = Problem {
            candidates,
            simulations,
            has_smooth_routes,
            credits_lanes,
        };
        [1, 2, 3].map(|version| algorithm(json).resolved(version, problem).name())
    };
    let [same, fine, screening] = ["recommended", "coarse_to_fine", "screening"];
    let plain = r#"{"recommended": {}}"#;
    assert_eq!(
        stands_for(plain, (48, 800), false, false),
        [same, same, fine]
    );
    assert_eq!(
        stands_for(plain, (48, 800), true, false),
        [same, screening, fine]
    );
    assert_eq!(stands_for(plain, (400, 8000), false, false), [same; 3]);
    assert_eq!(
        stands_for(plain, (400, 8000), true, false),
        [same, screening, screening]
    );
    assert_eq!(
        stands_for(plain, (48, 800), true, true),
        [same, "knapsack", "knapsack"]
    );
    assert_eq!(stands_for(plain, (48, 200), false, false)[2], fine);
    assert_eq!(stands_for(plain, (48, 200), true, false)[2], screening);
    assert_eq!(stands_for(plain, (48, 100), false, false)[2], same);
    let scouting = r#"{"recommended": {"scouting": 100}}"#;
    assert_eq!(stands_for(scouting, (48, 800), true, false), [same; 3]);
}
