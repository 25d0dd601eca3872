//! A study's finished cells, by scenario and algorithm.

use std::fmt;
use std::rc::Rc;

use serde_json::Value;

use super::{Appraisal, Shape};
use crate::report::stats::{self, Spread};
use crate::report::text::{self, Precision};
use crate::store::Merit;
use crate::store::{Folder, PlanRow};

pub(crate) struct StudyResults {
    pub name: String,
    pub planned: usize,
    /// Planned cells with no result, or a damaged one.
    pub missing: Vec<PlanRow>,
    /// What is wrong with each damaged cell.
    pub damage: Vec<String>,
    /// Those with a finished cell, in the manifest's order.
    pub scenarios: Vec<Scenario>,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct ScenarioName {
    pub experiment: String,
    pub network: String,
    pub demand: String,
    pub model: String,
}

pub(crate) struct Scenario {
    pub name: ScenarioName,
    pub folder: Folder,
    pub streets: Rc<Streets>,
    pub setup: Setup,
    pub none: Outcome,
    pub all: Outcome,
    /// Never empty.
    pub algorithms: Vec<Algorithm>,
    /// Of the best layout. A study that is unfinished, or from an earlier release, has none.
    pub appraisal: Option<Appraisal>,
}

/// What all of a scenario's cells share.
#[derive(Default)]
pub(crate) struct Setup {
    /// The resolved settings of one of them.
    pub settings: Value,
    pub synthetic_demand: bool,
    pub fitted_to: Option<String>,
    pub budget_lane_km: Option<f64>,
    pub trips_simulated: f64,
    pub trips_within_zone: f64,
    pub trips_no_path: f64,
}

pub(crate) struct Streets {
    pub links: Vec<Link>,
    pub candidates: Vec<Candidate>,
    pub geographic: bool,
    pub attribution: Option<String>,
}

pub(crate) struct Link {
    pub id: String,
    pub shape: Shape,
    pub buses: bool,
    pub bus_lane: bool,
}

pub(crate) struct Candidate {
    pub id: String,
    pub street: String,
    pub length_m: f64,
    pub shape: Shape,
}

/// One algorithm's runs in one scenario.
pub(crate) struct Algorithm {
    pub label: String,
    pub kind: String,
    pub settings: Value,
    /// Never empty.
    pub runs: Vec<Run>,
    pub objective: Spread,
    pub total_hours: Spread,
    pub unique_evaluations: Spread,
    pub improving_generations: Spread,
    pub first_found_generation: Spread,
}

pub(crate) struct Run {
    pub cell_id: String,
    pub algorithm: String,
    pub seed: i64,
    pub outcome: Outcome,
}

/// A layout and its measures.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outcome {
    /// A 0 or a 1 for each candidate.
    pub layout: String,
    pub objective: f64,
    pub total_hours: f64,
    pub car_hours: f64,
    pub bus_hours: f64,
    pub mean_car_minutes: f64,
    pub mean_bus_minutes: f64,
    pub bus_share: f64,
    pub lane_km: f64,
    pub gridlocked: bool,
}

impl Streets {
    /// The least and greatest of each coordinate.
    pub(crate) fn bounds(&self) -> [(f64, f64); 2] {
        let points = || self.links.iter().flat_map(|link| link.shape.points());
        [0, 1].map(|axis| stats::extent(points().map(|point| point[axis])))
    }

    /// Which way a candidate leads, taking y for north. `None` for a corridor of several lines or a
    /// loop.
    pub(crate) fn heading(&self, candidate: &Candidate) -> Option<&'static str> {
        const COMPASS: [&str; 8] = ["N", "NE", "E", "SE", "S", "SW", "W", "NW"];
        let shape = candidate.shape.joined();
        let [line] = shape.0.as_slice() else {
            return None;
        };
        let (from, to) = (line.first()?, line.last()?);
        let degrees =
            libm::atan2((to[0] - from[0]) * self.squeeze(from[1]), to[1] - from[1]).to_degrees();
        (from != to).then(|| COMPASS[(degrees / 45.0).round().rem_euclid(8.0) as usize])
    }

    /// The length of a unit of x in units of y, at some y.
    pub(crate) fn squeeze(&self, y: f64) -> f64 {
        if self.geographic {
            libm::cos(y.to_radians())
        } else {
            1.0
        }
    }
}

