//! How long buses take just now: on each link, at each stop, and so on each rider's leg.

use super::counts::most;
use super::links::Links;
use super::loads::Loads;
use crate::sim::prepared::Prepared;
use crate::sim::prepared::transit_plan::NO_RIDE;

pub(crate) struct BusTimes {
    /// Whether buses have a lane on each link.
    pub own_lane: Vec<bool>,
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
            own_lane: vec![false; links],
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
            self.own_lane[index] = link.bus_lane;
            self.link_seconds[index] = link.free_flow_time().get();
        }
        let candidates = prepared.network.candidates.iter().zip(layout);
        for (candidate, _) in candidates.filter(|(_, chosen)| **chosen) {
            for link in &candidate.links {
                self.own_lane[link.index()] = true;
            }
        }
        for (seconds, stop) in self.dwell_seconds.iter_mut().zip(&prepared.transit.stops) {
            *seconds = stop.dwell;
        }
    }

    /// Averaged buses take the mean wait at each signal and junction or, in traffic, as long as cars
    /// if that is more. Where their time was observed they take that, and the simulation gives only
    /// its change. A new lane ends the delay.
    pub(crate) fn follow_traffic(&mut self, prepared: &Prepared, links: &Links) {
        for (link, observed) in prepared
            .transit
            .links
            .iter()
            .zip(&prepared.fitted.bus_times)
        {
            let index = link.index;
            let turn_wait = link.for_cars.map_or(0.0, |index| links.turn_wait[index]);
            let shared = link.for_cars.filter(|_| !self.own_lane[index]);
            let alone = link.alone + turn_wait;
            self.unsaved[index] = turn_wait;
            self.link_seconds[index] =
                shared.map_or(alone, |index| most(links.times.present[index], alone));
            let simulated = self.link_seconds[index] - alone;
            self.simulated_delays[index] = simulated;
            if let Some(observed) = observed {
                let quiet = observed.quiet.map_or(alone, |quiet| quiet.get());
                let change = observed
                    .simulated
                    .map_or(0.0, |then| simulated - then.get());
                let is_freed = self.own_lane[index] && !prepared.network.links[index].bus_lane;
                let delay = if is_freed {
                    0.0
                } else {
                    most(observed.delay.get() + change, 0.0)
                };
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
