//! Decides where an import's zones and trips come from.

use std::path::PathBuf;

use super::draft::Draft;
use super::gates::{self, Edge, EdgeTraffic};
use super::options::DemandOptions;
use super::subarea::Cut;
use super::summary::{Summary, Topic};
use super::{catchment, effort, zones};
use crate::error::{Error, Result};
use crate::scenario::{Area, Network, NodeId, Zone};
use crate::scenario_folder;
use crate::scenario_folder::demand::gravity::Sizes;
use crate::scenario_folder::demand::matrix_file;
use crate::scenario_folder::demand::places::{self, Place, Places, Wanted};
use crate::scenario_folder::demand::trips::Trips;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum DemandKind {
    /// In `demand.csv`.
    Matrix,
    /// From `zone.csv`.
    Gravity,
    Uniform,
}

pub(crate) enum Travel {
    /// With where its zones lie, if the network does not say.
    Matrix(PathBuf, Trips, Option<Places>),
    /// The part of a region's matrix that uses the area's roads.
    Cut(Box<Cut>),
    Gravity(Places),
    Uniform,
}

/// What the zones that are made leave out, and what is added to them.
#[derive(Clone, Copy)]
pub(crate) struct Bounds {
    pub area: Option<Area>,
    /// Whether zones are made at the edge too, and if so whether at every road's end.
    pub edge: Option<bool>,
}

pub(crate) struct Finished {
    /// The name and text of the file that a study reads its demand from.
    pub file: Option<(&'static str, String)>,
    pub edge: Vec<EdgeTraffic>,
}

impl Travel {
    /// Reads the files that the user named, or else those beside the network. Leaves the network
    /// with the zones that it is to keep, which may be none.
    pub(crate) fn read(
        options: &DemandOptions,
        mut own_matrix: Option<PathBuf>,
        own_zones: Option<PathBuf>,
        network: &mut Network,
        summary: &mut Summary,
    ) -> Result<Self> {
        let counted = |path: &PathBuf| places::has_counts(path, network);
        let overruled = options.matrix.is_some()
            || options.zone_count.is_some()
            || options.zones.as_ref().is_some_and(counted);
        if let Some(path) = own_matrix.take_if(|_| overruled) {
            summary.note(Topic::Demand, format!("not read: {}", path.display()));
        }
        if let Some(path) = options.matrix.clone().or(own_matrix) {
            let matrix = matrix_file::read(&path, &options.part)?;
            summary.note(
                Topic::Demand,
                format!(
                    "the matrix {} holds {:.1} trips, taken as person trips an hour",
                    path.display(),
                    matrix.total()
                ),
            );
            summary.warn_all(matrix.warnings.iter().cloned());
            let places = locate(&matrix, options, own_zones, network, summary)
                .map_err(|error| error.at(path.display()))?;
            return Ok(Self::Matrix(path, matrix, places));
        }
        let own_zones = own_zones.filter(|path| options.zone_count.is_none() && counted(path));
        if options.zone_count.is_some() || network.zones.len() < 2 {
            network.zones.clear();
        }
        let Some(path) = options.zones.clone().or(own_zones) else {
            return Ok(Self::Uniform);
        };
        let known_ids = &Vec::from_iter(network.zones.iter().map(|zone| &zone.id));
        let wanted = Wanted {
            counts: true,
            id: options.zone_id.as_deref(),
            known_ids,
        };
        let mut places = places::read(&path, wanted, network)?;
        // The file's ids mean nothing to zones that are yet to be made.
        places.named &= !network.zones.is_empty();
        if !places.named {
            places.refuse_off_the_map(network)?;
        }
        Ok(Self::Gravity(places))
    }

