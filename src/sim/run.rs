//! The step loop, and the measures it adds up. The work by destination is a [`Cars`] engine's.

use super::roads::Roads;
use super::settings::Objective;
use super::transit::{Fleet, Riders};
use super::{Drained, LinkSample, Measures, Model};
use crate::scenario::Seconds;

/// A road is locked when its queue fills this share of it at the end of the measured window,
const LOCKED_FILL: f64 = 0.5;
/// and it has let out less than this share of its capacity
const LOCKED_FLOW: f64 = 0.01;
/// over this time.
const LOCKED_FOR_S: f64 = 300.0;
/// The network is empty when fewer people than this are on their way.
const EMPTY: f64 = 0.01;
/// Draining gives up when nobody has arrived for this long, beyond the longest headway,
const STALLED_S: f64 = 3600.0;
/// or this long after the demand ends.
const LONGEST_DRAIN_S: f64 = 86_400.0;

/// The outcome of mode choice, at peak demand.
#[derive(Clone, Copy, Default)]
pub struct Split {
    /// People a second.
    pub by_car: f64,
    pub by_bus: f64,
    /// Seconds of walking that begin each second.
    pub walking: f64,
}

/// The hot loop: everything that is kept by destination.
pub trait Cars {
    fn new(model: &Model) -> Self;

    fn reset(&mut self);

    /// Equation 4, for every chooser and destination.
    fn choose_routes(&mut self, model: &Model, roads: &Roads);

    /// Equations 1 to 3, on the routes just chosen. Adds each leg's riders a second to `riders`.
    fn choose_modes(&mut self, model: &Model, leg_seconds: &[f32], riders: &mut [f64]) -> Split;

    /// Starts `demand` seconds' worth of trips, and moves the cars through every node.
    fn move_cars(&mut self, model: &Model, roads: &mut Roads, demand: f64);

    /// [`Roads::begin_step`], which an engine may compile for its own instructions.
    fn begin_step(&self, model: &Model, roads: &mut Roads, step: u32) -> f64 {
        roads.begin_step(&model.roads, step)
    }

    /// Cars that wait to enter the network.
    fn at_origins(&self) -> f64;

    /// Cars that have reached their destination.
    #[cfg(test)]
    fn arrived(&self) -> f64;
}

/// Sums over the steps so far.
#[derive(Clone, Copy, Default)]
pub struct Totals {
    /// People who have set out since the start.
    pub drivers: f64,
    pub riders: f64,
    /// In the measured window.
    car_trips: f64,
    bus_trips: f64,
    car_seconds: f64,
    /// Time since setting out, of everyone who chose the bus.
    rider_seconds: f64,
    walk_seconds: f64,
}

/// All that changes during an evaluation. It is used again for the next, so nothing is allocated.
pub struct Run<C> {
    pub cars: C,
    pub roads: Roads,
    pub fleet: Fleet,
    pub riders: Riders,
    pub totals: Totals,
    /// People in cars, those at the origins too.
    pub driving: f64,
    step: usize,
    split: Split,
    mode_choices: f64,
    /// The step from which outflow is watched for gridlock, and each road's count then.
    watched_from: usize,
    left_when_watched: Vec<f64>,
}

impl<C: Cars> Run<C> {
    pub fn new(model: &Model) -> Self {
        Self {
            cars: C::new(model),
            roads: Roads::new(&model.roads, &model.sites),
            fleet: Fleet::new(model),
            riders: Riders::new(&model.transit),
            totals: Totals::default(),
            driving: 0.0,
            step: 0,
            split: Split::default(),
            mode_choices: 0.0,
            watched_from: model
                .clock
                .steps()
                .saturating_sub(model.clock.in_steps(LOCKED_FOR_S).ceil() as usize),
            left_when_watched: vec![0.0; model.ways.links.len()],
        }
    }

    pub fn reset(&mut self, model: &Model, layout: &[bool]) {
        assert_eq!(
            layout.len(),
            model.network.candidates.len(),
            "a layout has one entry a candidate"
        );
        self.cars.reset();
        self.riders.reset();
        self.fleet.reset(model, layout);
        self.roads.reset(&model.roads, |road| {
            let link = model.ways.links[road];
            self.fleet.own_lane[link.index()] && !model.network.link(link).bus_lane
        });
        self.roads.begin_step(&model.roads, 0);
        (self.totals, self.driving, self.step, self.mode_choices) =
            (Totals::default(), 0.0, 0, 0.0);
    }

    pub fn now(&self, model: &Model) -> f64 {
        self.step as f64 * model.clock.step
    }

    pub fn step(&mut self, model: &Model, observer: &mut Option<&mut dyn FnMut(LinkSample)>) {
        let (clock, start) = (&model.clock, self.now(model));
        if self.step == self.watched_from {
            self.left_when_watched.copy_from_slice(&self.roads.left);
        }
        self.cars.choose_routes(model, &self.roads);
        if self.mode_choice_is_due(model, start) {
            self.riders.settle(&model.transit, clock, start);
            self.riders.per_second.fill(0.0);
            self.fleet.update_leg_times(model, start);
            self.split =
                self.cars
                    .choose_modes(model, &self.fleet.leg_seconds, &mut self.riders.per_second);
        }
        let demand = clock.demand_by(start + clock.step) - clock.demand_by(start);
        self.cars.move_cars(model, &mut self.roads, demand);
        self.fleet
            .advance(model, &self.roads, &mut self.riders, start);
        self.step += 1;
        if let Some(observer) = observer {
            self.observe(model, observer);
        }
        let cars = self
            .cars
            .begin_step(model, &mut self.roads, self.step as u32)
            + self.cars.at_origins();
        self.count(model, start, demand, cars * model.settings.car_occupancy.0);
    }

