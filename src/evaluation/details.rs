//! Keeps the few simulations that tell of each line and link, a file for each, to be used again.

use std::path::PathBuf;

use super::record::{self, CacheKey, REALS};
use crate::error::Result;
use crate::output::hex;
use crate::scenario::{LinkId, Seconds};
use crate::sim::{
    Benefit, CandidateOutcome, Details, LaneBenefit, LineOutcome, Passage, line_delay,
};
use crate::store::{self, Folder, Number, Writer};

fn path(folder: &Folder, key: CacheKey) -> PathBuf {
    folder.work("details").join(hex(&key.0))
}

pub(crate) fn keep(folder: &Folder, key: CacheKey, details: &Details) -> Result<()> {
    let mut writer = Writer::create(&path(folder, key), &folder.work("partial"), &[])?;
    flattened(details)
        .into_iter()
        .try_for_each(|number| writer.push(Number { number }))?;
    writer.finish()
}

/// `None` if it is absent or damaged.
pub(crate) fn find(folder: &Folder, key: CacheKey) -> Option<Details> {
    let rows: Vec<Number> = store::read(&path(folder, key)).ok()?;
    restored(&rows.iter().map(|row| row.number).collect::<Vec<_>>())
}

/// The measures; then whether it gridlocked, and how many lines and candidates follow; then those,
/// and the passages. A benefit follows them, after a NaN.
fn flattened(
    Details {
        measures,
        lines,
        candidates,
        passages,
        benefit,
    }: &Details,
) -> Vec<f64> {
    let mut numbers = record::reals(measures).to_vec();
    numbers.extend([
        measures.gridlocked.into(),
        lines.len() as f64,
        candidates.len() as f64,
    ]);
    numbers.extend(
        lines
            .iter()
            .flat_map(|line| [line.run.get(), line.riders_per_hour, line.peak_load]),
    );
    numbers.extend(
        candidates
            .iter()
            .flat_map(|one| [one.rider_delay_hours, one.strain]),
    );
    numbers.extend(passages.iter().flat_map(|one| {
        [
            one.line as f64,
            one.link.index() as f64,
            one.riders_per_hour,
            one.time.get(),
            one.delay.get(),
            one.cars_per_hour,
        ]
    }));
    if let Some(benefit) = benefit {
        numbers.extend([f64::NAN, benefit.elsewhere_hours]);
        numbers.extend(benefit.lanes.iter().flat_map(|lane| {
            [
                lane.position as f64,
                lane.rider_hours_saved,
                lane.bus_hours_saved,
                lane.driver_hours_lost,
                lane.worth_hours,
                lane.bus_saves.get(),
                lane.driver_loses.get(),
            ]
        }));
    }
    numbers
}

fn restored_benefit(numbers: &[f64]) -> Option<Benefit> {
    let (&[_, elsewhere_hours], lanes) = numbers.split_first_chunk()?;
    let lane = |&[position, riders, buses, drivers, worth, bus, driver]: &[f64; 7]| LaneBenefit {
        position: position as usize,
        rider_hours_saved: riders,
        bus_hours_saved: buses,
        driver_hours_lost: drivers,
        worth_hours: worth,
        bus_saves: Seconds::new(bus),
        driver_loses: Seconds::new(driver),
    };
    Some(Benefit {
        lanes: lanes.as_chunks().0.iter().map(lane).collect(),
        elsewhere_hours,
    })
}

fn restored(numbers: &[f64]) -> Option<Details> {
    let (reals, rest) = numbers.split_first_chunk::<REALS>()?;
    let (&[gridlocked, lines, candidates], rest) = rest.split_first_chunk()?;
    let (lines, rest) = rest.split_at_checked(3 * lines as usize)?;
    let (candidates, passages) = rest.split_at_checked(2 * candidates as usize)?;
    let end = passages.iter().position(|number| number.is_nan());
    let (passages, benefit) = passages.split_at(end.unwrap_or(passages.len()));
    let candidate = |&[rider_delay_hours, strain]: &[f64; 2]| CandidateOutcome {
        rider_delay_hours,
        strain,
    };
    let passage = |&[line, link, riders_per_hour, time, delay, cars_per_hour]: &[f64; 6]| Passage {
        line: line as usize,
        link: LinkId::new(link as usize),
        riders_per_hour,
        time: Seconds::new(time),
        delay: Seconds::new(delay),
        cars_per_hour,
    };
    let passages: Vec<Passage> = passages.as_chunks().0.iter().map(passage).collect();
    let line = |(index, &[run, riders_per_hour, peak_load]): (usize, &[f64; 3])| LineOutcome {
        run: Seconds::new(run),
        delay: line_delay(&passages, index),
        riders_per_hour,
        peak_load,
    };
    Some(Details {
        measures: record::measures(*reals, gridlocked != 0.0),
        lines: lines.as_chunks().0.iter().enumerate().map(line).collect(),
        candidates: candidates.as_chunks().0.iter().map(candidate).collect(),
        passages,
        benefit: restored_benefit(benefit),
    })
}
