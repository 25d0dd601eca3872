//! Riders who wait, board, change and alight, and the time they spend.
//!
//! A change in the number waiting or riding is charged at once for the rest of the measured window,
//! which adds up to the exact integral.

use crate::sim::clock::Clock;
use crate::sim::prepared::transit_plan::{NO_RIDE, TransitPlan};

/// Riders are stranded when their bus is this much later than its headway.
const OVERDUE_S: f64 = 300.0;

#[derive(Clone, Copy, Default)]
struct Queue {
    people: f64,
    /// The demand, as [`Clock::demand_by`] counts it, that `people` includes.
    counted: f64,
}

#[derive(Clone, Copy, Default)]
pub(crate) struct Tally {
    /// People who have alighted for good.
    pub arrived: f64,
    pub riding_seconds: f64,
    /// The waiting that boarding has ended, less the waiting that transfers have begun.
    pub ended_waiting_seconds: f64,
    pub stranded_seconds: f64,
}

pub(crate) struct Riders {
    /// People a second who start each leg, at the peak.
    pub per_second: Vec<f64>,
    queues: Vec<Queue>,
    last_bus: Vec<f64>,
    settled: f64,
    pub tally: Tally,
}

impl Riders {
    pub(crate) fn new(plan: &TransitPlan) -> Self {
        Self {
            per_second: vec![0.0; plan.legs.len()],
            queues: vec![Queue::default(); plan.legs.len()],
            last_bus: vec![0.0; plan.stops.len()],
            settled: 0.0,
            tally: Tally::default(),
        }
    }

    pub(crate) fn reset(&mut self) {
        self.per_second.fill(0.0);
        self.queues.fill(Queue::default());
        self.last_bus.fill(0.0);
        (self.settled, self.tally) = (0.0, Tally::default());
    }

    fn waiting_for(&mut self, leg: usize, demand: f64) -> &mut f64 {
        let queue = &mut self.queues[leg];
        if demand > queue.counted {
            queue.people += self.per_second[leg] * (demand - queue.counted);
            queue.counted = demand;
        }
        &mut queue.people
    }

    /// Brings every queue up to `time`, as must be done before the rates change. Returns the people waiting.
    pub(crate) fn settle(&mut self, plan: &TransitPlan, clock: &Clock, time: f64) -> f64 {
        let demand = clock.demand_by(time);
        let mut total = 0.0;
        for (index, stop) in plan.stops.iter().enumerate() {
            let waiting: f64 = stop
                .boarding
                .clone()
                .map(|leg| *self.waiting_for(leg, demand))
                .sum();
            let overdue = self.last_bus[index] + stop.headway + OVERDUE_S;
            let (start, end) = clock.measured(overdue.clamp(self.settled, time), time);
            self.tally.stranded_seconds += waiting * (end - start);
            total += waiting;
        }
        self.settled = time;
        total
    }

    /// A bus calls. `aboard` holds its riders by leg, from `first_leg` on.
    /// Returns how many boarded or alighted.
    pub(crate) fn exchange(
        &mut self,
        plan: &TransitPlan,
        clock: &Clock,
        stop: usize,
        time: f64,
        aboard: &mut [f64],
        first_leg: usize,
    ) -> f64 {
        let mut alighted = 0.0;
        let mut changed = 0.0;
        let mut boarded = 0.0;
        for &leg in &plan.stops[stop].alighting {
            let people = std::mem::take(&mut aboard[leg as usize - first_leg]);
            alighted += people;
            let next = plan.legs[leg as usize].next;
            if next != NO_RIDE {
                self.queues[next as usize].people += people;
                changed += people;
            }
        }
        let demand = clock.demand_by(time);
        for leg in plan.stops[stop].boarding.clone() {
            aboard[leg - first_leg] = std::mem::take(self.waiting_for(leg, demand));
            boarded += aboard[leg - first_leg];
        }
        self.last_bus[stop] = time.max(self.last_bus[stop]);
        let rest = clock.measured_after(time);
        self.tally.arrived += alighted - changed;
        self.tally.riding_seconds += (boarded - alighted) * rest;
        self.tally.ended_waiting_seconds += (boarded - changed) * rest;
        boarded + alighted
    }
}
