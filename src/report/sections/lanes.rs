//! The table of the chosen lanes: where each is, and why it was chosen.

use super::lane_facts::{LaneFacts, UNNAMED, WITHIN_NOISE, jury};
use crate::report::data::Scenario;
use crate::report::document::{Cell, Place, ReportTable, Tone};
use crate::report::text::{count, hours};

/// The terminal lists the chosen lanes up to this many.
const FEW_LANES: usize = 12;

const COLUMNS: [(&str, &str); 7] = [
    ("lane", "Lane"),
    ("candidate", "Candidate id"),
    ("street", "Street"),
    ("heading", "Heading"),
    ("length_m", "Length (m)"),
    ("worth_hours", "Worth (h)"),
    ("seeds_agreeing_percent", "Seeds that agree (%)"),
];
/// Those that come of the appraisal.
const REASONS: [(&str, &str); 11] = [
    ("from_street", "From"),
    ("to_street", "To"),
    ("buses_per_hour", "Buses an hour"),
    ("riders_per_hour", "Riders an hour"),
    ("riders_percent", "People on buses (%)"),
    ("bus_kmh_before", "Bus km/h today"),
    ("bus_kmh_after", "Bus km/h after"),
    ("rider_hours_saved", "Riders save (h)"),
    ("driver_hours_lost", "Drivers lose (h)"),
    ("cases_paying", "Pays in"),
    ("gain", "Gain from"),
];

fn cells(scenario: &Scenario, lane: &LaneFacts) -> [Cell; 7] {
    let candidate = &scenario.streets.candidates[lane.position];
    [
        Cell::count(lane.position + 1),
        Cell::text(&candidate.id),
        Cell::text(&candidate.street),
        Cell::text(scenario.streets.heading(candidate).unwrap_or("")),
        Cell::Number(candidate.length_m, 0),
        match lane.worth {
            Some(worth) if lane.within_noise => Cell::Worded(worth, "noise".to_owned()),
            Some(worth) => Cell::rounded(worth, scenario.precision()),
            None => Cell::Empty,
        },
        Cell::maybe(lane.agreement.map(|share| 100.0 * share), 0),
    ]
}

fn reasons(scenario: &Scenario, lane: &LaneFacts) -> [Cell; 11] {
    let Some(row) = lane.corridor else {
        return std::array::from_fn(|_| Cell::Empty);
    };
    let end = |street: &Option<String>| Cell::text(street.as_deref().unwrap_or(UNNAMED));
    [
        end(&row.from_street),
        end(&row.to_street),
        Cell::Number(row.buses_per_hour, 0),
        Cell::Number(row.riders_per_hour, 0),
        Cell::maybe(row.riders_share.map(|share| 100.0 * share), 0),
        Cell::maybe(row.bus_kmh_before, 1),
        Cell::maybe(row.bus_kmh_after, 1),
        Cell::rounded(row.rider_hours_saved, scenario.precision()),
        Cell::rounded(row.driver_hours_lost, scenario.precision()),
        lane.pays_in.map_or(Cell::Empty, |(pays, cases)| {
            Cell::Worded(pays as f64, format!("{pays} of {cases}"))
        }),
        match lane.clear_worth() {
            _ if lane.reroutes_cars() => Cell::Verdict("rerouting".to_owned(), Tone::Bad),
            Some(worth) if worth > 0.0 => Cell::text("buses"),
            _ => Cell::Empty,
        },
    ]
}

pub(crate) fn table(scenario: &Scenario, chosen: &[&LaneFacts]) -> ReportTable {
    let explains = scenario.is_a_place() && scenario.appraisal.is_some();
    let place = if chosen.len() <= FEW_LANES && !explains {
        Place::Main
    } else {
        Place::Page
    };
    let rows = chosen.iter().map(|lane| {
        let cells = cells(scenario, lane).into_iter();
        cells.chain(reasons(scenario, lane)).collect()
    });
    let columns = [&COLUMNS[..], &REASONS].concat();
    let mut table = ReportTable::new("chosen-lanes", "The chosen lanes", place, &columns)
        .with_rows(rows)
        .noting(note(scenario, chosen, explains));
    let mut numbered = scenario.streets.candidates.iter().zip(1..);
    if explains || numbered.all(|(candidate, number)| candidate.id == number.to_string()) {
        table.hide("candidate");
    }
    if explains {
        table.hide("heading");
        table.hide("seeds_agreeing_percent");
        table.show_before("length_m", &["from_street", "to_street"]);
        table.show_before("cases_paying", &["worth_hours"]);
    } else {
        let reasons = REASONS.iter().filter(|(key, _)| *key != "cases_paying");
        reasons.for_each(|(key, _)| table.hide(key));
    }
    table
}

fn note(scenario: &Scenario, chosen: &[&LaneFacts], explains: bool) -> String {
    let mut sentences = vec![
        match scenario.credits_lanes() {
            true => "A lane's worth is what riders and the operator gain by it, less what drivers lose.",
            false => "A lane's worth is the hours lost if it alone is removed. Lanes interact, so their worths do not add up to the layout's saving.",
        }
        .to_owned(),
    ];
    if explains {
        sentences.push(format!(
            "Hours are those of {}. Riders save theirs on the lane itself, and drivers lose \
             theirs {}. Flows are today's, and speeds include stops.",
            scenario.window(),
            match scenario.credits_lanes() {
                true => "beside it and on its approaches",
                false => "anywhere; a negative loss is a gain",
            }
        ));
    }
    if chosen.iter().any(|lane| lane.pays_in.is_some()) {
        sentences.push("Each case changes one assumption. A lane pays in a case if its worth there is more than the noise.".to_owned());
    }
    sentences.push(match scenario.noise() {
        Some(noise) if noise < 0.01 => "The noise is under 0.01 h.".to_owned(),
        Some(noise) => format!("Hours are rounded to the noise of {}.", hours(noise)),
        None => "The noise was not measured.".to_owned(),
    });
    if chosen.iter().any(|lane| lane.within_noise) {
        sentences.push(format!(
            "Lanes {WITHIN_NOISE} come last, and are not ranked."
        ));
    }
    sentences.extend((!explains).then(|| match jury(scenario) {
        Some(runs) => format!(
            "Agreement is over the {} of {}.",
            count(runs.len(), "seed"),
            runs[0].algorithm
        ),
        None => "No search ran with several seeds, so their agreement is unknown.".to_owned(),
    }));
    sentences.join(" ")
}
