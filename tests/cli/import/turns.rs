//! Turn restrictions from OpenStreetMap and GMNS, and `banned_turn.csv`.

use std::collections::HashSet;

use super::*;

/// A relation from `FROM VIA TO TAG…`. Members are lists with commas, and a `via` way starts with `w`.
fn relation(id: usize, text: &str) -> String {
    let words: Vec<&str> = text.split(' ').collect();
    let mut xml = format!("<relation id='{id}'>");
    for (role, members) in ["from", "via", "to"].into_iter().zip(&words) {
        for member in members.split(',') {
            let kind = if role == "via" && !member.starts_with('w') {
                "node"
            } else {
                "way"
            };
            let member = member.trim_start_matches('w');
            xml += &format!("<member type='{kind}' ref='{member}' role='{role}'/>");
        }
    }
    let usual = (!text.contains("type=")).then_some("type=restriction");
    for tag in words[3..].iter().copied().chain(usual) {
        let (key, value) = tag.split_once('=').unwrap_or(("restriction", tag));
        xml += &format!("<tag k='{key}' v='{value}'/>");
    }
    xml + "</relation>"
}

/// Imports a fixture's map with these relations in place of its own.
fn restricted(map: &str, relations: &[impl AsRef<str>], options: &str) -> (Sandbox, Ran) {
    let sandbox = with_fixtures();
    let text = sandbox.read(map);
    let end = text.find("<relation").or(text.find("</osm>")).unwrap();
    let relations = relations
        .iter()
        .enumerate()
        .map(|(id, text)| relation(id, text.as_ref()));
    sandbox.write(
        map,
        format!("{}{}</osm>", &text[..end], relations.collect::<String>()),
    );
    let ran = import(
        &sandbox,
        &format!("--osm {map} --trips-per-hour 100 {options}"),
    )
    .succeeds();
    (sandbox, ran)
}

fn written(sandbox: &Sandbox) -> Vec<Record> {
    let file = "out/banned_turn.csv";
    if sandbox.path(file).exists() {
        table(sandbox, file)
    } else {
        Vec::new()
    }
}

/// Each ban as the three nodes that it passes. Its links must meet.
fn bans(sandbox: &Sandbox) -> Vec<String> {
    let links = table(sandbox, "out/link.csv");
    let nodes = |ban: &Record| {
        let [from, to] = ["from_link_id", "to_link_id"].map(|end| {
            links
                .iter()
                .find(|link| link["link_id"] == ban[end])
                .unwrap()
        });
        assert_eq!(from["to_node_id"], to["from_node_id"]);
        format!(
            "{} {} {}",
            from["from_node_id"], to["from_node_id"], to["to_node_id"]
        )
    };
    let mut bans: Vec<String> = written(sandbox).iter().map(nodes).collect();
    bans.sort();
    bans
}

const MAIN: &str = "--roads primary";
const ALL: &str = "--roads primary,residential";

#[test]
fn xml_and_pbf_give_the_same_bans() {
    let sandbox = with_fixtures();
    for map in ["grid.osm", "grid.pbf"] {
        import(&sandbox, &format!("--osm {map} --trips-per-hour 100"))
            .succeeds()
            .prints("restrictions in the file: 2")
            .prints("written: 2 turns banned to cars");
        assert_eq!(bans(&sandbox), ["2 4 8", "2 5 6"]);
    }
    import(&sandbox, "--osm village.osm --trips-per-hour 100").succeeds();
    assert!(!sandbox.path("out/banned_turn.csv").exists());
}

