//! What more lane-km buy, and what riders gain at drivers' cost, from every layout simulated.

use crate::error::Result;
use crate::report::data::logs::Simulations;
use crate::report::data::{Outcome, Point, Scenario};
use crate::report::document::{Block, Cell, Panel, Place, ReportTable};
use crate::report::draw::chart::{Axis, Chart};
use crate::report::draw::colour::{BLUE, GREEN, INK, Style, VERMILION};
use crate::report::stats;

/// The axes take in the layouts whose objective is within this quantile, since gridlocks lie far
/// off.
const FRAMED: f64 = 0.9;

#[derive(Clone, Copy)]
struct Tried<'a> {
    layout: &'a str,
    saved: f64,
    /// To the metre, so that layouts of one length are equal however their sums rounded.
    lane_km: f64,
    car_hours: f64,
    bus_hours: f64,
}

impl<'a> Tried<'a> {
    fn of(scenario: &Scenario, outcome: &'a Outcome) -> Self {
        Self {
            layout: &outcome.layout,
            saved: scenario.saved(outcome),
            lane_km: to_the_metre(outcome.lane_km),
            car_hours: outcome.car_hours,
            bus_hours: outcome.bus_hours,
        }
    }
}

fn to_the_metre(km: f64) -> f64 {
    (km * 1000.0).round() / 1000.0
}

pub(crate) fn blocks(scenario: &Scenario, simulations: &[Vec<Simulations>]) -> Result<Vec<Block>> {
    if scenario.streets.candidates.is_empty() {
        return Ok(Vec::new());
    }
    let mut tried = vec![Tried::of(scenario, &scenario.none)];
    for run in simulations.iter().flatten() {
        let layouts = run.layouts.iter().map(String::as_str).enumerate();
        tried.extend(
            layouts
                .filter(|&(at, _)| !run.gridlocked[at])
                .map(|(at, layout)| Tried {
                    layout,
                    saved: scenario.none.objective - run.objective[at],
                    lane_km: to_the_metre(run.lane_km[at]),
                    car_hours: run.car_hours[at],
                    bus_hours: run.bus_hours[at],
                }),
        );
    }
    let by_length = frontier(&tried, |tried| [tried.lane_km, -tried.saved]);
    let by_mode = frontier(&tried, |tried| [tried.car_hours, tried.bus_hours]);
    let [floor] = stats::quantiles(
        tried.iter().map(|tried| tried.saved).collect(),
        [1.0 - FRAMED],
    );
    let plot = Plot {
        scenario,
        tried: &tried,
        floor,
    };
    let length = plot.draw(
        [
            "Hours saved against lane-km",
            "Bus lanes (lane-km)",
            "Saved against no lanes (h)",
        ],
        &by_length,
        |tried| [tried.lane_km, tried.saved],
    );
    let modes = plot.draw(
        [
            "Bus hours against car hours",
            "In cars (person-hours)",
            "In buses (person-hours)",
        ],
        &by_mode,
        |tried| [tried.car_hours, tried.bus_hours],
    );
    let caption = "A layout is on the frontier if no simulated layout is better on both axes. A search tries mostly layouts near its answer, so the true frontier may be better elsewhere. Bus hours also rise when more people take the bus. Gridlocked layouts are left out. The worst tenth of the rest may lie outside the frame, and some overlapping points are not drawn.";
    let panels = vec![
        Panel::new("trade-off-length", length),
        Panel::new("trade-off-modes", modes),
    ];
    Ok(vec![
        Block::figure("Trade-off curves", caption, panels),
        table(
            "trade-off-length",
            "The best layout found for each length",
            Place::Folded,
            &by_length,
        ),
        table(
            "trade-off-modes",
            "The frontier of bus and car hours",
            Place::File,
            &by_mode,
        ),
    ])
}

