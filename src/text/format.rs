//! Tells files that are not text tables by their first bytes, and says how to convert them.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

use crate::error::{Error, Result};

pub(crate) const SAVE_AS_UTF8: &str =
    "save it again as UTF-8 text (\"CSV UTF-8\" in a spreadsheet)";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Format {
    Zip,
    ZippedShapefile,
    Excel,
    Gzip,
    OtherPacking,
    Utf32,
    LfsPointer,
    Hdf5,
    Parquet,
    Arrow,
    Sqlite,
    /// The `.shp` or the `.shx`.
    Shapefile,
    Dbase,
    FlatGeobuf,
    O5m,
    Json,
    Xml,
}

const HDF5: &[u8] = b"\x89HDF\r\n";
const SIGNATURES: [(&[u8], Format); 16] = [
    (b"PK\x03\x04", Format::Zip),
    (b"\xD0\xCF\x11\xE0", Format::Excel),
    (b"\x1F\x8B", Format::Gzip),
    (b"\xFD7zXZ", Format::OtherPacking),
    (b"7z\xBC\xAF", Format::OtherPacking),
    (b"\x28\xB5\x2F\xFD", Format::OtherPacking),
    (b"\xFF\xFE\0\0", Format::Utf32),
    (b"\0\0\xFE\xFF", Format::Utf32),
    (b"version https://git-lfs", Format::LfsPointer),
    (HDF5, Format::Hdf5),
    (b"PAR1\x15", Format::Parquet),
    (b"ARROW1\0", Format::Arrow),
    (b"SQLite format 3\0", Format::Sqlite),
    (b"\0\0\x27\x0A", Format::Shapefile),
    (b"fgb\x03", Format::FlatGeobuf),
    (b"\xFF\xE0\x04o5", Format::O5m),
];

/// HDF5 may follow a block of the user's own, of 512 bytes or of that doubled any number of times.
fn has_late_hdf5_signature(path: &Path) -> bool {
    let Some(mut file) = path.is_file().then(|| File::open(path).ok()).flatten() else {
        return false;
    };
    let mut marks = (9..40).map_while(|power| {
        let mut mark = [0; HDF5.len()];
        file.seek(SeekFrom::Start(1 << power))
            .and_then(|_| file.read_exact(&mut mark))
            .ok()
            .map(|()| mark)
    });
    marks.any(|mark| mark == HDF5)
}

impl Format {
    /// The format of a file that is not text.
    pub(crate) fn of_bytes(start: &[u8]) -> Option<Self> {
        let start = &start[..start.len().min(512)];
        let holds = |part: &[u8]| start.windows(part.len()).any(|window| window == part);
        let signed = SIGNATURES.iter().find(|(mark, _)| start.starts_with(mark));
        match (signed, start) {
            (Some((_, Self::Zip)), _)
                if [b".shp", b".shx", b".dbf", b".prj", b".cpg"]
                    .iter()
                    .any(|part| holds(*part)) =>
            {
                Some(Self::ZippedShapefile)
            }
            (Some(&(_, format)), _) => Some(format),
            (_, [b'B', b'Z', b'h', _, b'1', b'A', b'Y', ..]) => Some(Self::OtherPacking),
            // A version, then the year, month and day of the last change.
            (_, [0x03 | 0x83, _, 1..=12, 1..=31, ..]) => Some(Self::Dbase),
            _ => None,
        }
    }

    /// The format of text that is not a table.
    pub(crate) fn of_text(start: &str) -> Option<Self> {
        let marks = start
            .chars()
            .filter(|c| !c.is_whitespace() && *c != '\u{feff}');
        let start: String = marks.take(5).collect();
        if start.starts_with("{\"") || start.starts_with("[{\"") {
            Some(Self::Json)
        } else {
            (start == "<?xml").then_some(Self::Xml)
        }
    }

    /// A pipe is not looked into, since that would use up its start.
    pub(crate) fn of_file(path: &Path) -> Result<Option<Self>> {
        let mut start = Vec::new();
        if path.is_file() {
            File::open(path)
                .and_then(|file| file.take(512).read_to_end(&mut start))
                .map_err(|why| Error::unreadable(path, why))?;
        }
        if Self::of_bytes(&start).is_none() && has_late_hdf5_signature(path) {
            return Ok(Some(Self::Hdf5));
        }
        // Without its zero bytes, UTF-16 starts as UTF-8 does.
        let text = || String::from_utf8_lossy(&start).replace(['\0', '\u{fffd}'], "");
        Ok(Self::of_bytes(&start).or_else(|| Self::of_text(&text())))
    }

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Zip => "a spreadsheet workbook or a zip archive",
            Self::ZippedShapefile => "a zip archive of a shapefile",
            Self::Excel => "an Excel workbook",
            Self::Gzip => "compressed with gzip",
            Self::OtherPacking => "compressed with bzip2, xz, 7-Zip or zstd",
            Self::Utf32 => "UTF-32 text",
            Self::LfsPointer => "a Git LFS pointer, not the data",
            Self::Hdf5 => "an OMX or other HDF5 file",
            Self::Parquet => "a Parquet file",
            Self::Arrow => "an Arrow or Feather file",
            Self::Sqlite => "a GeoPackage or other SQLite database",
            Self::Shapefile => "a shapefile",
            Self::Dbase => "a dBase table, such as a shapefile has",
            Self::FlatGeobuf => "a FlatGeobuf file",
            Self::O5m => "an o5m map",
            Self::Json => "JSON",
            Self::Xml => "XML",
        }
    }

    /// For such a file in the place of a table.
    pub(crate) fn refusal(self) -> Error {
        let remedy = match self {
            Self::Zip | Self::Excel | Self::Utf32 => SAVE_AS_UTF8,
            Self::ZippedShapefile => "unpack it, and name its .shp file",
            Self::Gzip | Self::OtherPacking => "unpack it first",
            Self::LfsPointer => "run `git lfs pull`",
            Self::Hdf5 => "only a matrix is read from OMX; save this table as CSV",
            Self::Parquet | Self::Arrow => {
                "save it as CSV, as polars' `write_csv` and pandas' `to_csv` do"
            }
            Self::O5m => "give a map to `import --osm`",
            Self::Sqlite
            | Self::Shapefile
            | Self::Dbase
            | Self::FlatGeobuf
            | Self::Json
            | Self::Xml => {
                "export it as CSV with lon and lat or WKT, from QGIS or with \
                 `ogr2ogr -t_srs EPSG:4326 -lco GEOMETRY=AS_WKT new.csv FILE`"
            }
        };
        Error::input(format!("it is {}", self.name()), remedy)
    }
}
