//! What the best layout saves when an assumption is changed.

use super::rivals;
use crate::report::data::{Appraisal, Scenario};
use crate::report::document::{Block, Cell, Column, Place, ReportTable};
use crate::report::text::{count, number};
use crate::store::appraisal::CaseRow;

/// Where a saving comes from, to begin a sentence or a row.
pub(crate) fn basis(is_a_mean_of_draws: bool) -> &'static str {
    match is_a_mean_of_draws {
        true => "In the search's own draws",
        false => "As the scenario stands",
    }
}

fn name(case: &CaseRow) -> String {
    let percent = number(100.0 * (case.factor - 1.0).abs(), 0);
    let either = |less, more| if case.factor < 1.0 { less } else { more };
    match case.assumption.as_str() {
        "demand_level" => format!("{percent}% {} trips", either("fewer", "more")),
        "demand_pattern" => format!(
            "Zones' trips off by up to {percent}%, {}",
            either("one way", "the other way")
        ),
        "signal_cycle" => format!("Signal cycles {percent}% {}", either("shorter", "longer")),
        "capacity" => format!("{percent}% {} capacity", either("less", "more")),
        "bus_share" => format!(
            "Odds of taking the bus {percent}% {}",
            either("lower", "higher")
        ),
        "route_choice" => format!(
            "Drivers {percent}% {} keen on the fastest route",
            either("less", "more")
        ),
        "lane_relief" => format!(
            "A lane removes {percent}% {} of the observed delay",
            either("less", "more")
        ),
        other => format!("{other} times {}", case.factor),
    }
}

/// A plan that `is_rejected` gets its table, and no sentence in its favour.
pub(crate) fn blocks(scenario: &Scenario, appraisal: &Appraisal, is_rejected: bool) -> Vec<Block> {
    let has_lanes = |layout: &String| layout.contains('1');
    if appraisal.cases.is_empty()
        || !appraisal
            .alternatives
            .iter()
            .any(|row| has_lanes(&row.layout))
    {
        return Vec::new();
    }
    let finding =
        (has_lanes(&appraisal.best().layout) && !is_rejected).then(|| finding(scenario, appraisal));
    let finding = finding.flatten().map(Block::Finding);
    finding
        .into_iter()
        .chain([Block::Table(table(scenario, appraisal))])
        .collect()
}

fn finding(scenario: &Scenario, appraisal: &Appraisal) -> Option<String> {
    let cases = || appraisal.cases_of(appraisal.best());
    let worst = cases().min_by(|a, b| a.saved_hours.total_cmp(&b.saved_hours))?;
    let paying = |times: &dyn Fn(usize) -> bool| {
        let lanes = appraisal.corridors.iter();
        lanes
            .filter(|lane| times(appraisal.pays_in(lane.position as usize)))
            .count()
    };
    let all = appraisal.case_count();
    let harder = match appraisal.has_fresh_draws() {
        true => {
            " The draws are a harder test than these cases, since each changes many things at once."
        }
        false => "",
    };
    Some(format!(
        "The best layout saves time in {} of {}, each with one assumption changed. In the worst \
         case it {} ({}). It has {}: {} with a gain in every case, and {} with a gain in half of \
         the cases or fewer.{harder}",
        cases()
            .filter(|case| case.saved_hours > appraisal.noise)
            .count(),
        count(all, "other case"),
        scenario.precision().save_or_lose(worst.saved_hours, "s"),
        name(worst).to_lowercase(),
        count(appraisal.corridors.len(), "lane"),
        paying(&|times| times == all),
        paying(&|times| 2 * times <= all),
    ))
}

fn table(scenario: &Scenario, appraisal: &Appraisal) -> ReportTable {
    let precision = scenario.precision().at_most(1);
    let cell = |hours, gridlocked| match gridlocked {
        true => Cell::Worded(hours, format!("{} (gridlock)", precision.number(hours))),
        false => Cell::rounded(hours, precision),
    };
    // The cases start from the scenario as it stands, whereas a robust search scores its draws.
    let basis = basis(scenario.is_robust() && appraisal.as_stated(appraisal.best()).is_none());
    let mut rows = vec![vec![Cell::text(basis)]];
    rows.extend(
        appraisal
            .cases_of(appraisal.best())
            .map(|case| vec![Cell::Text(name(case))]),
    );
    let title = "Hours saved in each case";
    let mut table = ReportTable::new("sensitivity", title, Place::Page, &[("case", "Case")]);
    for layout in &appraisal.alternatives {
        let key = match &layout.subject.proposal {
            Some(name) => format!("proposal {name}"),
            None => layout.subject.subject.clone(),
        };
        table.columns.push(Column::new(key, rivals::name(layout)));
        let stated = match appraisal.as_stated(layout) {
            Some(row) => cell(row.saved_hours, row.gridlocked),
            None => cell(
                layout.saved_hours,
                layout.measures.gridlocked || scenario.none.gridlocked,
            ),
        };
        let cases = appraisal
            .cases_of(layout)
            .map(|case| cell(case.saved_hours, case.gridlocked));
        let mut cells = [stated].into_iter().chain(cases);
        for row in &mut rows {
            row.push(cells.next().unwrap_or(Cell::Empty));
        }
    }
    table.with_rows(rows).noting(
        "In each case, a layout is compared with no new lanes under the same assumptions. The \
         search is not run again. The cases change one thing at a time, so their range is not a \
         confidence interval. It also leaves out errors of the model itself.",
    )
}
