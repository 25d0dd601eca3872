//! Sets a simulation beside what was observed.

use crate::scenario::observations::{Boarded, Observation, matched};
use crate::scenario::{Class, LinkId, Network};
use crate::sim::Survey;
use crate::store::agreement::*;
use crate::store::appraisal::Compared;
use crate::text::table::Writer;

pub(crate) fn boardings(network: &Network, survey: &Survey, place: &Boarded) -> f64 {
    let lines = network.lines.iter().zip(&survey.boardings).enumerate();
    let calls = lines.flat_map(|(index, (line, people))| {
        let nodes = line.stops.iter().map(|&at| network.node_along(line, at));
        nodes
            .zip(people)
            .map(move |(node, people)| (index, node, people))
    });
    let there = calls.filter(|(line, node, _)| match place {
        Boarded::Lines(lines) => lines.contains(line),
        Boarded::Stop(stop) => stop == node,
    });
    there.map(|(.., people)| people).sum()
}

/// Every matched observation beside what a simulation with no new lanes gives for it.
pub(crate) fn compare(network: &Network, survey: &Survey) -> Vec<Compared> {
    fn row<Place>(kind: &str, one: &Observation<Place>, modelled: f64) -> Compared {
        Compared {
            kind: kind.to_owned(),
            id: one.id.clone(),
            links: String::new(),
            length_m: None,
            observed: one.value,
            modelled,
            left_out: one.check.map(|check| check.ours),
            rival: one.check.map(|check| check.rival),
        }
    }
    let ids = |links: Vec<LinkId>| Writer::list(links.iter().map(|&link| &network.link(link).id));
    let observed = &network.observed;
    let counts = matched(&observed.counts).map(|(index, section, _)| {
        let is_motorway = |link| network.class(link) == Class::Motorway;
        let kind = match section.links().any(is_motorway) {
            true => MOTORWAY_COUNT,
            false => STREET_COUNT,
        };
        let cars = section.sum(network, |link| survey.links[link.index()].cars.get());
        Compared {
            links: ids(section.links().collect()),
            ..row(kind, &observed.counts[index], cars)
        }
    });
    let legs = matched(&observed.legs).map(|(index, leg, _)| {
        let kind = match leg.is_timetabled {
            true => TIMETABLE_DELAY,
            false => BUS_DELAY,
        };
        let delay = leg.sum(network, |link| survey.links[link.index()].bus_delay.get());
        Compared {
            links: ids(leg.links.clone()),
            length_m: Some(leg.length.get()),
            ..row(kind, &observed.legs[index], delay)
        }
    });
    let riders = matched(&observed.boardings).map(|(index, place, _)| {
        let people = boardings(network, survey, place);
        row(BOARDINGS, &observed.boardings[index], people)
    });
    counts.chain(legs).chain(riders).collect()
}
