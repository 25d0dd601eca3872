//! The bus lines under a layout: their rows, their mean over draws, and whether they are overfull.

use crate::scenario::{Network, Seconds, plausible};
use crate::search::Layout;
use crate::sim::LineOutcome;
use crate::store::LineRow;

pub(crate) fn rows(network: &Network, layout: &Layout, outcomes: &[LineOutcome]) -> Vec<LineRow> {
    let rows = network
        .lines
        .iter()
        .zip(outcomes)
        .map(|(line, outcome)| LineRow {
            layout: layout.to_string(),
            line: line.id.clone(),
            run_minutes: outcome.run.get() / 60.0,
            timetable_minutes: line.timetable.map(|time| time.get() / 60.0),
            riders_per_hour: outcome.riders_per_hour,
            peak_load: outcome.peak_load,
            delay_minutes: outcome.delay.get() / 60.0,
        });
    rows.collect()
}

/// Each line's mean over one draw of the demand or more.
pub(crate) fn mean(draws: &[Vec<LineOutcome>]) -> Vec<LineOutcome> {
    let of_line = |line: usize| {
        let mean = |value: fn(&LineOutcome) -> f64| {
            draws.iter().map(|draw| value(&draw[line])).sum::<f64>() / draws.len() as f64
        };
        LineOutcome {
            run: Seconds::new(mean(|outcome| outcome.run.get())),
            delay: Seconds::new(mean(|outcome| outcome.delay.get())),
            riders_per_hour: mean(|outcome| outcome.riders_per_hour),
            peak_load: mean(|outcome| outcome.peak_load),
        }
    };
    (0..draws[0].len()).map(of_line).collect()
}

pub(crate) fn overfull(network: &Network, outcomes: &[LineOutcome]) -> Option<String> {
    let loads = network.lines.iter().zip(outcomes);
    plausible::overfull(loads.map(|(line, outcome)| (line.id.as_str(), outcome.peak_load)))
}
