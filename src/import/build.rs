//! The steps from outside files to the tables of a scenario folder.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::draft::{Draft, Marks, fresh_id};
use super::gates::EdgeTraffic;
use super::moment::Moment;
use super::observed::{Stops, Timed};
use super::options::{Options, RoadOptions, Source, Units};
use super::simplify::{Finish, note_cut_off, simplify};
use super::study::Given;
use super::summary::{Loss, Summary, Topic};
use super::travel::{Bounds, DemandKind, Finished, Travel};
use super::{candidates, gmns, gtfs, osm, signals, sumo, tntp};
use crate::error::{Error, Result};
use crate::fit::riders;
use crate::scenario::Area;
use crate::scenario::Class;
use crate::scenario::{Link, Point};
use crate::scenario_folder::demand::trips::Trips;
use crate::scenario_folder::{self, write::Road, write::Stretch};

pub(crate) struct Imported {
    /// Each file's name and text.
    pub files: Vec<(&'static str, String)>,
    pub demand: DemandKind,
    /// Where the source counts cars, not people: those of an hour. The matrix has no riders yet.
    pub cars: Option<Trips>,
    pub given: Given,
    pub edge: Vec<EdgeTraffic>,
    pub references: References,
    pub stretches: Vec<Stretch>,
    pub summary: Summary,
}

/// What observations may refer to, beside the scenario's own tables.
#[derive(Default)]
pub(crate) struct References {
    pub stops: Stops,
    pub timetable: Vec<Timed>,
    /// See [`super::observed::Context`].
    pub source_links: HashMap<String, Vec<Point>>,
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
    references: References,
    finish: Finish,
}

fn at(path: &Path) -> impl Fn(Error) -> Error {
    move |error| error.at(path.display())
}

fn from_sumo(config: &Path, options: &Options, summary: &mut Summary) -> Result<Raw> {
    let demand = &options.demand;
    let sumo::Read {
        mut draft,
        marks,
        cars,
        given,
        stops,
    } = sumo::read(config, options.when.hour, demand.zone_count, summary)?;
    let is_replaced = demand.matrix.is_some() || demand.zones.is_some();
    let own = !is_replaced && !cars.pairs.is_empty();
    if demand.matrix.is_none() && cars.pairs.is_empty() {
        summary.warn("no car of the source is read in the time that is studied, so an assumed demand takes their place");
    } else if is_replaced {
        summary.warn(format!("the source's {:.0} cars an hour are not used, since --demand or --zones gives the trips", cars.total()));
    }
    if is_replaced {
        summary.excuse(Loss::Cars);
    }
    let travel = match own {
        true => Travel::Matrix(
            config.to_owned(),
            riders::people(&cars, &draft.network, None),
            None,
        ),
        false => Travel::read(demand, None, None, &mut draft.network, summary)?,
    };
    Ok(Raw {
        draft,
        marks,
        travel,
        files: Vec::new(),
        cars: own.then_some(cars),
        given: Given {
            from_empty: given.from_empty.filter(|_| own),
            ..given
        },
        references: References {
            stops,
            ..References::default()
        },
        finish: Finish::Simulation,
    })
}

fn from_roads(roads: &Roads, options: &Options, summary: &mut Summary) -> Result<Raw> {
    let source = &options.source;
    let draft_at = |moment, summary: &mut Summary| {
        let draft = roads.draft(moment, &options.roads, options.units, summary);
        draft.map_err(at(source.path()))
    };
    let mut moment = Moment::stated(options.when);
    let mut service = None;
    if !options.feeds.paths.is_empty() {
        // The buses on the map choose the hour, and the hour then decides the part-time rules.
        let mut provisional = draft_at(moment, &mut Summary::default())?;
        if provisional.network.zones.is_empty() {
            provisional.drop_islands();
        }
        let found = gtfs::Service::read(&provisional, &options.feeds, options.when, summary)?;
        moment = found.moment;
        service = Some(found);
    }
    let mut draft = draft_at(moment, summary)?;
    let (own_matrix, finish) = match roads {
        Roads::Osm(_) => (None, Finish::Map),
        Roads::Gmns(_) => (source.own_table(scenario_folder::DEMAND), Finish::Model),
        Roads::Tntp(files) => (files.trips.clone(), Finish::Model),
    };
    let own_zones = source.own_table(scenario_folder::ZONES);
    let travel_on = |draft: &mut Draft, summary: &mut Summary| {
        let (matrix, zones) = (own_matrix.clone(), own_zones.clone());
        Travel::read(&options.demand, matrix, zones, &mut draft.network, summary)
    };
    let mut cut = None;
    let has_matrix = options.demand.matrix.is_some() || own_matrix.is_some();
    if let Some(area) = options.roads.area.filter(|_| has_matrix) {
        let mut region = region(roads, moment, options)?;
        cut = travel_on(&mut region, summary)?.cut(&region, area)?;
    }
    let travel = match cut {
        Some(cut) => {
            draft.network.zones.clear();
            cut
        }
        None => travel_on(&mut draft, summary)?,
    };
    draft.network.observed.hour = options.when.hour.or(service.as_ref().map(|_| moment.start));
    // A network with zones keeps its unconnected parts, so that their trips count as having no path.
    if draft.network.zones.is_empty() {
        note_cut_off("islands", draft.drop_islands(), &draft, summary);
    }
    let mut files = Vec::new();
    let (mut marks, mut references) = (Vec::new(), References::default());
    if let Some(service) = service {
        let buses = service.lay_on(&draft, &options.feeds, summary)?;
        (draft.network.lines, marks) = (buses.lines, buses.marks);
        (references.stops, references.timetable) = (buses.stops, buses.timed);
        files.push((scenario_folder::MATCHING, buses.matching.finish()));
    }
    Ok(Raw {
        draft,
        marks,
        travel,
        files,
        cars: None,
        given: Given::default(),
        references,
        finish,
    })
}

/// All the source's roads, whatever the area.
fn region(roads: &Roads, moment: Moment, options: &Options) -> Result<Draft> {
    let everywhere = RoadOptions {
        area: None,
        ..options.roads.clone()
    };
    let draft =
        |roads: &Roads| roads.draft(moment, &everywhere, options.units, &mut Summary::default());
    let region = match &options.source {
        Source::Osm(file) => osm::Extract::read(file, None).and_then(|all| draft(&Roads::Osm(all))),
        _ => draft(roads),
    };
    region.map_err(at(options.source.path()))
}

/// Calls the reader of the source's format.
fn read(options: &Options, summary: &mut Summary) -> Result<Raw> {
    let in_source = at(options.source.path());
    let roads = match &options.source {
        Source::Osm(file) => osm::Extract::read(file, options.roads.area).map(Roads::Osm),
        Source::Gmns(folder) => Ok(Roads::Gmns(folder)),
        Source::Tntp(folder) => tntp::Files::find(folder).map(Roads::Tntp),
        Source::Sumo(config) => return from_sumo(config, options, summary).map_err(in_source),
    };
    from_roads(&roads.map_err(in_source)?, options, summary)
}

pub(crate) fn build(options: &Options) -> Result<Imported> {
    let source = options.source.path();
    let mut summary = Summary::default();
    let Raw {
        mut draft,
        marks,
        travel,
        mut files,
        cars,
        given,
        mut references,
        finish,
    } = read(options, &mut summary)?;
    let has_counts = options.observed.counts.is_some();
    if has_counts {
        let links = draft.network.links.iter();
        references.source_links =
            (links.map(|link| (link.id.clone(), draft.network.course(link)))).collect();
    }
    files.extend(
        references
            .stops
            .to_csv()
            .map(|text| (scenario_folder::FEED_STOPS, text)),
    );
    simplify(
        &mut draft,
        &marks,
        finish,
        &options.roads.classes,
        has_counts || matches!(travel, Travel::Cut(_)),
        &mut summary,
    )
    .map_err(at(source))?;
    let own_lines = options
        .source
        .own_table(scenario_folder::LINES)
        .filter(|_| options.feeds.paths.is_empty());
    if let Some(path) = options.lines.clone().or(own_lines) {
        add_written_lines(&mut draft, &path, &mut summary)?;
    }
    let demand = travel.kind();
    let bounds = Bounds {
        area: options.roads.area,
        edge: has_counts.then_some(finish == Finish::Simulation),
    };
    let finished = travel.finish(&mut draft, &options.demand, bounds, &mut summary);
    let Finished { file, edge } = finished.map_err(at(source))?;
    files.extend(file);
    draft.finish_bans(finish == Finish::Simulation, &mut summary);
    draft.finish_junctions(&mut summary);
    draft.network.validate().map_err(at(source))?;
    summary.warn_all(scenario_folder::unsafe_signals(&draft.network));
    note_sizes(&draft, &mut summary);
    let stretches = candidates::find(&draft, &references.stops, options.corridors, &mut summary);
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
        edge,
        references,
        stretches,
        summary,
    })
}

