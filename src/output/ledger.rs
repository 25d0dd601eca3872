//! A folder of one command's files, among files that may be the user's own.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};

use super::file::{self, folder_of, hex, keep_aside, not_ours};
use crate::error::{Error, Result};

/// What a command has written in a folder. It is kept there as `.buslane-<command>`, in the form
/// that `sha256sum --check` reads.
pub(crate) struct Ledger {
    folder: PathBuf,
    command: &'static str,
    /// The hashes that each file may have: two during a replacement, and none if it is older than
    /// the hashes.
    written: BTreeMap<String, BTreeSet<String>>,
    /// Those that stay listed, and are left alone.
    others: BTreeMap<String, BTreeSet<String>>,
}

fn hash(bytes: impl AsRef<[u8]>) -> String {
    hex(&Sha256::digest(bytes))
}

/// Whatever the list has come to hold, it never leads out of the folder.
fn is_plain(name: &str) -> bool {
    name.split('/').all(|part| {
        part.starts_with(|c: char| c.is_ascii_alphanumeric())
            && part
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || "-_.".contains(c))
    })
}

impl Ledger {
    pub(crate) fn open(folder: &Path, command: &'static str) -> Result<Self> {
        if folder.exists() && !folder.is_dir() {
            let cause = format!("this is a file, and `{command}` writes a folder");
            return Err(Error::input(cause, "name a folder for the output").at(folder.display()));
        }
        let mut ledger = Self {
            folder: folder.to_owned(),
            command,
            written: BTreeMap::new(),
            others: BTreeMap::new(),
        };
        let list = match fs::read(ledger.path()) {
            Err(why) if why.kind() != ErrorKind::NotFound => {
                return Err(Error::unreadable(&ledger.path(), why));
            }
            list => list.unwrap_or_default(),
        };
        for line in String::from_utf8_lossy(&list).lines() {
            let (hash, name) = line
                .split_once("  ")
                .map_or((None, line), |(hash, name)| (Some(hash), name));
            if is_plain(name) {
                ledger
                    .written
                    .entry(name.to_owned())
                    .or_default()
                    .extend(hash.map(str::to_owned));
            }
        }
        Ok(ledger)
    }

    fn path(&self) -> PathBuf {
        self.folder.join(format!(".buslane-{}", self.command))
    }

    /// Whether any of the command's files is still there.
    pub(crate) fn holds_any(&self) -> bool {
        self.written
            .keys()
            .any(|name| self.folder.join(name).exists())
    }

    /// Takes a file for the command's, though changed for all that is known.
    pub(crate) fn adopt(&mut self, name: &str) {
        self.written.entry(name.to_owned()).or_default();
    }

    /// Refuses if writing these files would replace another's, or touch one of the `inputs`.
    pub(crate) fn check(&self, files: &BTreeMap<String, String>, inputs: &[PathBuf]) -> Result<()> {
        let inputs: Vec<PathBuf> = inputs
            .iter()
            .filter_map(|path| path.canonicalize().ok())
            .collect();
        for name in files.keys().chain(self.written.keys()) {
            let path = self.folder.join(name);
            if path.canonicalize().is_ok_and(|path| inputs.contains(&path)) {
                let cause = format!(
                    "`{}` would replace this file, which is one of its own inputs",
                    self.command
                );
                return Err(
                    Error::input(cause, "choose another --out, or move the file")
                        .at(path.display()),
                );
            }
        }
        for (name, contents) in files
            .iter()
            .filter(|(name, _)| !self.written.contains_key(*name))
        {
            let path = self.folder.join(name);
            if path.exists() && !fs::read(&path).is_ok_and(|found| found == contents.as_bytes()) {
                return Err(not_ours(&path, self.command));
            }
        }
        Ok(())
    }

    /// Puts `files`, by their names, in the place of the earlier ones. Those that someone may have
    /// changed are kept aside, and the warning about that is returned.
    pub(crate) fn replace(mut self, files: &BTreeMap<String, String>) -> Result<Option<String>> {
        self.check(files, &[])?;
        let is_new = !self.folder.exists();
        // Everything is written before anything is replaced, so a full disk leaves the earlier whole.
        let stage = |(name, contents): (&String, &String)| {
            let path = self.folder.join(name);
            let staged = file::staged(&self.folder, contents)
                .map_err(|why| Error::unwritable(&path, why))?;
            Ok((staged.into_temp_path(), path))
        };
        let staged: Result<Vec<_>> = files.iter().map(stage).collect();
        if staged.is_err() && is_new {
            let _ = fs::remove_dir(&self.folder);
        }
        let staged = staged?;
        let warning = self.keep_changed(files)?;
        // Listed before they are in place, so that an interruption leaves no file unaccounted for.
        for (name, contents) in files {
            self.written
                .entry(name.clone())
                .or_default()
                .insert(hash(contents));
        }
        self.save()?;
        for (file, path) in staged {
            fs::create_dir_all(folder_of(&path))
                .and_then(|()| file.persist(&path).map_err(|why| why.error))
                .map_err(|why| Error::unwritable(&path, why))?;
        }
        for name in self
            .written
            .keys()
            .filter(|name| !files.contains_key(*name))
        {
            self.remove(name)?;
        }
        let only =
            |(name, contents): (&String, &String)| (name.clone(), BTreeSet::from([hash(contents)]));
        self.written = files.iter().map(only).collect();
        self.save()?;
        file::sweep(&self.folder);
        Ok(warning)
    }

