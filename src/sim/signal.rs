//! When a fixed-time signal is green. Times are seconds from the start.

use crate::scenario::Green;

/// Whole cycles since the green at `start`, and seconds into the current one.
fn phase(green: Green, time: f64) -> (f64, f64) {
    let since = time - green.start.get();
    let cycles = (since / green.cycle.get()).floor();
    (cycles, since - cycles * green.cycle.get())
}

fn green_by(green: Green, time: f64) -> f64 {
    let (cycles, into) = phase(green, time);
    cycles * green.duration.get() + into.min(green.duration.get())
}

pub(crate) fn green_between(green: Option<Green>, start: f64, end: f64) -> f64 {
    green.map_or(end - start, |green| {
        green_by(green, end) - green_by(green, start)
    })
}

pub(crate) fn green_share(green: Option<Green>) -> f64 {
    green.map_or(1.0, |green| green.duration.get() / green.cycle.get())
}

pub(crate) fn mean_wait(green: Option<Green>) -> f64 {
    green.map_or(0.0, Green::mean_wait)
}

/// The first moment of green from `time` on. The instant that green ends still counts.
pub(crate) fn next_green(green: Option<Green>, time: f64) -> f64 {
    let Some(green) = green else { return time };
    let (_, into) = phase(green, time);
    if into <= green.duration.get() + 1e-6 {
        time
    } else {
        time - into + green.cycle.get()
    }
}

/// The moment by which the signal has shown `seconds` of green since `start`.
pub(crate) fn after_green(green: Option<Green>, start: f64, seconds: f64) -> f64 {
    let Some(green) = green else {
        return start + seconds;
    };
    let total = green_by(green, start) + seconds;
    let cycles = ((total - 1e-7) / green.duration.get()).floor();
    green.start.get() + cycles * green.cycle.get() + (total - cycles * green.duration.get())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::Seconds;

    const SECOND_HALF: Option<Green> = Some(Green {
        cycle: Seconds::new(60.0),
        start: Seconds::new(30.0),
        duration: Seconds::new(30.0),
    });

    #[test]
    fn a_step_gets_its_share_of_green() {
        let green =
            [18.0, 27.0, 45.0, 54.0].map(|start| green_between(SECOND_HALF, start, start + 9.0));
        assert_eq!(green, [0.0, 6.0, 9.0, 6.0]);
    }

    #[test]
    fn red_is_waited_out() {
        assert_eq!(
            [-50.0, 10.0, 40.0, 61.0].map(|time| next_green(SECOND_HALF, time)),
            [-30.0, 30.0, 40.0, 90.0]
        );
        assert_eq!(
            [4.0, 10.0, 14.0].map(|need| after_green(SECOND_HALF, 50.0, need)),
            [54.0, 60.0, 94.0]
        );
    }
}
