//! OpenStreetMap, read as it stands at the study's day and hour.

mod access;
mod conditions;
mod file;
mod lane_lists;
mod lanes;
mod links;
mod nodes;
mod parking;
mod relation;
mod restrictions;
mod road;
mod speed;
mod tags;

pub(crate) use self::file::Extract;

use self::conditions::Conditions;
use self::file::Way;
use self::lanes::Section;
use self::links::Builder;
use self::nodes::Controls;
use self::restrictions::Placed;
use self::road::Road;
use self::tags::Heading;
use super::draft::Draft;
use super::moment::Moment;
use super::options::RoadOptions;
use super::summary::{Summary, Topic};
use crate::error::{Error, Result};
use crate::scenario::{Area, NodeId};
use crate::scenario_folder::units::SpeedUnit;

pub(crate) const ATTRIBUTION: &str = "© OpenStreetMap contributors, ODbL";

/// The roads, and the nodes that have a signal.
pub(crate) fn read(
    extract: &Extract,
    moment: Moment,
    options: &RoadOptions,
    speed_unit: Option<SpeedUnit>,
    summary: &mut Summary,
) -> Result<(Draft, Vec<NodeId>)> {
    let mut conditions = Conditions::at(moment);
    let mut roads = Vec::new();
    for (&id, way) in &extract.ways {
        let inside = way
            .nodes
            .iter()
            .any(|node| extract.nodes.contains_key(node));
        if let Some(highway) = inside.then(|| way.tags.class(summary)).flatten() {
            let tags = conditions.resolve(&way.tags, summary);
            let section = Section::of(
                &tags,
                options.left_hand_traffic,
                eastbound(way, extract),
                summary,
            );
            roads.push(Road {
                id,
                way,
                parking: parking::along_the_kerbs(&tags, options.left_hand_traffic),
                tags,
                highway,
                section,
            });
        }
    }
    let streets = roads
        .iter()
        .filter(|road| road.tags.get("highway") != Some("pedestrian") || road.is_open());
    let controls = Controls::on(
        streets.map(|road| road.way),
        extract,
        &mut conditions,
        summary,
    );
    roads.retain(Road::is_open);
    summary.count(
        Topic::Roads,
        "ways closed to both cars and buses, left out",
        extract.ways.len() - roads.len(),
    );
    let mut builder = Builder::new(extract, &roads, controls, speed_unit, summary);
    roads.iter().for_each(|road| builder.add_way(road));
    let Builder {
        mut draft,
        signals,
        nodes,
        ways,
        ..
    } = builder;
    if draft.network.links.is_empty() {
        return Err(match options.area {
            Some(_) => empty_area(extract.extent),
            None => Error::input(
                "it holds no road that cars or buses may use",
                "use an extract with `highway` ways and their nodes",
            ),
        });
    }
    draft.network.geographic = true;
    draft.network.attribution = Some(ATTRIBUTION.into());
    summary.note(Topic::Roads, "assumed: capacities by road class");
    let relations: Vec<_> = extract
        .restrictions
        .values()
        .map(|relation| relation.with_tags(conditions.resolve(&relation.modern_tags(), summary)))
        .collect();
    restrictions::add(
        relations.iter(),
        &Placed { ways, nodes },
        &mut draft,
        summary,
    );
    Ok((draft, signals))
}

pub(crate) fn empty_area(extent: Option<Area>) -> Error {
    let cause = format!(
        "no road lies in the area; the file covers {}",
        Area::spelt(extent)
    );
    Error::input(cause, "give --area as west,south,east,north, within that")
}

/// The direction that heads east, or else north: the same whichever end the way is drawn from.
fn eastbound(way: &Way, extract: &Extract) -> Heading {
    let mut points = way
        .nodes
        .iter()
        .filter_map(|node| extract.nodes.get(node))
        .map(|point| (point.x, point.y));
    if points.next() <= points.next_back() {
        Heading::Forward
    } else {
        Heading::Backward
    }
}
