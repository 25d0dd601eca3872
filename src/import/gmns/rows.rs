//! The rows of a GMNS `link.csv` that cars or buses may use, as the file states them.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::lanes::{self, Lanes};
use super::movements::Directions;
use super::periods::Periods;
use super::uses::{ALLOWED, Allowed, Uses};
use crate::error::Result;
use crate::import::draft::{Access, Draft, Street, fresh_id};
use crate::import::moment::Moment;
use crate::import::summary::{Loss, Summary, Topic};
use crate::scenario::Class;
use crate::scenario::geometry::inner_shape;
use crate::scenario::{Link, LinkId, NodeId, Point, VehiclesPerKm};
use crate::scenario_folder::LINKS;
use crate::scenario_folder::columns::*;
use crate::scenario_folder::roads::{LinkColumns, MAX_LANES, drawn_line, refuse_too_many};
use crate::text::table::{CsvTable, Ids, Names, Row, key};

const GEOMETRY_ID: Names = &["geometry_id"];
/// The values of `parking` that take a lane's room.
const PARKING: [&str; 2] = ["parallel", "angle"];
const PATHS: [&str; 12] = [
    "footway",
    "sidewalk",
    "crosswalk",
    "walkway",
    "path",
    "steps",
    "pedestrian",
    "cycleway",
    "cycletrack",
    "bikeway",
    "rail",
    "railway",
];

/// The numbers of a link whose unit or meaning depends on the whole file.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stated {
    pub length: Option<f64>,
    pub speed: Option<f64>,
    /// The row shows that its speed was copied from a limit in miles an hour.
    pub in_mph: bool,
    /// For cars.
    pub lanes: Option<u8>,
    pub capacity: Option<f64>,
}

/// What the folder's other tables add to the links, each by its id.
struct Context {
    shapes: HashMap<String, Vec<Point>>,
    lanes: HashMap<String, Lanes>,
    /// What `link_tod.csv` changes at the study's hour.
    changes: HashMap<String, (Stated, Option<Allowed>)>,
}

impl Context {
    fn read(folder: &Path, uses: &Uses, moment: Moment, summary: &mut Summary) -> Result<Self> {
        let mut shapes = HashMap::new();
        if let Some(table) = CsvTable::open_optional(&folder.join("geometry.csv"), &[GEOMETRY_ID])?
        {
            let [id, shape] = [GEOMETRY_ID, GEOMETRY].map(|names| table.column(names));
            let mut ids = Ids::new("geometry");
            table.each(|row| {
                shapes.insert(ids.add(row, id)?, drawn_line(row, shape)?);
                Ok(())
            })?;
        }
        let periods = Periods::read(folder, moment)?;
        let change = |table: &CsvTable, row: &Row<'_>, summary: &mut Summary| {
            let allowed = table.column(ALLOWED);
            let allowed = (!row.is_blank(allowed)).then(|| uses.of(row.text(allowed), summary));
            Ok((numbers(row, &LinkColumns::of(table))?, allowed))
        };
        Ok(Self {
            shapes,
            lanes: lanes::read(folder, uses, &periods, summary)?,
            changes: periods.changes(&folder.join("link_tod.csv"), LINK_ID, summary, change)?,
        })
    }

    /// Brings a link's numbers to the study's hour, and returns who may then use it.
    fn apply(&mut self, link: &mut Link, stated: &mut Stated, mut allowed: Allowed) -> Allowed {
        let mut lanes_then = None;
        if let Some((change, uses)) = self.changes.remove(&link.id) {
            stated.speed = change.speed.or(stated.speed);
            stated.capacity = change.capacity.or(stated.capacity);
            allowed = uses.unwrap_or(allowed);
            lanes_then = change.lanes;
        }
        let lanes = self.lanes.remove(&link.id).unwrap_or_default();
        let lanes_then = lanes_then.map(|all| all.saturating_sub(lanes.buses));
        stated.lanes = lanes_then.or(lanes.for_cars(stated.lanes));
        link.bus_lane |= lanes.buses > 0;
        Allowed {
            cars: allowed.cars && stated.lanes != Some(0),
            buses: allowed.buses || link.bus_lane,
        }
    }
}

