//! The rows of GMNS's time-of-day tables that hold at the study's hour.

use std::collections::HashMap;
use std::path::Path;

use crate::error::Result;
use crate::import::moment::Moment;
use crate::import::summary::{Summary, Topic};
use crate::text::table::{Column, CsvTable, Ids, Names, Row};

const SET_ID: Names = &["timeday_id"];
const DAYS: [Names; 7] = [
    &["sunday"],
    &["monday"],
    &["tuesday"],
    &["wednesday"],
    &["thursday"],
    &["friday"],
    &["saturday"],
];

pub(crate) struct Periods {
    moment: Moment,
    sets: Ids,
    /// For each of `sets`.
    holds: Vec<bool>,
}

/// Minutes since midnight, from `0730`, `7:30` or `07:30:00`.
fn minutes(text: &str) -> Option<u32> {
    let (hours, rest) = text
        .split_once(':')
        .or(text.split_at_checked(text.len().checked_sub(2)?))?;
    match (hours.parse().ok()?, rest.split(':').next()?.parse().ok()?) {
        (hours @ 0..=24u32, minutes @ 0..60u32) => Some(hours * 60 + minutes),
        _ => None,
    }
}

/// `days` start with Sunday. A period that ends before it starts runs on into the next day.
fn covers(moment: Moment, days: &[bool], start: u32, end: u32) -> bool {
    let middle = moment.middle();
    let today = middle.weekday().to_sunday_zero_offset() as usize;
    let now = middle.hour() as u32 * 60 + middle.minute() as u32;
    if start < end {
        days[today] && (start..end).contains(&now)
    } else {
        days[today] && now >= start || days[(today + 6) % 7] && now < end
    }
}

impl Periods {
    pub(crate) fn read(folder: &Path, moment: Moment) -> Result<Self> {
        let mut periods = Self {
            moment,
            sets: Ids::new("time set"),
            holds: Vec::new(),
        };
        let names: [Names; 3] = [SET_ID, &["start_time"], &["end_time"]];
        let path = folder.join("time_set_definitions.csv");
        if let Some(table) = CsvTable::open_optional(&path, &[&names[..], &DAYS].concat())? {
            let [id, start, end] = names.map(|names| table.column(names));
            let days = DAYS.map(|names| table.column(names));
            table.each(|row| {
                let time = |column| {
                    minutes(row.text(column))
                        .ok_or_else(|| row.not(column, "a time", "write it as HH:MM"))
                };
                let days: Result<Vec<bool>> = days
                    .iter()
                    .map(|&day| Ok(row.flag(day)? == Some(true)))
                    .collect();
                periods.sets.add(row, id)?;
                periods
                    .holds
                    .push(covers(moment, &days?, time(start)?, time(end)?));
                Ok(())
            })?;
        }
        Ok(periods)
    }

    fn holds(&self, row: &Row<'_>, set: Column, written: Column) -> Result<bool> {
        if row.is_blank(written) && !row.is_blank(set) {
            return Ok(self.holds[self.sets.named(row, set)?]);
        }
        let parts: Vec<&str> = row.text(written).split('_').collect();
        let read = || match parts[..] {
            [days, start, end]
                if days.len() == 8 && days.bytes().all(|day| b"01".contains(&day)) =>
            {
                let days: Vec<bool> = days.bytes().map(|day| day == b'1').collect();
                Some(covers(self.moment, &days, minutes(start)?, minutes(end)?))
            }
            _ => None,
        };
        read().ok_or_else(|| {
            row.not(
                written,
                "a period",
                "write it as 01111100_0700_0900, which is Monday to Friday from 7 to 9",
            )
        })
    }

    /// What `read` makes of each row that holds, by the id in the column `key`.
    pub(crate) fn changes<T>(
        &self,
        path: &Path,
        key: Names,
        summary: &mut Summary,
        read: impl Fn(&CsvTable, &Row<'_>, &mut Summary) -> Result<T>,
    ) -> Result<HashMap<String, T>> {
        let mut changes = HashMap::new();
        let Some(table) = CsvTable::open_optional(path, &[key])? else {
            return Ok(changes);
        };
        let [id, set, written] = [key, SET_ID, &["time_day"]].map(|names| table.column(names));
        summary.note(
            Topic::Roads,
            format!("part-time rules are read as they stand {}", self.moment),
        );
        table.each(|row| {
            if !self.holds(row, set, written)? {
                summary.count(Topic::Roads, "time-of-day rows that do not hold then", 1);
                return Ok(());
            }
            summary.count(Topic::Roads, "time-of-day rows that hold then", 1);
            match changes.insert(row.id(id)?, read(&table, row, summary)?) {
                None => Ok(()),
                Some(_) => Err(row.error(
                    id,
                    "an earlier row for it holds at the study's hour too",
                    "give the two rows periods that do not overlap",
                )),
            }
        })?;
        Ok(changes)
    }
}
