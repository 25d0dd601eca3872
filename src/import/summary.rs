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

/// A part of the source that an import can lose through a fault, and not by the user's choice.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Loss {
    Links,
    Stops,
    Buses,
    Cars,
}

#[derive(Debug, Default)]
pub(crate) struct Summary {
    /// By part and step of the import: how many were lost, and how many came to that step.
    losses: BTreeMap<Loss, BTreeMap<&'static str, [f64; 2]>>,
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
        // A message shows only the first few.
        words.truncate(9);
        words.insert(format!("`{}`", shortened(word)));
    }

    /// A step has lost so many of `all` that came to it. Calls that name the same step add up.
    pub(crate) fn lose(&mut self, what: Loss, step: &'static str, lost: f64, all: f64) {
        let sums = self
            .losses
            .entry(what)
            .or_default()
            .entry(step)
            .or_default();
        *sums = [sums[0] + lost, sums[1] + all];
    }

    /// For a part that the user has replaced.
    pub(crate) fn excuse(&mut self, what: Loss) {
        self.losses.remove(&what);
    }

    /// Each with the share that all steps have lost.
    pub(crate) fn losses(&self) -> impl Iterator<Item = (Loss, f64)> {
        self.losses.iter().map(|(&what, steps)| {
            let steps = steps.values().filter(|[_, all]| *all > 0.0);
            (
                what,
                1.0 - steps.map(|[lost, all]| 1.0 - lost / all).product::<f64>(),
            )
        })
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
