//! The link transmission model (Yperman 2007): each road's cumulative counts, and what they allow
//! it to send and receive in a step. Cars are a fluid, and times are in seconds.

use super::clock::Clock;
use super::settings::LinkTime;
use super::signal::{green_between, green_share};
use super::sites::Sites;
use super::ways::Ways;
use crate::scenario::{Green, Link, Network};

/// Fewer cars than this are rounding error: they neither move nor block.
pub const NO_CARS: f64 = 1e-9;
/// The end of a short road is visited again once this share of the step's inflow is due there.
const WORTH_A_VISIT: f64 = 0.01;
/// How many times over a right of way multiplies a road's priority.
const RIGHT_OF_WAY: f64 = 1000.0;
/// Outflow is averaged over the signal cycle, or this time where there is no signal.
const UNSIGNALISED_CYCLE_S: f64 = 60.0;
/// Drivers expect even a blocked road to let out this share of its capacity.
const LEAST_OUTFLOW: f64 = 0.05;
/// How far back [`LinkTime::HeadAge`] looks for the first car's entry.
const LONGEST_QUEUEING_S: f64 = 1800.0;

/// A delay of a fractional number of steps, read from a ring of past counts.
#[derive(Clone, Copy)]
struct Delay {
    ring: u32,
    mask: u32,
    steps: u32,
    fraction: f64,
}

impl Delay {
    fn new(steps: f64, remembered: f64, history: &mut usize) -> Self {
        let size = (remembered as usize + 2).next_power_of_two();
        let delay = Self {
            ring: *history as u32,
            mask: size as u32 - 1,
            steps: steps as u32,
            fraction: steps.fract(),
        };
        *history += size;
        delay
    }

    #[inline(always)]
    fn slot(self, step: u32) -> usize {
        (self.ring + (step & self.mask)) as usize
    }

    /// The count at the start of `step`, less the delay.
    #[inline(always)]
    fn read(self, history: &[f64], step: u32) -> f64 {
        let step = step.wrapping_sub(self.steps);
        let later = history[self.slot(step)];
        later + self.fraction * (history[self.slot(step.wrapping_sub(1))] - later)
    }
}

/// What no layout changes about a road.
struct Physics {
    free_flow: f64,
    forward: Delay,
    backward: Delay,
    /// The time that outflow is averaged over, and one over its seconds: zero if outflow is not used.
    cycle: Delay,
    per_cycle: f64,
    signal: u32,
    lanes: f64,
    /// Cars a second, for one lane.
    lane_capacity: f64,
    lane_storage: f64,
    priority_factor: f64,
}

/// The part of the roads that all evaluations share.
pub struct RoadPlan {
    physics: Vec<Physics>,
    signals: Vec<Option<Green>>,
    history: usize,
    link_time: LinkTime,
    step: f64,
}

/// Free-flow time and backward-wave time, in steps. The wave takes a step at least, which gives a
/// very short road the room it needs to pass its capacity.
fn travel_steps(link: &Link, clock: &Clock) -> (f64, f64) {
    let free_flow = link.free_flow_time().0;
    let round_trip = link.lane_jam_density.0 * link.length.0 * 3.6 / link.lane_capacity.0;
    (
        clock.in_steps(free_flow),
        clock.in_steps(round_trip - free_flow).max(1.0),
    )
}

fn cycle_steps(link: &Link, clock: &Clock) -> f64 {
    clock.in_steps(
        link.green
            .map_or(UNSIGNALISED_CYCLE_S, |green| green.cycle.0),
    )
}

fn remembered_steps(link_time: LinkTime, clock: &Clock) -> f64 {
    if link_time == LinkTime::HeadAge {
        clock.in_steps(LONGEST_QUEUEING_S)
    } else {
        0.0
    }
}

impl RoadPlan {
    /// An upper bound on the past counts kept, and the steps that cars spend on the roads at free flow.
    pub fn size(network: &Network, link_time: LinkTime, clock: &Clock) -> (f64, f64) {
        let roads = network.links.iter().filter(|link| link.lanes > 0);
        roads.fold((0.0, 0.0), |(counts, free_flow), link| {
            let (forward, backward) = travel_steps(link, clock);
            let kept = forward
                + remembered_steps(link_time, clock)
                + backward.max(cycle_steps(link, clock));
            (counts + 2.0 * (kept + 4.0), free_flow + forward)
        })
    }

