//! Results go to standard output, all else to standard error. A closed pipe is no fault.

use std::fmt::Display;
use std::io::{self, Write};
use std::path::Path;

use crate::error::{Error, Result};
pub(crate) use crate::text::count;

/// Prints a line of results.
pub(crate) fn result(text: impl Display) -> Result<()> {
    answer(text).map(drop)
}

/// Prints a line of results at once, and tells whether anyone is still reading.
pub(crate) fn answer(text: impl Display) -> Result<bool> {
    let mut out = io::stdout().lock();
    match writeln!(out, "{text}").and_then(|()| out.flush()) {
        Ok(()) => Ok(true),
        Err(why) if why.kind() == io::ErrorKind::BrokenPipe => Ok(false),
        Err(why) => Err(Error::unwritable(Path::new("standard output"), why)),
    }
}

/// Prints a line of progress.
pub(crate) fn note(text: impl Display) {
    // One write, so that processes sharing a log do not split each other's lines. There is
    // nowhere to report its failure.
    let _ = io::stderr().write_all(format!("{text}\n").as_bytes());
}

pub(crate) fn warning(text: impl Display) {
    note(format_args!("warning: {text}"));
}

/// Rows as lines of left-aligned columns.
pub(crate) fn aligned(rows: &[Vec<String>]) -> String {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for row in rows {
        for (width, text) in widths.iter_mut().zip(row) {
            *width = text.chars().count().max(*width);
        }
    }
    let line = |row: &Vec<String>| {
        let padded = row.iter().zip(&widths);
        let line: String = padded
            .map(|(text, width)| format!("{text:width$}  "))
            .collect();
        line.trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// In the one unit that suits it.
pub(crate) fn duration(seconds: f64) -> String {
    match seconds {
        ..10.0 => format!("{seconds:.1} s"),
        ..120.0 => format!("{seconds:.0} s"),
        ..7200.0 => format!("{:.0} min", seconds / 60.0),
        ..172_800.0 => format!("{:.1} h", seconds / 3600.0),
        _ => format!("{:.0} days", seconds / 86_400.0),
    }
}
