//! A network, a demand and a model together: everything that decides a layout's measures.

use std::collections::{BTreeMap, HashMap};
use std::fmt;
use std::sync::Arc;

use serde_json::json;

use super::cases::{self, Case, Inputs};
use super::draw::Draw;
use super::identity::SimulationId;
use super::inputs::{DemandInput, NetworkInput, identify};
use super::proposal::{self, Proposal};
use crate::error::Result;
use crate::manifest::matrix::{self, Labels};
use crate::manifest::{Redraw, Robust, Source};
use crate::sim::settings::{Buses, Logit, Objective, TurnLanes};
use crate::sim::{self, Model, Settings, TripAccount};
use crate::store::SIMULATES;

#[derive(Debug)]
pub(crate) struct Scenario {
    /// Stands for its labels too, and names its files.
    pub id: String,
    pub simulation: SimulationId,
    pub network: Arc<NetworkInput>,
    pub demand: Arc<DemandInput>,
    pub model_label: String,
    pub settings: Settings,
    pub robust: Option<Robust>,
    /// What its best layout is scored again under, and beside. Neither is part of `id`.
    pub cases: Vec<Case>,
    pub proposals: Vec<Proposal>,
    /// Of the demand as stated. `no_path` includes the trips of unknown zones.
    pub trips: TripAccount,
}

impl Scenario {
    /// Loads the one scenario that the wanted network, demand and model labels leave.
    pub(crate) fn choose(source: &Source, wanted: [Option<&str>; 3]) -> Result<Self> {
        Loader::new(source).load(matrix::choose(source, wanted)?)
    }

    /// The draws that a layout is scored on.
    pub(crate) fn draws(&self) -> Vec<Draw> {
        match self.robust {
            Some(robust) => (0..robust.draws.get())
                .map(|index| match index {
                    0 if self.redraws_scenario() => Draw::Stated,
                    _ => Draw::Search(index),
                })
                .collect(),
            None => vec![Draw::Stated],
        }
    }

    /// How many draws there are that no search sees.
    pub(crate) fn fresh_draws(&self) -> usize {
        self.robust.map_or(0, |robust| robust.fresh_draws.get())
    }

    pub(crate) fn redraws_scenario(&self) -> bool {
        self.robust
            .is_some_and(|robust| robust.redraw == Redraw::Scenario)
    }

    /// Of a value for each draw, those that describe the scenario: the stated one, if it is among them.
    pub(crate) fn describing<'a, T>(&self, by_draw: &'a [T]) -> &'a [T] {
        if self.redraws_scenario() {
            &by_draw[..1]
        } else {
            by_draw
        }
    }

    /// Whether the objective gives each lane a worth of its own.
    pub(crate) fn credits_lanes(&self) -> bool {
        self.settings.objective == Objective::BusBenefit
    }

    /// The draw's name, with all else that decides it.
    pub(crate) fn draw_id(&self, draw: Draw) -> String {
        match (draw, self.robust) {
            (Draw::Search(_) | Draw::Fresh(_), Some(robust)) => format!(
                "{} of seed {}, within {} and {}{}",
                draw.name(),
                robust.seed.get(),
                robust.level_spread.get(),
                robust.pair_spread.get(),
                if self.redraws_scenario() {
                    ", of the whole scenario"
                } else {
                    ""
                }
            ),
            _ => draw.name(),
        }
    }

    /// The note for a table of scores, unless those are means over draws and so no simulation's.
    pub(crate) fn note_on_scores(&self) -> Option<(&str, &str)> {
        self.robust
            .is_none()
            .then(|| (SIMULATES, self.simulation.as_str()))
    }

    /// The SHA-256 of each input file.
    pub(crate) fn input_hashes(&self) -> BTreeMap<&String, &String> {
        self.network
            .origin
            .hashes
            .iter()
            .chain(&self.demand.origin.hashes)
            .collect()
    }

    pub(crate) fn model(&self, draw: Draw) -> Result<Model> {
        self.model_beside(draw, None)
    }

    /// The same. A case is made sooner with the model of the scenario `as_stated`.
    pub(crate) fn model_beside(&self, draw: Draw, as_stated: Option<&Model>) -> Result<Model> {
        let (network, stated) = (self.network.network.clone(), &self.demand.demand);
        let inputs = |network| Inputs {
            network,
            demand: stated.clone(),
            settings: self.settings.clone(),
        };
        match (draw, self.robust) {
            (Draw::Varied(case), _) => {
                let like = as_stated.filter(|_| case.assumption.keeps_empty_times());
                case.change(inputs(network), 1).model(like)
            }
            (Draw::Stated, _) | (_, None) => Model::new(network, stated, &self.settings),
            (_, Some(robust)) if self.redraws_scenario() => {
                // What was observed holds in every draw, whatever its traffic.
                let mut model = draw.of_scenario(inputs(network), &robust).model(None)?;
                model.anchor_counts();
                model.anchor_bus_times();
                Ok(model)
            }
            (_, Some(robust)) => Model::new(network, &draw.of(stated, &robust), &self.settings),
        }
    }

    pub(crate) fn asks_for_appraisal(&self) -> bool {
        !self.cases.is_empty() || !self.proposals.is_empty()
    }

    /// The length of the measured window.
    pub(crate) fn window_hours(&self) -> f64 {
        (self.settings.duration_min.get() - self.settings.measure_from_min.get()) / 60.0
    }

    /// A model of the demand as stated, with other settings.
    pub(crate) fn model_with(&self, settings: &Settings) -> Result<Model> {
        Model::new(self.network.network.clone(), &self.demand.demand, settings)
    }

    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut warnings = [&self.network.warnings[..], &self.demand.warnings].concat();
        let TripAccount {
            simulated,
            within_zone,
            no_path,
        } = self.trips;
        let demand = &self.demand.label;
        let network = &self.network.label;
        if no_path > 0.0 {
            let total = simulated + within_zone + no_path;
            warnings.push(format!(
                "{no_path:.1} of the {total:.1} trips an hour of `{demand}` have no path \
                 on `{network}`, and are not simulated"
            ));
        }
        if simulated == 0.0 {
            warnings.push(format!("`{demand}` puts no trip on `{network}`"));
        }
        warnings.extend(self.too_rare_for_the_window());
        let logit = self
            .settings
            .logit()
            .filter(|logit| logit.fitted_to.is_some());
        warnings.extend(logit.and_then(Logit::doubt));
        warnings.extend(self.settings.transit.doubt());
        warnings
    }

    /// Tracked buses count only if they happen to run inside the measured window.
    fn too_rare_for_the_window(&self) -> Option<String> {
        let settings = &self.settings;
        let minutes = settings.duration_min.get() - settings.measure_from_min.get();
        let lines = self.network.network.lines.iter();
        let rare = lines
            .filter(|line| line.headway.get() > 60.0 * minutes)
            .count();
        let tracked = settings.logit().is_some() && settings.transit.buses == Buses::Tracked;
        (tracked && rare > 0).then(|| {
            format!(
                "{rare} of the lines of `{}` run less often than the {minutes} minutes that are \
                 measured, so their riders' hours depend on when their buses happen to leave; \
                 `transit: {{buses: averaged}}` counts them in full",
                self.network.label
            )
        })
    }
}