#[test]
fn each_kind_of_restriction_at_a_node_bans_its_turns() {
    for (text, expected) in [
        ("25 5 25 no_u_turn", &["2 5 2"][..]),
        ("25 5 58 only_straight_on", &["2 5 2", "2 5 4", "2 5 6"]),
        ("25,45 5 56 no_entry", &["2 5 6", "4 5 6"]),
        ("25 5 56,58 no_exit", &["2 5 6", "2 5 8"]),
        ("25 5 56 restriction:motorcar=no_left_turn", &["2 5 6"]),
        (
            "25 5 56 restriction:motor_vehicle=no_left_turn only_left_turn",
            &["2 5 6"],
        ),
        ("25 5 56 type=restriction:motorcar no_left_turn", &["2 5 6"]),
        ("25 5 56 no_left_turn except=psv;bicycle", &["2 5 6"]),
        // Node 10 is no junction without its side street, yet it stays for its ban.
        ("40 10 45 no_straight_on", &["4 10 5"]),
    ] {
        assert_eq!(
            bans(&restricted("grid.osm", &[text], MAIN).0),
            expected,
            "{text}"
        );
    }
}

#[test]
fn restrictions_that_ban_nothing_are_counted_by_cause() {
    for (text, cause) in [
        (
            "25 5 56 no_left_turn except=psv;motorcar",
            "do not apply to cars",
        ),
        (
            "25 5 56 restriction:hgv=no_left_turn",
            "do not apply to cars",
        ),
        (
            "25 5 56 type=restriction:hgv no_left_turn",
            "do not apply to cars",
        ),
        (
            "25 5 56 restriction:conditional=no_left_turn@(16:00-19:00)",
            "or on conditions",
        ),
        ("25 5 56 no_left_turn hour_on=7", "or on conditions"),
        ("25 5 45 no_right_turn_on_red", "or on conditions"),
        (
            "25 5 999 only_left_turn",
            "closed to cars in that direction",
        ),
        ("25 5 89 only_left_turn", "make no single turn"),
        ("25,45 5 56 no_left_turn", "make no single turn"),
        ("25 5 56 give_way", "make no single turn"),
        ("40 10 40 no_u_turn", "cars never make"),
        ("40 10 100 no_right_turn", "gone with roads that were"),
    ] {
        let (sandbox, ran) = restricted("grid.osm", &[text], MAIN);
        assert_eq!(bans(&sandbox), [""; 0], "{text}");
        let counted = |line: &str| line.contains(cause) && line.ends_with("left out: 1");
        assert!(ran.stdout.lines().any(counted), "{text}: {}", ran.stdout);
        assert!(link(&sandbox, "4", "5", "lanes").is_some(), "{text}");
    }
}

#[test]
fn a_restriction_by_way_of_a_street_is_kept_only_where_it_is_exact() {
    for (text, roads, expected) in [
        ("12 w14 47 only_straight_on", MAIN, &["2 4 2", "2 4 5"][..]),
        ("40 w47 78 no_u_turn", MAIN, &["5 4 8"]),
        ("12 w40,w14 45 no_u_turn", MAIN, &["2 4 5"]),
        ("12 w40,w14 45 no_u_turn", ALL, &[]),
        ("25 w58 89 no_left_turn", MAIN, &[]),
    ] {
        let (sandbox, ran) = restricted("grid.osm", &[text], roads);
        assert_eq!(bans(&sandbox), expected, "{text}");
        ran.prints(if expected.is_empty() {
            "in whole or in part: 1"
        } else {
            "kept as banned turns: 1"
        });
    }
}

#[test]
fn a_forced_turn_into_a_street_that_is_left_out_is_lifted() {
    let forced = ["40 10 100 only_right_turn"];
    assert_eq!(
        bans(&restricted("grid.osm", &forced, ALL).0),
        ["4 10 4", "4 10 5"]
    );
    let (sandbox, ran) = restricted("grid.osm", &forced, MAIN);
    assert_eq!(bans(&sandbox), [""; 0]);
    ran.prints("every lawful way on was left out: 1");
}

#[test]
fn a_ban_follows_links_that_are_cut_at_stops_and_leaves_the_buses_alone() {
    let relations = [
        "107 12 109 no_left_turn",
        "102 3 104 no_left_turn",
        "108 12 107 no_right_turn",
    ];
    let (sandbox, ran) = restricted("village.osm", &relations, "--gtfs feed");
    assert_eq!(bans(&sandbox), ["on_107_0 12 on_109_0r", "on_108_0 12 10"]);
    assert!(columns(&sandbox, "out/line.csv", "nodes")[0].contains("on_108_0 12 10"));
    // Cross Street runs on through node 3, so either side of it could be meant.
    ran.prints("make no single turn, left out: 1");
}

