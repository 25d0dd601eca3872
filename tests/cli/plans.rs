//! Plans under `bus_benefit`: their corridors, their gaps, and the draws that judge them.

use crate::results::{number, text};
use crate::support::{Ran, Sandbox};

/// Five blocks of 500 m on one street, between named cross streets. Buses lose 40 s on each.
/// `blocks` gives each one's car lanes and its treatment, if it is a candidate.
fn street(blocks: [(u8, &str); 5], cars: u32) -> Sandbox {
    let sandbox = Sandbox::new();
    let mut nodes = "node_id,x_coord,y_coord,zone_id\n".to_owned();
    let mut links =
        "link_id,name,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity\n"
            .to_owned();
    let mut candidates = "candidate_id,street,links,treatment\n".to_owned();
    let mut delays = "link_id,delay_s\n".to_owned();
    for (node, name) in ["Ash", "Birch", "<b>Cedar", "Dale", "Elm", "Fir"]
        .into_iter()
        .enumerate()
    {
        let (x, zone) = (500 * node, ["1", "", "", "", "", "2"][node]);
        nodes += &format!("n{node},{x},0,{zone}\nside{node},{x},400,\n");
        links += &format!("side{node},{name},side{node},n{node},1,400,30,1,1800\n");
    }
    for (block, (lanes, treatment)) in blocks.into_iter().enumerate() {
        links += &format!(
            "b{block},Main,n{block},n{},1,500,50,{lanes},1800\n",
            block + 1
        );
        delays += &format!("b{block},40\n");
        if !treatment.is_empty() {
            candidates += &format!("{block},Main,b{block},{treatment}\n");
        }
    }
    for (file, text) in [
        ("node.csv", &nodes[..]),
        ("link.csv", &links),
        ("candidate.csv", &candidates),
        ("fitted_bus_time.csv", &delays),
        ("config.csv", "long_length,speed,crs\nmeter,kph,local\n"),
        (
            "line.csv",
            "line_id,headway_min,nodes,stops\nbus,5,n0 n1 n2 n3 n4 n5,n0 n5\n",
        ),
        (
            "demand.csv",
            &format!("origin,destination,trips\n1,2,{cars}\n"),
        ),
        (
            "experiment.yaml",
            "version: 3\nnetworks: {street: {scenario: .}}\ndemands: {peak: {matrix: {file: demand.csv}}}\n\
          models: {default: {mode_choice: {bus_constant: 48}}}\nalgorithms: [recommended, delay_ranking]\nseeds: [1, 2]\nrobust: {draws: 3, fresh_draws: 4}\n",
        ),
    ] {
        sandbox.write(&format!("street/{file}"), text);
    }
    sandbox
}

/// With the lines of its output joined, since sentences wrap.
fn report(sandbox: &Sandbox) -> Ran {
    sandbox
        .run(&["run", "street/experiment.yaml", "--out=out"])
        .succeeds();
    let mut ran = sandbox.run(&["report", "out", "--out=report"]).succeeds();
    ran.stdout = ran.stdout.replace('\n', " ");
    ran
}

const WITH_A_GAP: [(u8, &str); 5] = [(1, "add"), (1, "add"), (1, ""), (2, "convert"), (2, "add")];

/// A case must be read against the scenario that it changes, and not against a mean of draws.
#[test]
fn the_cases_start_from_the_same_saving_with_draws_as_without() {
    let first_row = |more: &[&str]| {
        let sandbox = street([(1, "add"); 5], 2000);
        let run = [
            "run",
            "street/experiment.yaml",
            "--out=out",
            "--set=sensitivity={}",
        ];
        sandbox.run(&[&run, more].concat()).succeeds();
        sandbox.run(&["report", "out", "--out=report"]).succeeds();
        let row = sandbox.csv("report/sensitivity.csv").remove(0);
        (row["case"].clone(), row["best"].clone())
    };
    let stated = first_row(&["--set=robust=null"]);
    assert_eq!(stated.0, "As the scenario stands");
    assert_eq!(first_row(&[]), stated);
    let other = first_row(&["--set=models.default.objective=user_benefit"]);
    assert_eq!(other.0, "In the search's own draws");
}

/// A lane removes 80% of the 40 s on each of its blocks, and the draws' errors cancel in pairs.
#[test]
fn lanes_join_into_corridors_from_street_to_street_and_a_gap_has_its_reasons() {
    let sandbox = street(WITH_A_GAP, 2000);
    report(&sandbox).prints("bus lanes on 2 corridors, of 1.5 km in all");
    let shown = |file, keys: &[&str]| -> Vec<String> {
        let rows = sandbox.csv(file).into_iter();
        rows.map(|row| Vec::from_iter(keys.iter().map(|key| row[*key].clone())).join("/"))
            .collect()
    };
    let keys = [
        "from_street",
        "to_street",
        "treatment",
        "buses_per_hour",
        "driver_seconds_lost",
        "draws_paying",
    ];
    assert_eq!(
        shown("report/corridors.csv", &keys),
        [
            "Ash/<b>Cedar/From parking/12/0/4",
            "Elm/Fir/From parking/12/0/4"
        ]
    );
    let seconds: f64 = shown("report/corridors.csv", &["bus_seconds_saved"])[0]
        .parse()
        .unwrap();
    assert!((seconds - 64.0).abs() < 0.1, "{seconds}");
    assert_eq!(
        shown("report/gaps.csv", &["length_m", "reason"]),
        ["1000/cars have only one lane there; a lane there does not clearly pay"]
    );
    let page = sandbox.read("report/index.html");
    let order = [
        "The plan has",
        "<svg",
        "A bus saves (s)",
        "The usual method",
        "The plans compared",
    ];
    assert!(
        order
            .map(|words| page.find(words).expect(words))
            .is_sorted()
    );
    assert!(!page.contains("<b>Cedar"));
}

