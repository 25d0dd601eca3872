//! The scenario folder: GMNS-style tables that people can edit.

mod candidates;
pub(super) mod columns;
pub(super) mod lines;
pub(super) mod roads;
pub(super) mod write;

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::scenario::Network;

pub const CONFIG: &str = "config.csv";
pub const NODES: &str = "node.csv";
pub const LINKS: &str = "link.csv";
pub const LINES: &str = "line.csv";
pub const CANDIDATES: &str = "candidate.csv";
pub const DEMAND: &str = "demand.csv";
pub const ZONES: &str = "zone.csv";
pub const MATCHING: &str = "matching.csv";

pub fn read(folder: &Path) -> Result<Network> {
    files(folder)?;
    let mut network = roads::read(folder)?;
    network.lines = lines::read(&folder.join(LINES), &network)?;
    candidates::read(&folder.join(CANDIDATES), &mut network)?;
    network
        .validate()
        .map_err(|error| error.at(folder.display()))?;
    Ok(network)
}

/// The files that decide the network.
pub fn files(folder: &Path) -> Result<Vec<PathBuf>> {
    std::fs::read_dir(folder).map_err(|why| {
        Error::input(
            format!("cannot open the scenario folder: {why}"),
            "name a folder that `buslane import` wrote",
        )
        .at(folder.display())
    })?;
    if let Some(missing) = [CONFIG, NODES, LINKS]
        .iter()
        .find(|name| !folder.join(name).exists())
    {
        let cause = format!("this is not a scenario folder: it has no {missing}");
        return Err(
            Error::input(cause, "make one from your files with `buslane import`")
                .at(folder.display()),
        );
    }
    let paths = [CONFIG, NODES, LINKS, LINES, CANDIDATES].map(|name| folder.join(name));
    Ok(paths.into_iter().filter(|path| path.exists()).collect())
}
