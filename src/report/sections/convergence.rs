//! The algorithms' effort: simulations spent, progress and diversity.

use super::algorithms::spread_cells;
use super::naming::objective_name;
use crate::error::Result;
use crate::report::data::logs::{self, Simulations};
use crate::report::data::{Algorithm, Point, Scenario};
use crate::report::document::{Block, Cell, Column, Panel, Place, ReportTable};
use crate::report::draw::chart::{Axis, Chart};
use crate::report::draw::colour::Style;
use crate::report::stats;

const SAMPLES: usize = 80;

/// `simulations` are by algorithm, then by run.
pub(crate) fn blocks(scenario: &Scenario, simulations: &[Vec<Simulations>]) -> Result<Vec<Block>> {
    if scenario.streets.candidates.is_empty() || scenario.searches().next().is_none() {
        return Ok(Vec::new());
    }
    let searches = scenario
        .algorithms
        .iter()
        .zip(simulations)
        .filter(|(algorithm, _)| algorithm.is_search());
    let curves = searches.map(|(algorithm, runs)| Curve {
        algorithm,
        samples: progress(runs.iter().map(|run| run.objective.as_slice())),
    });
    let curves: Vec<Curve> = curves.collect();
    let panels = vec![
        Panel::new("convergence", convergence(scenario, &curves)),
        Panel::new("diversity", diversity(scenario)?),
    ];
    let caption = "In the chart of convergence, a line is the median over the seeds, and its band runs from the lower to the upper quartile. A run that has ended keeps its last value. The first simulations may lie above the frame. Diversity is the mean over the seeds.";
    Ok(vec![
        Block::Table(effort(scenario)),
        Block::figure("Convergence and diversity", caption, panels),
        Block::Table(curve_table(&curves)),
    ])
}

fn effort(scenario: &Scenario) -> ReportTable {
    let mut table = ReportTable::new(
        "table-6-exploration",
        "Table 6. Exploration",
        Place::Main,
        &[("algorithm", "Algorithm")],
    );
    for (key, label) in [
        ("unique_evaluations", "Distinct layouts"),
        ("improving_generations", "Improving gens"),
        ("first_found_generation", "Found in gen"),
    ] {
        let column = |statistic| {
            Column::new(
                format!("{key}_{statistic}"),
                format!("{label}, {statistic}"),
            )
        };
        table.columns.extend(["min", "mean", "max"].map(column));
    }
    let rows = scenario.searches().map(|algorithm| {
        let spreads = [
            algorithm.unique_evaluations,
            algorithm.improving_generations,
            algorithm.first_found_generation,
        ];
        let cells = spreads
            .into_iter()
            .flat_map(|spread| spread_cells(spread, [0, 1, 0]));
        [Cell::text(&algorithm.label)]
            .into_iter()
            .chain(cells)
            .collect()
    });
    table.with_rows(rows).noting(
        "The table sums up three counts over the runs. They are the distinct layouts that a run \
         simulated, the generations (gens) that improved its best layout, and the generation in \
         which its answer first appeared. Generations count from 0.",
    )
}

struct Curve<'a> {
    algorithm: &'a Algorithm,
    samples: Vec<Sample>,
}

#[derive(Debug, PartialEq)]
struct Sample {
    simulations: usize,
    /// Of the best objective so far.
    quartiles: [f64; 3],
}

impl Curve<'_> {
    fn quartile(&self, which: usize) -> Vec<Point> {
        self.samples
            .iter()
            .map(|sample| [sample.simulations as f64, sample.quartiles[which]])
            .collect()
    }
}

