//! The simulator as its users see it: a prepared scenario that evaluates layouts.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::benefit;
use super::engine::{InstructionSet, Plain, Vector};
use super::outcome::{ChosenModes, Details, Drained, LinkSample, Measures, Survey, TripAccount};
use super::prepared::Prepared;
use super::prepared::fitted_plan::FittedPlan;
use super::prepared::transit_plan::NO_RIDE;
use super::run::Run;
use super::settings::{Constant, ModeChoice, Objective, Settings};
use crate::error::{Error, Result};
use crate::scenario::observations::{COUNTED_FILL, Fitted, matched};
use crate::scenario::{Demand, Network, VehiclesPerHour};

/// Part of every cell's identity: raise it with any change that alters a result.
pub(crate) const MODEL_VERSION: u32 = 1;

/// Which implementation of the hot loop runs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Engine {
    /// Vectorised, with the best instruction set of this processor
    #[default]
    Vector,
    /// The same code, and the same results to the bit, with one instruction set. Where the
    /// processor lacks it, [`Engine::check`] fails and the best set stands in.
    Avx512,
    Avx512Vl,
    Avx2,
    /// The same with the instructions that every processor has
    Fallback,
    /// The plain double-precision reference
    Plain,
}

impl Engine {
    fn instructions(self) -> Option<InstructionSet> {
        let named = |name: &str| InstructionSet::available().find(|set| set.name() == name);
        match self {
            Self::Vector | Self::Plain => Some(InstructionSet::best()),
            Self::Avx512 => named("AVX-512"),
            Self::Avx512Vl => named("AVX-512VL"),
            Self::Avx2 => named("AVX2"),
            Self::Fallback => Some(InstructionSet::Baseline),
        }
    }

    pub(crate) fn check(self) -> Result<()> {
        self.instructions().map(drop).ok_or_else(|| {
            let remedy = format!("use `vector`, which is {} here", instruction_set());
            Error::input("this processor lacks those instructions", remedy)
        })
    }
}

/// The instruction set that [`Engine::Vector`] uses here.
pub(crate) fn instruction_set() -> &'static str {
    InstructionSet::best().name()
}

/// A network, a demand and settings, prepared for many evaluations from many threads.
pub(crate) struct Model {
    pub(super) prepared: Arc<Prepared>,
    /// Buffers that no thread is using.
    idle: Mutex<Vec<Run<Vector>>>,
    most_idle: usize,
    /// For `bus_benefit`: the scenario with no new lanes, by the vector engine and by the plain one.
    today: [OnceLock<Survey>; 2],
}

impl Model {
    /// Validates the network and the settings, and refuses sizes past the limits before allocating.
    pub(crate) fn new(network: Arc<Network>, demand: &Demand, settings: &Settings) -> Result<Self> {
        Self::like(None, network, demand, settings)
    }

    /// The same model, made sooner if `other` has the same streets, zones, lines, signals and walks.
    pub(crate) fn like(
        other: Option<&Self>,
        network: Arc<Network>,
        demand: &Demand,
        settings: &Settings,
    ) -> Result<Self> {
        let like = other.map(|other| &*other.prepared);
        Ok(Self {
            prepared: Arc::new(Prepared::new(network, demand, settings, like)?),
            idle: Mutex::default(),
            most_idle: usize::MAX,
            today: Default::default(),
        })
    }

    /// Keeps buffers for so many threads. Any others make their own each time.
    pub(crate) fn for_threads(self, most_idle: usize) -> Self {
        Self { most_idle, ..self }
    }

    pub(crate) fn settings(&self) -> &Settings {
        &self.prepared.settings
    }

    pub(crate) fn trips(&self) -> TripAccount {
        self.prepared.trips.account
    }

    /// The share of the simulated trips that have a way by bus.
    pub(crate) fn bus_reach(&self) -> f64 {
        let rates = self
            .prepared
            .trips
            .per_second
            .iter()
            .flat_map(|group| group.0);
        let legs = self.prepared.transit.first_leg.iter().flatten();
        let served = rates.zip(legs).filter(|(_, leg)| **leg != NO_RIDE);
        let per_hour: f64 = served.map(|(rate, _)| 3600.0 * f64::from(rate)).sum();
        (per_hour / self.trips().simulated.max(f64::MIN_POSITIVE)).clamp(0.0, 1.0)
    }

    /// The engines go first, as they hold what they were made from.
    fn prepared_mut(&mut self) -> &mut Prepared {
        (self.idle, self.today) = Default::default();
        Arc::get_mut(&mut self.prepared).expect("only idle engines share it")
    }

    /// Gives the results of a model made with this constant, since nothing prepared depends on it.
    pub(crate) fn set_bus_constant(&mut self, constant: Constant) {
        if let ModeChoice::Logit(logit) = &mut self.prepared_mut().settings.mode_choice {
            logit.bus_constant = constant;
        }
    }

    /// Gives the results of a model whose network has these fitted values.
    pub(crate) fn set_fitted(&mut self, values: Fitted) {
        let Prepared {
            network,
            ways,
            transit,
            settings,
            fitted,
            ..
        } = self.prepared_mut();
        Arc::make_mut(network).fitted = values;
        *fitted = FittedPlan::new(network, ways, transit, settings);
    }

