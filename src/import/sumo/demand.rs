//! Reads the additional files and the route files into the traffic that SUMO would run.

use std::collections::HashMap;
use std::path::Path;

use indexmap::IndexMap;

use super::allowance::ENTRY;
use super::classes::{Mode, VehicleClass};
use super::config::Config;
use super::course::Course;
use super::definitions::Definitions;
use super::departures::{Departures, Order, per_second};
use super::files::Files;
use super::net::{Edge, Net};
use super::people::{self, Stage};
use super::traffic::Traffic;
use super::types::{Types, UNREAD};
use super::xml::Element;
use crate::error::{Error, Result};
use crate::import::summary::{Summary, Topic};
use crate::text::table::shortened;

const TRAVELLERS: [&str; 5] = ["vehicle", "trip", "flow", "person", "personFlow"];
const MOST_TRAVELLERS: usize = 3_000_000;
/// The summary names this many of the elements that are not read.
const MOST_NAMES: usize = 40;

/// A single bus's id less its running number, as `bus_14` of `bus_14_3`.
fn line_name(element: &Element) -> Result<&str> {
    let id = element.text("id")?;
    let stem = id
        .trim_end_matches(|c: char| c.is_ascii_digit())
        .trim_end_matches(['_', '.', '-']);
    Ok(element
        .get("line")
        .unwrap_or(if element.name == "flow" || stem.is_empty() {
            id
        } else {
            stem
        }))
}

/// Signal programs in these files go to the `net`.
pub(crate) fn read(
    config: &Config,
    net: &mut Net,
    summary: &mut Summary,
) -> Result<(Traffic, Definitions)> {
    let paths = || config.additional.iter().chain(&config.routes);
    let mut types = Types::new(net.edges.values().map(Edge::speed).fold(0.0, f64::max));
    let (mut known, mut traffic) = (Definitions::new(net), Traffic::default());
    let (mut files, mut travellers, mut others) = (Files::default(), 0, IndexMap::new());
    // SUMO reads its route files side by side, so a vehicle may come before its type here.
    for path in paths() {
        files.each(path, &mut |element| {
            match element.name.as_str() {
                "tlLogic" | "WAUT" | "wautJunction" => net.programs.add(element)?,
                "vType" | "vTypeDistribution" => known.allowance.spend(8 * ENTRY * (1 + element.children.len())).and_then(|()| types.add(element))?,
                "rerouter" | "variableSpeedSign" | "vaporizer" | "calibrator" => traffic.unread.add_device(element, net),
                name if TRAVELLERS.contains(&name) => travellers += 1,
                _ if known.add(element, net)? => {}
                name if others.len() < MOST_NAMES => *others.entry(shortened(name)).or_default() += 1,
                name => *others.get_mut(name).unwrap_or(&mut 0) += 1,
            }
            if travellers > MOST_TRAVELLERS {
                let cause = format!("the files are past the limit of {MOST_TRAVELLERS} vehicles, trips, people and flows");
                return Err(Error::input(cause, "keep only the hours that the study needs"));
            }
            Ok(())
        })?;
    }
    for (name, count) in others {
        summary.count(
            Topic::Demand,
            &format!("elements <{name}>, not read"),
            count,
        );
    }
    let mut reader = Reader {
        config,
        net,
        types,
        known,
        traffic,
        waiting: HashMap::new(),
        on_foot: 0.0,
    };
    let mut files = Files::default();
    for (index, path) in paths().enumerate() {
        let mut order =
            (config.needs_order && index >= config.additional.len()).then(Order::default);
        files.each(path, &mut |element| {
            reader.add(element, order.as_mut(), path)
        })?;
    }
    let Reader {
        mut traffic,
        known,
        waiting,
        on_foot,
        ..
    } = reader;
    traffic.unread.lose(
        Mode::Car,
        "or buses that wait for a load, or for a person who is not found",
        waiting.len() as f64,
    );
    for option in &config.unread {
        let all = traffic.unread.vehicles();
        traffic.unread.warn(
            &format!("vehicles that SUMO runs under <{option}>, which is not read"),
            all,
        );
    }
    summary.count(
        Topic::Demand,
        "people who only walk or ride, not read",
        on_foot.round() as usize,
    );
    summary.count(
        Topic::Demand,
        "cars that stop on their way, and make a trip from each stop to the next",
        traffic.split_cars.round() as usize,
    );
    Ok((traffic, known))
}

struct Reader<'a> {
    config: &'a Config,
    net: &'a Net,
    types: Types,
    known: Definitions,
    traffic: Traffic,
    /// By id: the vehicles that leave when their passenger comes.
    waiting: HashMap<String, Element>,
    on_foot: f64,
}

