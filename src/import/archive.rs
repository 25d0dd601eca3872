//! The files of a GTFS feed, in a zip archive or in a folder.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;
use zip::ZipArchive;

use super::summary::{Summary, Topic};
use crate::error::{Error, Result};
use crate::text::table::{CsvTable, Names};
use crate::text::{self, some_of};

/// Timetables pack some 10 to 50 times; deflate can reach a thousand.
const MAX_PACKING: u64 = 200;
/// Up to this size, any packing is allowed.
const SMALL_BYTES: u64 = 16 << 20;
const READ: [&str; 9] = [
    "agency.txt",
    "calendar.txt",
    "calendar_dates.txt",
    "frequencies.txt",
    "routes.txt",
    "shapes.txt",
    "stop_times.txt",
    "stops.txt",
    "trips.txt",
];

pub(crate) struct Archive {
    /// As the user named it.
    path: PathBuf,
    /// The folder within it that holds the feed: empty, or ending in a slash.
    folder: String,
    /// The names of the files in that folder.
    files: Vec<String>,
}

fn broken(why: zip::result::ZipError) -> Error {
    Error::input(
        format!("it is not a readable zip archive: {why}"),
        "download it again, or unpack it and name the folder",
    )
}

fn open_zip(path: &Path) -> Result<ZipArchive<File>> {
    let file = File::open(path).map_err(|why| Error::unreadable(path, why))?;
    ZipArchive::new(file).map_err(|why| broken(why).at(path.display()))
}

/// Each file's folder and name, without those that are hidden.
fn listing(path: &Path) -> Result<BTreeSet<(String, String)>> {
    let paths: Vec<String> = if path.is_dir() {
        let entries = WalkDir::new(path).max_depth(2).into_iter().flatten();
        let inner = entries
            .filter_map(|entry| Some(entry.path().strip_prefix(path).ok()?.to_str()?.to_owned()));
        inner.collect()
    } else {
        open_zip(path)?
            .file_names()
            .flatten()
            .map(String::from)
            .collect()
    };
    let split = |path: &String| {
        let (folder, name) = path.split_at(path.rfind(['/', '\\']).map_or(0, |slash| slash + 1));
        let hidden = name.starts_with('.') || folder.starts_with("__MACOSX");
        (!hidden).then(|| (folder.to_owned(), name.to_owned()))
    };
    Ok(paths.iter().filter_map(split).collect())
}

impl Archive {
    /// The feed at the top of a zip archive or a folder, or else each one in the folders inside it.
    pub(crate) fn all_in(path: &Path, summary: &mut Summary) -> Result<Vec<Self>> {
        let listing = listing(path)?;
        let marked = listing.iter().filter(|(_, name)| name == "stop_times.txt");
        let mut folders: Vec<String> = marked.map(|(folder, _)| folder.clone()).collect();
        let zips = listing
            .iter()
            .filter(|(_, name)| name.to_lowercase().ends_with(".zip"));
        let mut others: Vec<String> = zips
            .map(|(folder, name)| format!("{folder}{name}"))
            .collect();
        if folders.is_empty() && !others.is_empty() {
            let cause = format!(
                "it holds no feed of its own, but other archives: {}",
                some_of(others.iter())
            );
            return Err(Error::input(
                cause,
                "unpack it if need be, and give each of those that has buses its own --gtfs",
            )
            .at(path.display()));
        }
        if folders.first().is_none_or(String::is_empty) {
            others.extend(folders.drain(..).skip(1));
            folders.push(String::new());
        }
        if !others.is_empty() {
            summary.warn(format!(
                "{} also holds {}, which are not read; give each feed that is meant its own --gtfs",
                path.display(),
                some_of(others.iter())
            ));
        }
        if folders.len() > 1 {
            summary.note(
                Topic::Buses,
                format!(
                    "{} holds {} feeds, and all are read: {}",
                    path.display(),
                    folders.len(),
                    some_of(folders.iter())
                ),
            );
        }
        let archive = |folder: String| Self {
            path: path.to_owned(),
            files: listing
                .iter()
                .filter(|file| file.0 == folder)
                .map(|file| file.1.clone())
                .collect(),
            folder,
        };
        Ok(folders.into_iter().map(archive).collect())
    }

    /// For messages.
    pub(crate) fn place(&self) -> String {
        match self.folder.trim_end_matches(['/', '\\']) {
            "" => self.path.display().to_string(),
            folder => format!("{}/{folder}", self.path.display()),
        }
    }

    pub(crate) fn note_unread(&self, summary: &mut Summary) {
        let unread = self
            .files
            .iter()
            .filter(|name| name.ends_with(".txt") && !READ.contains(&name.as_str()));
        let unread: Vec<&str> = unread.map(String::as_str).take(30).collect();
        if !unread.is_empty() {
            summary.note(
                Topic::Buses,
                format!("not read in {}: {}", self.place(), unread.join(", ")),
            );
        }
    }

    pub(crate) fn optional(&self, name: &str, required: &[Names]) -> Result<Option<CsvTable>> {
        let table = if self.path.is_dir() {
            CsvTable::open_optional(&self.path.join(&self.folder).join(name), required)?
        } else {
            self.unpacked(name, required)?
        };
        Ok(table.map(CsvTable::with_exact_ids))
    }

    fn unpacked(&self, name: &str, required: &[Names]) -> Result<Option<CsvTable>> {
        let place = format!("{}/{name}", self.place());
        let mut zip = open_zip(&self.path)?;
        let file = match zip.by_name(&format!("{}{name}", self.folder)) {
            Err(zip::result::ZipError::FileNotFound) => return Ok(None),
            file => file.map_err(|why| broken(why).at(&place))?,
        };
        let size = file.size();
        let packed = file.compressed_size();
        if size > SMALL_BYTES.max(packed.saturating_mul(MAX_PACKING)) {
            let cause = format!(
                "its {packed} bytes unpack to {size}, past the limit of {MAX_PACKING} times as many"
            );
            return Err(Error::input(
                cause,
                "if you trust the archive, unpack it and name the folder",
            )
            .at(&place));
        }
        let decoded = text::read_from(file, size.max(1)).map_err(|error| error.at(&place))?;
        CsvTable::unless_empty(place, decoded, required)
    }

    pub(crate) fn table(&self, name: &str, required: &[Names]) -> Result<CsvTable> {
        let missing = || {
            Error::input(
                format!("the feed has no {name}"),
                "give --gtfs the zip archive or the folder that holds the feed's .txt files",
            )
        };
        self.optional(name, required)?.ok_or_else(missing)
    }
}
