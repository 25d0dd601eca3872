//! SUMO's vehicles are those that SUMO would run. Each right result was checked in SUMO 1.28.

use super::*;

fn imported(name: &str, configuration: &str) -> (Sandbox, Ran) {
    let sandbox = case("sumo", name);
    let ran = import(&sandbox, &format!("--sumo {configuration}.sumocfg")).succeeds();
    (sandbox, ran)
}

/// The network of the cases, with their bus line and these elements.
fn with_routes(more: &str) -> Sandbox {
    let sandbox = case("sumo", "config-variable");
    edit(&sandbox, "run.sumocfg", "${NET}", "n");
    let routes = sandbox.read("r.rou.xml");
    let cars = routes.lines().find(|line| line.contains("cars")).unwrap();
    edit(&sandbox, "r.rou.xml", cars, more);
    sandbox
}

fn lines(sandbox: &Sandbox) -> String {
    columns(sandbox, "out/line.csv", "line_id headway_min stops").join(", ")
}

fn pairs(sandbox: &Sandbox) -> String {
    columns(sandbox, "out/demand.csv", "o_zone_id d_zone_id").join(" ")
}

const USUAL: &str = "L/10/W on_WC on_CE E";
const ON_THE_RING: &str = "7/10/w on_ab e";

#[test]
fn the_cars_and_the_lines_are_sumos() {
    for (name, configuration, cars, trips, buses) in [
        ("cars-left-out", "persons", 1500, "w/d w/e", ON_THE_RING),
        ("class-permissions", "run", 300, "W/E", USUAL),
        ("depart-edge", "run", 300, "C/E", USUAL),
        ("flow-end-far-off", "big", 600, "w/e", ON_THE_RING),
        ("flow-end-far-off", "maxint", 600, "w/e", ON_THE_RING),
        ("include-nested", "run", 300, "W/E", USUAL),
        ("include-root-element", "run", 300, "W/E", USUAL),
        (
            "layover-as-dwell",
            "run",
            300,
            "W/E",
            "L/10/W on_WC on_CE N",
        ),
        ("line-not-class-bus", "plain", 600, "w/e", ON_THE_RING),
        (
            "line-not-class-bus",
            "coach",
            600,
            "w/e",
            "7/10/w on_ab e, 8/15/w on_ab c",
        ),
        ("round-trip", "run", 600, "E/W W/E", USUAL),
        ("route-repeat", "run", 300, "W/E", "L/6.67/W on_WC on_CE W"),
        ("stop-index", "run", 300, "W/E", USUAL),
        ("type-distribution-mixed", "run", 180, "W/E", USUAL),
        (
            "type-distribution-probabilities",
            "run",
            285,
            "W/E",
            "L/10/W on_WC on_CE E, mix/4/W E",
        ),
        ("type-ref-id", "run", 300, "W/E", USUAL),
        ("type-scale", "run", 600, "W/E", USUAL),
        ("waypoint", "run", 300, "W/E", "L/10/W on_WC E"),
    ] {
        let (sandbox, ran) = imported(name, configuration);
        ran.prints(&format!("the people in {cars} cars an hour"))
            .prints("20 s at each stop, which is the mean of the source's");
        assert_eq!(
            (pairs(&sandbox), lines(&sandbox)),
            (trips.to_owned(), buses.to_owned()),
            "{name}"
        );
    }
}

#[test]
fn lanes_signals_and_ways_are_sumos() {
    for (name, file, names, expected) in [
        (
            "class-permissions",
            "link",
            "link_id lanes bus_lane",
            "CE/2/0",
        ),
        ("old-class-name", "link", "link_id lanes bus_lane", "CE/1/1"),
        ("offset-begin", "link", "link_id green_start_s", "WC-2/0"),
        ("via-junctions", "line", "nodes", "W C N E"),
    ] {
        let found = columns(&imported(name, "run").0, &format!("out/{file}.csv"), names);
        assert!(found.iter().any(|row| row == expected), "{name}: {found:?}");
    }
}

#[test]
fn a_configuration_may_name_variables() {
    let sandbox = case("sumo", "config-variable");
    let mut command = sandbox.command(&["import", "--sumo=run.sumocfg", "--out=out"]);
    Ran::from(command.env_remove("NET").output().unwrap())
        .exits(2)
        .says("run.sumocfg:2: <net-file> names the variable `NET`");
    Ran::from(command.env("NET", "n").output().unwrap())
        .succeeds()
        .prints("300 cars an hour");
}

