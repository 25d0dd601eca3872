//! `screening`: a local search for hundreds of candidates, of which few matter and few interact.
//! The method is this project's own, and its first stage is adaptive group testing.
//!
//! Clues from one simulation order the bits, and tell which of them should change nothing. Those
//! are tried many at a time, and a group is split only if it has an effect. The rest are tried one
//! by one, and the gains of a batch are then tried together. A local optimum is left by swapping
//! a valuable bit for the neighbour that best stands in for it.

use std::collections::{HashSet, VecDeque};

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::history::History;
use super::{Batch, Clue, Layout, Optimiser, Space};
use crate::random::Random;

/// A lane must earn this share of the whole saving, or of all the clues' gains if that is more.
/// Otherwise the answer would fill up with idle lanes.
const WORTH_A_LANE: f64 = 0.002;
/// A bit is quiet if its gain is under this share of the largest, and its strain under the next.
const QUIET_GAIN: f64 = 0.01;
const QUIET_STRAIN: f64 = 0.6;
const GROUP: usize = 8;
/// A group that does this many times the harm that a lane must earn may hide a gain.
const HIDES_A_GAIN: f64 = 5.0;
/// The bits, beside those that are set, that a short sweep tries.
const SHORTLIST: usize = 24;
const KICK: usize = 3;
/// A bit is valuable if it is worth this many times what a lane must earn.
const VALUABLE: f64 = 10.0;
/// A neighbour stands in for it if swapping them loses less than this share of that worth.
const STAND_IN_LOSS: f64 = 0.6;

/// Screens the candidates by what one simulation tells, then searches among those that matter.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Screening {
    pub batch: Batch,
}

#[derive(Clone)]
enum Trial {
    /// A bit to flip in the centre.
    One(usize),
    /// Quiet bits, to see whether any has an effect. They are set in the empty layout, so that a
    /// trifling gain never makes them part of the best one.
    Group(Vec<usize>),
    /// Bits that each gained, to flip in the centre at once.
    Together(Vec<usize>),
    /// A bit to clear in the centre, and a neighbour to set instead.
    Swap([usize; 2]),
}

impl Trial {
    fn bits(&self) -> &[usize] {
        match self {
            Self::One(bit) => std::slice::from_ref(bit),
            Self::Group(bits) | Self::Together(bits) => bits,
            Self::Swap(bits) => bits,
        }
    }
}

pub(crate) struct ScreeningOptimiser {
    batch: Batch,
    space: Space,
    random: Random,
    history: History,
    centre: Layout,
    /// The best centre at which a descent has ended, and the last at which every bit was tried.
    home: Layout,
    screened: Option<Layout>,
    /// What flipping each bit of the centre did when it was last tried alone.
    effects: Vec<Option<f64>>,
    /// The lowest effect that setting each bit has had in any centre.
    promise: Vec<f64>,
    swaps_tried: HashSet<[usize; 2]>,
    /// Swaps to start a descent from, with how much of the cleared bit's worth the other made up.
    stand_ins: Vec<(f64, [usize; 2])>,
    /// Empty until the driver gives them, and again once they are used.
    clues: Vec<Clue>,
    /// The sum of the first clues' gains.
    stakes: f64,
    queue: VecDeque<Trial>,
    under_way: Vec<(Trial, Layout)>,
    /// Whether the centre has moved since the queue was filled.
    moved: bool,
}

impl ScreeningOptimiser {
    pub(crate) fn new(batch: Batch, space: Space, random: Random) -> Self {
        let none = Layout::none(space.bits());
        Self {
            batch,
            random,
            history: History::default(),
            centre: none.clone(),
            home: none,
            screened: None,
            effects: vec![None; space.bits()],
            promise: vec![f64::INFINITY; space.bits()],
            swaps_tried: HashSet::new(),
            stand_ins: Vec::new(),
            clues: Vec::new(),
            stakes: 0.0,
            queue: VecDeque::new(),
            under_way: Vec::new(),
            moved: false,
            space,
        }
    }

    fn worth_a_lane(&self) -> f64 {
        let none = self.history.objective(&Layout::none(self.space.bits()));
        let ends = none.zip(self.history.best());
        WORTH_A_LANE
            * ends
                .map_or(0.0, |(none, best)| none - best.1)
                .max(self.stakes)
    }

    /// The objective, with each lane charged what it must earn.
    fn score(&self, layout: &Layout) -> f64 {
        let objective = self.history.objective(layout).unwrap_or(f64::INFINITY);
        objective + self.worth_a_lane() * layout.ones().count() as f64
    }