/// The items that no other beats on both costs, by rising first cost.
fn frontier<T: Copy>(items: &[T], costs: impl Fn(&T) -> Point) -> Vec<T> {
    let mut order: Vec<(Point, usize)> = items.iter().map(costs).zip(0..).collect();
    order.sort_by(|(a, _), (b, _)| a[0].total_cmp(&b[0]).then(a[1].total_cmp(&b[1])));
    let mut lowest = f64::INFINITY;
    order.retain(|&([_, second], _)| {
        let is_new_low = second < lowest;
        lowest = lowest.min(second);
        is_new_low
    });
    order.into_iter().map(|(_, index)| items[index]).collect()
}

struct Plot<'a> {
    scenario: &'a Scenario,
    tried: &'a [Tried<'a>],
    /// The least saving that the axes must take in.
    floor: f64,
}

impl Plot<'_> {
    fn draw(
        &self,
        [title, x, y]: [&str; 3],
        frontier: &[Tried],
        place: fn(&Tried) -> Point,
    ) -> String {
        let scenario = self.scenario;
        let marked = [
            ("No lanes", &scenario.none, Style::solid(INK, 1)),
            ("All lanes", &scenario.all, Style::solid(GREEN, 0)),
            ("Best", &scenario.best().outcome, Style::solid(VERMILION, 3)),
        ];
        let point = |outcome| place(&Tried::of(scenario, outcome));
        let affordable = |outcome: &Outcome| {
            scenario
                .setup
                .budget_lane_km
                .is_none_or(|km| outcome.lane_km <= 2.0 * km)
        };
        let landmarks = marked
            .iter()
            .filter(|(_, outcome, _)| !outcome.gridlocked && affordable(outcome));
        let framed = self
            .tried
            .iter()
            .filter(|tried| tried.saved >= self.floor)
            .chain(frontier);
        let framed: Vec<Point> = framed
            .map(place)
            .chain(landmarks.map(|(_, outcome, _)| point(outcome)))
            .collect();
        let axis = |label, at: usize| Axis::spanning(label, framed.iter().map(|point| point[at]));
        let mut chart = Chart::new(title, axis(x, 0), axis(y, 1));
        chart.cloud("Simulated", self.tried.iter().map(place));
        let corners: Vec<Point> = frontier.iter().map(place).collect();
        let steps = corners
            .windows(2)
            .flat_map(|pair| [pair[0], [pair[1][0], pair[0][1]], pair[1]]);
        chart.line("Frontier", Style::solid(BLUE, 0), steps);
        for (label, outcome, style) in marked {
            chart.markers(label, style, [point(outcome)]);
        }
        chart.finish()
    }
}

fn table(name: &'static str, title: &str, place: Place, frontier: &[Tried]) -> Block {
    let columns = [
        ("lane_km", "Lane-km"),
        ("saved_hours", "Saved (h)"),
        ("car_hours", "Car (h)"),
        ("bus_hours", "Bus (h)"),
        ("layout", ""),
    ];
    let rows = frontier.iter().map(|tried| {
        let hours =
            [tried.saved, tried.car_hours, tried.bus_hours].map(|hours| Cell::Number(hours, 1));
        [
            &[Cell::Number(tried.lane_km, 2)],
            &hours[..],
            &[Cell::text(tried.layout)],
        ]
        .concat()
    });
    Block::Table(
        ReportTable::new(name, title, place, &columns)
            .with_rows(rows)
            .noting("The CSV file holds the layouts."),
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn the_frontier_is_what_no_other_point_dominates() {
        let mut random = Random::new(1, "frontier");
        for _ in 0..50 {
            let points: Vec<Point> = (0..20)
                .map(|_| [0, 1].map(|_| random.below(12) as f64))
                .collect();
            let beaten = |a: &Point| {
                points
                    .iter()
                    .any(|b| b != a && b[0] <= a[0] && b[1] <= a[1])
            };
            let mut expected: Vec<Point> = points
                .iter()
                .copied()
                .filter(|point| !beaten(point))
                .collect();
            expected.sort_by(|a, b| a[0].total_cmp(&b[0]));
            expected.dedup();
            assert_eq!(frontier(&points, |&point| point), expected);
        }
    }
}
