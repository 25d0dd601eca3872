//! Puts a scenario folder's files on disk.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use super::names::{ALL_FILES, SUMMARY};
use crate::error::{Error, Result};
use crate::output::{self, Ledger};

/// The first words of an import's summary.
pub(crate) const SIGNATURE: &str = "Made by buslane";

/// The folder that an import is to write.
pub(crate) struct Target {
    ledger: Ledger,
    /// It holds an import from before imports listed their files.
    unlisted: bool,
}

impl Target {
    /// `force` allows an earlier import to be replaced.
    pub(crate) fn open(out: &Path, force: bool) -> Result<Self> {
        let ledger = Ledger::open(out, "import")?;
        let signed =
            fs::read(out.join(SUMMARY)).is_ok_and(|text| text.starts_with(SIGNATURE.as_bytes()));
        let imported = signed || ledger.holds_any();
        if imported && !force {
            let remedy = "choose another --out, or add --force to replace it; edited files are then kept aside";
            return Err(Error::input("it holds an earlier import", remedy).at(out.display()));
        }
        let mut paths = ALL_FILES.iter().map(|name| out.join(name));
        match paths.find(|path| path.exists()) {
            Some(path) if !imported => Err(output::not_ours(&path, "import")),
            _ => Ok(Self {
                unlisted: signed && !ledger.holds_any(),
                ledger,
            }),
        }
    }

    fn named(&mut self, files: &[(&str, String)]) -> BTreeMap<String, String> {
        if self.unlisted {
            files.iter().for_each(|(name, _)| self.ledger.adopt(name));
        }
        files
            .iter()
            .map(|(name, text)| ((*name).to_owned(), text.clone()))
            .collect()
    }

    /// Refuses if these files would replace one of the user's, or one of the import's `inputs`.
    pub(crate) fn check(&mut self, files: &[(&str, String)], inputs: &[PathBuf]) -> Result<()> {
        let files = self.named(files);
        self.ledger.check(&files, inputs)
    }

    /// Returns a warning if edited files were kept aside.
    pub(crate) fn replace(mut self, files: &[(&str, String)]) -> Result<Option<String>> {
        let files = self.named(files);
        self.ledger.replace(&files)
    }
}

/// Into a scratch folder.
pub(crate) fn write(folder: &Path, files: &[(&str, String)]) -> Result<()> {
    files.iter().try_for_each(|(name, text)| {
        fs::write(folder.join(name), text).map_err(|why| Error::unwritable(&folder.join(name), why))
    })
}
