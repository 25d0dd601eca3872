//! An algorithm that learns linkage against one like it that does not.

use serde_json::Value;

use super::naming::Named;
use crate::report::contests::{Contest, Contests};
use crate::report::data::Algorithm;
use crate::report::document::{Block, Cell, Place, ReportTable, Tone};
use crate::report::text::count;

/// The setting that turns an algorithm's model of linkage off, with the value that does it.
fn switch(kind: &str) -> Option<(&'static str, Value)> {
    match kind {
        "boa" => Some(("most_parents", 0.into())),
        "surrogate" | "recommended" => Some(("pairs", "none".into())),
        _ => None,
    }
}

fn parameters(algorithm: &Algorithm) -> &Value {
    &algorithm.settings["algorithm"][&algorithm.kind]
}

pub(crate) fn has_linkage_off(algorithm: &Algorithm) -> bool {
    switch(&algorithm.kind).is_some_and(|(key, off)| parameters(algorithm)[key] == off)
}

/// Whether `other` is `learner` with its model of linkage off, and no other change.
fn is_itself_without(learner: &Algorithm, other: &Algorithm) -> bool {
    let the_rest = |algorithm: &Algorithm| {
        let (key, _) = switch(&algorithm.kind)?;
        let mut parameters = parameters(algorithm).as_object()?.clone();
        parameters.remove(key);
        Some((parameters, algorithm.settings["stop"].clone()))
    };
    learner.kind == other.kind
        && !has_linkage_off(learner)
        && has_linkage_off(other)
        && the_rest(learner) == the_rest(other)
}

/// The direct test of linkage learning. Empty unless the study has such a pair.
pub(crate) fn against_themselves(scenarios: &[Named]) -> Vec<Block> {
    let contests = Contests::across(
        scenarios.iter().map(|named| named.scenario),
        is_itself_without,
    );
    let mut rows = Vec::new();
    let mut wins = 0;
    let mut losses = 0;
    for (named, contests) in scenarios.iter().zip(&contests) {
        for contest in &contests.all {
            let (learner, other) = match has_linkage_off(contest.ahead) {
                true => (contest.behind, contest.ahead),
                false => (contest.ahead, contest.behind),
            };
            wins += usize::from(contest.is_won_by(learner));
            losses += usize::from(contest.is_won_by(other));
            rows.push(row(&named.name, learner, other, contest));
        }
    }
    if !contests.iter().any(Contests::have_power) {
        return Vec::new();
    }
    let finding = format!(
        "Each learner was also run with its model of linkage turned off. Against that version, \
         the learner wins {wins} of {} and loses {losses}.",
        count(rows.len(), "comparison")
    );
    let table = table(
        "linkage-against-itself",
        "Each learner against itself without linkage",
        Place::Main,
        "Nothing else differs between the two versions, so any gain comes from linkage. Holm's \
         correction is made over all of these tests together.",
    );
    vec![Block::Finding(finding), Block::Table(table.with_rows(rows))]
}

pub(crate) fn table(file: &'static str, title: &str, place: Place, note: &str) -> ReportTable {
    let columns = [
        ("scenario", "Scenario"),
        ("learner", "Learner"),
        ("counterpart", "Counterpart"),
        ("mean_gain_hours", "Mean gain (h)"),
        ("effect_size", "Effect size A"),
        ("p_holm", "Corrected p"),
        ("verdict", "Verdict"),
        ("gain_standard_error", "SE of the gain (h)"),
    ];
    ReportTable::new(file, title, place, &columns).noting(format!(
        "{note} A is the chance that a learner's run beats a counterpart's."
    ))
}

pub(crate) fn row(
    scenario: &str,
    learner: &Algorithm,
    other: &Algorithm,
    contest: &Contest,
) -> Vec<Cell> {
    let is_ahead = contest.ahead.label == learner.label;
    let chance = contest.test.chance_lower;
    let (verdict, tone) = match (contest.is_significant(), is_ahead) {
        (true, true) => ("wins", Tone::Good),
        (true, false) => ("loses", Tone::Bad),
        (false, _) => ("no difference shown", Tone::Neutral),
    };
    let variance_of_mean = |algorithm: &Algorithm| {
        algorithm.objective.sd * algorithm.objective.sd / algorithm.runs.len() as f64
    };
    vec![
        Cell::text(scenario),
        Cell::text(&learner.label),
        Cell::text(&other.label),
        Cell::Number(other.objective.mean - learner.objective.mean, 2),
        Cell::Number(if is_ahead { chance } else { 1.0 - chance }, 2),
        Cell::PValue(contest.corrected_p),
        Cell::Verdict(verdict.to_owned(), tone),
        Cell::Number(
            (variance_of_mean(learner) + variance_of_mean(other)).sqrt(),
            2,
        ),
    ]
}
