//! Where algorithms that learn linkage beat those that do not, by the corrected rank tests.

use super::duels;
use super::naming::Named;
use crate::report::contests::Contests;
use crate::report::data::{Algorithm, Scenario};
use crate::report::document::{Block, Cell, Place, ReportTable, Section};
use crate::report::stats::{SIGNIFICANCE, extent};
use crate::report::text::{count, listed};

const LEARNERS: [&str; 5] = ["boa", "pbil", "gomea", "surrogate", "recommended"];
const OTHERS: [&str; 4] = ["ga1", "ga2", "ils", "random"];
/// A learner, and an algorithm of its own family that has no model of pairs.
const COUNTERPARTS: [(&str, &str); 6] = [
    ("boa", "ga1"),
    ("boa", "ga2"),
    ("boa", "pbil"),
    ("gomea", "ils"),
    ("surrogate", "ils"),
    ("recommended", "ils"),
];

/// One learner's record in one scenario: the others by label.
#[derive(Default)]
struct Record<'a> {
    learner: &'a str,
    beats: Vec<&'a str>,
    loses_to: Vec<&'a str>,
    undecided: Vec<&'a str>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    AllWin,
    SomeWin,
    Partly,
    NoWin,
    Loses,
    TooFewSeeds,
}

/// Each verdict, its words in the table, and its sentence for a list of scenarios.
const WORDING: [(Verdict, &str, &str); 6] = [
    (
        Verdict::AllWin,
        "wins",
        "Linkage learning wins in {}: every learner beats every non-learner.",
    ),
    (
        Verdict::SomeWin,
        "some learners win",
        "Linkage learning wins with some learners in {}: at least one beats every non-learner, \
         but not all do.",
    ),
    (
        Verdict::Partly,
        "no clear win",
        "Linkage learning has no clear win in {}: learners beat some non-learners, but no \
         learner beats them all.",
    ),
    (
        Verdict::NoWin,
        "does not win",
        "Linkage learning does not win in {}: no learner is significantly better than any \
         non-learner.",
    ),
    (
        Verdict::Loses,
        "loses",
        "Linkage learning loses in {}: an algorithm without it beats every learner.",
    ),
    (
        Verdict::TooFewSeeds,
        "too few seeds",
        "There are too few seeds in {} for any difference to be significant.",
    ),
];

struct Judged<'a> {
    name: &'a str,
    scenario: &'a Scenario,
    contests: Contests<'a>,
    records: Vec<Record<'a>>,
    verdict: Verdict,
}

fn is_learner(algorithm: &Algorithm) -> bool {
    LEARNERS.contains(&algorithm.kind.as_str()) && !duels::has_linkage_off(algorithm)
}

fn is_other(algorithm: &Algorithm) -> bool {
    OTHERS.contains(&algorithm.kind.as_str())
}

fn is_counterpart(learner: &Algorithm, other: &Algorithm) -> bool {
    is_learner(learner) && COUNTERPARTS.contains(&(&learner.kind, &other.kind))
}

fn judge<'a>(
    (Named { name, scenario }, contests): (&'a Named, Contests<'a>),
) -> Option<Judged<'a>> {
    let others = || scenario.searches().filter(|other| is_other(other));
    let record = |learner: &'a Algorithm| {
        let mut record = Record {
            learner: &learner.label,
            ..Record::default()
        };
        for other in others() {
            match contests.between(learner, other) {
                Some(contest) if contest.is_won_by(learner) => record.beats.push(&other.label),
                Some(contest) if contest.is_won_by(other) => record.loses_to.push(&other.label),
                _ => record.undecided.push(&other.label),
            }
        }
        record
    };
    let learners = scenario.searches().filter(|learner| is_learner(learner));
    let records: Vec<Record> = learners.map(record).collect();
    let is_contest = !records.is_empty() && others().next().is_some();
    if !is_contest || scenario.streets.candidates.is_empty() {
        return None;
    }
    let verdict = if contests.have_power() {
        verdict(&records)
    } else {
        Verdict::TooFewSeeds
    };
    Some(Judged {
        name,
        scenario,
        contests,
        records,
        verdict,
    })
}

/// `records` is not empty.
fn verdict(records: &[Record]) -> Verdict {
    let sweeps = |record: &Record| record.loses_to.is_empty() && record.undecided.is_empty();
    let beats_all = |other: &&str| records.iter().all(|record| record.loses_to.contains(other));
    if records.iter().all(sweeps) {
        Verdict::AllWin
    } else if records.iter().any(sweeps) {
        Verdict::SomeWin
    } else if records[0].loses_to.iter().any(beats_all) {
        Verdict::Loses
    } else if records.iter().any(|record| !record.beats.is_empty()) {
        Verdict::Partly
    } else {
        Verdict::NoWin
    }
}

