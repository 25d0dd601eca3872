//! The last steps of a fit, which need the whole model: boardings, local traffic and buses' delays.
//!
//! Boardings are fitted as the constants of a logit usually are. The bus constant gives their total.
//! Each observed route or stop then gets a penalty of its own, which changes in every round by the
//! logarithm of its modelled boardings over its observed ones.

use std::sync::Arc;

use super::cars;
use crate::error::Result;
use crate::evaluation::observations;
use crate::scenario::observations::{Boarded, Check, matched};
use crate::scenario::{Demand, Network, Seconds};
use crate::sim::settings::{Constant, ModeChoice};
use crate::sim::{Model, Settings, Survey};
use crate::text::{count, significant};

/// The rounds for the bus constant alone, then with the penalties, and those for local traffic.
const LEVEL_ROUNDS: usize = 3;
const PENALTY_ROUNDS: usize = 6;
const TRAFFIC_ROUNDS: usize = 2;
/// Boardings an hour that are added to both figures, so that a tiny one moves its penalty little.
const FEW: f64 = 2.0;
/// Riders who change lines meet two penalties, so a whole step would overshoot.
const DAMPING: f64 = 0.7;
/// In units of utility. A route that would need more lacks the trips, and not the appeal.
const MOST_PENALTY: f64 = 3.0;

struct Settling<'a> {
    network: &'a mut Network,
    model: Model,
}

impl Settling<'_> {
    fn survey(&mut self) -> Survey {
        self.model.set_fitted(self.network.fitted.clone());
        self.model
            .survey(&vec![false; self.network.candidates.len()])
    }

    /// For each matched observation.
    fn boardings(&mut self) -> Vec<f64> {
        let survey = self.survey();
        let places = matched(&self.network.observed.boardings);
        (places.map(|(_, place, _)| observations::boardings(self.network, &survey, place)))
            .collect()
    }

    fn fit_level(&mut self, modelled: &[f64]) -> f64 {
        let observed: f64 = matched(&self.network.observed.boardings)
            .map(|one| one.2)
            .sum();
        let step = libm::log((observed + FEW) / (modelled.iter().sum::<f64>() + FEW));
        if let Some(logit) = self.model.settings().logit() {
            let constant = significant(logit.bus_constant.get() + step, 5);
            self.model.set_bus_constant(Constant::nearest(constant));
        }
        step
    }

    fn fit_boardings(&mut self, per_minute: f64) {
        let fitted = &mut self.network.fitted;
        fitted.line_penalties = vec![Seconds::default(); self.network.lines.len()];
        fitted.stop_penalties = vec![Seconds::default(); self.network.nodes.len()];
        for _ in 0..LEVEL_ROUNDS {
            let modelled = self.boardings();
            self.fit_level(&modelled);
        }
        let unit = 60.0 / per_minute.max(1e-3);
        for round in 0..PENALTY_ROUNDS {
            let modelled = self.boardings();
            if round == 0 {
                check_boardings(self.network, &modelled);
            }
            let level = self.fit_level(&modelled);
            let Network {
                observed, fitted, ..
            } = &mut *self.network;
            for ((_, place, people), modelled) in matched(&observed.boardings).zip(modelled) {
                let step = DAMPING * (libm::log((modelled + FEW) / (people + FEW)) + level);
                let change = |penalty: &mut Seconds| {
                    let utility = (penalty.get() / unit + step).clamp(-MOST_PENALTY, MOST_PENALTY);
                    *penalty = Seconds::new(unit * utility);
                };
                match place {
                    Boarded::Stop(node) => change(&mut fitted.stop_penalties[node.index()]),
                    Boarded::Lines(lines) => {
                        (lines.iter()).for_each(|&line| change(&mut fitted.line_penalties[line]))
                    }
                }
            }
        }
    }
}

/// Each figure as the model gives it with no penalty, and as its buses would if all were alike.
/// Both are brought to the level of the other figures.
fn check_boardings(network: &mut Network, modelled: &[f64]) {
    let buses = |place: &Boarded| -> f64 {
        let lines = network.lines.iter().enumerate();
        let lines = lines.filter(|&(index, _)| place.takes_in(network, index));
        lines.map(|(_, line)| 3600.0 / line.headway.get()).sum()
    };
    let figures = matched(&network.observed.boardings).zip(modelled);
    let figures =
        figures.map(|((index, place, people), &ours)| (index, [people, ours, buses(place)]));
    let figures: Vec<(usize, [f64; 3])> = figures.collect();
    let sums = [0, 1, 2].map(|column| figures.iter().map(|one| one.1[column]).sum::<f64>());
    for &(index, own) in &figures {
        let [ours, rival] = [1, 2].map(|at| own[at] * (sums[0] - own[0]) / (sums[at] - own[at]));
        let is_sound = figures.len() > 2 && (ours + rival).is_finite();
        network.observed.boardings[index].check = is_sound.then_some(Check { ours, rival });
    }
}

/// Returns the settings with the fitted bus constant. With `expected` flows by link, the local
/// traffic is brought up to those and to the counts.
pub(crate) fn settle(
    network: &mut Network,
    demand: &Demand,
    settings: &Settings,
    expected: Option<&[f64]>,
) -> Result<Settings> {
    let figures = matched(&network.observed.boardings).count();
    if figures == 0 && expected.is_none() && network.fitted.bus_times.is_empty() {
        return Ok(settings.clone());
    }
    (network.fitted.bus_times.iter_mut().flatten()).for_each(|time| time.simulated = None);
    let model = Model::new(Arc::new(network.clone()), demand, settings)?;
    let mut settling = Settling { network, model };
    if let Some(logit) = settings.logit().filter(|_| figures > 0) {
        settling.fit_boardings(logit.bus_sensitivity_per_min.get());
    }
    if let Some(expected) = expected {
        for _ in 0..TRAFFIC_ROUNDS {
            let survey = settling.survey();
            cars::top_up(settling.network, &survey, expected);
        }
    }
    settling.model.set_fitted(settling.network.fitted.clone());
    settling.model.anchor_bus_times();
    settling.network.fitted = settling.model.network().fitted.clone();
    let mut settings = settling.model.settings().clone();
    if let (ModeChoice::Logit(logit), 1..) = (&mut settings.mode_choice, figures) {
        logit.fitted_to = Some(format!(
            "{} of boardings",
            count(figures, "observed figure")
        ));
    }
    Ok(settings)
}
