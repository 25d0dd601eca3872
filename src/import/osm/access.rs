//! Who may pass: the hierarchy of access keys, one-way rules, and barriers on nodes.

use super::tags::{Heading, Tags};
use crate::import::summary::Summary;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Mode {
    Car,
    Bus,
}

impl Mode {
    /// The keys that cover it, the narrowest first. The narrowest that is tagged decides.
    pub(crate) fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Car => &["motorcar", "motor_vehicle", "vehicle", "access"],
            Self::Bus => &["bus", "psv", "motor_vehicle", "vehicle", "access"],
        }
    }
}

/// From the narrowest to the widest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Right {
    None,
    /// Only to reach a place on it.
    Local,
    /// As one vehicle among others.
    Common,
    /// A bus, by a tag that names buses.
    Granted,
    /// The same, and the place is meant for it.
    Designated,
}

impl Right {
    /// What `key=value` gives a mode that the key covers. `None` if it is blank or unknown.
    pub(crate) fn of(mode: Mode, key: &str, value: &str, summary: &mut Summary) -> Option<Self> {
        let names_buses = matches!(key, "bus" | "psv");
        let word = |word: &str| match word.trim() {
            "designated" | "official" | "only" if names_buses => Some(Self::Designated),
            "yes" | "permissive" if names_buses => Some(Self::Granted),
            "bus" | "psv" if mode == Mode::Bus => Some(Self::Designated),
            "yes" | "permissive" | "designated" | "official" | "public" | "discouraged" => {
                Some(Self::Common)
            }
            "destination" | "customers" => Some(Self::Local),
            "no" | "private" | "agricultural" | "forestry" | "emergency" | "delivery"
            | "permit" | "military" | "residents" | "restricted" | "bus" | "psv" | "taxi"
            | "hov" | "use_sidepath" => Some(Self::None),
            "" | "unknown" | "variable" => None,
            word => {
                summary.unknown(
                    "these values of access tags are unknown, and are ignored",
                    word,
                );
                None
            }
        };
        value.split(';').filter_map(word).max()
    }
}

/// What the tags of a whole way or node say, with those for one direction above their plain key.
pub(crate) fn stated(
    tags: &Tags,
    mode: Mode,
    heading: Option<Heading>,
    summary: &mut Summary,
) -> Option<Right> {
    mode.keys()
        .iter()
        .find_map(|key| by_key(tags, mode, key, heading, summary))
}

pub(crate) fn by_key(
    tags: &Tags,
    mode: Mode,
    key: &str,
    heading: Option<Heading>,
    summary: &mut Summary,
) -> Option<Right> {
    let directed = heading.and_then(|heading| tags.get(&format!("{key}{}", heading.suffix())));
    let mut values = directed.into_iter().chain(tags.get(key));
    values.find_map(|value| Right::of(mode, key, value, summary))
}

