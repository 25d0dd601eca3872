//! The tables, and the columns of those on cells and networks in the order they are stored.

use std::sync::Arc;

use super::columns::{Columns, columns_of, row};
use crate::sim::Measures;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum ResultTable {
    Cells,
    Solutions,
    Generations,
    Evaluations,
    Worth,
    Linkage,
    Validation,
    Lines,
    Simulations,
    Noise,
    Alternatives,
    Corridors,
    Routes,
    BusLinks,
    BuildOrder,
    Sensitivity,
    Observations,
    Benefits,
    Schemes,
    Gaps,
    Baselines,
    Candidates,
    Links,
    Plan,
}

impl ResultTable {
    pub(crate) fn all() -> impl Iterator<Item = Self> {
        let shared = [Self::Baselines, Self::Candidates, Self::Links, Self::Plan];
        (Self::PER_CELL.into_iter())
            .chain(Self::ADDED)
            .chain(Self::APPRAISAL)
            .chain(shared)
    }

    /// The tables that every finished cell has a file in. `Cells` comes first: it marks the cell as finished.
    pub(crate) const PER_CELL: [Self; 7] = [
        Self::Cells,
        Self::Solutions,
        Self::Generations,
        Self::Evaluations,
        Self::Worth,
        Self::Linkage,
        Self::Validation,
    ];

    /// Those that work finished before they existed has no file in.
    pub(crate) const ADDED: [Self; 6] = [
        Self::Lines,
        Self::Simulations,
        Self::Observations,
        Self::Benefits,
        Self::Schemes,
        Self::Gaps,
    ];

    /// Those on a scenario's best layout. `Noise` comes first: it marks them as finished.
    pub(crate) const APPRAISAL: [Self; 7] = [
        Self::Noise,
        Self::Alternatives,
        Self::Corridors,
        Self::Routes,
        Self::BusLinks,
        Self::BuildOrder,
        Self::Sensitivity,
    ];

    /// The name of its folder.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Cells => "cells",
            Self::Solutions => "solutions",
            Self::Generations => "generations",
            Self::Evaluations => "evaluations",
            Self::Worth => "worth",
            Self::Linkage => "linkage",
            Self::Validation => "validation",
            Self::Lines => "lines",
            Self::Simulations => "simulations",
            Self::Noise => "noise",
            Self::Alternatives => "alternatives",
            Self::Corridors => "corridors",
            Self::Routes => "routes",
            Self::BusLinks => "bus_links",
            Self::BuildOrder => "build_order",
            Self::Sensitivity => "sensitivity",
            Self::Observations => "observations",
            Self::Benefits => "benefits",
            Self::Schemes => "schemes",
            Self::Gaps => "gaps",
            Self::Baselines => "baselines",
            Self::Candidates => "candidates",
            Self::Links => "links",
            Self::Plan => "plan",
        }
    }
}

/// A row of one of the results folder's tables.
pub(crate) trait Row: Columns {
    const TABLE: ResultTable;
}

columns_of!(Measures {
    objective: f64,
    total_hours: f64,
    car_hours: f64,
    bus_hours: f64,
    car_trips: f64,
    bus_trips: f64,
    mean_car_minutes: f64,
    mean_bus_minutes: f64,
    bus_share: f64,
    gridlocked: bool,
    walk_hours: f64,
    wait_hours: f64,
    stranded_hours: f64,
});

row!(
    /// Names a cell.
    Keys {
        experiment: String,
        cell_id: String,
        algorithm: String,
        seed: i64,
        network: String,
        demand: String,
        model: String,
    }
);

row!(
    /// A layout that an algorithm proposed, repeats too.
    EvaluationRow in ResultTable::Evaluations {
        keys: Arc<Keys>,
        generation: i64,
        index: i64,
        layout: String,
        first_seen: bool,
        measures: Measures,
        lane_km: f64,
    }
);

row!(GenerationRow in ResultTable::Generations {
    keys: Arc<Keys>,
    generation: i64,
    best: f64,
    mean: f64,
    worst: f64,
    best_so_far: f64,
    mean_hamming: f64,
    unique_evaluations: i64,
});

