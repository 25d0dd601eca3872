//! The TNTP format of the Transportation Networks collection.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::draft::{Access, Draft, Street, fresh_id};
use super::lengths::{Lengths, keep_time, usual_speed};
use super::options::Units;
use super::summary::{Summary, Topic};
use crate::error::{Error, Result};
use crate::scenario::geometry::{is_lon_lat, median};
use crate::scenario::*;
use crate::scenario_folder::roads::{MAX_LANES, plain_link, share_out_capacity};
use crate::scenario_folder::units::{LengthUnit, TimeUnit, name};
use crate::text;
use crate::text::table::key;

/// The files of one network.
pub(crate) struct Files {
    net: PathBuf,
    nodes: Option<PathBuf>,
    geojson: Vec<PathBuf>,
    pub trips: Option<PathBuf>,
}

impl Files {
    /// `path` is a folder, or the network file in one.
    pub(crate) fn find(path: &Path) -> Result<Self> {
        let parent = path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(Path::new("."));
        let folder = if path.is_file() { parent } else { path };
        let entries = std::fs::read_dir(folder).map_err(|why| Error::unreadable(folder, why))?;
        let mut paths: Vec<PathBuf> = entries.flatten().map(|entry| entry.path()).collect();
        paths.sort();
        let lower = |path: &Path| {
            path.file_name()
                .unwrap_or_default()
                .to_string_lossy()
                .to_lowercase()
        };
        let named = |part: &str, ends: &[&str]| -> Vec<PathBuf> {
            let fits = |name: String| {
                !name.starts_with('.')
                    && name.contains(part)
                    && ends.iter().any(|end| name.ends_with(end))
            };
            paths
                .iter()
                .filter(|path| fits(lower(path)))
                .cloned()
                .collect()
        };
        let nets = if path.is_file() {
            vec![path.to_owned()]
        } else {
            named("", &["net.tntp", "net.txt", "net.tntp.txt"])
        };
        let [net] = nets.as_slice() else {
            let cause = format!("the folder has {} files named *_net.tntp", nets.len());
            return Err(Error::input(
                cause,
                "give --tntp a folder with one, or the file itself",
            ));
        };
        let stem = lower(net)
            .rsplit_once("net")
            .map_or_else(String::new, |(stem, _)| stem.to_owned());
        let beside = |part: &str| {
            let found = named(part, &[".tntp", ".txt"]);
            let own = found
                .iter()
                .find(|path| lower(path).starts_with(&format!("{stem}{part}")));
            own.or(found.first().filter(|_| found.len() == 1)).cloned()
        };
        Ok(Self {
            net: net.clone(),
            nodes: beside("node"),
            geojson: named("", &[".geojson"]),
            trips: beside("trips"),
        })
    }
}

struct Record {
    ends: [u64; 2],
    capacity: f64,
    length: f64,
    time: f64,
    lanes: Option<u8>,
}

#[derive(Default)]
struct Net {
    metadata: HashMap<String, u64>,
    /// The comments, in lower case: some name the units.
    header: String,
    records: Vec<Record>,
}

fn fields(line: &str) -> impl Iterator<Item = Option<f64>> {
    let fields = line
        .split(|c: char| c.is_whitespace() || c == ';')
        .filter(|field| !field.is_empty());
    fields.map(|field| field.parse().ok().filter(|value: &f64| value.abs() <= 1e12))
}

/// Where a comment that names the columns puts the lanes. Names with spaces need tabs between them.
fn lanes_field_in(comment: &str) -> Option<usize> {
    let tabbed = comment.trim().contains('\t');
    let names = comment
        .split(|c: char| c == '\t' || !tabbed && c == ' ')
        .map(key);
    let names: Vec<String> = names.filter(|name| !name.is_empty()).collect();
    let is_header = names.get(2)?.starts_with("cap");
    let lanes =
        |name: &String| ["lanes", "numlanes", "numberoflanes", "nlanes"].contains(&name.as_str());
    names.iter().position(lanes).filter(|_| is_header)
}

