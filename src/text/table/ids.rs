//! Ids: finding a table's rows by them, also where a spreadsheet has changed their spelling.

use std::collections::{HashMap, HashSet};

use super::cell::{clean, shortened};
use super::header::Column;
use super::number::plain_id;
use super::row::Row;
use crate::error::Result;

/// The positions of a table's rows, by id.
#[derive(Debug)]
pub(crate) struct Ids {
    what: &'static str,
    positions: HashMap<String, usize>,
}

/// An id made from any name, which reads back the same once it is written.
pub(crate) fn stable_id(name: &str) -> String {
    let name = name.replace(|c: char| c.is_control() || c == '"', " ");
    let name = name.replace(['\u{feff}', '\u{200b}'], "");
    let name = plain_id(clean(name.trim().trim_start_matches(['\'', ' '])));
    match name.strip_prefix("# ") {
        Some(rest) => format!("#{}", rest.trim_start()),
        None if name.is_empty() => "_".to_owned(),
        None => name.to_owned(),
    }
}

fn without_leading_zeros(id: &str) -> &str {
    id.trim_start_matches('0')
}

impl Ids {
    /// `what` is the thing that the ids name, such as `node`.
    pub(crate) fn new(what: &'static str) -> Self {
        Self {
            what,
            positions: HashMap::new(),
        }
    }

    pub(crate) fn of<'a>(what: &'static str, ids: impl Iterator<Item = &'a String>) -> Self {
        Self {
            what,
            positions: ids.cloned().zip(0..).collect(),
        }
    }

    /// Gives the row's id the next position.
    pub(crate) fn add(&mut self, row: &Row<'_>, column: Column) -> Result<String> {
        let id = row.id(column)?;
        match self.positions.insert(id.clone(), self.positions.len()) {
            None => Ok(id),
            Some(_) => Err(row.repeated(column, self.what)),
        }
    }

    pub(crate) fn get(&self, id: &str) -> Option<usize> {
        self.positions.get(id).copied()
    }

    /// The position of each of another file's ids. Spreadsheets drop leading zeros, so an id with no
    /// exact match takes the only one that differs just in those, if that has no exact match either.
    pub(crate) fn pair_with<'a>(
        &self,
        others: impl Iterator<Item = &'a String>,
    ) -> Vec<Option<usize>> {
        let others: Vec<&String> = others.collect();
        let taken: HashSet<usize> = others.iter().filter_map(|id| self.get(id)).collect();
        let mut free: HashMap<&str, Option<usize>> = HashMap::new();
        for (id, position) in &self.positions {
            if !taken.contains(position) {
                free.entry(without_leading_zeros(id))
                    .and_modify(|only| *only = None)
                    .or_insert(Some(*position));
            }
        }
        let nearly = |id: &str| *free.get(without_leading_zeros(id))?;
        let paired = others.iter().map(|id| self.get(id).or_else(|| nearly(id)));
        paired.collect()
    }

    pub(crate) fn find(&self, id: &str, row: &Row<'_>, column: Column) -> Result<usize> {
        self.get(id).ok_or_else(|| {
            let what = self.what;
            let alike = |other: &&String| without_leading_zeros(other) == without_leading_zeros(id);
            let remedy = match self.positions.keys().filter(alike).min() {
                Some(other) => format!(
                    "there is a {what} {}: restore the leading zeros, and keep the column as text",
                    shortened(other)
                ),
                None => format!("correct the id, or add the {what}"),
            };
            row.error(
                column,
                format!("there is no {what} {}", shortened(id)),
                remedy,
            )
        })
    }

    pub(crate) fn named(&self, row: &Row<'_>, column: Column) -> Result<usize> {
        self.find(&row.id(column)?, row, column)
    }

    pub(crate) fn listed(&self, row: &Row<'_>, column: Column) -> Result<Vec<usize>> {
        if let Some(only) = self.get(row.text(column)) {
            return Ok(vec![only]);
        }
        row.list(column)
            .into_iter()
            .map(|id| self.find(id, row, column))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ids_that_lost_their_zeros_are_paired_only_where_nothing_else_could_be_meant() {
        let owned = |ids: &str| ids.split(' ').map(str::to_owned).collect::<Vec<_>>();
        let ids = Ids::of("zone", owned("06001 7 01 001 8").iter());
        assert_eq!(
            ids.pair_with(owned("6001 7 07 1 008").iter()),
            [Some(0), Some(1), None, None, Some(4)]
        );
    }
}
