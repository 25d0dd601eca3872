//! The one error type: where, why, and what to do about it.

use std::cell::Cell;
use std::fmt;
use std::panic::{self, AssertUnwindSafe};
use std::path::Path;

/// What every function that can fail returns.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why the work ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input was good, but the work could not be done. The command exits with 1.
    Failed,
    /// The input was bad. The command exits with 2.
    BadInput,
    /// The caller asked for it to stop.
    Cancelled,
}

/// What went wrong, where, and what to do about it. It prints as the command's message.
///
/// ```
/// use buslane::{ErrorKind, Manifest};
///
/// let error = Manifest::read_with("data/town/experiment.yaml", ["budget.lane_km=-1"]).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::BadInput);
/// assert!(error.to_string().contains("-1 is out of range"));
/// ```
#[derive(Clone, Debug)]
pub struct Error {
    pub(crate) kind: ErrorKind,
    /// File and position, such as `study.yaml:4:7` or `link.csv:12, column lanes`.
    pub(crate) place: Option<String>,
    pub(crate) cause: String,
    pub(crate) remedy: String,
}

impl Error {
    /// Whether the input was bad, the work failed, or it was cancelled.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn input(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::BadInput,
            place: None,
            cause: cause.into(),
            remedy: remedy.into(),
        }
    }

    pub(crate) fn failed(cause: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            kind: ErrorKind::Failed,
            ..Self::input(cause, remedy)
        }
    }

    pub(crate) fn bug(cause: impl Into<String>) -> Self {
        Self::failed(
            cause,
            "this is a bug in buslane: please report it with the manifest",
        )
    }

    pub(crate) fn cancelled(remedy: &str) -> Self {
        Self {
            kind: ErrorKind::Cancelled,
            ..Self::input("the work was cancelled", remedy)
        }
    }

    /// A file the user named cannot be read.
    pub(crate) fn unreadable(path: &Path, why: impl fmt::Display) -> Self {
        Self::input(
            format!("cannot read it: {why}"),
            "check the path and its permissions",
        )
        .at(path.display())
    }

    /// A file of ours cannot be written.
    pub(crate) fn unwritable(path: &Path, why: impl fmt::Display) -> Self {
        Self::failed(
            format!("cannot write it: {why}"),
            "check the free disk space and the folder's permissions, then run the command again",
        )
        .at(path.display())
    }

    /// Names the place, unless a caller nearer to the fault already has.
    pub(crate) fn at(mut self, place: impl fmt::Display) -> Self {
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

/// Turns a panic in `work` into the error that `blame` makes of its message.
pub(crate) fn without_crashing<T, E: From<Error>>(
    blame: impl FnOnce(String) -> Error,
    work: impl FnOnce() -> Result<T, E>,
) -> Result<T, E> {
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|panic| {
        let text = panic.downcast_ref::<String>().map(String::as_str);
        let text = text.or(panic.downcast_ref::<&str>().copied());
        Err(blame(format!("it crashed: {}", text.unwrap_or("no message"))).into())
    })
}

thread_local!(static DECODING: Cell<bool> = const { Cell::new(false) });

/// Calls another crate's decoder that may panic at a damaged file. A panic gives `None`.
pub(crate) fn without_panic<T>(decode: impl FnOnce() -> T) -> Option<T> {
    let before = DECODING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(decode));
    DECODING.set(before);
    outcome.ok()
}

/// Whether this thread is inside [`without_panic`]. The library leaves the panic hook to the program,
/// and the command's hook asks this.
pub(crate) fn panic_is_handled() -> bool {
    DECODING.get()
}
