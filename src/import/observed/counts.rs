//! Traffic counts: of the peak hour, of a mean day, or a row for each hour or part of one.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use indexmap::IndexMap;

use super::context::{Context, check_positions};
use super::roads::{OVER_CAPACITY, Roads, Way};
use super::visits::time_of_day;
use crate::error::{Error, Result};
use crate::import::moment::{Clock, HOUR};
use crate::import::summary::{Summary, Topic};
use crate::scenario::geometry::median;
use crate::scenario::observations::{Observation, Section, matched};
use crate::scenario::{LinkId, Network, Point};
use crate::scenario_folder::columns::{GEOMETRY, LINK_ID, X, Y};
use crate::scenario_folder::demand::places::open_drawn;
use crate::scenario_folder::roads::drawn_line;
use crate::text::table::{Column, CsvTable, Names, Row, key};

const ID: Names = &[
    "count_id",
    "site",
    "site_id",
    "count_point_id",
    "station",
    "station_id",
    "id",
    "piste",
];
const HOURLY: Names = &["cars_per_hour", "vehicles_per_hour", "veh_per_hour", "vph"];
const DAILY: Names = &["aadt", "aadf", "adt", "aawt", "all_motor_vehicles"];
/// With a time: the vehicles from then until the next row's.
const VOLUME: Names = &["volume", "vehicles", "all_motor_vehicles", "count", "autot"];
const TIME: Names = &["time", "hour", "start_time", "aika"];
const DATE: Names = &["date", "count_date"];
const YEAR: Names = &["year", "vuosi"];
const BEARING: Names = &["bearing", "heading", "direction_of_travel", "direction"];
const COMPASS: [&str; 8] = [
    "north",
    "northeast",
    "east",
    "southeast",
    "south",
    "southwest",
    "west",
    "northwest",
];
const INITIALS: [&str; 8] = ["n", "ne", "e", "se", "s", "sw", "w", "nw"];
/// A file whose median count fills less of its road than this most likely has the wrong unit.
const EMPTIEST: f64 = 0.04;
const ENOUGH_TO_JUDGE: usize = 5;

enum Place {
    Link(String),
    Drawn(Vec<Point>),
}

struct Site {
    id: String,
    place: Place,
    bearing: Option<f64>,
    year: Option<u32>,
    /// The sum of its rows, and the days that they are from.
    cars: Option<f64>,
    days: HashSet<String>,
}

fn bearing(row: &Row<'_>, column: Column, is_degrees: bool) -> Result<Option<f64>> {
    let word = key(row.text(column));
    let word = word.trim_end_matches("bound");
    let is_it = |name: &&str| *name == word || word.strip_suffix('b') == Some(name);
    match COMPASS
        .iter()
        .position(is_it)
        .or(INITIALS.iter().position(is_it))
    {
        Some(point) => Ok(Some(45.0 * point as f64)),
        None if row.is_blank(column) || ["both", "b", "c", "combined"].contains(&word) => Ok(None),
        None if is_degrees => row.optional_within(column, -360.0..=360.0),
        None => Err(row.not(
            column,
            "a point of the compass",
            "write N, NE, E and so on, or give degrees in a column `bearing`",
        )),
    }
}

/// Whole numbers are hours, unless some are past 24, as 715 for 07:15.
fn clock(table: &CsvTable, column: Column) -> Result<impl Fn(&Row<'_>) -> Result<Clock>> {
    let mut has_minutes = false;
    table.each(|row| {
        has_minutes |= row.text(column).parse::<u32>().is_ok_and(|time| time > 24);
        Ok(())
    })?;
    Ok(move |row: &Row<'_>| match row.text(column).parse::<u32>() {
        Ok(time @ 0..=2400) if has_minutes => Ok(time / 100 * HOUR + time % 100 * 60),
        Ok(hour @ 0..=24) => Ok(hour * HOUR),
        _ => {
            time_of_day(row, column)?.ok_or_else(|| row.not(column, "a time", "write it as HH:MM"))
        }
    })
}

