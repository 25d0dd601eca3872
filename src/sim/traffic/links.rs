//! The link transmission model of Yperman (2007), with a triangular fundamental diagram.
//!
//! A link is described by two cumulative counts: the cars that have entered it, and those that have
//! left. It may send the cars that entered a free-flow time ago. It may receive as many as had left
//! a backward wave's time ago, plus its storage. An averaged signal also holds the queue that gives
//! the uniform delay of Webster (1958). Every vector here has an entry for each link.

use super::counts::{delay, least, most, past};
use super::link_times::{Counts, LinkTimes};
use crate::sim::prepared::history::Alike;
use crate::sim::prepared::lane_plan::CrossSection;
use crate::sim::prepared::link_plan::LinkPlan;
use crate::sim::prepared::nodes::Nodes;
use crate::sim::settings::LinkTime;
use crate::sim::signal::{green_between, green_share};

/// Single precision can make a full flow look this much larger than the link it fits exactly.
pub(crate) const ROUNDING: f64 = 1.0 + 1e-6;
/// The end of a short link is visited again once this share of the step's inflow is due there.
const WORTH_A_VISIT: f64 = 0.01;

/// What the traffic at a link's end makes of it, until it is worked out again.
pub(crate) struct LinkState {
    /// Cars a second, over a whole signal cycle and in its green.
    pub capacity: f64,
    pub saturation: f64,
    /// The cars that it holds.
    pub storage: f64,
    /// The seconds that cars lose before they reach the stop line.
    pub delay: f64,
    /// The part of those that a bus loses too in a lane of its own, since it waits for a gap or a green.
    pub turn_wait: f64,
    /// The part that they lose along the link, by running more slowly.
    pub slowing: f64,
    /// Cars a second, those that no engine follows too.
    pub whole_capacity: f64,
}

#[derive(Default)]
pub(crate) struct Links {
    /// Cars that have passed the upstream and the downstream end since the start.
    pub entered: Vec<f64>,
    pub left: Vec<f64>,
    /// The same at the start of the step.
    pub entered_before: Vec<f64>,
    pub left_before: Vec<f64>,
    /// Cars that reach the downstream end by the end of the step, at free flow and after the `delay`.
    pub reached: Vec<f64>,
    /// Only where there are flow delays: those that would reach it at free flow, and `reached` a step ago.
    arrived: Vec<f64>,
    reached_before: Vec<f64>,
    /// See [`LinkState`].
    delay: Vec<f64>,
    pub turn_wait: Vec<f64>,
    pub slowing: Vec<f64>,
    pub whole_capacity: Vec<f64>,
    /// The mean lanes that the layout leaves to cars.
    pub lanes: Vec<f64>,
    /// The most that `entered` and `left` may be at the end of the step.
    pub may_enter: Vec<f64>,
    pub may_leave: Vec<f64>,
    /// What the layout leaves to cars: cars a second, cars, and the claim on a shared link ahead.
    pub capacity: Vec<f64>,
    pub storage: Vec<f64>,
    pub priority: Vec<f64>,
    /// The cars a second that leave in a green, and over a whole signal cycle.
    pub saturation: Vec<f64>,
    pub mean_capacity: Vec<f64>,
    pub times: LinkTimes,
    /// By node: a short link has brought it cars since its last visit.
    pub pending: Vec<bool>,
    history: Vec<f64>,
    /// By signal timing: its seconds of green in the step.
    green: Vec<f64>,
}

/// A macro, so that only these fields are borrowed.
macro_rules! counts {
    ($links:ident, $plan:ident) => {
        Counts {
            history: &$links.history,
            reached: if $plan.has_flow_delays {
                &$links.arrived
            } else {
                &$links.reached
            },
            delay: &$links.delay,
            left: &$links.left,
            left_before: &$links.left_before,
            mean_capacity: &$links.mean_capacity,
        }
    };
}

