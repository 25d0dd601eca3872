//! What other programs call. `lib.rs` lists all that is public.

mod control;
mod manifest;
mod results;
mod simulator;
mod study;

pub use control::{Control, Progress};
pub use manifest::Manifest;
pub use results::{Results, Solution};
pub use simulator::{Candidate, Labels};
pub use study::Summary;
