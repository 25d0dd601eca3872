//! Charts with two labelled axes.

use std::collections::HashSet;

use super::colour::{FAINT, MUTED, Style};
use super::svg::{self, Anchor, Svg, fill, line_path, px, stroke};
use crate::report::data::Point;
use crate::report::{stats, text};

const WIDTH: f64 = 500.0;
const LEFT: f64 = 78.0;
const TOP: f64 = 28.0;
const PLOT: [f64; 2] = [WIDTH - LEFT - 20.0, 280.0];
const RUG: f64 = 10.0;
/// A cloud keeps one point in each square of this many pixels.
const CLOUD_CELL: f64 = 5.0;

pub(crate) struct Axis {
    label: String,
    low: f64,
    high: f64,
    /// Ticks are no closer than this.
    least_step: f64,
}

impl Axis {
    /// An axis that spans `values`, with a little room at each end.
    pub(crate) fn spanning(label: &str, values: impl IntoIterator<Item = f64>) -> Self {
        let (low, high) = stats::extent(values);
        let room = if high - low > 1e-6 {
            0.04 * (high - low)
        } else {
            1.0
        };
        Self {
            label: label.to_owned(),
            low: low - room,
            high: high + room,
            least_step: 0.0,
        }
    }

    /// An axis of whole numbers from 0.
    pub(crate) fn counting(label: &str, most: f64) -> Self {
        Self {
            label: label.to_owned(),
            low: 0.0,
            high: 1.03 * most.max(1.0),
            least_step: 1.0,
        }
    }

    fn share(&self, value: f64) -> f64 {
        (value - self.low) / (self.high - self.low)
    }

    fn ticks(&self) -> Vec<(f64, String)> {
        let step = round_step((self.high - self.low) / 7.0).max(self.least_step);
        let decimals = (-libm::log10(step) - 1e-9).ceil().max(0.0) as usize;
        let multiples = (self.low / step).ceil() as i64..=(self.high / step).floor() as i64;
        let values = multiples.take(12).map(|multiple| multiple as f64 * step);
        values
            .map(|value| (value, text::number(value, decimals)))
            .collect()
    }
}

/// The least of 1, 2, 5, 10, 20 and so on, times a power of ten, that is no less than `rough`.
pub(super) fn round_step(rough: f64) -> f64 {
    let power = libm::pow(10.0, libm::log10(rough).floor());
    let steps = [1.0, 2.0, 5.0].map(|digit| digit * power);
    steps
        .into_iter()
        .find(|&step| step >= rough)
        .unwrap_or(10.0 * power)
}

pub(crate) struct Chart {
    title: String,
    axes: [Axis; 2],
    /// In the plot's own pixels.
    marks: String,
    legend: Vec<(String, String)>,
}

impl Chart {
    pub(crate) fn new(title: &str, x: Axis, y: Axis) -> Self {
        Self {
            title: title.to_owned(),
            axes: [x, y],
            marks: String::new(),
            legend: Vec::new(),
        }
    }

    fn place(&self, [x, y]: Point) -> Point {
        [
            self.axes[0].share(x) * PLOT[0],
            (1.0 - self.axes[1].share(y)) * PLOT[1],
        ]
    }

    fn placed(&self, points: impl IntoIterator<Item = Point>) -> String {
        let mut pixels: Vec<Point> = points.into_iter().map(|point| self.place(point)).collect();
        pixels.dedup_by(|a, b| (a[0] - b[0]).abs() < 0.5 && (a[1] - b[1]).abs() < 0.5);
        line_path(pixels)
    }

    /// One pixel for each `cell`-sized square of the plot that holds a point.
    fn thinned(&self, points: impl IntoIterator<Item = Point>, cell: f64) -> Vec<Point> {
        let mut taken = HashSet::new();
        let visible = |at: &Point| (0..2).all(|axis| (0.0..=PLOT[axis]).contains(&at[axis]));
        let pixels = points
            .into_iter()
            .map(|point| self.place(point))
            .filter(visible);
        pixels
            .filter(|at| taken.insert(at.map(|along| (along / cell) as i32)))
            .collect()
    }

    pub(crate) fn line(
        &mut self,
        label: &str,
        style: Style,
        points: impl IntoIterator<Item = Point>,
    ) {
        let paint = format!(
            r#"{} stroke-dasharray="{}""#,
            stroke(style.colour, 2.0),
            style.dashes
        );
        self.marks += &svg::path(&self.placed(points), &paint);
        self.legend.push((svg::swatch(&paint), label.to_owned()));
    }

    /// A thin line across the plot at the height `y`.
    pub(crate) fn level(&mut self, label: &str, y: f64) {
        let (x, paint) = (&self.axes[0], stroke(MUTED, 1.0));
        self.marks += &svg::path(&self.placed([[x.low, y], [x.high, y]]), &paint);
        self.legend.push((svg::swatch(&paint), label.to_owned()));
    }

