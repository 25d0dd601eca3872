//! The capacity and the delay at the end of each link, as they follow from the simulated turns.
//!
//! Every minute or two each approach is worked out as the Highway Capacity Manual would, from the recent
//! mean flows. A turn's lanes pass their saturation flow in its green, or less if it waits for gaps.
//! Drivers spread over the lanes that their turn allows, and the fullest group of lanes sets the
//! capacity of the whole approach. The link transmission model then holds cars to that capacity,
//! and for that delay. `delays` has the formulas.

use super::approach_lanes::{Approach, ApproachLanes, Opposed, Rival, Service};
use super::counts::{least, most};
use super::delays::{self, Opposition, Slowing};
use super::links::{LinkState, Links};
use crate::sim::clock::Clock;
use crate::sim::prepared::Prepared;
use crate::sim::prepared::approach_plan::MOST_ARMS;
use crate::sim::prepared::lane_plan::CrossSection;
use crate::sim::settings::{RandomDelay, RunningSpeed};
use crate::sim::signal::green_share;

/// The time constant of the mean flows. It spans several signal cycles.
const MEMORY_S: f64 = 300.0;
/// The cars a second that every turn is taken to have beside its own, so that an empty link has shares too.
const TRICKLE: f64 = 1.0 / 3600.0;
/// The share of a link's capacity that a preload always leaves to the other cars.
const LEAST_SHARE: f64 = 0.1;

/// The seconds between updates: a minute, or two where a step is longer than a quarter of one.
pub(crate) fn interval(clock: &Clock) -> f64 {
    (4.0 * clock.step).clamp(60.0, 120.0)
}

/// One turn of the approach in hand.
#[derive(Clone, Copy, Default)]
struct Load {
    /// Of the approach's cars.
    share: f64,
    /// The worst of the groups of lanes that hold it: its ratio of flow to capacity, and its random delay.
    ratio: f64,
    delay: f64,
}

pub(crate) struct Approaches {
    /// By turn: its share of the cars now on its link, which the engine sets.
    pub shares: Vec<f64>,
    /// The means of the cars a second that have set out, and of the demand as a share of its peak.
    pub departures: f64,
    pub share_of_peak: f64,
    /// The means of the engine's cars a second, by link and by turn, and the latter with the preload.
    link_flows: Vec<f64>,
    turn_flows: Vec<f64>,
    whole_flows: Vec<f64>,
    /// By turn: its share of the preload.
    usual_shares: Vec<f64>,
    lanes: ApproachLanes,
    slowing: Slowing,
    /// By link: its count at the last update.
    left: Vec<f64>,
    updated_at: f64,
}

