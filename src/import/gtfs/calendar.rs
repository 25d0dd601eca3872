//! The days on which each service runs.

use std::collections::{BTreeSet, HashMap};

use jiff::civil::Date;

use super::keyed::Keyed;
use crate::error::Result;
use crate::import::archive::Archive;
use crate::import::summary::Summary;
use crate::text::table::{Column, Names, Row, plain_id};

pub(crate) const SERVICE: Names = &["service_id"];
const WEEKDAYS: [Names; 7] = [
    &["monday"],
    &["tuesday"],
    &["wednesday"],
    &["thursday"],
    &["friday"],
    &["saturday"],
    &["sunday"],
];

/// A calendar that runs on to 2099 says nothing new after its first year.
const DAYS_A_PERIOD: usize = 366;

/// The first day, the last day, and the weekdays from Monday.
type Week = (Date, Date, [bool; 7]);

pub(crate) struct Calendar {
    /// `None` for a service that only `calendar_dates.txt` has.
    services: Keyed<Option<Week>>,
    /// On each day, the services that are added (true) or removed.
    exceptions: HashMap<Date, HashMap<usize, bool>>,
}

fn date(row: &Row<'_>, column: Column) -> Result<Date> {
    plain_id(&row.id(column)?)
        .parse()
        .map_err(|_| row.not(column, "a date", "write it as YYYYMMDD"))
}

impl Calendar {
    /// Either file may be absent.
    pub(crate) fn read(archive: &Archive) -> Result<Self> {
        let mut services = Keyed::new("service");
        let names: [Names; 3] = [SERVICE, &["start_date"], &["end_date"]];
        if let Some(table) = archive.optional("calendar.txt", &[&names[..], &WEEKDAYS].concat())? {
            let [service, start, end] = names.map(|names| table.column(names));
            let weekdays = WEEKDAYS.map(|names| table.column(names));
            table.each(|row| {
                let mut days = [false; 7];
                for (day, column) in days.iter_mut().zip(weekdays) {
                    *day = row.flag(column)? == Some(true);
                }
                services.add(
                    row,
                    service,
                    Some((date(row, start)?, date(row, end)?, days)),
                )
            })?;
        }
        let mut exceptions: HashMap<Date, HashMap<usize, bool>> = HashMap::new();
        let names: [Names; 3] = [SERVICE, &["date"], &["exception_type"]];
        if let Some(table) = archive.optional("calendar_dates.txt", &names)? {
            let [service, day, kind] = names.map(|names| table.column(names));
            table.each(|row| {
                let id = row.id(service)?;
                let service = services
                    .rows
                    .get_index_of(&id)
                    .unwrap_or_else(|| services.insert(id.clone(), None));
                let added = row.within(kind, 1.0..=2.0)? == 1.0;
                match exceptions
                    .entry(date(row, day)?)
                    .or_default()
                    .insert(service, added)
                {
                    Some(earlier) if earlier != added => Err(row.error(
                        kind,
                        format!("service {id} is both added and removed on that day"),
                        "keep one of the two rows",
                    )),
                    _ => Ok(()),
                }
            })?;
        }
        Ok(Self {
            services,
            exceptions,
        })
    }

    pub(crate) fn note(&self, summary: &mut Summary) {
        self.services.note(summary);
    }

    /// The service's position, if a calendar names it.
    pub(crate) fn service(&self, id: &str) -> Option<usize> {
        self.services.find(id)
    }

    /// Whether each service runs on the day.
    pub(crate) fn running(&self, day: Date) -> Vec<bool> {
        let weekday = day.weekday().to_monday_zero_offset() as usize;
        let runs =
            |(first, last, weekdays): Week| (first..=last).contains(&day) && weekdays[weekday];
        let mut running: Vec<bool> = self
            .services
            .rows
            .values()
            .map(|week| week.is_some_and(runs))
            .collect();
        for (&service, &added) in self.exceptions.get(&day).into_iter().flatten() {
            running[service] = added;
        }
        running
    }

    fn periods(&self) -> BTreeSet<(Date, Date)> {
        let weeks = self
            .services
            .rows
            .values()
            .flatten()
            .map(|week| (week.0, week.1));
        weeks
            .chain(self.exceptions.keys().map(|&day| (day, day)))
            .collect()
    }

    /// The days on which a service may run.
    pub(crate) fn days(&self) -> impl Iterator<Item = Date> {
        self.periods().into_iter().flat_map(|(first, last)| {
            let days = std::iter::successors(Some(first), |day| day.tomorrow().ok());
            days.take_while(move |&day| day <= last).take(DAYS_A_PERIOD)
        })
    }

    /// The number of its services.
    pub(crate) fn len(&self) -> usize {
        self.services.rows.len()
    }

    pub(crate) fn first_day(&self) -> Option<Date> {
        self.periods().first().map(|period| period.0)
    }

    /// Its first and last days, for messages.
    pub(crate) fn span(&self) -> String {
        let periods = self.periods();
        match (periods.first(), periods.iter().map(|period| period.1).max()) {
            (Some((first, _)), Some(last)) => format!("{first} to {last}"),
            _ => "no day".into(),
        }
    }
}