/// Adds the links to the draft, with neither length, speed, lanes nor capacity yet.
pub(crate) fn read(
    folder: &Path,
    nodes: &Ids,
    modes: &Uses,
    moment: Moment,
    draft: &mut Draft,
    summary: &mut Summary,
) -> Result<(Vec<Stated>, Directions)> {
    let mut context = Context::read(folder, modes, moment, summary)?;
    let table = CsvTable::open(&folder.join(LINKS), &[FROM, TO])?;
    summary.warn_all(table.caveat());
    if table.column(&["osm_way_id", "u_osm_way_id"]).exists() {
        draft
            .network
            .attribution
            .get_or_insert(crate::import::osm::ATTRIBUTION.into());
    }
    let columns = LinkColumns::of(&table);
    let [name, facility, uses, shape, raw_speed, flag, parking] = [
        NAME,
        FACILITY,
        ALLOWED,
        GEOMETRY_ID,
        &["free_speed_raw"],
        &["dir_flag"],
        &["parking"],
    ]
    .map(|names| table.column(names));
    let mut ids = Ids::new("link");
    let mut all = Vec::new();
    let mut directions = Directions::new();
    let mut unclear = 0;
    let (mut two_way, mut unflagged) = (Vec::new(), Vec::new());
    table.each(|row| {
        refuse_too_many(all.len(), "links", row)?;
        let id = if columns.id.exists() {
            ids.add(row, columns.id)?
        } else {
            (all.len() + 1).to_string()
        };
        let mut link = columns.bare_link(row, id, nodes, &draft.network)?;
        let mut stated = numbers(row, &columns)?;
        let raw = row.text(raw_speed).strip_suffix("mph");
        stated.in_mph = raw.is_some_and(|raw| raw.trim().parse().ok() == stated.speed);
        let is_path = PATHS.contains(&key(row.text(facility)).as_str());
        let named = Class::named(row.text(facility));
        let at_centroid = [link.from, link.to]
            .iter()
            .any(|&node| !draft.network.node(node).through);
        let class = if at_centroid {
            Class::Connector
        } else {
            named.unwrap_or(Class::Road)
        };
        // A connector is no road, and planning models often give it no lanes.
        if class == Class::Connector && stated.lanes == Some(0) {
            (stated.lanes, stated.capacity) = (None, None);
        }
        let allowed = if row.is_blank(uses) {
            Allowed {
                cars: !is_path,
                buses: false,
            }
        } else {
            modes.of(row.text(uses), summary)
        };
        let Allowed { cars, buses } = context.apply(&mut link, &mut stated, allowed);
        let buses = buses || class == Class::Busway;
        if (cars || buses) && named.is_none() && !(is_path || at_centroid || row.is_blank(facility))
        {
            summary.unknown(
                "these facility types are unknown, and count as ordinary roads",
                row.text(facility),
            );
        }
        unclear += usize::from(!cars && modes.is_unclear(row.text(uses)));
        let made = directions.entry(link.id.clone()).or_default();
        if !cars && !buses || link.from == link.to {
            let what = if cars || buses {
                "links that end where they start, left out"
            } else {
                "links closed to both cars and buses, left out"
            };
            summary.count(Topic::Roads, what, 1);
            return Ok(());
        }
        if !cars || class == Class::Busway {
            (stated.lanes, link.bus_lane) = (Some(0), true);
        }
        if let Some(drawn) = row
            .optional_id(shape)
            .and_then(|id| context.shapes.get(&id))
            .filter(|_| link.shape.is_empty())
        {
            link.shape = inner_shape(
                drawn.clone(),
                draft.network.node(link.from).position,
                draft.network.node(link.to).position,
            );
        }
        link.lane_jam_density = VehiclesPerKm::new(
            row.optional_within(columns.jam_density, 0.0..=1e6)?
                .unwrap_or(0.0),
        );
        match row.flag(columns.directed)? {
            Some(false) => two_way.push(all.len()),
            None if row.optional_number(flag)? == Some(0.0) => unflagged.push(all.len()),
            _ => {}
        }
        made.push(LinkId::new(all.len()));
        draft.add(
            link,
            Street {
                parking: PARKING.contains(&key(row.text(parking)).as_str()),
                arrows: None,
                name: if row.is_blank(name) {
                    String::new()
                } else {
                    row.text(name).to_owned()
                },
                class,
                access: Access::Public,
            },
        );
        all.push(stated);
        Ok(())
    })?;
    summary.count(
        Topic::Roads,
        "links that lane.csv or link_tod.csv names and link.csv lacks",
        context.lanes.len() + context.changes.len(),
    );
    let open = all.iter().filter(|link| link.lanes != Some(0)).count();
    summary.lose(Loss::Links, "uses", unclear as f64, (unclear + open) as f64);
    two_way.extend(undirected(&unflagged, &draft.network.links, summary));
    two_way.sort_unstable();
    add_reverses(&two_way, &mut directions, draft, summary);
    all.extend(two_way.iter().map(|&index| all[index]).collect::<Vec<_>>());
    Ok((all, directions))
}

