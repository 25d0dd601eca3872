//! A way's cross-section: the lanes that each direction has for cars and for buses.
//!
//! `lanes` counts every lane for motor vehicles, bus lanes too. It is first shared between the
//! directions, and each direction's share is then divided between the modes.

use super::access::{self, Flow, Mode, Right};
use super::lane_lists::{Listed, MAX_LANES, Road};
use super::tags::{ByHeading, Heading, Tags, leading_number};
use crate::import::draft::{Access, Arrows};
use crate::import::summary::{Summary, Topic};

/// One direction of a way.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Carriageway {
    /// `None` if the tags do not count them.
    pub cars: Option<u8>,
    /// Lanes that buses may use and cars may not.
    pub buses: u8,
    pub access: Access,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Section {
    /// `None` where nothing drives.
    pub directions: ByHeading<Option<Carriageway>>,
    /// Lanes of the count that neither mode may drive along, such as one for turning both ways.
    pub idle: u8,
    /// Both directions use the one lane that is counted.
    pub single_track: bool,
    pub one_way: bool,
    pub arrows: ByHeading<Option<Arrows>>,
}

/// Takes `2`, `2.0` and `2;3`.
fn count(tags: &Tags, key: &str, summary: &mut Summary) -> Option<u8> {
    let text = tags.get(key)?;
    let count = leading_number(text).filter(|(count, _)| *count <= MAX_LANES.into());
    if count.is_none() {
        summary.unknown(
            "these counts of lanes are not understood, and are ignored",
            text,
        );
    }
    count.map(|(count, _)| count as u8)
}

fn bus_count(tags: &Tags, suffix: &str, summary: &mut Summary) -> Option<u8> {
    let counts = ["bus", "psv"].map(|mode| count(tags, &format!("lanes:{mode}{suffix}"), summary));
    counts[0].max(counts[1])
}

/// The bus lanes that `busway` and `cycleway` put on the sides of the street.
fn side_lanes(tags: &Tags, flow: Flow, bus_flow: Flow, keep_left: bool) -> ByHeading<u8> {
    // The direction that each side's lane serves: on the left, then on the right.
    let mut sides = [None; 2];
    let kerb = |heading| usize::from((heading == Heading::Forward) != keep_left);
    for (key, value) in tags.iter() {
        let mut parts = key.split(':');
        let opposite = match (parts.next(), value) {
            (Some("busway"), "lane") | (Some("cycleway"), "share_busway") => false,
            (Some("busway"), "opposite_lane" | "opposite")
            | (Some("cycleway"), "opposite_share_busway") => true,
            _ => continue,
        };
        let (mut named_sides, mut named_heading) = (None, None);
        for part in parts {
            match part {
                "left" => named_sides = Some(0..1),
                "right" => named_sides = Some(1..2),
                "both" => named_sides = Some(0..2),
                "forward" => named_heading = Some(Heading::Forward),
                "backward" => named_heading = Some(Heading::Backward),
                _ => named_sides = Some(0..0),
            }
        }
        let along = match flow {
            Flow::OneWay(along) => Some(along),
            _ => None,
        };
        let only =
            named_heading.or(along.map(|along| if opposite { along.opposite() } else { along }));
        match (only, named_sides) {
            (_, Some(none)) if none.is_empty() => {}
            (Some(heading), named) if named.is_none() || named_heading.is_some() => {
                sides[kerb(heading)] = Some(heading)
            }
            (only, named) => {
                for side in named.unwrap_or(0..2) {
                    let beside = if side == kerb(Heading::Forward) {
                        Heading::Forward
                    } else {
                        Heading::Backward
                    };
                    // Where buses run both ways, each side's lane serves the traffic beside it.
                    let heading = only
                        .filter(|_| opposite || bus_flow == flow)
                        .unwrap_or(beside);
                    sides[side] = Some(heading);
                }
            }
        }
    }
    ByHeading::new(|heading| sides.iter().filter(|&&side| side == Some(heading)).count() as u8)
}

/// What the tags state, before any lane is shared out.
struct Stated {
    road: Road,
    /// Whether each direction has lanes at all.
    exists: ByHeading<bool>,
    lanes: ByHeading<Option<u8>>,
    both_ways: u8,
    listed: ByHeading<Option<Listed>>,
    /// The bus lanes whose direction is known.
    reserved: ByHeading<u8>,
    /// Those whose direction is not.
    unplaced: u8,
}