/// `None` unless some scenario has algorithms on both sides.
pub(crate) fn section(scenarios: &[Named]) -> Option<Section> {
    let contests = Contests::across(
        scenarios.iter().map(|named| named.scenario),
        |learner, other| is_learner(learner) && is_other(other) || is_counterpart(learner, other),
    );
    let judged: Vec<Judged> = scenarios.iter().zip(contests).filter_map(judge).collect();
    let mut blocks = duels::against_themselves(scenarios);
    let findings = WORDING.iter().filter_map(|&(verdict, _, sentence)| {
        let names: Vec<&str> = judged
            .iter()
            .filter(|one| one.verdict == verdict)
            .map(|one| one.name)
            .collect();
        let place = match names.len() {
            0 => return None,
            1 => names[0].to_owned(),
            _ => format!(
                "{} of {} ({})",
                names.len(),
                count(judged.len(), "scenario"),
                names.join("; ")
            ),
        };
        Some(Block::Finding(sentence.replace("{}", &place)))
    });
    blocks.extend(findings);
    if judged.iter().any(|one| one.verdict != Verdict::TooFewSeeds) {
        if judged.iter().any(|one| spends_unequally(one.scenario)) {
            let caution = "Some algorithms spent at least a quarter more simulations than others \
                (Table 6), so this is not everywhere a comparison at equal cost.";
            blocks.push(Block::Text(caution.to_owned()));
        }
        blocks.push(Block::Table(records(&judged)));
        blocks.extend(
            Some(like_for_like(&judged))
                .filter(|table| !table.rows.is_empty())
                .map(Block::Table),
        );
    }
    (!blocks.is_empty()).then(|| Section::new("Does learning linkage pay?", blocks))
}

fn spends_unequally(scenario: &Scenario) -> bool {
    let (least, most) = extent(scenario.searches().map(|one| one.unique_evaluations.mean));
    most >= 1.25 * least
}

fn records(judged: &[Judged]) -> ReportTable {
    let columns = [
        ("scenario", "Scenario"),
        ("scenario_verdict", ""),
        ("learner", "Learner"),
        ("beats", "Beats"),
        ("loses_to", "Loses to"),
        ("no_significant_difference", "No significant difference"),
    ];
    let rows = judged.iter().flat_map(|one| {
        let words = WORDING
            .iter()
            .find(|(verdict, ..)| *verdict == one.verdict)
            .map_or("", |wording| wording.1);
        one.records.iter().map(move |record| {
            let lists = [&record.beats, &record.loses_to, &record.undecided]
                .map(|labels| Cell::Text(labels.join(", ")));
            [one.name, words, record.learner]
                .map(Cell::text)
                .into_iter()
                .chain(lists)
                .collect()
        })
    });
    ReportTable::new(
        "linkage",
        "Learners against the other algorithms",
        Place::Main,
        &columns,
    )
    .with_rows(rows)
    .noting(format!(
        "Linkage is the dependence of one lane's worth on the others. One algorithm beats another \
         if its runs rank better with a p below {SIGNIFICANCE}, after Holm's correction over all \
         the scenarios. A scenario's own rank tests are corrected over all of its pairs instead, \
         so a close call can go the other way there. Learners are {}; the others are {}. PBIL \
         counts as a learner because the paper counts it so, though it models each lane alone.",
        listed(LEARNERS),
        listed(OTHERS)
    ))
}

fn like_for_like(judged: &[Judged]) -> ReportTable {
    let mut table = duels::table(
        "linkage-like-for-like",
        "Like for like",
        Place::Page,
        "Each learner against an algorithm of its own family that has no model of pairs.",
    );
    for one in judged {
        for learner in one.scenario.searches() {
            let counterparts = one
                .scenario
                .searches()
                .filter(|other| is_counterpart(learner, other));
            table.rows.extend(counterparts.filter_map(|other| {
                let contest = one.contests.between(learner, other)?;
                Some(duels::row(one.name, learner, other, contest))
            }));
        }
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One character for each of two other algorithms: the learner won, lost or neither.
    fn record(results: &str) -> Record<'static> {
        let with = |sign| {
            ["ga1", "ils"]
                .into_iter()
                .zip(results.chars())
                .filter(move |&(_, c)| c == sign)
                .map(|(label, _)| label)
                .collect()
        };
        Record {
            learner: "",
            beats: with('+'),
            loses_to: with('-'),
            undecided: with('='),
        }
    }

    #[test]
    fn a_scenarios_verdict_follows_from_its_learners_records() {
        for (records, expected) in [
            (["++", "++"], Verdict::AllWin),
            (["++", "--"], Verdict::SomeWin),
            (["+=", "+-"], Verdict::Partly),
            (["-=", "=-"], Verdict::NoWin),
            (["+-", "=-"], Verdict::Loses),
        ] {
            assert_eq!(verdict(&records.map(record)), expected, "{records:?}");
        }
    }
}