    pub(crate) fn band(&mut self, style: Style, lower: &[Point], upper: &[Point]) {
        let outline = self.placed(lower.iter().chain(upper.iter().rev()).copied());
        self.marks += &svg::path(
            &outline,
            &format!(r#"{} fill-opacity=".16""#, fill(style.colour)),
        );
    }

    /// Draws nothing, and no legend, if every point lies outside the plot.
    pub(crate) fn markers(
        &mut self,
        label: &str,
        style: Style,
        points: impl IntoIterator<Item = Point>,
    ) {
        let marker = |[x, y]: Point| format!("M{} {}{}", px(x), px(y), style.marker);
        let data: String = self.thinned(points, 1.5).into_iter().map(marker).collect();
        if !data.is_empty() {
            self.marks += &svg::path(&data, &fill(style.colour));
            self.legend.push((
                svg::path(&marker([11.0, 0.0]), &fill(style.colour)),
                label.to_owned(),
            ));
        }
    }

    /// Makes room under the lowest value for some rows of [`Chart::rug`].
    pub(crate) fn reserve_rugs(&mut self, rows: usize) {
        let (y, share) = (&mut self.axes[1], (rows as f64 * RUG / PLOT[1]).min(0.5));
        y.low -= (y.high - y.low) * share / (1.0 - share);
    }

    /// A tick at each of `places` along the x axis, in a row counted from the axis.
    pub(crate) fn rug(&mut self, row: usize, style: Style, places: impl IntoIterator<Item = f64>) {
        let top = PLOT[1] - RUG * (row + 1) as f64;
        let tick = |x| format!("M{} {top}v{}", px(self.place([x, 0.0])[0]), RUG - 2.0);
        let data: String = places.into_iter().map(tick).collect();
        self.marks += &svg::path(&data, &stroke(style.colour, 2.0));
    }

    pub(crate) fn cloud(&mut self, label: &str, points: impl IntoIterator<Item = Point>) {
        let paint = format!(r#"{} stroke-linecap="round""#, stroke("#bcc3cb", 3.5));
        let dot = |[x, y]: Point| format!("M{x:.0} {y:.0}h0");
        let data: String = self
            .thinned(points, CLOUD_CELL)
            .into_iter()
            .map(dot)
            .collect();
        self.marks += &svg::path(&data, &paint);
        self.legend
            .push((svg::path(&dot([11.0, 0.0]), &paint), label.to_owned()));
    }

    pub(crate) fn finish(self) -> String {
        let mut svg = Svg::new(WIDTH, &self.title);
        let ([x, y], [width, height]) = (&self.axes, PLOT);
        let bottom = TOP + height;
        let mut grid = String::new();
        for (value, label) in x.ticks() {
            let at = LEFT + x.share(value) * width;
            grid += &line_path([[at, TOP], [at, bottom]]);
            svg.text([at, bottom + 16.0], Anchor::Middle, &label);
        }
        for (value, label) in y.ticks() {
            let at = bottom - y.share(value) * height;
            grid += &line_path([[LEFT, at], [LEFT + width, at]]);
            svg.text([LEFT - 6.0, at + 4.5], Anchor::End, &label);
        }
        svg.add(&svg::path(&grid, &stroke(FAINT, 1.0)));
        let frame = line_path([[LEFT, TOP], [LEFT, bottom], [LEFT + width, bottom]]);
        svg.add(&svg::path(&frame, &stroke(MUTED, 1.0)));
        svg.text(
            [LEFT + width / 2.0, bottom + 35.0],
            Anchor::Middle,
            &x.label,
        );
        svg.upright_text([16.0, TOP + height / 2.0], &y.label);
        // An inner viewport cuts off whatever leaves the plot.
        svg.add(&format!(
            "<svg x=\"{LEFT}\" y=\"{TOP}\" width=\"{width}\" height=\"{height}\">\n{}</svg>\n",
            self.marks
        ));
        let end = svg.legend(bottom + 42.0, &self.legend);
        svg.finish(end)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: Axis) -> Vec<String> {
        axis.ticks().into_iter().map(|(_, label)| label).collect()
    }

    #[test]
    fn ticks_are_round_and_distinct_even_for_one_value() {
        assert_eq!(
            labels(Axis::spanning("", [1578.0, 1673.0])),
            ["1,580", "1,600", "1,620", "1,640", "1,660"]
        );
        assert_eq!(
            labels(Axis::spanning("", [5.0])),
            ["4.0", "4.5", "5.0", "5.5", "6.0"]
        );
        assert_eq!(labels(Axis::counting("", 2.0)), ["0", "1", "2"]);
    }

    #[test]
    fn a_cloud_stays_small_however_many_points_it_has() {
        let axis = || Axis::counting("", 400.0);
        let mut chart = Chart::new("", axis(), axis());
        chart.cloud(
            "",
            (0..160_000).map(|n| [f64::from(n % 400), f64::from(n / 400)]),
        );
        assert!((20_000..60_000).contains(&chart.finish().len()));
    }
}