impl Stated {
    fn of(
        tags: &Tags,
        flow: Flow,
        keep_left: bool,
        favoured: Heading,
        summary: &mut Summary,
    ) -> Self {
        let bus_flow = access::flow(tags, Mode::Bus, summary);
        let sides = side_lanes(tags, flow, bus_flow, keep_left);
        let counted = ByHeading::new(|heading| bus_count(tags, heading.suffix(), summary));
        let in_all = bus_count(tags, "", summary);
        let exists = ByHeading::new(|heading| {
            let mut invites_buses = |key: &&str| {
                let values = [":lanes", ""]
                    .map(|form| tags.get(&format!("{key}{form}{}", heading.suffix())));
                let mut items = values
                    .into_iter()
                    .flatten()
                    .flat_map(|list| list.split('|'));
                items.any(|item| Right::of(Mode::Bus, key, item, summary) >= Some(Right::Granted))
            };
            flow != Flow::OneWay(heading.opposite())
                || [Flow::TwoWay, Flow::OneWay(heading)].contains(&bus_flow)
                || sides[heading] > 0
                || counted[heading] > Some(0)
                || ["bus", "psv"].iter().any(&mut invites_buses)
        });
        let road = Road {
            flow,
            contraflow: flow != Flow::TwoWay
                && Heading::BOTH.iter().all(|&heading| exists[heading]),
            keep_left,
            total: count(tags, "lanes", summary).filter(|&total| total > 0),
            favoured,
        };
        let listed = road.lanes(tags, summary);
        // The more exact form of tagging overrules the rougher.
        let reserved = ByHeading::new(|heading| {
            let listed = listed[heading].filter(|listed| listed.speak_of_buses);
            let rough = if in_all == Some(0) { 0 } else { sides[heading] };
            let lanes = listed
                .map(|listed| listed.buses)
                .or(counted[heading])
                .unwrap_or(rough);
            let against = exists[heading] && flow == Flow::OneWay(heading.opposite());
            lanes.max(against.into())
        });
        let settled = |&heading: &Heading| {
            !exists[heading] || listed[heading].is_some_and(|listed| listed.speak_of_buses)
        };
        let placed = reserved[Heading::Forward] + reserved[Heading::Backward];
        Self {
            road,
            exists,
            lanes: ByHeading::new(|heading| {
                count(tags, &format!("lanes{}", heading.suffix()), summary)
            }),
            both_ways: count(tags, "lanes:both_ways", summary).unwrap_or(0),
            listed,
            reserved,
            unplaced: if Heading::BOTH.iter().all(settled) {
                0
            } else {
                in_all.unwrap_or(0).saturating_sub(placed)
            },
        }
    }

    /// Gives each bus lane that has no direction to the one with the fewest, then the widest.
    fn place_bus_lanes(&mut self, summary: &mut Summary) {
        let first = self.road.favoured;
        let two_way = self.road.flow == Flow::TwoWay;
        summary.count(Topic::Roads, "two-way streets whose bus lanes have no direction, so that they are shared evenly and an odd one goes to the wider or eastbound side", (two_way && self.unplaced > 0).into());
        for _ in 0..self.unplaced {
            let need = |&heading: &Heading| {
                let width = self.lanes[heading].or_else(|| {
                    Some(
                        self.road
                            .total?
                            .saturating_sub(self.lanes[heading.opposite()]?),
                    )
                });
                (self.reserved[heading], std::cmp::Reverse(width))
            };
            let heading = match self.road.flow {
                Flow::OneWay(along) => along,
                _ => std::cmp::min_by_key(first, first.opposite(), need),
            };
            self.reserved[heading] += 1;
        }
    }

    /// The lanes of each direction, for all modes; `None` where the tags do not count them.
    fn widths(&self, summary: &mut Summary) -> ByHeading<Option<u8>> {
        let own = |heading| match self.listed[heading] {
            _ if !self.exists[heading] => Some(0),
            Some(listed) => self.lanes[heading].or(Some(listed.for_motors())),
            None => self.lanes[heading],
        };
        let Some(total) = self.road.total else {
            return ByHeading::new(own);
        };
        let total = total.saturating_sub(self.both_ways);
        // One direction's share is found, and the other has the rest.
        let first = match self.road.flow {
            Flow::OneWay(along) => along.opposite(),
            _ => self.road.favoured,
        };
        let second = first.opposite();
        let rest = |lanes: u8| total.saturating_sub(lanes);
        let fits = |lanes: &u8| (1..total).contains(lanes);
        let listed = || {
            own(first)
                .filter(fits)
                .or(own(second).filter(fits).map(rest))
        };
        let share = match (self.lanes[first], self.lanes[second]) {
            _ if !self.exists[first] => 0,
            (Some(lanes), _) => lanes.min(total),
            (None, Some(lanes)) => rest(lanes),
            _ if self.road.contraflow => self.reserved[first].min(rest(1)),
            _ => listed().unwrap_or_else(|| {
                let [mine, theirs] = [first, second].map(|heading| self.reserved[heading]);
                let guessed = total % 2 == 1 && total > 1 && mine == theirs;
                summary.count(Topic::Roads, "two-way streets with an odd number of `lanes` and no `lanes:forward`, whose odd lane is given to the eastbound side", guessed.into());
                let half = (total + u8::from(mine >= theirs)) / 2;
                half.max(mine).min(rest(theirs.max(1)).max(half.min(mine.max(1))))
            }),
        };
        let stated_for_both = self.lanes[first].is_some() && self.exists[first];
        let other = self.lanes[second]
            .filter(|_| stated_for_both)
            .map_or(rest(share), |lanes| lanes.min(rest(share)));
        ByHeading::new(|heading| Some(if heading == first { share } else { other }))
    }
}

