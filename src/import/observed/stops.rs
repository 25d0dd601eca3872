//! The operator's stops, by the ids and codes that observations know them by.

use std::collections::HashMap;
use std::path::Path;

use crate::error::Result;
use crate::scenario::{Network, Point};
use crate::scenario_folder::columns::{X, Y};
use crate::text::table::{CsvTable, Names, Writer, plain_id, rounded};

const COLUMNS: [Names; 4] = [&["stop_id"], &["stop_code"], X, Y];

#[derive(Clone, Debug, PartialEq)]
struct Stop {
    id: String,
    /// The number on its pole, or empty.
    code: String,
    /// Empty unless it comes straight from a feed.
    name: String,
    position: Point,
}

#[derive(Default)]
pub(crate) struct Stops(Vec<Stop>);

/// Spreadsheets drop leading zeros and add `.0`.
fn bare(id: &str) -> &str {
    plain_id(id).trim_start_matches('0')
}

impl Stops {
    pub(crate) fn add(&mut self, id: &str, code: &str, name: &str, position: Point) {
        let [id, code, name] = [id, code, name].map(str::to_owned);
        self.0.push(Stop {
            id,
            code,
            name,
            position,
        });
    }

    /// Those that have a name.
    pub(crate) fn named(&self) -> impl Iterator<Item = (&str, Point)> {
        let named = self.0.iter().filter(|stop| !stop.name.is_empty());
        named.map(|stop| (stop.name.as_str(), stop.position))
    }

    /// An absent file holds none.
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let mut stops = Vec::new();
        if let Some(table) = CsvTable::open_optional(path, &COLUMNS)? {
            let [id, code, x, y] = COLUMNS.map(|names| table.column(names));
            table.each(|row| {
                stops.push(Stop {
                    id: row.text(id).to_owned(),
                    code: row.text(code).to_owned(),
                    name: String::new(),
                    position: Point {
                        x: row.within(x, -1e12..=1e12)?,
                        y: row.within(y, -1e12..=1e12)?,
                    },
                });
                Ok(())
            })?;
        }
        Ok(Self(stops))
    }

    /// `None` if there are none.
    pub(crate) fn to_csv(&self) -> Option<String> {
        let mut table = Writer::new(&COLUMNS.map(|names| names[0]));
        for Stop {
            id, code, position, ..
        } in &self.0
        {
            table.row(&[id, code, &rounded(position.x, 7), &rounded(position.y, 7)]);
        }
        (!self.0.is_empty()).then(|| table.finish())
    }

    /// Finds a file's stops. Its `names` are all read in one way: as ids, as codes or as nodes,
    /// whichever fits the most, since a small number may well be all three.
    pub(super) fn finder<'a>(
        &'a self,
        network: &'a Network,
        names: &[&str],
    ) -> impl Fn(&str) -> Option<Point> + use<'a> {
        let by =
            |name: fn(&Stop) -> &String| self.0.iter().map(move |one| (name(one), one.position));
        let nodes = network.nodes.iter().map(|node| (&node.id, node.position));
        let readings: [Vec<(&String, Point)>; 3] = [
            nodes.collect(),
            by(|stop| &stop.code).collect(),
            by(|stop| &stop.id).collect(),
        ];
        // Nodes stand in for stops only where the lines came with none.
        let readings = readings.into_iter().skip(usize::from(!self.0.is_empty()));
        let indexed = readings.map(|named| {
            let named = named.into_iter().filter(|(name, _)| !name.is_empty());
            let bare = named.clone().map(|(name, at)| (bare(name), at));
            HashMap::<&str, Point>::from_iter(
                bare.chain(named.map(|(name, at)| (name.as_str(), at))),
            )
        });
        let find = |index: &HashMap<&str, Point>, name: &str| {
            let found = index.get(name).or_else(|| index.get(bare(name)));
            found.copied().filter(|_| !name.is_empty())
        };
        let known = |index: &_| names.iter().filter_map(|name| find(index, name)).count();
        let best = indexed.max_by_key(known).unwrap_or_default();
        move |name| find(&best, name)
    }
}
