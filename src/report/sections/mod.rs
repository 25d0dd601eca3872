//! What a report says, and in what order.

mod algorithms;
mod answer;
mod convergence;
mod enumeration;
mod geojson;
mod linkage;
mod maps;
mod overview;
mod robust;
mod setup;
mod tradeoffs;

use std::collections::BTreeSet;

use super::data::logs::Simulations;
use super::data::{Scenario, Study};
use super::document::{Block, Document, Section};
use super::text;
use crate::error::Result;

/// With more scenarios than this, each one's section starts closed.
const OPEN_SCENARIOS: usize = 3;

/// A scenario, and the name that tells it from the report's others.
struct Named<'a> {
    name: String,
    scenario: &'a Scenario,
}

/// `comparison` is with published or pinned values.
pub fn document(studies: &[Study], comparison: Option<Section>) -> Result<Document> {
    let scenarios = named(studies);
    let mut sections = Vec::new();
    if let [only] = scenarios.as_slice() {
        let (answer, evidence) = (answer::blocks(only.scenario)?, evidence(only.scenario)?);
        sections.push(Section::new("Where the bus lanes should go", answer));
        sections.extend(comparison);
        sections.extend(linkage::section(&scenarios));
        sections.push(Section::new("The study in detail", evidence));
    } else {
        sections.extend(overview::section(&scenarios));
        sections.extend(comparison);
        sections.extend(linkage::section(&scenarios));
        let mut folders = FileNames::default();
        for Named { name, scenario } in &scenarios {
            let mut blocks = answer::blocks(scenario)?;
            blocks.extend(evidence(scenario)?);
            sections.push(Section {
                folder: folders.unique("scenario", name) + "/",
                folded: scenarios.len() > OPEN_SCENARIOS,
                ..Section::new(name, blocks)
            });
        }
    }
    Ok(Document {
        title: format!(
            "Bus lanes: {}",
            text::listed(studies.iter().map(|study| &study.name))
        ),
        warnings: studies.iter().filter_map(Study::unfinished).collect(),
        sections,
    })
}

fn evidence(scenario: &Scenario) -> Result<Vec<Block>> {
    let simulations = scenario.algorithms.iter().map(|algorithm| {
        algorithm
            .runs
            .iter()
            .map(|run| Simulations::of(scenario, run))
            .collect()
    });
    let simulations: Vec<Vec<Simulations>> = simulations.collect::<Result<_>>()?;
    let chapters = [
        ("Travel time by mode", answer::tables(scenario)),
        ("On fresh draws of the demand", robust::blocks(scenario)?),
        ("Trade-offs", tradeoffs::blocks(scenario, &simulations)?),
        ("How the algorithms did", algorithms::blocks(scenario)),
        (
            "How the algorithms searched",
            convergence::blocks(scenario, &simulations)?,
        ),
        (
            "How lanes depend on each other",
            enumeration::blocks(scenario)?,
        ),
        ("What was simulated", setup::blocks(scenario)),
    ];
    let filled = chapters
        .into_iter()
        .filter(|(_, blocks)| !blocks.is_empty());
    let headed = filled
        .flat_map(|(title, blocks)| [Block::Heading(title.to_owned())].into_iter().chain(blocks));
    Ok(headed.collect())
}

/// Names each scenario by those of its study, network, demand and model that vary.
fn named(studies: &[Study]) -> Vec<Named<'_>> {
    let mut named = Vec::new();
    for study in studies {
        let planned = study.missing.iter().map(|cell| {
            let keys = &cell.keys;
            [&keys.experiment, &keys.network, &keys.demand, &keys.model].map(String::as_str)
        });
        let all: Vec<[&str; 4]> = study
            .scenarios
            .iter()
            .map(|s| s.name.parts())
            .chain(planned)
            .collect();
        let varies = |axis: usize| all.iter().any(|parts| parts[axis] != all[0][axis]);
        let mut axes: Vec<usize> = (1..4).filter(|&axis| varies(axis)).collect();
        if studies.len() > 1 || axes.is_empty() {
            axes.insert(0, 0);
        }
        named.extend(study.scenarios.iter().map(|scenario| {
            let parts: Vec<&str> = axes
                .iter()
                .map(|&axis| scenario.name.parts()[axis])
                .collect();
            Named {
                name: parts.join(" / "),
                scenario,
            }
        }));
    }
    named
}

/// Makes users' names into file names that are safe, and distinct even where case is not.
#[derive(Default)]
struct FileNames(BTreeSet<String>);

impl FileNames {
    fn unique(&mut self, prefix: &str, name: &str) -> String {
        let stem = text::slug(&format!("{prefix} {name}"));
        let (mut unique, mut number) = (stem.clone(), 1);
        while !self.0.insert(unique.clone()) {
            number += 1;
            unique = format!("{stem}-{number}");
        }
        unique
    }
}

/// What the tables and axes call the quantity that searches minimise.
fn objective_name(scenario: &Scenario) -> &'static str {
    if scenario.objective_differs() {
        "Objective"
    } else {
        "Total travel time"
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_that_differ_in_case_or_signs_get_files_of_their_own() {
        let mut names = FileNames::default();
        let files = ["GA", "../ga", "ga-2", "日本"].map(|name| names.unique("map", name));
        assert_eq!(files, ["map-ga", "map-ga-2", "map-ga-2-2", "map"]);
    }
}
