//! The models of a scenario's draws. Each is built when a simulation first needs it.

use std::sync::{Arc, OnceLock};

use crate::error::Result;
use crate::search::Layout;
use crate::sim::{Details, Engine, Measures, Model};
use crate::study::{Draw, Scenario};

/// The fresh draws' models are kept while they have this many links in all, which take some 350 MB.
const MOST_FRESH_LINKS: usize = 80_000;

/// A scenario under one draw.
pub(crate) struct DrawModel {
    pub(super) draw: Draw,
    /// For a case: the scenario as stated, which it is built beside.
    as_stated: Option<Arc<Self>>,
    model: OnceLock<Result<Model>>,
}

impl DrawModel {
    fn new(draw: Draw, as_stated: Option<Arc<Self>>) -> Arc<Self> {
        Arc::new(Self {
            draw,
            as_stated,
            model: OnceLock::new(),
        })
    }

    pub(crate) fn model(&self, scenario: &Scenario) -> Result<&Model> {
        let model = self.model.get_or_init(|| {
            // A city's buffers are large, and the threads are spread over its draws.
            let threads = match scenario.redraws_scenario() {
                true => rayon::current_num_threads().div_ceil(scenario.draws().len()),
                false => usize::MAX,
            };
            let as_stated = self.as_stated.as_ref().map(|other| other.model(scenario));
            let model = scenario.model_beside(self.draw, as_stated.transpose()?)?;
            Ok(model.for_threads(threads))
        });
        model.as_ref().map_err(Clone::clone)
    }

    pub(super) fn simulate(&self, scenario: &Scenario, layout: &Layout) -> Result<Measures> {
        self.model(scenario)?.evaluate(&layout.0).checked()
    }

    pub(super) fn details(&self, scenario: &Scenario, layout: &Layout) -> Result<Details> {
        let details = self.model(scenario)?.details(Engine::Vector, &layout.0);
        details.measures.checked().map(|_| details)
    }
}

/// Those that a scenario's cells and its appraisal share.
pub(crate) struct Models {
    /// One for each draw that a layout is scored on.
    pub(super) scored: Vec<Arc<DrawModel>>,
    /// Empty where they would take too much memory.
    fresh: Vec<Arc<DrawModel>>,
}

impl Models {
    pub(crate) fn new(scenario: &Scenario) -> Self {
        let links = scenario.fresh_draws() * scenario.network.network.links.len();
        // A draw of the demand alone is one of many, and its buffers are those of every thread.
        let keeps_fresh = scenario.redraws_scenario() && links <= MOST_FRESH_LINKS;
        let fresh = (0..scenario.fresh_draws()).filter(|_| keeps_fresh);
        let new = |draw| DrawModel::new(draw, None);
        Self {
            scored: scenario.draws().into_iter().map(new).collect(),
            fresh: fresh.map(Draw::Fresh).map(new).collect(),
        }
    }

    /// The one that is kept, or else a new one.
    pub(crate) fn of(&self, draw: Draw) -> Arc<DrawModel> {
        let kept = |draw: Draw| {
            let mut all = self.scored.iter().chain(&self.fresh);
            all.find(|model| model.draw == draw).cloned()
        };
        let as_stated = kept(Draw::Stated).filter(|_| matches!(draw, Draw::Varied(_)));
        kept(draw).unwrap_or_else(|| DrawModel::new(draw, as_stated))
    }
}
