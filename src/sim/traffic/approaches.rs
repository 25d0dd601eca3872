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
use crate::sim::prepared::approach_plan::{APPROACHES_IN_BATCH, MOST_ARMS};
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
    /// By turn: its link, and its share of the preload.
    owners: Vec<u32>,
    usual_shares: Vec<f64>,
    /// By link, in cars a second: its outflow since the last update, and its preload.
    latest: Vec<[f64; 2]>,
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
            owners: (plan.of_link.iter().zip(0..))
                .flat_map(|(turns, link)| turns.clone().map(move |_| link))
                .collect(),
            latest: vec![[0.0; 2]; links],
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
        for (link, preload) in self.preloads(prepared).enumerate() {
            let cars = links.left[link] - std::mem::replace(&mut self.left[link], links.left[link]);
            let flow = cars * per_second;
            self.latest[link] = [flow, preload];
            self.link_flows[link] += weight * (flow - self.link_flows[link]);
        }
        let means = self.turn_flows.iter_mut().zip(&mut self.whole_flows);
        let shares = self.shares.iter().zip(&self.usual_shares);
        for (((mean, whole), (share, usual)), &link) in means.zip(shares).zip(&self.owners) {
            let [flow, preload] = self.latest[link as usize];
            *mean += weight * (flow * share - *mean);
            *whole = *mean + usual * preload;
        }
        for turn in &self.lanes.opposed {
            let rivals = &self.lanes.rivals[turn.rivals.clone()];
            self.lanes.services[turn.turn] = service(turn, rivals, &self.whole_flows);
        }
        for (batch, turns) in &prepared.approaches.batches {
            let batch = &self.lanes.approaches[batch.clone()];
            // The commonest approaches get loops of a known length.
            match *turns {
                1 => self.set_states::<1>(prepared, links, batch, 1),
                2 => self.set_states::<2>(prepared, links, batch, 2),
                3 => self.set_states::<3>(prepared, links, batch, 3),
                4 => self.set_states::<4>(prepared, links, batch, 4),
                turns => self.set_states::<MOST_ARMS>(prepared, links, batch, turns),
            }
        }
    }

    /// The cars a second on each link that no engine follows: last legs and local traffic.
    pub(crate) fn preloads<'a>(
        &self,
        prepared: &'a Prepared,
    ) -> impl Iterator<Item = f64> + use<'a> {
        let (departures, share_of_peak) = (self.departures, self.share_of_peak);
        let links = (prepared.last_legs.on_link.iter()).zip(&prepared.fitted.local);
        links.map(move |(share, local)| departures * share + share_of_peak * local)
    }

    /// Each stage waits on its own divisions, so it is done for the whole batch before the next.
    #[inline(always)]
    fn set_states<const MOST: usize>(
        &self,
        prepared: &Prepared,
        links: &mut Links,
        batch: &[Approach],
        turns: usize,
    ) {
        let mut loads = [[Load::default(); MOST]; APPROACHES_IN_BATCH];
        let mut fullest = [0.0; APPROACHES_IN_BATCH];
        for (approach, loads) in batch.iter().zip(&mut loads) {
            let per_flow = 1.0 / (self.flow(approach).0 + TRICKLE * turns.max(1) as f64);
            let flows = &self.whole_flows[approach.first_turn as usize..][..turns];
            for (load, cars) in loads.iter_mut().zip(flows) {
                load.share = (cars + TRICKLE) * per_flow;
            }
        }
        for ((approach, loads), fullest) in batch.iter().zip(&mut loads).zip(&mut fullest) {
            *fullest = self.load_lane_groups(approach, &mut loads[..turns]);
        }
        for ((approach, loads), fullest) in batch.iter().zip(&loads).zip(fullest) {
            let state = self.state(prepared, approach, &loads[..turns], fullest);
            links.set_state(approach.link as usize, state);
        }
    }

    /// All its cars a second, and those of them that are a preload.
    #[inline(always)]
    fn flow(&self, approach: &Approach) -> (f64, f64) {
        let [_, preload] = self.latest[approach.link as usize];
        (self.link_flows[approach.link as usize] + preload, preload)
    }

    #[inline(always)]
    fn state(
        &self,
        prepared: &Prepared,
        approach: &Approach,
        loads: &[Load],
        fullest: f64,
    ) -> LinkState {
        let settings = &prepared.settings;
        let (flow, preload) = self.flow(approach);
        let services = &self.lanes.services[approach.first_turn as usize..][..loads.len()];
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
        let spare = most(capacity - preload, LEAST_SHARE * capacity);
        let mut state = LinkState {
            capacity: spare,
            saturation: spare / approach.green_share,
            storage: approach.storage,
            turn_wait: most(wait, 0.0),
            delay: delay + most(wait, 0.0),
            slowing: 0.0,
            whole_capacity: capacity,
        };
        if settings.running_speed == RunningSpeed::FallsWithFlow {
            let turning = turners * approach.turning;
            state.slowing = approach.free_flow * self.slowing.at(flow * approach.fullness);
            state.delay += state.slowing
                + delays::pulling_away(approach.green_share, flow * headway)
                + turning;
            state.turn_wait += approach.pulling_away + turning;
        }
        // A link that is too short to hold the cars in its delay is given the room, or it could never
        // pass its capacity.
        let needed = spare * (approach.round_trip + state.delay + approach.half_red);
        state.storage = most(state.storage, needed);
        state
    }

    /// Sets each turn's ratio and random delay. Returns the seconds that each of the link's cars
    /// takes of the fullest group of lanes.
    #[inline(always)]
    fn load_lane_groups(&self, approach: &Approach, loads: &mut [Load]) -> f64 {
        let (flow, preload) = self.flow(approach);
        let services = &self.lanes.services[approach.first_turn as usize..][..loads.len()];
        let mut fullest = 0.0;
        for group in
            &self.lanes.groups[approach.groups.start as usize..approach.groups.end as usize]
        {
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