    /// Like [`Self::replace`], but the command's other files stay, and a file of one of these names is
    /// taken for its own.
    pub(crate) fn amend(
        mut self,
        files: &BTreeMap<String, String>,
        inputs: &[PathBuf],
    ) -> Result<Option<String>> {
        let mut others = std::mem::take(&mut self.written);
        for name in files.keys() {
            self.written
                .insert(name.clone(), others.remove(name).unwrap_or_default());
        }
        self.check(files, inputs)?;
        self.others = others;
        self.replace(files)
    }

    fn keep_changed(&self, files: &BTreeMap<String, String>) -> Result<Option<String>> {
        let mut changed = Vec::new();
        for (name, hashes) in &self.written {
            let path = self.folder.join(name);
            match fs::read(&path) {
                Ok(found) if hashes.contains(&hash(&found)) => {}
                Ok(found) if files.get(name).is_some_and(|new| found == new.as_bytes()) => {}
                Ok(_) => changed.push(name.as_str()),
                Err(why) if why.kind() == ErrorKind::NotFound => {}
                Err(why) => return Err(Error::unreadable(&path, why)),
            }
        }
        if changed.is_empty() {
            return Ok(None);
        }
        let place = keep_aside(&self.folder, &changed)?;
        let known = changed.iter().all(|name| !self.written[*name].is_empty());
        let verb = if known {
            "were edited"
        } else {
            "may have been edited"
        };
        let more = if changed.len() > 5 { ", …" } else { "" };
        changed.truncate(5);
        Ok(Some(format!(
            "these files {verb} after `{}` wrote them, so they are kept in {}: {}{more}",
            self.command,
            place.display(),
            changed.join(", ")
        )))
    }

    fn save(&self) -> Result<()> {
        let mut list = String::new();
        for (name, hashes) in self.written.iter().chain(&self.others) {
            list.extend(hashes.iter().map(|hash| format!("{hash}  {name}\n")));
            list.extend(hashes.is_empty().then(|| format!("{name}\n")));
        }
        file::write(&self.path(), &list)
    }

    fn remove(&self, name: &str) -> Result<()> {
        let path = self.folder.join(name);
        match fs::remove_file(&path) {
            Err(why) if why.kind() != ErrorKind::NotFound => {
                return Err(Error::unwritable(&path, why));
            }
            _ => {}
        }
        if name.contains('/') {
            // This fails, as it should, while anything is left in that folder.
            let _ = fs::remove_dir(folder_of(&path));
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each file holds its name.
    fn report(folder: &Path, names: &[&str]) -> Result<Option<String>> {
        let files = names.iter().map(|&name| (name.to_owned(), name.to_owned()));
        Ledger::open(folder, "report")?.replace(&files.collect())
    }

    #[test]
    fn stale_files_go_and_the_users_stay() {
        let folder = tempfile::tempdir().unwrap();
        let exists = |name| folder.path().join(name).exists();
        report(folder.path(), &["index.html", "a/x.csv", "b/x.csv"]).unwrap();
        fs::write(folder.path().join("b/mine.csv"), "mine").unwrap();
        assert_eq!(report(folder.path(), &["index.html"]).unwrap(), None);
        assert_eq!(
            ["index.html", "a", "b/x.csv", "b/mine.csv"].map(exists),
            [true, false, false, true]
        );
    }

    #[test]
    fn edits_are_kept_each_time_whether_their_file_is_replaced_or_dropped() {
        let folder = tempfile::tempdir().unwrap();
        let read = |name: &str| fs::read_to_string(folder.path().join(name)).unwrap();
        report(folder.path(), &["a.md", "b/x.csv"]).unwrap();
        for (name, kept) in [
            ("b/x.csv", "kept-aside/1/b/x.csv"),
            ("a.md", "kept-aside/2/a.md"),
        ] {
            fs::write(folder.path().join(name), "mine").unwrap();
            assert!(
                report(folder.path(), &["a.md"])
                    .unwrap()
                    .unwrap()
                    .ends_with(name)
            );
            assert_eq!([read(kept), read("a.md")], ["mine", "a.md"]);
        }
    }

    #[test]
    fn a_list_without_hashes_loses_nothing_that_differs() {
        let folder = tempfile::tempdir().unwrap();
        for (name, contents) in [
            (".buslane-report", "a.md\nb.md\n"),
            ("a.md", "a.md"),
            ("b.md", "old"),
        ] {
            fs::write(folder.path().join(name), contents).unwrap();
        }
        let warning = report(folder.path(), &["a.md", "b.md"]).unwrap().unwrap();
        assert!(warning.contains("may have been") && warning.ends_with(": b.md"));
    }

    #[test]
    fn a_users_file_is_not_overwritten_and_nothing_is_written() {
        let folder = tempfile::tempdir().unwrap();
        fs::write(folder.path().join("index.html"), "mine").unwrap();
        let error = report(folder.path(), &["a.csv", "index.html"]).unwrap_err();
        assert!(error.place.unwrap().ends_with("index.html"));
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }

    #[test]
    fn a_damaged_list_reaches_nothing_outside_the_folder() {
        let root = tempfile::tempdir().unwrap();
        let outside = root.path().join("keep.csv");
        fs::write(&outside, "mine").unwrap();
        let folder = root.path().join("report");
        let list = format!("../keep.csv\n{}  {}\n\n", hash("mine"), outside.display());
        file::write(&folder.join(".buslane-report"), &list).unwrap();
        report(&folder, &["index.html"]).unwrap();
        assert!(outside.exists());
    }
}
