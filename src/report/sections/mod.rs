//! What a report says, and in what order.

mod algorithms;
mod answer;
mod benchmark;
mod build_order;
mod buses;
mod cautions;
mod convergence;
mod duels;
mod enumeration;
mod fit;
mod geojson;
mod lane_facts;
mod lanes;
mod linkage;
mod maps;
mod naming;
mod overview;
mod plan;
mod rivals;
mod robust;
mod schemes;
mod sensitivity;
mod setup;
mod tradeoffs;

use benchmark::Standings;
use naming::{FileNames, Named, named};

use super::data::logs::Simulations;
use super::data::{Scenario, StudyResults};
use super::document::{Block, Document, Section};
use super::text;
use crate::error::Result;

/// With more scenarios than this, each one's section starts closed.
const OPEN_SCENARIOS: usize = 3;

/// `comparison` is with published or pinned values.
pub(crate) fn document(studies: &[StudyResults], comparison: Option<Section>) -> Result<Document> {
    let scenarios = named(studies);
    let mut sections = Vec::new();
    if let [only] = scenarios.as_slice() {
        let answer = answer::blocks(only.scenario)?;
        let evidence = evidence(only.scenario, &simulations(only.scenario)?)?;
        sections.push(Section::new("Where the bus lanes should go", answer));
        let plan = chapters(only.scenario)?.into_iter();
        sections.extend(plan.map(|(title, blocks)| Section::new(title, blocks)));
        sections.extend(comparison);
        sections.extend(linkage::section(&scenarios));
        sections.push(Section::new("The study in detail", evidence));
    } else {
        sections.extend(overview::section(&scenarios));
        sections.extend(comparison);
        sections.extend(linkage::section(&scenarios));
        let (overall, mut standings) = (sections.len(), Vec::new());
        let mut folders = FileNames::default();
        for Named { name, scenario } in &scenarios {
            let mut blocks = answer::blocks(scenario)?;
            blocks.extend(headed(chapters(scenario)?));
            let simulations = simulations(scenario)?;
            blocks.extend(evidence(scenario, &simulations)?);
            standings.push(Standings::of(scenario, &simulations));
            sections.push(Section {
                folder: folders.unique("scenario", name) + "/",
                folded: scenarios.len() > OPEN_SCENARIOS,
                ..Section::new(name, blocks)
            });
        }
        sections.splice(overall..overall, benchmark::section(&standings));
    }
    Ok(Document {
        title: format!(
            "Bus lanes: {}",
            text::listed(studies.iter().map(|study| &study.name))
        ),
        warnings: studies
            .iter()
            .filter_map(StudyResults::unfinished)
            .collect(),
        sections,
    })
}

type Chapter = (&'static str, Vec<Block>);

/// The chapters that explain and test the best layout. A grid has only those its manifest asks for.
fn chapters(scenario: &Scenario) -> Result<Vec<Chapter>> {
    let Some(appraisal) = &scenario.appraisal else {
        return Ok(Vec::new());
    };
    let is_a_plan = plan::appraisal(scenario).is_some();
    let pays = match is_a_plan {
        true => plan::pays(appraisal),
        false => appraisal.best().saved_hours > 0.0,
    };
    let mut chapters = Vec::new();
    if is_a_plan {
        chapters.push(("Against other plans", plan::compared(scenario, appraisal)));
    }
    if is_a_plan && pays {
        let mut blocks = schemes::in_full(appraisal, &schemes::ranked(scenario, appraisal));
        blocks.extend(answer::each_lane(
            scenario,
            &lane_facts::ranked(&lane_facts::all(scenario)?),
        ));
        chapters.push(("The corridors and their lanes", blocks));
    }
    if pays && scenario.is_a_place() {
        chapters.push((
            "What to build first",
            build_order::blocks(scenario, appraisal),
        ));
    }
    chapters.push((
        "How sure it is",
        sensitivity::blocks(scenario, appraisal, is_a_plan && !pays),
    ));
    if !is_a_plan {
        chapters.push(("Against other plans", rivals::blocks(scenario, appraisal)));
    }
    if pays && scenario.is_a_place() {
        chapters.push(("What each route gains", buses::routes(scenario, appraisal)));
    }
    if scenario.is_a_place() {
        chapters.push(("The buses today", buses::today(scenario, appraisal)));
    }
    chapters.push((
        "How well it fits what was observed",
        fit::blocks(scenario, appraisal),
    ));
    chapters.retain(|(_, blocks)| !blocks.is_empty());
    Ok(chapters)
}

/// A chapter with no blocks is left out.
fn headed(chapters: impl IntoIterator<Item = Chapter>) -> Vec<Block> {
    let filled = chapters
        .into_iter()
        .filter(|(_, blocks)| !blocks.is_empty());
    filled
        .flat_map(|(title, blocks)| [Block::Heading(title.to_owned())].into_iter().chain(blocks))
        .collect()
}

/// By algorithm, then by run.
fn simulations(scenario: &Scenario) -> Result<Vec<Vec<Simulations>>> {
    let algorithms = scenario.algorithms.iter();
    (algorithms.map(|algorithm| Simulations::of(scenario, &algorithm.runs))).collect()
}

fn evidence(scenario: &Scenario, simulations: &[Vec<Simulations>]) -> Result<Vec<Block>> {
    let chapters = [
        ("The best layout", answer::technicalities(scenario)?),
        ("Travel time by mode", answer::tables(scenario)),
        ("On fresh draws of the demand", robust::blocks(scenario)?),
        ("Trade-offs", tradeoffs::blocks(scenario, simulations)?),
        ("How the algorithms did", algorithms::blocks(scenario)),
        (
            "How the algorithms searched",
            convergence::blocks(scenario, simulations)?,
        ),
        (
            "How lanes depend on each other",
            enumeration::blocks(scenario)?,
        ),
        ("What was simulated", setup::blocks(scenario)),
    ];
    Ok(headed(chapters))
}
