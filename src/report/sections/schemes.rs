//! The corridors of a plan: their map, their table, and the gaps between them.

use std::collections::HashSet;

use super::lane_facts::UNNAMED;
use super::maps;
use crate::report::data::{Appraisal, Point, Scenario};
use crate::report::document::{Block, Cell, Panel, Place, ReportTable};
use crate::report::draw::colour::{BLUE, GREEN, VERMILION};
use crate::report::draw::map::{Lane, Legend, Map, Pen, Size};
use crate::report::stats::mean;
use crate::report::text::{count, number};
use crate::store::agreement::{MOTORWAY_COUNT, STREET_COUNT};
use crate::store::appraisal::{BenefitRow, Compared, SchemeRow};
use crate::text::table::list;

/// The table that opens the report has this many corridors at most.
const SHORT_TABLE: usize = 12;
const TREATMENTS: [&str; 3] = ["From a car lane", "Set back", "From parking"];

const COLUMNS: [(&str, &str); 14] = [
    ("corridor", "No."),
    ("street", "Street"),
    ("from_street", "From"),
    ("to_street", "To"),
    ("length_m", "Length (m)"),
    ("treatment", "Built as"),
    ("buses_per_hour", "Buses an hour"),
    ("riders_per_hour", "Riders an hour"),
    ("bus_seconds_saved", "A bus saves (s)"),
    ("driver_seconds_lost", "A driver loses (s)"),
    ("saved_hours", "Saves (h)"),
    ("draws_paying", "Pays in"),
    ("lanes", "Lanes"),
    ("counted", "Counted"),
];

/// Its values are the sums over its lanes, for each draw.
pub(crate) struct Scheme<'a> {
    row: &'a SchemeRow,
    lanes: Vec<usize>,
    saved_hours: Vec<f64>,
    bus_seconds: f64,
    driver_seconds: f64,
    /// Whether a traffic count lies on it. `None` if the scenario has no counts.
    is_counted: Option<bool>,
}

/// The first straight piece of each link that has a traffic count. Results give a candidate's
/// course, and not its links.
fn counted_pieces<'a>(scenario: &'a Scenario, appraisal: &Appraisal) -> Vec<&'a [Point]> {
    let is_count = |row: &&Compared| [STREET_COUNT, MOTORWAY_COUNT].contains(&row.kind.as_str());
    let counts = appraisal.observations.iter().filter(is_count);
    let ids: HashSet<&str> = counts.flat_map(|row| list(&row.links)).collect();
    let links = scenario.streets.links.iter();
    let counted = links.filter(|link| ids.contains(link.id.as_str()));
    counted
        .filter_map(|link| link.shape.pieces().next())
        .collect()
}

/// Those that save most come first.
pub(crate) fn ranked<'a>(scenario: &Scenario, appraisal: &'a Appraisal) -> Vec<Scheme<'a>> {
    let counted = counted_pieces(scenario, appraisal);
    let has_count = |&lane: &usize| {
        let mut pieces = scenario.streets.candidates[lane].shape.pieces();
        pieces.any(|piece| counted.contains(&piece))
    };
    let scheme = |row: &'a SchemeRow| {
        let positions = row.positions.split(' ').filter_map(|at| at.parse().ok());
        let lanes: Vec<usize> = positions
            .filter(|&at| at < scenario.streets.candidates.len())
            .collect();
        let by_lane = lanes
            .iter()
            .map(|&lane| appraisal.benefits_of(appraisal.best(), Some(lane)));
        let by_lane: Vec<Vec<&BenefitRow>> = by_lane.collect();
        let draws = by_lane.iter().map(Vec::len).min().unwrap_or(0);
        let sums = |value: fn(&BenefitRow) -> f64| -> Vec<f64> {
            (0..draws)
                .map(|draw| by_lane.iter().map(|rows| value(rows[draw])).sum())
                .collect()
        };
        (draws > 0).then(|| Scheme {
            row,
            saved_hours: sums(|row| row.saved_hours),
            bus_seconds: mean(sums(|row| row.bus_seconds_saved.unwrap_or(0.0))),
            driver_seconds: mean(sums(|row| row.driver_seconds_lost.unwrap_or(0.0))),
            is_counted: (!counted.is_empty()).then(|| lanes.iter().any(has_count)),
            lanes,
        })
    };
    let mut schemes: Vec<Scheme> = appraisal.schemes.iter().filter_map(scheme).collect();
    schemes.sort_by(|a, b| b.saving().total_cmp(&a.saving()));
    schemes
}

