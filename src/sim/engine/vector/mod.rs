//! The hot loop that users run. It works in single precision on sixteen destinations at a time,
//! chooses its instruction set at run time, and allocates nothing from the first step to the last.
//!
//! # Memory layout
//!
//! Cars are kept by destination, so nearly every array here is a table with a *column* for each
//! destination. The columns are packed into larger units:
//!
//! | unit | holds | is |
//! |---|---|---|
//! | `Group` | 16 columns | One vector of `f32`, and one cache line. Its destinations lie near each other |
//! | `Tile` | 3 groups | What a loop moves at once. In registers it is a `Wide` |
//! | row | `tiles` tiles | One value for every destination. Spare columns at its end stay empty |
//!
//! ```text
//!           | tile 0                         | tile 1
//!           | group 0  | group 1  | group 2  | group 3  | ...
//! row 0     | 0 ... 15 | 16 .. 31 | 32 .. 47 | 48 .. 63 | ...
//! row 1     | 0 ... 15 | ...
//! ```
//!
//! Rows lie one after another. So tile `t` of row `r` is `table[r * tiles + t]`, and a column's
//! place in its group is called its *slot*. What a row stands for depends on the table:
//!
//! | table | has a row for each |
//! |---|---|
//! | `Origins` | Origin node: the cars that start in a step, and those that wait to enter |
//! | `MixedFlows::rows` | Link: the cars on it |
//! | `Cohorts` | Cohort: the cars that entered one link in one step. A link keeps a list of them |
//! | `SmoothRoutes::least` | Chooser: the time of the fastest route |
//! | `SmoothRoutes::shares` | Link out of a chooser: the share of the cars that take it |
//!
//! With the delays of real streets, nodes are visited and links numbered district by district, so
//! rows that are used together lie together. `prepared::node_order` has the method.
//!
//! A *chooser* is a place where cars choose their route: a junction, an origin, or the end of a link
//! that has a banned turn. `equal_length` keeps a label for each chooser and group, and no shares.
//!
//! How many cars a link holds, sends and receives is not kept here. Those counts are in double
//! precision in `traffic::links`, which both engines share. The rows only say where the cars go.
//!
//! # Safety and instruction sets
//!
//! Indexing is unchecked in a release build, and `unchecked` says why that is sound. Whatever
//! handles vectors is `#[inline(always)]`, so that it is compiled for the instruction set that
//! `dispatch!` picks.

mod cohorts;
mod contraction;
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
mod turn_counts;
mod unchecked;

pub(crate) use engine::Vector;
pub(crate) use simd::InstructionSet;