fn read_net(path: &Path) -> Result<Net> {
    let mut net = Net::default();
    let mut lanes_field = None;
    for (index, line) in text::read(path)?.lines().map(str::trim).enumerate() {
        let place = || format!("{}:{}", path.display(), index + 1);
        if line.starts_with(['<', '~']) {
            lanes_field = line
                .strip_prefix('~')
                .and_then(lanes_field_in)
                .or(lanes_field);
            net.header += &line.to_lowercase();
            let entry = line[1..]
                .split_once('>')
                .and_then(|(key, value)| Some((key.to_uppercase(), value.trim().parse().ok()?)));
            net.metadata.extend(entry);
        } else if line.contains(|c: char| c.is_ascii_digit()) {
            let numbers: Option<Vec<f64>> = fields(line)
                .take(5)
                .map(|value| value.filter(|&value| value >= 0.0))
                .collect();
            let (Some(&[from, to, capacity, length, time]), true) =
                (numbers.as_deref(), net.records.len() < MAX_LINKS)
            else {
                let cause = format!("the line is not a link, or is past the limit of {MAX_LINKS}");
                let remedy = "start it with five numbers, none negative: init node, term node, capacity, length, free-flow time";
                return Err(Error::input(cause, remedy).at(place()));
            };
            let lanes = lanes_field.map(|field| match fields(line).nth(field).flatten() {
                Some(lanes) if (0.0..=MAX_LANES.into()).contains(&lanes) => Ok(lanes.round() as u8),
                _ => Err(Error::input(
                    format!(
                        "field {} is not a number of lanes, as the header says it is",
                        field + 1
                    ),
                    format!("write a number from 0 to {MAX_LANES}"),
                )
                .at(place())),
            });
            net.records.push(Record {
                ends: [from as u64, to as u64],
                capacity,
                length,
                time,
                lanes: lanes.transpose()?.filter(|&lanes| lanes > 0),
            });
        }
    }
    let stated = net.metadata.get("NUMBER OF LINKS").copied().unwrap_or(1);
    if (net.records.len() as u64) < stated.max(1) {
        let cause = format!(
            "it holds {} links, and should hold at least {stated}",
            net.records.len()
        );
        return Err(
            Error::input(cause, "use the whole file, or correct <NUMBER OF LINKS>")
                .at(path.display()),
        );
    }
    Ok(net)
}

/// From the node file, or else from the points of a GeoJSON file.
fn read_positions(files: &Files) -> Result<HashMap<u64, Point>> {
    if let Some(path) = &files.nodes {
        let position = |line: &str| {
            let mut numbers = fields(line);
            Some((
                numbers.next()?? as u64,
                Point {
                    x: numbers.next()??,
                    y: numbers.next()??,
                },
            ))
        };
        let mut positions = HashMap::new();
        for (index, line) in text::read(path)?.lines().enumerate() {
            if let Some((id, point)) = position(line)
                && positions
                    .insert(id, point)
                    .is_some_and(|other| other != point)
            {
                let error = Error::input(
                    format!("node {id} comes twice"),
                    "give each node one position",
                );
                return Err(error.at(format!("{}:{}", path.display(), index + 1)));
            }
        }
        return Ok(positions);
    }
    let mut positions = HashMap::new();
    for path in &files.geojson {
        let json: serde_json::Value =
            serde_json::from_str(&text::read(path)?).map_err(|why| Error::unreadable(path, why))?;
        let position = |feature: &serde_json::Value| {
            let id = ["id", "node", "node_id", "ID", "Node"]
                .iter()
                .find_map(|key| feature["properties"][key].as_f64())?;
            let at = |axis: usize| feature["geometry"]["coordinates"][axis].as_f64();
            Some((
                id as u64,
                Point {
                    x: at(0)?,
                    y: at(1)?,
                },
            ))
            .filter(|(_, point)| is_lon_lat(*point))
        };
        positions.extend(
            json["features"]
                .as_array()
                .into_iter()
                .flatten()
                .filter_map(position),
        );
    }
    Ok(positions)
}

pub(crate) fn read(files: &Files, units: Units, summary: &mut Summary) -> Result<Draft> {
    let net = read_net(&files.net)?;
    let mut draft = Draft::default();
    let nodes = add_nodes(&net, &read_positions(files)?, &mut draft.network, summary);
    let mut ids = HashSet::new();
    for record in &net.records {
        let [from, to] = record.ends.map(|end| nodes[&end]);
        let connector = [from, to]
            .iter()
            .any(|&node| !draft.network.node(node).through);
        let link = plain_link(
            fresh_id(&mut ids, &format!("{}_{}", record.ends[0], record.ends[1])),
            from,
            to,
        );
        draft.add(
            link,
            Street {
                parking: false,
                arrows: None,
                name: String::new(),
                class: if connector {
                    Class::Connector
                } else {
                    Class::Road
                },
                access: Access::Public,
            },
        );
    }
    let pairs: HashSet<[u64; 2]> = net.records.iter().map(|record| record.ends).collect();
    summary.count(
        Topic::Roads,
        "links with the same ends as an earlier one, kept beside it",
        net.records.len() - pairs.len(),
    );
    let hints = [
        ("(ft)", LengthUnit::Ft),
        ("(feet)", LengthUnit::Ft),
        ("(mi", LengthUnit::Mi),
        ("(km)", LengthUnit::Km),
        ("(m)", LengthUnit::M),
    ];
    let claimed = hints
        .iter()
        .find(|(hint, _)| net.header.contains(&format!("length {hint}")))
        .map(|hint| hint.1);
    let lengths = Lengths {
        stated: net
            .records
            .iter()
            .map(|record| Some(record.length))
            .collect(),
        claimed,
        plane_metres: None,
    };
    draft.network.geographic = lengths.look_geographic(&draft);
    lengths.apply(lengths.judge(&draft, units, summary)?, &mut draft, summary);
    set_speeds(&net, &mut draft.network.links, units, summary);
    set_capacities(&net, &mut draft.network.links, summary);
    Ok(draft)
}

