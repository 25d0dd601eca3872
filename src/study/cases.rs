//! A scenario with one of its assumptions changed.

use std::sync::Arc;

use serde::Serialize;

use crate::error::Result;
use crate::manifest::Sensitivity;
use crate::random::Random;
use crate::scenario::{Demand, Network, Seconds, VehiclesPerHour};
use crate::sim::settings::{self, Constant, ModeChoice, Relief};
use crate::sim::{Model, Settings};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) enum Assumption {
    DemandLevel,
    DemandPattern,
    SignalCycle,
    Capacity,
    BusShare,
    RouteChoice,
    LaneRelief,
}

impl Assumption {
    /// Whether changing it leaves the riders' itineraries, and the times on empty roads, as they are.
    pub(crate) fn keeps_empty_times(self) -> bool {
        match self {
            Self::SignalCycle => false,
            Self::DemandLevel
            | Self::DemandPattern
            | Self::Capacity
            | Self::BusShare
            | Self::RouteChoice
            | Self::LaneRelief => true,
        }
    }

    /// Its key in a manifest's `sensitivity`.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::DemandLevel => "demand_level",
            Self::DemandPattern => "demand_pattern",
            Self::SignalCycle => "signal_cycle",
            Self::Capacity => "capacity",
            Self::BusShare => "bus_share",
            Self::RouteChoice => "route_choice",
            Self::LaneRelief => "lane_relief",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Case {
    pub assumption: Assumption,
    pub factor: f64,
}

/// A low and a high case of each assumption that has a spread and a part in the scenario.
pub(crate) fn of(spreads: &Sensitivity, network: &Network, settings: &Settings) -> Vec<Case> {
    let has_signals = network.links.iter().any(|link| link.green.is_some());
    let has_buses = settings.logit().is_some() && !network.lines.is_empty();
    let has_delays = network.fitted.bus_times.iter().any(Option::is_some);
    let assumptions = [
        (Assumption::DemandLevel, spreads.demand_level, true),
        (Assumption::DemandPattern, spreads.demand_pattern, true),
        (Assumption::SignalCycle, spreads.signal_cycle, has_signals),
        (Assumption::Capacity, spreads.capacity, true),
        (Assumption::BusShare, spreads.bus_share, has_buses),
        (Assumption::RouteChoice, spreads.route_choice, true),
        (
            Assumption::LaneRelief,
            spreads.lane_relief,
            has_buses && has_delays,
        ),
    ];
    assumptions
        .into_iter()
        .filter(|&(_, spread, matters)| matters && spread.get() > 0.0)
        .flat_map(|(assumption, spread, _)| {
            [1.0 - spread.get(), 1.0 + spread.get()].map(|factor| Case { assumption, factor })
        })
        .collect()
}

/// All that a model is made from.
pub(crate) struct Inputs {
    pub network: Arc<Network>,
    pub demand: Demand,
    pub settings: Settings,
}

impl Inputs {
    pub(crate) fn model(self, like: Option<&Model>) -> Result<Model> {
        Model::like(like, self.network, &self.demand, &self.settings)
    }
}

impl Case {
    /// `seed` decides a pattern of demand.
    pub(crate) fn change(self, inputs: Inputs, seed: u64) -> Inputs {
        let Inputs {
            mut network,
            mut demand,
            mut settings,
        } = inputs;
        let factor = self.factor;
        match self.assumption {
            Assumption::DemandLevel => {
                demand = demand.scaled(factor);
                let Network {
                    fitted, observed, ..
                } = Arc::make_mut(&mut network);
                for local in &mut fitted.traffic {
                    local.cars = VehiclesPerHour::new(factor * local.cars.get());
                }
                (observed.counts.iter_mut()).for_each(|count| count.value *= factor);
            }
            // The same random numbers with either sign, so that the two patterns are opposites.
            Assumption::DemandPattern => {
                demand = demand.shifted(factor - 1.0, &mut Random::new(seed, "demand pattern"));
            }
            Assumption::SignalCycle => {
                let Network {
                    links, turn_lanes, ..
                } = Arc::make_mut(&mut network);
                let of_turns = turn_lanes.iter_mut().map(|turn| &mut turn.green);
                for green in links
                    .iter_mut()
                    .map(|link| &mut link.green)
                    .chain(of_turns)
                    .flatten()
                {
                    let cycle = (green.cycle.get() * factor).clamp(2.0, 3600.0);
                    let stretch = cycle / green.cycle.get();
                    green.start =
                        Seconds::new(green.start.get().rem_euclid(green.cycle.get()) * stretch);
                    green.duration =
                        Seconds::new((green.duration.get() * stretch).clamp(1.0, cycle));
                    green.cycle = Seconds::new(cycle);
                }
            }
            Assumption::Capacity => {
                for link in &mut Arc::make_mut(&mut network).links {
                    link.lane_capacity =
                        VehiclesPerHour::new((link.lane_capacity.get() * factor).clamp(1.0, 1e7));
                }
            }
            Assumption::BusShare => {
                if let ModeChoice::Logit(logit) = &mut settings.mode_choice {
                    logit.bus_constant =
                        Constant::nearest(logit.bus_constant.get() + libm::log(factor));
                }
            }
            Assumption::RouteChoice => {
                let keenness = &mut settings.route_choice.sensitivity_per_min;
                *keenness = settings::Sensitivity::nearest(factor * keenness.get());
            }
            Assumption::LaneRelief => {
                let relief = &mut settings.transit.lane_relief;
                *relief = Relief::nearest(factor * relief.get());
            }
        }
        Inputs {
            network,
            demand,
            settings,
        }
    }
}
