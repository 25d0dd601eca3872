//! A manifest with its inputs loaded: its scenarios, its cells, and the ids that stand for them.

pub(crate) mod cases;
mod cells;
mod draw;
pub(crate) mod identity;
pub(crate) mod inputs;
pub(crate) mod proposal;
mod scenario;
#[cfg(test)]
mod tests;

pub use cells::Study;
pub(crate) use cells::{AppraisalJob, Cell};
pub(crate) use draw::Draw;
pub(crate) use scenario::Scenario;