    /// The part of a matrix that is in the area, if it has zones beyond. `region` has all the roads.
    pub(crate) fn cut(self, region: &Draft, area: Area) -> Result<Option<Self>> {
        let Self::Matrix(path, matrix, places) = self else {
            return Ok(None);
        };
        let places = places.as_ref().map(|places| places.rows.as_slice());
        let cut =
            Cut::new(region, &matrix, places, area).map_err(|error| error.at(path.display()))?;
        Ok(cut.map(|cut| Self::Cut(Box::new(cut))))
    }

    pub(crate) fn kind(&self) -> DemandKind {
        match self {
            Self::Matrix(..) | Self::Cut(_) => DemandKind::Matrix,
            Self::Gravity(..) => DemandKind::Gravity,
            Self::Uniform => DemandKind::Uniform,
        }
    }

    /// Makes zones if the network has none.
    pub(crate) fn finish(
        self,
        draft: &mut Draft,
        options: &DemandOptions,
        bounds: Bounds,
        summary: &mut Summary,
    ) -> Result<Finished> {
        let (mut edge, mut gates) = (Edge::default(), Vec::new());
        let count = options.zone_count.map(usize::from);
        let mut cluster = |places: &mut Vec<Place>| -> Result<()> {
            if draft.network.zones.is_empty() {
                let mut nodes =
                    catchment::narrow(draft, places, options.whole_map, bounds.area, summary)?;
                let mut count = count;
                if let Some(anywhere) = bounds.edge {
                    gates = [draft.gates.clone(), gates::dead_ends(draft, anywhere)].concat();
                    let (most, shared) = effort::edge_zones(&draft.network, count);
                    edge = Edge::new(draft, &gates, most);
                    let at_gates = edge.nodes();
                    nodes.retain(|node| !at_gates.contains(node));
                    count = shared.map(|all| (all - edge.zones.len()).max(2));
                }
                // Clusters would merge some of so few places, and leave other zones with none.
                let are_few = count.is_none() && places.len() <= zones::usual_count(&nodes);
                let own = are_few
                    .then(|| zones::at_places(draft, &nodes, places))
                    .filter(|zones| {
                        zones.len() > 1
                            && zones.iter().map(|zone| zone.nodes.len()).sum::<usize>()
                                == nodes.len()
                    });
                let what = if own.is_some() {
                    "the nodes nearest to each place"
                } else {
                    "clusters of nodes"
                };
                zones::weigh(draft, &nodes, places);
                draft.network.zones =
                    own.unwrap_or_else(|| zones::cluster(&draft.network, &nodes, count));
                summary.note(Topic::Demand, format!("zones are {what} (--zone-count), and trips start and end all over them by the weights in node.csv"));
            }
            Ok(())
        };
        let file = match self {
            Self::Cut(cut) => Some((
                scenario_folder::DEMAND,
                cut.finish(draft, count, summary)?.to_csv(),
            )),
            Self::Uniform => cluster(&mut Vec::new()).map(|()| None)?,
            Self::Gravity(mut places) => {
                cluster(&mut places.rows)?;
                let sizes = Sizes::of(&mut places, &draft.network)
                    .map_err(|error| error.at(&places.file))?;
                summary.warn_all(places.warnings);
                let [people, jobs] =
                    [&sizes.population, &sizes.jobs].map(|sizes| sizes.iter().sum::<f64>());
                summary.note(
                    Topic::Demand,
                    format!(
                        "{} puts {people:.0} people and {jobs:.0} jobs in the zones",
                        places.file
                    ),
                );
                Some((scenario_folder::ZONES, sizes.to_csv(&draft.network)))
            }
            Self::Matrix(path, ..) if count.is_some() && options.matrix.is_some() => {
                let cause = format!(
                    "it cannot be used with --demand, as {} has its own zones",
                    path.display()
                );
                return Err(
                    Error::input(cause, "leave it out, or cut the matrix to an --area")
                        .at("--zone-count"),
                );
            }
            Self::Matrix(path, mut matrix, places) => {
                if let Some(places) = places {
                    let nodes = zones::access_nodes(draft, |_| true)?;
                    draft.network.zones = zones::at_places(draft, &nodes, &places.rows);
                    if draft.network.zones.len() < 2 {
                        let remedy =
                            "use zones and a map of the same place, with more roads than zones";
                        return Err(Error::input(
                            "fewer than two of its zones lie near a road",
                            remedy,
                        )
                        .at(places.file));
                    }
                    let lost = places.rows.len() - draft.network.zones.len();
                    summary.count(
                        Topic::Demand,
                        "zones with no position, or no free node near it, left out",
                        lost,
                    );
                }
                // A fault is named here, in the user's file rather than in the copy.
                matrix
                    .place(&draft.network)
                    .map_err(|error| error.at(path.display()))?;
                let folded = matrix.fold_strangers(&draft.network);
                summary.count(Topic::Demand, "pairs with a zone that the network lacks, written as one row for each such zone", folded);
                Some((scenario_folder::DEMAND, matrix.to_csv()))
            }
        };
        summary.count(
            Topic::Demand,
            "zones at the edge of the map, where traffic enters and leaves",
            edge.zones.len(),
        );
        Ok(Finished {
            file,
            edge: edge.traffic(&gates, edge.add_to(&mut draft.network)),
        })
    }
}

/// Finds the matrix's zones: in a zone file, which it returns, or else in the network.
fn locate(
    matrix: &Trips,
    options: &DemandOptions,
    own_zones: Option<PathBuf>,
    network: &mut Network,
    summary: &mut Summary,
) -> Result<Option<Places>> {
    let own = own_zones.filter(|_| network.zones.is_empty());
    if let Some(path) = options.zones.clone().or(own) {
        let known_ids = &Vec::from_iter(&matrix.zones);
        let wanted = Wanted {
            counts: false,
            id: options.zone_id.as_deref(),
            known_ids,
        };
        let mut places = places::read(&path, wanted, network)?;
        summary.warn_all(std::mem::take(&mut places.warnings));
        if places.named && places.rows.iter().any(|place| place.position.is_some()) {
            places.refuse_off_the_map(network)?;
            network.zones.clear();
            return Ok(Some(places));
        } else if options.zones.is_some() {
            return Err(Error::input(
                "it does not say where the matrix's zones lie",
                "give it the columns zone_id, lon and lat",
            )
            .at(path.display()));
        }
    }
    if let Some(zones) = node_zones(matrix, network) {
        summary.note(Topic::Demand, "the matrix is read as naming nodes, since more of its ids are those of nodes than of zones");
        network.zones = zones;
    }
    if network.zones.is_empty() {
        return Err(Error::input(
            "the network has no zones, and the matrix does not name its nodes",
            "add --zones with each zone's `zone_id`, `lon` and `lat`",
        ));
    }
    Ok(None)
}

/// A zone for each node that the matrix names, if nearly all its ids are nodes and fewer are zones.
/// Small numbers are node ids by chance, so most of those that are both must mean the same place.
fn node_zones(matrix: &Trips, network: &Network) -> Option<Vec<Zone>> {
    let zones = matrix.find_in(network.zones.iter().map(|zone| &zone.id));
    let nodes = matrix.find_in(network.nodes.iter().map(|node| &node.id));
    let both = zones
        .iter()
        .zip(&nodes)
        .filter_map(|(zone, node)| zone.zip(*node));
    let (same, other): (Vec<_>, Vec<_>) =
        both.partition(|&(zone, node)| network.zones[zone].nodes.contains(&NodeId::new(node)));
    let mut nodes: Vec<usize> = nodes.into_iter().flatten().collect();
    let likelier = nodes.len() > zones.iter().flatten().count()
        && nodes.len() * 10 >= zones.len() * 9
        && same.len() >= other.len();
    nodes.sort_unstable();
    nodes.dedup();
    let zone = |node: usize| Zone {
        id: network.nodes[node].id.clone(),
        nodes: vec![NodeId::new(node)],
    };
    likelier.then(|| nodes.into_iter().map(zone).collect())
}
