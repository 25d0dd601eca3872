//! Turns one cell into its files, and one scenario into its baselines.

mod search_loop;

use std::time::Instant;

use serde_json::json;

use crate::evaluation::lines;
use crate::evaluation::{Evaluator, Halt};
use crate::search::Layout;
use crate::sim;
use crate::store::{
    BaselineRow, CellLineRow, CellRow, Folder, ResultTable, SolutionRow, ValidationRow, WITH,
    WorthRow,
};
use crate::study::Cell;
use crate::study::Draw;
use crate::study::Scenario;
pub(crate) use search_loop::enumerate_part;
use search_loop::{Overhead, SearchLoop};

fn baseline_layouts(scenario: &Scenario) -> [(&'static str, Layout); 2] {
    let bits = scenario.network.space.bits();
    [("none", Layout::none(bits)), ("all", Layout::all(bits))]
}

pub(crate) fn write_baselines(
    scenario: &Scenario,
    evaluator: &mut Evaluator,
    folder: &Folder,
) -> Result<(), Halt> {
    let named = baseline_layouts(scenario);
    let layouts = named.clone().map(|(_, layout)| layout);
    let measures = evaluator.recording_simulations(&scenario.id, |evaluator| {
        evaluator.score_for_table(&layouts)
    })?;
    let rows = named
        .iter()
        .zip(measures)
        .map(|((name, layout), measures)| BaselineRow {
            network: scenario.network.label.clone(),
            demand: scenario.demand.label.clone(),
            model: scenario.model_label.clone(),
            baseline: (*name).to_owned(),
            layout: layout.to_string(),
            measures,
            lane_km: scenario.network.space.cost(layout),
        });
    let notes: Vec<_> = scenario
        .note_on_scores()
        .into_iter()
        .chain([(WITH, "simulations")])
        .collect();
    Ok(folder.write_noting(&scenario.id, &notes, rows)?)
}

/// Searches and writes every table, with `cells` last. `progress` hears of each generation.
pub(crate) fn complete(
    cell: &Cell,
    evaluator: &mut Evaluator,
    folder: &Folder,
    mut progress: impl FnMut(f64),
) -> Result<(), Halt> {
    let started_at = jiff::Timestamp::now();
    let clock = Instant::now();
    let machine = evaluator.machine;
    let mut spent = Overhead::default();
    // The baselines may be another shard's job, but a report on this cell needs them.
    if !folder
        .file(ResultTable::Baselines, &cell.scenario.id)
        .exists()
    {
        write_baselines(&cell.scenario, evaluator, folder)?;
    }
    evaluator.recording_simulations(cell.id(), |evaluator| {
        let mut search = SearchLoop::new(cell, folder)?;
        while search.step(evaluator, &mut spent)? {
            progress(search.progress());
        }
        let (layout, solution) = machine.timed(&mut spent.write, || search.finish())?;
        let worth = worth(&layout, &solution, evaluator)?;
        let lines = line_rows(cell, &layout, evaluator)?;
        let validation = validation(cell, layout, evaluator)?;
        machine.timed(&mut spent.write, || {
            folder.write(cell.id(), worth)?;
            folder.write(cell.id(), validation)?;
            folder.write(cell.id(), lines)?;
            folder.write(cell.id(), [solution])
        })?;
        Ok(())
    })?;
    let times = Times {
        started_at,
        wall_seconds: clock.elapsed().as_secs_f64(),
        simulation_seconds: evaluator.spent().as_secs_f64(),
        spent,
    };
    Ok(folder.write_noting(
        cell.id(),
        &[(WITH, "lines simulations")],
        [provenance(cell, times)],
    )?)
}

fn worth(
    layout: &Layout,
    solution: &SolutionRow,
    evaluator: &mut Evaluator,
) -> Result<Vec<WorthRow>, Halt> {
    let worths = evaluator.worths(layout, solution.measures.objective)?;
    let rows = layout
        .ones()
        .zip(worths)
        .map(|(position, hours_lost)| WorthRow {
            keys: solution.keys.clone(),
            position: position as i64,
            hours_lost,
        });
    Ok(rows.collect())
}

/// The bus lines under the solution, and with no lanes.
fn line_rows(
    cell: &Cell,
    solution: &Layout,
    evaluator: &Evaluator,
) -> Result<Vec<CellLineRow>, Halt> {
    let [(_, none), _] = baseline_layouts(&cell.scenario);
    let mut rows = Vec::new();
    for (subject, layout) in [("solution", solution), ("none", &none)] {
        let draws = evaluator
            .details(layout)?
            .into_iter()
            .map(|draw| draw.lines);
        let outcomes = lines::mean(cell.scenario.describing(&draws.collect::<Vec<_>>()));
        let lines = lines::rows(&cell.scenario.network.network, layout, &outcomes);
        rows.extend(lines.into_iter().map(|line| CellLineRow {
            keys: cell.keys.clone(),
            subject: subject.to_owned(),
            line,
        }));
    }
    Ok(rows)
}

/// The solution and both baselines under each fresh draw, one draw's model at a time.
fn validation(
    cell: &Cell,
    solution: Layout,
    evaluator: &mut Evaluator,
) -> Result<Vec<ValidationRow>, Halt> {
    let [none, all] = baseline_layouts(&cell.scenario);
    let named = [("solution", solution), none, all];
    let layouts = named.clone().map(|(_, layout)| layout);
    let mut rows = Vec::new();
    for draw in 0..cell.scenario.fresh_draws() {
        let model = evaluator.models.of(Draw::Fresh(draw));
        let measures = evaluator.simulate(&[model], &layouts)?;
        rows.extend(
            named
                .iter()
                .zip(measures)
                .map(|((name, layout), measures)| ValidationRow {
                    keys: cell.keys.clone(),
                    draw: draw as i64,
                    subject: (*name).to_owned(),
                    layout: layout.to_string(),
                    measures,
                    lane_km: cell.scenario.network.space.cost(layout),
                }),
        );
    }
    Ok(rows)
}

struct Times {
    started_at: jiff::Timestamp,
    wall_seconds: f64,
    simulation_seconds: f64,
    spent: Overhead,
}

fn provenance(cell: &Cell, times: Times) -> CellRow {
    let scenario = &cell.scenario;
    CellRow {
        keys: cell.keys.clone(),
        algorithm_kind: cell.method.algorithm.name().to_owned(),
        settings: cell.settings().to_string(),
        input_hashes: json!(scenario.input_hashes()).to_string(),
        program_version: env!("CARGO_PKG_VERSION").to_owned(),
        model_version: sim::MODEL_VERSION.into(),
        host: gethostname::gethostname().to_string_lossy().into_owned(),
        instruction_set: sim::instruction_set().to_owned(),
        started_at: format!("{:.3}", times.started_at),
        wall_seconds: times.wall_seconds,
        simulation_seconds: times.simulation_seconds,
        search_seconds: times.spent.search.as_secs_f64(),
        write_seconds: times.spent.write.as_secs_f64(),
        synthetic_demand: scenario.demand.synthetic,
        fitted_to: (scenario.settings.logit()).and_then(|logit| logit.fitted_to.clone()),
        budget_lane_km: scenario.network.space.budget,
        trips_simulated: scenario.trips.simulated,
        trips_within_zone: scenario.trips.within_zone,
        trips_no_path: scenario.trips.no_path,
    }
}
