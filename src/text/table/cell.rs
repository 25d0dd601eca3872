//! The text of one cell, and how a header's cells match the names of columns.

use super::write::FORMULA_STARTS;

/// A column's proper name, then its other spellings.
pub(crate) type Names = &'static [&'static str];

/// A cell without padding, stray quotation marks, or the marks that keep it text in a spreadsheet.
pub(crate) fn clean(cell: &str) -> &str {
    let cell =
        cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}'));
    let quoted = cell
        .strip_prefix("=\"")
        .or_else(|| cell.strip_prefix('"'))
        .and_then(|rest| rest.strip_suffix('"'));
    let guarded = || {
        cell.strip_prefix('\'')
            .filter(|rest| rest.starts_with(FORMULA_STARTS))
    };
    quoted
        .filter(|inner| !inner.contains('"'))
        .or_else(guarded)
        .unwrap_or(cell)
}

pub(crate) fn shortened(text: &str) -> String {
    let shown: String = text
        .chars()
        .take(40)
        .map(|c| if c.is_control() { ' ' } else { c })
        .collect();
    if text.chars().nth(40).is_some() {
        shown + "…"
    } else {
        shown
    }
}

/// A name without its case, spaces and punctuation.
pub(crate) fn key(name: &str) -> String {
    name.chars()
        .filter(|c| c.is_alphanumeric())
        .flat_map(char::to_lowercase)
        .collect()
}

/// Shapefiles cut column names to ten characters, so those match too.
pub(crate) fn find(header: &[String], names: Names) -> Option<usize> {
    let whole = |name: &&str| header.iter().position(|cell| key(cell) == key(name));
    let cut = || {
        header
            .iter()
            .position(|cell| cell.len() == 10 && names[0].starts_with(&cell.to_lowercase()))
    };
    names.iter().find_map(whole).or_else(cut)
}
