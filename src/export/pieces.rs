//! Cuts links where a bus lane starts or ends, since a lane in SUMO has one use along its whole edge.

use std::collections::HashMap;

use crate::scenario::geometry::point_along;
use crate::scenario::junctions::Junctions;
use crate::scenario::{Link, LinkId, Metres, Network, Node, NodeId, Treatment};

/// No piece is shorter than this, in metres.
const SHORTEST_M: f64 = 8.0;
/// A bus stop lies clear of the end of a link that is this long.
pub(super) const ROOM_FOR_STOP_M: f64 = 70.0;

/// A network in which a layout's lanes cover whole links.
pub(crate) struct Built {
    /// A lane that was added is among its bus lanes. Its nodes and links start with those that it had,
    /// and a link that was cut keeps its place for its last piece.
    pub network: Network,
    /// By link: whether its kerb lane has become a bus lane.
    pub converted: Vec<bool>,
}

impl Built {
    pub(crate) fn new(stated: &Network, layout: &[bool], in_capacity: bool) -> Self {
        let ids = || (0..stated.links.len()).map(LinkId::new);
        let mut built = Self {
            network: stated.clone(),
            converted: vec![false; stated.links.len()],
        };
        stated.mark_built(layout, &mut built.converted);
        for id in ids().filter(|&id| stated.works(id).treatment == Treatment::Add) {
            built.network.links[id.index()].bus_lane |=
                std::mem::take(&mut built.converted[id.index()]);
        }
        let shapes = Junctions::new(stated, &[]).lane_shapes(in_capacity);
        let ends = |id: LinkId| (stated.link(id).from, stated.link(id).to);
        let by_ends: HashMap<_, _> = ids().map(|id| (ends(id), id)).collect();
        // As shares of the link's length.
        let lane = |id: LinkId| {
            let (shape, length) = (shapes[id.index()], stated.link(id).length.get().max(1.0));
            let has_one = built.converted[id.index()] && shape.covered(stated.link(id)) > 0.0;
            has_one.then(|| {
                [
                    shape.open_start.get() / length,
                    1.0 - shape.open_end.get() / length,
                ]
            })
        };
        let lanes: Vec<Option<[f64; 2]>> = ids().map(lane).collect();
        let mut pieces: Vec<Vec<LinkId>> = ids().map(|id| vec![id]).collect();
        for id in ids() {
            // Both directions of a street are cut at the same nodes, so that they stay one street.
            let (from, to) = ends(id);
            let back = by_ends
                .get(&(to, from))
                .copied()
                .filter(|_| by_ends[&(from, to)] == id);
            if back.is_some_and(|back| back < id) {
                continue;
            }
            let mirrored = back
                .and_then(|back| lanes[back.index()])
                .into_iter()
                .flatten()
                .map(|share| 1.0 - share);
            let mut cuts: Vec<f64> = lanes[id.index()]
                .into_iter()
                .flatten()
                .chain(mirrored)
                .collect();
            let least = SHORTEST_M / stated.link(id).length.get();
            cuts.retain(|share| (least..=1.0 - least).contains(share));
            cuts.sort_by(f64::total_cmp);
            cuts.dedup_by(|later, earlier| *later - *earlier < least);
            let course = stated.course(stated.link(id));
            let node = |&share: &f64| {
                built.network.nodes.push(Node {
                    id: format!(
                        "{}_at_{:.0}",
                        stated.link(id).id,
                        share * stated.link(id).length.get()
                    ),
                    position: point_along(&course, share, stated.geographic).1,
                    through: true,
                    weights: None,
                });
                (share, NodeId::new(built.network.nodes.len() - 1))
            };
            let cuts: Vec<(f64, NodeId)> = cuts.iter().map(node).collect();
            pieces[id.index()] = built.cut(id, &cuts, lanes[id.index()]);
            if let Some(back) = back {
                let cuts: Vec<_> = cuts
                    .iter()
                    .rev()
                    .map(|&(share, node)| (1.0 - share, node))
                    .collect();
                pieces[back.index()] = built.cut(back, &cuts, lanes[back.index()]);
            }
        }
        built.follow(&pieces);
        built
    }

    /// Returns the pieces in their order. Those whose middle lies within `lane` are converted.
    fn cut(&mut self, id: LinkId, cuts: &[(f64, NodeId)], lane: Option<[f64; 2]>) -> Vec<LinkId> {
        let network = &mut self.network;
        let whole = network.link(id).length.get();
        let has_lane = |from: f64, to: f64| {
            lane.is_some_and(|[start, end]| (start..=end).contains(&((from + to) / 2.0)))
        };
        let (mut pieces, mut done) = (Vec::new(), 0.0);
        for &(share, node) in cuts {
            let rest = network.link(id).clone();
            let course = network.course(&rest);
            let (at, _) = point_along(&course, (share - done) / (1.0 - done), network.geographic);
            pieces.push(LinkId::new(network.links.len()));
            network.links.push(Link {
                id: format!("{}_part_{}", rest.id, pieces.len()),
                to: node,
                length: Metres::new(whole * (share - done)),
                green: None,
                shape: course[1..=at].to_vec(),
                ..rest.clone()
            });
            network.links[id.index()] = Link {
                from: node,
                length: Metres::new(whole * (1.0 - share)),
                shape: course[at + 1..course.len() - 1].to_vec(),
                ..rest
            };
            network
                .streets
                .extend(network.streets.get(id.index()).cloned());
            (network.fitted.traffic).extend(network.fitted.traffic.get(id.index()).copied());
            self.converted.push(has_lane(done, share));
            done = share;
        }
        self.converted[id.index()] = has_lane(done, 1.0);
        pieces.push(id);
        pieces
    }

    /// Has the lines and the turns use the pieces of each link. A stop moves back out of a short last
    /// piece, where the cars in a set-back would keep buses from it.
    fn follow(&mut self, pieces: &[Vec<LinkId>]) {
        let network = &mut self.network;
        for line in &mut network.lines {
            let before = |position: usize| {
                line.links[..position]
                    .iter()
                    .map(|link| pieces[link.index()].len())
                    .sum::<usize>()
            };
            let is_cut_short = |link: &LinkId| {
                pieces[link.index()].len() > 1
                    && network.links[link.index()].length.get() < ROOM_FOR_STOP_M
            };
            let moves = |position: usize| line.links[..position].last().is_some_and(is_cut_short);
            line.stops = (line.stops.iter())
                .map(|&position| before(position) - usize::from(moves(position)))
                .collect();
            line.links = line
                .links
                .iter()
                .flat_map(|link| pieces[link.index()].clone())
                .collect();
        }
        let turns = network.banned_turns.iter_mut().map(|turn| &mut turn.to);
        for to in turns.chain(network.turn_lanes.iter_mut().map(|turn| &mut turn.to)) {
            *to = pieces[to.index()][0];
        }
        network.banned_turns.sort();
    }
}
