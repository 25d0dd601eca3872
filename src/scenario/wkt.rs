//! Geometries as well-known text (WKT).

use super::Point;
use super::outline::Part;

/// A `LINESTRING`, or a `MULTILINESTRING` for several lines.
pub(crate) fn write(lines: &[Vec<Point>]) -> String {
    let bracketed = |line: &Vec<Point>| {
        let points: Vec<_> = line
            .iter()
            .map(|Point { x, y }| format!("{x} {y}"))
            .collect();
        format!("({})", points.join(", "))
    };
    let lines: Vec<String> = lines.iter().map(bracketed).collect();
    match lines.as_slice() {
        [] => "LINESTRING EMPTY".to_owned(),
        [only] => format!("LINESTRING {only}"),
        several => format!("MULTILINESTRING ({})", several.join(", ")),
    }
}

/// Reads back the lines that [`write`] wrote, and no other kind of geometry.
#[cfg(feature = "report")]
pub(crate) fn lines(text: &str) -> Option<Vec<Vec<Point>>> {
    let body = text
        .strip_prefix("MULTI")
        .unwrap_or(text)
        .strip_prefix("LINESTRING")?;
    let line = |line: &str| {
        line.split(',')
            .map(|text| point(text.split_whitespace(), f64::MAX))
            .collect()
    };
    body.split(')')
        .map(|line| line.trim_matches(['(', ',', ' ']))
        .filter(|line| !line.is_empty())
        .map(line)
        .collect()
}

/// The points of any geometry in a user's file, in order and without heights.
pub(crate) fn points(text: &str) -> Option<Vec<Point>> {
    if text.to_ascii_uppercase().ends_with("EMPTY") {
        return Some(Vec::new());
    }
    let (kind, rest) = text.split_once('(')?;
    let rest = rest.strip_suffix(')')?;
    let read = |text: &str| {
        point(
            text.split(['(', ')', ' ', ','])
                .filter(|part| !part.is_empty()),
            1e12,
        )
    };
    if kind.trim().eq_ignore_ascii_case("point") {
        return read(rest).map(|point| vec![point]);
    }
    rest.split(',').map(read).collect()
}

/// The same, ring by ring.
pub(crate) fn parts(text: &str) -> Option<Vec<Part>> {
    let mut points = points(text)?.into_iter();
    if !text.to_ascii_uppercase().contains("POLYGON") {
        return Some(vec![Part::solid(points.collect())]);
    }
    // Each ring ends with a bracket. The first of a polygon starts with two.
    let rings = text.split(')').filter_map(|ring| ring.rsplit_once('('));
    let parts = rings.map(|(before, ring)| Part {
        points: points.by_ref().take(ring.split(',').count()).collect(),
        is_hole: !before.contains('('),
    });
    Some(parts.collect())
}

/// From the first two words, if both are numbers no further than `largest` from zero.
fn point<'a>(words: impl Iterator<Item = &'a str>, largest: f64) -> Option<Point> {
    let mut numbers = words.map(|word| {
        word.parse()
            .ok()
            .filter(|value: &f64| value.abs() <= largest)
    });
    Some(Point {
        x: numbers.next()??,
        y: numbers.next()??,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wkt_of_several_kinds_gives_its_points() {
        let expected = vec![Point { x: 1.0, y: 2.0 }, Point { x: -3.5, y: 4.0 }];
        for text in [
            "LINESTRING(1 2,-3.5 4)",
            "MULTILINESTRING ((1 2), (-3.5 4))",
            "LINESTRING Z (1 2 9, -3.5 4 9)",
        ] {
            assert_eq!(points(text).unwrap(), expected);
        }
        assert_eq!(points("POINT (1,2)").unwrap(), expected[..1]);
        assert_eq!(points("LINESTRING (1 2, 3"), None);
    }
}
