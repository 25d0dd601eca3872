//! The linkage tree of Thierens and Bosman (2011): bits clustered by their mutual information, with
//! average linkage (UPGMA).

use super::Layout;
use super::columns::Columns;

/// Every bit that varies in the sample, and every cluster of them short of the whole.
pub(crate) fn linkage_tree(sample: &[&Layout]) -> Vec<Vec<usize>> {
    let columns = Columns::new(sample);
    let bits: Vec<usize> = (0..columns.ones.len())
        .filter(|&bit| columns.varies(bit))
        .collect();
    let row = |&a: &usize| bits.iter().map(|&b| information(&columns, a, b)).collect();
    let mut similarity: Vec<Vec<f64>> = bits.iter().map(row).collect();
    let mut clusters: Vec<Vec<usize>> = bits.iter().map(|&bit| vec![bit]).collect();
    let mut tree = clusters.clone();
    let mut open: Vec<usize> = (0..bits.len()).collect();
    // Each link of the chain is the nearest neighbour of the one before.
    let mut chain = Vec::new();
    while open.len() > 2 {
        let last = chain.pop().unwrap_or(open[0]);
        let before = chain.last().copied();
        let others = open.iter().copied().filter(|&other| other != last);
        // The last of equals wins, so a tie closes the chain.
        let nearest = others
            .chain(before)
            .max_by(|&a, &b| similarity[last][a].total_cmp(&similarity[last][b]))
            .unwrap_or(last);
        if Some(nearest) != before {
            chain.extend([last, nearest]);
            continue;
        }
        chain.pop();
        open.retain(|&other| other != nearest);
        let absorbed = std::mem::take(&mut clusters[nearest]);
        let share = absorbed.len() as f64 / (absorbed.len() + clusters[last].len()) as f64;
        for &other in &open {
            let mean = similarity[last][other] * (1.0 - share) + similarity[nearest][other] * share;
            (similarity[last][other], similarity[other][last]) = (mean, mean);
        }
        clusters[last].extend(absorbed);
        tree.push(clusters[last].clone());
    }
    tree
}

/// Mutual information, times the size of the sample; the same to the bit in either order.
fn information(columns: &Columns, a: usize, b: usize) -> f64 {
    let (a, b) = (&columns.ones[a.min(b)], &columns.ones[a.max(b)]);
    let (rows, both) = (columns.rows.count(), a.count_shared(b));
    columns.log_likelihood(both, a.count())
        + columns.log_likelihood(b.count() - both, rows - a.count())
        - columns.log_likelihood(b.count(), rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::search::tests::layouts;

    #[test]
    fn bits_that_move_together_form_a_cluster() {
        // Bits 0 and 2 agree, 1 and 3 disagree, and 4 is constant.
        let rows = layouts("00011 10111 01001 11101");
        let mut tree = linkage_tree(&rows.iter().collect::<Vec<_>>());
        tree.iter_mut().for_each(|cluster| cluster.sort());
        tree.sort();
        let expected: [&[usize]; 6] = [&[0], &[0, 2], &[1], &[1, 3], &[2], &[3]];
        assert_eq!(tree, expected);
    }

    #[test]
    fn a_copied_fair_bit_shares_ln_2_a_row() {
        let rows = layouts("000 001 110 111");
        let columns = Columns::new(&rows.iter().collect::<Vec<_>>());
        assert!((information(&columns, 0, 1) - 4.0 * std::f64::consts::LN_2).abs() < 1e-12);
        assert!(information(&columns, 0, 2).abs() < 1e-12);
    }
}