impl Links {
    pub(crate) fn new(plan: &LinkPlan, nodes: &Nodes) -> Self {
        let zeros = || vec![0.0; plan.physics.len()];
        Self {
            entered: zeros(),
            left: zeros(),
            entered_before: zeros(),
            left_before: zeros(),
            reached: zeros(),
            arrived: zeros(),
            reached_before: zeros(),
            delay: zeros(),
            turn_wait: zeros(),
            slowing: zeros(),
            whole_capacity: zeros(),
            lanes: zeros(),
            may_enter: zeros(),
            may_leave: zeros(),
            capacity: zeros(),
            storage: zeros(),
            priority: zeros(),
            saturation: zeros(),
            mean_capacity: zeros(),
            times: LinkTimes::new(plan.physics.len()),
            pending: vec![false; nodes.all.len()],
            history: vec![0.0; plan.history.size],
            green: vec![0.0; plan.signals.len()],
        }
    }

    /// Empties the links, and gives each the lanes that the layout leaves to cars.
    pub(crate) fn reset(&mut self, plan: &LinkPlan, section: impl Fn(usize) -> CrossSection) {
        for counts in [
            &mut self.history,
            &mut self.entered,
            &mut self.left,
            &mut self.reached,
            &mut self.arrived,
            &mut self.delay,
            &mut self.turn_wait,
            &mut self.slowing,
            &mut self.left_before,
        ] {
            counts.fill(0.0);
        }
        self.times.reset();
        for (link, physics) in plan.physics.iter().enumerate() {
            let section = section(link);
            self.lanes[link] = section.lanes;
            self.capacity[link] = section.entry * physics.lane_capacity;
            self.storage[link] = section.lanes * physics.lane_storage;
            self.saturation[link] = section.exit
                * physics.lane_capacity
                * physics.usable[usize::from(section.narrow_end)];
            self.mean_capacity[link] =
                self.saturation[link] * green_share(plan.signals[plan.signal_of[link] as usize]);
            self.whole_capacity[link] = self.mean_capacity[link];
            let claims = if plan.averaged {
                &self.mean_capacity
            } else {
                &self.saturation
            };
            self.priority[link] = claims[link] * physics.priority_factor;
        }
    }

    #[inline(always)]
    pub(crate) fn sending(&self, link: usize) -> f64 {
        least(self.reached[link], self.may_leave[link]) - self.left[link]
    }

    #[inline(always)]
    pub(crate) fn receiving(&self, link: usize) -> f64 {
        most(self.may_enter[link] - self.entered[link], 0.0)
    }

    /// Between steps: the cars that would have left by now at free flow.
    pub(crate) fn queue(&self, link: usize) -> f64 {
        most(
            most(self.reached[link], self.arrived[link]) - self.left[link],
            0.0,
        )
    }

    #[inline(always)]
    pub(crate) fn set_state(&mut self, link: usize, state: LinkState) {
        self.storage[link] = state.storage;
        self.mean_capacity[link] = state.capacity;
        self.saturation[link] = state.saturation;
        self.delay[link] = state.delay;
        self.turn_wait[link] = state.turn_wait;
        self.slowing[link] = state.slowing;
        self.whole_capacity[link] = state.whole_capacity;
    }

