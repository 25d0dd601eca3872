//! Scores one cell's layouts: from its journal, from the cache, or on the run's threads.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use cpu_time::ThreadTime;

use super::cache::Cache;
use super::clues::own_worths;
use super::details;
use super::journal::Journal;
use super::lock;
use super::models::{DrawModel, Models};
use super::recall;
use super::record::CacheKey;
use super::robust::aggregate;
use crate::error::{Error, Result};
use crate::search::Layout;
use crate::sim::{Details, Measures};
use crate::store::{Folder, SIMULATES, ScoredDraw, SimulationRow, Writer};
use crate::study::Scenario;

/// What all the cells of a run share.
pub(crate) struct Machine<'a> {
    pool: rayon::ThreadPool,
    folder: Folder,
    cache: Cache,
    interrupted: &'a AtomicBool,
    pub simulations: AtomicU64,
}

/// Why a cell ended early.
#[derive(Clone, Debug)]
pub(crate) enum Halt {
    Interrupted,
    Failed(Error),
}

impl From<Error> for Halt {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) fn all_cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}

pub(crate) fn thread_pool(threads: usize) -> Result<rayon::ThreadPool> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|why| {
        Error::failed(
            format!("cannot start {threads} threads: {why}"),
            "lower --jobs",
        )
    })
}

impl<'a> Machine<'a> {
    pub(crate) fn new(
        threads: usize,
        folder: &Folder,
        interrupted: &'a AtomicBool,
    ) -> Result<Self> {
        Ok(Self {
            pool: thread_pool(threads)?,
            folder: folder.clone(),
            cache: Cache::new(&folder.make_work("partial")?)?,
            interrupted,
            simulations: AtomicU64::new(0),
        })
    }

    /// Takes in all that the folder holds on these scenarios.
    pub(crate) fn recall(&self, scenarios: &[&Scenario]) -> Result<()> {
        recall::fill(&self.cache, &self.folder, scenarios)
    }

    pub(crate) fn threads(&self) -> usize {
        self.pool.current_num_threads()
    }

    pub(crate) fn go_on(&self) -> Result<(), Halt> {
        if self.interrupted.load(Relaxed) {
            return Err(Halt::Interrupted);
        }
        Ok(())
    }

    /// Does `work` on one of the run's threads, so that `--jobs` bounds all of a run's work.
    pub(crate) fn timed<T: Send>(
        &self,
        spent: &mut Duration,
        work: impl FnOnce() -> T + Send,
    ) -> T {
        self.pool.install(|| {
            let start = ThreadTime::now();
            let outcome = work();
            *spent += start.elapsed();
            outcome
        })
    }
}

/// One job's file of the `simulations` table, and the keys in it.
struct Table {
    writer: Writer<SimulationRow>,
    keys: HashSet<CacheKey>,
}

pub(crate) struct Evaluator<'a> {
    pub machine: &'a Machine<'a>,
    scenario: &'a Scenario,
    pub models: &'a Models,
    journal: Mutex<Journal>,
    logged: HashSet<CacheKey>,
    /// Writers cannot be shared between threads, so this is locked, though never by two.
    table: Mutex<Option<Table>>,
    /// Processor time in simulations.
    spent: Mutex<Duration>,
}

impl<'a> Evaluator<'a> {
    /// Picks up what the journal in `folder` holds.
    pub(crate) fn new(
        machine: &'a Machine<'a>,
        scenario: &'a Scenario,
        models: &'a Models,
        folder: PathBuf,
    ) -> Result<Self> {
        let mut evaluator = Self {
            machine,
            scenario,
            models,
            journal: Mutex::new(Journal::new(folder)),
            logged: HashSet::new(),
            table: Mutex::default(),
            spent: Mutex::default(),
        };
        evaluator.catch_up()?;
        Ok(evaluator)
    }

    /// Publishes what this process has logged for the cell, then takes in what others have.
    pub(crate) fn catch_up(&mut self) -> Result<()> {
        let mut journal = lock(&self.journal);
        journal.sync()?;
        journal.replay(|key, measures| {
            if self.logged.insert(key) {
                self.machine.cache.put(key, &measures)?;
            }
            Ok(())
        })
    }

    pub(crate) fn spent(&self) -> Duration {
        *lock(&self.spent)
    }

    /// Whether the journal holds the layout under every draw.
    pub(crate) fn has_logged(&self, layout: &Layout) -> bool {
        (self.models.scored.iter()).all(|model| self.logged.contains(&self.key(model, layout)))
    }

    fn key(&self, model: &DrawModel, layout: &Layout) -> CacheKey {
        let scenario = self.scenario;
        CacheKey::new(
            scenario.simulation.as_str(),
            &scenario.draw_id(model.draw),
            layout,
        )
    }

    /// Runs a job's `work`, and writes the simulations that it asks for to its file of `simulations`.
    pub(crate) fn recording_simulations<T>(
        &mut self,
        id: &str,
        work: impl FnOnce(&mut Self) -> Result<T, Halt>,
    ) -> Result<T, Halt> {
        let writer = self
            .machine
            .folder
            .writer(id, &[(SIMULATES, self.scenario.simulation.as_str())])?;
        *lock(&self.table) = Some(Table {
            writer,
            keys: HashSet::new(),
        });
        let outcome = work(self);
        let table = lock(&self.table).take();
        let outcome = outcome?;
        table.map_or(Ok(()), |table| table.writer.finish())?;
        Ok(outcome)
    }

    /// Each layout's measures over the scenario's draws.
    pub(crate) fn score(&mut self, layouts: &[Layout]) -> Result<Vec<Measures>, Halt> {
        let measures = self.simulate(&self.models.scored, layouts)?;
        let by_layout = measures.chunks(self.models.scored.len());
        let robust = self.scenario.robust.as_ref();
        Ok(by_layout.map(|draws| aggregate(robust, draws)).collect())
    }

