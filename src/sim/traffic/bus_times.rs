//! How long buses take just now: on each link, at each stop, and so on each rider's leg.

use super::counts::{least, most};
use super::links::Links;
use super::loads::Loads;
use crate::scenario::LinkId;
use crate::sim::prepared::Prepared;
use crate::sim::prepared::lane_plan::CrossSection;
use crate::sim::prepared::transit_plan::NO_RIDE;

/// A simulated delay that is longer than the observed one counts only in their ratio, with this added
/// to both. Otherwise the swings of a queue that is not really there would become the buses' delay.
const DOUBT_S: f64 = 5.0;

pub(crate) struct BusTimes {
    /// Whether the layout builds a lane on each link.
    pub built: Vec<bool>,
    pub link_seconds: Vec<f64>,
    /// For averaged buses: what they take beyond an empty road's time, with a lane or without.
    pub unsaved: Vec<f64>,
    /// What the simulated traffic adds to that, which is not their delay where one was observed.
    pub simulated_delays: Vec<f64>,
    /// By stop.
    pub dwell_seconds: Vec<f64>,
    /// When a bus that starts now would reach each stop.
    pub arrivals: Vec<f64>,
    /// What mode choice counts for each leg and the one it leads to: the ride and the weighted
    /// wait. Infinite for [`NO_RIDE`].
    pub leg_seconds: Vec<f32>,
    /// By hop: the same, and the ride alone.
    hop_seconds: Vec<f64>,
    ride_seconds: Vec<f64>,
}

