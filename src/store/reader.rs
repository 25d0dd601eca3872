//! Reads one Parquet file: only in a format that we know, and only as it was written.

use std::collections::BTreeMap;
use std::fmt::Display;
use std::fs::File;
use std::path::Path;

use arrow::array::{RecordBatch, RecordBatchReader};
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::file::metadata::ParquetMetaDataReader;

use super::columns::Columns;
use super::seal::{self, Tail};
use crate::error::{Error, ErrorKind, Result, without_panic};

pub(crate) const FORMAT_VERSION: &str = "1";
pub(crate) const FORMAT_KEY: &str = "buslane.format";
pub(crate) const ROWS_PER_GROUP: usize = 16_384;

/// What a file says about itself.
pub(crate) struct Footer {
    notes: BTreeMap<String, String>,
    pub(super) columns: Vec<String>,
}

impl Footer {
    /// Nothing is verified, so this is for choosing the files worth reading.
    pub(crate) fn peek(path: &Path) -> Result<Self> {
        let file = open(path)?;
        let metadata = decoding(path, || {
            ParquetMetaDataReader::new().parse_and_finish(&file)
        })?;
        let metadata = metadata.file_metadata();
        let pairs = metadata.key_value_metadata().into_iter().flatten();
        let columns = metadata.schema_descr().columns().iter();
        Ok(Self {
            notes: pairs
                .filter_map(|pair| Some((pair.key.clone(), pair.value.clone()?)))
                .collect(),
            columns: columns.map(|column| column.name().to_owned()).collect(),
        })
    }

    pub(crate) fn note(&self, key: &str) -> Option<&str> {
        self.notes.get(key).map(String::as_str)
    }

    /// It is one of ours, from before files held their hash.
    pub(crate) fn lacks_hash(&self) -> bool {
        self.note(FORMAT_KEY) == Some(FORMAT_VERSION) && self.note(seal::KEY).is_none()
    }
}

fn damaged(path: &Path, why: impl Display) -> Error {
    Error::failed(
        format!("the file is truncated or damaged ({why})"),
        "`buslane run` with the same manifest makes it anew",
    )
    .at(path.display())
}

/// Whether an error of [`check`] or [`read`] is one that making the file anew mends.
pub(crate) fn is_damage(error: &Error) -> bool {
    error.kind == ErrorKind::Failed
}

fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|why| Error::unreadable(path, why))
}

fn decoding<T, E: Display>(path: &Path, decode: impl FnOnce() -> Result<T, E>) -> Result<T> {
    let outcome =
        without_panic(decode).ok_or_else(|| damaged(path, "its contents make no sense"))?;
    outcome.map_err(|why| damaged(path, why))
}

/// How far a file is checked if it has no hash.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Unhashed {
    /// This finds only some damage.
    ReadThrough,
    /// For a caller that goes on to read the file, and so meets the damage in the columns it uses.
    #[cfg_attr(not(feature = "report"), allow(dead_code))]
    FooterOnly,
}

/// Verifies the hash, or reads the file through if it has none.
/// A damaged file is [`ErrorKind::Failed`]; one in another format is bad input.
pub(crate) fn check(path: &Path) -> Result<Footer> {
    check_with(path, Unhashed::ReadThrough)
}

pub(super) fn check_with(path: &Path, unhashed: Unhashed) -> Result<Footer> {
    let footer = Footer::peek(path)?;
    let tail = Tail::of(&open(path)?).map_err(|why| Error::unreadable(path, why))?;
    let intact = tail.is_intact().or(footer.note(seal::KEY).map(|_| false));
    let changed = || damaged(path, "it does not match its hash");
    let refusal = match (footer.note(FORMAT_KEY), intact) {
        (Some(FORMAT_VERSION), Some(true)) => return Ok(footer),
        (Some(FORMAT_VERSION), None) => {
            if let Unhashed::ReadThrough = unhashed {
                batches(path, None, |_| Ok(()))?;
            }
            return Ok(footer);
        }
        (Some(FORMAT_VERSION) | None, Some(false)) => return Err(changed()),
        // A newer format may hash in another way, so this asks whether the version itself is damaged.
        (Some(version), Some(false))
            if version.parse::<u32>().is_err() || tail.intact_with(FORMAT_KEY, FORMAT_VERSION) =>
        {
            return Err(changed());
        }
        (Some(version), _) => Error::input(
            format!(
                "the file has results format version {version}, and this buslane reads version {FORMAT_VERSION}"
            ),
            "install a newer buslane",
        ),
        (None, _) => Error::input(
            format!("buslane did not write this file: its metadata has no `{FORMAT_KEY}`"),
            "move it out of the table's folder",
        ),
    };
    Err(refusal.at(path.display()))
}

/// Visits some of the columns, or all. An empty file gives one empty batch.
pub(crate) fn batches(
    path: &Path,
    columns: Option<&[String]>,
    mut visit: impl FnMut(RecordBatch) -> Result<()>,
) -> Result<()> {
    let file = open(path)?;
    let mut batches = decoding(path, || {
        let builder = ParquetRecordBatchReaderBuilder::try_new(file)?;
        let mask = columns.map_or_else(ProjectionMask::all, |names| {
            ProjectionMask::columns(builder.parquet_schema(), names.iter().map(String::as_str))
        });
        builder
            .with_projection(mask)
            .with_batch_size(ROWS_PER_GROUP)
            .build()
    })?;
    let empty = RecordBatch::new_empty(batches.schema());
    let mut next = || decoding(path, || batches.next().transpose());
    visit(next()?.unwrap_or(empty))?;
    while let Some(batch) = next()? {
        visit(batch)?;
    }
    Ok(())
}

pub(super) fn column_names<R: Columns>() -> Vec<String> {
    let mut fields = Vec::new();
    R::describe("", &mut fields);
    fields.iter().map(|field| field.name().clone()).collect()
}

/// Visits every row, a group at a time, once the file has passed [`check`]. `R` may have only some
/// of its columns.
pub(crate) fn each<R: Columns>(path: &Path, mut visit: impl FnMut(R) -> Result<()>) -> Result<()> {
    check(path)?;
    batches(path, Some(&column_names::<R>()), |batch| {
        let rows = R::unpack("", &batch).map_err(|why| damaged(path, why))?;
        rows.into_iter().try_for_each(&mut visit)
    })
}

pub(crate) fn read<R: Columns>(path: &Path) -> Result<Vec<R>> {
    let mut rows = Vec::new();
    each(path, |row| {
        rows.push(row);
        Ok(())
    })?;
    Ok(rows)
}
