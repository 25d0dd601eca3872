//! Parquet files into polars, the few operations that reports need, and values out of it.

use std::fmt::Display;
use std::path::{Path, PathBuf};

use arrow::array::{Array, AsArray};
use arrow::datatypes::{DataType as ArrowType, Float64Type, Int64Type};
use polars::prelude::*;
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::store::{self, Folder, ResultTable};

/// Results that polars cannot read, or that contradict each other.
pub(crate) fn damaged(why: impl Display) -> Error {
    Error::input(
        format!("the results are damaged: {why}"),
        "restore them from a copy, or run the study again into a new folder",
    )
}

/// Some columns of some files of one table, stacked in the order given.
pub(crate) fn read(paths: &[PathBuf], columns: &[&str]) -> Result<Frame> {
    let files: Vec<_> = paths.par_iter().map(|path| parts(path, columns)).collect();
    let files: Vec<Vec<DataFrame>> = files.into_iter().collect::<Result<_>>()?;
    let mut parts = files.into_iter().flatten();
    let mut stack = parts
        .next()
        .ok_or_else(|| damaged("a table has no files"))?;
    for part in parts {
        stack.vstack_mut_owned(part).map_err(damaged)?;
    }
    stack.rechunk_mut();
    Ok(Frame(stack))
}

/// A frame for each of a file's batches.
fn parts(path: &Path, columns: &[&str]) -> Result<Vec<DataFrame>> {
    let names: Vec<String> = columns.iter().map(|&name| name.to_owned()).collect();
    let mut parts = Vec::new();
    store::batches(path, Some(&names), |batch| {
        let convert = |&name: &&str| {
            let array = batch.column_by_name(name);
            column(name, array.ok_or_else(|| absent(name))?)
        };
        let columns = columns.iter().map(convert).collect::<Result<_>>()?;
        parts.push(DataFrame::new(batch.num_rows(), columns).map_err(damaged)?);
        Ok(())
    })
    .map_err(|error| error.at(path.display()))?;
    Ok(parts)
}

fn column(name: &str, array: &dyn Array) -> Result<Column> {
    let values = match array.data_type() {
        ArrowType::Boolean => array.as_boolean().iter().collect::<BooleanChunked>().into(),
        ArrowType::Utf8 => array
            .as_string::<i32>()
            .iter()
            .collect::<StringChunked>()
            .into(),
        ArrowType::Int64 => array
            .as_primitive::<Int64Type>()
            .iter()
            .collect::<Int64Chunked>()
            .into(),
        ArrowType::Float64 => array
            .as_primitive::<Float64Type>()
            .iter()
            .collect::<Float64Chunked>()
            .into(),
        _ => return Err(bad_value(name)),
    };
    Ok(Series::with_name(values, name.into()).into())
}

/// The whole of a table that is not kept cell by cell.
pub(crate) fn read_shared(folder: &Folder, table: ResultTable, columns: &[&str]) -> Result<Frame> {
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
    read(&files, columns)
}

/// Results that lack a part which `run` makes whenever it is absent.
pub(crate) fn incomplete(cause: String) -> Error {
    Error::failed(cause, "`buslane run` with the same manifest mends it")
}

/// What a group's values of one column come to.
#[derive(Clone, Copy)]
pub(crate) enum Statistic {
    Count,
    Min,
    Mean,
    Max,
    /// The sample's standard deviation.
    Sd,
}

impl Statistic {
    fn name(self) -> &'static str {
        match self {
            Self::Count => "count",
            Self::Min => "min",
            Self::Mean => "mean",
            Self::Max => "max",
            Self::Sd => "sd",
        }
    }

    fn of(self, values: &Float64Chunked) -> Option<f64> {
        match self {
            Self::Count => Some(values.len() as f64),
            Self::Min => values.min(),
            Self::Mean => values.mean(),
            Self::Max => values.max(),
            Self::Sd => values.std(1),
        }
    }
}

pub(crate) struct Frame(DataFrame);

impl Frame {
    /// The rows whose `column` holds this text.
    pub(crate) fn only(&self, column: &str, text: &str) -> Result<Self> {
        let column = self.0.column(column).and_then(Column::str);
        self.filter(&column.map_err(damaged)?.equal(text))
    }

    /// The rows whose `column` is true.
    pub(crate) fn flagged(&self, column: &str) -> Result<Self> {
        let column = self.0.column(column).and_then(Column::bool);
        self.filter(column.map_err(damaged)?)
    }

    fn filter(&self, mask: &BooleanChunked) -> Result<Self> {
        self.0.filter_seq(mask).map(Self).map_err(damaged)
    }

    pub(crate) fn sorted(&self, by: &[&str]) -> Result<Self> {
        let sorted = self.0.sort(by.iter().copied(), Default::default());
        sorted.map(Self).map_err(damaged)
    }

    /// Adds a column, with a value for each row.
    pub(crate) fn with(mut self, name: &str, values: Vec<f64>) -> Result<Self> {
        let column = Column::new(name.into(), values);
        self.0.with_column(column).map_err(damaged)?;
        Ok(self)
    }

