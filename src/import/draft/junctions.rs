//! Gives a finished network's junctions their right of way and their turn lanes.

use super::Draft;
use crate::import::summary::{Summary, Topic};
use crate::scenario::Class;
use crate::scenario::junctions::{Junctions, LaneRange, Turn, marked_lanes, side_of};
use crate::scenario::{LinkId, Network, Side, TurnLanes, VehiclesPerHour};

impl Draft {
    pub(crate) fn finish_junctions(&mut self, summary: &mut Summary) {
        let is_known =
            |class: Class| !matches!(class, Class::Road | Class::Busway | Class::Connector);
        let classes = || self.streets.iter().map(|street| street.class);
        if classes().any(is_known)
            && self
                .network
                .links
                .iter()
                .all(|link| link.priority.is_none())
        {
            for (link, class) in self.network.links.iter_mut().zip(classes()) {
                link.priority = Some(class.priority());
            }
            summary.note(Topic::Turns, "assumed: without a signal, the lower class of road gives way (`junction_priority` in link.csv)");
        }
        let named = Network {
            streets: self
                .streets
                .iter()
                .map(|street| street.name.clone())
                .collect(),
            ..self.network.clone()
        };
        let junctions = Junctions::new(&named, &named.banned_turns);
        for link in self.link_ids() {
            let turns = self.painted_turns(&junctions, link);
            summary.count(
                Topic::Turns,
                "approaches with turn lanes from `turn:lanes`",
                usize::from(!turns.is_empty()),
            );
            self.network.turn_lanes.extend(turns);
        }
        self.network
            .turn_lanes
            .sort_by_key(|turn| (turn.from, turn.to));
    }

    /// A turn that no arrow points to gets its usual lanes.
    fn painted_turns(&self, junctions: &Junctions, from: LinkId) -> Vec<TurnLanes> {
        let network = junctions.network;
        let Some(arrows) = self
            .street(from)
            .arrows
            .filter(|arrows| arrows.lanes == network.link(from).lanes)
        else {
            return Vec::new();
        };
        let turns = junctions.turns(from);
        if turns.iter().filter(|turn| !turn.is_u_turn).count() < 2 {
            return Vec::new();
        }
        let all = |link: LinkId| LaneRange {
            first: 1,
            last: network.link(link).lanes,
        };
        let row = |turn: &Turn| {
            // Arrows follow a bend of the main road, and tell the two prongs of a fork apart.
            let side = Some(side_of(junctions.angle(from, turn.to)))
                .filter(|&side| side != Side::Straight);
            let painted = arrows
                .lanes_for(side.unwrap_or(turn.side))
                .filter(|_| !turn.is_u_turn);
            let lanes = painted.unwrap_or_else(|| marked_lanes(network, turn, &turns, &all));
            TurnLanes {
                from,
                to: turn.to,
                side: turn.side,
                first_lane: lanes.first,
                last_lane: lanes.last,
                flow: VehiclesPerHour::new(0.0),
                green: None,
            }
        };
        turns.iter().map(row).collect()
    }
}
