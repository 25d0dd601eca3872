//! The algorithms' final answers: how good, how alike, and whether the differences are real.

use super::maps;
use super::naming::objective_name;
use crate::report::contests::{Contest, Contests};
use crate::report::data::{self, Algorithm, Run, Scenario};
use crate::report::document::{Block, Cell, Panel, Place, ReportTable, Tone};
use crate::report::draw::chart::{Axis, Chart};
use crate::report::draw::colour::Style;
use crate::report::stats::{self, SIGNIFICANCE, Spread};

pub(crate) fn blocks(scenario: &Scenario) -> Vec<Block> {
    if scenario.streets.candidates.is_empty() {
        return Vec::new();
    }
    let mut blocks = vec![Block::Table(results(scenario))];
    blocks.extend(ranked_runs(scenario));
    let contests = Contests::of(scenario);
    if !contests.all.is_empty() {
        blocks.push(Block::Table(rank_tests(&contests)));
    }
    blocks.extend(maps::frequency(scenario));
    blocks
}

pub(crate) fn spread_cells(spread: Spread, decimals: [usize; 3]) -> Vec<Cell> {
    let values = [spread.min, spread.mean, spread.max]
        .into_iter()
        .zip(decimals);
    values
        .map(|(value, decimals)| Cell::Number(value, decimals))
        .collect()
}

/// The mean number of lanes in which two of the runs' answers differ.
fn mean_hamming(runs: &[Run]) -> Option<f64> {
    let differing = |a: &Run, b: &Run| {
        let pairs = a.outcome.layout.bytes().zip(b.outcome.layout.bytes());
        pairs.filter(|(a, b)| a != b).count() as f64
    };
    let pairs = runs
        .iter()
        .enumerate()
        .flat_map(|(at, a)| runs[..at].iter().map(move |b| differing(a, b)));
    (runs.len() > 1).then(|| stats::mean(pairs))
}

fn results(scenario: &Scenario) -> ReportTable {
    let at_best = if scenario.enumeration().is_some() {
        "Runs at the optimum"
    } else {
        "Runs at the best"
    };
    let columns = [
        ("algorithm", "Algorithm"),
        ("runs", "Runs"),
        ("objective_min", "Best (h)"),
        ("objective_mean", "Mean (h)"),
        ("objective_max", "Worst (h)"),
        ("objective_sd", "SD (h)"),
        ("runs_at_best", at_best),
        ("mean_hamming", "Mean Hamming distance"),
        ("mean_hamming_share", "As a share of lanes"),
        ("total_hours_min", ""),
        ("total_hours_mean", ""),
        ("total_hours_max", ""),
    ];
    let best = &scenario.best().outcome;
    let row = |algorithm: &Algorithm| {
        let runs = &algorithm.runs;
        let hamming = mean_hamming(&algorithm.runs);
        let mut row = vec![Cell::text(&algorithm.label), Cell::count(runs.len())];
        row.extend(spread_cells(algorithm.objective, [1; 3]));
        row.extend([
            Cell::maybe((runs.len() > 1).then_some(algorithm.objective.sd), 2),
            Cell::count(
                runs.iter()
                    .filter(|run| run.outcome.objective == best.objective)
                    .count(),
            ),
            Cell::maybe(hamming, 1),
            Cell::maybe(hamming.map(|lanes| lanes / best.layout.len() as f64), 2),
        ]);
        row.extend(spread_cells(algorithm.total_hours, [1; 3]));
        row
    };
    let title = format!(
        "Table 4. {} of each algorithm's answers",
        objective_name(scenario)
    );
    ReportTable::new("table-4-algorithms", &title, Place::Main, &columns)
        .with_rows(scenario.algorithms.iter().map(row))
        .noting("The Hamming distance is the number of lanes in which two runs' answers differ.")
}

fn ranked_runs(scenario: &Scenario) -> Vec<Block> {
    let runs = data::ranked(scenario.searches().flat_map(|algorithm| &algorithm.runs));
    if runs.len() < 2 {
        return Vec::new();
    }
    let objectives = runs.iter().map(|run| run.outcome.objective);
    let mut chart = Chart::new(
        "Every run, best first",
        Axis::counting("Rank", runs.len() as f64),
        Axis::spanning(&format!("{} (h)", objective_name(scenario)), objectives),
    );
    chart.reserve_rugs(scenario.searches().count());
    for (index, algorithm) in scenario.searches().enumerate() {
        let own = runs
            .iter()
            .zip(1..)
            .filter(|(run, _)| run.algorithm == algorithm.label);
        let ranks = own.clone().map(|(_, rank)| f64::from(rank));
        chart.rug(index, Style::nth(index), ranks);
        chart.markers(
            &algorithm.label,
            Style::nth(index),
            own.map(|(run, rank)| [f64::from(rank), run.outcome.objective]),
        );
    }
    let columns = [
        ("rank", ""),
        ("algorithm", ""),
        ("seed", ""),
        ("objective", ""),
        ("layout", ""),
    ];
    let rows = runs.iter().zip(1..).map(|(run, rank)| {
        let seed = Cell::Text(run.seed.to_string());
        let outcome = &run.outcome;
        vec![
            Cell::count(rank),
            Cell::text(&run.algorithm),
            seed,
            Cell::Number(outcome.objective, 1),
            Cell::text(&outcome.layout),
        ]
    });
    let panels = vec![Panel::new("figure-4-ranked-runs", chart.finish())];
    vec![
        Block::figure(
            "Figure 4. Ranked runs",
            "The rows of ticks mark each algorithm's ranks, in the legend's order from the \
             bottom up. Runs that tie stand in the manifest's order.",
            panels,
        ),
        Block::Table(
            ReportTable::new(
                "figure-4-ranked-runs",
                "The ranked runs",
                Place::File,
                &columns,
            )
            .with_rows(rows),
        ),
    ]
}

fn rank_tests(contests: &Contests) -> ReportTable {
    let columns = [
        ("ahead", "Ahead"),
        ("behind", "Behind"),
        ("mean_gap_hours", "Gap in means (h)"),
        ("effect_size", "Effect size A"),
        ("p", "p"),
        ("p_holm", "Corrected p"),
        ("verdict", "Verdict"),
    ];
    let row = |contest: &Contest| {
        let (verdict, tone) = if contest.is_significant() {
            ("significant", Tone::Good)
        } else {
            ("not significant", Tone::Neutral)
        };
        vec![
            Cell::text(&contest.ahead.label),
            Cell::text(&contest.behind.label),
            Cell::Number(
                contest.behind.objective.mean - contest.ahead.objective.mean,
                2,
            ),
            Cell::Number(contest.test.chance_lower, 2),
            Cell::PValue(contest.test.p),
            Cell::PValue(contest.corrected_p),
            Cell::Verdict(verdict.to_owned(), tone),
        ]
    };
    ReportTable::new(
        "rank-tests",
        "Rank tests between the algorithms",
        Place::Page,
        &columns,
    )
    .with_rows(contests.all.iter().map(row))
    .noting(format!(
        "Each row is a two-sided Mann-Whitney test on the runs' objectives, at the level \
         {SIGNIFICANCE}. The p-values have Holm's correction over this table. A is the chance \
         that a run of the algorithm that is ahead beats a run of the other. A tie counts as \
         half."
    ))
}
