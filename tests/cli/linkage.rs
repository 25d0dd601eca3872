//! What a report says about learning linkage.

use crate::report::assert_near;
use crate::support::Sandbox;

#[test]
fn the_linkage_statement_follows_the_rank_tests() {
    let sandbox = Sandbox::toy();
    for (starved, statement, column) in [("random", "wins", "beats"), ("boa", "loses", "loses_to")]
    {
        let stop = format!("--set=stop_by_algorithm={{{starved}: {{simulations: 1}}}}");
        let study = [
            "--set=algorithms=[boa, random]",
            "--set=seeds={to: 6}",
            "--set=stop={simulations: 80}",
            &stop,
        ];
        sandbox.run_toy("out", &study).succeeds();
        sandbox
            .report()
            .succeeds()
            .prints(&format!("Linkage learning {statement} in toy"));
        assert_eq!(sandbox.csv("report/linkage.csv")[0][column], "random");
        assert_eq!(sandbox.csv("report/rank-tests.csv")[0]["behind"], starved);
    }
}

#[test]
fn a_learner_meets_itself_without_linkage_in_each_scenario() {
    let sandbox = Sandbox::toy();
    let study = [
        "--set=algorithms={boa: boa, no-edges: {boa: {most_parents: 0}}, \
         unlike: {boa: {most_parents: 0, prior: 1}}, random: random}",
        "--set=seeds={to: 7}",
        "--set=stop={simulations: 40}",
        "--set=stop_by_algorithm={random: {simulations: 1}}",
    ];
    let compare = |more: &[&str], comparisons: usize| {
        sandbox.run_toy("out", &[&study, more].concat()).succeeds();
        let finding = format!("wins 0 of {comparisons} comparison");
        sandbox.report().succeeds().prints(&finding);
        let duels = sandbox.csv("report/linkage-against-itself.csv");
        assert_eq!(duels.len(), comparisons);
        for row in duels {
            // Within the first generation, which is random, the two are the same search.
            assert_eq!([&row["learner"], &row["counterpart"]], ["boa", "no-edges"]);
            assert_near(&row, "mean_gain_hours", 0.0);
        }
        let records = sandbox.csv("report/linkage.csv");
        assert!(records.iter().all(|row| row["learner"] == "boa"));
    };
    compare(&[], 1);
    compare(&["--set=demands.light={uniform: {trips_per_hour: 100}}"], 2);
}
