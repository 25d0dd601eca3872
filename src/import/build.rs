//! The steps from outside files to the tables of a scenario folder.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::class::Class;
use super::demand::gravity::Sizes;
use super::demand::trips::Trips;
use super::demand::{places, trips};
use super::draft::{Draft, fresh_id};
use super::options::{Area, Options};
use super::paths::{Direction, Graph};
use super::summary::{Summary, Topic};
use super::{candidates, folder, gmns, gtfs, osm, signals, tntp, zones};
use crate::error::{Error, Result};
use crate::scenario::{Link, Metres, NodeId, Seconds, Zone};

/// With fewer junctions than this on the main roads, minor streets are kept too.
const FEW_JUNCTIONS: usize = 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum DemandKind {
    /// In `demand.csv`.
    Matrix,
    /// From `zone.csv`.
    Gravity,
    Uniform,
}

pub struct Imported {
    /// Each file's name and text.
    pub files: Vec<(&'static str, String)>,
    pub demand: DemandKind,
    pub summary: Summary,
}

/// The files beside the roads: those that the user named, or else those in the network's folder.
struct Companions {
    demand: Option<PathBuf>,
    zones: Option<PathBuf>,
    lines: Option<PathBuf>,
}

fn at(path: &Path) -> impl Fn(Error) -> Error {
    move |error| error.at(path.display())
}

pub fn build(options: &Options) -> Result<Imported> {
    let source = [&options.osm, &options.gmns, &options.tntp]
        .into_iter()
        .flatten()
        .next();
    let source =
        source.ok_or_else(|| Error::input("no network is named", "use --osm, --gmns or --tntp"))?;
    let mut summary = Summary::default();
    let (mut draft, companions) = read_roads(source, options, &mut summary).map_err(at(source))?;
    let matrix = companions.demand.as_deref().map(trips::read).transpose()?;
    if let Some(matrix) = &matrix {
        zones_from_node_ids(
            &mut draft,
            matrix,
            companions.zones.is_some() && options.zones.is_some(),
            &mut summary,
        );
    } else if options.zone_count.is_some() || draft.network.zones.len() < 2 {
        draft.network.zones.clear();
    }
    let mut files = Vec::new();
    let mut stops = Vec::new();
    if let Some(path) = &options.gtfs {
        let buses = gtfs::read(path, &draft, options, &mut summary).map_err(at(path))?;
        (draft.network.lines, stops) = (buses.lines, buses.stops);
        files.push((folder::MATCHING, buses.matching));
    }
    simplify(&mut draft, &stops, options, &mut summary).map_err(at(source))?;
    if let Some(path) = &companions.lines {
        add_written_lines(&mut draft, path, &mut summary)?;
    }
    let (demand, file) =
        add_demand(&mut draft, matrix, &companions, options, &mut summary).map_err(at(source))?;
    draft.network.validate().map_err(at(source))?;
    note_sizes(&draft, &mut summary);
    files.extend(folder::write::tables(
        &draft,
        &candidates::find(&draft, options, &mut summary),
    ));
    files.extend(file);
    Ok(Imported {
        files,
        demand,
        summary,
    })
}

fn read_roads(
    source: &Path,
    options: &Options,
    summary: &mut Summary,
) -> Result<(Draft, Companions)> {
    let beside = |name: &str| {
        options
            .gmns
            .as_ref()
            .map(|folder| folder.join(name))
            .filter(|path| path.is_file())
    };
    let mut own_demand = beside(folder::DEMAND);
    let (mut draft, signals) = if options.osm.is_some() {
        osm::read(source, options, summary)?
    } else if options.gmns.is_some() {
        gmns::read(source, options, summary)?
    } else {
        let files = tntp::Files::find(source)?;
        let draft = tntp::read(&files, options, summary)?;
        own_demand = files.trips;
        (draft, Vec::new())
    };
    draft.fill_jam_densities();
    signals::time(
        &mut draft,
        &signals,
        Seconds(options.signal_cycle_s),
        summary,
    );
    if let Some(area) = options.area {
        crop(&mut draft, area, summary)?;
    }
    // A file of population and jobs, or a number of zones, asks for a synthetic demand.
    let counted = |path: &PathBuf| places::read(path, true).is_ok();
    let synthetic = options.zone_count.is_some() || options.zones.as_ref().is_some_and(counted);
    if let Some(path) = own_demand.take_if(|_| synthetic || options.demand.is_some()) {
        summary.note(Topic::Demand, format!("not read: {}", path.display()));
    }
    let demand = options.demand.clone().or(own_demand);
    let zones = options.zones.clone().or_else(|| {
        beside(folder::ZONES)
            .filter(|path| demand.is_some() || counted(path) && options.zone_count.is_none())
    });
    let lines = options
        .lines
        .clone()
        .or_else(|| beside(folder::LINES).filter(|_| options.gtfs.is_none()));
    Ok((
        draft,
        Companions {
            demand,
            zones,
            lines,
        },
    ))
}

fn crop(draft: &mut Draft, area: Area, summary: &mut Summary) -> Result<()> {
    let positions = || draft.network.nodes.iter().map(|node| node.position);
    let (extent, inside) = (
        Area::around(positions()),
        positions()
            .map(|position| area.holds(position))
            .collect::<Vec<_>>(),
    );
    let outside = draft.keep(|_, link| inside[link.from.index()] && inside[link.to.index()]);
    summary.count(Topic::Roads, "links outside the area, left out", outside);
    if draft.network.links.is_empty() {
        Err(osm::empty_area(extent))
    } else {
        Ok(())
    }
}

/// Some matrices name nodes, not zones. They are read so if more of their ids are found that way.
fn zones_from_node_ids(draft: &mut Draft, matrix: &Trips, located: bool, summary: &mut Summary) {
    let network = &mut draft.network;
    let as_zones = matrix
        .find_in(network.zones.iter().map(|zone| &zone.id))
        .into_iter()
        .flatten()
        .count();
    let mut nodes: Vec<usize> = matrix
        .find_in(network.nodes.iter().map(|node| &node.id))
        .into_iter()
        .flatten()
        .collect();
    // A few stray ids may be node numbers by chance, so all must be found.
    if located {
        network.zones.clear();
    } else if nodes.len() > as_zones
        && (nodes.len() == matrix.zones.len() || as_zones == 0)
        && !(as_zones > 0 && names_own_zones(network, matrix))
    {
        nodes.sort_unstable();
        nodes.dedup();
        network.zones = nodes
            .into_iter()
            .map(|node| Zone {
                id: network.nodes[node].id.clone(),
                nodes: vec![NodeId::new(node)],
            })
            .collect();
        summary.note(Topic::Demand, format!("the matrix is read as naming nodes: {} of its ids are those of nodes, and {as_zones} those of zones", network.zones.len()));
    }
}

/// Whether most of the matrix's ids that name both a zone and a node name different places.
fn names_own_zones(network: &crate::scenario::Network, matrix: &Trips) -> bool {
    let zones = matrix.find_in(network.zones.iter().map(|zone| &zone.id));
    let nodes = matrix.find_in(network.nodes.iter().map(|node| &node.id));
    let both: Vec<(usize, usize)> = zones
        .into_iter()
        .zip(nodes)
        .filter_map(|(zone, node)| zone.zip(node))
        .collect();
    2 * both
        .iter()
        .filter(|&&(zone, node)| !network.zones[zone].nodes.contains(&NodeId::new(node)))
        .count()
        > both.len()
}

/// Thins the roads, merges those of a map, and puts the stops at nodes. A network that has zones
/// keeps its unconnected parts, so that their trips are counted as having no path.
fn simplify(
    draft: &mut Draft,
    stops: &[Vec<Metres>],
    options: &Options,
    summary: &mut Summary,
) -> Result<()> {
    let from_map = options.osm.is_some();
    let classes = if from_map && options.roads.is_empty() {
        usual_classes(draft)
    } else {
        options.roads.clone()
    };
    if !classes.is_empty() {
        let names: Vec<String> = classes.iter().map(|class| class.name()).collect();
        summary.note(Topic::Roads, format!("kept: {} (--roads), bus lanes, whatever buses use, and streets that tie those together", names.join(", ")));
        summary.count(
            Topic::Roads,
            "links of other classes, left out",
            draft.keep_classes(&classes),
        );
    }
    if draft.network.zones.is_empty() && (from_map || options.demand.is_none()) {
        summary.count(
            Topic::Roads,
            "links cut off from the largest connected part, left out",
            draft.keep_connected(),
        );
    }
    if draft.network.links.is_empty() {
        return Err(Error::input(
            "no connected roads are left",
            "use a larger area or more road classes (--area, --roads)",
        ));
    }
    if from_map {
        draft.merge_chains();
    }
    summary.count(
        Topic::Buses,
        "lines whose stops all fall on one node, left out",
        draft.place_stops(stops),
    );
    draft.untangle();
    draft.drop_bare_nodes();
    Ok(())
}

fn usual_classes(draft: &Draft) -> Vec<Class> {
    let is_main = |id| draft.street(id).class.is_main();
    let core = draft.car_core(is_main);
    let main = Graph::new(&draft.network, Direction::Either, |id, _| {
        is_main(id).then_some(0.0)
    });
    let junctions = draft
        .node_ids()
        .filter(|&node| core[node.index()] && main.neighbours(node) > 2)
        .count();
    let least = if junctions < FEW_JUNCTIONS {
        Class::Residential
    } else {
        Class::Tertiary
    };
    let mut classes: Vec<Class> = draft
        .streets
        .iter()
        .map(|street| street.class)
        .filter(|&class| class <= least)
        .collect();
    classes.sort();
    classes.dedup();
    classes
}

fn add_written_lines(draft: &mut Draft, path: &Path, summary: &mut Summary) -> Result<()> {
    std::fs::metadata(path).map_err(|why| Error::unreadable(path, why))?;
    let mut lines = folder::lines::read(path, &draft.network)?;
    let mut taken: HashSet<String> = draft
        .network
        .lines
        .iter()
        .map(|line| line.id.clone())
        .collect();
    lines
        .iter_mut()
        .for_each(|line| line.id = fresh_id(&mut taken, &line.id));
    summary.count(
        Topic::Buses,
        &format!("lines from {}", path.display()),
        lines.len(),
    );
    draft.network.lines.extend(lines);
    Ok(())
}

/// Makes zones if the network has none, and returns the file that the demand is read from.
fn add_demand(
    draft: &mut Draft,
    matrix: Option<Trips>,
    companions: &Companions,
    options: &Options,
    summary: &mut Summary,
) -> Result<(DemandKind, Option<(&'static str, String)>)> {
    let has_zones = !draft.network.zones.is_empty();
    if let (Some(matrix), Some(path)) = (matrix, &companions.demand) {
        if !has_zones {
            let unplaced = || {
                Error::input(
                    "the network has none of the matrix's zones",
                    "add --zones with each zone's `zone_id`, `lon` and `lat`",
                )
                .at(path.display())
            };
            let mut places = places::read(companions.zones.as_ref().ok_or_else(unplaced)?, false)?;
            draft.network.zones = zones::at_places(draft, &places.rows)?;
            summary.warn_all(places.warnings.drain(..));
            summary.count(
                Topic::Demand,
                "zones of the zone file with no position, or no free node near it, left out",
                places.rows.len() - draft.network.zones.len(),
            );
        }
        summary.note(
            Topic::Demand,
            format!(
                "the matrix {} holds {:.1} trips, taken as person trips an hour",
                path.display(),
                matrix.total()
            ),
        );
        summary.warn_all(matrix.warnings.iter().cloned());
        return Ok((DemandKind::Matrix, Some((folder::DEMAND, matrix.to_csv()))));
    }
    let mut places = companions
        .zones
        .as_deref()
        .map(|path| places::read(path, true))
        .transpose()?;
    if !has_zones {
        draft.network.zones = zones::cluster(
            draft,
            places.as_ref().map(|places| places.rows.as_slice()),
            options.zone_count.map(usize::from),
        )?;
        summary.note(Topic::Demand, "zones are clusters of nodes (--zone-count)");
    }
    let (Some(places), Some(path)) = (&mut places, &companions.zones) else {
        return Ok((DemandKind::Uniform, None));
    };
    // The ids of zones made here mean nothing to the user's file.
    places.named &= has_zones;
    let sizes = Sizes::of(places, &draft.network).map_err(at(path))?;
    summary.warn_all(places.warnings.drain(..));
    let [people, jobs] = [&sizes.population, &sizes.jobs].map(|sizes| sizes.iter().sum::<f64>());
    summary.note(
        Topic::Demand,
        format!(
            "{} puts {people:.0} people and {jobs:.0} jobs in the zones",
            path.display()
        ),
    );
    Ok((
        DemandKind::Gravity,
        Some((folder::ZONES, sizes.to_csv(&draft.network))),
    ))
}

fn note_sizes(draft: &Draft, summary: &mut Summary) {
    let network = &draft.network;
    let km = |counts: fn(&Link) -> bool| {
        network
            .links
            .iter()
            .filter(|link| counts(link))
            .map(|link| link.length.0)
            .sum::<f64>()
            / 1000.0
            + 0.0
    };
    let (nodes, links) = (network.nodes.len(), network.links.len());
    summary.note(Topic::Roads, format!("written: {nodes} nodes and {links} links of {:.1} km, {:.1} km of them busways or with a bus lane", km(|_| true), km(|link| link.bus_lane)));
    summary.note(
        Topic::Signals,
        format!(
            "written: {} approaches with a signal",
            network
                .links
                .iter()
                .filter(|link| link.green.is_some())
                .count()
        ),
    );
    summary.note(
        Topic::Buses,
        format!("written: {} lines", network.lines.len()),
    );
    summary.note(
        Topic::Demand,
        format!("written: {} zones", network.zones.len()),
    );
}
