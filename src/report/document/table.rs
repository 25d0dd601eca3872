//! The one table model behind every form.

use crate::report::text::{self, Precision};

pub(crate) struct ReportTable {
    /// Its files' name, less the extension.
    pub name: &'static str,
    pub title: String,
    pub note: String,
    pub place: Place,
    pub columns: Vec<Column>,
    pub rows: Vec<Vec<Cell>>,
    /// Each column that people see just before another, rather than in its place in CSV.
    pub moved: Vec<(usize, usize)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Place {
    /// In the terminal and on the page.
    Main,
    Page,
    /// On the page, closed until the reader opens it.
    Folded,
    /// In a CSV file alone: the numbers behind a figure.
    File,
}

pub(crate) struct Column {
    /// Its name in CSV.
    pub key: String,
    /// Its name for people. A column without one is in CSV alone.
    pub label: String,
}

impl Column {
    pub(crate) fn new(key: impl Into<String>, label: impl Into<String>) -> Self {
        Self {
            key: key.into(),
            label: label.into(),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Cell {
    Text(String),
    /// A value, and the decimals that people see of it.
    Number(f64, usize),
    /// A value, and what people see in its place.
    Worded(f64, String),
    PValue(f64),
    Verdict(String, Tone),
    Empty,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Tone {
    Good,
    Neutral,
    Bad,
}

impl Cell {
    pub(crate) fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub(crate) fn count(count: usize) -> Self {
        Self::Number(count as f64, 0)
    }

    pub(crate) fn maybe(value: Option<f64>, decimals: usize) -> Self {
        value.map_or(Self::Empty, |value| Self::Number(value, decimals))
    }

    pub(crate) fn rounded(value: f64, precision: Precision) -> Self {
        Self::Worded(value, precision.number(value))
    }

    pub(super) fn is_number(&self) -> bool {
        matches!(self, Self::Number(..) | Self::Worded(..) | Self::PValue(_))
    }

    /// As people read it, not yet escaped.
    pub(super) fn shown(&self) -> String {
        match self {
            Self::Text(words) | Self::Worded(_, words) | Self::Verdict(words, _) => {
                text::plain(words)
            }
            Self::Number(value, decimals) => text::number(*value, *decimals),
            Self::PValue(p) => text::p_value(*p),
            Self::Empty => String::new(),
        }
    }

    /// As programs and spreadsheets read it.
    pub(super) fn stored(&self) -> String {
        match self {
            Self::Number(value, _) | Self::Worded(value, _) | Self::PValue(value) => {
                text::precise(*value)
            }
            _ => text::spreadsheet(&self.shown()),
        }
    }
}

/// A column as people see it.
pub(super) struct Shown<'a> {
    pub index: usize,
    pub label: &'a str,
    pub numeric: bool,
    /// The length of its longest cell, in characters.
    pub width: usize,
}

impl Shown<'_> {
    /// Its cells are sentences, which should wrap.
    pub(crate) fn is_prose(&self) -> bool {
        self.width > 40
    }
}

impl ReportTable {
    /// `columns` are pairs of a [`Column`]'s key and label.
    pub(crate) fn new(
        name: &'static str,
        title: &str,
        place: Place,
        columns: &[(&str, &str)],
    ) -> Self {
        Self {
            name,
            title: title.to_owned(),
            note: String::new(),
            place,
            columns: columns
                .iter()
                .map(|&(key, label)| Column::new(key, label))
                .collect(),
            rows: Vec::new(),
            moved: Vec::new(),
        }
    }

    pub(crate) fn noting(self, note: impl Into<String>) -> Self {
        Self {
            note: note.into(),
            ..self
        }
    }

    pub(crate) fn with_rows(mut self, rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        self.rows.extend(rows);
        self
    }

    /// Keeps a column for CSV alone.
    pub(crate) fn hide(&mut self, key: &str) {
        for column in self.columns.iter_mut().filter(|column| column.key == key) {
            column.label.clear();
        }
    }

    /// Shows some columns before another, and leaves them where programs expect them in CSV.
    pub(crate) fn show_before(&mut self, other: &str, keys: &[&str]) {
        let index = |key: &str| self.columns.iter().position(|column| column.key == key);
        let moves = keys.iter().filter_map(|key| index(key).zip(index(other)));
        self.moved.extend(moves.collect::<Vec<_>>());
    }

    /// The labelled columns that hold anything.
    pub(super) fn shown(&self) -> Vec<Shown<'_>> {
        let columns = self.columns.iter().enumerate().map(|(index, column)| {
            let cells = || self.rows.iter().map(move |row| &row[index]);
            Shown {
                index,
                label: &column.label,
                numeric: cells().any(Cell::is_number),
                width: cells()
                    .map(|cell| cell.shown().chars().count())
                    .max()
                    .unwrap_or(1),
            }
        });
        let mut shown: Vec<Shown> = columns
            .filter(|column| !column.label.is_empty() && column.width > 0)
            .collect();
        shown.sort_by_key(|column| {
            let moved = self.moved.iter().find(|(index, _)| *index == column.index);
            moved.map_or((column.index, true), |&(_, before)| (before, false))
        });
        shown
    }
}
