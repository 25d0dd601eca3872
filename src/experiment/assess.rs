//! Measures single layouts outside any search, over all of a scenario's draws of the demand.

use std::path::Path;

use serde::Serialize;

use super::flows::FlowLog;
use super::lines;
use super::robust::aggregate;
use super::scenario::Scenario;
use crate::error::Result;
use crate::search::Layout;
use crate::sim::{Drained, Engine, LineOutcome, Measures, Model};
use crate::store::{LineRow, Writer};

#[derive(Serialize)]
pub struct Assessment {
    pub layout: String,
    #[serde(flatten)]
    pub measures: Measures,
    pub lane_km: f64,
    pub within_budget: bool,
    pub trips_simulated: f64,
    pub trips_within_zone: f64,
    pub trips_no_path: f64,
    #[serde(flatten)]
    pub ending: Option<Ending>,
}

/// What came after the measured window, in the draw that fared worst.
#[derive(Clone, Copy, Serialize)]
pub struct Ending {
    pub emptied_at_min: Option<f64>,
    pub people_left: f64,
}

pub struct Assessor<'a> {
    scenario: &'a Scenario,
    engine: Engine,
    /// One for each draw of the demand.
    models: Vec<Model>,
}

impl<'a> Assessor<'a> {
    pub fn new(scenario: &'a Scenario, engine: Engine) -> Result<Self> {
        engine.check().map_err(|error| error.at("--engine"))?;
        let models = scenario
            .draws()
            .into_iter()
            .map(|draw| scenario.model(draw));
        Ok(Self {
            scenario,
            engine,
            models: models.collect::<Result<_>>()?,
        })
    }

    /// As a search would score the layout, with no ending.
    pub fn score(&self, layout: &Layout) -> Result<Assessment> {
        let draws: Vec<_> = self
            .models
            .iter()
            .map(|model| model.evaluate_with(self.engine, &layout.0))
            .collect();
        self.assessment(layout, &draws, None)
    }

    /// The same, with each bus line's outcome as the mean over the draws.
    pub fn score_with_lines(&self, layout: &Layout) -> Result<(Assessment, Vec<LineOutcome>)> {
        let by_draw = self
            .models
            .iter()
            .map(|model| model.details(self.engine, &layout.0));
        let (draws, lines): (Vec<_>, Vec<_>) =
            by_draw.map(|draw| (draw.measures, draw.lines)).unzip();
        Ok((self.assessment(layout, &draws, None)?, lines::mean(&lines)))
    }

    /// Also simulates on after the measured window, to see whether the network empties.
    /// `flows` is a Parquet file for each link's flows; of several draws it keeps the last.
    pub fn drain(&self, layout: &Layout, flows: Option<&Path>) -> Result<Assessment> {
        let drained = self
            .models
            .iter()
            .map(|model| self.drain_one(model, layout, flows));
        let drained: Vec<Drained> = drained.collect::<Result<_>>()?;
        let ending = Ending {
            emptied_at_min: drained.iter().try_fold(0.0, |latest: f64, draw| {
                Some(latest.max(draw.emptied_at?.0 / 60.0))
            }),
            people_left: drained
                .iter()
                .map(|draw| draw.people_left)
                .fold(0.0, f64::max),
        };
        let draws: Vec<_> = drained.iter().map(|draw| draw.measures).collect();
        self.assessment(layout, &draws, Some(ending))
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

    fn assessment(
        &self,
        layout: &Layout,
        draws: &[Measures],
        ending: Option<Ending>,
    ) -> Result<Assessment> {
        draws.iter().try_for_each(|draw| draw.checked().map(drop))?;
        let space = &self.scenario.network.space;
        let trips = self.scenario.trips;
        Ok(Assessment {
            layout: layout.to_string(),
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
pub struct LineFile<'a> {
    scenario: &'a Scenario,
    writer: Writer<LineRow>,
}

impl<'a> LineFile<'a> {
    pub fn create(path: &Path, scenario: &'a Scenario) -> Result<Self> {
        let writer = Writer::create_for("evaluate --lines", path)?;
        Ok(Self { scenario, writer })
    }

    pub fn add(&mut self, layout: &Layout, outcomes: &[LineOutcome]) -> Result<()> {
        let rows = lines::rows(&self.scenario.network.network, layout, outcomes);
        rows.into_iter().try_for_each(|row| self.writer.push(row))
    }

    pub fn finish(self) -> Result<()> {
        self.writer.finish()
    }
}
