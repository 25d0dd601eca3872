//! What a run has to tell while it goes.

use std::path::Path;

use crate::error::Error;

pub enum Event<'a> {
    /// Finished cells moved to or from `place` after a change to the manifest.
    Aligned {
        set_aside: usize,
        brought_back: usize,
        place: &'a Path,
    },
    /// The finished cells that are set aside came from this other manifest file.
    TakenOver(&'a Path),
    /// So many files of an earlier release have been given their hash.
    Hashed(usize),
    /// A file that will be made anew.
    Damaged(&'a Error),
    Started {
        to_do: usize,
        done_before: usize,
    },
    /// By this share of one cell.
    Advanced(f64),
    CellEnded,
    /// The best layout of a scenario is being explained and tested.
    Appraising(&'a dyn std::fmt::Display),
    Failed(&'a dyn std::fmt::Display, &'a Error),
    /// For the jobs that another process has.
    Waiting,
}
