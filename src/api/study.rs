//! Loading a study, and running it.

use std::path::Path;
use std::sync::Mutex;

use super::{Control, Manifest, Progress};
use crate::error::{Error, Result, without_crashing};
use crate::evaluation::lock;
use crate::experiment::{self, Event, Message, Options, Shard, Tally};
use crate::store::Folder;
use crate::study::Study;
use crate::text::count;

/// So many failures are spelt out in an error.
const FAILURES_SHOWN: usize = 5;

/// What a run did.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The cells that this run finished.
    pub cells_run: usize,
    /// Those that it found finished.
    pub cells_done_before: usize,
    /// Those that the folder did not hold already.
    pub simulations: u64,
    /// On the folder, such as a damaged file that was made anew.
    pub warnings: Vec<String>,
}

impl Study {
    /// Reads and checks every input, and writes nothing.
    ///
    /// ```
    /// use buslane::{Manifest, Study};
    ///
    /// let study = Study::load(&Manifest::read("data/town/experiment.yaml")?)?;
    /// assert_eq!((study.name(), study.cells()), ("town", 10));
    /// assert!(study.default_folder()?.ends_with("results/town"));
    /// assert!(study.warnings().is_empty());
    /// # Ok::<(), buslane::Error>(())
    /// ```
    pub fn load(manifest: &Manifest) -> Result<Self> {
        without_crashing(Error::bug, || Self::new(&manifest.0))
    }

    /// The manifest's `name`, or else its file's.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// How many searches it has: one for each algorithm, seed, network, demand and model.
    pub fn cells(&self) -> usize {
        self.cells.len()
    }

    /// What is doubtful about its inputs.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.iter().cloned().collect()
    }

    /// Runs the cells that `folder` lacks, as `buslane run` does. After a cancellation or a failure,
    /// the same call goes on from there. A cell that fails does not stop the others.
    ///
    /// ```
    /// use buslane::{Control, Manifest, Study};
    ///
    /// let short = ["seeds=[1]", "stop.simulations=20", "sensitivity=null"];
    /// let study = Study::load(&Manifest::read_with("data/town/experiment.yaml", short)?)?;
    /// let control = Control::new().on_progress(|now| println!("{}/{}", now.done, now.total));
    /// # let folder = tempfile::tempdir().unwrap();
    /// assert_eq!(study.run(&folder, &control)?.cells_run, 2);
    /// assert_eq!(study.run(&folder, &control)?.simulations, 0);
    /// # Ok::<(), buslane::Error>(())
    /// ```
    pub fn run(&self, folder: impl AsRef<Path>, control: &Control) -> Result<Summary> {
        let folder = folder.as_ref();
        let options = Options {
            threads: control.threads,
            shard: Shard::WHOLE,
            interrupted: control.cancelled,
        };
        let log = Mutex::new(RunLog::default());
        let tell = |event: Event| {
            let mut log = lock(&log);
            if let Some(progress) = log.record(&event) {
                (control.tell)(progress);
            }
        };
        let run = || experiment::run(self, Folder::new(folder), &options, &tell);
        let summary = without_crashing(Error::bug, run)?;
        let log = lock(&log);
        if summary.interrupted {
            let remedy = "run the study again; it goes on from here";
            return Err(Error::cancelled(remedy).at(folder.display()));
        }
        if !log.failures.is_empty() {
            return Err(failed(&log.failures).at(folder.display()));
        }
        Ok(Summary {
            cells_run: summary.finished,
            cells_done_before: summary.done_before,
            simulations: summary.simulations,
            warnings: log.warnings.clone(),
        })
    }
}

fn failed(failures: &[String]) -> Error {
    let shown = &failures[..failures.len().min(FAILURES_SHOWN)];
    let cells = count(failures.len(), "cell");
    Error::failed(
        format!("{cells} failed\n{}", shown.join("\n")),
        "mend the causes, then run the study again; it redoes only those",
    )
}

/// A run's events so far.
#[derive(Default)]
struct RunLog {
    tally: Tally,
    warnings: Vec<String>,
    failures: Vec<String>,
}

impl RunLog {
    /// Gives the progress, if the event changed it.
    fn record(&mut self, event: &Event) -> Option<Progress> {
        for message in event.messages() {
            match message {
                Message::Note(_) => {}
                Message::Warning(text) => self.warnings.push(text),
                Message::Failure(text) => self.failures.push(text),
            }
        }
        self.tally.count(event).then(|| Progress {
            done: self.tally.ended,
            total: self.tally.cells,
            share: self.tally.share(),
        })
    }
}
