//! Zone files: places with an id or a position, and perhaps their population and jobs.

use std::path::Path;

use super::id_column::{self, ID};
use super::locator::refuse_off_the_map;
use super::shapes;
use crate::error::Result;
use crate::scenario::Area;
use crate::scenario::{Network, Point, outline, wkt};
use crate::scenario_folder::columns::{GEOMETRY, X, Y};
use crate::scenario_folder::features::{self, Layer, check_size};
use crate::scenario_folder::roads::drawn_parts;
use crate::text::table::{CsvTable, Ids, Names, Records, find, read_parquet};
use crate::text::{self, Format};

pub(crate) const POPULATION: Names = &[
    "population",
    "pop",
    "residents",
    "inhabitants",
    "people",
    "production",
];
pub(crate) const JOBS: Names = &["jobs", "employment", "emp", "workplaces", "attraction"];
const SHAPE: Names = &["centroid", "geometry", "boundary", "wkt"];

#[derive(Clone, Debug)]
pub(crate) struct Place {
    pub id: String,
    pub position: Option<Point>,
    pub population: f64,
    pub jobs: f64,
}

pub(crate) struct Places {
    /// The file, for messages.
    pub file: String,
    pub rows: Vec<Place>,
    /// Whether the ids are the file's own, not row numbers.
    pub named: bool,
    pub warnings: Vec<String>,
}

const KNOWN: [Names; 6] = [ID, X, Y, SHAPE, POPULATION, JOBS];

/// `records` makes a table of a file that is drawn, and `known` are the columns that a CSV file may have.
/// For a network in longitude and latitude, the geometries of a projected layer are converted.
fn open_with(
    path: &Path,
    known: &[Names],
    network: &Network,
    records: impl FnOnce(Layer) -> Result<Records>,
) -> Result<CsvTable> {
    let place = path.display().to_string();
    let mut layer = match (Format::of_file(path)?, shapes::read(path)?) {
        (_, Some(layer)) => layer,
        (Some(Format::Json), _) => features::read(path)?,
        (Some(Format::Parquet), _) => return read_parquet(path),
        // So that a damaged start is not blamed on a column.
        (None, _)
            if path
                .extension()
                .is_some_and(|end| end == "geojson" || end == "json") =>
        {
            features::read(path)?
        }
        _ => return CsvTable::naming_most(place, text::read_decoded(path)?, known),
    };
    if network.geographic {
        layer.make_lon_lat().map_err(|error| error.at(&place))?;
    }
    let records = records(layer).map_err(|error| error.at(&place))?;
    Ok(records.table(place, "feature"))
}

fn open(path: &Path, network: &Network) -> Result<CsvTable> {
    open_with(path, &KNOWN, network, with_centres)
}

/// A table in any format. The features of GeoJSON or a shapefile get their points as a `geometry`.
pub(crate) fn open_drawn(path: &Path, known: &[Names], network: &Network) -> Result<CsvTable> {
    open_with(path, known, network, |layer| {
        let mut records = Records::new([layer.fields, vec![GEOMETRY[0].to_owned()]].concat());
        for (values, parts) in layer.features {
            let lines = Vec::from_iter(
                parts
                    .into_iter()
                    .map(|part| part.points)
                    .filter(|line| !line.is_empty()),
            );
            records.push(values.into_iter().chain([wkt::write(&lines)]))?;
        }
        Ok(records)
    })
}