/// A column such as `x_gk25`, which names its projection too.
fn coordinate(table: &CsvTable, names: Names, prefix: &str) -> Column {
    let is_it = |name: &String| name.to_lowercase().starts_with(prefix);
    match (table.column(names), table.header().iter().position(is_it)) {
        (named, Some(index)) if !named.exists() => table.column_at(index),
        (named, _) => named,
    }
}

fn sites(
    table: &CsvTable,
    peak_share: f64,
    hour: Clock,
    summary: &mut Summary,
) -> Result<Vec<Site>> {
    let [
        id,
        link,
        geometry,
        hourly,
        daily,
        volume,
        time,
        date,
        year,
        way,
    ] = [
        ID, LINK_ID, GEOMETRY, HOURLY, DAILY, VOLUME, TIME, DATE, YEAR, BEARING,
    ]
    .map(|names| table.column(names));
    let (x, y) = (coordinate(table, X, "x_"), coordinate(table, Y, "y_"));
    let by_time = time.exists() && volume.exists();
    if !by_time && !daily.exists() {
        table.require(HOURLY).map_err(|error| Error {
            remedy: "name the column `cars_per_hour` or `aadt`, or give a `time` and a `volume`"
                .into(),
            ..error
        })?;
    }
    if !(link.exists() || geometry.exists() || x.exists() && y.exists()) {
        let remedy = "add a column `link_id` or `geometry`, or `lon` and `lat`";
        return Err(table.header_error("it does not say where the counts were made", remedy));
    }
    let is_degrees = table.column(&["bearing", "heading"]).exists();
    let clock = clock(table, time)?;
    let mut sites: IndexMap<String, Site> = IndexMap::new();
    let mut daily_rows = 0;
    table.each(|row| {
        let place = match (row.optional_id(link), row.is_blank(x) || row.is_blank(y)) {
            (Some(link), _) => Place::Link(link),
            (None, false) if row.is_blank(geometry) => Place::Drawn(vec![Point {
                x: row.within(x, -1e12..=1e12)?,
                y: row.within(y, -1e12..=1e12)?,
            }]),
            (None, _) => Place::Drawn(drawn_line(row, geometry)?),
        };
        let number = |column| row.optional_within(column, 0.0..=1e7);
        let cars = if by_time {
            let is_in_the_hour =
                (clock(row)? + 24 * HOUR - hour % (24 * HOUR)) % (24 * HOUR) < HOUR;
            number(volume)?.filter(|_| is_in_the_hour)
        } else if row.is_blank(hourly) {
            daily_rows += usize::from(!row.is_blank(daily));
            // No road is empty all day, so 0 stands for no count.
            number(daily)?
                .filter(|&cars| cars > 0.0)
                .map(|cars| peak_share * cars)
        } else {
            number(hourly)?
        };
        let (bearing, year) = (
            bearing(row, way, is_degrees)?,
            row.optional_whole(year, 9999)?,
        );
        let label = row.optional_id(id).or_else(|| match &place {
            Place::Link(link) => Some(link.clone()),
            Place::Drawn(points) => Some(format!("at {} {}", points.first()?.x, points.first()?.y)),
        });
        let label = label.unwrap_or_default();
        let key = match by_time {
            true => format!("{label} {bearing:?} {year:?}"),
            false => sites.len().to_string(),
        };
        let site = sites.entry(key).or_insert(Site {
            id: label,
            place,
            bearing,
            year,
            cars: None,
            days: HashSet::new(),
        });
        if let Some(cars) = cars {
            *site.cars.get_or_insert(0.0) += cars;
            site.days.insert(row.text(date).to_owned());
        }
        Ok(())
    })?;
    if daily_rows > 0 {
        summary.note(
            Topic::Observations,
            format!("assumed: the hour has {peak_share} of a day's count (--peak-hour-share)"),
        );
    }
    Ok(sites.into_values().collect())
}

