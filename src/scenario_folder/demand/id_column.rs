//! Which column of a zone file holds the zones' ids.

use std::cmp::Reverse;
use std::collections::HashSet;

use crate::error::Result;
use crate::scenario_folder::features::FEATURE_ID;
use crate::text::some_of;
use crate::text::table::{Column, CsvTable, Ids, Names, find, key, shortened};

/// The likeliest first. A plain `id` is often a row's number.
pub(crate) const ID: Names = &[
    "zone_id", "zone", "taz", "taz_id", "geoid", "hex_id", "id", FEATURE_ID,
];
/// A column whose name starts so may hold ids too, as `TAZCE10` and `ZONE_NO` do.
const STEMS: [&str; 3] = ["zone", "taz", "geoid"];
const MOST_RIVALS: usize = 12;

/// The column, which is absent if there is none, and a warning if another would give other ids.
///
/// It is the one that is `named`. Otherwise it is the one that has the most of the `known` ids.
pub(super) fn choose(
    table: &CsvTable,
    named: Option<&str>,
    known: &[&String],
) -> Result<(Column, Option<String>)> {
    let header = table.header();
    if let Some(name) = named {
        let index = header
            .iter()
            .position(|cell| key(cell) == key(name))
            .ok_or_else(|| {
                table.header_error(
                    format!("there is no column `{}`", shortened(name)),
                    format!("name one that it has: {}", some_of(header.iter())),
                )
            })?;
        return Ok((table.column_at(index), None));
    }
    let usual = (0..ID.len()).filter_map(|at| find(header, &ID[at..=at]));
    let others =
        (0..header.len()).filter(|&at| STEMS.iter().any(|stem| key(&header[at]).starts_with(stem)));
    let rivals: indexmap::IndexSet<usize> = usual
        .clone()
        .chain(others.filter(|_| !known.is_empty()))
        .take(MOST_RIVALS)
        .collect();
    let mut values = vec![Vec::new(); rivals.len()];
    if rivals.len() > 1 || usual.clone().next().is_none() {
        table.each(|row| {
            let cells = rivals
                .iter()
                .map(|&at| row.optional_id(table.column_at(at)).unwrap_or_default());
            values
                .iter_mut()
                .zip(cells)
                .for_each(|(column, cell)| column.push(cell));
            Ok(())
        })?;
    }
    let matched = |ids: &Vec<String>| {
        Ids::of("zone", ids.iter())
            .pair_with(known.iter().copied())
            .into_iter()
            .flatten()
            .count()
    };
    let is_distinct = |ids: &Vec<String>| {
        !ids.is_empty() && ids.iter().collect::<HashSet<_>>().len() == ids.len()
    };
    let fit = rivals
        .iter()
        .zip(&values)
        .filter(|(_, ids)| is_distinct(ids))
        .map(|(&at, ids)| (matched(ids), at, ids));
    let mut fit = Vec::from_iter(
        fit.filter(|&(matched, at, _)| matched > 0 || usual.clone().any(|own| own == at)),
    );
    // A column of 1, 2, 3… holds the ids only if no other has as many of them.
    let counts_rows = |ids: &Vec<String>| {
        [0, 1]
            .iter()
            .any(|&first| (first..).zip(ids).all(|(row, id)| id.parse() == Ok(row)))
    };
    fit.sort_by_key(|&(matched, at, ids)| {
        (
            Reverse(matched),
            key(&header[at]) != key(ID[0]) && counts_rows(ids),
        )
    });
    let Some(&(most, best, ids)) = fit.first() else {
        return Ok((table.column(ID), None));
    };
    let rival = fit
        .iter()
        .find(|&&(matched, _, other)| matched > 0 && 2 * matched >= most && other != ids);
    let doubt = rival.map(|&(_, other, _)| {
        let [best, other] = [best, other].map(|at| shortened(&header[at]));
        format!("{}: the zones' ids are taken from `{best}`, though `{other}` could hold them too and differs; `import --zone-id` chooses", table.place())
    });
    Ok((table.column_at(best), doubt))
}
