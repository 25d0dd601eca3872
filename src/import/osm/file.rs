//! Reads the nodes, highways and turn restrictions of an OpenStreetMap file: pbf, XML or gzipped XML.

use std::collections::{BTreeMap, HashMap};
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use osmpbf::{BlobDecode, BlobReader, Element, RelMemberType};
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use super::relation::{Relation, is_restriction};
use super::tags::Tags;
use crate::error::{Error, Result, without_panic};
use crate::scenario::Area;
use crate::scenario::Point;
use crate::scenario::geometry::is_lon_lat;
use crate::text::Format;

const MAX_NODES: usize = 30_000_000;
const MAX_WAYS: usize = 2_000_000;
const MAX_RESTRICTIONS: usize = 2_000_000;
const MAX_XML_BYTES: u64 = 16 << 30;
/// The longest single XML tag or run of text.
const MAX_EVENT_BYTES: u64 = 1 << 24;

pub(crate) struct Way {
    pub nodes: Vec<i64>,
    pub tags: Tags,
}

#[derive(Default)]
pub(crate) struct Extract {
    area: Option<Area>,
    /// Of all the file's nodes, inside the area or not.
    pub extent: Option<Area>,
    pub nodes: HashMap<i64, Point>,
    /// The tags of the nodes that have a signal or a barrier.
    pub controls: BTreeMap<i64, Tags>,
    pub ways: BTreeMap<i64, Way>,
    pub restrictions: BTreeMap<i64, Relation>,
}

fn damaged(why: impl std::fmt::Display) -> Error {
    Error::input(
        format!("it is damaged, cut short, or not an OpenStreetMap file: {why}"),
        "download it again, as pbf, or as XML in UTF-8",
    )
}

fn too_large(limit: impl std::fmt::Display, what: &str) -> Error {
    Error::input(
        format!("it holds more than the limit of {limit} {what}"),
        "choose a part with --area, or cut one out with `osmium extract`",
    )
}

/// For a map in a format that is not read.
fn other_format(format: Format) -> Error {
    let remedy = match format {
        Format::Json => {
            "ask Overpass for `[out:xml]`; a map in GeoJSON has lost its nodes, so use the pbf or XML that it came from"
        }
        Format::O5m => "convert it with `osmium cat FILE -o map.pbf`",
        Format::Zip | Format::Gzip | Format::OtherPacking => "unpack it first",
        Format::LfsPointer | Format::Utf32 => return format.refusal(),
        _ => {
            "use the pbf or XML extract of the area, since only those keep the nodes and all the tags"
        }
    };
    Error::input(
        format!(
            "it is {}, not an OpenStreetMap pbf or XML file",
            format.name()
        ),
        remedy,
    )
}

impl Extract {
    /// Tells the format by the contents, and keeps only the nodes in `area`.
    pub(crate) fn read(path: &Path, area: Option<Area>) -> Result<Self> {
        let unreadable = |why| Error::unreadable(path, why);
        let mut file = BufReader::new(File::open(path).map_err(unreadable)?);
        let start = file.fill_buf().map_err(unreadable)?;
        let mut extract = Self {
            area,
            ..Self::default()
        };
        if Format::of_bytes(start) == Some(Format::Gzip) {
            extract.read_plain(BufReader::new(flate2::bufread::MultiGzDecoder::new(file)))?;
        } else {
            extract.read_plain(file)?;
        }
        Ok(extract)
    }

    fn read_plain(&mut self, mut source: impl BufRead + Send) -> Result<()> {
        let start = source.fill_buf().map_err(damaged)?;
        let json = || {
            Format::of_text(&String::from_utf8_lossy(start)).filter(|&format| format != Format::Xml)
        };
        match (Format::of_bytes(start).or_else(json), start) {
            (Some(format), _) => Err(other_format(format)),
            // The library panics at some damage, such as a member of an unknown type.
            (_, [0, 0, ..]) => without_panic(|| self.read_pbf(source))
                .unwrap_or_else(|| Err(damaged("one of its blocks makes no sense"))),
            (_, [0xff, 0xfe, ..] | [0xfe, 0xff, ..]) => {
                Err(Error::input("it is UTF-16 text", "save it as UTF-8"))
            }
            _ => self.read_xml(source),
        }
    }

