//! A Parquet file as a table like any other.

use std::fs::File;
use std::path::Path;

use arrow::array::RecordBatchReader;
use arrow::util::display::{ArrayFormatter, FormatOptions};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use serde_json::Value;

use super::header::{CsvTable, Records};
use crate::error::{Error, Result, without_panic};

/// A few kilobytes can hold any number of rows that are alike.
const MOST_CELLS: u64 = 200_000_000;

/// pandas stores a frame's index after its columns. Here it comes first, as in its CSV files.
pub(crate) fn read_parquet(path: &Path) -> Result<CsvTable> {
    let file = File::open(path).map_err(|why| Error::unreadable(path, why))?;
    without_panic(|| records(file))
        .unwrap_or_else(|| Err(damaged("its pages make no sense")))
        .map(|records| records.table(path.display().to_string(), "row"))
        .map_err(|error| error.at(path.display()))
}

fn damaged(why: impl std::fmt::Display) -> Error {
    Error::input(
        format!("it is not a Parquet file that can be read: {why}"),
        "save it again, compressed with snappy, zstd or gzip, or as CSV",
    )
}

fn records(file: File) -> Result<Records> {
    let builder = ParquetRecordBatchReaderBuilder::try_new(file).map_err(damaged)?;
    let pandas = builder.schema().metadata().get("pandas");
    let pandas: Value = pandas
        .and_then(|text| serde_json::from_str(text).ok())
        .unwrap_or_default();
    let index = pandas["index_columns"]
        .as_array()
        .map_or(&[][..], |all| all);
    let rows = builder
        .metadata()
        .row_groups()
        .iter()
        .map(|group| group.num_rows().unsigned_abs());
    if rows
        .fold(0, u64::saturating_add)
        .saturating_mul(builder.schema().fields().len() as u64)
        > MOST_CELLS
    {
        return Err(Error::input(
            format!("it is past the limit of {MOST_CELLS} cells"),
            "keep only the rows and columns that the study needs",
        ));
    }
    let batches = builder.build().map_err(damaged)?;
    let schema = batches.schema();
    let name = |&column: &usize| schema.field(column).name();
    let mut order: Vec<usize> = (0..schema.fields().len()).collect();
    order.sort_by_key(|column| !index.iter().any(|entry| entry == name(column)));
    let mut header: Vec<String> = order.iter().map(name).cloned().collect();
    // An index that counts in even steps is not stored, but described.
    let counted = index.first().and_then(|range| {
        let (start, step) = (range["start"].as_i64()?, range["step"].as_i64()?);
        let label = range["name"].as_str();
        let numbered = header.iter().all(|name| name.parse::<i64>().is_ok());
        (label.is_some() || numbered).then(|| (label.unwrap_or_default(), start, step))
    });
    header.splice(..0, counted.map(|(label, ..)| label.to_owned()));
    let mut records = Records::new(header);
    let mut rows: i64 = 0;
    let options = FormatOptions::new();
    for batch in batches {
        let batch = batch.map_err(damaged)?;
        let columns: Vec<ArrayFormatter<'_>> = order
            .iter()
            .map(|&column| ArrayFormatter::try_new(batch.column(column), &options))
            .collect::<Result<_, _>>()
            .map_err(damaged)?;
        for row in 0..batch.num_rows() {
            let label = counted.map(|(_, start, step)| start + step * rows);
            let cells = columns.iter().map(|cells| cells.value(row).to_string());
            records.push(label.iter().map(i64::to_string).chain(cells))?;
            rows += 1;
        }
    }
    Ok(records)
}
