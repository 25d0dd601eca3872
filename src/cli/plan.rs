//! `buslane plan`

use super::arguments::{JobsArgs, StudyArgs};
use super::print::{self, count};
use super::status;
use crate::appraisal;
use crate::error::Result;
use crate::experiment::{self, Estimate, State, Takeover};
use crate::store::Keys;
use crate::study::Cell;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    study: StudyArgs,
    #[command(flatten)]
    jobs: JobsArgs,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (study, folder) = args.study.load()?;
    let cells = experiment::states(&folder, study.cells.iter().map(|cell| cell.keys.as_ref()))?;
    print::result(listing(&cells))?;
    print::result(format_args!(
        "{} in {}",
        status::totals(&cells),
        folder.root().display()
    ))?;
    let Takeover {
        cells: displaced,
        other_manifest,
    } = Takeover::of(&folder, &study)?;
    if displaced > 0 {
        let source = other_manifest.map_or(String::new(), |path| {
            format!(" of another manifest, {},", path.display())
        });
        print::result(format_args!(
            "`run` would set aside {}{source} that this one does not ask for.",
            count(displaced, "finished cell")
        ))?;
    }
    let unfinished = study.cells.iter().zip(&cells);
    let unfinished: Vec<&Cell> = unfinished
        .filter_map(|(cell, (_, state))| (!matches!(state, State::Done)).then_some(cell))
        .collect();
    if unfinished.is_empty() {
        return print::result(match appraisal::any_is_due(&study, &folder)? {
            true => "Only the appraisal of the best layout is left.",
            false => "Nothing is left to simulate.",
        });
    }
    let Estimate {
        simulations,
        processor_seconds,
    } = experiment::estimate(&unfinished)?;
    let threads = args.jobs.threads();
    print::result(format_args!(
        "At most {simulations:.0} simulations are left: up to about {} on {}.",
        print::duration(processor_seconds / threads as f64),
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
