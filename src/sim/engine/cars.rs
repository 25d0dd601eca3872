//! What the step loop asks of an engine.

use std::sync::Arc;

use crate::sim::prepared::Prepared;
use crate::sim::traffic::counts::NO_CARS;
use crate::sim::traffic::links::Links;

/// The outcome of mode choice, at peak demand.
#[derive(Clone, Copy, Default)]
pub(crate) struct Split {
    /// People a second.
    pub by_car: f64,
    pub by_bus: f64,
    /// Seconds of walking that begin each second.
    pub walking: f64,
    /// For a logsum only: the utility that arises each second beside the time in vehicles
    /// and at stops. For each trip it is the bus share times the difference of the constants,
    /// plus the entropy of the choice, less the disutility of the riders' walks.
    pub other_utility: f64,
}

/// The hot loop: everything that is kept by destination. An engine keeps the model that it was made for.
pub(crate) trait Cars {
    fn new(prepared: &Arc<Prepared>) -> Self;

    fn reset(&mut self);

    /// Renews the routes of every chooser and destination.
    fn choose_routes(&mut self, links: &Links);

    /// Equations 1 to 3, on the routes just chosen. Adds each leg's riders a second to `riders`.
    fn choose_modes(&mut self, leg_seconds: &[f32], riders: &mut [f64]) -> Split;

    /// Sets the share of each junction's turns among the cars now on their link, by the routes just
    /// chosen. Cars that end with the link make no turn. `shares` has an entry for each turn of the
    /// [`ApproachPlan`](crate::sim::prepared::approach_plan::ApproachPlan).
    fn count_turns(&mut self, links: &Links, shares: &mut [f64]);

    /// Starts `demand` seconds' worth of trips, and moves the cars through every node.
    fn move_cars(&mut self, links: &mut Links, demand: f64);

    /// [`Links::begin_step`], which an engine may compile for its own instructions.
    fn begin_step(&self, links: &mut Links, step: u32) -> f64;

    /// Cars that wait to enter the network.
    fn at_origins(&self) -> f64;

    /// Adds the cars on a link to `row`, by destination. It may leave out those that end with the link.
    fn add_cars_on(&self, links: &Links, link: usize, row: &mut [f64]);

    /// Adds the cars that wait at an origin to `row`.
    fn add_cars_at(&self, origin: usize, row: &mut [f64]);

    /// Adds the cars a second that set out from an origin at the peak, by the last mode choice, times `weight`.
    fn add_cars_from(&self, origin: usize, weight: f64, row: &mut [f64]);

    /// Cars that have reached their destination.
    #[cfg(test)]
    fn arrived(&self) -> f64;
}

/// Turns the cars that make each of a link's turns into their shares of all its cars.
#[inline(always)]
pub(crate) fn to_shares(turns: &mut [f64], links: &Links, link: usize) {
    let turning: f64 = turns.iter().sum();
    let cars = (links.entered[link] - links.left[link])
        .max(turning)
        .max(NO_CARS);
    turns.iter_mut().for_each(|turn| *turn /= cars);
}

/// For smooth routes a turn takes this many seconds at least, so that each brings a car closer.
pub(crate) const LEAST_TURN_S: f64 = 0.5;
