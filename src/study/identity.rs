//! What a simulation's result depends on: the numbers of its scenario, and none of its names.

use indexmap::IndexSet;
use serde_json::json;
use sha2::{Digest, Sha256};

use crate::output::hex;
use crate::scenario::observations::{Fitted, matched};
use crate::scenario::{
    BannedTurn, Candidate, Demand, Green, Line, Link, LinkId, Network, Node, Seconds, TurnLanes,
    Works, Zone, ZoneId,
};
use crate::sim::settings::{FittedValues, ModeChoice, TripEnds};
use crate::sim::{self, Settings};

/// Scenarios with the same one give the same result for each layout and draw.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct SimulationId(String);

#[derive(Default)]
struct Numbers(Sha256);

impl Numbers {
    /// With their count, so that no two lists run together.
    fn reals(&mut self, reals: impl IntoIterator<Item = f64>) {
        let mut bytes: Vec<u8> = reals.into_iter().flat_map(f64::to_le_bytes).collect();
        bytes.extend((bytes.len() as u64).to_le_bytes());
        self.0.update(bytes);
    }

    fn wholes(&mut self, wholes: impl IntoIterator<Item = usize>) {
        self.reals(wholes.into_iter().map(|whole| whole as f64));
    }

    fn links(&mut self, links: &[LinkId]) {
        self.wholes(links.iter().map(|link| link.index()));
    }

    /// Every field is named, so that a new one does not compile until it is placed here.
    fn network(&mut self, network: &Network) {
        let Network {
            nodes,
            links,
            zones,
            lines,
            candidates,
            works,
            banned_turns,
            turn_lanes,
            streets: _,
            geographic: _,
            left_hand: _,
            attribution: _,
            classes: _,
            observed: _,
            fitted: _,
        } = network;
        self.wholes([
            nodes.len(),
            links.len(),
            zones.len(),
            lines.len(),
            candidates.len(),
            banned_turns.len(),
        ]);
        // Positions group the destinations, and so decide the order of some sums.
        for Node {
            position,
            through,
            weights: _,
            id: _,
        } in nodes
        {
            self.reals([position.x, position.y, f64::from(*through)]);
        }
        for Link {
            from,
            to,
            length,
            speed,
            lanes,
            lane_capacity,
            lane_jam_density,
            bus_lane,
            right_of_way,
            green,
            id: _,
            shape: _,
            priority: _,
            mid_link_speed: _,
        } in links
        {
            self.wholes([
                from.index(),
                to.index(),
                (*lanes).into(),
                (*bus_lane).into(),
                (*right_of_way).into(),
            ]);
            self.reals([
                length.get(),
                speed.get(),
                lane_capacity.get(),
                lane_jam_density.get(),
            ]);
            self.reals(green.iter().flat_map(
                |Green {
                     cycle,
                     start,
                     duration,
                 }| [cycle.get(), start.get(), duration.get()],
            ));
        }
        for Zone { nodes, id: _ } in zones {
            self.wholes(nodes.iter().map(|node| node.index()));
        }
        for Line {
            links,
            stops,
            headway,
            id: _,
            timetable: _,
        } in lines
        {
            self.links(links);
            self.wholes(stops.iter().copied());
            self.reals([headway.get()]);
        }
        for Candidate {
            links,
            id: _,
            street: _,
            ends: _,
        } in candidates
        {
            self.links(links);
        }
        for Works {
            treatment,
            set_back,
            is_fixed,
        } in works
        {
            self.wholes([*treatment as usize, (*is_fixed).into()]);
            self.reals(set_back.map(|metres| metres.get()));
        }
        for BannedTurn { from, to } in banned_turns {
            self.links(&[*from, *to]);
        }
        for TurnLanes {
            from,
            to,
            side,
            first_lane,
            last_lane,
            flow,
            green,
        } in turn_lanes
        {
            self.wholes([
                from.index(),
                to.index(),
                *side as usize,
                (*first_lane).into(),
                (*last_lane).into(),
            ]);
            self.reals(
                green
                    .iter()
                    .map(|green| green.duration.get())
                    .chain([flow.get()]),
            );
        }
    }

    /// What only the model of junctions reads. It is left out where that is off, so that the
    /// simulations of earlier releases keep their ids.
    fn junctions(&mut self, network: &Network) {
        self.wholes([network.left_hand.into(), network.geographic.into()]);
        // Names matter only in telling which links are one street.
        let mut streets = IndexSet::from([""]);
        self.wholes(
            network
                .streets
                .iter()
                .map(|name| streets.insert_full(name).0),
        );
        for link in &network.links {
            self.wholes(link.priority.map(usize::from));
            self.reals(link.mid_link_speed.map(|speed| speed.get()));
            self.reals(link.shape.iter().flat_map(|point| [point.x, point.y]));
        }
        let greens = network.turn_lanes.iter().filter_map(|turn| turn.green);
        self.reals(greens.map(|green| green.start.get()));
    }

    /// The same for the values that were fitted, and the observations that a draw keeps to.
    fn fitted(&mut self, network: &Network) {
        let Fitted {
            traffic,
            bus_times,
            line_penalties,
            stop_penalties,
        } = &network.fitted;
        self.reals(
            traffic
                .iter()
                .flat_map(|one| [one.cars.get(), one.capacity_factor]),
        );
        for time in bus_times {
            let parts = time
                .iter()
                .flat_map(|one| [Some(one.delay), one.quiet, one.simulated]);
            self.reals(parts.map(|seconds| seconds.map_or(-1.0, Seconds::get)));
        }
        for penalties in [line_penalties, stop_penalties] {
            self.reals(penalties.iter().map(|penalty| penalty.get()));
        }
        for (_, section, cars) in matched(&network.observed.counts) {
            section
                .directions
                .iter()
                .for_each(|links| self.links(links));
            self.reals([cars]);
        }
        for (_, place, _) in matched(&network.observed.boardings) {
            self.wholes((0..network.lines.len()).filter(|&line| place.takes_in(network, line)));
        }
    }

    /// The same for trips that start and end all over their zones.
    fn trip_weights(&mut self, network: &Network) {
        for node in &network.nodes {
            self.reals(
                node.weights
                    .iter()
                    .flat_map(|weights| [weights.origin, weights.destination]),
            );
        }
    }
}

/// The settings without the words that say what they were fitted to.
pub(crate) fn unlabelled(settings: &Settings) -> Settings {
    let mut settings = settings.clone();
    settings.transit.dwell_fitted_to = None;
    if let ModeChoice::Logit(logit) = &mut settings.mode_choice {
        logit.fitted_to = None;
    }
    settings
}

impl SimulationId {
    pub(crate) fn new(network: &Network, demand: &Demand, settings: &Settings) -> Self {
        let mut numbers = Numbers::default();
        numbers.network(network);
        if settings.models_junctions() || !network.works.is_empty() {
            numbers.junctions(network);
        }
        if settings.trip_ends == TripEnds::Spread {
            numbers.trip_weights(network);
        }
        if settings.fitted_values == FittedValues::Used {
            numbers.fitted(network);
        }
        let zones = || (0..network.zones.len()).map(ZoneId::new);
        for from in zones() {
            numbers.reals(zones().map(|to| demand.between(from, to)));
        }
        let model = json!([unlabelled(settings), sim::MODEL_VERSION]).to_string();
        Self(hex(&numbers.0.chain_update(model).finalize()[..16]))
    }

    pub(crate) fn as_str(&self) -> &str {
        &self.0
    }
}
