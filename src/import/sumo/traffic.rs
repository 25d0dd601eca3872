//! Vehicles, trips and flows, gathered by where they go.

use indexmap::IndexMap;

use super::config::Config;
use super::definitions::{Definitions, Fleet, Route, Stop};
use super::net::{Mode, Net};
use super::xml::{self, Element};
use crate::error::Result;
use crate::import::summary::{Summary, Topic};

const DAY_S: f64 = 86_400.0;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Way {
    Whole(Vec<usize>),
    /// It passes one edge of each group, in order.
    Through(Vec<Vec<usize>>),
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Journey {
    pub mode: Mode,
    pub way: Way,
    /// For buses alone.
    pub line: String,
    pub stops: Vec<Stop>,
}

/// So many vehicles leave, evenly from `begin` to `end`. A single one has both the same.
#[derive(Clone, Copy)]
pub(crate) struct Departures {
    pub begin: f64,
    pub end: f64,
    pub count: f64,
}

impl Departures {
    pub(crate) fn between(self, from: f64, until: f64) -> f64 {
        if self.end > self.begin {
            self.count * (self.end.min(until) - self.begin.max(from)).max(0.0)
                / (self.end - self.begin)
        } else if (from..until).contains(&self.begin) {
            self.count
        } else {
            0.0
        }
    }
}

#[derive(Default)]
pub(crate) struct Traffic {
    pub journeys: IndexMap<Journey, Vec<Departures>>,
    /// How long buses stand, at each stop that says.
    pub dwells: Vec<f64>,
    pub cars: Fleet,
    pub definitions: Definitions,
}

/// `None` if they wait for a person or a container.
fn departures(element: &Element, usual: [f64; 2]) -> Result<Option<Departures>> {
    let name = if element.name == "flow" {
        "begin"
    } else {
        "depart"
    };
    let begin = match element.get(name) {
        Some("triggered" | "containerTriggered" | "split") => return Ok(None),
        Some("now" | "begin") | None => usual[0],
        Some(_) => element.needed(name, Element::time)?,
    };
    if element.name != "flow" {
        return Ok(Some(Departures {
            begin,
            end: begin,
            count: 1.0,
        }));
    }
    let of_period = |text: &str| match text.strip_prefix("exp(") {
        Some(rate) => xml::number(rate.strip_suffix(')')?).filter(|&rate| rate >= 0.0),
        None => xml::seconds(text)
            .filter(|&period| period >= 1e-6)
            .map(f64::recip),
    };
    let hourly = element
        .amount("vehsPerHour")?
        .or(element.amount("perHour")?);
    let per_second = element
        .parsed("period", "a time above 0", of_period)?
        .or(hourly.map(|flow| flow / 3600.0))
        .or(element.amount("probability")?);
    let end = element.time("end")?.unwrap_or(usual[1]).max(begin);
    let (end, count) = match (element.amount("number")?, per_second) {
        (Some(count), Some(rate)) if rate > 1e-9 => (begin + count / rate, count),
        (_, Some(rate)) => (end, rate * (end - begin)),
        (Some(count), None) => (end, count),
        (None, None) => {
            return Err(element.fault("has no `number`, `period`, `vehsPerHour` or `probability`"));
        }
    };
    Ok(Some(Departures { begin, end, count }))
}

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

impl Traffic {
    /// Signal programs in these files go to the `net`.
    pub(crate) fn read(config: &Config, net: &mut Net, summary: &mut Summary) -> Result<Self> {
        let mut traffic = Self::default();
        // SUMO reads its route files side by side, so a vehicle may come before its type here.
        for path in &config.others {
            xml::each(path, &mut |element| match element.name.as_str() {
                "tlLogic" | "WAUT" | "wautJunction" => net.programs.add(element),
                "vehicle" | "trip" | "flow" | "interval" => Ok(()),
                name => traffic.definitions.add(element, net).map(|known| {
                    summary.count(
                        Topic::Demand,
                        &format!("elements <{name}>, not read"),
                        usize::from(!known),
                    );
                }),
            })?;
        }
        let usual = [config.begin, config.end.unwrap_or(config.begin + DAY_S)];
        for path in &config.others {
            xml::each(path, &mut |element| {
                traffic.add(element, usual, net, summary)
            })?;
        }
        Ok(traffic)
    }

    /// `usual` are the begin and the end of a flow that gives none.
    fn add(
        &mut self,
        element: &Element,
        usual: [f64; 2],
        net: &Net,
        summary: &mut Summary,
    ) -> Result<()> {
        if element.name == "interval" {
            let usual = [
                element.time("begin")?.unwrap_or(usual[0]),
                element.time("end")?.unwrap_or(usual[1]),
            ];
            return element
                .children
                .iter()
                .try_for_each(|flow| self.add(flow, usual, net, summary));
        } else if !["vehicle", "trip", "flow"].contains(&element.name.as_str()) {
            return Ok(());
        }
        let mut leave_out = |why: &str| {
            summary.count(
                Topic::Demand,
                &format!("vehicles and flows {why}, left out"),
                1,
            );
            Ok(())
        };
        let Some(mode) = self.definitions.mode(element.get("type"), element)? else {
            return leave_out("that are neither cars nor buses, such as bicycles and trams");
        };
        let Some(departures) = departures(element, usual)? else {
            return leave_out("that wait for a person or a load");
        };
        if mode == Mode::Car {
            self.cars.add(
                departures.count,
                self.definitions.driving(element.get("type")),
            );
        }
        let own_calls = self.definitions.calls(element, net)?;
        let nested = element
            .all("route")
            .chain(element.all("routeDistribution"))
            .next();
        let routes = match (nested, element.get("route")) {
            (Some(nested), _) => self.definitions.routes_in(nested, net)?,
            (_, Some(id)) => self.definitions.route(id, element)?,
            _ => vec![(
                1.0,
                Route {
                    edges: Vec::new(),
                    calls: Vec::new(),
                },
            )],
        };
        for (share, Route { edges, mut calls }) in routes {
            calls.extend(&own_calls);
            let way = if edges.is_empty() {
                let mut via: Vec<usize> = element
                    .words("via")
                    .map(|id| net.edge(id, element))
                    .collect::<Result<_>>()?;
                if via.is_empty() {
                    via.extend(calls.iter().map(|(stop, _)| stop.edge));
                }
                let mut groups = vec![self.definitions.ends(element, "from", net)?];
                groups.extend(via.into_iter().map(|edge| vec![edge]));
                groups.push(self.definitions.ends(element, "to", net)?);
                groups.retain(|group| !group.is_empty());
                if groups.len() < 2 {
                    return leave_out("whose ends are not edges, junctions or districts");
                }
                Way::Through(groups)
            } else {
                Way::Whole(edges)
            };
            let mut journey = Journey {
                mode,
                way,
                line: String::new(),
                stops: Vec::new(),
            };
            if mode == Mode::Bus {
                line_name(element)?.clone_into(&mut journey.line);
                journey.stops = calls.iter().map(|call| call.0).collect();
                self.dwells.extend(calls.iter().filter_map(|call| call.1));
            }
            self.journeys.entry(journey).or_default().push(Departures {
                count: share * departures.count,
                ..departures
            });
        }
        Ok(())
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
