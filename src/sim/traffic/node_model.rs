//! The general first-order node model of Tampère, Corthout, Cattrysse and Immers (2011).
//!
//! Each input is served first in, first out: all its turns move by one fraction. Inputs that compete
//! for an output share it by priority, and what one does not need goes to the others.

use super::counts::{NO_CARS, least, most};

/// The same model for two inputs and one output that they would overfill: the fraction of each that moves.
#[inline(always)]
pub(crate) fn merge(cars: [f64; 2], claims: [f64; 2], room: f64) -> [f64; 2] {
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
        let allowed = most(room * own / (own + claims[other]), room - cars[other]);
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
}

impl NodeModel {
    /// With room for `degree` links in and out, and an origin's queue for each link out.
    pub(crate) fn new(degree: usize) -> Self {
        Self {
            inputs: Vec::with_capacity(2 * degree),
            turning: Vec::with_capacity(2 * degree * degree),
            receiving: Vec::with_capacity(degree),
        }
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
        while let Some((tightest, rate)) = self.tightest_output() {
            let competes = |input: &Input, turns: &[f64]| input.open && turns[tightest] > 0.0;
            let satisfied = |input: &Input| rate * input.claim >= 1.0;
            let mut rows = self.inputs.iter().zip(self.turning.chunks_exact(outputs));
            let any_satisfied =
                rows.any(|(input, turns)| competes(input, turns) && satisfied(input));
            for (input, turns) in self
                .inputs
                .iter_mut()
                .zip(self.turning.chunks_exact(outputs))
            {
                if competes(input, turns) && satisfied(input) == any_satisfied {
                    input.open = false;
                    if !any_satisfied && input.sending > NO_CARS {
                        input.served = rate * input.claim;
                    }
                    for (room, cars) in self.receiving.iter_mut().zip(turns) {
                        *room = most(*room - input.served * cars, 0.0);
                    }
                }
            }
        }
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
        let mut node = NodeModel::new(4);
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

    /// The second output serves 2 for claims of 1/2 + 1: input one moves 4/3, and leaves 4 - 2/3 of
    /// the first output to input three.
    #[test]
    fn room_that_a_blocked_input_cannot_use_goes_to_another() {
        let inputs: [(f64, &[f64]); 3] =
            [(1.0, &[3.0, 3.0]), (1.0, &[0.0, 6.0]), (1.0, &[6.0, 0.0])];
        assert_eq!(flows(&inputs, &[4.0, 2.0]), [1.333333, 1.333333, 3.333333]);
    }
}
