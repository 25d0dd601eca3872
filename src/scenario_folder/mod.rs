//! The scenario folder: GMNS-style tables that people can edit.

pub(crate) mod banned_turns;
mod candidates;
pub(crate) mod columns;
pub(crate) mod demand;
mod features;
mod fitted;
pub(crate) mod lines;
mod names;
mod observed;
mod projection;
pub(crate) mod roads;
pub(crate) mod save;
pub(crate) mod turn_lanes;
pub(crate) mod units;
pub(crate) mod write;

use std::path::{Path, PathBuf};

pub(crate) use names::*;

use crate::error::{Error, Result};
use crate::scenario::{Network, junctions};
use crate::text;

pub(crate) fn read(folder: &Path) -> Result<Network> {
    files(folder)?;
    let mut network = roads::read(folder)?;
    network.lines = lines::read(&folder.join(LINES), &network)?;
    network.banned_turns = banned_turns::read(&folder.join(BANNED_TURNS), &network)?;
    network.turn_lanes = turn_lanes::read(&folder.join(TURN_LANES), &network)?;
    network.observed = observed::read(folder, &network)?;
    network.fitted = fitted::read(folder, &network)?;
    let had_a_lane: Vec<bool> = network.links.iter().map(|link| link.bus_lane).collect();
    candidates::read(&folder.join(CANDIDATES), &mut network)?;
    // A lane that is marked as fixed is yet to be built, so it ends the delay that was observed.
    for (index, time) in network.fitted.bus_times.iter_mut().enumerate() {
        if network.links[index].bus_lane && !had_a_lane[index] {
            time.iter_mut()
                .for_each(|time| time.delay = Default::default());
        }
    }
    network
        .validate()
        .map_err(|error| error.at(folder.display()))?;
    Ok(network)
}

/// The name and text of each table of a network's observations, and of what is fitted to them.
pub(crate) fn observation_tables(network: &Network) -> Vec<(&'static str, String)> {
    [observed::tables(network), fitted::tables(network)].concat()
}

/// The files that decide the network.
pub(crate) fn files(folder: &Path) -> Result<Vec<PathBuf>> {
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
    let paths = [
        CONFIG,
        NODES,
        LINKS,
        LINES,
        CANDIDATES,
        BANNED_TURNS,
        TURN_LANES,
        COUNTS,
        LEGS,
        BOARDINGS,
        LOCAL_TRAFFIC,
        BUS_TIMES,
        PENALTIES,
    ]
    .map(|name| folder.join(name));
    Ok(paths.into_iter().filter(|path| path.exists()).collect())
}

/// What is odd about a folder that can be read.
pub(crate) fn warnings(folder: &Path, network: &Network) -> Vec<String> {
    let tables = [LINES, CANDIDATES, BANNED_TURNS, TURN_LANES].map(|name| folder.join(name));
    let empty = tables.iter().filter_map(|path| emptiness(path));
    let signals =
        unsafe_signals(network).map(|what| format!("{}: {what}", folder.join(LINKS).display()));
    empty.chain(signals).collect()
}

/// The warning that is due if a signal shows green to two ways that cross.
pub(crate) fn unsafe_signals(network: &Network) -> Option<String> {
    let faults = junctions::crossing_greens(network);
    let [one, other] = faults.first()?.map(|link| network.link(link));
    let nodes = faults
        .iter()
        .map(|links| &network.node(network.link(links[0]).to).id);
    Some(format!(
        "the signals at {} show green to two ways that cross, as to links {} and {}; give them different phases with `green_start_s`",
        text::some_of(nodes),
        one.id,
        other.id
    ))
}

/// A table without even a header has more likely been cut short than emptied.
pub(crate) fn emptiness(path: &Path) -> Option<String> {
    let small = path
        .metadata()
        .is_ok_and(|file| file.is_file() && file.len() < 1024);
    let empty = small && text::read(path).is_ok_and(|text| text.trim().is_empty());
    let lacking = match path.file_name()?.to_str() {
        Some(CANDIDATES) => "candidates",
        Some(BANNED_TURNS) => "banned turns",
        Some(TURN_LANES) => "turn lanes",
        _ => "bus lines",
    };
    empty.then(|| {
        format!(
            "{} is empty, so it gives no {lacking}; restore it, or remove it if none are meant",
            path.display()
        )
    })
}
