//! Reads `candidate.csv`: the stretches that may, must or must not get a bus lane.

use std::path::Path;

use indexmap::IndexMap;

use super::columns::*;
use crate::error::Result;
use crate::scenario::{Candidate, LinkId, Metres, Network, Treatment, Works};
use crate::text::table::{Column, CsvTable, Ids, Row, key};

const LONGEST_SET_BACK_M: f64 = 1000.0;

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Open,
    /// Has its lane in every layout.
    Fixed,
    Forbidden,
}

fn status(row: &Row<'_>, column: Column) -> Result<Status> {
    match key(row.text(column)).as_str() {
        "" | "open" => Ok(Status::Open),
        "fixed" => Ok(Status::Fixed),
        "forbidden" => Ok(Status::Forbidden),
        _ => Err(row.not(column, "a status", "use open, fixed or forbidden")),
    }
}

fn treatment(row: &Row<'_>, column: Column) -> Result<Treatment> {
    let word = key(row.text(column));
    let named = Treatment::ALL
        .into_iter()
        .find(|one| key(one.name()) == word);
    let named = named.or(row.is_blank(column).then_some(Treatment::Convert));
    named.ok_or_else(|| row.not(column, "a treatment", "use convert, set_back or add"))
}

/// Fills in the network's candidates, and builds the fixed lanes. An absent file holds none.
pub(crate) fn read(path: &Path, network: &mut Network) -> Result<()> {
    let Some(table) = CsvTable::open_optional(path, &[CANDIDATE_ID, MEMBERS])? else {
        return Ok(());
    };
    table.refuse_misspelt(&OF_CANDIDATES)?;
    let [id, street, corridor, state, members] = OF_CANDIDATES.map(|names| table.column(names));
    let [how, set_back] = [TREATMENT, SET_BACK].map(|names| table.column(names));
    let ends = [FROM_STREET, TO_STREET].map(|names| table.column(names));
    let mut works = vec![Works::default(); network.links.len()];
    let link_ids = Ids::of("link", network.links.iter().map(|link| &link.id));
    let mut ids = Ids::new("candidate");
    let mut owners = vec![None; network.links.len()];
    let mut candidates: IndexMap<String, (bool, Candidate)> = IndexMap::new();
    table.each(|row| {
        let own_id = ids.add(row, id)?;
        let status = status(row, state)?;
        let treatment = treatment(row, how)?;
        let set_back = row.optional_within(set_back, 0.0..=LONGEST_SET_BACK_M)?;
        let links: Vec<LinkId> = link_ids
            .listed(row, members)?
            .into_iter()
            .map(LinkId::new)
            .collect();
        if links.is_empty() {
            return Err(row.error(
                members,
                "the candidate has no link",
                "list its links, with spaces between them",
            ));
        }
        for &index in &links {
            let link = &mut network.links[index.index()];
            if let Some(other) = owners[index.index()].replace(own_id.clone()) {
                return Err(row.error(
                    members,
                    format!("link {} is in candidate {other} already", link.id),
                    "keep it in one candidate",
                ));
            }
            if status != Status::Forbidden && (link.lanes < treatment.least_lanes() || link.bus_lane) {
                let cause = format!(
                    "link {} has a bus lane already, or fewer than two car lanes",
                    link.id
                );
                return Err(row.error(
                    members,
                    cause,
                    "take the link out, set `status` to forbidden, correct its lanes, or set `treatment` to add",
                ));
            }
            let ends_at_a_line = link.green.is_some() || links.last() == Some(&index);
            if status == Status::Open || status == Status::Fixed && treatment == Treatment::SetBack {
                works[index.index()] = Works {
                    treatment,
                    set_back: set_back
                        .filter(|_| treatment == Treatment::SetBack && ends_at_a_line)
                        .map(Metres::new),
                    is_fixed: status == Status::Fixed,
                };
            } else if status == Status::Fixed && treatment == Treatment::Add {
                link.bus_lane = true;
            } else if status == Status::Fixed {
                (link.lanes, link.bus_lane) = (link.lanes - 1, true);
                let turns = network.turn_lanes.iter_mut();
                for turn in turns.filter(|turn| turn.from == index) {
                    turn.first_lane = (turn.first_lane - 1).max(1);
                    turn.last_lane = (turn.last_lane - 1).max(1);
                }
            }
        }
        if status == Status::Open {
            let grouped = !row.text(corridor).is_empty();
            let id = if grouped { row.id(corridor)? } else { own_id };
            let [from, to] = ends.map(|end| (!row.is_blank(end)).then(|| row.text(end).to_owned()));
            let new = Candidate {
                ends: [from, None],
                id: id.clone(),
                street: row.text(street).to_owned(),
                links: Vec::new(),
            };
            let (is_corridor, candidate) = candidates.entry(id).or_insert((grouped, new));
            if *is_corridor != grouped {
                return Err(row.error(
                    corridor,
                    format!(
                        "{} names both a corridor and a candidate outside it",
                        candidate.id
                    ),
                    "rename the corridor",
                ));
            }
            candidate.links.extend(links);
            candidate.ends[1] = to;
        }
        Ok(())
    })?;
    if works.iter().any(|one| *one != Works::default()) {
        network.works = works;
    }
    network.candidates = candidates
        .into_values()
        .map(|(_, candidate)| candidate)
        .collect();
    Ok(())
}
