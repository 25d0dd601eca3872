//! Reads a results folder. Only the finished cells of its plan are ever opened.

use std::path::Path;
use std::rc::Rc;

use indexmap::IndexMap;

use super::appraisal::Appraisals;
use super::frame::{self, Frame, Row, Statistic, damaged, incomplete};
use super::{Shape, study::*};
use crate::error::Result;
use crate::report::stats::Spread;
use crate::report::text;
use crate::store::{Folder, PlanRow, ResultTable, Standing, Unhashed};

const OUTCOME: [&str; 10] = [
    "layout",
    "objective",
    "total_hours",
    "car_hours",
    "bus_hours",
    "mean_car_minutes",
    "mean_bus_minutes",
    "bus_share",
    "lane_km",
    "gridlocked",
];
const EFFORT: [&str; 3] = [
    "unique_evaluations",
    "improving_generations",
    "first_found_generation",
];
const PROVENANCE: [&str; 11] = [
    "cell_id",
    "algorithm",
    "algorithm_kind",
    "seed",
    "settings",
    "synthetic_demand",
    "fitted_to",
    "budget_lane_km",
    "trips_simulated",
    "trips_within_zone",
    "trips_no_path",
];

impl StudyResults {
    pub(crate) fn load(path: &Path, unhashed: Unhashed) -> Result<Self> {
        load(&Folder::checking(path, unhashed)).map_err(|error| error.at(path.display()))
    }
}

fn load(folder: &Folder) -> Result<StudyResults> {
    let plan = folder.plan()?;
    let first = plan
        .first()
        .ok_or_else(|| damaged("the plan has no cells"))?;
    let mut study = StudyResults {
        name: first.keys.experiment.clone(),
        planned: plan.len(),
        missing: Vec::new(),
        damage: Vec::new(),
        scenarios: Vec::new(),
    };
    let mut finished: IndexMap<[&str; 3], Vec<&PlanRow>> = IndexMap::new();
    for (cell, standing) in plan.iter().zip(folder.standings(&plan)?) {
        let keys = &cell.keys;
        match standing {
            Standing::Finished => {
                finished
                    .entry([&keys.network, &keys.demand, &keys.model])
                    .or_default()
                    .push(cell);
                continue;
            }
            Standing::Damaged(error) => study.damage.push(error.to_string()),
            Standing::Missing => {}
        }
        study.missing.push(cell.clone());
    }
    if !finished.is_empty() {
        let mut shared = Shared::read(folder)?;
        let appraisals = Appraisals::find(folder)?;
        for cells in finished.values() {
            let mut scenario = scenario(folder, &mut shared, cells)?;
            let keys = &cells[0].keys;
            let labels = [&keys.network, &keys.demand, &keys.model];
            scenario.appraisal = appraisals.of(labels, &scenario.best().outcome.layout)?;
            study.scenarios.push(scenario);
        }
        study.damage.extend(appraisals.damage);
    }
    Ok(study)
}

/// The tables that scenarios share.
struct Shared {
    baselines: Frame,
    candidates: Frame,
    links: Frame,
    networks: IndexMap<String, Rc<Streets>>,
}

impl Shared {
    fn read(folder: &Folder) -> Result<Self> {
        let baseline = [&["network", "demand", "model", "baseline"], &OUTCOME[..]].concat();
        let candidate = [
            "network",
            "position",
            "candidate",
            "street",
            "length_m",
            "geometry",
        ];
        let link = [
            "network",
            "link",
            "geometry",
            "buses",
            "bus_lane",
            "geographic",
            "attribution",
        ];
        Ok(Self {
            baselines: frame::read_shared(folder, ResultTable::Baselines, &baseline)?,
            candidates: frame::read_shared(folder, ResultTable::Candidates, &candidate)?,
            links: frame::read_shared(folder, ResultTable::Links, &link)?,
            networks: IndexMap::new(),
        })
    }

    fn baseline(&self, name: &ScenarioName, which: &str, streets: &Streets) -> Result<Outcome> {
        let found = (self.baselines.only("network", &name.network)?)
            .only("demand", &name.demand)?
            .only("model", &name.model)?
            .only("baseline", which)?;
        if found.len() != 1 {
            let rows = text::count(found.len(), "row");
            return Err(incomplete(format!(
                "the `baselines` table has {rows} for `{which}` in {name}"
            )));
        }
        outcome(found.row(0), streets)
    }

    fn streets(&mut self, network: &str) -> Result<Rc<Streets>> {
        if let Some(known) = self.networks.get(network) {
            return Ok(known.clone());
        }
        let links = self.links.only("network", network)?;
        let candidates = self.candidates.only("network", network)?;
        let candidates = candidates.sorted(&["position"])?;
        if links.len() == 0 {
            return Err(incomplete(format!(
                "the `links` table lacks {}",
                text::plain(network)
            )));
        }
        let streets = Rc::new(Streets {
            links: links.rows(link)?,
            candidates: candidates.rows(candidate)?,
            geographic: links.row(0).flag("geographic")?,
            attribution: links.row(0).optional_text("attribution")?,
        });
        self.networks.insert(network.to_owned(), streets.clone());
        Ok(streets)
    }
}

fn shape(row: Row) -> Result<Shape> {
    Shape::parse(&row.text("geometry")?).ok_or_else(|| damaged("a geometry is not a WKT line"))
}