    /// At the start, and at the first step of each interval.
    fn mode_choice_is_due(&mut self, model: &Model, time: f64) -> bool {
        let interval = model
            .settings
            .logit()
            .map_or(f64::INFINITY, |logit| logit.interval_s.0);
        let begun = (time / interval + 1e-9).floor() + 1.0;
        time < model.clock.until && begun > std::mem::replace(&mut self.mode_choices, begun)
    }

    fn observe(&self, model: &Model, observer: &mut dyn FnMut(LinkSample)) {
        for (index, &link) in model.ways.links.iter().enumerate() {
            observer(LinkSample {
                time: Seconds(self.now(model)),
                link,
                entered: self.roads.entered[index],
                left: self.roads.left[index],
                queue: self.roads.queue(index),
                travel_time: Seconds(
                    self.roads.time_before[index + 1] - self.roads.time_before[index],
                ),
            });
        }
    }

    /// Adds the step from `start` to the totals. Counts change at a steady rate within a step.
    fn count(&mut self, model: &Model, start: f64, demand: f64, driving: f64) {
        let (clock, totals) = (&model.clock, &mut self.totals);
        let (from, until) = clock.measured(start, start + clock.step);
        let middle = ((from + until) / 2.0 - start) / clock.step;
        totals.car_seconds += (self.driving + middle * (driving - self.driving)) * (until - from);
        totals.rider_seconds +=
            (totals.riders + middle * self.split.by_bus * demand) * (until - from);
        let measured_demand = clock.demand_by(until) - clock.demand_by(from);
        totals.car_trips += self.split.by_car * measured_demand;
        totals.bus_trips += self.split.by_bus * measured_demand;
        totals.walk_seconds += self.split.walking * measured_demand;
        totals.drivers += self.split.by_car * demand;
        totals.riders += self.split.by_bus * demand;
        self.driving = driving;
    }

    fn travelling(&self) -> f64 {
        (self.driving + self.totals.riders - self.riders.tally.arrived).max(0.0)
    }

    fn gridlocked(&self, model: &Model) -> bool {
        let watched = (self.step - self.watched_from) as f64 * model.clock.step;
        let roads = &self.roads;
        self.left_when_watched
            .iter()
            .enumerate()
            .any(|(road, left_then)| {
                roads.entered[road] - roads.left[road] > LOCKED_FILL * roads.storage[road]
                    && roads.left[road] - left_then
                        < LOCKED_FLOW * roads.mean_capacity[road] * watched
            })
    }

    /// Simulates a layout to the end of the measured window.
    pub fn measure(
        &mut self,
        model: &Model,
        layout: &[bool],
        observer: &mut Option<&mut dyn FnMut(LinkSample)>,
    ) -> Measures {
        self.reset(model, layout);
        for _ in 0..model.clock.steps() {
            self.step(model, observer);
        }
        self.riders
            .settle(&model.transit, &model.clock, self.now(model));
        self.measures(model)
    }

    fn measures(&self, model: &Model) -> Measures {
        let (totals, tally) = (&self.totals, &self.riders.tally);
        let hours = |seconds: f64| seconds.max(0.0) / 3600.0;
        let ratio = |amount: f64, count: f64| if count > 1e-9 { amount / count } else { 0.0 };
        let (car_hours, bus_hours) = (hours(totals.car_seconds), hours(tally.riding_seconds));
        let (walk_hours, stranded_hours) =
            (hours(totals.walk_seconds), hours(tally.stranded_seconds));
        let wait_hours = hours(totals.rider_seconds - tally.ended_waiting_seconds);
        let outside_vehicles = match model.settings.objective {
            Objective::InVehicle => stranded_hours,
            Objective::DoorToDoor => walk_hours + wait_hours,
        };
        let gridlocked = self.gridlocked(model);
        // A lock that forms late costs little in the window, so its people are charged a window more.
        let locked_in = if gridlocked {
            hours(self.travelling() * model.clock.measured_after(0.0))
        } else {
            0.0
        };
        Measures {
            objective: car_hours + bus_hours + outside_vehicles + locked_in,
            total_hours: car_hours + bus_hours,
            car_hours,
            bus_hours,
            car_trips: totals.car_trips,
            bus_trips: totals.bus_trips,
            mean_car_minutes: ratio(60.0 * car_hours, totals.car_trips),
            mean_bus_minutes: ratio(60.0 * bus_hours, totals.bus_trips),
            bus_share: ratio(totals.bus_trips, totals.car_trips + totals.bus_trips),
            gridlocked,
            walk_hours,
            wait_hours,
            stranded_hours,
        }
    }

    /// Measures a layout, then goes on until the network is empty or plainly never will be.
    pub fn drain(
        &mut self,
        model: &Model,
        layout: &[bool],
        mut observer: Option<&mut dyn FnMut(LinkSample)>,
    ) -> Drained {
        let measures = self.measure(model, layout, &mut observer);
        let patience = STALLED_S
            + model
                .transit
                .stops
                .iter()
                .map(|stop| stop.headway)
                .fold(0.0, f64::max);
        let (mut fewest, mut since) = (self.travelling(), self.now(model));
        while self.travelling() >= EMPTY
            && self.now(model) < (since + patience).min(model.clock.until + LONGEST_DRAIN_S)
        {
            self.step(model, &mut observer);
            if self.travelling() < fewest - EMPTY {
                (fewest, since) = (self.travelling(), self.now(model));
            }
        }
        let people_left = self.travelling();
        Drained {
            measures,
            emptied_at: (people_left < EMPTY).then_some(Seconds(self.now(model))),
            people_left,
        }
    }
}
