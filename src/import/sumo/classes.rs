//! SUMO's classes of vehicle, and the lists of those that may use a lane.

use super::xml::Element;

/// The classes that drive on roads as cars or buses do. All but the first count as one car each.
const CLASSES: [&str; 19] = [
    "bus",
    "passenger",
    "private",
    "taxi",
    "hov",
    "evehicle",
    "delivery",
    "truck",
    "trailer",
    "coach",
    "motorcycle",
    "moped",
    "emergency",
    "authority",
    "army",
    "vip",
    "custom1",
    "custom2",
    "ignoring",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Mode {
    Car,
    Bus,
}

impl Mode {
    pub(crate) fn plural(self) -> &'static str {
        match self {
            Self::Car => "cars",
            Self::Bus => "buses",
        }
    }
}

/// A position in [`CLASSES`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct VehicleClass(usize);

impl VehicleClass {
    pub(crate) const BUS: Self = Self(0);
    pub(crate) const PASSENGER: Self = Self(1);

    /// By its name, or by one that SUMO has deprecated. `None` for bicycles, trams and the like.
    pub(crate) fn named(name: &str) -> Option<Self> {
        let name = match name {
            "public_transport" => "bus",
            "transport" => "truck",
            _ => name.strip_prefix("public_").unwrap_or(name),
        };
        CLASSES.iter().position(|class| *class == name).map(Self)
    }

    pub(crate) fn name(self) -> &'static str {
        CLASSES[self.0]
    }
}

/// Who may use a lane or a connection.
#[derive(Clone, Copy)]
pub(crate) struct Permit {
    /// A bit for each class.
    classes: u32,
    car: bool,
    bus: bool,
}

impl Permit {
    pub(crate) fn of(element: &Element) -> Self {
        let bits = |word| match word {
            "all" => u32::MAX,
            _ => VehicleClass::named(word).map_or(0, |class| 1 << class.0),
        };
        let listed = |list| element.words(list).fold(0, |all, word| all | bits(word));
        Self::open_to(match element.get("allow") {
            Some(_) => listed("allow"),
            None => !listed("disallow"),
        })
    }

    fn open_to(classes: u32) -> Self {
        let closed = Self {
            classes,
            car: false,
            bus: false,
        };
        closed.suited_to(VehicleClass::PASSENGER, VehicleClass::BUS)
    }

    /// For those who may use both.
    pub(crate) fn and(self, other: Self) -> Self {
        Self::open_to(self.classes & other.classes)
    }

    /// For a scenario whose cars, and whose buses, are mostly of these classes.
    pub(crate) fn suited_to(self, cars: VehicleClass, buses: VehicleClass) -> Self {
        let has = |class: VehicleClass| self.classes & 1 << class.0 != 0;
        // That class may drive anywhere, which does not make a footpath a road.
        let usual = |class: VehicleClass| match class.name() {
            "ignoring" => VehicleClass::PASSENGER,
            _ => class,
        };
        Self {
            car: has(usual(cars)),
            bus: has(usual(buses)) || has(VehicleClass::BUS),
            ..self
        }
    }

    pub(crate) fn admits(self, mode: Mode) -> bool {
        match mode {
            Mode::Car => self.car,
            Mode::Bus => self.bus,
        }
    }
}
