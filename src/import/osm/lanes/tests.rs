use super::*;
use crate::import::osm::tags::primary;
use crate::random::Random;

fn section(tags: &Tags, keep_left: bool, favoured: Heading) -> Section {
    Section::of(tags, keep_left, favoured, &mut Summary::default())
}

/// Each direction as its car lanes and a `b` for each bus lane; `?` if untagged and `-` if closed.
fn spelt(text: &str, keep_left: bool) -> String {
    let section = section(&primary(text), keep_left, Heading::Forward);
    let spelt = Heading::BOTH.map(|heading| match section.directions[heading] {
        Some(way) if way.access == Access::LocalOnly => "local".into(),
        Some(way) => {
            way.cars.map_or("?".into(), |lanes| lanes.to_string()) + &"b".repeat(way.buses.into())
        }
        None => "-".into(),
    });
    spelt.join(" ")
}

#[track_caller]
fn assert_lanes(cases: &[(&str, &str)]) {
    let found = cases
        .iter()
        .map(|&(text, expected)| (text, spelt(text, false), expected));
    let wrong: Vec<_> = found
        .filter(|(_, found, expected)| found != expected)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn lanes_are_shared_between_the_directions() {
    assert_lanes(&[
        ("", "? ?"),
        ("lanes=4", "2 2"),
        ("lanes=1.0", "1 1"),
        ("lanes=3", "2 1"),
        ("lanes=5, lanes:both_ways=1", "2 2"),
        ("lanes=3, lanes:backward=2", "1 2"),
        ("lanes=2, lanes:backward=0", "2 -"),
        ("lanes:forward=3", "3 ?"),
        ("lanes=3, oneway=yes", "3 -"),
        ("lanes=2, oneway=-1", "- 2"),
        ("lanes=2, oneway=alternating", "1 1"),
        ("lanes=4, oneway=reversible", "- -"),
        ("junction=roundabout", "? -"),
        ("highway=motorway", "? -"),
        ("lanes=3, turn:lanes:backward=left|through", "1 2"),
        ("oneway=yes, turn:lanes=left|through|through", "3 -"),
        ("oneway=yes, source:lanes=survey", "? -"),
    ]);
}

#[test]
fn bus_lanes_are_part_of_the_count_however_they_are_tagged() {
    assert_lanes(&[
        ("lanes=3, oneway=yes, busway:left=lane", "2b -"),
        (
            "lanes=3, oneway=yes, busway:left=lane, busway:right=lane",
            "1bb -",
        ),
        (
            "lanes=3, oneway=yes, busway=lane, busway:right=lane",
            "2b -",
        ),
        ("lanes=3, oneway=yes, cycleway=share_busway", "2b -"),
        ("lanes=1, oneway=yes, lanes:bus=1", "0b -"),
        ("lanes=5, busway:right=lane", "2b 2"),
        ("lanes=5, busway:left=lane", "2 2b"),
        ("lanes=4, busway:right=lane", "1b 2"),
        ("lanes=4, busway=lane", "1b 1b"),
        ("lanes=3, busway:backward:right=lane", "1 1b"),
        ("lanes=6, lanes:psv=2", "2b 2b"),
        ("lanes=3, lanes:backward=2, lanes:bus=1", "1 1b"),
        ("lanes=4, lanes:psv:backward=1", "2 1b"),
        ("lanes=6, lanes:bus:forward=1", "2b 3"),
        ("lanes=5, lanes:backward=3, lanes:bus:backward=1", "2 2b"),
        ("lanes=3, oneway=yes, lanes:bus=0, busway:right=lane", "3 -"),
    ]);
    assert_eq!(spelt("lanes=5, busway:right=lane", true), "2 2b");
}

#[test]
fn a_contraflow_lane_comes_out_of_the_count() {
    assert_lanes(&[
        ("lanes=2, oneway=yes, oneway:bus=no", "1 0b"),
        ("lanes=1, oneway=yes, oneway:psv=no", "1 0b"),
        ("lanes=3, oneway=yes, oneway:bus=no, lanes:bus=1", "2 0b"),
        ("lanes=4, oneway=yes, oneway:bus=no, lanes:bus=2", "2b 0b"),
        ("lanes=3, oneway=yes, busway:left=opposite_lane", "2 0b"),
        (
            "lanes=3, oneway=yes, oneway:bus=no, busway:left=lane",
            "2 0b",
        ),
        ("lanes=3, oneway=yes, bus:backward=designated", "2 0b"),
        (
            "lanes=3, oneway=yes, oneway:bus=no, bus:lanes=designated|yes|yes",
            "2 0b",
        ),
        ("lanes=4, oneway:motor_vehicle=yes, oneway:bus=no", "3 0b"),
    ]);
}

#[test]
fn lists_give_each_lane_its_users() {
    assert_lanes(&[
        ("lanes=4, oneway=yes, bus:lanes=|||designated", "3b -"),
        ("oneway=yes, bus:lanes=yes|designated", "1b -"),
        (
            "bus:lanes:forward=yes|yes|designated, bus:lanes:backward=yes|yes|designated",
            "2b 2b",
        ),
        (
            "lanes=3, oneway=yes, motor_vehicle:lanes=yes|yes|no, psv:lanes=yes|yes|yes",
            "2b -",
        ),
        (
            "lanes=3, oneway=yes, access:lanes=yes|yes|no, bus=yes",
            "2b -",
        ),
        (
            "lanes=2, oneway=yes, access:lanes=no|no, bus:lanes=designated|designated",
            "0bb -",
        ),
        (
            "lanes=3, lanes:forward=2, access:lanes:backward=no, bus:lanes:backward=designated",
            "2 0b",
        ),
        (
            "lanes=2, oneway=yes, motor_vehicle:lanes=yes|yes, bus:lanes=|designated, lanes:bus=1",
            "2 -",
        ),
        ("lanes=3, oneway=yes, bus:lanes=no|no|yes", "3 -"),
        (
            "lanes=3, oneway=yes, access:lanes=no|yes|yes, hgv:lanes=yes||",
            "2 -",
        ),
        (
            "lanes=2, oneway=yes, vehicle:lanes=yes|no|yes, bicycle:lanes=no|designated|no",
            "2 -",
        ),
        (
            "oneway=yes, bicycle:lanes=||designated|designated, bus:lanes=|||designated",
            "2b -",
        ),
        ("lanes=4, bus:lanes=designated|||", "2 1b"),
    ]);
}

#[test]
fn the_narrowest_key_decides_who_may_drive() {
    assert_lanes(&[
        ("access=private", "- -"),
        ("access=no, motor_vehicle=yes", "? ?"),
        ("motor_vehicle=no, motorcar=yes", "? ?"),
        ("access=agricultural;delivery", "- -"),
        ("access=no, psv=yes, bus=no", "- -"),
        ("access=psv", "0b 0b"),
        ("highway=service, service=driveway", "- -"),
        (
            "highway=service, access=no, bus=designated, oneway=yes",
            "0b -",
        ),
        ("highway=busway, access=no", "0b 0b"),
        ("highway=pedestrian", "- -"),
        ("highway=pedestrian, psv=yes", "0b 0b"),
        ("lanes=2, motor_vehicle=no, lanes:bus=2", "0b 0b"),
        (
            "lanes=2, access=no, bus:lanes:forward=designated, bus:lanes:backward=designated",
            "0b 0b",
        ),
        (
            "lanes=4, motor_vehicle:backward=no, bus:backward=designated",
            "2 0bb",
        ),
        ("lanes=4, vehicle:forward=no, psv=yes", "0bb 2"),
        ("lanes=4, vehicle:forward=no", "- 2"),
        ("lanes=2, motor_vehicle=destination, psv=yes", "0b 0b"),
        ("lanes=2, access=destination", "local local"),
        ("lanes=2, motorcar=no", "local local"),
    ]);
}

/// Any mix of tags, contradictory ones too.
fn generated(random: &mut Random) -> Tags {
    fn pick<'a>(random: &mut Random, words: &[&'a str]) -> &'a str {
        words[random.below(words.len())]
    }
    let mut tags = primary("");
    if random.chance(0.85) {
        tags.set("lanes", &(1 + random.below(7)).to_string());
    }
    if random.chance(0.4) {
        tags.set("oneway", pick(random, &["yes", "-1", "no"]));
    }
    for _ in 0..random.below(4) {
        let heading = pick(random, &["", ":forward", ":backward"]);
        let mode = pick(
            random,
            &[
                "access",
                "vehicle",
                "motor_vehicle",
                "motorcar",
                "psv",
                "bus",
            ],
        );
        let rights = ["", "yes", "no", "designated", "destination"];
        let few = random.below(4).to_string();
        let list: Vec<&str> = (0..=random.below(4))
            .map(|_| pick(random, &rights))
            .collect();
        let (key, value) = match random.below(7) {
            0 => (
                format!(
                    "lanes{}",
                    pick(random, &[":forward", ":backward", ":both_ways"])
                ),
                few,
            ),
            1 => (
                format!("lanes:{}{heading}", pick(random, &["bus", "psv"])),
                few,
            ),
            2 => (
                format!("busway{}", pick(random, &["", ":left", ":right", ":both"])),
                pick(random, &["lane", "opposite_lane"]).into(),
            ),
            3 => (
                format!("oneway:{}", pick(random, &["bus", "psv", "motor_vehicle"])),
                pick(random, &["yes", "no", "-1"]).into(),
            ),
            4 => (format!("{mode}{heading}"), pick(random, &rights).into()),
            _ => (format!("{mode}:lanes{heading}"), list.join("|")),
        };
        tags.set(&key, &value);
    }
    tags
}