    /// Sets the local traffic on each link with a count so that, with no new lanes, it carries just that.
    pub(crate) fn anchor_counts(&mut self) {
        let network = self.network();
        if network.fitted.traffic.is_empty() || matched(&network.observed.counts).next().is_none() {
            return;
        }
        let mut fitted = network.fitted.clone();
        let survey = self.survey(&vec![false; network.candidates.len()]);
        let counted = network.counted_flows(&survey.routed());
        for ((local, link), cars) in fitted.traffic.iter_mut().zip(&survey.links).zip(counted) {
            if let Some(cars) = cars {
                let cars = cars.min(COUNTED_FILL * link.capacity.get());
                local.cars = VehiclesPerHour::new((cars - link.routed.get()).max(0.0));
            }
        }
        self.set_fitted(fitted);
    }

    /// Makes the buses take just their observed times with no new lanes, whatever the simulated traffic.
    pub(crate) fn anchor_bus_times(&mut self) {
        if self.prepared.fitted.bus_times.iter().all(Option::is_none) {
            return;
        }
        let mut fitted = self.prepared.network.fitted.clone();
        let survey = self.survey(&vec![false; self.prepared.network.candidates.len()]);
        for (time, link) in fitted.bus_times.iter_mut().zip(&survey.links) {
            (time.iter_mut()).for_each(|time| time.simulated = Some(link.simulated_bus_delay));
        }
        self.set_fitted(fitted);
    }

    pub(crate) fn network(&self) -> &Network {
        &self.prepared.network
    }

    /// Gives the results of a model made with a demand so much larger, but for rounding.
    pub(crate) fn scale_demand(&mut self, factor: f64) {
        self.prepared_mut().trips.scale(factor);
    }

    /// Simulates up to the end of the measured window. `layout` has one entry a candidate.
    pub(crate) fn evaluate(&self, layout: &[bool]) -> Measures {
        self.evaluate_with(Engine::Vector, layout)
    }

    pub(crate) fn evaluate_with(&self, engine: Engine, layout: &[bool]) -> Measures {
        match engine {
            _ if self.credits_lanes() => self.details(engine, layout).measures,
            Engine::Plain => {
                Run::<Plain>::new(&self.prepared).measure(&self.prepared, layout, &mut None)
            }
            _ => self.with_buffers(engine, |run| run.measure(&self.prepared, layout, &mut None)),
        }
    }

    /// The same measures, then on until the network is empty. `observer` sees each link that cars
    /// may use after each step.
    pub(crate) fn drain(
        &self,
        engine: Engine,
        layout: &[bool],
        observer: Option<&mut dyn FnMut(LinkSample)>,
    ) -> Drained {
        let mut drained = match engine {
            Engine::Plain => {
                Run::<Plain>::new(&self.prepared).drain(&self.prepared, layout, observer)
            }
            _ => self.with_buffers(engine, |run| run.drain(&self.prepared, layout, observer)),
        };
        if self.credits_lanes() {
            drained.measures = self.evaluate_with(engine, layout);
        }
        drained
    }

    /// The same measures as [`Self::evaluate`], with an outcome for each line and each candidate.
    pub(crate) fn details(&self, engine: Engine, layout: &[bool]) -> Details {
        self.survey_with(engine, layout).details
    }

    /// The same, with all that observations can be compared with.
    pub(crate) fn survey(&self, layout: &[bool]) -> Survey {
        self.survey_with(Engine::Vector, layout)
    }

    fn credits_lanes(&self) -> bool {
        self.settings().objective == Objective::BusBenefit
    }

    fn survey_with(&self, engine: Engine, layout: &[bool]) -> Survey {
        let prepared = &self.prepared;
        let simulate = |layout: &[bool]| {
            let mut survey = match engine {
                Engine::Plain => Run::<Plain>::new(prepared).survey(prepared, layout),
                _ => self.with_buffers(engine, |run| run.survey(prepared, layout)),
            };
            if self.credits_lanes() {
                survey.details.measures.objective += benefit::operating_cost(prepared, &survey);
            }
            survey
        };
        if !self.credits_lanes() {
            return simulate(layout);
        }
        let today = self.today[usize::from(engine == Engine::Plain)]
            .get_or_init(|| simulate(&vec![false; layout.len()]));
        let mut survey = match layout.contains(&true) {
            true => simulate(layout),
            false => today.clone(),
        };
        let benefit = benefit::of(prepared, layout, today, &survey);
        survey.details.measures.objective =
            today.details.measures.objective - benefit.saved_hours();
        survey.details.benefit = Some(benefit);
        survey
    }

    pub(crate) fn chosen_modes(&self, layout: &[bool]) -> ChosenModes {
        self.with_buffers(Engine::Vector, |run| {
            run.chosen_modes(&self.prepared, layout)
        })
    }

    fn with_buffers<T>(&self, engine: Engine, work: impl FnOnce(&mut Run<Vector>) -> T) -> T {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let spare = idle().pop();
        let mut run = spare.unwrap_or_else(|| Run::new(&self.prepared));
        run.cars.instructions = engine.instructions().unwrap_or_else(InstructionSet::best);
        let result = work(&mut run);
        let mut idle = idle();
        if idle.len() < self.most_idle {
            idle.push(run);
        }
        result
    }
}
