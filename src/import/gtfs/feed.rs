//! A feed's bus trips, their stops and their shapes.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use super::calendar::{Calendar, SERVICE};
use super::calls;
use super::keyed::Keyed;
use super::trip::{Frequency, Trip, clock};
use crate::error::Result;
use crate::import::archive::Archive;
use crate::import::summary::{Loss, Summary, Topic};
use crate::scenario::Point;
use crate::text::some_of;
use crate::text::table::{Column, Names, Row, key, plain_id};

const AGENCY: Names = &["agency_name"];
const ROUTE: Names = &["route_id"];
const TRIP: Names = &["trip_id"];
const SHAPE: Names = &["shape_id"];

#[derive(PartialEq)]
pub(crate) struct Route {
    pub id: String,
    pub name: String,
    pub kind: u32,
}

pub(crate) struct Feed {
    pub archive: Archive,
    pub calendar: Calendar,
    /// Their names, as keys. It is empty if the feed does not say.
    pub agencies: BTreeSet<String>,
    pub routes: Vec<Route>,
    /// Only those with a position are on a trip.
    pub stops: Vec<Option<Point>>,
    /// Each one's id and code.
    pub stop_names: Vec<(String, [String; 2])>,
    pub trips: Vec<Trip>,
}

/// Buses and trolleybuses, then the extended types for coaches, buses and trolleybuses.
pub(crate) fn is_bus(route_type: u32) -> bool {
    matches!(route_type, 3 | 11 | 200..=299 | 700..=899)
}

fn position(row: &Row<'_>, lon: Column, lat: Column) -> Result<Option<Point>> {
    let (x, y) = (
        row.optional_within(lon, -180.0..=180.0)?,
        row.optional_within(lat, -90.0..=90.0)?,
    );
    Ok(x.zip(y).map(|(x, y)| Point { x, y }))
}

impl Feed {
    pub(crate) fn read(archive: Archive, summary: &mut Summary) -> Result<Self> {
        let calendar = Calendar::read(&archive)?;
        let routes = read_routes(&archive, summary)?;
        let mut trips = read_trips(&archive, &routes, &calendar, summary)?;
        let (stops, codes) = read_stops(&archive)?;
        calls::read(&archive, &mut trips, &stops, summary)?;
        read_frequencies(&archive, &mut trips, summary)?;
        calendar.note(summary);
        routes.note(summary);
        trips.note(summary);
        stops.note(summary);
        let mut trips: Vec<Trip> = trips.rows.into_values().flatten().collect();
        let undated = trips.iter().filter(|trip| trip.service.is_none()).count();
        if undated > 0 {
            summary.warn(format!("{undated} bus trips have a `service_id` that is in neither calendar file, so they never run"));
        }
        let is_timed = |trip: &Trip| trip.departure.is_some() || !trip.frequencies.is_empty();
        let is_faulty =
            |trip: &&Trip| trip.service.is_none() || !is_timed(trip) || trip.path.len() < 2;
        summary.lose(
            Loss::Buses,
            "reading",
            trips.iter().filter(is_faulty).count() as f64,
            trips.len() as f64,
        );
        trips.retain(|trip| {
            let what = match trip.stops.len() {
                2.. if is_timed(trip) => return true,
                0 if trip.path.len() > 1 => "trips that nobody may ride, left out",
                _ => "trips with no time or fewer than two stops, left out",
            };
            summary.count(Topic::Buses, what, 1);
            false
        });
        archive.note_unread(summary);
        Ok(Self {
            agencies: read_agencies(&archive).unwrap_or_default(),
            archive,
            calendar,
            routes: routes.rows.into_values().collect(),
            stop_names: (stops
                .rows
                .keys()
                .map(|id| (id.clone(), codes.get(id).cloned().unwrap_or_default())))
            .collect(),
            stops: stops.rows.into_values().collect(),
            trips,
        })
    }