impl Scheme<'_> {
    fn saving(&self) -> f64 {
        mean(self.saved_hours.iter().copied())
    }

    fn draws_paying(&self) -> usize {
        self.saved_hours
            .iter()
            .filter(|&&hours| hours > 0.0)
            .count()
    }

    pub(crate) fn always_pays(&self) -> bool {
        self.draws_paying() == self.saved_hours.len()
    }

    /// For each of [`TREATMENTS`].
    fn metres(&self) -> [f64; 3] {
        [self.row.convert_m, self.row.set_back_m, self.row.add_m]
    }

    /// A set-back at any of its junctions makes a car lane one that is set back.
    fn kind(&self) -> usize {
        match self.metres() {
            [convert, set_back, add] if add > convert + set_back => 2,
            [_, set_back, _] => usize::from(set_back > 0.0),
        }
    }

    fn treatment(&self) -> String {
        let [convert, set_back, add] = self.metres();
        match add > 0.0 && convert + set_back > 0.0 {
            true => format!("{}, and parking", TREATMENTS[usize::from(set_back > 0.0)]),
            false => TREATMENTS[self.kind()].to_owned(),
        }
    }

    fn ends(&self) -> [&str; 2] {
        [&self.row.from_street, &self.row.to_street].map(|end| end.as_deref().unwrap_or(UNNAMED))
    }

    fn cells(&self, place: usize) -> Vec<Cell> {
        let [from, to] = self.ends();
        let paying = self.draws_paying();
        let lanes = self.lanes.iter().map(|lane| (lane + 1).to_string());
        vec![
            Cell::count(place),
            Cell::text(&self.row.street),
            Cell::text(from),
            Cell::text(to),
            Cell::Number(self.metres().iter().sum(), 0),
            Cell::Text(self.treatment()),
            Cell::Number(self.row.buses_per_hour, 0),
            Cell::Number(self.row.riders_per_hour, 0),
            Cell::Number(self.bus_seconds, 0),
            Cell::Number(self.driver_seconds, 0),
            Cell::Number(self.saving(), 1),
            match self.saved_hours.len() {
                1 => Cell::Empty,
                draws => Cell::Worded(paying as f64, format!("{paying} of {draws}")),
            },
            Cell::Text(Vec::from_iter(lanes).join(" ")),
            match self.is_counted {
                Some(is_counted) => Cell::text(if is_counted { "yes" } else { "no" }),
                None => Cell::Empty,
            },
        ]
    }
}

pub(crate) fn map(scenario: &Scenario, schemes: &[Scheme]) -> Block {
    let pens = [BLUE, VERMILION, GREEN].map(Pen::solid);
    let lanes = schemes.iter().zip(1..).flat_map(|(scheme, place)| {
        let [from, to] = scheme.ends();
        let tip = vec![
            format!("{place}. {}", scheme.row.street),
            format!("From {from} to {to}"),
            format!(
                "A bus saves {} s, and a driver loses {} s",
                number(scheme.bus_seconds, 0),
                number(scheme.driver_seconds, 0)
            ),
        ];
        let pen = pens[scheme.kind()].clone();
        scheme
            .lanes
            .iter()
            .enumerate()
            .map(move |(index, &lane)| Lane {
                shape: &scenario.streets.candidates[lane].shape,
                number: (index == scheme.lanes.len() / 2).then_some(place),
                pen: pen.clone(),
                tip: tip.clone(),
            })
    });
    let is_used = |kind: &usize| schemes.iter().any(|scheme| scheme.kind() == *kind);
    let key = Legend {
        pens: (0..3)
            .filter(is_used)
            .map(|kind| (pens[kind].clone(), TREATMENTS[kind]))
            .collect(),
        ramp: None,
    };
    let title = count(schemes.len(), "corridor");
    let svg = Map::new(&scenario.streets, Size::Large).draw(&title, &Vec::from_iter(lanes), &key);
    let caption = format!(
        "{} Numbers are those of the table below. A corridor has the colour of the way in which most of it is built.",
        maps::SIDES
    );
    Block::figure("The plan", caption, vec![Panel::new("plan", svg)])
}

fn table(name: &'static str, title: &str, place: Place, schemes: &[Scheme]) -> ReportTable {
    let rows = schemes
        .iter()
        .zip(1..)
        .map(|(scheme, place)| scheme.cells(place));
    ReportTable::new(name, title, place, &COLUMNS).with_rows(rows)
}

pub(crate) fn short_table(scenario: &Scenario, schemes: &[Scheme]) -> Block {
    let shown = &schemes[..schemes.len().min(SHORT_TABLE)];
    let title = match shown.len() < schemes.len() {
        true => format!("The {SHORT_TABLE} corridors that save most"),
        false => "The corridors".to_owned(),
    };
    let mut table = table("corridors", &title, Place::Main, shown);
    table.hide("lanes");
    let mut note = format!(
        "Each row is one direction of a street. The seconds are for one vehicle over the \
         corridor's whole length. The hours are for all travellers over {}.",
        scenario.window()
    );
    if shown.iter().any(|scheme| scheme.saved_hours.len() > 1) {
        note += " Savings are means over the fresh draws, and \"Pays in\" counts those in which the corridor pays.";
    }
    if shown.iter().any(|scheme| scheme.is_counted.is_some()) {
        note += " \"Counted\" says whether a traffic count lies on the corridor.";
    }
    if shown.iter().any(|scheme| scheme.saving() < 0.0) {
        note += " A corridor with a negative saving does not pay for itself, so try the plan without it.";
    }
    Block::Table(table.noting(note))
}

/// Every corridor, and the reason for each gap.
pub(crate) fn in_full(appraisal: &Appraisal, schemes: &[Scheme]) -> Vec<Block> {
    let all = table("all-corridors", "Every corridor", Place::Page, schemes);
    let all = all.noting("A corridor is made of one lane or more. The rest of this report refers to the lanes, which have numbers of their own.");
    let place_of = |lane: i64| {
        let found = schemes
            .iter()
            .position(|scheme| scheme.lanes.contains(&(lane as usize)));
        found.map_or(Cell::Empty, |index| Cell::count(index + 1))
    };
    let columns = [
        ("street", "Street"),
        ("after", "After corridor"),
        ("before", "Before corridor"),
        ("length_m", "Length (m)"),
        ("reason", "Why it has no new lane"),
    ];
    let rows = appraisal.gaps.iter().map(|gap| {
        vec![
            Cell::text(&gap.street),
            place_of(gap.after_position),
            place_of(gap.before_position),
            Cell::Number(gap.length_m, 0),
            Cell::text(&gap.reason),
        ]
    });
    let gaps = ReportTable::new("gaps", "The gaps between corridors", Place::Page, &columns)
        .with_rows(rows);
    let gaps = (!appraisal.gaps.is_empty()).then_some(gaps);
    [all].into_iter().chain(gaps).map(Block::Table).collect()
}
