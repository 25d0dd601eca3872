use std::collections::BTreeMap;

use super::*;
use crate::search::tests::{layouts, stream};

/// BIC straight from its definition.
fn plain_bic(sample: &[&Layout], parents: &[Vec<usize>]) -> f64 {
    let mut score = 0.0;
    for (child, parents) in parents.iter().enumerate() {
        let mut counts: BTreeMap<Vec<bool>, [f64; 2]> = BTreeMap::new();
        for row in sample {
            let case = parents.iter().map(|&parent| row.0[parent]).collect();
            counts.entry(case).or_default()[usize::from(row.0[child])] += 1.0;
        }
        for pair in counts.values() {
            let seen = pair.iter().filter(|&&n| n > 0.0);
            score += seen
                .map(|n| n * (n / (pair[0] + pair[1])).ln())
                .sum::<f64>();
        }
        score -= (sample.len() as f64).ln() / 2.0 * f64::from(1 << parents.len());
    }
    score
}

fn is_acyclic(parents: &[Vec<usize>]) -> bool {
    let mut placed = vec![false; parents.len()];
    while let Some(next) =
        (0..parents.len()).find(|&bit| !placed[bit] && parents[bit].iter().all(|&p| placed[p]))
    {
        placed[next] = true;
    }
    !placed.contains(&false)
}

/// The best score of the network as it is and of all that are one operation away.
fn plain_best_neighbour(sample: &[&Layout], parents: &[Vec<usize>]) -> f64 {
    let mut graphs = vec![parents.to_vec()];
    for child in 0..parents.len() {
        for other in 0..parents.len() {
            let mut graph = parents.to_vec();
            if parents[child].contains(&other) {
                graph[child].retain(|&parent| parent != other);
                graphs.push(graph.clone());
                graph[other].push(child);
            } else {
                graph[child].push(other);
            }
            graphs.push(graph);
        }
    }
    let legal = graphs.iter().filter(|graph| is_acyclic(graph));
    legal
        .map(|graph| plain_bic(sample, graph))
        .fold(f64::MIN, f64::max)
}

/// Rows in which the later bits are noisy ANDs and ORs of earlier ones, in shuffled positions.
fn tangled_sample(random: &mut Random) -> Vec<Layout> {
    let gates: Vec<_> = (2..6)
        .map(|bit| (random.below(bit), random.below(bit), random.chance(0.5)))
        .collect();
    let mut positions: Vec<usize> = (0..6).collect();
    random.shuffle(&mut positions);
    let row = |_| {
        let mut bits = vec![random.chance(0.5), random.chance(0.5)];
        for &(a, b, and) in &gates {
            let value = if and {
                bits[a] & bits[b]
            } else {
                bits[a] | bits[b]
            };
            bits.push(value ^ random.chance(0.07));
        }
        Layout(positions.iter().map(|&position| bits[position]).collect())
    };
    (0..130).map(row).collect()
}

#[test]
fn every_step_is_the_one_a_plain_search_takes_and_all_three_operations_occur() {
    let (mut random, mut used) = (stream(), [0; 3]);
    for _ in 0..40 {
        let rows = tangled_sample(&mut random);
        let sample: Vec<&Layout> = rows.iter().collect();
        let columns = Columns::new(&sample);
        let mut search = StructureSearch::new(&columns, None);
        loop {
            let expected = plain_best_neighbour(&sample, &search.parents);
            let change = search.best_change();
            change.into_iter().for_each(|change| search.apply(change));
            assert!(is_acyclic(&search.parents));
            assert!((plain_bic(&sample, &search.parents) - expected).abs() < 1e-6);
            match change {
                Some(Change::Add(..)) => used[0] += 1,
                Some(Change::Remove(..)) => used[1] += 1,
                Some(Change::Reverse(..)) => used[2] += 1,
                None => break,
            }
        }
    }
    assert!(!used.contains(&0), "{used:?}");
}

#[test]
fn independent_and_constant_bits_get_no_edge() {
    let rows = layouts("001 011 101 111");
    let sample: Vec<&Layout> = rows.iter().cycle().take(80).collect();
    assert_eq!(
        BayesianNetwork::fit(&sample, None, Prior::new(0.0)).edges(),
        []
    );
}

#[test]
fn samples_keep_the_dependencies_and_the_frequencies() {
    let rows = layouts("1010 0101 0101 0101");
    let sample: Vec<&Layout> = rows.iter().cycle().take(80).collect();
    let network = BayesianNetwork::fit(&sample, None, Prior::new(0.0));
    let mut random = stream();
    assert_eq!(network.edges().len(), 3);
    let drawn: Vec<Layout> = (0..2000).map(|_| network.sample(&mut random)).collect();
    assert!(drawn.iter().all(|layout| rows.contains(layout)));
    let rare = drawn.iter().filter(|&layout| *layout == rows[0]).count();
    assert!(rare.abs_diff(500) < 60, "{rare}");
}

#[test]
fn an_unseen_combination_of_parents_takes_the_overall_frequency() {
    let rows = layouts("000 011 101 100");
    let columns = Columns::new(&rows.iter().collect::<Vec<_>>());
    assert_eq!(
        chances(&columns, 2, &[0, 1], Prior::new(0.0)),
        [0.0, 1.0, 0.5, 0.5]
    );
}

#[test]
fn a_prior_is_added_to_the_count_of_either_value() {
    let rows = crate::search::tests::layouts("000 000 000 011");
    let columns = Columns::new(&rows.iter().collect::<Vec<_>>());
    // Of three, none: 0.5 / 4. Of one, one: 1.5 / 2. With no data: a half.
    assert_eq!(
        chances(&columns, 2, &[0, 1], Prior::new(0.5)),
        [0.125, 0.75, 0.5, 0.5]
    );
}

#[test]
fn no_bit_gets_more_parents_than_allowed() {
    // The last bit is set where most of the other three are.
    let rows: Vec<Layout> = (0..400_u32)
        .map(|row| {
            Layout(vec![
                row & 1 > 0,
                row & 2 > 0,
                row & 4 > 0,
                (row & 7).count_ones() > 1,
            ])
        })
        .collect();
    let sample: Vec<&Layout> = rows.iter().collect();
    let most_found = |limit| {
        let network = BayesianNetwork::fit(&sample, limit, Prior::new(0.0));
        network.parents.iter().map(Vec::len).max()
    };
    assert_eq!(most_found(None), Some(3));
    for limit in 0..3 {
        assert_eq!(most_found(Some(ParentCount::new(limit))), Some(limit));
    }
}
