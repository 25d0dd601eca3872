//! Where a vehicle drives, where it stops, and the trips that a car's stops make of that.

use std::ops::RangeInclusive;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Stop {
    pub edge: usize,
    /// Along the edge, to the bus's front.
    pub metres: u32,
}

/// A `<stop>`.
#[derive(Clone, Copy)]
pub(crate) struct Call {
    pub stop: Stop,
    pub is_at_bus_stop: bool,
    /// It has a `speed`, so the vehicle only drives through.
    pub is_waypoint: bool,
    pub duration: Option<f64>,
    /// The seconds from the vehicle's departure until it may go on.
    pub until: Option<f64>,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Way {
    Whole(Vec<usize>),
    /// It passes one edge of each group, in order. No group is empty.
    Through(Vec<Vec<usize>>),
}

/// A car's trip from one stop to the next.
pub(crate) struct Leg {
    pub way: Way,
    /// It starts at the end of the way's first edge, where the last leg ended.
    pub resumes: bool,
    /// The seconds that the car has stood before it.
    pub wait: f64,
}

impl Way {
    fn len(&self) -> usize {
        match self {
            Self::Whole(edges) => edges.len(),
            Self::Through(groups) => groups.len(),
        }
    }

    /// The edges that it names.
    pub(crate) fn size(&self) -> usize {
        match self {
            Self::Whole(edges) => edges.len(),
            Self::Through(groups) => groups.iter().map(|group| 4 + group.len()).sum(),
        }
    }

    /// The first place from `start` on where it surely uses this edge.
    pub(crate) fn find(&self, edge: usize, start: usize) -> Option<usize> {
        (start..self.len()).find(|&at| match self {
            Self::Whole(edges) => edges[at] == edge,
            Self::Through(groups) => groups[at] == [edge],
        })
    }

    pub(crate) fn ends_with(&self, edge: usize) -> bool {
        self.find(edge, self.len() - 1).is_some()
    }

    fn part(&self, places: RangeInclusive<usize>) -> Self {
        match self {
            Self::Whole(edges) => Self::Whole(edges[places].to_vec()),
            Self::Through(groups) => Self::Through(groups[places].to_vec()),
        }
    }

    /// A stop on the first edge only delays the car, and one on the last does nothing.
    pub(crate) fn legs(&self, calls: &[Call]) -> Vec<Leg> {
        let last = self.len() - 1;
        let (mut legs, mut start, mut wait) = (Vec::new(), 0, 0.0);
        let mut add = |start: usize, end, wait| {
            legs.push(Leg {
                way: self.part(start..=end),
                resumes: start > 0,
                wait,
            })
        };
        for call in calls.iter().filter(|call| !call.is_waypoint) {
            let Some(at) = self.find(call.stop.edge, start).filter(|&at| at < last) else {
                break;
            };
            if at > start {
                add(start, at, wait);
            }
            start = at;
            wait = (wait + call.duration.unwrap_or(0.0)).max(call.until.unwrap_or(0.0));
        }
        add(start, last, wait);
        legs
    }
}
