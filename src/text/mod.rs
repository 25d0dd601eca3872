//! Users' text files: decoding them, and reading and writing the tables in them.

mod decode;
mod format;
pub(crate) mod table;

pub(crate) use decode::{MAX_BYTES, bytes_from, decode, read, read_decoded, read_from, size_of};
pub(crate) use format::Format;

/// `1 cell`, `2 cells`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// The first few of a list of ids, for a message.
pub(crate) fn some_of<'a>(ids: impl Iterator<Item = &'a String>) -> String {
    let mut shown: Vec<&str> = ids.take(6).map(String::as_str).collect();
    if let Some(sixth) = shown.get_mut(5) {
        *sixth = "…";
    }
    shown.join(", ")
}

/// Rounded to so many significant digits, so that it is short in print.
pub(crate) fn significant(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits - 1).parse().unwrap_or(value)
}
