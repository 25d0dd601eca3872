//! GeoJSON: a geometry in a cell, or a file of features as a table.

use std::path::Path;

use geojson::{Feature, GeoJson, Geometry, GeometryValue, Position, feature::Id};
use indexmap::IndexSet;
use serde_json::Value;

use crate::error::{Error, Result};
use crate::scenario::Point;
use crate::text;

/// The field that holds a feature's own `id`, which stands beside its properties.
pub(crate) const FEATURE_ID: &str = "feature_id";

/// The features of a file that GIS programs open.
pub(crate) struct Layer {
    pub fields: Vec<String>,
    /// Each one's values in the order of `fields`, and the points of its geometry.
    pub features: Vec<(Vec<String>, Vec<Point>)>,
}

/// The points of a geometry, in order and without heights.
pub(crate) fn points(text: &str) -> Option<Vec<Point>> {
    points_of(&serde_json::from_str(text).ok()?)
}

fn points_of(geometry: &Geometry) -> Option<Vec<Point>> {
    let positions: Vec<&Position> =
        match &geometry.value {
            GeometryValue::Point { coordinates } => vec![coordinates],
            GeometryValue::MultiPoint { coordinates }
            | GeometryValue::LineString { coordinates } => coordinates.iter().collect(),
            GeometryValue::MultiLineString { coordinates }
            | GeometryValue::Polygon { coordinates } => coordinates.iter().flatten().collect(),
            GeometryValue::MultiPolygon { coordinates } => {
                coordinates.iter().flatten().flatten().collect()
            }
            GeometryValue::GeometryCollection { geometries } => {
                let parts: Option<Vec<_>> = geometries.iter().map(points_of).collect();
                return Some(parts?.concat());
            }
        };
    let point = |position: &Position| match *position.as_slice() {
        [x, y, ..] if x.abs().max(y.abs()) <= 1e12 => Some(Point { x, y }),
        _ => None,
    };
    positions.into_iter().map(point).collect()
}

pub(crate) fn read(path: &Path) -> Result<Layer> {
    let refuse = |cause: String| {
        let remedy = "export the zones as a GeoJSON FeatureCollection, or as CSV with lon and lat";
        Error::input(cause, remedy).at(path.display())
    };
    let mut features: Vec<Feature> = match serde_json::from_str(&text::read(path)?) {
        Ok(GeoJson::FeatureCollection(collection)) => collection.features,
        Ok(GeoJson::Feature(feature)) => vec![feature],
        Ok(GeoJson::Geometry(_)) => return Err(refuse("it holds a geometry, not features".into())),
        Err(why) => return Err(refuse(format!("it is not GeoJSON, or is damaged: {why}"))),
    };
    for feature in &mut features {
        let id = match feature.id.take() {
            Some(Id::String(id)) => Value::String(id),
            Some(Id::Number(id)) => Value::Number(id),
            None => continue,
        };
        feature
            .properties
            .get_or_insert_default()
            .entry(FEATURE_ID)
            .or_insert(id);
    }
    let names = features
        .iter()
        .flat_map(|feature| feature.properties.iter().flatten());
    let fields: IndexSet<&String> = names.map(|(name, _)| name).collect();
    let read = |(index, feature): (usize, &Feature)| {
        let value = |name: &&String| match feature.property(name) {
            None | Some(Value::Null) => String::new(),
            Some(Value::String(text)) => text.clone(),
            Some(other) => other.to_string(),
        };
        let points = feature
            .geometry
            .as_ref()
            .map_or(Some(Vec::new()), points_of);
        let points = points.ok_or_else(|| {
            refuse(format!(
                "feature {} has a position that is not two numbers",
                index + 1
            ))
        })?;
        Ok((fields.iter().map(value).collect(), points))
    };
    Ok(Layer {
        features: features
            .iter()
            .enumerate()
            .map(read)
            .collect::<Result<_>>()?,
        fields: fields.into_iter().cloned().collect(),
    })
}
