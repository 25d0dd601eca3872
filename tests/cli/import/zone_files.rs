//! Zone files and OMX matrices as other programs save them, and those that could be read in two ways.

use std::io::Write;

use super::*;

fn zones(sandbox: &Sandbox) -> String {
    columns(sandbox, "out/node.csv", "zone_id").join(" ")
}

fn on_the_street(sandbox: &Sandbox, options: &str) -> Ran {
    import(sandbox, &format!("--gmns net {options}"))
}

#[test]
fn empty_geometries_deleted_records_gaps_and_odd_cells_do_no_harm() {
    for (name, file) in [
        ("geojson-empty-point", "z.geojson"),
        ("shapefile-deleted-record", "z.shp"),
        ("shapefile-gap-between-records", "z.shp"),
        ("shapefile-null-date", "z.shp"),
    ] {
        let sandbox = case("zones", name);
        on_the_street(&sandbox, &format!("--zones {file} --trips-per-hour 500")).succeeds();
        assert_eq!(
            columns(&sandbox, "out/zone.csv", "zone_id population"),
            ["11/100", "12/100", "13/100"],
            "{name}"
        );
    }
}

#[test]
fn a_code_page_is_read_from_its_file_or_told_from_the_text() {
    let sandbox = case("zones", "shapefile-code-page");
    for name in ["1252", "ANSI 1252", "ISO-8859-1", "88591", ""] {
        sandbox.write("z.cpg", name);
        on_the_street(&sandbox, "--zones z.shp --demand d.csv")
            .succeeds()
            .prints("600.0 are simulated");
        assert_eq!(zones(&sandbox), "Höngg Mitte Rüti");
    }
    sandbox.write("z.cpg", "OEM 850");
    on_the_street(&sandbox, "--zones z.shp --demand d.csv")
        .exits(2)
        .says("H÷ngg");
    sandbox.write("z.cpg", "1251");
    on_the_street(&sandbox, "--zones z.shp --demand d.csv")
        .exits(2)
        .says("Hцngg");
}

#[test]
fn a_rows_number_is_not_taken_for_the_zones_id_unless_it_is_asked_for() {
    let sandbox = case("zones", "shapefile-id-beats-taz");
    let options = "--zones z.shp --demand d.csv";
    on_the_street(&sandbox, options)
        .succeeds()
        .says("taken from `TAZ`, though `ID`");
    assert_eq!(zones(&sandbox), "3 2 1");
    on_the_street(&sandbox, &format!("{options} --zone-id id")).succeeds();
    assert_eq!(zones(&sandbox), "1 2 3");
    on_the_street(&sandbox, &format!("{options} --zone-id name"))
        .exits(2)
        .says("no column `name`");
    // The column that has the matrix's ids wins, whatever its name.
    sandbox.write(
        "z.csv",
        "zone,TAZCE10,lon,lat\nx,2,8.5,47.4\ny,3,8.51,47.4\nz,1,8.52,47.4\n",
    );
    on_the_street(&sandbox, "--zones z.csv --demand d.csv").succeeds();
    assert_eq!(zones(&sandbox), "2 3 1");
}

#[test]
fn an_islet_does_not_move_its_zone() {
    let sandbox = case("zones", "multipolygon-islet");
    for file in ["islet.geojson", "islet.shp", "with-centre.geojson"] {
        import(
            &sandbox,
            &format!("--osm map.osm --gtfs feed --zones {file} --demand d.csv"),
        )
        .succeeds();
        assert_eq!(
            columns(&sandbox, "out/node.csv", "node_id zone_id")[..4],
            ["100/1", "101/1", "102/2", "103/2"],
            "{file}"
        );
    }
}

