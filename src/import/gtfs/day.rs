//! Chooses the day and the hour, and counts each trip's departures in it.

use std::collections::{BTreeSet, HashMap, HashSet};

use indexmap::IndexMap;
use jiff::civil::{Date, Weekday};

use super::feed::Feed;
use super::successors;
use super::trip::Trip;
use crate::error::{Error, Result};
use crate::import::moment::{Clock, HOUR, Moment, spelt};
use crate::import::options::When;
use crate::import::summary::{Summary, Topic};
use crate::scenario::geometry::median;

const DAY: Clock = 24 * HOUR;
/// A day with less than this share of a busy day's trips is a holiday, or past the timetable's end.
const THIN: f64 = 0.4;
/// The busy day is this far down the ranking, below a few freak days.
const FREAK_DAYS: usize = 4;
const MOST_SERVICE_DAYS: usize = 1_000_000_000;

/// The hour that is studied, and for each feed the departures of each of its trips in it.
pub(crate) struct Departures {
    pub moment: Moment,
    pub counts: Vec<Vec<f64>>,
}

/// How many trips a feed has on a day.
fn trips_by_day(feed: &Feed) -> impl Fn(Date) -> f64 {
    let mut by_service: IndexMap<usize, f64> = IndexMap::new();
    for trip in &feed.trips {
        if let Some(service) = trip.service {
            *by_service.entry(service).or_default() += trip.departures(0, Clock::MAX);
        }
    }
    move |day| {
        let running = feed.calendar.running(day);
        let services = by_service.iter().filter(|(service, _)| running[**service]);
        services.map(|(_, trips)| trips).sum()
    }
}

/// The feed's days with a full service, each with its trips: weekdays, unless it has none.
fn full_days(feed: &Feed, days: &BTreeSet<Date>) -> IndexMap<Date, f64> {
    let trips = trips_by_day(feed);
    let mut days: IndexMap<Date, f64> = days
        .iter()
        .map(|&day| (day, trips(day)))
        .filter(|day| day.1 > 0.0)
        .collect();
    let is_weekday = |day: &Date| !matches!(day.weekday(), Weekday::Saturday | Weekday::Sunday);
    if days.keys().any(is_weekday) {
        days.retain(|day, _| is_weekday(day));
    }
    let mut ranking: Vec<f64> = days.values().copied().collect();
    ranking.sort_by(|a, b| b.total_cmp(a));
    let busy = ranking
        .get(FREAK_DAYS.min(ranking.len() / 2))
        .copied()
        .unwrap_or(0.0);
    days.retain(|_, trips| *trips >= THIN * busy);
    days
}

/// Of the days on which the most feeds run in full, the first with the median number of trips.
fn typical(full: &[IndexMap<Date, f64>]) -> Option<Date> {
    let days: BTreeSet<Date> = full.iter().flat_map(IndexMap::keys).copied().collect();
    let trips = |day: Date| full.iter().filter_map(move |feed| feed.get(&day));
    let most = days.iter().map(|&day| trips(day).count()).max()?;
    let shared = days.into_iter().filter(|&day| trips(day).count() == most);
    let totals: Vec<(Date, f64)> = shared.map(|day| (day, trips(day).sum())).collect();
    let median = median(totals.iter().map(|day| day.1).collect())?;
    totals.iter().find(|day| day.1 == median).map(|day| day.0)
}

/// A trip that runs on the day before the study's, that day or the day after.
struct Run<'a> {
    feed: usize,
    position: usize,
    trip: &'a Trip,
    /// The midnight that starts its day, counted from that of the day before.
    midnight: Clock,
    /// Another service, feed or frequency has the very same trip on that day.
    copy: bool,
}

impl Run<'_> {
    fn departures(&self, start: Clock) -> f64 {
        let own = |time: Clock| (time + DAY).saturating_sub(self.midnight);
        self.trip.departures(own(start), own(start + HOUR))
    }
}

/// The hour may fall in the timetable of the day before, as 25:00, or of the day after.
fn runs<'a>(feeds: &'a [Feed], days: &[Date], outdated: &HashSet<(usize, usize)>) -> Vec<Run<'a>> {
    let mut runs = Vec::new();
    for shift in 0..3 {
        let mut owners = HashMap::new();
        for (index, (feed, &day)) in feeds.iter().zip(days).enumerate() {
            let Some(day) = [day.yesterday().ok(), Some(day), day.tomorrow().ok()][shift] else {
                continue;
            };
            let running = feed.calendar.running(day);
            for (position, trip) in feed.trips.iter().enumerate() {
                if !trip.service.is_some_and(|service| running[service])
                    || outdated.contains(&(index, trip.route))
                {
                    continue;
                }
                let places = trip.stops.iter().map(|&stop| feed.stop(stop));
                let places: Vec<[u64; 2]> =
                    places.map(|at| [at.x, at.y].map(f64::to_bits)).collect();
                let identity = (
                    &feed.routes[trip.route].name,
                    places,
                    trip.timing(),
                    &trip.frequencies,
                );
                // Timetabled twins within one service are two buses. A frequency says how often buses come.
                let own = (
                    index,
                    trip.service,
                    (!trip.frequencies.is_empty()).then_some(position),
                );
                let owner = *owners.entry(identity).or_insert(own);
                runs.push(Run {
                    feed: index,
                    position,
                    trip,
                    midnight: shift as u32 * DAY,
                    copy: owner != own,
                });
            }
        }
    }
    runs
}

