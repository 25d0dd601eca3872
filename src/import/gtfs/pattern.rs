//! Gathers the hour's trips into patterns with a frequency, and finds each on the roads.

use std::collections::{HashMap, HashSet};

use indexmap::IndexMap;
use rayon::prelude::*;

use super::feed::Feed;
use super::map::Map;
use super::matched::Match;
use super::trip::Trip;
use crate::error::Result;
use crate::import::summary::{Summary, Topic};
use crate::scenario::LinkId;

/// A pattern joins a more frequent one of its route if they have this share of their stops alike,
const ALIKE: f64 = 0.8;
/// and if no more than this much of its way is on roads that the other does not take.
const ASTRAY_M: f64 = 100.0;

/// Trips of one route that make the same stops by the same way.
pub(crate) struct Pattern<'a> {
    /// The one that stands for them.
    pub trip: &'a Trip,
    pub per_hour: f64,
    /// The trips with just its stops, each with its departures in the hour.
    pub runs: Vec<(&'a Trip, f64)>,
    pub found: Match,
}

/// `counts` are the departures of each of the feed's trips.
pub(crate) fn all<'a>(
    feed: &'a Feed,
    counts: &[f64],
    map: &Map<'_>,
    summary: &mut Summary,
) -> Result<Vec<Pattern<'a>>> {
    let running = || {
        feed.trips
            .iter()
            .zip(counts.iter().copied())
            .filter(|run| run.1 > 0.0)
    };
    let shapes = feed.shapes(
        running()
            .filter_map(|(trip, _)| trip.shape.as_ref())
            .collect(),
        summary,
    )?;
    let mut groups: IndexMap<_, Vec<(&Trip, f64)>> = IndexMap::new();
    for (trip, count) in running() {
        let key = (
            trip.route,
            &trip.direction,
            &trip.stops,
            &trip.path,
            &trip.shape,
        );
        groups.entry(key).or_default().push((trip, count));
    }
    groups.sort_keys();
    let groups: Vec<_> = groups.into_values().collect();
    let places = |stops: &[u32]| {
        stops
            .iter()
            .map(|&stop| map.plane.place(feed.stop(stop)))
            .collect::<Vec<_>>()
    };
    let stops: HashMap<_, _> = groups
        .iter()
        .flat_map(|runs| [&runs[0].0.stops, &runs[0].0.path])
        .map(|stops| (stops, places(stops)))
        .collect();
    let pattern = |runs: Vec<(&'a Trip, f64)>| {
        let trip = runs[0].0;
        let shape = trip.shape.as_ref().and_then(|id| shapes.get(id));
        Pattern {
            trip,
            per_hour: runs.iter().map(|run| run.1).sum(),
            found: Match::find(map, &stops[&trip.stops], &stops[&trip.path], shape),
            runs,
        }
    };
    let exact: Vec<Pattern<'_>> = groups.into_par_iter().map(pattern).collect();
    // Some feeds give each trip a copy of one shape, so those are put together before any ranking.
    let whole = merged(exact, |host, other| {
        host.trip.stops == other.trip.stops && host.covers(other, map) && other.covers(host, map)
    });
    let before = whole.len();
    let patterns = merged(whole, |host, other| {
        alike(host.trip, other.trip) && host.covers(other, map)
    });
    summary.count(
        Topic::Buses,
        "stop patterns merged into a more frequent one of their route",
        before - patterns.len(),
    );
    let all: HashSet<usize> = feed.trips.iter().map(|trip| trip.route).collect();
    let served: HashSet<usize> = running().map(|(trip, _)| trip.route).collect();
    summary.count(
        Topic::Buses,
        "routes with no departure in that hour, left out",
        all.len() - served.len(),
    );
    Ok(patterns)
}

/// Adds each pattern to the most frequent one of its route and direction that `takes` it.
fn merged<'a>(
    mut patterns: Vec<Pattern<'a>>,
    takes: impl Fn(&Pattern<'_>, &Pattern<'_>) -> bool,
) -> Vec<Pattern<'a>> {
    let way = |pattern: &Pattern<'a>| (pattern.trip.route, &pattern.trip.direction);
    patterns.sort_by(|a, b| {
        way(a)
            .cmp(&way(b))
            .then(b.per_hour.total_cmp(&a.per_hour))
            .then(a.trip.stops.cmp(&b.trip.stops))
    });
    let mut kept: Vec<Pattern<'a>> = Vec::new();
    for pattern in patterns {
        let same_way = kept
            .iter_mut()
            .rev()
            .take_while(|host| way(host) == way(&pattern));
        match same_way.filter(|host| takes(host, &pattern)).last() {
            Some(host) => {
                host.per_hour += pattern.per_hour;
                if host.trip.stops == pattern.trip.stops {
                    host.runs.extend(pattern.runs);
                }
            }
            None => kept.push(pattern),
        }
    }
    kept
}

impl Pattern<'_> {
    fn links(&self) -> impl Iterator<Item = LinkId> {
        self.found
            .pieces
            .iter()
            .flat_map(|piece| &piece.links)
            .copied()
    }

    fn covers(&self, other: &Self, map: &Map<'_>) -> bool {
        let own: HashSet<LinkId> = self.links().collect();
        let astray: Vec<LinkId> = other.links().filter(|link| !own.contains(link)).collect();
        map.draft.network.length(&astray).get() <= ASTRAY_M
    }
}

/// Compares pairs of stops in a row, so that a trip is not like its own way back.
fn alike(one: &Trip, other: &Trip) -> bool {
    let hops: HashSet<&[u32]> = one.stops.windows(2).collect();
    let shared = other
        .stops
        .windows(2)
        .filter(|hop| hops.contains(hop))
        .count();
    shared as f64 >= ALIKE * (one.stops.len().max(other.stops.len()) - 1) as f64
}
