//! A manifest together with its text, so that any later fault can show its place.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::locate::{Part, locate};
use super::overrides::{self, Override};
use super::position::Position;
use super::{ManifestSpec, VERSION, defaults, typed, yaml};
use crate::error::{Error, Result};

#[derive(Debug)]
pub(crate) struct Source {
    pub manifest: ManifestSpec,
    pub path: PathBuf,
    text: String,
    tree: Value,
    overrides: Vec<Override>,
}

impl Source {
    /// Reads the file, then applies each `key.path=value` of `sets`.
    pub(crate) fn read(path: &Path, sets: &[String]) -> Result<Self> {
        let metadata = fs::metadata(path).map_err(|why| Error::unreadable(path, why))?;
        if metadata.is_dir() {
            let remedy = "name the YAML file, such as the folder's experiment.yaml";
            return Err(Error::input("this is a folder, not a manifest", remedy).at(path.display()));
        }
        check_size(path, metadata.len())?;
        Self::parse(path, crate::text::read(path)?, sets)
    }

    pub(crate) fn parse(path: &Path, text: String, sets: &[String]) -> Result<Self> {
        check_size(path, text.len() as u64)?;
        let mut source = Self {
            manifest: ManifestSpec::default(),
            path: path.to_owned(),
            text,
            tree: Value::Null,
            overrides: Vec::new(),
        };
        source.tree =
            yaml::parse(&source.text).map_err(|(position, error)| source.show(position, error))?;
        if !source.tree.is_object() {
            let cause = "this is not a manifest: it holds no `key: value` lines";
            return Err(
                Error::input(cause, "`buslane init` writes one to start from").at(path.display()),
            );
        }
        for argument in sets {
            let applied = overrides::apply(&mut source.tree, argument)?;
            source.overrides.push(applied);
        }
        source.check_version()?;
        source.manifest = typed::read(&defaults::filled(&source.tree))
            .map_err(|fault| source.blame_part(&fault.path, fault.part, fault.error))?;
        Ok(source)
    }

    /// The manifest as YAML without its comments, with a new value at each of these paths of keys.
    pub(crate) fn text_with(&self, changes: &[(Vec<&str>, Value)]) -> Result<String> {
        let mut tree = self.tree.clone();
        for (keys, value) in changes {
            let place = keys.iter().fold(&mut tree, |place, key| {
                if !place.is_object() {
                    *place = Value::Null;
                }
                &mut place[*key]
            });
            *place = value.clone();
        }
        let text = serde_yaml::to_string(&tree).map_err(|why| Error::bug(why.to_string()))?;
        Self::parse(&self.path, text.clone(), &[]).map(|_| text)
    }

    /// Comes first, since a newer manifest's keys would otherwise look misspelt.
    fn check_version(&self) -> Result<()> {
        match self.tree["version"].as_u64() {
            Some(version) if version > u64::from(VERSION) => {
                let cause = format!(
                    "this manifest has version {version}, and this buslane reads versions up to {VERSION}"
                );
                Err(self.blame(&["version"], Error::input(cause, "install a newer buslane")))
            }
            _ => Ok(()),
        }
    }

    pub(crate) fn name(&self) -> String {
        match &self.manifest.name {
            Some(name) => name.0.clone(),
            None => (self.path.file_stem().unwrap_or_default().to_string_lossy()).into_owned(),
        }
    }

    /// A path that the manifest names.
    pub(crate) fn resolve(&self, relative: &Path) -> PathBuf {
        let folder = self.path.parent().unwrap_or(Path::new(""));
        // Without the `.` parts, which would clutter messages.
        folder.join(relative).components().collect()
    }

    /// A misspelt label in a `--set` is valid, but adds an entry instead of changing one.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let axes = ["networks", "demands", "models", "algorithms"];
        (self.overrides.iter())
            .filter(|set| set.existed == 1 && set.path.len() > 2)
            .filter(|set| axes.contains(&set.path[0].as_str()))
            .map(|set| {
                let place = overrides::place(&set.argument);
                format!(
                    "{place} adds a new entry `{}` to `{}`",
                    set.path[1], set.path[0]
                )
            })
            .collect()
    }

    /// Places an error at a key, unless it has a place in another file.
    pub(crate) fn blame(&self, path: &[&str], error: Error) -> Error {
        let path: Vec<String> = path.iter().map(ToString::to_string).collect();
        self.blame_part(&path, Part::Value, error)
    }

    fn blame_part(&self, path: &[String], part: Part, mut error: Error) -> Error {
        if error.place.is_some() {
            return error;
        }
        let context = match part {
            Part::Key => &path[..path.len().saturating_sub(1)],
            Part::Value => path,
        };
        if !context.is_empty() {
            let context = context.join(".").replace(char::is_control, " ");
            error.cause = format!("in `{context:.300}`, {}", error.cause);
        }
        let set_here = |set: &&Override| {
            path.starts_with(&set.path) || set.path.starts_with(path) && path.len() > set.existed
        };
        match self.overrides.iter().rev().find(set_here) {
            Some(set) => error.at(overrides::place(&set.argument)),
            None => self.show(self.position(path, part), error),
        }
    }

    fn value_at(&self, path: &[String]) -> Option<&Value> {
        path.iter().try_fold(&self.tree, |node, key| match node {
            Value::Array(list) => list.get(key.parse::<usize>().ok()?),
            _ => node.get(key),
        })
    }

    /// Of the nearest part of `path` that the text spells out. A map or list is shown by its key.
    fn position(&self, path: &[String], part: Part) -> Option<Position> {
        (1..=path.len()).rev().find_map(|length| {
            let path = &path[..length];
            let value = self.value_at(path)?;
            let single = !(value.is_object() || value.is_array() || value.is_null());
            locate(&self.text, path, if single { part } else { Part::Key })
        })
    }

    fn show(&self, position: Option<Position>, mut error: Error) -> Error {
        let Some(position @ Position { line, column }) = position else {
            return error.at(self.path.display());
        };
        error.cause = format!("{}\n{}", error.cause, position.excerpt(&self.text));
        error.at(format_args!("{}:{line}:{column}", self.path.display()))
    }
}

fn check_size(path: &Path, bytes: u64) -> Result<()> {
    if bytes <= yaml::MAX_BYTES as u64 {
        return Ok(());
    }
    let cause = format!(
        "the file has {bytes} bytes, and the limit for a manifest is {} MiB",
        yaml::MAX_BYTES >> 20
    );
    let remedy = "check that it is the manifest; networks and matrices go in files of their own";
    Err(Error::input(cause, remedy).at(path.display()))
}
