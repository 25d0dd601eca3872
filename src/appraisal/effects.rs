//! What a layout does for riders, drivers and buses, by corridor and by route.
//!
//! More people ride a faster bus. So a saving is the time saved for the mean of the people before
//! and after, which is the rule of a half of transport appraisal.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::ends::cross_streets;
use crate::evaluation::{aggregate, lines};
use crate::scenario::{LinkId, Metres, Network, Seconds};
use crate::sim::{Benefit, Details, LineOutcome, Measures, Passage};
use crate::store::appraisal::{BusLinkRow, CorridorRow, RouteRow, ScenarioKeys};
use crate::study::Scenario;

/// A lane reroutes cars if riders on it save less than this share of its worth.
const RIDERS_PART: f64 = 0.5;

/// One layout's simulation, as the mean over a robust study's draws.
pub(crate) struct Traffic {
    pub measures: Measures,
    /// Of the first draw.
    pub benefit: Option<Benefit>,
    lines: Vec<LineOutcome>,
    passages: Vec<Passage>,
    /// For each line: its time at stops, spread evenly along it.
    stop_seconds_per_metre: Vec<f64>,
}

impl Traffic {
    pub(crate) fn of(scenario: &Scenario, draws: &[Details]) -> Self {
        let measures: Vec<Measures> = draws.iter().map(|draw| draw.measures).collect();
        let draws = scenario.describing(draws);
        let lines: Vec<_> = draws.iter().map(|draw| draw.lines.clone()).collect();
        let lines = lines::mean(&lines);
        let passage = |index: usize| {
            let mean = |value: fn(&Passage) -> f64| {
                let values = draws.iter().map(|draw| value(&draw.passages[index]));
                values.sum::<f64>() / draws.len() as f64
            };
            Passage {
                riders_per_hour: mean(|passage| passage.riders_per_hour),
                time: Seconds::new(mean(|passage| passage.time.get())),
                delay: Seconds::new(mean(|passage| passage.delay.get())),
                cars_per_hour: mean(|passage| passage.cars_per_hour),
                ..draws[0].passages[index]
            }
        };
        let passages: Vec<Passage> = (0..draws[0].passages.len()).map(passage).collect();
        let mut stop_seconds_per_metre = vec![0.0; lines.len()];
        for of_line in passages.chunk_by(|a, b| a.line == b.line) {
            let links: Vec<LinkId> = of_line.iter().map(|passage| passage.link).collect();
            let metres = scenario.network.network.length(&links).get();
            let moving: f64 = of_line.iter().map(|passage| passage.time.get()).sum();
            let line = of_line[0].line;
            stop_seconds_per_metre[line] =
                ratio(lines[line].run.get() - moving, metres).unwrap_or(0.0);
        }
        Self {
            measures: aggregate(scenario.robust.as_ref(), &measures),
            benefit: draws[0].benefit.clone(),
            lines,
            passages,
            stop_seconds_per_metre,
        }
    }

    /// An hour, as the mean along some links.
    pub(crate) fn buses_and_riders(&self, network: &Network, links: &[LinkId]) -> (f64, f64) {
        self.along(network, links)
            .buses_and_riders(network.length(links))
    }

    /// The flows along some links, as sums over their length.
    fn along(&self, network: &Network, links: &[LinkId]) -> Flows {
        let mut flows = Flows::default();
        let mut cars = BTreeMap::new();
        for passage in self.passages.iter().filter(|one| links.contains(&one.link)) {
            let metres = network.link(passage.link).length.get();
            let buses = buses_per_hour(network, passage.line);
            let stopping = metres * self.stop_seconds_per_metre[passage.line];
            flows.bus_metres += buses * metres;
            flows.bus_seconds += buses * (passage.time.get() + stopping);
            flows.rider_metres += passage.riders_per_hour * metres;
            cars.insert(passage.link, passage.cars_per_hour * metres);
        }
        flows.car_metres = cars.values().sum();
        flows
    }
}

/// In an hour.
#[derive(Default)]
struct Flows {
    bus_metres: f64,
    bus_seconds: f64,
    rider_metres: f64,
    car_metres: f64,
}

impl Flows {
    fn buses_and_riders(&self, length: Metres) -> (f64, f64) {
        let mean = |sum| ratio(sum, length.get()).unwrap_or(0.0);
        (mean(self.bus_metres), mean(self.rider_metres))
    }

    fn bus_kmh(&self) -> Option<f64> {
        ratio(3.6 * self.bus_metres, self.bus_seconds)
    }
}

fn ratio(amount: f64, whole: f64) -> Option<f64> {
    (whole > 0.0).then(|| amount / whole)
}

fn buses_per_hour(network: &Network, line: usize) -> f64 {
    3600.0 / network.lines[line].headway.get()
}

/// Over the whole network, since drivers go round a lane.
pub(crate) fn driver_hours_lost(before: &Measures, after: &Measures) -> f64 {
    let trips = (before.car_trips + after.car_trips) / 2.0;
    // The hours that are in no trip are those of local traffic, unless they are only rounding.
    let local = |measures: &Measures| {
        let rest = measures.car_hours - measures.mean_car_minutes * measures.car_trips / 60.0;
        if rest > 1e-9 * measures.car_hours && measures.car_trips > 1e-9 {
            rest
        } else {
            0.0
        }
    };
    trips * (after.mean_car_minutes - before.mean_car_minutes) / 60.0
        + (local(after) - local(before))
}

