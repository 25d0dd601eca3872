//! What a restriction relation's tags and members say about cars.

use super::tags::Tags;
use crate::import::draft::Rule;

/// The classes of vehicle that a car belongs to, the narrowest first.
const CARS: [&str; 3] = ["motorcar", "motor_vehicle", "vehicle"];
/// No junction has more; a relation that does is not searched for a path.
const MAX_MEMBERS: usize = 40;

#[derive(Clone, Debug, Default)]
pub(crate) struct Relation {
    pub tags: Tags,
    pub from: Vec<i64>,
    pub via_nodes: Vec<i64>,
    pub via_ways: Vec<i64>,
    pub to: Vec<i64>,
}

/// Why a restriction bans nothing.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unused {
    OtherVehicles,
    Conditional,
    OffTheRoads,
    Broken,
}

impl Unused {
    /// As the summary counts them.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::OtherVehicles => "restrictions that do not apply to cars, left out",
            Self::Conditional => {
                "restrictions that hold only at other times or on conditions, left out"
            }
            Self::OffTheRoads => {
                "restrictions on ways that are off the map or closed to cars in that direction, left out"
            }
            Self::Broken => {
                "restrictions of an unknown kind, or whose members make no single turn, left out"
            }
        }
    }
}

pub(crate) fn is_restriction((key, value): (&str, &str)) -> bool {
    key == "type" && value.split(':').next() == Some("restriction")
}

impl Relation {
    /// `kind` is `node`, `way` or `relation`. Other roles, such as a sign's place, are passed over.
    pub(crate) fn add_member(&mut self, kind: &str, role: &str, id: i64) {
        let members = match (kind, role) {
            ("way", "from") => &mut self.from,
            ("node", "via") => &mut self.via_nodes,
            ("way", "via") => &mut self.via_ways,
            ("way", "to") => &mut self.to,
            _ => return,
        };
        if members.len() <= MAX_MEMBERS && !members.contains(&id) {
            members.push(id);
        }
    }

    /// Its tags, with the older ways of saying when it holds written as conditional ones.
    pub(crate) fn modern_tags(&self) -> Tags {
        let times = self.old_times();
        let mut modern = Tags::default();
        for (key, value) in self.tags.iter() {
            let is_rule =
                key.split(':').next() == Some("restriction") && !key.ends_with(":conditional");
            match &times {
                _ if is_rule && value.contains('@') => {
                    modern.set(&format!("{key}:conditional"), value)
                }
                Some(times) if is_rule => modern.set(
                    &format!("{key}:conditional"),
                    &format!("{value} @ ({times})"),
                ),
                _ => modern.set(key, value),
            }
        }
        modern
    }

    /// `day_on`, `hour_off` and their like, in the syntax of opening hours. Each may be a list.
    /// A range that lacks an end is written so that it is not understood.
    fn old_times(&self) -> Option<String> {
        let ranges = |unit: &str, spell: fn(&str) -> String| {
            let [on, off] = ["on", "off"].map(|end| self.tags.get(&format!("{unit}_{end}")));
            let [on, off] = [on.or(off.map(|_| "?"))?, off.unwrap_or("?")]
                .map(|list| list.split([';', ',']).map(|word| spell(word.trim())));
            Some(Vec::from_iter(on.zip(off).map(|(on, off)| format!("{on}-{off}"))).join(","))
        };
        let day = |name: &str| {
            name.chars()
                .take(2)
                .enumerate()
                .map(|(at, c)| {
                    if at == 0 {
                        c.to_ascii_uppercase()
                    } else {
                        c.to_ascii_lowercase()
                    }
                })
                .collect()
        };
        let hour = |time: &str| {
            if time.contains(':') {
                format!("{time:0>5}")
            } else {
                format!("{time:0>2}:00")
            }
        };
        let parts = [
            ranges("date", str::to_owned),
            ranges("day", day),
            ranges("hour", hour),
        ];
        Some(Vec::from_iter(parts.into_iter().flatten()).join(" "))
            .filter(|times| !times.is_empty())
    }

    pub(crate) fn with_tags(&self, tags: Tags) -> Self {
        Self {
            tags,
            ..self.clone()
        }
    }

    /// Conditional values that hold must have taken the place of the plain ones.
    pub(crate) fn rule_for_cars(&self) -> Result<Rule, Unused> {
        let tags = &self.tags;
        let only_for = tags
            .get("type")
            .and_then(|kind| kind.strip_prefix("restriction:"));
        let mut exempt = tags
            .get("except")
            .unwrap_or_default()
            .split([';', ','])
            .map(str::trim);
        if only_for.is_some_and(|class| !CARS.contains(&class) && class != "conditional")
            || exempt.any(|class| CARS.contains(&class) || class == "car")
        {
            return Err(Unused::OtherVehicles);
        }
        let keys = CARS.map(|class| format!("restriction:{class}"));
        let keys = keys.iter().map(String::as_str).chain(["restriction"]);
        let conditional = keys
            .clone()
            .any(|key| tags.get(&format!("{key}:conditional")).is_some());
        let value = match tags.first(&keys.collect::<Vec<_>>()) {
            None | Some("none") if conditional => return Err(Unused::Conditional),
            Some("none") => return Err(Unused::OtherVehicles),
            None if tags.keys().any(|key| key.starts_with("restriction:")) => {
                return Err(Unused::OtherVehicles);
            }
            value => value.ok_or(Unused::Broken)?,
        };
        if value.ends_with("_on_red") {
            return Err(Unused::Conditional);
        }
        let most = |several: &str| if value == several { MAX_MEMBERS } else { 1 };
        let sound = (1..=most("no_entry")).contains(&self.from.len())
            && (1..=most("no_exit")).contains(&self.to.len())
            && matches!(
                (self.via_nodes.len(), self.via_ways.len()),
                (1, 0) | (0, 1..=MAX_MEMBERS)
            );
        match value.split_once('_') {
            Some(("no", _)) if sound => Ok(Rule::No),
            Some(("only", _)) if sound => Ok(Rule::Only),
            _ => Err(Unused::Broken),
        }
    }
}
