//! Turns a matrix of cars into one of people, so that mode choice leaves just those cars on the roads.

use crate::scenario::Network;
use crate::scenario_folder::demand::trips::Trips;
use crate::sim::{Model, Settings};
use crate::text::table::round;

/// So that a pair which nearly all ride does not get a crowd.
const LEAST_BY_CAR: f64 = 0.1;

/// The people in these cars, and those whom the `model` would put on the bus beside them.
pub(crate) fn people(cars: &Trips, network: &Network, model: Option<&Model>) -> Trips {
    let zones = network.zones.len();
    let mut zone_of = vec![0; network.nodes.len()];
    for (index, zone) in network.zones.iter().enumerate() {
        zone.nodes
            .iter()
            .for_each(|node| zone_of[node.index()] = index);
    }
    // By pair: the people who drive, and all people.
    let mut sums = vec![(0.0, 0.0); zones * zones];
    let occupancy = Settings::city().car_occupancy.get();
    let no_lanes = vec![false; network.candidates.len()];
    for flow in model
        .iter()
        .flat_map(|model| model.chosen_modes(&no_lanes).flows)
    {
        let sum = &mut sums[zone_of[flow.from.index()] * zones + flow.to.index()];
        *sum = (
            sum.0 + occupancy * flow.cars.get(),
            sum.1 + flow.people_per_hour,
        );
    }
    let found = cars.find_in(network.zones.iter().map(|zone| &zone.id));
    let with_riders = |&(from, to, cars): &(usize, usize, f64)| {
        let sum = found[from]
            .zip(found[to])
            .map(|(from, to)| sums[from * zones + to]);
        let by_car = sum.filter(|sum| sum.1 > 0.0).map_or(1.0, |(driving, all)| {
            (driving / all).clamp(LEAST_BY_CAR, 1.0)
        });
        (from, to, round(cars * occupancy / by_car, 4))
    };
    Trips {
        zones: cars.zones.clone(),
        pairs: cars.pairs.iter().map(with_riders).collect(),
        warnings: Vec::new(),
    }
}
