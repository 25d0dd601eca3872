//! A comparison as people read it: the same in `check` and in a report.

use indexmap::{IndexMap, IndexSet};

use super::item::{Item, Verdict};
use super::record::{FAILS, HOLDS};
use super::{Comparison, claims, score};
use crate::report::document::{Block, Cell, Document, Place, ReportTable, Section, Tone};
use crate::report::text::count;

/// The failures that get a line of their own. The tables mark them all.
const LISTED_FAILURES: usize = 3;
const VERDICTS: [Verdict; 4] = [
    Verdict::Within,
    Verdict::Fitted,
    Verdict::Deviates,
    Verdict::Missing,
];

impl Item {
    pub(super) fn verdict_words(&self) -> &'static str {
        match (self.verdict(), self.expected.key.is_claim()) {
            (Verdict::Missing, _) => "missing",
            (Verdict::Deviates, true) => FAILS,
            (_, true) => HOLDS,
            (Verdict::Within, false) => "within tolerance",
            (Verdict::Fitted, false) => "fitted",
            (Verdict::Deviates, false) => "deviates",
        }
    }

    fn verdict_cell(&self) -> Cell {
        let tone = match self.verdict() {
            Verdict::Within => Tone::Good,
            Verdict::Fitted => Tone::Neutral,
            Verdict::Deviates | Verdict::Missing => Tone::Bad,
        };
        Cell::Verdict(self.verdict_words().to_owned(), tone)
    }

    fn reason(&self) -> Option<&str> {
        let reason = self.recorded.as_ref().map(|entry| entry.reason.as_str());
        reason.filter(|reason| !reason.is_empty() && self.verdict() == Verdict::Deviates)
    }

    /// The number of its reason, which many deviations may share, why it fails, and its standing.
    fn closing_cells(&self, reasons: &IndexSet<&str>) -> [Cell; 3] {
        let number = self
            .reason()
            .and_then(|reason| reasons.get_index_of(reason));
        let failure = self.failure().filter(|_| self.found.is_some());
        [
            number.map_or(Cell::Empty, |index| Cell::count(index + 1)),
            failure.map_or(Cell::Empty, Cell::Text),
            match self.expected.key.is_published() {
                true => Cell::text(self.standing().words()),
                false => Cell::Empty,
            },
        ]
    }
}

fn tally(items: &[&Item]) -> [usize; 4] {
    VERDICTS.map(|verdict| {
        items
            .iter()
            .filter(|item| item.verdict() == verdict)
            .count()
    })
}

impl Comparison {
    /// Every value and claim, for the terminal.
    pub(crate) fn terminal(&self) -> String {
        let mut blocks = self.tables(Place::Main);
        blocks.extend(self.findings());
        let sections = vec![Section::new(self.title(), blocks)];
        Document {
            title: String::new(),
            warnings: self.unfinished.clone(),
            sections,
        }
        .terminal()
    }

    pub(crate) fn section(&self) -> Section {
        let mut blocks = self.findings();
        blocks.extend(self.tables(Place::Page));
        Section::new(self.title(), blocks)
    }

    fn is_published(&self) -> bool {
        self.items
            .iter()
            .any(|item| item.expected.key.is_published())
    }

    pub(super) fn source(&self) -> &'static str {
        if self.is_published() {
            "published"
        } else {
            "pinned"
        }
    }

    fn title(&self) -> String {
        format!("Against the {} values", self.source())
    }

    fn claims_and_values(&self) -> (Vec<&Item>, Vec<&Item>) {
        self.items
            .iter()
            .partition(|item| item.expected.key.is_claim())
    }

    fn findings(&self) -> Vec<Block> {
        let (claims, values) = self.claims_and_values();
        let missing = |number: usize| {
            if number == 0 {
                String::new()
            } else {
                format!(", {number} missing")
            }
        };
        let [within, fitted, deviating, absent] = tally(&values);
        let mut finding = format!(
            "Of {}: {within} within tolerance, {fitted} fitted, {deviating} deviating{}.",
            count(values.len(), &format!("{} value", self.source())),
            missing(absent)
        );
        if !claims.is_empty() {
            let [holding, _, failing, absent] = tally(&claims);
            finding += &format!(
                " Of {}: {holding} holding, {failing} not{}.",
                count(claims.len(), "claim"),
                missing(absent)
            );
        }
        let targets: IndexSet<&String> = values
            .iter()
            .filter_map(|item| item.found.as_ref()?.fitted_to.as_ref())
            .collect();
        let fits = targets.iter().map(|target| {
            Block::Caution(format!(
                "A bus constant behind these values was fitted to: {target}"
            ))
        });
        let score = self
            .is_published()
            .then(|| score::finding(&values, &claims));
        [finding]
            .into_iter()
            .chain(score)
            .map(Block::Finding)
            .chain(fits)
            .chain(self.failures().into_iter().map(Block::Caution))
            .collect()
    }

    fn failures(&self) -> Vec<String> {
        let failure = |item: &Item| {
            Some(format!(
                "Fails the check: {}: {}.",
                item.expected.key,
                item.failure()?
            ))
        };
        let mut failures: Vec<String> = self.items.iter().filter_map(failure).collect();
        if failures.len() > LISTED_FAILURES {
            let more = failures.len() - LISTED_FAILURES;
            failures.truncate(LISTED_FAILURES);
            failures.push(format!("{more} more fail; the tables mark them."));
        }
        failures
    }

    fn tables(&self, place: Place) -> Vec<Block> {
        let (claims, values) = self.claims_and_values();
        let reasons: IndexSet<&str> = self.items.iter().filter_map(Item::reason).collect();
        let tables = [
            tally_table(&values),
            claim_table(&claims, &reasons),
            value_table(&values, &reasons, self.source()),
            reason_table(&reasons),
        ];
        let score = self.is_published().then(|| score::table(&values, &claims));
        let tables = score.into_iter().chain(tables);
        tables
            .filter(|table| !table.rows.is_empty())
            .map(|table| Block::Table(ReportTable { place, ..table }))
            .collect()
    }
}