    /// The same for scores that go to a table of their own. Unless they are means over draws,
    /// `simulations` then need not hold them too.
    pub(crate) fn score_for_table(&mut self, layouts: &[Layout]) -> Result<Vec<Measures>, Halt> {
        match self.scenario.note_on_scores() {
            Some(_) => self.measure(&self.models.scored, layouts),
            None => self.score(layouts),
        }
    }

    /// For each lane of a layout: its own worth if the objective gives it one, and otherwise the hours
    /// that the layout loses without it.
    pub(crate) fn worths(&mut self, layout: &Layout, objective: f64) -> Result<Vec<f64>, Halt> {
        if self.scenario.credits_lanes() {
            return Ok(own_worths(&self.details(layout)?));
        }
        let lacking_one = self.score(&layout.each_without_one())?;
        Ok(Vec::from_iter(
            lacking_one.iter().map(|one| one.objective - objective),
        ))
    }

    /// A layout's details under each of the scenario's draws.
    pub(crate) fn details(&self, layout: &Layout) -> Result<Vec<Details>, Halt> {
        self.details_under(&self.models.scored, std::slice::from_ref(layout))
    }

    /// The first layout's details under each model, then the second's, and so on.
    pub(crate) fn details_under(
        &self,
        models: &[Arc<DrawModel>],
        layouts: &[Layout],
    ) -> Result<Vec<Details>, Halt> {
        let asked = layouts
            .iter()
            .flat_map(|layout| models.iter().map(move |model| (model, layout)));
        let slots: Vec<_> = asked.clone().map(|_| OnceLock::new()).collect();
        self.machine.pool.in_place_scope(|scope| {
            for ((model, layout), slot) in asked.zip(&slots) {
                scope.spawn(move |_| drop(slot.set(self.find_details(model, layout))));
            }
        });
        slots.into_iter().flat_map(OnceLock::into_inner).collect()
    }

    fn find_details(&self, model: &DrawModel, layout: &Layout) -> Result<Details, Halt> {
        self.machine.go_on()?;
        let (folder, key) = (&self.machine.folder, self.key(model, layout));
        if let Some(known) = details::find(folder, key) {
            return Ok(known);
        }
        let start = ThreadTime::now();
        let new = model.details(self.scenario, layout)?;
        *lock(&self.spent) += start.elapsed();
        details::keep(folder, key, &new)?;
        // A search that goes by its lanes' worths asks for the score of the same layout next.
        if new.benefit.is_some() {
            self.machine.cache.get_or(key, || {
                self.machine.simulations.fetch_add(1, Relaxed);
                Ok(new.measures)
            })?;
        }
        Ok(new)
    }

    /// The first layout's measures under each model, then the second's, and so on.
    pub(crate) fn simulate(
        &mut self,
        models: &[Arc<DrawModel>],
        layouts: &[Layout],
    ) -> Result<Vec<Measures>, Halt> {
        let all = self.measure(models, layouts)?;
        let scenario = self.scenario;
        if let Some(table) = lock(&self.table).as_mut() {
            let asked = layouts
                .iter()
                .flat_map(|layout| models.iter().map(move |model| (model, layout)));
            for ((model, layout), &measures) in asked.zip(&all) {
                if table.keys.insert(self.key(model, layout)) {
                    table.writer.push(SimulationRow {
                        network: scenario.network.label.clone(),
                        demand: scenario.demand.label.clone(),
                        model: scenario.model_label.clone(),
                        scored: ScoredDraw {
                            draw: scenario.draw_id(model.draw),
                            layout: layout.to_string(),
                            measures,
                        },
                    })?;
                }
            }
        }
        Ok(all)
    }

    fn measure(
        &mut self,
        models: &[Arc<DrawModel>],
        layouts: &[Layout],
    ) -> Result<Vec<Measures>, Halt> {
        let mut keys = Vec::new();
        let mut new = Vec::new();
        for layout in layouts {
            for model in models {
                let key = self.key(model, layout);
                keys.push(key);
                if self.logged.insert(key) {
                    new.push((key, model, layout));
                }
            }
        }
        // Tasks spawned from outside the pool share one first-in, first-out queue. So threads
        // balance across cells, and none ever waits inside one cell's batch for another's.
        let halt = &OnceLock::new();
        let this = &*self;
        self.machine.pool.in_place_scope(|scope| {
            for (key, model, layout) in new {
                scope.spawn(move |_| {
                    if halt.get().is_none()
                        && let Err(why) = this.log(key, model, layout)
                    {
                        halt.get_or_init(|| why);
                    }
                });
            }
        });
        halt.get().cloned().map_or(Ok(()), Err)?;
        let cached = |key| Ok(self.machine.cache.get(key)?.expect("logged, so cached"));
        keys.into_iter().map(cached).collect()
    }

    /// A result from the cache is logged too: the cell that simulated it will drop its journal.
    fn log(&self, key: CacheKey, model: &DrawModel, layout: &Layout) -> Result<(), Halt> {
        self.machine.go_on()?;
        let measures = self.machine.cache.get_or(key, || {
            // Earlier releases' journals went by the scenario's id, labels and all.
            let earlier = CacheKey::new(&self.scenario.id, &model.draw.name(), layout);
            if let Some(measures) = self.machine.cache.get(earlier)? {
                return Ok(measures);
            }
            let start = ThreadTime::now();
            let measures = model.simulate(self.scenario, layout);
            *lock(&self.spent) += start.elapsed();
            self.machine.simulations.fetch_add(1, Relaxed);
            measures
        })?;
        Ok(lock(&self.journal).append(key, &measures)?)
    }
}
