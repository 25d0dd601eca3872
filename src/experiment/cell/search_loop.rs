//! Asks, scores and tells until a cell's stopping rule is met, logging each generation.

use std::collections::HashSet;
use std::time::Duration;

use crate::error::{Error, Result};
use crate::evaluation::CacheKey;
use crate::evaluation::clues;
use crate::evaluation::{Evaluator, Halt};
use crate::experiment::shard::Shard;
use crate::search::{Layout, Optimiser, mean_hamming};
use crate::sim::Measures;
use crate::store::{EvaluationRow, Folder, GenerationRow, LinkageRow, SolutionRow, Writer};
use crate::study::Cell;

/// With no limit on generations, a search that proposes nothing new for this many has ended.
const PATIENCE: u64 = 200;

/// Processor time outside simulations.
#[derive(Clone, Copy, Default)]
pub(crate) struct Overhead {
    pub search: Duration,
    pub write: Duration,
}

/// Of layouts with equal objectives, the first one found.
struct Best {
    layout: Layout,
    measures: Measures,
    generation: u64,
}

/// One cell's search under way.
pub(crate) struct SearchLoop<'a> {
    cell: &'a Cell,
    optimiser: Box<dyn Optimiser>,
    seen: HashSet<CacheKey>,
    best: Option<Best>,
    generation: u64,
    improving_generations: i64,
    last_new_generation: u64,
    evaluations: Writer<EvaluationRow>,
    generations: Writer<GenerationRow>,
    linkage: Writer<LinkageRow>,
}

fn start(cell: &Cell) -> Result<Box<dyn Optimiser>> {
    let space = &cell.scenario.network.space;
    cell.method.algorithm.start(space, cell.keys.seed as u64)
}

fn broken_optimiser(cell: &Cell, what: impl std::fmt::Display) -> Error {
    let cause = format!("the algorithm proposed {what}");
    cell.method.algorithm.bug(cause)
}

impl<'a> SearchLoop<'a> {
    pub(crate) fn new(cell: &'a Cell, folder: &Folder) -> Result<Self> {
        Ok(Self {
            cell,
            optimiser: start(cell)?,
            seen: HashSet::new(),
            best: None,
            generation: 0,
            improving_generations: 0,
            last_new_generation: 0,
            evaluations: folder.writer(cell.id(), cell.scenario.note_on_scores().as_slice())?,
            generations: folder.writer(cell.id(), &[])?,
            linkage: folder.writer(cell.id(), &[])?,
        })
    }

    /// Runs one generation, and tells whether another follows.
    pub(crate) fn step(
        &mut self,
        evaluator: &mut Evaluator,
        spent: &mut Overhead,
    ) -> Result<bool, Halt> {
        let machine = evaluator.machine;
        machine.go_on()?;
        if let Some(layout) = self.optimiser.wants_clues() {
            self.optimiser
                .take_clues(clues(&evaluator.details(&layout)?));
        }
        let mut layouts = machine.timed(&mut spent.search, || self.optimiser.ask());
        if layouts.is_empty() {
            return Ok(false);
        }
        let first_seen = self.admit(&mut layouts)?;
        let measures = evaluator.score_for_table(&layouts)?;
        self.improve(&layouts, &measures);
        machine.timed(&mut spent.write, || {
            self.log(&layouts, &first_seen, &measures)
        })?;
        if self.has_ended() {
            return Ok(false);
        }
        let objectives: Vec<f64> = measures.iter().map(|one| one.objective).collect();
        let traits = |one: &Measures| [one.mean_bus_minutes, one.mean_car_minutes, one.bus_share];
        (self.optimiser).take_traits(&Vec::from_iter(measures.iter().map(traits)));
        machine.timed(&mut spent.search, || self.optimiser.tell(&objectives));
        self.generation += 1;
        Ok(true)
    }

    /// Cuts the generation at the last layout allowed, and tells which ones are new to the cell.
    fn admit(&mut self, layouts: &mut Vec<Layout>) -> Result<Vec<bool>> {
        let space = &self.cell.scenario.network.space;
        let mut first_seen = Vec::new();
        for layout in layouts.iter() {
            if !space.admits(layout) {
                let what = format!("{layout}, which is over the budget or of the wrong length");
                return Err(broken_optimiser(self.cell, what));
            }
            first_seen.push(self.seen.insert(CacheKey::new("", "", layout)));
            if self.is_out_of_simulations() {
                break;
            }
        }
        layouts.truncate(first_seen.len());
        if first_seen.contains(&true) {
            self.last_new_generation = self.generation;
        }
        Ok(first_seen)
    }

    fn is_out_of_simulations(&self) -> bool {
        let limit = self.cell.method.stop.simulations;
        limit.is_some_and(|limit| self.seen.len() as u64 >= limit.get())
    }

