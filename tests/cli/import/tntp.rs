use super::*;

#[test]
fn paths_avoid_centroids_and_every_trip_is_accounted_for() {
    let sandbox = with_fixtures();
    import(&sandbox, "--tntp tntp")
        .succeeds()
        .says("30.0 trips an hour (21.8%) have no path");
    assert_eq!(
        link(&sandbox, "4", "5", "length lanes capacity").unwrap(),
        "999.74/2/1800"
    );
    let measures = evaluate(&sandbox, "out", &["none", FREE_SPEED]);
    assert_near(number(&measures, "mean_car_minutes"), 1.5, 1e-3);
    assert_eq!(account(&measures), [100.0, 7.5, 30.0]);
}

#[test]
fn units_can_be_named_and_coordinates_can_be_missing() {
    let sandbox = with_fixtures();
    fs::remove_file(sandbox.path("tntp/ferry_node.tntp")).unwrap();
    import(
        &sandbox,
        "--tntp tntp --length-unit m --time-unit centihour",
    )
    .succeeds()
    .says("on a circle");
    assert_eq!(
        link(&sandbox, "4", "5", "length free_speed").unwrap(),
        "3280/218.6667"
    );
}

#[test]
fn a_damaged_network_file_is_refused() {
    for (old, new, cause) in [
        ("4\t1\t99999\t0\t0\t;\n", "", "it holds 6 links"),
        (
            "3280\t1.5",
            "3280\t1,5",
            "ferry_net.tntp:10: the line is not a link",
        ),
    ] {
        let sandbox = with_fixtures();
        edit(&sandbox, "tntp/ferry_net.tntp", old, new);
        import(&sandbox, "--tntp tntp").exits(2).says(cause);
    }
}
