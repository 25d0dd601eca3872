//! What must hold on any network, tried on seeded random ones.

use super::*;
use crate::random::Random;
use crate::sim::settings::Buses;

fn pick<T: Copy>(random: &mut Random, options: &[T]) -> T {
    options[random.below(options.len())]
}

/// One-way and two-way roads of any length, loops and parallel roads, signals, closed nodes, zones
/// of two nodes, and lines that wander. Some of it is not connected.
fn random_town(random: &mut Random, trips_per_hour: f64) -> Sketch {
    let most_nodes = pick(random, &[12, 25, 70]);
    let nodes = 3 + random.below(most_nodes);
    let mut town = Sketch::new(nodes);
    let lattice = random.chance(0.3);
    for link in 0..nodes + random.below(nodes) {
        let from = link % nodes;
        let to = if link < nodes {
            (from + 1) % nodes
        } else {
            random.below(nodes)
        };
        let metres = if lattice {
            pick(random, &[100.0, 200.0])
        } else {
            pick(random, &[0.0, 30.0, 150.0, 900.0]) * random.unit()
        };
        for (from, to) in [(from, to), (to, from)]
            .into_iter()
            .take(pick(random, &[1, 2, 2]))
        {
            let link = town.link(from, to, metres);
            (link.lanes, link.speed) = (
                pick(random, &[0, 1, 1, 1, 2, 2, 2, 3]),
                KmPerHour::new(20.0 + 50.0 * random.unit()),
            );
            link.right_of_way = random.chance(0.1);
            let green = Green {
                cycle: Seconds::new(pick(random, &[60.0, 85.0])),
                start: Seconds::new(60.0 * random.unit()),
                duration: Seconds::new(25.0),
            };
            link.green = random.chance(0.3).then_some(green);
        }
    }
    town.network
        .nodes
        .iter_mut()
        .for_each(|node| node.through = random.chance(0.95));
    for _ in 0..nodes / 4 {
        let moved = town
            .network
            .zones
            .swap_remove(random.below(town.network.zones.len()));
        town.network.zones[0]
            .nodes
            .extend(moved.nodes.into_iter().filter(|_| random.chance(0.5)));
    }
    town.demand = Demand::uniform(town.network.zones.len(), trips_per_hour, 1.0, random.word());
    for _ in 0..4 {
        let mut route = vec![random.below(town.network.links.len())];
        for _ in 0..random.below(10) {
            let links = &town.network.links;
            let at = town.network.links[route[route.len() - 1]].to;
            let onward: Vec<usize> = (0..links.len())
                .filter(|&link| links[link].from == at)
                .collect();
            route.push(pick(random, &onward));
        }
        town.line(&route, pick(random, &[120.0, 400.0]));
    }
    let wide: Vec<usize> = (0..town.network.links.len())
        .filter(|&link| town.network.links[link].lanes >= 2)
        .collect();
    wide.into_iter().for_each(|link| town.candidate(link));
    town
}

fn random_case(seed: u64, trips_per_hour: f64) -> (Model, Vec<bool>) {
    let mut random = Random::new(seed, "town");
    let town = random_town(&mut random, trips_per_hour);
    let json = format!(
        r#"{{"time_step_s": {}, "ramp_min": 3, "measure_from_min": 5, "duration_min": 20, "link_time": "{}",
            "car_occupancy": {}, "transit": {{"stop_choice": "{}", "dwell_per_rider_s": {}}}}}"#,
        pick(&mut random, &[5, 9, 20]),
        pick(
            &mut random,
            &["queue_over_outflow", "queue_over_capacity", "head_age"]
        ),
        pick(&mut random, &[1.0, 1.4]),
        pick(&mut random, &["closest", "closest_to_origin", "fastest"]),
        pick(&mut random, &[0, 2]),
    );
    (
        town.model(&settings(&json)),
        town.network
            .candidates
            .iter()
            .map(|_| random.chance(0.3))
            .collect(),
    )
}

fn random_city(seed: u64, trips_per_hour: f64) -> (Model, Vec<bool>) {
    let mut random = Random::new(seed, "city");
    let town = random_town(&mut random, trips_per_hour);
    in_city_model(seed, random, town, "")
}

/// A city on a map, with priorities, weights for its trips' ends and the delays of real streets.
fn random_streets(seed: u64, trips_per_hour: f64) -> (Model, Vec<bool>) {
    let mut random = Random::new(seed, "streets");
    let mut town = random_town(&mut random, trips_per_hour);
    town.network.left_hand = random.chance(0.3);
    for node in &mut town.network.nodes {
        (node.position.x, node.position.y) = (900.0 * random.unit(), 900.0 * random.unit());
        node.weights = random.chance(0.8).then(|| TripWeights {
            origin: pick(&mut random, &[0.0, 1.0, 7.0]),
            destination: pick(&mut random, &[0.0, 1.0, 7.0]),
        });
    }
    for link in &mut town.network.links {
        link.priority = pick(&mut random, &[None, Some(1), Some(2)]);
    }
    let mut other = Random::new(seed, "treatments");
    let works = town.network.links.iter().map(|_| Works {
        treatment: pick(&mut other, &Treatment::ALL),
        set_back: pick(&mut other, &[None, Some(Metres::new(60.0))]),
        is_fixed: false,
    });
    town.network.works = works.collect();
    let parts = r#""turn_lanes": "everywhere", "conflicts": "gap_acceptance", "least_turn_flow_per_hour": 60,
        "random_delay": "counted", "running_speed": "falls_with_flow", "trip_ends": "spread","#;
    in_city_model(seed, random, town, parts)
}

