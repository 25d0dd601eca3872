//! Matrices and zones in the formats that planners have. The binary fixtures were written by
//! openmatrix, pandas and pyshp.

use super::quill::*;
use super::*;

/// Quill Street, and in `net` three nodes that are the zones 1, 2 and 3.
fn with_files() -> Sandbox {
    let sandbox = quill();
    copy(&sandbox, "tests/fixtures/import/formats", ".");
    sandbox.write(
        "net/node.csv",
        "node_id,x_coord,y_coord,zone_id\na,20,45,1\nb,20.012,45,2\nc,20.006,45.004,3\n",
    );
    sandbox.write(
        "net/link.csv",
        "from_node_id,to_node_id,directed\na,b,0\nb,c,0\nc,a,0\n",
    );
    sandbox
}

fn with_matrix(sandbox: &Sandbox, options: &str) -> Ran {
    import(sandbox, &format!("--gmns net --demand {options}"))
}

fn trips(sandbox: &Sandbox) -> String {
    columns(sandbox, "out/demand.csv", "o_zone_id d_zone_id volume").join(" ")
}

#[test]
fn omx_and_parquet_give_the_matrix_that_they_were_made_from() {
    let sandbox = with_files();
    for options in [
        "one.omx",
        "long.parquet",
        "square.parquet",
        "several.omx --demand-tables cars --demand-lookup new",
    ] {
        with_matrix(&sandbox, options).succeeds();
        assert_eq!(
            trips(&sandbox),
            "3/1/10 3/2/20 1/3/30 1/2/40 2/3/50 2/1/60",
            "{options}"
        );
    }
    with_matrix(
        &sandbox,
        "several.omx --demand-tables cars,buses --demand-lookup old",
    )
    .succeeds();
    assert_eq!(trips(&sandbox), "1/2/11 1/3/22 2/1/33 2/3/44 3/1/55 3/2/66");
    let set = "--set=demands.matrix.matrix={file: ../long.parquet, tables: [trips, freight]}";
    assert_eq!(
        account(&evaluate(&sandbox, "out", &["none", set])),
        [216.0, 3.0, 0.0]
    );
}

#[test]
fn nothing_is_guessed_among_several_matrices_or_lookups() {
    let sandbox = with_files();
    for (options, cause, remedy) in [
        (
            "several.omx",
            "several matrices: buses, cars, minutes",
            "--demand-tables",
        ),
        (
            "several.omx --demand-tables cars",
            "could be the zones' ids: new, old",
            "--demand-lookup",
        ),
        (
            "several.omx --demand-tables vans",
            "no matrix `vans`",
            "buses, cars, minutes",
        ),
        (
            "several.omx --demand-tables cars --demand-lookup district",
            "an id of its own",
            "--demand-lookup",
        ),
        (
            "square.parquet --demand-tables cars",
            "just one matrix",
            "leave them out",
        ),
    ] {
        with_matrix(&sandbox, options)
            .exits(2)
            .says(cause)
            .says(remedy);
    }
}

#[test]
fn a_binary_file_that_is_cut_short_is_refused_by_name() {
    let sandbox = with_files();
    for (file, options) in [
        ("one.omx", "--demand one.omx"),
        ("long.parquet", "--demand long.parquet"),
        ("zones.shp", "--zones zones.shp"),
        ("zones.dbf", "--zones zones.shp"),
    ] {
        let bytes = fs::read(sandbox.path(file)).unwrap();
        sandbox.write(file, &bytes[..bytes.len() * 2 / 3]);
        import(&sandbox, &format!("--gmns net {options}"))
            .exits(2)
            .says(&format!("error: {file}: "));
    }
}

#[test]
fn a_square_matrix_that_is_cut_short_is_warned_of() {
    let sandbox = with_files();
    sandbox.write("a.csv", ",1,2,3\n1,0,100,100\n2,10");
    with_matrix(&sandbox, "a.csv")
        .succeeds()
        .says("a.csv:3: the row is shorter than the header")
        .says("a column but no row, so no trips start there: 3");
}

#[test]
fn messages_name_the_users_matrix_and_not_its_copy() {
    let sandbox = with_files();
    sandbox.write("a.csv", "origin,destination,trips\n1,2,5\n1,2,7\n");
    let ran = with_matrix(&sandbox, "a.csv")
        .succeeds()
        .says("a.csv: 1 rows repeat");
    assert_eq!(
        (ran.stderr.matches("repeat").count(), trips(&sandbox)),
        (1, "1/2/12".into())
    );
    sandbox.write("a.csv", "origin,destination,trips\n8,9,5\n");
    with_matrix(&sandbox, "a.csv")
        .exits(2)
        .says("a.csv: no trip joins two zones");
}