impl BusTimes {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let plan = &prepared.transit;
        let links = prepared.network.links.len();
        Self {
            built: vec![false; links],
            link_seconds: vec![0.0; links],
            unsaved: vec![0.0; links],
            simulated_delays: vec![0.0; links],
            dwell_seconds: vec![0.0; plan.stops.len()],
            arrivals: vec![0.0; plan.stops.len()],
            leg_seconds: vec![f32::INFINITY; plan.legs.len()],
            hop_seconds: vec![0.0; plan.hops.len()],
            ride_seconds: vec![0.0; plan.hops.len()],
        }
    }

    pub(crate) fn reset(&mut self, prepared: &Prepared, layout: &[bool]) {
        for (index, link) in prepared.network.links.iter().enumerate() {
            self.link_seconds[index] = link.free_flow_time().get();
        }
        prepared.network.mark_built(layout, &mut self.built);
        for (seconds, stop) in self.dwell_seconds.iter_mut().zip(&prepared.transit.stops) {
            *seconds = stop.dwell;
        }
    }

    /// Of a link, by its `LinkId`, under the layout.
    pub(crate) fn cross_section(&self, prepared: &Prepared, index: usize) -> CrossSection {
        prepared.cross_sections[index][usize::from(self.built[index])]
    }

    /// Averaged buses take the mean wait at each signal and junction or, in traffic, as long as cars
    /// if that is more. In a lane that is set back, they pass all the queue but the cars in the set-back.
    ///
    /// Where their time was observed they take that, and the simulation gives only its change. The
    /// observed delay that the queue in a set-back does not explain is spread along the link, and a
    /// new lane removes `lane_relief` of it over its own length.
    pub(crate) fn follow_traffic(&mut self, prepared: &Prepared, links: &Links) {
        let relief = prepared.settings.transit.lane_relief.get();
        for (link, observed) in prepared
            .transit
            .links
            .iter()
            .zip(&prepared.fitted.bus_times)
        {
            let index = link.index;
            let section = self.cross_section(prepared, index);
            let turn_wait = link.for_cars.map_or(0.0, |index| links.turn_wait[index]);
            let alone = link.alone + turn_wait;
            let has_a_lane = prepared.network.links[index].bus_lane || section.covered == 1.0;
            // The most of the cars' queue that a bus meets, in seconds.
            let (seconds, longest_queue) = match link.for_cars.filter(|_| !has_a_lane) {
                None => (alone, 0.0),
                Some(cars) if section.covered == 0.0 => {
                    (most(links.times.present[cars], alone), f64::INFINITY)
                }
                Some(cars) => {
                    let lone = section.open_seconds + alone - prepared.links.free_flow[cars];
                    let longest = most(section.cars_ahead / links.whole_capacity[cars] - lone, 0.0);
                    let queue = most(links.times.present[cars] - alone - links.slowing[cars], 0.0);
                    let slowing = (1.0 - section.covered) * links.slowing[cars];
                    (alone + slowing + least(queue, longest), longest)
                }
            };
            let simulated = seconds - alone;
            (self.unsaved[index], self.link_seconds[index]) = (turn_wait, seconds);
            self.simulated_delays[index] = simulated;
            if let Some(observed) = observed {
                let quiet = observed.quiet.map_or(alone, |quiet| quiet.get());
                let is_new =
                    self.built[index] && !prepared.network.works(LinkId::new(index)).is_fixed;
                let met_then = observed.simulated.map(|then| match is_new {
                    true => least(then.get(), longest_queue),
                    false => then.get(),
                });
                let passed = most(observed.delay.get() - met_then.unwrap_or(0.0), 0.0);
                let removed = f64::from(is_new) * relief * section.covered * passed;
                let change = met_then.map_or(0.0, |then| {
                    let trust = (observed.delay.get() + DOUBT_S) / (then + DOUBT_S);
                    least(trust, 1.0) * (simulated - then)
                });
                let delay = most(observed.delay.get() - removed + change, 0.0);
                (self.unsaved[index], self.link_seconds[index]) =
                    (quiet - link.alone, quiet + delay);
            }
        }
    }

    /// Averaged buses stand at each stop for a headway's riders.
    pub(crate) fn follow_riders(&mut self, prepared: &Prepared, loads: &Loads) {
        let settings = &prepared.settings.transit;
        for (index, stop) in prepared.transit.stops.iter().enumerate() {
            let people = (loads.boarding[index] + loads.alighting[index]) * stop.headway;
            self.dwell_seconds[index] = stop.dwell + people * settings.dwell_per_rider_s.get();
        }
    }

    /// Works out the times of the stops and the legs from those of the links.
    pub(crate) fn add_up(&mut self, prepared: &Prepared) {
        let plan = &prepared.transit;
        for (service, line) in plan.services.iter().zip(&prepared.network.lines) {
            let mut time = 0.0;
            let mut passed = 0;
            for stop in service.stops.clone() {
                let position = plan.stops[stop].position;
                let links = line.links[passed..position].iter();
                time += links
                    .map(|link| self.link_seconds[link.index()])
                    .sum::<f64>();
                self.arrivals[stop] = time;
                time += self.dwell_seconds[stop];
                passed = position;
            }
        }
        let wait_weight = prepared.settings.transit.wait_weight.get();
        for (index, hop) in plan.hops.iter().enumerate() {
            let mut start = 0.0;
            let mut end = 0.0;
            for carrier in &plan.carriers[hop.carriers.clone()] {
                start += carrier.share * self.arrivals[carrier.board as usize];
                end += carrier.share * self.arrivals[carrier.alight as usize];
            }
            self.hop_seconds[index] =
                wait_weight * hop.wait + end - start + prepared.fitted.penalties[index];
            self.ride_seconds[index] = end - start;
        }
        for (index, leg) in plan.legs.iter().enumerate().skip(1) {
            let onward = match leg.next {
                NO_RIDE => 0.0,
                next => self.hop_seconds[plan.legs[next as usize].hop as usize],
            };
            self.leg_seconds[index] = (self.hop_seconds[leg.hop as usize] + onward) as f32;
        }
    }

    /// The seconds of riding that the boardings of one second feel like, beyond their waits.
    pub(crate) fn felt_by(prepared: &Prepared, loads: &Loads) -> f64 {
        let hops = prepared.fitted.penalties.iter().zip(&loads.on_hop);
        hops.map(|(penalty, riders)| penalty * riders).sum()
    }

    /// The seconds of riding, and of waiting, that the riders of one second will spend.
    pub(crate) fn spent_by(&self, prepared: &Prepared, loads: &Loads) -> (f64, f64) {
        let hops = prepared.transit.hops.iter().zip(&self.ride_seconds);
        hops.zip(&loads.on_hop)
            .fold((0.0, 0.0), |(riding, waiting), ((hop, ride), riders)| {
                (riding + riders * ride, waiting + riders * hop.wait)
            })
    }
}
