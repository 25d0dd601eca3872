//! Puts a report's files in place of the last report's, among files that may be the user's own.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::ErrorKind;
use std::path::Path;

use crate::error::{Error, Result};

/// Names the files that a report wrote: the only ones that the next may replace or delete.
const LIST: &str = ".buslane-report";

pub fn replace(folder: &Path, files: &BTreeMap<String, String>) -> Result<()> {
    if folder.exists() && !folder.is_dir() {
        let refusal = Error::input(
            "this is a file, and a report is a folder",
            "name a folder with --out",
        );
        return Err(refusal.at(folder.display()));
    }
    let earlier = listed(folder)?;
    for (name, contents) in files.iter().filter(|(name, _)| !earlier.contains(*name)) {
        refuse_to_overwrite(&folder.join(name), contents)?;
    }
    // Listed before they are written, so that an interrupted report leaves no file unaccounted for.
    let both: BTreeSet<&String> = earlier.iter().chain(files.keys()).collect();
    write_list(folder, both)?;
    for (name, contents) in files {
        write(&folder.join(name), contents)?;
    }
    for name in earlier.iter().filter(|name| !files.contains_key(*name)) {
        remove(folder, name)?;
    }
    write_list(folder, files.keys())
}

fn listed(folder: &Path) -> Result<BTreeSet<String>> {
    let path = folder.join(LIST);
    match fs::read_to_string(&path) {
        Ok(list) => Ok(list
            .lines()
            .filter(|name| is_report_name(name))
            .map(String::from)
            .collect()),
        Err(why) if why.kind() == ErrorKind::NotFound => Ok(BTreeSet::new()),
        Err(why) => Err(Error::unreadable(&path, why)),
    }
}

/// Whatever the list has come to hold, it never leads out of the folder.
fn is_report_name(name: &str) -> bool {
    name.split('/').all(|part| {
        part.starts_with(|c: char| c.is_ascii_alphanumeric())
            && part
                .chars()
                .all(|c| c.is_ascii_alphanumeric() || c == '-' || c == '.')
    })
}

fn refuse_to_overwrite(path: &Path, contents: &str) -> Result<()> {
    if !path.exists() || fs::read(path).is_ok_and(|found| found == contents.as_bytes()) {
        return Ok(());
    }
    let refusal = Error::input(
        "the report would overwrite this file, which no earlier report wrote",
        "move the file, or name another folder with --out",
    );
    Err(refusal.at(path.display()))
}

fn write_list<'a>(folder: &Path, names: impl IntoIterator<Item = &'a String>) -> Result<()> {
    let lines: String = names.into_iter().map(|name| format!("{name}\n")).collect();
    write(&folder.join(LIST), &lines)
}

/// Writes a file whole or not at all, and the folders above it.
pub fn write(path: &Path, contents: &str) -> Result<()> {
    let folder = path
        .parent()
        .filter(|folder| !folder.as_os_str().is_empty());
    let folder = folder.unwrap_or(Path::new("."));
    let attempt = || {
        fs::create_dir_all(folder)?;
        let file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
        fs::write(file.path(), contents)?;
        file.persist(path).map(drop).map_err(|why| why.error)
    };
    attempt().map_err(|why| Error::unwritable(path, why))
}

fn remove(folder: &Path, name: &str) -> Result<()> {
    let path = folder.join(name);
    match fs::remove_file(&path) {
        Err(why) if why.kind() != ErrorKind::NotFound => return Err(Error::unwritable(&path, why)),
        _ => {}
    }
    if let Some((parent, _)) = name.rsplit_once('/') {
        // This fails, as it should, while anything is left in the scenario's folder.
        let _ = fs::remove_dir(folder.join(parent));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn report(folder: &Path, names: &[&str]) -> Result<()> {
        replace(
            folder,
            &names
                .iter()
                .map(|&name| (name.to_owned(), name.to_owned()))
                .collect(),
        )
    }

    #[test]
    fn stale_files_go_and_the_users_stay() {
        let folder = tempfile::tempdir().unwrap();
        let exists = |name| folder.path().join(name).exists();
        report(folder.path(), &["index.html", "a/x.csv", "b/x.csv"]).unwrap();
        fs::write(folder.path().join("b/mine.csv"), "mine").unwrap();
        report(folder.path(), &["index.html"]).unwrap();
        assert_eq!(
            ["index.html", "a", "b/x.csv", "b/mine.csv"].map(exists),
            [true, false, false, true]
        );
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
        write(
            &folder.join(LIST),
            &format!("../keep.csv\n{}\n\n", outside.display()),
        )
        .unwrap();
        report(&folder, &["index.html"]).unwrap();
        assert!(outside.exists());
    }
}
