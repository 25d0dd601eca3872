//! Brings a results folder in line with a study, and loses nothing on the way.

use std::collections::{HashMap, HashSet};
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::experiment::event::Event;
use crate::output;
use crate::store::{self, Folder, Footer, ResultTable};
use crate::study::Study;

/// Under `.work`: the path of the manifest that was last run here.
const MANIFEST: &str = "manifest";

/// Refuses a folder in another format before anything is written to it.
pub(crate) fn check_plans(folder: &Folder) -> Result<()> {
    if folder.root().is_file() {
        let error = Error::input("this is a file, not a folder", "choose a folder with --out");
        return Err(error.at(folder.root().display()));
    }
    folder
        .files(ResultTable::Plan)?
        .iter()
        .try_for_each(|path| require_ours(path))
}

/// Another process may have moved the file since it was listed.
fn require_ours(path: &Path) -> Result<()> {
    match store::check(path) {
        Err(error) if !store::is_damage(&error) && path.exists() => Err(error),
        _ => Ok(()),
    }
}

pub(crate) fn set_aside_damaged(folder: &Folder, table: ResultTable, id: &str) -> Result<()> {
    // An earlier one may hold a user's edits, so it stays too.
    let names =
        std::iter::once(id.to_owned()).chain((2..).map(|number: u64| format!("{id}-{number}")));
    let free = names
        .map(|name| folder.damaged().file(table, &name))
        .find(|path| !path.exists());
    relocate(
        &folder.file(table, id),
        &free.expect("numbers do not run out"),
    )
    .map(drop)
}

/// Tells whether there was a file to move.
fn relocate(from: &Path, to: &Path) -> Result<bool> {
    if !from.exists() {
        return Ok(false);
    }
    let parent = to.parent().map_or(Ok(()), fs::create_dir_all);
    match parent.and_then(|()| fs::rename(from, to)) {
        Ok(()) => Ok(true),
        Err(why) if why.kind() == io::ErrorKind::NotFound => Ok(false),
        Err(why) => Err(Error::unwritable(to, why)),
    }
}

/// The ids that each table may hold. `Cells` is first, so a cell stops counting as finished
/// before any of its other files move; and `Plan` is last.
fn wanted(study: &Study) -> Vec<(ResultTable, HashSet<&str>)> {
    let cells: HashSet<_> = study.cells.iter().map(|cell| cell.id()).collect();
    let scenarios = || study.scenarios.iter();
    let networks: HashSet<_> = scenarios().map(|one| one.network.id.as_str()).collect();
    let per_cell = ResultTable::PER_CELL
        .into_iter()
        .chain([ResultTable::Lines]);
    let mut wanted: Vec<_> = per_cell.map(|table| (table, cells.clone())).collect();
    let appraisals: HashSet<_> = study.appraisals.iter().map(|one| one.id.as_str()).collect();
    wanted.extend(ResultTable::APPRAISAL.map(|table| (table, appraisals.clone())));
    wanted.push((ResultTable::Observations, appraisals.clone()));
    let baselines: HashSet<_> = scenarios().map(|one| one.id.as_str()).collect();
    wanted.extend([
        (
            ResultTable::Simulations,
            &(&cells | &appraisals) | &baselines,
        ),
        (ResultTable::Baselines, baselines),
        (ResultTable::Candidates, networks.clone()),
        (ResultTable::Links, networks),
        (ResultTable::Plan, HashSet::from([study.id.as_str()])),
    ]);
    wanted
}

fn id_of(path: &Path) -> String {
    (path.file_stem().unwrap_or_default().to_string_lossy()).into_owned()
}

