//! Joins a layout's lanes into schemes that run without a gap, and explains the gaps between them.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};

use super::effects::Traffic;
use super::ends::cross_streets;
use crate::scenario::{Candidate, LinkId, Network, Treatment};
use crate::search::{Clue, Layout};
use crate::store::appraisal::{GapRow, ScenarioKeys, SchemeRow};

/// Lanes on one street that are further apart than this have nothing to do with each other.
const LONGEST_GAP_M: f64 = 1200.0;
/// A street is named in a scheme if it has this share of its length.
const NAMED_SHARE: f64 = 0.2;

/// From the end of one lane to the start of the next.
struct Joint {
    after: usize,
    before: usize,
    between: Vec<LinkId>,
}

pub(crate) struct Schemes<'a> {
    network: &'a Network,
    layout: &'a Layout,
    /// The candidate of each link that has one.
    owners: HashMap<LinkId, usize>,
    joints: Vec<Joint>,
}

/// For each link, the one that most of its buses take next.
fn bus_successors(network: &Network) -> HashMap<LinkId, LinkId> {
    let mut flows = BTreeMap::<(LinkId, LinkId), f64>::new();
    for line in &network.lines {
        for pair in line.links.windows(2) {
            *flows.entry((pair[0], pair[1])).or_default() += 1.0 / line.headway.get();
        }
    }
    let mut flows = Vec::from_iter(flows);
    flows.retain(|&((from, to), _)| network.link(from).from != network.link(to).to);
    flows.sort_by(|a, b| a.1.total_cmp(&b.1));
    flows.into_iter().map(|(turn, _)| turn).collect()
}

impl<'a> Schemes<'a> {
    pub(crate) fn new(network: &'a Network, layout: &'a Layout) -> Self {
        let candidates = network.candidates.iter().enumerate();
        let owners: HashMap<LinkId, usize> = candidates
            .flat_map(|(position, one)| one.links.iter().map(move |&link| (link, position)))
            .collect();
        let next = bus_successors(network);
        let joint = |after: usize| {
            let last = *network.candidates[after].links.last()?;
            let (mut between, mut link) = (Vec::new(), *next.get(&last)?);
            while !owners.get(&link).is_some_and(|&owner| layout.0[owner]) {
                if between.contains(&link) || network.length(&between).get() > LONGEST_GAP_M {
                    return None;
                }
                between.push(link);
                link = *next.get(&link)?;
            }
            let before = owners[&link];
            let names = [after, before].map(|lane| &network.candidates[lane].street);
            let has_one_name =
                !network.street(last).is_empty() && network.street(last) == network.street(link);
            let is_one_street = has_one_name || names[0] == names[1];
            let turns_back = network.candidates[after]
                .links
                .iter()
                .any(|&own| network.link(own).from == network.link(link).to);
            let goes_on = before != after && network.candidates[before].links[0] == link;
            (is_one_street && goes_on && !turns_back).then_some(Joint {
                after,
                before,
                between,
            })
        };
        let mut joints: Vec<Joint> = layout.ones().filter_map(joint).collect();
        let mut entered = IndexSet::new();
        joints.retain(|joint| entered.insert(joint.before));
        Self {
            network,
            layout,
            owners,
            joints,
        }
    }

    fn chains(&self) -> Vec<Vec<usize>> {
        let seamless = || self.joints.iter().filter(|joint| joint.between.is_empty());
        let mut lanes: Vec<usize> = self.layout.ones().collect();
        // A ring has no first lane, so it comes after the chains that do.
        lanes.sort_by_key(|&lane| seamless().any(|joint| joint.before == lane));
        let mut taken = IndexSet::new();
        let chains = lanes.into_iter().map(|first| {
            let next = |&lane: &usize| Some(seamless().find(|joint| joint.after == lane)?.before);
            let chain = std::iter::successors(Some(first), next);
            chain
                .take_while(|&lane| taken.insert(lane))
                .collect::<Vec<_>>()
        });
        chains.filter(|chain| !chain.is_empty()).collect()
    }

    fn name(&self, links: &[LinkId]) -> Option<String> {
        let mut lengths = IndexMap::<&str, f64>::new();
        for &link in links {
            *lengths.entry(self.network.street(link)).or_default() +=
                self.network.link(link).length.get();
        }
        let least = NAMED_SHARE * self.network.length(links).get();
        lengths.retain(|name, metres| !name.is_empty() && *metres >= least);
        (!lengths.is_empty()).then(|| Vec::from_iter(lengths.into_keys()).join(" – "))
    }

    pub(crate) fn rows(&self, keys: &Arc<ScenarioKeys>, today: &Traffic) -> Vec<SchemeRow> {
        let network = self.network;
        let row = |chain: Vec<usize>| {
            let links = chain
                .iter()
                .flat_map(|&lane| &network.candidates[lane].links);
            let links: Vec<LinkId> = links.copied().collect();
            let whole = Candidate {
                id: String::new(),
                ends: [(0, 0), (chain.len() - 1, 1)]
                    .map(|(lane, end)| network.candidates[chain[lane]].ends[end].clone()),
                street: self
                    .name(&links)
                    .unwrap_or_else(|| network.candidates[chain[0]].street.clone()),
                links,
            };
            let [from_street, to_street] = cross_streets(network, &whole);
            let [convert_m, set_back_m, add_m] = Treatment::ALL.map(|treatment| {
                let alike = whole
                    .links
                    .iter()
                    .filter(|&&link| network.works(link).treatment == treatment);
                alike.fold(0.0, |sum, &link| sum + network.link(link).length.get())
            });
            let (buses_per_hour, riders_per_hour) = today.buses_and_riders(network, &whole.links);
            SchemeRow {
                keys: keys.clone(),
                positions: Vec::from_iter(chain.iter().map(usize::to_string)).join(" "),
                street: whole.street,
                from_street,
                to_street,
                convert_m,
                set_back_m,
                add_m,
                buses_per_hour,
                riders_per_hour,
            }
        };
        self.chains().into_iter().map(row).collect()
    }

    /// The layout with every candidate that lies in a gap.
    pub(crate) fn with_gaps_filled(&self) -> Layout {
        let mut filled = self.layout.clone();
        let between = self.joints.iter().flat_map(|joint| &joint.between);
        between
            .filter_map(|link| self.owners.get(link))
            .for_each(|&lane| filled.0[lane] = true);
        filled
    }

    /// `clues` are those of [`Self::with_gaps_filled`].
    pub(crate) fn gaps(&self, keys: &Arc<ScenarioKeys>, clues: &[Clue]) -> Vec<GapRow> {
        let network = self.network;
        let reason = |&id: &LinkId| {
            let link = network.link(id);
            match self.owners.get(&id) {
                Some(&lane) if clues[lane].gain <= 0.0 => "a lane there does not clearly pay",
                Some(_) => "a lane there saves less for its length than those that were chosen",
                None if link.bus_lane || network.works(id).is_fixed => {
                    "buses have a lane there already"
                }
                None if link.right_of_way => "it crosses a roundabout",
                None if link.lanes < 2 => "cars have only one lane there",
                None => "candidate.csv does not open it",
            }
        };
        let gaps = self.joints.iter().filter(|joint| !joint.between.is_empty());
        let rows = gaps.map(|joint| GapRow {
            keys: keys.clone(),
            street: network.candidates[joint.before].street.clone(),
            after_position: joint.after as i64,
            before_position: joint.before as i64,
            length_m: network.length(&joint.between).get(),
            reason: Vec::from_iter(joint.between.iter().map(reason).collect::<IndexSet<_>>())
                .join("; "),
        });
        rows.collect()
    }
}
