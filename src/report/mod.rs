//! Tables, figures and checks, from results folders alone.

pub(crate) mod check;
mod contests;
mod data;
mod document;
mod draw;
mod sections;
mod stats;
mod text;

use std::path::PathBuf;

pub(crate) use data::StudyResults;
pub(crate) use sections::document;

use crate::error::{Error, Result};
use crate::store::Unhashed;

/// Reads each folder's study. Their names must differ, since reports and pins go by them.
pub(crate) fn load(folders: &[PathBuf], unhashed: Unhashed) -> Result<Vec<StudyResults>> {
    let mut studies: Vec<StudyResults> = Vec::new();
    for folder in folders {
        let study = StudyResults::load(folder, unhashed)?;
        if studies.iter().any(|other| other.name == study.name) {
            let refusal = Error::input(
                format!(
                    "an earlier folder also holds a study named `{}`",
                    text::plain(&study.name)
                ),
                "name each folder once, and give each manifest its own `name`",
            );
            return Err(refusal.at(folder.display()));
        }
        studies.push(study);
    }
    Ok(studies)
}
