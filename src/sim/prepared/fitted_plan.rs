//! The fitted values that the settings take in, in the simulator's own numbering.

use super::transit_plan::TransitPlan;
use super::ways::Ways;
use crate::scenario::observations::BusTime;
use crate::scenario::{Network, Seconds};
use crate::sim::settings::{FittedValues, Settings};

pub(crate) struct FittedPlan {
    /// By link with cars: its local traffic in cars a second at the peak, and the factor on its capacity.
    pub local: Vec<f64>,
    pub capacity_factor: Vec<f64>,
    /// For each of [`TransitPlan::links`].
    pub bus_times: Vec<Option<BusTime>>,
    /// By hop: the seconds of riding that boarding it feels like, beyond its wait.
    pub penalties: Vec<f64>,
}

impl FittedPlan {
    pub(crate) fn new(
        network: &Network,
        ways: &Ways,
        transit: &TransitPlan,
        settings: &Settings,
    ) -> Self {
        let none = Default::default();
        let fitted = match settings.fitted_values {
            FittedValues::Used => &network.fitted,
            FittedValues::Ignored => &none,
        };
        let traffic = ways
            .link_ids
            .iter()
            .map(|id| fitted.traffic.get(id.index()));
        let traffic = traffic.map(|one| one.copied().unwrap_or_default());
        let of = |penalties: &[Seconds], at: usize| penalties.get(at).map_or(0.0, |one| one.get());
        let mut by_stop = Vec::new();
        for (index, line) in network.lines.iter().enumerate() {
            by_stop.extend(line.stops.iter().map(|&position| {
                let node = network.node_along(line, position).index();
                of(&fitted.line_penalties, index) + of(&fitted.stop_penalties, node)
            }));
        }
        let penalties = transit.hops.iter().map(|hop| {
            let carriers = transit.carriers[hop.carriers.clone()].iter();
            (carriers.map(|carrier| carrier.share * by_stop[carrier.board as usize])).sum()
        });
        let bus_times = transit.links.iter();
        Self {
            local: traffic.clone().map(|one| one.cars.get() / 3600.0).collect(),
            capacity_factor: traffic.map(|one| one.capacity_factor).collect(),
            bus_times: (bus_times.map(|link| *fitted.bus_times.get(link.index)?)).collect(),
            penalties: penalties.collect(),
        }
    }
}
