//! GeoJSON: a geometry in a cell, or a file of features as a table.

use std::path::Path;

use indexmap::{IndexMap, IndexSet};
use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::projection::Projection;
use crate::error::{Error, Result};
use crate::scenario::Point;
use crate::scenario::geometry::is_lon_lat;
use crate::scenario::outline::Part;
use crate::text;

/// The field that holds a feature's own `id`, which stands beside its properties.
pub(crate) const FEATURE_ID: &str = "feature_id";
/// A shapefile has 255 fields at most. Each feature gets a cell for each field that any has.
const MOST_FIELDS: usize = 2000;
const MOST_CELLS: usize = 30_000_000;
const MOST_FEATURES: usize = 10_000_000;
/// As a tree, JSON takes up to 40 times its size.
const MOST_FEATURE_BYTES: usize = 32 << 20;
const MOST_FILE_BYTES: usize = 256 << 20;

/// The features of a file that GIS programs open.
pub(crate) struct Layer {
    pub fields: Vec<String>,
    /// Each one's values in the order of `fields`, and its geometry.
    pub features: Vec<(Vec<String>, Vec<Part>)>,
    /// The coordinate system that the file names.
    pub system: Option<String>,
}

pub(crate) fn check_size(features: usize, fields: usize) -> Result<()> {
    if fields <= MOST_FIELDS && features <= MOST_FEATURES && features * fields <= MOST_CELLS {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "it is past the limit of {MOST_FIELDS} different fields, {MOST_FEATURES} features or {MOST_CELLS} cells"
        ),
        "keep only the fields and the area that the study needs",
    ))
}

impl Layer {
    /// Converts the geometries if the file names a projection. Many that do hold degrees all the same.
    pub(crate) fn make_lon_lat(&mut self) -> Result<()> {
        let parts = self.features.iter_mut().flat_map(|feature| &mut feature.1);
        let mut points = Vec::from_iter(parts.flat_map(|part| &mut part.points));
        let Some(system) = self
            .system
            .as_ref()
            .filter(|_| !points.iter().all(|point| is_lon_lat(**point)))
        else {
            return Ok(());
        };
        let Some(projection) = Projection::named(system)? else {
            return Ok(());
        };
        points.iter_mut().try_for_each(|point| {
            let cause = format!(
                "the position {} {} lies outside its coordinate system",
                point.x, point.y
            );
            let outside =
                || Error::input(cause, "give the layer its true system, and export it again");
            **point = projection.to_lon_lat(**point).ok_or_else(outside)?;
            Ok(())
        })
    }
}

pub(crate) fn parts(text: &str) -> Option<Vec<Part>> {
    parts_of(
        &serde_json::from_str(text)
            .ok()
            .filter(|_| text.len() <= MOST_FEATURE_BYTES)?,
    )
}

/// Without heights. Empty coordinates are no geometry, as RFC 7946 allows.
fn parts_of(geometry: &Value) -> Option<Vec<Part>> {
    let point = |position: &Value| {
        let [x, y] = [0, 1].map(|axis| position[axis].as_f64().filter(|value| value.abs() <= 1e12));
        Some(Point { x: x?, y: y? })
    };
    let line = |positions: &Value| {
        positions
            .as_array()?
            .iter()
            .map(point)
            .collect::<Option<Vec<_>>>()
    };
    let rings = |rings: &Value, has_holes: bool| -> Option<Vec<Part>> {
        let rings = rings.as_array()?.iter().enumerate();
        rings
            .map(|(index, ring)| {
                Some(Part {
                    points: line(ring)?,
                    is_hole: has_holes && index > 0,
                })
            })
            .collect()
    };
    let all = |members: &Value, of: &dyn Fn(&Value) -> Option<Vec<Part>>| {
        Some(
            members
                .as_array()?
                .iter()
                .map(of)
                .collect::<Option<Vec<_>>>()?
                .concat(),
        )
    };
    let coordinates = &geometry["coordinates"];
    if geometry.is_null() || coordinates.as_array().is_some_and(Vec::is_empty) {
        return Some(Vec::new());
    }
    match geometry["type"].as_str()? {
        "Point" => Some(vec![Part::solid(vec![point(coordinates)?])]),
        "MultiPoint" | "LineString" => Some(vec![Part::solid(line(coordinates)?)]),
        "MultiLineString" => rings(coordinates, false),
        "Polygon" => rings(coordinates, true),
        "MultiPolygon" => all(coordinates, &|polygon| rings(polygon, true)),
        "GeometryCollection" => all(&geometry["geometries"], &parts_of),
        _ => None,
    }
}

