//! The tables on a scenario's best layout, against a corridor worked out by hand.

use std::fs;

use serde_json::Value;

use crate::results::{files, number};
use crate::support::{Ran, Sandbox};

const LINKS: &str =
    "link_id,name,from_node_id,to_node_id,length,free_speed,lanes,capacity,signal_cycle_s,green_s";

fn folder(nodes: &str, links: &str, lines: &str, candidates: &str, trips: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    for (file, header, rows) in [
        ("config", "long_length,speed,crs", "meter,kph,local"),
        ("node", "node_id,x_coord,y_coord,zone_id", nodes),
        ("link", LINKS, links),
        ("line", "line_id,headway_min,nodes,timetable_min", lines),
        ("candidate", "candidate_id,street,links", candidates),
        ("demand", "o_zone_id,d_zone_id,volume", trips),
    ] {
        let rows = rows.replace("; ", "\n");
        sandbox.write(&format!("{file}.csv"), format!("{header}\n{rows}\n"));
    }
    sandbox
}

/// Main Street runs 2,500 m at 10 m/s, with a signal at the end of each of two candidates. 3,600
/// people an hour travel along it, and four in five take a bus whatever its speed. Each bus stands
/// 25 s at the three stops between its ends, which is 30 s a km.
pub(crate) fn corridor() -> Sandbox {
    let sandbox = folder(
        "n0,0,0,a; n1,1000,0,; n2,2000,0,; n3,2250,0,; n4,2500,0,b; \
         s1,1000,500,; s2,2000,500,; s3,2250,500,",
        "e0,Main Street,n0,n1,1000,36,2,1800,,; e1,Main Street,n1,n2,1000,36,2,1800,90,45; \
         e2,Main Street,n2,n3,250,36,2,1800,90,60; e3,Main Street,n3,n4,250,36,2,1800,,; \
         x1,Ash Road,n1,s1,500,36,1,1800,,; x2,Birch <b>Road,n2,s2,500,36,1,1800,,; \
         x3,Cedar Road,n3,s3,500,36,1,1800,,",
        "often,5,n0 n1 n2 n3 n4,6; seldom,10,n0 n1 n2 n3 n4,",
        "long,Main Street,e1; short,Main Street,e2",
        "a,b,3600",
    );
    sandbox.write(
        "corridor.yaml",
        "version: 2
networks: {street: {scenario: .}}
demands: {peak: {matrix: {file: demand.csv}}}
models:
  fixed:
    objective: door_to_door
    car_occupancy: 1
    transit: {dwell_s: 25}
    mode_choice: {bus_constant: 51.386294361, car_sensitivity_per_min: 0, bus_sensitivity_per_min: 0}
algorithms: [exhaustive, delay_ranking]
seeds: [1]
sensitivity: {bus_share: 0.1}
proposals: {mine: [long]}
",
    );
    sandbox
}

pub(crate) fn run_corridor(sandbox: &Sandbox, more: &[&str]) -> Ran {
    sandbox.run(&[&["run", "corridor.yaml", "--out=out"], more].concat())
}

/// The corridor by Webster's uniform delay.
#[derive(Clone, Copy)]
pub(crate) struct ByHand {
    trips: f64,
    odds: f64,
    cycle: f64,
    capacity: f64,
}

pub(crate) const STATED: ByHand = ByHand {
    trips: 3600.0,
    odds: 4.0,
    cycle: 90.0,
    capacity: 1800.0,
};
const RED_SHARES: [f64; 2] = [1.0 / 2.0, 1.0 / 3.0];
const WINDOW_H: f64 = 0.5;

impl ByHand {
    fn cars(self) -> f64 {
        self.trips / (1.0 + self.odds)
    }

    /// At a candidate's signal, in seconds. A bus in its own lane has infinitely many.
    pub(crate) fn wait(self, candidate: usize, lanes: f64) -> f64 {
        let red = RED_SHARES[candidate] * self.cycle;
        red * red / (2.0 * self.cycle * (1.0 - self.cars() / (lanes * self.capacity)))
    }

    pub(crate) fn bus_saves_s(self, candidate: usize) -> f64 {
        self.wait(candidate, 2.0) - self.wait(candidate, f64::INFINITY)
    }

    pub(crate) fn riders_save(self, candidate: usize) -> f64 {
        (self.trips - self.cars()) * WINDOW_H * self.bus_saves_s(candidate) / 3600.0
    }

    pub(crate) fn drivers_lose(self, candidate: usize) -> f64 {
        let each = self.wait(candidate, 1.0) - self.wait(candidate, 2.0);
        self.cars() * WINDOW_H * each / 3600.0
    }

    pub(crate) fn worth(self, candidate: usize) -> f64 {
        self.riders_save(candidate) - self.drivers_lose(candidate)
    }

    pub(crate) fn saving(self) -> f64 {
        self.worth(0) + self.worth(1)
    }
}

#[track_caller]
fn assert_near(row: &Value, column: &str, expected: f64) {
    let found = number(row, column);
    assert!(
        (found - expected).abs() <= 0.002 * expected.abs(),
        "{column}: {found} is not {expected} in {row}"
    );
}

