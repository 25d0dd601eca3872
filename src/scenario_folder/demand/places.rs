//! Zone files: places with an id or a position, and perhaps their population and jobs.

use std::path::Path;

use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::shapes::{self, shapefile_parts};
use crate::error::{Error, Result};
use crate::scenario::Area;
use crate::scenario::geometry::{Plane, Xy, distance, is_lon_lat};
use crate::scenario::{Network, NodeId, Point, wkt};
use crate::scenario_folder::columns::{GEOMETRY, X, Y};
use crate::scenario_folder::features::{self, FEATURE_ID, Layer};
use crate::scenario_folder::roads::drawn_line;
use crate::text::table::{CsvTable, Ids, Names, Records, find, read_parquet};
use crate::text::{self, Format};

pub(crate) const ID: Names = &[
    "zone_id", "id", "zone", "taz", "taz_id", "geoid", "hex_id", FEATURE_ID,
];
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

/// On a geographic network, a place further than this from every node is off the map.
pub(crate) const REACH_M: f64 = 2000.0;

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
fn open_with(
    path: &Path,
    known: &[Names],
    records: fn(Layer) -> Result<Records>,
) -> Result<CsvTable> {
    let place = path.display().to_string();
    let layer = match (Format::of_file(path)?, shapefile_parts(path)?) {
        (_, Some(parts)) => shapes::read(&parts)?,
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
    let records = records(layer).map_err(|error| error.at(&place))?;
    Ok(records.table(place, "feature"))
}

fn open(path: &Path) -> Result<CsvTable> {
    open_with(path, &KNOWN, with_centres)
}

/// A table in any format. The features of GeoJSON or a shapefile get their points as a `geometry`.
pub(crate) fn open_drawn(path: &Path, known: &[Names]) -> Result<CsvTable> {
    open_with(path, known, |layer| {
        let mut records = Records::new([layer.fields, vec![GEOMETRY[0].to_owned()]].concat());
        for (values, points) in layer.features {
            let lines = Vec::from_iter((!points.is_empty()).then_some(points));
            records.push(values.into_iter().chain([wkt::write(&lines)]))?;
        }
        Ok(records)
    })
}

/// The middle of each feature's box takes the place of any field that gives a position.
fn with_centres(layer: Layer) -> Result<Records> {
    let drawn = layer.features.iter().any(|(_, points)| !points.is_empty());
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
        cells
            .map(|(cell, _)| cell)
            .chain(centre.into_iter().filter(|_| drawn))
            .collect::<Vec<_>>()
    };
    let mut records = Records::new(row(layer.fields.clone(), ["x", "y"].map(str::to_owned)));
    for (values, points) in layer.features {
        let centre = Area::around(points.into_iter()).map(Area::centre);
        let centre = centre.map(|Point { x, y }| [x.to_string(), y.to_string()]);
        records.push(row(values, centre.unwrap_or_default()).into_iter())?;
    }
    Ok(records)
}

pub(crate) fn has_counts(path: &Path) -> bool {
    open(path).is_ok_and(|table| {
        [POPULATION, JOBS]
            .iter()
            .all(|names| table.column(names).exists())
    })
}

/// `counted`: the file must have population and jobs.
pub(crate) fn read(path: &Path, counted: bool) -> Result<Places> {
    let table = open(path)?;
    if counted {
        table.require(POPULATION)?;
        table.require(JOBS)?;
    }
    let [id, x, y, shape, population, jobs] = KNOWN.map(|names| table.column(names));
    let mut ids = Ids::new("zone");
    let mut rows = Vec::new();
    let mut blanks = 0;
    table.each(|row| {
        let position = if row.is_blank(x) && row.is_blank(y) {
            Area::around(drawn_line(row, shape)?.into_iter()).map(Area::centre)
        } else {
            Some(Point {
                x: row.within(x, -1e12..=1e12)?,
                y: row.within(y, -1e12..=1e12)?,
            })
        };
        let mut count = |column| -> Result<f64> {
            let value = row.optional_within(column, 0.0..=1e9)?;
            blanks += usize::from(counted && value.is_none());
            Ok(value.unwrap_or(0.0))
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
    })?;
    let mut warnings: Vec<String> = table.caveat().into_iter().collect();
    if blanks > 0 {
        warnings.push(format!(
            "{}: {blanks} blank cells of population or jobs count as 0",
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

impl Places {
    pub(crate) fn refuse_off_the_map(&self, network: &Network) -> Result<()> {
        let positions: Vec<Point> = self.rows.iter().filter_map(|row| row.position).collect();
        refuse_off_the_map(&positions, network).map_err(|error| error.at(&self.file))
    }
}

/// Refuses positions of which none is near the network, and says what may be wrong with them.
pub(crate) fn refuse_off_the_map(positions: &[Point], network: &Network) -> Result<()> {
    let positions = || positions.iter().copied();
    let nodes = Locator::new(network, (0..network.nodes.len()).map(NodeId::new));
    let on_map = |point| nodes.near(point).next().is_some();
    if positions().next().is_none() || positions().any(on_map) {
        return Ok(());
    }
    let (fault, remedy) = if positions().any(|Point { x, y }| on_map(Point { x: y, y: x })) {
        (
            "have x and y, or longitude and latitude, the wrong way round",
            "swap the two columns",
        )
    } else if !network.geographic {
        (
            "are not in the network's coordinates",
            "project them as the network's nodes are",
        )
    } else if positions().all(is_lon_lat) {
        (
            "are all off the map",
            "use a file and a map of the same place",
        )
    } else {
        (
            "are not longitude and latitude",
            "export them in EPSG:4326, from QGIS or with `ogr2ogr -t_srs EPSG:4326 new.geojson FILE`",
        )
    };
    let roads = Area::around(network.nodes.iter().map(|node| node.position));
    let [own, roads] = [Area::around(positions()), roads].map(Area::spelt);
    let cause = format!("its positions {fault}: they cover {own}, and the roads {roads}");
    Err(Error::input(cause, remedy))
}

/// Finds, among some of a network's nodes, those near a place.
pub(crate) struct Locator {
    plane: Plane,
    geographic: bool,
    reach: f64,
    nodes: RTree<GeomWithData<Xy, NodeId>>,
}

impl Locator {
    pub(crate) fn new(network: &Network, nodes: impl Iterator<Item = NodeId>) -> Self {
        let plane = Plane::of(&network.nodes, network.geographic);
        let points: Vec<_> = nodes
            .map(|node| GeomWithData::new(plane.place(network.node(node).position), node))
            .collect();
        // On a plane of unknown unit, the network's own size is the only yardstick.
        let size = || {
            points
                .iter()
                .map(|point| distance(*point.geom(), *points[0].geom()))
                .fold(0.0, f64::max)
        };
        let reach = if network.geographic {
            REACH_M
        } else {
            size() / 2.0
        };
        Self {
            plane,
            geographic: network.geographic,
            reach,
            nodes: RTree::bulk_load(points),
        }
    }

    pub(crate) fn at_any_distance(self) -> Self {
        Self {
            reach: f64::INFINITY,
            ..self
        }
    }

    /// Nearest first, with their distances.
    pub(crate) fn near(&self, point: Point) -> impl Iterator<Item = (NodeId, f64)> {
        let reach = if self.geographic && !is_lon_lat(point) {
            -1.0
        } else {
            self.reach
        };
        let point = self.plane.place(point);
        let nodes = self
            .nodes
            .nearest_neighbor_iter(point)
            .map(move |node| (node.data, distance(*node.geom(), point)));
        nodes.take_while(move |&(_, away)| away <= reach)
    }
}
