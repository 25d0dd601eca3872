//! Cars and buses, gathered by where they go.

use std::collections::BTreeMap;

use indexmap::IndexMap;

use super::allowance::{Allowance, ENTRY};
use super::classes::{Mode, VehicleClass};
use super::course::Course;
use super::departures::Departures;
use super::types::Fleet;
use super::unread::Unread;
use super::way::{Stop, Way};
use crate::error::Result;

/// A bus that stands for longer is on a layover, which is no part of a ride.
pub(crate) const LONGEST_DWELL_S: f64 = 120.0;

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Journey {
    pub mode: Mode,
    pub way: Way,
    /// For cars alone. See [`super::way::Leg`].
    pub resumes: bool,
    /// For buses alone.
    pub line: String,
    pub stops: Vec<Stop>,
}

#[derive(Default)]
pub(crate) struct Traffic {
    pub journeys: IndexMap<Journey, Vec<Departures>>,
    pub cars: Fleet,
    pub unread: Unread,
    /// The cars whose stops make several trips of their way.
    pub split_cars: f64,
    /// For cars and for buses: how many there are of each class.
    pub classes: [BTreeMap<VehicleClass, f64>; 2],
    /// The seconds that buses stand, over all the stops that say, and the number of those.
    dwells: (f64, usize),
}

impl Traffic {
    fn add(
        &mut self,
        journey: Journey,
        departures: Departures,
        allowance: &Allowance,
    ) -> Result<()> {
        allowance
            .spend(2 * ENTRY + journey.way.size() + journey.stops.len() + journey.line.len() / 8)?;
        let all = self
            .journeys
            .entry(journey)
            .or_insert_with(|| Vec::with_capacity(1));
        all.push(departures);
        allowance.spend(if all.len() == 1 { 2 * ENTRY } else { 0 })
    }

    /// `run` is how many of them SUMO would run.
    pub(crate) fn add_cars(
        &mut self,
        course: &Course,
        departures: Departures,
        run: f64,
        allowance: &Allowance,
    ) -> Result<()> {
        let legs = course.way.legs(&course.calls);
        self.split_cars += if legs.len() > 1 { run } else { 0.0 };
        legs.into_iter().try_for_each(|leg| {
            let journey = Journey {
                mode: Mode::Car,
                way: leg.way,
                resumes: leg.resumes,
                line: String::new(),
                stops: Vec::new(),
            };
            self.add(journey, departures.later(leg.wait), allowance)
        })
    }

    pub(crate) fn add_buses(
        &mut self,
        line: &str,
        course: &Course,
        departures: Departures,
        run: f64,
        allowance: &Allowance,
    ) -> Result<()> {
        let calls = Vec::from_iter(course.calls.iter().filter(|call| !call.is_waypoint));
        let (mut stops, mut lays_over) = (Vec::new(), false);
        for (index, call) in calls.iter().enumerate() {
            let is_last = index + 1 == calls.len();
            let ends_the_way = is_last && course.way.ends_with(call.stop.edge);
            let is_layover = call.duration > Some(LONGEST_DWELL_S)
                || ends_the_way && !call.is_at_bus_stop && index > 0 && calls[0].is_at_bus_stop;
            if let Some(seconds) = call.duration.filter(|_| !is_layover) {
                self.dwells = (self.dwells.0 + seconds, self.dwells.1 + 1);
            }
            lays_over |= is_layover && index > 0 && !is_last;
            stops.extend((call.is_at_bus_stop || !is_layover).then_some(call.stop));
        }
        if lays_over {
            self.unread.warn(&format!("buses that stand for over {LONGEST_DWELL_S} s on their way, which is taken for a layover and left out of their time"), run);
        }
        if calls.iter().any(|call| call.until.is_some()) {
            self.unread.warn(
                "buses that wait for a timetable (`until`), which is not read",
                run,
            );
        }
        let journey = Journey {
            mode: Mode::Bus,
            way: course.way.clone(),
            resumes: false,
            line: line.to_owned(),
            stops,
        };
        self.add(journey, departures, allowance)
    }

    /// In seconds at each stop.
    pub(crate) fn mean_dwell(&self) -> Option<f64> {
        (self.dwells.1 > 0).then(|| self.dwells.0 / self.dwells.1 as f64)
    }

    pub(crate) fn commonest(&self, mode: Mode) -> Option<VehicleClass> {
        let classes = self.classes[mode as usize].iter().rev();
        classes
            .max_by(|a, b| a.1.total_cmp(b.1))
            .map(|(class, _)| *class)
    }

    pub(crate) fn departures(&self, mode: Mode) -> impl Iterator<Item = Departures> {
        let journeys = self
            .journeys
            .iter()
            .filter(move |(journey, _)| journey.mode == mode);
        journeys
            .flat_map(|(_, departures)| departures.iter().copied())
            .filter(|some| some.count > 0.0)
    }
}
