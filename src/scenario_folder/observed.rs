//! Reads and writes the tables of observations, as they are matched to the network.

use std::path::Path;

use super::names::{BOARDINGS, COUNTS, LEGS};
use crate::error::Result;
use crate::scenario::observations::*;
use crate::scenario::{LinkId, Metres, Network, NodeId, Seconds};
use crate::text::table::{Column, CsvTable, Ids, Names, Row, Writer, rounded, stable_id};

const ID: Names = &["id"];
const LINKS: Names = &["links"];
const CHECKS: [Names; 3] = [&["left_out"], &["rival"], &["unmatched"]];
const OF_COUNTS: [Names; 3] = [&["cars_per_hour"], LINKS, &["opposite_links"]];
const OF_LEGS: [Names; 6] = [
    &["delay_s"],
    LINKS,
    &["start_m"],
    &["length_m"],
    &["quiet_s"],
    &["from_timetable"],
];
const OF_BOARDINGS: [Names; 3] = [&["boardings_per_hour"], &["lines"], &["node_id"]];

/// The first of `names` holds the values, which are `least` or more. An absent file holds none.
fn read_table<Place, const N: usize>(
    path: &Path,
    names: [Names; N],
    least: f64,
    place: impl Fn(&Row<'_>, [Column; N]) -> Result<Option<Place>>,
) -> Result<Vec<Observation<Place>>> {
    let Some(table) = CsvTable::open_optional(path, &[ID, names[0]])? else {
        return Ok(Vec::new());
    };
    table.refuse_misspelt(&names)?;
    let (id, columns) = (table.column(ID), names.map(|names| table.column(names)));
    let [ours, rival, unmatched] = CHECKS.map(|names| table.column(names));
    let mut observations = Vec::new();
    table.each(|row| {
        let place = match row.text(unmatched) {
            "" => place(row, columns)?.ok_or_else(|| "the row names no place".to_owned()),
            reason => Err(reason.to_owned()),
        };
        let value = match place {
            Ok(_) => row.within(columns[0], least..=1e7)?,
            Err(_) => row.optional_number(columns[0])?.unwrap_or(0.0),
        };
        let check = row.optional_number(ours)?.zip(row.optional_number(rival)?);
        observations.push(Observation {
            check: check.map(|(ours, rival)| Check { ours, rival }),
            ..Observation::new(row.text(id).to_owned(), place, value)
        });
        Ok(())
    })?;
    Ok(observations)
}

pub(super) fn read(folder: &Path, network: &Network) -> Result<Observations> {
    let links = Ids::of("link", network.links.iter().map(|link| &link.id));
    let nodes = Ids::of("node", network.nodes.iter().map(|node| &node.id));
    let lines = Ids::of("line", network.lines.iter().map(|line| &line.id));
    let listed = |row: &Row<'_>, column| -> Result<Vec<LinkId>> {
        let found = links.listed(row, column)?;
        Ok(found.into_iter().map(LinkId::new).collect())
    };
    let section = |row: &Row<'_>, [_, one, other]: [Column; 3]| {
        let mut directions = vec![listed(row, one)?, listed(row, other)?];
        directions.retain(|links| !links.is_empty());
        Ok((!directions.is_empty()).then_some(Section { directions }))
    };
    let leg = |row: &Row<'_>, [_, links, start, length, quiet, timetabled]: [Column; 6]| {
        let links = listed(row, links)?;
        let whole = network.length(&links).get();
        let start = row
            .optional_within(start, 0.0..=whole + 1.0)?
            .unwrap_or(0.0);
        let length = row.optional_within(length, 1.0..=1e7)?.unwrap_or(whole);
        let length = length.min(whole - start);
        let leg = Leg {
            links,
            start: Metres::new(start),
            length: Metres::new(length),
            quiet: row.optional_within(quiet, 0.0..=1e7)?.map(Seconds::new),
            is_timetabled: row.flag(timetabled)? == Some(true),
        };
        Ok((length > 0.0).then_some(leg))
    };
    let boarded = |row: &Row<'_>, [_, listed, node]: [Column; 3]| {
        let listed = lines.listed(row, listed)?;
        Ok(match row.text(node) {
            "" => (!listed.is_empty()).then_some(Boarded::Lines(listed)),
            _ => Some(Boarded::Stop(NodeId::new(nodes.named(row, node)?))),
        })
    };
    Ok(Observations {
        hour: network.observed.hour,
        counts: read_table(&folder.join(COUNTS), OF_COUNTS, 0.0, section)?,
        legs: read_table(&folder.join(LEGS), OF_LEGS, -1e7, leg)?,
        boardings: read_table(&folder.join(BOARDINGS), OF_BOARDINGS, 0.0, boarded)?,
    })
}

/// `cells` gives those of a place, which follow the value. `None` if there are no observations.
fn table<Place>(
    observations: &[Observation<Place>],
    names: &[Names],
    cells: impl Fn(&Place) -> Vec<String>,
) -> Option<String> {
    let header = [&[ID], names, &CHECKS].concat();
    let mut table = Writer::new(&Vec::from_iter(header.iter().map(|names| names[0])));
    for one in observations {
        let mut row = vec![stable_id(&one.id), rounded(one.value, 2)];
        row.extend(one.place.iter().flat_map(&cells));
        row.resize(1 + names.len(), String::new());
        let check = one.check.map(|check| [check.ours, check.rival]);
        row.extend(check.map_or_else(Default::default, |both| both.map(|one| rounded(one, 2))));
        row.push(one.place.as_ref().err().cloned().unwrap_or_default());
        table.row(&row);
    }
    (!observations.is_empty()).then(|| table.finish())
}

pub(super) fn tables(network: &Network) -> Vec<(&'static str, String)> {
    let listed = |links: &Vec<LinkId>| Writer::list(links.iter().map(|&id| &network.link(id).id));
    let observed = &network.observed;
    let counts = table(&observed.counts, &OF_COUNTS, |section| {
        section.directions.iter().map(listed).collect()
    });
    let legs = table(&observed.legs, &OF_LEGS, |leg| {
        vec![
            listed(&leg.links),
            rounded(leg.start.get(), 1),
            rounded(leg.length.get(), 1),
            (leg.quiet).map_or_else(String::new, |quiet| rounded(quiet.get(), 2)),
            u8::from(leg.is_timetabled).to_string(),
        ]
    });
    let boardings = table(&observed.boardings, &OF_BOARDINGS, |place| match place {
        Boarded::Lines(lines) => {
            vec![Writer::list(lines.iter().map(|&at| &network.lines[at].id))]
        }
        Boarded::Stop(node) => vec![String::new(), network.node(*node).id.clone()],
    });
    let all = [(COUNTS, counts), (LEGS, legs), (BOARDINGS, boardings)].into_iter();
    all.filter_map(|(name, text)| Some((name, text?))).collect()
}
