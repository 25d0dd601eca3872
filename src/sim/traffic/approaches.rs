//! The capacity and the delay at the end of each link, as they follow from the simulated turns.
//!
//! Every minute each approach is worked out as the Highway Capacity Manual would, from the recent
//! mean flows. A turn's lanes pass their saturation flow in its green, or less if it waits for gaps.
//! Drivers spread over the lanes that their turn allows, and the fullest group of lanes sets the
//! capacity of the whole approach. The link transmission model then holds cars to that capacity,
//! and for that delay. `delays` has the formulas.

use super::counts::{least, most};
use super::delays::{self, Opposition};
use super::links::{LinkState, Links};
use crate::scenario::junctions::{Conflict, LaneRange, marked_lanes};
use crate::scenario::{LinkId, Side};
use crate::sim::prepared::Prepared;
use crate::sim::prepared::lane_plan::CrossSection;
use crate::sim::settings::{Conflicts, RandomDelay, RunningSpeed, TurnLanes};
use crate::sim::signal::{green_share, mean_wait};

pub(crate) const INTERVAL_S: f64 = 60.0;
/// The time constant of the mean flows. It spans several signal cycles.
const MEMORY_S: f64 = 300.0;
/// The cars a second that every turn is taken to have beside its own, so that an empty link has shares too.
const TRICKLE: f64 = 1.0 / 3600.0;
/// The share of a link's capacity that a preload always leaves to the other cars.
const LEAST_SHARE: f64 = 0.1;

/// One turn of the approach in hand.
#[derive(Clone, Copy, Default)]
struct Service {
    /// Of the approach's cars.
    share: f64,
    /// The seconds of one lane that each of its cars takes.
    headway: f64,
    /// The k of [`delays::random_delay`].
    unevenness: f64,
    /// The mean wait of a lone car, beyond that at the link's own green.
    wait: f64,
    gives_way: bool,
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
    /// The means of the engine's cars a second, by link and by turn.
    link_flows: Vec<f64>,
    turn_flows: Vec<f64>,
    /// By turn, under this layout.
    lanes: Vec<LaneRange>,
    services: Vec<Service>,
    /// By link: its lanes under this layout at its start and at its end, its saturation flow with no
    /// conflicts, and its count at the last update.
    entries: Vec<LaneRange>,
    open: Vec<LaneRange>,
    saturation: Vec<f64>,
    left: Vec<f64>,
    updated_at: f64,
}

impl Approaches {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let plan = &prepared.approaches;
        let (links, turns) = (plan.of_link.len(), plan.turns.len());
        let one_lane = LaneRange { first: 1, last: 1 };
        Self {
            shares: vec![1.0; turns],
            departures: 0.0,
            share_of_peak: 0.0,
            link_flows: vec![0.0; links],
            turn_flows: vec![0.0; turns],
            lanes: vec![one_lane; turns],
            services: vec![Service::default(); turns],
            entries: vec![one_lane; links],
            open: vec![one_lane; links],
            saturation: vec![0.0; links],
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
        let Prepared {
            network,
            ways,
            approaches: plan,
            ..
        } = prepared;
        for means in [&mut self.link_flows, &mut self.turn_flows, &mut self.left] {
            means.fill(0.0);
        }
        (self.departures, self.share_of_peak, self.updated_at) = (0.0, 0.0, 0.0);
        for (link, open) in self.open.iter_mut().enumerate() {
            open.first = 1 + u8::from(section(link).narrow_end);
            open.last = if plan.is_street[link] {
                network.link(ways.link_ids[link]).lanes
            } else {
                u8::MAX - 1
            };
            self.entries[link] = LaneRange {
                first: 1 + u8::from(section(link).narrow_start),
                ..*open
            };
            self.saturation[link] = links.saturation[link];
        }
        for turns in &plan.of_link {
            for index in turns.clone() {
                let turn = &plan.turns[index];
                let open = |id: LinkId| {
                    let lanes = if id == turn.from {
                        &self.open
                    } else {
                        &self.entries
                    };
                    lanes[ways.index_of[id.index()].expect("turns join links with lanes")]
                };
                self.lanes[index] = match prepared.settings.turn_lanes {
                    TurnLanes::Everywhere => {
                        marked_lanes(network, turn, &plan.turns[turns.clone()], &open)
                    }
                    _ => open(turn.from),
                };
            }
        }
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
        self.departures += weight * (departures - self.departures);
        self.share_of_peak += weight * (share_of_peak - self.share_of_peak);
        for (link, turns) in prepared.approaches.of_link.iter().enumerate() {
            let cars = links.left[link] - std::mem::replace(&mut self.left[link], links.left[link]);
            let flow = cars / most(elapsed, f64::MIN_POSITIVE);
            self.link_flows[link] += weight * (flow - self.link_flows[link]);
            for turn in turns.clone() {
                self.turn_flows[turn] +=
                    weight * (flow * self.shares[turn] - self.turn_flows[turn]);
            }
        }
        for link in (0..self.open.len()).filter(|&link| prepared.approaches.is_street[link]) {
            let state = self.state(prepared, link, links.lanes[link]);
            links.set_state(&prepared.links, link, state);
        }
    }

