//! `buslane run`

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Instant;

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::flag;

use super::arguments::{JobsArgs, StudyArgs};
use super::print::{self, count};
use super::progress::Meter;
use crate::error::{Error, Result};
use crate::experiment::{self, Event, Options, Shard, Summary};
use crate::sim;

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    study: StudyArgs,
    #[command(flatten)]
    jobs: JobsArgs,
    /// Run only part I of N, counting from 0. Shards can share a folder
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Refuse to run unless the plan has this id; `submit` passes it to its tasks
    #[arg(long, value_name = "ID", hide = true)]
    expect_plan: Option<String>,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let (study, folder) = args.study.load()?;
    if args.expect_plan.is_some_and(|id| id != study.id) {
        return Err(Error::input(
            "the manifest, its input files or buslane changed after this job was submitted",
            "submit it again: cells that the change does not affect are kept",
        )
        .at(args.study.source.manifest.display()));
    }
    let signals = Signals::catch()
        .map_err(|why| Error::failed(format!("cannot catch signals: {why}"), "try again"))?;
    let options = Options {
        threads: args.jobs.threads(),
        shard: args.shard.unwrap_or(Shard::WHOLE),
        interrupted: &signals.interrupted,
    };
    let threads = count(options.threads, "thread");
    let progress = Mutex::new(Meter::new(format!("{threads}, {}", sim::instruction_set())));
    let tell = |event: Event| {
        if let Ok(mut progress) = progress.lock() {
            progress.hear(event);
        }
    };
    let started = Instant::now();
    let summary = experiment::run(&study, folder.clone(), &options, &tell)?;
    drop(progress);
    let account = account(&summary, started);
    let place = folder.root().display();
    print::result(format_args!(
        "{}: {account}. Results are in {place}",
        study.name
    ))?;
    if summary.interrupted {
        print::note("stopped; the same command goes on from here");
        std::process::exit(128 + signals.last.load(Relaxed) as i32);
    }
    if summary.failed > 0 {
        let remedy = "mend the causes above, then run the same command again; it redoes only those";
        return Err(Error::failed(
            format!("{} failed", count(summary.failed, "cell")),
            remedy,
        ));
    }
    Ok(())
}

fn account(summary: &Summary, started: Instant) -> String {
    let mut parts = vec![format!("{} run", count(summary.finished, "cell"))];
    for (cells, state) in [
        (summary.done_before, "already done"),
        (summary.left_to_others, "waiting for other shards"),
        (summary.failed, "failed"),
    ] {
        if cells > 0 {
            parts.push(format!("{cells} {state}"));
        }
    }
    parts.push(match summary.simulations {
        0 => "nothing simulated".to_owned(),
        simulations => {
            let time = print::duration(started.elapsed().as_secs_f64());
            format!("{} in {time}", count(simulations as usize, "simulation"))
        }
    });
    parts.join(", ")
}

#[derive(Default)]
struct Signals {
    interrupted: Arc<AtomicBool>,
    last: Arc<AtomicUsize>,
}

impl Signals {
    /// A second Ctrl-C ends the process at once, which loses only the simulations under way.
    fn catch() -> std::io::Result<Self> {
        let signals = Self::default();
        flag::register_conditional_shutdown(SIGINT, 128 + SIGINT, signals.interrupted.clone())?;
        for signal in [SIGINT, SIGTERM] {
            flag::register_usize(signal, signals.last.clone(), signal as usize)?;
            flag::register(signal, signals.interrupted.clone())?;
        }
        Ok(signals)
    }
}