    fn add_control(&mut self, id: i64, tags: Tags) {
        if self.nodes.contains_key(&id) && tags.iter().any(is_control) {
            self.controls.insert(id, tags);
        }
    }

    fn add_node(&mut self, id: i64, position: Point) -> Result<()> {
        if !is_lon_lat(position) {
            return Err(damaged(format_args!("node {id} is not on the globe")));
        }
        self.extent = self.extent.map_or_else(
            || Area::around([position].into_iter()),
            |extent| Some(extent.with(position)),
        );
        if self.area.is_none_or(|area| area.holds(position)) {
            self.nodes.insert(id, position);
        }
        if self.nodes.len() > MAX_NODES {
            Err(too_large(MAX_NODES, "nodes"))
        } else {
            Ok(())
        }
    }

    fn add_way(&mut self, id: i64, way: Way) -> Result<()> {
        if way.tags.get("highway").is_some() {
            self.ways.insert(id, way);
        }
        if self.ways.len() > MAX_WAYS {
            Err(too_large(MAX_WAYS, "roads"))
        } else {
            Ok(())
        }
    }

    fn add_relation(&mut self, id: i64, relation: Relation) -> Result<()> {
        let kind = relation.tags.get("type");
        if kind.is_some_and(|kind| is_restriction(("type", kind))) {
            self.restrictions.insert(id, relation);
        }
        if self.restrictions.len() > MAX_RESTRICTIONS {
            Err(too_large(MAX_RESTRICTIONS, "turn restrictions"))
        } else {
            Ok(())
        }
    }

    fn read_pbf(&mut self, source: impl Read + Send) -> Result<()> {
        for blob in BlobReader::new(source) {
            if let BlobDecode::OsmData(block) = blob.map_err(damaged)?.decode().map_err(damaged)? {
                block
                    .elements()
                    .try_for_each(|element| self.add_element(&element))?;
            }
        }
        Ok(())
    }

    fn add_element(&mut self, element: &Element<'_>) -> Result<()> {
        let (id, x, y, tags) = match element {
            Element::Node(node) => (
                node.id(),
                node.decimicro_lon(),
                node.decimicro_lat(),
                node.tags().any(is_control).then(|| node.tags().collect()),
            ),
            Element::DenseNode(node) => (
                node.id(),
                node.decimicro_lon(),
                node.decimicro_lat(),
                node.tags().any(is_control).then(|| node.tags().collect()),
            ),
            // Nodes come before ways in a pbf, so a way with none is outside the area.
            Element::Way(way)
                if way.tags().any(|(key, _)| key == "highway")
                    && way.refs().any(|id| self.nodes.contains_key(&id)) =>
            {
                return self.add_way(
                    way.id(),
                    Way {
                        nodes: way.refs().collect(),
                        tags: way.tags().collect(),
                    },
                );
            }
            Element::Relation(relation) if relation.tags().any(is_restriction) => {
                return self.add_relation(relation.id(), from_pbf(relation)?);
            }
            _ => return Ok(()),
        };
        self.add_node(
            id,
            Point {
                x: f64::from(x) / 1e7,
                y: f64::from(y) / 1e7,
            },
        )?;
        self.add_control(id, tags.unwrap_or_default());
        Ok(())
    }

