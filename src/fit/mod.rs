//! Fits a scenario's free values to what is known about it, for `import` and `calibrate`.

pub(crate) mod bus_constant;
pub(crate) mod demand_level;
pub(crate) mod dwell;
pub(crate) mod riders;
