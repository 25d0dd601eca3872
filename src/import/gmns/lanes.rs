//! GMNS's `lane.csv` and `lane_tod.csv`: each link's lanes, by who may use them.

use std::collections::HashMap;
use std::path::Path;

use super::periods::Periods;
use super::uses::{ALLOWED, Allowed, Uses};
use crate::error::Result;
use crate::import::summary::{Summary, Topic};
use crate::scenario_folder::columns::LINK_ID;
use crate::scenario_folder::roads::MAX_LANES;
use crate::text::table::{CsvTable, Ids, Names, Row};

const LANE_ID: Names = &["lane_id"];

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Lanes {
    /// At the study's hour.
    cars: u8,
    /// Those that buses may use then, and cars may not.
    pub buses: u8,
    /// Open to motor vehicles outside any period, as `link.csv` counts them.
    usual: u8,
}

impl Lanes {
    /// The car lanes at the study's hour, of a link with so many `lanes` in `link.csv`.
    pub(crate) fn for_cars(self, stated: Option<u8>) -> Option<u8> {
        match stated {
            Some(stated) => Some(
                (stated + self.cars)
                    .saturating_sub(self.usual)
                    .min(MAX_LANES as u8),
            ),
            // A table with no car lane for the link may list only its special ones.
            None => (self.cars > 0).then_some(self.cars),
        }
    }
}

/// By the link's id.
pub(crate) fn read(
    folder: &Path,
    uses: &Uses,
    periods: &Periods,
    summary: &mut Summary,
) -> Result<HashMap<String, Lanes>> {
    let stated = |table: &CsvTable, row: &Row<'_>, summary: &mut Summary| {
        let column = table.column(ALLOWED);
        Ok((!row.is_blank(column)).then(|| uses.of(row.text(column), summary)))
    };
    let mut changes = periods.changes(&folder.join("lane_tod.csv"), LANE_ID, summary, stated)?;
    let mut links: HashMap<String, Lanes> = HashMap::new();
    if let Some(table) = CsvTable::open_optional(&folder.join("lane.csv"), &[LINK_ID])? {
        let [id, link, allowed] = [LANE_ID, LINK_ID, ALLOWED].map(|names| table.column(names));
        let mut ids = Ids::new("lane");
        table.each(|row| {
            let change = if row.is_blank(id) {
                None
            } else {
                changes.remove(&ids.add(row, id)?)
            };
            let usual = if row.is_blank(allowed) {
                Allowed {
                    cars: true,
                    buses: true,
                }
            } else {
                uses.of(row.text(allowed), summary)
            };
            let now = change.flatten().unwrap_or(usual);
            let lanes = links.entry(row.id(link)?).or_default();
            for (count, counts) in [
                (&mut lanes.cars, now.cars),
                (&mut lanes.buses, now.buses && !now.cars),
                (&mut lanes.usual, usual.cars || usual.buses),
            ] {
                *count = (*count + u8::from(counts)).min(MAX_LANES as u8);
            }
            Ok(())
        })?;
    }
    summary.count(
        Topic::Roads,
        "rows of lane_tod.csv whose lane is not in lane.csv, left out",
        changes.len(),
    );
    Ok(links)
}
