//! Screening on landscapes shaped like a city's.

use super::*;
use crate::search::tests::{best, free, run, stream};

/// Of 400 bits, every 40th gains, the one after it does harm, and the rest do next to nothing.
/// The clues know of all but the gain of bit 200.
fn city(layout: &Layout) -> f64 {
    let effect = |bit: usize| match bit % 40 {
        0 => -1.0 - bit as f64 / 40.0,
        1 => 5.0,
        _ => -1e-6,
    };
    layout.ones().map(effect).sum()
}

fn search(space: Space, generations: usize) -> Vec<(Layout, f64)> {
    let mut optimiser = ScreeningOptimiser::new(Batch::new(16), space, stream());
    assert_eq!(optimiser.wants_clues(), Some(Layout::none(400)));
    let clue = |bit: usize| Clue {
        gain: f64::from(bit.is_multiple_of(40) && bit != 200),
        strain: f64::from(bit % 40 == 1),
    };
    optimiser.take_clues((0..400).map(clue).collect());
    run(&mut optimiser, generations, city)
}

#[test]
fn few_simulations_find_every_gain_even_one_that_the_clues_hide() {
    let log = search(free(400), 14);
    assert!(log.len() < 200, "{}", log.len());
    let (layout, _) = log.iter().find(|row| row.1 == best(&log)).unwrap();
    let (gains, idle): (Vec<_>, Vec<_>) = layout.ones().partition(|bit| bit % 40 == 0);
    assert_eq!(gains.len(), 10);
    assert!(idle.len() <= 1, "{idle:?}");
}

/// Bit 360 is the best alone. Its neighbour 359 does harm alone, stands in for it beside 320,
/// and only then lets bit 100 gain.
#[test]
fn a_neighbour_that_stands_in_leads_to_a_better_optimum() {
    let objective = |layout: &Layout| {
        let has = |bit: usize| layout.0[bit];
        let stands_in = has(359) && has(320) && !has(360);
        let of_359 = if stands_in {
            -8.0
        } else {
            50.0 * f64::from(has(359))
        };
        let of_100 = if stands_in { -6.0 } else { 0.5 };
        city(layout) + of_359 + of_100 * f64::from(has(100))
    };
    let mut optimiser = ScreeningOptimiser::new(Batch::new(16), free(400), stream());
    let clue = |bit: usize| Clue {
        gain: f64::from(bit.is_multiple_of(40) || bit == 100),
        strain: 0.0,
    };
    optimiser.take_clues((0..400).map(clue).collect());
    // All ten gains make 55. The other optimum gives up 10 of that, for 8 and 6.
    let found = best(&run(&mut optimiser, 30, objective));
    assert!((found + 59.0).abs() < 1e-3, "{found}");
}

#[test]
fn a_budget_goes_to_the_largest_gains() {
    let space = Space {
        budget: Some(3.0),
        ..free(400)
    };
    assert_eq!(best(&search(space, 14)), -27.0);
}
