//! Threads, progress and cancellation for work that takes long.

use std::sync::atomic::AtomicBool;

use crate::evaluation::all_cores;

/// How a study or a batch runs. By default it takes all cores, tells nothing and runs to its end.
///
/// ```
/// use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
/// use buslane::{Control, ErrorKind, Manifest, Study};
///
/// let study = Study::load(&Manifest::read("data/town/experiment.yaml")?)?;
/// let stop = AtomicBool::new(false);
/// let control = Control::new()
///     .threads(1)
///     .cancel_on(&stop)
///     .on_progress(|progress| stop.store(progress.share > 0.0, Relaxed));
/// # let folder = tempfile::tempdir().unwrap();
/// let error = study.run(&folder, &control).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Cancelled);
/// # Ok::<(), buslane::Error>(())
/// ```
pub struct Control<'a> {
    pub(super) threads: usize,
    pub(super) cancelled: &'a AtomicBool,
    pub(super) tell: Box<dyn Fn(Progress) + Sync + 'a>,
}

/// How far the work has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// Cells of a study, or layouts of a batch.
    pub done: usize,
    /// The cells that were not finished before, or all of the layouts.
    pub total: usize,
    /// From 0 to 1, with the cells under way counted in part.
    pub share: f64,
}

impl<'a> Control<'a> {
    /// The default.
    pub fn new() -> Self {
        static NEVER: AtomicBool = AtomicBool::new(false);
        Self {
            threads: all_cores(),
            cancelled: &NEVER,
            tell: Box::new(|_| ()),
        }
    }

    /// Works on so many threads, or on all cores for 0. Results do not depend on it.
    pub fn threads(mut self, threads: u16) -> Self {
        self.threads = match threads {
            0 => all_cores(),
            _ => threads.into(),
        };
        self
    }

    /// Once `flag` is true, the work ends after the simulations under way, with an error of
    /// [`ErrorKind::Cancelled`](crate::ErrorKind::Cancelled).
    pub fn cancel_on(mut self, flag: &'a AtomicBool) -> Self {
        self.cancelled = flag;
        self
    }

    /// Calls `tell` as the work advances: from any of its threads, but one call at a time.
    pub fn on_progress(mut self, tell: impl Fn(Progress) + Sync + 'a) -> Self {
        self.tell = Box::new(tell);
        self
    }
}

impl Default for Control<'_> {
    fn default() -> Self {
        Self::new()
    }
}
