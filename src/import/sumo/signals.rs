//! Signal programs: which of them runs, and when it shows each connection green.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use indexmap::IndexMap;

use super::actuated::{self, Lane};
use super::xml::Element;
use crate::error::Result;
use crate::import::summary::{Summary, Topic};
use crate::scenario::{Green, Seconds, VehiclesPerHour};
use crate::text::table::round;

/// The seconds with no car that end an actuated green, unless a program has a `max-gap`.
const USUAL_GAP_S: f64 = 3.0;
/// SUMO sets no limit to an actuated phase that has a `minDur` and no `maxDur`. We assume this one.
const LONGEST_PHASE_S: f64 = 120.0;

#[derive(Clone)]
struct Phase {
    seconds: f64,
    /// What traffic can make of them.
    limits: RangeInclusive<f64>,
    states: Vec<u8>,
}

/// A lane at a signal.
pub(crate) struct LaneTraffic {
    /// Each of its connections' position in the states, and its vehicles an hour.
    pub connections: Vec<(usize, f64)>,
    pub saturation: VehiclesPerHour,
}

#[derive(Clone)]
pub(crate) struct Program {
    kind: String,
    offset: f64,
    gap: f64,
    /// Those of one cycle, in their order.
    phases: Vec<Phase>,
}

#[derive(Default)]
pub(crate) struct Programs {
    /// The start of the simulation, which is the offset `begin`.
    pub begin: f64,
    /// By signal and name. SUMO starts with the one that it loaded last.
    by_signal: IndexMap<String, IndexMap<String, Program>>,
    /// Each timetable of programs (WAUT): when it switches to which, in order.
    switches: HashMap<String, Vec<(f64, String)>>,
    timetable_of: HashMap<String, String>,
}

/// An actuated phase with no `minDur` runs for its `duration`.
fn phase(element: &Element, is_fixed: bool) -> Result<Phase> {
    let seconds = element.needed("duration", Element::time)?.max(0.0);
    let mut limits = seconds..=seconds;
    if !is_fixed {
        let least = element.time("minDur")?;
        let most = element.time("maxDur")?.filter(|&most| most > 0.0);
        let most = most.unwrap_or(least.map_or(seconds, |least| least.max(LONGEST_PHASE_S)));
        limits = least.unwrap_or(seconds).clamp(0.0, most)..=most;
    }
    Ok(Phase {
        seconds: seconds.clamp(*limits.start(), *limits.end()),
        limits,
        states: element.text("state")?.into(),
    })
}

/// The phases that repeat, where each leads to the first of its `next`.
fn cycle(phases: &[&Element]) -> Vec<usize> {
    let mut order = vec![0];
    loop {
        let last = order[order.len() - 1];
        let named = phases[last]
            .words("next")
            .next()
            .and_then(|next| next.parse().ok());
        let next = named
            .filter(|&next| next < phases.len())
            .unwrap_or((last + 1) % phases.len());
        match order.iter().position(|&seen| seen == next) {
            Some(start) => return order.split_off(start),
            None => order.push(next),
        }
    }
}

impl Programs {
    /// Takes in a `tlLogic`, `WAUT` or `wautJunction`.
    pub(crate) fn add(&mut self, element: &Element) -> Result<()> {
        if element.name == "wautJunction" {
            self.timetable_of.insert(
                element.text("junctionID")?.into(),
                element.text("wautID")?.into(),
            );
            return Ok(());
        }
        let id = element.text("id")?.to_owned();
        if element.name == "WAUT" {
            let mut switches = vec![(f64::NEG_INFINITY, element.text("startProg")?.to_owned())];
            for switch in element.all("wautSwitch") {
                let time = element.time("refTime")?.unwrap_or(0.0)
                    + switch.needed("time", Element::time)?;
                switches.push((time, switch.text("to")?.to_owned()));
            }
            self.switches.insert(id, switches);
            return Ok(());
        }
        let name = element.get("programID").unwrap_or("0").to_owned();
        let offset = if element.get("offset") == Some("begin") {
            self.begin
        } else {
            element.time("offset")?.unwrap_or(0.0)
        };
        let programs = self.by_signal.entry(id).or_default();
        let listed: Vec<&Element> = element.all("phase").collect();
        // With no phases, it gives a loaded program a new offset.
        if let (Some(program), []) = (programs.get_mut(&name), listed.as_slice()) {
            program.offset = offset;
            return Ok(());
        }
        let kind = element.get("type").unwrap_or("static").to_owned();
        let order = if listed.is_empty() {
            Vec::new()
        } else {
            cycle(&listed)
        };
        let phases = order
            .iter()
            .map(|&index| phase(listed[index], kind == "static"))
            .collect::<Result<_>>()?;
        let mut gaps = element.all("param");
        let gap = match gaps.find(|param| param.get("key") == Some("max-gap")) {
            Some(param) => param.needed("value", Element::time)?.clamp(0.0, 60.0),
            None => USUAL_GAP_S,
        };
        programs.shift_remove(&name);
        programs.insert(
            name,
            Program {
                kind,
                offset,
                gap,
                phases,
            },
        );
        Ok(())
    }