impl Approaches {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let plan = &prepared.approaches;
        let (links, turns) = (plan.of_link.len(), plan.turns.len());
        Self {
            shares: vec![1.0; turns],
            departures: 0.0,
            share_of_peak: 0.0,
            link_flows: vec![0.0; links],
            turn_flows: vec![0.0; turns],
            whole_flows: vec![0.0; turns],
            usual_shares: plan.movements.iter().map(|one| one.usual_share).collect(),
            lanes: ApproachLanes::default(),
            slowing: Slowing::new(),
            left: vec![0.0; links],
            updated_at: 0.0,
        }
    }

    /// Marks the lanes for a layout, which the `links` have been reset to.
    pub(crate) fn reset(
        &mut self,
        prepared: &Prepared,
        links: &Links,
        section: impl Fn(usize) -> CrossSection,
    ) {
        for means in [&mut self.link_flows, &mut self.turn_flows, &mut self.left] {
            means.fill(0.0);
        }
        (self.departures, self.share_of_peak, self.updated_at) = (0.0, 0.0, 0.0);
        self.lanes.reset(prepared, links, section);
    }

    /// Takes in the flows since the last update, in which `departures` cars a second have set out
    /// and the demand was this share of its peak.
    pub(crate) fn update(
        &mut self,
        prepared: &Prepared,
        links: &mut Links,
        now: f64,
        departures: f64,
        share_of_peak: f64,
    ) {
        let elapsed = now - std::mem::replace(&mut self.updated_at, now);
        let weight = -libm::expm1(-elapsed / MEMORY_S);
        let per_second = if elapsed > 0.0 { 1.0 / elapsed } else { 0.0 };
        self.departures += weight * (departures - self.departures);
        self.share_of_peak += weight * (share_of_peak - self.share_of_peak);
        for (link, turns) in prepared.approaches.of_link.iter().enumerate() {
            let cars = links.left[link] - std::mem::replace(&mut self.left[link], links.left[link]);
            let (flow, preload) = (cars * per_second, self.preload(prepared, link));
            self.link_flows[link] += weight * (flow - self.link_flows[link]);
            for turn in turns.clone() {
                let mean = &mut self.turn_flows[turn];
                *mean += weight * (flow * self.shares[turn] - *mean);
                self.whole_flows[turn] = *mean + self.usual_shares[turn] * preload;
            }
        }
        for turn in &self.lanes.opposed {
            let rivals = &self.lanes.rivals[turn.rivals.clone()];
            self.lanes.services[turn.turn] = service(turn, rivals, &self.whole_flows);
        }
        let mut loads = [Load::default(); MOST_ARMS];
        for approach in &self.lanes.approaches {
            let state = self.state(prepared, approach, &mut loads);
            links.set_state(&prepared.links, approach.link, state);
        }
    }

    /// The cars a second on a link that no engine follows: last legs and local traffic.
    pub(crate) fn preload(&self, prepared: &Prepared, link: usize) -> f64 {
        self.departures * prepared.last_legs.on_link[link]
            + self.share_of_peak * prepared.fitted.local[link]
    }

    /// `loads` is scratch.
    fn state(&self, prepared: &Prepared, approach: &Approach, loads: &mut [Load]) -> LinkState {
        let (settings, link) = (&prepared.settings, approach.link);
        let turns = prepared.approaches.of_link[link].clone();
        let preload = self.preload(prepared, link);
        let flow = self.link_flows[link] + preload;
        let per_flow = 1.0 / (flow + TRICKLE * turns.len().max(1) as f64);
        let (loads, services) = (
            &mut loads[..turns.len()],
            &self.lanes.services[turns.clone()],
        );
        for (load, cars) in loads.iter_mut().zip(&self.whole_flows[turns]) {
            *load = Load {
                share: (cars + TRICKLE) * per_flow,
                ..Load::default()
            };
        }
        let fullest = self.load_lane_groups(approach, loads, services, flow, preload);
        let headway = most(fullest, approach.least_headway);
        let capacity = 1.0 / headway;
        let random = f64::from(settings.random_delay == RandomDelay::Counted);
        let (mut wait, mut delay, mut turners) = (0.0, 0.0, 0.0);
        for (bit, (load, service)) in loads.iter().zip(services).enumerate() {
            let is = |turns: u16| f64::from(turns >> bit & 1);
            let stopping = is(approach.giving_way) * delays::STOPPING_S * least(load.ratio, 1.0);
            wait += load.share * service.wait;
            delay += load.share * (stopping + random * load.delay);
            turners += is(approach.sharp) * load.share;
        }
        let mut state = LinkState {
            capacity: most(capacity - preload, LEAST_SHARE * capacity),
            turn_wait: most(wait, 0.0),
            delay: delay + most(wait, 0.0),
            slowing: 0.0,
            whole_capacity: capacity,
        };
        if settings.running_speed == RunningSpeed::FallsWithFlow {
            let turning = turners * approach.turning;
            state.slowing =
                prepared.links.free_flow[link] * self.slowing.at(flow * approach.fullness);
            state.delay += state.slowing
                + delays::pulling_away(approach.green_share, flow * headway)
                + turning;
            state.turn_wait += approach.pulling_away + turning;
        }
        state
    }

    /// Sets each turn's ratio and random delay. Returns the seconds that each of the link's cars
    /// takes of the fullest group of lanes.
    fn load_lane_groups(
        &self,
        approach: &Approach,
        loads: &mut [Load],
        services: &[Service],
        flow: f64,
        preload: f64,
    ) -> f64 {
        let mut fullest = 0.0;
        for group in &self.lanes.groups[approach.groups.clone()] {
            let is_in = |bit: usize| f64::from(group.turns >> bit & 1);
            let (mut seconds, mut unevenness) = (0.0, 0.0);
            for (bit, (load, service)) in loads.iter().zip(services).enumerate() {
                let headway = is_in(bit) * service.headway * group.per_lane;
                seconds += load.share * headway;
                unevenness += load.share * service.unevenness * headway * headway;
            }
            fullest = most(fullest, seconds);
            // The engine's own cars queue when they are too many, so only a preload overloads a lane here.
            let served = match flow * seconds <= 1.0 {
                true => flow,
                false => most(1.0 / seconds, preload),
            };
            let delay = delays::random_delay(served * seconds, served * unevenness);
            for (bit, load) in loads.iter_mut().enumerate() {
                load.ratio = most(load.ratio, is_in(bit) * served * seconds);
                load.delay = most(load.delay, is_in(bit) * delay);
            }
        }
        fullest
    }
}

/// `flows` are by turn.
fn service(turn: &Opposed, rivals: &[Rival], flows: &[f64]) -> Service {
    let (mut flow, mut clearing) = (0.0, 0.0);
    for rival in rivals {
        flow += rival.met * flows[rival.turn];
        if let Some((green, ratio, overlap)) = rival.queue {
            let seconds = delays::clearing_time(green, ratio * flows[rival.turn]);
            clearing = most(clearing, least(seconds, overlap));
        }
    }
    let Some(green) = turn.green else {
        let free = 1.0 / turn.saturation;
        let headway = most(1.0 / delays::gap_capacity(flow, turn.gaps), free);
        return Service {
            headway: headway / turn.factor,
            unevenness: 1.0,
            wait: headway - free,
        };
    };
    let overlap = least(turn.overlap, green.duration.get());
    let opposition = Opposition {
        flow,
        overlap,
        clearing: least(clearing, overlap),
    };
    let capacity = least(
        turn.saturation * green_share(Some(green)),
        delays::permitted_capacity(green, turn.saturation, &opposition, turn.gaps, turn.is_far),
    );
    let red = green.cycle.get() - green.duration.get() + opposition.clearing;
    Service {
        headway: 1.0 / (capacity * turn.factor),
        unevenness: 0.5,
        wait: red * red / (2.0 * green.cycle.get()) - turn.signal_wait,
    }
}
