//! Street maps. A lane lies to the right of its direction of travel, so both directions show.

use std::collections::BTreeSet;

use super::chart::round_step;
use super::colour::{INK, PINK, Ramp};
use super::lines::{distance, halfway, heading, length, moved, to_the_right};
use super::svg::{self, Anchor, LINE, MARGIN, Svg, fill, line_path, stroke};
use crate::report::data::{Link, Point, Shape, Streets};
use crate::report::{stats, text};

const STREET: &str = "#d3d8dd";
const BUS_STREET: &str = "#8f99a3";
const EXISTING: &str = "Existing bus lane";
const BORDER: f64 = 22.0;
const METRES_PER_DEGREE: f64 = 111_195.0;
/// A small map of more links than this shows the bus streets alone.
const CROWDED: usize = 2000;
const MOST_LABELS: usize = 60;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Size {
    /// The page's script can zoom into it.
    Large,
    Small,
}

impl Size {
    /// Points of a line are kept no closer than this many pixels.
    fn detail(self) -> f64 {
        match self {
            Self::Large => 0.5,
            Self::Small => 2.0,
        }
    }

    /// The streets are drawn to this fraction of a pixel.
    fn steps_a_pixel(self) -> f64 {
        match self {
            Self::Large => 10.0,
            Self::Small => 1.0,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Pen {
    pub colour: String,
    pub dashed: bool,
}

impl Pen {
    pub(crate) fn solid(colour: impl Into<String>) -> Self {
        Self {
            colour: colour.into(),
            dashed: false,
        }
    }

    fn paint(&self, width: f64) -> String {
        let dashes = if self.dashed {
            r#" stroke-dasharray="3 2""#
        } else {
            ""
        };
        stroke(&self.colour, width) + dashes
    }
}

/// A candidate or a link to draw beside its street.
pub(crate) struct Lane<'a> {
    pub shape: &'a Shape,
    pub number: Option<usize>,
    pub pen: Pen,
    /// The lines that show under the pointer.
    pub tip: Vec<String>,
}

/// What the lanes' colours mean.
#[derive(Default)]
pub(crate) struct Legend<'a> {
    pub pens: Vec<(Pen, &'a str)>,
    pub ramp: Option<(Ramp, &'a str)>,
}

pub(crate) struct Map<'a> {
    streets: &'a Streets,
    size: Size,
    width: f64,
    /// Where the streets and their border end.
    bottom: f64,
    /// The pixel of the coordinates' origin, and the pixels in a unit of each coordinate.
    origin: Point,
    scale: Point,
    lane_width: f64,
}

impl<'a> Map<'a> {
    pub(crate) fn new(streets: &'a Streets, size: Size) -> Self {
        let width = match size {
            Size::Small => 340.0,
            Size::Large if streets.links.len() > CROWDED => 900.0,
            Size::Large => 540.0,
        };
        let [(west, east), (south, north)] = streets.bounds();
        let squeeze = streets.squeeze((south + north) / 2.0);
        let longest = ((east - west) * squeeze).max(north - south).max(1e-9);
        let unit = (width - 2.0 * BORDER) / longest;
        let mut map = Self {
            streets,
            size,
            width,
            bottom: LINE + 2.0 * BORDER + (north - south) * unit,
            origin: [
                width / 2.0 - (west + east) / 2.0 * unit * squeeze,
                LINE + BORDER + north * unit,
            ],
            scale: [unit * squeeze, -unit],
            lane_width: 0.0,
        };
        let lengths = streets
            .candidates
            .iter()
            .map(|candidate| length(&map.pixels(&candidate.shape)));
        let [typical] = stats::quantiles(lengths.collect(), [0.5]);
        map.lane_width = (typical / 12.0).clamp(if size == Size::Large { 2.6 } else { 1.8 }, 5.0);
        map
    }

    /// The shape's lines on the page, without the points too close to tell apart.
    fn pixels(&self, shape: &Shape) -> Vec<Vec<Point>> {
        let place =
            |point: &Point| [0, 1].map(|axis| self.origin[axis] + point[axis] * self.scale[axis]);
        let line = |line: &Vec<Point>| {
            let mut kept: Vec<Point> = Vec::new();
            for (at, point) in line.iter().map(place).enumerate() {
                let is_apart = kept
                    .last()
                    .is_none_or(|&last| distance(last, point) >= self.size.detail());
                if is_apart || at + 1 == line.len() {
                    kept.push(point);
                }
            }
            kept
        };
        shape.joined().0.iter().map(line).collect()
    }

    /// The path of some links, a two-way street drawn once.
    fn base(&self, wanted: impl Fn(&Link) -> bool) -> String {
        let fine = self.size.steps_a_pixel();
        let mut lines = BTreeSet::new();
        for link in self.streets.links.iter().filter(|link| wanted(link)) {
            let mut shape = link.shape.clone();
            shape
                .0
                .iter_mut()
                .filter(|line| line.first() > line.last())
                .for_each(|line| line.reverse());
            for line in self.pixels(&shape) {
                let mut line: Vec<_> = line
                    .iter()
                    .map(|point| point.map(|at| (at * fine).round() as i32))
                    .collect();
                line.dedup();
                lines.insert(line);
            }
        }
        let pair = |[x, y]: [i32; 2]| format!("{} {}", f64::from(x) / fine, f64::from(y) / fine);
        let relative = |line: &Vec<[i32; 2]>| {
            let step = |step: &[[i32; 2]]| pair([0, 1].map(|axis| step[1][axis] - step[0][axis]));
            let steps: Vec<String> = line.windows(2).map(step).collect();
            format!("M{}l{}", pair(line[0]), steps.join(" ")).replace(" -", "-")
        };
        lines
            .iter()
            .filter(|line| line.len() > 1)
            .map(relative)
            .collect()
    }

    /// A lane's lines beside the street, drawn short where there is room for a gap between blocks.
    fn beside(&self, shape: &Shape) -> Vec<Vec<Point>> {
        let gap = 1.8 * self.lane_width;
        let lines = self
            .pixels(shape)
            .into_iter()
            .filter(|line| line.len() > 1)
            .map(|line| {
                let mut line = to_the_right(&line, self.offset());
                let last = line.len() - 1;
                for (end, next) in [(0, 1), (last, last - 1)] {
                    if distance(line[end], line[next]) > 2.5 * gap {
                        line[end] = moved(line[end], heading(line[end], line[next]), gap, 0.0);
                    }
                }
                line
            });
        lines.collect()
    }

    /// The path of lines beside their streets.
    fn path_beside<'s>(
        &self,
        shapes: impl Iterator<Item = &'s Shape> + Clone,
        paint: &str,
    ) -> String {
        let lines = shapes.clone().flat_map(|shape| self.beside(shape));
        let streets = shapes.flat_map(|shape| self.pixels(shape));
        let anchor = self.anchor(streets.filter(|line| line.len() > 1).flatten());
        svg::path(
            &lines.map(line_path).collect::<String>(),
            &(paint.to_owned() + &anchor),
        )
    }

    fn anchor(&self, points: impl IntoIterator<Item = Point>) -> String {
        match self.size {
            Size::Large => svg::anchor(points),
            Size::Small => String::new(),
        }
    }

    /// The point halfway along a street, and the heading there.
    fn middle(&self, shape: &Shape) -> Option<(Point, Point)> {
        halfway(&self.pixels(shape))
    }

    /// From the middle of a street to that of its lane.
    fn offset(&self) -> f64 {
        self.lane_width / 2.0 + 1.2
    }

    fn draw_lane(&self, svg: &mut Svg, lane: &Lane) {
        let width = self.lane_width;
        let mut elements = self.path_beside([lane.shape].into_iter(), &lane.pen.paint(width));
        let has_room = length(&self.beside(lane.shape)) > 7.0 * width;
        if let Some((middle, heading)) = self.middle(lane.shape).filter(|_| has_room) {
            // Half an arrowhead, on the side away from the opposite lane.
            let barb = [(1.4, 0.4), (-1.0, 1.7), (-1.0, 0.4)].map(|(ahead, right)| {
                moved(
                    middle,
                    heading,
                    ahead * width,
                    self.offset() + right * width,
                )
            });
            let paint = fill(&lane.pen.colour) + &self.anchor([middle]);
            elements += &svg::path(&line_path(barb), &paint);
        }
        match self.size {
            Size::Small => svg.add(&elements),
            Size::Large => svg.add_with_tip(&elements, &lane.tip),
        }
    }

    /// Numbers the lanes in the order given. Numbers that find no room show only close up.
    fn draw_numbers(&self, svg: &mut Svg, lanes: &[Lane]) {
        let mut taken: Vec<Point> = Vec::new();
        svg.add(r##"<g stroke="#fff" stroke-width="3" paint-order="stroke" font-size="13">"##);
        for lane in lanes.iter().take(MOST_LABELS) {
            let Some((number, (middle, heading))) = lane.number.zip(self.middle(lane.shape)) else {
                continue;
            };
            let number = number.to_string();
            let half = svg::text_width(&number) / 2.0;
            let away =
                1.7 * self.lane_width + 2.0 + half * heading[1].abs() + 6.0 * heading[0].abs();
            let [x, y] = moved(middle, heading, 0.0, self.offset() + away);
            let is_clear =
                |other: &Point| (other[0] - x).abs() > half + 13.0 || (other[1] - y).abs() > 14.0;
            let mut attributes = svg::anchor([middle]);
            if taken.iter().all(is_clear) {
                taken.push([x, y]);
            } else {
                attributes += r#" class="crowded" display="none""#;
            }
            svg.styled_text([x, y + 4.5], Anchor::Middle, &number, &attributes);
        }
        svg.add("</g>\n");
    }

    /// `None` on a plane whose coordinates are not to the scale of the candidates' lengths.
    fn metres_per_pixel(&self) -> Option<f64> {
        if self.streets.geographic {
            return Some(METRES_PER_DEGREE / -self.scale[1]);
        }
        let candidates = self.streets.candidates.iter();
        let ratios =
            candidates.map(|candidate| candidate.length_m / length(&self.pixels(&candidate.shape)));
        let [low, typical, high] = stats::quantiles(ratios.collect(), [0.2, 0.5, 0.8]);
        (high < 1.2 * low).then_some(typical)
    }

    fn draw_scale(&self, svg: &mut Svg) -> f64 {
        let Some(per_pixel) = self.metres_per_pixel() else {
            return self.bottom;
        };
        let top = self.bottom + 8.0;
        let metres = round_step(per_pixel * self.width / 10.0);
        let pixels = svg::px(metres / per_pixel);
        svg.add(&svg::path(
            &format!("M{MARGIN} {}v4h{pixels}v-4", svg::px(top)),
            &stroke(INK, 1.0),
        ));
        let label = if metres >= 1000.0 {
            format!("{} km", text::precise(metres / 1000.0))
        } else {
            format!("{} m", text::precise(metres))
        };
        svg.styled_text(
            [MARGIN + pixels + 6.0, top + 6.0],
            Anchor::Start,
            &label,
            &format!(r#" data-metres="{}""#, text::precise(metres)),
        );
        top + 12.0
    }

    /// The streets and the lanes that they have already, with their entries for the legend.
    fn draw_streets(&self, svg: &mut Svg) -> Vec<(String, String)> {
        let links = &self.streets.links;
        let crowded = links.len() > CROWDED;
        let large = self.size == Size::Large;
        let width = if crowded { 0.9 } else { 1.6 };
        let plain = stroke(STREET, width);
        let served = stroke(BUS_STREET, width);
        let existing = stroke(PINK, 1.2);
        let with_lane = links.iter().filter(|link| link.bus_lane);
        let existing_path = if large {
            self.path_beside(with_lane.map(|link| &link.shape), &existing)
        } else {
            svg::path(&self.base(|link| link.bus_lane), &existing)
        };
        let without_buses = self.base(|link| !link.buses && (large || !crowded));
        let layers = [
            (svg::path(&without_buses, &plain), plain, "Street"),
            (
                svg::path(&self.base(|link| link.buses), &served),
                served,
                "Street with buses",
            ),
            (existing_path, existing, EXISTING),
        ];
        let mut legend = Vec::new();
        for (path, paint, label) in layers.iter().filter(|(path, ..)| !path.is_empty()) {
            svg.add(path);
            legend.push((svg::swatch(paint), label.to_string()));
        }
        legend
    }

    /// The first of `lanes` are drawn on top, and on a large map are the first to get a number.
    pub(crate) fn draw(&self, title: &str, lanes: &[Lane], meaning: &Legend) -> String {
        let mut svg = Svg::new(self.width, title);
        if self.size == Size::Large {
            let (width, height) = (self.width, svg::px(self.bottom - LINE));
            svg.add(&format!(
                "<svg class=\"view\" y=\"{LINE}\" width=\"{width}\" height=\"{height}\" \
                 viewBox=\"0 {LINE} {width} {height}\">\n"
            ));
        }
        let mut legend = self.draw_streets(&mut svg);
        lanes
            .iter()
            .rev()
            .for_each(|lane| self.draw_lane(&mut svg, lane));
        let mut end = self.bottom - MARGIN;
        if self.size == Size::Large {
            self.draw_numbers(&mut svg, lanes);
            svg.add("</svg>\n<g class=\"key\">");
            end = self.draw_scale(&mut svg);
        } else {
            legend.retain(|(_, label)| label == EXISTING);
        }
        let sample = |(pen, label): &(Pen, &str)| (svg::swatch(&pen.paint(4.0)), label.to_string());
        legend.extend(meaning.pens.iter().map(sample));
        end = svg.legend(end, &legend);
        if let Some((ramp, label)) = meaning.ramp {
            end = svg.colour_bar(end, ramp, label);
        }
        if let Some(attribution) = &self.streets.attribution {
            end = svg.small_print(end, attribution);
        }
        if self.size == Size::Large {
            svg.add("</g>\n");
        }
        svg.finish(end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::report::data::Candidate;

    fn streets(lines: Vec<Vec<Point>>, geographic: bool) -> Streets {
        let shapes = || lines.iter().map(|line| Shape(vec![line.clone()]));
        let candidate = |shape| Candidate {
            id: String::new(),
            street: String::new(),
            length_m: 400.0,
            shape,
        };
        Streets {
            links: shapes()
                .map(|shape| Link {
                    id: String::new(),
                    shape,
                    buses: true,
                    bus_lane: false,
                })
                .collect(),
            candidates: shapes().map(candidate).collect(),
            geographic,
            attribution: None,
        }
    }

    #[test]
    fn the_two_directions_of_a_street_lie_apart_on_their_own_right() {
        let both = streets(
            vec![vec![[0., 0.], [400., 0.]], vec![[400., 0.], [0., 0.]]],
            false,
        );
        let map = Map::new(&both, Size::Large);
        let height = |position: usize| map.beside(&both.candidates[position].shape)[0][0][1];
        // Down the page is south, which is on an eastbound traveller's right.
        assert!(height(0) - height(1) > map.lane_width);
        assert_eq!(map.base(|_| true), "M22 41l496 0");
        assert_eq!(
            [0, 1].map(|at| both.heading(&both.candidates[at])),
            [Some("E"), Some("W")]
        );
        assert_eq!(map.metres_per_pixel(), Some(400.0 / 496.0));
    }

    #[test]
    fn a_degree_of_longitude_is_half_as_long_at_latitude_60() {
        let square = streets(vec![vec![[10.0, 59.99], [10.04, 60.01]]], true);
        let line = &Map::new(&square, Size::Small).pixels(&square.links[0].shape)[0];
        let (east, north) = (line[1][0] - line[0][0], line[0][1] - line[1][1]);
        assert!((east - north).abs() < 0.01 && north > 200.0);
    }
}