impl Reader<'_> {
    fn add(&mut self, element: &Element, order: Option<&mut Order>, path: &Path) -> Result<()> {
        if element.name == "calibrator" {
            return self.add_calibrator(element);
        } else if !TRAVELLERS.contains(&element.name.as_str()) {
            return Ok(());
        }
        let is_person = element.name.starts_with("person");
        let Some(departures) = Departures::of(element, self.config)? else {
            if !is_person {
                self.known.allowance.spend(element.size())?;
                self.waiting
                    .insert(element.text("id")?.to_owned(), element.clone());
            }
            return Ok(());
        };
        let departures = departures.times(self.config.scale);
        if order.is_some_and(|order| !order.admits(element, departures)) {
            let which = format!(
                "vehicles and people that SUMO ignores, since {} is not sorted by departure, left out here too",
                path.display()
            );
            self.traffic
                .unread
                .warn(&which, departures.run_by(self.config));
            Ok(())
        } else if is_person {
            self.add_people(element, departures)
        } else {
            self.add_vehicles(element, departures)
        }
    }

    fn add_calibrator(&mut self, element: &Element) -> Result<()> {
        for flow in element.all("flow") {
            if per_second(flow)?.or(flow.amount("number")?).is_some()
                && let Some(departures) = Departures::of(flow, self.config)?
            {
                self.traffic.unread.lose(
                    Mode::Car,
                    "that a <calibrator> may insert to reach its flow",
                    departures.run_by(self.config),
                );
            }
        }
        Ok(())
    }

    fn add_people(&mut self, person: &Element, departures: Departures) -> Result<()> {
        let mut drives = false;
        for (wait, stage) in people::stages(person, departures.begin, &self.known, self.net)? {
            let departures = departures.later(wait);
            let run = departures.run_by(self.config);
            match stage {
                Stage::Drive {
                    way,
                    kind,
                    has_choice,
                } => {
                    let doubt = has_choice.then_some(
                        "of people who may take another mode instead, counted as driving",
                    );
                    let course = way.map(|way| Course {
                        doubt,
                        ..Course::direct(way)
                    });
                    self.add_courses(person, kind, course.as_slice(), departures)?;
                }
                Stage::Taxi => self.traffic.unread.lose(
                    Mode::Car,
                    "that are taxis fetched by their passengers",
                    run,
                ),
                Stage::Ride(ride) => {
                    match ride.words("lines").find_map(|id| self.waiting.remove(id)) {
                        Some(vehicle) => self.add_vehicles(&vehicle, departures)?,
                        None => continue,
                    }
                }
            }
            drives = true;
        }
        self.on_foot += if drives {
            0.0
        } else {
            departures.run_by(self.config)
        };
        Ok(())
    }

    fn add_vehicles(&mut self, element: &Element, departures: Departures) -> Result<()> {
        let courses = Course::all_of(element, departures.begin, &self.known, self.net)?;
        if element.get("speedFactor").is_some() {
            self.traffic.unread.warn(
                "vehicles with a `speedFactor` of their own, which is not read",
                departures.run_by(self.config),
            );
        }
        self.add_courses(element, element.get("type"), &courses, departures)
    }

    fn add_courses(
        &mut self,
        element: &Element,
        kind: Option<&str>,
        courses: &[Course],
        departures: Departures,
    ) -> Result<()> {
        let calls = || courses.iter().flat_map(|course| &course.calls);
        let is_a_line = element.get("line").is_some() && calls().any(|call| call.is_at_bus_stop);
        for kind in self.types.kinds(kind, element)? {
            let departures = departures.times(kind.weight());
            let (run, unread) = (departures.run_by(self.config), &mut self.traffic.unread);
            let Some(class) = kind.class else {
                unread.warn("vehicles that are neither cars nor buses, such as bicycles and trams, left out", run);
                continue;
            };
            let mode = if is_a_line || class == VehicleClass::BUS {
                Mode::Bus
            } else {
                Mode::Car
            };
            if courses.is_empty() {
                unread.lose(mode, "whose ends are coordinates, or in no other way edges (duarouter can give them routes)", run);
                continue;
            }
            unread.keep(mode, run);
            for (what, _) in UNREAD.iter().zip(kind.unread).filter(|(_, has)| *has) {
                unread.warn(
                    &format!("{} whose type has {what}, which is not read", mode.plural()),
                    run,
                );
            }
            *self.traffic.classes[mode as usize]
                .entry(class)
                .or_default() += departures.count;
            if mode == Mode::Car {
                self.traffic.cars.add(departures.count, kind.driving());
            }
            for course in courses {
                self.add_laps(element, mode, course, departures.times(course.share))?;
            }
        }
        Ok(())
    }

    fn add_laps(
        &mut self,
        element: &Element,
        mode: Mode,
        course: &Course,
        first: Departures,
    ) -> Result<()> {
        if let Some(doubt) = course.doubt {
            self.traffic.unread.warn(
                &format!("{} {doubt}", mode.plural()),
                first.run_by(self.config),
            );
        }
        for lap in 0..course.laps {
            let departures = first.later(lap as f64 * course.lap_seconds);
            if lap > 0 && departures.begin >= first.horizon(self.config) {
                break;
            }
            let (run, allowance) = (departures.run_by(self.config), &self.known.allowance);
            allowance.spend(course.calls.len())?;
            match mode {
                Mode::Car => self.traffic.add_cars(course, departures, run, allowance)?,
                Mode::Bus => self.traffic.add_buses(
                    line_name(element)?,
                    course,
                    departures,
                    run,
                    allowance,
                )?,
            }
        }
        Ok(())
    }
}
