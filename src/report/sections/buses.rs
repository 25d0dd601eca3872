//! What each route gains, and how the buses fare today.

use std::collections::HashMap;

use super::maps::SIDES;
use crate::report::data::{Appraisal, Point, Scenario};
use crate::report::document::{Block, Cell, Panel, Place, ReportTable};
use crate::report::draw::chart::{Axis, Chart};
use crate::report::draw::colour::{BLUE, MUTED, Ramp, Style};
use crate::report::draw::map::{Lane, Legend, Map, Pen, Size};
use crate::report::stats;
use crate::report::text::{Precision, count, hours, number};
use crate::store::appraisal::{BusLinkRow, RouteRow};

/// The darkest colour is for this quantile of the delays, since a few short links lie far above.
const DARKEST: f64 = 0.98;
/// Links with less than this share of that delay are not coloured.
const FAINTEST: f64 = 0.02;
/// A route's running time changes if it moves by this many minutes, which is 6 s.
const A_CHANGE_MIN: f64 = 0.1;

pub(crate) fn routes(scenario: &Scenario, appraisal: &Appraisal) -> Vec<Block> {
    let mut routes: Vec<&RouteRow> = appraisal.routes.iter().collect();
    if routes.is_empty() {
        return Vec::new();
    }
    routes.sort_by(|a, b| b.minutes_saved.total_cmp(&a.minutes_saved));
    let changed = |sign: f64| {
        let routes = routes.iter();
        routes
            .filter(move |route| sign * route.minutes_saved >= A_CHANGE_MIN)
            .count()
    };
    let best = appraisal.best();
    let summary = format!(
        "Of {}, {} get faster and {} slower by {A_CHANGE_MIN} minutes or more. In all, over {}, \
         the buses {} of running time and their riders {}.",
        count(routes.len(), "line"),
        changed(1.0),
        changed(-1.0),
        scenario.window(),
        Precision::of(None).save_or_lose(best.bus_hours_saved, ""),
        scenario
            .precision()
            .save_or_lose(best.rider_hours_saved, ""),
    );
    let columns = [
        ("line", "Line"),
        ("buses_per_hour", "Buses an hour"),
        ("riders_per_hour", "Riders an hour"),
        ("timetable_minutes", "Timetable (min)"),
        ("minutes_before", "Run today (min)"),
        ("minutes_saved", "Saves (min)"),
        ("bus_hours_saved", "Bus-hours saved"),
        ("rider_hours_saved", "Rider-hours saved"),
    ];
    let rows = routes.iter().map(|route| {
        vec![
            Cell::text(&route.line),
            Cell::Number(route.buses_per_hour, 1),
            Cell::Number(route.riders_per_hour, 0),
            Cell::maybe(route.timetable_minutes, 1),
            Cell::Number(route.minutes_before, 1),
            Cell::Number(route.minutes_saved, 1),
            Cell::Number(route.bus_hours_saved, 2),
            Cell::rounded(route.rider_hours_saved, scenario.precision()),
        ]
    });
    let table = ReportTable::new("routes", "Every line", Place::Page, &columns)
        .with_rows(rows)
        .noting(
            "A line is a route in one direction, as far as it lies on the map. One far from any \
             new lane can change too, as cars take other ways.",
        );
    vec![Block::Text(summary), Block::Table(table)]
}

pub(crate) fn today(scenario: &Scenario, appraisal: &Appraisal) -> Vec<Block> {
    let blocks = [delays(scenario, appraisal), timetables(scenario, appraisal)];
    blocks.into_iter().flatten().collect()
}

fn delay_per_km(link: &BusLinkRow) -> f64 {
    1000.0 * link.rider_delay_hours / link.length_m.max(1.0)
}

fn delay_tip(link: &BusLinkRow) -> Vec<String> {
    let street = if link.street.is_empty() {
        "Unnamed street"
    } else {
        &link.street
    };
    let [metres, buses, riders, seconds] = [
        link.length_m,
        link.buses_per_hour,
        link.riders_per_hour,
        link.delay_s,
    ]
    .map(|value| number(value, 0));
    vec![
        format!("{street}, {metres} m"),
        format!("{buses} buses and {riders} riders an hour"),
        format!(
            "Each bus loses {seconds} s, and riders {}",
            hours(link.rider_delay_hours)
        ),
    ]
}