impl Outcome {
    pub(crate) fn has_lane(&self, position: usize) -> bool {
        self.layout.as_bytes()[position] == b'1'
    }

    pub(crate) fn lanes(&self) -> Vec<usize> {
        (0..self.layout.len())
            .filter(|&position| self.has_lane(position))
            .collect()
    }

    /// A measure by its column's name, with the bus share in percent.
    pub(crate) fn measure(&self, name: &str) -> Option<f64> {
        Some(match name {
            "objective" => self.objective,
            "total_hours" => self.total_hours,
            "car_hours" => self.car_hours,
            "bus_hours" => self.bus_hours,
            "mean_car_minutes" => self.mean_car_minutes,
            "mean_bus_minutes" => self.mean_bus_minutes,
            "bus_share" => 100.0 * self.bus_share,
            _ => return None,
        })
    }
}

impl Algorithm {
    pub(crate) fn is_exhaustive(&self) -> bool {
        self.kind == "exhaustive"
    }

    /// Whether it samples layouts, rather than try them all or follow a rule.
    pub(crate) fn is_search(&self) -> bool {
        !self.is_exhaustive() && self.kind != "delay_ranking"
    }

    pub(crate) fn objectives(&self) -> Vec<f64> {
        self.runs.iter().map(|run| run.outcome.objective).collect()
    }

    /// A statistic over the runs by a name such as `total_hours_mean`.
    pub(crate) fn statistic(&self, name: &str) -> Option<f64> {
        let (quantity, statistic) = name.rsplit_once('_')?;
        let spread = match quantity {
            "objective" => self.objective,
            "total_hours" => self.total_hours,
            "unique_evaluations" => self.unique_evaluations,
            "improving_generations" => self.improving_generations,
            "first_found_generation" => self.first_found_generation,
            _ => return None,
        };
        spread.statistic(statistic)
    }
}

impl Scenario {
    pub(crate) fn runs(&self) -> impl Iterator<Item = &Run> {
        self.algorithms.iter().flat_map(|algorithm| &algorithm.runs)
    }

    pub(crate) fn searches(&self) -> impl Iterator<Item = &Algorithm> {
        self.algorithms
            .iter()
            .filter(|algorithm| algorithm.is_search())
    }

    /// Whether the network is a scenario folder, rather than one of the paper's grids.
    pub(crate) fn is_a_place(&self) -> bool {
        !self.setup.settings["network"]["scenario"].is_null()
    }

    /// The hours by which a saving moves for no real cause, if that was measured.
    pub(crate) fn noise(&self) -> Option<f64> {
        self.appraisal.as_ref().map(|appraisal| appraisal.noise)
    }

    pub(crate) fn precision(&self) -> Precision {
        Precision::of(self.noise())
    }

    /// The measured window in words.
    pub(crate) fn window(&self) -> String {
        let minute = |key: &str| {
            self.setup.settings["model"][key]
                .as_f64()
                .unwrap_or_default()
        };
        let minutes = minute("duration_min") - minute("measure_from_min");
        format!("{} minutes of the peak", text::precise(minutes))
    }

    pub(crate) fn enumeration(&self) -> Option<&Run> {
        let exhaustive = self
            .algorithms
            .iter()
            .find(|algorithm| algorithm.is_exhaustive());
        exhaustive.map(|algorithm| &algorithm.runs[0])
    }

    pub(crate) fn best(&self) -> &Run {
        ranked(self.runs())[0]
    }

