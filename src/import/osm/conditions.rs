//! Conditional tags, such as `access:conditional=no @ (Mo-Fr 07:00-09:00)`, at the study's hour.

use std::collections::HashMap;

use chrono::{NaiveDate, NaiveDateTime};
use opening_hours::OpeningHours;

use super::tags::Tags;
use crate::error::without_panic;
use crate::import::moment::Moment;
use crate::import::summary::{Summary, Topic};

/// The first parts of the keys that decide a road.
const READ: [&str; 11] = [
    "access",
    "vehicle",
    "motor_vehicle",
    "motorcar",
    "psv",
    "bus",
    "busway",
    "lanes",
    "oneway",
    "maxspeed",
    "restriction",
];
/// Conditions that an ordinary car or bus, passing through on a dry day, does not meet.
const NEVER: [&str; 16] = [
    "wet",
    "rain",
    "snow",
    "ice",
    "fog",
    "flood",
    "flooded",
    "flashing",
    "hazmat",
    "destination",
    "delivery",
    "customers",
    "disabled",
    "permit",
    "private",
    "emergency",
];
/// OpenStreetMap allows no longer value.
const MAX_CHARS: usize = 255;

pub(crate) struct Conditions {
    moment: Moment,
    time: Option<NaiveDateTime>,
    /// Whether each condition met so far holds, if it is understood.
    known: HashMap<String, Option<bool>>,
}

impl Conditions {
    pub(crate) fn at(moment: Moment) -> Self {
        let middle = moment.middle();
        let day = NaiveDate::from_ymd_opt(
            middle.year().into(),
            middle.month() as u32,
            middle.day() as u32,
        );
        Self {
            moment,
            time: day
                .and_then(|day| day.and_hms_opt(middle.hour() as u32, middle.minute() as u32, 0)),
            known: HashMap::new(),
        }
    }

    /// The tags, with each conditional value that holds in the place of its key's plain one.
    pub(crate) fn resolve(&mut self, tags: &Tags, summary: &mut Summary) -> Tags {
        let mut resolved = tags.clone();
        for (key, rules) in tags.iter() {
            let is_read = |key: &&str| READ.contains(&key.split(':').next().unwrap_or_default());
            let Some(key) = key.strip_suffix(":conditional").filter(is_read) else {
                continue;
            };
            let plain = tags.get(key);
            let value = if key.contains(":lanes") {
                self.list(rules, plain.unwrap_or_default(), summary)
            } else {
                self.value(rules, summary).map(str::to_owned)
            };
            summary.note(
                Topic::Roads,
                format!("part-time rules are read as they stand {}", self.moment),
            );
            let what = match value {
                Some(_) => "conditional tags that hold then",
                None => "conditional tags that do not hold then",
            };
            summary.count(Topic::Roads, what, 1);
            // `lanes:bus:conditional=yes @ …` says when the bus lanes count, not how many they are.
            let counts_buses = key.starts_with("lanes:bus") || key.starts_with("lanes:psv");
            match (value.as_deref(), plain) {
                (Some("yes" | "designated"), None | Some("0")) if counts_buses => {
                    resolved.set(key, "1")
                }
                (Some("yes" | "designated"), _) if counts_buses => {}
                (Some("no"), _) | (None, None) if counts_buses => resolved.set(key, "0"),
                (Some(value), _) => resolved.set(key, value),
                (None, _) => {}
            }
        }
        resolved
    }

    /// Of `value @ condition; value @ condition`, the last value whose condition holds.
    fn value<'a>(&mut self, rules: &'a str, summary: &mut Summary) -> Option<&'a str> {
        let mut found = None;
        for rule in split_rules(rules) {
            match rule
                .split_once('@')
                .map(|(value, when)| (value.trim(), self.holds(when)))
            {
                Some((value, Some(true))) => found = Some(value),
                Some((_, Some(false))) => {}
                _ => summary.unknown(
                    "these conditional values are not understood, and are taken as not in force",
                    rule.trim(),
                ),
            }
        }
        found
    }

    /// A value for each lane: one condition for the whole list, or one for each lane that has any.
    /// A lane left blank keeps its `plain` value.
    fn list(&mut self, rules: &str, plain: &str, summary: &mut Summary) -> Option<String> {
        let by_lane = rules
            .split(';')
            .next()?
            .split_once('@')
            .is_some_and(|(_, rest)| rest.contains('|') && !rest.contains("||"))
            || rules.ends_with('|');
        let values: Vec<&str> = if by_lane {
            let lane = |rules| match rules {
                rules if str::contains(rules, '@') => {
                    self.value(rules, summary).unwrap_or_default()
                }
                plain => plain,
            };
            rules.split('|').map(lane).collect()
        } else {
            self.value(rules, summary)?.split('|').collect()
        };
        let plain = plain.split('|').chain(std::iter::repeat(""));
        let merged = values.iter().zip(plain).map(|(&value, plain)| {
            if value.trim().is_empty() {
                plain
            } else {
                value
            }
        });
        Some(merged.collect::<Vec<_>>().join("|"))
    }

    fn holds(&mut self, condition: &str) -> Option<bool> {
        if let Some(&known) = self.known.get(condition) {
            return known;
        }
        let joined = condition.replace(" and ", " AND ");
        let parts: Vec<Option<bool>> = joined
            .split(" AND ")
            .map(|part| self.part_holds(part))
            .collect();
        let holds = if parts.contains(&Some(false)) {
            Some(false)
        } else {
            (!parts.contains(&None)).then_some(true)
        };
        self.known.insert(condition.to_owned(), holds);
        holds
    }

    fn part_holds(&self, part: &str) -> Option<bool> {
        let part = part
            .trim()
            .trim_start_matches(['(', ' '])
            .trim_end_matches([')', ' ', ';']);
        // Limits of weight, length or height are for lorries.
        if part.contains('>') || NEVER.contains(&part) {
            return Some(false);
        }
        let time = self.time.filter(|_| part.chars().count() <= MAX_CHARS)?;
        let hours = without_panic(|| {
            let hours = part.parse::<OpeningHours>().ok()?;
            (!hours.is_unknown(time)).then(|| hours.is_open(time))
        });
        hours.flatten()
    }
}

