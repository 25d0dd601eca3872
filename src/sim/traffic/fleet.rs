//! Buses, tracked one by one through the links' cumulative counts. These are steps 0 to 5 of the bus
//! tracking in Bayrak and Guler (2023).
//!
//! By default a bus keeps its own exact time, so it can pass several short links in one step.

use super::bus_times::BusTimes;
use super::links::Links;
use super::riders::Riders;
use crate::scenario::LinkId;
use crate::sim::prepared::Prepared;
use crate::sim::settings::BusExits;
use crate::sim::signal::{after_green, next_green};

/// So few cars ahead hold no bus back.
const CLEAR: f64 = 1e-6;
/// A time this many steps short of a whole step is that step, but for rounding.
const ON_THE_STEP: f64 = 1e-9;

#[derive(Clone, Copy)]
enum Stage {
    /// About to enter its link, perhaps still at a stop.
    Entering,
    /// In traffic, until this many cars have left the link.
    Behind(f64),
    /// Sure to leave the link at this time.
    Leaving(f64),
}

#[derive(Clone, Copy)]
struct Bus {
    line: usize,
    /// The links it has passed.
    position: usize,
    next_stop: usize,
    entry: f64,
    stage: Stage,
    /// Where its riders start in `Fleet::aboard`.
    seats: usize,
}

pub(crate) struct Fleet {
    buses: Vec<Bus>,
    aboard: Vec<f64>,
    dispatched: Vec<usize>,
}

impl Fleet {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        let plan = &prepared.transit;
        let (buses, seats) = plan.fleet_size(
            &prepared.network,
            prepared.clock.until + prepared.clock.step,
        );
        Self {
            buses: Vec::with_capacity(buses as usize),
            aboard: Vec::with_capacity(seats as usize),
            dispatched: vec![0; plan.services.len()],
        }
    }

    pub(crate) fn reset(&mut self) {
        self.buses.clear();
        self.aboard.clear();
        self.dispatched.fill(0);
    }

    #[cfg(test)]
    pub(crate) fn riders_aboard(&self) -> f64 {
        self.aboard.iter().sum()
    }

    /// A link's time is that of the last bus on it, or of a slower one that is on it now.
    pub(crate) fn note_late_buses(&self, prepared: &Prepared, times: &mut BusTimes, now: f64) {
        for bus in &self.buses {
            let link = prepared.network.lines[bus.line].links[bus.position];
            let seconds = &mut times.link_seconds[link.index()];
            *seconds = seconds.max(now - bus.entry);
        }
    }

    /// Moves the buses through the step from `start`, once the cars have moved.
    pub(crate) fn advance(
        &mut self,
        prepared: &Prepared,
        links: &Links,
        riders: &mut Riders,
        times: &mut BusTimes,
        start: f64,
    ) {
        let end = start + prepared.clock.step;
        for (line, service) in prepared.transit.services.iter().enumerate() {
            loop {
                let entry = (self.dispatched[line] as f64 - service.head_start as f64)
                    * prepared.network.lines[line].headway.get();
                if entry > end {
                    break;
                }
                self.dispatched[line] += 1;
                let seats = self.aboard.len();
                self.aboard.resize(seats + service.legs.len(), 0.0);
                let mut bus = Bus {
                    line,
                    position: 0,
                    next_stop: service.stops.start,
                    entry,
                    stage: Stage::Entering,
                    seats,
                };
                self.call(prepared, riders, times, &mut bus);
                self.buses.push(bus);
            }
        }
        let mut buses = std::mem::take(&mut self.buses);
        buses.retain_mut(|bus| match bus.stage {
            Stage::Leaving(exit) if exit > end => true,
            _ => self.drive(prepared, links, riders, times, bus, start),
        });
        self.buses = buses;
    }

    /// Returns whether the bus is still running at the end of the step.
    fn drive(
        &mut self,
        prepared: &Prepared,
        links: &Links,
        riders: &mut Riders,
        times: &mut BusTimes,
        bus: &mut Bus,
        start: f64,
    ) -> bool {
        let end = start + prepared.clock.step;
        while let Some(&link) = prepared.network.lines[bus.line].links.get(bus.position) {
            if bus.entry > end {
                return true;
            }
            Self::find_exit(times, prepared, links, link, bus, start);
            match bus.stage {
                Stage::Leaving(exit) if exit <= end => {
                    times.link_seconds[link.index()] = exit - bus.entry;
                    *bus = Bus {
                        position: bus.position + 1,
                        entry: exit,
                        stage: Stage::Entering,
                        ..*bus
                    };
                    self.call(prepared, riders, times, bus);
                }
                _ => return true,
            }
        }
        false
    }

    /// A bus leaves at the first green after the free-flow time and, in traffic, after the cars ahead.
    /// In a lane that is set back, those are at most the cars in the set-back.
    fn find_exit(
        times: &BusTimes,
        prepared: &Prepared,
        links: &Links,
        id: LinkId,
        bus: &mut Bus,
        start: f64,
    ) {
        if let Stage::Leaving(_) = bus.stage {
            return;
        }
        let link = prepared.network.link(id);
        let mut exit = bus.entry + link.free_flow_time().get();
        let section = times.cross_section(prepared, id.index());
        let meets_cars = !link.bus_lane && (section.covered == 0.0 || section.cars_ahead > 0.0);
        if let Some(index) = prepared.ways.index_of[id.index()].filter(|_| meets_cars) {
            let left_before = links.left_before[index];
            let left = links.left[index];
            let mut ahead = match bus.stage {
                Stage::Behind(cars) => cars,
                _ => {
                    let part = ((bus.entry - start) / prepared.clock.step).max(0.0);
                    links.entered_before[index]
                        + part * (links.entered[index] - links.entered_before[index])
                }
            };
            let reaches_the_set_back = exit - section.open_seconds <= start + prepared.clock.step;
            if section.covered > 0.0 && reaches_the_set_back {
                ahead = ahead.min(left + section.cars_ahead);
            }
            if left + CLEAR < ahead {
                bus.stage = Stage::Behind(ahead);
                return;
            }
            if left_before + CLEAR < ahead {
                let discharge = (ahead.min(left) - left_before) / links.saturation[index];
                exit = exit.max(after_green(link.green, start, discharge));
            }
        }
        let exit = next_green(link.green, exit);
        let step = prepared.clock.step;
        bus.stage = Stage::Leaving(match prepared.settings.transit.bus_exits {
            BusExits::Exact => exit,
            BusExits::WholeSteps => ((exit / step + ON_THE_STEP).floor() + 1.0) * step,
        });
    }

    /// Serves the stop where the bus now is, if there is one.
    fn call(
        &mut self,
        prepared: &Prepared,
        riders: &mut Riders,
        times: &mut BusTimes,
        bus: &mut Bus,
    ) {
        let plan = &prepared.transit;
        let stop = bus.next_stop;
        let service = &plan.services[bus.line];
        if stop < service.stops.end && plan.stops[stop].position == bus.position {
            let aboard = &mut self.aboard[bus.seats..];
            let people = riders.exchange(
                plan,
                &prepared.clock,
                stop,
                bus.entry,
                aboard,
                service.legs.start,
            );
            let settings = &prepared.settings.transit;
            times.dwell_seconds[stop] =
                plan.stops[stop].dwell + people * settings.dwell_per_rider_s.get();
            bus.entry += times.dwell_seconds[stop];
            bus.next_stop += 1;
        }
    }
}