    /// The shapes with these ids that can be followed.
    pub(crate) fn shapes(
        &self,
        wanted: BTreeSet<&String>,
        summary: &mut Summary,
    ) -> Result<HashMap<String, Vec<Point>>> {
        let names: [Names; 4] = [
            SHAPE,
            &["shape_pt_lon"],
            &["shape_pt_lat"],
            &["shape_pt_sequence"],
        ];
        let Some(table) = self.archive.optional("shapes.txt", &names)? else {
            return Ok(HashMap::new());
        };
        let [id, lon, lat, sequence] = names.map(|names| table.column(names));
        let nearly: HashSet<&str> = wanted.iter().map(|id| plain_id(id)).collect();
        let mut shapes: Keyed<BTreeMap<u32, Point>> = Keyed::new("shape");
        let mut muddled = BTreeSet::new();
        table.each(|row| {
            let id = row.id(id)?;
            let Some(point) = position(row, lon, lat)?.filter(|_| nearly.contains(plain_id(&id)))
            else {
                return Ok(());
            };
            let shape = shapes
                .rows
                .get_index_of(&id)
                .unwrap_or_else(|| shapes.insert(id.clone(), BTreeMap::new()));
            if shapes.rows[shape]
                .insert(row.whole(sequence, u32::MAX)?, point)
                .is_some_and(|other| other != point)
            {
                muddled.insert(id);
            }
            Ok(())
        })?;
        if !muddled.is_empty() {
            summary.warn(format!("{}: these shapes have two points with one `shape_pt_sequence`, so their trips are routed from stop to stop: {}", table.place(), some_of(muddled.iter())));
        }
        let points = |id: &String| {
            let (own_id, points) = shapes.rows.get_index(shapes.find(id)?)?;
            (points.len() > 1 && !muddled.contains(own_id))
                .then(|| (id.clone(), points.values().copied().collect()))
        };
        let found = wanted.into_iter().filter_map(points).collect();
        shapes.note(summary);
        Ok(found)
    }

    pub(crate) fn stop(&self, stop: u32) -> Point {
        self.stops[stop as usize].unwrap_or(Point { x: 0.0, y: 0.0 })
    }
}

/// They only tell feeds apart, so a faulty file counts as none.
fn read_agencies(archive: &Archive) -> Option<BTreeSet<String>> {
    let table = archive.optional("agency.txt", &[AGENCY]).ok()??;
    let (name, mut names) = (table.column(AGENCY), BTreeSet::new());
    table
        .each(|row| {
            names.insert(key(row.text(name)));
            Ok(())
        })
        .ok()?;
    Some(names)
}

fn read_routes(archive: &Archive, summary: &mut Summary) -> Result<Keyed<Route>> {
    let names: [Names; 3] = [ROUTE, &["route_type"], &["route_short_name"]];
    let table = archive.table("routes.txt", &names[..2])?;
    let [id, kind, name] = names.map(|names| table.column(names));
    summary.warn_all(table.caveat());
    let mut routes = Keyed::new("route");
    table.each(|row| {
        let route = Route {
            id: row.id(id)?,
            name: row.id(if row.is_blank(name) { id } else { name })?,
            kind: row.whole(kind, 9999)?,
        };
        routes.add(row, id, route)
    })?;
    let types = || routes.rows.values().map(|route| route.kind);
    let others: BTreeSet<u32> = types().filter(|&kind| !is_bus(kind)).collect();
    let buses = types().filter(|&kind| is_bus(kind)).count();
    for kind in others
        .iter()
        .filter(|kind| !matches!(kind, 0..=7 | 12 | 100..=1799))
    {
        summary.unknown(
            "routes with these unknown values of `route_type` are left out",
            &kind.to_string(),
        );
    }
    summary.count(Topic::Buses, "bus routes in the feed", buses);
    summary.count(
        Topic::Buses,
        "routes of rail, ferries and other modes, left out",
        routes.rows.len() - buses,
    );
    Ok(routes)
}