/// The same street, drawn from its other end.
fn mirrored(tags: &Tags) -> Tags {
    let two_way = access::flow(tags, Mode::Car, &mut Summary::default()) == Flow::TwoWay;
    let mut mirror = Tags::default();
    for (key, value) in tags.iter() {
        let swap = |part| match part {
            "forward" => "backward",
            "backward" => "forward",
            "left" => "right",
            "right" => "left",
            part => part,
        };
        let items: Vec<&str> = value.split('|').collect();
        let spans = tags
            .get("lanes")
            .is_none_or(|lanes| lanes == items.len().to_string());
        let value = match value {
            "yes" if key.starts_with("oneway") => "-1".into(),
            "-1" => "yes".into(),
            _ if key.ends_with(":lanes") && two_way && spans => {
                items.into_iter().rev().collect::<Vec<_>>().join("|")
            }
            _ => value.to_owned(),
        };
        mirror.set(
            &key.split(':').map(swap).collect::<Vec<_>>().join(":"),
            &value,
        );
    }
    mirror
}

#[test]
fn lanes_add_up_and_mirror_with_their_way() {
    let (mut whole, mut lopsided) = (0, 0);
    for seed in 0..20_000 {
        let mut random = Random::new(seed, "tags");
        let tags = generated(&mut random);
        let keep_left = random.chance(0.5);
        let found = section(&tags, keep_left, Heading::Forward);
        let mirror = section(&mirrored(&tags), keep_left, Heading::Backward);
        let directions = ByHeading::new(|heading| mirror.directions[heading.opposite()]);
        assert_eq!(
            found,
            Section {
                directions,
                arrows: ByHeading::new(|heading| mirror.arrows[heading.opposite()]),
                ..mirror
            },
            "seed {seed}: {tags:?}"
        );
        lopsided += usize::from(found.directions != mirror.directions);
        let Some(total) = tags.get("lanes").map(|lanes| lanes.parse::<u8>().unwrap()) else {
            continue;
        };
        let widths = Heading::BOTH.map(|heading| {
            found.directions[heading].map_or(0, |way| way.cars.unwrap() + way.buses)
        });
        let written: u8 = widths.iter().sum();
        // Only a direction that the count leaves without a lane is given one beyond it.
        let counted = |key| {
            tags.get(key)
                .map_or(0, |lanes| lanes.parse::<u8>().unwrap())
        };
        let widest = counted("lanes:forward")
            .max(counted("lanes:backward"))
            .max(1);
        let spare = u8::from(widest + counted("lanes:both_ways") >= total)
            + u8::from(counted("lanes:both_ways") >= total);
        assert!(
            written <= total + spare,
            "seed {seed}: {tags:?} gave {found:?}"
        );
        // A lane goes missing only where a tag closes it, or counts it for something else.
        let closes = |(key, value): (&str, &str)| {
            value.contains("no") && !key.starts_with("oneway")
                || value.contains("destination")
                || key == "lanes:both_ways"
        };
        let both_counted = tags
            .get("lanes:forward")
            .and(tags.get("lanes:backward"))
            .is_some();
        if !tags.iter().any(closes) && !both_counted && spare == 0 {
            assert_eq!(
                (written, found.idle),
                (total, 0),
                "seed {seed}: {tags:?} gave {found:?}"
            );
            whole += 1;
        }
    }
    assert!(whole > 5000 && lopsided > 5000, "{whole} and {lopsided}");
}