/// The city model with banned turns. For odd seeds, each of its parts may be the paper's instead.
fn in_city_model(
    seed: u64,
    mut random: Random,
    mut town: Sketch,
    more_settings: &str,
) -> (Model, Vec<bool>) {
    let links = || town.network.links.iter().enumerate();
    for (from, before) in links() {
        for (to, _) in links().filter(|(_, after)| after.from == before.to && random.chance(0.1)) {
            let [from, to] = [from, to].map(LinkId::new);
            town.network.banned_turns.push(BannedTurn { from, to });
        }
    }
    let mut either = |ours, papers| {
        pick(
            &mut random,
            &[ours, if seed % 2 == 1 { papers } else { ours }],
        )
    };
    let json = format!(
        r#"{{{more_settings} "ramp_min": 3, "measure_from_min": 5.1, "duration_min": 20, "signals": "{}", "short_links": "{}",
            "queues": "{}", "link_time": "{}", "measure": "{}", "route_choice": {{"method": "{}"}},
            "transit": {{"buses": "{}", "dwell_per_km_s": 40, "dwell_per_rider_s": 1}}}}"#,
        either("averaged", "timed"),
        either("deferred", "revisited"),
        either("mixed", "in_order"),
        either("mean_queue_over_outflow", "head_age"),
        either("whole_trips", "in_window"),
        either("smooth", "equal_length"),
        either("averaged", "tracked"),
    );
    let layout = town.network.candidates.iter().map(|_| random.chance(0.3));
    (town.model(&city(&json)), layout.collect())
}

type Case = fn(u64, f64) -> (Model, Vec<bool>);
const CASES: [Case; 3] = [random_case, random_city, random_streets];

fn check_conservation<C: Cars>(model: &Arc<Prepared>, layout: &[bool], seed: u64) {
    let mut run = Run::<C>::new(model);
    run.reset(model, layout);
    // A short link's storage follows its delay, and the cars on it stay when that falls.
    let mut room = run.links.storage.clone();
    for _ in 0..model.clock.steps() + 20 {
        run.step(model, &mut None);
        let links = &run.links;
        let now = run.now(model);
        for (link, room) in room.iter_mut().enumerate() {
            *room = room.max(links.storage[link]);
            let cars = links.entered[link] - links.left[link];
            assert!(
                (-1e-6..=*room + 1e-6).contains(&cars),
                "seed {seed}: {cars} cars on a link"
            );
        }
        let set_out = model.trips.account.simulated / 3600.0 * model.clock.demand_by(now);
        let drivers = run.totals.drivers;
        let riders = run.totals.riders;
        let in_cars = run.driving + run.cars.arrived() * model.settings.car_occupancy.get();
        let under_way = match model.settings.transit.buses {
            Buses::Tracked => {
                run.riders.settle(&model.transit, &model.clock, now) + run.fleet.riders_aboard()
            }
            Buses::Averaged => 0.0,
        };
        let by_bus = under_way + run.riders.tally.arrived;
        for (what, found, expected) in [
            ("trips", drivers + riders, set_out),
            ("cars", in_cars, drivers),
            ("riders", by_bus, riders),
        ] {
            assert!(
                (found - expected).abs() <= 1e-5 * set_out,
                "seed {seed} at {now} s: {found} {what}, not {expected}"
            );
        }
    }
}

#[test]
fn cars_and_riders_are_conserved_and_no_link_is_overfilled() {
    for (seed, case) in (0..150).flat_map(|seed| CASES.map(|case| (seed, case))) {
        let (model, layout) = case(seed, [300.0, 4000.0, 40_000.0][seed as usize % 3]);
        check_conservation::<Vector>(&model.prepared, &layout, seed);
        if seed < 24 {
            check_conservation::<Plain>(&model.prepared, &layout, seed);
        }
    }
}

#[test]
fn the_engines_agree_where_roads_have_room() {
    for (seed, case) in (200..230).flat_map(|seed| CASES.map(|case| (seed, case))) {
        let (model, layout) = case(seed, 200.0);
        let [vector, plain] = ENGINES.map(|engine| model.evaluate_with(engine, &layout));
        for (vector, plain) in [
            (vector.car_hours, plain.car_hours),
            (vector.total_hours, plain.total_hours),
            (vector.bus_share, plain.bus_share),
            (
                vector.objective - plain.objective + plain.total_hours,
                plain.total_hours,
            ),
        ] {
            assert!(
                (vector - plain).abs() <= 1e-4 * plain,
                "seed {seed}: {vector} against {plain}"
            );
        }
    }
}

#[test]
fn the_fallback_gives_the_same_bits() {
    for (seed, case) in (300..312).flat_map(|seed| CASES.map(|case| (seed, case))) {
        let (model, layout) = case(seed, 6000.0);
        assert_eq!(
            model.evaluate_with(Engine::Fallback, &layout),
            model.evaluate(&layout),
            "seed {seed}"
        );
    }
}

/// A trickle into a road that lets out less piles up more cohorts than the pool has room for.
#[test]
fn cars_are_conserved_when_a_queue_outgrows_its_cohorts() {
    let mut town = Sketch::new(4);
    town.link(0, 1, 2000.0);
    town.bottleneck(1, 2, 20.0);
    town.link(1, 3, 200.0);
    town.trips(0, 2, 200.0);
    town.trips(0, 3, 100.0);
    check_conservation::<Vector>(&town.model(&Settings::default()).prepared, &[], 0);
    let [vector, plain] = town.measures("{}", &[]);
    assert_close(vector.car_hours, plain.car_hours, 1e-4);
}
