//! Cholesky's factorisation, with sums in a fixed order, so that every machine gives the same bits.
//!
//! A matrix is its lower triangle, by rows.

/// Turns a positive definite matrix into the factor L, with L·Lᵀ equal to it.
pub(super) fn factorise(matrix: &mut [Vec<f64>]) {
    for i in 0..matrix.len() {
        let (done, rest) = matrix.split_at_mut(i);
        let row = &mut rest[0];
        solve_forward(done, &mut row[..i]);
        row[i] = (row[i] - dot(&row[..i], &row[..i])).max(1e-12).sqrt();
    }
}

/// Turns b into the x of L·x = b.
pub(super) fn solve_forward(factor: &[Vec<f64>], values: &mut [f64]) {
    for (i, row) in factor.iter().enumerate() {
        values[i] = (values[i] - dot(&values[..i], &row[..i])) / row[i];
    }
}

/// Turns b into the x of Lᵀ·x = b.
pub(super) fn solve_backward(factor: &[Vec<f64>], values: &mut [f64]) {
    for (i, row) in factor.iter().enumerate().rev() {
        let value = values[i] / row[i];
        values[i] = value;
        for (earlier, coupling) in values[..i].iter_mut().zip(row) {
            *earlier -= value * coupling;
        }
    }
}

/// Eight running sums: an order that is fixed, yet lets the compiler use vectors.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_chunks, a_rest), (b_chunks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for (a, b) in a_chunks.iter().zip(b_chunks) {
        for lane in 0..8 {
            sums[lane] += a[lane] * b[lane];
        }
    }
    let rest = a_rest.iter().zip(b_rest).map(|(a, b)| a * b);
    sums.into_iter().chain(rest).sum()
}
