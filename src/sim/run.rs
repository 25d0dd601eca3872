//! The step loop. The work by destination is a [`Cars`] engine's.

use std::sync::Arc;

use super::columns::COLUMNS_IN_GROUP;
use super::engine::Cars;
use super::outcome::{ChosenModes, Drained, Flow, LinkSample, Measures, Survey};
use super::prepared::Prepared;
use super::settings::{Buses, Measure, RouteChoice, RouteMethod};
use super::totals::{Rates, Totals};
use super::traffic::approaches::{self, Approaches};
use super::traffic::bus_times::BusTimes;
use super::traffic::fleet::Fleet;
use super::traffic::links::Links;
use super::traffic::loads::Loads;
use super::traffic::riders::Riders;
use super::unfinished::Unfinished;
use super::window_log::WindowLog;
use crate::scenario::{Seconds, VehiclesPerHour};

/// A link is locked when its queue fills this share of it at the end of the measured window,
const LOCKED_FILL: f64 = 0.5;
/// and it has let out less than this share of its capacity
const LOCKED_FLOW: f64 = 0.01;
/// over this time.
const LOCKED_FOR_S: f64 = 300.0;
/// With whole trips a locked street is one delay among others, until locked links hold this share of the cars.
const LOCKED_SHARE: f64 = 0.1;
/// The network is empty when fewer people than this are on their way.
const EMPTY: f64 = 0.01;
/// Draining gives up when nobody has arrived for this long, beyond the longest headway,
const STALLED_S: f64 = 3600.0;
/// or this long after the demand ends.
const LONGEST_DRAIN_S: f64 = 86_400.0;

/// All that changes during an evaluation. It is used again for the next, so nothing is allocated.
pub(crate) struct Run<C> {
    pub cars: C,
    pub links: Links,
    pub approaches: Approaches,
    /// The cars that have set out, and the seconds of peak demand so far, as the preloads follow them.
    last_leg_cars: f64,
    peak_seconds: f64,
    pub fleet: Fleet,
    pub riders: Riders,
    pub totals: Totals,
    /// People in cars, those at the origins too.
    pub driving: f64,
    step: usize,
    /// When smooth routes were last renewed.
    routed_at: f64,
    rates: Rates,
    bus_times: BusTimes,
    loads: Loads,
    unfinished: Unfinished,
    /// The step from which outflow is watched for gridlock, and each link's count then.
    watched_from: usize,
    left_when_watched: Vec<f64>,
}

impl<C: Cars> Run<C> {
    pub(crate) fn new(prepared: &Arc<Prepared>) -> Self {
        Self {
            cars: C::new(prepared),
            links: Links::new(&prepared.links, &prepared.nodes),
            approaches: Approaches::new(prepared),
            last_leg_cars: 0.0,
            peak_seconds: 0.0,
            fleet: Fleet::new(prepared),
            riders: Riders::new(&prepared.transit),
            totals: Totals::default(),
            driving: 0.0,
            step: 0,
            routed_at: 0.0,
            rates: Rates::default(),
            bus_times: BusTimes::new(prepared),
            loads: Loads::new(&prepared.transit),
            unfinished: Unfinished::new(prepared),
            watched_from: prepared
                .clock
                .steps()
                .saturating_sub(prepared.clock.in_steps(LOCKED_FOR_S).ceil() as usize),
            left_when_watched: vec![0.0; prepared.ways.link_ids.len()],
        }
    }

    pub(crate) fn reset(&mut self, prepared: &Prepared, layout: &[bool]) {
        assert_eq!(
            layout.len(),
            prepared.network.candidates.len(),
            "a layout has one entry a candidate"
        );
        self.cars.reset();
        self.riders.reset();
        self.fleet.reset();
        self.bus_times.reset(prepared, layout);
        let section = |link: usize| {
            (self.bus_times).cross_section(prepared, prepared.ways.link_ids[link].index())
        };
        self.links.reset(&prepared.links, section);
        self.approaches.reset(prepared, &self.links, section);
        self.links.begin_step(&prepared.links, 0);
        self.totals = Totals::default();
        self.driving = 0.0;
        self.step = 0;
        self.routed_at = 0.0;
        (self.last_leg_cars, self.peak_seconds) = (0.0, 0.0);
    }

