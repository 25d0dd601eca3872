//! The file of expected values: the paper's, or a user's own pins.

use std::collections::HashSet;
use std::fmt;
use std::path::Path;

use crate::error::{Error, Result};
use crate::report::text;
use crate::text::table::{CsvTable, Names, Row};

pub(crate) const HEADER: [Names; 7] = [
    &["table"],
    &["row"],
    &["column"],
    &["value"],
    &["unit"],
    &["tolerance"],
    &["tolerance_kind"],
];
const CLAIM: &str = "claim";

/// Names a value. `table` is one of the paper's, by number, or a scenario.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct ValueName {
    pub table: String,
    pub row: String,
    pub column: String,
}

impl ValueName {
    /// Holds each part as a CSV file does, so that a key read back equals the one written.
    pub(crate) fn new(table: &str, row: &str, column: &str) -> Self {
        let [table, row, column] = [table, row, column].map(|part| {
            // The reader drops padding and outer quotation marks, and takes `#` for a comment.
            let part =
                text::spreadsheet(part.trim_matches(|c: char| c.is_whitespace() || c == '"'));
            if part.starts_with('#') {
                format!("'{part}")
            } else {
                part
            }
        });
        Self { table, row, column }
    }

    pub(crate) fn claim(number: usize) -> Self {
        Self::new(CLAIM, &number.to_string(), "")
    }

    /// Reads a row's key, which no row before it may have had.
    pub(crate) fn read(table: &CsvTable, row: &Row, seen: &mut HashSet<ValueName>) -> Result<Self> {
        let part = |at: usize| row.text(table.column(HEADER[at]));
        let key = Self::new(part(0), part(1), part(2));
        if seen.insert(key.clone()) {
            return Ok(key);
        }
        Err(Error::input(format!("`{key}` comes twice"), "keep one of its rows").at(row.place()))
    }

    pub(crate) fn is_claim(&self) -> bool {
        self.table == CLAIM
    }

    pub(crate) fn is_published(&self) -> bool {
        self.is_claim() || self.table.parse::<u8>().is_ok()
    }

    pub(crate) fn fields(&self) -> Vec<String> {
        vec![self.table.clone(), self.row.clone(), self.column.clone()]
    }
}

impl fmt::Display for ValueName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { table, row, column } = self;
        match (self.is_claim(), self.is_published()) {
            (true, _) => write!(f, "claim {row}"),
            (false, true) => write!(f, "table {table}, {row}, {column}"),
            (false, false) => write!(f, "{table}, {row}, {column}"),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tolerance {
    Absolute(f64),
    Relative(f64),
}

#[derive(Clone, Debug)]
pub(crate) struct Expected {
    pub key: ValueName,
    pub value: f64,
    pub unit: String,
    pub tolerance: Tolerance,
}

impl Expected {
    /// How far a value may lie from this one, in its unit.
    pub(crate) fn margin(&self) -> f64 {
        match self.tolerance {
            Tolerance::Absolute(margin) => margin,
            Tolerance::Relative(share) => share * self.value.abs(),
        }
    }

    /// Allows for the ten digits that files keep, so that a tolerance of 0 can be met.
    pub(crate) fn admits(&self, ours: f64) -> bool {
        (ours - self.value).abs() <= self.margin() + 1e-9 * self.value.abs()
    }
}

pub(crate) fn read(path: &Path) -> Result<Vec<Expected>> {
    let table = CsvTable::open(path, &HEADER)?;
    let [.., value, unit, tolerance, kind] = HEADER.map(|names| table.column(names));
    let mut expected = Vec::new();
    let mut seen = HashSet::new();
    table.each(|row| {
        let amount = row.within(tolerance, 0.0..=1e12)?;
        expected.push(Expected {
            key: ValueName::read(&table, row, &mut seen)?,
            value: row.number(value)?,
            unit: row.text(unit).to_owned(),
            tolerance: match row.text(kind).to_lowercase().as_str() {
                "absolute" => Tolerance::Absolute(amount),
                "relative" => Tolerance::Relative(amount),
                _ => {
                    return Err(row.not(
                        kind,
                        "a kind of tolerance",
                        "write `absolute` or `relative`",
                    ));
                }
            },
        });
        Ok(())
    })?;
    if expected.is_empty() {
        let remedy = "write one with `buslane check DIR --pin FILE`";
        return Err(Error::input("the file holds no values to check", remedy).at(path.display()));
    }
    Ok(expected)
}