impl fmt::Display for Scenario {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let network = &self.network.label;
        let demand = &self.demand.label;
        write!(f, "{network}/{demand}/{}", self.model_label)
    }
}

/// Reads each input once, however many scenarios share it.
pub(crate) struct Loader<'a> {
    source: &'a Source,
    networks: HashMap<&'a str, Arc<NetworkInput>>,
    demands: HashMap<(&'a str, &'a str), Arc<DemandInput>>,
}

impl<'a> Loader<'a> {
    pub(crate) fn new(source: &'a Source) -> Self {
        Self {
            source,
            networks: HashMap::new(),
            demands: HashMap::new(),
        }
    }

    /// Builds the model once, so that whatever it refuses is refused before a run starts.
    pub(crate) fn load(&mut self, labels: Labels<'a>) -> Result<Scenario> {
        let source = self.source;
        let mut settings = source.manifest.models[labels.model].clone();
        (settings.validate()).map_err(|error| source.blame(&["models", labels.model], error))?;
        let network = once(&mut self.networks, labels.network, || {
            NetworkInput::load(source, labels.network)
                .map_err(|error| source.blame(&["networks", labels.network], error))
        })?;
        let demand = once(&mut self.demands, (labels.network, labels.demand), || {
            DemandInput::load(source, labels.demand, &network)
                .map_err(|error| source.blame(&["demands", labels.demand], error))
        })?;
        // Where it changes nothing, it must not change the ids either.
        if settings.turn_lanes == TurnLanes::Obeyed && network.network.turn_lanes.is_empty() {
            settings.turn_lanes = Default::default();
        }
        let mut trips = Model::new(network.network.clone(), &demand.demand, &settings)
            .map_err(|error| source.blame(&["networks", labels.network], error))?
            .trips();
        trips.no_path += demand.unplaced_trips;
        let robust = source.manifest.robust;
        let model = json!([labels.model, settings, sim::MODEL_VERSION]);
        Ok(Scenario {
            id: identify(&json!([network.id, demand.id, model, robust])),
            simulation: SimulationId::new(&network.network, &demand.demand, &settings),
            cases: source
                .manifest
                .sensitivity
                .map_or_else(Vec::new, |spreads| {
                    cases::of(&spreads, &network.network, &settings)
                }),
            proposals: proposal::all(source, &network)?,
            network,
            demand,
            model_label: labels.model.to_owned(),
            settings,
            robust,
            trips,
        })
    }
}

fn once<K: std::hash::Hash + Eq, T>(
    loaded: &mut HashMap<K, Arc<T>>,
    key: K,
    load: impl FnOnce() -> Result<T>,
) -> Result<Arc<T>> {
    if let Some(known) = loaded.get(&key) {
        return Ok(known.clone());
    }
    let new = Arc::new(load()?);
    loaded.insert(key, new.clone());
    Ok(new)
}
