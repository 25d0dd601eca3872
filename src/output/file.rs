//! Single files: written whole or not at all, and moved out of the way rather than lost.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use sha2::{Digest, Sha256};
use tempfile::NamedTempFile;

use crate::error::{Error, Result};

const KEPT_ASIDE: &str = "kept-aside";

pub(crate) fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The refusal of a file that is in the way.
pub(crate) fn not_ours(path: &Path, command: &str) -> Error {
    Error::input(
        format!("`{command}` would overwrite this file, which it did not write"),
        "move the file, or choose another place for the output",
    )
    .at(path.display())
}

/// The folder that a file lies in.
pub(crate) fn folder_of(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

/// Starts the names of this host's temporary files. The id of their process follows it.
fn host_mark() -> String {
    let host = gethostname::gethostname();
    format!(
        ".tmp-{}-",
        hex(&Sha256::digest(host.as_encoded_bytes())[..4])
    )
}

/// It goes when it is dropped, unless it has been given its name. The folder is made if need be.
pub(crate) fn temporary_in(folder: &Path) -> io::Result<NamedTempFile> {
    fs::create_dir_all(folder)?;
    tempfile::Builder::new()
        .prefix(&format!("{}{}-", host_mark(), std::process::id()))
        .make_in(folder, |path| File::create_new(path))
}

/// Removes the temporary files that killed processes of this host left in a folder. Whether a process
/// elsewhere lives cannot be known, nor whether any does on a system without `/proc`.
pub(crate) fn sweep(folder: &Path) {
    let (mark, processes) = (host_mark(), Path::new("/proc"));
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let name = entry.file_name();
        let owner = name
            .to_str()
            .and_then(|name| name.strip_prefix(&mark)?.split_once('-'));
        if owner
            .is_some_and(|(id, _)| processes.join("self").exists() && !processes.join(id).exists())
        {
            let _ = fs::remove_file(entry.path());
        }
    }
}

pub(super) fn staged(folder: &Path, contents: &str) -> io::Result<NamedTempFile> {
    let mut file = temporary_in(folder)?;
    // Written through the plain file, whose errors do not name a path that the user never made.
    file.as_file_mut()
        .write_all(contents.as_bytes())
        .map(|()| file)
}

/// For a file that the caller has found to be its own.
pub(crate) fn write(path: &Path, contents: &str) -> Result<()> {
    staged(folder_of(path), contents)
        .and_then(|file| file.persist(path).map(drop).map_err(|why| why.error))
        .map_err(|why| Error::unwritable(path, why))
}

/// Refuses any file that is there already.
pub(crate) fn create(path: &Path, contents: &str) -> Result<()> {
    let exists = || {
        Error::input("it exists already", "name another file, or remove this one")
            .at(path.display())
    };
    if path.symlink_metadata().is_ok() {
        return Err(exists());
    }
    let file = staged(folder_of(path), contents).map_err(|why| Error::unwritable(path, why))?;
    match file.persist_noclobber(path) {
        Ok(_) => Ok(()),
        Err(why) if why.error.kind() == ErrorKind::AlreadyExists => Err(exists()),
        Err(why) => Err(Error::unwritable(path, why.error)),
    }
}

/// Copies some of a folder's files into a new folder inside it, and returns that.
pub(crate) fn keep_aside(folder: &Path, names: &[impl AsRef<Path>]) -> Result<PathBuf> {
    let numbered = |number: u64| folder.join(KEPT_ASIDE).join(number.to_string());
    let place = (1..)
        .map(numbered)
        .find(|place| !place.exists())
        .expect("numbers do not run out");
    for name in names {
        let copy = place.join(name);
        fs::create_dir_all(folder_of(&copy))
            .and_then(|()| fs::copy(folder.join(name), &copy))
            .map_err(|why| {
                let _ = fs::remove_dir_all(&place);
                Error::unwritable(&copy, why)
            })?;
    }
    Ok(place)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::*;

    #[test]
    fn only_the_files_of_this_hosts_dead_processes_are_swept() {
        let folder = tempfile::tempdir().unwrap();
        let live = temporary_in(folder.path()).unwrap();
        // Above the largest id that Linux gives.
        let [dead, elsewhere] = [host_mark(), ".tmp-00000000-".into()]
            .map(|mark| folder.path().join(format!("{mark}99999999-a")));
        for path in [&dead, &elsewhere] {
            fs::write(path, "").unwrap();
        }
        sweep(folder.path());
        assert_eq!(
            [live.path(), &dead, &elsewhere].map(Path::exists),
            [true, false, true]
        );
    }
}
