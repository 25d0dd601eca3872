//! The best layout: what it saves, and each of its lanes.

use super::lane_facts::{self, LaneFacts};
use super::{build_order, cautions, geojson, lanes, maps, plan, rivals, sensitivity};
use crate::error::Result;
use crate::report::data::{self, Outcome, Run, Scenario};
use crate::report::document::{Block, Cell, Panel, Place, ReportTable};
use crate::report::text::{Precision, count, hours, number};

pub(crate) fn blocks(scenario: &Scenario) -> Result<Vec<Block>> {
    if let Some(appraisal) = plan::appraisal(scenario) {
        return plan::blocks(scenario, appraisal);
    }
    let best = scenario.best();
    let facts = lane_facts::all(scenario)?;
    let chosen = lane_facts::ranked(&facts);
    let findings = [
        Some(finding(scenario, best)),
        build_order::core(scenario),
        who_gains(scenario).filter(|_| !chosen.is_empty()),
        rivals::finding(scenario),
    ];
    let mut blocks: Vec<Block> = findings.into_iter().flatten().map(Block::Finding).collect();
    blocks.extend(cautions::rerouting(scenario, &chosen));
    blocks.extend(cautions::blocks(scenario)?);
    if scenario.streets.candidates.is_empty() {
        return Ok(blocks);
    }
    if !chosen.is_empty() {
        blocks.extend(each_lane(scenario, &chosen));
    }
    blocks.push(geojson::download(scenario, &facts));
    Ok(blocks)
}

pub(crate) fn each_lane(scenario: &Scenario, chosen: &[&LaneFacts]) -> Vec<Block> {
    let mut blocks = Vec::new();
    let mut panels = vec![maps::chosen(scenario, chosen)];
    if !scenario.is_a_place() {
        panels.extend(agreement(scenario, chosen));
    }
    let caption = format!("{} Numbers are those of the table below.", maps::SIDES);
    blocks.push(Block::figure("The best layout", caption, panels));
    blocks.push(Block::Table(lanes::table(scenario, chosen)));
    if !scenario.is_a_place() {
        blocks.extend(to_copy(scenario.best()));
    }
    blocks
}

/// What a place's page leaves for the end, and a grid's has in its answer.
pub(crate) fn technicalities(scenario: &Scenario) -> Result<Vec<Block>> {
    if !scenario.is_a_place() {
        return Ok(Vec::new());
    }
    let facts = lane_facts::all(scenario)?;
    let chosen = lane_facts::ranked(&facts);
    if chosen.is_empty() {
        return Ok(Vec::new());
    }
    let map = agreement(scenario, &chosen);
    let figure = map.map(|map| Block::figure("Agreement between seeds", maps::SIDES, vec![map]));
    Ok(figure.into_iter().chain(to_copy(scenario.best())).collect())
}

fn agreement(scenario: &Scenario, chosen: &[&LaneFacts]) -> Option<Panel> {
    lane_facts::jury(scenario).map(|runs| maps::agreement(scenario, chosen, runs.len()))
}

fn to_copy(best: &Run) -> [Block; 2] {
    [
        Block::Text("The layout, as buslane evaluate --layout takes it:".to_owned()),
        Block::Layout(best.outcome.layout.clone()),
    ]
}

fn who_gains(scenario: &Scenario) -> Option<String> {
    let best = scenario.appraisal.as_ref()?.best();
    let precision = scenario.precision();
    scenario.is_a_place().then(|| {
        format!(
            "Riders {}, and drivers {}. The buses {} of running time, which is operating cost.",
            precision.save_or_lose(best.rider_hours_saved, ""),
            precision.save_or_lose(-best.driver_hours_lost, ""),
            Precision::of(None).save_or_lose(best.bus_hours_saved, ""),
        )
    })
}