    pub(crate) fn now(&self, prepared: &Prepared) -> f64 {
        self.step as f64 * prepared.clock.step
    }

    pub(crate) fn step(
        &mut self,
        prepared: &Prepared,
        observer: &mut Option<&mut dyn FnMut(LinkSample)>,
    ) {
        let clock = &prepared.clock;
        let start = self.now(prepared);
        if self.step == self.watched_from {
            self.left_when_watched.copy_from_slice(&self.links.left);
        }
        self.choose_routes(prepared, start);
        if prepared.links.has_flow_delays
            && clock.begins_interval(self.step, approaches::interval(clock))
        {
            self.follow_flows(prepared, start);
        }
        let interval =
            (prepared.settings.logit()).map_or(f64::INFINITY, |logit| logit.interval_s.get());
        if start < clock.until && clock.begins_interval(self.step, interval) {
            self.choose_modes(prepared, start);
        }
        let demand = clock.demand_by(start + clock.step) - clock.demand_by(start);
        self.last_leg_cars += self.approaches.departures * clock.step;
        self.peak_seconds += self.approaches.share_of_peak * clock.step;
        self.cars.move_cars(&mut self.links, demand);
        if prepared.settings.transit.buses == Buses::Tracked {
            self.fleet.advance(
                prepared,
                &self.links,
                &mut self.riders,
                &mut self.bus_times,
                start,
            );
        }
        let padded =
            self.links.padded_seconds(&prepared.links) * prepared.settings.car_occupancy.get();
        self.step += 1;
        if let Some(observer) = observer {
            self.observe(prepared, observer);
        }
        let cars = self.cars.begin_step(&mut self.links, self.step as u32) + self.cars.at_origins();
        self.count_cars(
            prepared,
            start,
            cars * prepared.settings.car_occupancy.get(),
            padded,
        );
        self.totals.add_trips(clock, start, demand, &self.rates);
        if prepared.settings.transit.buses == Buses::Averaged {
            // Their whole trips are counted as they set out, so none is left to follow.
            self.riders.tally.arrived = self.totals.riders;
        }
    }

    /// Renews what the flows decide: the links' capacities and delays, and the time of the preloads.
    fn follow_flows(&mut self, prepared: &Prepared, now: f64) {
        let clock = &prepared.clock;
        let share_of_peak = (clock.demand_by(now) - clock.demand_by(now - clock.step)) / clock.step;
        let departures =
            share_of_peak * self.rates.split.by_car / prepared.settings.car_occupancy.get();
        self.cars
            .count_turns(&self.links, &mut self.approaches.shares);
        self.approaches
            .update(prepared, &mut self.links, now, departures, share_of_peak);
        let (legs, plan) = (&prepared.last_legs, &prepared.links);
        let delay = |link: usize| {
            self.links.times.present[link] - plan.free_flow[link] - plan.signal_wait[link]
        };
        let delays = (legs.on_link.iter().enumerate()).map(|(link, share)| share * delay(link));
        self.rates.last_leg = legs.mean_seconds + delays.sum::<f64>();
        let local = prepared.fitted.local.iter().zip(&self.links.times.present);
        self.rates.local = local.map(|(cars, seconds)| cars * seconds).sum::<f64>()
            * prepared.settings.car_occupancy.get();
    }

    fn choose_routes(&mut self, prepared: &Prepared, now: f64) {
        let RouteChoice { method, smooth, .. } = &prepared.settings.route_choice;
        if *method == RouteMethod::Smooth {
            if !prepared
                .clock
                .begins_interval(self.step, smooth.interval_s.get())
            {
                return;
            }
            let elapsed = now - std::mem::replace(&mut self.routed_at, now);
            self.links
                .times
                .form_expectations(&prepared.links, smooth, elapsed);
        }
        self.cars.choose_routes(&self.links);
    }

