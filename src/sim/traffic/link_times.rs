//! The time that each link takes now, and the time that drivers expect of it.

use super::counts::{NO_CARS, most, past};
use crate::sim::prepared::history::Alike;
use crate::sim::prepared::link_plan::LinkPlan;
use crate::sim::settings::{LinkTime, Smooth};

/// Drivers expect even a blocked link to let out this share of its capacity.
const LEAST_OUTFLOW: f64 = 0.05;

/// What the times are read from, between steps.
#[derive(Clone, Copy)]
pub(crate) struct Counts<'a> {
    pub history: &'a [f64],
    /// At free flow.
    pub reached: &'a [f64],
    /// The seconds that even a lone car loses, beside those at a signal.
    pub delay: &'a [f64],
    pub left: &'a [f64],
    pub left_before: &'a [f64],
    pub mean_capacity: &'a [f64],
}

#[derive(Default)]
pub(crate) struct LinkTimes {
    pub present: Vec<f64>,
    /// The sum of the times that drivers expect of the links before each, and last of them all.
    pub before: Vec<f64>,
    /// For [`LinkTime::MeanQueueOverOutflow`]: cars, and cars a second.
    mean_queue: Vec<f64>,
    mean_outflow: Vec<f64>,
    /// For smooth routes: the delay that drivers have come to expect, beyond that of an empty link.
    usual_delay: Vec<f64>,
    /// For [`LinkTime::HeadAge`]: the step in which the first car entered.
    head_entry: Vec<u32>,
}

impl LinkTimes {
    pub(crate) fn new(links: usize) -> Self {
        Self {
            present: vec![0.0; links],
            before: vec![0.0; links + 1],
            mean_queue: vec![0.0; links],
            mean_outflow: vec![0.0; links],
            usual_delay: vec![0.0; links],
            head_entry: vec![0; links],
        }
    }

    pub(crate) fn reset(&mut self) {
        self.mean_queue.fill(0.0);
        self.mean_outflow.fill(0.0);
        self.usual_delay.fill(0.0);
        self.head_entry.fill(0);
    }

    /// Sets the present times of some links, where those come from their history.
    #[inline(always)]
    pub(crate) fn time_by_history(
        &mut self,
        plan: &LinkPlan,
        counts: Counts,
        alike: &Alike,
        step: u32,
    ) {
        match plan.link_time {
            LinkTime::QueueOverOutflow => {
                self.time_by_queue(plan, counts, alike, step, 1.0, LEAST_OUTFLOW)
            }
            LinkTime::QueueOverCapacity => self.time_by_queue(plan, counts, alike, step, 0.0, 1.0),
            LinkTime::HeadAge => self.time_by_head_age(plan, counts, alike, step),
            LinkTime::MeanQueueOverOutflow => {}
        }
    }

    /// Sets the times for smooth routes, `elapsed` seconds after they were last set.
    ///
    /// Drivers who all heed the present delay overshoot, since their choice reaches a queue only
    /// minutes later, and traffic swings from street to street. So they heed a part of it at once,
    /// and the rest as they get used to it.
    pub(crate) fn form_expectations(&mut self, plan: &LinkPlan, settings: &Smooth, elapsed: f64) {
        let learning = -libm::expm1(-elapsed / settings.habit_s.get());
        let mut total_time = 0.0;
        for (link, usual) in self.usual_delay.iter_mut().enumerate() {
            let empty = plan.free_flow[link] + plan.signal_wait[link];
            let delay = self.present[link] - empty;
            *usual += learning * (delay - *usual);
            total_time += empty + *usual + settings.alertness.get() * (delay - *usual);
            self.before[link + 1] = total_time;
        }
    }

    /// Takes the step that has just ended into the means. Little's law then gives the delay, and
    /// an empty link still has its signal's mean wait.
    #[inline(always)]
    pub(crate) fn time_by_means(&mut self, plan: &LinkPlan, counts: Counts) {
        let links = counts.left.len();
        let reached = &counts.reached[..links];
        let left = &counts.left[..links];
        let left_before = &counts.left_before[..links];
        let mean_capacity = &counts.mean_capacity[..links];
        let least_delay = &counts.delay[..links];
        let wait = &plan.signal_wait[..links];
        let free_flow = &plan.free_flow[..links];
        let queue = &mut self.mean_queue[..links];
        let outflow = &mut self.mean_outflow[..links];
        let time = &mut self.present[..links];
        let per_step = 1.0 / plan.step;
        for link in 0..links {
            outflow[link] +=
                plan.latest_weight * ((left[link] - left_before[link]) * per_step - outflow[link]);
            queue[link] +=
                plan.latest_weight * (most(reached[link] - left[link], 0.0) - queue[link]);
            let delay = queue[link] / most(outflow[link], LEAST_OUTFLOW * mean_capacity[link]);
            time[link] = free_flow[link] + most(delay, wait[link] + least_delay[link]);
        }
    }

    /// A queue is expected to clear at the higher of two rates: `of_outflow` times the outflow of
    /// the last cycle, and `of_capacity` times the mean capacity.
    #[inline(always)]
    fn time_by_queue(
        &mut self,
        plan: &LinkPlan,
        counts: Counts,
        alike: &Alike,
        step: u32,
        of_outflow: f64,
        of_capacity: f64,
    ) {
        let links = || alike.links.clone();
        let per_cycle = of_outflow / (alike.delays.cycle * plan.step);
        let a_cycle_ago = past(counts.history, alike.left, step, alike.delays.cycle);
        let now = counts.reached[links()]
            .iter()
            .zip(&counts.left[links()])
            .zip(&counts.mean_capacity[links()]);
        let times = self.present[links()]
            .iter_mut()
            .zip(&plan.free_flow[links()]);
        for (((time, free_flow), left_then), ((reached, left), capacity)) in
            times.zip(a_cycle_ago).zip(now)
        {
            *time = free_flow
                + most(reached - left, 0.0)
                    / most((left - left_then) * per_cycle, capacity * of_capacity);
        }
    }

    fn time_by_head_age(&mut self, plan: &LinkPlan, counts: Counts, alike: &Alike, step: u32) {
        for (position, link) in alike.links.clone().enumerate() {
            let entered = |step: u32| counts.history[alike.entered.row(step).start + position];
            let entry = &mut self.head_entry[link];
            let left = counts.left[link];
            *entry = (*entry).max(step.saturating_sub(alike.entered.age));
            while *entry < step && entered(*entry + 1) <= left + NO_CARS {
                *entry += 1;
            }
            let mut age = 0.0;
            if *entry < step {
                let before = entered(*entry);
                let after = entered(*entry + 1);
                age = f64::from(step - *entry)
                    - ((left - before) / most(after - before, NO_CARS)).clamp(0.0, 1.0);
            }
            self.present[link] = most(age, alike.delays.free_flow) * plan.step
                - (alike.delays.free_flow * plan.step - plan.free_flow[link]);
        }
    }
}
