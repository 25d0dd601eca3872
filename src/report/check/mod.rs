//! Compares results with published or pinned values, and with the record of known deviations.

mod claims;
mod paper;
mod pins;
mod record;
mod reference;
mod summary;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

pub use pins::pin;
use record::{Entry, Record};
use reference::{Expected, Key};

use super::data::{Scenario, Study};
use super::text;
use crate::error::{Error, Result};

/// Results are the same to the bit everywhere, so this only allows for the record's ten digits.
const DRIFT: f64 = 1e-6;

/// What to compare with.
#[derive(Clone, Copy)]
pub struct Against<'a> {
    pub file: &'a Path,
    /// By default beside `file`.
    pub record: Option<&'a Path>,
    /// If any are given, only scenarios with such a name count.
    pub scenarios: &'a [String],
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Within,
    Fitted,
    Deviates,
    Missing,
}

/// What the results give for a value, or for a claim: 1 if it holds and 0 if not.
#[derive(Clone, Default)]
struct Found {
    value: f64,
    /// What the scenario's bus constant was fitted to.
    fitted_to: Option<String>,
    evidence: String,
}

impl Found {
    fn new(scenario: &Scenario, value: f64) -> Self {
        Self {
            value,
            fitted_to: scenario.setup.fitted_to.clone(),
            evidence: String::new(),
        }
    }
}

type Findings = BTreeMap<Key, Found>;

struct Item {
    expected: Expected,
    found: Option<Found>,
    recorded: Option<Entry>,
}

impl Item {
    fn verdict(&self) -> Verdict {
        let labelled = self.recorded.as_ref().is_some_and(|entry| entry.fitted);
        match &self.found {
            None => Verdict::Missing,
            Some(found) if !self.expected.admits(found.value) => Verdict::Deviates,
            Some(found) if labelled && found.fitted_to.is_some() => Verdict::Fitted,
            Some(_) => Verdict::Within,
        }
    }

    /// Why this item fails the check, if it does.
    fn failure(&self) -> Option<String> {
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

pub struct Comparison {
    /// The values in the file's order, then the claims.
    items: Vec<Item>,
    unfinished: Vec<String>,
    record_path: PathBuf,
}

/// The scenarios that have one of `names` as their study's, network's, demand's or model's name.
fn select<'a>(studies: &'a [Study], names: &[String]) -> Result<Vec<&'a Scenario>> {
    let all = || studies.iter().flat_map(|study| &study.scenarios);
    let is_named = |scenario: &Scenario, name: &String| {
        scenario.name.parts().contains(&name.as_str()) || scenario.name.to_string() == *name
    };
    let finished = studies.iter().all(|study| study.missing.is_empty());
    if let Some(name) = names
        .iter()
        .find(|name| finished && !all().any(|scenario| is_named(scenario, name)))
    {
        return Err(Error::input(
            format!("no scenario has the name `{}`", text::plain(name)),
            format!(
                "give --scenario one of these, or a part of one: {}",
                text::listed(all().map(|s| &s.name))
            ),
        ));
    }
    Ok(all()
        .filter(|scenario| names.is_empty() || names.iter().any(|name| is_named(scenario, name)))
        .collect())
}

fn refuse_unfinished(unfinished: Option<&String>) -> Result<()> {
    let remedy = "finish it with `buslane run`, since only a whole study can be pinned";
    unfinished.map_or(Ok(()), |sentence| Err(Error::failed(sentence, remedy)))
}

impl Comparison {
    pub fn new(studies: &[Study], against: Against) -> Result<Self> {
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
            unfinished: studies.iter().filter_map(Study::unfinished).collect(),
            record_path,
        })
    }

    pub fn record_path(&self) -> &Path {
        &self.record_path
    }

    /// Writes today's values into the record, and keeps its labels and reasons.
    pub fn update_record(&mut self) -> Result<()> {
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
        record::write(&self.record_path, &self.items)
    }

    /// The error that the check ends with, unless it passes.
    pub fn outcome(&self) -> Result<()> {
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