#[test]
fn each_figure_of_a_corridor_is_the_one_worked_out_by_hand() {
    let sandbox = corridor();
    run_corridor(&sandbox, &[]).succeeds();
    let rows = sandbox.table("out/corridors");
    let ends = [
        ["Ash Road", "Birch <b>Road"],
        ["Birch <b>Road", "Cedar Road"],
    ];
    assert_eq!(rows.len(), 2);
    assert_eq!(STATED.worth(0), 1.125 - 0.46875);
    for (at, (row, metres)) in rows.iter().zip([1000.0, 250.0]).enumerate() {
        assert_eq!(row["street"], "Main Street");
        assert_eq!([&row["from_street"], &row["to_street"]], ends[at]);
        assert_near(row, "buses_per_hour", 18.0);
        assert_near(row, "riders_per_hour", 2880.0);
        assert_near(row, "riders_share", 0.8);
        let kmh = |lanes| 3.6 * metres / (metres * (0.1 + 0.03) + STATED.wait(at, lanes));
        assert_near(row, "bus_kmh_before", kmh(2.0));
        assert_near(row, "bus_kmh_after", kmh(f64::INFINITY));
        assert_near(row, "rider_hours_saved", STATED.riders_save(at));
        assert_near(row, "driver_hours_lost", STATED.drivers_lose(at));
        assert_near(row, "worth_hours", STATED.worth(at));
        assert_eq!(row["reroutes_cars"], false);
    }

    let links = sandbox.table("out/bus_links");
    assert_eq!((links.len(), &links[1]["link"]), (4, &"e1".into()));
    assert_near(&links[1], "cars_per_hour", 720.0);
    assert_near(&links[1], "delay_s", STATED.bus_saves_s(0));
    assert_near(&links[1], "rider_delay_hours", STATED.riders_save(0));

    // The short lane is worth less, but more for its length.
    let steps = sandbox.table("out/build_order");
    assert_eq!([&steps[0]["position"], &steps[1]["position"]], [1, 0]);
    assert_near(&steps[0], "lane_km", 0.25);
    assert_near(&steps[0], "saved_hours", STATED.worth(1));
    assert_near(&steps[1], "saved_hours", STATED.saving());
}

#[test]
fn the_routes_savings_add_up_to_the_whole() {
    let sandbox = corridor();
    run_corridor(&sandbox, &[]).succeeds();
    let routes = sandbox.table("out/routes");
    let saved_s = STATED.bus_saves_s(0) + STATED.bus_saves_s(1);
    let riders_save = STATED.riders_save(0) + STATED.riders_save(1);
    let today_s = 250.0 + 75.0 + STATED.wait(0, 2.0) + STATED.wait(1, 2.0);
    assert_eq!(routes.len(), 2);
    for (route, buses) in routes.iter().zip([12.0, 6.0]) {
        assert_near(route, "minutes_before", today_s / 60.0);
        assert_near(route, "minutes_saved", saved_s / 60.0);
        assert_near(
            route,
            "bus_hours_saved",
            buses * WINDOW_H * saved_s / 3600.0,
        );
        assert_near(route, "rider_hours_saved", riders_save * buses / 18.0);
    }
    let sum = |column| routes.iter().map(|route| number(route, column)).sum();
    let best = &sandbox.table("out/alternatives")[0];
    assert_near(best, "bus_hours_saved", sum("bus_hours_saved"));
    // The simulator counts `bus_hours` by trips, and knows nothing of routes' savings.
    let none = &sandbox.table("out/baselines")[0];
    assert_near(
        none,
        "bus_hours",
        number(best, "bus_hours") + sum("rider_hours_saved"),
    );
    assert_near(
        best,
        "rider_hours_saved",
        number(none, "bus_hours") - number(best, "bus_hours"),
    );
    assert_near(
        best,
        "saved_hours",
        sum("rider_hours_saved") - number(best, "driver_hours_lost"),
    );
}

#[test]
fn each_case_changes_its_own_assumption() {
    let sandbox = corridor();
    run_corridor(&sandbox, &[]).succeeds();
    let rows = sandbox.table("out/sensitivity");
    // Ten cases of the best layout, its two lanes, the ranking and the proposal.
    assert_eq!(rows.len(), 10 * 5);
    for row in rows {
        let factor = number(&row, "factor");
        let mut case = STATED;
        match row["assumption"].as_str().unwrap() {
            "demand_level" => case.trips *= factor,
            "signal_cycle" => case.cycle *= factor,
            "capacity" => case.capacity *= factor,
            "bus_share" => case.odds *= factor,
            // One pair of zones has no pattern.
            other => assert_eq!(other, "demand_pattern"),
        }
        let expected = match row["position"].as_u64() {
            Some(position) => case.worth(position as usize),
            None if row["proposal"] == "mine" => case.worth(0),
            None => case.saving(),
        };
        assert_near(&row, "saved_hours", expected);
    }
}

