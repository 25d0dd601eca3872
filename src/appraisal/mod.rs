//! Explains and tests a scenario's best layout, once all of its cells are finished.

mod benefits;
mod doubts;
mod effects;
mod ends;
mod order;
mod schemes;

use std::sync::Arc;

use effects::{Change, Traffic};
use schemes::Schemes;

use crate::error::{Error, Result};
use crate::evaluation::{Evaluator, Halt};
use crate::evaluation::{clues, observations};
use crate::search::{Algorithm, Layout, Space, delay_ranking};
use crate::sim::Details;
use crate::store::appraisal::{
    self as rows, AlternativeRow, Compared, NoiseRow, ObservationRow, ScenarioKeys, Subject,
};
use crate::store::{self, Folder, Merit, ResultTable, SolutionRow, Standing, WITH};
use crate::study::Scenario;
use crate::study::{AppraisalJob, Cell, Draw, Study};

/// Whether a run has it to do now. Cells that were finished before there were appraisals stay
/// a finished study, unless the manifest asks for more.
pub(crate) fn is_due(study: &Study, job: &AppraisalJob, folder: &Folder) -> Result<bool> {
    if let Standing::Finished = folder.standing_in(&ResultTable::APPRAISAL, &job.id)? {
        return Ok(false);
    }
    let cells = &study.cells[job.cells.clone()];
    let is_recent = |cell: &Cell| folder.file(ResultTable::Lines, cell.id()).exists();
    let is_wanted = cells[0].scenario.asks_for_appraisal() || cells.iter().any(is_recent);
    cells.iter().try_fold(is_wanted, |so_far, cell| {
        Ok(so_far && matches!(folder.standing(cell.id())?, Standing::Finished))
    })
}

pub(crate) fn any_is_due(study: &Study, folder: &Folder) -> Result<bool> {
    (study.appraisals.iter()).try_fold(false, |any, job| Ok(any || is_due(study, job, folder)?))
}

/// The most layouts that it scores as a search would, and the most simulations of other cases.
pub(crate) fn most_simulations(scenario: &Scenario) -> (usize, usize) {
    let lanes = scenario.network.space.most_ones();
    let subjects = 3 + scenario.proposals.len();
    let stated = subjects + lanes * (2 + order::RECHECKED);
    let fresh = scenario.fresh_draws();
    if scenario.credits_lanes() {
        let varied = 2 * doubts::NUDGES + (scenario.cases.len() + fresh) * (1 + subjects);
        return (2 + subjects + lanes, varied);
    }
    let varied = 2 * doubts::NUDGES + scenario.cases.len() * (1 + subjects + lanes);
    (stated, varied)
}

/// Writes every table, with `noise` last.
pub(crate) fn complete(
    id: &str,
    cells: &[Cell],
    evaluator: &mut Evaluator,
    folder: &Folder,
) -> Result<(), Halt> {
    let noise = evaluator.recording_simulations(id, |evaluator| {
        write_all_but_noise(id, cells, evaluator, folder)
    })?;
    let observations = observations(&cells[0].scenario, evaluator)?;
    let mut with = vec!["simulations"];
    if !observations.is_empty() {
        let keys = keys(&cells[0].scenario);
        let row = |compared| ObservationRow {
            keys: keys.clone(),
            compared,
        };
        folder.write(id, observations.into_iter().map(row))?;
        with.push("observations");
    }
    with.extend(
        cells[0]
            .scenario
            .credits_lanes()
            .then_some("benefits schemes gaps"),
    );
    Ok(folder.write_noting(id, &[(WITH, &with.join(" "))], noise)?)
}

fn observations(scenario: &Scenario, evaluator: &Evaluator) -> Result<Vec<Compared>> {
    let network = &scenario.network.network;
    if network.observed.is_empty() {
        return Ok(Vec::new());
    }
    let as_stated = evaluator.models.of(Draw::Stated);
    let survey = as_stated
        .model(scenario)?
        .survey(&Layout::none(network.candidates.len()).0);
    Ok(observations::compare(network, &survey))
}

fn keys(scenario: &Scenario) -> Arc<ScenarioKeys> {
    Arc::new(ScenarioKeys {
        network: scenario.network.label.clone(),
        demand: scenario.demand.label.clone(),
        model: scenario.model_label.clone(),
    })
}