    /// The cars a second on a link that no engine follows: last legs and local traffic.
    pub(crate) fn preload(&self, prepared: &Prepared, link: usize) -> f64 {
        self.departures * prepared.last_legs.on_link[link]
            + self.share_of_peak * prepared.fitted.local[link]
    }

    fn turn_flow(&self, prepared: &Prepared, link: usize, turn: usize) -> f64 {
        let share = prepared.approaches.movements[turn].usual_share;
        self.turn_flows[turn] + share * self.preload(prepared, link)
    }

    fn lane_saturation(&self, link: usize) -> f64 {
        self.saturation[link] / f64::from(self.open[link].width())
    }

    fn state(&mut self, prepared: &Prepared, link: usize, lanes: f64) -> LinkState {
        let Prepared {
            settings, network, ..
        } = prepared;
        let street = network.link(prepared.ways.link_ids[link]);
        let turns = prepared.approaches.of_link[link].clone();
        let preload = self.preload(prepared, link);
        let flow = self.link_flows[link] + preload;
        let factor = prepared.fitted.capacity_factor[link];
        let padded_flow = flow + TRICKLE * most(turns.len() as f64, 1.0);
        for turn in turns.clone() {
            let share = (self.turn_flow(prepared, link, turn) + TRICKLE) / padded_flow;
            let service = self.service(prepared, link, turn);
            self.services[turn] = Service {
                share,
                headway: service.headway / factor,
                ..service
            };
        }
        let whole = factor * self.saturation[link] * green_share(street.green);
        let capacity = 1.0
            / most(
                self.load_lane_groups(link, turns.clone(), flow, preload),
                1.0 / whole,
            );
        let mut state = LinkState {
            capacity: most(capacity - preload, LEAST_SHARE * capacity),
            turn_wait: 0.0,
            delay: 0.0,
            slowing: 0.0,
            whole_capacity: capacity,
        };
        for service in &self.services[turns.clone()] {
            state.turn_wait += service.share * service.wait;
            if service.gives_way {
                state.delay += service.share * delays::STOPPING_S * least(service.ratio, 1.0);
            }
            if settings.random_delay == RandomDelay::Counted {
                state.delay += service.share * service.delay;
            }
        }
        state.turn_wait = most(state.turn_wait, 0.0);
        state.delay += state.turn_wait;
        if settings.running_speed == RunningSpeed::FallsWithFlow {
            let speed = street.mid_link_speed.unwrap_or(street.speed);
            state.slowing = prepared.links.free_flow[link] * delays::slowing(flow / lanes, speed);
            state.delay += state.slowing;
            let green = green_share(street.green);
            state.delay += delays::pulling_away(green, flow / capacity);
            // Those who meet a red lose their speed anyway.
            let turners = turns.filter(|&turn| prepared.approaches.movements[turn].is_sharp);
            let turning = turners.map(|turn| self.services[turn].share).sum::<f64>();
            let turning = turning * green * delays::turning(speed);
            state.delay += turning;
            state.turn_wait += delays::pulling_away(green, 0.0) + turning;
        }
        state
    }

