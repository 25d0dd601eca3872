//! Who gains and who loses by each layout, as the scenario stands and under draws that no search saw.

use std::sync::Arc;

use crate::evaluation::{Evaluator, Halt};
use crate::scenario::zoning;
use crate::search::Layout;
use crate::sim::{Benefit, LaneBenefit};
use crate::store::appraisal::{BenefitRow, ScenarioKeys, Subject};
use crate::study::{Draw, Scenario};

/// The first of `subjects` is the best layout, whose lanes get a row each.
pub(crate) fn rows(
    keys: &Arc<ScenarioKeys>,
    scenario: &Scenario,
    subjects: &[(Subject, Layout)],
    evaluator: &mut Evaluator,
) -> Result<Vec<BenefitRow>, Halt> {
    let fresh = 0..scenario.fresh_draws();
    let draws: Vec<Option<usize>> = [None].into_iter().chain(fresh.map(Some)).collect();
    let layouts: Vec<Layout> = subjects.iter().map(|(_, layout)| layout.clone()).collect();
    let redraws_zones =
        scenario.redraws_scenario() && !zoning::movable(&scenario.network.network).is_empty();
    let weight = scenario.settings.transit.bus_hour_weight.get();
    let mut rows = Vec::new();
    for draws in draws.chunks(evaluator.machine.threads()) {
        let models = draws
            .iter()
            .map(|draw| evaluator.models.of(draw.map_or(Draw::Stated, Draw::Fresh)));
        let all = evaluator.details_under(&Vec::from_iter(models), &layouts)?;
        for (at, draw) in draws.iter().enumerate() {
            let of_draw = all.iter().skip(at).step_by(draws.len());
            for (index, ((subject, _), details)) in subjects.iter().zip(of_draw).enumerate() {
                let row = |benefit: &Benefit| BenefitRow {
                    keys: keys.clone(),
                    draw: draw.map(|index| index as i64),
                    zones_redrawn: redraws_zones && draw.is_some(),
                    subject: subject.clone(),
                    position: None,
                    saved_hours: benefit.saved_hours(),
                    rider_hours_saved: benefit.sum(|lane| lane.rider_hours_saved),
                    bus_hours_saved: benefit.sum(|lane| lane.bus_hours_saved),
                    operator_hours_saved: weight * benefit.sum(|lane| lane.bus_hours_saved),
                    driver_hours_lost: benefit.sum(|lane| lane.driver_hours_lost),
                    elsewhere_hours: Some(benefit.elsewhere_hours),
                    bus_seconds_saved: None,
                    driver_seconds_lost: None,
                    gridlocked: details.measures.gridlocked,
                };
                let of_lane = |lane: &LaneBenefit| BenefitRow {
                    position: Some(lane.position as i64),
                    elsewhere_hours: None,
                    bus_seconds_saved: Some(lane.bus_saves.get()),
                    driver_seconds_lost: Some(lane.driver_loses.get()),
                    ..row(&Benefit {
                        lanes: vec![*lane],
                        elsewhere_hours: 0.0,
                    })
                };
                if let Some(benefit) = &details.benefit {
                    rows.push(row(benefit));
                    rows.extend(benefit.lanes.iter().filter(|_| index == 0).map(of_lane));
                }
            }
        }
    }
    Ok(rows)
}
