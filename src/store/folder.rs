//! Where each file of a results folder lies, and how far its study has come.

use std::fs;
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use walkdir::WalkDir;

use super::reader::{self, Footer, Unhashed};
use super::writer::{Notes, Writer};
use super::{PlanRow, ResultTable, Row};
use crate::error::{Error, Result};

/// A note on a file whose rows are single simulations: the id of what was simulated.
pub(crate) const SIMULATES: &str = "buslane.simulates";
/// A note on the file that marks work as finished: those of [`ResultTable::ADDED`] that it has.
pub(crate) const WITH: &str = "buslane.with";

#[derive(Clone, Debug)]
pub(crate) struct Folder {
    root: PathBuf,
    unhashed: Unhashed,
}

/// What a folder holds of one cell.
#[derive(Clone, Debug)]
pub(crate) enum Standing {
    Finished,
    Missing,
    /// It was finished, but one of its files is changed, truncated or gone.
    Damaged(Error),
}

/// An experiment's name as the name of its default folder, if it can be one.
pub(crate) fn folder_name(name: &str) -> Result<&str> {
    let has_path_part = name.starts_with('.') || name.contains(['/', '\\']);
    let is_plain = Path::new(name)
        .file_name()
        .is_some_and(|plain| plain == name);
    if is_plain && !has_path_part && !name.contains(char::is_control) && name.len() <= 255 {
        return Ok(name);
    }
    Err(Error::input(
        format!("the experiment's name {name:?} cannot be the name of a folder"),
        "choose the folder with --out, or use a short `name` with no slash and no leading dot",
    ))
}

impl Folder {
    pub(crate) fn new(root: impl Into<PathBuf>) -> Self {
        Self::checking(root, Unhashed::ReadThrough)
    }

    pub(crate) fn checking(root: impl Into<PathBuf>, unhashed: Unhashed) -> Self {
        let root = root.into();
        Self { root, unhashed }
    }

    pub(crate) fn root(&self) -> &Path {
        &self.root
    }

    /// Holds the results that the manifest no longer asks for.
    pub(crate) fn superseded(&self) -> Self {
        Self::new(self.root.join("superseded"))
    }

    /// Holds damaged files, and those that belong with them.
    pub(crate) fn damaged(&self) -> Self {
        Self::new(self.superseded().root.join("damaged"))
    }

    /// `id` is a hash, never a user's text.
    pub(crate) fn file(&self, table: ResultTable, id: &str) -> PathBuf {
        self.root.join(table.name()).join(format!("{id}.parquet"))
    }

    /// A table's files in the order of their names; none if its folder is absent.
    pub(crate) fn files(&self, table: ResultTable) -> Result<Vec<PathBuf>> {
        let folder = self.root.join(table.name());
        if !folder.is_dir() {
            return Ok(Vec::new());
        }
        let mut files = Vec::new();
        for entry in WalkDir::new(&folder).min_depth(1).max_depth(1) {
            let entry = entry.map_err(|why| Error::unreadable(&folder, why))?;
            let name = entry.file_name().to_string_lossy();
            // Copying a folder on macOS leaves hidden `._*.parquet` files that hold no table.
            if name.ends_with(".parquet") && !name.starts_with('.') {
                files.push(entry.into_path());
            }
        }
        files.sort();
        Ok(files)
    }

    /// A folder under `.work`, for what is not a result. It may not exist yet.
    pub(crate) fn work(&self, purpose: &str) -> PathBuf {
        self.root.join(".work").join(purpose)
    }

    /// The same, created if need be.
    pub(crate) fn make_work(&self, purpose: &str) -> Result<PathBuf> {
        let path = self.work(purpose);
        fs::create_dir_all(&path).map_err(|why| Error::unwritable(&path, why))?;
        Ok(path)
    }

    pub(crate) fn writer<R: Row>(&self, id: &str, notes: &Notes) -> Result<Writer<R>> {
        Writer::create(&self.file(R::TABLE, id), &self.work("partial"), notes)
    }

    pub(crate) fn write<R: Row>(&self, id: &str, rows: impl IntoIterator<Item = R>) -> Result<()> {
        self.write_noting(id, &[], rows)
    }

    pub(crate) fn write_noting<R: Row>(
        &self,
        id: &str,
        notes: &Notes,
        rows: impl IntoIterator<Item = R>,
    ) -> Result<()> {
        let mut writer = self.writer(id, notes)?;
        rows.into_iter().try_for_each(|row| writer.push(row))?;
        writer.finish()
    }

    /// The cells that the manifest last run here asks for.
    pub(crate) fn plan(&self) -> Result<Vec<PlanRow>> {
        let refusal = match self.files(ResultTable::Plan)?.as_slice() {
            [only] => return reader::read(only),
            [] => Error::input(
                "this is not a results folder: it has no `plan` table",
                "name the folder that `buslane run` wrote, by default data/results/<name>",
            ),
            _ => Error::input(
                "the folder holds the plans of several manifests",
                "`buslane run` with the manifest you want sets the others aside",
            ),
        };
        Err(refusal.at(self.root.display()))
    }

    /// Verifies each of a finished cell's files. A file in another format is an error.
    pub(crate) fn standing(&self, cell_id: &str) -> Result<Standing> {
        self.standing_in(&ResultTable::PER_CELL, cell_id)
    }

    /// The same for each cell of a plan, in parallel.
    pub(crate) fn standings(&self, plan: &[PlanRow]) -> Result<Vec<Standing>> {
        let verify = |cell: &PlanRow| self.standing(&cell.keys.cell_id);
        // Through a list, so that the error is the first cell's and not the quickest thread's.
        let standings: Vec<_> = plan.par_iter().map(verify).collect();
        standings.into_iter().collect()
    }

    /// The same for any files that belong together. The first table's file is written last.
    pub(crate) fn standing_in(&self, tables: &[ResultTable], id: &str) -> Result<Standing> {
        if !self.file(tables[0], id).exists() {
            return Ok(Standing::Missing);
        }
        let marker = Footer::peek(&self.file(tables[0], id)).ok();
        let with = marker
            .as_ref()
            .and_then(|footer| footer.note(WITH))
            .unwrap_or_default();
        let belongs = |table: &&ResultTable| {
            with.split(' ').any(|name| name == table.name()) || self.file(**table, id).exists()
        };
        let added = ResultTable::ADDED.iter().filter(belongs);
        for &table in tables.iter().chain(added) {
            if let Some(damage) = self.damage(table, id)? {
                return Ok(Standing::Damaged(damage));
            }
        }
        Ok(Standing::Finished)
    }

    /// Why a file that should be here must be made anew, if it must.
    pub(crate) fn damage(&self, table: ResultTable, id: &str) -> Result<Option<Error>> {
        let path = self.file(table, id);
        match reader::check_with(&path, self.unhashed) {
            Ok(_) => Ok(None),
            Err(_) if !path.exists() => {
                let remedy = "`buslane run` with the same manifest makes it anew";
                Ok(Some(
                    Error::failed("the file is missing", remedy).at(path.display()),
                ))
            }
            Err(error) if reader::is_damage(&error) => Ok(Some(error)),
            Err(error) => Err(error),
        }
    }
}
