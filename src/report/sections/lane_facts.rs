//! What the answer, its maps and its GeoJSON say of each candidate.

use crate::error::Result;
use crate::report::data::{self, Run, Scenario, logs};
use crate::report::text::{count, number};
use crate::store::appraisal::CorridorRow;

pub(crate) const UNNAMED: &str = "an unnamed street";
pub(crate) const WITHIN_NOISE: &str = "within the noise";

pub(crate) struct LaneFacts<'a> {
    pub position: usize,
    pub chosen: bool,
    pub worth: Option<f64>,
    /// Its worth is too small to tell from none.
    pub within_noise: bool,
    /// The share of the seeds that chose it, where there are several.
    pub agreement: Option<f64>,
    pub corridor: Option<&'a CorridorRow>,
    /// The other cases that it pays in, and how many there are.
    pub pays_in: Option<(usize, usize)>,
}

/// The runs whose agreement is shown: those of the search with the best mean, among searches with
/// several seeds. A weak algorithm's disagreement says nothing about a lane.
pub(crate) fn jury(scenario: &Scenario) -> Option<&[Run]> {
    let repeated = scenario
        .searches()
        .filter(|algorithm| algorithm.runs.len() > 1);
    let strongest = repeated.min_by(|a, b| a.objective.mean.total_cmp(&b.objective.mean));
    strongest.map(|algorithm| algorithm.runs.as_slice())
}

/// For every candidate. None is chosen unless the best layout saves something.
pub(crate) fn all(scenario: &Scenario) -> Result<Vec<LaneFacts<'_>>> {
    let best = scenario.best();
    let jury = jury(scenario);
    let worths = logs::worth(scenario, best)?.into_iter().enumerate();
    let facts = worths.map(|(position, worth)| {
        let chosen = scenario.saved(&best.outcome) > 0.0 && best.outcome.has_lane(position);
        let worth = worth.filter(|_| chosen);
        let appraisal = scenario.appraisal.as_ref().filter(|_| chosen);
        LaneFacts {
            position,
            chosen,
            worth,
            within_noise: (worth.zip(scenario.noise()))
                .is_some_and(|(worth, noise)| worth.abs() <= noise),
            agreement: jury.map(|runs| data::share_with_lane(runs, position)),
            corridor: appraisal.and_then(|appraisal| appraisal.corridor(position)),
            pays_in: appraisal
                .filter(|appraisal| appraisal.case_count() > 0)
                .map(|appraisal| (appraisal.pays_in(position), appraisal.case_count())),
        }
    });
    Ok(facts.collect())
}

/// The chosen lanes by their worth. Those within the noise come last, in the order of their numbers.
pub(crate) fn ranked<'a>(facts: &'a [LaneFacts<'a>]) -> Vec<&'a LaneFacts<'a>> {
    let mut chosen: Vec<&LaneFacts> = facts.iter().filter(|lane| lane.chosen).collect();
    let key = |lane: &LaneFacts| lane.clear_worth().unwrap_or(f64::NEG_INFINITY);
    chosen.sort_by(|a, b| key(b).total_cmp(&key(a)));
    chosen
}

impl LaneFacts<'_> {
    pub(crate) fn clear_worth(&self) -> Option<f64> {
        self.worth.filter(|_| !self.within_noise)
    }

    /// Whether it has a worth, and owes most of that to cars that take other ways.
    pub(crate) fn reroutes_cars(&self) -> bool {
        let pays = self.clear_worth().is_some_and(|worth| worth > 0.0);
        pays && self.corridor.is_some_and(|corridor| corridor.reroutes_cars)
    }

    /// A line for each fact.
    pub(crate) fn in_words(&self, scenario: &Scenario) -> Vec<String> {
        let precision = scenario.precision();
        let mut lines = Vec::new();
        if let Some(row) = self.corridor {
            let [from, to] =
                [&row.from_street, &row.to_street].map(|end| end.as_deref().unwrap_or(UNNAMED));
            let metres = number(scenario.streets.candidates[self.position].length_m, 0);
            lines.push(format!("{metres} m from {from} to {to}"));
            let [buses, riders] =
                [row.buses_per_hour, row.riders_per_hour].map(|flow| number(flow, 0));
            lines.push(format!("{buses} buses and {riders} riders an hour"));
            if let Some((before, after)) = row.bus_kmh_before.zip(row.bus_kmh_after) {
                let [before, after] = [before, after].map(|speed| number(speed, 1));
                lines.push(format!("Buses go from {before} to {after} km/h"));
            }
            lines.push(format!(
                "Riders {}; drivers {}",
                precision.save_or_lose(row.rider_hours_saved, ""),
                precision.save_or_lose(-row.driver_hours_lost, "")
            ));
        }
        lines.extend(self.worth.map(|worth| match self.within_noise {
            true => format!("Worth: {WITHIN_NOISE}"),
            false => format!("Worth: {}", precision.hours(worth)),
        }));
        if let Some((pays, cases)) = self.pays_in {
            lines.push(format!("Pays in {pays} of {}", count(cases, "other case")));
        }
        if self.reroutes_cars() {
            lines.push("Gains mostly by rerouting cars".to_owned());
        }
        lines.push(format!(
            "Candidate id: {}",
            scenario.streets.candidates[self.position].id
        ));
        lines
    }
}
