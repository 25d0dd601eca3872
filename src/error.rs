//! The one error type: where, why, and what to do about it.

use std::cell::Cell;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::sync::Once;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Decides the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Good input, but the work could not be done: status 1.
    Failed,
    /// Bad input: status 2.
    BadInput,
}

#[derive(Clone, Debug)]
pub struct Error {
    pub fault: Fault,
    /// File and position, such as `study.yaml:4:7` or `link.csv:12, column lanes`.
    pub place: Option<String>,
    pub cause: String,
    pub remedy: String,
}

impl Error {
    pub fn input(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            fault: Fault::BadInput,
            place: None,
            cause: cause.into(),
            remedy: remedy.into(),
        }
    }

    pub fn failed(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            fault: Fault::Failed,
            ..Self::input(cause, remedy)
        }
    }

    pub fn bug(cause: impl Into<String>) -> Self {
        Self::failed(
            cause,
            "this is a bug in buslane: please report it with the manifest",
        )
    }

    /// A file the user named cannot be read.
    pub fn unreadable(path: &Path, why: impl fmt::Display) -> Self {
        Self::input(
            format!("cannot read it: {why}"),
            "check the path and its permissions",
        )
        .at(path.display())
    }

    /// A file of ours cannot be written.
    pub fn unwritable(path: &Path, why: impl fmt::Display) -> Self {
        Self::failed(
            format!("cannot write it: {why}"),
            "check the free disk space and the folder's permissions, then run the command again",
        )
        .at(path.display())
    }

    /// Names the place, unless a caller nearer to the fault already has.
    pub fn at(mut self, place: impl fmt::Display) -> Self {
        self.place.get_or_insert_with(|| place.to_string());
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        write!(f, "{}\n  help: {}", self.cause, self.remedy)
    }
}

impl std::error::Error for Error {}

/// Calls another crate's decoder that may panic at a damaged file. A panic gives `None`, and prints
/// nothing.
pub fn without_panic<T>(decode: impl FnOnce() -> T) -> Option<T> {
    thread_local!(static EXPECTED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !EXPECTED.get() {
                report(panic);
            }
        }));
    });
    let before = EXPECTED.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    EXPECTED.set(before);
    outcome.ok()
}
