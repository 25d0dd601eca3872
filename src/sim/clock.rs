//! Steps, the measured window and the ramp of demand. Times are seconds from the start.

use super::settings::Settings;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Clock {
    pub step: f64,
    ramp: f64,
    pub from: f64,
    pub until: f64,
}

impl Clock {
    pub(crate) fn new(settings: &Settings) -> Self {
        Self {
            step: settings.time_step_s.get(),
            ramp: settings.ramp_min.get() * 60.0,
            from: settings.measure_from_min.get() * 60.0,
            until: settings.duration_min.get() * 60.0,
        }
    }

    /// Steps to the end of the measured window.
    pub(crate) fn steps(&self) -> usize {
        (self.in_steps(self.until).ceil() as usize).max(1)
    }

    /// A time in steps, with rounding error around a whole number removed.
    pub(crate) fn in_steps(&self, seconds: f64) -> f64 {
        let steps = seconds / self.step;
        if (steps - steps.round()).abs() < 1e-9 {
            steps.round()
        } else {
            steps
        }
    }

    /// Whether `step` is the first to start in one of the intervals that time is cut into.
    pub(crate) fn begins_interval(&self, step: usize, interval: f64) -> bool {
        let interval_of = |step: usize| (step as f64 * self.step / interval + 1e-9).floor();
        step == 0 || interval_of(step) > interval_of(step - 1)
    }

    /// The demand up to `time`, in seconds' worth of its peak.
    pub(crate) fn demand_by(&self, time: f64) -> f64 {
        let time = time.clamp(0.0, self.until);
        if time < self.ramp {
            time * time / (2.0 * self.ramp)
        } else {
            time - self.ramp / 2.0
        }
    }

    /// The inverse of [`Self::demand_by`].
    pub(crate) fn time_of_demand(&self, demand: f64) -> f64 {
        if demand < self.ramp / 2.0 {
            (2.0 * self.ramp * demand).sqrt()
        } else {
            demand + self.ramp / 2.0
        }
    }

    /// The part of an interval that lies in the measured window; the ends meet if none does.
    pub(crate) fn measured(&self, start: f64, end: f64) -> (f64, f64) {
        (
            start.clamp(self.from, self.until),
            end.clamp(self.from, self.until),
        )
    }

    /// Seconds of the measured window that come after `time`.
    pub(crate) fn measured_after(&self, time: f64) -> f64 {
        self.until - time.clamp(self.from, self.until)
    }
}