impl Section {
    /// `favoured` is the direction that gets an odd lane, where the tags do not say.
    pub(crate) fn of(
        tags: &Tags,
        keep_left: bool,
        favoured: Heading,
        summary: &mut Summary,
    ) -> Self {
        let flow = access::flow(tags, Mode::Car, summary);
        if flow == Flow::Reversible {
            summary.warn("streets with `oneway=reversible` and no `oneway:conditional` for the study's hour are left out; give them their direction in the map");
            return Self::default();
        }
        let mut stated = Stated::of(tags, flow, keep_left, favoured, summary);
        stated.place_bus_lanes(summary);
        let widths = stated.widths(summary);
        let bus_flow = access::flow(tags, Mode::Bus, summary);
        let two_directions = Heading::BOTH.iter().all(|&heading| stated.exists[heading]);
        let single_track = two_directions
            && stated.road.total == Some(1)
            && !Heading::BOTH
                .iter()
                .any(|&heading| stated.lanes[heading] == Some(0));
        let directions = ByHeading::new(|heading| {
            // A count may leave a direction out, but closes it only by saying 0.
            let width =
                widths[heading].map(|width| width.max((stated.lanes[heading] != Some(0)).into()));
            let for_cars = flow != Flow::OneWay(heading.opposite());
            let for_buses = !for_cars || bus_flow != Flow::OneWay(heading.opposite());
            let rights = [(Mode::Car, for_cars), (Mode::Bus, for_buses)].map(|(mode, open)| {
                if open {
                    access::on_way(tags, mode, heading, summary)
                } else {
                    Right::None
                }
            });
            let reserved = if single_track && for_cars && stated.road.contraflow {
                0
            } else {
                stated.reserved[heading]
            };
            let listed = stated.listed[heading].filter(|_| for_cars);
            (stated.exists[heading] && width != Some(0))
                .then(|| divide(width, reserved, listed, rights))
                .flatten()
        });
        let used = |&heading: &Heading| {
            directions[heading].map_or(0, |way| way.cars.unwrap_or(0) + way.buses)
        };
        let used: u8 = Heading::BOTH.iter().map(used).sum();
        let total = stated.road.total.unwrap_or(used);
        summary.count(
            Topic::Roads,
            "streets whose `lanes` are too few for their directions, given one for each",
            (used > total && !single_track).into(),
        );
        Self {
            directions,
            idle: total.saturating_sub(used),
            single_track,
            one_way: flow != Flow::TwoWay,
            arrows: ByHeading::new(|heading| stated.road.arrows(tags, heading)),
        }
    }
}

/// Divides a direction's lanes between the modes, whose rights on the way as a whole are given.
fn divide(
    width: Option<u8>,
    reserved: u8,
    listed: Option<Listed>,
    [cars, buses]: [Right; 2],
) -> Option<Carriageway> {
    let open_to_cars = listed.map_or(cars >= Right::Common, |listed| listed.cars > 0);
    let reserved = reserved.min(width.unwrap_or(MAX_LANES));
    if !open_to_cars {
        let made_for_buses = reserved > 0 || buses >= Right::Granted;
        return (made_for_buses || buses > Right::None).then(|| Carriageway {
            cars: Some(0),
            buses: width.unwrap_or(reserved).max(1),
            access: if made_for_buses {
                Access::Public
            } else {
                Access::LocalOnly
            },
        });
    }
    // A list has cycle lanes too, so only those of its other lanes that the count needs are in it.
    let closed = |width: u8| {
        listed.map_or(0, |listed| {
            listed.others.min(width.saturating_sub(listed.for_motors()))
        })
    };
    Some(Carriageway {
        cars: width.map(|width| {
            width
                .saturating_sub(reserved + closed(width))
                .max((reserved == 0).into())
        }),
        buses: reserved,
        access: if buses == Right::None && reserved == 0 && listed.is_none() {
            Access::NotForBuses
        } else {
            Access::Public
        },
    })
}

#[cfg(test)]
mod tests;
