//! What to bring into the cache before each node's visit. A region's rows outgrow it.

use crate::sim::prepared::Prepared;

/// A row that a node this few visits ago has used is taken to be in the cache.
const RECENT_NODES: usize = 64;
const ROWS: usize = 4;

/// Positions of tiles. There are as many for every node, so that asking for them takes no branch.
#[derive(Clone, Copy, Default)]
pub(super) struct Wanted {
    pub rows: [u32; ROWS],
    pub origin: u32,
    pub shares: u32,
}

impl Wanted {
    pub(super) fn by_node(prepared: &Prepared, tiles: usize) -> Vec<Self> {
        let nodes = &prepared.nodes;
        let mut used_by = vec![None; nodes.head.len()];
        let mut waiting = std::collections::VecDeque::new();
        let mut wanted = vec![Self::default(); nodes.all.len()];
        for (index, (node, wanted)) in nodes.all.iter().zip(&mut wanted).enumerate() {
            let (ins, outs) = nodes.links_of(index..index + 1);
            for &link in ins.iter().chain(outs) {
                let before = used_by[link as usize].replace(index);
                if before.is_none_or(|before| index - before > RECENT_NODES) {
                    waiting.push_back(link * tiles as u32);
                }
            }
            // Rows that find no place here take the next nodes', while that is still in time.
            wanted.rows.fill_with(|| waiting.pop_front().unwrap_or(0));
            waiting.truncate(3 * ROWS);
            wanted.origin = node.origin.unwrap_or(0) * tiles as u32;
            let chooser = prepared.choices.choosers.get(node.chooser as usize);
            wanted.shares = chooser.map_or(0, |one| one.first_share * tiles) as u32;
        }
        wanted
    }
}