/// Cuts at each `;` that starts a new `value @`, since the times within a condition have them too.
fn split_rules(rules: &str) -> Vec<&str> {
    let mut starts = vec![0];
    let mut depth = 0usize;
    for (at, mark) in rules.char_indices() {
        let next = || {
            rules[at + 1..]
                .split([';', '(', ')'])
                .next()
                .unwrap_or_default()
        };
        let open = || rules[starts[starts.len() - 1]..at].contains('@');
        match mark {
            '(' => depth += 1,
            ')' => depth = depth.saturating_sub(1),
            ';' if depth == 0 && next().contains('@') && open() => starts.push(at + 1),
            _ => {}
        }
    }
    let ends = starts
        .iter()
        .skip(1)
        .map(|start| start - 1)
        .chain([rules.len()]);
    starts
        .iter()
        .zip(ends)
        .map(|(&start, end)| &rules[start..end])
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::moment::HOUR;
    use crate::import::options::When;

    /// On a Wednesday in October.
    fn at(hour: u32, key: &str, plain: &str, rules: &str) -> (String, usize) {
        let when = When {
            hour: Some(hour * HOUR),
            date: None,
        };
        let conditional = format!("{key}:conditional");
        let tags = [(key, plain), (&conditional, rules)]
            .into_iter()
            .filter(|tag| !tag.1.is_empty());
        let mut summary = Summary::default();
        let tags = Conditions::at(Moment::stated(when)).resolve(&tags.collect(), &mut summary);
        (
            tags.get(key).unwrap_or_default().to_owned(),
            summary.warnings().count(),
        )
    }

    #[test]
    fn the_last_rule_that_holds_replaces_the_plain_value() {
        for (rules, at_8, at_23) in [
            (
                "no @ (Mo-Fr 07:00-09:00,16:00-19:00; Sa 06:00-14:00)",
                "no",
                "yes",
            ),
            ("no@(Sa,Su,PH 07:00-20:00)", "yes", "yes"),
            ("no @ 22:00-06:00", "yes", "no"),
            ("no @ Mo-Fr 7:00-9:00; Sa 7:00-9:00", "no", "yes"),
            (
                "no @ (06:00-24:00); delivery @ (07:00-11:00)",
                "delivery",
                "no",
            ),
            ("no @ (Nov-Mar)", "yes", "yes"),
            ("no @ (We AND 08:00-09:00)", "no", "yes"),
            ("no @ (weight>7.5 AND 08:00-09:00); no @ snow", "yes", "yes"),
        ] {
            let found = [8, 23].map(|hour| at(hour, "access", "yes", rules));
            assert_eq!(found, [(at_8.into(), 0), (at_23.into(), 0)], "{rules}");
        }
        assert_eq!(at(25, "access", "yes", "no @ (Th 01:00-02:00)").0, "no");
        assert_eq!(
            at(8, "access", "yes", "no @ (rush hour)"),
            ("yes".into(), 1)
        );
    }

    #[test]
    fn lists_and_counts_of_lanes_can_be_conditional() {
        for (key, plain, rules, at_8, at_12) in [
            (
                "access:lanes",
                "yes|yes",
                "|no @ (07:00-09:00)",
                "yes|no",
                "yes|yes",
            ),
            (
                "access:lanes",
                "yes|yes",
                "no @ (07:00-09:00)|",
                "no|yes",
                "yes|yes",
            ),
            ("lanes:bus", "", "yes @ (07:00-09:00)", "1", "0"),
            ("lanes:bus", "2", "yes @ (07:00-09:00)", "2", "2"),
            ("lanes:psv", "1", "0 @ (09:00-16:00)", "1", "0"),
        ] {
            let found = [8, 12].map(|hour| at(hour, key, plain, rules).0);
            assert_eq!(found, [at_8, at_12], "{rules}");
        }
    }
}