#[test]
fn the_ranking_spends_its_budget_even_where_lanes_do_harm() {
    let sandbox = corridor();
    let few_riders = "--set=models.fixed.mode_choice.bus_constant=50";
    let fewer_trips = "--set=demands.peak.matrix.scale=0.4";
    run_corridor(
        &sandbox,
        &[few_riders, fewer_trips, "--set=budget.lane_km=1.1"],
    )
    .succeeds();
    let case = ByHand {
        trips: 1440.0,
        odds: 1.0,
        ..STATED
    };
    let [best, ranking, mine] = sandbox.table("out/alternatives").try_into().unwrap();
    assert_eq!(
        [&best["layout"], &ranking["layout"], &mine["layout"]],
        ["00", "01", "10"]
    );
    assert!(case.worth(1) < 0.0);
    assert_near(&ranking, "saved_hours", case.worth(1));
    let solutions = sandbox.table("out/solutions");
    let ranked = solutions
        .iter()
        .find(|row| row["algorithm"] == "delay_ranking");
    assert_eq!(ranked.unwrap()["layout"], "01");
}

/// A side road takes half of a bottleneck, so the main road's queue blocks cars that turn off
/// before it. A bus lane halves the side road's claim, which frees them.
pub(crate) fn merge() -> Sandbox {
    let sandbox = folder(
        "y,0,0,y; d,1000,0,; m,1100,0,; b,2100,0,b; x,1100,1000,x; c,1000,-1000,c",
        "yd,Main,y,d,1000,36,2,1800,,; dm,Main,d,m,100,36,2,1800,,; mb,Main,m,b,1000,36,1,1800,,; \
         dc,Turn,d,c,1000,36,2,1800,,; xm,Side,x,m,1000,36,2,1800,,",
        "side,30,x m b,",
        "side,Side,xm",
        "x,b,1500; y,b,1100; y,c,2400",
    );
    sandbox.write(
        "corridor.yaml",
        "version: 2\nnetworks: {merge: {scenario: .}}\ndemands: {peak: {matrix: {file: demand.csv}}}\n\
         models: {rare: {car_occupancy: 1, mode_choice: {bus_constant: 46}}}\n\
         algorithms: [exhaustive]\nseeds: [1]\n",
    );
    sandbox
}

#[test]
fn a_lane_that_pays_by_holding_cars_back_is_marked() {
    let sandbox = merge();
    run_corridor(&sandbox, &[]).succeeds();
    let [lane] = sandbox.table("out/corridors").try_into().unwrap();
    assert_eq!(lane["reroutes_cars"], true, "{lane}");
    assert!(-number(&lane, "driver_hours_lost") > 10.0 * number(&lane, "rider_hours_saved"));
    assert!(lane["from_street"].is_null());
}

#[test]
fn proposals_are_named_by_id_or_street_and_checked_before_anything_runs() {
    let sandbox = corridor();
    let evaluate =
        |lanes: &[&str]| sandbox.run(&[&["evaluate", "corridor.yaml", "--json"], lanes].concat());
    evaluate(&["--lane=short"])
        .succeeds()
        .prints(r#""layout":"01""#);
    evaluate(&["--lane=main street"])
        .succeeds()
        .prints(r#""layout":"11""#);
    evaluate(&["--lane=Ash Road"])
        .exits(2)
        .says("--lane")
        .says("has no open candidate");
    evaluate(&["--lane=short", "--layout=all"]).exits(2);
    evaluate(&[]).exits(2);
    let misspelt = sandbox
        .read("corridor.yaml")
        .replace("[long]", "[long, Mian Street]");
    sandbox.write("corridor.yaml", misspelt);
    run_corridor(&sandbox, &[])
        .exits(2)
        .says("corridor.yaml:13:26")
        .says(r#"did you mean "Main Street"?"#);
    assert!(!sandbox.path("out").exists());
}

#[test]
fn new_cases_or_a_damaged_file_redo_the_appraisal_and_no_cell() {
    let sandbox = corridor();
    run_corridor(&sandbox, &[]).succeeds();
    run_corridor(&sandbox, &[])
        .succeeds()
        .prints("nothing simulated");
    let [file] = files(&sandbox.path("out/routes")).try_into().unwrap();
    let whole = fs::read(&file).unwrap();
    fs::write(&file, &whole[..100]).unwrap();
    sandbox.run(&["status", "out"]).exits(1).says("routes");
    let plan = ["plan", "corridor.yaml", "--out=out"];
    sandbox.run(&plan).succeeds().prints("Only the appraisal");
    run_corridor(&sandbox, &[])
        .succeeds()
        .prints("0 cells run")
        .says("made anew");
    assert_eq!(fs::read(&file).unwrap(), whole);

    run_corridor(&sandbox, &["--set=sensitivity.capacity=0"])
        .succeeds()
        .prints("0 cells run");
    assert_eq!(sandbox.table("out/sensitivity").len(), 8 * 5);
    run_corridor(&sandbox, &[])
        .succeeds()
        .prints("nothing simulated");
    assert_eq!(sandbox.table("out/sensitivity").len(), 10 * 5);
}
