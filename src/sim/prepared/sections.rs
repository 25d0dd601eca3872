//! Sections: the lines that riders between two stops share, boarding whichever comes first.
//!
//! This is the common-lines rule of Chriqui and Robillard (1975). Lines are added from the
//! quickest on, while the next one's ride is shorter than the wait and ride expected so far.

use crate::scenario::Line;

/// A ride on one line. `board` and `alight` count the line's stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Ride {
    pub line: usize,
    pub board: usize,
    pub alight: usize,
}

/// For each stop of a line: its node, and the seconds from the start of the line.
pub(crate) type Timetable = Vec<(usize, f64)>;

pub(crate) struct Section {
    pub to: usize,
    /// The expected ride, and the weighted wait.
    pub seconds: f64,
    /// The quickest first, and one for each line at most.
    pub rides: Vec<Ride>,
}

/// The sections from each node, in the order of the nodes they lead to.
pub(crate) fn sections(
    nodes: usize,
    lines: &[Line],
    timetables: &[Timetable],
    wait_weight: f64,
) -> Vec<Vec<Section>> {
    let mut calls = vec![Vec::new(); nodes];
    for (line, timetable) in timetables.iter().enumerate() {
        for (stop, &(node, _)) in timetable.iter().enumerate() {
            calls[node].push((line, stop));
        }
    }
    let from_node = |calls: &Vec<(usize, usize)>| {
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
        let to_each_node = offers.chunk_by(|a, b| a.0 == b.0);
        to_each_node
            .map(|offers| worth_boarding(offers, lines, wait_weight))
            .collect()
    };
    calls.iter().map(from_node).collect()
}

fn worth_boarding(offers: &[(usize, f64, Ride)], lines: &[Line], wait_weight: f64) -> Section {
    let mut section = Section {
        to: offers[0].0,
        seconds: f64::INFINITY,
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
