//! What a report says of the algorithms over several scenarios.

use crate::report::assert_near;
use crate::support::Sandbox;

/// `whole` tries all 256 layouts. `starved` is the same search, and is stopped after its first: no lanes.
/// No lane pays under the toy's own demand, so there the two tie, and it sets no target.
#[test]
fn ranks_and_targets_are_at_equal_simulations_and_at_the_end() {
    let sandbox = Sandbox::toy();
    let study = [
        "--set=algorithms={starved: coarse_to_fine, whole: coarse_to_fine, ranking: delay_ranking}",
        "--set=seeds=[1, 2]",
        "--set=stop={simulations: 256}",
        "--set=stop_by_algorithm={starved: {simulations: 1}}",
    ];
    sandbox.run_toy("out", &study).succeeds();
    sandbox.report().succeeds();
    assert!(!sandbox.path("report/mean-ranks.csv").exists());

    let second = "--set=demands.other={uniform: {trips_per_hour: 42000}}";
    sandbox
        .run_toy("out", &[&study[..], &[second]].concat())
        .succeeds();
    let report = sandbox.report().succeeds();
    report.prints("best mean rank over 2 scenarios is 1.50 of 2");
    let ranks = sandbox.csv("report/mean-ranks.csv");
    assert_eq!(ranks.len(), 2);
    for (row, at_the_end) in ranks.iter().zip([1.75, 1.25]) {
        assert_near(row, "mean_rank", 1.5);
        assert_near(row, "mean_rank_at_end", at_the_end);
        assert_near(row, "reach_90_percent", 0.0);
    }
    let curves = sandbox.csv("report/targets.csv");
    for (algorithm, spent, share) in [
        ("starved", "1", 0.0),
        ("whole", "0", 0.0),
        ("whole", "256", 100.0),
    ] {
        let at = (curves.iter())
            .filter(|row| row["algorithm"] == algorithm && row["simulations"] == spent);
        assert_eq!(
            at.map(|row| assert_near(row, "runs_percent", share))
                .count(),
            2
        );
    }
    assert!(sandbox.read("report/target-99.svg").contains("whole"));
}
