//! How far the study in a results folder has come.

use std::collections::HashSet;
use std::fs;

use crate::error::{Error, Result};
use crate::store::appraisal::ScenarioKeys;
use crate::store::{self, Folder, Keys, ResultTable, Standing};

/// A cell as `status` sees it.
#[derive(Clone, Debug)]
pub(crate) enum State {
    Done,
    Missing,
    /// With the reason: its last attempt failed, or one of its files is damaged.
    Failed(String),
}

fn state(folder: &Folder, cell_id: &str) -> Result<State> {
    Ok(match folder.standing(cell_id)? {
        Standing::Finished => State::Done,
        Standing::Damaged(error) => State::Failed(error.to_string()),
        Standing::Missing => match fs::read_to_string(folder.work("failed").join(cell_id)) {
            Ok(why) if why.is_empty() => {
                State::Failed("the cause could not be saved, because the disk was full".into())
            }
            Ok(why) => State::Failed(why),
            Err(_) => State::Missing,
        },
    })
}

pub(crate) fn states<'a>(
    folder: &Folder,
    cells: impl Iterator<Item = &'a Keys>,
) -> Result<Vec<(&'a Keys, State)>> {
    cells
        .map(|keys| Ok((keys, state(folder, &keys.cell_id)?)))
        .collect()
}

/// Fails on a damaged or missing file among those that belong to no one cell. Returns the number of
/// scenarios whose cells are done but whose appraisal is not.
pub(crate) fn check_shared_tables(folder: &Folder, cells: &[(&Keys, State)]) -> Result<usize> {
    let missing = |table: ResultTable| {
        let cause = format!(
            "the `{}` table is missing, or some of its files are",
            table.name()
        );
        Error::failed(cause, "`buslane run` with the same manifest mends it")
            .at(folder.root().display())
    };
    let networks: HashSet<&String> = cells.iter().map(|(keys, _)| &keys.network).collect();
    for table in [ResultTable::Candidates, ResultTable::Links] {
        let files = folder.files(table)?;
        files
            .iter()
            .try_for_each(|file| store::check(file).map(drop))?;
        if files.len() < networks.len() {
            return Err(missing(table));
        }
    }
    let baselines = scenarios_in(folder, &[ResultTable::Baselines])?;
    let appraised = scenarios_in(folder, &ResultTable::APPRAISAL)?;
    let mut unappraised = 0;
    for cells in cells.chunk_by(|a, b| labels(a.0) == labels(b.0)) {
        let scenario = labels(cells[0].0);
        let done = cells
            .iter()
            .filter(|(_, state)| matches!(state, State::Done));
        if done.clone().next().is_some() && !baselines.contains(&scenario) {
            return Err(missing(ResultTable::Baselines));
        }
        // Cells from before there were appraisals have no `lines` either.
        let recent = cells
            .iter()
            .any(|(keys, _)| folder.file(ResultTable::Lines, &keys.cell_id).exists());
        unappraised +=
            usize::from(recent && done.count() == cells.len() && !appraised.contains(&scenario));
    }
    Ok(unappraised)
}

fn labels(keys: &Keys) -> [String; 3] {
    [&keys.network, &keys.demand, &keys.model].map(String::clone)
}

/// The scenarios whose files in these tables are finished. The first table marks them so.
fn scenarios_in(folder: &Folder, tables: &[ResultTable]) -> Result<HashSet<[String; 3]>> {
    let mut scenarios = HashSet::new();
    for path in folder.files(tables[0])? {
        let id = path.file_stem().unwrap_or_default().to_string_lossy();
        if let Standing::Damaged(error) = folder.standing_in(tables, &id)? {
            return Err(error);
        }
        let rows: Vec<ScenarioKeys> = store::read(&path)?;
        scenarios.extend(
            rows.into_iter()
                .map(|keys| [keys.network, keys.demand, keys.model]),
        );
    }
    Ok(scenarios)
}
