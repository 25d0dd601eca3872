//! Fits a scenario that already has a demand and settings to its observations.

use std::sync::Arc;

use super::{bus_constant, bus_times, cars, dwell, riders, settle};
use crate::error::Result;
use crate::scenario::observations::matched;
use crate::scenario::{Demand, Network};
use crate::scenario_folder::demand::trips::Trips;
use crate::sim::{Model, Settings, Survey};

/// Riders and the bus constant decide each other, so they are found in turn this often.
const ROUNDS: usize = 3;

pub(crate) struct Refitted {
    /// People an hour, if there are counts to fit them to.
    pub trips: Option<Trips>,
    pub settings: Settings,
    pub survey: Survey,
}

/// Without observed boardings, the bus share stays what it was.
pub(crate) fn refit(
    network: &mut Network,
    demand: &Demand,
    settings: &Settings,
) -> Result<Refitted> {
    let no_lanes = vec![false; network.candidates.len()];
    let model = |network: &Network, demand: &Demand, settings: &Settings| {
        Model::new(Arc::new(network.clone()), demand, settings)
    };
    let share = model(network, demand, settings)?
        .evaluate(&no_lanes)
        .bus_share;
    let keeps_share =
        share > 0.0 && share < 1.0 && matched(&network.observed.boardings).next().is_none();
    bus_times::fit(network);
    let has_counts = matched(&network.observed.counts).next().is_some();
    let fitted = has_counts
        .then(|| cars::fit(network, demand, settings))
        .transpose()?;
    let mut demand = fitted.as_ref().map_or(demand, |cars| &cars.demand).clone();
    let (mut settings, mut trips) = (settings.clone(), None);
    let lines = model(network, &demand, &settings)?
        .survey(&no_lanes)
        .details
        .lines;
    if let Some(transit) = dwell::fit(network, &lines, &settings.transit) {
        settings.transit = transit;
    }
    for _ in 0..if has_counts { ROUNDS } else { 1 } {
        settings = settle::settle(network, &demand, &settings, None)?;
        let mut model = model(network, &demand, &settings)?;
        if keeps_share {
            bus_constant::fit_quickly(&mut model, &no_lanes, share)?;
            settings = model.settings().clone();
        }
        if let Some(cars) = &fitted {
            let by_car = Trips::of(&cars.demand, network, 1.0 / settings.car_occupancy.get());
            let people = trips.insert(riders::people(&by_car, network, Some(&model)));
            demand = people.place(network)?.demand;
        }
    }
    let expected = fitted.as_ref().map(|cars| cars.expected.as_slice());
    let settings = settle::settle(network, &demand, &settings, expected)?;
    Ok(Refitted {
        trips,
        survey: model(network, &demand, &settings)?.survey(&no_lanes),
        settings,
    })
}
