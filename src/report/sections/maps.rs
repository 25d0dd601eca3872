//! The maps of layouts and candidates.

use super::lane_facts::LaneFacts;
use super::naming::FileNames;
use crate::report::data::{self, Run, Scenario};
use crate::report::document::{Block, Panel};
use crate::report::draw::colour::{BLUE, INK, Ramp, VERMILION};
use crate::report::draw::map::{Lane, Legend, Map, Pen, Size};
use crate::report::stats;
use crate::report::text::{count, hours, number};

pub(crate) const RANKS: [&str; 3] = ["Best", "Second", "Third"];
pub(crate) const SIDES: &str = "Each lane is drawn to the right of its direction of travel.";

/// `remark` follows its number and street under the pointer.
fn lane<'a>(scenario: &'a Scenario, position: usize, pen: Pen, remark: &str) -> Lane<'a> {
    let candidate = &scenario.streets.candidates[position];
    Lane {
        shape: &candidate.shape,
        number: Some(position + 1),
        pen,
        tip: vec![format!("{}. {} {remark}", position + 1, candidate.street)],
    }
}

fn blue_lane(scenario: &Scenario, position: usize) -> Lane<'_> {
    lane(scenario, position, Pen::solid(BLUE), "")
}

fn share_key(label: &str) -> Legend<'_> {
    Legend {
        ramp: Some((Ramp::rising(100.0), label)),
        ..Legend::default()
    }
}

fn share_lane(scenario: &Scenario, position: usize, share: f64) -> Lane<'_> {
    let pen = Pen::solid(Ramp::rising(1.0).colour(share));
    lane(
        scenario,
        position,
        pen,
        &format!("({}%)", number(100.0 * share, 0)),
    )
}

/// `chosen` starts with the lane that is worth most.
pub(crate) fn chosen(scenario: &Scenario, chosen: &[&LaneFacts]) -> Panel {
    let ranked = || chosen.iter().filter_map(|lane| lane.clear_worth());
    let (least, most) = stats::extent(ranked());
    let harmful = Pen {
        dashed: true,
        ..Pen::solid(VERMILION)
    };
    let idle = Pen {
        dashed: true,
        ..Pen::solid(INK)
    };
    let ramp = Ramp::rising(most.max(0.01));
    let lanes = chosen.iter().map(|facts| {
        let pen = match facts.worth {
            _ if facts.within_noise => idle.clone(),
            Some(worth) if worth < 0.0 => harmful.clone(),
            Some(worth) => Pen::solid(ramp.colour(worth)),
            None => Pen::solid(BLUE),
        };
        let mut lane = lane(scenario, facts.position, pen, "");
        lane.tip.extend(facts.in_words(scenario));
        lane
    });
    let mut key = Legend::default();
    if ranked().next().is_some() {
        key.ramp = Some((ramp, "Worth: hours lost if this lane alone is removed"));
    }
    if least < 0.0 {
        key.pens.push((harmful.clone(), "Better removed"));
    }
    if chosen.iter().any(|lane| lane.within_noise) {
        key.pens.push((idle.clone(), "Worth within the noise"));
    }
    let map = Map::new(&scenario.streets, Size::Large);
    let svg = map.draw(
        "Chosen lanes and their worth",
        &lanes.collect::<Vec<_>>(),
        &key,
    );
    Panel::new("chosen-lanes", svg)
}

pub(crate) fn agreement(scenario: &Scenario, chosen: &[&LaneFacts], seeds: usize) -> Panel {
    let lanes = chosen
        .iter()
        .filter_map(|lane| Some(share_lane(scenario, lane.position, lane.agreement?)));
    let svg = Map::new(&scenario.streets, Size::Large).draw(
        &format!("How far {} agree on the chosen lanes", count(seeds, "seed")),
        &lanes.collect::<Vec<_>>(),
        &share_key("Seeds that chose the lane (%)"),
    );
    Panel::new("seed-agreement", svg)
}

pub(crate) fn best(scenario: &Scenario, runs: &[&Run]) -> Block {
    let map = Map::new(&scenario.streets, Size::Small);
    let key = Legend {
        pens: vec![(Pen::solid(BLUE), "Bus lane")],
        ramp: None,
    };
    let panels = runs.iter().zip(RANKS).zip(1..).map(|((run, rank), place)| {
        let lanes: Vec<Lane> = run
            .outcome
            .lanes()
            .into_iter()
            .map(|position| blue_lane(scenario, position))
            .collect();
        let title = format!(
            "{rank}: {}, {}",
            if scenario.counts_benefit() {
                scenario
                    .precision()
                    .save_or_lose(scenario.saved(&run.outcome), "s")
            } else {
                hours(run.outcome.objective)
            },
            count(lanes.len(), "lane")
        );
        Panel::new(
            format!("figure-5-layout-{place}"),
            map.draw(&title, &lanes, &key),
        )
    });
    Block::figure("Figure 5. The best layouts", SIDES, panels.collect())
}

/// `None` unless some search ran with several seeds.
pub(crate) fn frequency(scenario: &Scenario) -> Option<Block> {
    let map = Map::new(&scenario.streets, Size::Small);
    let mut names = FileNames::default();
    let repeated = scenario
        .searches()
        .filter(|algorithm| algorithm.runs.len() > 1);
    let panels = repeated.map(|algorithm| {
        let shares = (0..scenario.streets.candidates.len())
            .map(|position| (position, data::share_with_lane(&algorithm.runs, position)));
        let lanes = shares
            .filter(|&(_, share)| share > 0.0)
            .map(|(position, share)| share_lane(scenario, position, share));
        let title = format!(
            "{}, {}",
            algorithm.label,
            count(algorithm.runs.len(), "run")
        );
        let svg = map.draw(
            &title,
            &lanes.collect::<Vec<_>>(),
            &share_key("Runs that chose the lane (%)"),
        );
        Panel::new(names.unique("figure-6-frequency", &algorithm.label), svg)
    });
    let panels: Vec<Panel> = panels.collect();
    let caption = format!("{SIDES} A lane that no run chose is not drawn.");
    (!panels.is_empty()).then(|| {
        Block::figure(
            "Figure 6. How often each algorithm chose each lane",
            caption,
            panels,
        )
    })
}

pub(crate) fn network(scenario: &Scenario) -> Block {
    let streets = &scenario.streets;
    let lanes: Vec<Lane> = (0..streets.candidates.len())
        .map(|position| blue_lane(scenario, position))
        .collect();
    let title = format!(
        "{}, {}",
        count(streets.links.len(), "link"),
        count(lanes.len(), "candidate")
    );
    let key = Legend {
        pens: vec![(Pen::solid(BLUE), "Candidate")],
        ramp: None,
    };
    let svg = Map::new(streets, Size::Large).draw(&title, &lanes, &key);
    let caption = format!(
        "{SIDES} Lane 1 is the first character of a layout; a crowded map numbers only some."
    );
    Block::figure(
        "Figures 1 and 3. The network",
        caption,
        vec![Panel::new("network", svg)],
    )
}