    /// By signal, the programs that run at `time` and can be followed.
    pub(crate) fn running(&self, time: f64, summary: &mut Summary) -> HashMap<&str, Program> {
        let mut running = HashMap::new();
        for (signal, programs) in &self.by_signal {
            let switches = self
                .timetable_of
                .get(signal)
                .and_then(|id| self.switches.get(id));
            let switched =
                switches.and_then(|switches| switches.iter().rfind(|(from, _)| *from <= time));
            let program = match switched {
                Some((_, name)) => programs.get(name),
                None => programs.values().last(),
            };
            let Some(program) = program.filter(|program| !program.phases.is_empty()) else {
                summary.count(Topic::Signals, "signals that are switched off", 1);
                continue;
            };
            if program.kind == "NEMA" || !(2.0..=3600.0).contains(&program.cycle()) {
                summary.unknown("signals with NEMA rings, or a cycle outside 2 to 3600 s, are left out; time them in link.csv", signal);
                continue;
            }
            let what = match program.kind.as_str() {
                "static" => "fixed-time programs that run",
                _ => "actuated programs, given the mean greens that their traffic calls for",
            };
            summary.count(Topic::Signals, what, 1);
            summary.count(
                Topic::Signals,
                "programs that do not run, left out",
                programs.len() - 1,
            );
            running.insert(signal.as_str(), program.clone());
        }
        running
    }
}

impl Program {
    pub(crate) fn is_fixed(&self) -> bool {
        self.kind == "static"
    }

    /// Gives an actuated program's phases their mean lengths under this traffic.
    pub(crate) fn follow(&mut self, traffic: &[LaneTraffic]) {
        // A turn that gives way does not hold a green, and may not get its queue cleared by one.
        let has_priority = |phase: &Phase, at: usize| phase.states.get(at) == Some(&b'G');
        let lanes = traffic.iter().filter_map(|lane| {
            let (busiest, _) = lane.connections.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
            let cars: f64 = lane.connections.iter().map(|(_, cars)| cars).sum();
            let is_protected = self
                .phases
                .iter()
                .any(|phase| has_priority(phase, *busiest));
            let is_served = |phase: &Phase| match is_protected {
                true => has_priority(phase, *busiest),
                false => phase.states.get(*busiest) == Some(&b'g'),
            };
            Some(Lane {
                flow: cars / 3600.0,
                flow_ratio: cars / lane.saturation.get(),
                is_served: self.phases.iter().map(is_served).collect(),
            })
        });
        let limits: Vec<_> = self.phases.iter().map(|one| one.limits.clone()).collect();
        let means = actuated::mean_phases(&limits, &Vec::from_iter(lanes), self.gap);
        if (2.0..=3600.0).contains(&means.iter().sum()) {
            for (phase, seconds) in self.phases.iter_mut().zip(means) {
                phase.seconds = round(seconds, 1);
            }
        }
    }

    fn cycle(&self) -> f64 {
        self.phases.iter().map(|phase| phase.seconds).sum()
    }

    /// The green of any of these positions, counted from `time`, and how many separate spells it has.
    /// Several are joined onto the longest. `None` if it is never green.
    ///
    /// Amber counts as red: drivers use as much of it as they lose in starting, 2 s each by the
    /// Highway Capacity Manual.
    pub(crate) fn green(&self, positions: &[usize], time: f64) -> Option<(Green, usize)> {
        let cycle = self.cycle();
        let is_green = |phase: &Phase| {
            positions.iter().any(|&at| {
                phase
                    .states
                    .get(at)
                    .is_some_and(|state| b"GgsOo".contains(state))
            })
        };
        let mut spells: Vec<(f64, f64)> = Vec::new();
        let mut now = 0.0;
        for run in self.phases.chunk_by(|a, b| is_green(a) == is_green(b)) {
            let seconds: f64 = run.iter().map(|phase| phase.seconds).sum();
            spells.extend(is_green(&run[0]).then_some((now, seconds)));
            now += seconds;
        }
        if spells.len() > 1 && is_green(self.phases.first()?) && is_green(self.phases.last()?) {
            let (_, after_the_turn) = spells.remove(0);
            spells.last_mut()?.1 += after_the_turn;
        }
        let (start, _) = spells.iter().max_by(|a, b| a.1.total_cmp(&b.1))?;
        let green = Green {
            cycle: Seconds::new(round(cycle, 2)),
            start: Seconds::new((start + self.offset - time).rem_euclid(cycle)),
            duration: Seconds::new(round(
                spells
                    .iter()
                    .map(|spell| spell.1)
                    .sum::<f64>()
                    .clamp(1.0, cycle),
                2,
            )),
        };
        Some((green, spells.len()))
    }
}