/// Sets aside what the study does not ask for, and brings back what it asks for again.
pub(crate) fn align(folder: &Folder, study: &Study, tell: &dyn Fn(Event)) -> Result<()> {
    let aside = folder.superseded();
    let wanted = wanted(study);
    let mut stale = Vec::new();
    for (table, ids) in &wanted {
        let files = folder.files(*table)?.into_iter();
        stale.extend(
            files
                .filter(|path| !ids.contains(&*id_of(path)))
                .map(|path| (*table, path)),
        );
    }
    stale.iter().try_for_each(|(_, path)| require_ours(path))?;
    if let Some(other) = Takeover::of(folder, study)?.other_manifest {
        tell(Event::TakenOver(&other));
    }
    let (mut set_aside, mut brought_back) = (0, 0);
    for (table, path) in stale {
        let moved = relocate(&path, &aside.file(table, &id_of(&path)))?;
        set_aside += usize::from(moved && table == ResultTable::Cells);
    }
    for (table, ids) in wanted.iter().rev() {
        for path in aside.files(*table)? {
            let id = id_of(&path);
            if ids.contains(&*id) && !folder.file(*table, &id).exists() {
                let moved = relocate(&path, &folder.file(*table, &id))?;
                brought_back += usize::from(moved && *table == ResultTable::Cells);
            }
        }
    }
    tell(Event::Aligned {
        set_aside,
        brought_back,
        place: aside.root(),
    });
    output::write(&folder.work(MANIFEST), &study.manifest.to_string_lossy())?;
    let tables: Vec<ResultTable> = wanted.iter().map(|(table, _)| *table).collect();
    tell(Event::Hashed(add_hashes(folder, &tables, study)?));
    describe(folder, study, tell)
}

/// What a run of a study would displace in a folder.
pub(crate) struct Takeover {
    /// The finished cells that it does not ask for.
    pub cells: usize,
    /// The file that those came from, if it is not the study's and is still there.
    pub other_manifest: Option<PathBuf>,
}

impl Takeover {
    pub(crate) fn of(folder: &Folder, study: &Study) -> Result<Self> {
        let own: HashSet<&str> = study.cells.iter().map(|cell| cell.id()).collect();
        let finished = folder.files(ResultTable::Cells)?;
        let cells = finished
            .iter()
            .filter(|path| !own.contains(&*id_of(path)))
            .count();
        let last = fs::read_to_string(folder.work(MANIFEST))
            .ok()
            .map(PathBuf::from);
        let other_manifest =
            last.filter(|last| cells > 0 && *last != study.manifest && last.exists());
        Ok(Self {
            cells,
            other_manifest,
        })
    }
}

/// Gives each file of an earlier release its hash, and returns how many there were.
fn add_hashes(folder: &Folder, tables: &[ResultTable], study: &Study) -> Result<usize> {
    let cells = study
        .cells
        .iter()
        .map(|cell| ((ResultTable::Evaluations, cell.id()), &cell.scenario));
    let baselines = study
        .scenarios
        .iter()
        .map(|one| ((ResultTable::Baselines, one.id.as_str()), one));
    let scenarios: HashMap<_, _> = cells.chain(baselines).collect();
    let mut count = 0;
    for place in [folder.clone(), folder.superseded()] {
        for &table in tables {
            let mut files = place.files(table)?;
            files.retain(|path| Footer::peek(path).is_ok_and(|footer| footer.lacks_hash()));
            for path in &files {
                let note = scenarios
                    .get(&(table, &*id_of(path)))
                    .and_then(|scenario| scenario.note_on_scores());
                store::add_hash(path, &folder.work("partial"), note.as_slice())?;
            }
            count += files.len();
        }
    }
    Ok(count)
}

/// Writes the tables that need no simulation.
fn describe(folder: &Folder, study: &Study, tell: &dyn Fn(Event)) -> Result<()> {
    let is_needed = |table, id: &str| {
        if !folder.file(table, id).exists() {
            return Ok(true);
        }
        let Some(damage) = folder.damage(table, id)? else {
            return Ok(false);
        };
        tell(Event::Damaged(&damage));
        set_aside_damaged(folder, table, id).map(|()| true)
    };
    if is_needed(ResultTable::Plan, &study.id)? {
        folder.write(&study.id, study.plan_rows())?;
    }
    for same_network in study
        .scenarios
        .chunk_by(|a, b| a.network.id == b.network.id)
    {
        let network = &same_network[0].network;
        if is_needed(ResultTable::Candidates, &network.id)? {
            folder.write(&network.id, network.candidate_rows())?;
        }
        if is_needed(ResultTable::Links, &network.id)? {
            folder.write(&network.id, network.link_rows())?;
        }
    }
    Ok(())
}
