//! Road classes, and what is assumed of a road whose file says little.

use super::{KmPerHour, VehiclesPerHour};

/// From the most important down. A ramp has the class of its road.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Class {
    Motorway,
    Trunk,
    Primary,
    Secondary,
    Tertiary,
    /// A road whose file gives no class that is known here.
    Road,
    Unclassified,
    Residential,
    Service,
    Busway,
    /// Joins a zone's centroid to the roads.
    Connector,
}

impl Class {
    /// By its name in OpenStreetMap, or one that is usual in GMNS files.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = name
            .replace(|c: char| !c.is_alphanumeric(), "")
            .to_lowercase();
        Some(match name.trim_end_matches("link") {
            "motorway" | "freeway" | "interstate" | "ramp" | "onramp" | "offramp" => Self::Motorway,
            "trunk" | "expressway" => Self::Trunk,
            "primary" | "arterial" | "principalarterial" | "majorarterial" => Self::Primary,
            "secondary" | "minorarterial" => Self::Secondary,
            "tertiary" | "collector" => Self::Tertiary,
            "road" => Self::Road,
            "unclassified" => Self::Unclassified,
            "residential" | "livingstreet" | "local" => Self::Residential,
            "service" => Self::Service,
            "busway" | "busguideway" => Self::Busway,
            "connector" | "centroidconnector" => Self::Connector,
            _ => return None,
        })
    }

    pub(crate) fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub(crate) fn is_main(self) -> bool {
        self <= Self::Tertiary
    }

    /// For `junction_priority`: the higher has the right of way.
    pub(crate) fn priority(self) -> u8 {
        match self {
            Self::Busway => Self::Tertiary.priority(),
            _ => Self::Connector as u8 - self as u8,
        }
    }

    pub(crate) fn speed(self) -> KmPerHour {
        KmPerHour::new(match self {
            Self::Motorway => 100.0,
            Self::Trunk => 70.0,
            Self::Primary | Self::Secondary | Self::Road | Self::Busway | Self::Connector => 50.0,
            Self::Tertiary | Self::Unclassified => 40.0,
            Self::Residential => 30.0,
            Self::Service => 20.0,
        })
    }

    pub(crate) fn lane_capacity(self) -> VehiclesPerHour {
        VehiclesPerHour::new(match self {
            Self::Motorway => 2000.0,
            Self::Trunk | Self::Primary | Self::Secondary | Self::Road | Self::Busway => 1800.0,
            Self::Tertiary => 1600.0,
            Self::Unclassified | Self::Residential => 1200.0,
            Self::Service => 900.0,
            Self::Connector => 100_000.0,
        })
    }

    /// The cars of a peak hour on a link of so many lanes, each of this capacity. docs/observations.md
    /// gives the source. A motorway link of one lane is taken for a ramp.
    pub(crate) fn usual_flow(self, lanes: u8, capacity: VehiclesPerHour) -> VehiclesPerHour {
        let in_a_lane: f64 = match self {
            Self::Motorway if lanes > 1 => 1400.0,
            Self::Motorway | Self::Trunk => 500.0,
            Self::Primary => 420.0,
            Self::Secondary | Self::Road => 310.0,
            Self::Tertiary => 190.0,
            Self::Unclassified | Self::Residential => 70.0,
            Self::Service => 30.0,
            Self::Busway | Self::Connector => 0.0,
        };
        VehiclesPerHour::new(f64::from(lanes) * in_a_lane.min(0.7 * capacity.get()))
    }

    /// In one direction.
    pub(crate) fn lanes(self, one_way: bool) -> u8 {
        if one_way && self <= Self::Secondary {
            2
        } else {
            1
        }
    }
}
