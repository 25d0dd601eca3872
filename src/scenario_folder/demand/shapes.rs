//! Shapefiles.

use std::fs::File;
use std::io::BufReader;
use std::path::{Path, PathBuf};

use shapefile::dbase::{self, FieldValue, UnicodeLossy};
use shapefile::{Shape, ShapeReader};

use crate::error::{Error, Result, without_panic};
use crate::scenario::Point;
use crate::scenario_folder::features::Layer;
use crate::text::Format;

/// The `.shp` and the `.dbf`, if the file is a part of a shapefile.
pub(crate) fn shapefile_parts(path: &Path) -> Result<Option<[PathBuf; 2]>> {
    let format = Format::of_file(path)?;
    let beside = |ending: &str| {
        let spellings = [ending.to_owned(), ending.to_uppercase()];
        let mut paths = spellings
            .into_iter()
            .map(|ending| path.with_extension(ending));
        paths.find(|path| path.is_file())
    };
    match (format, beside("shp"), beside("dbf")) {
        (Some(Format::Shapefile | Format::Dbase), Some(shapes), Some(table)) => {
            Ok(Some([shapes, table]))
        }
        (Some(Format::Shapefile), ..) => Err(Error::input(
            "it is part of a shapefile, whose .shp and .dbf are not both there",
            "keep them in one folder, with the same name",
        )
        .at(path.display())),
        _ => Ok(None),
    }
}

pub(crate) fn read([shapes, table]: &[PathBuf; 2]) -> Result<Layer> {
    let outlines = decode(shapes, |file| {
        let shapes = ShapeReader::new(file)?.read()?;
        Ok(shapes.iter().map(corners).collect::<Vec<_>>())
    })?;
    let (fields, records) = decode(table, |file| {
        // Only ids and numbers are used, so the code page of the names does not matter.
        let builder = dbase::ReaderBuilder::new().with_encoding(UnicodeLossy);
        let mut reader = builder.build(file)?;
        let fields = reader.fields().iter().map(|field| field.name().to_owned());
        Ok((fields.collect::<Vec<_>>(), reader.read()?))
    })?;
    if outlines.len() != records.len() {
        let cause = format!(
            "it has {} shapes, and its .dbf has {} records",
            outlines.len(),
            records.len()
        );
        return Err(Error::input(cause, EXPORT_AGAIN).at(shapes.display()));
    }
    let values = |record: &dbase::Record| {
        let value = |name: &String| record.get(name).and_then(spelt).unwrap_or_default();
        fields.iter().map(value).collect()
    };
    let features = records.iter().map(values).zip(outlines).collect();
    Ok(Layer { fields, features })
}

const EXPORT_AGAIN: &str = "export the layer again, as a shapefile or as GeoJSON";

fn decode<T>(
    path: &Path,
    read: impl FnOnce(BufReader<File>) -> Result<T, shapefile::Error>,
) -> Result<T> {
    let file = File::open(path).map_err(|why| Error::unreadable(path, why))?;
    let why = match without_panic(|| read(BufReader::new(file))) {
        Some(Ok(contents)) => return Ok(contents),
        Some(Err(why)) => format!(": {why}"),
        None => String::new(),
    };
    let cause = format!("this part of the shapefile is damaged or cut short{why}");
    Err(Error::input(cause, EXPORT_AGAIN).at(path.display()))
}

/// A point, or two opposite corners of the box round a shape.
fn corners(shape: &Shape) -> Vec<Point> {
    macro_rules! points {
        ($($point:expr),*) => { vec![$(Point { x: $point.x, y: $point.y }),*] };
    }
    match shape {
        Shape::NullShape => Vec::new(),
        Shape::Point(point) => points![point],
        Shape::PointM(point) => points![point],
        Shape::PointZ(point) => points![point],
        Shape::Polygon(shape) => points![shape.bbox().min, shape.bbox().max],
        Shape::PolygonM(shape) => points![shape.bbox().min, shape.bbox().max],
        Shape::PolygonZ(shape) => points![shape.bbox().min, shape.bbox().max],
        Shape::Polyline(shape) => points![shape.bbox().min, shape.bbox().max],
        Shape::PolylineM(shape) => points![shape.bbox().min, shape.bbox().max],
        Shape::PolylineZ(shape) => points![shape.bbox().min, shape.bbox().max],
        Shape::Multipoint(shape) => points![shape.bbox().min, shape.bbox().max],
        Shape::MultipointM(shape) => points![shape.bbox().min, shape.bbox().max],
        Shape::MultipointZ(shape) => points![shape.bbox().min, shape.bbox().max],
        Shape::Multipatch(shape) => points![shape.bbox().min, shape.bbox().max],
    }
}

fn spelt(value: &FieldValue) -> Option<String> {
    match value {
        FieldValue::Character(text) => text.clone(),
        FieldValue::Numeric(number) => number.map(|number| number.to_string()),
        FieldValue::Float(number) => number.map(|number| number.to_string()),
        FieldValue::Integer(number) => Some(number.to_string()),
        FieldValue::Currency(number) | FieldValue::Double(number) => Some(number.to_string()),
        _ => None,
    }
}