#[test]
fn the_headline_is_the_mean_of_draws_that_the_search_never_saw() {
    let sandbox = street(WITH_A_GAP, 2000);
    let ran = report(&sandbox);
    let rows = sandbox.table("out/benefits");
    let is_fresh = |row: &&_| {
        text(row, "subject") == "best"
            && row["position"] == serde_json::Value::Null
            && row["draw"] != serde_json::Value::Null
    };
    let savings: Vec<f64> = rows
        .iter()
        .filter(is_fresh)
        .map(|row| number(row, "saved_hours"))
        .collect();
    assert!(savings.len() == 4 && savings.windows(2).all(|pair| pair[0] != pair[1]));
    ran.prints(&format!(
        "It saves {:.1} h",
        savings.iter().sum::<f64>() / 4.0
    ))
    .prints("4 draws that the search never saw.")
    .prints("the same scenario with another demand and other assumptions");

    // `evaluate` gives what the search stored, and describes the scenario as it is stated.
    let best = &sandbox.table("out/alternatives")[0];
    let evaluate = |more: &[&str]| -> serde_json::Value {
        let args = [
            "evaluate",
            "street/experiment.yaml",
            "--json",
            "--flows=flows.parquet",
            "--layout",
            text(best, "layout"),
        ];
        serde_json::from_str(&sandbox.run(&[&args, more].concat()).succeeds().stdout).unwrap()
    };
    let [drawn, stated] = [evaluate(&[]), evaluate(&["--set=robust=null"])];
    assert_eq!(drawn["car_hours"], stated["car_hours"]);
    assert_ne!(drawn["objective"], stated["objective"]);
    assert!((drawn["objective"].as_f64().unwrap() - number(best, "objective")).abs() < 1e-9);
}

/// One draw chooses the lane, and the cars of others overfill what it leaves them.
fn chosen_by_one_draw(cars: u32, more_keys: &str) -> Sandbox {
    let sandbox = street([(2, "convert"), (2, ""), (2, ""), (2, ""), (2, "")], cars);
    let manifest = sandbox.read("street/experiment.yaml");
    sandbox.write(
        "street/experiment.yaml",
        manifest.replace("draws: 3", "draws: 1, level_spread: 0.9") + more_keys,
    );
    sandbox
}

#[test]
fn the_report_warns_of_a_plan_that_loses_time_in_fresh_draws() {
    let sandbox = chosen_by_one_draw(1300, "");
    let ran = report(&sandbox);
    let rows = sandbox.table("out/benefits");
    let is_a_loss = |row: &&_| {
        text(row, "subject") == "best"
            && row["position"].is_null()
            && number(row, "saved_hours") < -0.05
    };
    let losses = rows.iter().filter(is_a_loss).count();
    assert!(losses > 0);
    ran.prints(&format!("The plan loses time in {losses} of the 4 draws"))
        .prints("No corridor pays in every draw.");
}

#[test]
fn where_nothing_pays_the_report_says_so_first() {
    let sandbox = street([(2, "convert"); 5], 3000);
    let ran = report(&sandbox);
    assert!(ran.stdout.contains("=  No plan pays."), "{}", ran.stdout);
    assert!(!sandbox.path("report/corridors.csv").exists());
}

#[test]
fn a_layout_that_loses_in_fresh_draws_is_not_praised_for_its_cases() {
    let sandbox = chosen_by_one_draw(1500, "sensitivity: {}\n");
    report(&sandbox).prints("It is not recommended");
    let page = sandbox.read("report/report.md");
    assert!(page.contains("Hours saved in each case"));
    assert!(!page.contains("The best layout saves time in"));
}

#[test]
fn a_corridor_is_marked_as_counted_if_a_count_lies_on_any_of_its_links() {
    let marks = |link: Option<&str>| {
        let sandbox = street(WITH_A_GAP, 2000);
        if let Some(link) = link {
            let counts = format!("id,cars_per_hour,links\nsite,900,{link}\n");
            sandbox.write("street/observed_count.csv", counts);
        }
        report(&sandbox);
        let rows = sandbox.csv("report/corridors.csv").into_iter();
        Vec::from_iter(rows.map(|row| row["counted"].clone()))
    };
    assert_eq!(marks(Some("b1")), ["yes", "no"]);
    assert_eq!(marks(Some("b2")), ["no", "no"]);
    assert_eq!(marks(None), ["", ""]);
}

#[test]
fn a_plan_that_saves_a_trifle_is_no_reason_to_build() {
    let sandbox = street([(1, "add"), (1, ""), (1, ""), (1, ""), (1, "")], 10);
    let warning = "The plan saves next to nothing";
    assert!(!report(&sandbox).stdout.contains(warning));
    sandbox.write("street/fitted_bus_time.csv", "link_id,delay_s\nb0,6\n");
    report(&sandbox).prints(warning);
}

#[test]
fn the_knapsack_is_refused_where_lanes_have_no_worths_of_their_own() {
    let changes = [
        "--set=algorithms=[knapsack]",
        "--set=models.default.objective=user_benefit",
    ];
    street(WITH_A_GAP, 2000)
        .run(&[&["plan", "street/experiment.yaml"], &changes[..]].concat())
        .exits(2)
        .says("`objective` to bus_benefit");
}
