//! A robust study's layouts, scored again on draws of the demand that no search saw.

use crate::error::Result;
use crate::report::data::logs::{self, FreshScore};
use crate::report::data::{Run, Scenario};
use crate::report::document::{Block, Cell, Place, ReportTable};
use crate::report::stats::mean;
use crate::report::text::{count, hours, number};

const COLUMNS: [(&str, &str); 6] = [
    ("case", "Layout"),
    ("search_objective", "In the search (h)"),
    ("fresh_mean", "Fresh mean (h)"),
    ("fresh_worst", "Fresh worst (h)"),
    ("fresh_saved", "Mean saving (h)"),
    ("better_percent", "Draws better than no lanes (%)"),
];

pub(crate) fn blocks(scenario: &Scenario) -> Result<Vec<Block>> {
    let scores = logs::fresh_scores(scenario)?;
    let score = |run: &Run, subject: &str| {
        scores
            .iter()
            .find(|score| score.cell_id == run.cell_id && score.subject == subject)
    };
    let best = scenario.best();
    let (Some(winner), Some(none), Some(all)) = (
        score(best, "solution"),
        score(best, "none"),
        score(best, "all"),
    ) else {
        return Ok(Vec::new());
    };
    let mut rows = vec![
        row("No lanes", scenario.none.objective, &[none]),
        row("All lanes", scenario.all.objective, &[all]),
        row("Best", best.outcome.objective, &[winner]),
    ];
    for algorithm in scenario
        .algorithms
        .iter()
        .filter(|_| scenario.runs().count() > 1)
    {
        let scores: Vec<_> = algorithm
            .runs
            .iter()
            .filter_map(|run| score(run, "solution"))
            .collect();
        let case = format!(
            "{}, mean of {}",
            algorithm.label,
            count(scores.len(), "run")
        );
        rows.push(row(&case, algorithm.objective.mean, &scores));
    }
    let table = ReportTable::new(
        "fresh-draws",
        "Scores on fresh draws",
        Place::Main,
        &COLUMNS,
    )
    .with_rows(rows)
    .noting(
        "The search never saw the fresh draws, so they are a fair test of the layout that it \
         chose. A saving compares a layout with no lanes in the same draw.",
    );
    Ok(vec![Block::Finding(finding(winner)), Block::Table(table)])
}

fn finding(winner: &FreshScore) -> String {
    format!(
        "On {} of the demand, the best layout {} {} on average, and beats no lanes in {} of them.",
        count(winner.draws, "fresh draw"),
        if winner.saved < 0.0 { "loses" } else { "saves" },
        hours(winner.saved.abs()),
        number(winner.share_better * winner.draws as f64, 0),
    )
}

fn row(case: &str, searched: f64, scores: &[&FreshScore]) -> Vec<Cell> {
    let average = |value: fn(&FreshScore) -> f64| mean(scores.iter().map(|score| value(score)));
    vec![
        Cell::text(case),
        Cell::Number(searched, 1),
        Cell::Number(average(|score| score.mean), 1),
        Cell::Number(average(|score| score.worst), 1),
        Cell::Number(average(|score| score.saved), 1),
        Cell::Number(100.0 * average(|score| score.share_better), 0),
    ]
}
