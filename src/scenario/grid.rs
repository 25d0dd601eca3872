//! The paper's square grids: a signal at each crossing, a zone in the middle of each block.

use std::collections::HashMap;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::*;
use crate::error::{Error, Result};
use crate::range::ranged;

ranged!(Streets(usize), 2, 41);
ranged!(Street(usize), 0, 40);
ranged!(BlockLength(f64), 2.0, 10_000.0);
ranged!(Lanes(u8), 1, 10);
ranged!(Speed(f64), 1.0, 200.0);
ranged!(Capacity(f64), 100.0, 3000.0);
ranged!(JamDensity(f64), 20.0, 300.0);
ranged!(Cycle(f64), 10.0, 600.0);
ranged!(Headway(f64), 0.5, 120.0);

/// A square grid of two-way streets.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Grid {
    /// Streets in each orientation.
    pub size: Streets,
    /// The streets, counted from 0, that carry a bus line each way, in both orientations.
    /// By default the central one, or from size 7 up the two beside it.
    pub bus_streets: Option<Vec<Street>>,
    pub signals: Signals,
    pub signal_cycle_s: Cycle,
    /// From crossing to crossing: two links.
    pub block_m: BlockLength,
    /// In each direction.
    pub lanes: Lanes,
    pub speed_kmh: Speed,
    pub capacity_per_hour_lane: Capacity,
    pub jam_density_per_km_lane: JamDensity,
    pub headway_min: Headway,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Signals {
    /// East-west is green for the first half of the cycle, north-south for the second.
    TwoPhase,
    None,
}

impl Default for Grid {
    fn default() -> Self {
        Self {
            size: Streets::new(7),
            bus_streets: None,
            signals: Signals::TwoPhase,
            signal_cycle_s: Cycle::new(60.0),
            block_m: BlockLength::new(400.0),
            lanes: Lanes::new(2),
            speed_kmh: Speed::new(40.0),
            capacity_per_hour_lane: Capacity::new(1200.0),
            jam_density_per_km_lane: JamDensity::new(135.0),
            headway_min: Headway::new(6.0),
        }
    }
}

/// Half blocks east and north of the south-west corner.
type Cell = (usize, usize);

impl Grid {
    pub(crate) fn network(&self) -> Result<Network> {
        let streets = self.checked_bus_streets()?;
        let side = 2 * self.size.get() - 1;
        let cells: Vec<Cell> = (0..side * side)
            .map(|cell| (cell % side, cell / side))
            .filter(|(x, y)| x % 2 == 0 || y % 2 == 0)
            .collect();
        let nodes: HashMap<Cell, NodeId> = cells
            .iter()
            .enumerate()
            .map(|(index, &cell)| (cell, NodeId::new(index)))
            .collect();
        let mut network = Network::default();
        let mut links = HashMap::new();
        for &(x, y) in &cells {
            let half = self.block_m.get() / 2.0;
            let position = Point {
                x: x as f64 * half,
                y: y as f64 * half,
            };
            let id = format!("{x}_{y}");
            if (x + y) % 2 == 1 {
                network.zones.push(Zone {
                    id: id.clone(),
                    nodes: vec![nodes[&(x, y)]],
                });
            }
            network.nodes.push(Node {
                id,
                position,
                through: true,
                weights: None,
            });
            for to in [
                (x + 1, y),
                (x.wrapping_sub(1), y),
                (x, y + 1),
                (x, y.wrapping_sub(1)),
            ] {
                if nodes.contains_key(&to) {
                    links.insert(((x, y), to), LinkId::new(network.links.len()));
                    network.links.push(self.link((x, y), to, &nodes));
                    network.streets.push(match y == to.1 {
                        true => format!("row {}", y / 2),
                        false => format!("column {}", x / 2),
                    });
                }
            }
        }
        for (name, route) in routes(&streets, side) {
            let links = route
                .windows(2)
                .map(|pair| links[&(pair[0], pair[1])])
                .collect();
            self.add_line(&mut network, name, links);
        }
        Ok(network)
    }

    /// The same grid with its default bus streets written out.
    pub(crate) fn resolved(&self) -> Result<Self> {
        let streets = self
            .checked_bus_streets()?
            .into_iter()
            .map(Street::nearest)
            .collect();
        Ok(Self {
            bus_streets: Some(streets),
            ..self.clone()
        })
    }