    /// Over the budget, the lanes that are worth least for their cost make room.
    fn flipped(&self, bits: &[usize]) -> Layout {
        let mut layout = self.centre.clone();
        bits.iter().for_each(|&bit| layout.flip(bit));
        if self.space.admits(&layout) {
            return layout;
        }
        let worth = |bit: usize| match bits.contains(&bit) {
            true => f64::INFINITY,
            false => self.effects[bit].unwrap_or(0.0) / self.space.costs[bit].max(1e-9),
        };
        let mut ones: Vec<usize> = layout.ones().collect();
        ones.sort_by(|&a, &b| worth(b).total_cmp(&worth(a)));
        self.space.keep_in_order(layout, ones)
    }

    fn move_to(&mut self, layout: Layout) {
        for (bit, effect) in self.effects.iter_mut().enumerate() {
            if layout.0[bit] != self.centre.0[bit] {
                *effect = effect.map(|effect| -effect);
            }
        }
        self.centre = layout;
        self.moved = true;
    }

    /// Learns from the trials under way, moves to the best, and queues what they call for.
    fn digest(&mut self) {
        let here = self.score(&self.centre);
        let tolerance = self.worth_a_lane();
        let mut gains: Vec<(f64, Trial, Layout)> = Vec::new();
        for (trial, layout) in std::mem::take(&mut self.under_way) {
            let base = match trial {
                Trial::Group(_) => &Layout::none(self.space.bits()),
                _ => &self.centre,
            };
            let objectives = self
                .history
                .objective(&layout)
                .zip(self.history.objective(base));
            let change = objectives.map_or(0.0, |(tried, base)| tried - base);
            match &trial {
                Trial::One(bit) => {
                    self.effects[*bit] = Some(change);
                    let of_setting = if self.centre.0[*bit] { -change } else { change };
                    self.promise[*bit] = self.promise[*bit].min(of_setting);
                }
                Trial::Swap(bits) => {
                    let worth = self.effects[bits[0]].unwrap_or(0.0);
                    if change < STAND_IN_LOSS * worth {
                        self.stand_ins.push((worth - change, *bits));
                        self.stand_ins.sort_by(|a, b| a.0.total_cmp(&b.0));
                    }
                }
                Trial::Group(bits) if change < -tolerance || change > HIDES_A_GAIN * tolerance => {
                    let halves = bits.chunks(bits.len().div_ceil(2));
                    self.queue.extend(halves.map(group));
                    continue;
                }
                Trial::Group(_) => continue,
                Trial::Together(_) => {}
            }
            if self.score(&layout) < here {
                gains.push((self.score(&layout), trial, layout));
            }
        }
        gains.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some((_, taken, best)) = gains.first().cloned() else {
            return;
        };
        self.move_to(best);
        let others = gains.iter().filter_map(|(_, trial, _)| match trial {
            Trial::One(bit) if !taken.bits().contains(bit) => Some(*bit),
            _ => None,
        });
        let others: Vec<usize> = others.collect();
        let together = (2..=others.len()).map(|count| Trial::Together(others[..count].to_vec()));
        for trial in others.iter().copied().map(Trial::One).chain(together) {
            self.queue.push_front(trial);
        }
    }

    /// The set bits, and the others that came closest to a gain. Bits with no effect are left out.
    fn shortlist(&self) -> Vec<usize> {
        let least = self.worth_a_lane() / 2.0;
        let matters = |&bit: &usize| self.effects[bit].is_some_and(|effect| effect.abs() > least);
        let unset = (0..self.space.bits()).filter(|&bit| !self.centre.0[bit]);
        let mut bits: Vec<usize> = unset.filter(matters).collect();
        bits.sort_by(|&a, &b| self.promise[a].total_cmp(&self.promise[b]));
        bits.truncate(SHORTLIST);
        bits.extend(self.centre.ones());
        bits
    }

    /// Queues the bits, those with most to gain first. The quiet ones come last, and only the first time.
    fn screen(&mut self) {
        let clues = std::mem::take(&mut self.clues);
        let clue = |bit: usize| {
            clues.get(bit).copied().unwrap_or(Clue {
                gain: 0.0,
                strain: 1.0,
            })
        };
        let mut bits: Vec<usize> = (0..self.space.bits()).collect();
        self.random.shuffle(&mut bits);
        let largest = clues.iter().map(|clue| clue.gain).fold(0.0, f64::max);
        let is_quiet = |&bit: &usize| {
            let Clue { gain, strain } = clue(bit);
            !self.centre.0[bit]
                && self.effects[bit].is_none()
                && gain <= QUIET_GAIN * largest
                && strain < QUIET_STRAIN
        };
        let (quiet, mut lively): (Vec<usize>, Vec<usize>) = bits.into_iter().partition(is_quiet);
        // Within a factor of two the order stays random, so that seeds take different ways.
        lively.sort_by_key(|&bit| {
            std::cmp::Reverse(libm::ilogb(clue(bit).gain.max(f64::MIN_POSITIVE)))
        });
        self.queue.extend(lively.into_iter().map(Trial::One));
        if self.screened.is_none() {
            self.stakes = clues.iter().map(|clue| clue.gain).sum();
            self.queue.extend(quiet.chunks(GROUP).map(group));
        }
        self.screened = Some(self.centre.clone());
    }

