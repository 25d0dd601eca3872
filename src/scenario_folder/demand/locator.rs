//! Finds the nodes near a place, and refuses places that are all off the map.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::error::{Error, Result};
use crate::scenario::geometry::{Plane, Xy, distance, is_lon_lat};
use crate::scenario::{Area, Network, NodeId, Point};

/// On a geographic network, a place further than this from every node is off the map.
pub(crate) const REACH_M: f64 = 2000.0;

/// Refuses positions of which none is near the network, and says what may be wrong with them.
pub(crate) fn refuse_off_the_map(positions: &[Point], network: &Network) -> Result<()> {
    let positions = || positions.iter().copied();
    let nodes = Locator::new(network, (0..network.nodes.len()).map(NodeId::new));
    let on_map = |point| nodes.near(point).next().is_some();
    if positions().next().is_none() || positions().any(on_map) {
        return Ok(());
    }
    let (fault, remedy) = if positions().any(|Point { x, y }| on_map(Point { x: y, y: x })) {
        (
            "have x and y, or longitude and latitude, the wrong way round",
            "swap the two columns",
        )
    } else if !network.geographic {
        (
            "are not in the network's coordinates",
            "project them as the network's nodes are",
        )
    } else if positions().all(is_lon_lat) {
        (
            "are all off the map",
            "use a file and a map of the same place",
        )
    } else {
        (
            "are not longitude and latitude",
            "export them in EPSG:4326, from QGIS or with `ogr2ogr -t_srs EPSG:4326 new.geojson FILE`",
        )
    };
    let roads = Area::around(network.nodes.iter().map(|node| node.position));
    let [own, roads] = [Area::around(positions()), roads].map(Area::spelt);
    let cause = format!("its positions {fault}: they cover {own}, and the roads {roads}");
    Err(Error::input(cause, remedy))
}

/// Finds, among some of a network's nodes, those near a place.
pub(crate) struct Locator {
    plane: Plane,
    geographic: bool,
    reach: f64,
    nodes: RTree<GeomWithData<Xy, NodeId>>,
}

impl Locator {
    pub(crate) fn new(network: &Network, nodes: impl Iterator<Item = NodeId>) -> Self {
        let plane = Plane::of(&network.nodes, network.geographic);
        let points: Vec<_> = nodes
            .map(|node| GeomWithData::new(plane.place(network.node(node).position), node))
            .collect();
        // On a plane of unknown unit, the network's own size is the only yardstick.
        let size = || {
            points
                .iter()
                .map(|point| distance(*point.geom(), *points[0].geom()))
                .fold(0.0, f64::max)
        };
        let reach = if network.geographic {
            REACH_M
        } else {
            size() / 2.0
        };
        Self {
            plane,
            geographic: network.geographic,
            reach,
            nodes: RTree::bulk_load(points),
        }
    }

    pub(crate) fn at_any_distance(self) -> Self {
        Self {
            reach: f64::INFINITY,
            ..self
        }
    }

    /// Nearest first, with their distances.
    pub(crate) fn near(&self, point: Point) -> impl Iterator<Item = (NodeId, f64)> {
        let reach = if self.geographic && !is_lon_lat(point) {
            -1.0
        } else {
            self.reach
        };
        let point = self.plane.place(point);
        let nodes = self
            .nodes
            .nearest_neighbor_iter(point)
            .map(move |node| (node.data, distance(*node.geom(), point)));
        nodes.take_while(move |&(_, away)| away <= reach)
    }
}