const CLOSING_COLUMNS: [(&str, &str); 3] = [
    ("reason", "Reason"),
    ("failure", "Fails the check"),
    ("standing", "Standing"),
];

fn claim_table(items: &[&Item], reasons: &IndexSet<&str>) -> ReportTable {
    let columns = [
        ("claim", "No."),
        ("statement", "Claim"),
        ("verdict", "Verdict"),
        ("evidence", "Evidence"),
        ("rule", "Rule"),
    ];
    let rows = items.iter().filter_map(|item| {
        let claim = claims::of(&item.expected.key)?;
        let evidence = item
            .found
            .as_ref()
            .map_or(Cell::Empty, |found| Cell::text(&found.evidence));
        let start = [
            Cell::text(&item.expected.key.row),
            Cell::text(claim.statement),
            item.verdict_cell(),
            evidence,
            Cell::text(claim.rule),
        ];
        Some(
            start
                .into_iter()
                .chain(item.closing_cells(reasons))
                .collect(),
        )
    });
    ReportTable::new(
        "check-claims",
        "The paper's claims",
        Place::Page,
        &[&columns[..], &CLOSING_COLUMNS].concat(),
    )
    .with_rows(rows)
}

fn tally_table(values: &[&Item]) -> ReportTable {
    let mut tables: IndexMap<&str, Vec<&Item>> = IndexMap::new();
    for item in values {
        tables
            .entry(&item.expected.key.table)
            .or_default()
            .push(item);
    }
    let columns = [
        ("table", "Table"),
        ("within", "Within tolerance"),
        ("fitted", "Fitted"),
        ("deviates", "Deviates"),
        ("missing", "Missing"),
    ];
    let rows = tables.iter().map(|(table, items)| {
        [Cell::text(*table)]
            .into_iter()
            .chain(tally(items).map(Cell::count))
            .collect()
    });
    ReportTable::new("check-summary", "Values by table", Place::Page, &columns)
        .with_rows(rows)
        .noting(
            "A fitted value is one that the bus constant was fitted to, so its agreement is \
            no evidence.",
        )
}

fn value_table(items: &[&Item], reasons: &IndexSet<&str>, source: &str) -> ReportTable {
    let columns = [
        ("table", "Table"),
        ("row", "Row"),
        ("column", "Column"),
        ("unit", "Unit"),
        (
            source,
            if source == "pinned" {
                "Pinned"
            } else {
                "Published"
            },
        ),
        ("ours", "Ours"),
        ("difference", "Difference"),
        ("tolerance", "Tolerance"),
        ("verdict", "Verdict"),
    ];
    let rows = items.iter().map(|item| {
        let expected = &item.expected;
        let ours = item.found.as_ref().map(|found| found.value);
        let numbers = [
            Some(expected.value),
            ours,
            ours.map(|ours| ours - expected.value),
            Some(expected.margin()),
        ];
        let decimals = if expected.key.is_published() { 2 } else { 4 };
        let mut row: Vec<Cell> = expected.key.fields().into_iter().map(Cell::Text).collect();
        row.push(Cell::text(&expected.unit));
        row.extend(numbers.map(|value| Cell::maybe(value, decimals)));
        row.push(item.verdict_cell());
        row.extend(item.closing_cells(reasons));
        row
    });
    ReportTable::new(
        "check-values",
        "Every value",
        Place::Page,
        &[&columns[..], &CLOSING_COLUMNS].concat(),
    )
    .with_rows(rows)
}

fn reason_table(reasons: &IndexSet<&str>) -> ReportTable {
    let rows = reasons
        .iter()
        .zip(1..)
        .map(|(reason, number)| vec![Cell::count(number), Cell::text(*reason)]);
    ReportTable::new(
        "check-reasons",
        "Reasons for the deviations",
        Place::Page,
        &[("reason", "No."), ("text", "Reason")],
    )
    .with_rows(rows)
}
