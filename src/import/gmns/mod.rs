//! GMNS folders, as the specification has them and as other programs write them.

mod crs;
mod lanes;
mod movements;
mod periods;
mod rows;
mod uses;

use std::path::Path;

use self::crs::Crs;
use self::rows::Stated;
use self::uses::Uses;
use super::draft::Draft;
use super::lengths::{Lengths, Verdict, keep_time, usual_speed};
use super::moment::Moment;
use super::options::Units;
use super::summary::{Summary, Topic};
use crate::error::{Error, Result};
use crate::scenario::geometry::median;
use crate::scenario::*;
use crate::scenario_folder::columns::{NODE_ID, X, Y};
use crate::scenario_folder::roads::{Config, read_nodes, share_out_capacity};
use crate::scenario_folder::units::{LengthUnit, SpeedUnit, name};
use crate::scenario_folder::{
    ALL_FILES, BANNED_TURNS, CONFIG, LINKS, NODES, TURN_LANES, banned_turns, turn_lanes,
};
use crate::text::table::{CsvTable, Ids, key, shortened};

/// No lane carries more vehicles an hour.
const MOST_FOR_A_LANE: f64 = 2600.0;
/// The tables that are read here, beside those of a scenario folder.
const READ: [&str; 8] = [
    "geometry.csv",
    "lane.csv",
    "lane_tod.csv",
    "link_tod.csv",
    "movement.csv",
    "time_set_definitions.csv",
    "use_definition.csv",
    "use_group.csv",
];
const NO_SIGNAL: [&str; 8] = [
    "0",
    "none",
    "nocontrol",
    "yield",
    "stop",
    "4stop",
    "stop2way",
    "stop4way",
];

/// The roads, and the nodes that have a signal.
pub(crate) fn read(
    folder: &Path,
    moment: Moment,
    units: Units,
    summary: &mut Summary,
) -> Result<(Draft, Vec<NodeId>)> {
    if let Some(missing) = [NODES, LINKS]
        .iter()
        .find(|name| !folder.join(name).is_file())
    {
        return Err(Error::input(
            format!("this is not a GMNS network: it has no {missing}"),
            "give --gmns a folder with node.csv and link.csv",
        ));
    }
    let config = Config::read(&folder.join(CONFIG))?;
    let mut draft = Draft::default();
    let crs = Crs::of(&config);
    draft.network.geographic = crs == Some(Crs::LonLat);
    draft.network.left_hand = config.left_hand;
    draft.network.attribution = config.attribution.clone();
    let table = CsvTable::open(&folder.join(NODES), &[NODE_ID, X, Y])?;
    let nodes = read_nodes(&table, &mut draft.network)?;
    let uses = Uses::read(folder, summary)?;
    let (stated, directions) = rows::read(folder, &nodes, &uses, moment, &mut draft, summary)?;
    if stated.is_empty() {
        return Err(Error::input(
            "no link is open to cars or buses",
            "check `allowed_uses` and `lanes` in link.csv, and define any uses of your own in use_definition.csv",
        ));
    }
    let mut lengths = Lengths {
        stated: stated.iter().map(|link| link.length).collect(),
        claimed: config.length,
        plane_metres: None,
    };
    let looks_geographic = lengths.look_geographic(&draft);
    draft.network.geographic = match (crs, &config.crs) {
        (Some(Crs::LonLat), _) => true,
        (Some(Crs::Local), _) => false,
        (None, None) => looks_geographic,
        (_, name) => {
            let name = shortened(name.as_deref().unwrap_or_default());
            let fault = if crs.is_some() {
                "a map projection"
            } else {
                "unknown"
            };
            let kind = if looks_geographic {
                "longitude and latitude"
            } else {
                "a plane"
            };
            if crs.is_none() || looks_geographic {
                summary.warn(format!("the `crs` in config.csv, `{name}`, is {fault}; by their values, the coordinates are taken as {kind}"));
            }
            looks_geographic
        }
    };
    lengths.plane_metres = crs.and_then(|crs| crs.metres(draft.network.nodes[0].position));
    let verdict = lengths.judge(&draft, units, summary)?;
    let length_unit = match verdict {
        Verdict::In(unit) => Some(unit),
        _ => lengths.own_unit(&draft),
    };
    lengths.apply(verdict, &mut draft, summary);
    let imperial = matches!(length_unit, Some(LengthUnit::Ft | LengthUnit::Mi));
    let speed_unit = units.speed.or(config.speed).unwrap_or(if imperial {
        SpeedUnit::Mph
    } else {
        SpeedUnit::Kmh
    });
    set_speeds(&stated, speed_unit, &mut draft, summary);
    if verdict == Verdict::NotDistances {
        let implied = if speed_unit == SpeedUnit::Mph {
            LengthUnit::Mi
        } else {
            LengthUnit::Km
        };
        keep_times(
            &stated,
            config.length.unwrap_or(implied),
            &mut draft.network.links,
        )?;
    }
    set_lanes(&stated, &mut draft, summary);
    movements::read(folder, &nodes, &directions, &uses, &mut draft, summary)?;
    let written = banned_turns::read(&folder.join(BANNED_TURNS), &draft.network)?;
    summary.count(
        Topic::Turns,
        &format!("turns banned by {BANNED_TURNS}"),
        written.len(),
    );
    draft.ban(written);
    draft.network.turn_lanes = turn_lanes::read(&folder.join(TURN_LANES), &draft.network)?;
    note_unread(folder, summary);
    let signals = signals(&table, &nodes, summary)?;
    Ok((draft, signals))
}

