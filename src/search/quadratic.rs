//! Minimises a quadratic function of bits within the budget.

use std::collections::HashSet;

use super::{Layout, Space};

/// Limits on the look around a minimum that has been tried already.
const MOST_VISITS: usize = 60;
const MOVES_A_VISIT: usize = 16;

/// A function that is 0 at `centre`.
pub(crate) struct Quadratic {
    pub centre: Layout,
    /// What flipping each bit adds.
    pub singles: Vec<f64>,
    /// What flipping both of two bits adds besides.
    pub pairs: Vec<(usize, usize, f64)>,
}

/// A flip, and the lanes that must go to pay for it.
struct Move {
    /// The sum of the bits' separate changes.
    change: f64,
    bit: usize,
    dropped: Vec<usize>,
}

impl Move {
    fn apply(&self, layout: &Layout) -> Layout {
        let mut moved = layout.clone();
        moved.flip(self.bit);
        self.dropped.iter().for_each(|&bit| moved.flip(bit));
        moved
    }
}

impl Quadratic {
    /// For each bit, what flipping it in `layout` would add.
    pub(crate) fn changes(&self, layout: &Layout) -> Vec<f64> {
        let flipped = |bit: usize| layout.0[bit] != self.centre.0[bit];
        let mut changes = self.singles.clone();
        for &(a, b, weight) in &self.pairs {
            changes[a] += if flipped(b) { weight } else { 0.0 };
            changes[b] += if flipped(a) { weight } else { 0.0 };
        }
        for bit in layout.differences(&self.centre) {
            changes[bit] = -changes[bit];
        }
        changes
    }

    /// A move for each bit that can have one. The lanes worth least for their cost go first.
    fn moves(&self, layout: &Layout, space: &Space) -> Vec<Move> {
        let (changes, spent) = (self.changes(layout), space.cost(layout));
        let mut lanes: Vec<usize> = layout.ones().collect();
        let worth = |&bit: &usize| changes[bit] / space.costs[bit].max(f64::MIN_POSITIVE);
        lanes.sort_by(|a, b| worth(a).total_cmp(&worth(b)));
        let flip = |bit: usize| {
            let (mut change, mut dropped) = (changes[bit], Vec::new());
            let mut cost = spent + space.costs[bit];
            while !layout.0[bit] && !space.affords(cost) {
                let &lane = lanes.get(dropped.len())?;
                cost -= space.costs[lane];
                change += changes[lane];
                dropped.push(lane);
            }
            change.is_finite().then_some(Move {
                change,
                bit,
                dropped,
            })
        };
        (0..space.bits()).filter_map(flip).collect()
    }

    /// Steepest descent from the centre, for at most `steps` moves.
    pub(crate) fn descend(&self, steps: usize, space: &Space) -> Layout {
        let mut layout = self.centre.clone();
        for _ in 0..steps {
            let moves = self.moves(&layout, space).into_iter();
            match moves.min_by(|a, b| a.change.total_cmp(&b.change)) {
                Some(best) if best.change < 0.0 => layout = best.apply(&layout),
                _ => break,
            }
        }
        layout
    }

    /// Offers `start` and then the layouts around it, lowest first, until one is taken.
    pub(crate) fn offer_around(
        &self,
        start: Layout,
        space: &Space,
        mut take: impl FnMut(&Layout) -> bool,
    ) {
        let mut reached = HashSet::from([start.clone()]);
        let mut open = vec![(0.0, start)];
        for _ in 0..MOST_VISITS {
            let Some((height, layout)) = open.pop().filter(|lowest| !take(&lowest.1)) else {
                return;
            };
            let mut moves = self.moves(&layout, space);
            moves.sort_by(|a, b| a.change.total_cmp(&b.change));
            for step in moves.iter().take(MOVES_A_VISIT) {
                let next = step.apply(&layout);
                if reached.insert(next.clone()) {
                    open.push((height + step.change, next));
                }
            }
            open.sort_by(|a, b| b.0.total_cmp(&a.0));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::{free, layout, layouts};

    fn function(singles: &[f64], pairs: &[(usize, usize, f64)]) -> Quadratic {
        Quadratic {
            centre: Layout::none(singles.len()),
            singles: singles.to_vec(),
            pairs: pairs.to_vec(),
        }
    }

    #[test]
    fn descent_takes_a_flip_that_pays_only_beside_another() {
        let function = function(&[-1.0, 1.0, 1.0], &[(0, 1, -2.0)]);
        assert_eq!(function.descend(1, &free(3)), layout("100"));
        assert_eq!(function.descend(9, &free(3)), layout("110"));
    }

    #[test]
    fn at_the_budget_the_lane_worth_least_for_its_cost_makes_room() {
        let space = Space {
            costs: vec![1.0, 3.0, 2.0, 9.0],
            budget: Some(4.0),
            neighbours: Vec::new(),
        };
        let function = Quadratic {
            centre: layout("1100"),
            ..function(&[2.0, 3.0, -4.0, -99.0], &[])
        };
        assert_eq!(function.descend(9, &space), layout("1010"));
    }

    #[test]
    fn layouts_are_offered_lowest_first_until_one_is_taken() {
        let mut offered = Vec::new();
        function(&[1.0, 2.0, 4.0], &[]).offer_around(layout("000"), &free(3), |layout| {
            offered.push(layout.clone());
            offered.len() == 5
        });
        assert_eq!(offered, layouts("000 100 010 110 001"));
    }
}
