//! Fits the time that buses stand at stops to the timetable's running times.
//!
//! One number serves all lines: the seconds at a stop for each km that it serves. It stands for
//! all the time in the timetable that the simulated traffic does not explain, padding included.
//! A lane leaves it unchanged, so no lane is credited with saving that time.

use crate::scenario::{Line, Network};
use crate::sim::LineOutcome;
use crate::sim::settings::{Dwell, Transit};

/// The settings that leave as many lines too slow as too fast, to a tenth of a second.
/// `outcomes` were simulated with `present`.
/// `None` if no line has a timetable and a stop between its ends.
pub(crate) fn fit(
    network: &Network,
    outcomes: &[LineOutcome],
    present: &Transit,
) -> Option<Transit> {
    let per_km = |seconds: f64| Transit {
        dwell_s: Dwell::new(0.0),
        dwell_per_km_s: Dwell::nearest(seconds),
        ..present.clone()
    };
    let standing = |line: &Line, settings: &Transit| -> f64 {
        let between_ends = 1..line.stops.len().saturating_sub(1);
        between_ends
            .map(|stop| settings.dwell(network, line, stop))
            .sum()
    };
    // The value that would give each line its timetable.
    let lines = network
        .lines
        .iter()
        .zip(outcomes)
        .filter_map(|(line, outcome)| {
            let timetable = line.timetable?.get();
            let moving = outcome.run.get() - standing(line, present);
            let km = standing(line, &per_km(1.0));
            (km > 0.0).then(|| (timetable - moving) / km)
        });
    let lines: Vec<f64> = lines.collect();
    let median = median(lines.clone())?;
    let plural = if lines.len() == 1 { "" } else { "s" };
    Some(Transit {
        dwell_fitted_to: Some(format!(
            "the timetabled running time{plural} of {} line{plural}",
            lines.len()
        )),
        ..per_km((median * 10.0).round() / 10.0)
    })
}

/// The median of the running times' errors, as shares of the timetable's, if any line has one.
pub(crate) fn median_error(network: &Network, outcomes: &[LineOutcome]) -> Option<f64> {
    let lines = network.lines.iter().zip(outcomes);
    let errors = lines.filter_map(|(line, outcome)| {
        Some((outcome.run.get() / line.timetable?.get() - 1.0).abs())
    });
    median(errors.collect())
}

fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    Some((values.get(values.len() / 2)? + values[(values.len() - 1) / 2]) / 2.0)
}
