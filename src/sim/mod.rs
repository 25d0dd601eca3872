//! Scenario and layout in, measures out. No I/O.
//!
//! The code stands in floors, and each uses only those below it:
//!
//! 1. `settings`, `clock`, `signal`, `columns` and `outcome`: the words that the rest is written in.
//! 2. `prepared`: what is worked out once for a scenario, and that no layout changes.
//! 3. `traffic`: one step of the links, the nodes and the buses.
//! 4. `engine`: the cars by destination, in a `plain` reference and in the `vector` code that users run.
//! 5. `run`, the step loop, with `totals`, `unfinished` and `window_log`, which help it measure.
//! 6. `model`, which the other modules call, with `benefit`, which sets a layout against no new lanes.

mod benefit;
mod clock;
mod columns;
mod engine;
mod model;
mod outcome;
mod prepared;
mod run;
pub(crate) mod settings;
mod signal;
#[cfg(test)]
mod tests;
mod totals;
mod traffic;
mod unfinished;
mod window_log;

pub(crate) use clock::Clock;
pub(crate) use model::{Engine, MODEL_VERSION, Model, instruction_set};
pub use outcome::*;
pub(crate) use settings::Settings;