#[test]
fn a_warning_on_zones_with_nowhere_to_go_counts_their_trips() {
    let sandbox = case("zones", "gravity-warning-gives-share");
    let options = "--osm map.osm --gtfs feed --zones zones.csv --trips-per-hour 1000";
    import(&sandbox, options)
        .succeeds()
        .says("warning: 250.0 trips start in zones");
    assert_eq!(account(&evaluate(&sandbox, "out", &["none"]))[2], 250.0);
    edit(&sandbox, "zones.csv", "1000,0", "-9999,0");
    import(&sandbox, options)
        .succeeds()
        .says("1 blank cells")
        .prints("puts 3000 people");
}

#[test]
fn omx_files_give_their_trips_whatever_their_lookups_and_marks() {
    for (name, options, trips, pair, warning) in [
        (
            "omx-district-lookup-only",
            "am.omx",
            660,
            "1/2/100",
            "numbered from 1 to 3",
        ),
        (
            "omx-lookups-message",
            "names.omx",
            750,
            "1/2/400",
            "of the lookups NAME, NO, `NO` is taken",
        ),
        ("omx-lookups-message", "column.omx", 750, "1/2/400", ""),
        (
            "omx-lookups-message",
            "rows-columns.omx --demand-lookup Rows",
            750,
            "1/2/400",
            "those of `Columns`",
        ),
        (
            "omx-na-in-single-precision",
            "am.omx",
            650,
            "11/12/100",
            "1 cells have no value",
        ),
        (
            "omx-row-and-column-lookups",
            "am.omx --demand-lookup origins",
            660,
            "12/13/300",
            "",
        ),
        (
            "omx-row-and-column-lookups",
            "am.omx --demand-lookup destinations",
            660,
            "11/13/200",
            "",
        ),
        (
            "omx-row-and-column-lookups",
            "am.omx",
            660,
            "11/13/200",
            "those of `destinations`",
        ),
        ("omx-user-block", "am.omx", 660, "11/12/100", ""),
    ] {
        let sandbox = case("zones", name);
        let ran = on_the_street(&sandbox, &format!("--demand {options}")).succeeds();
        ran.says(warning)
            .prints(&format!("{trips}.0 are simulated, 0.0 stay within"));
        let pairs = columns(&sandbox, "out/demand.csv", "o_zone_id d_zone_id volume");
        assert!(
            pairs.iter().any(|found| found == pair),
            "{options}: {pairs:?}"
        );
    }
}

/// PROJ put the street's nodes, from east to west, into each of these systems.
#[test]
fn projected_layers_are_converted_and_may_be_zipped() {
    let sandbox = case("zones", "projected");
    let mut zip = zip::ZipWriter::new(fs::File::create(sandbox.path("zones.zip")).unwrap());
    for ending in ["shp", "shx", "dbf", "prj"] {
        zip.start_file(
            format!("layers/UTM.{ending}"),
            zip::write::SimpleFileOptions::default(),
        )
        .unwrap();
        zip.write_all(&fs::read(sandbox.path(&format!("utm.{ending}"))).unwrap())
            .unwrap();
    }
    zip.finish().unwrap();
    for file in [
        "utm.shp",
        "swiss.shp",
        "lambert.shp",
        "mercator.shp",
        "zones.zip",
        "utm.geojson",
    ] {
        on_the_street(&sandbox, &format!("--zones {file} --demand d.csv")).succeeds();
        assert_eq!(zones(&sandbox), "3 2 1", "{file}");
    }
    edit(&sandbox, "utm.prj", "Transverse_Mercator", "Orange_Peel");
    on_the_street(&sandbox, "--zones utm.shp --demand d.csv")
        .exits(2)
        .says("utm.shp: its coordinate system")
        .says("ogr2ogr");
}

#[test]
fn a_damaged_shapefile_is_named_in_plain_words() {
    for ending in ["shp", "dbf"] {
        let (sandbox, file) = (case("zones", "shapefile-null-date"), format!("z.{ending}"));
        let bytes = fs::read(sandbox.path(&file)).unwrap();
        sandbox.write(&file, &bytes[..bytes.len() - 9]);
        on_the_street(&sandbox, "--zones z.shp")
            .exits(2)
            .says(&format!(
                "{file}: this part of the shapefile is damaged or cut short\n"
            ));
    }
}
