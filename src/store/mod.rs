//! The results folder: table schemas, atomic writes, and a reader that checks the format and the hash.

pub(crate) mod agreement;
pub(crate) mod appraisal;
mod columns;
mod folder;
mod merit;
mod reader;
mod rows;
mod seal;
mod writer;

pub(crate) use folder::{Folder, SIMULATES, Standing, WITH, folder_name};
pub(crate) use merit::Merit;
pub(crate) use reader::{Footer, check, each, is_damage, read};
#[cfg(feature = "report")]
pub(crate) use reader::{Unhashed, batches};
pub(crate) use rows::*;
pub(crate) use writer::{Writer, add_hash};
