//! The rows of a feed's table, by their ids.

use std::cell::Cell;
use std::collections::HashMap;

use indexmap::IndexMap;

use crate::error::Result;
use crate::import::summary::{Summary, Topic};
use crate::text::table::{Column, Row, plain_id};

pub(crate) struct Keyed<T> {
    /// What the ids name, such as `stop`.
    what: &'static str,
    pub rows: IndexMap<String, T>,
    /// By each id without a decimal `.0`: its position, unless two ids have that form.
    whole: HashMap<String, Option<usize>>,
    copies: usize,
    inexact: Cell<bool>,
}

impl<T: PartialEq> Keyed<T> {
    pub(crate) fn new(what: &'static str) -> Self {
        Self {
            what,
            rows: IndexMap::new(),
            whole: HashMap::new(),
            copies: 0,
            inexact: Cell::new(false),
        }
    }

    /// A row that says the same as an earlier one counts once. One that says otherwise is refused.
    pub(crate) fn add(&mut self, row: &Row<'_>, column: Column, value: T) -> Result<()> {
        let id = row.id(column)?;
        match self.rows.get(&id) {
            Some(earlier) if *earlier == value => self.copies += 1,
            Some(_) => return Err(row.repeated(column, self.what)),
            None => drop(self.insert(id, value)),
        }
        Ok(())
    }

    /// Returns the new row's position.
    pub(crate) fn insert(&mut self, id: String, value: T) -> usize {
        let position = self.rows.len();
        if plain_id(&id).parse::<i64>().is_ok() {
            self.whole
                .entry(plain_id(&id).to_owned())
                .and_modify(|only| *only = None)
                .or_insert(Some(position));
        }
        self.rows.insert(id, value);
        position
    }

    /// Ids are exact. Only one that names nothing is tried as a data frame may have changed it.
    pub(crate) fn find(&self, id: &str) -> Option<usize> {
        self.rows.get_index_of(id).or_else(|| {
            let position = (*self.whole.get(plain_id(id))?)?;
            self.inexact.set(true);
            Some(position)
        })
    }

    pub(crate) fn note(&self, summary: &mut Summary) {
        let what = self.what;
        summary.count(
            Topic::Buses,
            &format!("{what} rows that are copies of an earlier one, counted once"),
            self.copies,
        );
        if self.inexact.get() {
            summary.warn(format!("some {what} ids are found only by taking 7.0 for 7, as if a data frame had changed them"));
        }
    }
}
