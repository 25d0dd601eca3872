//! The shape of a zone, and the point that stands for it.

use super::{Area, Point};

/// A point, a line, or a ring round an area or round a hole in one.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub points: Vec<Point>,
    /// A hole comes after the ring that it lies in.
    pub is_hole: bool,
}

impl Part {
    pub(crate) fn solid(points: Vec<Point>) -> Self {
        Self {
            points,
            is_hole: false,
        }
    }

    /// Its area, which is below zero for a hole, and that times its centre, by the shoelace formula.
    fn moments(&self, origin: Point) -> [f64; 3] {
        if self.points.first() != self.points.last() {
            return [0.0; 3];
        }
        let sums = self.points.windows(2).fold([0.0; 3], |[area, x, y], side| {
            let [a, b] = [side[0], side[1]].map(|point| [point.x - origin.x, point.y - origin.y]);
            let cross = a[0] * b[1] - b[0] * a[1];
            [
                area + cross / 2.0,
                x + (a[0] + b[0]) * cross / 6.0,
                y + (a[1] + b[1]) * cross / 6.0,
            ]
        });
        let sign = sums[0].signum() * if self.is_hole { -1.0 } else { 1.0 };
        sums.map(|sum| sign * sum)
    }
}

/// The centre of area of the largest polygon. That of all might lie between them, in another zone.
/// Points and lines have the middle of the box round them.
pub(crate) fn centre(parts: &[Part]) -> Option<Point> {
    let middle = Area::around(parts.iter().flat_map(|part| part.points.iter().copied()))?.centre();
    let polygons = parts.chunk_by(|_, next| next.is_hole).map(|rings| {
        let moments = rings.iter().map(|ring| ring.moments(middle));
        moments.fold([0.0; 3], |sum, one| {
            std::array::from_fn(|at| sum[at] + one[at])
        })
    });
    Some(match polygons.max_by(|a, b| a[0].total_cmp(&b[0])) {
        Some([area, x, y]) if area > 0.0 => Point {
            x: middle.x + x / area,
            y: middle.y + y / area,
        },
        _ => middle,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::wkt;

    #[test]
    fn the_centre_is_that_of_the_largest_polygon_less_its_holes() {
        for (text, x, y) in [
            ("POLYGON ((0 0, 6 0, 0 3, 0 0))", 2.0, 1.0),
            ("POLYGON ((0 0, 0 3, 6 0, 0 0))", 2.0, 1.0),
            // A square of 16 about (2, 2), less one of 4 about (1, 1).
            (
                "POLYGON ((0 0, 4 0, 4 4, 0 4, 0 0), (0 0, 2 0, 2 2, 0 2, 0 0))",
                7.0 / 3.0,
                7.0 / 3.0,
            ),
            (
                "MULTIPOLYGON (((90 0, 91 0, 90 1, 90 0)), ((0 0, 6 0, 0 3, 0 0)))",
                2.0,
                1.0,
            ),
            ("LINESTRING (0 0, 1 0, 4 2)", 2.0, 1.0),
            ("POINT (5,6)", 5.0, 6.0),
        ] {
            let found = centre(&wkt::parts(text).unwrap()).unwrap();
            assert!(
                (found.x - x).abs() + (found.y - y).abs() < 1e-9,
                "{text}: {found:?}"
            );
        }
        assert_eq!(centre(&wkt::parts("POLYGON EMPTY").unwrap()), None);
    }
}
