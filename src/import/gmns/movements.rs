//! The turns that a GMNS `movement.csv` bans to cars, by leaving them out.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;

use super::uses::{ALLOWED, Allowed, Uses};
use crate::error::Result;
use crate::import::draft::{CarRoads, Draft};
use crate::import::summary::{Summary, Topic};
use crate::scenario::{BannedTurn, Link, LinkId, NodeId};
use crate::scenario_folder::columns::NODE_ID;
use crate::text::table::{Column, CsvTable, Ids, Names, Row};

const INBOUND: Names = &["ib_link_id"];
const OUTBOUND: Names = &["ob_link_id"];

/// What each row of `link.csv` became, by its id: no link, one, or one in each direction.
pub(crate) type Directions = HashMap<String, Vec<LinkId>>;

/// At each node with a movement for cars or buses, bans the turns that have none for cars. A node
/// with a faulty row bans nothing, since that row may be the one that allows a turn.
pub(crate) fn read(
    folder: &Path,
    nodes: &Ids,
    links: &Directions,
    uses: &Uses,
    draft: &mut Draft,
    summary: &mut Summary,
) -> Result<()> {
    let names = [NODE_ID, INBOUND, OUTBOUND];
    let Some(table) = CsvTable::open_optional(&folder.join("movement.csv"), &names)? else {
        return Ok(());
    };
    let [node, inbound, outbound] = names.map(|names| table.column(names));
    let allowed = table.column(ALLOWED);
    let network = &draft.network;
    let (mut listed, mut doubtful, mut open) = (BTreeSet::new(), HashSet::new(), HashSet::new());
    let (mut faults, mut first_fault) = (0, None);
    table.each(|row| {
        summary.count(Topic::Turns, "movements in the file", 1);
        let Allowed { cars, buses } = if row.is_blank(allowed) {
            Allowed {
                cars: true,
                buses: true,
            }
        } else {
            uses.of(row.text(allowed), summary)
        };
        let named = |column| row.optional_id(column).and_then(|id| links.get(&id));
        let closed = [inbound, outbound]
            .into_iter()
            .filter_map(named)
            .any(Vec::is_empty);
        if closed || !cars && !buses {
            summary.count(
                Topic::Turns,
                "movements for neither cars nor buses, left out",
                1,
            );
            return Ok(());
        }
        let at = row
            .optional_id(node)
            .and_then(|id| nodes.get(&id))
            .map(NodeId::new);
        let directed = |column, end: fn(&Link) -> NodeId| {
            named(column)?
                .iter()
                .copied()
                .find(|&link| Some(end(network.link(link))) == at)
        };
        match (
            directed(inbound, |link| link.to),
            directed(outbound, |link| link.from),
        ) {
            (Some(from), Some(to)) => {
                listed.extend(at);
                open.extend(cars.then_some((from, to)));
            }
            _ => {
                // The node's id may be what is wrong, so where the links meet is in doubt too.
                let ends = |column, end: fn(&Link) -> NodeId| {
                    named(column)
                        .into_iter()
                        .flatten()
                        .map(move |&link| end(network.link(link)))
                };
                let meetings = ends(inbound, |link| link.to)
                    .filter(|&end| ends(outbound, |link| link.from).any(|start| start == end));
                doubtful.extend(meetings.chain(at));
                faults += 1;
                first_fault.get_or_insert_with(|| fault(row, [node, inbound, outbound]));
            }
        }
        Ok(())
    })?;
    if let Some(first) = first_fault {
        summary.warn(format!("{first}; no turn is banned at the nodes of such rows ({faults} in all), so correct their ids"));
    }
    let roads = CarRoads::of(network);
    let mut turns = Vec::new();
    for &node in listed.iter().filter(|node| !doubtful.contains(node)) {
        for &from in roads.entering(node) {
            let unlisted = roads
                .leaving(node)
                .iter()
                .filter(|&&to| !open.contains(&(from, to)));
            turns.extend(unlisted.map(|&to| BannedTurn { from, to }));
        }
    }
    summary.count(
        Topic::Turns,
        "turns banned for having no movement open to cars",
        turns.len(),
    );
    draft.ban(turns);
    Ok(())
}

fn fault(row: &Row<'_>, columns: [Column; 3]) -> String {
    let [node, inbound, outbound] = columns.map(|column| row.text(column));
    format!(
        "{}: link.csv has no link {inbound} into node {node} with a link {outbound} out of it",
        row.place()
    )
}
