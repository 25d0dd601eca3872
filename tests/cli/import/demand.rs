//! Matrices and zone files.

use super::*;

#[test]
fn every_form_of_a_matrix_gives_the_same_trips() {
    let sandbox = with_fixtures();
    for text in [
        "o_zone_id,d_zone_id,volume\n1,2,100.5\n1,3,20\n2,9,4\n",
        "Morning peak\n\nOrigin;Destination;Trips\n1,0;2,0;100,5\n1;3;20\n;;\n2;9;4\n3;1;\nTotal;;124,5\n",
        ",1,2,3,9\n1,0,100.5,20,0\n2,0,0,0,4\n",
        "Trips, 2020\nfrom/to;2.0;3.0;9.0;Total\n1;100,5;20;;120,5\n2;;;4;4\nTotal;100,5;20;4;124,5\n",
        "<END OF METADATA>\nOrigin 1\n2 : 100.5; 3 : 20;\nOrigin\t2\n9 : 4;\n",
    ] {
        sandbox.write("trips.txt", text);
        import(&sandbox, "--tntp tntp --demand trips.txt")
            .succeeds()
            .says("not in the network (9)");
        assert_eq!(
            sandbox.read("out/demand.csv"),
            "o_zone_id,d_zone_id,volume\n1,2,100.5\n1,3,20\n2,9,4\n",
            "{text}"
        );
    }
    assert_eq!(
        account(&evaluate(&sandbox, "out", &["none"])),
        [120.5, 0.0, 4.0]
    );
}

#[test]
fn a_matrix_that_cannot_be_read_says_why() {
    let sandbox = with_fixtures();
    for (text, cause) in [
        (
            "origin,destination,trips\n1,2,-5\n",
            "trips.csv:2, column trips: -5 is out of range",
        ),
        (
            "origin,destination,cars\n1,2,5\n",
            "there is no column `volume`",
        ),
        (
            "1,2,100\n2,3,50\n3,1,20\n",
            "neither that of a long table nor that of a square matrix",
        ),
        (
            "origin,destination,trips\nx,y,5\n",
            "no trip joins two zones of the network",
        ),
    ] {
        sandbox.write("trips.csv", text);
        import(&sandbox, "--tntp tntp --demand trips.csv")
            .exits(2)
            .says(cause);
    }
}

#[test]
fn a_zone_file_puts_a_matrix_on_a_map() {
    let sandbox = with_fixtures();
    sandbox.write(
        "trips.csv",
        "origin,destination,trips\nwest,east,60\nwest,moon,5\n",
    );
    import(&sandbox, "--osm village.osm --demand trips.csv")
        .exits(2)
        .says("add --zones");
    sandbox.write(
        "zones.csv",
        "id,lon,lat\nwest,9.999,50\neast,10.03,50\nmoon,11,50\n",
    );
    import(
        &sandbox,
        "--osm village.osm --demand trips.csv --zones zones.csv",
    )
    .succeeds();
    let zones = columns(&sandbox, "out/node.csv", "node_id zone_id");
    assert_eq!(
        zones
            .iter()
            .filter(|row| !row.ends_with('/'))
            .collect::<Vec<_>>(),
        ["1/west", "3/west", "5/west", "6/west", "11/east", "12/east"]
    );
    assert_eq!(
        account(&evaluate(&sandbox, "out", &["none"])),
        [60.0, 0.0, 5.0]
    );
}

#[test]
fn the_gravity_model_weighs_jobs_by_distance() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "net/node.csv",
        "node_id,x_coord,y_coord,zone_id\n1,0,0,a\n2,1000,0,b\n3,3000,0,c\n",
    );
    sandbox.write(
        "net/link.csv",
        "from_node_id,to_node_id,length,free_speed\n1,2,1000,60\n2,3,2000,60\n",
    );
    sandbox.write(
        "zones.csv",
        "x,y,population,jobs\n0,9,200,50\n9,0,100,\n990,0,0,10\n3100,0,100,40\n",
    );
    import(
        &sandbox,
        "--gmns net --zones zones.csv --trips-per-hour 400 --decay-per-km 0.5",
    )
    .succeeds();
    assert_eq!(
        sandbox.read("out/zone.csv"),
        "zone_id,population,jobs\na,300,50\nb,0,10\nc,100,40\n"
    );
    // A minute a km. Nothing can be reached from c.
    let (near, far) = (10.0 * (-0.5_f64).exp(), 40.0 * (-1.5_f64).exp());
    let measures = evaluate(&sandbox, "out", &["none", FREE_SPEED]);
    assert_near(
        number(&measures, "mean_car_minutes"),
        (near + 3.0 * far) / (near + far),
        1e-4,
    );
    assert_eq!(account(&measures), [300.0, 0.0, 100.0]);
}
