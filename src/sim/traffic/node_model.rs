//! The general first-order node model of Tampère, Corthout, Cattrysse and Immers (2011).
//!
//! Each input is served first in, first out: all its turns move by one fraction. Inputs that compete
//! for an output share it by priority, and what one does not need goes to the others.
//!
//! In that model a turn with a mere trace of cars holds back its input as much as a busy one, so the
//! flows jump when the turn comes into use. A least flow for each turn ends the jump.

use super::counts::{NO_CARS, least, most};

/// The least flow of a turn is never more than this share of the room ahead.
const MOST_ASSURED: f64 = 0.25;

/// The same model for two inputs and one output that they would overfill: the fraction of each that moves.
#[inline(always)]
pub(crate) fn merge(cars: [f64; 2], claims: [f64; 2], room: f64, least_flow: f64) -> [f64; 2] {
    let assured = least(least_flow, MOST_ASSURED * room);
    let claims = [0, 1].map(|input| {
        if cars[input] > NO_CARS {
            claims[input]
        } else {
            0.0
        }
    });
    [0, 1].map(|input| {
        let own = claims[input];
        let other = 1 - input;
        let mut allowed = most(room * own / (own + claims[other]), room - cars[other]);
        if assured > 0.0 {
            allowed = most(least(allowed, room - least(assured, cars[other])), assured);
        }
        if cars[input] > NO_CARS {
            least(allowed / cars[input], 1.0)
        } else {
            1.0
        }
    })
}

#[derive(Clone, Copy)]
struct Input {
    sending: f64,
    /// Priority for each car sent.
    claim: f64,
    served: f64,
    open: bool,
}

/// One node's problem, in buffers that are used again.
pub(crate) struct NodeModel {
    inputs: Vec<Input>,
    /// Cars by input and output.
    turning: Vec<f64>,
    receiving: Vec<f64>,
    /// The cars that any turn passes in a step, and by output as far as its room allows.
    least_flow: f64,
    assured: Vec<f64>,
}

impl NodeModel {
    /// With room for `degree` links in and out, and an origin's queue for each link out.
    pub(crate) fn new(degree: usize, least_flow: f64) -> Self {
        Self {
            inputs: Vec::with_capacity(2 * degree),
            turning: Vec::with_capacity(2 * degree * degree),
            receiving: Vec::with_capacity(degree),
            least_flow,
            assured: Vec::with_capacity(degree),
        }
    }

    pub(crate) fn least_flow(&self) -> f64 {
        self.least_flow
    }

    #[inline(always)]
    pub(crate) fn start(&mut self, receiving: impl Iterator<Item = f64>) {
        self.inputs.clear();
        self.turning.clear();
        self.receiving.clear();
        self.receiving.extend(receiving);
    }

    /// Adds an input. `sending` includes the cars whose trip ends at the node.
    #[inline(always)]
    pub(crate) fn input(&mut self, sending: f64, priority: f64) {
        self.inputs.push(Input {
            sending,
            claim: priority / most(sending, NO_CARS),
            served: 1.0,
            open: true,
        });
        self.turning
            .resize(self.turning.len() + self.receiving.len(), 0.0);
    }

    /// Sets the cars that the last input sends to an output.
    #[inline(always)]
    pub(crate) fn turn(&mut self, output: usize, cars: f64) {
        let row = self.turning.len() - self.receiving.len();
        self.turning[row + output] = if cars > NO_CARS { cars } else { 0.0 };
    }

    /// The fraction of an input that moves, once solved.
    #[inline(always)]
    pub(crate) fn served(&self, input: usize) -> f64 {
        self.inputs[input].served
    }

    pub(crate) fn solve(&mut self) {
        let outputs = self.receiving.len();
        self.assured.clear();
        if self.least_flow > 0.0 {
            let assured = |room: &f64| least(self.least_flow, MOST_ASSURED * room);
            self.assured.extend(self.receiving.iter().map(assured));
        }
        while let Some((tightest, rate)) = self.tightest_output() {
            let competes = |input: &Input, turns: &[f64]| input.open && turns[tightest] > 0.0;
            let satisfied = |input: &Input| rate * input.claim >= 1.0;
            let mut rows = self.inputs.iter().zip(self.turning.chunks_exact(outputs));
            let any_satisfied =
                rows.any(|(input, turns)| competes(input, turns) && satisfied(input));
            if !any_satisfied && self.let_small_turns_in(tightest, rate) {
                continue;
            }
            for (input, turns) in self
                .inputs
                .iter_mut()
                .zip(self.turning.chunks_exact(outputs))
            {
                if competes(input, turns) && satisfied(input) == any_satisfied {
                    input.open = false;
                    let part = match !any_satisfied && input.sending > NO_CARS {
                        true => rate * input.claim,
                        false => 1.0,
                    };
                    input.served *= part;
                    for (room, cars) in self.receiving.iter_mut().zip(turns) {
                        *room = most(*room - part * cars, 0.0);
                    }
                }
            }
        }
    }

