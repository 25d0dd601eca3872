//! The part of a scenario's time that is studied.

use super::classes::Mode;
use super::config::Config;
use super::departures::Departures;
use super::traffic::Traffic;
use crate::error::{Error, Result};

const HOUR_S: f64 = 3600.0;
/// The busiest hour starts at a multiple of this, within so many days.
const GRAIN_S: f64 = 900.0;
const GRAINS_AN_HOUR: usize = 4;
const MOST_DAYS: f64 = 7.0;
const SHORTEST_S: f64 = 300.0;

#[derive(Clone, Copy)]
pub(crate) struct Period {
    pub start: f64,
    /// Of the cars' departures.
    pub seconds: f64,
    /// Of the buses' departures, which may go on after SUMO would stop.
    pub bus_seconds: f64,
    /// No car leaves before it, so the roads start empty.
    pub from_empty: bool,
}

impl Period {
    /// `hour` is the start that the user chose.
    pub(crate) fn of(traffic: &Traffic, config: &Config, hour: Option<u32>) -> Result<Self> {
        let span = |mode| {
            let all = traffic
                .departures(mode)
                .filter(|some| some.end >= config.begin);
            all.fold((f64::INFINITY, 0.0_f64), |(first, last), some| {
                (first.min(some.begin), last.max(some.end))
            })
        };
        let lead = if traffic.departures(Mode::Car).next().is_some() {
            Mode::Car
        } else {
            Mode::Bus
        };
        let within = |from: f64, seconds: f64| {
            traffic
                .departures(lead)
                .map(|some| some.between(from, from + seconds))
                .sum::<f64>()
        };
        let (first, last) = span(lead);
        let first = (first.max(config.begin) / 60.0).floor() * 60.0;
        let last = (last.min(config.end.unwrap_or(last)) / 60.0).ceil() * 60.0;
        let start = match hour {
            Some(hour) => f64::from(hour),
            None if last - first < HOUR_S + GRAIN_S => first,
            None => {
                let hours =
                    ((last - HOUR_S - first).min(MOST_DAYS * 24.0 * HOUR_S) / GRAIN_S) as usize + 1;
                let grains = by_grain(traffic.departures(lead), first, hours + GRAINS_AN_HOUR - 1);
                let counted = grains
                    .windows(GRAINS_AN_HOUR)
                    .map(|hour| hour.iter().sum::<f64>());
                let most = counted.clone().fold(0.0, f64::max);
                // Of hours that differ only by rounding, the first.
                first
                    + GRAIN_S
                        * counted
                            .take_while(|&count| count < most * (1.0 - 1e-9))
                            .count() as f64
            }
        };
        let seconds = (last - start).clamp(SHORTEST_S, HOUR_S);
        if start >= config.end.unwrap_or(f64::INFINITY) || within(start, seconds) == 0.0 {
            let remedy = "check <route-files>, <begin> and <end>, or choose another --hour";
            let unread: String = traffic
                .unread
                .warnings()
                .map(|warning| format!("; {warning}"))
                .collect();
            return Err(Error::input(
                format!("no car or bus leaves in the time that would be studied{unread}"),
                remedy,
            ));
        }
        // A line's last bus leaves a headway before its service ends.
        let buses_end = (span(Mode::Bus).1 - start) / GRAIN_S;
        Ok(Self {
            start,
            seconds,
            bus_seconds: (buses_end.ceil() * GRAIN_S).clamp(seconds, HOUR_S),
            from_empty: start <= first,
        })
    }
}

/// The departures in each of so many grains of time from `first`.
fn by_grain(all: impl Iterator<Item = Departures>, first: f64, count: usize) -> Vec<f64> {
    let mut grains = vec![0.0; count];
    for some in all {
        let [from, to] = [some.begin, some.end].map(|time| ((time - first) / GRAIN_S) as usize);
        for (index, grain) in grains.iter_mut().enumerate().take(to + 1).skip(from) {
            let start = first + index as f64 * GRAIN_S;
            *grain += some.between(start, start + GRAIN_S);
        }
    }
    grains
}
