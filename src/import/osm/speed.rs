//! A way's speed limit: a number in any unit, or a country's rule such as `DE:rural`.

use super::tags::{Heading, Tags, leading_number};
use crate::import::summary::Summary;
use crate::scenario::KmPerHour;
use crate::scenario_folder::units::SpeedUnit;

/// For where there is no limit.
const UNLIMITED: f64 = 120.0;
const WALKING: f64 = 10.0;

/// Km/h on urban roads, rural roads, trunk roads and motorways; 0 where there is no one rule.
const COUNTRIES: [(&str, [u8; 4]); 38] = [
    ("AR", [40, 110, 0, 130]),
    ("AT", [50, 100, 100, 130]),
    ("AU", [50, 100, 0, 0]),
    ("BE", [50, 0, 120, 120]),
    ("BE-BRU", [30, 70, 0, 120]),
    ("BE-VLG", [50, 70, 120, 120]),
    ("BE-WAL", [50, 90, 120, 120]),
    ("BG", [50, 90, 120, 140]),
    ("BY", [60, 90, 0, 110]),
    ("CA-ON", [50, 80, 0, 100]),
    ("CH", [50, 80, 100, 120]),
    ("CZ", [50, 90, 110, 130]),
    ("DE", [50, 100, 0, 130]),
    ("DK", [50, 80, 0, 130]),
    ("EE", [50, 90, 0, 0]),
    ("ES", [50, 90, 90, 120]),
    ("FI", [50, 80, 0, 120]),
    ("FR", [50, 80, 110, 130]),
    ("GR", [50, 90, 110, 130]),
    ("HR", [50, 90, 110, 130]),
    ("HU", [50, 90, 110, 130]),
    ("IT", [50, 90, 110, 130]),
    ("LT", [50, 90, 0, 130]),
    ("LV", [50, 90, 0, 0]),
    ("NL", [50, 80, 100, 130]),
    ("NO", [50, 80, 0, 110]),
    ("PH", [40, 80, 0, 100]),
    ("PL", [50, 90, 120, 140]),
    ("PT", [50, 90, 100, 120]),
    ("RO", [50, 90, 100, 130]),
    ("RS", [50, 80, 100, 130]),
    ("RU", [60, 90, 0, 110]),
    ("SE", [50, 70, 0, 110]),
    ("SI", [50, 90, 110, 130]),
    ("SK", [50, 90, 0, 130]),
    ("UA", [50, 90, 110, 130]),
    ("UZ", [70, 100, 0, 110]),
    ("ZA", [60, 100, 0, 120]),
];

/// Km/h by a code such as `RU:urban` or `GB:zone20`.
fn by_rule(code: &str) -> Option<f64> {
    let (country, rule) = code.split_once(':')?;
    let (country, rule) = (country.to_uppercase(), rule.to_lowercase());
    let british = matches!(country.as_str(), "GB" | "UK");
    let unit = if british || country == "US" {
        SpeedUnit::Mph.kmh()
    } else {
        1.0
    };
    if let Some((limit, "")) =
        leading_number(rule.trim_start_matches("zone").trim_start_matches(':'))
    {
        return Some(limit * unit);
    }
    let usual = |column: usize| {
        let (_, limits) = COUNTRIES.iter().find(|row| row.0 == country)?;
        Some(f64::from(limits[column])).filter(|&limit| limit > 0.0)
    };
    match (country.as_str(), rule.as_str()) {
        (_, "urban" | "nsl_restricted") if british => Some(30.0 * unit),
        (_, "rural" | "nsl_single") if british => Some(60.0 * unit),
        (_, "motorway" | "nsl_dual") if british => Some(70.0 * unit),
        ("RU" | "HU" | "LV" | "BY" | "UA" | "PL" | "CH" | "BE" | "FR", "living_street") => {
            Some(20.0)
        }
        ("RS" | "UZ", "living_street")
        | ("BE", "zone" | "school")
        | (_, "bicycle_road" | "cyclestreet") => Some(30.0),
        (_, "living_street" | "walk") => Some(WALKING),
        ("CZ", "urban_motorway" | "urban_trunk") => Some(80.0),
        ("JP", "nsl") => Some(60.0),
        ("JP", "express") => Some(100.0),
        (_, "urban") => usual(0),
        (_, "rural") => usual(1),
        (_, "trunk" | "expressway") => usual(2),
        (_, "motorway") => usual(3),
        _ => None,
    }
}

