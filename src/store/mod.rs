//! The results folder: table schemas, atomic writes, and a reader that checks the format and the hash.

pub mod appraisal;
mod columns;
mod folder;
mod reader;
mod rows;
mod seal;
mod writer;

pub use folder::{Folder, SIMULATES, Standing, WITH, folder_name};
#[cfg(feature = "report")]
pub use reader::batches;
pub use reader::{Footer, check, each, is_damage, read};
pub use rows::*;
pub use writer::{Writer, add_hash};
