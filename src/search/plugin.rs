//! An optimiser that a user of the library brings.

use std::fmt;
use std::sync::Arc;

use super::{Optimiser, Space};

type Start = dyn Fn(&Space, u64) -> Box<dyn Optimiser> + Send + Sync;

#[derive(Clone, serde::Serialize)]
pub(crate) struct Plugin {
    /// Stands for its code and settings in a cell's id.
    pub version: String,
    /// From a space and a seed.
    #[serde(skip)]
    pub start: Arc<Start>,
}

impl PartialEq for Plugin {
    fn eq(&self, other: &Self) -> bool {
        self.version == other.version && Arc::ptr_eq(&self.start, &other.start)
    }
}

impl fmt::Debug for Plugin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Plugin({:?})", self.version)
    }
}
