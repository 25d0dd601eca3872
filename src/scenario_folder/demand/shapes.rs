//! Shapefiles, as files side by side or in a zip archive.

use std::fs::File;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use shapefile::{PolygonRing, Shape, ShapeReader};
use zip::ZipArchive;

use super::dbf::Table;
use crate::error::{Error, Result, without_panic};
use crate::scenario::Point;
use crate::scenario::outline::Part;
use crate::scenario_folder::features::{Layer, check_size};
use crate::text::{self, Format, some_of};

/// The shapes, their table, their index, their coordinate system, and the table's code page.
pub(crate) const ENDINGS: [&str; 5] = ["shp", "dbf", "shx", "prj", "cpg"];
const MOST_BYTES: u64 = 256 << 20;
const EXPORT_AGAIN: &str = "export the layer again, as a shapefile or as GeoJSON";

/// The file with each of the [`ENDINGS`], if this one is a part of a shapefile. The first two are there.
pub(crate) fn shapefile_parts(path: &Path) -> Result<Option<[Option<PathBuf>; 5]>> {
    let beside = |ending: &str| {
        let spellings = [ending.to_owned(), ending.to_uppercase()];
        spellings
            .into_iter()
            .map(|ending| path.with_extension(ending))
            .find(|path| path.is_file())
    };
    match (Format::of_file(path)?, ENDINGS.map(beside)) {
        (Some(Format::Shapefile | Format::Dbase), parts @ [Some(_), Some(_), ..]) => {
            Ok(Some(parts))
        }
        (Some(Format::Shapefile), _) => Err(Error::input(
            "it is part of a shapefile, whose .shp and .dbf are not both there",
            "keep them in one folder, with the same name",
        )
        .at(path.display())),
        _ => Ok(None),
    }
}

/// One of the files, with its name for messages.
struct Member {
    place: String,
    bytes: Vec<u8>,
}

impl Member {
    fn read(place: String, source: impl std::io::Read, size: u64) -> Result<Self> {
        let cause = format!(
            "it holds more than the limit of {} MiB for a part of a shapefile",
            MOST_BYTES >> 20
        );
        let bytes = match size > MOST_BYTES {
            true => Err(Error::input(
                cause,
                "simplify its outlines, or keep only the study's area",
            )),
            false => text::bytes_from(source, size.max(1)),
        };
        Ok(Self {
            bytes: bytes.map_err(|error| error.at(&place))?,
            place,
        })
    }

    fn damaged(&self) -> Error {
        Error::input(
            "this part of the shapefile is damaged or cut short",
            EXPORT_AGAIN,
        )
        .at(&self.place)
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.bytes)
            .trim_matches(|c: char| c.is_whitespace() || c == '\u{feff}' || c == '\0')
            .to_owned()
    }
}

/// By their place in [`ENDINGS`].
type Members = Vec<Option<Member>>;

fn loose(parts: [Option<PathBuf>; 5]) -> Result<Members> {
    let read = |path: PathBuf| {
        let file = File::open(&path).map_err(|why| Error::unreadable(&path, why))?;
        let size = file.metadata().map_or(0, |about| about.len());
        Member::read(path.display().to_string(), file, size)
    };
    parts
        .into_iter()
        .map(|path| path.map(read).transpose())
        .collect()
}

/// `None` if the archive holds no shapefile, as a workbook does not.
fn zipped(path: &Path) -> Result<Option<Members>> {
    let broken = |why| {
        Error::input(
            format!("it is not a readable zip archive: {why}"),
            "unpack it, and name its .shp file",
        )
        .at(path.display())
    };
    let file = File::open(path).map_err(|why| Error::unreadable(path, why))?;
    let Ok(mut zip) = ZipArchive::new(file) else {
        return Ok(None);
    };
    let is_hidden = |name: &String| {
        name.split(['/', '\\'])
            .any(|part| part == "__MACOSX" || part.starts_with("._"))
    };
    let names = Vec::from_iter(
        zip.file_names()
            .flatten()
            .map(String::from)
            .filter(|name| !is_hidden(name)),
    );
    let layers = Vec::from_iter(
        names
            .iter()
            .filter(|name| name.to_ascii_lowercase().ends_with(".shp")),
    );
    let stem = match layers[..] {
        [] => return Ok(None),
        [only] => &only[..only.len() - "shp".len()],
        _ => {
            let cause = format!(
                "it holds several shapefiles: {}",
                some_of(layers.into_iter())
            );
            return Err(
                Error::input(cause, "unpack it, and name the .shp file that is meant")
                    .at(path.display()),
            );
        }
    };
    let member = |ending| {
        let name = names
            .iter()
            .find(|name| name.eq_ignore_ascii_case(&format!("{stem}{ending}")))?;
        Some(zip.by_name(name).map_err(broken).and_then(|file| {
            let size = file.size();
            Member::read(format!("{}/{name}", path.display()), file, size)
        }))
    };
    ENDINGS
        .map(member)
        .into_iter()
        .map(Option::transpose)
        .collect::<Result<_>>()
        .map(Some)
}

