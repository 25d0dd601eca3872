//! An unfinished cell's results, logged as they come.
//!
//! Searches are deterministic, so a cell resumes by starting over with these results at hand. Each
//! process writes a file of its own in the cell's folder, and reads them all. That is also how
//! shards pool the parts of an enumeration.

use std::fs::{self, File};
use std::io::{self, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use sha2::{Digest, Sha256};

use super::record::{self, CacheKey, RECORD_BYTES};
use crate::error::{Error, Result};
use crate::sim::Measures;

const CHECK_BYTES: usize = 7;
/// A killed process loses nothing that it wrote; a power cut loses at most this much.
const SYNC_EVERY: Duration = Duration::from_secs(20);

pub(crate) struct Journal {
    folder: PathBuf,
    file: Option<File>,
    synced: Instant,
}

fn checksum(record: &[u8]) -> [u8; CHECK_BYTES] {
    let hash = Sha256::digest(record);
    std::array::from_fn(|index| hash[index])
}

impl Journal {
    pub(crate) fn new(folder: PathBuf) -> Self {
        Self {
            folder,
            file: None,
            synced: Instant::now(),
        }
    }

    /// Passes on every intact record. What cannot be read is simply simulated again.
    pub(crate) fn replay(
        &self,
        mut each: impl FnMut(CacheKey, Measures) -> Result<()>,
    ) -> Result<()> {
        let entries = fs::read_dir(&self.folder).into_iter().flatten().flatten();
        for file in entries.filter_map(|entry| File::open(entry.path()).ok()) {
            let (mut file, mut entry) = (BufReader::new(file), [0; RECORD_BYTES + CHECK_BYTES]);
            while file.read_exact(&mut entry).is_ok() {
                let (record, check) = entry.split_at(RECORD_BYTES);
                if check == checksum(record) {
                    let (key, measures) = record::decode(record);
                    each(key, measures)?;
                }
            }
        }
        Ok(())
    }

    pub(crate) fn append(&mut self, key: CacheKey, measures: &Measures) -> Result<()> {
        let mut entry = record::encode(key, measures);
        entry.extend(checksum(&entry));
        // A file that a write failed on may end in part of a record, so it is not kept.
        let file = self.file.take().map_or_else(|| create_in(&self.folder), Ok);
        let file = file.and_then(|mut file| file.write_all(&entry).map(|()| file));
        self.file = Some(file.map_err(|why| Error::unwritable(&self.folder, why))?);
        if self.synced.elapsed() > SYNC_EVERY {
            self.sync()?;
        }
        Ok(())
    }

    /// Makes the records safe from a power cut, and visible to other hosts.
    pub(crate) fn sync(&mut self) -> Result<()> {
        self.synced = Instant::now();
        (self.file.iter().try_for_each(File::sync_data))
            .map_err(|why| Error::unwritable(&self.folder, why))
    }
}

fn create_in(folder: &Path) -> io::Result<File> {
    fs::create_dir_all(folder)?;
    let file = tempfile::Builder::new()
        .prefix("log-")
        .disable_cleanup(true)
        .make_in(folder, |path| File::create_new(path))?;
    Ok(file.into_file())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::evaluation::record::sample;

    fn write(folder: &Path, numbers: std::ops::Range<u32>) {
        let mut journal = Journal::new(folder.to_owned());
        for (key, measures) in numbers.map(sample) {
            journal.append(key, &measures).unwrap();
        }
    }

    fn numbers(folder: &Path) -> Vec<u32> {
        let mut found = Vec::new();
        let keep = |key, measures: Measures| {
            assert_eq!((key, measures), sample(measures.objective as u32));
            found.push(measures.objective as u32);
            Ok(())
        };
        Journal::new(folder.to_owned()).replay(keep).unwrap();
        found.sort();
        found
    }

    #[test]
    fn a_damaged_or_torn_record_costs_no_other() {
        let folder = tempfile::tempdir().unwrap();
        write(folder.path(), 0..4);
        let log = fs::read_dir(folder.path())
            .unwrap()
            .next()
            .unwrap()
            .unwrap();
        let mut bytes = fs::read(log.path()).unwrap();
        bytes[RECORD_BYTES + CHECK_BYTES + 20] ^= 1;
        bytes.pop();
        fs::write(log.path(), bytes).unwrap();
        write(folder.path(), 4..6);
        assert_eq!(numbers(folder.path()), [0, 2, 4, 5]);
    }
}
