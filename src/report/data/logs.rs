//! Queries on what cells logged on the way to their solutions.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use rayon::prelude::*;

use super::frame::Statistic::{Count, Max, Mean};
use super::frame::{self, Frame, Row, damaged};
use super::{Algorithm, Run, Scenario};
use crate::error::{Error, Result};
use crate::store::ResultTable;

fn files<'a>(
    scenario: &Scenario,
    table: ResultTable,
    runs: impl IntoIterator<Item = &'a Run>,
) -> Vec<PathBuf> {
    let file = |run: &Run| scenario.folder.file(table, &run.cell_id);
    runs.into_iter().map(file).collect()
}

fn read<'a>(
    scenario: &Scenario,
    table: ResultTable,
    runs: impl IntoIterator<Item = &'a Run>,
    columns: &[&str],
) -> Result<Frame> {
    frame::read(&files(scenario, table, runs), columns)
}

/// Runs `query`, and blames any fault in it on one table's folder.
fn from_table<T>(
    scenario: &Scenario,
    table: ResultTable,
    query: impl FnOnce() -> Result<T>,
) -> Result<T> {
    query().map_err(|error| error.at(scenario.folder.root().join(table.name()).display()))
}

/// The distinct layouts of a run, in the order it simulated them.
pub(crate) struct Simulations {
    pub layouts: Vec<String>,
    pub objective: Vec<f64>,
    pub total_hours: Vec<f64>,
    pub car_hours: Vec<f64>,
    pub bus_hours: Vec<f64>,
    pub lane_km: Vec<f64>,
    pub gridlocked: Vec<bool>,
}

impl Simulations {
    /// One for each run, read in parallel.
    pub(crate) fn of(scenario: &Scenario, runs: &[Run]) -> Result<Vec<Self>> {
        let files = files(scenario, ResultTable::Evaluations, runs);
        let runs: Vec<_> = files.par_iter().map(|file| Self::read(file)).collect();
        runs.into_iter().collect()
    }

    fn read(file: &Path) -> Result<Self> {
        let columns = [
            "layout",
            "first_seen",
            "objective",
            "total_hours",
            "car_hours",
            "bus_hours",
            "lane_km",
            "gridlocked",
        ];
        let query = || {
            let frame = frame::read(&[file.to_owned()], &columns)?.flagged("first_seen")?;
            Ok(Self {
                layouts: frame.texts("layout")?.into_iter().map(Into::into).collect(),
                objective: frame.reals("objective")?,
                total_hours: frame.reals("total_hours")?,
                car_hours: frame.reals("car_hours")?,
                bus_hours: frame.reals("bus_hours")?,
                lane_km: frame.reals("lane_km")?,
                gridlocked: frame.flags("gridlocked")?,
            })
        };
        query().map_err(|error: Error| error.at(file.display()))
    }
}

/// For each candidate, the hours that the run's solution loses without it, if it has a lane.
pub(crate) fn worth(scenario: &Scenario, run: &Run) -> Result<Vec<Option<f64>>> {
    from_table(scenario, ResultTable::Worth, || {
        let mut worth = vec![None; scenario.streets.candidates.len()];
        let rows = read(
            scenario,
            ResultTable::Worth,
            [run],
            &["position", "hours_lost"],
        )?;
        rows.rows(|row| {
            let position = row.position("position", worth.len())?;
            worth[position] = Some(row.real("hours_lost")?);
            Ok(())
        })?;
        Ok(worth)
    })
}

/// By generation, the mean over the runs of the Hamming distance among the proposals.
pub(crate) fn diversity(scenario: &Scenario, algorithm: &Algorithm) -> Result<Vec<[f64; 2]>> {
    from_table(scenario, ResultTable::Generations, || {
        let means = read(
            scenario,
            ResultTable::Generations,
            &algorithm.runs,
            &["generation", "mean_hamming"],
        )?
        .aggregate(&["generation"], &[("mean_hamming", Mean)])?
        .sorted(&["generation"])?;
        means.rows(|row| Ok([row.real("generation")?, row.real("mean_hamming_mean")?]))
    })
}

/// Two candidates, the lower position first, and a quantity that they share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Pair {
    pub positions: [usize; 2],
    pub value: f64,
}