fn delays(scenario: &Scenario, appraisal: &Appraisal) -> Option<Block> {
    let total: f64 = appraisal
        .links
        .iter()
        .map(|link| link.rider_delay_hours)
        .sum();
    if appraisal.links.is_empty() {
        return None;
    }
    if total < 0.005 {
        return Some(Block::Text(
            "Without new lanes, traffic delays no bus.".to_owned(),
        ));
    }
    let mut delayed: Vec<&BusLinkRow> = appraisal.links.iter().collect();
    delayed.retain(|link| link.rider_delay_hours > 0.0);
    delayed.sort_by(|a, b| delay_per_km(b).total_cmp(&delay_per_km(a)));
    let [darkest] = stats::quantiles(
        delayed.iter().map(|link| delay_per_km(link)).collect(),
        [DARKEST],
    );
    delayed.retain(|link| delay_per_km(link) >= FAINTEST * darkest);
    let ramp = Ramp::rising(darkest);
    let links = scenario.streets.links.iter();
    let shapes: HashMap<&str, _> = links.map(|link| (link.id.as_str(), &link.shape)).collect();
    let lanes = delayed.iter().filter_map(|link| {
        Some(Lane {
            shape: shapes.get(link.link.as_str())?,
            number: None,
            pen: Pen::solid(ramp.colour(delay_per_km(link))),
            tip: delay_tip(link),
        })
    });
    let key = Legend {
        ramp: Some((
            ramp,
            "Rider-hours of delay a km; the darkest have that or more",
        )),
        ..Legend::default()
    };
    let map = Map::new(&scenario.streets, Size::Large);
    let svg = map.draw(
        "Where traffic delays riders",
        &lanes.collect::<Vec<_>>(),
        &key,
    );
    let caption = format!(
        "Without new lanes, riders lose {} to traffic over {}. That is how much longer they take \
         than they would in a bus lane. It leaves out the time at stops, and the wait at signals \
         that a bus would have even on an empty road. {}",
        scenario.precision().hours(total),
        scenario.window(),
        SIDES.replace("lane", "link")
    );
    Some(Block::figure(
        "Bus delay",
        caption,
        vec![Panel::new("bus-delay", svg)],
    ))
}

fn timetables(scenario: &Scenario, appraisal: &Appraisal) -> Option<Block> {
    let timed = |route: &RouteRow| Some([route.timetable_minutes?, route.minutes_before]);
    let points: Vec<Point> = appraisal.routes.iter().filter_map(timed).collect();
    if points.is_empty() {
        return None;
    }
    let (_, longest) = stats::extent(points.iter().flatten().copied());
    let mut chart = Chart::new(
        "Simulated against timetabled running times",
        Axis::counting("Timetable (min)", longest),
        Axis::counting("Simulated, without new lanes (min)", longest),
    );
    chart.line("Equal", Style::solid(MUTED, 0), [[0.0; 2], [longest; 2]]);
    chart.markers("A line", Style::solid(BLUE, 2), points.iter().copied());
    let errors = points
        .iter()
        .map(|[timetable, ours]| (ours / timetable - 1.0).abs());
    let [median] = stats::quantiles(errors.collect(), [0.5]);
    let fitted = match scenario.setup.settings["model"]["transit"]["dwell_fitted_to"].is_null() {
        true => "",
        false => {
            " The time at stops was fitted, so it is no surprise if the times agree on average. The test is how closely each line agrees."
        }
    };
    let caption = format!(
        "For the {} with a timetable, the median difference is {}%.{fitted}",
        count(points.len(), "line"),
        number(100.0 * median, 0)
    );
    let panel = Panel::new("running-times", chart.finish());
    Some(Block::figure("Running times", caption, vec![panel]))
}
