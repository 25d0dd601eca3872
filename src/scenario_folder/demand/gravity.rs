//! A production-constrained gravity model: trips leave in proportion to population, and go to
//! each other zone in proportion to `jobs · exp(-decay · km by road)`.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::id_column::ID;
use super::loaded::{Loaded, check_zones};
use super::locator::Locator;
use super::places::{self, Places, Wanted};
use crate::error::{Error, Result};
use crate::scenario::geometry::{Plane, distance};
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::{Demand, Network, NodeId, Zone, ZoneId};
use crate::text::some_of;
use crate::text::table::{Ids, Writer, rounded};

/// Reads a zone file of population and jobs.
pub(crate) fn gravity(
    path: &Path,
    network: &Network,
    trips_per_hour: f64,
    decay_per_km: f64,
) -> Result<Loaded> {
    let load = || {
        check_zones(network)?;
        let known_ids = &Vec::from_iter(network.zones.iter().map(|zone| &zone.id));
        let wanted = Wanted {
            counts: true,
            id: None,
            known_ids,
        };
        let mut places = places::read(path, wanted, network)?;
        let sizes = Sizes::of(&mut places, network)?;
        let mut loaded = sizes.distribute(network, trips_per_hour, decay_per_km);
        loaded.warnings.extend(places.warnings);
        Ok(loaded)
    };
    load().map_err(|error: Error| error.at(path.display()))
}

/// Population and jobs by zone of the network.
pub(crate) struct Sizes {
    pub population: Vec<f64>,
    pub jobs: Vec<f64>,
}

impl Sizes {
    /// Places go to the zones of their ids if all have one or lack a position, else to the nearest.
    pub(crate) fn of(places: &mut Places, network: &Network) -> Result<Self> {
        let ids = Ids::of("zone", network.zones.iter().map(|zone| &zone.id));
        let named = ids.pair_with(places.rows.iter().map(|place| &place.id));
        let mut rows = places.rows.iter().zip(&named);
        let by_id =
            places.named && rows.all(|(place, zone)| place.position.is_none() || zone.is_some());
        let members = || {
            network
                .zones
                .iter()
                .enumerate()
                .flat_map(|(index, zone)| zone.nodes.iter().map(move |&node| (node, index)))
        };
        let owners: HashMap<NodeId, usize> = members().collect();
        let locator = Locator::new(network, members().map(|(node, _)| node));
        let mut sizes = Self {
            population: vec![0.0; network.zones.len()],
            jobs: vec![0.0; network.zones.len()],
        };
        let (mut count, mut people, mut jobs) = (0, 0.0, 0.0);
        for (place, &named) in places.rows.iter().zip(&named) {
            let nearest = || Some(owners[&locator.near(place.position?).next()?.0]);
            if let Some(zone) = if by_id { named } else { nearest() } {
                sizes.population[zone] += place.population;
                sizes.jobs[zone] += place.jobs;
            } else {
                (count, people, jobs) = (count + 1, people + place.population, jobs + place.jobs);
            }
        }
        if count > 0 {
            places.warnings.push(format!("{count} places with {people:.0} people and {jobs:.0} jobs are outside the network's zones, and make no trips"));
        }
        let listed: HashSet<usize> = named.into_iter().flatten().collect();
        let unlisted = || {
            let zones = network.zones.iter().enumerate();
            zones
                .filter(|(index, _)| !listed.contains(index))
                .map(|(_, zone)| &zone.id)
        };
        if by_id && unlisted().next().is_some() {
            places.warnings.push(format!(
                "the zone file has no row for these zones of the network, which make no trips: {}",
                some_of(unlisted())
            ));
        }
        for (what, values) in [("population", &sizes.population), ("jobs", &sizes.jobs)] {
            if values.iter().sum::<f64>() == 0.0 {
                if !by_id {
                    places.refuse_off_the_map(network)?;
                }
                let remedy = "give each row a `zone_id` of the network, or `lon` and `lat` (x and y) in the network's coordinates";
                return Err(Error::input(
                    format!("the zone file puts no {what} in any zone of the network"),
                    remedy,
                ));
            }
        }
        Ok(sizes)
    }

    pub(crate) fn to_csv(&self, network: &Network) -> String {
        let mut table = Writer::new(&[ID[0], places::POPULATION[0], places::JOBS[0]]);
        for (index, zone) in network.zones.iter().enumerate() {
            table.row(&[
                &zone.id,
                &rounded(self.population[index], 4),
                &rounded(self.jobs[index], 4),
            ]);
        }
        table.finish()
    }

    fn distribute(&self, network: &Network, trips_per_hour: f64, decay_per_km: f64) -> Loaded {
        let roads = Graph::new(network, Direction::Forward, |_, link| {
            (link.lanes > 0).then_some(link.length.get() / 1000.0)
        });
        let people: f64 = self.population.iter().sum();
        let mut loaded = Loaded::whole(Demand::empty(network.zones.len()));
        let ends: Vec<Vec<NodeId>> = network
            .zones
            .iter()
            .map(|zone| measured_between(network, zone))
            .collect();
        for origin in 0..network.zones.len() {
            let tree = roads.search(&ends[origin], f64::INFINITY);
            let destinations =
                (0..self.jobs.len()).filter(|&other| other != origin && self.jobs[other] > 0.0);
            let km = |other: usize| {
                ends[other]
                    .iter()
                    .filter_map(|&node| tree.cost(node))
                    .reduce(f64::min)
            };
            let reached: Vec<(usize, f64)> = destinations
                .filter_map(|other| Some((other, km(other)?)))
                .collect();
            // Measuring from the nearest keeps the weights from underflowing.
            let nearest = reached
                .iter()
                .map(|pair| pair.1)
                .fold(f64::INFINITY, f64::min);
            let weight = |&(other, km): &(usize, f64)| {
                self.jobs[other] * libm::exp(-decay_per_km * (km - nearest))
            };
            let weights: f64 = reached.iter().map(weight).sum();
            let leaving = trips_per_hour * self.population[origin] / people;
            for pair in &reached {
                loaded.demand.add(
                    ZoneId::new(origin),
                    ZoneId::new(pair.0),
                    leaving * weight(pair) / weights,
                );
            }
            if reached.is_empty() {
                loaded.unplaced_trips += leaving;
            }
        }
        if loaded.unplaced_trips > 0.0 {
            let trips = loaded.unplaced_trips;
            loaded.warnings.push(format!("{trips:.1} trips start in zones from which no road leads to jobs in another, and count as having no path"));
        }
        loaded
    }
}

/// The nodes that stand for a zone in distances. Nodes with weights cover their zone and reach its
/// neighbours, so then only the one nearest to the centre of those weights counts.
fn measured_between(network: &Network, zone: &Zone) -> Vec<NodeId> {
    let nodes: Vec<_> = zone
        .nodes
        .iter()
        .map(|&node| network.node(node).clone())
        .collect();
    if nodes.iter().all(|node| node.weights.is_none()) {
        return zone.nodes.clone();
    }
    let plane = Plane::of(&nodes, network.geographic);
    let shares = network.shares_in(zone, |weights| weights.origin + weights.destination);
    let places = || nodes.iter().map(|node| plane.place(node.position));
    let centre = [0, 1].map(|axis| {
        places()
            .zip(&shares)
            .map(|(place, share)| share * place[axis])
            .sum()
    });
    let gaps = places()
        .map(|place| distance(place, centre))
        .zip(&zone.nodes);
    Vec::from_iter(
        gaps.min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, &node)| node),
    )
}
