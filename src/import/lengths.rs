//! Holds a file's link lengths against its coordinates, and finds their unit.

use super::draft::Draft;
use super::options::Units;
use super::summary::{Summary, Topic};
use crate::error::{Error, Result};
use crate::scenario::geometry::{course_length, is_lon_lat, median};
use crate::scenario::{KmPerHour, Link, Metres};
use crate::scenario_folder::roads::contradicted_length;
use crate::scenario_folder::units::{LengthUnit, name};
use crate::text::some_of;

/// What a file's lengths turned out to be.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    In(LengthUnit),
    /// They are absent or overruled, and the coordinates give the lengths.
    Measured,
    /// No unit makes them agree with longitude and latitude: they may stand for times.
    NotDistances,
}

/// A file's lengths, beside those of its links as drawn.
pub(crate) struct Lengths {
    /// One for each link, in the file's unit.
    pub stated: Vec<Option<f64>>,
    /// The unit that the file claims.
    pub claimed: Option<LengthUnit>,
    /// The metres in a unit of the coordinates, if they are on a plane that is known.
    pub plane_metres: Option<f64>,
}

impl Lengths {
    fn ratios(&self, drawn: impl Iterator<Item = f64>) -> Vec<f64> {
        let pairs = self
            .stated
            .iter()
            .zip(drawn)
            .filter_map(|(stated, drawn)| Some(((*stated)?, drawn)));
        pairs
            .filter(|&(stated, drawn)| stated > 0.0 && drawn > 0.0)
            .map(|(stated, drawn)| stated / drawn)
            .collect()
    }

    /// Whether coordinates that no file describes are longitude and latitude. Small numbers on a
    /// plane would make links too long, or put the town in the Gulf of Guinea.
    pub(crate) fn look_geographic(&self, draft: &Draft) -> bool {
        let network = &draft.network;
        if !network.nodes.iter().all(|node| is_lon_lat(node.position)) {
            return false;
        }
        let drawn = || {
            network
                .links
                .iter()
                .map(|link| course_length(&network.course(link), true).get())
        };
        let at_sea = network
            .nodes
            .iter()
            .all(|node| node.position.x.abs() < 4.0 && node.position.y.abs() < 4.0);
        let ratios = self.ratios(drawn());
        let agreed = LengthUnit::ALL
            .iter()
            .any(|unit| agrees(&ratios, unit.metres()));
        median(drawn().collect()).is_some_and(|usual| usual > 0.0 && usual < 50_000.0)
            && (agreed || !at_sea)
    }

    /// The unit in which the lengths agree with the coordinates, which on a plane may be in metres
    /// or in feet.
    fn agreeing_unit(&self, draft: &Draft, first_choice: Option<LengthUnit>) -> Option<LengthUnit> {
        let ratios = self.ratios(draft.drawn_lengths());
        let scales = match self.claimed {
            _ if draft.network.geographic => &[LengthUnit::M][..],
            Some(LengthUnit::Ft | LengthUnit::Mi) => &[LengthUnit::Ft, LengthUnit::M],
            _ => &[LengthUnit::M, LengthUnit::Ft],
        };
        let fits =
            |unit: LengthUnit, scale: &LengthUnit| agrees(&ratios, unit.metres() / scale.metres());
        let any = || {
            scales.iter().find_map(|scale| {
                LengthUnit::ALL
                    .iter()
                    .copied()
                    .find(|&unit| fits(unit, scale))
            })
        };
        first_choice
            .filter(|&unit| scales.iter().any(|scale| fits(unit, scale)))
            .or_else(any)
    }

    /// The unit that the file's lengths are in, whether or not they are used.
    pub(crate) fn own_unit(&self, draft: &Draft) -> Option<LengthUnit> {
        self.agreeing_unit(draft, self.claimed).or(self.claimed)
    }

    /// Whether nearly all lengths are too long by just the Mercator projection's scale.
    fn are_mercator(&self, draft: &Draft) -> bool {
        let latitude = median(
            draft
                .network
                .nodes
                .iter()
                .map(|node| node.position.y)
                .collect(),
        );
        let stretch = 1.0 / libm::cos(latitude.unwrap_or(0.0).to_radians());
        let ratios = self.ratios(draft.drawn_lengths());
        let stretched = ratios
            .iter()
            .filter(|&ratio| (ratio / stretch - 1.0).abs() < 0.01)
            .count();
        draft.network.geographic && stretch > 1.03 && stretched * 4 > ratios.len() * 3
    }

