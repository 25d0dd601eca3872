//! Names a corridor by its street or, on a network without names, by the bus stops along it.

use std::collections::{BTreeMap, BTreeSet};

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::draft::Draft;
use super::link_index::LinkIndex;
use super::observed::Stops;
use crate::scenario::geometry::{Plane, Xy};
use crate::scenario::{LinkId, NodeId};

/// A stop is on the road that is nearest to it, if that is this near.
const BESIDE_M: f64 = 60.0;
/// Links that are no further off than the nearest by this much are the same road's.
const AS_NEAR_M: f64 = 1.0;
/// A stop names an end of a corridor if it lies this near to it.
const NEAR_M: f64 = 300.0;
/// Many operators name a stop by its street, one of these, and the cross street.
const JOINERS: [&str; 4] = [" @ ", " & ", " / ", " at "];

pub(crate) struct Names {
    pub street: String,
    /// Only where the network cannot name the cross streets.
    pub ends: [Option<String>; 2],
}

pub(crate) struct Namer<'a> {
    draft: &'a Draft,
    plane: Plane,
    stops: RTree<GeomWithData<Xy, &'a str>>,
    stops_on: BTreeMap<LinkId, Vec<&'a str>>,
}

/// The names of the stops on each link. Those of a cross street are not, however near they stand.
fn stops_on_links<'a>(draft: &Draft, stops: &'a Stops) -> BTreeMap<LinkId, Vec<&'a str>> {
    let index = LinkIndex::new(&draft.network, draft.link_ids());
    let mut by_link = BTreeMap::<LinkId, Vec<&str>>::new();
    for (name, at) in stops.named() {
        let spots = Vec::from_iter(index.near(index.place(at), BESIDE_M));
        let least = spots.iter().map(|spot| spot.away).fold(BESIDE_M, f64::min);
        let nearest = spots.iter().filter(|spot| spot.away <= least + AS_NEAR_M);
        for link in BTreeSet::from_iter(nearest.map(|spot| spot.link)) {
            by_link.entry(link).or_default().push(name);
        }
    }
    by_link
}

fn street_and_crossing(stop: &str) -> Option<(&str, &str)> {
    JOINERS.iter().find_map(|joiner| stop.split_once(joiner))
}

fn greatest(amounts: BTreeMap<&str, f64>) -> Option<&str> {
    let named = amounts.into_iter().filter(|(name, _)| !name.is_empty());
    Some(named.max_by(|a, b| a.1.total_cmp(&b.1))?.0)
}

impl<'a> Namer<'a> {
    pub(crate) fn new(draft: &'a Draft, stops: &'a Stops) -> Self {
        let plane = Plane::of(&draft.network.nodes, draft.network.geographic);
        let placed = stops
            .named()
            .map(|(name, at)| GeomWithData::new(plane.place(at), name));
        Self {
            draft,
            stops: RTree::bulk_load(placed.collect()),
            stops_on: stops_on_links(draft, stops),
            plane,
        }
    }

    /// The nearest first.
    fn stops_within(&self, node: NodeId, metres: f64) -> impl Iterator<Item = &'a str> {
        let at = self.plane.place(self.draft.network.node(node).position);
        let stops = self.stops.nearest_neighbor_iter_with_distance_2(at);
        stops
            .take_while(move |(_, squared)| *squared <= metres * metres)
            .map(|(stop, _)| stop.data)
    }

    /// `links` follow one another.
    pub(crate) fn of(&self, links: &[LinkId]) -> Names {
        let network = &self.draft.network;
        let mut lengths = BTreeMap::<&str, f64>::new();
        for &link in links {
            *lengths.entry(&self.draft.street(link).name).or_default() +=
                network.link(link).length.get();
        }
        if let Some(street) = greatest(lengths) {
            return Names {
                street: street.to_owned(),
                ends: [None, None],
            };
        }
        let ends = [
            network.link(links[0]).from,
            network.link(links[links.len() - 1]).to,
        ];
        let mut mentions = BTreeMap::<&str, f64>::new();
        let stops = links.iter().filter_map(|link| self.stops_on.get(link));
        for (street, _) in stops.flatten().copied().filter_map(street_and_crossing) {
            *mentions.entry(street).or_default() += 1.0;
        }
        let street = greatest(mentions);
        let end = |node: NodeId| {
            let stop = self.stops_within(node, NEAR_M).next()?;
            let crossing = match street_and_crossing(stop) {
                Some((own, other) | (other, own)) if Some(own) == street => other,
                _ => stop,
            };
            Some(format!("near {crossing}"))
        };
        let [from, to] = ends.map(|node| &network.node(node).id);
        Names {
            street: street.map_or_else(|| format!("node {from} to {to}"), str::to_owned),
            ends: ends.map(end),
        }
    }
}
