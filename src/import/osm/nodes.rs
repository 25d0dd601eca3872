//! What stands on the nodes of the roads: signals and barriers.

use std::collections::{HashMap, HashSet};

use super::access::{self, Passage};
use super::conditions::Conditions;
use super::file::{Extract, Way};
use super::tags::Tags;
use crate::import::summary::{Summary, Topic};

/// Values of `traffic_signals` for signals that share out a junction's time.
const FIXED: [&str; 9] = [
    "signal",
    "yes",
    "traffic_lights",
    "traffic_signals",
    "blink_mode",
    "bus_priority",
    "tram_priority",
    "secondary",
    "stop_line",
];
const OTHER: [&str; 14] = [
    "no",
    "blinker",
    "continuous_green",
    "emergency",
    "ramp_meter",
    "level_crossing",
    "bridge",
    "tunnel",
    "crossing",
    "crossing_only",
    "crossing_on_demand",
    "pedestrian_crossing",
    "cyclist_crossing",
    "train_priority",
];

#[derive(Default)]
pub(crate) struct Controls {
    pub signals: HashSet<i64>,
    /// Those that stop cars.
    pub barriers: HashMap<i64, Passage>,
}

impl Controls {
    /// `roads` are all the ways that are roads, whoever may use them.
    pub(crate) fn on<'a>(
        roads: impl Iterator<Item = &'a Way>,
        extract: &Extract,
        conditions: &mut Conditions,
        summary: &mut Summary,
    ) -> Self {
        let mut arms: HashMap<i64, usize> = HashMap::new();
        for pair in roads.flat_map(|way| way.nodes.windows(2)) {
            for node in pair
                .iter()
                .filter(|node| extract.controls.contains_key(node))
            {
                *arms.entry(*node).or_default() += 1;
            }
        }
        let mut controls = Self::default();
        for (id, tags) in &extract.controls {
            let Some(&arms) = arms.get(id) else { continue };
            if is_fixed_signal(tags, summary) {
                controls.signals.insert(*id);
            }
            let passage = access::passage(&conditions.resolve(tags, summary), summary);
            if passage != Passage::All && arms > 2 {
                summary.count(Topic::Roads, "barriers on a junction's own node, ignored as they do not say which arm they close", 1);
            } else if passage != Passage::All {
                controls.barriers.insert(*id, passage);
            }
        }
        controls
    }
}

fn is_fixed_signal(tags: &Tags, summary: &mut Summary) -> bool {
    if tags.get("highway") != Some("traffic_signals") {
        return false;
    }
    let kinds = tags.get("traffic_signals").unwrap_or("signal");
    let fixed = kinds.split(';').map(str::trim).any(|kind| {
        if !FIXED.contains(&kind) && !OTHER.contains(&kind) {
            summary.unknown(
                "these kinds of `traffic_signals` are unknown, and are taken as ordinary signals",
                kind,
            );
        }
        !OTHER.contains(&kind)
    });
    summary.count(
        Topic::Signals,
        "signals that only flash, meter a ramp or guard a crossing or an exit, left out",
        (!fixed).into(),
    );
    fixed
}
