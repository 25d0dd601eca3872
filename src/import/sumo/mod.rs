//! A SUMO scenario: its roads, the signal programs that run, its buses and its cars.

mod actuated;
mod allowance;
mod classes;
mod config;
mod course;
mod definitions;
mod demand;
mod departures;
mod files;
mod lines;
mod loading;
mod matrix;
mod net;
mod people;
mod period;
mod roads;
mod router;
mod signals;
mod traffic;
mod types;
mod unread;
mod way;
mod xml;

use std::collections::HashMap;
use std::path::Path;

use classes::{Mode, VehicleClass};
use config::Config;
pub(crate) use lines::SNAP;
use loading::Loading;
use net::Net;
use period::Period;
use roads::Signals;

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
    let mut net = Net::read(&config.net, config.begin)?;
    let (mut traffic, definitions) = demand::read(&config, &mut net, summary)?;
    let car_class = traffic
        .commonest(Mode::Car)
        .unwrap_or(VehicleClass::PASSENGER);
    net.suit_to(
        car_class,
        traffic.commonest(Mode::Bus).unwrap_or(VehicleClass::BUS),
    );
    summary.note(
        Topic::Roads,
        format!(
            "a lane is for cars if it allows the class `{}`, which most of them have",
            car_class.name()
        ),
    );
    let (mut draft, links) = roads::draft(&net, summary);
    roads::suit_to_cars(&mut draft, traffic.cars.mean(), summary);
    let period = Period::of(&traffic, &config, hour)?;
    traffic.unread.settle("reading", summary);
    let Period { start, seconds, .. } = period;
    summary.note(Topic::Demand, format!("the cars are those that leave from {start} to {} s (--hour), as a rate an hour; each lorry counts as one", start + seconds));

    let Loading {
        cars,
        counts,
        marks,
    } = Loading::of(
        &mut traffic,
        period,
        &net,
        &links,
        &mut draft.network,
        summary,
    );
    if !marks.is_empty() {
        summary.note(
            Topic::Buses,
            "each route's ends count as stops, for riders from beyond them",
        );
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
    let given = Given {
        from_empty: period.from_empty.then_some(Seconds::new(seconds)),
        knows_offsets,
        carried: None,
        dwell: traffic.mean_dwell().map(Seconds::new),
    };
    let mut stops = Stops::default();
    for (id, stop) in definitions.bus_stops() {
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