fn finding(scenario: &Scenario, best: &Run) -> String {
    let none = &scenario.none;
    let outcome = &best.outcome;
    let candidates = scenario.streets.candidates.len();
    let benefit = scenario.counts_benefit();
    let baseline = scenario.precision().hours(if benefit {
        none.total_hours
    } else {
        none.objective
    });
    if candidates == 0 {
        return format!(
            "The network has no candidates for a bus lane. As it is, people spend {baseline} \
             travelling."
        );
    }
    let proven = scenario.enumeration().is_some();
    let scope = if proven {
        "at all"
    } else {
        "that the searches found"
    };
    if benefit && scenario.saved(outcome) <= 0.0 {
        return format!("No layout {scope} beats building nothing.");
    }
    if outcome.lanes().is_empty() {
        return format!("No layout {scope} beats building nothing, which costs {baseline}.");
    }
    if scenario.saved(outcome) <= 0.0 {
        return format!(
            "No layout {scope} beats building nothing: the best costs {}, against {baseline} \
             with no lanes.",
            hours(outcome.objective)
        );
    }
    let budget = scenario
        .setup
        .budget_lane_km
        .map(|km| format!(" of a budget of {}", number(km, 2)));
    let precision = scenario.precision();
    let saved = precision.hours(scenario.saved(outcome));
    let appraisal = scenario.appraisal.as_ref();
    let basis = sensitivity::basis(scenario.is_robust());
    let saved = match appraisal.and_then(|appraisal| appraisal.range(appraisal.best())) {
        Some(range) => format!(
            "{} over {}, depending on what is assumed. {basis} it saves {saved}",
            precision.range(range),
            scenario.window()
        ),
        None if benefit => format!("saves {saved} over {}", scenario.window()),
        None => format!("saves {saved}"),
    };
    let saving = if benefit {
        format!(
            "{saved}, for drivers and riders together, who spend {baseline} in vehicles without \
             it. A lane on every candidate would {}",
            precision.save_or_lose(scenario.saved(&scenario.all), "")
        )
    } else {
        format!(
            "{saved} ({}%): {} against {baseline} with no lanes and {} with all",
            number(scenario.saved_percent(outcome).unwrap_or(0.0), 1),
            precision.hours(outcome.objective),
            precision.hours(scenario.all.objective),
        )
    };
    format!(
        "The best layout{} puts a bus lane on {} of {} ({} lane-km{}). It {saving}. The bus \
         share goes from {}% to {}%.",
        if proven {
            ", proven by enumeration,"
        } else {
            " found"
        },
        outcome.lanes().len(),
        count(candidates, "candidate"),
        number(outcome.lane_km, 2),
        budget.unwrap_or_default(),
        number(100.0 * none.bus_share, 1),
        number(100.0 * outcome.bus_share, 1),
    )
}

pub(crate) const OUTCOME_COLUMNS: [(&str, &str); 10] = [
    ("bus_hours", "Bus (h)"),
    ("mean_bus_minutes", "Mean bus trip (min)"),
    ("car_hours", "Car (h)"),
    ("mean_car_minutes", "Mean car trip (min)"),
    ("total_hours", "Total (h)"),
    ("objective", "Objective (h)"),
    ("bus_share_percent", "Bus share (%)"),
    ("lane_km", "Lane-km"),
    ("gridlocked", "Gridlock"),
    ("layout", ""),
];

pub(crate) fn outcome_cells(outcome: &Outcome) -> Vec<Cell> {
    vec![
        Cell::Number(outcome.bus_hours, 1),
        Cell::Number(outcome.mean_bus_minutes, 2),
        Cell::Number(outcome.car_hours, 1),
        Cell::Number(outcome.mean_car_minutes, 2),
        Cell::Number(outcome.total_hours, 1),
        Cell::Number(outcome.objective, 1),
        Cell::Number(100.0 * outcome.bus_share, 1),
        Cell::Number(outcome.lane_km, 2),
        Cell::text(if outcome.gridlocked { "yes" } else { "" }),
        Cell::text(&outcome.layout),
    ]
}

/// Tables 2 and 5, and the layouts of the second.
pub(crate) fn tables(scenario: &Scenario) -> Vec<Block> {
    let columns = [
        &[("case", "Layout")],
        &OUTCOME_COLUMNS[..],
        &[("found_by", "Found by")],
    ]
    .concat();
    let row = |case: &str, outcome, found_by| {
        [
            vec![Cell::text(case)],
            outcome_cells(outcome),
            vec![found_by],
        ]
        .concat()
    };
    let table = |name, title, rows| {
        let mut table = ReportTable::new(name, title, Place::Main, &columns).with_rows(rows);
        if !scenario.objective_differs() {
            table.hide("objective");
        }
        let hours = if scenario.counts_whole_trips() {
            "of the trips begun in"
        } else {
            "during"
        };
        let level = if scenario.counts_benefit() {
            " The objective has an arbitrary zero, so compare its values only with each other."
        } else {
            ""
        };
        Block::Table(table.noting(format!(
            "Hours are person-hours in vehicles {hours} the measured window.{level}"
        )))
    };
    let mut rows = vec![
        row("No lanes", &scenario.none, Cell::Empty),
        row("All lanes", &scenario.all, Cell::Empty),
    ];
    let mut blocks = vec![table(
        "table-2-baselines",
        "Table 2. No lanes and all lanes",
        rows.clone(),
    )];
    if !scenario.streets.candidates.is_empty() {
        let best = data::best_three(scenario.runs());
        let ranked = best.iter().zip(maps::RANKS);
        rows.splice(
            1..1,
            ranked.map(|(run, rank)| row(rank, &run.outcome, Cell::Text(found_by(scenario, run)))),
        );
        blocks.push(table(
            "table-5-best-layouts",
            "Table 5. The best layouts that runs ended on",
            rows,
        ));
        blocks.push(maps::best(scenario, &best));
    }
    blocks
}

fn found_by(scenario: &Scenario, run: &Run) -> String {
    let same = scenario
        .runs()
        .filter(|other| other.outcome.layout == run.outcome.layout);
    match same.count() {
        1 => format!("{}, seed {}", run.algorithm, run.seed),
        runs => count(runs, "run"),
    }
}