    /// The better of the centre and home.
    fn best_centre(&self) -> &Layout {
        match self.score(&self.centre) <= self.score(&self.home) {
            true => &self.centre,
            false => &self.home,
        }
    }

    /// The swaps of the best centre's valuable bits that have not been tried.
    fn new_swaps(&self) -> Vec<[usize; 2]> {
        let centre = self.best_centre();
        let least = VALUABLE * self.worth_a_lane();
        let is_valuable = |bit: usize| centre.0[bit] && -self.promise[bit] > least;
        let pairs = self.space.neighbours.iter();
        pairs
            .flat_map(|&(a, b)| [[a, b], [b, a]])
            .filter(|swap| is_valuable(swap[0]) && !centre.0[swap[1]])
            .filter(|swap| !self.swaps_tried.contains(swap))
            .collect()
    }

    /// Whether the next sweep is of every bit: at first, and when a new best has no swap left.
    fn screens_next(&self) -> bool {
        let is_due = |screened: &Layout| {
            screened != self.best_centre()
                && self.stand_ins.is_empty()
                && self.new_swaps().is_empty()
        };
        self.queue.is_empty() && !self.moved && self.screened.as_ref().is_none_or(is_due)
    }

    /// Fills the queue. If that starts from a new centre, the centre has no objective yet.
    fn next_sweep(&mut self) {
        let screens = self.screens_next();
        if std::mem::take(&mut self.moved) {
            self.queue
                .extend(self.shortlist().into_iter().map(Trial::One));
            return;
        }
        self.home = self.best_centre().clone();
        self.move_to(self.home.clone());
        self.moved = false;
        if screens {
            return self.screen();
        }
        let swaps = self.new_swaps();
        if swaps.is_empty() {
            return self.kick();
        }
        self.swaps_tried.extend(&swaps);
        self.queue.extend(swaps.into_iter().map(Trial::Swap));
    }

    /// Leaves the centre by the best stand-in, or else at random. Only the second sweep may undo that.
    fn kick(&mut self) {
        let bits = match self.stand_ins.pop() {
            Some((_, swap)) => swap.to_vec(),
            None => {
                let mut bits = self.shortlist();
                self.random.shuffle(&mut bits);
                bits.truncate(KICK);
                bits
            }
        };
        self.move_to(self.flipped(&bits));
        let others = self
            .shortlist()
            .into_iter()
            .filter(|bit| !bits.contains(bit));
        self.queue.extend(others.map(Trial::One));
    }
}

fn group(bits: &[usize]) -> Trial {
    match bits {
        [bit] => Trial::One(*bit),
        _ => Trial::Group(bits.to_vec()),
    }
}

impl Optimiser for ScreeningOptimiser {
    fn wants_clues(&self) -> Option<Layout> {
        self.screens_next().then(|| self.best_centre().clone())
    }

    fn take_clues(&mut self, clues: Vec<Clue>) {
        self.clues = clues;
    }

    fn ask(&mut self) -> Vec<Layout> {
        // Trials that the history answers cost nothing, but a small space may hold no others.
        for _ in 0..100 {
            if self.queue.is_empty() {
                self.next_sweep();
            }
            self.history.propose(self.centre.clone());
            while self.history.batch_len() < self.batch.get()
                && let Some(trial) = self.queue.pop_front()
            {
                let layout = match &trial {
                    Trial::Group(bits) => {
                        let group = Layout(
                            (0..self.space.bits())
                                .map(|bit| bits.contains(&bit))
                                .collect(),
                        );
                        self.space.repair(group, &mut self.random)
                    }
                    _ => self.flipped(trial.bits()),
                };
                self.history.propose(layout.clone());
                self.under_way.push((trial, layout));
            }
            if self.history.batch_len() > 0 {
                return self.history.batch();
            }
            self.digest();
        }
        self.history
            .fill(self.batch.get(), &self.space, &mut self.random);
        self.history.batch()
    }

    fn tell(&mut self, objectives: &[f64]) {
        self.history.record(objectives);
        self.digest();
    }
}

#[cfg(test)]
mod tests;