    fn read_xml(&mut self, source: impl BufRead) -> Result<()> {
        let mut reader = quick_xml::Reader::from_reader(source.take(MAX_EVENT_BYTES));
        reader.config_mut().expand_empty_elements = true;
        let mut buffer = Vec::new();
        let mut open = Open::Other;
        let mut closed = false;
        loop {
            buffer.clear();
            reader.get_mut().set_limit(MAX_EVENT_BYTES);
            let at = reader.buffer_position();
            if at > MAX_XML_BYTES {
                return Err(too_large(MAX_XML_BYTES >> 30, "GiB of XML"));
            }
            match reader
                .read_event_into(&mut buffer)
                .map_err(|why| damaged(format_args!("{why}, near byte {at}")))?
            {
                Event::Start(element) => self.start(&element, &mut open)?,
                Event::End(element) => match element.name().0 {
                    "node" | "way" | "relation" => {
                        match std::mem::replace(&mut open, Open::Other) {
                            Open::Way(id, way) => self.add_way(id, way)?,
                            Open::Relation(id, relation) => self.add_relation(id, relation)?,
                            Open::Node(id, tags) => self.add_control(id, tags),
                            Open::Other => {}
                        }
                    }
                    name => closed |= name == "osm",
                },
                // Overpass says so when it gives up, and closes the file as if it were whole.
                Event::Text(text) if text.contains("runtime error") => {
                    return Err(Error::input(
                        "Overpass gave up before the end, as its <remark> says",
                        "ask again, for a smaller area or with a longer timeout",
                    ));
                }
                Event::Eof if closed => return Ok(()),
                Event::Eof => return Err(damaged("it has no closing </osm>")),
                _ => {}
            }
        }
    }

    fn start(&mut self, element: &BytesStart<'_>, open: &mut Open) -> Result<()> {
        // Editors leave deleted objects in their files.
        let deleted = || {
            attribute::<String>(element, "action").is_ok_and(|action| action == "delete")
                || matches!(attribute(element, "visible"), Ok(false))
        };
        match (element.name().0, &mut *open) {
            ("node", _) if !deleted() => {
                let id = attribute(element, "id")?;
                self.add_node(
                    id,
                    Point {
                        x: attribute(element, "lon")?,
                        y: attribute(element, "lat")?,
                    },
                )?;
                *open = Open::Node(id, Tags::default());
            }
            ("way", _) if !deleted() => {
                *open = Open::Way(
                    attribute(element, "id")?,
                    Way {
                        nodes: Vec::new(),
                        tags: Tags::default(),
                    },
                )
            }
            ("relation", _) if !deleted() => {
                *open = Open::Relation(attribute(element, "id")?, Relation::default())
            }
            ("member", Open::Relation(_, relation)) => relation.add_member(
                &attribute::<String>(element, "type")?,
                &attribute::<String>(element, "role").unwrap_or_default(),
                attribute(element, "ref")?,
            ),
            ("nd", Open::Way(_, way)) => {
                let id = attribute(element, "ref")?;
                way.nodes.push(id);
                // Overpass's `out geom` gives positions here.
                if let (Ok(x), Ok(y)) = (attribute(element, "lon"), attribute(element, "lat")) {
                    self.add_node(id, Point { x, y })?;
                }
            }
            (
                "tag",
                Open::Node(_, tags)
                | Open::Way(_, Way { tags, .. })
                | Open::Relation(_, Relation { tags, .. }),
            ) => tags.set(
                &attribute::<String>(element, "k")?,
                &attribute::<String>(element, "v")?,
            ),
            _ => {}
        }
        Ok(())
    }
}

/// The XML element being read.
enum Open {
    Node(i64, Tags),
    Way(i64, Way),
    Relation(i64, Relation),
    Other,
}

fn from_pbf(read: &osmpbf::Relation<'_>) -> Result<Relation> {
    let mut relation = Relation {
        tags: read.tags().collect(),
        ..Relation::default()
    };
    for member in read.members() {
        let kind = match member.member_type {
            RelMemberType::Node => "node",
            RelMemberType::Way => "way",
            RelMemberType::Relation => "relation",
        };
        relation.add_member(kind, member.role().map_err(damaged)?, member.member_id);
    }
    Ok(relation)
}

fn is_control(tag: (&str, &str)) -> bool {
    tag == ("highway", "traffic_signals") || tag.0 == "barrier"
}

fn attribute<T: std::str::FromStr>(element: &BytesStart<'_>, name: &str) -> Result<T> {
    let found = element.try_get_attribute(name).ok().flatten();
    let value = found.and_then(|found| {
        found
            .normalized_value(XmlVersion::Implicit1_0)
            .ok()?
            .trim()
            .parse()
            .ok()
    });
    value.ok_or_else(|| {
        damaged(format_args!(
            "a <{}> has no valid `{name}`",
            element.name().0
        ))
    })
}