fn add_nodes(
    net: &Net,
    positions: &HashMap<u64, Point>,
    network: &mut Network,
    summary: &mut Summary,
) -> BTreeMap<u64, NodeId> {
    let mut nodes: BTreeMap<u64, NodeId> = net
        .records
        .iter()
        .flat_map(|record| record.ends)
        .map(|id| (id, NodeId::new(0)))
        .collect();
    let unplaced = nodes
        .keys()
        .filter(|id| !positions.contains_key(id))
        .count();
    if unplaced > 0 {
        summary.warn(format!("{unplaced} of {} nodes have no coordinates in a *_node.tntp or GeoJSON file, so maps will show all nodes on a circle", nodes.len()));
    }
    let first_through = net.metadata.get("FIRST THRU NODE").copied().unwrap_or(0);
    let zones = net
        .metadata
        .get("NUMBER OF ZONES")
        .copied()
        .unwrap_or(u64::MAX);
    let step = std::f64::consts::TAU / nodes.len() as f64;
    for (index, (&id, node)) in nodes.iter_mut().enumerate() {
        let (y, x) = libm::sincos(step * index as f64);
        let position = if unplaced > 0 {
            Point {
                x: 1e9 * x,
                y: 1e9 * y,
            }
        } else {
            positions[&id]
        };
        *node = NodeId::new(index);
        network.nodes.push(Node {
            id: id.to_string(),
            position,
            through: id >= first_through,
            weights: None,
        });
        network.zones.extend((id <= zones).then(|| Zone {
            id: id.to_string(),
            nodes: vec![*node],
        }));
    }
    nodes
}

fn set_speeds(net: &Net, links: &mut [Link], units: Units, summary: &mut Summary) {
    let times = || net.records.iter().map(|record| record.time);
    let per_second = usual_speed(links, times()).unwrap_or(0.0);
    // Minutes are the format's custom, so they get the benefit of the doubt.
    let believable = [
        (TimeUnit::Min, 5.0..=150.0),
        (TimeUnit::H, 10.0..=130.0),
        (TimeUnit::S, 10.0..=90.0),
    ];
    let fitting = believable
        .into_iter()
        .find(|(unit, speeds)| speeds.contains(&(per_second / unit.seconds())))
        .map(|(unit, _)| unit);
    let Some(unit) = units.time.or(fitting) else {
        return summary.warn(format!(
            "the free-flow times give a usual speed of {:.1} km/h as minutes and {per_second:.0} km/h as seconds, so they are left out and every link gets {} km/h (--time-unit keeps them)",
            per_second / 60.0,
            links[0].speed.get()
        ));
    };
    links
        .iter_mut()
        .zip(times())
        .for_each(|(link, time)| keep_time(link, time * unit.seconds()));
    let speed = per_second / unit.seconds();
    summary.note(Topic::Roads, format!("free-flow times are read as {} (--time-unit), which gives a usual speed of {speed:.0} km/h", name(unit)));
}

fn set_capacities(net: &Net, links: &mut [Link], summary: &mut Summary) {
    if median(net.records.iter().map(|record| record.capacity).collect())
        .is_some_and(|usual| usual < 100.0)
    {
        return summary.warn("the capacities are too small to be vehicles an hour, so every link gets one ordinary lane; correct `lanes` and `capacity` in link.csv");
    }
    let per_lane = ["per lane", "per_lane", "/lane", "vphpl"]
        .iter()
        .any(|words| net.header.contains(words));
    for (link, record) in links.iter_mut().zip(&net.records) {
        let Some(lanes) = record.lanes else {
            share_out_capacity(link, record.capacity);
            continue;
        };
        let capacity = record.capacity / if per_lane { 1.0 } else { lanes.into() };
        (link.lanes, link.lane_capacity) = (lanes, VehiclesPerHour::new(capacity.clamp(1.0, 1e7)));
    }
    let lanes = match (
        net.records.iter().any(|record| record.lanes.is_some()),
        per_lane,
    ) {
        (true, true) => "on each of the file's lanes, as its header says",
        (true, false) => "on all of a link's lanes together",
        (false, _) => "with a lane for about each 1800",
    };
    summary.note(
        Topic::Roads,
        format!("assumed: capacities are vehicles an hour, {lanes}; no signals"),
    );
}
