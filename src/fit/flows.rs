//! The cars that each link is taken to carry: its count, or else what links like it carry.
//!
//! A link with no count gets a mean of two guesses: its class's usual ratio of flow to capacity, and
//! the flow of the fitted matrix. It also follows the counts further along its own road.

use std::collections::{BTreeMap, BTreeSet};

use super::smoothing::{Mean, Smoother};
use crate::scenario::junctions::Junctions;
use crate::scenario::observations::Section;
use crate::scenario::{Class, LinkId, Network, Side};

/// A class's ratio leans towards the whole network's as much as this many counts would.
const PRIOR_COUNTS: f64 = 5.0;
/// Links with this many lanes or more count as alike.
const WIDE: u8 = 3;
/// Along a road, a count says little beyond about this far.
const REACH_KM: f64 = 1.0;
const NOISE_KM: f64 = 0.1;

pub(super) type Count<'a> = (&'a Section, f64);

fn capacity(network: &Network, link: LinkId) -> f64 {
    network.link(link).capacity().get()
}

fn links(network: &Network) -> impl Iterator<Item = LinkId> + use<> {
    (0..network.links.len()).map(LinkId::new)
}

/// By link, where nothing was counted.
pub(crate) fn usual(network: &Network) -> Vec<f64> {
    let of = |id| {
        let link = network.link(id);
        network
            .class(id)
            .usual_flow(link.lanes, link.lane_capacity)
            .get()
    };
    links(network).map(of).collect()
}

/// What these counts come to for each unit of a value, with `lean` counts more at `prior`.
fn ratio(network: &Network, counts: &[Count], of: impl Fn(LinkId) -> f64, lean: (f64, f64)) -> f64 {
    let units: f64 = counts.iter().map(|count| count.0.sum(network, &of)).sum();
    let cars: f64 = counts.iter().map(|count| count.1).sum();
    let (number, (more, prior)) = (counts.len() as f64, lean);
    match units > 0.0 {
        true => (number * cars / units + more * prior) / (number + more),
        false => prior,
    }
}

fn is_on_motorway(network: &Network, section: &Section) -> bool {
    section
        .links()
        .any(|link| network.class(link) == Class::Motorway)
}

/// By link: capacity times one ratio for streets, and one for motorways.
pub(super) fn by_one_ratio(network: &Network, counts: &[Count]) -> Vec<f64> {
    let capacity = |link| capacity(network, link);
    let overall = ratio(network, counts, capacity, (0.0, 0.0));
    let ratios = [false, true].map(|motorway| {
        let mut own = counts.to_vec();
        own.retain(|count| is_on_motorway(network, count.0) == motorway);
        ratio(network, &own, capacity, (0.0, overall))
    });
    let of = |link| ratios[usize::from(network.class(link) == Class::Motorway)] * capacity(link);
    links(network).map(of).collect()
}

/// By link: its class's usual ratio of flow to capacity, brought to the level of the counts on that
/// class, and then of those on its links that are as wide.
pub(super) fn typical(network: &Network, counts: &[Count]) -> Vec<f64> {
    let kind = |link: LinkId| (network.class(link), network.link(link).lanes.min(WIDE));
    let mut sums: BTreeMap<(Class, u8), [f64; 2]> = BTreeMap::new();
    for (link, cars) in links(network).zip(usual(network)) {
        let [flows, capacities] = sums.entry(kind(link)).or_default();
        (*flows, *capacities) = (*flows + cars, *capacities + capacity(network, link));
    }
    let of = |link: LinkId| {
        let [flows, capacities] = sums[&kind(link)];
        capacity(network, link) * flows / capacities.max(1.0)
    };
    let among = |is_alike: &dyn Fn((Class, u8)) -> bool, lean| {
        let mut alike = counts.to_vec();
        alike.retain(|count| is_alike(kind(count.0.directions[0][0])));
        ratio(network, &alike, of, lean)
    };
    let overall = among(&|(class, _)| class != Class::Motorway, (1.0, 1.0));
    let mut ratios = BTreeMap::new();
    let scaled = |link: LinkId| {
        let own = kind(link);
        let ratio = ratios.entry(own).or_insert_with(|| {
            let of_class = among(&|(class, _)| class == own.0, (PRIOR_COUNTS, overall));
            among(&|other| other == own, (PRIOR_COUNTS, of_class))
        });
        *ratio * of(link)
    };
    links(network).map(scaled).collect()
}

/// Which link carries on from which along a road.
pub(super) struct Roads(Smoother);

impl Roads {
    pub(super) fn new(network: &Network) -> Self {
        let junctions = Junctions::new(network, &network.banned_turns);
        let turns = links(network).flat_map(|link| junctions.turns(link));
        let straight = turns.filter(|turn| {
            turn.side == Side::Straight && network.class(turn.from) == network.class(turn.to)
        });
        Self(Smoother {
            neighbours: straight.map(|turn| [turn.from, turn.to]).collect(),
            noise_km: NOISE_KM,
            reach_km: REACH_KM,
        })
    }

    /// For each count, a number that it shares with all others on its road. They run from 0 up.
    pub(super) fn numbers(&self, network: &Network, counts: &[Count]) -> Vec<usize> {
        let mut joined: Vec<usize> = (0..network.links.len()).collect();
        let root = |joined: &[usize], link: LinkId| {
            let chain = std::iter::successors(Some(link.index()), |&at| Some(joined[at]));
            chain.into_iter().find(|&at| joined[at] == at).unwrap_or(0)
        };
        let opposite = counts.iter().filter_map(|(section, _)| {
            Some([section.directions[0][0], section.directions.get(1)?[0]])
        });
        for pair in self.0.neighbours.iter().copied().chain(opposite) {
            let [one, other] = pair.map(|link| root(&joined, link));
            joined[one.max(other)] = one.min(other);
        }
        let roots = counts
            .iter()
            .map(|count| root(&joined, count.0.directions[0][0]));
        let all = Vec::from_iter(roots.clone().collect::<BTreeSet<usize>>());
        roots
            .map(|own| all.partition_point(|&root| root < own))
            .collect()
    }

    /// By link. `routed` are the matrix's cars, which have the weight `trust` in a guess.
    pub(super) fn estimate(
        &self,
        network: &Network,
        counts: &[Count],
        routed: &[f64],
        trust: f64,
    ) -> Vec<f64> {
        let scale = ratio(network, counts, |link| routed[link.index()], (1.0, 1.0));
        let guesses = typical(network, counts).into_iter().zip(routed);
        let guesses = guesses.map(|(typical, routed)| typical + trust * (scale * routed - typical));
        let guesses: Vec<f64> = guesses.collect();
        // Each count's miss is spread as a share of capacity, so that it suits a narrower link too.
        let misses = counts.iter().flat_map(|&(section, cars)| {
            let miss = cars - section.sum(network, |link| guesses[link.index()]);
            let value = miss
                / section
                    .sum(network, |link| capacity(network, link))
                    .max(1.0);
            section.links().map(move |link| Mean {
                links: vec![(link, 1.0)],
                value,
                km: network.link(link).length.get().max(100.0) / 1000.0,
            })
        });
        let misses: Vec<Mean> = misses.collect();
        let misses = self.0.values(network, &Vec::from_iter(&misses));
        let corrected = links(network)
            .map(|link| guesses[link.index()] + misses[link.index()] * capacity(network, link));
        corrected.map(|cars| cars.max(0.0)).collect()
    }
}