fn note_unread(folder: &Path, summary: &mut Summary) {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    let is_read = |name: &str| READ.contains(&name) || ALL_FILES.contains(&name);
    let mut unread: Vec<String> = names
        .filter(|name| name.ends_with(".csv") && !is_read(name))
        .collect();
    unread.sort();
    if !unread.is_empty() {
        summary.note(Topic::Roads, format!("not read: {}", unread.join(", ")));
    }
}

fn signals(table: &CsvTable, nodes: &Ids, summary: &mut Summary) -> Result<Vec<NodeId>> {
    let id = table.column(NODE_ID);
    let control = table.column(&["ctrl_type", "control_type"]);
    let mut signals = Vec::new();
    table.each(|row| {
        match row.optional_id(control) {
            Some(kind) if kind == "1" || key(&kind).starts_with("signal") => {
                signals.push(NodeId::new(nodes.named(row, id)?));
            }
            Some(kind) if !NO_SIGNAL.contains(&key(&kind).as_str()) => {
                summary.unknown(
                    "these values of `ctrl_type` are unknown, and count as no signal",
                    &kind,
                );
            }
            _ => {}
        }
        Ok(())
    })?;
    Ok(signals)
}

fn set_speeds(stated: &[Stated], unit: SpeedUnit, draft: &mut Draft, summary: &mut Summary) {
    summary.note(
        Topic::Roads,
        format!("speeds are read as {} (--speed-unit)", name(unit)),
    );
    for ((link, street), stated) in draft
        .network
        .links
        .iter_mut()
        .zip(&draft.streets)
        .zip(stated)
    {
        let own = if stated.in_mph { SpeedUnit::Mph } else { unit };
        summary.count(
            Topic::Roads,
            "links whose speed is read as mph, as their `free_speed_raw` shows",
            (own != unit).into(),
        );
        summary.count(
            Topic::Roads,
            "links with no speed, given the usual one for their class",
            stated.speed.is_none().into(),
        );
        link.speed = stated.speed.map_or(street.class.speed(), |speed| {
            KmPerHour::new((speed * own.kmh()).clamp(0.1, 1e4))
        });
    }
}

