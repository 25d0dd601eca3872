//! What a run has to tell while it goes.

use std::path::Path;

use crate::error::Error;
use crate::text::count;

pub(crate) enum Event<'a> {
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

/// How far a run has come, by its events so far.
#[derive(Default)]
pub(crate) struct Tally {
    /// Those that the run set out to do.
    pub cells: usize,
    pub ended: usize,
    /// In cells, parts of cells included.
    advanced: f64,
}

impl Tally {
    /// Whether the event was one of progress.
    pub(crate) fn count(&mut self, event: &Event) -> bool {
        match *event {
            Event::Started { to_do, .. } => self.cells = to_do,
            Event::Advanced(share) => self.advanced += share,
            Event::CellEnded => self.ended += 1,
            _ => return false,
        }
        true
    }

    /// From 0 to 1.
    pub(crate) fn share(&self) -> f64 {
        match self.ended == self.cells {
            true => 1.0,
            false => (self.advanced / self.cells as f64).min(1.0),
        }
    }
}

/// An event in words.
pub(crate) enum Message {
    Note(String),
    /// The user may have to act.
    Warning(String),
    Failure(String),
}

impl Event<'_> {
    /// None for mere progress.
    pub(crate) fn messages(&self) -> Vec<Message> {
        let message = match *self {
            Self::Aligned {
                set_aside,
                brought_back,
                place,
            } => return moves(set_aside, brought_back, place),
            Self::TakenOver(other) => Message::Warning(format!(
                "the folder holds the results of another manifest, {}. They are set aside until \
                 that is run again; give each manifest its own `name`, or its own --out",
                other.display()
            )),
            Self::Hashed(files @ 1..) => Message::Note(format!(
                "added a hash to {} of an earlier release",
                count(files, "file")
            )),
            Self::Damaged(error) => {
                let place = error.place.as_deref().unwrap_or_default();
                Message::Warning(format!("{place}: {}; it will be made anew", error.cause))
            }
            Self::Failed(job, error) => Message::Failure(format!("{job}: {error}")),
            Self::Appraising(scenario) => {
                Message::Note(format!("appraising the best layout of {scenario}"))
            }
            Self::Waiting => {
                Message::Note("waiting for the cells that another run is working on".into())
            }
            Self::Hashed(0) | Self::Started { .. } | Self::Advanced(_) | Self::CellEnded => {
                return Vec::new();
            }
        };
        vec![message]
    }
}

fn moves(set_aside: usize, brought_back: usize, place: &Path) -> Vec<Message> {
    let place = place.display();
    let mut notes = Vec::new();
    if set_aside > 0 {
        let cells = count(set_aside, "superseded cell");
        notes.push(Message::Note(format!("moved {cells} to {place}")));
    }
    if brought_back > 0 {
        let cells = count(brought_back, "cell");
        notes.push(Message::Note(format!("brought {cells} back from {place}")));
    }
    notes
}