/// Whether cars can drive from every node of a zone to every other zone. They may turn back
/// wherever three streets meet, a street ends, or a turn is banned.
fn zones_are_joined(sandbox: &Sandbox) -> bool {
    let mut links = table(sandbox, "out/link.csv");
    links.retain(|link| link["lanes"] != "0");
    let banned = written(sandbox);
    let lawful = |from: &Record, to: &Record| {
        let node = &from["to_node_id"];
        let touching = || {
            links
                .iter()
                .filter(|link| [&link["from_node_id"], &link["to_node_id"]].contains(&node))
        };
        let signed = touching().any(|link| {
            &link["to_node_id"] == node
                && banned
                    .iter()
                    .any(|ban| ban["from_link_id"] == link["link_id"])
        });
        let neighbours: HashSet<&String> = touching()
            .flat_map(|link| [&link["from_node_id"], &link["to_node_id"]])
            .collect();
        let mid_street = touching().count() == 4 && neighbours.len() == 3 && !signed;
        let turns_back = from["from_node_id"] == to["to_node_id"];
        (!mid_street || !turns_back)
            && !banned.iter().any(|ban| {
                ban["from_link_id"] == from["link_id"] && ban["to_link_id"] == to["link_id"]
            })
    };
    let mut zone_nodes = table(sandbox, "out/node.csv");
    zone_nodes.retain(|node| !node["zone_id"].is_empty());
    zone_nodes.iter().all(|origin| {
        let mut reached: Vec<&Record> = links
            .iter()
            .filter(|link| link["from_node_id"] == origin["node_id"])
            .collect();
        let mut done = 0;
        while let Some(&from) = reached.get(done) {
            let next = links.iter().filter(|to| {
                to["from_node_id"] == from["to_node_id"]
                    && !reached.contains(to)
                    && lawful(from, to)
            });
            reached.extend(next.collect::<Vec<_>>());
            done += 1;
        }
        let arrives = |end: &&Record| {
            *end == origin
                || reached
                    .iter()
                    .any(|link| link["to_node_id"] == end["node_id"])
        };
        let zones: HashSet<&String> = zone_nodes
            .iter()
            .filter(arrives)
            .map(|end| &end["zone_id"])
            .collect();
        zone_nodes.iter().all(|end| zones.contains(&end["zone_id"]))
    })
}

#[test]
fn whatever_is_restricted_bans_name_links_that_meet_and_zones_stay_joined() {
    let grid = [
        "2 12 23 25",
        "4 14 40 47",
        "5 25 45 56 58",
        "6 36 56 69",
        "8 58 78 89 100",
        "10 40 45 100",
        "1 12 14",
    ];
    let village = [
        "1 101 111",
        "2 101 102",
        "3 102 103",
        "6 104 108 109 111",
        "12 107 108 109",
        "10 105 107",
        "7 103 105",
        "9 105 106",
    ];
    let (mut kept, mut lifted) = (0, 0);
    for seed in 0..60_u64 {
        let mut state = seed;
        let mut below = |count: usize| {
            state = state
                .wrapping_mul(6_364_136_223_846_793_005)
                .wrapping_add(1_442_695_040_888_963_407);
            (state >> 33) as usize % count
        };
        let (map, junctions, options) = [
            ("grid.osm", &grid[..], MAIN),
            ("grid.osm", &grid[..], ALL),
            ("village.osm", &village[..], "--gtfs feed --roads primary"),
        ][seed as usize % 3];
        let mut random = |_| {
            let words: Vec<&str> = junctions[below(junctions.len())].split(' ').collect();
            let [from, to] = [(); 2].map(|()| words[1 + below(words.len() - 1)]);
            format!(
                "{from} {} {to} {}",
                words[0],
                ["no_left_turn", "only_straight_on"][below(2)]
            )
        };
        let relations: Vec<String> = (0..=seed / 2).map(&mut random).collect();
        let (sandbox, ran) = restricted(map, &relations, &format!("{options} --zone-count 5"));
        kept += bans(&sandbox).len();
        lifted += usize::from(ran.stdout.contains("reach or leave a zone"));
        assert!(zones_are_joined(&sandbox), "seed {seed}");
    }
    assert!(
        kept > 200 && lifted > 5,
        "{kept} bans kept, and some lifted in {lifted} imports"
    );
}

