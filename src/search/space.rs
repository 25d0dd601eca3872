//! Which layouts an optimiser may propose.

use super::Layout;
use crate::random::Random;

/// Lets three costs of 0.4 fit a budget of 1.2, which their rounded sum exceeds.
const ROUNDING: f64 = 1e-12;

/// The layouts that may be proposed: those of the right length, within the manifest's budget.
///
/// ```
/// use buslane::{Layout, Manifest, Simulator};
///
/// let simulator = Simulator::new(&Manifest::read("data/town/experiment.yaml")?)?;
/// let space = simulator.space();
/// let all = Layout::all(space.bits());
/// assert_eq!(space.budget(), Some(8.0));
/// assert!(space.cost(&all) > 8.0 && !space.admits(&all));
/// # Ok::<(), buslane::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Space {
    /// What setting each bit costs; its length is the number of bits.
    pub(crate) costs: Vec<f64>,
    pub(crate) budget: Option<f64>,
    /// Pairs of bits that are likely to interact.
    pub(crate) neighbours: Vec<(usize, usize)>,
}

impl Space {
    /// The number of candidates, and so the length of a layout.
    pub fn bits(&self) -> usize {
        self.costs.len()
    }

    /// The most that a layout may cost, in lane-km.
    pub fn budget(&self) -> Option<f64> {
        self.budget
    }

    /// The layout's lane-km.
    pub fn cost(&self, layout: &Layout) -> f64 {
        let built = self.costs.iter().zip(&layout.0).filter(|(_, lane)| **lane);
        built.fold(0.0, |sum, (cost, _)| sum + cost)
    }

    /// Whether the layout may be proposed.
    pub fn admits(&self, layout: &Layout) -> bool {
        layout.0.len() == self.bits() && (self.budget.is_none() || self.affords(self.cost(layout)))
    }

    /// The most bits that a layout within the budget can have set.
    pub(crate) fn most_ones(&self) -> usize {
        let mut cheapest: Vec<usize> = (0..self.bits()).collect();
        cheapest.sort_by(|&a, &b| self.costs[a].total_cmp(&self.costs[b]));
        let fullest = self.keep_in_order(Layout::all(self.bits()), cheapest);
        fullest.ones().count()
    }

    pub(super) fn affords(&self, cost: f64) -> bool {
        self.budget
            .is_none_or(|budget| cost <= budget * (1.0 + ROUNDING))
    }

    /// Brings a layout within the budget: in random order, its set bits stay if they still fit.
    pub(super) fn repair(&self, layout: Layout, random: &mut Random) -> Layout {
        self.make_room(layout, &[], random)
    }

    /// Flips a bit. If that breaks the budget, other bits chosen at random make room for it.
    pub(super) fn flip(&self, mut layout: Layout, bit: usize, random: &mut Random) -> Layout {
        layout.flip(bit);
        self.make_room(layout, &[bit], random)
    }

    /// Brings a layout within the budget. The set bits among `first` stay before any others.
    pub(super) fn make_room(&self, layout: Layout, first: &[usize], random: &mut Random) -> Layout {
        if self.admits(&layout) {
            return layout;
        }
        let mut ones: Vec<usize> = layout.ones().collect();
        random.shuffle(&mut ones);
        ones.sort_by_key(|bit| !first.contains(bit));
        self.keep_in_order(layout, ones)
    }

    pub(super) fn keep_in_order(&self, mut layout: Layout, ones: Vec<usize>) -> Layout {
        let mut spent = 0.0;
        for bit in ones {
            if self.affords(spent + self.costs[bit]) {
                spent += self.costs[bit];
            } else {
                layout.0[bit] = false;
            }
        }
        layout
    }

    /// A coin toss for each bit, repaired.
    pub(super) fn draw(&self, random: &mut Random) -> Layout {
        let layout = Layout((0..self.bits()).map(|_| random.chance(0.5)).collect());
        self.repair(layout, random)
    }

    pub(super) fn draw_many(&self, count: usize, random: &mut Random) -> Vec<Layout> {
        (0..count).map(|_| self.draw(random)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::{layout, stream};

    fn blocks(budget: f64) -> Space {
        Space {
            costs: vec![0.4; 6],
            budget: Some(budget),
            neighbours: Vec::new(),
        }
    }

    #[test]
    fn a_layout_that_costs_exactly_the_budget_is_admitted() {
        assert!(blocks(1.2).admits(&layout("111000")));
        assert!(!blocks(1.199_999).admits(&layout("111000")));
    }

    #[test]
    fn repair_drops_no_more_than_it_must_and_favours_no_position() {
        let mut random = stream();
        let repaired: Vec<Layout> = (0..1000)
            .map(|_| blocks(0.8).repair(layout("111100"), &mut random))
            .collect();
        assert!(repaired.iter().all(|layout| layout.ones().count() == 2));
        let kept = crate::search::layout::tally(&repaired);
        assert!(kept[..4].iter().all(|n| (440..560).contains(n)), "{kept:?}");
        assert_eq!(kept[4..], [0, 0]);
    }

    #[test]
    fn a_flip_over_the_budget_keeps_the_new_bit_and_drops_another() {
        let mut random = stream();
        let flipped: std::collections::BTreeSet<Layout> = (0..20)
            .map(|_| blocks(0.8).flip(layout("110000"), 5, &mut random))
            .collect();
        assert_eq!(flipped, [layout("100001"), layout("010001")].into());
    }

    #[test]
    fn repair_leaves_an_affordable_layout_alone() {
        let repaired = blocks(0.8).repair(layout("100100"), &mut stream());
        assert_eq!(repaired, layout("100100"));
    }
}
