//! Problems whose answers are known.

use super::*;

#[test]
fn every_optimiser_solves_one_max() {
    for &name in Algorithm::NAMES {
        // The blind searches have to meet the optimum by chance or in turn.
        let bits = if ["random", "exhaustive"].contains(&name) {
            8
        } else {
            20
        };
        for seed in 1..=3 {
            let algorithm = Algorithm::named(name).unwrap();
            let log = run(
                &mut *algorithm.start(&free(bits), seed).unwrap(),
                60,
                one_max,
            );
            assert_eq!(best(&log), 0.0, "{name}, seed {seed}");
        }
    }
}

const TRAPS: usize = 6;
const TRAP_BITS: usize = 4;

/// Each block is best when full, yet short of that every set bit makes it worse.
/// Bit `i` belongs to block `i % TRAPS`, so that position gives nothing away.
fn traps(layout: &Layout) -> f64 {
    let trap = |block| match layout.ones().filter(|bit| bit % TRAPS == block).count() {
        TRAP_BITS => 0.0,
        ones => 1.0 + ones as f64,
    };
    (0..TRAPS).map(trap).sum()
}

#[test]
fn boa_solves_concatenated_traps_where_pbil_does_not() {
    let space = free(TRAPS * TRAP_BITS);
    // The same 15,000 or so proposals for each.
    let contenders = [
        (r#"{"boa": {"population": 1000}}"#, 28, true),
        (r#"{"pbil": {}}"#, 375, false),
        (r#"{"pbil": {"population": 150}}"#, 100, false),
    ];
    for (json, generations, solves) in contenders {
        for seed in 1..=3 {
            let mut optimiser = algorithm(json).start(&space, seed).unwrap();
            let found = best(&run(&mut *optimiser, generations, traps));
            assert_eq!(found == 0.0, solves, "{json}, seed {seed}: {found}");
        }
    }
}

#[test]
fn boa_recovers_the_blocks_of_concatenated_traps() {
    let boa = algorithm(r#"{"boa": {"population": 2000}}"#);
    let mut optimiser = boa.start(&free(TRAPS * TRAP_BITS), 1).unwrap();
    run(&mut *optimiser, 6, traps);
    let edges = optimiser.linkage();
    let inside = |block| {
        let within = |edge: &&(usize, usize)| edge.0 % TRAPS == block && edge.1 % TRAPS == block;
        edges.iter().filter(within).count()
    };
    // Four bits have six pairs, and four edges among them cannot leave a bit out.
    let found: Vec<usize> = (0..TRAPS).map(inside).collect();
    assert!(found.iter().all(|&count| count >= 4), "{found:?}");
    // Of all pairs only 13% lie within a block.
    let share = found.iter().sum::<usize>() as f64 / edges.len() as f64;
    assert!(share > 0.6, "{share}");
}
