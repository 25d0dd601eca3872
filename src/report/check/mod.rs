//! Compares results with published or pinned values, and with the record of known deviations.

mod claims;
mod findings;
mod item;
mod paper;
mod pins;
mod record;
mod reference;
mod rewrite;
mod score;
mod select;
mod summary;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use item::{Item, Verdict};
pub(crate) use pins::pin;
use record::Record;
use select::{refuse_unfinished, select};

use super::data::StudyResults;
use crate::error::{Error, Result};

/// What to compare with.
#[derive(Clone, Copy)]
pub(crate) struct Against<'a> {
    pub file: &'a Path,
    /// By default beside `file`.
    pub record: Option<&'a Path>,
    /// If any are given, only scenarios with such a name count.
    pub scenarios: &'a [String],
}

pub(crate) struct Comparison {
    /// The values in the file's order, then the claims.
    items: Vec<Item>,
    unfinished: Vec<String>,
    record_path: PathBuf,
}

impl Comparison {
    pub(crate) fn new(studies: &[StudyResults], against: Against) -> Result<Self> {
        let scenarios = select(studies, against.scenarios)?;
        let mut expected = reference::read(against.file)?;
        expected.extend(claims::expected(&expected));
        let mut findings = paper::findings(&scenarios, &expected)?;
        findings.extend(pins::findings(&scenarios));
        let record_path = against
            .record
            .map_or_else(|| against.file.with_extension("record.csv"), Path::to_owned);
        let mut record = Record::read(&record_path)?;
        let items = expected.into_iter().map(|expected| Item {
            found: findings.get(&expected.key).cloned(),
            recorded: record.take(&expected.key),
            expected,
        });
        let items = items.collect();
        record.refuse_leftovers()?;
        Ok(Self {
            items,
            unfinished: studies
                .iter()
                .filter_map(StudyResults::unfinished)
                .collect(),
            record_path,
        })
    }

    pub(crate) fn record_path(&self) -> &Path {
        &self.record_path
    }

    /// Writes today's values into the record, and keeps its labels and reasons.
    pub(crate) fn update_record(&mut self) -> Result<Option<String>> {
        refuse_unfinished(self.unfinished.first())?;
        for item in &mut self.items {
            // A user's own pin within its tolerance gets no row, which would tighten that
            // tolerance.
            let needs_row = item.expected.key.is_published()
                || item.recorded.is_some()
                || item.verdict() == Verdict::Deviates;
            if let Some(found) = item.found.as_ref().filter(|_| needs_row) {
                item.recorded.get_or_insert_default().pinned = found.value;
            }
        }
        item::write_record(&self.record_path, &self.items)
    }

    /// What the check ends with if it passes.
    pub(crate) fn meaning_of_a_pass(&self) -> String {
        let deviating = self
            .items
            .iter()
            .filter(|item| item.verdict() == Verdict::Deviates);
        let source = self.source();
        match deviating.count() {
            0 => "The check passes: no value has moved beyond its tolerance.".to_owned(),
            deviating => format!(
                "The check passes, because nothing has changed since our record was made. That \
                 does not mean that the results agree with the {source} ones: {deviating} of the \
                 {} comparisons differ.",
                self.items.len()
            ),
        }
    }

    /// The error that the check ends with, unless it passes.
    pub(crate) fn outcome(&self) -> Result<()> {
        let failures = self
            .items
            .iter()
            .filter(|item| item.failure().is_some())
            .count();
        let missing = self.items.iter().any(|item| item.found.is_none());
        let (cause, remedy) = if let Some(sentence) = self.unfinished.first() {
            (
                sentence.clone(),
                "`buslane run` with the same manifest runs the missing cells".to_owned(),
            )
        } else if failures == 0 {
            return Ok(());
        } else if missing {
            let remedy = "name every results folder that the file's values come from. The \
                paper's need an enumeration of 16 candidates, and ga1, ga2, boa and pbil on 48";
            (
                format!("{failures} of the comparisons failed, and some values are missing"),
                remedy.to_owned(),
            )
        } else {
            let remedy = format!(
                "if the change is intended, pin again with --pin, or run with --update-record \
                 and give each deviation its reason in {}",
                self.record_path.display()
            );
            (format!("{failures} of the comparisons failed"), remedy)
        };
        Err(Error::failed(cause, remedy))
    }
}
