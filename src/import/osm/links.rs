//! Roads into links, cut at every node where ways meet or a signal stands.

use std::collections::HashMap;

use super::access::Passage;
use super::file::{Extract, Way};
use super::lanes::Carriageway;
use super::nodes::Controls;
use super::road::{Kin, Road};
use super::speed;
use super::tags::Heading;
use crate::import::draft::{Access, Draft, Street};
use crate::import::summary::{Summary, Topic};
use crate::scenario::geometry::{course_length, median};
use crate::scenario::*;
use crate::scenario_folder::roads::plain_link;
use crate::scenario_folder::units::SpeedUnit;

pub(crate) struct Builder<'a> {
    extract: &'a Extract,
    controls: Controls,
    speed_unit: Option<SpeedUnit>,
    summary: &'a mut Summary,
    /// How many times ways pass each node.
    passes: HashMap<i64, u32>,
    /// The car lanes that named streets have where they are tagged.
    tagged_lanes: HashMap<Kin<'a>, Vec<f64>>,
    pub nodes: HashMap<i64, NodeId>,
    /// As in `Placed`.
    pub ways: HashMap<i64, Vec<Vec<LinkId>>>,
    pub signals: Vec<NodeId>,
    pub draft: Draft,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(
        extract: &'a Extract,
        roads: &'a [Road<'a>],
        controls: Controls,
        speed_unit: Option<SpeedUnit>,
        summary: &'a mut Summary,
    ) -> Self {
        let mut passes = HashMap::new();
        let mut tagged_lanes: HashMap<_, Vec<f64>> = HashMap::new();
        for road in roads {
            for &node in &road.way.nodes {
                *passes.entry(node).or_default() += 1;
            }
            // The narrower direction, so that an odd lane is not spread along the street.
            if let Some(lanes) = road
                .car_lanes()
                .min()
                .filter(|_| !road.tags.name().is_empty())
            {
                tagged_lanes
                    .entry(road.kin())
                    .or_default()
                    .push(lanes.into());
            }
        }
        Self {
            extract,
            controls,
            speed_unit,
            summary,
            passes,
            tagged_lanes,
            nodes: HashMap::new(),
            ways: HashMap::new(),
            signals: Vec::new(),
            draft: Draft::default(),
        }
    }

    pub(crate) fn add_way(&mut self, road: &'a Road<'a>) {
        let pieces = self.pieces(road.way);
        if pieces.is_empty() {
            return;
        }
        road.note(self.summary);
        let passages: Vec<Passage> = pieces.iter().map(|piece| self.passage(piece)).collect();
        for (heading, mark) in [(Heading::Forward, ""), (Heading::Backward, "r")] {
            let Some(carriageway) = road.section.directions[heading] else {
                continue;
            };
            let model = self.model_link(road, carriageway, heading);
            let mut run = Vec::new();
            for (number, (piece, &passage)) in pieces.iter().zip(&passages).enumerate() {
                let access = match (passage, carriageway.access) {
                    (Passage::All, access) => access,
                    (Passage::Nothing, _) | (_, Access::NotForBuses) => continue,
                    (Passage::LocalTraffic, Access::Public) if model.bus_lane => Access::Public,
                    (Passage::LocalTraffic, _) => Access::LocalOnly,
                    (Passage::Buses, _) => Access::Public,
                };
                let mut piece = piece.clone();
                if heading == Heading::Backward {
                    piece.reverse();
                }
                let course: Vec<Point> =
                    piece.iter().map(|node| self.extract.nodes[node]).collect();
                let link = Link {
                    id: format!("{}_{number}{mark}", road.id),
                    from: self.node(piece[0]),
                    to: self.node(piece[piece.len() - 1]),
                    length: course_length(&course, true),
                    shape: course[1..course.len() - 1].to_vec(),
                    lanes: if passage == Passage::All {
                        model.lanes
                    } else {
                        0
                    },
                    bus_lane: model.bus_lane || passage != Passage::All,
                    ..model.clone()
                };
                run.extend((link.lanes > 0).then(|| LinkId::new(self.draft.network.links.len())));
                let name = road.tags.name().to_owned();
                let last = if heading == Heading::Forward {
                    pieces.len() - 1
                } else {
                    0
                };
                self.draft.add(
                    link,
                    Street {
                        name,
                        class: road.class(),
                        access,
                        parking: road.parking[heading],
                        arrows: road.section.arrows[heading].filter(|_| number == last),
                    },
                );
            }
            if heading == Heading::Backward {
                run.reverse();
            }
            if !run.is_empty() {
                self.ways.entry(road.id).or_default().push(run);
            }
        }
    }

    /// A barrier closes its whole piece of the way, since no trip through can use the rest.
    fn passage(&mut self, piece: &[i64]) -> Passage {
        let barriers = piece
            .iter()
            .filter_map(|node| self.controls.barriers.get(node));
        let passage = barriers.min().copied().unwrap_or(Passage::All);
        let what = match passage {
            Passage::All => return passage,
            Passage::Nothing => "pieces of road that a barrier closes to cars and buses, left out",
            _ => "pieces of road that a barrier closes to cars but not to buses",
        };
        self.summary.count(Topic::Roads, what, 1);
        passage
    }

    /// The way's runs of nodes between junctions, signals, and nodes that the extract lacks.
    fn pieces(&mut self, way: &Way) -> Vec<Vec<i64>> {
        let mut pieces = Vec::new();
        let missing = |node: &i64| !self.extract.nodes.contains_key(node);
        for run in way.nodes.split(missing) {
            let mut piece = Vec::new();
            for &node in run {
                if piece.last() != Some(&node) {
                    piece.push(node);
                }
                if piece.len() > 1
                    && (self.passes[&node] > 1 || self.controls.signals.contains(&node))
                {
                    pieces.push(std::mem::replace(&mut piece, vec![node]));
                }
            }
            pieces.extend((piece.len() > 1).then_some(piece));
        }
        let cut = !pieces.is_empty() && way.nodes.iter().any(missing);
        self.summary.count(
            Topic::Roads,
            "ways cut at nodes that are outside the area or missing from the file",
            cut.into(),
        );
        pieces
    }

    /// What all the way's links in one direction have in common.
    fn model_link(
        &mut self,
        road: &'a Road<'a>,
        carriageway: Carriageway,
        heading: Heading,
    ) -> Link {
        let (tags, class) = (&road.tags, road.class());
        let speed = speed::limit(tags, heading, self.speed_unit, self.summary);
        let mut count =
            |what, happened: bool| self.summary.count(Topic::Roads, what, happened.into());
        let from_street =
            || median(self.tagged_lanes.get(&road.kin())?.clone()).map(|lanes| lanes as u8);
        let known = carriageway.cars.or_else(from_street);
        count(
            "directions of ways with no `lanes`, given those of the rest of their street",
            carriageway.cars.is_none() && known.is_some(),
        );
        count(
            "directions of ways with no `lanes`, given the usual number for their class",
            known.is_none(),
        );
        count(
            "directions of ways with no usable `maxspeed`, given their class's speed",
            speed.is_none(),
        );
        count(
            "directions of ways whose `maxspeed` was read as metres a second",
            speed.is_some_and(|(_, unit)| unit == SpeedUnit::Mps),
        );
        let slow = if tags.is_roundabout() {
            30.0
        } else if tags.is_ramp() {
            60.0
        } else {
            f64::INFINITY
        };
        let shared = road.section.single_track && road.car_lanes().count() == 2;
        Link {
            speed: speed.map_or(
                KmPerHour::new(class.speed().get().min(slow)),
                |(speed, _)| speed,
            ),
            lanes: known.unwrap_or(class.lanes(road.section.one_way && !tags.is_ramp())),
            lane_capacity: VehiclesPerHour::new(
                class.lane_capacity().get() / if shared { 2.0 } else { 1.0 },
            ),
            bus_lane: carriageway.buses > 0,
            right_of_way: tags.is_roundabout(),
            ..plain_link(String::new(), NodeId::new(0), NodeId::new(0))
        }
    }

    fn node(&mut self, id: i64) -> NodeId {
        *self.nodes.entry(id).or_insert_with(|| {
            let node = NodeId::new(self.draft.network.nodes.len());
            self.draft.network.nodes.push(Node {
                id: id.to_string(),
                position: self.extract.nodes[&id],
                through: true,
                weights: None,
            });
            self.signals
                .extend(self.controls.signals.contains(&id).then_some(node));
            node
        })
    }
}
