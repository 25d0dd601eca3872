//! Stable sorts that share one compiled copy. The standard library's is compiled again at every
//! call, which adds up in the build; keep it for the few sorts that take time.

use std::cmp::Ordering;

pub(crate) trait Sort<T> {
    /// As `sort_by`.
    fn order_by(&mut self, compare: impl FnMut(&T, &T) -> Ordering);

    /// As `sort_by_key`.
    fn order_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        self.order_by(|a, b| key(a).cmp(&key(b)));
    }

    /// As `sort`.
    fn order(&mut self)
    where
        T: Ord,
    {
        self.order_by(T::cmp);
    }
}

impl<T> Sort<T> for [T] {
    fn order_by(&mut self, mut compare: impl FnMut(&T, &T) -> Ordering) {
        for (a, b) in swaps(self.len(), &mut |a, b| compare(&self[a], &self[b])) {
            self.swap(a, b);
        }
    }
}

/// Those that put so many items in order, given how two positions compare.
#[inline(never)]
fn swaps(items: usize, compare: &mut dyn FnMut(usize, usize) -> Ordering) -> Vec<(usize, usize)> {
    let mut source: Vec<usize> = (0..items).collect();
    source.sort_by(|&a, &b| compare(a, b));
    let mut swaps = Vec::new();
    for start in 0..items {
        // Walks one cycle of the permutation, and marks each place that it fills.
        let mut place = start;
        loop {
            let next = std::mem::replace(&mut source[place], place);
            if next == start || next == place {
                break;
            }
            swaps.push((place, next));
            place = next;
        }
    }
    swaps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Random;

    #[test]
    fn it_gives_the_standard_order_ties_included() {
        let mut random = Random::new(1, "sort");
        for items in 0..200 {
            let mut ours: Vec<usize> = (0..items).collect();
            random.shuffle(&mut ours);
            let mut standard = ours.clone();
            ours.order_by_key(|item| item % 7);
            standard.sort_by_key(|item| item % 7);
            assert_eq!(ours, standard);
        }
    }
}
