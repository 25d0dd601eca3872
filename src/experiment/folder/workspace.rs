//! Keeps a results folder true to one plan, while any number of processes work in it.
//!
//! Locks are the operating system's, so they end with their process, however it ends. They only
//! save work: where a file system has none, two processes write the same file, each atomically.

use std::fs::{self, File, TryLockError};
use std::path::PathBuf;

use super::align::{align, check_plans, set_aside_damaged};
use crate::error::{Error, Result};
use crate::experiment::event::Event;
use crate::output;
use crate::store::{Folder, ResultTable};
use crate::study::Study;

/// A results folder that this process has joined.
pub(crate) struct Workspace {
    pub folder: Folder,
    _presence: File,
}

fn lock_file(folder: &Folder, name: &str) -> Result<File> {
    let path = folder.make_work("locks")?.join(name);
    let mut options = File::options();
    options.read(true).write(true).create(true);
    options
        .open(&path)
        .map_err(|why| Error::unwritable(&path, why))
}

fn is_held_by_another(file: &File) -> bool {
    matches!(file.try_lock(), Err(TryLockError::WouldBlock))
}

impl Workspace {
    /// Brings the folder in line with `study`, unless it is in use for another plan.
    pub(crate) fn join(folder: Folder, study: &Study, tell: &dyn Fn(Event)) -> Result<Self> {
        check_plans(&folder)?;
        // Processes join one at a time. Every release must know this lock by the same name.
        let joining = lock_file(&folder, "door")?;
        let _ = joining.lock();
        let presence = lock_file(&folder, "presence")?;
        if !is_held_by_another(&presence) {
            output::sweep(&folder.work("partial"));
            align(&folder, study, tell)?;
            let _ = presence.unlock();
        } else if !folder.file(ResultTable::Plan, &study.id).exists() {
            return Err(Error::input(
                "another run is working in this folder with a different manifest",
                "wait for it, stop it, or choose another folder with --out",
            )
            .at(folder.root().display()));
        }
        let _ = presence.lock_shared();
        Ok(Self {
            folder,
            _presence: presence,
        })
    }

    /// `None` while another process has the job; otherwise it is ours until the file is dropped.
    pub(crate) fn claim(&self, id: &str) -> Result<Option<File>> {
        let file = lock_file(&self.folder, id)?;
        Ok(Some(file).filter(|file| !is_held_by_another(file)))
    }

    pub(crate) fn journal(&self, id: &str) -> PathBuf {
        self.folder.work("journals").join(id)
    }

    /// Best effort, since the failure may well be a full disk.
    pub(crate) fn record_failure(&self, id: &str, error: &Error) {
        if let Ok(failed) = self.folder.make_work("failed") {
            let _ = fs::write(failed.join(id), error.to_string());
        }
    }

    pub(crate) fn forget_failure(&self, id: &str) {
        let _ = fs::remove_file(self.folder.work("failed").join(id));
    }

    /// Drops a finished job's journal and lock file. Whoever claims it next finds it finished,
    /// whichever lock file they hold; and what cannot be removed does no harm.
    pub(crate) fn clear_up_after(&self, id: &str) {
        let _ = fs::remove_dir_all(self.journal(id));
        let _ = fs::remove_file(self.folder.work("locks").join(id));
    }

    /// Moves the files of a damaged cell or scenario out of these tables, in this order.
    pub(crate) fn set_aside_damaged(&self, tables: &[ResultTable], id: &str) -> Result<()> {
        let mut tables = tables.iter().chain(&ResultTable::ADDED);
        tables.try_for_each(|&table| set_aside_damaged(&self.folder, table, id))
    }
}