    fn checked_bus_streets(&self) -> Result<Vec<usize>> {
        let size = self.size.get();
        let streets: Vec<usize> = match &self.bus_streets {
            Some(streets) => streets.iter().map(|street| street.get()).collect(),
            None if size < 7 => vec![size / 2],
            None => vec![(size - 1) / 2 - 1, size / 2 + 1],
        };
        for (position, street) in streets.iter().enumerate() {
            if *street >= size {
                let cause = format!("`bus_streets` names street {street} of a grid of {size}");
                return Err(Error::input(
                    cause,
                    format!("use streets from 0 to {}", size - 1),
                ));
            }
            if streets[..position].contains(street) {
                return Err(Error::input(
                    format!("`bus_streets` names street {street} twice"),
                    "name it once",
                ));
            }
        }
        Ok(streets)
    }

    fn link(&self, from: Cell, to: Cell, nodes: &HashMap<Cell, NodeId>) -> Link {
        let phase = self.signal_cycle_s.get() / 2.0;
        let signalised = self.signals == Signals::TwoPhase && (to.0 + to.1).is_multiple_of(2);
        Link {
            id: format!("{}_{}-{}_{}", from.0, from.1, to.0, to.1),
            from: nodes[&from],
            to: nodes[&to],
            length: Metres::new(self.block_m.get() / 2.0),
            speed: KmPerHour::new(self.speed_kmh.get()),
            lanes: self.lanes.get(),
            lane_capacity: VehiclesPerHour::new(self.capacity_per_hour_lane.get()),
            lane_jam_density: VehiclesPerKm::new(self.jam_density_per_km_lane.get()),
            bus_lane: false,
            right_of_way: false,
            priority: None,
            mid_link_speed: None,
            green: signalised.then_some(Green {
                cycle: Seconds::new(self.signal_cycle_s.get()),
                start: Seconds::new(if from.1 == to.1 { 0.0 } else { phase }),
                duration: Seconds::new(phase),
            }),
            shape: Vec::new(),
        }
    }

    /// A line stops in the middle of each block, and each of its blocks is a candidate.
    fn add_line(&self, network: &mut Network, name: String, links: Vec<LinkId>) {
        for block in links.chunks(2).filter(|_| self.lanes.get() >= 2) {
            let id = (network.candidates.len() + 1).to_string();
            network.candidates.push(Candidate {
                ends: [None, None],
                id,
                street: name.clone(),
                links: block.to_vec(),
            });
        }
        let stops = (1..links.len()).step_by(2).collect();
        network.lines.push(Line {
            timetable: None,
            id: name,
            links,
            stops,
            headway: Seconds::new(self.headway_min.get() * 60.0),
        });
    }
}

/// East and west along each bus row, then north and south along each bus column.
fn routes(streets: &[usize], side: usize) -> Vec<(String, Vec<Cell>)> {
    let mut routes = Vec::new();
    for (kind, out, back) in [
        ("row", "eastbound", "westbound"),
        ("column", "northbound", "southbound"),
    ] {
        for street in streets {
            let cell = |along| {
                if kind == "row" {
                    (along, 2 * street)
                } else {
                    (2 * street, along)
                }
            };
            routes.push((
                format!("{kind} {street} {out}"),
                (0..side).map(cell).collect(),
            ));
            routes.push((
                format!("{kind} {street} {back}"),
                (0..side).rev().map(cell).collect(),
            ));
        }
    }
    routes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_grids_have_the_sizes_the_paper_states() {
        for (size, expected) in [(5, [65, 160, 40, 4, 16]), (7, [133, 336, 84, 8, 48])] {
            let net = Grid {
                size: Streets::new(size),
                ..Grid::default()
            }
            .network()
            .unwrap();
            net.validate().unwrap();
            let counts = [
                net.nodes.len(),
                net.links.len(),
                net.zones.len(),
                net.lines.len(),
                net.candidates.len(),
            ];
            assert_eq!(counts, expected);
        }
    }

    #[test]
    fn candidates_follow_each_route_in_the_direction_of_travel() {
        let net = Grid {
            size: Streets::new(5),
            ..Grid::default()
        }
        .network()
        .unwrap();
        let first_link =
            |candidate: usize| net.link(net.candidates[candidate].links[0]).id.as_str();
        assert_eq!(
            [0, 3, 4, 8].map(first_link),
            ["0_4-1_4", "6_4-7_4", "8_4-7_4", "4_0-4_1"]
        );
    }

    #[test]
    fn a_bus_street_outside_the_grid_is_refused() {
        let grid = Grid {
            bus_streets: Some(vec![Street::new(7)]),
            ..Grid::default()
        };
        assert_eq!(
            grid.network().unwrap_err().remedy,
            "use streets from 0 to 6"
        );
    }
}
