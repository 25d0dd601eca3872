//! Bus lines written as lists of nodes.

use std::ops::RangeInclusive;
use std::path::Path;

use super::columns::*;
use crate::error::Result;
use crate::scenario::graph::{Direction, Graph};
use crate::scenario::{Line, LinkId, Network, NodeId, Seconds};
use crate::text::table::{Column, CsvTable, Ids, Row, Writer};

pub(crate) const TIMETABLE_MIN: RangeInclusive<f64> = 0.01..=1440.0;

/// An absent file holds no lines.
pub(crate) fn read(path: &Path, network: &Network) -> Result<Vec<Line>> {
    let Some(table) = CsvTable::open_optional(path, &[LINE_ID, HEADWAY, ROUTE])? else {
        return Ok(Vec::new());
    };
    table.refuse_misspelt(&OF_LINES)?;
    let [id, headway, route, stops] = OF_LINES.map(|names| table.column(names));
    let timetable = table.column_in_full(TIMETABLE);
    let nodes = Ids::of("node", network.nodes.iter().map(|node| &node.id));
    let graph = Graph::whole(network, Direction::Forward);
    let mut ids = Ids::new("line");
    let mut lines = Vec::new();
    table.each(|row| {
        let passed: Vec<NodeId> = nodes
            .listed(row, route)?
            .into_iter()
            .map(NodeId::new)
            .collect();
        if passed.len() < 2 {
            return Err(row.error(
                route,
                "the line has fewer than two nodes",
                "list the nodes that it passes, with spaces between them",
            ));
        }
        let step = |pair: &[NodeId]| {
            link_between(network, &graph, pair[0], pair[1]).ok_or_else(|| {
                let cause = format!(
                    "no link leads from node {} to node {}",
                    network.node(pair[0]).id,
                    network.node(pair[1]).id
                );
                row.error(route, cause, way_round(network, &graph, pair[0], pair[1]))
            })
        };
        lines.push(Line {
            id: ids.add(row, id)?,
            links: passed.windows(2).map(step).collect::<Result<_>>()?,
            stops: stop_positions(row, stops, &nodes, &passed, network)?,
            headway: Seconds::new(row.within(headway, 0.2..=1440.0)? * 60.0),
            timetable: row
                .optional_within(timetable, TIMETABLE_MIN)?
                .map(|minutes| Seconds::new(minutes * 60.0)),
        });
        Ok(())
    })?;
    Ok(lines)
}

/// Of several links between two nodes, a bus takes one with a bus lane, then the quickest.
pub(crate) fn link_between(
    network: &Network,
    graph: &Graph,
    from: NodeId,
    to: NodeId,
) -> Option<LinkId> {
    let links = graph
        .arcs(from)
        .iter()
        .filter(|arc| arc.to == to)
        .map(|arc| arc.link);
    links.min_by_key(|&link| {
        (
            !network.link(link).bus_lane,
            network.link(link).free_flow_time().get().to_bits(),
        )
    })
}

fn way_round(network: &Network, graph: &Graph, from: NodeId, to: NodeId) -> String {
    let path = graph.search(&[from], f64::INFINITY).path(to);
    let Some((_, inner)) = path.split_last() else {
        return "correct the list of nodes, or add the link".into();
    };
    let one_way = if link_between(network, graph, to, from).is_some() {
        "the street is one-way; "
    } else {
        ""
    };
    let nodes = Writer::list(
        inner
            .iter()
            .map(|&link| &network.node(network.link(link).to).id),
    );
    format!("{one_way}list every node on the way: the shortest passes {nodes}")
}

/// Each stop is made when the bus next passes it. With none listed, it stops at every node.
fn stop_positions(
    row: &Row<'_>,
    column: Column,
    nodes: &Ids,
    passed: &[NodeId],
    network: &Network,
) -> Result<Vec<usize>> {
    let stops = nodes.listed(row, column)?;
    match stops.len() {
        0 => return Ok((0..passed.len()).collect()),
        1 => {
            return Err(row.error(
                column,
                "the line has only one stop",
                "list two or more, or leave the cell blank to stop at every node",
            ));
        }
        _ => {}
    }
    let mut ahead = passed.iter().enumerate();
    let position = |stop: usize| {
        ahead
            .find(|(_, node)| node.index() == stop)
            .map(|(position, _)| position)
            .ok_or_else(|| {
                let cause = format!(
                    "the bus does not pass stop {} after the stops before it",
                    network.nodes[stop].id
                );
                row.error(
                    column,
                    cause,
                    "list only nodes of the line, in the order the bus passes them",
                )
            })
    };
    stops.into_iter().map(position).collect()
}