fn write_all_but_noise(
    id: &str,
    cells: &[Cell],
    evaluator: &mut Evaluator,
    folder: &Folder,
) -> Result<Vec<NoiseRow>, Halt> {
    let scenario = &cells[0].scenario;
    let keys = keys(scenario);
    let space = &scenario.network.space;
    let best = best_layout(&cells.iter().collect::<Vec<_>>(), folder)?;
    let none = evaluator.details(&Layout::none(space.bits()))?;
    let subjects = subjects(cells, &best, &none);
    let before = Traffic::of(scenario, &none);
    let mut changes = Vec::new();
    for (_, layout) in &subjects {
        let after = Traffic::of(scenario, &evaluator.details(layout)?);
        changes.push(Change::new(scenario, &keys, &before, after));
    }
    let alternatives = subjects.iter().zip(&changes);
    let alternatives = alternatives.map(|((subject, layout), change)| {
        let routes = change.routes();
        AlternativeRow {
            keys: keys.clone(),
            subject: subject.clone(),
            layout: layout.to_string(),
            measures: change.after.measures,
            lane_km: space.cost(layout),
            within_budget: space.admits(layout),
            saved_hours: before.measures.objective - change.after.measures.objective,
            rider_hours_saved: routes.iter().map(|route| route.rider_hours_saved).sum(),
            driver_hours_lost: effects::driver_hours_lost(&before.measures, &change.after.measures),
            bus_hours_saved: routes.iter().map(|route| route.bus_hours_saved).sum(),
        }
    });
    folder.write(id, alternatives)?;

    let of_best = &changes[0];
    let lane_worths = evaluator.worths(&best, of_best.after.measures.objective)?;
    let drivers = of_best.drivers_lose_by_lane(|| evaluator.score(&best.each_without_one()))?;
    let lanes = best.ones().zip(lane_worths).zip(drivers);
    folder.write(
        id,
        lanes.map(|((lane, worth), drivers)| of_best.corridor(lane, worth, drivers)),
    )?;
    folder.write(id, of_best.routes())?;
    folder.write(id, of_best.links_before())?;
    let mut worths = None;
    if scenario.credits_lanes() {
        worths = Some(clues(&evaluator.details(&best)?));
        let schemes = Schemes::new(&scenario.network.network, &best);
        let filled = evaluator.details(&schemes.with_gaps_filled())?;
        folder.write(id, schemes.rows(&keys, &before))?;
        folder.write(id, schemes.gaps(&keys, &clues(&filled)))?;
        folder.write(id, benefits::rows(&keys, scenario, &subjects, evaluator)?)?;
    }
    let objectives = |layouts: &[Layout]| {
        let measures = evaluator.score(layouts)?;
        Ok::<_, Halt>(measures.iter().map(|one| one.objective).collect())
    };
    let steps = match worths {
        Some(worths) => order::by_worth(&keys, space, &best, &worths, objectives)?,
        None => order::steps(&keys, space, &best, objectives)?,
    };
    folder.write(id, steps)?;
    folder.write(id, doubts::cases(&keys, scenario, &subjects, evaluator)?)?;
    doubts::noise(&keys, &best, evaluator)
}

/// The best layout of a scenario's finished cells, and how many of its cells are not finished.
pub(crate) fn best_so_far(
    study: &Study,
    scenario: &Scenario,
    folder: &Folder,
) -> Result<(Layout, usize)> {
    let (mut finished, mut unfinished) = (Vec::new(), 0);
    for cell in study
        .cells
        .iter()
        .filter(|cell| cell.scenario.id == scenario.id)
    {
        match folder.standing(cell.id())? {
            Standing::Finished => finished.push(cell),
            Standing::Missing => unfinished += 1,
            Standing::Damaged(error) => return Err(error),
        }
    }
    if finished.is_empty() {
        let cause = format!("it holds no finished cell of {scenario}, as the manifest now stands");
        return Err(
            Error::input(cause, "run the manifest first, or name its results folder")
                .at(folder.root().display()),
        );
    }
    Ok((best_layout(&finished, folder)?, unfinished))
}

/// Of layouts with the same [`Merit`], the first.
fn best_layout(cells: &[&Cell], folder: &Folder) -> Result<Layout> {
    let mut solutions: Vec<SolutionRow> = Vec::new();
    for cell in cells {
        solutions.extend(store::read(
            &folder.file(ResultTable::Solutions, cell.id()),
        )?);
    }
    let merit = |row: &SolutionRow| Merit {
        objective: row.measures.objective,
        lane_km: row.lane_km,
    };
    let best = solutions
        .iter()
        .min_by(|a, b| merit(a).best_first(merit(b)));
    let best = best.ok_or_else(|| Error::bug("no finished cell has a solution".to_owned()))?;
    Layout::parse(&best.layout, cells[0].scenario.network.space.bits())
}

/// The best layout, then those that it is compared with.
fn subjects(cells: &[Cell], best: &Layout, none: &[Details]) -> Vec<(Subject, Layout)> {
    let scenario = &cells[0].scenario;
    let space = &scenario.network.space;
    let named = |subject: &str, proposal: Option<&String>| Subject {
        subject: subject.to_owned(),
        proposal: proposal.cloned(),
    };
    let mut subjects = vec![(named(rows::BEST, None), best.clone())];
    let ranking = cells.iter().find_map(|cell| match &cell.method.algorithm {
        Algorithm::DelayRanking(settings) => Some(settings),
        _ => None,
    });
    if let Some(ranking) = ranking {
        let clues = clues(none);
        let as_long_as_the_best = Space {
            budget: Some(space.cost(best)),
            ..space.clone()
        };
        let whole = delay_ranking::layout(ranking, space, &clues);
        let short = delay_ranking::layout(ranking, &as_long_as_the_best, &clues);
        let adds_something = short != whole && short.ones().next().is_some();
        subjects.push((named(rows::RANKING, None), whole));
        subjects.extend(adds_something.then(|| (named(rows::SHORT_RANKING, None), short)));
    }
    let proposals = scenario.proposals.iter();
    subjects
        .extend(proposals.map(|one| (named(rows::PROPOSAL, Some(&one.name)), one.layout.clone())));
    subjects
}