    pub fn new(network: &Network, ways: &Ways, link_time: LinkTime, clock: &Clock) -> Self {
        let mut plan = Self {
            physics: Vec::new(),
            signals: Vec::new(),
            history: 0,
            link_time,
            step: clock.step,
        };
        let mut known = std::collections::HashMap::new();
        for link in ways.links.iter().map(|&link| network.link(link)) {
            let key = link.green.map(|green| {
                [green.cycle, green.start, green.duration].map(|time| time.0.to_bits())
            });
            let signal = *known.entry(key).or_insert_with(|| {
                plan.signals.push(link.green);
                plan.signals.len() as u32 - 1
            });
            let (forward, backward) = travel_steps(link, clock);
            let (round_trip, cycle) = (forward + backward, cycle_steps(link, clock));
            let backward = Delay::new(backward, backward.max(cycle), &mut plan.history);
            let lane_capacity = link.lane_capacity.0 / 3600.0;
            plan.physics.push(Physics {
                free_flow: link.free_flow_time().0,
                forward: Delay::new(
                    forward,
                    forward + remembered_steps(link_time, clock),
                    &mut plan.history,
                ),
                backward,
                cycle: Delay {
                    steps: cycle as u32,
                    fraction: cycle.fract(),
                    ..backward
                },
                per_cycle: if link_time == LinkTime::QueueOverOutflow {
                    1.0 / (cycle * clock.step)
                } else {
                    0.0
                },
                signal,
                lanes: f64::from(link.lanes),
                lane_capacity,
                lane_storage: lane_capacity * round_trip * clock.step,
                priority_factor: if link.right_of_way { RIGHT_OF_WAY } else { 1.0 },
            });
        }
        plan
    }
}

/// A road during a step.
#[derive(Clone, Copy, Default)]
#[repr(align(64))]
pub struct Road {
    /// Cars that have passed the upstream end since the start.
    pub entered: f64,
    /// Cars that have passed the downstream end.
    pub left: f64,
    /// Cars that reach the downstream end by the end of the step, at free flow.
    reached: f64,
    may_leave: f64,
    may_enter: f64,
    /// The share of the step's inflow that crosses within the step: above zero on a short road.
    crossing: f64,
    /// `entered` and `left` at the start of the step.
    pub entered_before: f64,
    pub left_before: f64,
}

impl Road {
    #[inline(always)]
    pub fn sending(&self) -> f64 {
        least(self.reached, self.may_leave) - self.left
    }

    #[inline(always)]
    pub fn receiving(&self) -> f64 {
        most(self.may_enter - self.entered, 0.0)
    }

    /// Between steps: the cars that would have left by now at free flow.
    pub fn queue(&self) -> f64 {
        most(self.reached - self.left, 0.0)
    }
}

/// What a layout leaves to cars on a road.
#[derive(Clone, Copy, Default)]
pub struct Supply {
    /// Cars a second.
    pub capacity: f64,
    pub storage: f64,
    pub priority: f64,
    /// The capacity over a whole signal cycle.
    pub mean_capacity: f64,
    /// Drivers expect a queue to clear at this rate or at the recent outflow, whichever is higher.
    least_discharge: f64,
}

pub struct Roads {
    pub state: Vec<Road>,
    pub supply: Vec<Supply>,
    /// The sum of the travel times of the roads before each, and last of them all.
    pub time_before: Vec<f64>,
    /// The sites that a short road has brought cars to since their last visit.
    pub pending: Vec<bool>,
    history: Vec<f64>,
    green: Vec<f64>,
    /// For [`LinkTime::HeadAge`]: the step in which each road's first car entered.
    head_entry: Vec<u32>,
}

impl Roads {
    pub fn new(plan: &RoadPlan, sites: &Sites) -> Self {
        let roads = plan.physics.len();
        Self {
            state: vec![Road::default(); roads],
            supply: vec![Supply::default(); roads],
            time_before: vec![0.0; roads + 1],
            pending: vec![false; sites.all.len()],
            history: vec![0.0; plan.history],
            green: vec![0.0; plan.signals.len()],
            head_entry: vec![0; roads],
        }
    }