/// From no new lanes to a layout.
pub(crate) struct Change<'a> {
    scenario: &'a Scenario,
    network: &'a Network,
    keys: &'a Arc<ScenarioKeys>,
    before: &'a Traffic,
    pub after: Traffic,
}

impl<'a> Change<'a> {
    pub(crate) fn new(
        scenario: &'a Scenario,
        keys: &'a Arc<ScenarioKeys>,
        before: &'a Traffic,
        after: Traffic,
    ) -> Self {
        Self {
            scenario,
            network: &scenario.network.network,
            keys,
            before,
            after,
        }
    }

    /// The hours of the measured window that the riders of each passage save.
    fn rider_savings(&self) -> impl Iterator<Item = (&Passage, f64)> {
        let pairs = self.before.passages.iter().zip(&self.after.passages);
        pairs.map(|(before, after)| {
            let per_hour = (before.riders_per_hour + after.riders_per_hour) / 2.0;
            let riders = per_hour * self.scenario.window_hours();
            (
                before,
                riders * (before.time.get() - after.time.get()) / 3600.0,
            )
        })
    }

    /// `lacking_one` gives the measures of the layout less each lane, if lanes have no worth of their own.
    pub(crate) fn drivers_lose_by_lane<E>(
        &self,
        lacking_one: impl FnOnce() -> Result<Vec<Measures>, E>,
    ) -> Result<Vec<f64>, E> {
        let lost = |without| driver_hours_lost(&without, &self.after.measures);
        Ok(match &self.after.benefit {
            Some(own) => own
                .lanes
                .iter()
                .map(|lane| lane.driver_hours_lost)
                .collect(),
            None => lacking_one()?.into_iter().map(lost).collect(),
        })
    }

    pub(crate) fn corridor(
        &self,
        position: usize,
        worth_hours: f64,
        driver_hours_lost: f64,
    ) -> CorridorRow {
        let candidate = &self.network.candidates[position];
        let before = self.before.along(self.network, &candidate.links);
        let (buses_per_hour, riders_per_hour) =
            before.buses_and_riders(self.network.length(&candidate.links));
        let after = self.after.along(self.network, &candidate.links);
        let in_cars = before.car_metres * self.scenario.settings.car_occupancy.get();
        let here = self
            .rider_savings()
            .filter(|(passage, _)| candidate.links.contains(&passage.link));
        let rider_hours_saved = here.fold(0.0, |sum, (_, hours)| sum + hours);
        let [from_street, to_street] = cross_streets(self.network, candidate);
        CorridorRow {
            keys: self.keys.clone(),
            position: position as i64,
            street: candidate.street.clone(),
            from_street,
            to_street,
            buses_per_hour,
            riders_per_hour,
            riders_share: ratio(before.rider_metres, before.rider_metres + in_cars),
            bus_kmh_before: before.bus_kmh(),
            bus_kmh_after: after.bus_kmh(),
            rider_hours_saved,
            driver_hours_lost,
            worth_hours,
            reroutes_cars: self.after.benefit.is_none()
                && worth_hours > 0.0
                && rider_hours_saved < RIDERS_PART * worth_hours,
        }
    }

    pub(crate) fn routes(&self) -> Vec<RouteRow> {
        let mut rider_hours = vec![0.0; self.before.lines.len()];
        for (passage, hours) in self.rider_savings() {
            rider_hours[passage.line] += hours;
        }
        let route = |(index, before): (usize, &LineOutcome)| {
            let line = &self.network.lines[index];
            let minutes_saved = (before.run.get() - self.after.lines[index].run.get()) / 60.0;
            let buses_per_hour = buses_per_hour(self.network, index);
            let buses = buses_per_hour * self.scenario.window_hours();
            RouteRow {
                keys: self.keys.clone(),
                line: line.id.clone(),
                buses_per_hour,
                riders_per_hour: before.riders_per_hour,
                timetable_minutes: line.timetable.map(|time| time.get() / 60.0),
                minutes_before: before.run.get() / 60.0,
                minutes_saved,
                bus_hours_saved: buses * minutes_saved / 60.0,
                rider_hours_saved: rider_hours[index],
            }
        };
        self.before.lines.iter().enumerate().map(route).collect()
    }

    pub(crate) fn links_before(&self) -> impl Iterator<Item = BusLinkRow> {
        let mut rows = BTreeMap::new();
        for passage in &self.before.passages {
            let link = self.network.link(passage.link);
            let row = rows.entry(passage.link).or_insert_with(|| BusLinkRow {
                keys: self.keys.clone(),
                link: link.id.clone(),
                street: self.network.street(passage.link).to_owned(),
                length_m: link.length.get(),
                buses_per_hour: 0.0,
                riders_per_hour: 0.0,
                cars_per_hour: passage.cars_per_hour,
                delay_s: passage.delay.get(),
                rider_delay_hours: 0.0,
            });
            row.buses_per_hour += buses_per_hour(self.network, passage.line);
            row.riders_per_hour += passage.riders_per_hour;
            let riders = passage.riders_per_hour * self.scenario.window_hours();
            row.rider_delay_hours += riders * passage.delay.get() / 3600.0;
        }
        rows.into_values()
    }
}
