//! What the measured window was like for each bus line and each candidate.

use super::outcome::*;
use super::prepared::Prepared;
use super::signal::green_share;
use super::traffic::approaches::Approaches;
use super::traffic::bus_times::BusTimes;
use super::traffic::links::Links;
use super::traffic::loads::Loads;
use crate::scenario::{LinkId, Seconds, VehiclesPerHour};

pub(crate) struct WindowLog {
    /// By line, in seconds.
    runs: Vec<f64>,
    /// People a second whose trip starts with each leg.
    first_legs: Vec<f64>,
    /// By `LinkId`: what buses take beyond their time in a lane of their own.
    bus_delays: Vec<f64>,
    /// See [`BusTimes`].
    unsaved: Vec<f64>,
    simulated_delays: Vec<f64>,
    /// By link, in cars a second: all, the local ones, and its capacity.
    flows: Vec<f64>,
    local: Vec<f64>,
    capacities: Vec<f64>,
    times: Vec<f64>,
    /// The cars that had left each link a step ago.
    left: Vec<f64>,
}

impl WindowLog {
    pub(crate) fn new(prepared: &Prepared) -> Self {
        Self {
            runs: vec![0.0; prepared.transit.services.len()],
            first_legs: vec![0.0; prepared.transit.legs.len()],
            bus_delays: vec![0.0; prepared.network.links.len()],
            unsaved: vec![0.0; prepared.network.links.len()],
            simulated_delays: vec![0.0; prepared.network.links.len()],
            flows: vec![0.0; prepared.ways.link_ids.len()],
            local: vec![0.0; prepared.ways.link_ids.len()],
            capacities: vec![0.0; prepared.ways.link_ids.len()],
            times: vec![0.0; prepared.ways.link_ids.len()],
            left: vec![0.0; prepared.ways.link_ids.len()],
        }
    }

    /// Adds the step from `start`, in which `first_legs` were the riders a second at the peak.
    pub(crate) fn add(
        &mut self,
        prepared: &Prepared,
        start: f64,
        links: &Links,
        times: &BusTimes,
        first_legs: &[f64],
        approaches: &Approaches,
    ) {
        let clock = &prepared.clock;
        let (from, until) = clock.measured(start, start + clock.step);
        let window = clock.until - clock.from;
        let part = (until - from) / window;
        if part == 0.0 {
            return self.left.copy_from_slice(&links.left);
        }
        for link in &prepared.transit.links {
            let unsaved = times.unsaved[link.index];
            self.unsaved[link.index] += unsaved * (until - from) / window;
            self.simulated_delays[link.index] += times.simulated_delays[link.index] * part;
            self.bus_delays[link.index] +=
                (times.link_seconds[link.index] - link.alone - unsaved) * (until - from) / window;
        }
        for (mean, time) in self.times.iter_mut().zip(&links.times.present) {
            *mean += time * part;
        }
        // It holds the step's outflows until the counts replace them.
        let outflows = &mut self.left;
        for (flow, left) in outflows.iter_mut().zip(&links.left) {
            *flow = (left - *flow) / clock.step;
        }
        if prepared.links.has_flow_delays {
            for (flow, preload) in outflows.iter_mut().zip(approaches.preloads(prepared)) {
                *flow += preload;
            }
            for (mean, local) in self.local.iter_mut().zip(&prepared.fitted.local) {
                *mean += approaches.share_of_peak * local * part;
            }
            let capacities = (links.whole_capacity.iter()).zip(&prepared.approaches.is_street);
            for (mean, (capacity, &is_street)) in self.capacities.iter_mut().zip(capacities) {
                *mean += if is_street { capacity * part } else { 0.0 };
            }
        }
        for (mean, flow) in self.flows.iter_mut().zip(outflows) {
            *mean += *flow * (until - from) / window;
        }
        self.left.copy_from_slice(&links.left);
        for (run, service) in self.runs.iter_mut().zip(&prepared.transit.services) {
            if service.stops.len() > 1 {
                let first = service.stops.start;
                let leaves = times.arrivals[first] + times.dwell_seconds[first];
                *run += (times.arrivals[service.stops.end - 1] - leaves) * (until - from) / window;
            }
        }
        let demand = (clock.demand_by(until) - clock.demand_by(from)) / window;
        for (mean, riders) in self.first_legs.iter_mut().zip(first_legs) {
            *mean += riders * demand;
        }
    }