    /// Empties the roads, and takes a lane from each that the layout gives a bus lane.
    pub fn reset(&mut self, plan: &RoadPlan, loses_a_lane: impl Fn(usize) -> bool) {
        self.history.fill(0.0);
        self.head_entry.fill(0);
        for (road, physics) in plan.physics.iter().enumerate() {
            let lanes = physics.lanes - f64::from(u8::from(loses_a_lane(road)));
            let capacity = lanes * physics.lane_capacity;
            let mean_capacity = capacity * green_share(plan.signals[physics.signal as usize]);
            self.supply[road] = Supply {
                capacity,
                storage: lanes * physics.lane_storage,
                priority: capacity * physics.priority_factor,
                mean_capacity,
                least_discharge: mean_capacity
                    * if plan.link_time == LinkTime::QueueOverOutflow {
                        LEAST_OUTFLOW
                    } else {
                        1.0
                    },
            };
            let crossing = if physics.forward.steps == 0 {
                1.0 - physics.forward.fraction
            } else {
                0.0
            };
            self.state[road] = Road {
                crossing,
                ..Road::default()
            };
        }
    }

    /// Records the counts at the start of `step`, and sets its limits and travel times.
    /// Returns the cars on the roads.
    pub fn begin_step(&mut self, plan: &RoadPlan, step: u32) -> f64 {
        let start = f64::from(step) * plan.step;
        for (green, &signal) in self.green.iter_mut().zip(&plan.signals) {
            *green = green_between(signal, start, start + plan.step);
        }
        let (mut cars, mut total_time) = (0.0, 0.0);
        let history = self.history.as_mut_slice();
        let roads = self.state.iter_mut().zip(&plan.physics).zip(&self.supply);
        for (((road, physics), supply), time) in roads.zip(&mut self.time_before[1..]) {
            let (entered, left) = (road.entered, road.left);
            history[physics.forward.slot(step)] = entered;
            history[physics.backward.slot(step)] = left;
            cars += entered - left;
            let outflow = (left - physics.cycle.read(history, step)) * physics.per_cycle;
            total_time += physics.free_flow + road.queue() / most(outflow, supply.least_discharge);
            *time = total_time;
            road.reached = if physics.forward.steps == 0 {
                entered
            } else {
                physics.forward.read(history, step + 1)
            };
            road.may_leave = left + supply.capacity * self.green[physics.signal as usize];
            let room = physics.backward.read(history, step + 1) + supply.storage;
            road.may_enter = least(entered + supply.capacity * plan.step, room);
            (road.entered_before, road.left_before) = (entered, left);
        }
        if plan.link_time == LinkTime::HeadAge {
            self.time_by_head_age(plan, step);
        }
        cars
    }

    fn time_by_head_age(&mut self, plan: &RoadPlan, step: u32) {
        for (index, (road, physics)) in self.state.iter().zip(&plan.physics).enumerate() {
            let entered = |step: u32| self.history[physics.forward.slot(step)];
            let entry = &mut self.head_entry[index];
            *entry = (*entry).max(step.saturating_sub(physics.forward.mask));
            while *entry < step && entered(*entry + 1) <= road.left + NO_CARS {
                *entry += 1;
            }
            let mut age = 0.0;
            if *entry < step {
                let (before, after) = (entered(*entry), entered(*entry + 1));
                let within = ((road.left - before) / most(after - before, NO_CARS)).clamp(0.0, 1.0);
                age = (f64::from(step - *entry) - within) * plan.step;
            }
            self.time_before[index + 1] = self.time_before[index] + most(age, physics.free_flow);
        }
    }

    #[inline(always)]
    pub fn enter(&mut self, sites: &Sites, index: usize, cars: f64) {
        let road = &mut self.state[index];
        road.entered += cars;
        if road.crossing > 0.0 {
            road.reached += road.crossing * cars;
            if road.sending() > WORTH_A_VISIT * (road.entered - road.entered_before) {
                self.pending[sites.head[index] as usize] = true;
            }
        }
    }
}

/// `f64::min` without its handling of NaN, which costs three instructions more.
#[inline(always)]
pub fn least(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline(always)]
pub fn most(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