const GEOJSON: &str = r#"{"type": "FeatureCollection", "features": [
    {"type": "Feature", "id": 1, "properties": {"population": 900, "jobs": "100"}, "geometry": {"type": "Point", "coordinates": [20, 45, 80]}},
    {"type": "Feature", "id": 2, "properties": {"jobs": 700, "population": 300.0}, "geometry": {"type": "MultiPolygon", "coordinates": [[[[20.011, 44.999], [20.013, 44.999], [20.013, 45.001], [20.011, 44.999]]]]}}]}"#;

#[test]
fn geojson_and_shapefiles_give_people_jobs_and_the_places_of_a_matrixs_zones() {
    let sandbox = with_files();
    sandbox.write("zones.geojson", GEOJSON);
    sandbox.write("a.csv", "origin,destination,trips\n1,2,5\n");
    for file in ["zones.geojson", "zones.shp", "zones.dbf"] {
        import_quill(&sandbox, &format!("--zones {file}")).succeeds();
        let mut sizes = columns(&sandbox, "out/zone.csv", "population jobs");
        sizes.sort();
        assert_eq!(sizes, ["300/700", "900/100"], "{file}");
        import_quill(&sandbox, &format!("--zones {file} --demand a.csv")).succeeds();
        assert_eq!(
            columns(&sandbox, "out/node.csv", "node_id zone_id"),
            ["1/1", "2/2"],
            "{file}"
        );
    }
    edit(&sandbox, "zones.geojson", "700", "-7");
    import_quill(&sandbox, "--zones zones.geojson")
        .exits(2)
        .says("zones.geojson, feature 2, column jobs");
    fs::remove_file(sandbox.path("zones.dbf")).unwrap();
    import_quill(&sandbox, "--zones zones.shp")
        .exits(2)
        .says(".shp and .dbf are not both there");
}

#[test]
fn a_format_that_is_not_read_is_named_with_the_way_to_convert_it() {
    let sandbox = with_files();
    sandbox.write("z.gpkg", b"SQLite format 3\0\x10\0\x01\x01");
    import_quill(&sandbox, "--zones z.gpkg")
        .exits(2)
        .says("z.gpkg: it is a GeoPackage")
        .says("ogr2ogr");
    sandbox.write("net/node.csv", GEOJSON);
    import(&sandbox, "--gmns net")
        .exits(2)
        .says("node.csv: it is JSON");
}

#[test]
fn zones_that_lost_their_leading_zeros_keep_their_people() {
    let sandbox = with_files();
    edit(&sandbox, "net/node.csv", "45,1\n", "45,06001\n");
    sandbox.write(
        "z.csv",
        "zone_id,population,jobs\n6001,100,50\n2,100,50\n3,100,50\n",
    );
    import(&sandbox, "--gmns net --zones z.csv --trips-per-hour 100")
        .succeeds()
        .prints("300 people and 150 jobs");
}

#[test]
fn positions_that_are_off_the_map_are_refused_with_both_ranges() {
    let sandbox = with_files();
    sandbox.write("a.csv", "origin,destination,trips\n1,2,5\n");
    for (first, second, fault) in [
        (
            "669000,5129000",
            "670500,5129000",
            "are not longitude and latitude: they cover 669000.000,",
        ),
        ("45,20", "45,20.012", "the wrong way round"),
        ("21,46", "21.1,46", "are all off the map"),
    ] {
        sandbox.write(
            "z.csv",
            format!("zone_id,x,y,population,jobs\n1,{first},9,9\n2,{second},9,9\n"),
        );
        for matrix in ["", " --demand a.csv"] {
            import_quill(&sandbox, &format!("--zones z.csv{matrix}"))
                .exits(2)
                .says("z.csv: its positions")
                .says(fault)
                .says("and the roads 20.000,");
        }
    }
}

#[test]
fn an_empty_table_of_lines_or_candidates_is_warned_of() {
    let sandbox = with_fixtures();
    for (file, lacking) in [("candidate.csv", "candidates"), ("line.csv", "bus lines")] {
        sandbox.write(&format!("town/{file}"), "");
        try_evaluate(&sandbox, "town", &["none"])
            .succeeds()
            .says(&format!("{file} is empty, so it gives no {lacking}"));
    }
}
