//! Parquet files into polars, and values out of it.

use std::fmt::Display;
use std::fs::File;
use std::path::{Path, PathBuf};

use polars::prelude::*;

use crate::error::{Error, Result};
use crate::store::{self, Folder, ResultTable};

/// Results that polars cannot read, or that contradict each other.
pub fn damaged(why: impl Display) -> Error {
    Error::input(
        format!("the results are damaged: {why}"),
        "restore them from a copy, or run the study again into a new folder",
    )
}

/// Some columns of some files of one table, stacked in the order given.
pub fn read(paths: impl IntoIterator<Item = PathBuf>, columns: &[&str]) -> Result<LazyFrame> {
    let mut stack: Option<DataFrame> = None;
    for path in paths {
        let part = read_file(&path, columns)?;
        match &mut stack {
            Some(stack) => {
                let stacked = stack.vstack_mut_owned(part);
                stacked.map_err(|why| damaged(why).at(path.display()))?;
            }
            None => stack = Some(part),
        }
    }
    Ok(stack.ok_or_else(|| damaged("a table has no files"))?.lazy())
}

/// Opens the file itself, since polars would take a `*` or `[` in a path for a pattern.
fn read_file(path: &Path, columns: &[&str]) -> Result<DataFrame> {
    let file = File::open(path).map_err(|why| Error::unreadable(path, why))?;
    let names = columns.iter().map(|&name| name.to_owned()).collect();
    let reader = ParquetReader::new(file).with_columns(Some(names));
    let reader = reader.read_parallel(ParallelStrategy::None);
    reader
        .finish()
        .map_err(|why| damaged(why).at(path.display()))
}

/// The whole of a table that is not kept cell by cell.
pub fn read_shared(folder: &Folder, table: ResultTable, columns: &[&str]) -> Result<LazyFrame> {
    let files = folder.files(table)?;
    if files.is_empty() {
        return Err(incomplete(format!(
            "the `{}` table is missing",
            table.name()
        )));
    }
    files
        .iter()
        .try_for_each(|path| store::check(path).map(drop))?;
    read(files, columns)
}

/// Results that lack a part which `run` makes whenever it is absent.
pub fn incomplete(cause: String) -> Error {
    Error::failed(cause, "`buslane run` with the same manifest mends it")
}

/// The result of a query.
pub struct Frame(DataFrame);

impl Frame {
    pub fn of(query: LazyFrame) -> Result<Self> {
        let mut frame = query.collect().map_err(damaged)?;
        frame.rechunk_mut();
        Ok(Self(frame))
    }

    pub fn lazy(&self) -> LazyFrame {
        self.0.clone().lazy()
    }

    pub fn len(&self) -> usize {
        self.0.height()
    }

    pub fn row(&self, index: usize) -> Row<'_> {
        Row {
            frame: &self.0,
            index,
        }
    }

    pub fn rows<T>(&self, convert: impl FnMut(Row) -> Result<T>) -> Result<Vec<T>> {
        (0..self.len())
            .map(|index| self.row(index))
            .map(convert)
            .collect()
    }

    /// A whole column: much quicker than row by row.
    pub fn reals(&self, name: &str) -> Result<Vec<f64>> {
        let column = self.0.column(name).and_then(Column::f64).map_err(damaged)?;
        let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
        column
            .iter()
            .map(finite)
            .collect::<Option<_>>()
            .ok_or_else(|| bad_value(name))
    }

    pub fn flags(&self, name: &str) -> Result<Vec<bool>> {
        let column = self
            .0
            .column(name)
            .and_then(Column::bool)
            .map_err(damaged)?;
        column
            .iter()
            .collect::<Option<_>>()
            .ok_or_else(|| bad_value(name))
    }

    pub fn texts(&self, name: &str) -> Result<Vec<&str>> {
        let column = self.0.column(name).and_then(Column::str).map_err(damaged)?;
        column
            .iter()
            .collect::<Option<_>>()
            .ok_or_else(|| bad_value(name))
    }
}

fn bad_value(column: &str) -> Error {
    damaged(format!(
        "the column `{column}` has a gap or a value of the wrong kind"
    ))
}

#[derive(Clone, Copy)]
pub struct Row<'a> {
    frame: &'a DataFrame,
    index: usize,
}

impl<'a> Row<'a> {
    fn value(&self, name: &str) -> Result<AnyValue<'a>> {
        self.frame
            .column(name)
            .and_then(|column| column.get(self.index))
            .map_err(damaged)
    }

    pub fn optional_text(&self, name: &str) -> Result<Option<String>> {
        Ok(self.value(name)?.get_str().map(String::from))
    }

    pub fn text(&self, name: &str) -> Result<String> {
        self.optional_text(name)?.ok_or_else(|| bad_value(name))
    }

    pub fn optional_real(&self, name: &str) -> Result<Option<f64>> {
        Ok(self
            .value(name)?
            .extract::<f64>()
            .filter(|value| value.is_finite()))
    }

    pub fn real(&self, name: &str) -> Result<f64> {
        self.optional_real(name)?.ok_or_else(|| bad_value(name))
    }

    pub fn whole(&self, name: &str) -> Result<i64> {
        self.value(name)?.extract().ok_or_else(|| bad_value(name))
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        usize::try_from(self.whole(name)?).map_err(|_| bad_value(name))
    }

    /// A place in a layout of `length` characters.
    pub fn position(&self, name: &str, length: usize) -> Result<usize> {
        Some(self.count(name)?)
            .filter(|&position| position < length)
            .ok_or_else(|| bad_value(name))
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        match self.value(name)? {
            AnyValue::Boolean(flag) => Ok(flag),
            _ => Err(bad_value(name)),
        }
    }
}
