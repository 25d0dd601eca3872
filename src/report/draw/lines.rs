//! Lengths, headings and offsets of lines on the page, where y points down.

use crate::report::data::Point;

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    libm::hypot(b[0] - a[0], b[1] - a[1])
}

pub(crate) fn length(lines: &[Vec<Point>]) -> f64 {
    let steps = lines.iter().flat_map(|line| line.windows(2));
    steps.map(|step| distance(step[0], step[1])).sum()
}

/// The unit vector from `a` to `b`, or zero where they coincide.
pub(crate) fn heading(a: Point, b: Point) -> Point {
    let span = distance(a, b).max(1e-9);
    [(b[0] - a[0]) / span, (b[1] - a[1]) / span]
}

/// `point` moved `ahead` and `right` pixels, for one who travels along `heading`.
pub(crate) fn moved(point: Point, [x, y]: Point, ahead: f64, right: f64) -> Point {
    [
        point[0] + ahead * x - right * y,
        point[1] + ahead * y + right * x,
    ]
}

pub(crate) fn to_the_right(line: &[Point], offset: f64) -> Vec<Point> {
    let shifted = line.iter().enumerate().map(|(at, &point)| {
        let (before, after) = (
            line[at.saturating_sub(1)],
            line[(at + 1).min(line.len() - 1)],
        );
        moved(point, heading(before, after), 0.0, offset)
    });
    shifted.collect()
}

/// The point halfway along some lines, and the heading there.
pub(crate) fn halfway(lines: &[Vec<Point>]) -> Option<(Point, Point)> {
    let mut left = length(lines) / 2.0;
    lines
        .iter()
        .flat_map(|line| line.windows(2))
        .find_map(|step| {
            let (span, heading) = (distance(step[0], step[1]), heading(step[0], step[1]));
            left -= span;
            (left <= 0.0).then(|| (moved(step[1], heading, left, 0.0), heading))
        })
}
