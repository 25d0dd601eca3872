//! The best layout beside the usual ranking by delay, and beside the planner's own proposals.

use crate::report::data::{Appraisal, Scenario};
use crate::report::document::{Block, Cell, Place, ReportTable};
use crate::report::text::number;
use crate::store::appraisal::{AlternativeRow, BEST, RANKING, SHORT_RANKING};

/// How a table of plans begins.
pub(crate) const FIRST_COLUMNS: [(&str, &str); 7] = [
    ("plan", "Plan"),
    ("lanes", "Lanes"),
    ("lane_km", "Lane-km"),
    ("saved_hours", "Saves (h)"),
    ("least_saved_hours", "At least (h)"),
    ("most_saved_hours", "At most (h)"),
    ("rider_hours_saved", "Riders save (h)"),
];

pub(crate) fn name(layout: &AlternativeRow) -> String {
    match (layout.subject.subject.as_str(), &layout.subject.proposal) {
        (_, Some(name)) => format!("Proposal: {name}"),
        (BEST, _) => "Best layout".to_owned(),
        (RANKING, _) => "Ranking by delay".to_owned(),
        (SHORT_RANKING, _) => "Ranking by delay, as long as the best".to_owned(),
        (other, _) => other.to_owned(),
    }
}

/// What the search gains over the ranking, if the study has both.
pub(crate) fn finding(scenario: &Scenario) -> Option<String> {
    let appraisal = scenario.appraisal.as_ref()?;
    let find = |subject| (appraisal.alternatives.iter()).find(|row| row.subject.subject == subject);
    let ranking = find(RANKING)?;
    if scenario.algorithms.iter().all(|one| one.kind == RANKING) {
        return None;
    }
    let precision = scenario.precision();
    let range = appraisal
        .range(ranking)
        .map(|range| format!(" (over all cases it {})", precision.range(range)));
    let short = find(SHORT_RANKING).map(|short| {
        format!(
            " Stopped at the best layout's length, it {}.",
            precision.save_or_lose(short.saved_hours, "s")
        )
    });
    let gain = appraisal.best().saved_hours - ranking.saved_hours;
    let verdict = match gain > appraisal.noise {
        true => format!("so the search gains {} over it", precision.hours(gain)),
        false => "and the search does no better".to_owned(),
    };
    Some(format!(
        "The usual method, ranking by riders' delay, builds {} km and {}{}, {verdict}.{}",
        number(ranking.lane_km, 1),
        precision.save_or_lose(ranking.saved_hours, "s"),
        range.unwrap_or_default(),
        short.unwrap_or_default()
    ))
}

pub(crate) fn remarks(appraisal: &Appraisal, row: &AlternativeRow) -> String {
    let beats_the_best = row.saved_hours > appraisal.best().saved_hours + appraisal.noise;
    let remarks = [
        (!row.within_budget, "over the budget"),
        (row.measures.gridlocked, "gridlock"),
        (beats_the_best, "beats the search"),
    ];
    let remarks = remarks
        .iter()
        .filter(|remark| remark.0)
        .map(|remark| remark.1);
    remarks.collect::<Vec<_>>().join("; ")
}

pub(crate) fn blocks(scenario: &Scenario, appraisal: &Appraisal) -> Vec<Block> {
    if appraisal.alternatives.len() < 2 {
        return Vec::new();
    }
    let own_columns = [
        ("driver_hours_lost", "Drivers lose (h)"),
        ("bus_hours_saved", "Bus-hours saved"),
        ("remarks", "Remarks"),
        ("layout", ""),
    ];
    let rounded = |hours| Cell::rounded(hours, scenario.precision().at_most(1));
    let rows = appraisal.alternatives.iter().map(|row| {
        let range = appraisal.range(row);
        vec![
            Cell::Text(name(row)),
            Cell::count(row.layout.matches('1').count()),
            Cell::Number(row.lane_km, 1),
            rounded(row.saved_hours),
            range.map_or(Cell::Empty, |(least, _)| rounded(least)),
            range.map_or(Cell::Empty, |(_, most)| rounded(most)),
            rounded(row.rider_hours_saved),
            rounded(row.driver_hours_lost),
            Cell::Number(row.bus_hours_saved, 2),
            Cell::Text(remarks(appraisal, row)),
            Cell::text(&row.layout),
        ]
    });
    let ranks = |row: &AlternativeRow| row.subject.subject == RANKING;
    let method = match appraisal.alternatives.iter().any(ranks) {
        true => {
            " The ranking gives lanes to the candidates where riders lose most time for each km, \
             until the budget is spent, and does not ask what that does to drivers. In the model \
             nobody gives up a trip or changes its time, \
             so a large loss may be overstated."
        }
        false => "",
    };
    let table = ReportTable::new(
        "other-plans",
        "The plans compared",
        Place::Main,
        &[&FIRST_COLUMNS[..], &own_columns].concat(),
    )
    .with_rows(rows)
    .noting(format!(
        "Savings are against no new lanes, over {}; a negative saving is a loss.{method}",
        scenario.window()
    ));
    vec![Block::Table(table)]
}
