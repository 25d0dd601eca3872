//! Proposes a set-back wherever a junction could not spare a lane.

use super::baseline::Baseline;
use crate::import::summary::{Summary, Topic};
use crate::scenario::junctions::Junctions;
use crate::scenario::lane_shape::KERB_LANE_USE;
use crate::scenario::{LinkId, Metres, Network, Treatment};
use crate::scenario_folder::write::Stretch;
use crate::sim::settings::Conflicts;

/// The ratio of flow to capacity that an approach should keep within. Above it, drivers lose more at
/// a usual signal than buses would gain from the last stretch of lane. This is assumed.
const DESIGN_RATIO: f64 = 0.5;
/// Set-backs are a whole number of these metres, and at least three.
const STEP_M: f64 = 10.0;

/// Each is as long as today's traffic needs, and no longer than a green can use.
pub(crate) fn propose(stretches: &mut [Stretch], network: &Network, today: &Baseline) {
    let junctions = Junctions::new(network, &[]);
    let in_capacity = today.settings.conflicts == Conflicts::InCapacity;
    let needed = |&id: &LinkId| {
        let (traffic, lanes) = (&today.links[id.index()], f64::from(network.link(id).lanes));
        let of_kerb_lane =
            lanes * traffic.cars.get() / (DESIGN_RATIO * traffic.capacity.get()) - (lanes - 1.0);
        let metres = (of_kerb_lane / KERB_LANE_USE).min(1.0)
            * junctions.usual_set_back(id, in_capacity).get();
        (traffic.capacity.get() > 0.0 && metres > 0.0)
            .then(|| (metres / STEP_M).ceil().clamp(3.0, 50.0) * STEP_M)
    };
    for stretch in stretches
        .iter_mut()
        .filter(|one| one.treatment == Treatment::Convert)
    {
        if let Some(metres) = stretch.links.iter().filter_map(needed).reduce(f64::max) {
            (stretch.treatment, stretch.set_back) = (Treatment::SetBack, Some(Metres::new(metres)));
        }
    }
}

pub(crate) fn note(stretches: &[Stretch], summary: &mut Summary) {
    let open = || stretches.iter().filter(|stretch| !stretch.forbidden);
    let lengths = Treatment::ALL.into_iter().filter_map(|treatment| {
        let alike = open().filter(|stretch| stretch.treatment == treatment);
        let metres = alike
            .map(|stretch| stretch.length.get())
            .reduce(|a, b| a + b)?;
        Some(format!("{} on {:.1} km", treatment.name(), metres / 1000.0))
    });
    if open().next().is_some() {
        let lengths = Vec::from_iter(lengths).join(", ");
        summary.note(
            Topic::Candidates,
            format!("the treatments are {lengths} (--treatment, or `treatment` in candidate.csv)"),
        );
    }
}