    fn has_ended(&self) -> bool {
        self.is_out_of_simulations()
            || match self.cell.method.stop.generations {
                Some(limit) => self.generation >= limit.get(),
                None => {
                    self.generation - self.last_new_generation >= PATIENCE
                        || Some(self.seen.len() as u64) == self.cell.all_layouts()
                }
            }
    }

    /// From 0 to 1.
    pub(crate) fn progress(&self) -> f64 {
        let by_layouts = self.seen.len() as f64 / self.cell.most_layouts() as f64;
        let generations = self.cell.method.stop.generations;
        let by_generations =
            generations.map(|limit| self.generation as f64 / (limit.get() + 1) as f64);
        by_layouts.max(by_generations.unwrap_or(0.0)).min(1.0)
    }

    fn best_objective(&self) -> f64 {
        (self.best.as_ref()).map_or(f64::INFINITY, |best| best.measures.objective)
    }

    fn improve(&mut self, layouts: &[Layout], measures: &[Measures]) {
        let before = self.best_objective();
        for (layout, &measures) in layouts.iter().zip(measures) {
            if measures.objective < self.best_objective() {
                self.best = Some(Best {
                    layout: layout.clone(),
                    measures,
                    generation: self.generation,
                });
            }
        }
        if self.generation > 0 && self.best_objective() < before {
            self.improving_generations += 1;
        }
    }

    fn log(
        &mut self,
        layouts: &[Layout],
        first_seen: &[bool],
        measures: &[Measures],
    ) -> Result<()> {
        let keys = &self.cell.keys;
        let generation = self.generation as i64;
        for (index, layout) in layouts.iter().enumerate() {
            self.evaluations.push(EvaluationRow {
                keys: keys.clone(),
                generation,
                index: index as i64,
                layout: layout.to_string(),
                first_seen: first_seen[index],
                measures: measures[index],
                lane_km: self.cell.scenario.network.space.cost(layout),
            })?;
        }
        for (parent, child) in self.optimiser.linkage() {
            self.linkage.push(LinkageRow {
                keys: keys.clone(),
                generation,
                parent: parent as i64,
                child: child as i64,
            })?;
        }
        let objectives = || measures.iter().map(|one| one.objective);
        let best = objectives().fold(f64::INFINITY, f64::min);
        let worst = objectives().fold(f64::NEG_INFINITY, f64::max);
        self.generations.push(GenerationRow {
            keys: keys.clone(),
            generation,
            best,
            // Rounding can carry the mean of equal values just past them.
            mean: (objectives().sum::<f64>() / measures.len() as f64).clamp(best, worst),
            worst,
            best_so_far: self.best_objective(),
            mean_hamming: mean_hamming(layouts),
            unique_evaluations: self.seen.len() as i64,
        })
    }

    /// Publishes the logs, and gives the best layout with its row.
    pub(crate) fn finish(self) -> Result<(Layout, SolutionRow)> {
        let best = self
            .best
            .ok_or_else(|| broken_optimiser(self.cell, "nothing"))?;
        self.evaluations.finish()?;
        self.generations.finish()?;
        self.linkage.finish()?;
        let row = SolutionRow {
            keys: self.cell.keys.clone(),
            layout: best.layout.to_string(),
            measures: best.measures,
            lane_km: self.cell.scenario.network.space.cost(&best.layout),
            unique_evaluations: self.seen.len() as i64,
            improving_generations: self.improving_generations,
            first_found_generation: best.generation as i64,
        };
        Ok((best.layout, row))
    }
}

/// An exhaustive search's batches, which no objective has a say in.
fn batches(cell: &Cell) -> Result<impl Iterator<Item = Vec<Layout>>> {
    let mut optimiser = start(cell)?;
    Ok(std::iter::from_fn(move || {
        let batch = Some(optimiser.ask()).filter(|batch| !batch.is_empty())?;
        optimiser.tell(&vec![0.0; batch.len()]);
        Some(batch)
    }))
}

/// Logs a shard's part of an exhaustive cell, and tells whether all the parts are now logged.
pub(crate) fn enumerate_part(
    cell: &Cell,
    shard: Shard,
    evaluator: &mut Evaluator,
    mut progress: impl FnMut(f64),
) -> Result<bool, Halt> {
    let mut passed = 0;
    for mut batch in batches(cell)? {
        batch.retain(|_| {
            passed += 1;
            shard.holds(passed - 1)
        });
        evaluator.score(&batch)?;
        progress(passed as f64 / cell.most_layouts() as f64);
    }
    // Each shard publishes before it looks, so the last one to end sees every part.
    evaluator.catch_up()?;
    Ok(batches(cell)?
        .flatten()
        .all(|layout| evaluator.has_logged(&layout)))
}
