//! Bus lines from GTFS feeds, matched to the roads.

mod calendar;
mod calls;
mod day;
mod feed;
mod keyed;
mod lines;
mod map;
mod matched;
mod pattern;
mod peak;
mod stops;
mod successors;
mod timetable;
mod trace;
mod trip;

use std::collections::BTreeSet;

use self::day::Departures;
use self::feed::Feed;
use self::lines::Buses;
use self::map::Map;
use super::draft::Draft;
use super::moment::Moment;
use super::options::{Feeds, When};
use super::summary::{Loss, Summary, Topic};
use crate::error::{Error, Result};
use crate::import::archive::Archive;
use crate::scenario::Area;
use crate::scenario_folder::demand::locator::Locator;

/// A stop that is further than this from every node is beyond the map, not missing from it.
const AMONG_M: f64 = 1000.0;

/// The feeds' trips that are on the map, and how often they leave in the hour that is studied.
pub(crate) struct Service {
    pub moment: Moment,
    feeds: Vec<Feed>,
    /// As in `Departures`.
    counts: Vec<Vec<f64>>,
}

impl Service {
    /// The options must name at least one feed.
    pub(crate) fn read(
        draft: &Draft,
        options: &Feeds,
        when: When,
        summary: &mut Summary,
    ) -> Result<Self> {
        let first = options.paths[0].display();
        if !draft.network.geographic {
            let remedy = "use a network in longitude and latitude, or write the lines by hand and pass them with --lines";
            return Err(Error::input(
                "the feed cannot be matched: the network's coordinates are not longitude and latitude",
                remedy,
            ).at(first));
        }
        let map = Map::new(draft, options.match_radius.get());
        let (mut feeds, mut useless) = (Vec::new(), Vec::new());
        for path in &options.paths {
            for archive in Archive::all_in(path, summary)? {
                let place = archive.place();
                let mut feed = Feed::read(archive, summary).map_err(|error| error.at(&place))?;
                match keep_trips_on(&map, &mut feed, summary) {
                    Ok(()) => feeds.push(feed),
                    Err(error) => useless.push(error.at(place)),
                }
            }
        }
        if feeds.is_empty() {
            return Err(useless.remove(0));
        }
        for Error { place, cause, .. } in useless {
            summary.warn(format!(
                "{} is left out, as {cause}",
                place.unwrap_or_default()
            ));
        }
        let Departures { moment, counts } =
            day::choose(&feeds, when, summary).map_err(|error| error.at(first))?;
        Ok(Self {
            moment,
            feeds,
            counts,
        })
    }

    pub(crate) fn lay_on(
        &self,
        draft: &Draft,
        options: &Feeds,
        summary: &mut Summary,
    ) -> Result<Buses> {
        let map = Map::new(draft, options.match_radius.get());
        let mut buses = Buses::new();
        for (feed, counts) in self.feeds.iter().zip(&self.counts) {
            let place = feed.archive.place();
            let patterns =
                pattern::all(feed, counts, &map, summary).map_err(|error| error.at(&place))?;
            let on_map = stops_on(&map, feed);
            let label = if self.feeds.len() > 1 {
                format!("{place}: ")
            } else {
                String::new()
            };
            if !patterns.is_empty() {
                lines::note_quality(&label, &patterns, &on_map, map.radius, summary);
            }
            for pattern in &patterns {
                buses.add(feed, pattern, &on_map, summary);
            }
            for (index, (id, [code, name])) in feed
                .stop_names
                .iter()
                .enumerate()
                .filter(|stop| on_map[stop.0])
            {
                buses.stops.add(id, code, name, feed.stop(index as u32));
            }
            buses
                .timed
                .extend(peak::timed_legs(feed, self.moment.day, &patterns));
        }
        Ok(buses)
    }
}

fn stops_on(map: &Map<'_>, feed: &Feed) -> Vec<bool> {
    let covered = |stop| map.covers(map.plane.place(stop));
    feed.stops
        .iter()
        .map(|stop| stop.is_some_and(covered))
        .collect()
}

/// Counts as lost the bus stops that lie among the roads, but near none of them.
fn note_stray_stops(map: &Map<'_>, feed: &Feed, on_map: &[bool], summary: &mut Summary) {
    let network = &map.draft.network;
    // The nodes of links that were cut off are still in the draft.
    let ends = || network.links.iter().flat_map(|link| [link.from, link.to]);
    let extent = Area::around(ends().map(|node| network.node(node).position));
    let nodes = Locator::new(network, BTreeSet::from_iter(ends()).into_iter());
    let is_among = |&&stop: &&u32| {
        let place = feed.stop(stop);
        extent.is_some_and(|area| area.holds(place))
            && nodes
                .near(place)
                .next()
                .is_some_and(|(_, metres)| metres <= AMONG_M)
    };
    let used: BTreeSet<&u32> = feed.trips.iter().flat_map(|trip| &trip.stops).collect();
    let (near, far): (Vec<&u32>, Vec<&u32>) =
        used.into_iter().partition(|&&stop| on_map[stop as usize]);
    let stray = far.into_iter().filter(is_among).count();
    summary.lose(
        Loss::Stops,
        "placing",
        stray as f64,
        (stray + near.len()) as f64,
    );
}

/// The error says why the feed is of no use on this map.
fn keep_trips_on(map: &Map<'_>, feed: &mut Feed, summary: &mut Summary) -> Result<()> {
    let types: BTreeSet<u32> = feed.routes.iter().map(|route| route.kind).collect();
    if !types.iter().copied().any(feed::is_bus) {
        return Err(Error::input(
            format!("no route is a bus route; the feed has the route types {types:?}"),
            "use a feed with route types 3, 11, 200 to 299 or 700 to 899",
        ));
    }
    let trips = feed.trips.len();
    if trips == 0 {
        return Err(Error::input(
            "no bus trip has a time and two stops where riders may get on and off",
            "check that trips.txt, stop_times.txt and stops.txt use the same ids",
        ));
    }
    let on_map = stops_on(map, feed);
    note_stray_stops(map, feed, &on_map, summary);
    feed.trips.retain_mut(|trip| {
        let mut places = (0..trip.stops.len()).filter(|&at| on_map[trip.stops[at] as usize]);
        let (Some(first), Some(_)) = (places.next(), places.next()) else {
            return false;
        };
        trip.enter_at(first);
        true
    });
    summary.count(
        Topic::Buses,
        "trips with fewer than two stops on the map, left out",
        trips - feed.trips.len(),
    );
    if !feed.trips.is_empty() {
        return Ok(());
    }
    let stops = Area::spelt(Area::around(feed.stops.iter().flatten().copied()));
    let roads = Area::spelt(Area::around(
        map.draft.network.nodes.iter().map(|node| node.position),
    ));
    Err(Error::input(
        format!(
            "no bus trip has two stops within {} m of a road: the stops cover {stops}, and the roads {roads}",
            map.radius
        ),
        "use a map and a feed of the same place, or raise --match-radius-m for a coarse network",
    ))
}
