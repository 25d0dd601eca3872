//! The results folder: table schemas, atomic writes, and a reader that checks the format version.

mod columns;
mod file;
mod folder;
mod rows;

pub use file::{Writer, check, is_damage};
pub use folder::{Folder, Standing, folder_name};
pub use rows::*;
