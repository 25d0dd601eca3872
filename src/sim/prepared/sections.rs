//! Sections: the lines that riders between two stops share, boarding whichever comes first.
//!
//! This is the common-lines rule of Chriqui and Robillard (1975). Lines are added from the
//! quickest on, while the next one's ride is shorter than the wait and ride expected so far.

use crate::scenario::Line;
use crate::sim::traffic::counts::least;

/// A ride on one line. `board` and `alight` count the line's stops.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Ride {
    pub line: usize,
    pub board: usize,
    pub alight: usize,
}

/// For each call of a line: its stop, and the seconds from the start of the line.
pub(crate) type Timetable = Vec<(usize, f64)>;

pub(crate) struct Section {
    pub to: usize,
    /// The expected ride, and the weighted wait.
    pub seconds: f64,
    /// The quickest ride, and all of them, with one for each line at most.
    pub first: Ride,
    pub rides: Vec<Ride>,
}

pub(crate) struct Sections {
    /// By stop, in the order of the stops that they lead to.
    leaving: Vec<Vec<Section>>,
    /// By stop: where each section into it starts, and its seconds. They are in the order of those stops.
    entering: Vec<(Vec<u32>, Vec<f64>)>,
}

impl Sections {
    pub(crate) fn new(
        stops: usize,
        lines: &[Line],
        timetables: &[Timetable],
        wait_weight: f64,
    ) -> Self {
        let leaving = leaving(stops, lines, timetables, wait_weight);
        let mut entering = vec![(Vec::new(), Vec::new()); stops];
        for (from, sections) in (0..).zip(&leaving) {
            for section in sections {
                entering[section.to].0.push(from);
                entering[section.to].1.push(section.seconds);
            }
        }
        Self { leaving, entering }
    }

    pub(crate) fn from(&self, stop: usize) -> &[Section] {
        &self.leaving[stop]
    }

    /// Some line must join the two stops.
    pub(crate) fn between(&self, from: usize, to: usize) -> &Section {
        let sections = self.from(from);
        &sections[sections.partition_point(|section| section.to < to)]
    }

    fn arrivals_at(&self, stop: usize, ready: &[f64]) -> impl Iterator<Item = f64> {
        let (starts, seconds) = &self.entering[stop];
        (starts.iter().zip(seconds)).map(|(&from, seconds)| ready[from as usize] + seconds)
    }

    /// When riders reach a stop by one section, if they are `ready` at each stop at some time.
    pub(crate) fn earliest_at(&self, stop: usize, ready: &[f64]) -> f64 {
        self.arrivals_at(stop, ready).fold(f64::INFINITY, least)
    }

    /// The ride that takes them there so soon. Some section must lead to the stop.
    pub(crate) fn earliest_ride_to(&self, stop: usize, ready: &[f64]) -> Ride {
        let earliest = self.earliest_at(stop, ready);
        let best = self
            .arrivals_at(stop, ready)
            .position(|time| time == earliest);
        let from = self.entering[stop].0[best.unwrap_or(0)];
        self.between(from as usize, stop).first
    }
}

fn leaving(
    stops: usize,
    lines: &[Line],
    timetables: &[Timetable],
    wait_weight: f64,
) -> Vec<Vec<Section>> {
    let mut calls = vec![Vec::new(); stops];
    for (line, timetable) in timetables.iter().enumerate() {
        for (call, &(stop, _)) in timetable.iter().enumerate() {
            calls[stop].push((line, call));
        }
    }
    let from_stop = |calls: &Vec<(usize, usize)>| {
        let mut offers: Vec<(usize, f64, Ride)> = Vec::new();
        for &(line, board) in calls {
            let timetable = &timetables[line];
            offers.extend((board + 1..timetable.len()).map(|alight| {
                let (to, time) = timetable[alight];
                (
                    to,
                    time - timetable[board].1,
                    Ride {
                        line,
                        board,
                        alight,
                    },
                )
            }));
        }
        offers.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let to_each_stop = offers.chunk_by(|a, b| a.0 == b.0);
        to_each_stop
            .map(|offers| worth_boarding(offers, lines, wait_weight))
            .collect()
    };
    calls.iter().map(from_stop).collect()
}

fn worth_boarding(offers: &[(usize, f64, Ride)], lines: &[Line], wait_weight: f64) -> Section {
    let mut section = Section {
        to: offers[0].0,
        seconds: f64::INFINITY,
        first: offers[0].2,
        rides: Vec::new(),
    };
    let mut frequency = 0.0;
    let mut riding = 0.0;
    for &(_, seconds, ride) in offers {
        if seconds < section.seconds && section.rides.iter().all(|other| other.line != ride.line) {
            frequency += 1.0 / lines[ride.line].headway.get();
            riding += seconds / lines[ride.line].headway.get();
            section.seconds = (wait_weight / 2.0 + riding) / frequency;
            section.rides.push(ride);
        }
    }
    section
}