    /// Gives their least flow to the turns into an output that would get less at this rate. Their
    /// inputs go on to compete for the other outputs with the cars that this lets move. Returns
    /// whether there was such a turn.
    fn let_small_turns_in(&mut self, output: usize, rate: f64) -> bool {
        let Some(&assured) = self.assured.get(output) else {
            return false;
        };
        let rows = self.turning.chunks_exact_mut(self.receiving.len());
        let mut any = false;
        for (input, turns) in self.inputs.iter_mut().zip(rows) {
            let (cars, room) = (turns[output], &mut self.receiving[output]);
            let passing = least(least(assured, *room), cars);
            if input.open && rate * input.claim * cars < passing {
                let part = passing / cars;
                (input.served, input.claim) = (input.served * part, input.claim / part);
                turns.iter_mut().for_each(|cars| *cars *= part);
                (turns[output], *room, any) = (0.0, *room - passing, true);
            }
        }
        any
    }

    /// Of the outputs that the open inputs would overfill, the one with least room per unit of priority.
    fn tightest_output(&self) -> Option<(usize, f64)> {
        let outputs = self.receiving.len();
        let mut tightest = None;
        for (output, &room) in self.receiving.iter().enumerate() {
            let mut wanted = 0.0;
            let mut claimed = 0.0;
            for (index, input) in self
                .inputs
                .iter()
                .enumerate()
                .filter(|(_, input)| input.open)
            {
                let cars = self.turning[index * outputs + output];
                wanted += cars;
                claimed += cars * input.claim;
            }
            if wanted > room && tightest.is_none_or(|(_, least)| room < least * claimed) {
                tightest = Some((output, room / claimed));
            }
        }
        tightest
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn flows(inputs: &[(f64, &[f64])], receiving: &[f64]) -> Vec<f64> {
        flows_with(0.0, inputs, receiving)
    }

    fn flows_with(least_flow: f64, inputs: &[(f64, &[f64])], receiving: &[f64]) -> Vec<f64> {
        let mut node = NodeModel::new(4, least_flow);
        node.start(receiving.iter().copied());
        for (priority, turns) in inputs {
            node.input(turns.iter().sum(), *priority);
            turns
                .iter()
                .enumerate()
                .for_each(|(output, &cars)| node.turn(output, cars));
        }
        node.solve();
        let moved = inputs
            .iter()
            .enumerate()
            .map(|(index, (_, turns))| node.served(index) * turns.iter().sum::<f64>());
        moved.map(|cars| (cars * 1e6).round() / 1e6).collect()
    }

    #[test]
    fn a_merge_shares_by_priority_and_passes_on_what_is_not_needed() {
        assert_eq!(flows(&[(2.0, &[6.0]), (1.0, &[6.0])], &[6.0]), [4.0, 2.0]);
        assert_eq!(flows(&[(2.0, &[1.0]), (1.0, &[6.0])], &[6.0]), [1.0, 5.0]);
    }

    #[test]
    fn a_diverge_is_held_back_by_its_tightest_turn() {
        assert_eq!(flows(&[(1.0, &[4.0, 2.0])], &[9.0, 1.0]), [3.0]);
    }

    /// The second output has room for 4 of the second input's 8 cars. By priority alone the first
    /// input gets about half of its cars through, however few of them go there.
    #[test]
    fn a_turn_below_its_least_flow_holds_nobody_back() {
        let moved = |least_flow, turning: f64| {
            let inputs: [(f64, &[f64]); 2] = [(1.0, &[8.0 - turning, turning]), (1.0, &[0.0, 8.0])];
            flows_with(least_flow, &inputs, &[9.0, 4.0])
        };
        assert_eq!(moved(0.0, 0.0), [8.0, 4.0]);
        assert_eq!(moved(0.0, 1e-8), [4.0, 4.0]);
        assert_eq!(moved(0.5, 1e-8), [8.0, 4.0]);
        assert_eq!(moved(0.5, 0.5), [8.0, 3.5]);
        assert_eq!(moved(0.5, 0.8), [5.0, 3.5]);
        assert_eq!(moved(0.5, 2.0), [3.2, 3.2]);
    }

    #[test]
    fn the_short_form_of_a_merge_has_the_same_least_flow() {
        for (side_road, least_flow) in [(0.2, 0.5), (3.0, 0.5), (3.0, 2.0), (3.0, 0.001)] {
            let inputs: [(f64, &[f64]); 2] = [(100.0, &[6.0]), (1.0, &[side_road])];
            let served = merge([6.0, side_road], [100.0, 1.0], 4.0, least_flow);
            let general = flows_with(least_flow, &inputs, &[4.0]);
            assert!((6.0 * served[0] - general[0]).abs() < 1e-6);
            assert!((side_road * served[1] - general[1]).abs() < 1e-6);
        }
    }

    /// The second output serves 2 for claims of 1/2 + 1: input one moves 4/3, and leaves 4 - 2/3 of
    /// the first output to input three.
    #[test]
    fn room_that_a_blocked_input_cannot_use_goes_to_another() {
        let inputs: [(f64, &[f64]); 3] =
            [(1.0, &[3.0, 3.0]), (1.0, &[0.0, 6.0]), (1.0, &[6.0, 0.0])];
        assert_eq!(flows(&inputs, &[4.0, 2.0]), [1.333333, 1.333333, 3.333333]);
    }
}
