//! A box on the map.

use super::Point;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Area {
    pub least: Point,
    pub most: Point,
}

impl Area {
    /// The smallest box round the points.
    pub(crate) fn around(mut points: impl Iterator<Item = Point>) -> Option<Self> {
        let first = points.next()?;
        Some(points.fold(
            Self {
                least: first,
                most: first,
            },
            Self::with,
        ))
    }

    pub(crate) fn with(self, point: Point) -> Self {
        let pick = |corner: Point, pick: fn(f64, f64) -> f64| Point {
            x: pick(corner.x, point.x),
            y: pick(corner.y, point.y),
        };
        Self {
            least: pick(self.least, f64::min),
            most: pick(self.most, f64::max),
        }
    }

    pub(crate) fn holds(self, point: Point) -> bool {
        (self.least.x..=self.most.x).contains(&point.x)
            && (self.least.y..=self.most.y).contains(&point.y)
    }

    pub(crate) fn centre(self) -> Point {
        Point {
            x: self.least.x.midpoint(self.most.x),
            y: self.least.y.midpoint(self.most.y),
        }
    }

    /// As `--area` takes it.
    pub(crate) fn spelt(area: Option<Self>) -> String {
        area.map_or("nothing".into(), |Self { least, most }| {
            format!("{:.3},{:.3},{:.3},{:.3}", least.x, least.y, most.x, most.y)
        })
    }
}
