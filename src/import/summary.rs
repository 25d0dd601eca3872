//! The account of all that an import assumed, defaulted or dropped.

use std::collections::BTreeMap;
use std::fmt;

use indexmap::{IndexMap, IndexSet};

use crate::text::some_of;
use crate::text::table::shortened;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Topic {
    Roads,
    Turns,
    Signals,
    Buses,
    Candidates,
    Demand,
    Observations,
    Study,
}

#[derive(Debug, Default)]
pub(crate) struct Summary {
    /// Each line, with its count if it has one.
    notes: BTreeMap<Topic, IndexMap<String, Option<usize>>>,
    /// What may well make the results wrong.
    warnings: IndexSet<String>,
    /// The words that were not understood, by what they are and what was done about them.
    unknown: IndexMap<String, IndexSet<String>>,
}

impl Summary {
    pub(crate) fn note(&mut self, topic: Topic, text: impl Into<String>) {
        self.notes
            .entry(topic)
            .or_default()
            .insert(text.into(), None);
    }

    /// Adds to the line `things: count`, which is left out while it is zero.
    pub(crate) fn count(&mut self, topic: Topic, things: &str, count: usize) {
        if count > 0 {
            let line = self
                .notes
                .entry(topic)
                .or_default()
                .entry(things.to_owned());
            *line.or_default().get_or_insert(0) += count;
        }
    }

    pub(crate) fn warn(&mut self, text: impl Into<String>) {
        self.warnings.insert(text.into());
    }

    /// Adds to the warning `things: word, word…`.
    pub(crate) fn unknown(&mut self, things: &str, word: &str) {
        let words = self.unknown.entry(things.to_owned()).or_default();
        words.insert(format!("`{}`", shortened(word)));
    }

    pub(crate) fn warnings(&self) -> impl Iterator<Item = String> {
        let unknown = self.unknown.iter();
        let unknown = unknown.map(|(things, words)| format!("{things}: {}", some_of(words.iter())));
        self.warnings.iter().cloned().chain(unknown)
    }

    pub(crate) fn warn_all(&mut self, texts: impl IntoIterator<Item = String>) {
        texts.into_iter().for_each(|text| self.warn(text));
    }
}

/// The notes, without the warnings.
impl fmt::Display for Summary {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (topic, lines) in &self.notes {
            writeln!(f, "{topic:?}")?;
            for (text, count) in lines {
                match count {
                    Some(count) => writeln!(f, "  {text}: {count}")?,
                    None => writeln!(f, "  {text}")?,
                }
            }
        }
        Ok(())
    }
}
