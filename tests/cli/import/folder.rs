//! The town, as people edit and save it.

use super::*;

const TABLES: [&str; 6] = ["config", "node", "link", "line", "candidate", "zone"];

/// As a spreadsheet in much of Europe would save it, under a title and with blank rows.
fn continental(text: &str) -> String {
    let mut saved = String::from("Stadt Süd, März\r\n\r\n");
    for (index, record) in csv::ReaderBuilder::new()
        .has_headers(false)
        .from_reader(text.as_bytes())
        .records()
        .enumerate()
    {
        let cell = |cell: &str| match cell.parse::<f64>() {
            Ok(value) => format!("{value:.1}").replace('.', ","),
            Err(_) if index == 0 => cell.to_uppercase(),
            Err(_) => cell.to_owned(),
        };
        saved += &record
            .unwrap()
            .iter()
            .map(cell)
            .collect::<Vec<_>>()
            .join(";");
        saved += "\r\n;;\r\n";
    }
    saved
}

#[test]
fn files_as_people_save_them_give_the_same_result() {
    let expected = evaluate(&with_fixtures(), "town", &["all"]);
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{feff}{text}").into_bytes(),
        |text| {
            format!("\u{feff}{text}")
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| encoding_rs::WINDOWS_1252.encode(text).0.into_owned(),
    ];
    for encode in encodings {
        let sandbox = with_fixtures();
        for file in TABLES.map(|name| format!("town/{name}.csv")) {
            sandbox.write(&file, encode(&continental(&sandbox.read(&file))));
        }
        sandbox.write(
            "town/experiment.yaml",
            encode(&format!(
                "# Süd\r\n{}",
                sandbox.read("town/experiment.yaml")
            )),
        );
        assert_eq!(evaluate(&sandbox, "town", &["all"]), expected);
    }
}

#[test]
fn candidates_can_be_fixed_forbidden_or_grouped() {
    let sandbox = with_fixtures();
    let hours = |layout: String| number(&evaluate(&sandbox, "town", &[&layout]), "total_hours");
    let expected = hours(format!("1011{}", "0".repeat(33)));
    for (id, state) in [
        (1, ",fixed"),
        (2, ",forbidden"),
        (3, "both,open"),
        (4, "both,"),
    ] {
        let row = &table(&sandbox, "town/candidate.csv")[id - 1];
        edit(
            &sandbox,
            "town/candidate.csv",
            &format!(",open,{},", row["links"]),
            &format!("{state},{},", row["links"]),
        );
    }
    assert_eq!(hours(format!("1{}", "0".repeat(33))), expected);
}

#[test]
fn in_the_town_some_lanes_pay_and_others_do_not() {
    let sandbox = with_fixtures();
    copy(&sandbox, "data/town", "town");
    let [none, market_street, heath_road] =
        ["0", "00001", "1"].map(|start| evaluate(&sandbox, "town", &[&format!("{start:0<37}")]));
    assert_eq!(none["gridlocked"], false);
    assert_near(number(&none, "bus_share"), 0.27, 0.02);
    assert!(number(&market_street, "objective") < number(&none, "objective"));
    assert!(number(&heath_road, "objective") > number(&none, "objective"));
}

#[test]
fn a_bad_edit_is_named_with_its_place() {
    for (file, old, new, message) in [
        (
            "link",
            "Heath Road,heath,",
            "Heath Road,haeth,",
            "link.csv:2, column from_node_id: there is no node haeth",
        ),
        (
            "link",
            ",bus_lane,",
            ",bus_lanes,",
            "link.csv:1: column `bus_lanes` is unknown",
        ),
        (
            "link",
            ",50,2,",
            ",50,2.5,",
            "link.csv:2, column lanes: `2.5` is not a whole number",
        ),
        (
            "link",
            ",50,2,",
            ",50,1,",
            "candidate.csv:2, column links: link heath-heath_rd has a bus lane already, or fewer than two",
        ),
        (
            "node",
            "\nwestgate,",
            "\nheath,",
            "node.csv:3, column node_id: node heath comes twice",
        ),
        (
            "line",
            "market high_st cross",
            "cross high_st market",
            "line.csv:4, column nodes: no link leads from node ring_n to node cross",
        ),
        (
            "line",
            "college,heath heath_rd",
            "college,heath_rd heath",
            "line.csv:2, column stops: the bus does not pass stop heath",
        ),
        (
            "candidate",
            ",open,",
            ",maybe,",
            "candidate.csv:2, column status: `maybe` is not a status",
        ),
        (
            "config",
            "meter",
            "yard",
            "config.csv:2, column long_length: `yard` is not a unit",
        ),
        (
            "zone",
            "jobs",
            "work",
            "zone.csv:1: there is no column `jobs`",
        ),
    ] {
        let sandbox = with_fixtures();
        edit(&sandbox, &format!("town/{file}.csv"), old, new);
        try_evaluate(&sandbox, "town", &["none"])
            .exits(2)
            .says(message);
    }
}

#[test]
fn an_edited_length_is_held_against_the_coordinates() {
    let sandbox = with_fixtures();
    import(&sandbox, "--osm village.osm --trips-per-hour 100").succeeds();
    edit(&sandbox, "out/link.csv", "714.75", "0.71475");
    try_evaluate(&sandbox, "out", &["none"])
        .exits(2)
        .says("its coordinates make it 715 m");
}