/// Of the links with no `directed` and a `dir_flag` of 0, those that run both ways. That flag also
/// means just that a link has no shape, as it must where most have a row for their way back.
fn undirected(unflagged: &[usize], links: &[Link], summary: &mut Summary) -> Vec<usize> {
    let ends: HashSet<(NodeId, NodeId)> = links.iter().map(|link| (link.from, link.to)).collect();
    let alone = |&index: &usize| !ends.contains(&(links[index].to, links[index].from));
    let mut two_way: Vec<usize> = unflagged.iter().copied().filter(alone).collect();
    if two_way.len() * 2 < unflagged.len() {
        two_way.clear();
    }
    let what =
        "links with a `dir_flag` of 0, taken as directed since the file has rows for the way back";
    summary.count(Topic::Roads, what, unflagged.len() - two_way.len());
    two_way
}

/// A speed or a capacity of zero stands for none.
fn numbers(row: &Row<'_>, columns: &LinkColumns) -> Result<Stated> {
    Ok(Stated {
        length: row.optional_within(columns.length, 0.0..=1e7)?,
        speed: row
            .optional_within(columns.speed, 0.0..=1e4)?
            .filter(|&speed| speed > 0.0),
        in_mph: false,
        lanes: row
            .optional_whole(columns.lanes, MAX_LANES)?
            .map(|lanes| lanes as u8),
        capacity: row
            .optional_within(columns.capacity, 0.0..=1e7)?
            .filter(|&capacity| capacity >= 1.0),
    })
}

fn add_reverses(
    two_way: &[usize],
    directions: &mut Directions,
    draft: &mut Draft,
    summary: &mut Summary,
) {
    let mut taken: HashSet<String> = draft
        .network
        .links
        .iter()
        .map(|link| link.id.clone())
        .collect();
    for &index in two_way {
        let link = draft.network.links[index].clone();
        let id = fresh_id(&mut taken, &format!("{}r", link.id));
        let reverse = LinkId::new(draft.network.links.len());
        directions.entry(link.id.clone()).or_default().push(reverse);
        let shape = link.shape.iter().rev().copied().collect();
        draft.add(
            Link {
                id,
                from: link.to,
                to: link.from,
                green: None,
                shape,
                ..link
            },
            draft.streets[index].clone(),
        );
    }
    summary.count(
        Topic::Roads,
        "undirected links, given their lanes in each direction",
        two_way.len(),
    );
}
