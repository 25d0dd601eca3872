//! The one rule for writing among users' files: a command replaces only what it wrote and nobody
//! has changed since. Anything else is refused or kept aside, and said.

mod file;
mod ledger;

pub(crate) use file::{create, folder_of, hex, keep_aside, not_ours, sweep, temporary_in, write};
pub(crate) use ledger::Ledger;