/// Each feature's centre takes the place of any field that gives a position. A centre in the fields is
/// kept if it lies within the box round the feature, and so is in the same coordinates.
fn with_centres(layer: Layer) -> Result<Records> {
    let drawn = layer
        .features
        .iter()
        .any(|(_, parts)| parts.iter().any(|part| !part.points.is_empty()));
    let is_position = |field| {
        [X, Y, SHAPE]
            .iter()
            .any(|names| find(std::slice::from_ref(field), names).is_some())
    };
    let kept: Vec<bool> = layer
        .fields
        .iter()
        .map(|field| !(drawn && is_position(field)))
        .collect();
    let row = |cells: Vec<String>, centre: [String; 2]| {
        let cells = cells.into_iter().zip(&kept).filter(|(_, kept)| **kept);
        Vec::from_iter(
            cells
                .map(|(cell, _)| cell)
                .chain(centre.into_iter().filter(|_| drawn)),
        )
    };
    let columns = [X, Y].map(|names| find(&layer.fields, names));
    let mut records = Records::new(row(layer.fields.clone(), ["x", "y"].map(str::to_owned)));
    for (values, parts) in layer.features {
        let [x, y] = columns.map(|column| values[column?].parse().ok());
        let extent = Area::around(parts.iter().flat_map(|part| part.points.iter().copied()));
        let stated = x
            .zip(y)
            .map(|(x, y)| Point { x, y })
            .filter(|&point| extent.is_none_or(|area| area.holds(point)));
        let centre = stated.or_else(|| outline::centre(&parts));
        let centre = centre.map(|Point { x, y }| [x.to_string(), y.to_string()]);
        records.push(row(values, centre.unwrap_or_default()).into_iter())?;
    }
    Ok(records)
}

pub(crate) fn has_counts(path: &Path, network: &Network) -> bool {
    open(path, network).is_ok_and(|table| {
        [POPULATION, JOBS]
            .iter()
            .all(|names| table.column(names).exists())
    })
}

/// What is needed of a zone file.
#[derive(Clone, Copy, Default)]
pub(crate) struct Wanted<'a> {
    /// It must have population and jobs.
    pub counts: bool,
    /// The column of the zones' ids, if the user has named it.
    pub id: Option<&'a str>,
    /// The ids that the file is to be matched with.
    pub known_ids: &'a [&'a String],
}

pub(crate) fn read(path: &Path, wanted: Wanted<'_>, network: &Network) -> Result<Places> {
    let table = open(path, network)?;
    let counted = wanted.counts;
    if counted {
        table.require(POPULATION)?;
        table.require(JOBS)?;
    }
    let [_, x, y, shape, population, jobs] = KNOWN.map(|names| table.column(names));
    let (id, doubt) = id_column::choose(&table, wanted.id, wanted.known_ids)?;
    let mut ids = Ids::new("zone");
    let mut rows = Vec::new();
    let mut blanks = 0;
    table
        .each(|row| {
            check_size(rows.len(), 0)?;
            let position = if row.is_blank(x) && row.is_blank(y) {
                outline::centre(&drawn_parts(row, shape)?)
            } else {
                Some(Point {
                    x: row.within(x, -1e12..=1e12)?,
                    y: row.within(y, -1e12..=1e12)?,
                })
            };
            let mut count = |column| -> Result<f64> {
                let is_missing = row.optional_number(column)?.is_none_or(is_missing_mark);
                blanks += usize::from(counted && is_missing);
                if is_missing {
                    Ok(0.0)
                } else {
                    row.within(column, 0.0..=1e9)
                }
            };
            let id = if id.exists() {
                ids.add(row, id)?
            } else {
                (rows.len() + 1).to_string()
            };
            rows.push(Place {
                id,
                position,
                population: count(population)?,
                jobs: count(jobs)?,
            });
            Ok(())
        })
        .map_err(|error| error.at(table.place()))?;
    let mut warnings: Vec<String> = table.caveat().into_iter().chain(doubt).collect();
    if blanks > 0 {
        warnings.push(format!(
            "{}: {blanks} blank cells of population or jobs count as 0, as do marks such as -9999",
            table.place()
        ));
    }
    Ok(Places {
        file: table.place().to_owned(),
        rows,
        named: id.exists(),
        warnings,
    })
}

/// Statistical offices write -99, -9999 and the like for a figure that is missing or withheld.
fn is_missing_mark(value: f64) -> bool {
    value <= -99.0 && format!("{}", -value).bytes().all(|digit| digit == b'9')
}

impl Places {
    pub(crate) fn refuse_off_the_map(&self, network: &Network) -> Result<()> {
        let positions: Vec<Point> = self.rows.iter().filter_map(|row| row.position).collect();
        refuse_off_the_map(&positions, network).map_err(|error| error.at(&self.file))
    }
}