fn section(
    site: &Site,
    cars: f64,
    roads: &Roads<'_>,
    own: Option<LinkId>,
    context: &Context<'_>,
) -> Result<Section, String> {
    match &site.place {
        Place::Drawn(course) if course.is_empty() => Err("they have no place".into()),
        Place::Drawn(course) => {
            roads.section(course, site.bearing.map_or(Way::Both, Way::Bearing), cars)
        }
        Place::Link(id) => {
            // The link may have been cut, or joined to others, since the source named it.
            let course = context.source_links.get(id);
            let found = course.map(|course| roads.section(course, Way::AsDrawn, cars));
            let has_it = |section: &Section| section.links().any(|link| Some(link) == own);
            match (found, own) {
                (Some(Ok(section)), _) if own.is_none() || has_it(&section) => Ok(section),
                (_, Some(link)) => roads.checked(vec![vec![link]], cars),
                (found, None) => {
                    found.unwrap_or_else(|| Err("the map has no link of that id".into()))
                }
            }
        }
    }
}

pub(super) fn read(
    path: &Path,
    peak_share: f64,
    context: &Context<'_>,
    summary: &mut Summary,
) -> Result<Vec<Observation<Section>>> {
    let network = context.network;
    let table = open_drawn(
        path,
        &[ID, LINK_ID, GEOMETRY, X, Y, HOURLY, DAILY, VOLUME, TIME],
        network,
    )?;
    summary.warn_all(table.caveat());
    let sites = sites(&table, peak_share, context.hour, summary)?;
    let drawn = sites.iter().filter_map(|site| match &site.place {
        Place::Drawn(course) => Some(course),
        Place::Link(_) => None,
    });
    check_positions(table.place(), drawn, network)?;
    let name = |site: &Site| (site.id.clone(), site.bearing.map(f64::to_bits));
    let mut latest: HashMap<_, Option<u32>> = HashMap::new();
    for site in sites.iter().filter(|site| site.cars.is_some()) {
        let year = latest.entry(name(site)).or_default();
        *year = site.year.max(*year);
    }
    let roads = Roads::new(network);
    let links = network
        .links
        .iter()
        .enumerate()
        .filter(|(_, link)| link.lanes > 0);
    let links: HashMap<&String, LinkId> = links
        .map(|(at, link)| (&link.id, LinkId::new(at)))
        .collect();
    let observations = sites.iter().map(|site| {
        let cars = site.cars.map(|cars| cars / site.days.len() as f64);
        let own = match &site.place {
            Place::Link(id) => links.get(id).copied(),
            Place::Drawn(_) => None,
        };
        let place = match cars {
            None => Err("they have no figure for the hour".into()),
            Some(_) if latest[&name(site)] > site.year => Err("a later year replaces them".into()),
            Some(cars) => section(site, cars, &roads, own, context),
        };
        Observation::new(site.id.clone(), place, cars.unwrap_or(0.0))
    });
    let observations: Vec<_> = observations.collect();
    check_unit(&observations, &table, network, summary)?;
    Ok(observations)
}

fn check_unit(
    counts: &[Observation<Section>],
    table: &CsvTable,
    network: &Network,
    summary: &mut Summary,
) -> Result<()> {
    let is_overfull =
        |count: &&Observation<Section>| count.place.as_ref().is_err_and(|why| why == OVER_CAPACITY);
    let (overfull, used) = (
        counts.iter().filter(is_overfull).count(),
        matched(counts).count(),
    );
    if overfull > used {
        let cause = format!(
            "{overfull} of its {} counts on the map are over twice what their roads can carry in an hour",
            overfull + used
        );
        return Err(table.header_error(cause, "if they are those of a day, name the column `aadt`"));
    }
    let fills = matched(counts).map(|(_, section, cars)| {
        cars / section.sum(network, |link| network.link(link).capacity().get())
    });
    let fill = median(fills.collect()).unwrap_or(1.0);
    if used >= ENOUGH_TO_JUDGE && fill < EMPTIEST {
        let cause = format!(
            "the median count fills only {:.1}% of its road in the hour",
            100.0 * fill
        );
        if table.column(HOURLY).exists() || table.column(TIME).exists() {
            summary.warn(format!(
                "{}: {cause}; check that the counts are of a whole peak hour",
                table.place()
            ));
        } else {
            return Err(table.header_error(
                cause,
                "if they are those of an hour, name the column `cars_per_hour`",
            ));
        }
    }
    Ok(())
}
