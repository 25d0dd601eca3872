//! The steps from outside files to the tables of a scenario folder.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::class::Class;
use super::draft::{Draft, Marks, fresh_id};
use super::moment::Moment;
use super::options::Options;
use super::study::{Given, riders};
use super::summary::{Summary, Topic};
use super::travel::{DemandKind, Travel};
use super::{candidates, gmns, gtfs, osm, signals, sumo, tntp};
use crate::error::{Error, Result};
use crate::scenario::Area;
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::{Link, Metres, Seconds};
use crate::scenario_folder::demand::trips::Trips;
use crate::scenario_folder::{self, write::Road};
use crate::sort::Sort;

/// With fewer junctions than this on the main roads, minor streets are kept too.
const FEW_JUNCTIONS: usize = 20;

/// A stop of a feed moves this far to a node.
const SNAP: Metres = Metres::new(80.0);

const CUT_OFF: &str = "links cut off from the largest connected part, left out";

pub(crate) struct Imported {
    /// Each file's name and text.
    pub files: Vec<(&'static str, String)>,
    pub demand: DemandKind,
    /// Where the source counts cars, not people: those of an hour. The matrix has no riders yet.
    pub cars: Option<Trips>,
    pub given: Given,
    pub summary: Summary,
}

/// A network with its buses and its trips, before it is tidied.
struct Raw {
    draft: Draft,
    /// One for each line.
    marks: Vec<Marks>,
    travel: Travel,
    files: Vec<(&'static str, String)>,
    cars: Option<Trips>,
    given: Given,
}

fn at(path: &Path) -> impl Fn(Error) -> Error {
    move |error| error.at(path.display())
}

fn from_sumo(source: &Path, options: &Options, summary: &mut Summary) -> Result<Raw> {
    let sumo::Read {
        mut draft,
        marks,
        cars,
        given,
    } = sumo::read(source, options, summary)?;
    let own = options.demand.is_none() && options.zones.is_none() && !cars.pairs.is_empty();
    let travel = match own {
        true => Travel::Matrix(
            source.to_owned(),
            riders::people(&cars, &draft.network, None),
            None,
        ),
        false => Travel::read(options, None, &mut draft.network, summary)?,
    };
    let cars = own.then_some(cars);
    let given = Given {
        from_empty: given.from_empty.filter(|_| own),
        ..given
    };
    Ok(Raw {
        draft,
        marks,
        travel,
        files: Vec::new(),
        cars,
        given,
    })
}

fn from_roads(source: &Path, options: &Options, summary: &mut Summary) -> Result<Raw> {
    let roads = Roads::open(source, options).map_err(at(source))?;
    let draft_at =
        |moment, summary: &mut Summary| roads.draft(moment, options, summary).map_err(at(source));
    let mut moment = Moment::stated(options);
    let mut service = None;
    if !options.gtfs.is_empty() {
        // The buses on the map choose the hour, and the hour then decides the part-time rules.
        let mut provisional = draft_at(moment, &mut Summary::default())?;
        if provisional.network.zones.is_empty() {
            provisional.drop_islands();
        }
        let found = gtfs::Service::read(&provisional, options, summary)?;
        moment = found.moment;
        service = Some(found);
    }
    let mut draft = draft_at(moment, summary)?;
    let own_matrix = roads.matrix(options);
    let travel = Travel::read(options, own_matrix, &mut draft.network, summary)?;
    // A network with zones keeps its unconnected parts, so that their trips count as having no path.
    if draft.network.zones.is_empty() {
        summary.count(Topic::Roads, CUT_OFF, draft.drop_islands());
    }
    let mut files = Vec::new();
    let mut marks = Vec::new();
    if let Some(service) = service {
        let buses = service.lay_on(&draft, options, summary)?;
        (draft.network.lines, marks) = (buses.lines, buses.marks);
        files.push((scenario_folder::MATCHING, buses.matching.finish()));
    }
    Ok(Raw {
        draft,
        marks,
        travel,
        files,
        cars: None,
        given: Given::default(),
    })
}

pub(crate) fn build(options: &Options) -> Result<Imported> {
    let source = [&options.osm, &options.gmns, &options.tntp, &options.sumo]
        .into_iter()
        .flatten()
        .next();
    let source = source.ok_or_else(|| {
        Error::input("no network is named", "use --osm, --gmns, --tntp or --sumo")
    })?;
    let mut summary = Summary::default();
    let Raw {
        mut draft,
        marks,
        travel,
        mut files,
        cars,
        given,
    } = match options.sumo {
        Some(_) => from_sumo(source, options, &mut summary).map_err(at(source))?,
        None => from_roads(source, options, &mut summary)?,
    };
    simplify(&mut draft, &marks, options, &mut summary).map_err(at(source))?;
    let own_lines = options
        .in_gmns(scenario_folder::LINES)
        .filter(|_| options.gtfs.is_empty());
    if let Some(path) = options.lines.clone().or(own_lines) {
        add_written_lines(&mut draft, &path, &mut summary)?;
    }
    let demand = travel.kind();
    files.extend(
        travel
            .finish(&mut draft, options, &mut summary)
            .map_err(at(source))?,
    );
    draft.finish_bans(options.sumo.is_some(), &mut summary);
    draft.network.validate().map_err(at(source))?;
    note_sizes(&draft, &mut summary);
    let stretches = candidates::find(&draft, options, &mut summary);
    let roads: Vec<Road> = draft
        .streets
        .iter()
        .map(|street| Road {
            name: street.name.clone(),
            class: street.class.name(),
        })
        .collect();
    files.extend(scenario_folder::write::tables(
        &draft.network,
        &roads,
        &stretches,
    ));
    Ok(Imported {
        files,
        demand,
        cars,
        given,
        summary,
    })
}

/// The files of a network, read as far as they can be without knowing the day and the hour.
enum Roads<'a> {
    Osm(osm::Extract),
    Gmns(&'a Path),
    Tntp(tntp::Files),
}

impl<'a> Roads<'a> {
    fn open(source: &'a Path, options: &Options) -> Result<Self> {
        Ok(if options.osm.is_some() {
            Self::Osm(osm::Extract::read(source, options.area)?)
        } else if options.gmns.is_some() {
            Self::Gmns(source)
        } else {
            Self::Tntp(tntp::Files::find(source)?)
        })
    }

