//! Opening a results folder.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result, without_crashing};
use crate::search::Layout;
use crate::sim::Measures;
use crate::store::{self, Folder, ResultTable, SolutionRow, Standing};
use crate::text::count;

/// The files of a results folder that can be trusted: those of finished cells, with the right hash.
///
/// ```
/// use buslane::{Control, Manifest, Results, Study};
///
/// let short = ["seeds=[1]", "stop.simulations=20", "sensitivity=null"];
/// let study = Study::load(&Manifest::read_with("data/town/experiment.yaml", short)?)?;
/// # let folder = tempfile::tempdir().unwrap();
/// study.run(&folder, &Control::new())?;
///
/// let results = Results::open(&folder)?;
/// assert!(results.warnings().is_empty());
/// assert!(results.tables().any(|(name, files)| name == "evaluations" && files.len() == 2));
/// assert_eq!(results.solutions()?[1].algorithm, "delay_ranking");
/// # Ok::<(), buslane::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Results {
    tables: Vec<(ResultTable, Vec<PathBuf>)>,
    warnings: Vec<String>,
}

/// The best layout that one cell found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solution {
    /// The algorithm's label.
    pub algorithm: String,
    /// The cell's seed.
    pub seed: u64,
    /// The network's label.
    pub network: String,
    /// The demand's label.
    pub demand: String,
    /// The model's label.
    pub model: String,
    /// Of equal layouts, the first one found.
    pub layout: Layout,
    /// The layout's.
    pub measures: Measures,
}

impl Results {
    /// Verifies every file. What is unfinished or damaged is left out, with a warning.
    pub fn open(folder: impl AsRef<Path>) -> Result<Self> {
        without_crashing(Error::bug, || Self::verify(&Folder::new(folder.as_ref())))
    }

    /// Each table's name and Parquet files, with cells in the manifest's order. A table that has no
    /// file is left out.
    pub fn tables(&self) -> impl Iterator<Item = (&str, &[PathBuf])> {
        (self.tables.iter()).map(|(table, files)| (table.name(), files.as_slice()))
    }

    /// What was left out, and why.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    /// One for each finished cell.
    pub fn solutions(&self) -> Result<Vec<Solution>> {
        let wanted = |(table, _): &&(ResultTable, _)| *table == ResultTable::Solutions;
        let mut solutions = Vec::new();
        for file in self.tables.iter().filter(wanted).flat_map(|one| &one.1) {
            for row in store::read::<SolutionRow>(file)? {
                solutions.push(Solution {
                    algorithm: row.keys.algorithm.clone(),
                    seed: row.keys.seed as u64,
                    network: row.keys.network.clone(),
                    demand: row.keys.demand.clone(),
                    model: row.keys.model.clone(),
                    layout: Layout::parse(&row.layout, row.layout.len())?,
                    measures: row.measures,
                });
            }
        }
        Ok(solutions)
    }

    fn verify(folder: &Folder) -> Result<Self> {
        let plan = folder.plan()?;
        let mut warnings = Vec::new();
        // Each cell's place in the plan, or `None` if it is not finished.
        let mut places = HashMap::new();
        for (place, (cell, standing)) in plan.iter().zip(folder.standings(&plan)?).enumerate() {
            if let Standing::Damaged(damage) = &standing {
                warnings.push(damage.to_string());
            }
            let finished = matches!(standing, Standing::Finished);
            places.insert(cell.keys.cell_id.as_str(), finished.then_some(place));
        }
        let unfinished = places.values().filter(|place| place.is_none()).count();
        if unfinished > 0 {
            warnings.push(format!(
                "{}: the tables leave out {} of {}, as unfinished or damaged",
                folder.root().display(),
                count(unfinished, "cell"),
                plan.len()
            ));
        }
        let mut tables = Vec::new();
        for table in ResultTable::all() {
            let of_cells = ResultTable::PER_CELL.contains(&table) || table == ResultTable::Lines;
            let mut files = Vec::new();
            for file in folder.files(table)? {
                let id = file.file_stem().unwrap_or_default().to_string_lossy();
                match places.get(id.as_ref()) {
                    Some(&Some(place)) => files.push((place, file)),
                    None if !of_cells => match folder.damage(table, &id)? {
                        Some(damage) => warnings.push(damage.to_string()),
                        None => files.push((plan.len(), file)),
                    },
                    _ => {}
                }
            }
            files.sort();
            if !files.is_empty() {
                tables.push((table, files.into_iter().map(|(_, file)| file).collect()));
            }
        }
        Ok(Self { tables, warnings })
    }
}
