//! Distances and directions on the ground.

use super::{Metres, Node, Point};

const METRES_PER_DEGREE: f64 = 111_195.08;

/// A position on a `Plane`.
pub(crate) type Xy = [f64; 2];

/// A flat map of the network: in metres if its points are longitude and latitude, else as they are.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Plane {
    centre: Option<Point>,
}

impl Plane {
    pub(crate) fn of(nodes: &[Node], geographic: bool) -> Self {
        let middle =
            |part: fn(&Node) -> f64| median(nodes.iter().map(part).collect()).unwrap_or(0.0);
        let centre = geographic.then(|| Point {
            x: middle(|node| node.position.x),
            y: middle(|node| node.position.y),
        });
        Self { centre }
    }

    pub(crate) fn place(&self, point: Point) -> Xy {
        self.centre
            .map_or([point.x, point.y], |centre| offset(centre, point))
    }
}

/// Metres east and north, at the scale of the latitude halfway.
fn offset(from: Point, to: Point) -> Xy {
    let east = (to.x - from.x + 540.0).rem_euclid(360.0) - 180.0;
    let shrink = libm::cos(((from.y + to.y) / 2.0).to_radians());
    [
        east * shrink * METRES_PER_DEGREE,
        (to.y - from.y) * METRES_PER_DEGREE,
    ]
}

pub(crate) fn distance(a: Xy, b: Xy) -> f64 {
    let (x, y) = (a[0] - b[0], a[1] - b[1]);
    (x * x + y * y).sqrt()
}

/// The unit vector from `a` to `b`; zero if they coincide.
pub(crate) fn heading(a: Xy, b: Xy) -> Xy {
    let length = distance(a, b).max(f64::MIN_POSITIVE);
    [(b[0] - a[0]) / length, (b[1] - a[1]) / length]
}

pub(crate) fn dot(a: Xy, b: Xy) -> f64 {
    a[0] * b[0] + a[1] * b[1]
}

pub(crate) fn between(a: Xy, b: Xy, share: f64) -> Xy {
    [a[0] + share * (b[0] - a[0]), a[1] + share * (b[1] - a[1])]
}

/// The share of the way from `a` to `b` that is nearest to `point`, and how far off `point` is.
pub(crate) fn foot(a: Xy, b: Xy, point: Xy) -> (f64, f64) {
    let along = dot([point[0] - a[0], point[1] - a[1]], heading(a, b));
    let share = (along / distance(a, b).max(f64::MIN_POSITIVE)).clamp(0.0, 1.0);
    (share, distance(between(a, b, share), point))
}

/// In metres if the points are geographic, else in their own unit.
pub(crate) fn course_length(course: &[Point], geographic: bool) -> Metres {
    let step = |pair: &[Point]| match geographic {
        true => distance([0.0; 2], offset(pair[0], pair[1])),
        false => distance([pair[0].x, pair[0].y], [pair[1].x, pair[1].y]),
    };
    Metres::new(course.windows(2).map(step).sum())
}

/// The point at a share of a course's length, and the position of the course's last point before it.
/// The course has two points at least.
pub(crate) fn point_along(course: &[Point], share: f64, geographic: bool) -> (usize, Point) {
    let length = |points: &[Point]| course_length(points, geographic).get();
    let mut left = share * length(course);
    let mut index = 0;
    while index + 2 < course.len() && left > length(&course[index..index + 2]) {
        left -= length(&course[index..index + 2]);
        index += 1;
    }
    let [a, b] = [course[index], course[index + 1]];
    let share = (left / length(&[a, b]).max(1e-9)).min(1.0);
    let [x, y] = between([a.x, a.y], [b.x, b.y], share);
    (index, Point { x, y })
}

pub(crate) fn is_lon_lat(point: Point) -> bool {
    point.x.abs() <= 180.0 && point.y.abs() <= 90.0
}

pub(crate) fn median(mut values: Vec<f64>) -> Option<f64> {
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied()
}

/// The inner points of a drawn line, turned if need be to run from `from` to `to`.
pub(crate) fn inner_shape(mut drawn: Vec<Point>, from: Point, to: Point) -> Vec<Point> {
    let &[first, .., last] = drawn.as_slice() else {
        return Vec::new();
    };
    let gap = |a, b| course_length(&[a, b], false).get();
    if gap(first, to) + gap(last, from) < gap(first, from) + gap(last, to) {
        drawn.reverse();
    }
    drawn[1..drawn.len() - 1].to_vec()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_degree_of_longitude_at_sixty_north_is_half_one_of_latitude_even_across_the_date_line() {
        let length = |a: Xy, b: Xy| course_length(&[a, b].map(|[x, y]| Point { x, y }), true).get();
        assert!((length([10.0, 0.0], [10.0, 1.0]) - 111_195.0).abs() < 1.0);
        assert!((length([179.5, 60.0], [-179.5, 60.0]) - 55_597.5).abs() < 1.0);
    }
}
