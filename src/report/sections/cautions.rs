//! What to know before trusting the best layout.

use super::lane_facts::LaneFacts;
use crate::error::Result;
use crate::report::data::{Appraisal, Scenario, logs};
use crate::report::document::Block;
use crate::report::text::{self, number};
use crate::scenario::plausible;
use crate::store::agreement;

pub(crate) fn blocks(scenario: &Scenario) -> Result<Vec<Block>> {
    let all = cautions(scenario).into_iter().chain(doubts(scenario)?);
    Ok(all.map(Block::Caution).collect())
}

/// Says so if some lanes pay mostly by moving cars to other streets.
pub(crate) fn rerouting(scenario: &Scenario, chosen: &[&LaneFacts]) -> Option<Block> {
    let worth = |lane: &&LaneFacts| lane.clear_worth().unwrap_or(0.0).max(0.0);
    let rerouting = || chosen.iter().filter(|lane| lane.reroutes_cars());
    let share = rerouting().map(worth).sum::<f64>() / chosen.iter().map(worth).sum::<f64>();
    (scenario.is_a_place() && rerouting().count() > 0).then(|| {
        Block::Caution(format!(
            "For {} of the {}, with {}% of the worth, the gain comes from rerouting or holding \
             back cars rather than from speeding the buses in the lane. Such a gain depends on \
             how drivers choose their routes. A change to signals or turns might bring it without \
             a lane.",
            rerouting().count(),
            text::count(chosen.len(), "lane"),
            number(100.0 * share, 0)
        ))
    })
}

/// What is implausible about a real place. The grids are no such thing, and claim no realism.
fn doubts(scenario: &Scenario) -> Result<Vec<String>> {
    let settings = &scenario.setup.settings;
    if !scenario.is_a_place() {
        return Ok(Vec::new());
    }
    let logit = |key: &str| {
        settings["model"]["mode_choice"][key]
            .as_f64()
            .unwrap_or_default()
    };
    let constant = scenario.setup.fitted_to.as_ref().and_then(|_| {
        plausible::odd_constant(
            logit("bus_constant") - logit("car_constant"),
            logit("bus_sensitivity_per_min"),
        )
    });
    let transit = |key: &str| {
        settings["model"]["transit"][key]
            .as_f64()
            .unwrap_or_default()
    };
    let dwell = fitted_dwell(scenario)
        .and_then(|_| plausible::odd_dwell(transit("dwell_s"), transit("dwell_per_km_s")));
    let loads = logs::peak_loads(scenario, scenario.best())?;
    let loads = plausible::overfull(loads.iter().map(|(line, load)| (line.as_str(), *load)));
    let doubts = [constant, dwell, loads].into_iter().flatten();
    Ok(doubts
        .map(|doubt| format!("Implausible: {doubt}."))
        .collect())
}

/// What the time at stops was fitted to.
fn fitted_dwell(scenario: &Scenario) -> Option<&str> {
    scenario.setup.settings["model"]["transit"]["dwell_fitted_to"].as_str()
}

/// What the traffic counts leave unknown, if there are any.
fn counts(appraisal: &Appraisal) -> Option<String> {
    let doubt = agreement::doubt_about_uncounted_streets(&appraisal.observations)?;
    Some(format!(
        "The traffic was fitted to counts, but {doubt}. So trust what a lane costs drivers only \
         where its street was counted."
    ))
}

fn cautions(scenario: &Scenario) -> Vec<String> {
    let setup = &scenario.setup;
    let best = &scenario.best().outcome;
    let mut cautions = Vec::new();
    if setup.synthetic_demand {
        cautions.push(
            "Synthetic demand: the trips were generated, not observed. Use the hours to compare \
             layouts, and not as a forecast."
                .to_owned(),
        );
    }
    let lacks_delays = |appraisal: &Appraisal| {
        appraisal
            .observations
            .iter()
            .all(|row| row.length_m.is_none())
    };
    if setup.synthetic_demand
        && scenario.is_a_place()
        && scenario.appraisal.as_ref().is_some_and(lacks_delays)
    {
        cautions.push(
            "This scenario cannot choose lanes, since nothing says where its buses are delayed. \
             The layout follows from the invented demand. It is still a fair test of algorithms. \
             For a real plan, give `import` or `calibrate` the buses' speeds with --bus-speeds."
                .to_owned(),
        );
    }
    cautions.extend(scenario.appraisal.as_ref().and_then(counts));
    if let Some(target) = &setup.fitted_to {
        cautions.push(format!(
            "The bus constant, which sets how many people take the bus, was fitted to: {target}"
        ));
    }
    if let Some(target) = fitted_dwell(scenario) {
        cautions.push(format!("The time at stops was fitted to: {target}"));
    }
    if scenario
        .noise()
        .is_some_and(|noise| (f64::MIN_POSITIVE..=noise).contains(&scenario.saved(best)))
    {
        cautions.push("The whole saving is within the noise of the simulation, so the true saving may be zero.".to_owned());
    }
    if scenario.is_a_place() && scenario.appraisal.is_none() {
        cautions.push(
            "These results hold no appraisal of the best layout, so its reasons, build order and \
             range are missing. To add them, run the manifest to its end. If that finds nothing to \
             do, put `sensitivity: {}` in it; finished cells are kept."
                .to_owned(),
        );
    }
    if setup.trips_no_path > 0.0 {
        let total = setup.trips_simulated + setup.trips_within_zone + setup.trips_no_path;
        cautions.push(format!(
            "{} trips an hour ({}% of the demand) have no path through the network and were not \
             simulated.",
            number(setup.trips_no_path, 1),
            number(100.0 * setup.trips_no_path / total, 1)
        ));
    }
    if let Some(cases) = gridlocks(scenario) {
        let why = if scenario.counts_whole_trips() {
            "The time of trips that never end is a guess, and so is a saving against it."
        } else {
            "A gridlock's objective includes a penalty, so a saving against it overstates the time saved."
        };
        cautions.push(format!("The network gridlocks with {cases}. {why}"));
    }
    if scenario.all.objective < best.objective && scenario.all.objective < scenario.none.objective {
        let affordable = setup
            .budget_lane_km
            .is_none_or(|budget| scenario.all.lane_km <= budget);
        if affordable {
            cautions.push(
                "A lane on every candidate beats the best layout found: search for longer."
                    .to_owned(),
            );
        }
    }
    cautions
}

/// Which of the two baselines and the best layout gridlock, if any does.
pub(crate) fn gridlocks(scenario: &Scenario) -> Option<String> {
    let cases = [
        ("no lanes", &scenario.none),
        ("all lanes", &scenario.all),
        ("the best layout", &scenario.best().outcome),
    ];
    let locked = cases
        .iter()
        .filter(|(_, outcome)| outcome.gridlocked)
        .map(|(name, _)| name);
    Some(text::listed(locked)).filter(|list| !list.is_empty())
}
