//! An order of visits to the junctions that settles a group's labels if routes are as at free flow.
//!
//! No one order is right for sixteen destinations, so junctions near them are visited more than once.

use crate::sim::prepared::Prepared;

/// A set of a group's destinations.
type Set = u16;

/// Expects a junction's routes to go on through the junctions that are nearer at free flow.
pub(crate) fn visits(prepared: &Prepared, group: usize) -> Vec<usize> {
    let choices = &prepared.choices;
    let groups = prepared.destinations.groups();
    let times = |junction: usize| {
        &prepared.trips.free_flow[choices.choosers[junction].node.index() * groups + group].0
    };
    let nearer = |here: usize, next: usize| {
        let slots = times(here).iter().zip(times(next)).enumerate();
        slots.fold(0, |set, (slot, (here, next))| {
            set | Set::from(next < here) << slot
        })
    };
    let mut order: Vec<usize> = (0..choices.junctions).collect();
    let needs = |&here: &usize| {
        choices
            .next_junctions(here)
            .map(|next| (next, nearer(here, next)))
            .collect()
    };
    let needs: Vec<_> = order.iter().map(needs).collect();
    let remoteness =
        |&junction: &usize| times(junction).iter().filter(|time| time.is_finite()).sum();
    let remoteness: Vec<f32> = order.iter().map(remoteness).collect();
    order.sort_by(|&a, &b| remoteness[a].total_cmp(&remoteness[b]));
    plan(&needs, &order)
}

/// `needs[junction]` lists the junctions that its routes go on through, and for which destinations;
/// for each destination that must make no circle. `order` holds every junction, nearest first.
fn plan(needs: &[Vec<(usize, Set)>], order: &[usize]) -> Vec<usize> {
    // Sweep out and back, noting the destinations that each visit settles for the first time.
    let mut settled: Vec<Set> = vec![0; needs.len()];
    let mut visits: Vec<(usize, Set)> = Vec::new();
    let mut open = order.to_vec();
    while !open.is_empty() {
        for &junction in &open {
            let ready = needs[junction]
                .iter()
                .fold(Set::MAX, |ready, &(next, set)| {
                    ready & (settled[next] | !set)
                });
            if ready != settled[junction] {
                visits.push((junction, ready & !settled[junction]));
                settled[junction] = ready;
            }
        }
        open.retain(|&junction| settled[junction] != Set::MAX);
        open.reverse();
    }
    // Then, from the end, keep only the visits that the result or a later visit depends on.
    let mut wanted = vec![Set::MAX; needs.len()];
    let mut kept = Vec::new();
    for (junction, new) in visits.into_iter().rev() {
        if wanted[junction] & new != 0 {
            let supplied = std::mem::take(&mut wanted[junction]);
            needs[junction]
                .iter()
                .for_each(|&(next, set)| wanted[next] |= supplied & set);
            kept.push(junction);
        }
    }
    kept.reverse();
    kept
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A street of four junctions with one destination at junction 0 and one at junction 1.
    #[test]
    fn only_the_junctions_between_destinations_are_visited_twice() {
        let needs = [
            vec![(1, 0b10)],
            vec![(0, 0b01)],
            vec![(1, 0b11)],
            vec![(2, 0b11)],
        ];
        assert_eq!(plan(&needs, &[0, 1, 2, 3]), [0, 1, 2, 3, 0]);
    }
}
