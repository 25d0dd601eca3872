//! The lanes, the green and the traffic of each turn.

use std::collections::BTreeMap;
use std::path::Path;

use super::columns::*;
use crate::error::Result;
use crate::scenario::{Green, LinkId, Network, Seconds, Side, TurnLanes, VehiclesPerHour};
use crate::text::table::{CsvTable, Ids, key};

/// In the order of their links. An absent file gives none.
pub(crate) fn read(path: &Path, network: &Network) -> Result<Vec<TurnLanes>> {
    let required = [FROM_LINK, TO_LINK, FIRST_LANE, LAST_LANE];
    let Some(table) = CsvTable::open_optional(path, &required)? else {
        return Ok(Vec::new());
    };
    table.refuse_misspelt(&OF_TURNS)?;
    let [from, to, side, first, last, cars, start, duration] =
        OF_TURNS.map(|names| table.column(names));
    let links = Ids::of("link", network.links.iter().map(|link| &link.id));
    let mut turns = BTreeMap::new();
    table.each(|row| {
        let ends = (
            LinkId::new(links.named(row, from)?),
            LinkId::new(links.named(row, to)?),
        );
        network
            .validate_turn(ends.0, ends.1)
            .map_err(|error| row.error(to, error.cause, error.remedy))?;
        let link = network.link(ends.0);
        let lane = |column, least: u8| match row.whole(column, u8::MAX.into())? as u8 {
            lane if (least..=link.lanes).contains(&lane) => Ok(lane),
            _ => Err(row.not(
                column,
                &format!("a lane from {least} to {}", link.lanes),
                "count the link's car lanes from the kerb, starting with 1",
            )),
        };
        let green = match link.green {
            Some(signal) if !row.is_blank(duration) => Some(Green {
                cycle: signal.cycle,
                start: Seconds::new(
                    row.optional_within(start, -3600.0..=3600.0)?
                        .unwrap_or(signal.start.get()),
                ),
                duration: Seconds::new(row.within(duration, 1.0..=signal.cycle.get())?),
            }),
            None if !row.is_blank(duration) => {
                return Err(row.error(
                    duration,
                    format!("link {} has no signal", link.id),
                    "give it one in link.csv, or leave this blank",
                ));
            }
            _ => None,
        };
        let named = Side::ALL
            .into_iter()
            .find(|one| one.name() == key(row.text(side)));
        let side = named
            .or(row.is_blank(side).then_some(Side::Straight))
            .ok_or_else(|| {
                row.not(
                    side,
                    "a side",
                    "use `straight`, `near` for the kerb's side, or `far`",
                )
            })?;
        let first_lane = lane(first, 1)?;
        let turn = TurnLanes {
            from: ends.0,
            to: ends.1,
            side,
            first_lane,
            last_lane: lane(last, first_lane)?,
            flow: VehiclesPerHour::new(row.optional_within(cars, 0.0..=1e7)?.unwrap_or(0.0)),
            green,
        };
        turns.insert(ends, turn).map_or(Ok(()), |_| {
            Err(row.error(
                to,
                "this turn has a row already",
                "keep one row for each turn",
            ))
        })
    })?;
    Ok(turns.into_values().collect())
}
