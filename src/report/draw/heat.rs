//! A value for each pair of candidates, as a symmetric grid of colours.

use super::colour::{MUTED, Ramp};
use super::svg::{self, Anchor, Svg, fill, px, stroke};
use crate::report::data::logs::Pair;

const WIDTH: f64 = 420.0;
const LEFT: f64 = 48.0;
const TOP: f64 = 28.0;
const SIDE: f64 = WIDTH - LEFT - 12.0;
const LABELS: usize = 16;

/// A pair that is not among `pairs` has the value 0.
pub(crate) fn pairs(
    title: &str,
    candidates: usize,
    pairs: &[Pair],
    ramp: Ramp,
    unit: &str,
) -> String {
    let mut svg = Svg::new(WIDTH, title);
    let cell = SIDE / candidates as f64;
    let square = |column: usize, row: usize, side: f64| {
        let (x, y) = (LEFT + column as f64 * cell, TOP + row as f64 * cell);
        format!("M{} {}h{}v{2}h-{2}z", px(x), px(y), px(side))
    };
    let background = ramp.colour(0.0);
    svg.add(&svg::path(&square(0, 0, SIDE), &fill(&background)));
    for &Pair {
        positions: [a, b],
        value,
    } in pairs
    {
        let colour = ramp.colour(value);
        if colour != background {
            svg.add(&svg::path(
                &(square(a, b, cell) + &square(b, a, cell)),
                &fill(&colour),
            ));
        }
    }
    let frame = format!("{}l{SIDE} {SIDE}", square(0, 0, SIDE));
    svg.add(&svg::path(&frame, &stroke(MUTED, 0.6)));
    for position in (0..candidates).step_by(candidates.div_ceil(LABELS)) {
        let (middle, label) = ((position as f64 + 0.5) * cell, (position + 1).to_string());
        svg.text([LEFT + middle, TOP + SIDE + 15.0], Anchor::Middle, &label);
        svg.text([LEFT - 5.0, TOP + middle + 4.5], Anchor::End, &label);
    }
    svg.text(
        [LEFT + SIDE / 2.0, TOP + SIDE + 33.0],
        Anchor::Middle,
        "Lane number",
    );
    svg.upright_text([16.0, TOP + SIDE / 2.0], "Lane number");
    let end = svg.colour_bar(TOP + SIDE + 38.0, ramp, unit);
    svg.finish(end)
}
