//! Random route files, whose cars and buses are counted here and in SUMO itself.

use std::process::Command;

use rand_pcg::Pcg64;
use rand_pcg::rand_core::Rng;

use super::*;

const FILES: u128 = 40;
const TYPES: &str = r#"<vType id="car"/><vType id="twice" scale="2"/><vType id="half" refId="twice" scale="0.5"/>
<vType id="van" vClass="delivery" probability="3"/><vType id="long" refId="bus" length="18"/><vType id="bike" vClass="bicycle"/>
<vTypeDistribution id="named" vTypes="van long bike"/><vTypeDistribution id="weighted" vTypes="long car" probabilities="0.2 0.8"/>
<vTypeDistribution id="inner"><vType refId="bike" probability="2"/><vType id="own" refId="van"/></vTypeDistribution>
<vTypeDistribution id="nested" vTypes="named car"/>
<route id="east" edges="WC CE"/><route id="north" edges="WC CE EN"/><routeDistribution id="either" routes="east north" probabilities="1 3"/>"#;
/// Each of these draws a vehicle's type by chance.
const DISTRIBUTIONS: [&str; 4] = ["named", "weighted", "inner", "nested"];
const SINGLE: [&str; 7] = [
    "DEFAULT_VEHTYPE",
    "car",
    "twice",
    "half",
    "long",
    "bike",
    "bus",
];
/// The attributes and the children that say where a flow goes.
const WAYS: [[&str; 2]; 9] = [
    [r#"from="WC" to="CE""#, ""],
    [r#"from="EC" to="CW" via="CN""#, ""],
    [r#"fromJunction="N" toJunction="W" viaJunctions="E""#, ""],
    [r#"route="either""#, ""],
    [r#"route="north" departEdge="1""#, ""],
    ["", r#"<route edges="NC CW"/>"#],
    [
        r#"route="east""#,
        r#"<stop edge="WC" startPos="100" endPos="120" speed="12"/>"#,
    ],
    [r#"route="east""#, r#"<include href="stops.xml"/>"#],
    [
        r#"route="east" line="9""#,
        r#"<stop busStop="b" duration="1"/>"#,
    ],
];

struct Writer {
    random: Pcg64,
    sandbox: Sandbox,
    /// Bounds the variance of SUMO's counts, and what it may round away.
    variance: f64,
    rounding: f64,
}

impl Writer {
    fn below(&mut self, count: usize) -> usize {
        self.random.next_u64() as usize % count
    }

    fn element(&mut self, id: usize, begin: usize, is_exact: bool) -> String {
        let (number, end) = (20 + self.below(60), 3600);
        let by_chance = !is_exact && self.below(2) == 0;
        let kind = if by_chance {
            DISTRIBUTIONS[self.below(4)]
        } else {
            SINGLE[self.below(7)]
        };
        let rate = number as f64 / (end - begin) as f64;
        let clock = format!("0:{}:{}", begin / 60, begin % 60);
        let timings = [
            format!(r#"begin="{clock}" end="{end}" number="{number}""#),
            format!(r#"begin="{begin}" end="1e10" period="{}""#, 1.0 / rate),
            format!(r#"begin="{begin}" vehsPerHour="{}""#, 3600.0 * rate),
            format!(r#"begin="{begin}" number="{number}" period="9""#),
            format!(r#"begin="{begin}" probability="{rate}""#),
            format!(r#"begin="{begin}" period="exp({rate})""#),
        ];
        let timing = self.below(if is_exact { 4 } else { 6 });
        let timing = (&timings[timing], timing >= 4);
        self.variance += if by_chance || timing.1 {
            2.0 * number as f64
        } else {
            0.0
        };
        self.rounding += 1.0;
        let [way, children] = WAYS[self.below(WAYS.len())];
        let flow = |timing: &str| {
            format!(r#"<flow id="f{id}" type="{kind}" {timing} {way}>{children}</flow>"#)
        };
        match self.below(8) {
            0 => format!(
                r#"<personFlow id="p{id}" begin="{begin}" end="{end}" number="{number}"><personTrip from="WC" to="EN" modes="car"/></personFlow>"#
            ),
            1 => format!(
                r#"<interval begin="{begin}" end="{end}">{}</interval>"#,
                flow(&format!(r#"number="{number}""#))
            ),
            2 => {
                self.sandbox.write(&format!("{id}.xml"), flow(timing.0));
                format!(r#"<include href="{id}.xml"/>"#)
            }
            3 => String::from_iter((0..number).map(|at| {
                format!(
                    r#"<trip id="t{id}_{at}" type="{kind}" depart="{begin}" from="NC" to="CE"/>"#
                )
            })),
            _ => flow(timing.0),
        }
    }

    /// One element in six is out of order.
    fn write(&mut self, is_exact: bool) {
        let mut routes = format!(
            r#"<routes>{TYPES}<flow id="base" begin="0" end="3600" number="60" route="east"/>"#
        );
        for id in 0..8 {
            let begin = if self.below(6) == 0 {
                10
            } else {
                100 + 200 * id
            };
            routes += &self.element(id, begin, is_exact);
        }
        self.sandbox.write("r.rou.xml", routes + "</routes>");
        self.sandbox.write(
            "stops.xml",
            r#"<stops><stop busStop="b" duration="1"/></stops>"#,
        );
        let scale = [1, 1, 2][self.below(3)];
        let options = format!(
            r#"<end value="3600"/><scale value="{scale}"/><junction-taz value="true"/></configuration>"#
        );
        edit(&self.sandbox, "run.sumocfg", "</configuration>", &options);
    }
}

/// Those that SUMO has been told to start by the end.
fn counts_in_sumo(sandbox: &Sandbox) -> [f64; 2] {
    let options = "-c run.sumocfg --mesosim --meso-ignore-lanes-by-vclass pedestrian --xml-validation never --tripinfo-output trips.xml --tripinfo-output.write-undeparted";
    let mut sumo = Command::new("sumo");
    Ran::from(
        sumo.args(options.split(' '))
            .current_dir(sandbox.path(""))
            .output()
            .unwrap(),
    )
    .succeeds();
    let routes = String::from_iter(
        ["r.rou.xml".to_owned()]
            .into_iter()
            .chain((0..8).map(|id| format!("{id}.xml")))
            .filter_map(|name| fs::read_to_string(sandbox.path(&name)).ok()),
    );
    let mut counts = [0.0; 2];
    for trip in sandbox
        .read("trips.xml")
        .lines()
        .filter(|line| line.contains("<tripinfo "))
    {
        let value = |name: &str| {
            trip.split_once(&format!(" {name}=\""))
                .unwrap()
                .1
                .split(['"', '.', '@'])
                .next()
                .unwrap()
        };
        let flow = routes
            .split("<flow ")
            .find(|flow| flow.starts_with(&format!("id=\"{}\"", value("id"))));
        let is_a_line = flow.is_some_and(|flow| flow.split('>').next().unwrap().contains("line="));
        match value("vType") {
            "bike" => {}
            kind => counts[usize::from(is_a_line || kind == "bus" || kind == "long")] += 1.0,
        }
    }
    counts
}

/// Every other file leaves nothing to chance, and must agree but for each flow's rounding.
#[test]
#[ignore = "needs SUMO: make test-sumo"]
fn random_route_files_have_as_many_cars_and_buses_as_in_sumo() {
    let mut totals = [[0.0; 2]; 2];
    for seed in 0..FILES {
        let sandbox = case("sumo", "waypoint");
        let mut writer = Writer {
            random: Pcg64::new(seed, 1),
            sandbox,
            variance: 0.0,
            rounding: 1.0,
        };
        writer.write(seed % 2 == 0);
        let Writer {
            sandbox,
            variance,
            rounding,
            ..
        } = writer;
        import(&sandbox, "--sumo run.sumocfg --bus-share 0.05").succeeds();
        let headways = columns(&sandbox, "out/line.csv", "headway_min");
        let buses: f64 = headways
            .iter()
            .map(|minutes| 60.0 / minutes.parse::<f64>().unwrap())
            .sum();
        let summary = sandbox.read("out/summary.txt");
        let cars = summary
            .split_once("the people in ")
            .unwrap()
            .1
            .split(' ')
            .next()
            .unwrap();
        let (ours, theirs) = ([cars.parse().unwrap(), buses], counts_in_sumo(&sandbox));
        for mode in 0..2 {
            let allowed = rounding + 0.01 * theirs[mode] + 3.0 * variance.sqrt();
            assert!(
                (ours[mode] - theirs[mode]).abs() <= allowed,
                "seed {seed}: {ours:?}, and in SUMO {theirs:?}\n{}",
                sandbox.read("r.rou.xml")
            );
            totals[mode] = [totals[mode][0] + ours[mode], totals[mode][1] + theirs[mode]];
        }
    }
    totals
        .iter()
        .for_each(|&[ours, theirs]| assert_near(ours, theirs, 0.02));
}
