//! The units that outside files use.

use crate::text::table::key;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LengthUnit {
    M,
    Km,
    Ft,
    Mi,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SpeedUnit {
    Kmh,
    Mph,
    /// Metres a second
    Mps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TimeUnit {
    S,
    Min,
    H,
    /// Hundredths of an hour
    Centihour,
}

/// A unit's name on the command line.
pub(crate) fn name(unit: impl std::fmt::Debug) -> String {
    format!("{unit:?}").to_lowercase()
}

impl LengthUnit {
    pub(crate) const ALL: &[Self] = &[Self::M, Self::Km, Self::Ft, Self::Mi];

    pub(crate) fn metres(self) -> f64 {
        match self {
            Self::M => 1.0,
            Self::Km => 1000.0,
            Self::Ft => 0.3048,
            Self::Mi => 1609.344,
        }
    }

    pub(crate) fn named(word: &str) -> Option<Self> {
        match key(word).trim_end_matches('s') {
            "m" | "meter" | "metre" => Some(Self::M),
            "km" | "kilometer" | "kilometre" => Some(Self::Km),
            "ft" | "foot" | "feet" => Some(Self::Ft),
            "mi" | "mile" => Some(Self::Mi),
            _ => None,
        }
    }
}

impl SpeedUnit {
    pub(crate) fn kmh(self) -> f64 {
        match self {
            Self::Kmh => 1.0,
            Self::Mph => 1.609344,
            Self::Mps => 3.6,
        }
    }

    pub(crate) fn named(word: &str) -> Option<Self> {
        match key(word).as_str() {
            "kmh" | "kph" | "kmph" | "kmhr" | "kilometerperhour" | "kilometersperhour" => {
                Some(Self::Kmh)
            }
            "mph" | "mih" | "mileperhour" | "milesperhour" => Some(Self::Mph),
            "ms" | "mps" => Some(Self::Mps),
            _ => None,
        }
    }
}

impl TimeUnit {
    pub(crate) fn seconds(self) -> f64 {
        match self {
            Self::S => 1.0,
            Self::Min => 60.0,
            Self::H => 3600.0,
            Self::Centihour => 36.0,
        }
    }
}
