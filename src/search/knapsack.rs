//! `knapsack`: the greedy rule for a knapsack (Dantzig, 1957), on worths that are measured again and again.
//!
//! It needs an objective that gives each lane of a layout a worth of its own, so that one simulation
//! measures many lanes. Every lane is first measured in a random group of lanes that strain the roads
//! about as much, so that a ruinous one does not spoil the others' worths. The budget is then filled
//! with those that are worth most for their cost, and these are measured together, until the choice
//! stays the same. Those of the rest that came nearest to paying then get another chance, in smaller groups.
//!
//! A lane can do harm elsewhere, which a gain from another would hide. So it is tried alone before it
//! joins the others, and is struck off unless it pays. Where that would take many simulations, a few
//! are tried together, and apart only if they do harm.
//!
//! Lanes can also do harm only together. They are then left out a few at a time, those that do most
//! harm one at a time, and one that is to blame is struck off.

use std::collections::VecDeque;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::history::History;
use super::{Clue, Layout, Optimiser, Space};
use crate::random::Random;
use crate::range::ranged;

/// A lane must earn this share of what the best lane is worth, or the answer would fill up with idle ones.
const WORTH_A_LANE: f64 = 0.01;
/// The first groups hold this share of the whole cost at most, since their lanes disturb each other.
const GROUP_SHARE: f64 = 0.2;
/// Lanes whose strains differ by less than this may come in either order.
const ALIKE: f64 = 0.3;
/// At each further chance, this share as many lanes are measured, in groups this much smaller.
const NARROWING: f64 = 0.5;
/// The newcomers to the choice are tried in this many layouts at most.
const TRIALS: usize = 10;
/// Harm elsewhere is looked into once it takes this share of the lanes' worth.
const NOTABLE_HARM: f64 = 0.1;
/// A lane is to blame if the layout saves this share of that worth more without it. Less may be noise.
const TO_BLAME: f64 = 0.03;
/// The suspects are left out in this many parts at most, so that a long plan costs little more than a short one.
const PARTS: usize = 6;

ranged!(Chances(usize), 1, 100);

/// Measures what each lane is worth on its own street, and fills the budget with the best.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Knapsack {
    /// The rounds in which lanes that are not chosen are measured in random groups.
    pub chances: Chances,
}

impl Default for Knapsack {
    fn default() -> Self {
        Self {
            chances: Chances::new(4),
        }
    }
}

enum Step {
    /// A layout whose lanes are measured.
    Measure(Layout),
    /// Newcomers to the choice, without its other lanes.
    Try(Vec<usize>),
    /// Each part of these lanes is left out of a layout in turn.
    Blame(Layout, Vec<usize>),
    Done,
}

fn parts(lanes: &[usize]) -> impl Iterator<Item = &[usize]> {
    lanes.chunks(lanes.len().div_ceil(PARTS).max(1))
}

fn flipped(layout: &Layout, lanes: &[usize]) -> Layout {
    let mut rest = layout.clone();
    lanes.iter().for_each(|&bit| rest.flip(bit));
    rest
}

pub(crate) struct Packer {
    space: Space,
    random: Random,
    history: History,
    chances: usize,
    chances_given: usize,
    /// By bit, with no lanes.
    today: Vec<Clue>,
    /// By bit, as last measured.
    worths: Vec<f64>,
    struck_off: Vec<bool>,
    tried: Vec<bool>,
    queue: VecDeque<Step>,
    blamed: Vec<Layout>,
    step: Step,
}

impl Packer {
    pub(crate) fn new(settings: &Knapsack, space: Space, random: Random) -> Self {
        Self {
            random,
            history: History::default(),
            chances: settings.chances.get(),
            chances_given: 0,
            today: Vec::new(),
            worths: vec![0.0; space.bits()],
            struck_off: vec![false; space.bits()],
            tried: vec![false; space.bits()],
            queue: VecDeque::new(),
            blamed: Vec::new(),
            step: Step::Measure(Layout::none(space.bits())),
            space,
        }
    }

    fn choice(&self) -> Layout {
        let worth = |bit: usize| {
            if self.struck_off[bit] {
                0.0
            } else {
                self.worths[bit]
            }
        };
        let bits = || 0..self.space.bits();
        let least = WORTH_A_LANE * bits().map(worth).fold(0.0, f64::max);
        let paying = Layout(bits().map(|bit| worth(bit) > least).collect());
        let mut ranked: Vec<usize> = paying.ones().collect();
        let for_its_cost = |bit: usize| worth(bit) / self.space.costs[bit];
        ranked.sort_by(|&a, &b| for_its_cost(b).total_cmp(&for_its_cost(a)));
        self.space.keep_in_order(paying, ranked)
    }

