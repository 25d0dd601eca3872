//! Measures single layouts outside any search, over all of a scenario's draws of the demand.

use std::path::Path;

use serde::Serialize;

use super::flows::FlowLog;
use super::lines;
use super::robust::aggregate;
use crate::error::Result;
use crate::search::Layout;
use crate::sim::{Drained, Engine, LineOutcome, Measures, Model};
use crate::store::{LineRow, Writer};
use crate::study::Scenario;

/// One layout's result. It serialises as `buslane evaluate --json` prints it.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Evaluation {
    /// What was simulated.
    pub layout: Layout,
    /// In a robust study, the mean or worst of the draws, as the manifest says.
    #[serde(flatten)]
    pub measures: Measures,
    /// The length of the layout's lanes.
    pub lane_km: f64,
    /// Also true where there is no budget.
    pub within_budget: bool,
    /// The demand's trips an hour that enter the network.
    pub trips_simulated: f64,
    /// Those left out because they stay in one zone.
    pub trips_within_zone: f64,
    /// Those left out because they have no way to go.
    pub trips_no_path: f64,
    /// Only from [`Simulator::drain`].
    #[serde(flatten)]
    pub ending: Option<Ending>,
}

/// What came after the measured window, in the draw that fared worst.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Ending {
    /// When the last traveller arrived, or `None` if the network never emptied.
    pub emptied_at_min: Option<f64>,
    /// People still on their way when the simulation stopped.
    pub people_left: f64,
}

/// One network, demand and model of a manifest, ready to [evaluate](Self::evaluate) layouts.
/// Threads can share it.
pub struct Simulator {
    pub(crate) scenario: Scenario,
    engine: Engine,
    /// One for each draw of the demand.
    models: Vec<Model>,
}

impl Simulator {
    pub(crate) fn with_engine(scenario: Scenario, engine: Engine) -> Result<Self> {
        engine.check().map_err(|error| error.at("--engine"))?;
        let models = scenario
            .draws()
            .into_iter()
            .map(|draw| scenario.model(draw));
        Ok(Self {
            models: models.collect::<Result<_>>()?,
            scenario,
            engine,
        })
    }

    /// As a search would score the layout, with no ending.
    pub(crate) fn score(&self, layout: &Layout) -> Result<Evaluation> {
        let draws: Vec<_> = self
            .models
            .iter()
            .map(|model| model.evaluate_with(self.engine, &layout.0))
            .collect();
        self.evaluation(layout, &draws, None)
    }

    /// The same, with each bus line's outcome as the mean over the draws.
    pub(crate) fn score_with_lines(
        &self,
        layout: &Layout,
    ) -> Result<(Evaluation, Vec<LineOutcome>)> {
        let by_draw = self
            .models
            .iter()
            .map(|model| model.details(self.engine, &layout.0));
        let (draws, lines): (Vec<_>, Vec<_>) =
            by_draw.map(|draw| (draw.measures, draw.lines)).unzip();
        Ok((
            self.evaluation(layout, &draws, None)?,
            lines::mean(self.scenario.describing(&lines)),
        ))
    }

    /// Also simulates on after the measured window, to see whether the network empties.
    /// `flows` is a Parquet file for each link's flows; of several draws it keeps the last.
    pub(crate) fn score_drained(
        &self,
        layout: &Layout,
        flows: Option<&Path>,
    ) -> Result<Evaluation> {
        let described = self.scenario.describing(&self.models);
        let drained = (described.iter()).map(|model| self.drain_one(model, layout, flows));
        let drained: Vec<Drained> = drained.collect::<Result<_>>()?;
        let ending = Ending {
            emptied_at_min: drained.iter().try_fold(0.0, |latest: f64, draw| {
                Some(latest.max(draw.emptied_at?.get() / 60.0))
            }),
            people_left: drained
                .iter()
                .map(|draw| draw.people_left)
                .fold(0.0, f64::max),
        };
        let others = self.models[described.len()..].iter();
        let others = others.map(|model| model.evaluate_with(self.engine, &layout.0));
        let draws: Vec<_> = drained
            .iter()
            .map(|draw| draw.measures)
            .chain(others)
            .collect();
        self.evaluation(layout, &draws, Some(ending))
    }

    fn drain_one(&self, model: &Model, layout: &Layout, flows: Option<&Path>) -> Result<Drained> {
        let Some(path) = flows else {
            return Ok(model.drain(self.engine, &layout.0, None));
        };
        let mut log = FlowLog::create(path, &self.scenario.network.network)?;
        let mut record = |sample| log.record(sample);
        let drained = model.drain(self.engine, &layout.0, Some(&mut record));
        log.finish().map(|()| drained)
    }

    fn evaluation(
        &self,
        layout: &Layout,
        draws: &[Measures],
        ending: Option<Ending>,
    ) -> Result<Evaluation> {
        draws.iter().try_for_each(|draw| draw.checked().map(drop))?;
        let space = &self.scenario.network.space;
        let trips = self.scenario.trips;
        Ok(Evaluation {
            layout: layout.clone(),
            measures: aggregate(self.scenario.robust.as_ref(), draws),
            lane_km: space.cost(layout),
            within_budget: space.admits(layout),
            trips_simulated: trips.simulated,
            trips_within_zone: trips.within_zone,
            trips_no_path: trips.no_path,
            ending,
        })
    }
}

/// The Parquet file of `evaluate --lines`.
pub(crate) struct LineFile<'a> {
    scenario: &'a Scenario,
    writer: Writer<LineRow>,
}

impl<'a> LineFile<'a> {
    pub(crate) fn create(path: &Path, scenario: &'a Scenario) -> Result<Self> {
        let writer = Writer::create_for("evaluate --lines", path)?;
        Ok(Self { scenario, writer })
    }

    pub(crate) fn add(&mut self, layout: &Layout, outcomes: &[LineOutcome]) -> Result<()> {
        let rows = lines::rows(&self.scenario.network.network, layout, outcomes);
        rows.into_iter().try_for_each(|row| self.writer.push(row))
    }

    pub(crate) fn finish(self) -> Result<()> {
        self.writer.finish()
    }
}
