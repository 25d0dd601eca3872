//! How far a saving holds: under a trifling change of the demand, and under other assumptions.

use std::sync::Arc;

use crate::evaluation::{Evaluator, Halt};
use crate::search::Layout;
use crate::sim::{Benefit, Measures};
use crate::store::appraisal::{CaseRow, NoiseRow, ScenarioKeys, Subject};
use crate::study::Draw;
use crate::study::Scenario;
use crate::study::cases::{Assumption, Case};

pub(crate) const NUDGES: usize = 8;
/// No demand is known this well. Finer steps would miss most of the city model's unevenness.
const NUDGE: f64 = 1e-3;

type Outcome = (Vec<Measures>, Option<Benefit>);

/// For each case, each layout's measures and, `with_benefit`, that of the second layout. No more
/// models are held at once than there are threads.
fn simulate(
    cases: &[Case],
    layouts: &[Layout],
    with_benefit: bool,
    evaluator: &mut Evaluator,
) -> Result<Vec<Outcome>, Halt> {
    let mut by_case = Vec::new();
    for cases in cases.chunks(evaluator.machine.threads()) {
        let draws = cases.iter().map(|&case| Draw::Varied(case));
        let models = Vec::from_iter(draws.map(|draw| evaluator.models.of(draw)));
        let details =
            evaluator.details_under(&models, &layouts[1..1 + usize::from(with_benefit)])?;
        let benefit = |case: usize| details.get(case)?.benefit.clone();
        let measures = evaluator.simulate(&models, layouts)?;
        let of_case = |case| measures.iter().skip(case).step_by(cases.len()).copied();
        by_case.extend((0..cases.len()).map(|case| (of_case(case).collect(), benefit(case))));
    }
    Ok(by_case)
}

pub(crate) fn noise(
    keys: &Arc<ScenarioKeys>,
    best: &Layout,
    evaluator: &mut Evaluator,
) -> Result<Vec<NoiseRow>, Halt> {
    let cases: [Case; NUDGES] = std::array::from_fn(|step| Case {
        assumption: Assumption::DemandLevel,
        factor: 1.0 + NUDGE * (step as f64 - (NUDGES - 1) as f64 / 2.0),
    });
    let layouts = [Layout::none(best.0.len()), best.clone()];
    let by_case = cases
        .iter()
        .zip(simulate(&cases, &layouts, false, evaluator)?);
    let rows = by_case.map(|(case, (measures, _))| NoiseRow {
        keys: keys.clone(),
        demand_factor: case.factor,
        objective: measures[1].objective,
        saved_hours: measures[0].objective - measures[1].objective,
    });
    Ok(rows.collect())
}

/// The first of `subjects` is the best layout, whose lanes get a row each.
pub(crate) fn cases(
    keys: &Arc<ScenarioKeys>,
    scenario: &Scenario,
    subjects: &[(Subject, Layout)],
    evaluator: &mut Evaluator,
) -> Result<Vec<CaseRow>, Halt> {
    let (best_subject, best) = &subjects[0];
    let mut layouts = vec![Layout::none(best.0.len())];
    layouts.extend(subjects.iter().map(|(_, layout)| layout.clone()));
    if !scenario.credits_lanes() {
        layouts.extend(best.each_without_one());
    }
    let by_case = simulate(
        &scenario.cases,
        &layouts,
        scenario.credits_lanes(),
        evaluator,
    )?;
    let mut rows = Vec::new();
    for (case, (measures, benefit)) in scenario.cases.iter().zip(by_case) {
        let row = |subject: &Subject, position, without: &Measures, with: &Measures| CaseRow {
            keys: keys.clone(),
            assumption: case.assumption.name().to_owned(),
            factor: case.factor,
            subject: subject.clone(),
            position,
            saved_hours: without.objective - with.objective,
            gridlocked: without.gridlocked || with.gridlocked,
        };
        let none = &measures[0];
        let (whole, lacking_one) = measures[1..].split_at(subjects.len());
        for ((subject, _), with) in subjects.iter().zip(whole) {
            rows.push(row(subject, None, none, with));
        }
        for (lane, without) in best.ones().zip(lacking_one) {
            rows.push(row(best_subject, Some(lane as i64), without, &whole[0]));
        }
        rows.extend(
            benefit
                .iter()
                .flat_map(|benefit| &benefit.lanes)
                .map(|lane| CaseRow {
                    saved_hours: lane.worth_hours,
                    ..row(best_subject, Some(lane.position as i64), none, &whole[0])
                }),
        );
    }
    Ok(rows)
}
