//! How many riders a scenario has, where nobody has counted them.

use crate::scenario::{Network, plausible};
use crate::scenario_folder::demand::trips::Trips;
use crate::sim::{LineOutcome, Model, Settings};
use crate::text::table::round;

/// An assumed share puts about this many on the fullest bus: a little under what it can hold.
const FULLEST: f64 = 0.93 * plausible::MOST_ON_A_BUS;
/// So that a pair which nearly all ride does not get a crowd.
const LEAST_BY_CAR: f64 = 0.1;

/// Turns a matrix of cars into one of people: those in the cars, and those whom the `model` would
/// put on the bus beside them. Mode choice then leaves just these cars on the roads.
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
    let settings = model.map_or_else(Settings::city, |model| model.settings().clone());
    let occupancy = settings.car_occupancy.get();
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

/// How many times their present riders the buses could carry.
pub(crate) fn room_on_buses(network: &Network, outcomes: &[LineOutcome]) -> f64 {
    FULLEST / high_load(network, outcomes)
}

/// The load of the fullest bus. So that one odd line cannot set the share for a whole city, it
/// counts as at most twice the load that 19 in 20 buses keep within.
fn high_load(network: &Network, outcomes: &[LineOutcome]) -> f64 {
    let lines = network.lines.iter().zip(outcomes);
    let mut loads: Vec<(f64, f64)> = lines
        .map(|(line, outcome)| (outcome.peak_load, 1.0 / line.headway.get()))
        .collect();
    loads.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut buses_left = 0.05 * loads.iter().map(|line| line.1).sum::<f64>();
    let high = loads.iter().find(|(_, buses)| {
        buses_left -= buses;
        buses_left < 0.0
    });
    high.map_or(0.0, |line| loads[0].0.min(2.0 * line.0))
}
