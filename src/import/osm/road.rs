//! A way that cars or buses may use, as it is at the study's hour.

use super::file::Way;
use super::lanes::Section;
use super::tags::{ByHeading, Heading, Tags};
use crate::import::draft::Access;
use crate::import::summary::{Summary, Topic};
use crate::scenario::Class;

pub(crate) struct Road<'a> {
    pub id: i64,
    pub way: &'a Way,
    pub tags: Tags,
    pub highway: Class,
    pub section: Section,
    /// Whether cars park along the kerb of each direction.
    pub parking: ByHeading<bool>,
}

/// Ways of one name, kind and number of directions.
pub(crate) type Kin<'a> = (&'a str, Option<&'a str>, bool);

impl Road<'_> {
    pub(crate) fn is_open(&self) -> bool {
        Heading::BOTH
            .iter()
            .any(|&heading| self.section.directions[heading].is_some())
    }

    /// A street on which only buses drive is a busway, whatever its `highway`.
    pub(crate) fn class(&self) -> Class {
        let mut ways = Heading::BOTH
            .into_iter()
            .filter_map(|heading| self.section.directions[heading]);
        if ways.all(|way| way.cars == Some(0) && way.access == Access::Public) {
            Class::Busway
        } else {
            self.highway
        }
    }

    pub(crate) fn kin(&self) -> Kin<'_> {
        (
            self.tags.name(),
            self.tags.get("highway"),
            self.section.one_way,
        )
    }

    pub(crate) fn car_lanes(&self) -> impl Iterator<Item = u8> {
        let lanes = Heading::BOTH
            .into_iter()
            .filter_map(|heading| self.section.directions[heading]?.cars);
        lanes.filter(|&lanes| lanes > 0)
    }

    /// Counts what the model cannot express.
    pub(crate) fn note(&self, summary: &mut Summary) {
        let Section {
            idle,
            single_track,
            directions,
            ..
        } = self.section;
        let ways = || {
            Heading::BOTH
                .into_iter()
                .filter_map(move |heading| directions[heading])
        };
        let pools = self
            .tags
            .keys()
            .any(|key| key.starts_with("hov:lanes") || key.starts_with("lanes:hov"));
        for (what, count) in [
            ("ways read", 1),
            (
                "lanes for turning both ways, or closed to both cars and buses, left out",
                idle.into(),
            ),
            (
                "two-way streets with one lane for both directions, given half of its capacity in each",
                (single_track && self.car_lanes().count() == 2).into(),
            ),
            (
                "directions of ways with several bus lanes, given one",
                ways()
                    .filter(|way| way.buses > 1 && way.access == Access::Public)
                    .count(),
            ),
            (
                "ways closed to through cars but not made for buses, kept only where a line runs",
                ways().any(|way| way.access == Access::LocalOnly).into(),
            ),
            (
                "ways with lanes for car pools, which count as open to all unless access tags close them",
                pools.into(),
            ),
        ] {
            summary.count(Topic::Roads, what, count);
        }
    }
}
