//! Finds the paper's two studies among the results, by their shape, and our side of its tables.

use super::claims::{self, Enumeration, Searches};
use super::findings::{Findings, Found};
use super::reference::{Expected, ValueName};
use crate::error::{Error, Result};
use crate::report::contests::Contests;
use crate::report::data::{Algorithm, Landscape, Scenario};
use crate::report::text;

pub(crate) const KINDS: [&str; 4] = ["ga1", "ga2", "boa", "pbil"];
const SMALL_GRID: usize = 16;
const LARGE_GRID: usize = 48;

/// Our values for those of `expected` that are the paper's, where the results hold them.
pub(crate) fn findings(scenarios: &[&Scenario], expected: &[Expected]) -> Result<Findings> {
    let wanted = |tables: &[&str]| {
        expected
            .iter()
            .any(|one| tables.contains(&one.key.table.as_str()))
    };
    let keys = || expected.iter().map(|one| &one.key);
    let mut findings = Findings::new();
    if wanted(&["1"])
        && let Some(small) = enumeration(scenarios)?
    {
        findings.extend(keys().filter_map(|key| {
            Some((
                key.clone(),
                Found::new(small.scenario, effect(&small, key)?),
            ))
        }));
        findings.extend(claims::on_enumeration(&small));
    }
    if wanted(&["2", "4", "5", "6"])
        && let Some(large) = searches(scenarios)?
    {
        findings.extend(keys().filter_map(|key| {
            Some((
                key.clone(),
                Found::new(large.scenario, result(&large, key)?),
            ))
        }));
        findings.extend(claims::on_searches(&large));
    }
    Ok(findings)
}

fn only<'a>(
    scenarios: &[&'a Scenario],
    shape: &str,
    fits: impl Fn(&Scenario) -> bool,
) -> Result<Option<&'a Scenario>> {
    let fitting: Vec<&Scenario> = scenarios
        .iter()
        .copied()
        .filter(|scenario| fits(scenario))
        .collect();
    if fitting.len() <= 1 {
        return Ok(fitting.first().copied());
    }
    Err(Error::input(
        format!(
            "several scenarios have {shape}: {}",
            text::listed(fitting.iter().map(|scenario| &scenario.name))
        ),
        "name fewer folders, or choose with --scenario NAME for each scenario to compare",
    ))
}

fn enumeration<'a>(scenarios: &[&'a Scenario]) -> Result<Option<Enumeration<'a>>> {
    let fits = |scenario: &Scenario| {
        let is_whole = |algorithm: &Algorithm| {
            algorithm.is_exhaustive()
                && algorithm.unique_evaluations.min == f64::from(1 << SMALL_GRID)
        };
        scenario.streets.candidates.len() == SMALL_GRID && scenario.algorithms.iter().any(is_whole)
    };
    let Some(scenario) = only(scenarios, "the paper's enumeration of 16 candidates", fits)? else {
        return Ok(None);
    };
    Ok(Landscape::of(scenario)?.map(|landscape| Enumeration {
        scenario,
        effects: landscape.effects(),
    }))
}

fn searches<'a>(scenarios: &[&'a Scenario]) -> Result<Option<Searches<'a>>> {
    let fits = |scenario: &Scenario| {
        let has = |kind: &&str| {
            scenario
                .algorithms
                .iter()
                .any(|algorithm| algorithm.kind == *kind)
        };
        scenario.streets.candidates.len() == LARGE_GRID && KINDS.iter().all(has)
    };
    let Some(scenario) = only(
        scenarios,
        "the paper's four algorithms on 48 candidates",
        fits,
    )?
    else {
        return Ok(None);
    };
    let [ga1, ga2, boa, pbil] = KINDS.map(|kind| of_kind(scenario, kind));
    Ok(Some(Searches {
        scenario,
        algorithms: [ga1?, ga2?, boa?, pbil?],
        contests: Contests::of(scenario),
    }))
}

/// Among variants of one kind, the paper's is the one that goes by the kind's own name.
fn of_kind<'a>(scenario: &'a Scenario, kind: &str) -> Result<&'a Algorithm> {
    let variants: Vec<&Algorithm> = scenario
        .algorithms
        .iter()
        .filter(|algorithm| algorithm.kind == kind)
        .collect();
    let chosen = variants
        .iter()
        .find(|algorithm| variants.len() == 1 || algorithm.label == kind);
    chosen.copied().ok_or_else(|| {
        Error::input(
            format!("{} has several variants of {kind}", scenario.name),
            format!("give the one to compare the label `{kind}` in the manifest"),
        )
    })
}

/// The place, from 0, that a row such as `link_3` names.
fn place(row: &str, prefix: &str) -> Option<usize> {
    row.strip_prefix(prefix)?
        .parse::<usize>()
        .ok()?
        .checked_sub(1)
}

pub(crate) fn effect(small: &Enumeration, key: &ValueName) -> Option<f64> {
    let effect = small
        .effects
        .get(place(&key.row, "link_")?)
        .filter(|_| key.table == "1")?;
    if key.column == "skew" {
        Some(effect.skew)
    } else {
        effect.spread.statistic(&key.column)
    }
}

fn result(large: &Searches, key: &ValueName) -> Option<f64> {
    match (key.table.as_str(), key.row.as_str()) {
        ("2", "none") => large.scenario.none.measure(&key.column),
        ("2", "all") => large.scenario.all.measure(&key.column),
        ("4" | "6", kind) => large
            .algorithms
            .iter()
            .find(|one| one.kind == kind)?
            .statistic(&key.column),
        ("5", row) => {
            // Where the runs ended on fewer than three layouts, the last of them is also the next
            // best run's.
            let best = large.best_three();
            let rank = place(row, "best_").filter(|&rank| rank < 3)?;
            best.get(rank).or(best.last())?.outcome.measure(&key.column)
        }
        _ => None,
    }
}
