//! The hot loop that users run: single precision, sixteen destinations to a vector, the instruction
//! set chosen at run time, and no allocation from the first step to the last.
//!
//! Whatever handles vectors is `#[inline(always)]`, which is how it comes to be compiled for the
//! instruction set that `dispatch!` picks.

mod cohorts;
mod elimination;
mod engine;
mod equal_length;
mod flows;
mod mixed;
mod modes;
mod origins;
mod router;
mod simd;
mod smooth;
mod tables;
mod tile;
mod unchecked;

pub(crate) use engine::Vector;
pub(crate) use simd::InstructionSet;