/// The files of a network, read as far as they can be without knowing the day and the hour.
enum Roads<'a> {
    Osm(osm::Extract),
    Gmns(&'a Path),
    Tntp(tntp::Files),
}

impl Roads<'_> {
    /// The roads in the area, with their signals timed.
    fn draft(
        &self,
        moment: Moment,
        options: &RoadOptions,
        units: Units,
        summary: &mut Summary,
    ) -> Result<Draft> {
        let (mut draft, signals) = match self {
            Self::Osm(extract) => osm::read(extract, moment, options, units.speed, summary)?,
            Self::Gmns(folder) => gmns::read(folder, moment, units, summary)?,
            Self::Tntp(files) => (tntp::read(files, units, summary)?, Vec::new()),
        };
        draft.network.left_hand |= options.left_hand_traffic;
        draft.fill_jam_densities();
        signals::time(&mut draft, &signals, options.signal_cycle, summary);
        if let Some(area) = options.area {
            crop(&mut draft, area, summary)?;
        }
        Ok(draft)
    }
}

fn crop(draft: &mut Draft, area: Area, summary: &mut Summary) -> Result<()> {
    let positions = || draft.network.nodes.iter().map(|node| node.position);
    let extent = Area::around(positions());
    let inside: Vec<bool> = positions().map(|position| area.holds(position)).collect();
    for id in draft.link_ids() {
        let Link { from, to, .. } = *draft.network.link(id);
        let enters = inside[to.index()];
        if inside[from.index()] != enters && draft.street(id).class <= Class::Road {
            draft
                .gates
                .push(draft.gate(id, if enters { to } else { from }, enters));
        }
    }
    let outside = draft.keep(|_, link| inside[link.from.index()] && inside[link.to.index()]);
    summary.count(Topic::Roads, "links outside the area, left out", outside);
    if draft.network.links.is_empty() {
        Err(osm::empty_area(extent))
    } else {
        Ok(())
    }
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
