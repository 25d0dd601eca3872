//! Small or packed inputs that would fill the memory or never end. Each runs with 4 GB at most.
#![cfg(unix)]

use std::io::Write;

use super::*;

fn capped(sandbox: &Sandbox, options: &str) -> Ran {
    sandbox.run_under("-v 4000000", &format!("import --out out --force {options}"))
}

fn gzipped(text: &str) -> Vec<u8> {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(text.as_bytes()).unwrap();
    packed.finish().unwrap()
}

/// Imports a route file that has a `block` so many `times` between its start and its end.
fn with_routes([start, block, end]: [&str; 3], times: usize) -> Ran {
    let sandbox = case("limits", "large-inputs-out-of-memory");
    sandbox.write(
        "r.xml.gz",
        [gzipped(start), gzipped(block).repeat(times), gzipped(end)].concat(),
    );
    sandbox.write("run.sumocfg", r#"<configuration><net-file value="ring.net.xml"/><route-files value="r.xml.gz"/></configuration>"#);
    capped(&sandbox, "--sumo run.sumocfg")
}

const FLOW: &str = r#"<flow id="f" from="wa" to="be" begin="0" end="3600" number="600"/>"#;

#[test]
fn a_packed_file_is_read_up_to_the_limit_of_a_plain_one() {
    let (blank, end) = (" ".repeat(1 << 20), format!("{FLOW}</routes>"));
    with_routes(["<routes>", &blank, &end], 1536)
        .succeeds()
        .prints("600 cars an hour");
    with_routes(["<routes>", &blank, &end], 2560)
        .exits(2)
        .says("r.xml.gz: it holds more than the limit of 2 GiB");
}

#[test]
fn millions_of_flows_and_huge_elements_are_refused() {
    let flows = "<flow id='f' from='wa' to='be' number='1'/>\n".repeat(10_000);
    let interval = [
        "<routes><interval begin='0' end='3600'>",
        &flows,
        "</interval></routes>",
    ];
    with_routes(interval, 800)
        .exits(2)
        .says("limit of 3000000 vehicles");
    with_routes(
        [
            "<routes><calibrator id='c'>",
            &flows,
            "</calibrator></routes>",
        ],
        800,
    )
    .exits(2)
    .says("limit of 32 MiB");
    let attributes = String::from_iter((0..100_000).map(|at| format!(" a{at}='1'")));
    with_routes(["<routes><flow", &attributes, "/></routes>"], 1)
        .exits(2)
        .says("limit of 1000 attributes");
}

#[test]
fn references_that_multiply_are_merged_or_refused() {
    let sandbox = case("limits", "sumo-nesting-by-reference");
    capped(&sandbox, "--sumo routes.sumocfg")
        .succeeds()
        .prints("600 cars an hour");
    capped(&sandbox, "--sumo includes.sumocfg")
        .exits(2)
        .says("limit of 10000 files");
    let long = format!(
        "<routes><route id='r' edges='{}' repeat='1000000000'/>",
        "ab bc cd da ".repeat(10_000)
    );
    with_routes(
        [
            &long,
            "<vehicle id='v' depart='0' route='r' departEdge='1'/>",
            "</routes>",
        ],
        1,
    )
    .exits(2)
    .says("limit of 150000000 edges");
}

#[test]
fn features_with_keys_of_their_own_are_refused() {
    let sandbox = case("limits", "large-inputs-out-of-memory");
    let point = |at| {
        format!(
            r#"{{"type":"Feature","properties":{{"population":5,"jobs":3,"k{at}":1}},"geometry":{{"type":"Point","coordinates":[11.2,46.3]}}}}"#
        )
    };
    let features = Vec::from_iter((0..20_000).map(point)).join(",");
    sandbox.write(
        "keys.geojson",
        format!(r#"{{"type":"FeatureCollection","features":[{features}]}}"#),
    );
    capped(&sandbox, "--osm map.osm --gtfs feed --zones keys.geojson")
        .exits(2)
        .says("keys.geojson: it is past the limit of 2000 different fields");
}

#[test]
fn a_full_matrix_at_the_limit_of_zones_is_read_and_written_short() {
    let sandbox = case("limits", "large-inputs-out-of-memory");
    capped(&sandbox, "--gmns net --demand full.omx")
        .succeeds()
        .prints("of 25000.0 trips an hour")
        .prints("not fit to study");
    assert_eq!(table(&sandbox, "out/demand.csv").len(), 4 * 4 + 4996);
}