/// Undirected streets from node `c` to `n`, `e` and `s`, and a cycleway to `w`.
fn tee(movements: &str) -> (Sandbox, Ran) {
    let sandbox = Sandbox::new();
    sandbox.write(
        "net/node.csv",
        "node_id,x_coord,y_coord,zone_id\nc,0,0,\nn,0,500,1\ne,500,0,2\ns,0,-500,3\nw,-500,0,\n",
    );
    sandbox.write(
        "net/link.csv",
        "link_id,from_node_id,to_node_id,directed,length,allowed_uses\nN,n,c,0,500,\nE,c,e,0,500,\nS,c,s,0,500,\nW,c,w,0,500,bike\n",
    );
    sandbox.write("net/use_group.csv", "use_group,uses\nmotor,\"car,bus\"\n");
    sandbox.write(
        "net/movement.csv",
        format!(
            "node_id,ib_link_id,ob_link_id,allowed_uses\n{}\n",
            movements.replace(' ', "\n")
        ),
    );
    let ran = import(&sandbox, "--gmns net --trips-per-hour 100").succeeds();
    (sandbox, ran)
}

const MOVEMENTS: &str = "c,N,S, c,N,E,bus c,S,N,motor c,S,E,all c,S,S, c,E,N, c,E,S,bike c,W,E,";

#[test]
fn a_turn_with_no_movement_open_to_cars_is_banned() {
    let (sandbox, ran) = tee(MOVEMENTS);
    let expected = ["e c e", "e c s", "n c e", "n c n"];
    assert_eq!(bans(&sandbox), expected);
    ran.prints("movements in the file: 8")
        .prints("neither cars nor buses, left out: 2");
    fs::rename(sandbox.path("out"), sandbox.path("first")).unwrap();
    import(&sandbox, "--gmns first --trips-per-hour 100").succeeds();
    assert_eq!(bans(&sandbox), expected);
    assert_eq!(bans(&tee("c,W,E, c,N,S,bike").0), [""; 0]);
}

#[test]
fn a_faulty_movement_is_named_and_bans_nothing_at_its_node() {
    let (sandbox, ran) = tee("c,N,S, c,N,X,");
    ran.says("movement.csv:3: link.csv has no link N into node c with a link X out of it");
    assert_eq!(bans(&sandbox), [""; 0]);
}

#[test]
fn movements_that_forget_a_zone_do_not_cut_it_off() {
    let (sandbox, ran) = tee("c,N,S, c,S,N,");
    ran.prints("could not otherwise reach or leave a zone: 2");
    assert_eq!(bans(&sandbox).len(), 5);
    assert!(zones_are_joined(&sandbox));
}

#[test]
fn a_bad_ban_is_named_with_its_place() {
    let (sandbox, _) = tee(MOVEMENTS);
    for (row, message) in [
        (
            "N,Q",
            "banned_turn.csv:2, column to_link_id: there is no link Q",
        ),
        (
            "E,S",
            "banned_turn.csv:2, column to_link_id: there is no such turn: link E ends at node e, and link S starts at node c",
        ),
    ] {
        sandbox.write(
            "out/banned_turn.csv",
            format!("from_link_id,to_link_id\n{row}\n"),
        );
        try_evaluate(&sandbox, "out", &["none"])
            .exits(2)
            .says(message);
    }
}