    /// Sets each turn's ratio and random delay. Returns the seconds that each of the link's cars
    /// takes of the fullest group of lanes.
    fn load_lane_groups(
        &mut self,
        link: usize,
        turns: std::ops::Range<usize>,
        flow: f64,
        preload: f64,
    ) -> f64 {
        let (lanes, services) = (&self.lanes[turns.clone()], &mut self.services[turns]);
        let mut fullest = 0.0;
        let one_lane = self.open[link].width() == 1;
        let ends = &lanes[..if one_lane {
            lanes.len().min(1)
        } else {
            lanes.len()
        }];
        for near in ends {
            for far in ends
                .iter()
                .filter(|far| near.first <= far.first && near.last <= far.last)
            {
                let group = LaneRange {
                    first: near.first,
                    last: far.last,
                };
                let width = f64::from(group.width());
                let (mut load, mut unevenness) = (0.0, 0.0);
                for (service, _) in services
                    .iter()
                    .zip(lanes)
                    .filter(|(_, own)| group.holds(**own))
                {
                    let headway = service.headway / width;
                    load += service.share * headway;
                    unevenness += service.share * service.unevenness * headway * headway;
                }
                fullest = most(fullest, load);
                // The engine's own cars queue when they are too many, so only a preload overloads a lane here.
                let served = least(flow, most(1.0 / load, preload));
                let delay = delays::random_delay(served * load, served * unevenness);
                for (service, _) in services
                    .iter_mut()
                    .zip(lanes)
                    .filter(|(_, own)| group.holds(**own))
                {
                    service.ratio = most(service.ratio, served * load);
                    service.delay = most(service.delay, delay);
                }
            }
        }
        fullest
    }

    fn service(&self, prepared: &Prepared, link: usize, index: usize) -> Service {
        let plan = &prepared.approaches;
        let (turn, movement) = (&plan.turns[index], &plan.movements[index]);
        let signal = prepared.network.link(turn.from).green;
        let saturation = self.lane_saturation(link) / movement.through_cars;
        let opposition = self.opposition(prepared, index);
        let own_green = match prepared.settings.turn_lanes {
            TurnLanes::Everywhere => turn.green,
            _ => signal,
        };
        let Some(green) = own_green else {
            let stands_for_a_signal =
                prepared.settings.conflicts == Conflicts::InCapacity && movement.is_at_a_junction;
            let free = Service {
                headway: 1.0 / saturation,
                unevenness: if stands_for_a_signal { 0.5 } else { 0.0 },
                ..Service::default()
            };
            return opposition.map_or(free, |opposition| {
                let headway = most(
                    1.0 / delays::gap_capacity(opposition.flow, movement.gaps),
                    free.headway,
                );
                Service {
                    headway,
                    unevenness: 1.0,
                    wait: headway - free.headway,
                    gives_way: true,
                    ..free
                }
            });
        };
        let mut capacity = saturation * green_share(Some(green));
        let mut red = green.cycle.get() - green.duration.get();
        if let Some(mut opposition) = opposition {
            opposition.overlap = least(opposition.overlap, green.duration.get());
            opposition.clearing = least(opposition.clearing, opposition.overlap);
            let is_far = turn.side == Side::Far;
            capacity = least(
                capacity,
                delays::permitted_capacity(green, saturation, &opposition, movement.gaps, is_far),
            );
            red += opposition.clearing;
        }
        Service {
            headway: 1.0 / capacity,
            unevenness: 0.5,
            wait: red * red / (2.0 * green.cycle.get()) - mean_wait(signal),
            ..Service::default()
        }
    }

    /// `None` if the turn waits for nobody. A turn that merges waits only for one lane of its foe,
    /// and only if the link ahead has no room for both.
    fn opposition(&self, prepared: &Prepared, index: usize) -> Option<Opposition> {
        let Prepared {
            approaches: plan,
            ways,
            ..
        } = prepared;
        let foes = &plan.foes[plan.movements[index].foes.clone()];
        let room = self.entries[ways.index_of[plan.turns[index].to.index()]?].width();
        let width = |turn: usize| self.lanes[turn].width();
        let foes = foes.iter().filter(|foe| {
            foe.conflict == Conflict::Crossing || width(foe.turn) > room - width(index).min(room)
        });
        let overlap = foes.clone().map(|foe| foe.overlap).reduce(most)?;
        let mut opposition = Opposition {
            flow: 0.0,
            overlap,
            clearing: 0.0,
        };
        for foe in foes {
            let flow = self.turn_flow(prepared, foe.link, foe.turn);
            let lane_flow = flow / f64::from(width(foe.turn));
            let met = if foe.conflict == Conflict::Merging {
                lane_flow
            } else {
                flow
            };
            match plan.turns[foe.turn].green {
                None => opposition.flow += met,
                Some(green) => {
                    opposition.flow += met * foe.overlap / overlap;
                    let clearing =
                        delays::clearing_time(green, lane_flow / self.lane_saturation(foe.link));
                    opposition.clearing = most(opposition.clearing, least(clearing, foe.overlap));
                }
            }
        }
        Some(opposition)
    }
}