/// The limit, and the unit that it was taken to be in. `bare` is that of plain numbers.
pub(crate) fn limit(
    tags: &Tags,
    heading: Heading,
    bare: Option<SpeedUnit>,
    summary: &mut Summary,
) -> Option<(KmPerHour, SpeedUnit)> {
    let [own, own_lanes] = ["", ":lanes"].map(|form| format!("maxspeed{form}{}", heading.suffix()));
    let in_kmh = |speed| (KmPerHour::new(speed), SpeedUnit::Kmh);
    let Some(text) = tags.first(&[&own, "maxspeed", &own_lanes, "maxspeed:lanes"]) else {
        // These keys often say where a limit was seen, so their other values are no fault.
        let keys = [
            "maxspeed:type",
            "source:maxspeed",
            "zone:maxspeed",
            "zone:traffic",
        ];
        return keys
            .iter()
            .find_map(|key| by_rule(tags.get(key)?))
            .map(in_kmh)
            .filter(is_plausible);
    };
    let text = text
        .split([';', '|'])
        .map(str::trim)
        .find(|part| !part.is_empty())?;
    let fast = tags
        .get("highway")
        .is_some_and(|kind| matches!(kind, "motorway" | "trunk"));
    let found = match text {
        "none" => return fast.then_some(in_kmh(UNLIMITED)),
        "signals" | "variable" | "unknown" | "implicit" | "default" => return None,
        "walk" | "living_street" => Some(in_kmh(WALKING)),
        _ => by_rule(text).map(in_kmh).or_else(|| number(text, bare)),
    };
    let found = found.filter(is_plausible);
    if found.is_none() {
        summary.unknown("these values of `maxspeed` are unknown or implausible, and give way to the class's speed", text);
    }
    found
}

fn is_plausible((speed, _): &(KmPerHour, SpeedUnit)) -> bool {
    (3.0..=200.0).contains(&speed.get())
}

fn number(text: &str, bare: Option<SpeedUnit>) -> Option<(KmPerHour, SpeedUnit)> {
    let (value, unit) = leading_number(text)?;
    // Simulators leave values such as 22.222, which is 80 km/h in metres a second.
    let converted =
        value.fract() != 0.0 && ((value * 3.6 / 5.0).round() * 5.0 - value * 3.6).abs() < 0.05;
    let (value, unit) = match unit {
        "" if converted => (value, bare.unwrap_or(SpeedUnit::Mps)),
        "" => (value, bare.unwrap_or(SpeedUnit::Kmh)),
        "knots" => (value * 1.852, SpeedUnit::Kmh),
        unit => (value, SpeedUnit::named(unit)?),
    };
    Some((KmPerHour::new(value * unit.kmh()), unit))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import::osm::tags::primary;

    /// The speed, and how many warnings there are.
    fn kmh(text: &str, bare: Option<SpeedUnit>) -> (Option<f64>, usize) {
        let mut summary = Summary::default();
        let limit = limit(&primary(text), Heading::Forward, bare, &mut summary);
        (
            limit.map(|(speed, _)| speed.get().round()),
            summary.warnings().count(),
        )
    }

    #[test]
    fn speeds_are_read_in_any_unit_and_by_their_country() {
        for (text, expected) in [
            ("maxspeed=60", 60.0),
            ("maxspeed=30 mph", 48.0),
            ("maxspeed=50km/h", 50.0),
            ("maxspeed=10 knots", 19.0),
            ("maxspeed=22.22222", 80.0),
            ("maxspeed=40;60", 40.0),
            ("maxspeed=50, maxspeed:forward=30", 30.0),
            ("maxspeed=DE:zone30", 30.0),
            ("maxspeed=GB:zone:20", 32.0),
            ("maxspeed=RO:urban", 50.0),
            ("maxspeed=RU:urban", 60.0),
            ("maxspeed=DE:rural", 100.0),
            ("maxspeed=GB:nsl_single", 97.0),
            ("maxspeed:type=BE-BRU:urban", 30.0),
            ("maxspeed=none, highway=motorway", 120.0),
        ] {
            assert_eq!(kmh(text, None), (Some(expected), 0), "{text}");
        }
        assert_eq!(kmh("maxspeed=30", Some(SpeedUnit::Mph)).0, Some(48.0));
    }

    #[test]
    fn a_value_that_gives_no_speed_is_named_unless_it_is_meant_so() {
        for (text, warnings) in [
            ("maxspeed=signals", 0),
            ("maxspeed=none", 0),
            ("source:maxspeed=sign", 0),
            ("maxspeed=0", 1),
            ("maxspeed=XY:urban", 1),
        ] {
            assert_eq!(kmh(text, None), (None, warnings), "{text}");
        }
    }
}