fn link(row: Row) -> Result<Link> {
    Ok(Link {
        id: row.text("link")?,
        shape: shape(row)?,
        buses: row.flag("buses")?,
        bus_lane: row.flag("bus_lane")?,
    })
}

fn candidate(row: Row) -> Result<Candidate> {
    Ok(Candidate {
        id: row.text("candidate")?,
        street: row.text("street")?,
        length_m: row.real("length_m")?,
        shape: shape(row)?,
    })
}

fn outcome(row: Row, streets: &Streets) -> Result<Outcome> {
    let layout = row.text("layout")?;
    if layout.len() != streets.candidates.len() || layout.contains(|c| c != '0' && c != '1') {
        let candidates = text::count(streets.candidates.len(), "candidate");
        return Err(incomplete(format!(
            "a layout does not fit the `candidates` table's {candidates}"
        )));
    }
    Ok(Outcome {
        layout,
        objective: row.real("objective")?,
        total_hours: row.real("total_hours")?,
        car_hours: row.real("car_hours")?,
        bus_hours: row.real("bus_hours")?,
        mean_car_minutes: row.real("mean_car_minutes")?,
        mean_bus_minutes: row.real("mean_bus_minutes")?,
        bus_share: row.real("bus_share")?,
        lane_km: row.real("lane_km")?,
        gridlocked: row.flag("gridlocked")?,
    })
}

fn scenario(folder: &Folder, shared: &mut Shared, cells: &[&PlanRow]) -> Result<Scenario> {
    let keys = &cells[0].keys;
    let name = ScenarioName {
        experiment: keys.experiment.clone(),
        network: keys.network.clone(),
        demand: keys.demand.clone(),
        model: keys.model.clone(),
    };
    let streets = shared.streets(&name.network)?;
    let runs = runs(folder, cells)?;
    let summaries = runs.aggregate(&["algorithm"], &spreads())?;
    Ok(Scenario {
        folder: folder.clone(),
        setup: setup(runs.row(0))?,
        none: shared.baseline(&name, "none", &streets)?,
        all: shared.baseline(&name, "all", &streets)?,
        algorithms: summaries.rows(|summary| algorithm(summary, &runs, &streets))?,
        appraisal: None,
        streets,
        name,
    })
}

/// Each cell's solution beside its provenance, in the plan's order.
fn runs(folder: &Folder, cells: &[&PlanRow]) -> Result<Frame> {
    let files = |table| -> Vec<_> {
        let file = |cell: &&PlanRow| folder.file(table, &cell.keys.cell_id);
        cells.iter().map(file).collect()
    };
    let solution = [&["cell_id"], &OUTCOME[..], &EFFORT].concat();
    let solutions = frame::read(&files(ResultTable::Solutions), &solution)?;
    frame::read(&files(ResultTable::Cells), &PROVENANCE)?
        .beside(&solutions, "cell_id")?
        .filter(|runs| runs.len() == cells.len())
        .ok_or_else(|| damaged("the `cells` and `solutions` tables do not match row for row"))
}

fn spreads() -> Vec<(&'static str, Statistic)> {
    use Statistic::{Max, Mean, Min, Sd};
    ["objective", "total_hours"]
        .into_iter()
        .chain(EFFORT)
        .flat_map(|name| [Min, Mean, Max, Sd].map(|statistic| (name, statistic)))
        .collect()
}

fn spread(summary: Row, name: &str) -> Result<Spread> {
    let (min, max) = (
        summary.real(&format!("{name}_min"))?,
        summary.real(&format!("{name}_max"))?,
    );
    if min == max {
        // Summing equal values can round, which would show as a spread that is not there.
        return Ok(Spread::of(&[min]));
    }
    let (mean, sd) = (
        summary.real(&format!("{name}_mean"))?,
        summary.real(&format!("{name}_sd"))?,
    );
    Ok(Spread { min, mean, max, sd })
}

fn algorithm(summary: Row, all_runs: &Frame, streets: &Streets) -> Result<Algorithm> {
    let label = summary.text("algorithm")?;
    let runs = all_runs.only("algorithm", &label)?;
    Ok(Algorithm {
        kind: runs.row(0).text("algorithm_kind")?,
        settings: settings(runs.row(0))?,
        runs: runs.rows(|row| {
            Ok(Run {
                cell_id: row.text("cell_id")?,
                algorithm: label.clone(),
                seed: row.whole("seed")?,
                outcome: outcome(row, streets)?,
            })
        })?,
        objective: spread(summary, "objective")?,
        total_hours: spread(summary, "total_hours")?,
        unique_evaluations: spread(summary, "unique_evaluations")?,
        improving_generations: spread(summary, "improving_generations")?,
        first_found_generation: spread(summary, "first_found_generation")?,
        label,
    })
}

fn settings(row: Row) -> Result<serde_json::Value> {
    serde_json::from_str(&row.text("settings")?)
        .map_err(|why| damaged(format!("`settings`: {why}")))
}

fn setup(row: Row) -> Result<Setup> {
    Ok(Setup {
        settings: settings(row)?,
        synthetic_demand: row.flag("synthetic_demand")?,
        fitted_to: row.optional_text("fitted_to")?,
        budget_lane_km: row.optional_real("budget_lane_km")?,
        trips_simulated: row.real("trips_simulated")?,
        trips_within_zone: row.real("trips_within_zone")?,
        trips_no_path: row.real("trips_no_path")?,
    })
}