    /// What a visit to a node reads of its links.
    #[inline(always)]
    pub(crate) fn read_at_nodes<'a>(&'a self, plan: &'a LinkPlan) -> [&'a [f64]; 10] {
        [
            &self.entered,
            &self.left,
            &self.reached,
            &self.may_enter,
            &self.may_leave,
            &self.arrived,
            &self.reached_before,
            &self.delay,
            &plan.crossing,
            &plan.signal_wait,
        ]
    }

    /// Of the `cars` that have just entered a short link, some reach its end within the step.
    #[inline(always)]
    pub(crate) fn cross(&mut self, plan: &LinkPlan, nodes: &Nodes, link: usize, cars: f64) {
        let crossing = plan.crossing[link];
        if !plan.has_flow_delays {
            self.reached[link] += crossing * cars;
        } else if crossing > 0.0 {
            self.arrived[link] += crossing * cars;
            let (before, delay) = (self.reached_before[link], self.delay[link]);
            self.reached[link] = past_delay(self.arrived[link], before, delay, plan.step);
        }
        if plan.averaged && crossing * plan.signal_wait[link] > 0.0 {
            let cars = self.reached[link] - self.left_before[link];
            let flow = signal_flow(
                cars,
                self.saturation[link],
                plan.signal_wait[link],
                plan.step,
            );
            self.may_leave[link] =
                self.left_before[link] + least(flow, self.mean_capacity[link]) * plan.step;
        }
        if nodes.revisits() && crossing > 0.0 && cars > 0.0 {
            let due = self.sending(link)
                > WORTH_A_VISIT * (self.entered[link] - self.entered_before[link]);
            self.pending[nodes.head[link] as usize] |= due;
        }
    }

    /// The seconds that the cars now on a link have yet to spend on it, all added up.
    /// `step` has begun, and its cars have not moved.
    pub(crate) fn seconds_to_clear(&self, plan: &LinkPlan, step: u32) -> f64 {
        let mut seconds = 0.0;
        for (link, &(free_flow, ring, position)) in plan.history.entries.iter().enumerate() {
            let entered =
                |age: u32| self.history[ring.row(step.wrapping_sub(age)).start + position];
            let mut moving = 0.0;
            for age in 0..(free_flow.ceil() as u32).min(step) {
                // Of the cars that entered in one step, this part has not reached the end.
                let steps_to_go = free_flow - f64::from(age);
                let part = steps_to_go.min(1.0);
                let cars = part * (entered(age) - entered(age + 1));
                moving += cars;
                seconds += cars * (steps_to_go - part / 2.0) * plan.step;
            }
            let queue = most(self.entered[link] - self.left[link] - moving, 0.0);
            seconds += (moving + queue / 2.0) * (self.times.present[link] - plan.free_flow[link]);
        }
        seconds
    }

    /// Records the counts at the start of `step`, and sets its limits and travel times.
    /// Returns the cars on the links.
    #[inline(always)]
    pub(crate) fn begin_step(&mut self, plan: &LinkPlan, step: u32) -> f64 {
        if plan.link_time == LinkTime::MeanQueueOverOutflow {
            self.times.time_by_means(plan, counts!(self, plan));
        }
        self.entered_before.copy_from_slice(&self.entered);
        self.left_before.copy_from_slice(&self.left);
        if plan.has_flow_delays {
            self.reached_before.copy_from_slice(&self.reached);
        }
        if plan.history.alike.is_empty() {
            self.advance_bands(plan, step);
        }
        for alike in &plan.history.alike {
            match alike.single() {
                Some(single) => self.advance(plan, &single, step),
                None => self.advance(plan, alike, step),
            }
        }
        if plan.has_flow_delays {
            let counts = self.reached.iter_mut().zip(&mut self.arrived);
            let delays = self.reached_before.iter().zip(&self.delay);
            for ((reached, arrived), (&before, &delay)) in counts.zip(delays) {
                *arrived = *reached;
                *reached = past_delay(*arrived, before, delay, plan.step);
            }
        }
        if plan.averaged {
            self.limit_by_averaged_signals(plan);
        } else {
            self.limit_by_timed_signals(plan, f64::from(step) * plan.step);
        }
        let mut cars = 0.0;
        let mut total_time = 0.0;
        let links = self.left.len();
        let entered = &self.entered[..links];
        let left = &self.left[..links];
        if !plan.expects_present {
            return sum_of_differences(entered, left);
        }
        let time = &self.times.present[..links];
        let time_before = &mut self.times.before[1..=links];
        for link in 0..links {
            cars += entered[link] - left[link];
            total_time += time[link];
            time_before[link] = total_time;
        }
        cars
    }

    #[inline(always)]
    fn limit_by_timed_signals(&mut self, plan: &LinkPlan, start: f64) {
        for (green, &signal) in self.green.iter_mut().zip(&plan.signals) {
            *green = green_between(signal, start, start + plan.step);
        }
        let links = self.left.iter().zip(&self.saturation).zip(&plan.signal_of);
        for (may_leave, ((left, capacity), &signal)) in self.may_leave.iter_mut().zip(links) {
            *may_leave = left + capacity * self.green[signal as usize];
        }
    }

    #[inline(always)]
    fn advance(&mut self, plan: &LinkPlan, alike: &Alike, step: u32) {
        self.history[alike.entered.row(step)].copy_from_slice(&self.entered[alike.links.clone()]);
        self.history[alike.left.row(step)].copy_from_slice(&self.left[alike.links.clone()]);
        self.times
            .time_by_history(plan, counts!(self, plan), alike, step);
        self.follow_waves(plan, alike, step + 1);
    }

    /// [`Self::advance`] for links that each have their own delays.
    #[inline(always)]
    fn advance_bands(&mut self, plan: &LinkPlan, step: u32) {
        for band in &plan.history.entered_bands {
            delay(
                &mut self.history,
                band,
                step,
                &self.entered,
                &mut self.reached,
            );
        }
        for band in &plan.history.left_bands {
            delay(
                &mut self.history,
                band,
                step,
                &self.left,
                &mut self.may_enter,
            );
        }
        let limits = self.entered.iter().zip(&self.capacity).zip(&self.storage);
        for (may_enter, ((entered, capacity), storage)) in self.may_enter.iter_mut().zip(limits) {
            *may_enter = least(entered + capacity * plan.step, *may_enter + storage);
        }
    }

    #[inline(always)]
    fn limit_by_averaged_signals(&mut self, plan: &LinkPlan) {
        let links = self.left.len();
        let reached = &self.reached[..links];
        let left = &self.left[..links];
        let capacity = &self.saturation[..links];
        let mean_capacity = &self.mean_capacity[..links];
        let wait = &plan.signal_wait[..links];
        let may_leave = &mut self.may_leave[..links];
        for link in 0..links {
            let flow = signal_flow(
                reached[link] - left[link],
                capacity[link],
                wait[link],
                plan.step,
            );
            let flow = if wait[link] > 0.0 {
                flow
            } else {
                capacity[link]
            };
            may_leave[link] = left[link] + least(flow, mean_capacity[link]) * plan.step;
        }
    }

    /// The car-seconds that padding has added to the cars that entered in the step just taken.
    pub(crate) fn padded_seconds(&self, plan: &LinkPlan) -> f64 {
        let cars = |link: usize| self.entered[link] - self.entered_before[link];
        plan.padding
            .iter()
            .map(|&(link, seconds)| cars(link) * seconds)
            .sum()
    }

    /// Cars reach the end a free-flow time after they enter, and the room they leave there reaches
    /// the start a backward-wave time later.
    #[inline(always)]
    fn follow_waves(&mut self, plan: &LinkPlan, alike: &Alike, end: u32) {
        let links = || alike.links.clone();
        let arrivals = past(
            &self.history,
            alike.entered,
            end,
            alike.delays.free_flow.max(1.0),
        );
        self.reached[links()]
            .iter_mut()
            .zip(arrivals)
            .for_each(|(reached, count)| *reached = count);
        let departures = past(&self.history, alike.left, end, alike.delays.wave);
        let limits = self.entered[links()]
            .iter()
            .zip(&self.capacity[links()])
            .zip(&self.storage[links()]);
        for ((may_enter, left), ((entered, capacity), storage)) in self.may_enter[links()]
            .iter_mut()
            .zip(departures)
            .zip(limits)
        {
            *may_enter = least(entered + capacity * plan.step, left + storage);
        }
    }
}

