//! An upper estimate of how long cells take.

use std::collections::HashMap;

use cpu_time::ThreadTime;

use crate::appraisal;
use crate::error::Result;
use crate::search::Layout;
use crate::study::Cell;
use crate::study::Scenario;

/// The work in some cells, if no algorithm ever repeats a layout.
pub(crate) struct Estimate {
    pub simulations: f64,
    pub processor_seconds: f64,
}

/// Times a simulation of each network and model among the cells.
pub(crate) fn estimate(cells: &[&Cell]) -> Result<Estimate> {
    let mut timed = HashMap::new();
    let mut simulations = 0.0;
    let mut seconds = 0.0;
    for group in cells.chunk_by(|a, b| a.scenario.id == b.scenario.id) {
        let scenario = &group[0].scenario;
        let most = most_simulations(group);
        // The demand has little effect on the time.
        let alike = (&scenario.network.id, &scenario.model_label);
        let each = timed
            .get(&alike)
            .copied()
            .map_or_else(|| time_one(scenario), Ok)?;
        timed.insert(alike, each);
        simulations += most;
        seconds += most * each;
    }
    Ok(Estimate {
        simulations,
        processor_seconds: seconds,
    })
}

/// Of cells that share a scenario: the searches, each lane's worth, baselines, fresh draws and
/// the appraisal.
fn most_simulations(cells: &[&Cell]) -> f64 {
    let scenario = &cells[0].scenario;
    let lanes = match scenario.credits_lanes() {
        true => 0.0,
        false => scenario.network.space.bits() as f64,
    };
    let layouts: f64 = cells
        .iter()
        .map(|cell| cell.most_layouts() as f64 + lanes)
        .sum();
    let (stated, varied) = appraisal::most_simulations(scenario);
    let layouts = (layouts + 2.0 + stated as f64)
        .min(cells[0].all_layouts().map_or(f64::MAX, |all| all as f64));
    let fresh = scenario.fresh_draws() * (cells.len() + 2);
    layouts * scenario.draws().len() as f64 + (fresh + varied) as f64
}

/// A first simulation also sets up its buffers, so a quick one is timed again.
fn time_one(scenario: &Scenario) -> Result<f64> {
    let model = scenario.model(scenario.draws()[0])?;
    let layout = Layout(
        (0..scenario.network.space.bits())
            .map(|bit| bit % 2 == 0)
            .collect(),
    );
    let time = || {
        let start = ThreadTime::now();
        std::hint::black_box(model.evaluate(&layout.0));
        start.elapsed().as_secs_f64()
    };
    Ok(Some(time())
        .filter(|&seconds| seconds > 0.1)
        .unwrap_or_else(time))
}