/// The runs of the hour that are just like an earlier one.
fn twins(runs: &[Run<'_>], start: Clock) -> usize {
    let mut seen = HashSet::new();
    let of_hour = runs
        .iter()
        .filter(|run| run.trip.frequencies.is_empty() && run.departures(start) > 0.0);
    of_hour
        .filter(|run| {
            !seen.insert((
                run.feed,
                run.midnight,
                run.trip.route,
                &run.trip.stops,
                &run.trip.times,
            ))
        })
        .count()
}

pub(crate) fn choose(feeds: &[Feed], when: When, summary: &mut Summary) -> Result<Departures> {
    let calendar_days: BTreeSet<Date> =
        feeds.iter().flat_map(|feed| feed.calendar.days()).collect();
    let services: usize = feeds.iter().map(|feed| feed.calendar.len()).sum();
    if calendar_days.len().saturating_mul(services) > MOST_SERVICE_DAYS {
        let cause = format!(
            "its {services} services times {} days are past the limit of {MOST_SERVICE_DAYS}",
            calendar_days.len()
        );
        return Err(Error::input(
            cause,
            "cut the feed down to the weeks that the study needs",
        ));
    }
    let full: Vec<_> = feeds
        .iter()
        .map(|feed| full_days(feed, &calendar_days))
        .collect();
    let usual = typical(&full).ok_or_else(|| {
        Error::input(
            "no bus trip runs on any day of calendar.txt or calendar_dates.txt",
            "add one of them, with the `service_id`s of trips.txt",
        )
    })?;
    let day = when.date.unwrap_or(usual);
    let mut days = vec![day; feeds.len()];
    for ((feed, full), own_day) in feeds.iter().zip(&full).zip(&mut days) {
        let place = feed.archive.place();
        match typical(std::slice::from_ref(full)) {
            Some(own) if when.date.is_none() && !full.contains_key(&day) => {
                summary.warn(format!("{place} has no full service on {day}, so its buses are those of {own}; --date gives all feeds one day"));
                *own_day = own;
            }
            _ if feeds.len() > 1 && trips_by_day(feed)(day) == 0.0 => {
                summary.warn(format!(
                    "{place} has no bus on {day}; it covers {}",
                    feed.calendar.span()
                ));
            }
            _ => {}
        }
    }
    let outdated = successors::outdated_routes(feeds, &days, day, summary);
    let runs = runs(feeds, &days, &outdated);
    let (copies, runs): (Vec<_>, Vec<_>) = runs.into_iter().partition(|run| run.copy);
    let total = |runs: &[Run<'_>], start| runs.iter().map(|run| run.departures(start)).sum::<f64>();
    let hours = (0..if when.date.is_some() { 24 } else { 48 })
        .map(|hour| (hour * HOUR, total(&runs, hour * HOUR)));
    let busiest = hours
        .filter(|hour| hour.1 > 0.0)
        .reduce(|best, next| if next.1 > best.1 { next } else { best });
    let Some((busiest, _)) = busiest else {
        let cause = format!(
            "no bus runs on {day}; the feed covers {}",
            feeds[0].calendar.span()
        );
        return Err(Error::input(
            cause,
            format!("use --date {usual}, a typical day, or leave --date out"),
        ));
    };
    let moment = Moment {
        day,
        start: when.hour.unwrap_or(busiest),
    };
    let [buses, copies] = [&runs, &copies].map(|runs| total(runs, moment.start));
    if buses == 0.0 {
        let cause = format!(
            "no bus leaves in the hour from {} on {day}",
            spelt(moment.start)
        );
        let remedy = format!(
            "use --hour {}, that day's busiest, or leave --hour out",
            spelt(busiest)
        );
        return Err(Error::input(cause, remedy));
    }
    summary.note(
        Topic::Buses,
        format!("headways are those of the {buses:.0} departures {moment}"),
    );
    if copies > 0.0 {
        summary.warn(format!("{copies:.0} departures are listed twice with the same route, stops and times, and count once"));
    }
    let twins = twins(&runs, moment.start);
    if twins > 0 {
        summary.warn(format!("{twins} departures have the route, service, stops and times of another trip, and count as second buses; if they are mistakes, remove them from trips.txt"));
    }
    let mut counts: Vec<Vec<f64>> = feeds
        .iter()
        .map(|feed| vec![0.0; feed.trips.len()])
        .collect();
    for run in &runs {
        counts[run.feed][run.position] += run.departures(moment.start);
    }
    Ok(Departures { moment, counts })
}