/// `None` for a trip that is not of a bus route.
fn read_trips(
    archive: &Archive,
    routes: &Keyed<Route>,
    calendar: &Calendar,
    summary: &mut Summary,
) -> Result<Keyed<Option<Trip>>> {
    let names: [Names; 5] = [TRIP, ROUTE, SERVICE, &["direction_id"], SHAPE];
    let table = archive.table("trips.txt", &names[..3])?;
    let [id, route, service, direction, shape] = names.map(|names| table.column(names));
    let mut trips = Keyed::new("trip");
    table.each(|row| {
        let route = routes.find(&row.id(route)?);
        summary.count(
            Topic::Buses,
            "trips of routes that routes.txt lacks, left out",
            route.is_none().into(),
        );
        let Some(route) = route.filter(|&route| is_bus(routes.rows[route].kind)) else {
            return trips.add(row, id, None);
        };
        let direction = if row.is_blank(direction) {
            ""
        } else {
            plain_id(row.text(direction))
        };
        let trip = Trip {
            route,
            service: calendar.service(&row.id(service)?),
            direction: direction.to_owned(),
            shape: row.optional_id(shape),
            ..Trip::default()
        };
        trips.add(row, id, Some(trip))
    })?;
    Ok(trips)
}

/// By id: a stop's code and its name.
type Codes = HashMap<String, [String; 2]>;

fn read_stops(archive: &Archive) -> Result<(Keyed<Option<Point>>, Codes)> {
    let names: [Names; 3] = [&["stop_id"], &["stop_lon"], &["stop_lat"]];
    let table = archive.table("stops.txt", &names)?;
    let [id, lon, lat] = names.map(|names| table.column(names));
    let mut stops = Keyed::new("stop");
    let [code, name] = [&["stop_code"], &["stop_name"]].map(|names| table.column(names));
    let mut codes = HashMap::new();
    table.each(|row| {
        let known_as = [
            row.optional_id(code).unwrap_or_default(),
            row.text(name).to_owned(),
        ];
        codes.extend(row.optional_id(id).map(|id| (id, known_as)));
        stops.add(row, id, position(row, lon, lat)?)
    })?;
    Ok((stops, codes))
}

fn read_frequencies(
    archive: &Archive,
    trips: &mut Keyed<Option<Trip>>,
    summary: &mut Summary,
) -> Result<()> {
    let names: [Names; 5] = [
        TRIP,
        &["start_time"],
        &["end_time"],
        &["headway_secs"],
        &["exact_times"],
    ];
    let Some(table) = archive.optional("frequencies.txt", &names[..4])? else {
        return Ok(());
    };
    let [id, start, end, headway, exact] = names.map(|names| table.column(names));
    table.each(|row| {
        let position = trips.find(&row.id(id)?);
        summary.count(
            Topic::Buses,
            "rows of frequencies.txt whose trip is not in trips.txt, left out",
            position.is_none().into(),
        );
        let Some(trip) = position.and_then(|position| trips.rows[position].as_mut()) else {
            return Ok(());
        };
        let time = |column| {
            clock(row, column)?.ok_or_else(|| row.not(column, "a time", "write it as HH:MM:SS"))
        };
        let period = Frequency {
            start: time(start)?,
            end: time(end)?,
            headway: row.within(headway, 1.0..=1e6)? as u32,
            exact: row.flag(exact)? == Some(true),
        }
        .rounded();
        summary.count(
            Topic::Buses,
            "periods of frequencies.txt that end before they start, so have no buses",
            (period.end <= period.start).into(),
        );
        match trip
            .frequencies
            .binary_search_by_key(&period.start, |other| other.start)
        {
            Ok(same) if trip.frequencies[same] == period => {}
            Ok(_) => {
                return Err(row.error(
                    start,
                    format!(
                        "trip {} has another period from this time already",
                        row.text(id)
                    ),
                    "keep one of the two rows",
                ));
            }
            Err(place) => trip.frequencies.insert(place, period),
        }
        Ok(())
    })?;
    for periods in trips
        .rows
        .values_mut()
        .flatten()
        .map(|trip| &mut trip.frequencies)
    {
        for later in 1..periods.len() {
            let start = periods[later].start;
            summary.count(
                Topic::Buses,
                "periods of frequencies.txt that overlap the next, ended where it starts",
                (periods[later - 1].end > start).into(),
            );
            periods[later - 1].end = periods[later - 1].end.min(start);
        }
    }
    Ok(())
}
