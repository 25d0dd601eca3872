//! Tags with a value for each lane, such as `bus:lanes=yes|designated`: who may use each lane.

use super::access::{self, Flow, Mode, Right};
use super::tags::{ByHeading, Heading, Tags};
use crate::import::draft::Arrows;
use crate::import::summary::Summary;
use crate::scenario::Side;

pub(crate) const MAX_LANES: u8 = 20;

/// The keys whose `:lanes` form lists every lane, cycle lanes too.
const LISTED: [&str; 16] = [
    "access",
    "vehicle",
    "motor_vehicle",
    "motorcar",
    "psv",
    "bus",
    "bicycle",
    "cycleway",
    "turn",
    "change",
    "destination",
    "maxspeed",
    "width",
    "hgv",
    "hov",
    "taxi",
];

/// The lanes of one direction, by who may use them.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Listed {
    pub cars: u8,
    pub buses: u8,
    /// Cycle lanes, and others that neither may use.
    pub others: u8,
    /// The lists say which lanes are for buses, if any.
    pub speak_of_buses: bool,
}

impl Listed {
    pub(crate) fn for_motors(self) -> u8 {
        self.cars + self.buses
    }
}

/// How a road lies, for sharing out a list that names no direction.
#[derive(Clone, Copy)]
pub(crate) struct Road {
    pub flow: Flow,
    /// Buses run against the one way.
    pub contraflow: bool,
    pub keep_left: bool,
    /// As `lanes` states it.
    pub total: Option<u8>,
    /// Gets the odd lane where the tags do not say.
    pub favoured: Heading,
}

fn items<'a>(tags: &'a Tags, key: &str) -> Option<Vec<&'a str>> {
    let items: Vec<&str> = tags.get(key)?.split('|').map(str::trim).collect();
    (items.len() <= MAX_LANES.into()).then_some(items)
}

impl Road {
    /// The part of a list with no direction that belongs to `heading`, from its left to its right.
    fn part<'a>(
        self,
        mut all: Vec<&'a str>,
        heading: Heading,
        tags: &Tags,
    ) -> Option<Vec<&'a str>> {
        let spans_the_road = all.len() > 1
            && self
                .total
                .is_none_or(|total| usize::from(total) == all.len());
        // The list runs from left to right, as seen by traffic that heads `along`.
        let (along, own) = match self.flow {
            Flow::OneWay(along) if self.contraflow && spans_the_road && self.total.is_some() => {
                (along, all.len() - 1)
            }
            Flow::OneWay(along) => return (heading == along).then_some(all),
            _ if spans_the_road => {
                let stated = |heading: Heading| {
                    let count = tags
                        .get(&format!("lanes{}", heading.suffix()))?
                        .parse()
                        .ok()?;
                    (count < all.len()).then_some(count)
                };
                let half = (all.len() + usize::from(self.favoured == Heading::Forward)) / 2;
                let forward = stated(Heading::Forward)
                    .or(stated(Heading::Backward).map(|backward| all.len() - backward));
                (Heading::Forward, forward.unwrap_or(half))
            }
            _ => return Some(all),
        };
        let right = all.split_off(if self.keep_left { own } else { all.len() - own });
        let mut part = if (heading == along) == self.keep_left {
            all
        } else {
            right
        };
        if heading != along {
            part.reverse();
        }
        Some(part)
    }

    fn lists(self, tags: &Tags, heading: Heading) -> Lists<'_> {
        let list = |key: &'static str| {
            let own = items(tags, &format!("{key}:lanes{}", heading.suffix()));
            let shared = || self.part(items(tags, &format!("{key}:lanes"))?, heading, tags);
            Some((key, own.or_else(shared)?))
        };
        Lists(LISTED.into_iter().filter_map(list).collect())
    }

    /// `None` for a direction that has no list.
    pub(crate) fn lanes(self, tags: &Tags, summary: &mut Summary) -> ByHeading<Option<Listed>> {
        ByHeading::new(|heading| {
            let lists = self.lists(tags, heading);
            let mut listed = Listed::default();
            for lane in 0..lists.length()? {
                lists.count(lane, tags, heading, &mut listed, summary);
            }
            Some(listed)
        })
    }

    /// What `turn:lanes` says of the car lanes of one direction. A lane with no arrow goes straight on.
    pub(crate) fn arrows(self, tags: &Tags, heading: Heading) -> Option<Arrows> {
        let lists = self.lists(tags, heading);
        let (near, far) = if self.keep_left {
            ("left", "right")
        } else {
            ("right", "left")
        };
        let side = |arrow: &str| match arrow
            .trim()
            .trim_start_matches("slight_")
            .trim_start_matches("sharp_")
        {
            arrow if arrow == near => Side::Near,
            arrow if arrow == far || arrow == "reverse" => Side::Far,
            _ => Side::Straight,
        };
        let length = lists.length()?;
        let mut arrows = Arrows::default();
        for from_kerb in 0..length {
            let lane = if self.keep_left {
                from_kerb
            } else {
                length - 1 - from_kerb
            };
            let mut listed = Listed::default();
            lists.count(lane, tags, heading, &mut listed, &mut Summary::default());
            if listed.cars > 0 {
                arrows.add_lane(lists.item("turn", lane)?.split(';').map(side));
            }
        }
        Some(arrows)
    }
}

/// The lists of one direction, by key.
struct Lists<'a>(Vec<(&'static str, Vec<&'a str>)>);

impl Lists<'_> {
    fn length(&self) -> Option<usize> {
        self.0
            .iter()
            .map(|(_, items)| items.len())
            .max()
            .filter(|&length| length > 0)
    }

    fn item(&self, key: &str, lane: usize) -> Option<&str> {
        let (_, items) = self.0.iter().find(|list| list.0 == key)?;
        items.get(lane).copied()
    }

    /// What a list gives the mode, unless a narrower key of the whole way overrules it.
    fn right(
        &self,
        mode: Mode,
        lane: usize,
        tags: &Tags,
        heading: Heading,
        summary: &mut Summary,
    ) -> Option<Right> {
        for key in mode.keys() {
            let listed = self
                .item(key, lane)
                .and_then(|value| Right::of(mode, key, value, summary));
            if listed.is_some() {
                return listed;
            } else if access::by_key(tags, mode, key, Some(heading), summary).is_some() {
                break;
            }
        }
        None
    }

    fn count(
        &self,
        lane: usize,
        tags: &Tags,
        heading: Heading,
        listed: &mut Listed,
        summary: &mut Summary,
    ) {
        let [car_item, bus_item] =
            [Mode::Car, Mode::Bus].map(|mode| self.right(mode, lane, tags, heading, summary));
        let cars = car_item.unwrap_or_else(|| access::on_way(tags, Mode::Car, heading, summary));
        let buses = bus_item.unwrap_or_else(|| access::on_way(tags, Mode::Bus, heading, summary));
        let designated = bus_item == Some(Right::Designated);
        let for_cycles = self.item("bicycle", lane) == Some("designated")
            || self.item("cycleway", lane) == Some("lane");
        // A designated lane is closed to cars, unless their own list lets them in.
        let open_to_cars =
            cars >= Right::Common && (car_item.is_some() || !designated && !for_cycles);
        let granted = buses >= Right::Granted && (bus_item.is_some() || !for_cycles);
        if open_to_cars {
            listed.cars += 1;
        } else if granted || buses > Right::None && car_item.is_some() && !for_cycles {
            listed.buses += 1;
        } else {
            listed.others += 1;
        }
        listed.speak_of_buses |= designated || listed.buses > 0;
    }
}
