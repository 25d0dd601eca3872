//! Colours that readers with any common colour blindness can tell apart.

pub(crate) const INK: &str = "#1c2127";
pub(crate) const MUTED: &str = "#555e68";
pub(crate) const FAINT: &str = "#e3e6ea";
pub(crate) const BLUE: &str = "#0072b2";
pub(crate) const VERMILION: &str = "#d55e00";
pub(crate) const PINK: &str = "#cc79a7";
pub(crate) const GREEN: &str = "#009e73";

/// Okabe and Ito's palette, with a dark gold for its yellow, which is lost on white.
const PALETTE: [&str; 8] = [
    "#e69f00", VERMILION, BLUE, GREEN, PINK, "#56b4e9", "#000000", "#7a6a00",
];
const DASHES: [&str; 4] = ["7 3", "2 3", "none", "9 3 2 3"];
/// Each is drawn from the marked point.
const MARKERS: [&str; 5] = [
    "m0-4 4 7h-8z",
    "m-3-3h6v6h-6z",
    "m-3.3 0a3.3 3.3 0 1 0 6.6 0a3.3 3.3 0 1 0-6.6 0",
    "m0-4.2 4.2 4.2-4.2 4.2-4.2-4.2z",
    "m0 4 4-7h-8z",
];

/// A series never depends on colour alone.
#[derive(Clone, Copy)]
pub(crate) struct Style {
    pub colour: &'static str,
    pub dashes: &'static str,
    pub marker: &'static str,
}

impl Style {
    pub(crate) fn nth(index: usize) -> Self {
        Self {
            colour: PALETTE[index % PALETTE.len()],
            dashes: DASHES[(index + index / PALETTE.len()) % DASHES.len()],
            marker: MARKERS[index % MARKERS.len()],
        }
    }

    pub(crate) fn solid(colour: &'static str, marker: usize) -> Self {
        Self {
            colour,
            dashes: "none",
            marker: MARKERS[marker % MARKERS.len()],
        }
    }
}

/// Colours for the values from `low` to `high`.
#[derive(Clone, Copy)]
pub(crate) struct Ramp {
    stops: &'static [[u8; 3]],
    pub low: f64,
    pub high: f64,
}

impl Ramp {
    /// Light to dark, through stops of viridis.
    pub(crate) fn rising(high: f64) -> Self {
        let stops = &[
            [240, 215, 35],
            [94, 201, 98],
            [33, 145, 140],
            [59, 82, 139],
            [68, 1, 84],
        ];
        Self {
            stops,
            low: 0.0,
            high,
        }
    }

    /// White to dark blue.
    pub(crate) fn shading(high: f64) -> Self {
        Self {
            stops: &[[247, 247, 247], [67, 147, 195], [5, 48, 97]],
            low: 0.0,
            high,
        }
    }

    /// Blue below zero, white at zero, orange above.
    pub(crate) fn signed(reach: f64) -> Self {
        let stops = &[
            [5, 70, 130],
            [110, 170, 210],
            [247, 247, 247],
            [245, 170, 90],
            [160, 65, 0],
        ];
        Self {
            stops,
            low: -reach,
            high: reach,
        }
    }

    pub(crate) fn colour(&self, value: f64) -> String {
        let span = (self.high - self.low).max(f64::MIN_POSITIVE);
        let along = ((value - self.low) / span).clamp(0.0, 1.0) * (self.stops.len() - 1) as f64;
        let (from, to) = (
            self.stops[along.floor() as usize],
            self.stops[along.ceil() as usize],
        );
        let mix = |at: usize| {
            f64::from(from[at]) + (f64::from(to[at]) - f64::from(from[at])) * along.fract()
        };
        let [red, green, blue] = [0, 1, 2].map(|at| mix(at).round() as u8);
        format!("#{red:02x}{green:02x}{blue:02x}")
    }
}
