//! Fits a scenario's free values to what is known about it, for `import` and `calibrate`.

mod assignment;
pub(crate) mod bus_constant;
pub(crate) mod bus_times;
pub(crate) mod cars;
pub(crate) mod demand_level;
pub(crate) mod dwell;
pub(crate) mod flows;
mod matrix;
pub(crate) mod refit;
pub(crate) mod riders;
pub(crate) mod settle;
mod smoothing;
mod solve;