    /// Deals the most promising bits that are not `chosen` into groups within the budget.
    fn deal(&mut self, chosen: &Layout) {
        let space = &self.space;
        let fits = |&bit: &usize| !chosen.0[bit] && space.affords(space.costs[bit]);
        let mut bits: Vec<usize> = (0..space.bits()).filter(fits).collect();
        let part = libm::pow(NARROWING, self.chances_given as f64);
        // Where riders lose much, a small loss may be the group's fault. Where they lose nothing, no lane can pay.
        let nearness = |bit: usize| self.worths[bit] / self.today[bit].gain.max(f64::EPSILON);
        bits.sort_by(|&a, &b| nearness(b).total_cmp(&nearness(a)));
        bits.truncate((part * bits.len() as f64).ceil() as usize);
        let places: Vec<f64> = self
            .today
            .iter()
            .map(|clue| clue.strain + ALIKE * self.random.unit())
            .collect();
        bits.sort_by(|&a, &b| places[a].total_cmp(&places[b]));
        let most = part * GROUP_SHARE * space.costs.iter().sum::<f64>();
        let mut spent = f64::INFINITY;
        for bit in bits {
            spent += space.costs[bit];
            if spent > most || !space.affords(spent) {
                self.queue
                    .push_back(Step::Measure(Layout::none(space.bits())));
                spent = space.costs[bit];
            }
            if let Some(Step::Measure(group)) = self.queue.back_mut() {
                group.flip(bit);
            }
        }
    }

    fn worth_of(&self, layout: &Layout) -> f64 {
        layout.ones().map(|bit| self.worths[bit]).sum()
    }

    fn saving(&self, layout: &Layout) -> Option<f64> {
        let none = self.history.objective(&Layout::none(self.space.bits()))?;
        Some(none - self.history.objective(layout)?)
    }

    fn only(&self, lanes: &[usize]) -> Layout {
        flipped(&Layout::none(self.space.bits()), lanes)
    }

    /// Neighbours in the order, which often share a street, go into different layouts.
    fn try_apart(&mut self, lanes: &[usize], layouts: usize) {
        lanes.iter().for_each(|&bit| self.tried[bit] = true);
        for first in 0..layouts.min(lanes.len()) {
            let part = lanes[first..].iter().step_by(layouts);
            self.queue.push_back(Step::Try(part.copied().collect()));
        }
    }

    fn judge_trial(&mut self, lanes: &[usize]) {
        let layout = self.only(lanes);
        let harm = self.worth_of(&layout) - self.saving(&layout).unwrap_or(0.0);
        let paying = || {
            lanes
                .iter()
                .map(|&bit| self.worths[bit])
                .filter(|&worth| worth > 0.0)
        };
        match *lanes {
            [bit] => self.struck_off[bit] = self.worths[bit] <= 0.0,
            _ if paying().any(|worth| worth <= harm) => self.try_apart(lanes, 2),
            _ => {}
        }
    }

    /// Strikes off one lane of those left out, or gives the step that looks into their worst part.
    fn narrow_down(&mut self, layout: Layout, lanes: &[usize]) -> Option<Step> {
        let with = self.saving(&layout)?;
        // The sound lanes of a part must not hide the harm that another does.
        let gain = |part: &[usize]| {
            let worths = part.iter().map(|&bit| self.worths[bit]);
            let hidden = if lanes.len() > PARTS {
                worths.sum()
            } else {
                0.0
            };
            Some(self.saving(&flipped(&layout, part))? - with + hidden)
        };
        let gains = parts(lanes).filter_map(|part| Some((gain(part)?, part)));
        let (gain, worst) = gains.max_by(|a, b| a.0.total_cmp(&b.0))?;
        if gain <= TO_BLAME * self.worth_of(&layout) {
            return None;
        } else if lanes.len() > PARTS {
            return Some(Step::Blame(layout, worst.to_vec()));
        }
        self.struck_off[worst[0]] = true;
        None
    }

    fn next_step(&mut self) -> Step {
        loop {
            if let Some(step) = self.queue.pop_front() {
                return step;
            }
            let choice = self.choice();
            let newcomers = Vec::from_iter(choice.ones().filter(|&bit| !self.tried[bit]));
            if !newcomers.is_empty() {
                self.try_apart(&newcomers, TRIALS);
                continue;
            }
            let Some(saving) = self.saving(&choice) else {
                return Step::Measure(choice);
            };
            if self.chances_given < self.chances {
                self.deal(&choice);
                self.chances_given += 1;
            } else if saving < (1.0 - NOTABLE_HARM) * self.worth_of(&choice)
                && !self.blamed.contains(&choice)
            {
                self.blamed.push(choice.clone());
                let lanes = choice.ones().collect();
                return Step::Blame(choice, lanes);
            } else {
                return Step::Done;
            }
        }
    }
}

impl Optimiser for Packer {
    fn wants_clues(&self) -> Option<Layout> {
        match &self.step {
            Step::Measure(layout) => Some(layout.clone()),
            Step::Try(lanes) => Some(self.only(lanes)),
            _ => None,
        }
    }

    fn take_clues(&mut self, clues: Vec<Clue>) {
        if self.today.is_empty() {
            self.today.clone_from(&clues);
        }
        if let Some(layout) = self.wants_clues() {
            layout
                .ones()
                .for_each(|bit| self.worths[bit] = clues[bit].gain);
        }
    }

