//! The lines on the map that results hold.

use crate::scenario::{self, wkt};

pub(crate) type Point = [f64; 2];

/// One line or several, each in the direction of travel.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Shape(pub Vec<Vec<Point>>);

impl Shape {
    /// Reads a `LINESTRING` or a `MULTILINESTRING`.
    pub(crate) fn parse(text: &str) -> Option<Self> {
        let line = |line: Vec<_>| {
            line.into_iter()
                .map(|scenario::Point { x, y }| [x, y])
                .collect()
        };
        Some(Self(wkt::lines(text)?.into_iter().map(line).collect()))
    }

    pub(crate) fn points(&self) -> impl Iterator<Item = Point> {
        self.0.iter().flatten().copied()
    }

    /// The two ends of each straight piece that has a length.
    pub(crate) fn pieces(&self) -> impl Iterator<Item = &[Point]> {
        let pieces = self.0.iter().flat_map(|line| line.windows(2));
        pieces.filter(|ends| ends[0] != ends[1])
    }

    /// The same course, with each line that starts where the one before ends joined to it.
    pub(crate) fn joined(&self) -> Self {
        let mut lines: Vec<Vec<Point>> = Vec::new();
        for line in &self.0 {
            match lines.last_mut() {
                Some(last) if last.last() == line.first() => last.extend(&line[1..]),
                _ => lines.push(line.clone()),
            }
        }
        Self(lines)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_kinds_of_line_are_read_and_nothing_else() {
        let line = Shape::parse("LINESTRING (0 0, 1 -2.5, 3 4)").unwrap();
        assert_eq!(line.0, [[[0.0, 0.0], [1.0, -2.5], [3.0, 4.0]]]);
        let parts = Shape::parse("MULTILINESTRING ((0 0, 1 -2.5), (1 -2.5, 3 4))").unwrap();
        assert_eq!((parts.0.len(), parts.joined()), (2, line));
        for bad in [
            "POINT (1 2)",
            "LINESTRING (1 2, 3)",
            "LINESTRING (nan 1, 2 3)",
        ] {
            assert_eq!(Shape::parse(bad), None);
        }
    }
}