    pub(crate) fn survey(&self, prepared: &Prepared, measures: Measures) -> Survey {
        let mut loads = Loads::new(&prepared.transit);
        loads.load_hops(&prepared.transit, &self.first_legs);
        loads.load_stops(&prepared.transit);
        let passages = self.passages(prepared, &loads);
        let boardings = prepared.transit.services.iter().map(|service| {
            let own = loads.boarding[service.stops.clone()].iter();
            own.map(|people| 3600.0 * people).collect()
        });
        let links = 0..prepared.network.links.len();
        Survey {
            links: links.map(|link| self.link(prepared, link)).collect(),
            boardings: boardings.collect(),
            details: Details {
                measures,
                lines: self.lines(prepared, &loads, &passages),
                candidates: self.candidates(prepared, &passages),
                passages,
                benefit: None,
            },
        }
    }

    fn link(&self, prepared: &Prepared, id: usize) -> LinkOutcome {
        let of_cars = |values: &[f64]| prepared.ways.index_of[id].map_or(0.0, |link| values[link]);
        let per_hour = |cars: f64| VehiclesPerHour::new(3600.0 * cars.max(0.0));
        LinkOutcome {
            cars: per_hour(of_cars(&self.flows)),
            routed: per_hour(of_cars(&self.flows) - of_cars(&self.local)),
            capacity: per_hour(of_cars(&self.capacities)),
            time: Seconds::new(of_cars(&self.times)),
            bus_delay: Seconds::new(self.bus_delays[id].max(0.0)),
            simulated_bus_delay: Seconds::new(self.simulated_delays[id].max(0.0)),
        }
    }

    fn passages(&self, prepared: &Prepared, loads: &Loads) -> Vec<Passage> {
        let mut alone = vec![0.0; prepared.network.links.len()];
        for link in &prepared.transit.links {
            alone[link.index] = link.alone + self.unsaved[link.index];
        }
        let mut passages = Vec::new();
        let services = prepared.transit.services.iter();
        for (index, (service, line)) in services.zip(&prepared.network.lines).enumerate() {
            for (aboard, ends) in loads.aboard(service).zip(line.stops.windows(2)) {
                passages.extend(line.links[ends[0]..ends[1]].iter().map(|&link| {
                    let delay = self.bus_delays[link.index()];
                    let for_cars = prepared.ways.index_of[link.index()];
                    Passage {
                        line: index,
                        link,
                        riders_per_hour: 3600.0 * aboard.max(0.0),
                        time: Seconds::new(alone[link.index()] + delay),
                        delay: Seconds::new(delay.max(0.0)),
                        cars_per_hour: for_cars.map_or(0.0, |index| 3600.0 * self.flows[index]),
                    }
                }));
            }
        }
        passages
    }

    fn candidates(&self, prepared: &Prepared, passages: &[Passage]) -> Vec<CandidateOutcome> {
        let Prepared { network, clock, .. } = prepared;
        let mut riders = vec![0.0; network.links.len()];
        for passage in passages {
            riders[passage.link.index()] += passage.riders_per_hour / 3600.0;
        }
        let delay = |link: &LinkId| riders[link.index()] * self.bus_delays[link.index()].max(0.0);
        let strain = |id: &LinkId| {
            let link = network.link(*id);
            let [without, with] = prepared.cross_sections[id.index()];
            let at_the_end =
                with.exit * link.lane_capacity.get() / 3600.0 * green_share(link.green);
            let capacity = at_the_end.min(with.entry * link.lane_capacity.get() / 3600.0);
            let narrowed = prepared.ways.index_of[id.index()].filter(|_| with.takes_from(without));
            narrowed.map_or(0.0, |link| {
                self.flows[link] / capacity / prepared.fitted.capacity_factor[link]
            })
        };
        let outcomes = network.candidates.iter().map(|candidate| CandidateOutcome {
            rider_delay_hours: candidate.links.iter().map(delay).sum::<f64>()
                * (clock.until - clock.from)
                / 3600.0,
            strain: candidate.links.iter().map(strain).fold(0.0, f64::max),
        });
        outcomes.collect()
    }

    fn lines(&self, prepared: &Prepared, loads: &Loads, passages: &[Passage]) -> Vec<LineOutcome> {
        let plan = &prepared.transit;
        let services = plan.services.iter().zip(&prepared.network.lines);
        let outcomes =
            services
                .zip(&self.runs)
                .enumerate()
                .map(|(index, ((service, line), &run))| LineOutcome {
                    run: Seconds::new(run),
                    delay: line_delay(passages, index),
                    riders_per_hour: 3600.0
                        * loads.boarding[service.stops.clone()].iter().sum::<f64>(),
                    peak_load: loads.aboard(service).fold(0.0, f64::max) * line.headway.get(),
                });
        outcomes.collect()
    }
}
