//! What a report calls its scenarios, its files and the objective.

use std::collections::BTreeSet;

use crate::report::data::{Scenario, StudyResults};
use crate::report::text;

/// A scenario, and the name that tells it from the report's others.
pub(crate) struct Named<'a> {
    pub name: String,
    pub scenario: &'a Scenario,
}

/// Names each scenario by those of its study, network, demand and model that vary.
pub(crate) fn named(studies: &[StudyResults]) -> Vec<Named<'_>> {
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
pub(crate) struct FileNames(BTreeSet<String>);

impl FileNames {
    pub(crate) fn unique(&mut self, prefix: &str, name: &str) -> String {
        let stem = text::slug(&format!("{prefix} {name}"));
        let mut unique = stem.clone();
        let mut number = 1;
        while !self.0.insert(unique.clone()) {
            number += 1;
            unique = format!("{stem}-{number}");
        }
        unique
    }
}

/// What the tables and axes call the quantity that searches minimise.
pub(crate) fn objective_name(scenario: &Scenario) -> &'static str {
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
