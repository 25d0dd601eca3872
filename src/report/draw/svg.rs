//! The few SVG elements that the figures use.

use super::colour::{INK, Ramp};
use crate::report::data::Point;
use crate::report::text;

/// A generous width for a character of the figures' font, since SVG cannot measure or wrap text.
pub(crate) const CHARACTER: f64 = 7.4;
pub(crate) const LINE: f64 = 19.0;
pub(crate) const MARGIN: f64 = 8.0;
const SWATCH: f64 = 28.0;
/// No legend is wider, so that the page's script can enlarge a wide map's on a narrow screen.
const KEY_WIDTH: f64 = 540.0;

#[derive(Clone, Copy)]
pub(crate) enum Anchor {
    Start,
    Middle,
    End,
}

pub(crate) struct Svg {
    pub width: f64,
    title: String,
    body: String,
}

/// A coordinate to a tenth of a pixel.
pub(crate) fn px(value: f64) -> f64 {
    (value * 10.0).round() / 10.0 + 0.0
}

pub(crate) fn line_path(points: impl IntoIterator<Item = Point>) -> String {
    let pairs: Vec<String> = points
        .into_iter()
        .map(|[x, y]| format!("{} {}", px(x), px(y)))
        .collect();
    if pairs.is_empty() {
        String::new()
    } else {
        format!("M{}", pairs.join(" "))
    }
}

pub(crate) fn stroke(colour: &str, width: f64) -> String {
    format!(
        r#"fill="none" stroke="{colour}" stroke-width="{}""#,
        px(width)
    )
}

pub(crate) fn fill(colour: &str) -> String {
    format!(r#"fill="{colour}""#)
}

pub(crate) fn path(data: &str, paint: &str) -> String {
    if data.is_empty() {
        String::new()
    } else {
        format!("<path d=\"{data}\" {paint}/>\n")
    }
}

/// The attribute that tells the page's script what a path or a label stands beside: one point, or
/// one for each of the path's. Zooming in draws it closer to those.
pub(crate) fn anchor(points: impl IntoIterator<Item = Point>) -> String {
    format!(
        r#" data-at="{}""#,
        line_path(points).trim_start_matches('M')
    )
}

/// A sample of a line for a legend.
pub(crate) fn swatch(paint: &str) -> String {
    path("M0 0h22", paint)
}

pub(crate) fn text_width(words: &str) -> f64 {
    words.chars().count() as f64 * CHARACTER
}

impl Svg {
    /// Starts with its title, which takes the first [`LINE`].
    pub(crate) fn new(width: f64, title: &str) -> Self {
        let mut svg = Self {
            width,
            title: text::markup(title),
            body: String::new(),
        };
        let shown = svg.fitted(title);
        svg.styled_text(
            [MARGIN, 15.0],
            Anchor::Start,
            &shown,
            r#" font-weight="600""#,
        );
        svg
    }

    fn fitted(&self, words: &str) -> String {
        text::shortened(words, ((self.width - 2.0 * MARGIN) / CHARACTER) as usize)
    }

    /// `elements` hold no text of a user's.
    pub(crate) fn add(&mut self, elements: &str) {
        self.body += elements;
    }

    /// The same, with lines of words that show under the pointer.
    pub(crate) fn add_with_tip(&mut self, elements: &str, tip: &[String]) {
        let lines: Vec<String> = tip
            .iter()
            .map(|line| text::markup(line.trim_end()))
            .collect();
        self.body += &format!(
            "<g><title>{}</title>{}</g>\n",
            lines.join("\n"),
            elements.trim_end()
        );
    }

    pub(crate) fn text(&mut self, at: Point, anchor: Anchor, words: &str) {
        self.styled_text(at, anchor, words, "");
    }

    pub(crate) fn styled_text(
        &mut self,
        [x, y]: Point,
        anchor: Anchor,
        words: &str,
        attributes: &str,
    ) {
        let anchor = match anchor {
            Anchor::Start => "",
            Anchor::Middle => r#" text-anchor="middle""#,
            Anchor::End => r#" text-anchor="end""#,
        };
        let (x, y, words) = (px(x), px(y), text::markup(words));
        self.body += &format!("<text x=\"{x}\" y=\"{y}\"{anchor}{attributes}>{words}</text>\n");
    }

    /// Text that reads upwards, centred on `at`.
    pub(crate) fn upright_text(&mut self, at: Point, words: &str) {
        let turn = format!(r#" transform="rotate(-90 {} {})""#, px(at[0]), px(at[1]));
        self.styled_text(at, Anchor::Middle, words, &turn);
    }

    /// Sets entries of a swatch and a label in rows from `top`, and returns where they end.
    pub(crate) fn legend(&mut self, top: f64, entries: &[(String, String)]) -> f64 {
        let (mut x, mut bottom) = (f64::INFINITY, top);
        for (swatch, label) in entries {
            let label = text::shortened(label, 36);
            let width = SWATCH + text_width(&label);
            if x + width > self.width.min(KEY_WIDTH) {
                (x, bottom) = (MARGIN, bottom + LINE);
            }
            let (left, middle) = (px(x), px(bottom - 9.0));
            self.add(&format!(
                "<g transform=\"translate({left} {middle})\">{swatch}</g>"
            ));
            self.text([x + SWATCH, bottom - 4.5], Anchor::Start, &label);
            x += width + MARGIN;
        }
        bottom
    }

    /// A labelled scale of colours from `top`; returns where it ends.
    pub(crate) fn colour_bar(&mut self, top: f64, ramp: Ramp, label: &str) -> f64 {
        const STEPS: usize = 20;
        const STEP: f64 = 11.0;
        self.text([MARGIN, top + 15.0], Anchor::Start, label);
        let value = |share: f64| ramp.low + share * (ramp.high - ramp.low);
        for step in 0..STEPS {
            let colour = ramp.colour(value(step as f64 / (STEPS - 1) as f64));
            let data = format!(
                "M{} {}h{}v9h-{2}z",
                MARGIN + step as f64 * STEP,
                px(top + 21.0),
                STEP + 0.5
            );
            self.add(&path(&data, &fill(&colour)));
        }
        let decimals = (1.3 - libm::log10(ramp.high)).ceil().max(0.0) as usize;
        for (share, anchor) in [
            (0.0, Anchor::Start),
            (0.5, Anchor::Middle),
            (1.0, Anchor::End),
        ] {
            let x = MARGIN + share * STEPS as f64 * STEP;
            self.text(
                [x, top + 44.0],
                anchor,
                &text::number(value(share), decimals),
            );
        }
        top + 48.0
    }

    /// Small print from `top`, on as many lines as it needs; returns where it ends.
    pub(crate) fn small_print(&mut self, top: f64, words: &str) -> f64 {
        let lines = text::wrap(words, (self.width.min(KEY_WIDTH) / 6.2) as usize);
        for (number, line) in lines.iter().enumerate() {
            let at = [MARGIN, top + 14.0 * (number + 1) as f64];
            self.styled_text(at, Anchor::Start, line, r#" font-size="11""#);
        }
        top + 14.0 * lines.len() as f64
    }

    pub(crate) fn finish(self, bottom: f64) -> String {
        let (width, height) = (self.width, (bottom + MARGIN).ceil());
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" \
             viewBox=\"0 0 {width} {height}\" role=\"img\" aria-label=\"{}\" \
             font-family=\"Helvetica, Arial, sans-serif\" font-size=\"13\" fill=\"{INK}\" \
             stroke-linejoin=\"round\">\n\
             <rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>\n{}</svg>\n",
            self.title, self.body
        )
    }
}