/// A mode's right on a way, by its tags or else by its kind.
pub(crate) fn on_way(tags: &Tags, mode: Mode, heading: Heading, summary: &mut Summary) -> Right {
    let stated = stated(tags, mode, Some(heading), summary);
    let highway = tags.get("highway").unwrap_or_default();
    let service = tags.get("service").unwrap_or_default();
    let busway = matches!(highway, "busway" | "bus_guideway");
    let off_street = highway == "pedestrian"
        || matches!(
            service,
            "parking_aisle" | "driveway" | "drive-through" | "emergency_access"
        );
    match mode {
        Mode::Car if off_street => Right::None,
        Mode::Car if busway => {
            let mut keys = Mode::Car.keys()[..2].iter();
            keys.find_map(|key| by_key(tags, mode, key, Some(heading), summary))
                .unwrap_or(Right::None)
        }
        Mode::Bus if busway || matches!(service, "bus" | "busway") => {
            let mut keys = Mode::Bus.keys()[..2].iter();
            keys.find_map(|key| by_key(tags, mode, key, Some(heading), summary))
                .unwrap_or(Right::Designated)
        }
        Mode::Bus if off_street => stated
            .filter(|&right| right >= Right::Granted)
            .unwrap_or(Right::None),
        _ => stated.unwrap_or(Right::Common),
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Flow {
    TwoWay,
    OneWay(Heading),
    /// It changes direction, at times that the tags do not give.
    Reversible,
}

/// `oneway:<mode>` follows the same hierarchy as access.
pub(crate) fn flow(tags: &Tags, mode: Mode, summary: &mut Summary) -> Flow {
    let tagged = |key: &&str| {
        let key = if *key == "access" {
            "oneway".to_owned()
        } else {
            format!("oneway:{key}")
        };
        match tags.get(&key)? {
            "yes" | "true" | "1" => Some(Flow::OneWay(Heading::Forward)),
            "-1" | "reverse" => Some(Flow::OneWay(Heading::Backward)),
            "no" | "false" | "0" | "alternating" => Some(Flow::TwoWay),
            "reversible" => Some(Flow::Reversible),
            word => {
                summary.unknown(
                    "these values of `oneway` are unknown, and are ignored",
                    word,
                );
                None
            }
        }
    };
    let implied = matches!(tags.get("junction"), Some("roundabout" | "circular"))
        || matches!(tags.get("highway"), Some("motorway" | "motorway_link"));
    let usual = if implied {
        Flow::OneWay(Heading::Forward)
    } else {
        Flow::TwoWay
    };
    mode.keys().iter().find_map(tagged).unwrap_or(usual)
}

/// What gets past a node, from the least to the most.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Passage {
    Nothing,
    /// No through cars, though it was not made for buses.
    LocalTraffic,
    Buses,
    All,
}

const OPEN_BARRIERS: [&str; 15] = [
    "no",
    "arch",
    "border_control",
    "bump_gate",
    "cattle_grid",
    "checkpoint",
    "coupure",
    "entrance",
    "gate",
    "height_restrictor",
    "lift_gate",
    "sally_port",
    "sliding_gate",
    "swing_gate",
    "toll_booth",
];
const CLOSED_BARRIERS: [&str; 22] = [
    "yes",
    "bar",
    "barrier_board",
    "block",
    "bollard",
    "chain",
    "cycle_barrier",
    "debris",
    "fence",
    "full-height_turnstile",
    "guard_rail",
    "hampshire_gate",
    "jersey_barrier",
    "kissing_gate",
    "log",
    "motorcycle_barrier",
    "planter",
    "rope",
    "stile",
    "turnstile",
    "wall",
    "wicket_gate",
];

pub(crate) fn passage(tags: &Tags, summary: &mut Summary) -> Passage {
    let (cars, buses) = match tags.get("barrier") {
        None => return Passage::All,
        Some("bus_trap" | "sump_buster") => (Right::None, Right::Designated),
        Some("bollard") if tags.get("bollard") == Some("rising") => (Right::None, Right::Local),
        Some(_) if tags.get("locked") == Some("yes") => (Right::None, Right::None),
        // On a road, a kerb marks where a crossing meets it.
        Some(kind) if kind == "kerb" || OPEN_BARRIERS.contains(&kind) => {
            (Right::Common, Right::Common)
        }
        Some(kind) => {
            if !CLOSED_BARRIERS.contains(&kind) {
                summary.unknown("these kinds of `barrier` are unknown, and close their road unless access tags open it", kind);
            }
            (Right::None, Right::None)
        }
    };
    let cars = stated(tags, Mode::Car, None, summary).unwrap_or(cars);
    let mut own_keys = Mode::Bus.keys().iter().take(if buses == Right::Designated {
        2
    } else {
        usize::MAX
    });
    let buses = own_keys
        .find_map(|key| by_key(tags, Mode::Bus, key, None, summary))
        .unwrap_or(buses);
    match buses {
        _ if cars >= Right::Common => Passage::All,
        Right::None => Passage::Nothing,
        Right::Local | Right::Common => Passage::LocalTraffic,
        Right::Granted | Right::Designated => Passage::Buses,
    }
}
