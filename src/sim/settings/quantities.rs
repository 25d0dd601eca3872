//! The numbers in the settings, each with its range.

use crate::range::ranged;

ranged!(TimeStep(f64), 0.1, 60.0);
ranged!(Minutes(f64), 0.0, 1440.0);
ranged!(Sensitivity(f64), 0.0, 100.0);
ranged!(Constant(f64), -1000.0, 1000.0);
ranged!(Interval(f64), 1.0, 3600.0);
ranged!(Distance(f64), 0.0, 100_000.0);
ranged!(WalkSpeed(f64), 0.5, 30.0);
ranged!(Dwell(f64), 0.0, 600.0);
ranged!(Occupancy(f64), 1.0, 10.0);
ranged!(Weight(f64), 0.1, 10.0);
ranged!(TurnFlow(f64), 0.0, 1000.0);
ranged!(Relief(f64), 0.0, 1.0);
ranged!(BusHourWeight(f64), 0.0, 100.0);

impl Default for Relief {
    fn default() -> Self {
        Self::new(1.0)
    }
}

impl Default for BusHourWeight {
    fn default() -> Self {
        Self::new(2.0)
    }
}

impl Default for TurnFlow {
    fn default() -> Self {
        Self::new(0.0)
    }
}

impl Default for Dwell {
    fn default() -> Self {
        Self::new(0.0)
    }
}

impl Default for Weight {
    fn default() -> Self {
        Self::new(1.0)
    }
}