    /// The hours of objective that a layout saves against no lanes.
    pub(crate) fn saved(&self, outcome: &Outcome) -> f64 {
        self.none.objective - outcome.objective
    }

    /// The same as a share of the hours with no lanes, if there are any.
    pub(crate) fn saved_percent(&self, outcome: &Outcome) -> Option<f64> {
        (self.none.objective > 0.0 && !self.counts_benefit())
            .then(|| 100.0 * self.saved(outcome) / self.none.objective)
    }

    /// Whether the search scored each layout on several draws, and not just as the scenario stands.
    pub(crate) fn is_robust(&self) -> bool {
        !self.setup.settings["robust"].is_null()
    }

    /// Whether the objective is a benefit, of which only differences mean anything.
    pub(crate) fn counts_benefit(&self) -> bool {
        self.setup.settings["model"]["objective"] == "user_benefit" || self.credits_lanes()
    }

    /// Whether it is `bus_benefit`, which gives each lane a worth of its own.
    pub(crate) fn credits_lanes(&self) -> bool {
        self.setup.settings["model"]["objective"] == "bus_benefit"
    }

    /// Whether hours are those of whole trips, which carry no penalty for gridlock.
    pub(crate) fn counts_whole_trips(&self) -> bool {
        self.setup.settings["model"]["measure"] == "whole_trips"
    }

    /// Whether the objective is anything but `total_hours`, to the precision that tables show.
    pub(crate) fn objective_differs(&self) -> bool {
        let solutions = self.runs().map(|run| &run.outcome);
        let mut outcomes = solutions.chain([&self.none, &self.all]);
        outcomes.any(|outcome| (outcome.objective - outcome.total_hours).abs() >= 0.05)
    }
}

/// The best first.
pub(crate) fn ranked<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Vec<&'a Run> {
    let mut runs: Vec<&Run> = runs.into_iter().collect();
    let merit = |run: &Run| Merit {
        objective: run.outcome.objective,
        lane_km: run.outcome.lane_km,
    };
    runs.sort_by(|a, b| merit(a).best_first(merit(b)));
    runs
}

/// One run for each of the best three layouts that `runs` ended on.
pub(crate) fn best_three<'a>(runs: impl IntoIterator<Item = &'a Run>) -> Vec<&'a Run> {
    let mut best: Vec<&Run> = Vec::new();
    for run in ranked(runs) {
        if best.len() < 3
            && best
                .iter()
                .all(|other| other.outcome.layout != run.outcome.layout)
        {
            best.push(run);
        }
    }
    best
}

/// The share of `runs` whose answer has a lane at `position`.
pub(crate) fn share_with_lane<'a>(runs: impl IntoIterator<Item = &'a Run>, position: usize) -> f64 {
    let has = |run: &Run| f64::from(run.outcome.has_lane(position));
    stats::mean(runs.into_iter().map(has))
}

impl StudyResults {
    /// The sentence that says so, if cells are missing.
    pub(crate) fn unfinished(&self) -> Option<String> {
        const NAMED: usize = 3;
        if self.missing.is_empty() {
            return None;
        }
        let cells = self.missing.iter().take(NAMED);
        let mut cells: Vec<String> = cells.map(|cell| cell.keys.to_string()).collect();
        if self.missing.len() > NAMED {
            cells.push(format!("and {} more", self.missing.len() - NAMED));
        }
        Some(text::plain(&format!(
            "The study {} is unfinished: it has results for {} of its {}. Missing: {}.",
            self.name,
            self.planned - self.missing.len(),
            text::count(self.planned, "cell"),
            cells.join("; ")
        )))
    }
}

impl ScenarioName {
    pub(crate) fn parts(&self) -> [&str; 4] {
        [&self.experiment, &self.network, &self.demand, &self.model]
    }
}

impl fmt::Display for ScenarioName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&text::plain(&self.parts().join("/")))
    }
}
