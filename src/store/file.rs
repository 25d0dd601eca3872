//! One Parquet file: written whole or not at all, and read only in a format we know.

use std::fmt::Display;
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow::array::RecordBatch;
use arrow::datatypes::{DataType, Schema, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;
use parquet::basic::{Compression, ZstdLevel};
use parquet::file::metadata::{KeyValue, ParquetMetaData, ParquetMetaDataReader};
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use tempfile::TempPath;

use super::columns::Columns;
use crate::error::{Error, Fault, Result};

pub const FORMAT_VERSION: u32 = 1;
const FORMAT_KEY: &str = "buslane.format";
const ROWS_PER_GROUP: usize = 16_384;

/// Streams rows into a temporary file, which takes its name only in [`Writer::finish`].
pub struct Writer<R> {
    path: PathBuf,
    temporary: TempPath,
    parquet: ArrowWriter<File>,
    schema: SchemaRef,
    rows: Vec<R>,
}

impl<R: Columns> Writer<R> {
    /// `scratch` is an existing folder on the same file system as `path`.
    pub fn create(path: &Path, scratch: &Path) -> Result<Self> {
        let (file, temporary) = tempfile::Builder::new()
            .make_in(scratch, |path| File::create_new(path))
            .map_err(|why| Error::unwritable(path, why))?
            .into_parts();
        let mut fields = Vec::new();
        R::describe("", &mut fields);
        let schema = Arc::new(Schema::new(fields));
        let parquet = ArrowWriter::try_new(file, schema.clone(), Some(properties(&schema)))
            .map_err(|why| Error::unwritable(path, why))?;
        Ok(Self {
            path: path.to_owned(),
            temporary,
            parquet,
            schema,
            rows: Vec::new(),
        })
    }

    pub fn push(&mut self, row: R) -> Result<()> {
        self.rows.push(row);
        if self.rows.len() == ROWS_PER_GROUP {
            self.write_group()?;
        }
        Ok(())
    }

    fn write_group(&mut self) -> Result<()> {
        let mut arrays = Vec::new();
        R::pack(&self.rows.iter().collect::<Vec<_>>(), &mut arrays);
        self.rows.clear();
        RecordBatch::try_new(self.schema.clone(), arrays)
            .map_err(Into::into)
            .and_then(|batch| self.parquet.write(&batch))
            .and_then(|()| self.parquet.flush())
            .map_err(|why| Error::unwritable(&self.path, why))
    }

    pub fn finish(mut self) -> Result<()> {
        self.write_group()?;
        let failed = |why: &dyn Display| Error::unwritable(&self.path, why);
        let file = self.parquet.into_inner().map_err(|why| failed(&why))?;
        file.sync_all().map_err(|why| failed(&why))?;
        if let Some(folder) = self.path.parent() {
            fs::create_dir_all(folder).map_err(|why| failed(&why))?;
        }
        self.temporary
            .persist(&self.path)
            .map_err(|why| failed(&why.error))
    }
}

/// Dictionaries pay for text alone, and files this small gain nothing from statistics.
fn properties(schema: &Schema) -> WriterProperties {
    let version = KeyValue::new(FORMAT_KEY.to_owned(), FORMAT_VERSION.to_string());
    let mut builder = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_key_value_metadata(Some(vec![version]))
        .set_statistics_enabled(EnabledStatistics::None)
        .set_dictionary_enabled(false);
    for field in schema.fields() {
        if field.data_type() == &DataType::Utf8 {
            builder = builder.set_column_dictionary_enabled(field.name().as_str().into(), true);
        }
    }
    builder.build()
}

fn damaged(path: &Path, why: impl Display) -> Error {
    Error::failed(
        format!("the file is truncated or damaged ({why})"),
        "`buslane run` with the same manifest makes it anew; delete it first if that finds nothing to do",
    )
    .at(path.display())
}

/// Whether an error of [`check`] or [`read`] is one that making the file anew mends.
pub fn is_damage(error: &Error) -> bool {
    error.fault == Fault::Failed
}

fn check_version(path: &Path, metadata: &ParquetMetaData) -> Result<()> {
    let mut pairs = metadata
        .file_metadata()
        .key_value_metadata()
        .into_iter()
        .flatten();
    let version = pairs
        .find(|pair| pair.key == FORMAT_KEY)
        .and_then(|pair| pair.value.as_deref());
    let refusal = match version {
        Some(version) if version == FORMAT_VERSION.to_string() => return Ok(()),
        Some(version) => Error::input(
            format!(
                "the file has results format version {version}, \
                 and this buslane reads version {FORMAT_VERSION}"
            ),
            "install a newer buslane",
        ),
        None => Error::input(
            format!("buslane did not write this file: its metadata has no `{FORMAT_KEY}`"),
            "move it out of the table's folder",
        ),
    };
    Err(refusal.at(path.display()))
}

fn open(path: &Path) -> Result<File> {
    File::open(path).map_err(|why| Error::unreadable(path, why))
}

/// Reads the footer alone. A damaged file is [`Fault::Failed`]; another format is bad input.
pub fn check(path: &Path) -> Result<()> {
    let metadata = ParquetMetaDataReader::new()
        .parse_and_finish(&open(path)?)
        .map_err(|why| damaged(path, why))?;
    check_version(path, &metadata)
}

/// Every row of a file, with the errors of [`check`].
pub fn read<R: Columns>(path: &Path) -> Result<Vec<R>> {
    let builder =
        ParquetRecordBatchReaderBuilder::try_new(open(path)?).map_err(|why| damaged(path, why))?;
    check_version(path, builder.metadata())?;
    let mut rows = Vec::new();
    for batch in builder.build().map_err(|why| damaged(path, why))? {
        let batch = batch.map_err(|why| damaged(path, why))?;
        rows.extend(R::unpack("", &batch).map_err(|why| damaged(path, why))?);
    }
    Ok(rows)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::LinkRow;

    fn link(index: i64) -> LinkRow {
        LinkRow {
            network: "São Paulo".into(),
            link: index.to_string(),
            geometry: String::new(),
            lanes: index,
            buses: index % 2 == 0,
            bus_lane: false,
            geographic: true,
            attribution: (index % 3 == 0).then(|| "=credit".into()),
        }
    }

    fn written(folder: &Path, rows: i64) -> PathBuf {
        let path = folder.join("links.parquet");
        let mut writer = Writer::create(&path, folder).unwrap();
        (0..rows).for_each(|index| writer.push(link(index)).unwrap());
        assert!(!path.exists());
        writer.finish().unwrap();
        path
    }

    #[test]
    fn rows_come_back_as_written_across_row_groups() {
        for rows in [0, 5, ROWS_PER_GROUP as i64 + 1] {
            let folder = tempfile::tempdir().unwrap();
            let found: Vec<LinkRow> = read(&written(folder.path(), rows)).unwrap();
            assert_eq!(found, (0..rows).map(link).collect::<Vec<_>>());
        }
    }

    #[test]
    fn an_unfinished_writer_leaves_nothing() {
        let folder = tempfile::tempdir().unwrap();
        let mut writer = Writer::create(&folder.path().join("a.parquet"), folder.path()).unwrap();
        writer.push(link(0)).unwrap();
        drop(writer);
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 0);
    }

    #[test]
    fn a_file_cut_anywhere_is_damaged() {
        let folder = tempfile::tempdir().unwrap();
        let path = written(folder.path(), 5);
        let bytes = fs::read(&path).unwrap();
        for length in (0..bytes.len()).step_by(37) {
            fs::write(&path, &bytes[..length]).unwrap();
            assert!(is_damage(&check(&path).unwrap_err()));
        }
    }

    #[test]
    fn a_newer_format_is_refused_by_name() {
        let file = tempfile::NamedTempFile::new().unwrap();
        let mut fields = Vec::new();
        LinkRow::describe("", &mut fields);
        let schema = Arc::new(Schema::new(fields));
        let mut writer = ArrowWriter::try_new(file.as_file(), schema, None).unwrap();
        writer.append_key_value_metadata(KeyValue::new(FORMAT_KEY.into(), "2".to_owned()));
        writer.close().unwrap();
        let error = read::<LinkRow>(file.path()).unwrap_err();
        assert!(error.cause.contains("format version 2") && !is_damage(&error));
    }
}
