//! A SUMO scenario: its roads, the signal programs that run, its buses and its cars.

mod actuated;
mod config;
mod definitions;
mod lines;
mod matrix;
mod net;
mod period;
mod roads;
mod router;
mod signals;
mod traffic;
mod xml;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::Path;

use config::Config;
pub(crate) use lines::SNAP;
use net::{Mode, Net};
use period::Period;
use roads::{Signals, TurnCounts};
use router::Router;
use traffic::Traffic;

use super::draft::{Draft, Marks};
use super::observed::Stops;
use super::study::Given;
use super::summary::{Summary, Topic};
use crate::error::Result;
use crate::scenario::Seconds;
use crate::scenario::geometry::point_along;
use crate::scenario_folder::demand::trips::Trips;

pub(crate) struct Read {
    pub draft: Draft,
    /// One for each line.
    pub marks: Vec<Marks>,
    /// Cars an hour.
    pub cars: Trips,
    pub given: Given,
    pub stops: Stops,
}

/// `hour` is in seconds since midnight.
pub(crate) fn read(
    path: &Path,
    hour: Option<u32>,
    zone_count: Option<u16>,
    summary: &mut Summary,
) -> Result<Read> {
    let config = Config::read(path)?;
    let mut net = Net::read(&config.net)?;
    let (mut draft, links) = roads::draft(&net, summary);
    let traffic = Traffic::read(&config, &mut net, summary)?;
    roads::suit_to_cars(&mut draft, traffic.cars.mean(), summary);
    let period = Period::of(&traffic, &config, hour)?;
    let Period { start, seconds, .. } = period;
    summary.note(Topic::Demand, format!("the cars are those that leave from {start} to {} s (--hour), as a rate an hour; each lorry counts as one", start + seconds));

    let mut routers = [Mode::Car, Mode::Bus].map(|mode| Router::new(&net, mode));
    let mut counts = [TurnCounts::new(), TurnCounts::new()];
    let mut cars = BTreeMap::new();
    let (mut marks, mut names) = (Vec::new(), HashSet::new());
    for (journey, departures) in &traffic.journeys {
        let is_bus = journey.mode == Mode::Bus;
        let seconds = if is_bus { period.bus_seconds } else { seconds };
        let count: f64 = departures
            .iter()
            .map(|some| some.between(start, start + seconds))
            .sum();
        let all: f64 = departures.iter().map(|some| some.count).sum();
        let (topic, what) = if is_bus {
            (Topic::Buses, "buses")
        } else {
            (Topic::Demand, "cars")
        };
        summary.count(
            topic,
            &format!("{what} that leave at other times, left out"),
            (all - count).round() as usize,
        );
        let per_hour = config.scale * count * 3600.0 / seconds;
        if per_hour == 0.0 {
            continue;
        }
        let kept = routers[usize::from(is_bus)]
            .edges(&journey.way)
            .filter(|edges| {
                if is_bus {
                    let line = lines::line(
                        journey,
                        edges,
                        per_hour,
                        &net,
                        &links,
                        &draft.network,
                        &mut names,
                    );
                    line.map(|(line, mark)| {
                        draft.network.lines.push(line);
                        marks.push(mark);
                    })
                } else {
                    let ends = links[edges[0]].zip(links[edges[edges.len() - 1]]);
                    let ends = ends.map(|(first, last)| {
                        (draft.network.link(first).from, draft.network.link(last).to)
                    });
                    ends.map(|ends| *cars.entry(ends).or_default() += per_hour)
                }
                .is_some()
            });
        let Some(edges) = kept else {
            summary.count(
                topic,
                &format!("{what} whose way cannot be driven, left out"),
                count.ceil() as usize,
            );
            continue;
        };
        for pair in edges.windows(2) {
            *counts[usize::from(is_bus)]
                .entry((pair[0], pair[1]))
                .or_default() += per_hour;
        }
    }
    if !marks.is_empty() {
        summary.note(Topic::Buses, "each route's ends count as stops, for riders from beyond them; stops' `until` and `arrival` are not read");
    }
    summary.note(
        Topic::Demand,
        "cars choose their own routes here; SUMO's give only the turns' shares in turn_lane.csv",
    );

    let running = if config.signals_off {
        HashMap::new()
    } else {
        net.programs.running(start, summary)
    };
    let knows_offsets = !running.is_empty() && running.values().all(|program| program.is_fixed());
    let mut signals = Signals { running, start };
    signals.follow(&net, &counts);
    roads::add_turns(
        &mut draft,
        &net,
        &links,
        &signals,
        counts.each_ref(),
        summary,
    );
    let cars = matrix::zones_and_trips(
        &mut draft,
        &cars,
        zone_count.map(usize::from).filter(|_| !cars.is_empty()),
        summary,
    );
    let dwells = &traffic.dwells;
    let given = Given {
        from_empty: period.from_empty.then_some(Seconds::new(seconds)),
        knows_offsets,
        carried: None,
        dwell: (!dwells.is_empty())
            .then(|| Seconds::new(dwells.iter().sum::<f64>() / dwells.len() as f64)),
    };
    let mut stops = Stops::default();
    for (id, stop) in traffic.definitions.bus_stops() {
        let edge = &net.edges[stop.edge];
        let Some(link) = links[stop.edge] else {
            continue;
        };
        let course = match edge.shape.len() {
            2.. => edge.shape.clone(),
            _ => draft.network.course(draft.network.link(link)),
        };
        let share = f64::from(stop.metres) / edge.length.max(1.0);
        stops.add(id, "", "", point_along(&course, share, false).1);
    }
    draft.network.observed.hour = Some(start.max(0.0) as u32 % 86_400);
    Ok(Read {
        stops,
        draft,
        marks,
        cars,
        given,
    })
}
