//! Routes that two feeds both run, as a timetable and its successor do.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashSet};

use jiff::civil::Date;

use super::feed::Feed;
use crate::import::summary::Summary;
use crate::scenario::Point;
use crate::text::some_of;

/// Two routes of one name are the same if this share of the shorter one's stops lie at the other's,
const SHARED_STOPS: f64 = 0.7;
/// or within about this many degrees of them, which are 50 m.
const NEAR: f64 = 0.0005;

type Cell = [i64; 2];

fn cell(Point { x, y }: Point) -> Cell {
    [x, y].map(|degrees| (degrees / NEAR).floor() as i64)
}

/// By name: the routes that run on a day, and where they stop.
fn running(feed: &Feed, day: Date) -> BTreeMap<&String, (HashSet<usize>, HashSet<Cell>)> {
    let services = feed.calendar.running(day);
    let mut routes = BTreeMap::<_, (HashSet<_>, HashSet<_>)>::new();
    for trip in feed
        .trips
        .iter()
        .filter(|trip| trip.service.is_some_and(|service| services[service]))
    {
        let (positions, stops) = routes.entry(&feed.routes[trip.route].name).or_default();
        positions.insert(trip.route);
        stops.extend(trip.stops.iter().map(|&stop| cell(feed.stop(stop))));
    }
    routes
}

fn are_alike(one: &HashSet<Cell>, other: &HashSet<Cell>) -> bool {
    let [fewer, more] = if one.len() <= other.len() {
        [one, other]
    } else {
        [other, one]
    };
    let is_shared =
        |[x, y]: &&Cell| (0..9).any(|at| more.contains(&[x + at % 3 - 1, y + at / 3 - 1]));
    fewer.iter().filter(is_shared).count() as f64 >= SHARED_STOPS * fewer.len() as f64
}

/// Two operators may share a route, and one may publish a feed for each depot.
fn are_versions(one: &Feed, other: &Feed) -> bool {
    let is_unnamed = one.agencies.is_empty() || other.agencies.is_empty();
    (is_unnamed || !one.agencies.is_disjoint(&other.agencies))
        && one.calendar.span() != other.calendar.span()
}

/// The feed and the position of each route that is left to another feed. That is the one that runs on the
/// study's `day` itself, or else the one that starts later. `days` has the day that each feed is read for.
pub(super) fn outdated_routes(
    feeds: &[Feed],
    days: &[Date],
    day: Date,
    summary: &mut Summary,
) -> HashSet<(usize, usize)> {
    let mut order = Vec::from_iter((0..feeds.len()).filter(|_| feeds.len() > 1));
    order.sort_by_key(|&at| (days[at] != day, Reverse(feeds[at].calendar.first_day())));
    let routes = Vec::from_iter(order.iter().map(|&at| running(&feeds[at], days[at])));
    let mut outdated = HashSet::new();
    for (rank, &at) in order.iter().enumerate() {
        for (others, &winner) in routes[..rank].iter().zip(&order) {
            let in_both = routes[rank].iter().filter(|(name, (_, stops))| {
                others
                    .get(*name)
                    .is_some_and(|(_, theirs)| are_alike(stops, theirs))
            });
            let (names, shared): (Vec<&String>, Vec<_>) = in_both
                .map(|(name, (positions, _))| (*name, positions))
                .unzip();
            if names.is_empty() {
                continue;
            }
            let [own, other] = [at, winner].map(|at| feeds[at].archive.place());
            let outcome = if are_versions(&feeds[at], &feeds[winner]) {
                outdated.extend(shared.into_iter().flatten().map(|&route| (at, route)));
                format!("as two versions of a timetable do, so those of {other} alone are used")
            } else {
                "and their buses are added together, unless their times are the same too; if one feed replaces the other, give only that".to_owned()
            };
            summary.warn(format!(
                "{own} and {other} have routes with the same names and stops ({}), {outcome}",
                some_of(names.into_iter())
            ));
        }
    }
    outdated
}