    fn choose_modes(&mut self, prepared: &Prepared, now: f64) {
        let settings = &prepared.settings.transit;
        match settings.buses {
            Buses::Tracked => {
                self.riders.settle(&prepared.transit, &prepared.clock, now);
                self.fleet
                    .note_late_buses(prepared, &mut self.bus_times, now);
            }
            Buses::Averaged => self.bus_times.follow_traffic(prepared, &self.links),
        }
        self.bus_times.add_up(prepared);
        let riders = &mut self.riders.per_second;
        riders.fill(0.0);
        self.rates.split = self.cars.choose_modes(&self.bus_times.leg_seconds, riders);
        if settings.buses == Buses::Averaged {
            self.loads.load_hops(&prepared.transit, riders);
            (self.rates.riding, self.rates.waiting) =
                self.bus_times.spent_by(prepared, &self.loads);
            self.rates.felt = BusTimes::felt_by(prepared, &self.loads);
            if settings.dwell_per_rider_s.get() > 0.0 {
                self.loads.load_stops(&prepared.transit);
                self.bus_times.follow_riders(prepared, &self.loads);
            }
        }
    }

    /// Adds the step from `start`, which ends with `driving` people in cars. Counts change at a
    /// steady rate within a step. `padded` seconds of it were spent on deferred short links.
    fn count_cars(&mut self, prepared: &Prepared, start: f64, driving: f64, padded: f64) {
        let mut clock = prepared.clock;
        let whole_trips = prepared.settings.measure == Measure::WholeTrips;
        if whole_trips {
            // No trip starts after the window, so its last step is taken whole.
            clock.until = clock.steps() as f64 * clock.step;
        }
        let (from, until) = clock.measured(start, start + clock.step);
        let middle = ((from + until) / 2.0 - start) / clock.step;
        self.totals.car_seconds +=
            (self.driving + middle * (driving - self.driving)) * (until - from);
        self.totals.car_seconds -= padded * (until - from) / clock.step;
        self.driving = driving;

        // A start of the window that falls inside a step is read between that step's ends.
        let nearness = |time: f64| (1.0 - (clock.in_steps(time) - self.step as f64).abs()).max(0.0);
        let weight = nearness(clock.until) - nearness(clock.from);
        if whole_trips && weight != 0.0 {
            let seconds =
                (self.unfinished).seconds(prepared, &self.cars, &self.links, self.step as u32);
            self.totals.car_seconds += weight * seconds * prepared.settings.car_occupancy.get();
        }
    }

    fn observe(&self, prepared: &Prepared, observer: &mut dyn FnMut(LinkSample)) {
        for (index, &link) in prepared.ways.link_ids.iter().enumerate() {
            let preload = self.last_leg_cars * prepared.last_legs.on_link[index]
                + self.peak_seconds * prepared.fitted.local[index];
            observer(LinkSample {
                time: Seconds::new(self.now(prepared)),
                link,
                entered: self.links.entered[index] + preload,
                left: self.links.left[index] + preload,
                queue: self.links.queue(index),
                travel_time: Seconds::new(
                    self.links.times.before[index + 1] - self.links.times.before[index],
                ),
            });
        }
    }

    fn travelling(&self) -> f64 {
        (self.driving + self.totals.riders - self.riders.tally.arrived).max(0.0)
    }

    fn gridlocked(&self, prepared: &Prepared) -> bool {
        let watched = (self.step - self.watched_from) as f64 * prepared.clock.step;
        let links = &self.links;
        let cars = |link: usize| links.entered[link] - links.left[link];
        let is_locked = |&link: &usize| {
            cars(link) > LOCKED_FILL * links.storage[link]
                && links.left[link] - self.left_when_watched[link]
                    < LOCKED_FLOW * links.mean_capacity[link] * watched
        };
        let all = || 0..links.left.len();
        let locked_in: f64 = all().filter(is_locked).map(cars).sum();
        match prepared.settings.measure {
            Measure::InWindow => locked_in > 0.0,
            Measure::WholeTrips => locked_in > LOCKED_SHARE * all().map(cars).sum::<f64>().max(0.0),
        }
    }

