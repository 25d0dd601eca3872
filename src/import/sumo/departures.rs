//! When vehicles and people set out.

use super::config::Config;
use super::xml::{self, Element};
use crate::error::Result;

const DAY_S: f64 = 86_400.0;
/// Of a simulation with no end, this much is looked at.
const HORIZON_S: f64 = 8.0 * DAY_S;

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

    pub(crate) fn times(self, factor: f64) -> Self {
        Self {
            count: factor * self.count,
            ..self
        }
    }

    pub(crate) fn later(self, seconds: f64) -> Self {
        Self {
            begin: self.begin + seconds,
            end: self.end + seconds,
            ..self
        }
    }

    /// Those that SUMO would run, or for ever as many as leave in some days.
    pub(crate) fn run_by(self, config: &Config) -> f64 {
        self.between(config.begin, self.horizon(config))
    }

    pub(crate) fn horizon(self, config: &Config) -> f64 {
        (self.begin.max(config.begin) + HORIZON_S).min(config.end.unwrap_or(f64::INFINITY))
    }

    /// Of a vehicle, a person or a flow of either, before any scale. `None` if they wait for something.
    pub(crate) fn of(element: &Element, config: &Config) -> Result<Option<Self>> {
        let name = time_attribute(element);
        let begin = match element.get(name) {
            Some("triggered" | "containerTriggered" | "split") => return Ok(None),
            Some("now" | "begin") | None => config.begin,
            Some(_) => element.needed(name, Element::time)?,
        };
        if name == "depart" {
            return Ok(Some(Self {
                begin,
                end: begin,
                count: 1.0,
            }));
        }
        let stated_end = element.time("end")?;
        let end = stated_end
            .or(config.end)
            .unwrap_or(begin + DAY_S)
            .max(begin);
        let (end, count) = match (element.amount("number")?, per_second(element)?) {
            // Only an interval can give such a flow an end, which then cuts it short.
            (Some(count), Some(rate))
                if rate > 1e-9 && (stated_end.is_none() || begin + count / rate <= end) =>
            {
                (begin + count / rate, count)
            }
            (_, Some(rate)) => (end, rate * (end - begin)),
            (Some(count), None) => (end, count),
            (None, None) => {
                return Err(
                    element.fault("has no `number`, `period`, `vehsPerHour` or `probability`")
                );
            }
        };
        Ok(Some(Self { begin, end, count }))
    }
}

fn time_attribute(element: &Element) -> &'static str {
    match element.name.as_str() {
        "flow" | "personFlow" => "begin",
        _ => "depart",
    }
}

pub(crate) fn per_second(flow: &Element) -> Result<Option<f64>> {
    let of_period = |text: &str| match text.strip_prefix("exp(") {
        Some(rate) => xml::number(rate.strip_suffix(')')?).filter(|&rate| rate >= 0.0),
        None => xml::seconds(text)
            .filter(|&period| period >= 1e-6)
            .map(f64::recip),
    };
    let hourly = flow
        .amount("vehsPerHour")?
        .or(flow.amount("personsPerHour")?)
        .or(flow.amount("perHour")?);
    Ok(flow
        .parsed("period", "a time above 0", of_period)?
        .or(hourly.map(|flow| flow / 3600.0))
        .or(flow.amount("probability")?))
}

/// The latest departure so far in a route file.
#[derive(Default)]
pub(crate) struct Order(Option<f64>);

impl Order {
    /// Whether SUMO takes the element in. One with a `line` does not hold later ones to its time.
    pub(crate) fn admits(&mut self, element: &Element, departures: Departures) -> bool {
        if matches!(element.get(time_attribute(element)), Some("now" | "begin")) {
            return true;
        }
        let is_in_order = self.0 <= Some(departures.begin);
        if is_in_order && element.get("line").is_none() {
            self.0 = Some(departures.begin);
        }
        is_in_order
    }
}