/// Its features stay text until their turn.
#[derive(Deserialize)]
struct Document<'a> {
    #[serde(rename = "type")]
    kind: String,
    #[serde(borrow, default)]
    features: Vec<&'a RawValue>,
    /// GeoJSON before RFC 7946 could name its system, and GDAL still writes that.
    #[serde(borrow, default)]
    crs: Option<&'a RawValue>,
}

fn refusal(cause: impl Into<String>) -> Error {
    Error::input(
        cause,
        "export the layer as a GeoJSON FeatureCollection, or as CSV with lon and lat",
    )
}

fn damaged(why: serde_json::Error) -> Error {
    refusal(format!("it is not GeoJSON, or is damaged: {why}"))
}

fn past(what: &str, bytes: usize) -> Error {
    Error::input(
        format!("{what} is past the limit of {} MiB", bytes >> 20),
        "simplify its outlines, or keep only the study's area",
    )
}

fn tree(text: &str) -> Result<Value> {
    match text.len() > MOST_FEATURE_BYTES {
        true => Err(past("one of its features", MOST_FEATURE_BYTES)),
        false => serde_json::from_str(text).map_err(damaged),
    }
}

pub(crate) fn read(path: &Path) -> Result<Layer> {
    layer(&text::read(path)?).map_err(|error| error.at(path.display()))
}

fn layer(text: &str) -> Result<Layer> {
    if text.len() > MOST_FILE_BYTES {
        return Err(past("the GeoJSON", MOST_FILE_BYTES));
    }
    let document: Document = serde_json::from_str(text).map_err(damaged)?;
    let texts = match document.kind.as_str() {
        "FeatureCollection" => check_size(document.features.len(), 0)
            .map(|()| Vec::from_iter(document.features.iter().map(|raw| raw.get())))?,
        "Feature" => vec![text],
        _ => return Err(refusal("it holds a geometry, not features")),
    };
    let (mut fields, mut features) = (IndexSet::new(), Vec::new());
    for (index, text) in texts.iter().enumerate() {
        let feature = tree(text)?;
        let faulty = || {
            refusal(format!(
                "feature {} is damaged, or has a position that is not two numbers",
                index + 1
            ))
        };
        let parts = parts_of(&feature["geometry"])
            .filter(|_| feature["type"] == "Feature")
            .ok_or_else(faulty)?;
        let properties = feature["properties"].as_object().into_iter().flatten();
        let mut properties: IndexMap<&str, &Value> = properties
            .map(|(name, value)| (name.as_str(), value))
            .collect();
        if let Some(id) = feature.get("id").filter(|id| !id.is_null()) {
            properties.entry(FEATURE_ID).or_insert(id);
        }
        let mut values = vec![String::new(); fields.len()];
        for (name, value) in properties {
            let (at, _) = fields.insert_full(name.to_owned());
            check_size(texts.len(), fields.len())?;
            values.resize(fields.len(), String::new());
            values[at] = match value {
                Value::Null => String::new(),
                Value::String(text) => text.clone(),
                other => other.to_string(),
            };
        }
        features.push((values, parts));
    }
    features
        .iter_mut()
        .for_each(|(values, _)| values.resize(fields.len(), String::new()));
    let system = document.crs.map(|raw| tree(raw.get())).transpose()?;
    Ok(Layer {
        fields: fields.into_iter().collect(),
        features,
        system: system.and_then(|crs| Some(crs["properties"]["name"].as_str()?.to_owned())),
    })
}
