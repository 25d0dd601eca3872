//! Loads the networks and demands that a manifest names, and hashes what they were made from.

use std::collections::{BTreeMap, BTreeSet, HashSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use serde_json::{Value, json};
use sha2::{Digest, Sha256};

use crate::error::{Error, Result};
use crate::manifest::{DemandSpec, NetworkSpec, Source, TripsPerHour};
use crate::output::hex;
use crate::scenario::{Demand, LinkId, Network, wkt};
use crate::scenario_folder::{self, demand};
use crate::search::Space;
use crate::store::{CandidateRow, LinkRow};

/// Sixteen hex digits that stand for `value`.
pub(crate) fn identify(value: &Value) -> String {
    hex(&Sha256::digest(value.to_string())[..8])
}

fn hash_file(path: &Path) -> Result<String> {
    let unreadable = |why| Error::unreadable(path, why);
    let mut file = File::open(path).map_err(unreadable)?;
    let (mut hash, mut buffer) = (Sha256::new(), vec![0; 1 << 16]);
    loop {
        match file.read(&mut buffer).map_err(unreadable)? {
            0 => return Ok(hex(&hash.finalize())),
            length => hash.update(&buffer[..length]),
        }
    }
}

/// What an input was made from.
#[derive(Debug)]
pub(crate) struct Origin {
    /// As a manifest would spell it in full.
    pub settings: Value,
    /// The SHA-256 of each file.
    pub hashes: BTreeMap<String, String>,
}

impl Origin {
    /// A file counts by its contents, so that moving a study changes nothing.
    fn identity(&self) -> Value {
        json!([without_paths(&self.settings), self.hashes])
    }
}

/// The settings of a network or a demand, less the places of its files.
pub(crate) fn without_paths(settings: &Value) -> Value {
    let mut settings = settings.clone();
    for path in ["/scenario", "/matrix/file", "/gravity/file"] {
        settings.pointer_mut(path).map(Value::take);
    }
    settings
}

/// A path to nothing is the manifest's fault, so the error is left to be placed there.
fn existing(source: &Source, relative: &Path) -> Result<std::path::PathBuf> {
    let path = source.resolve(relative);
    if path.try_exists().unwrap_or(true) {
        return Ok(path);
    }
    Err(Error::input(
        format!("`{}` does not exist", path.display()),
        "correct the path, which counts from the manifest's folder",
    ))
}

#[derive(Debug)]
pub(crate) struct NetworkInput {
    pub label: String,
    pub id: String,
    pub origin: Origin,
    pub network: Arc<Network>,
    pub space: Space,
    pub warnings: Vec<String>,
}

impl NetworkInput {
    pub(crate) fn load(source: &Source, label: &str) -> Result<Self> {
        let mut spec = source.manifest.networks[label].clone();
        let mut hashes = BTreeMap::new();
        let mut warnings = Vec::new();
        let network = match &mut spec {
            NetworkSpec::Grid(grid) => {
                *grid = grid.resolved()?;
                grid.network()?
            }
            NetworkSpec::Scenario(folder) => {
                let folder = existing(source, folder)?;
                let network = scenario_folder::read(&folder)?;
                warnings = scenario_folder::warnings(&folder, &network);
                for file in scenario_folder::files(&folder)? {
                    let name = file.file_name().unwrap_or_default().to_string_lossy();
                    hashes.insert(format!("network/{name}"), hash_file(&file)?);
                }
                network
            }
        };
        let settings = json!(spec);
        let origin = Origin { settings, hashes };
        let budget = source.manifest.budget.map(|budget| budget.lane_km.get());
        Ok(Self {
            label: label.to_owned(),
            id: identify(&json!([label, origin.identity()])),
            origin,
            space: space(&network, budget),
            network: Arc::new(network),
            warnings,
        })
    }

    pub(crate) fn candidate_rows(&self) -> impl Iterator<Item = CandidateRow> {
        let network = &self.network;
        (0..)
            .zip(&network.candidates)
            .map(|(position, candidate)| CandidateRow {
                network: self.label.clone(),
                position,
                candidate: candidate.id.clone(),
                street: candidate.street.clone(),
                length_m: network.length(&candidate.links).get(),
                geometry: well_known_text(network, &candidate.links),
            })
    }

    pub(crate) fn link_rows(&self) -> impl Iterator<Item = LinkRow> {
        let network = &self.network;
        let served: HashSet<_> = network.lines.iter().flat_map(|line| &line.links).collect();
        network
            .links
            .iter()
            .enumerate()
            .map(move |(index, link)| LinkRow {
                network: self.label.clone(),
                link: link.id.clone(),
                geometry: well_known_text(network, &[LinkId::new(index)]),
                lanes: link.lanes.into(),
                buses: served.contains(&LinkId::new(index)),
                bus_lane: link.bus_lane || network.works(LinkId::new(index)).is_fixed,
                geographic: network.geographic,
                attribution: network.attribution.clone(),
            })
    }
}

/// A candidate costs its length in km, and neighbours those it shares a node with.
fn space(network: &Network, budget: Option<f64>) -> Space {
    let mut at_node = BTreeMap::<_, BTreeSet<usize>>::new();
    for (position, candidate) in network.candidates.iter().enumerate() {
        for link in candidate.links.iter().map(|&link| network.link(link)) {
            for node in [link.from, link.to] {
                at_node.entry(node).or_default().insert(position);
            }
        }
    }
    let mut neighbours = BTreeSet::new();
    for meeting in at_node.values() {
        for &first in meeting {
            neighbours.extend(meeting.range(first + 1..).map(|&second| (first, second)));
        }
    }
    let candidates = network.candidates.iter();
    Space {
        costs: candidates
            .map(|one| network.length(&one.links).get() / 1000.0)
            .collect(),
        budget,
        neighbours: neighbours.into_iter().collect(),
    }
}

/// Links that follow one another join into one line.
fn well_known_text(network: &Network, links: &[LinkId]) -> String {
    let chains = links.chunk_by(|&a, &b| network.link(a).to == network.link(b).from);
    let line = |chain: &[LinkId]| {
        let points = chain.iter().enumerate().flat_map(|(index, &link)| {
            let course = network.course(network.link(link));
            course.into_iter().skip(usize::from(index > 0))
        });
        points.collect()
    };
    wkt::write(&chains.map(line).collect::<Vec<_>>())
}

/// A demand on one network.
#[derive(Debug)]
pub(crate) struct DemandInput {
    pub label: String,
    pub id: String,
    pub origin: Origin,
    pub demand: Demand,
    pub synthetic: bool,
    /// Trips an hour that name a zone which the network does not have.
    pub unplaced_trips: f64,
    pub warnings: Vec<String>,
}

impl DemandInput {
    pub(crate) fn load(source: &Source, label: &str, on: &NetworkInput) -> Result<Self> {
        let mut spec = source.manifest.demands[label].clone();
        let mut file = None;
        let (loaded, synthetic) = match &mut spec {
            DemandSpec::Uniform(uniform) => {
                let trips = uniform
                    .trips_per_hour
                    .map_or_else(|| paper_trips(source, on), Ok)?;
                uniform.trips_per_hour = Some(trips);
                let zones = on.network.zones.len();
                let demand =
                    Demand::uniform(zones, trips.get(), uniform.noise.get(), uniform.seed.get());
                (demand::Loaded::whole(demand), true)
            }
            DemandSpec::Matrix(matrix) => {
                let part = demand::Part {
                    tables: matrix.tables.clone(),
                    lookup: matrix.lookup.clone(),
                };
                let file = file.insert(existing(source, &matrix.file)?);
                let loaded = demand::matrix(file, &part, &on.network)?;
                (loaded.scaled(matrix.scale.get()), matrix.synthetic)
            }
            DemandSpec::Gravity(gravity) => {
                let trips = gravity.trips_per_hour.get();
                let decay = gravity.decay_per_km.get();
                let file = file.insert(existing(source, &gravity.file)?);
                (demand::gravity(file, &on.network, trips, decay)?, true)
            }
        };
        // Only now, as the reader refuses a file that is too large without reading it.
        let hashes = file.as_deref().map_or(Ok(BTreeMap::new()), demand_hashes)?;
        let settings = json!(spec);
        let origin = Origin { settings, hashes };
        Ok(Self {
            label: label.to_owned(),
            id: identify(&json!([label, origin.identity()])),
            origin,
            demand: loaded.demand,
            synthetic,
            unplaced_trips: loaded.unplaced_trips,
            warnings: loaded.warnings,
        })
    }
}

fn demand_hashes(file: &Path) -> Result<BTreeMap<String, String>> {
    let parts =
        demand::shapefile_parts(file)?.unwrap_or([Some(file.to_owned()), None, None, None, None]);
    // The other parts are left out, so that finished cells keep their ids.
    let named = ["demand", "demand/dbf"]
        .into_iter()
        .zip(parts.into_iter().flatten());
    named
        .map(|(name, path)| Ok((name.to_owned(), hash_file(&path)?)))
        .collect()
}

fn paper_trips(source: &Source, on: &NetworkInput) -> Result<TripsPerHour> {
    match &source.manifest.networks[on.label.as_str()] {
        NetworkSpec::Grid(grid) if grid.size.get() == 5 => Ok(TripsPerHour::new(28_000.0)),
        NetworkSpec::Grid(grid) if grid.size.get() == 7 => Ok(TripsPerHour::new(48_800.0)),
        _ => Err(Error::input(
            format!("the paper gives no demand for the network `{}`", on.label),
            "state one, as in `demands: {peak: {uniform: {trips_per_hour: 10000}}}`",
        )),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn grid3() -> NetworkInput {
        let text = "networks: {g: {grid: {size: 3}}}".to_owned();
        NetworkInput::load(&Source::parse(Path::new("m"), text, &[]).unwrap(), "g").unwrap()
    }

    #[test]
    fn candidates_that_share_a_node_are_neighbours() {
        // All eight blocks of the two central streets meet at the central crossing.
        let space = grid3().space;
        assert_eq!(space.costs, [0.4; 8]);
        assert_eq!(space.neighbours.len(), 8 * 7 / 2);
        assert!(
            space
                .neighbours
                .iter()
                .all(|(first, second)| first < second)
        );
    }

    #[test]
    fn a_candidate_is_one_line_unless_it_has_a_gap() {
        let network = grid3().network;
        let block = |position: usize| network.candidates[position].links.clone();
        assert_eq!(
            well_known_text(&network, &block(0)),
            "LINESTRING (0 400, 200 400, 400 400)"
        );
        assert_eq!(
            well_known_text(&network, &[block(0)[0], block(1)[1]]),
            "MULTILINESTRING ((0 400, 200 400), (600 400, 800 400))"
        );
    }
}
