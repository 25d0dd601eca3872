//! Finds the links that a count was made on.

use std::collections::BTreeMap;

use crate::import::link_index::{LinkIndex, Projection};
use crate::scenario::geometry::{Xy, between, distance, dot, heading};
use crate::scenario::observations::Section;
use crate::scenario::{Class, LinkId, Network, Point};

/// How far from a count its links may lie. A road of two carriageways is often drawn between them.
const RADIUS_M: f64 = 80.0;
/// A point has no direction to tell its road by, and may be on a side street that the map lacks.
const POINT_RADIUS_M: f64 = 30.0;
/// A link this much further away is as much less likely as one that points 25° astray.
const NEAR_M: f64 = 20.0;
/// The cosine of the widest angle between a count and its link, which is 35°.
const ALONG: f64 = 0.82;
/// A drawn count is tried at points this far apart, and at so many at most.
const SPACING_M: f64 = 20.0;
const MOST_POINTS: f64 = 2000.0;
/// The share of a link, or of the count's line, over which the two must run together.
const TOGETHER: f64 = 0.5;
/// A count beyond this many times its links' capacity was made on another road.
const OVERFULL: f64 = 2.0;

/// The way that the counted cars go.
#[derive(Clone, Copy)]
pub(super) enum Way {
    Both,
    /// From the first point of the count's line to its last.
    AsDrawn,
    /// In degrees clockwise from north.
    Bearing(f64),
}

pub(super) struct Roads<'a> {
    network: &'a Network,
    index: LinkIndex,
}

fn reversed([x, y]: Xy) -> Xy {
    [-x, -y]
}

impl<'a> Roads<'a> {
    pub(super) fn new(network: &'a Network) -> Self {
        let links = (0..network.links.len()).map(LinkId::new);
        let streets =
            links.filter(|&id| network.link(id).lanes > 0 && network.class(id) != Class::Connector);
        Self {
            network,
            index: LinkIndex::new(network, streets),
        }
    }

    fn capacity(&self, link: LinkId) -> f64 {
        self.network.link(link).capacity().get()
    }

    /// The likeliest link at a point. One that could not carry the `cars` is unlikely, as is a ramp
    /// beside a motorway.
    fn likeliest(&self, point: Xy, way: Option<Xy>, cars: f64) -> Option<Projection> {
        let along = |spot: &Projection| way.map_or(1.0, |way| dot(way, spot.heading));
        let doubt = |spot: &Projection| {
            let excess = (cars / self.capacity(spot.link) - 1.0).max(0.0);
            spot.away / NEAR_M + 10.0 * (1.0 - along(spot)) + 5.0 * excess.min(1.0)
        };
        let spots = self
            .index
            .near(point, RADIUS_M)
            .filter(|spot| along(spot) >= ALONG);
        spots.min_by(|a, b| doubt(a).total_cmp(&doubt(b)).then(a.link.cmp(&b.link)))
    }

    /// The links that run along a line, in its direction and its order.
    fn along(&self, line: &[Xy], cars: f64) -> Vec<LinkId> {
        let length: f64 = line.windows(2).map(|ends| distance(ends[0], ends[1])).sum();
        let spacing = SPACING_M.min(length / 8.0).max(length / MOST_POINTS);
        // By link: its first point, and the metres that it has of the line.
        let mut found: BTreeMap<LinkId, (usize, f64)> = BTreeMap::new();
        for (piece, &[from, to]) in line.array_windows().enumerate() {
            let points = (distance(from, to) / spacing).ceil();
            for step in 0..points as usize {
                let point = between(from, to, (step as f64 + 0.5) / points);
                if let Some(spot) = self.likeliest(point, Some(heading(from, to)), cars) {
                    let order = piece * (MOST_POINTS as usize + 1) + step;
                    found.entry(spot.link).or_insert((order, 0.0)).1 += distance(from, to) / points;
                }
            }
        }
        let mut links = Vec::from_iter(found);
        links.retain(|&(link, (_, metres))| {
            metres >= TOGETHER * self.network.link(link).length.get().min(length)
        });
        links.sort_by_key(|&(_, (order, _))| order);
        // Of a line that leaves the map, all that is on it counts.
        let on_map = |&point: &Xy| self.index.near(point, RADIUS_M).next().is_some();
        let share = line.iter().filter(|point| on_map(point)).count() as f64 / line.len() as f64;
        let metres: f64 = links.iter().map(|(_, (_, metres))| metres).sum();
        let enough = metres >= TOGETHER / 2.0 * share * length;
        links.iter().filter(|_| enough).map(|link| link.0).collect()
    }

    /// `course` is a point or a line.
    pub(super) fn section(&self, course: &[Point], way: Way, cars: f64) -> Result<Section, String> {
        let mut line: Vec<Xy> = course
            .iter()
            .map(|&point| self.index.place(point))
            .collect();
        line.dedup();
        let bearing = match way {
            Way::Bearing(degrees) => Some(libm::sincos(degrees.to_radians()).into()),
            _ => None,
        };
        let each = if let Way::Both = way {
            cars / 2.0
        } else {
            cars
        };
        let directions = if let [point] = line[..] {
            let first = self.likeliest(point, bearing, each);
            let first = first.filter(|spot| spot.away <= POINT_RADIUS_M);
            let back = first.filter(|_| bearing.is_none()).and_then(|first| {
                let back = self.likeliest(point, Some(reversed(first.heading)), each);
                back.filter(|back| self.network.class(back.link) == self.network.class(first.link))
            });
            [first, back]
                .map(|spot| Vec::from_iter(spot.map(|spot| spot.link)))
                .to_vec()
        } else {
            if bearing.is_some_and(|way| dot(way, heading(line[0], line[line.len() - 1])) < 0.0) {
                line.reverse();
            }
            let forward = self.along(&line, each);
            line.reverse();
            let back = matches!(way, Way::Both).then(|| self.along(&line, each));
            vec![forward, back.unwrap_or_default()]
        };
        self.checked(directions, cars)
    }

    pub(super) fn checked(
        &self,
        mut directions: Vec<Vec<LinkId>>,
        cars: f64,
    ) -> Result<Section, String> {
        directions.retain(|links| !links.is_empty());
        let section = Section { directions };
        if section.directions.is_empty() {
            Err("no road of the map runs there".into())
        } else if cars > OVERFULL * section.sum(self.network, |link| self.capacity(link)) {
            Err(OVER_CAPACITY.into())
        } else {
            Ok(section)
        }
    }
}

pub(super) const OVER_CAPACITY: &str = "they are over twice what the nearest road can carry";
