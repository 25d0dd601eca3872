use super::*;
use crate::search::tests::{algorithm, best, free, layout, layouts, run, stream};

const KINDS: usize = 6;
const WANTED: [bool; KINDS] = [true, false, true, true, false, false];

/// Lane `i` is of kind `i % KINDS`. A kind costs more the more of it is built, unless it is wanted and whole.
fn traps(layout: &Layout) -> f64 {
    let cost = |kind: usize| match layout.ones().filter(|lane| lane % KINDS == kind).count() {
        8 if WANTED[kind] => -10.0,
        built => built as f64,
    };
    (0..KINDS).map(cost).sum()
}

#[test]
fn the_traits_show_which_lanes_must_move_together() {
    let search = |seed, traits: &dyn Fn(usize) -> Traits| {
        let space = free(8 * KINDS);
        let mut search = algorithm(r#"{"coarse_to_fine": {}}"#)
            .start(&space, seed)
            .unwrap();
        let mut least = f64::INFINITY;
        for _ in 0..15 {
            let batch = search.ask();
            let sum =
                |one: &Layout| std::array::from_fn(|at| one.ones().map(|i| traits(i)[at]).sum());
            search.take_traits(&Vec::from_iter(batch.iter().map(sum)));
            let objectives = Vec::from_iter(batch.iter().map(traps));
            search.tell(&objectives);
            least = objectives.into_iter().fold(least, f64::min);
        }
        least
    };
    let of_kind = |kind: usize| [kind as f64, (kind % 2) as f64, (kind % 3) as f64];
    for seed in 1..=5 {
        assert_eq!(search(seed, &|lane| of_kind(lane % KINDS)), -30.0);
        assert!(search(seed, &|lane| of_kind(lane / 8)) > -30.0);
    }
}

#[test]
fn it_finds_the_enumerated_optimum_of_pairwise_problems_under_a_budget() {
    for seed in 1..=5 {
        let mut random = Random::new(seed, "problem");
        let space = Space {
            costs: (0..16).map(|_| 0.5 + random.unit()).collect(),
            budget: Some(6.0),
            ..free(16)
        };
        let terms = Vec::from_iter((0..16 * 16).map(|_| 2.0 * random.unit() - 1.0));
        let objective = |one: &Layout| {
            let pairs = one.ones().flat_map(|a| one.ones().map(move |b| (a, b)));
            (pairs.map(|(a, b)| terms[16 * a + b] * if a == b { 4.0 } else { 0.5 })).sum()
        };
        let found = |name: &str, generations| {
            let mut search = algorithm(&format!(r#"{{"{name}": {{}}}}"#))
                .start(&space, 1)
                .unwrap();
            best(&run(&mut *search, generations, objective))
        };
        assert_eq!(
            found("coarse_to_fine", 20),
            found("exhaustive", 10_000),
            "seed {seed}"
        );
    }
}

#[test]
fn a_stalled_search_turns_to_the_best_layout_of_another_family() {
    // The second is the best's neighbour. The third and the fourth lead families of their own.
    let heads = layouts("000000000000 100000000000 111111000000 000000111111");
    let mut tried = Vec::from_iter(heads.iter().zip([1.0, 2.0, 3.0, 4.0]));
    let mut focus = Focus::default();
    assert_eq!(focus.follow(&tried)[0].1, 1.0);
    let mut after_failures = |count| {
        tried.extend(std::iter::repeat_n((&heads[1], 9.0), count));
        let centre = focus.follow(&tried)[0].1;
        let covers = |text| focus.covers(&layout(text), &tried);
        (centre, covers("110000000000"), covers("111100000000"))
    };
    assert_eq!(after_failures(47), (1.0, true, true));
    assert_eq!(after_failures(1), (3.0, false, true));
    assert_eq!(after_failures(48), (4.0, false, false));
    assert_eq!(after_failures(48), (1.0, true, true));
}

#[test]
fn lanes_are_clustered_by_their_effects_whatever_the_units() {
    let effects = [0.0, 5.0, 0.1, 5.1, 9.0, 9.1].map(|effect| vec![effect, 1e6 * effect, 7.0]);
    let mut groups = Likeness::new(effects.to_vec()).clusters(3, &mut stream());
    groups.sort();
    assert_eq!(groups, [[0, 2], [1, 3], [4, 5]]);
}

/// Four lanes, so unlike that M is the identity.
fn unlike_lanes() -> Metric {
    Metric::new(4, |one, other| f64::from(one == other))
}

/// The targets are -1 and 1, and the covariance at a square distance d is (4 / (4 + d))².
#[test]
fn the_mean_is_that_of_two_samples_worked_out_by_hand() {
    let (metric, tried) = (unlike_lanes(), layouts("0000 1000"));
    let process = Process::fit(&[(&tried[0], 10.0), (&tried[1], 30.0)], &metric);
    let (near, far) = (0.64, 4.0 / 9.0);
    let (first, second) = (1.036, 1.036 + 0.03 * 4.0);
    let determinant = first * second - near * near;
    let weights = [-second - near, first + near].map(|weight| weight / determinant);
    let expected = near * weights[0] + far * weights[1];
    let mean = process.means(&[layout("0100")])[0];
    assert!((mean - expected).abs() < 1e-5, "{mean} against {expected}");
}

/// With a flat objective only the variance counts.
#[test]
fn a_batch_spreads_out_since_each_pick_tells_of_those_near_it() {
    let (metric, none) = (unlike_lanes(), layout("0000"));
    let process = Process::fit(&[(&none, 1.0)], &metric);
    let picked = process.pick(&layouts("1000 1100 1110 0011 0001"), 2);
    assert_eq!(picked, layouts("1110 0011"));
}