/// `None` if the file is neither a part of a shapefile nor an archive of one.
pub(crate) fn read(path: &Path) -> Result<Option<Layer>> {
    let members = match Format::of_file(path)? {
        Some(Format::Zip | Format::ZippedShapefile) => zipped(path)?,
        _ => shapefile_parts(path)?.map(loose).transpose()?,
    };
    members
        .map(|members| layer(&members).map_err(|error| error.at(path.display())))
        .transpose()
}

fn layer(members: &Members) -> Result<Layer> {
    let [Some(shapes), Some(dbf), index, system, code_page] = &members[..] else {
        return Err(Error::input("its shapefile has no .dbf", EXPORT_AGAIN));
    };
    let code_page = code_page.as_ref().map(Member::text);
    let table = Table::new(&dbf.bytes, code_page.as_deref()).ok_or_else(|| dbf.damaged())?;
    let fields = table.names();
    check_size(table.len(), fields.len())?;
    // An index that is out of date is of no use, but the shapes may still follow one another.
    let by_index = index
        .as_ref()
        .and_then(|index| outlines(shapes, Some(index), table.len()));
    let by_index = by_index.filter(|outlines| outlines.len() == table.len());
    let outlines = by_index
        .or_else(|| outlines(shapes, None, table.len()))
        .ok_or_else(|| shapes.damaged())?;
    if outlines.len() != table.len() {
        let more = if outlines.len() > table.len() {
            "more"
        } else {
            "fewer"
        };
        let cause = format!(
            "it has {more} shapes than the {} records of its .dbf",
            table.len()
        );
        return Err(Error::input(cause, EXPORT_AGAIN).at(&shapes.place));
    }
    let features = table.records().zip(outlines);
    Ok(Layer {
        fields,
        features: features
            .filter_map(|(values, parts)| Some((values?, parts)))
            .collect(),
        system: system.as_ref().map(Member::text),
    })
}

/// It stops after one more than are `expected`. `None` if the file is damaged.
fn outlines(shapes: &Member, index: Option<&Member>, expected: usize) -> Option<Vec<Vec<Part>>> {
    let source = Cursor::new(&shapes.bytes);
    // An index can name one shape again and again.
    let mut room = shapes.bytes.len();
    let mut convert = |shape: Result<Shape, _>| {
        let parts = parts(&shape.ok()?);
        room = room.checked_sub(parts.iter().map(|part| 4 + 16 * part.points.len()).sum())?;
        Some(parts)
    };
    let decoded = without_panic(|| match index {
        Some(index) => {
            let mut reader = ShapeReader::with_shx(source, Cursor::new(&index.bytes)).ok()?;
            (0..=expected)
                .map_while(|at| reader.read_nth_shape(at))
                .map(&mut convert)
                .collect()
        }
        None => ShapeReader::new(source)
            .ok()?
            .iter_shapes()
            .take(expected + 1)
            .map(&mut convert)
            .collect(),
    });
    decoded.flatten()
}

fn parts(shape: &Shape) -> Vec<Part> {
    macro_rules! points {
        ($points:expr) => {
            Vec::from_iter($points.iter().map(|point| Point {
                x: point.x,
                y: point.y,
            }))
        };
    }
    macro_rules! lines {
        ($shape:expr) => {
            $shape
                .parts()
                .iter()
                .map(|line| Part::solid(points!(line)))
                .collect()
        };
    }
    macro_rules! rings {
        ($shape:expr) => {
            $shape
                .rings()
                .iter()
                .map(|ring| Part {
                    points: points!(ring.points()),
                    is_hole: matches!(ring, PolygonRing::Inner(_)),
                })
                .collect()
        };
    }
    let parts: Vec<Part> = match shape {
        Shape::NullShape => Vec::new(),
        Shape::Point(point) => vec![Part::solid(points!([point]))],
        Shape::PointM(point) => vec![Part::solid(points!([point]))],
        Shape::PointZ(point) => vec![Part::solid(points!([point]))],
        Shape::Polygon(shape) => rings!(shape),
        Shape::PolygonM(shape) => rings!(shape),
        Shape::PolygonZ(shape) => rings!(shape),
        Shape::Polyline(shape) => lines!(shape),
        Shape::PolylineM(shape) => lines!(shape),
        Shape::PolylineZ(shape) => lines!(shape),
        Shape::Multipoint(shape) => vec![Part::solid(points!(shape.points()))],
        Shape::MultipointM(shape) => vec![Part::solid(points!(shape.points()))],
        Shape::MultipointZ(shape) => vec![Part::solid(points!(shape.points()))],
        Shape::Multipatch(shape) => {
            vec![Part::solid(points!([shape.bbox().min, shape.bbox().max]))]
        }
    };
    // Some writers wind every ring as a hole.
    match parts.iter().all(|part| part.is_hole) {
        true => parts
            .into_iter()
            .map(|part| Part::solid(part.points))
            .collect(),
        false => parts,
    }
}
