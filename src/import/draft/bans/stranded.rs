//! Finds the bans that cut a zone off, as when the lawful way round is not on the map.

use std::collections::HashSet;

use crate::import::draft::{CarRoads, Draft};
use crate::scenario::parts::largest_part;
use crate::scenario::paths::least_costs;
use crate::scenario::{BannedTurn, LinkId, MAX_LINKS, NodeId};

const LAWFUL: f64 = 1.0;
/// More than any number of lawful turns.
const BANNED: f64 = 2.0 * MAX_LINKS as f64;

/// For each link, the links one turn away, and the cost of that turn.
type Turns = Vec<Vec<(usize, f64)>>;

/// Few bans without which cars can drive from every node of a zone to every other zone. Nodes that
/// are cut off even with no bans are passed over.
pub(crate) fn bans_to_lift(draft: &Draft) -> HashSet<BannedTurn> {
    let network = &draft.network;
    if network.banned_turns.is_empty() {
        return HashSet::new();
    }
    let roads = CarRoads::of(network);
    let [mut ahead, mut behind, mut lawful] =
        [(); 3].map(|()| vec![Vec::new(); network.links.len()]);
    for from in draft.link_ids() {
        for to in roads.onward(from) {
            let banned = draft.is_banned(from, to);
            let cost = if banned { BANNED } else { LAWFUL };
            ahead[from.index()].push((to.index(), cost));
            behind[to.index()].push((from.index(), cost));
            lawful[from.index()]
                .extend((!banned).then_some((to.index(), network.link(to).length.get())));
        }
    }
    let mut core = largest_part(&lawful);
    if !core.contains(&true) {
        // The bans break every circuit, so any one link that lies on a circuit stands for the core.
        let first = largest_part(&ahead).iter().position(|&inside| inside);
        first.into_iter().for_each(|link| core[link] = true);
    }
    let connected = draft.car_core(|_| true);
    let access_nodes = |nodes: &[NodeId]| -> Vec<NodeId> {
        nodes
            .iter()
            .copied()
            .filter(|node| connected[node.index()])
            .collect()
    };
    let zones: Vec<Vec<NodeId>> = network
        .zones
        .iter()
        .map(|zone| access_nodes(&zone.nodes))
        .collect();
    let arrivals = zones.iter().map(|nodes| {
        nodes
            .iter()
            .flat_map(|&node| roads.entering(node))
            .copied()
            .collect()
    });
    let departures = zones
        .iter()
        .flatten()
        .map(|&node| roads.leaving(node).to_vec());
    let inward = open_up(&ahead, &behind, &core, arrivals.collect());
    let outward = open_up(&behind, &ahead, &core, departures.collect());
    let turns = inward
        .into_iter()
        .chain(outward.into_iter().map(|(to, from)| (from, to)));
    turns.map(|(from, to)| BannedTurn { from, to }).collect()
}

/// The banned steps of `onward` that must be taken to get from the core to some link of each goal.
/// `back` holds the same steps the other way round.
fn open_up(
    onward: &Turns,
    back: &Turns,
    core: &[bool],
    goals: Vec<Vec<LinkId>>,
) -> Vec<(LinkId, LinkId)> {
    let sources = (0..core.len()).filter(|&link| core[link]);
    let costs = least_costs(onward, sources.map(|link| (link, 0.0)), f64::MAX);
    let mut reached: Vec<bool> = costs.iter().map(|&cost| cost < BANNED).collect();
    let mut opened = Vec::new();
    for goal in goals {
        let links = || goal.iter().map(|link| link.index());
        let nearest = links().min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        let Some(mut link) =
            nearest.filter(|&link| costs[link].is_finite() && !links().any(|link| reached[link]))
        else {
            continue;
        };
        let mut gained = Vec::new();
        while let Some(&(before, cost)) = back[link]
            .iter()
            .find(|&&(before, cost)| !reached[link] && costs[before] + cost == costs[link])
        {
            opened.extend((cost == BANNED).then_some((LinkId::new(before), LinkId::new(link))));
            gained.push(link);
            link = before;
        }
        while let Some(link) = gained.pop() {
            if !std::mem::replace(&mut reached[link], true) {
                gained.extend(
                    onward[link]
                        .iter()
                        .filter(|step| step.1 == LAWFUL)
                        .map(|step| step.0),
                );
            }
        }
    }
    opened
}
