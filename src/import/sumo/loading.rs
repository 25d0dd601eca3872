//! Lays the period's journeys on the network: buses as lines, and cars as trips between nodes.

use std::collections::{BTreeMap, HashSet};

use super::classes::Mode;
use super::lines;
use super::net::Net;
use super::period::Period;
use super::roads::TurnCounts;
use super::router::Router;
use super::traffic::Traffic;
use crate::import::draft::Marks;
use crate::import::summary::{Summary, Topic};
use crate::scenario::{LinkId, Network, NodeId};

#[derive(Default)]
pub(crate) struct Loading {
    /// Those of an hour, from one node to another.
    pub cars: BTreeMap<(NodeId, NodeId), f64>,
    /// Of cars, and of buses.
    pub counts: [TurnCounts; 2],
    /// One for each line that is added to the network.
    pub marks: Vec<Marks>,
}

impl Loading {
    /// `links` has that of each edge.
    pub(crate) fn of(
        traffic: &mut Traffic,
        period: Period,
        net: &Net,
        links: &[Option<LinkId>],
        network: &mut Network,
        summary: &mut Summary,
    ) -> Self {
        let (mut loading, mut names) = (Self::default(), HashSet::new());
        let mut routers = [Mode::Car, Mode::Bus].map(|mode| Router::new(net, mode));
        let mut at_other_times = [0.0; 2];
        for (journey, departures) in &traffic.journeys {
            let mode = journey.mode;
            let seconds = [period.seconds, period.bus_seconds][mode as usize];
            let count: f64 = departures
                .iter()
                .map(|some| some.between(period.start, period.start + seconds))
                .sum();
            at_other_times[mode as usize] +=
                departures.iter().map(|some| some.count).sum::<f64>() - count;
            let per_hour = count * 3600.0 / seconds;
            if per_hour == 0.0 {
                continue;
            }
            let is_kept = |edges: &Vec<usize>| {
                match mode {
                    Mode::Bus => lines::line(
                        journey, edges, per_hour, net, links, network, &mut names,
                    )
                    .map(|(line, marks)| {
                        network.lines.push(line);
                        loading.marks.push(marks);
                    }),
                    Mode::Car => loading.add_cars(
                        &edges[usize::from(journey.resumes)..],
                        per_hour,
                        links,
                        network,
                    ),
                }
                .is_some()
            };
            let Some(edges) = routers[mode as usize].edges(&journey.way).filter(is_kept) else {
                traffic
                    .unread
                    .lose(mode, "whose way cannot be driven", count);
                continue;
            };
            traffic.unread.keep(mode, count);
            traffic.unread.pass(&edges, count);
            for pair in edges.windows(2) {
                *loading.counts[mode as usize]
                    .entry((pair[0], pair[1]))
                    .or_default() += per_hour;
            }
        }
        traffic.unread.settle("routing", summary);
        for (mode, topic) in [(Mode::Car, Topic::Demand), (Mode::Bus, Topic::Buses)] {
            let which = format!("{} that leave at other times, left out", mode.plural());
            summary.count(
                topic,
                &which,
                at_other_times[mode as usize].round() as usize,
            );
        }
        loading
    }

    /// A way that ends where it starts makes one trip to its middle, and one back.
    fn add_cars(
        &mut self,
        edges: &[usize],
        per_hour: f64,
        links: &[Option<LinkId>],
        network: &Network,
    ) -> Option<()> {
        // What was left after a car's last stop has turned out to be no way at all.
        if edges.is_empty() {
            return Some(());
        }
        let link = |edge: Option<&usize>| Some(network.link(links[*edge?]?));
        let (from, to) = (link(edges.first())?.from, link(edges.last())?.to);
        let middle = link(edges.get(edges.len() / 2))
            .map(|link| link.from)
            .filter(|&middle| from == to && middle != from);
        let nodes = Vec::from_iter([Some(from), middle, Some(to)].into_iter().flatten());
        for trip in nodes.windows(2) {
            *self.cars.entry((trip[0], trip[1])).or_default() += per_hour;
        }
        Some(())
    }
}
