//! Writes one Parquet file, whole or not at all, with its hash in it.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use arrow::array::{ArrayRef, RecordBatch};
use arrow::datatypes::{DataType, Field, Schema, SchemaRef};
use parquet::arrow::ArrowWriter;
use parquet::basic::{Compression, ZstdLevel};
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use tempfile::TempPath;

use super::columns::Columns;
use super::reader::{self, FORMAT_KEY, FORMAT_VERSION, ROWS_PER_GROUP};
use super::seal;
use crate::error::{Error, Result};
use crate::output;

/// Keys and values for a file's metadata.
pub(crate) type Notes<'a> = [(&'a str, &'a str)];

/// A temporary file, which takes its name only when it is finished.
struct Sink {
    path: PathBuf,
    temporary: TempPath,
    parquet: ArrowWriter<File>,
    schema: SchemaRef,
}

impl Sink {
    fn create(path: &Path, scratch: &Path, fields: Vec<Field>, notes: &Notes) -> Result<Self> {
        let file = output::temporary_in(scratch).map_err(|why| Error::unwritable(path, why))?;
        let (file, temporary) = file.into_parts();
        let schema = Arc::new(Schema::new(fields));
        let parquet = ArrowWriter::try_new(file, schema.clone(), Some(properties(&schema, notes)))
            .map_err(|why| Error::unwritable(path, why))?;
        Ok(Self {
            path: path.to_owned(),
            temporary,
            parquet,
            schema,
        })
    }

    fn write_group(&mut self, arrays: Vec<ArrayRef>) -> Result<()> {
        RecordBatch::try_new(self.schema.clone(), arrays)
            .map_err(Into::into)
            .and_then(|batch| self.parquet.write(&batch))
            .and_then(|()| self.parquet.flush())
            .map_err(|why| Error::unwritable(&self.path, why))
    }

    fn finish(self) -> Result<()> {
        let path = &self.path;
        let file = self
            .parquet
            .into_inner()
            .map_err(|why| Error::unwritable(path, why))?;
        seal::stamp(&file)
            .and_then(|()| file.sync_all())
            .and_then(|()| fs::create_dir_all(output::folder_of(path)))
            .and_then(|()| self.temporary.persist(path).map_err(|why| why.error))
            .map_err(|why| Error::unwritable(path, why))
    }
}

/// Streams rows into a file.
pub(crate) struct Writer<R> {
    sink: Sink,
    rows: Vec<R>,
}

impl<R: Columns> Writer<R> {
    /// `scratch` is a folder on the same file system as `path`.
    pub(crate) fn create(path: &Path, scratch: &Path, notes: &Notes) -> Result<Self> {
        let mut fields = Vec::new();
        R::describe("", &mut fields);
        Ok(Self {
            sink: Sink::create(path, scratch, fields, notes)?,
            rows: Vec::new(),
        })
    }

    /// For a file that the user names. It replaces only an empty one, or an unchanged one of the
    /// same kind that `command` wrote.
    pub(crate) fn create_for(command: &str, path: &Path) -> Result<Self> {
        // An earlier release's file lacks the columns that have been added since, which come last.
        let is_ours = |footer: reader::Footer| {
            footer.columns.len() > 1 && reader::column_names::<R>().starts_with(&footer.columns)
        };
        match path.metadata() {
            Ok(file)
                if !file.is_file() || file.len() > 0 && !reader::check(path).is_ok_and(is_ours) =>
            {
                Err(output::not_ours(path, command))
            }
            _ => Self::create(path, output::folder_of(path), &[]),
        }
    }

    pub(crate) fn push(&mut self, row: R) -> Result<()> {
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
        self.sink.write_group(arrays)
    }

    pub(crate) fn finish(mut self) -> Result<()> {
        self.write_group()?;
        self.sink.finish()
    }
}

/// Writes a file that has no hash again, with the same rows and with one. If it cannot be read
/// through, it is left as it is, for [`reader::check`] to report.
pub(crate) fn add_hash(path: &Path, scratch: &Path, notes: &Notes) -> Result<()> {
    if reader::check(path).is_err() {
        return Ok(());
    }
    let mut sink = None;
    reader::batches(path, None, |batch| {
        let sink = match &mut sink {
            Some(sink) => sink,
            None => {
                let fields = batch
                    .schema_ref()
                    .fields()
                    .iter()
                    .map(|field| field.as_ref().clone());
                sink.insert(Sink::create(path, scratch, fields.collect(), notes)?)
            }
        };
        sink.write_group(batch.columns().to_vec())
    })?;
    sink.map_or(Ok(()), Sink::finish)
}

/// Dictionaries pay for text alone, and files this small gain nothing from statistics.
fn properties(schema: &Schema, notes: &Notes) -> WriterProperties {
    let pairs = [
        &[(FORMAT_KEY, FORMAT_VERSION)],
        notes,
        &[(seal::KEY, seal::BLANK)],
    ]
    .concat();
    let pairs = pairs
        .into_iter()
        .map(|(key, value)| KeyValue::new(key.to_owned(), value.to_owned()));
    let mut builder = WriterProperties::builder()
        .set_compression(Compression::ZSTD(ZstdLevel::default()))
        .set_key_value_metadata(Some(pairs.collect()))
        .set_statistics_enabled(EnabledStatistics::None)
        .set_dictionary_enabled(false);
    for field in schema.fields() {
        if field.data_type() == &DataType::Utf8 {
            builder = builder.set_column_dictionary_enabled(field.name().as_str().into(), true);
        }
    }
    builder.build()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::store::{LinkRow, check, is_damage, read};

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
        let mut writer = Writer::create(&path, folder, &[]).unwrap();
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
        let mut writer =
            Writer::create(&folder.path().join("a.parquet"), folder.path(), &[]).unwrap();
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
            assert!(is_damage(&check(&path).err().unwrap()));
        }
    }

    #[test]
    fn every_flipped_bit_is_damage_or_changes_no_row() {
        let folder = tempfile::tempdir().unwrap();
        let path = written(folder.path(), 5);
        let (bytes, rows) = (fs::read(&path).unwrap(), read::<LinkRow>(&path).unwrap());
        let mut harmless = 0;
        for bit in 0..8 * bytes.len() {
            let mut flipped = bytes.clone();
            flipped[bit / 8] ^= 1 << (bit % 8);
            fs::write(&path, flipped).unwrap();
            match read::<LinkRow>(&path) {
                Ok(found) => {
                    assert_eq!(found, rows, "bit {bit}");
                    harmless += 1;
                }
                Err(error) => assert!(is_damage(&error), "bit {bit}: {error}"),
            }
        }
        // Only in the name of the hash itself.
        assert!(harmless <= 8 * seal::KEY.len(), "{harmless}");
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

    #[test]
    fn a_commands_file_is_its_own_though_it_lacks_a_newer_column() {
        use crate::store::LineRow;
        use crate::store::columns::{columns_of, row};
        row!(Earlier {
            layout: String,
            line: String
        });
        row!(Another {
            layout: String,
            street: String
        });

        let folder = tempfile::tempdir().unwrap();
        let [earlier, another] = ["earlier", "another"].map(|name| folder.path().join(name));
        Writer::<Earlier>::create_for("a test", &earlier)
            .unwrap()
            .finish()
            .unwrap();
        Writer::<Another>::create_for("a test", &another)
            .unwrap()
            .finish()
            .unwrap();
        assert!(Writer::<LineRow>::create_for("a test", &earlier).is_ok());
        assert!(Writer::<LineRow>::create_for("a test", &another).is_err());
    }
}
