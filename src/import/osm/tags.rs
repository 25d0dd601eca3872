//! The tags of a way, a node or a relation, and what they say about the kind of road.

use crate::import::summary::Summary;
use crate::scenario::Class;

/// Values of `highway` that are not roads for cars or buses.
const NOT_ROADS: [&str; 27] = [
    "abandoned",
    "bridleway",
    "bus_stop",
    "construction",
    "corridor",
    "crossing",
    "cycleway",
    "disused",
    "elevator",
    "emergency_access_point",
    "emergency_bay",
    "escape",
    "footway",
    "ladder",
    "no",
    "path",
    "pedestrian",
    "planned",
    "platform",
    "proposed",
    "raceway",
    "razed",
    "rest_area",
    "services",
    "steps",
    "track",
    "via_ferrata",
];

#[derive(Clone, Debug, Default)]
pub(crate) struct Tags(Vec<(String, String)>);

impl<'a> FromIterator<(&'a str, &'a str)> for Tags {
    fn from_iter<T: IntoIterator<Item = (&'a str, &'a str)>>(tags: T) -> Self {
        let mut all = Self::default();
        tags.into_iter()
            .for_each(|(key, value)| all.set(key, value));
        all
    }
}

/// Along the way's nodes, or against them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Heading {
    Forward,
    Backward,
}

impl Heading {
    pub(crate) const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    pub(crate) fn suffix(self) -> &'static str {
        match self {
            Self::Forward => ":forward",
            Self::Backward => ":backward",
        }
    }

    pub(crate) fn opposite(self) -> Self {
        match self {
            Self::Forward => Self::Backward,
            Self::Backward => Self::Forward,
        }
    }
}

/// A value for each direction of a way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct ByHeading<T>([T; 2]);

impl<T> ByHeading<T> {
    pub(crate) fn new(of: impl FnMut(Heading) -> T) -> Self {
        Self(Heading::BOTH.map(of))
    }
}

impl<T> std::ops::Index<Heading> for ByHeading<T> {
    type Output = T;

    fn index(&self, heading: Heading) -> &T {
        &self.0[heading as usize]
    }
}

impl<T> std::ops::IndexMut<Heading> for ByHeading<T> {
    fn index_mut(&mut self, heading: Heading) -> &mut T {
        &mut self.0[heading as usize]
    }
}

impl Tags {
    pub(crate) fn set(&mut self, key: &str, value: &str) {
        let value = value.trim().to_owned();
        match self.0.iter_mut().find(|tag| tag.0 == key) {
            Some(tag) => tag.1 = value,
            None => self.0.push((key.to_owned(), value)),
        }
    }

    pub(crate) fn get(&self, key: &str) -> Option<&str> {
        self.iter().find(|tag| tag.0 == key).map(|tag| tag.1)
    }

    pub(crate) fn iter(&self) -> impl Iterator<Item = (&str, &str)> {
        self.0
            .iter()
            .map(|(key, value)| (key.as_str(), value.as_str()))
    }

    pub(crate) fn keys(&self) -> impl Iterator<Item = &str> {
        self.iter().map(|tag| tag.0)
    }

    pub(crate) fn first(&self, keys: &[&str]) -> Option<&str> {
        keys.iter().find_map(|key| self.get(key))
    }

    pub(crate) fn name(&self) -> &str {
        self.first(&["name", "ref"]).unwrap_or_default()
    }

    pub(crate) fn is_ramp(&self) -> bool {
        self.get("highway")
            .is_some_and(|kind| kind.ends_with("_link"))
    }

    pub(crate) fn is_roundabout(&self) -> bool {
        self.get("junction") == Some("roundabout")
    }

    /// `None` if it is no road, whoever may use it. A pedestrian street may be open to buses.
    pub(crate) fn class(&self, summary: &mut Summary) -> Option<Class> {
        let kind = self
            .get("highway")
            .filter(|_| self.get("area") != Some("yes"))?;
        let class = Class::named(kind);
        if class.is_none() && !NOT_ROADS.contains(&kind) {
            summary.unknown(
                "ways with these unknown values of `highway` are left out",
                kind,
            );
        }
        class.or((kind == "pedestrian").then_some(Class::Service))
    }
}

/// Splits `30 mph` into its number and the rest.
pub(crate) fn leading_number(text: &str) -> Option<(f64, &str)> {
    let (number, rest) = text.split_at(
        text.find(|c: char| !c.is_ascii_digit() && c != '.')
            .unwrap_or(text.len()),
    );
    Some((number.parse().ok()?, rest.trim()))
}

/// A primary road, with tags written as `key=value, key=value`.
#[cfg(test)]
pub(crate) fn primary(text: &str) -> Tags {
    let own = text.split(", ").filter_map(|tag| tag.split_once('='));
    [("highway", "primary")].into_iter().chain(own).collect()
}