/// Lets through a part of the cars that a `delay` holds, such that they stay that long in the mean.
#[inline(always)]
fn past_delay(arrived: f64, passed_before: f64, delay: f64, step: f64) -> f64 {
    arrived - (arrived - passed_before) * delay / (delay + step)
}

/// The cars a second that an averaged signal lets through, of the `cars` that reach it in a step.
///
/// With `v` cars a second, Webster's uniform delay is `wait / (1 - v / saturation)`, and the mean
/// queue is `v` times that. The step's flow is the `v` that leaves just this queue behind, which is
/// the lesser root of a quadratic.
#[inline(always)]
fn signal_flow(cars: f64, saturation: f64, wait: f64, step: f64) -> f64 {
    let cars = most(cars, 0.0);
    let sum = saturation * (step + wait) + cars;
    2.0 * cars * saturation / (sum + most(sum * sum - 4.0 * cars * saturation * step, 0.0).sqrt())
}

/// In eight sums side by side, which any instruction set adds up alike.
#[inline(always)]
fn sum_of_differences(a: &[f64], b: &[f64]) -> f64 {
    let mut sums = [0.0; 8];
    let (whole_a, rest_a) = a.as_chunks::<8>();
    let (whole_b, rest_b) = b.as_chunks::<8>();
    for (a, b) in whole_a.iter().zip(whole_b) {
        sums = std::array::from_fn(|k| sums[k] + (a[k] - b[k]));
    }
    let rest = rest_a.iter().zip(rest_b).map(|(a, b)| a - b);
    sums.into_iter().chain(rest).sum()
}
