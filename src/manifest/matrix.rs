//! Crosses the manifest's axes into cells, less those it excludes.

use std::collections::HashSet;

use indexmap::IndexMap;

use super::{Exclusion, Label, ManifestSpec, Source, choose_among};
use crate::error::{Error, Result};

const MAX_CELLS: u64 = 100_000;
const MAX_EXCLUSIONS: usize = 1000;

/// Names a scenario.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Labels<'a> {
    pub network: &'a str,
    pub demand: &'a str,
    pub model: &'a str,
}

/// A scenario and its cells, each as the index of its algorithm and its seed.
pub(crate) struct Group<'a> {
    pub labels: Labels<'a>,
    pub cells: Vec<(usize, u64)>,
}

/// Every scenario that has a cell, in the manifest's order.
pub(crate) fn expand(source: &Source) -> Result<Vec<Group<'_>>> {
    let manifest = &source.manifest;
    let axes = Axes::of(manifest);
    axes.check(source)?;
    let seeds = manifest.seeds.values();
    refuse_repeats(source, "seeds", &seeds, "list each seed once")?;
    let rules: Vec<Rule> = manifest.exclude.iter().map(Rule::from).collect();
    let mut groups = Vec::new();
    for labels in axes.scenarios() {
        let mut cells = Vec::new();
        for (index, algorithm) in axes.algorithms.iter().enumerate() {
            let rules: Vec<_> = (rules.iter())
                .filter(|rule| rule.covers(labels, algorithm))
                .collect();
            let kept = |seed: &&u64| !rules.iter().any(|rule| matches(&rule.seeds, *seed));
            cells.extend(seeds.iter().filter(kept).map(|&seed| (index, seed)));
        }
        if !cells.is_empty() {
            groups.push(Group { labels, cells });
        }
    }
    if groups.is_empty() {
        let error = Error::input("every cell is excluded", "narrow or remove an entry");
        return Err(source.blame(&["exclude"], error));
    }
    Ok(groups)
}

/// The one scenario that these labels, or the lack of any other, single out.
pub(crate) fn choose<'a>(source: &'a Source, wanted: [Option<&'a str>; 3]) -> Result<Labels<'a>> {
    let groups = expand(source)?;
    let axes = Axes::of(&source.manifest);
    let parts = |labels: Labels<'a>| [labels.network, labels.demand, labels.model];
    let agrees =
        |labels: &[&str; 3]| (0..3).all(|i| wanted[i].is_none_or(|want| want == labels[i]));
    let left: Vec<_> = (groups.iter().map(|group| parts(group.labels)))
        .filter(agrees)
        .collect();
    let mut chosen = [""; 3];
    for (index, (axis, known)) in axes.named().into_iter().take(3).enumerate() {
        let options: Vec<&str> = (known.iter().copied())
            .filter(|label| left.is_empty() || left.iter().any(|labels| labels[index] == *label))
            .collect();
        chosen[index] = match (wanted[index], options.as_slice()) {
            (Some(label), _) => {
                require_known(axis, label, known).map_err(|error| error.at(format!("--{axis}")))?;
                label
            }
            (None, [only]) => only,
            (None, _) => {
                let cause = format!("there are {} {axis}s to choose from", options.len());
                let remedy = format!("add --{axis}, and {}", choose_among("", &options));
                return Err(source.blame(&[&format!("{axis}s")], Error::input(cause, remedy)));
            }
        };
    }
    let [network, demand, model] = chosen;
    Ok(Labels {
        network,
        demand,
        model,
    })
}

struct Axes<'a> {
    networks: Vec<&'a str>,
    demands: Vec<&'a str>,
    models: Vec<&'a str>,
    algorithms: Vec<&'a str>,
}

impl<'a> Axes<'a> {
    fn of(manifest: &'a ManifestSpec) -> Self {
        fn labels<T>(axis: &IndexMap<Label, T>) -> Vec<&str> {
            axis.keys().map(|label| label.0.as_str()).collect()
        }
        let algorithms = manifest.all_algorithms();
        Self {
            networks: labels(&manifest.networks),
            demands: labels(&manifest.demands),
            models: labels(&manifest.models),
            algorithms: algorithms.into_iter().map(|(label, ..)| label).collect(),
        }
    }