    fn ask(&mut self) -> Vec<Layout> {
        match &self.step {
            Step::Blame(layout, lanes) => parts(lanes).map(|part| flipped(layout, part)).collect(),
            _ => Vec::from_iter(self.wants_clues()),
        }
    }

    fn tell(&mut self, objectives: &[f64]) {
        for (layout, objective) in self.ask().into_iter().zip(objectives) {
            if self.history.propose(layout) {
                self.history.record(&[*objective]);
            }
        }
        let narrowed = match std::mem::replace(&mut self.step, Step::Done) {
            Step::Blame(layout, lanes) => self.narrow_down(layout, &lanes),
            Step::Try(lanes) => {
                self.judge_trial(&lanes);
                None
            }
            _ => None,
        };
        self.step = narrowed.unwrap_or_else(|| self.next_step());
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The best layout that a search proposes, and how many it proposes.
    fn search(
        seed: u64,
        worth: impl Fn(&Layout, usize) -> f64,
        harm: impl Fn(&Layout) -> f64,
    ) -> (String, usize) {
        let space = Space {
            costs: vec![1.0, 1.0, 1.0, 2.0, 1.0, 1.0, 1.0, 9.0],
            budget: Some(4.0),
            neighbours: Vec::new(),
        };
        search_in(space, seed, worth, harm)
    }

    fn search_in(
        space: Space,
        seed: u64,
        worth: impl Fn(&Layout, usize) -> f64,
        harm: impl Fn(&Layout) -> f64,
    ) -> (String, usize) {
        let mut packer = Packer::new(
            &Knapsack::default(),
            space.clone(),
            Random::new(seed, "test"),
        );
        let mut log = Vec::new();
        loop {
            if let Some(layout) = packer.wants_clues() {
                let clue = |bit| Clue {
                    gain: match layout.ones().count() {
                        1 => worth(&layout, bit) - harm(&layout),
                        _ => worth(&layout, bit),
                    },
                    strain: 0.0,
                };
                packer.take_clues((0..space.bits()).map(clue).collect());
            }
            let layouts = packer.ask();
            if layouts.is_empty() {
                break;
            }
            assert!(layouts.iter().all(|layout| space.admits(layout)));
            let objective = |layout: &Layout| {
                harm(layout) - layout.ones().map(|bit| worth(layout, bit)).sum::<f64>()
            };
            let objectives: Vec<f64> = layouts.iter().map(objective).collect();
            packer.tell(&objectives);
            log.extend(objectives.into_iter().zip(layouts));
        }
        let best = log.iter().min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
        (best.1.to_string(), log.len())
    }

    const WORTHS: [f64; 8] = [5.0, -1.0, 4.0, 6.0, 2.0, 0.0, 1.0, 99.0];

    #[test]
    fn it_fills_the_budget_by_worth_for_cost_and_then_ends() {
        for seed in 1..=5 {
            let (best, tried) = search(seed, |_, bit| WORTHS[bit], |_| 0.0);
            assert_eq!(best, "10110000");
            assert!(tried <= 20, "{tried}");
        }
    }

    #[test]
    fn a_lane_that_does_harm_elsewhere_makes_way_for_the_next() {
        let harm = |layout: &Layout| if layout.0[2] { 7.0 } else { 0.0 };
        assert_eq!(search(1, |_, bit| WORTHS[bit], harm).0, "10011000");
    }

    /// Together they would score best, since the objective nets the gain against the harm.
    #[test]
    fn one_lanes_gain_elsewhere_does_not_excuse_anothers_harm() {
        let harm = |layout: &Layout| f64::from(layout.0[2] && !layout.0[0]) * 7.0;
        for seed in 1..=5 {
            assert_eq!(search(seed, |_, bit| WORTHS[bit], harm).0, "10011000");
        }
    }

    #[test]
    fn of_two_lanes_that_do_harm_only_together_the_lesser_goes() {
        let harm = |layout: &Layout| f64::from(layout.0[2] && layout.0[0]) * 7.0;
        assert_eq!(search(1, |_, bit| WORTHS[bit], harm).0, "10011000");
    }

    #[test]
    fn one_harmful_lane_among_many_is_found_without_trying_each() {
        let harm = |layout: &Layout| if layout.0[37] { 30.0 } else { 0.0 };
        let space = Space {
            costs: vec![1.0; 100],
            budget: None,
            neighbours: Vec::new(),
        };
        let (best, tried) = search_in(space, 1, |_, _| 1.0, harm);
        assert_eq!((best.find('0'), best.rfind('0')), (Some(37), Some(37)));
        assert!(tried <= 40, "{tried}");
    }

    #[test]
    fn a_lane_that_pays_only_without_a_better_one_is_dropped() {
        let worth = |layout: &Layout, bit| {
            if bit == 2 && layout.0[0] {
                -3.0
            } else {
                WORTHS[bit]
            }
        };
        assert_eq!(search(1, worth, |_| 0.0).0, "10011000");
    }

    #[test]
    fn where_nothing_pays_the_answer_is_no_lanes() {
        assert_eq!(search(1, |_, _| -1.0, |_| 0.0).0, "00000000");
    }
}
