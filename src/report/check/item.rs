//! One comparison: what was expected, found and recorded, and the verdict on it.

use std::path::Path;

use super::findings::Found;
use super::record::{self, Entry};
use super::reference::Expected;
use super::rewrite::rewrite;
use crate::error::Result;
use crate::report::document::csv_text;
use crate::report::text;

/// Results are the same to the bit everywhere, so this only allows for the record's ten digits.
const DRIFT: f64 = 1e-6;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Within,
    Fitted,
    Deviates,
    Missing,
}

/// How much an agreement would show.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Standing {
    Test,
    /// It was used to fit a constant or to choose a reading.
    Used,
    /// Its tolerance takes in zero, so a model in which lanes did nothing would match it.
    ZeroMatches,
}

pub(crate) struct Item {
    pub expected: Expected,
    pub found: Option<Found>,
    pub recorded: Option<Entry>,
}

impl Item {
    pub(crate) fn verdict(&self) -> Verdict {
        let labelled = self.recorded.as_ref().is_some_and(|entry| entry.fitted);
        match &self.found {
            None => Verdict::Missing,
            Some(found) if !self.expected.admits(found.value) => Verdict::Deviates,
            Some(found) if labelled && found.fitted_to.is_some() => Verdict::Fitted,
            Some(_) => Verdict::Within,
        }
    }

    pub(crate) fn standing(&self) -> Standing {
        let is_used = |entry: &Entry| entry.fitted || entry.chosen_on;
        if self.expected.admits(0.0) {
            Standing::ZeroMatches
        } else if self.recorded.as_ref().is_some_and(is_used) {
            Standing::Used
        } else {
            Standing::Test
        }
    }

    /// Why this item fails the check, if it does.
    pub(crate) fn failure(&self) -> Option<String> {
        let Some(found) = &self.found else {
            return Some("missing: the results do not hold it".to_owned());
        };
        let deviates = self.verdict() == Verdict::Deviates;
        let Some(entry) = &self.recorded else {
            return deviates.then(|| "a new deviation".to_owned());
        };
        if (found.value - entry.pinned).abs() > DRIFT * entry.pinned.abs().max(1e-3) {
            let [from, to] =
                [entry.pinned, found.value].map(|value| record::written(&self.expected.key, value));
            Some(format!("drifted from the recorded {from} to {to}"))
        } else if entry.fitted && found.fitted_to.is_none() {
            Some("recorded as fitted, but the model has no `fitted_to`".to_owned())
        } else {
            (deviates && entry.reason.is_empty()).then(|| "a deviation with no reason".to_owned())
        }
    }
}

pub(crate) fn write_record(path: &Path, items: &[Item]) -> Result<Option<String>> {
    let rows = items.iter().filter_map(|item| {
        let entry = item.recorded.as_ref()?;
        let key = &item.expected.key;
        let mut row = key.fields();
        row.extend([
            record::written(key, item.expected.value),
            record::written(key, entry.pinned),
            item.verdict_words().to_owned(),
            if entry.fitted { "yes" } else { "" }.to_owned(),
            text::spreadsheet(&entry.reason),
            if entry.chosen_on { "yes" } else { "" }.to_owned(),
        ]);
        Some(row)
    });
    rewrite(
        path,
        &csv_text(
            [record::HEADER.map(String::from).to_vec()]
                .into_iter()
                .chain(rows),
        ),
    )
}
