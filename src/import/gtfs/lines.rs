//! Matched patterns into lines, with an account of how well they matched.

use std::collections::HashSet;

use super::feed::Feed;
use super::matched::Match;
use super::pattern::Pattern;
use super::timetable;
use crate::import::draft::{Marks, fresh_id};
use crate::import::observed::{Stops, Timed};
use crate::import::summary::{Loss, Summary, Topic};
use crate::scenario::{Line, Metres, Seconds};
use crate::text::table::{Writer, rounded, stable_id};

/// Lines whose stops are not at nodes yet.
pub(crate) struct Buses {
    pub lines: Vec<Line>,
    /// One for each line.
    pub marks: Vec<Marks>,
    /// A table of how well each pattern matched.
    pub matching: Writer,
    /// The feeds' stops that are on the map, and what their timetables tell of the peak.
    pub stops: Stops,
    pub timed: Vec<Timed>,
    ids: HashSet<String>,
}

impl Buses {
    pub(crate) fn new() -> Self {
        Self {
            lines: Vec::new(),
            marks: Vec::new(),
            matching: Writer::new(&[
                "lines",
                "route_id",
                "shape_id",
                "buses_per_hour",
                "stops",
                "stops_on_map",
                "stops_matched",
                "shape_m",
                "shape_on_map_m",
                "matched_m",
                "feed",
            ]),
            stops: Stops::default(),
            timed: Vec::new(),
            ids: HashSet::new(),
        }
    }

    /// `on_map` tells of each of the feed's stops.
    pub(crate) fn add(
        &mut self,
        feed: &Feed,
        pattern: &Pattern<'_>,
        on_map: &[bool],
        summary: &mut Summary,
    ) {
        let Pattern {
            trip,
            per_hour,
            found,
            ..
        } = pattern;
        let route = &feed.routes[trip.route];
        let name = match trip.direction.as_str() {
            "" => stable_id(&route.name),
            direction => stable_id(&format!("{}_{direction}", route.name)),
        };
        let first = self.lines.len();
        for calls in found.calls.chunk_by(|a, b| a.piece == b.piece) {
            let piece = &found.pieces[calls[0].piece];
            let headway = Seconds::new((3600.0 / per_hour).clamp(12.0, 86_400.0));
            let (from, to) = (calls[0].stop, calls[calls.len() - 1].stop);
            self.lines.push(Line {
                timetable: timetable::mean(pattern, from, to, summary),
                id: fresh_id(&mut self.ids, &name),
                links: piece.links.clone(),
                stops: Vec::new(),
                headway,
            });
            self.marks.push(Marks {
                ends: [piece.start, piece.start + piece.length].map(Metres::new),
                stops: calls.iter().map(|call| call.along).collect(),
            });
        }
        let metres =
            |length: Option<f64>| length.map_or_else(String::new, |length| rounded(length, 0));
        self.matching.row(&[
            Writer::list(self.lines[first..].iter().map(|line| &line.id)),
            route.id.clone(),
            trip.shape.clone().unwrap_or_default(),
            rounded(*per_hour, 2),
            trip.stops.len().to_string(),
            trip.stops
                .iter()
                .filter(|&&stop| on_map[stop as usize])
                .count()
                .to_string(),
            found.calls.len().to_string(),
            metres(found.shape_m.map(|shape| shape.0)),
            metres(found.shape_m.map(|shape| shape.1)),
            metres(Some(found.length())),
            feed.archive.place(),
        ]);
    }
}

/// `label` starts each line that is about this feed alone.
pub(crate) fn note_quality(
    label: &str,
    patterns: &[Pattern<'_>],
    on_map: &[bool],
    radius: f64,
    summary: &mut Summary,
) {
    let matches: Vec<&Match> = patterns.iter().map(|pattern| &pattern.found).collect();
    let all: HashSet<u32> = patterns
        .iter()
        .flat_map(|pattern| &pattern.trip.stops)
        .copied()
        .collect();
    let served: HashSet<u32> = patterns
        .iter()
        .flat_map(|pattern| {
            pattern
                .found
                .calls
                .iter()
                .map(|call| pattern.trip.stops[call.stop])
        })
        .collect();
    let [near, matched] =
        [&all, &served].map(|stops| stops.iter().filter(|&&stop| on_map[stop as usize]).count());
    let share = 100.0 * matched as f64 / near.max(1) as f64;
    summary.note(Topic::Buses, format!("{label}of their {} stops, {near} are on the map, within {radius} m of a road (--match-radius-m), and {matched} of those are matched ({share:.1}%)", all.len()));
    summary.lose(
        Loss::Stops,
        "matching",
        (near - matched) as f64,
        near as f64,
    );
    if share < 90.0 || near * 2 < all.len() {
        summary.warn(format!("{label}only {matched} of the {} stops are matched: the map is smaller or coarser than the feed; see matching.csv and --match-radius-m", all.len()));
    }
    let shaped: Vec<f64> = matches
        .iter()
        .filter_map(|found| Some(found.length() / found.shape_m?.1))
        .collect();
    if !shaped.is_empty() {
        let close = shaped
            .iter()
            .filter(|ratio| (0.9..=1.1).contains(*ratio))
            .count();
        summary.note(Topic::Buses, format!("{label}{close} of {} stop patterns with a shape match its length on the map within 10% (matching.csv)", shaped.len()));
    }
    summary.count(
        Topic::Buses,
        "stop patterns with no shape, routed from stop to stop",
        matches.len() - shaped.len(),
    );
    let broken = matches.iter().filter(|found| {
        found.calls.first().map(|call| call.piece) != found.calls.last().map(|call| call.piece)
    });
    summary.count(
        Topic::Buses,
        "stop patterns that leave the roads and come back, made into several lines",
        broken.count(),
    );
    summary.count(
        Topic::Buses,
        "stop patterns that match no road, left out",
        matches
            .iter()
            .filter(|found| found.calls.is_empty())
            .count(),
    );
}
