//! A run's index of results, so that no layout is simulated twice.
//!
//! The folder's Parquet files are the lasting record, and `recall` fills this from them. They cannot
//! serve in its place: they have no look-up by layout, and a cell under way has none yet.
//!
//! Memory does not grow with the results. They lie in an unnamed temporary file, each pointing to
//! the one before it in its hash bucket, and only the buckets' newest offsets are held in memory.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::lock;
use super::record::{self, CacheKey, RECORD_BYTES};
use crate::error::{Error, Result};
use crate::sim::Measures;

const BUCKETS: usize = 1 << 20;
const ENTRY_BYTES: usize = RECORD_BYTES + 8;

pub(crate) struct Cache {
    folder: PathBuf,
    chains: Mutex<Chains>,
    /// A thread holds a key's lock while it simulates that key.
    under_way: Mutex<HashMap<CacheKey, Arc<Mutex<()>>>>,
}

/// Entries are numbered from 1; 0 ends a chain.
struct Chains {
    file: File,
    heads: Vec<u64>,
    entries: u64,
}

impl Chains {
    fn bucket(&self, key: CacheKey) -> usize {
        usize::from_le_bytes(std::array::from_fn(|index| key.0[index])) % self.heads.len()
    }

    fn seek(&mut self, number: u64) -> io::Result<u64> {
        (self.file).seek(SeekFrom::Start((number - 1) * ENTRY_BYTES as u64))
    }

    fn get(&mut self, key: CacheKey) -> io::Result<Option<Measures>> {
        let mut number = self.heads[self.bucket(key)];
        let mut entry = [0; ENTRY_BYTES];
        while number != 0 {
            self.seek(number)?;
            self.file.read_exact(&mut entry)?;
            let (found, measures) = record::decode(&entry);
            if found == key {
                return Ok(Some(measures));
            }
            number = u64::from_le_bytes(std::array::from_fn(|i| entry[RECORD_BYTES + i]));
        }
        Ok(None)
    }

    fn put(&mut self, key: CacheKey, measures: &Measures) -> io::Result<()> {
        if self.get(key)?.is_some() {
            return Ok(());
        }
        let bucket = self.bucket(key);
        let mut entry = record::encode(key, measures);
        entry.extend(self.heads[bucket].to_le_bytes());
        self.seek(self.entries + 1)?;
        self.file.write_all(&entry)?;
        self.entries += 1;
        self.heads[bucket] = self.entries;
        Ok(())
    }
}

impl Cache {
    pub(crate) fn new(folder: &Path) -> Result<Self> {
        Self::with_buckets(folder, BUCKETS)
    }

    fn with_buckets(folder: &Path, buckets: usize) -> Result<Self> {
        let chains = Chains {
            file: tempfile::tempfile_in(folder).map_err(|why| Error::unwritable(folder, why))?,
            heads: vec![0; buckets],
            entries: 0,
        };
        Ok(Self {
            folder: folder.to_owned(),
            chains: Mutex::new(chains),
            under_way: Mutex::default(),
        })
    }

    pub(crate) fn get(&self, key: CacheKey) -> Result<Option<Measures>> {
        (lock(&self.chains).get(key)).map_err(|why| Error::unwritable(&self.folder, why))
    }

    pub(crate) fn put(&self, key: CacheKey, measures: &Measures) -> Result<()> {
        (lock(&self.chains).put(key, measures)).map_err(|why| Error::unwritable(&self.folder, why))
    }

    /// Of several threads that ask for one key at once, one simulates and the others wait for it.
    pub(crate) fn get_or(
        &self,
        key: CacheKey,
        simulate: impl FnOnce() -> Result<Measures>,
    ) -> Result<Measures> {
        let turn = lock(&self.under_way).entry(key).or_default().clone();
        let _turn = lock(&turn);
        let outcome = self.get(key).and_then(|known| match known {
            Some(measures) => Ok(measures),
            None => simulate().and_then(|measures| self.put(key, &measures).map(|()| measures)),
        });
        lock(&self.under_way).remove(&key);
        outcome
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

    use super::*;
    use crate::evaluation::record::sample;

    #[test]
    fn results_that_share_a_bucket_come_back_to_the_bit() {
        let cache = Cache::with_buckets(&std::env::temp_dir(), 7).unwrap();
        for (key, measures) in (0..100).map(sample) {
            assert_eq!(cache.get(key).unwrap(), None);
            cache.put(key, &measures).unwrap();
        }
        for (key, measures) in (0..100).map(sample) {
            assert_eq!(cache.get(key).unwrap(), Some(measures));
        }
    }

    #[test]
    fn threads_that_ask_at_once_share_one_simulation() {
        let cache = Cache::new(&std::env::temp_dir()).unwrap();
        let (simulations, start) = (AtomicU32::new(0), Barrier::new(4));
        let ask_for_all = || {
            for (key, measures) in (0..50).map(sample) {
                start.wait();
                let found = cache.get_or(key, || {
                    simulations.fetch_add(1, Relaxed);
                    std::thread::yield_now();
                    Ok(measures)
                });
                assert_eq!(found.unwrap(), measures);
            }
        };
        std::thread::scope(|scope| (0..4).for_each(|_| drop(scope.spawn(ask_for_all))));
        assert_eq!(simulations.into_inner(), 50);
        assert!(lock(&cache.under_way).is_empty());
    }
}