/// Where lengths are no distances, length over speed is still the time that the file means.
fn keep_times(stated: &[Stated], unit: LengthUnit, links: &mut [Link]) -> Result<()> {
    let time = |(stated, link): (&Stated, &Link)| {
        stated.length.unwrap_or(0.0) * unit.metres() * 3.6 / link.speed.get()
    };
    let seconds: Vec<f64> = stated.iter().zip(&*links).map(time).collect();
    if let Some(speed) =
        usual_speed(links, seconds.iter().copied()).filter(|speed| !(5.0..=150.0).contains(speed))
    {
        let cause = format!(
            "the lengths contradict the coordinates in every unit, and keeping their travel times would mean a usual speed of {speed:.1} km/h"
        );
        return Err(Error::input(
            cause,
            "add --measure-lengths to trust the coordinates, or correct `crs` in config.csv",
        ));
    }
    links
        .iter_mut()
        .zip(seconds)
        .filter(|(_, seconds)| *seconds > 0.0)
        .for_each(|(link, seconds)| keep_time(link, seconds));
    Ok(())
}

/// What a file's `capacity` stands for.
#[derive(Clone, Copy, PartialEq)]
enum Capacity {
    OfLane,
    OfLink,
    /// Of the link, whose lanes the file does not count.
    InsteadOfLanes,
    NotHourly,
}

fn capacity_meaning(stated: &[Stated], draft: &Draft) -> Capacity {
    let roads = || {
        stated
            .iter()
            .zip(&draft.streets)
            .filter(|(_, street)| street.class != Class::Connector)
    };
    let pairs = || {
        roads().filter_map(|(link, _)| {
            Some((link.capacity?, f64::from(link.lanes.unwrap_or(1).max(1))))
        })
    };
    let too_much = |values: Vec<f64>| median(values).is_some_and(|usual| usual > MOST_FOR_A_LANE);
    if too_much(pairs().map(|(capacity, lanes)| capacity / lanes).collect()) {
        if pairs().all(|(_, lanes)| lanes == 1.0) {
            Capacity::InsteadOfLanes
        } else {
            Capacity::NotHourly
        }
    } else if too_much(
        pairs()
            .filter(|&(_, lanes)| lanes > 1.0)
            .map(|(capacity, _)| capacity)
            .collect(),
    ) {
        Capacity::OfLink
    } else {
        Capacity::OfLane
    }
}

fn set_lanes(stated: &[Stated], draft: &mut Draft, summary: &mut Summary) {
    let meaning = capacity_meaning(stated, draft);
    match meaning {
        Capacity::OfLane => {}
        Capacity::OfLink => summary.note(Topic::Roads, "capacities are too high for one lane, and are read as those of whole links"),
        Capacity::InsteadOfLanes => summary.note(Topic::Roads, "no link has more than one lane, yet capacities are those of several: a lane is assumed for about each 1800 vehicles an hour"),
        Capacity::NotHourly => summary.warn("the capacities are too high to be vehicles an hour, so each link gets the usual one for its class; correct `capacity` in link.csv"),
    }
    for ((link, street), stated) in draft
        .network
        .links
        .iter_mut()
        .zip(&draft.streets)
        .zip(stated)
    {
        link.lanes = stated.lanes.unwrap_or(street.class.lanes(false));
        link.lane_capacity = street.class.lane_capacity();
        summary.count(
            Topic::Roads,
            "links with no lanes stated, given one or as many as their capacity needs",
            stated.lanes.is_none().into(),
        );
        match (stated.capacity, meaning) {
            _ if link.lanes == 0 => {}
            (None, _) => summary.count(
                Topic::Roads,
                "links with no capacity, given the usual one for their class",
                1,
            ),
            (Some(capacity), Capacity::OfLane) => {
                link.lane_capacity = VehiclesPerHour::new(capacity)
            }
            (Some(capacity), Capacity::OfLink) if stated.lanes.is_some() => {
                let lanes = f64::from(link.lanes + u8::from(link.bus_lane));
                link.lane_capacity = VehiclesPerHour::new((capacity / lanes).max(1.0));
            }
            (Some(capacity), Capacity::OfLink | Capacity::InsteadOfLanes) => {
                share_out_capacity(link, capacity)
            }
            (Some(_), Capacity::NotHourly) => {}
        }
    }
}