    pub(crate) fn judge(
        &self,
        draft: &Draft,
        units: Units,
        summary: &mut Summary,
    ) -> Result<Verdict> {
        let geographic = draft.network.geographic;
        let usual = median(
            self.stated
                .iter()
                .flatten()
                .copied()
                .filter(|&length| length > 0.0)
                .collect(),
        );
        let Some(usual) = usual.filter(|_| !units.measure_lengths) else {
            let to_scale = geographic || self.plane_metres.is_some();
            if units.measure_lengths && !to_scale {
                return Err(Error::input(
                    "lengths cannot be measured: the coordinates are not longitude and latitude",
                    "name the lengths' unit with --length-unit",
                ));
            }
            let assumed = if to_scale { "" } else { ", taken as metres" };
            summary.note(
                Topic::Roads,
                format!("lengths are measured from the coordinates{assumed}"),
            );
            return Ok(Verdict::Measured);
        };
        if units.length.is_none() && self.are_mercator(draft) {
            summary.warn("the lengths were measured on a Web Mercator map, which stretches them, so they are measured again from the coordinates (--length-unit keeps them)");
            return Ok(Verdict::Measured);
        }
        let given = units.length.or(self.claimed);
        let believable = |unit: LengthUnit| (1.0..=50_000.0).contains(&(usual * unit.metres()));
        // A plane in km or miles agrees with any lengths in metres, but makes the links tiny.
        let agreeing = self
            .agreeing_unit(draft, given)
            .filter(|&unit| geographic || Some(unit) == given || usual * unit.metres() >= 10.0);
        let unit = match (agreeing, given) {
            (_, Some(given)) if !geographic && units.length.is_some() && believable(given) => given,
            (Some(unit), Some(given)) if unit != given => {
                let cause = format!(
                    "lengths in {} contradict the coordinates, which show that they are in {}",
                    name(given),
                    name(unit)
                );
                if units.length.is_some() {
                    return Err(Error::input(
                        cause,
                        format!("use --length-unit {}", name(unit)),
                    ));
                }
                summary.warn(format!(
                    "the stated unit is overruled: {cause} (--length-unit)"
                ));
                unit
            }
            (Some(unit), _) => unit,
            (None, _) if geographic && units.length.is_none() => {
                summary.warn("the lengths contradict the coordinates in every unit, so they are measured from the coordinates, with speeds that keep the free-flow times (--length-unit keeps the lengths)");
                return Ok(Verdict::NotDistances);
            }
            (None, Some(given)) if believable(given) => {
                summary.warn(format!("lengths in {} do not agree with the coordinates, which are taken for a sketch; check the unit (--length-unit)", name(given)));
                given
            }
            (None, Some(given)) => {
                let cause = format!(
                    "lengths in {} make the usual link {:.0} m long",
                    name(given),
                    usual * given.metres()
                );
                return Err(Error::input(
                    cause,
                    "name their true unit with --length-unit",
                ));
            }
            (None, None) => {
                let unit = if usual > 20.0 {
                    LengthUnit::M
                } else {
                    LengthUnit::Mi
                };
                summary.warn(format!("neither the files nor the coordinates give the unit of length; by their size, lengths are taken as {} (--length-unit)", name(unit)));
                unit
            }
        };
        summary.note(
            Topic::Roads,
            format!("lengths are read as {} (--length-unit)", name(unit)),
        );
        Ok(Verdict::In(unit))
    }

    /// Sets each link's length: as stated, or measured where that is blank or contradicted.
    pub(crate) fn apply(&self, verdict: Verdict, draft: &mut Draft, summary: &mut Summary) {
        let drawn: Vec<f64> = draft.drawn_lengths().collect();
        let known_scale = self
            .plane_metres
            .filter(|_| !draft.network.geographic)
            .unwrap_or(1.0);
        let Verdict::In(unit) = verdict else {
            draft
                .network
                .links
                .iter_mut()
                .zip(drawn)
                .for_each(|(link, drawn)| link.length = Metres::new(drawn * known_scale));
            return;
        };
        let planar_scale = median(self.ratios(drawn.iter().copied()))
            .map_or(known_scale, |ratio| ratio * unit.metres());
        let scale = if draft.network.geographic {
            1.0
        } else {
            planar_scale
        };
        let to_scale = draft.network.geographic
            || [LengthUnit::M, LengthUnit::Ft]
                .iter()
                .any(|unit| agrees(&[scale], 1.0 / unit.metres()));
        let mut corrected = Vec::new();
        for (index, stated) in self.stated.iter().enumerate() {
            summary.count(
                Topic::Roads,
                "links with no length, measured from the coordinates",
                stated.is_none().into(),
            );
            let length =
                Metres::new(stated.map_or(drawn[index] * scale, |stated| stated * unit.metres()));
            let link = Link {
                length,
                ..draft.network.links[index].clone()
            };
            let measured = contradicted_length(&draft.network, &link, scale).filter(|_| to_scale);
            corrected.extend(measured.map(|_| link.id));
            draft.network.links[index].length = measured.unwrap_or(length);
        }
        if !corrected.is_empty() {
            summary.warn(format!("the lengths of {} links contradict their coordinates, and are measured from those instead: {}", corrected.len(), some_of(corrected.iter())));
        }
    }
}

/// Whether stated over drawn lengths, times `factor`, are mostly near one.
fn agrees(ratios: &[f64], factor: f64) -> bool {
    let near = ratios
        .iter()
        .filter(|&&ratio| (0.7..=1.6).contains(&(ratio * factor)))
        .count();
    median(ratios.to_vec()).is_some_and(|usual| (0.85..=1.35).contains(&(usual * factor)))
        && near * 2 >= ratios.len()
}

/// Gives the link the speed at which it takes `seconds`, and a length if it needs one for that.
pub(crate) fn keep_time(link: &mut Link, seconds: f64) {
    if link.length.get() == 0.0 {
        link.length = Metres::new(seconds * link.speed.get() / 3.6);
    } else {
        link.speed = KmPerHour::new((link.length.get() * 3.6 / seconds).clamp(0.1, 1e4));
    }
}

/// The median speed of the links that have both a length and a time.
pub(crate) fn usual_speed(links: &[Link], seconds: impl Iterator<Item = f64>) -> Option<f64> {
    let timed = links
        .iter()
        .zip(seconds)
        .filter(|(link, seconds)| link.length.get() > 0.0 && *seconds > 0.0);
    median(
        timed
            .map(|(link, seconds)| link.length.get() * 3.6 / seconds)
            .collect(),
    )
}
