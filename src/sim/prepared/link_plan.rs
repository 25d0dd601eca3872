//! What no layout changes about the links. Cars are a fluid, and times are in seconds.

use std::collections::HashMap;

use super::history::{Delays, History};
use super::stop_line::usable_share;
use super::ways::Ways;
use crate::scenario::{Green, Link, Network};
use crate::sim::clock::Clock;
use crate::sim::settings::{LinkTime, RouteMethod, Settings, Signals, TurnLanes};
use crate::sim::signal::{green_share, mean_wait};

/// How many times over a right of way multiplies a link's priority.
const RIGHT_OF_WAY: f64 = 1000.0;
/// The time constants of the means in [`LinkTime::MeanQueueOverOutflow`]. The second must span a cycle.
const AVERAGED_MEMORY_S: f64 = 15.0;
const TIMED_MEMORY_S: f64 = 120.0;

/// Rows for the cars at free flow, and for a queue of 32 steps on every link at once.
/// Past that, cars that enter a link join its last cohort.
pub(crate) fn cohort_budget(links: usize, free_flow_steps: f64) -> f64 {
    free_flow_steps + 32.0 * links as f64
}

pub(crate) struct Physics {
    /// Cars a second.
    pub lane_capacity: f64,
    pub lane_storage: f64,
    /// The seconds that a car takes along it, and the room that it leaves takes back.
    pub round_trip: f64,
    pub priority_factor: f64,
    /// The share of the lanes' capacity that the turns at the end can use: as it is, and with a new bus lane.
    pub usable: [f64; 2],
}

pub(crate) struct LinkPlan {
    pub physics: Vec<Physics>,
    pub history: History,
    /// The distinct signal timings, and which of them each link has.
    pub signals: Vec<Option<Green>>,
    pub signal_of: Vec<u32>,
    /// The share of a step's inflow that crosses each link within the step: above zero if it is short.
    pub crossing: Vec<f64>,
    /// Each link's own seconds at free flow.
    pub free_flow: Vec<f64>,
    /// The short links that keep their cars for a whole step, and the seconds that this adds.
    pub padding: Vec<(usize, f64)>,
    /// See [`cohort_budget`].
    pub cohort_budget: usize,
    /// Whether signals are averaged, and the [`mean_wait`] at the end of each link.
    pub averaged: bool,
    pub signal_wait: Vec<f64>,
    /// Whether cars meet a delay that follows the flows, before they reach the stop line.
    pub has_flow_delays: bool,
    pub link_time: LinkTime,
    /// The weight of the latest step in the means of [`LinkTime::MeanQueueOverOutflow`].
    pub latest_weight: f64,
    /// Whether drivers expect each link to take just what it takes now.
    pub expects_present: bool,
    pub step: f64,
}

impl LinkPlan {
    /// An upper bound on the past counts kept, and the steps that cars spend on the links at free flow.
    pub(crate) fn size(network: &Network, link_time: LinkTime, clock: &Clock) -> (f64, f64) {
        let links = network
            .links
            .iter()
            .filter(|link| link.lanes > 0)
            .map(|link| Delays::new(link, clock));
        links.fold((0.0, 0.0), |(counts, free_flow), delays| {
            (
                counts + 2.0 * delays.memory(link_time, clock).iter().sum::<f64>(),
                free_flow + delays.free_flow,
            )
        })
    }

    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        deferred: &[bool],
        settings: &Settings,
        clock: &Clock,
    ) -> Self {
        let link_time = settings.link_time;
        let averaged = settings.signals == Signals::Averaged;
        let links: Vec<&Link> = ways
            .link_ids
            .iter()
            .map(|&link| network.link(link))
            .collect();
        let mut delays: Vec<Delays> = links.iter().map(|link| Delays::new(link, clock)).collect();
        let free_flow = delays
            .iter()
            .map(|delays| delays.free_flow * clock.step)
            .collect();
        let mut padding = Vec::new();
        for (link, delays) in delays.iter_mut().enumerate() {
            if deferred[link] && delays.free_flow < 1.0 {
                padding.push((link, (1.0 - delays.free_flow) * clock.step));
                delays.free_flow = 1.0;
            }
        }
        let mut signals = Vec::new();
        let mut known = HashMap::new();
        let signal_of = links.iter().map(|link| {
            let key = link.green.map(|green| {
                [green.cycle, green.start, green.duration].map(|time| time.get().to_bits())
            });
            *known.entry(key).or_insert_with(|| {
                signals.push(link.green);
                signals.len() as u32 - 1
            })
        });
        let signal_of = signal_of.collect();
        let turns = ways.link_ids.iter().map(|&link| match settings.turn_lanes {
            TurnLanes::Obeyed => network.turns_from(link),
            TurnLanes::Ignored | TurnLanes::Everywhere => &[],
        });
        let physics = links
            .iter()
            .zip(&delays)
            .zip(turns)
            .map(|((link, delays), turns)| Physics {
                usable: [0, 1].map(|taken| usable_share(link, turns, taken)),
                lane_capacity: link.lane_capacity.get() / 3600.0,
                lane_storage: lane_storage(link, *delays, clock, averaged),
                round_trip: (delays.free_flow + delays.wave) * clock.step,
                priority_factor: if link.right_of_way { RIGHT_OF_WAY } else { 1.0 },
            });
        let crossing = delays
            .iter()
            .map(|delays| (1.0 - delays.free_flow).max(0.0))
            .collect();
        Self {
            physics: physics.collect(),
            signals,
            signal_of,
            crossing,
            free_flow,
            padding,
            history: History::new(&delays, link_time, clock),
            cohort_budget: cohort_budget(links.len(), Self::size(network, link_time, clock).1)
                as usize,
            averaged,
            signal_wait: links.iter().map(|link| mean_wait(link.green)).collect(),
            has_flow_delays: settings.models_junctions(),
            link_time,
            latest_weight: -libm::expm1(
                -clock.step
                    / if averaged {
                        AVERAGED_MEMORY_S
                    } else {
                        TIMED_MEMORY_S
                    },
            ),
            expects_present: settings.route_choice.method == RouteMethod::EqualLength,
            step: clock.step,
        }
    }
}

/// The cars that a lane holds. Before an averaged signal that is at least the signal's own mean
/// queue at capacity, or a short approach could never pass its capacity.
fn lane_storage(link: &Link, delays: Delays, clock: &Clock, averaged: bool) -> f64 {
    let per_second = link.lane_capacity.get() / 3600.0;
    let jammed = per_second * (delays.free_flow + delays.wave) * clock.step;
    match link.green.filter(|_| averaged) {
        Some(green) => {
            let red = green.cycle.get() - green.duration.get();
            jammed.max(green_share(link.green) * (jammed + per_second * red / 2.0))
        }
        None => jammed,
    }
}
