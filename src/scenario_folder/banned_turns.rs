//! The turns that cars may not make, written as pairs of links.

use std::collections::BTreeSet;
use std::path::Path;

use super::columns::{FROM_LINK, TO_LINK};
use crate::error::Result;
use crate::scenario::{BannedTurn, LinkId, Network};
use crate::text::table::{CsvTable, Ids};

/// In order and without repeats. An absent file bans nothing.
pub(crate) fn read(path: &Path, network: &Network) -> Result<Vec<BannedTurn>> {
    let Some(table) = CsvTable::open_optional(path, &[FROM_LINK, TO_LINK])? else {
        return Ok(Vec::new());
    };
    let [from, to] = [FROM_LINK, TO_LINK].map(|names| table.column(names));
    let links = Ids::of("link", network.links.iter().map(|link| &link.id));
    let mut turns = BTreeSet::new();
    table.each(|row| {
        let turn = BannedTurn {
            from: LinkId::new(links.named(row, from)?),
            to: LinkId::new(links.named(row, to)?),
        };
        network
            .validate_turn(turn.from, turn.to)
            .map_err(|error| row.error(to, error.cause, error.remedy))?;
        turns.insert(turn);
        Ok(())
    })?;
    Ok(turns.into_iter().collect())
}
