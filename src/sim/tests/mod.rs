//! The simulator against numbers worked out by hand, conservation laws, peers and its own reference.

mod buses;
mod city;
mod fitted;
mod grids;
mod guards;
mod junctions;
mod properties;
mod routing;
mod traffic;
mod treatments;
mod turn_lanes;

use std::sync::Arc;

use serde_json::Value;

use super::engine::{Cars, InstructionSet, Plain, Vector};
use super::prepared::Prepared;
use super::run::Run;
use super::*;
use crate::scenario::*;

const ENGINES: [Engine; 2] = [Engine::Vector, Engine::Plain];

#[track_caller]
fn assert_close(actual: f64, expected: f64, relative: f64) {
    assert!(
        (actual - expected).abs() <= relative * expected.abs().max(1e-3),
        "{actual} is not within {relative} of {expected}"
    );
}

fn settings(json: &str) -> Settings {
    serde_json::from_str(json).unwrap()
}

/// The city model's settings in full, with those of `json` changed.
fn city_json(json: &str) -> String {
    fn merge(base: &mut Value, changes: Value) {
        match (base, changes) {
            (Value::Object(base), Value::Object(changes)) => {
                for (key, change) in changes {
                    merge(base.entry(key).or_insert(Value::Null), change);
                }
            }
            (base, change) => *base = change,
        }
    }
    let mut settings = serde_json::json!(Settings::city());
    merge(&mut settings, serde_json::from_str(json).unwrap());
    settings.to_string()
}

fn city(json: &str) -> Settings {
    settings(&city_json(json))
}

fn signal(cycle: f64, green: f64) -> Option<Green> {
    Some(Green {
        cycle: Seconds::new(cycle),
        start: Seconds::new(0.0),
        duration: Seconds::new(green),
    })
}

/// A small network in the making. Nodes are numbers, and each is a zone of its own.
struct Sketch {
    network: Network,
    demand: Demand,
}

impl Sketch {
    fn new(nodes: usize) -> Self {
        let mut network = Network::default();
        for node in 0..nodes {
            network.nodes.push(Node {
                id: node.to_string(),
                position: Point::default(),
                through: true,
                weights: None,
            });
            network.zones.push(Zone {
                id: node.to_string(),
                nodes: vec![NodeId::new(node)],
            });
        }
        Self {
            network,
            demand: Demand::empty(nodes),
        }
    }

    /// A road like the paper's: 40 km/h, and two lanes that each pass 1,200 cars an hour and hold 135 a km.
    fn link(&mut self, from: usize, to: usize, metres: f64) -> &mut Link {
        self.network.links.push(Link {
            id: format!("{from}-{to}"),
            from: NodeId::new(from),
            to: NodeId::new(to),
            length: Metres::new(metres),
            speed: KmPerHour::new(40.0),
            lanes: 2,
            lane_capacity: VehiclesPerHour::new(1200.0),
            lane_jam_density: VehiclesPerKm::new(135.0),
            bus_lane: false,
            right_of_way: false,
            priority: None,
            mid_link_speed: None,
            green: None,
            shape: Vec::new(),
        });
        self.network.links.last_mut().unwrap()
    }

    /// 200 m that pass so many cars an hour.
    fn bottleneck(&mut self, from: usize, to: usize, cars_per_hour: f64) {
        let link = self.link(from, to, 200.0);
        (link.lanes, link.lane_capacity) = (1, VehiclesPerHour::new(cars_per_hour));
    }

    fn trips(&mut self, from: usize, to: usize, per_hour: f64) {
        self.demand
            .add(ZoneId::new(from), ZoneId::new(to), per_hour);
    }

    /// A line that stops at every node.
    fn line(&mut self, links: &[usize], headway: f64) {
        let stops = (0..=links.len()).collect();
        let links = links.iter().map(|&link| LinkId::new(link)).collect();
        self.network.lines.push(Line {
            id: String::new(),
            links,
            stops,
            headway: Seconds::new(headway),
            timetable: None,
        });
    }

    fn candidate(&mut self, link: usize) {
        self.network.candidates.push(Candidate {
            ends: [None, None],
            id: link.to_string(),
            street: String::new(),
            links: vec![LinkId::new(link)],
        });
    }

    fn model(&self, settings: &Settings) -> Model {
        Model::new(Arc::new(self.network.clone()), &self.demand, settings).unwrap()
    }

    /// What each engine measures.
    fn measures(&self, json: &str, layout: &[bool]) -> [Measures; 2] {
        ENGINES.map(|engine| self.model(&settings(json)).evaluate_with(engine, layout))
    }

    /// For each engine, the cars that have entered each link by a time.
    fn entered(&self, json: &str, time: f64) -> [Vec<f64>; 2] {
        ENGINES.map(|engine| {
            let mut entered = vec![f64::NAN; self.network.links.len()];
            let mut observer = |sample: LinkSample| {
                if (sample.time.get() - time).abs() < 1e-6 {
                    entered[sample.link.index()] = sample.entered;
                }
            };
            self.model(&settings(json)).drain(
                engine,
                &vec![false; self.network.candidates.len()],
                Some(&mut observer),
            );
            entered
        })
    }

    /// For each engine, the cars an hour that enter each link in minutes 30 to 60.
    fn flows(&self, json: &str) -> [Vec<f64>; 2] {
        let before = self.entered(json, 1800.0);
        let after = self.entered(json, 3600.0);
        [0, 1].map(|engine| {
            after[engine]
                .iter()
                .zip(&before[engine])
                .map(|(after, before)| 2.0 * (after - before))
                .collect()
        })
    }
}
