//! Puts the prepared parts together.

use std::sync::Arc;

use super::approach_plan::ApproachPlan;
use super::choices::Choices;
use super::fitted_plan::FittedPlan;
use super::lane_plan::{self, CrossSection};
use super::last_legs::LastLegs;
use super::limits;
use super::link_plan::LinkPlan;
use super::nodes::{Nodes, single_pass};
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
    pub empty_network: EmptyNetwork,
    pub choices: Choices,
    pub nodes: Nodes,
    pub links: LinkPlan,
    pub approaches: ApproachPlan,
    pub last_legs: LastLegs,
    pub transit: TransitPlan,
    pub fitted: FittedPlan,
    /// By `LinkId`: without a new lane, and with one.
    pub cross_sections: Vec<[CrossSection; 2]>,
}

impl Prepared {
    /// The cars that any turn passes in a step, if the link ahead has room.
    pub(crate) fn least_turn_flow(&self) -> f64 {
        self.settings.least_turn_flow_per_hour.get() * self.clock.step / 3600.0
    }

    pub(crate) fn new(network: Arc<Network>, demand: &Demand, settings: &Settings) -> Result<Self> {
        network.validate()?;
        settings.validate()?;
        let clock = Clock::new(settings);
        let banned = match settings.banned_turns {
            BannedTurns::Obeyed => &network.banned_turns[..],
            BannedTurns::Ignored => &[],
        };
        let mut ways = Ways::new(&network, banned, (0..network.nodes.len()).collect());
        if settings.short_links == ShortLinks::Deferred {
            ways = Ways::new(&network, banned, single_pass(&network, &ways, &clock));
        }
        let destinations = Destinations::new(&network, demand);
        limits::check_links(&network, &ways, &destinations, demand, settings)?;
        let trips = Trips::new(&network, &ways, demand, &destinations, settings.trip_ends);
        limits::check_sections(&network, settings)?;
        let transit = TransitPlan::new(&network, &ways, settings, &destinations, &trips);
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
            empty_network: match settings.measure {
                Measure::WholeTrips => {
                    EmptyNetwork::new(&network, &ways, &destinations, &trips.origins)
                }
                Measure::InWindow => EmptyNetwork::default(),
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
