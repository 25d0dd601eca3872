use std::collections::BTreeSet;

use super::*;
use crate::search::tests::{free, layout, layouts, stream};

#[test]
fn crossover_cuts_only_between_differing_genes() {
    let (mother, father, mut random) = (layout("1000001"), layout("1101011"), stream());
    let broods: BTreeSet<Vec<Layout>> = (0..100)
        .map(|_| cross(&mother, &father, &mut random).to_vec())
        .collect();
    let expected = [layouts("1001011 1100001"), layouts("1000011 1101001")];
    assert_eq!(broods, expected.into());
}

#[test]
fn parents_one_gene_apart_are_copied() {
    let parents = [layout("0010"), layout("0000")];
    assert_eq!(cross(&parents[0], &parents[1], &mut stream()), parents);
}

#[test]
fn mutation_flips_one_gene_in_one_offspring_of_twenty() {
    let mut random = stream();
    let mut children = vec![Layout::none(10); 20_000];
    for child in &mut children {
        mutate(child, Fraction::new(0.05), &mut random);
    }
    assert!(children.iter().all(|child| child.ones().count() <= 1));
    let flips = tally(&children);
    assert!(flips.iter().all(|n| (70..130).contains(n)), "{flips:?}");
}

#[test]
fn the_most_alike_half_leaves_out_the_outliers() {
    // Summed distances: 11, 7, 7 and 9.
    let offspring = layouts("11110 00000 00001 10001");
    assert_eq!(most_alike_half(&offspring), [1, 2]);
}

/// A search whose population is all of no lanes.
fn of_clones(mut genetic: Genetic) -> Genetic {
    let size = genetic.ask().len();
    genetic.proposed = vec![Layout::none(64); size];
    genetic.tell(&vec![0.0; size]);
    genetic
}

#[test]
fn each_unit_of_mutation_flips_its_expected_number_of_genes() {
    // 2,000 generations of 40 offspring with 64 genes, at a chance of one in twenty.
    for (mutation_per, expected) in [
        (MutationUnit::Gene, 256_000.0),
        (MutationUnit::Offspring, 4000.0),
        (MutationUnit::Pair, 2000.0),
        (MutationUnit::Generation, 100.0),
    ] {
        let settings = Ga1 {
            mutation_per,
            ..Ga1::default()
        };
        let mut genetic = of_clones(Genetic::basic(&settings, free(64), stream()));
        let offspring = (0..2000).flat_map(|_| genetic.breed());
        let flips = offspring.map(|child| child.ones().count()).sum::<usize>() as f64;
        assert!(
            (flips - expected).abs() < 4.0 * f64::sqrt(expected),
            "{mutation_per:?}: {flips}"
        );
    }
}

/// The strangers in each of 21 generations, from a population of clones that never improves.
fn strangers(genetic: Genetic) -> Vec<usize> {
    let mut genetic = of_clones(genetic);
    let generation = |_| {
        let offspring = genetic.ask();
        genetic.tell(&vec![1.0; offspring.len()]);
        let strange = |child: &&Layout| child.ones().count() > 10;
        offspring.iter().filter(strange).count()
    };
    (1..=21).map(generation).collect()
}

#[test]
fn ga2_alone_renews_half_the_offspring_after_ten_stalled_generations() {
    let ga2 = Genetic::diverse(&Ga2::default(), free(64), stream());
    let strangers_in_ga2 = strangers(ga2);
    assert_eq!(strangers_in_ga2[..11], [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 20]);
    assert!(strangers_in_ga2[11] >= 20);
    let ga1 = Genetic::basic(&Ga1::default(), free(64), stream());
    assert_eq!(strangers(ga1), [0; 21]);
}

#[test]
fn renewal_once_per_stall_waits_another_ten_generations() {
    let settings = Ga2 {
        renewal: Renewal::OncePerStall,
        // So that the strangers leave no descendants.
        replacement: Replacement::WorseMembers,
        ..Ga2::default()
    };
    let mut expected = [0; 21];
    expected[10] = 20;
    expected[20] = 20;
    assert_eq!(
        strangers(Genetic::diverse(&settings, free(64), stream())),
        expected
    );
}

#[test]
fn a_stalled_but_diverse_population_is_left_alone() {
    let mut genetic = Genetic::diverse(&Ga2::default(), free(64), stream());
    let size = genetic.ask().len();
    genetic.tell(&vec![0.0; size]);
    genetic.stalled = 50;
    genetic.proposed = vec![Layout::none(64); 40];
    genetic.manage_diversity();
    assert_eq!(genetic.proposed, vec![Layout::none(64); 40]);
}
