//! Finds the simulations that a results folder holds, whichever cell or manifest they were for.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use super::cache::Cache;
use super::journal::Journal;
use super::record::CacheKey;
use crate::error::Result;
use crate::search::Layout;
use crate::sim::{self, Measures};
use crate::store::{self, CellRow, Folder, Footer, ResultTable, SIMULATES, Scored, ScoredDraw};
use crate::study::Draw;
use crate::study::Scenario;
use crate::study::identity::unlabelled;
use crate::study::inputs::without_paths;

/// Puts into the cache every result that these scenarios could ask for. What cannot be read, or
/// does not match its hash, is passed over, and so simulated again.
pub(crate) fn fill(cache: &Cache, folder: &Folder, scenarios: &[&Scenario]) -> Result<()> {
    if scenarios.is_empty() {
        return Ok(());
    }
    for place in [folder.clone(), folder.superseded(), folder.damaged()] {
        for table in [
            ResultTable::Evaluations,
            ResultTable::Baselines,
            ResultTable::Simulations,
        ] {
            for path in place.files(table)? {
                if let Some(scenario) = scenario_of(&place, table, &path, scenarios) {
                    load(cache, table, &path, scenario)?;
                }
            }
        }
    }
    let journals = fs::read_dir(folder.work("journals"))
        .into_iter()
        .flatten()
        .flatten();
    for journal in journals {
        Journal::new(journal.path()).replay(|key, measures| cache.put(key, &measures))?;
    }
    Ok(())
}

fn load(cache: &Cache, table: ResultTable, path: &Path, scenario: &Scenario) -> Result<()> {
    let mut stored = Ok(());
    let mut put = |draw: &str, layout: &str, measures: &Measures| {
        if let (Ok(()), Ok(layout)) = (
            &stored,
            Layout::parse(layout, scenario.network.space.bits()),
        ) {
            stored = cache.put(
                CacheKey::new(scenario.simulation.as_str(), draw, &layout),
                measures,
            );
        }
        Ok(())
    };
    let stated = scenario.draw_id(Draw::Stated);
    let _unreadable = match table {
        ResultTable::Simulations => store::each(path, |row: ScoredDraw| {
            put(&row.draw, &row.layout, &row.measures)
        }),
        _ => store::each(path, |row: Scored| put(&stated, &row.layout, &row.measures)),
    };
    stored
}

/// One whose simulations the file's rows are.
fn scenario_of<'a>(
    place: &Folder,
    table: ResultTable,
    path: &Path,
    scenarios: &[&'a Scenario],
) -> Option<&'a Scenario> {
    let mut scenarios = scenarios.iter().copied();
    if let Some(id) = Footer::peek(path).ok()?.note(SIMULATES) {
        return scenarios.find(|scenario| scenario.simulation.as_str() == id);
    }
    // The file is older than that note, or holds means over draws.
    let id = path.file_stem()?.to_str()?;
    if table == ResultTable::Baselines {
        return scenarios.find(|scenario| scenario.id == id && scenario.robust.is_none());
    }
    let cell: CellRow = store::read(&place.file(ResultTable::Cells, id))
        .ok()?
        .pop()?;
    scenarios.find(|scenario| simulated_alike(&cell, scenario).unwrap_or(false))
}

/// Whether a cell had just the scenario's input files and settings, labels aside, and no draws.
fn simulated_alike(cell: &CellRow, scenario: &Scenario) -> Option<bool> {
    let settings: Value = serde_json::from_str(&cell.settings).ok()?;
    let hashes: Value = serde_json::from_str(&cell.input_hashes).ok()?;
    let model = serde_json::from_value(settings["model"].clone()).ok()?;
    let inputs = [
        ("network", &scenario.network.origin),
        ("demand", &scenario.demand.origin),
    ];
    Some(
        cell.model_version == i64::from(sim::MODEL_VERSION)
            && settings["robust"].is_null()
            && hashes == json!(scenario.input_hashes())
            && json!(unlabelled(&model)) == json!(unlabelled(&scenario.settings))
            && inputs.iter().all(|(name, origin)| {
                without_paths(&settings[name]) == without_paths(&origin.settings)
            }),
    )
}
