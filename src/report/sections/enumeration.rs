//! How lanes depend on each other: as an enumeration measures it, and as algorithms learn it.

use super::algorithms::spread_cells;
use super::naming::FileNames;
use crate::error::Result;
use crate::report::data::logs::{self, Pair};
use crate::report::data::{Algorithm, Landscape, Scenario};
use crate::report::document::{Block, Cell, Column, Panel, Place, ReportTable};
use crate::report::draw::colour::Ramp;
use crate::report::draw::heat;
use crate::report::stats;
use crate::report::text::number;

/// With more candidates, a grid of all pairs is too fine to read.
const READABLE: usize = 64;
const STRONGEST: usize = 10;

struct Learnt<'a> {
    algorithm: &'a Algorithm,
    /// The most frequent first, in percent.
    edges: Vec<Pair>,
}

pub(crate) fn blocks(scenario: &Scenario) -> Result<Vec<Block>> {
    let mut blocks = Vec::new();
    let mut interactions = Vec::new();
    if let Some(landscape) = Landscape::of(scenario)? {
        blocks.push(Block::Table(effects(scenario, &landscape)));
        interactions = strongest_first(landscape.interactions());
    }
    let learnt = learnt(scenario)?;
    blocks.extend(heat_maps(scenario, &interactions, &learnt));
    if interactions.len() > 2 * STRONGEST {
        blocks.extend(
            learnt
                .iter()
                .map(|learnt| Block::Text(overlap(&interactions, learnt))),
        );
    }
    if !interactions.is_empty() {
        blocks.push(Block::Table(pair_table(&interactions, &learnt)));
    }
    Ok(blocks)
}

fn strongest_first(mut pairs: Vec<Pair>) -> Vec<Pair> {
    pairs.sort_by(|a, b| b.value.abs().total_cmp(&a.value.abs()));
    pairs
}

fn learnt(scenario: &Scenario) -> Result<Vec<Learnt<'_>>> {
    let mut learnt = Vec::new();
    for algorithm in scenario
        .searches()
        .filter(|_| scenario.streets.candidates.len() <= READABLE)
    {
        let mut edges = strongest_first(logs::edges(scenario, algorithm)?);
        edges.iter_mut().for_each(|edge| edge.value *= 100.0);
        learnt.extend((!edges.is_empty()).then_some(Learnt { algorithm, edges }));
    }
    Ok(learnt)
}

fn effects(scenario: &Scenario, landscape: &Landscape) -> ReportTable {
    let columns = [
        ("lane", "Lane"),
        ("street", "Street"),
        ("min", "Min (%)"),
        ("mean", "Mean (%)"),
        ("max", "Max (%)"),
        ("sd", "SD (%)"),
        ("skew", "Skew"),
        ("in_optimum", "In the optimum"),
    ];
    let optimum = &scenario.best().outcome;
    let rows = landscape
        .effects()
        .into_iter()
        .enumerate()
        .map(|(position, effect)| {
            let mut row = vec![
                Cell::count(position + 1),
                Cell::text(&scenario.streets.candidates[position].street),
            ];
            row.extend(spread_cells(effect.spread, [2; 3]));
            row.extend([effect.spread.sd, effect.skew].map(|value| Cell::Number(value, 2)));
            row.push(Cell::text(if optimum.has_lane(position) {
                "yes"
            } else {
                "no"
            }));
            row
        });
    ReportTable::new(
        "table-1-lane-effects",
        "Table 1. Change in total travel time from adding one lane",
        Place::Main,
        &columns,
    )
    .with_rows(rows)
    .noting("Each layout without the lane is paired with the same layout with it.")
}

fn heat_maps(scenario: &Scenario, interactions: &[Pair], learnt: &[Learnt]) -> Option<Block> {
    let candidates = scenario.streets.candidates.len();
    let reach = |pairs: &[Pair]| {
        stats::extent(pairs.iter().map(|pair| pair.value.abs()))
            .1
            .max(0.01)
    };
    let mut panels = Vec::new();
    let mut captions = Vec::new();
    if !interactions.is_empty() {
        let ramp = Ramp::signed(reach(interactions));
        let svg = heat::pairs(
            "Interactions, from the enumeration",
            candidates,
            interactions,
            ramp,
            "Interaction (h)",
        );
        panels.push(Panel::new("interactions", svg));
        captions.push(
            "An interaction is the change in total travel time from two lanes together, less the \
             changes from each lane alone. It is averaged over all layouts of the other lanes. A \
             value below zero means that the two lanes help each other.",
        );
    }
    let mut names = FileNames::default();
    for Learnt { algorithm, edges } in learnt {
        let title = format!("Edges learnt by {}", algorithm.label);
        let svg = heat::pairs(
            &title,
            candidates,
            edges,
            Ramp::shading(reach(edges)),
            "Models with the edge (%)",
        );
        panels.push(Panel::new(names.unique("edges", &algorithm.label), svg));
    }
    if !learnt.is_empty() {
        captions.push(
            "A learnt edge is counted in either direction, over all runs and all \
            generations whose model has any edge.",
        );
    }
    (!panels.is_empty()).then(|| Block::figure("Pairs of lanes", captions.join(" "), panels))
}

fn overlap(interactions: &[Pair], learnt: &Learnt) -> String {
    let frequent = &learnt.edges[..learnt.edges.len().min(STRONGEST)];
    let is_strong = |edge: &&Pair| {
        interactions[..STRONGEST]
            .iter()
            .any(|pair| pair.positions == edge.positions)
    };
    format!(
        "The {STRONGEST} strongest interactions include {} of the {} edges that {} learnt most \
         often; by chance they would include {}.",
        frequent.iter().filter(is_strong).count(),
        frequent.len(),
        learnt.algorithm.label,
        number(
            (frequent.len() * STRONGEST) as f64 / interactions.len() as f64,
            1
        )
    )
}

fn pair_table(interactions: &[Pair], learnt: &[Learnt]) -> ReportTable {
    let columns = [
        ("lane", "Lane"),
        ("other_lane", "Other lane"),
        ("interaction_hours", "Interaction (h)"),
    ];
    let mut table = ReportTable::new(
        "interactions",
        "Every pair, strongest first",
        Place::Folded,
        &columns,
    );
    table
        .columns
        .extend(learnt.iter().map(|Learnt { algorithm, .. }| {
            Column::new(
                format!("edge_percent_{}", algorithm.label),
                format!("Edge in {} (%)", algorithm.label),
            )
        }));
    table.with_rows(interactions.iter().map(|pair| {
        let mut row = pair
            .positions
            .map(|position| Cell::count(position + 1))
            .to_vec();
        row.push(Cell::Number(pair.value, 3));
        row.extend(learnt.iter().map(|learnt| {
            let edge = learnt
                .edges
                .iter()
                .find(|edge| edge.positions == pair.positions);
            Cell::Number(edge.map_or(0.0, |edge| edge.value), 1)
        }));
        row
    }))
}