    fn named(&self) -> [(&'static str, &[&'a str]); 4] {
        [
            ("network", &self.networks),
            ("demand", &self.demands),
            ("model", &self.models),
            ("algorithm", &self.algorithms),
        ]
    }

    fn scenarios(&self) -> Vec<Labels<'a>> {
        let mut scenarios = Vec::new();
        for &network in &self.networks {
            for &demand in &self.demands {
                scenarios.extend(self.models.iter().map(|&model| Labels {
                    network,
                    demand,
                    model,
                }));
            }
        }
        scenarios
    }

    fn check(&self, source: &Source) -> Result<()> {
        self.check_sizes(source)?;
        let relabel =
            "to run it with several settings, make `algorithms` a map from labels to algorithms";
        refuse_repeats(source, "algorithms", &self.algorithms, relabel)?;
        for Label(label) in source.manifest.stop_by_algorithm.keys() {
            require_known("algorithm", label, &self.algorithms)
                .map_err(|error| source.blame(&["stop_by_algorithm", label], error))?;
        }
        self.check_exclusions(source)
    }

    fn check_sizes(&self, source: &Source) -> Result<()> {
        let sizes = self
            .named()
            .map(|(axis, labels)| (axis, labels.len() as u64));
        let seeds = ("seed", source.manifest.seeds.count());
        let mut cells = 1_u64;
        for (axis, size) in sizes.into_iter().chain([seeds]) {
            cells = cells.saturating_mul(size);
            let error = if size == 0 {
                let remedy = match axis {
                    "seed" => "list at least one, or make `to` no smaller than `from`",
                    _ => "give at least one, or leave the key out for the paper's",
                };
                Error::input(format!("there is no {axis}"), remedy)
            } else if cells > MAX_CELLS {
                let cause =
                    format!("the study reaches {cells} cells, and the limit is {MAX_CELLS}");
                Error::input(
                    cause,
                    "use fewer, or split the study into several manifests",
                )
            } else {
                continue;
            };
            return Err(source.blame(&[&format!("{axis}s")], error));
        }
        Ok(())
    }

    fn check_exclusions(&self, source: &Source) -> Result<()> {
        let exclusions = &source.manifest.exclude;
        if exclusions.len() > MAX_EXCLUSIONS {
            let cause = format!("there are more than {MAX_EXCLUSIONS} entries");
            let error = Error::input(cause, "give lists of labels in fewer entries");
            return Err(source.blame(&["exclude"], error));
        }
        for (index, rule) in exclusions.iter().enumerate() {
            let given = [&rule.network, &rule.demand, &rule.model, &rule.algorithm];
            for ((axis, known), given) in self.named().into_iter().zip(given) {
                for Label(label) in given.iter().flat_map(|given| given.values()) {
                    require_known(axis, label, known).map_err(|error| {
                        source.blame(&["exclude", &index.to_string(), axis], error)
                    })?;
                }
            }
        }
        Ok(())
    }
}

fn require_known(axis: &str, label: &str, known: &[&str]) -> Result<()> {
    if known.contains(&label) {
        return Ok(());
    }
    let cause = format!("the manifest has no {axis} `{label}`");
    Err(Error::input(cause, choose_among(label, known)))
}

fn refuse_repeats<T>(source: &Source, key: &str, values: &[T], remedy: &str) -> Result<()>
where
    T: std::hash::Hash + Eq + std::fmt::Display,
{
    let mut seen = HashSet::new();
    match values.iter().position(|value| !seen.insert(value)) {
        None => Ok(()),
        Some(index) => {
            let error = Error::input(format!("`{}` is repeated", values[index]), remedy);
            Err(source.blame(&[key, &index.to_string()], error))
        }
    }
}

/// An [`Exclusion`] that is quick to test.
struct Rule<'a> {
    labels: [Option<HashSet<&'a str>>; 4],
    seeds: Option<HashSet<u64>>,
}

fn matches<T: std::hash::Hash + Eq>(set: &Option<HashSet<T>>, value: &T) -> bool {
    set.as_ref().is_none_or(|set| set.contains(value))
}

impl<'a> From<&'a Exclusion> for Rule<'a> {
    fn from(rule: &'a Exclusion) -> Self {
        let labels = [&rule.network, &rule.demand, &rule.model, &rule.algorithm].map(|given| {
            let labels = given.as_ref()?.values().iter();
            Some(labels.map(|label| label.0.as_str()).collect())
        });
        let seeds = rule.seed.as_ref();
        let seeds = seeds.map(|given| given.values().iter().map(|seed| seed.get()).collect());
        Self { labels, seeds }
    }
}

impl<'a> Rule<'a> {
    fn covers(&self, labels: Labels<'a>, algorithm: &'a str) -> bool {
        let cell = [labels.network, labels.demand, labels.model, algorithm];
        (self.labels.iter().zip(&cell)).all(|(set, label)| matches(set, label))
    }
}
