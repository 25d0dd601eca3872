//! The sums that a run keeps, and the measures that come of them.

use super::clock::Clock;
use super::engine::Split;
use super::outcome::Measures;
use super::prepared::Prepared;
use super::settings::{Buses, Measure, Objective};
use super::traffic::riders::Tally;

/// What begins each second at the peak, as of the last mode choice.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rates {
    pub split: Split,
    /// With averaged buses: the seconds of riding, and of waiting.
    pub riding: f64,
    pub waiting: f64,
    /// What their boarding penalties come to.
    pub felt: f64,
    /// The mean seconds that a car takes on its last leg.
    pub last_leg: f64,
    /// The seconds of the people in local traffic.
    pub local: f64,
}

/// Sums over the steps so far.
#[derive(Clone, Copy, Default)]
pub(crate) struct Totals {
    /// People who have set out since the start.
    pub drivers: f64,
    pub riders: f64,
    /// In the measured window.
    car_trips: f64,
    bus_trips: f64,
    pub car_seconds: f64,
    /// Time since setting out, of everyone who chose the bus.
    rider_seconds: f64,
    walk_seconds: f64,
    /// With averaged buses, the whole time of the trips begun in the window.
    riding_seconds: f64,
    waiting_seconds: f64,
    felt_seconds: f64,
    local_seconds: f64,
    /// See [`Split::other_utility`].
    other_utility: f64,
}

impl Totals {
    /// Adds the people who set out in the step from `start`.
    pub(crate) fn add_trips(&mut self, clock: &Clock, start: f64, demand: f64, rates: &Rates) {
        let (from, until) = clock.measured(start, start + clock.step);
        let middle = ((from + until) / 2.0 - start) / clock.step;
        self.rider_seconds += (self.riders + middle * rates.split.by_bus * demand) * (until - from);
        let measured_demand = clock.demand_by(until) - clock.demand_by(from);
        self.car_trips += rates.split.by_car * measured_demand;
        self.car_seconds += rates.split.by_car * measured_demand * rates.last_leg;
        self.bus_trips += rates.split.by_bus * measured_demand;
        self.walk_seconds += rates.split.walking * measured_demand;
        self.riding_seconds += rates.riding * measured_demand;
        self.waiting_seconds += rates.waiting * measured_demand;
        self.felt_seconds += rates.felt * measured_demand;
        self.local_seconds += rates.local * measured_demand;
        self.other_utility += rates.split.other_utility * measured_demand;
        self.drivers += rates.split.by_car * demand;
        self.riders += rates.split.by_bus * demand;
    }

    /// `locked_in` is the people still on their way, if the network is gridlocked.
    pub(crate) fn measures(
        &self,
        prepared: &Prepared,
        tally: &Tally,
        locked_in: Option<f64>,
    ) -> Measures {
        let settings = &prepared.settings;
        let (riding, waiting) = match settings.transit.buses {
            Buses::Tracked => (
                tally.riding_seconds,
                self.rider_seconds - tally.ended_waiting_seconds,
            ),
            Buses::Averaged => (self.riding_seconds, self.waiting_seconds),
        };
        // `max` would turn a NaN into no time at all.
        let hours = |seconds: f64| {
            if seconds <= 0.0 {
                0.0
            } else {
                seconds / 3600.0
            }
        };
        let ratio = |amount: f64, count: f64| if count > 1e-9 { amount / count } else { 0.0 };
        let trip_hours = hours(self.car_seconds);
        let car_hours = trip_hours + hours(self.local_seconds);
        let bus_hours = hours(riding);
        let walk_hours = hours(self.walk_seconds);
        let wait_hours = hours(waiting);
        let stranded_hours = hours(tally.stranded_seconds);
        let cost = match (settings.objective, settings.logit()) {
            (Objective::InVehicle, _) => car_hours + bus_hours + stranded_hours,
            (Objective::UserBenefit | Objective::BusBenefit, Some(logit)) => {
                let by_bus = bus_hours
                    + settings.transit.wait_weight.get() * wait_hours
                    + self.felt_seconds / 3600.0;
                let utility =
                    self.other_utility / 60.0 - logit.bus_sensitivity_per_min.get() * by_bus;
                car_hours - utility / logit.car_sensitivity_per_min.get()
            }
            _ => car_hours + bus_hours + (walk_hours + wait_hours),
        };
        // A lock that forms late costs little in the window, so its people are charged a window
        // more. Whole trips hold the time that is still to come already.
        let penalty = match locked_in.filter(|_| settings.measure == Measure::InWindow) {
            Some(people) => hours(people * prepared.clock.measured_after(0.0)),
            None => 0.0,
        };
        Measures {
            objective: cost + penalty,
            total_hours: car_hours + bus_hours,
            car_hours,
            bus_hours,
            car_trips: self.car_trips,
            bus_trips: self.bus_trips,
            mean_car_minutes: ratio(60.0 * trip_hours, self.car_trips),
            mean_bus_minutes: ratio(60.0 * bus_hours, self.bus_trips),
            bus_share: ratio(self.bus_trips, self.car_trips + self.bus_trips),
            gridlocked: locked_in.is_some(),
            walk_hours,
            wait_hours,
            stranded_hours,
        }
    }
}
