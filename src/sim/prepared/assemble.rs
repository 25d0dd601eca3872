//! Puts the prepared parts together.

use std::sync::Arc;

use super::approach_plan::ApproachPlan;
use super::choices::Choices;
use super::fitted_plan::FittedPlan;
use super::lane_plan::{self, CrossSection};
use super::last_legs::LastLegs;
use super::limits;
use super::link_plan::LinkPlan;
use super::node_order::{by_district, single_pass};
use super::nodes::Nodes;
use super::scale::Scale;
use super::transit_plan::TransitPlan;
use super::trips::{Destinations, EmptyNetwork, Trips};
use super::ways::Ways;
use crate::error::Result;
use crate::scenario::{Demand, Metres, Network};
use crate::sim::clock::Clock;
use crate::sim::settings::{BannedTurns, Measure, Settings, ShortLinks};

/// All that no layout changes.
pub(crate) struct Prepared {
    pub network: Arc<Network>,
    pub settings: Settings,
    pub clock: Clock,
    pub ways: Ways,
    pub destinations: Destinations,
    pub trips: Trips,
    /// Only for whole trips.
    pub empty_network: Arc<EmptyNetwork>,
    pub choices: Choices,
    pub nodes: Nodes,
    pub links: LinkPlan,
    pub approaches: ApproachPlan,
    pub last_legs: LastLegs,
    pub transit: Arc<TransitPlan>,
    pub fitted: FittedPlan,
    /// By `LinkId`: without a new lane, and with one.
    pub cross_sections: Vec<[CrossSection; 2]>,
}

impl Prepared {
    /// The cars that any turn passes in a step, if the link ahead has room.
    pub(crate) fn least_turn_flow(&self) -> f64 {
        self.settings.least_turn_flow_per_hour.get() * self.clock.step / 3600.0
    }

    /// `like` has the same streets, zones, lines, signals and walks. It lends what follows from those
    /// alone, if its trips join the same places too.
    pub(crate) fn new(
        network: Arc<Network>,
        demand: &Demand,
        settings: &Settings,
        like: Option<&Self>,
    ) -> Result<Self> {
        network.validate()?;
        settings.validate()?;
        let clock = Clock::new(settings);
        let banned = match settings.banned_turns {
            BannedTurns::Obeyed => &network.banned_turns[..],
            BannedTurns::Ignored => &[],
        };
        let mut ways = Ways::new(&network, banned, (0..network.nodes.len()).collect());
        if settings.short_links == ShortLinks::Deferred {
            let mut order = single_pass(&network, &ways, &clock);
            // The models of versions 1 and 2 must keep their rounding.
            if settings.models_junctions() {
                order = by_district(&network, &ways, order);
            }
            ways = Ways::new(&network, banned, order);
        }
        let destinations = Destinations::new(&network, demand);
        limits::check_links(&network, &ways, &destinations, demand, settings)?;
        let trips = Trips::new(&network, &ways, demand, &destinations, settings.trip_ends);
        limits::check_sections(&network, settings)?;
        let like = like.filter(|like| {
            like.destinations.zones == destinations.zones
                && like.trips.joins_the_same_places(&trips)
        });
        let transit = match like {
            Some(like) => like.transit.clone(),
            None => TransitPlan::new(&network, &ways, settings, &destinations, &trips).into(),
        };
        limits::check_fleet(&network, &transit, &clock)?;
        let scale = Scale::new(&network, &ways, &destinations, &trips);
        let tolerance = Metres::new(settings.route_choice.length_tolerance_m.get());
        let choices = Choices::new(
            &network,
            &ways,
            &destinations,
            &trips.origins,
            scale,
            tolerance,
        );
        let nodes = Nodes::new(
            &network,
            &ways,
            &destinations,
            &trips,
            &choices,
            &clock,
            settings.short_links,
        );
        Ok(Self {
            approaches: ApproachPlan::new(&network, banned, &ways, settings),
            last_legs: LastLegs::new(&network, &ways, &destinations, &trips, settings.trip_ends),
            empty_network: match (like, settings.measure) {
                (Some(like), _) => like.empty_network.clone(),
                (_, Measure::WholeTrips) => {
                    EmptyNetwork::new(&network, &ways, &destinations, &trips.origins).into()
                }
                (_, Measure::InWindow) => Arc::default(),
            },
            fitted: FittedPlan::new(&network, &ways, &transit, settings),
            cross_sections: lane_plan::cross_sections(&network, settings),
            choices,
            links: LinkPlan::new(&network, &ways, &nodes.deferred, settings, &clock),
            nodes,
            settings: settings.clone(),
            network,
            clock,
            ways,
            destinations,
            trips,
            transit,
        })
    }
}