    /// Adds the columns of `other`. `None` unless the two have the same `key` row for row.
    pub(crate) fn beside(&self, other: &Self, key: &str) -> Result<Option<Self>> {
        if self.texts(key)? != other.texts(key)? {
            return Ok(None);
        }
        let rest = other.0.drop(key).map_err(damaged)?;
        Ok(Some(Self(self.0.hstack(rest.columns()).map_err(damaged)?)))
    }

    /// A row for each group, in the order that they first appear. Its columns are those of `by`, then
    /// each statistic, named as in `hours_mean`.
    pub(crate) fn aggregate(&self, by: &[&str], wanted: &[(&str, Statistic)]) -> Result<Self> {
        let grouped = self
            .0
            .group_by_stable(by.iter().copied())
            .map_err(damaged)?;
        let groups = grouped.get_groups();
        let mut columns = grouped.keys();
        for &(name, statistic) in wanted {
            let values = self.0.column(name).map_err(damaged)?;
            let values = values.cast(&DataType::Float64).map_err(damaged)?;
            let values = values.f64().map_err(damaged)?;
            let of_group = |group| match group {
                GroupsIndicator::Idx((_, rows)) => Ok(statistic.of(&values.take(&rows[..])?)),
                GroupsIndicator::Slice([first, rows]) => {
                    Ok(statistic.of(&values.slice(first.into(), rows as usize)))
                }
            };
            let results: PolarsResult<Vec<_>> = groups.iter().map(of_group).collect();
            let name = format!("{name}_{}", statistic.name());
            columns.push(Column::new(name.into(), results.map_err(damaged)?));
        }
        DataFrame::new(groups.len(), columns)
            .map(Self)
            .map_err(damaged)
    }

    pub(crate) fn len(&self) -> usize {
        self.0.height()
    }

    pub(crate) fn row(&self, index: usize) -> Row<'_> {
        Row {
            frame: &self.0,
            index,
        }
    }

    pub(crate) fn rows<T>(&self, convert: impl FnMut(Row) -> Result<T>) -> Result<Vec<T>> {
        (0..self.len())
            .map(|index| self.row(index))
            .map(convert)
            .collect()
    }

    /// A whole column of numbers: much quicker than row by row.
    pub(crate) fn reals(&self, name: &str) -> Result<Vec<f64>> {
        let column = self.0.column(name).map_err(damaged)?;
        let column = column.cast(&DataType::Float64).map_err(damaged)?;
        let column = column.f64().map_err(damaged)?;
        let finite = |value: Option<f64>| value.filter(|value| value.is_finite());
        column
            .iter()
            .map(finite)
            .collect::<Option<_>>()
            .ok_or_else(|| bad_value(name))
    }

    pub(crate) fn flags(&self, name: &str) -> Result<Vec<bool>> {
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

    pub(crate) fn texts(&self, name: &str) -> Result<Vec<&str>> {
        let column = self.0.column(name).and_then(Column::str).map_err(damaged)?;
        column
            .iter()
            .collect::<Option<_>>()
            .ok_or_else(|| bad_value(name))
    }
}

fn absent(column: &str) -> Error {
    damaged(format!("there is no column `{column}`"))
}

fn bad_value(column: &str) -> Error {
    damaged(format!(
        "the column `{column}` has a gap or a value of the wrong kind"
    ))
}

#[derive(Clone, Copy)]
pub(crate) struct Row<'a> {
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

    pub(crate) fn optional_text(&self, name: &str) -> Result<Option<String>> {
        Ok(self.value(name)?.get_str().map(String::from))
    }

    pub(crate) fn text(&self, name: &str) -> Result<String> {
        self.optional_text(name)?.ok_or_else(|| bad_value(name))
    }

    pub(crate) fn optional_real(&self, name: &str) -> Result<Option<f64>> {
        Ok(self
            .value(name)?
            .extract::<f64>()
            .filter(|value| value.is_finite()))
    }

    pub(crate) fn real(&self, name: &str) -> Result<f64> {
        self.optional_real(name)?.ok_or_else(|| bad_value(name))
    }

    pub(crate) fn whole(&self, name: &str) -> Result<i64> {
        self.value(name)?.extract().ok_or_else(|| bad_value(name))
    }

    pub(crate) fn count(&self, name: &str) -> Result<usize> {
        usize::try_from(self.whole(name)?).map_err(|_| bad_value(name))
    }

    /// A place in a layout of `length` characters.
    pub(crate) fn position(&self, name: &str, length: usize) -> Result<usize> {
        Some(self.count(name)?)
            .filter(|&position| position < length)
            .ok_or_else(|| bad_value(name))
    }

    pub(crate) fn flag(&self, name: &str) -> Result<bool> {
        match self.value(name)? {
            AnyValue::Boolean(flag) => Ok(flag),
            _ => Err(bad_value(name)),
        }
    }
}