#[test]
fn cars_that_are_left_out_are_counted_and_never_replaced_in_silence() {
    for (configuration, why) in [
        ("xy", "routes), left out: 600"),
        ("calibrator", "reach its flow, left out: 600"),
    ] {
        let (_, ran) = imported("cars-left-out", configuration);
        ran.says(why)
            .says("an assumed demand takes their place")
            .prints("not fit to study: 100% of the source's cars are left out");
    }
}

#[test]
fn what_sumo_ignores_for_want_of_order_is_left_out_with_a_warning() {
    let (sandbox, ran) = imported("unsorted-routes", "run");
    ran.says("run.rou.xml is not sorted by departure, left out here too: 300");
    assert_near(sumo::cars(&sandbox, 30.0), 200.0, 0.005);
    edit(
        &sandbox,
        "run.sumocfg",
        "</configuration>",
        r#"<route-steps value="0"/></configuration>"#,
    );
    import(&sandbox, "--sumo run.sumocfg")
        .succeeds()
        .prints("400 cars an hour");
}

#[test]
fn people_drive_their_own_cars_and_a_stop_puts_off_the_next_trip() {
    for (elements, hour, cars, trips) in [
        (
            r#"<vehicle id="v" depart="triggered"><route edges="WC CE"/></vehicle><person id="p" depart="0"><ride from="WC" to="CE" lines="v"/></person>"#,
            0,
            12,
            "W/E",
        ),
        (
            r#"<personFlow id="p" begin="0" end="3600" number="90" modes="car"><personTrip from="WC" to="CE"/><stop duration="7200"/><personTrip to="CW"/></personFlow>"#,
            2,
            90,
            "C/W",
        ),
        (
            r#"<flow id="f" begin="0" end="3600" number="90" from="WC" to="CW"><stop edge="CE" until="7200"/></flow>"#,
            2,
            90,
            "E/W",
        ),
        (
            r#"<flow id="f" begin="0" end="3600" number="90"><route edges="WC CE EN NC CW"/></flow>"#,
            0,
            180,
            "E/W W/E",
        ),
    ] {
        let sandbox = with_routes(elements);
        import(&sandbox, &format!("--sumo run.sumocfg --hour {hour}"))
            .succeeds()
            .prints(&format!("in {cars} cars an hour"));
        assert_eq!(pairs(&sandbox), trips, "{elements}");
    }
}

#[test]
fn what_is_not_read_gets_a_warning_with_the_vehicles_that_it_bears_on() {
    let flows = r#"<flow id="f" type="t" begin="0" end="3600" number="70" from="WC" to="CE"/><flow id="g" begin="0" end="3600" number="30" from="NC" to="CW"/>"#;
    for (type_has, more, warning) in [
        (
            r#"tau="2""#,
            "",
            "cars whose type has a `tau` other than 1, which is not read: 70",
        ),
        (
            r#"speedFactor="normc(0.8,0.1,0.2,2)""#,
            "",
            "`speedFactor` other than 1, which is not read: 70",
        ),
        (
            r#"maxSpeed="5""#,
            "",
            "under some speed limits, which is not read: 70",
        ),
        (
            "",
            r#"<rerouter id="r" edges="NC"/>"#,
            "pass a <rerouter>, which is not read: 30",
        ),
        (
            "",
            r#"<variableSpeedSign id="s" lanes="CE_0"/>"#,
            "pass a <variableSpeedSign>, which is not read: 76",
        ),
        (
            "",
            r#"<vaporizer id="CW" begin="0" end="9"/>"#,
            "pass a <vaporizer>, which is not read: 30",
        ),
        (
            "",
            r#"<personFlow id="p" begin="0" end="60" number="9"><ride from="WC" to="CE" lines="taxi"/></personFlow>"#,
            "fetched by their passengers, left out: 9",
        ),
        (
            "",
            r#"<trip id="v" depart="containerTriggered" from="WC" to="CE"/>"#,
            "who is not found, left out: 1",
        ),
    ] {
        let sandbox = with_routes(&format!(r#"<vType id="t" {type_has}/>{flows}{more}"#));
        import(&sandbox, "--sumo run.sumocfg")
            .succeeds()
            .says(warning);
    }
    let sandbox = with_routes(&format!(
        r#"<vType id="t" tau="1" speedFactor="normc(1,0.1,0.2,2)"/>{flows}"#
    ));
    assert!(
        !import(&sandbox, "--sumo run.sumocfg")
            .succeeds()
            .stderr
            .contains("not read")
    );
    edit(
        &sandbox,
        "run.sumocfg",
        "</configuration>",
        r#"<max-num-vehicles value="20"/></configuration>"#,
    );
    import(&sandbox, "--sumo run.sumocfg")
        .succeeds()
        .says("under <max-num-vehicles>, which is not read: 106");
}
