//! The score against published values, with the real tests counted apart.

use super::item::{Item, Standing, Verdict};
use crate::report::document::{Cell, Place, ReportTable};
use crate::report::text::count;

const STANDINGS: [Standing; 3] = [Standing::Test, Standing::Used, Standing::ZeroMatches];

impl Standing {
    pub(crate) fn words(self) -> &'static str {
        match self {
            Self::Test => "a test",
            Self::Used => "used to fit or choose",
            Self::ZeroMatches => "zero would match",
        }
    }
}

/// Of the items with this standing: how many agree, and how many there are.
fn agreeing(items: &[&Item], standing: Standing) -> (usize, usize) {
    let of_standing = || items.iter().filter(|item| item.standing() == standing);
    let agrees = |item: &&&Item| matches!(item.verdict(), Verdict::Within | Verdict::Fitted);
    (of_standing().filter(agrees).count(), of_standing().count())
}

pub(crate) fn finding(values: &[&Item], claims: &[&Item]) -> String {
    let (within, values) = agreeing(values, Standing::Test);
    let (holding, claims) = agreeing(claims, Standing::Test);
    format!(
        "A value is no test if it was used to fit the model or to choose a reading, or if zero \
         would match it too. Of the rest, {within} of {} are within tolerance, and {holding} of \
         {} hold.",
        count(values, "value"),
        count(claims, "claim")
    )
}

pub(crate) fn table(values: &[&Item], claims: &[&Item]) -> ReportTable {
    let columns = [
        ("standing", "Standing"),
        ("values_within", "Values within tolerance"),
        ("values", "Out of"),
        ("claims_holding", "Claims holding"),
        ("claims", "Out of"),
    ];
    let rows = STANDINGS.map(|standing| {
        let (within, values) = agreeing(values, standing);
        let (holding, claims) = agreeing(claims, standing);
        let counts = [within, values, holding, claims].map(Cell::count);
        [Cell::text(standing.words())]
            .into_iter()
            .chain(counts)
            .collect()
    });
    ReportTable::new(
        "check-score",
        "What the agreement is worth",
        Place::Page,
        &columns,
    )
    .with_rows(rows)
    .noting("Only the first row is evidence. The record says what was used to fit or choose.")
}
