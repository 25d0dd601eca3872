//! How far back each link's counts are read, and where in memory those past counts lie.

use std::ops::Range;

use crate::scenario::Link;
use crate::sim::clock::Clock;
use crate::sim::settings::LinkTime;

/// Outflow is averaged over the signal cycle, or this time where there is no signal.
const UNSIGNALISED_CYCLE_S: f64 = 60.0;
/// How far back [`LinkTime::HeadAge`] looks for the first car's entry.
const LONGEST_QUEUEING_S: f64 = 1800.0;

/// In steps.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Delays {
    pub free_flow: f64,
    /// The backward wave takes a step at least, which gives a very short link the room it needs to
    /// pass its capacity.
    pub wave: f64,
    pub cycle: f64,
}

impl Delays {
    pub(super) fn new(link: &Link, clock: &Clock) -> Self {
        let free_flow = link.free_flow_time().get();
        let round_trip =
            link.lane_jam_density.get() * link.length.get() * 3.6 / link.lane_capacity.get();
        Self {
            free_flow: clock.in_steps(free_flow),
            wave: clock.in_steps(round_trip - free_flow).max(1.0),
            cycle: clock.in_steps(
                link.green
                    .map_or(UNSIGNALISED_CYCLE_S, |green| green.cycle.get()),
            ),
        }
    }

    /// How far back the counts at the upstream and the downstream end are read.
    pub(super) fn memory(self, link_time: LinkTime, clock: &Clock) -> [f64; 2] {
        let queueing = if link_time == LinkTime::HeadAge {
            clock.in_steps(LONGEST_QUEUEING_S)
        } else {
            0.0
        };
        let cycle = if link_time == LinkTime::MeanQueueOverOutflow {
            0.0
        } else {
            self.cycle
        };
        [self.free_flow + queueing + 2.0, self.wave.max(cycle) + 2.0]
    }
}

/// The past counts at one end of some links: a row for each of the last few steps.
#[derive(Clone, Copy, Default)]
pub(crate) struct Ring {
    start: usize,
    width: usize,
    /// The oldest row is this many steps old.
    pub age: u32,
}

impl Ring {
    #[inline(always)]
    pub(crate) fn row(self, step: u32) -> Range<usize> {
        let start = self.start + (step & self.age) as usize * self.width;
        start..start + self.width
    }
}

/// Consecutive links with the same delays, which are advanced together: on a grid, all of them.
#[derive(Clone)]
pub(crate) struct Alike {
    pub links: Range<usize>,
    pub delays: Delays,
    pub entered: Ring,
    pub left: Ring,
}

impl Alike {
    /// The same, if it is one link, in a form that lets the compiler drop the loops over its links.
    #[inline(always)]
    pub(crate) fn single(&self) -> Option<Self> {
        (self.entered.width == 1).then_some(Self {
            links: self.links.start..self.links.start + 1,
            delays: self.delays,
            entered: Ring {
                width: 1,
                ..self.entered
            },
            left: Ring {
                width: 1,
                ..self.left
            },
        })
    }
}

/// Links from all over the network whose counts at one end are read about equally long after, and
/// so share a ring. A step then writes and reads whole rows of it.
pub(crate) struct Band {
    /// The whole steps of that delay.
    pub steps: u32,
    pub ring: Ring,
    /// By position in the ring: the link, and the rest of its delay.
    pub links: Vec<u32>,
    pub fractions: Vec<f64>,
}

/// The links are either all in `alike`, or all in the bands.
#[derive(Default)]
pub(crate) struct History {
    pub alike: Vec<Alike>,
    pub entered_bands: Vec<Band>,
    pub left_bands: Vec<Band>,
    /// By link: its steps at free flow, and the ring and position of the cars that have entered it.
    pub entries: Vec<(f64, Ring, usize)>,
    /// Of all rings together.
    pub size: usize,
}

impl History {
    pub(super) fn new(delays: &[Delays], link_time: LinkTime, clock: &Clock) -> Self {
        let memory = |link: usize| delays[link].memory(link_time, clock);
        let mut history = Self::default();
        let same = delays.chunk_by(|a, b| a == b);
        // The other link times are read from the rings, by the delays that their links share.
        if link_time == LinkTime::MeanQueueOverOutflow && 4 * same.clone().count() > delays.len() {
            let forward = delays.iter().map(|one| one.free_flow.max(1.0));
            history.entered_bands = history.add_bands(forward.collect());
            history.left_bands = history.add_bands(delays.iter().map(|one| one.wave).collect());
        } else {
            let mut first = 0;
            for links in same {
                let [entered, left] =
                    memory(first).map(|steps| history.add_ring(steps, links.len()));
                history.alike.push(Alike {
                    links: first..first + links.len(),
                    delays: links[0],
                    entered,
                    left,
                });
                first += links.len();
            }
        }
        let mut entries = vec![Default::default(); delays.len()];
        let mut enter = |ring, (at, link): (usize, usize)| {
            entries[link] = (delays[link].free_flow, ring, at);
        };
        for run in &history.alike {
            (run.links.clone().enumerate()).for_each(|place| enter(run.entered, place));
        }
        for band in &history.entered_bands {
            let links = band.links.iter().map(|&link| link as usize);
            links.enumerate().for_each(|place| enter(band.ring, place));
        }
        Self { entries, ..history }
    }

    fn add_ring(&mut self, steps: f64, width: usize) -> Ring {
        let rows = (steps as usize).next_power_of_two();
        self.size += rows * width;
        Ring {
            start: self.size - rows * width,
            width,
            age: rows as u32 - 1,
        }
    }

    /// `delays` are by link, in steps.
    fn add_bands(&mut self, delays: Vec<f64>) -> Vec<Band> {
        let whole = |link: &u32| delays[*link as usize] as u32;
        let mut links = Vec::from_iter(0..delays.len() as u32);
        links.sort_by_key(whole);
        let band = |links: &[u32]| {
            let steps = whole(&links[0]);
            let fraction = |&link: &u32| delays[link as usize] - f64::from(steps);
            Band {
                steps,
                ring: self.add_ring(f64::from(steps) + 2.0, links.len()),
                links: links.to_vec(),
                fractions: links.iter().map(fraction).collect(),
            }
        };
        (links.chunk_by(|a, b| whole(a) == whole(b)).map(band)).collect()
    }
}
