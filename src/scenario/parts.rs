//! Strongly connected parts by Kosaraju's algorithm, for whatever graph the caller describes.

/// Marks the nodes of the strongly connected part whose edges cost the most (Kosaraju).
/// `edges[node]` holds (neighbour, cost).
pub(crate) fn largest_part(edges: &[Vec<(usize, f64)>]) -> Vec<bool> {
    let mut sources = vec![Vec::new(); edges.len()];
    for (from, edges) in edges.iter().enumerate() {
        edges.iter().for_each(|&(to, _)| sources[to].push(from));
    }
    let mut parts = vec![usize::MAX; edges.len()];
    for root in finishing_order(edges).into_iter().rev() {
        let mut stack = vec![root];
        while let Some(node) = stack.pop() {
            if parts[node] == usize::MAX {
                parts[node] = root;
                stack.extend(&sources[node]);
            }
        }
    }
    let mut sizes = vec![0.0; parts.len()];
    for (edges, &part) in edges.iter().zip(&parts) {
        sizes[part] += edges
            .iter()
            .filter(|&&(to, _)| parts[to] == part)
            .map(|&(_, cost)| cost + 1e-3)
            .sum::<f64>();
    }
    let largest = (0..sizes.len())
        .filter(|&part| sizes[part] > 0.0)
        .max_by(|&a, &b| sizes[a].total_cmp(&sizes[b]));
    parts
        .into_iter()
        .map(|part| Some(part) == largest)
        .collect()
}

fn finishing_order(edges: &[Vec<(usize, f64)>]) -> Vec<usize> {
    let mut seen = vec![false; edges.len()];
    let mut order = Vec::new();
    for root in 0..edges.len() {
        if std::mem::replace(&mut seen[root], true) {
            continue;
        }
        let mut stack = vec![(root, edges[root].iter())];
        while let Some((node, rest)) = stack.last_mut() {
            if let Some(next) = rest.map(|&(to, _)| to).find(|&next| !seen[next]) {
                seen[next] = true;
                stack.push((next, edges[next].iter()));
            } else {
                order.push(*node);
                stack.pop();
            }
        }
    }
    order
}
