//! Scoring layouts outside any study.

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use rayon::prelude::*;

use super::{Control, Manifest, Progress};
use crate::error::{Error, Result, without_crashing};
use crate::evaluation::{Evaluation, Simulator, lock, thread_pool};
use crate::search::{Layout, Space};
use crate::sim::Engine;
use crate::study::Scenario;

/// Picks one scenario of a manifest. A label is needed only where there are several to choose from.
#[derive(Clone, Copy, Debug, Default)]
pub struct Labels<'a> {
    /// A key of `networks`.
    pub network: Option<&'a str>,
    /// A key of `demands`.
    pub demand: Option<&'a str>,
    /// A key of `models`.
    pub model: Option<&'a str>,
}

/// A place for a bus lane, and one bit of a layout.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Candidate {
    /// As in the scenario folder.
    pub id: String,
    /// The name of its street.
    pub street: String,
    /// Over all of its links.
    pub length_m: f64,
    /// A WKT line, in the direction of travel.
    pub geometry: String,
}

impl Simulator {
    /// Loads the manifest's only scenario.
    ///
    /// ```
    /// use buslane::{Manifest, Simulator};
    ///
    /// let simulator = Simulator::new(&Manifest::read("data/town/experiment.yaml")?)?;
    /// let candidates = simulator.candidates();
    /// assert_eq!(candidates.len(), simulator.space().bits());
    /// assert!(candidates.iter().any(|candidate| candidate.street == "High Street"));
    /// assert!(simulator.warnings().is_empty());
    /// # Ok::<(), buslane::Error>(())
    /// ```
    pub fn new(manifest: &Manifest) -> Result<Self> {
        Self::choose(manifest, Labels::default())
    }

    /// Loads one of several scenarios.
    ///
    /// ```
    /// use buslane::{Labels, Manifest, Simulator};
    ///
    /// let manifest = Manifest::read_with("data/town/experiment.yaml", ["models.other={}"])?;
    /// assert!(Simulator::new(&manifest).is_err());
    /// Simulator::choose(&manifest, Labels { model: Some("other"), ..Labels::default() })?;
    /// # Ok::<(), buslane::Error>(())
    /// ```
    pub fn choose(manifest: &Manifest, labels: Labels) -> Result<Self> {
        let wanted = [labels.network, labels.demand, labels.model];
        without_crashing(Error::bug, || {
            Self::with_engine(Scenario::choose(&manifest.0, wanted)?, Engine::Vector)
        })
    }

    /// What is doubtful about its inputs.
    pub fn warnings(&self) -> Vec<String> {
        self.scenario.warnings()
    }

    /// In the order of a layout's bits.
    pub fn candidates(&self) -> Vec<Candidate> {
        let rows = self.scenario.network.candidate_rows();
        rows.map(|row| Candidate {
            id: row.candidate,
            street: row.street,
            length_m: row.length_m,
            geometry: row.geometry,
        })
        .collect()
    }

    /// The number of candidates, and the budget.
    pub fn space(&self) -> &Space {
        &self.scenario.network.space
    }

    /// Scores a layout as a search would, on this thread. It may be over the budget.
    ///
    /// ```
    /// use buslane::{Layout, Manifest, Simulator};
    ///
    /// let simulator = Simulator::new(&Manifest::read("data/town/experiment.yaml")?)?;
    /// let today = simulator.evaluate(&Layout::none(simulator.space().bits()))?;
    /// assert!((today.measures.bus_share - 0.27).abs() < 0.01);
    /// assert!(simulator.evaluate(&Layout::none(1)).is_err());
    /// # Ok::<(), buslane::Error>(())
    /// ```
    pub fn evaluate(&self, layout: &Layout) -> Result<Evaluation> {
        self.check(layout)?;
        without_crashing(Error::bug, || self.score(layout))
    }

    /// Scores layouts in parallel, and answers in their order.
    ///
    /// ```
    /// use buslane::{Control, Layout, Manifest, Simulator};
    ///
    /// let simulator = Simulator::new(&Manifest::read("data/town/experiment.yaml")?)?;
    /// let layouts = [Layout::none, Layout::all].map(|make| make(simulator.space().bits()));
    /// let answers = simulator.evaluate_all(&layouts, &Control::new())?;
    /// assert_eq!(answers[1], simulator.evaluate(&layouts[1])?);
    /// # Ok::<(), buslane::Error>(())
    /// ```
    pub fn evaluate_all(&self, layouts: &[Layout], control: &Control) -> Result<Vec<Evaluation>> {
        for (index, layout) in layouts.iter().enumerate() {
            (self.check(layout)).map_err(|error| error.at(format_args!("layouts[{index}]")))?;
        }
        let total = layouts.len();
        let done = Mutex::new(0);
        let evaluate = |layout| {
            if control.cancelled.load(Relaxed) {
                return Err(Error::cancelled("evaluate the layouts again"));
            }
            let evaluation = without_crashing(Error::bug, || self.score(layout))?;
            let mut done = lock(&done);
            *done += 1;
            (control.tell)(Progress {
                done: *done,
                total,
                share: *done as f64 / total as f64,
            });
            Ok(evaluation)
        };
        match control.threads.min(total) {
            0 | 1 => layouts.iter().map(evaluate).collect(),
            threads => thread_pool(threads)?
                .install(|| layouts.par_iter().with_max_len(1).map(evaluate).collect()),
        }
    }

    /// Scores a layout, then simulates on to see whether the network empties.
    ///
    /// ```
    /// use buslane::{Layout, Manifest, Simulator};
    ///
    /// let simulator = Simulator::new(&Manifest::read("data/town/experiment.yaml")?)?;
    /// let today = simulator.drain(&Layout::none(simulator.space().bits()))?;
    /// assert!(today.ending.unwrap().emptied_at_min.is_some());
    /// # Ok::<(), buslane::Error>(())
    /// ```
    pub fn drain(&self, layout: &Layout) -> Result<Evaluation> {
        self.check(layout)?;
        without_crashing(Error::bug, || self.score_drained(layout, None))
    }

    fn check(&self, layout: &Layout) -> Result<()> {
        let (given, needed) = (layout.bits().len(), self.space().bits());
        if given == needed {
            return Ok(());
        }
        Err(Error::input(
            format!("the layout has {given} bits, but the network has {needed} candidates"),
            "give one for each candidate",
        ))
    }
}
