//! The SHA-256 that each Parquet file holds of itself.
//!
//! It is the value of a metadata key, in hex, and is taken with zeros in its own place. So it goes
//! wherever the file goes, and the two are written as one.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};

use sha2::{Digest, Sha256};

use crate::output::hex;

pub(crate) const KEY: &str = "buslane.sha256";
/// The value that a file is written with, until [`stamp`].
pub(crate) const BLANK: &str = "0000000000000000000000000000000000000000000000000000000000000000";
/// The metadata lies well within this many bytes of the end.
const TAIL_BYTES: u64 = 1 << 16;

/// A file's last bytes, and the hash of those before them.
pub(crate) struct Tail {
    head: Sha256,
    start: u64,
    bytes: Vec<u8>,
}

impl Tail {
    pub(crate) fn of(mut file: &File) -> io::Result<Self> {
        let start = file.metadata()?.len().saturating_sub(TAIL_BYTES);
        file.rewind()?;
        let mut head = Sha256::new();
        let mut bytes = Vec::new();
        let mut before = file.take(start);
        while (&mut before).take(TAIL_BYTES).read_to_end(&mut bytes)? > 0 {
            head.update(&bytes);
            bytes.clear();
        }
        file.read_to_end(&mut bytes)?;
        Ok(Self { head, start, bytes })
    }

    /// Where a key's value of this length starts. The footer has a tag and the length between them.
    fn value_of(&self, key: &str, length: usize) -> Option<usize> {
        let mark = [key.as_bytes(), &[0x18, length as u8]].concat();
        let mut windows = self.bytes.windows(mark.len() + length);
        let found = windows.rposition(|window| window.starts_with(&mark))?;
        Some(found + mark.len())
    }

    fn digest(&self, at: usize) -> String {
        let parts = [
            &self.bytes[..at],
            BLANK.as_bytes(),
            &self.bytes[at + BLANK.len()..],
        ];
        hex(&self.head.clone().chain_update(parts.concat()).finalize())
    }

    /// Whether the file is as it was written; `None` if no hash is found in it.
    pub(crate) fn is_intact(&self) -> Option<bool> {
        let at = self.value_of(KEY, BLANK.len())?;
        Some(self.bytes[at..].starts_with(self.digest(at).as_bytes()))
    }

    /// Whether it would be, with this value for a key.
    pub(crate) fn intact_with(mut self, key: &str, value: &str) -> bool {
        if let Some(at) = self.value_of(key, value.len()) {
            self.bytes[at..at + value.len()].copy_from_slice(value.as_bytes());
        }
        self.is_intact() == Some(true)
    }
}

/// Fills in the hash of a finished file.
pub(crate) fn stamp(mut file: &File) -> io::Result<()> {
    let tail = Tail::of(file)?;
    let at = tail.value_of(KEY, BLANK.len());
    let at = at.ok_or_else(|| io::Error::other("its footer has no place for a hash"))?;
    file.seek(SeekFrom::Start(tail.start + at as u64))?;
    file.write_all(tail.digest(at).as_bytes())
}