/// The share of an algorithm's learnt models that join each pair, in either direction.
/// A generation without any edge is not logged, and so not counted.
pub(crate) fn edges(scenario: &Scenario, algorithm: &Algorithm) -> Result<Vec<Pair>> {
    from_table(scenario, ResultTable::Linkage, || {
        let columns = ["cell_id", "generation", "parent", "child"];
        let edges = read(scenario, ResultTable::Linkage, &algorithm.runs, &columns)?;
        let models = edges.aggregate(&["cell_id", "generation"], &[])?.len() as f64;
        let (parents, children) = (edges.reals("parent")?, edges.reals("child")?);
        let ends = |pick: fn(f64, f64) -> f64| {
            let both = parents.iter().zip(&children);
            both.map(|(&parent, &child)| pick(parent, child)).collect()
        };
        let counts = edges
            .with("low", ends(f64::min))?
            .with("high", ends(f64::max))?
            .aggregate(&["low", "high"], &[("generation", Count)])?
            .sorted(&["low", "high"])?;
        let candidates = scenario.streets.candidates.len();
        counts.rows(|row| {
            Ok(Pair {
                positions: [
                    row.position("low", candidates)?,
                    row.position("high", candidates)?,
                ],
                value: row.real("generation_count")? / models,
            })
        })
    })
}

/// How a layout did on demand draws that its search never saw.
pub(crate) struct FreshScore {
    pub cell_id: String,
    /// `solution`, `none` or `all`.
    pub subject: String,
    pub draws: usize,
    pub mean: f64,
    pub worst: f64,
    /// The mean saving against no lanes on the same draw.
    pub saved: f64,
    pub share_better: f64,
}

/// Each line's id and peak load under a run's solution. A cell of an earlier release has none.
pub(crate) fn peak_loads(scenario: &Scenario, run: &Run) -> Result<Vec<(String, f64)>> {
    if !scenario
        .folder
        .file(ResultTable::Lines, &run.cell_id)
        .exists()
    {
        return Ok(Vec::new());
    }
    from_table(scenario, ResultTable::Lines, || {
        let lines = read(
            scenario,
            ResultTable::Lines,
            [run],
            &["subject", "line", "peak_load"],
        )?;
        let lines = lines.only("subject", "solution")?;
        lines.rows(|row| Ok((row.text("line")?, row.real("peak_load")?)))
    })
}

/// Empty unless the study is robust.
pub(crate) fn fresh_scores(scenario: &Scenario) -> Result<Vec<FreshScore>> {
    if !scenario.is_robust() {
        return Ok(Vec::new());
    }
    from_table(scenario, ResultTable::Validation, || {
        let columns = ["cell_id", "draw", "subject", "objective"];
        let draws = read(scenario, ResultTable::Validation, scenario.runs(), &columns)?;
        let draws = draws.sorted(&["cell_id", "subject", "draw"])?;
        let saved = savings(&draws)?;
        let better = saved.iter().map(|&hours| f64::from(hours > 0.0)).collect();
        let wanted = [
            ("objective", Count),
            ("objective", Mean),
            ("objective", Max),
            ("saved", Mean),
            ("better", Mean),
        ];
        let scores = draws
            .with("saved", saved)?
            .with("better", better)?
            .aggregate(&["cell_id", "subject"], &wanted)?;
        scores.rows(|row| {
            Ok(FreshScore {
                cell_id: row.text("cell_id")?,
                subject: row.text("subject")?,
                draws: row.count("objective_count")?,
                mean: row.real("objective_mean")?,
                worst: row.real("objective_max")?,
                saved: row.real("saved_mean")?,
                share_better: row.real("better_mean")?,
            })
        })
    })
}

/// For each row of `validation`, the hours saved against no lanes in the same cell and draw.
fn savings(draws: &Frame) -> Result<Vec<f64>> {
    let key = |row: Row| Ok((row.text("cell_id")?, row.whole("draw")?));
    let without = draws.only("subject", "none")?;
    let without = without.rows(|row| Ok((key(row)?, row.real("objective")?)))?;
    let without: HashMap<_, _> = without.into_iter().collect();
    draws.rows(|row| {
        let without = without.get(&key(row)?);
        let without = without.ok_or_else(|| damaged("a draw has no score without lanes"))?;
        Ok(without - row.real("objective")?)
    })
}