    /// Simulates a layout to the end of the measured window.
    pub(crate) fn measure(
        &mut self,
        prepared: &Prepared,
        layout: &[bool],
        observer: &mut Option<&mut dyn FnMut(LinkSample)>,
    ) -> Measures {
        self.reset(prepared, layout);
        for _ in 0..prepared.clock.steps() {
            self.step(prepared, observer);
        }
        self.measures(prepared)
    }

    /// The same, with what lies behind the measures.
    pub(crate) fn survey(&mut self, prepared: &Prepared, layout: &[bool]) -> Survey {
        let mut log = WindowLog::new(prepared);
        self.reset(prepared, layout);
        for _ in 0..prepared.clock.steps() {
            let start = self.now(prepared);
            self.step(prepared, &mut None);
            log.add(
                prepared,
                start,
                &self.links,
                &self.bus_times,
                &self.riders.per_second,
                &self.approaches,
            );
        }
        log.survey(prepared, self.measures(prepared))
    }

    pub(crate) fn chosen_modes(&mut self, prepared: &Prepared, layout: &[bool]) -> ChosenModes {
        let Prepared {
            clock,
            trips,
            destinations,
            transit,
            ..
        } = prepared;
        let mut cars = vec![vec![0.0; destinations.zones.len()]; trips.origins.len()];
        self.reset(prepared, layout);
        for _ in 0..clock.steps() {
            let (from, until) = clock.measured(self.now(prepared), self.now(prepared) + clock.step);
            self.step(prepared, &mut None);
            for (origin, row) in cars.iter_mut().enumerate() {
                self.cars
                    .add_cars_from(origin, (until - from) / (clock.until - clock.from), row);
            }
        }
        let mut flows = Vec::new();
        for (origin, &from) in trips.origins.iter().enumerate() {
            for (column, zone) in destinations.zones.iter().enumerate() {
                let people = trips.per_second
                    [origin * destinations.groups() + column / COLUMNS_IN_GROUP]
                    .0[column % COLUMNS_IN_GROUP];
                flows.extend(zone.filter(|_| people > 0.0).map(|to| Flow {
                    from,
                    to,
                    people_per_hour: 3600.0 * f64::from(people),
                    cars: VehiclesPerHour::new(3600.0 * cars[origin][column]),
                }));
            }
        }
        let by_line = transit
            .services
            .iter()
            .map(|service| &self.bus_times.dwell_seconds[service.stops.clone()]);
        let dwells = by_line
            .map(|seconds| seconds.iter().copied().map(Seconds::new).collect())
            .collect();
        ChosenModes {
            flows,
            ends: prepared.last_legs.ends.clone(),
            dwells,
        }
    }

    fn measures(&mut self, prepared: &Prepared) -> Measures {
        if prepared.settings.transit.buses == Buses::Tracked {
            (self.riders).settle(&prepared.transit, &prepared.clock, self.now(prepared));
        }
        let locked_in = self.gridlocked(prepared).then(|| self.travelling());
        self.totals
            .measures(prepared, &self.riders.tally, locked_in)
    }

    /// Measures a layout, then goes on until the network is empty or plainly never will be.
    pub(crate) fn drain(
        &mut self,
        prepared: &Prepared,
        layout: &[bool],
        mut observer: Option<&mut dyn FnMut(LinkSample)>,
    ) -> Drained {
        let measures = self.measure(prepared, layout, &mut observer);
        let patience = STALLED_S
            + prepared
                .transit
                .stops
                .iter()
                .map(|stop| stop.headway)
                .fold(0.0, f64::max);
        let mut fewest = self.travelling();
        let mut since = self.now(prepared);
        while self.travelling() >= EMPTY
            && self.now(prepared) < (since + patience).min(prepared.clock.until + LONGEST_DRAIN_S)
        {
            self.step(prepared, &mut observer);
            if self.travelling() < fewest - EMPTY {
                (fewest, since) = (self.travelling(), self.now(prepared));
            }
        }
        let people_left = self.travelling();
        Drained {
            measures,
            emptied_at: (people_left < EMPTY).then_some(Seconds::new(self.now(prepared))),
            people_left,
        }
    }
}