/// Each of `runs` is the objectives of its simulations in order.
fn progress<'a>(runs: impl Iterator<Item = &'a [f64]>) -> Vec<Sample> {
    let best_so_far = |run: &[f64]| {
        let lower = |best: &mut f64, &objective: &f64| {
            *best = best.min(objective);
            Some(*best)
        };
        run.iter().scan(f64::INFINITY, lower).collect()
    };
    let runs: Vec<Vec<f64>> = runs
        .filter(|run| !run.is_empty())
        .map(best_so_far)
        .collect();
    let longest = runs.iter().map(Vec::len).max().unwrap_or(0);
    let mut counts: Vec<usize> = (1..=SAMPLES)
        .map(|sample| (sample * longest).div_ceil(SAMPLES))
        .collect();
    counts.dedup();
    let sample = |simulations: usize| {
        let bests = runs.iter().map(|run| run[simulations.min(run.len()) - 1]);
        Sample {
            simulations,
            quartiles: stats::quantiles(bests.collect(), [0.25, 0.5, 0.75]),
        }
    };
    counts.into_iter().map(sample).collect()
}

fn convergence(scenario: &Scenario, curves: &[Curve]) -> String {
    let optimum = scenario.enumeration().map(|run| run.outcome.objective);
    let settled = curves
        .iter()
        .flat_map(|curve| &curve.samples[curve.samples.len() / 16..]);
    let heights = settled.flat_map(|sample| sample.quartiles).chain(optimum);
    let (_, most) = stats::extent(
        curves
            .iter()
            .map(|curve| curve.algorithm.unique_evaluations.max),
    );
    let mut chart = Chart::new(
        "Best so far against simulations spent",
        Axis::counting("Simulations (distinct layouts)", most),
        Axis::spanning(&format!("{} (h)", objective_name(scenario)), heights),
    );
    for (index, curve) in curves.iter().enumerate() {
        chart.band(Style::nth(index), &curve.quartile(0), &curve.quartile(2));
    }
    for (index, curve) in curves.iter().enumerate() {
        chart.line(&curve.algorithm.label, Style::nth(index), curve.quartile(1));
    }
    if let Some(optimum) = optimum {
        chart.level("Optimum", optimum);
    }
    chart.finish()
}

fn diversity(scenario: &Scenario) -> Result<String> {
    let curves = scenario
        .searches()
        .map(|algorithm| logs::diversity(scenario, algorithm));
    let curves: Vec<Vec<Point>> = curves.collect::<Result<_>>()?;
    let along = |axis: usize| curves.iter().flatten().map(move |point| point[axis]);
    let mut chart = Chart::new(
        "Diversity of each generation's proposals",
        Axis::counting("Generation", stats::extent(along(0)).1),
        Axis::spanning("Mean Hamming distance (lanes)", along(1).chain([0.0])),
    );
    for (index, (algorithm, curve)) in scenario.searches().zip(&curves).enumerate() {
        let stride = curve.len().div_ceil(2 * SAMPLES).max(1);
        chart.line(
            &algorithm.label,
            Style::nth(index),
            curve.iter().step_by(stride).copied(),
        );
    }
    Ok(chart.finish())
}

fn curve_table(curves: &[Curve]) -> ReportTable {
    let columns = [
        "algorithm",
        "simulations",
        "lower_quartile",
        "median",
        "upper_quartile",
    ]
    .map(|key| (key, ""));
    let rows = curves.iter().flat_map(|curve| {
        curve.samples.iter().map(|sample| {
            let start = [
                Cell::text(&curve.algorithm.label),
                Cell::count(sample.simulations),
            ];
            start
                .into_iter()
                .chain(sample.quartiles.map(|hours| Cell::Number(hours, 1)))
                .collect()
        })
    });
    ReportTable::new(
        "convergence",
        "The convergence curves",
        Place::File,
        &columns,
    )
    .with_rows(rows)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn progress_is_the_best_so_far_and_an_ended_run_keeps_its_answer() {
        let runs: [&[f64]; 3] = [&[9.0, 12.0, 3.0], &[5.0], &[7.0, 6.0, 8.0]];
        let found: Vec<_> = progress(runs.into_iter())
            .iter()
            .map(|s| (s.simulations, s.quartiles))
            .collect();
        assert_eq!(
            found,
            [
                (1, [6.0, 7.0, 8.0]),
                (2, [5.5, 6.0, 7.5]),
                (3, [4.0, 5.0, 5.5])
            ]
        );
    }
}
