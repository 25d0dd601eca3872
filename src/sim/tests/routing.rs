//! Route choice against routes listed one by one.

use super::*;

/// Every route from `node` to `end`, as its links.
fn routes(network: &Network, node: NodeId, end: NodeId) -> Vec<Vec<usize>> {
    if node == end {
        return vec![Vec::new()];
    }
    let outs = network
        .links
        .iter()
        .enumerate()
        .filter(|(_, link)| link.from == node);
    outs.flat_map(|(index, link)| {
        routes(network, link.to, end)
            .into_iter()
            .map(move |rest| [vec![index], rest].concat())
    })
    .collect()
}

/// A one-way lattice of 3 by 4 with a speed of its own on each link, a longer way round it that is
/// nearly as fast, and then a last road of `tail` metres.
fn lattice(tail: f64) -> Sketch {
    let mut town = Sketch::new(13);
    for node in 0..12 {
        if node % 4 < 3 {
            town.link(node, node + 1, 300.0).speed =
                KmPerHour::new(25.0 + (node * 7 % 11) as f64 * 3.0);
        }
        if node < 8 {
            town.link(node, node + 4, 200.0).speed =
                KmPerHour::new(20.0 + (node * 5 % 7) as f64 * 5.0);
        }
    }
    town.link(0, 11, 1500.0).speed = KmPerHour::new(36.0);
    town.link(11, 12, tail);
    town.trips(0, 12, 600.0);
    town
}

/// The tail of 60 km takes 90 minutes, and `exp(-2.33 · 90)` is nothing in single precision.
#[test]
fn flows_are_the_logit_shares_of_the_routes_as_long_as_the_fastest() {
    for (tail, tolerance) in [(100.0, 0), (100.0, 60), (60_000.0, 0)] {
        let town = lattice(tail);
        let links = &town.network.links;
        let mut routes = routes(&town.network, NodeId::new(0), NodeId::new(11));
        routes.retain(|route| {
            route
                .iter()
                .map(|&link| links[link].length.get())
                .sum::<f64>()
                == 1300.0
        });
        assert_eq!(routes.len(), 10);
        let weight = |route: &Vec<usize>| {
            libm::exp(
                -2.33
                    * route
                        .iter()
                        .map(|&link| links[link].free_flow_time().get())
                        .sum::<f64>()
                    / 60.0,
            )
        };
        for flows in town.flows(&format!(
            r#"{{"route_choice": {{"length_tolerance_m": {tolerance}}}}}"#
        )) {
            for (link, &flow) in flows[..links.len() - 1].iter().enumerate() {
                let over_it: f64 = routes
                    .iter()
                    .filter(|route| route.contains(&link))
                    .map(weight)
                    .sum();
                assert_close(
                    flow,
                    600.0 * over_it / routes.iter().map(weight).sum::<f64>(),
                    1e-4,
                );
            }
        }
    }
}

/// 20 m more at 40 km/h cost 0.03 minutes.
#[test]
fn a_route_within_the_length_tolerance_shares_the_cars() {
    let mut town = Sketch::new(2);
    for metres in [1000.0, 1020.0, 1040.0] {
        town.link(0, 1, metres);
    }
    town.trips(0, 1, 600.0);
    for flows in town.flows("{}") {
        assert_close(flows[0], 600.0 / (1.0 + libm::exp(-2.33 * 0.03)), 1e-5);
        assert_eq!(flows[2], 0.0);
    }
}

/// The short way passes 600 an hour. Its queue grows until the long way is as fast.
#[test]
fn the_route_set_follows_the_fastest_route() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 400.0);
    town.bottleneck(1, 2, 600.0);
    town.link(0, 2, 2000.0);
    town.trips(0, 2, 1500.0);
    for flows in town.flows("{}") {
        assert_close(flows[1], 600.0, 1e-4);
        assert_close(flows[2], 900.0, 0.05);
    }
}

#[test]
fn no_route_passes_a_node_closed_to_through_traffic() {
    let mut town = Sketch::new(3);
    town.link(0, 1, 100.0);
    town.link(1, 2, 100.0);
    town.link(0, 2, 1000.0);
    town.network.nodes[1].through = false;
    town.trips(0, 2, 300.0);
    town.trips(0, 1, 200.0);
    town.trips(1, 2, 100.0);
    for flows in town.flows("{}") {
        flows
            .iter()
            .zip([200.0, 100.0, 300.0])
            .for_each(|(&flow, expected)| assert_close(flow, expected, 1e-5));
    }
}

/// Nodes 0 and 1 are one zone, and so are 2 and 3. Node 4 belongs to the first but has no road out.
#[test]
fn trips_leave_from_all_connected_nodes_of_a_zone_and_end_at_the_first_of_another() {
    let mut town = Sketch::new(5);
    for node in 0..4 {
        town.link(node, node + 1, 200.0);
    }
    let zone = |nodes: &[usize]| Zone {
        id: String::new(),
        nodes: nodes.iter().map(|&node| NodeId::new(node)).collect(),
    };
    town.network.zones = vec![zone(&[0, 1, 4]), zone(&[2, 3])];
    town.demand = Demand::empty(2);
    town.trips(0, 1, 400.0);
    for flows in town.flows("{}") {
        flows
            .iter()
            .zip([200.0, 400.0, 0.0, 0.0])
            .for_each(|(&flow, expected)| assert_close(flow, expected, 1e-5));
    }
}

#[test]
fn every_trip_is_simulated_or_reported() {
    let mut town = Sketch::new(2);
    town.link(0, 1, 200.0);
    town.trips(0, 1, 100.0);
    town.trips(1, 0, 20.0);
    town.trips(1, 1, 3.0);
    let account = TripAccount {
        simulated: 100.0,
        within_zone: 3.0,
        no_path: 20.0,
    };
    assert_eq!(town.model(&Settings::default()).trips(), account);
}

#[test]
fn a_network_without_roads_or_trips_measures_nothing() {
    for measures in Sketch::new(2).measures("{}", &[]) {
        assert_eq!(measures, Measures::default());
    }
}
