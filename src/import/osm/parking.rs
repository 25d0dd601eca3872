//! Parking in the carriageway, by the tags `parking:<side>` and the older `parking:lane:<side>`.

use super::tags::{ByHeading, Heading, Tags};

const ORIENTATIONS: [&str; 6] = [
    "parallel",
    "diagonal",
    "perpendicular",
    "marked",
    "inline",
    "orthogonal",
];
/// Where the older scheme puts cars that are not in the carriageway.
const BESIDE_THE_ROAD: [&str; 5] = [
    "on_kerb",
    "half_on_kerb",
    "street_side",
    "lay_by",
    "shoulder",
];

/// A side's own tag goes before the one for both.
fn is_parked(tags: &Tags, side: &str) -> bool {
    let of_side = |key: &str, suffix: &str| {
        [side, "both"]
            .iter()
            .find_map(|side| tags.get(&format!("{key}:{side}{suffix}")))
    };
    if let Some(position) = of_side("parking", "") {
        return position == "lane";
    }
    of_side("parking:lane", "").is_some_and(|orientation| {
        let position = of_side("parking:lane", &format!(":{orientation}"));
        ORIENTATIONS.contains(&orientation)
            && !position.is_some_and(|one| BESIDE_THE_ROAD.contains(&one))
    })
}

/// Sides are those of the way as it is drawn.
pub(crate) fn along_the_kerbs(tags: &Tags, left_hand: bool) -> ByHeading<bool> {
    ByHeading::new(|heading| match (heading == Heading::Forward) == left_hand {
        true => is_parked(tags, "left"),
        false => is_parked(tags, "right"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn kerbs(tags: &[(&str, &str)], left_hand: bool) -> [bool; 2] {
        let parked = along_the_kerbs(&tags.iter().copied().collect(), left_hand);
        Heading::BOTH.map(|heading| parked[heading])
    }

    #[test]
    fn only_cars_in_the_carriageway_on_the_kerb_side_count() {
        assert_eq!(kerbs(&[("parking:right", "lane")], false), [true, false]);
        assert_eq!(kerbs(&[("parking:right", "lane")], true), [false, true]);
        assert_eq!(
            kerbs(&[("parking:both", "lane"), ("parking:right", "no")], false),
            [false, true]
        );
        assert_eq!(kerbs(&[("parking:both", "street_side")], false), [false; 2]);
        assert_eq!(
            kerbs(&[("parking:lane:both", "no_stopping")], false),
            [false; 2]
        );
        let older = [
            ("parking:lane:both", "parallel"),
            ("parking:lane:left:parallel", "on_kerb"),
        ];
        assert_eq!(kerbs(&older, false), [true, false]);
    }
}
