//! A limit on all that a scenario's routes come to, since a small file can name a large thing many times.

use std::cell::Cell;

use crate::error::{Error, Result};

/// In edges. They take eight bytes each, and whatever else is kept counts as edges of its size.
const MOST_EDGES: usize = 150_000_000;
/// What a stop, a departure or a reference to a route counts as.
pub(crate) const ENTRY: usize = 8;

#[derive(Default)]
pub(crate) struct Allowance(Cell<usize>);

impl Allowance {
    pub(crate) fn spend(&self, edges: usize) -> Result<()> {
        self.0.set(self.0.get().saturating_add(edges));
        if self.0.get() <= MOST_EDGES {
            return Ok(());
        }
        let cause = format!(
            "with their repeats and distributions, the vehicles' routes are past the limit of {MOST_EDGES} edges"
        );
        Err(Error::input(
            cause,
            "keep only the hours that the study needs, or gather the vehicles into flows",
        ))
    }
}
