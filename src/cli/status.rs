//! `buslane status`

use std::path::PathBuf;

use indexmap::IndexMap;

use super::print::{self, count};
use crate::error::{Error, Result};
use crate::experiment::{self, State};
use crate::store::{Folder, Keys};

#[derive(clap::Args)]
pub(crate) struct Args {
    /// The results folder
    #[arg(value_hint = clap::ValueHint::DirPath)]
    dir: PathBuf,
}

pub(crate) fn run(args: Args) -> Result<()> {
    show(&Folder::new(args.dir)).map(drop)
}

/// Prints how far the folder's study has come, and gives the number of missing cells.
pub(crate) fn show(folder: &Folder) -> Result<usize> {
    let plan = folder.plan()?;
    let cells = experiment::states(folder, plan.iter().map(|row| row.keys.as_ref()))?;
    print::result(by_algorithm(&cells))?;
    for (keys, state) in &cells {
        if let State::Failed(why) = state {
            print::result(format_args!("failed: {keys}: {why}"))?;
        }
    }
    print::result(totals(&cells))?;
    let unappraised = experiment::check_shared_tables(folder, &cells)?;
    if unappraised > 0 {
        print::result(format_args!(
            "The appraisal is missing for {}: it has no `noise` table. `buslane run` adds it.",
            count(unappraised, "scenario")
        ))?;
    }
    match tally(cells.iter().map(|(_, state)| state)) {
        [_, 0, missing] => Ok(missing),
        [_, failed, _] => Err(Error::failed(
            format!("{} failed", count(failed, "cell")),
            "mend the causes, then run or submit the manifest again",
        )),
    }
}

/// Done, failed and missing.
fn tally<'a>(states: impl Iterator<Item = &'a State>) -> [usize; 3] {
    let mut counts = [0; 3];
    for state in states {
        counts[match state {
            State::Done => 0,
            State::Failed(_) => 1,
            State::Missing => 2,
        }] += 1;
    }
    counts
}

pub(crate) fn totals(cells: &[(&Keys, State)]) -> String {
    let [done, failed, missing] = tally(cells.iter().map(|(_, state)| state));
    let name = cells.first().map_or("", |(keys, _)| &keys.experiment);
    let cells = count(cells.len(), "cell");
    format!("{name}: {cells}, {done} done, {failed} failed, {missing} missing")
}

fn by_algorithm(cells: &[(&Keys, State)]) -> String {
    let mut groups = IndexMap::<_, Vec<&State>>::new();
    for (keys, state) in cells {
        let labels = [&keys.network, &keys.demand, &keys.model, &keys.algorithm];
        groups.entry(labels).or_default().push(state);
    }
    let header = [
        "network",
        "demand",
        "model",
        "algorithm",
        "done",
        "failed",
        "missing",
    ];
    let mut rows = vec![header.map(String::from).to_vec()];
    for (labels, states) in groups {
        let counts = tally(states.into_iter()).map(|cells| cells.to_string());
        rows.push(labels.into_iter().cloned().chain(counts).collect());
    }
    print::aligned(&rows)
}
