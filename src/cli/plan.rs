//! `buslane plan`

use std::collections::HashMap;

use cpu_time::ThreadTime;

use super::arguments::{JobsArgs, StudyArgs};
use super::print::{self, count};
use super::status;
use crate::error::Result;
use crate::experiment::{Cell, Scenario, State};
use crate::search::Layout;
use crate::store::Keys;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    study: StudyArgs,
    #[command(flatten)]
    jobs: JobsArgs,
}

pub fn run(args: Args) -> Result<()> {
    let (study, folder) = args.study.load()?;
    let cells = status::states(&folder, study.cells.iter().map(|cell| cell.keys.as_ref()))?;
    print::result(listing(&cells))?;
    print::result(format_args!(
        "{} in {}",
        status::totals(&cells),
        folder.root().display()
    ))?;
    let unfinished = study.cells.iter().zip(&cells);
    let unfinished: Vec<&Cell> = unfinished
        .filter_map(|(cell, (_, state))| (!matches!(state, State::Done)).then_some(cell))
        .collect();
    if unfinished.is_empty() {
        return print::result("Nothing is left to simulate.");
    }
    let (simulations, seconds) = estimate(&unfinished)?;
    let threads = args.jobs.threads();
    print::result(format_args!(
        "At most {simulations:.0} simulations are left: up to about {} on {}.",
        print::duration(seconds / threads as f64),
        count(threads, "thread")
    ))
}

fn listing(cells: &[(&Keys, State)]) -> String {
    let header = [
        "cell",
        "network",
        "demand",
        "model",
        "algorithm",
        "seed",
        "state",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    rows.extend(cells.iter().map(|(keys, state)| {
        let state = match state {
            State::Done => "done",
            State::Failed(_) => "failed",
            State::Missing => "missing",
        };
        let labels = [
            &keys.cell_id,
            &keys.network,
            &keys.demand,
            &keys.model,
            &keys.algorithm,
        ];
        let rest = [keys.seed.to_string(), state.to_owned()];
        labels.into_iter().cloned().chain(rest).collect()
    }));
    print::aligned(&rows)
}

/// Simulations, and their processor seconds, if no algorithm ever repeats a layout.
fn estimate(cells: &[&Cell]) -> Result<(f64, f64)> {
    let mut timed = HashMap::new();
    let (mut simulations, mut seconds) = (0.0, 0.0);
    for group in cells.chunk_by(|a, b| a.scenario.id == b.scenario.id) {
        let scenario = &group[0].scenario;
        let most = most_simulations(group);
        // The demand has little effect on the time.
        let alike = (&scenario.network.id, &scenario.model_label);
        let each = timed
            .get(&alike)
            .copied()
            .map_or_else(|| time_one(scenario), Ok)?;
        timed.insert(alike, each);
        simulations += most;
        seconds += most * each;
    }
    Ok((simulations, seconds))
}

/// Of cells that share a scenario: the searches, each lane's worth, baselines and fresh draws.
fn most_simulations(cells: &[&Cell]) -> f64 {
    let scenario = &cells[0].scenario;
    let lanes = scenario.network.space.bits() as f64;
    let layouts: f64 = cells
        .iter()
        .map(|cell| cell.most_layouts() as f64 + lanes)
        .sum();
    let layouts = (layouts + 2.0).min(cells[0].all_layouts().map_or(f64::MAX, |all| all as f64));
    let fresh = scenario.robust.map_or(0, |robust| robust.fresh_draws.0) * (cells.len() + 2);
    layouts * scenario.draws().len() as f64 + fresh as f64
}

/// A first simulation also sets up its buffers, so a quick one is timed again.
fn time_one(scenario: &Scenario) -> Result<f64> {
    let model = scenario.model(scenario.draws()[0])?;
    let layout = Layout(
        (0..scenario.network.space.bits())
            .map(|bit| bit % 2 == 0)
            .collect(),
    );
    let time = || {
        let start = ThreadTime::now();
        std::hint::black_box(model.evaluate(&layout.0));
        start.elapsed().as_secs_f64()
    };
    Ok(Some(time())
        .filter(|&seconds| seconds > 0.1)
        .unwrap_or_else(time))
}
