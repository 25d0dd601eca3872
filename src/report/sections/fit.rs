//! How well the scenario, without new lanes, agrees with what was observed.

use std::collections::HashMap;

use super::maps::SIDES;
use crate::report::data::{Appraisal, Scenario, Shape};
use crate::report::document::{Block, Panel};
use crate::report::draw::chart::{Axis, Chart};
use crate::report::draw::colour::{BLUE, MUTED, Ramp, Style};
use crate::report::draw::map::{Lane, Legend, Map, Pen, Size};
use crate::report::stats;
use crate::report::text::number;
use crate::store::agreement::{self, BOARDINGS, BUS_DELAY, KINDS, MOTORWAY_COUNT, STREET_COUNT};
use crate::store::appraisal::Compared;
use crate::text::table::list;

/// The axes and the colours reach to these quantiles, since a few short legs lie far beyond the rest.
const SHOWN: [f64; 2] = [0.01, 0.99];

/// What a kind of observation is called, and its unit.
fn words(kind: &str) -> [&'static str; 2] {
    match kind {
        STREET_COUNT => ["Counts on streets", "cars an hour"],
        MOTORWAY_COUNT => ["Counts on motorways", "cars an hour"],
        BOARDINGS => ["Boardings", "people an hour"],
        BUS_DELAY => ["Buses' peak delay", "s a km"],
        _ => ["Buses' peak delay by the timetable", "s a km"],
    }
}

pub(crate) fn blocks(scenario: &Scenario, appraisal: &Appraisal) -> Vec<Block> {
    let all = &appraisal.observations;
    let mut blocks = Vec::new();
    for kind in KINDS {
        let Some([fit, check]) = agreement::in_words(all, kind) else {
            continue;
        };
        let rows: Vec<&Compared> = all.iter().filter(|row| row.kind == kind).collect();
        let [title, unit] = words(kind);
        blocks.push(Block::Text(format!("{title}: {fit}; {check}.")));
        let name = kind.replace('_', "-");
        let scatters = [
            scatter(&rows, "Fitted", unit, |row| Some(row.modelled))
                .map(|svg| (format!("{name}-fitted"), svg)),
            scatter(&rows, "Left out of the fit", unit, |row| row.left_out)
                .map(|svg| (format!("{name}-left-out"), svg)),
        ];
        let panels = scatters
            .into_iter()
            .flatten()
            .map(|(name, svg)| Panel::new(name, svg));
        let mut caption = "A good fit shows only that the model can reproduce what it was given. So each observation was also left out, and predicted from the others. That error shows how far to trust the model where nothing was observed."
            .to_owned();
        if are_trimmed(&rows) {
            caption += " The axes leave out the most extreme 1% of values at either end.";
        }
        blocks.push(Block::figure(title, caption, panels.collect()));
        if kind != MOTORWAY_COUNT && kind != BOARDINGS {
            let title = format!("{title}: where the model misses");
            let panel = Panel::new(
                format!("{name}-misses"),
                misses(scenario, &rows, &title, unit),
            );
            blocks.push(Block::figure(
                &title,
                SIDES.replace("lane", "link"),
                vec![panel],
            ));
        }
    }
    blocks
}

fn are_trimmed(rows: &[&Compared]) -> bool {
    rows.len() > 100 && rows[0].length_m.is_some()
}

fn scatter(
    rows: &[&Compared],
    title: &str,
    unit: &str,
    estimate: fn(&Compared) -> Option<f64>,
) -> Option<String> {
    let point =
        |row: &&Compared| Some([row.observed, estimate(row)?].map(|value| row.scaled(value)));
    let mut points: Vec<[f64; 2]> = rows.iter().filter_map(point).collect();
    points.first()?;
    let values = points.iter().flatten().copied();
    let [low, high] = match are_trimmed(rows) {
        true => stats::quantiles(values.collect(), SHOWN),
        false => stats::extent(values.chain([0.0])).into(),
    };
    points.retain(|point| point.iter().all(|value| (low..=high).contains(value)));
    let axis = |label: &str| Axis::spanning(&format!("{label} ({unit})"), [low, high]);
    let mut chart = Chart::new(title, axis("Observed"), axis("Modelled"));
    chart.line("Equal", Style::solid(MUTED, 0), [[low; 2], [high; 2]]);
    chart.markers("An observation", Style::solid(BLUE, 2), points);
    Some(chart.finish())
}

fn misses(scenario: &Scenario, rows: &[&Compared], title: &str, unit: &str) -> String {
    let links = scenario.streets.links.iter();
    let by_id: HashMap<&str, &Shape> = links.map(|link| (link.id.as_str(), &link.shape)).collect();
    let miss = |row: &Compared| row.scaled(row.modelled - row.observed);
    let mut rows = rows.to_vec();
    rows.sort_by(|a, b| miss(b).abs().total_cmp(&miss(a).abs()));
    let shape = |row: &&Compared| {
        let own = list(&row.links).into_iter().filter_map(|id| by_id.get(id));
        Shape(own.flat_map(|shape| shape.0.clone()).collect())
    };
    let shapes: Vec<Shape> = rows.iter().map(shape).collect();
    let [reach] = stats::quantiles(rows.iter().map(|row| miss(row).abs()).collect(), [SHOWN[1]]);
    let ramp = Ramp::signed(reach.max(1.0));
    let lanes = rows.iter().zip(&shapes).map(|(row, shape)| {
        let [observed, modelled] =
            [row.observed, row.modelled].map(|value| number(row.scaled(value), 0));
        Lane {
            shape,
            number: None,
            pen: Pen::solid(ramp.colour(miss(row))),
            tip: vec![
                row.id.clone(),
                format!("{observed} {unit} observed, and {modelled} modelled"),
            ],
        }
    });
    let label = format!("Modelled less observed ({unit})");
    let key = Legend {
        ramp: Some((ramp, &label)),
        ..Legend::default()
    };
    Map::new(&scenario.streets, Size::Large).draw(title, &lanes.collect::<Vec<_>>(), &key)
}