row!(
    /// A cell's final answer.
    SolutionRow in ResultTable::Solutions {
        keys: Arc<Keys>,
        layout: String,
        measures: Measures,
        lane_km: f64,
        unique_evaluations: i64,
        improving_generations: i64,
        first_found_generation: i64,
    }
);

row!(BaselineRow in ResultTable::Baselines {
    network: String,
    demand: String,
    model: String,
    /// `none` or `all`.
    baseline: String,
    layout: String,
    measures: Measures,
    lane_km: f64,
});

row!(
    /// A position in `layout`.
    CandidateRow in ResultTable::Candidates {
        network: String,
        position: i64,
        candidate: String,
        street: String,
        length_m: f64,
        geometry: String,
    }
);

row!(
    /// A finished cell's provenance: the only values that vary between runs.
    CellRow in ResultTable::Cells {
        keys: Arc<Keys>,
        algorithm_kind: String,
        settings: String,
        input_hashes: String,
        program_version: String,
        model_version: i64,
        host: String,
        instruction_set: String,
        started_at: String,
        wall_seconds: f64,
        simulation_seconds: f64,
        search_seconds: f64,
        write_seconds: f64,
        synthetic_demand: bool,
        fitted_to: Option<String>,
        budget_lane_km: Option<f64>,
        trips_simulated: f64,
        trips_within_zone: f64,
        trips_no_path: f64,
    }
);

row!(
    /// A cell that the manifest asks for.
    PlanRow in ResultTable::Plan {
        keys: Arc<Keys>,
        algorithm_kind: String,
    }
);

row!(
    /// A link of the base map.
    LinkRow in ResultTable::Links {
        network: String,
        link: String,
        geometry: String,
        lanes: i64,
        buses: bool,
        bus_lane: bool,
        geographic: bool,
        attribution: Option<String>,
    }
);

row!(
    /// What a solution loses without one of its lanes.
    WorthRow in ResultTable::Worth {
        keys: Arc<Keys>,
        position: i64,
        hours_lost: f64,
    }
);

row!(
    /// A dependency between two positions that an algorithm learnt.
    LinkageRow in ResultTable::Linkage {
        keys: Arc<Keys>,
        generation: i64,
        parent: i64,
        child: i64,
    }
);

row!(
    /// A layout under one fresh draw of the demand.
    ValidationRow in ResultTable::Validation {
        keys: Arc<Keys>,
        draw: i64,
        /// `solution`, `none` or `all`.
        subject: String,
        layout: String,
        measures: Measures,
        lane_km: f64,
    }
);

row!(
    /// A bus line under one layout, as `evaluate --lines` writes it.
    LineRow {
        layout: String,
        line: String,
        run_minutes: f64,
        timetable_minutes: Option<f64>,
        riders_per_hour: f64,
        peak_load: f64,
        /// Files of earlier releases lack it, so they are never read as these rows.
        delay_minutes: f64,
    }
);

row!(
    /// The same in a cell's results.
    CellLineRow in ResultTable::Lines {
        keys: Arc<Keys>,
        /// `solution` or `none`.
        subject: String,
        line: LineRow,
    }
);

row!(
    /// The columns of `evaluations` and `baselines` that make a simulation's result.
    Scored { layout: String, measures: Measures }
);

row!(
    /// The same under one draw of the demand, or one other assumption.
    ScoredDraw { draw: String, layout: String, measures: Measures }
);

row!(
    /// A simulation whose result no other table holds in full.
    SimulationRow in ResultTable::Simulations {
        network: String,
        demand: String,
        model: String,
        scored: ScoredDraw,
    }
);

row!(
    /// One of a list that only its writer can read.
    Number { number: f64 }
);

row!(
    /// One link at the end of one step, as `evaluate --flows` writes it.
    FlowRow {
        time_s: f64,
        link: String,
        cars_entered: f64,
        cars_left: f64,
        inflow_per_hour: f64,
        outflow_per_hour: f64,
        queue_cars: f64,
        travel_time_s: f64,
    }
);

impl std::fmt::Display for Keys {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(
            f,
            "{}, seed {}, on {}/{}/{}",
            self.algorithm, self.seed, self.network, self.demand, self.model
        )
    }
}
