//! The record: our own pinned value for each comparison, its labels and a deviation's reason.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use super::reference::ValueName;
use crate::error::{Error, Result};
use crate::report::text;
use crate::text::table::{CsvTable, Names};

const REQUIRED: [Names; 6] = [
    &["table"],
    &["row"],
    &["column"],
    &["pinned"],
    &["fitted"],
    &["reason"],
];
/// `expected` and `verdict` are for whoever writes the reasons, and are never read back.
pub(crate) const HEADER: [&str; 9] = [
    "table",
    "row",
    "column",
    "expected",
    "pinned",
    "verdict",
    "fitted",
    "reason",
    "chosen_on",
];
pub(crate) const HOLDS: &str = "holds";
pub(crate) const FAILS: &str = "does not hold";

#[derive(Clone, Debug, Default)]
pub(crate) struct Entry {
    pub pinned: f64,
    /// The bus constant was fitted to this very value.
    pub fitted: bool,
    pub reason: String,
    /// A reading of the paper was chosen with this value in view.
    pub chosen_on: bool,
}

/// Each entry with its place in the file.
#[derive(Default)]
pub(crate) struct Record(BTreeMap<ValueName, (Entry, String)>);

impl Record {
    /// A file that is not there is an empty record.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let mut record = Self::default();
        let Some(table) = CsvTable::open_optional(path, &REQUIRED)? else {
            return Ok(record);
        };
        let [.., pinned, fitted, reason] = REQUIRED.map(|names| table.column(names));
        let chosen_on = table.column(&["chosen_on"]);
        let mut seen = HashSet::new();
        table.each(|row| {
            let key = ValueName::read(&table, row, &mut seen)?;
            let entry = Entry {
                pinned: match row.text(pinned) {
                    _ if !key.is_claim() => row.number(pinned)?,
                    HOLDS => 1.0,
                    FAILS => 0.0,
                    _ => {
                        return Err(row.not(
                            pinned,
                            "a claim's verdict",
                            format!("write `{HOLDS}` or `{FAILS}`"),
                        ));
                    }
                },
                fitted: row.flag(fitted)?.unwrap_or(false),
                reason: row.text(reason).to_owned(),
                chosen_on: row.flag(chosen_on)?.unwrap_or(false),
            };
            record.0.insert(key, (entry, row.place()));
            Ok(())
        })?;
        Ok(record)
    }

    pub(crate) fn take(&mut self, key: &ValueName) -> Option<Entry> {
        self.0.remove(key).map(|(entry, _)| entry)
    }

    /// A row that nothing took is a slip, or stands for a value that has dropped out of the check.
    pub(crate) fn refuse_leftovers(&self) -> Result<()> {
        self.0.iter().next().map_or(Ok(()), |(key, (_, place))| {
            let cause = format!("`{key}` is recorded, but is not among the values to check");
            Err(Error::input(cause, "correct the row or remove it").at(place))
        })
    }
}

/// A value as the record holds it.
pub(crate) fn written(key: &ValueName, value: f64) -> String {
    match key.is_claim() {
        true if value == 1.0 => HOLDS.to_owned(),
        true => FAILS.to_owned(),
        false => text::precise(value),
    }
}
