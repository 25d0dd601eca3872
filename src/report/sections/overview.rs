//! Several scenarios side by side.

use super::answer::{self, OUTCOME_COLUMNS};
use super::cautions;
use super::naming::Named;
use crate::report::data::Scenario;
use crate::report::document::{Block, Cell, Place, ReportTable, Section};
use crate::report::text::count;

pub(crate) fn section(scenarios: &[Named]) -> Option<Section> {
    if scenarios.is_empty() {
        return None;
    }
    let saving = scenarios
        .iter()
        .filter(|named| named.scenario.saved(&named.scenario.best().outcome) > 0.0);
    let finding = format!(
        "Bus lanes save time in {} of {}.",
        saving.count(),
        count(scenarios.len(), "scenario")
    );
    let blocks = vec![
        Block::Finding(finding),
        Block::Table(totals(scenarios)),
        Block::Table(by_mode(scenarios)),
    ];
    Some(Section::new("The scenarios compared", blocks))
}

fn remarks(scenario: &Scenario) -> String {
    let setup = &scenario.setup;
    let remarks = [
        setup
            .synthetic_demand
            .then(|| "synthetic demand".to_owned()),
        cautions::gridlocks(scenario).map(|cases| format!("gridlock with {cases}")),
        (setup.trips_no_path > 0.0).then(|| "some trips have no path".to_owned()),
    ];
    remarks.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn totals(scenarios: &[Named]) -> ReportTable {
    let columns = [
        ("scenario", "Scenario"),
        ("none_objective", "No lanes (h)"),
        ("all_objective", "All lanes (h)"),
        ("best_objective", "Best found (h)"),
        ("saved_hours", "Saved (h)"),
        ("saved_percent", "Saved (%)"),
        ("lanes", "Lanes"),
        ("candidates", "Out of"),
        ("fitted_to", "Bus constant fitted to"),
        ("remarks", "Remarks"),
    ];
    let rows = scenarios.iter().map(|Named { name, scenario }| {
        let best = &scenario.best().outcome;
        vec![
            Cell::text(name),
            Cell::Number(scenario.none.objective, 1),
            Cell::Number(scenario.all.objective, 1),
            Cell::Number(best.objective, 1),
            Cell::Number(scenario.saved(best), 1),
            Cell::maybe(scenario.saved_percent(best), 1),
            Cell::count(best.lanes().len()),
            Cell::count(best.layout.len()),
            Cell::text(scenario.setup.fitted_to.as_deref().unwrap_or("")),
            Cell::Text(remarks(scenario)),
        ]
    });
    let mut table = ReportTable::new(
        "scenarios",
        "No lanes, all lanes and the best layout",
        Place::Main,
        &columns,
    )
    .with_rows(rows)
    .noting(
        "Each scenario's objective in person-hours, and what its best layout saves \
            against no lanes. A lower objective is better. It can be below zero where it counts \
            benefits, and only its differences then mean anything.",
    );
    if !scenarios
        .iter()
        .any(|named| named.scenario.counts_benefit())
    {
        table.hide("saved_hours");
    }
    table
}

fn by_mode(scenarios: &[Named]) -> ReportTable {
    let columns = [
        &[("scenario", "Scenario"), ("case", "Layout")],
        &OUTCOME_COLUMNS[..],
    ]
    .concat();
    let rows = scenarios.iter().flat_map(|Named { name, scenario }| {
        let cases = [
            ("No lanes", &scenario.none),
            ("All lanes", &scenario.all),
            ("Best", &scenario.best().outcome),
        ];
        cases.map(|(case, outcome)| {
            [
                vec![Cell::text(name), Cell::text(case)],
                answer::outcome_cells(outcome),
            ]
            .concat()
        })
    });
    let mut table = ReportTable::new(
        "scenarios-by-mode",
        "The same by mode",
        Place::Main,
        &columns,
    )
    .with_rows(rows);
    if !scenarios
        .iter()
        .any(|named| named.scenario.objective_differs())
    {
        table.hide("objective");
    }
    table
}