    /// The roads in the area, with their signals timed.
    fn draft(&self, moment: Moment, options: &Options, summary: &mut Summary) -> Result<Draft> {
        let (mut draft, signals) = match self {
            Self::Osm(extract) => osm::read(extract, moment, options, summary)?,
            Self::Gmns(folder) => gmns::read(folder, moment, options, summary)?,
            Self::Tntp(files) => (tntp::read(files, options, summary)?, Vec::new()),
        };
        draft.fill_jam_densities();
        let cycle = Seconds::new(options.signal_cycle_s);
        signals::time(&mut draft, &signals, cycle, summary);
        if let Some(area) = options.area {
            crop(&mut draft, area, summary)?;
        }
        Ok(draft)
    }

    /// The matrix that lies beside the network.
    fn matrix(&self, options: &Options) -> Option<PathBuf> {
        match self {
            Self::Tntp(files) => files.trips.clone(),
            _ => options.in_gmns(scenario_folder::DEMAND),
        }
    }
}

fn crop(draft: &mut Draft, area: Area, summary: &mut Summary) -> Result<()> {
    let positions = || draft.network.nodes.iter().map(|node| node.position);
    let extent = Area::around(positions());
    let inside: Vec<bool> = positions().map(|position| area.holds(position)).collect();
    let outside = draft.keep(|_, link| inside[link.from.index()] && inside[link.to.index()]);
    summary.count(Topic::Roads, "links outside the area, left out", outside);
    if draft.network.links.is_empty() {
        Err(osm::empty_area(extent))
    } else {
        Ok(())
    }
}

/// Thins the roads, merges those of a map, and puts the stops at nodes.
fn simplify(
    draft: &mut Draft,
    marks: &[Marks],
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
    if draft.network.zones.is_empty() {
        summary.count(Topic::Roads, CUT_OFF, draft.keep_connected());
    }
    if draft.network.links.is_empty() {
        return Err(Error::input(
            "no connected roads are left",
            "use a larger area or more road classes (--area, --roads)",
        ));
    }
    if from_map {
        draft.settle_restrictions(summary);
        draft.drop_idle_bans();
        draft.merge_chains();
    }
    summary.count(
        Topic::Buses,
        "lines whose stops all fall on one node, left out",
        draft.place_stops(
            marks,
            if options.sumo.is_some() {
                sumo::SNAP
            } else {
                SNAP
            },
        ),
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
    classes.order();
    classes.dedup();
    classes
}

fn add_written_lines(draft: &mut Draft, path: &Path, summary: &mut Summary) -> Result<()> {
    std::fs::metadata(path).map_err(|why| Error::unreadable(path, why))?;
    let mut lines = scenario_folder::lines::read(path, &draft.network)?;
    summary.warn_all(scenario_folder::emptiness(path));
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

fn note_sizes(draft: &Draft, summary: &mut Summary) {
    let network = &draft.network;
    let km = |counts: fn(&Link) -> bool| {
        network
            .links
            .iter()
            .filter(|link| counts(link))
            .map(|link| link.length.get())
            .sum::<f64>()
            / 1000.0
            + 0.0
    };
    let nodes = network.nodes.len();
    let links = network.links.len();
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
    let timed = network
        .lines
        .iter()
        .filter_map(|line| line.timetable)
        .count();
    summary.note(
        Topic::Buses,
        format!(
            "written: {} lines, {timed} of them with a timetable",
            network.lines.len()
        ),
    );
    summary.note(
        Topic::Demand,
        format!("written: {} zones", network.zones.len()),
    );
}
