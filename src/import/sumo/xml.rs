//! SUMO's XML files, plain or gzipped, one top-level element at a time.

use std::fs::File;
use std::path::Path;

use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

use crate::error::{Error, Result};
use crate::text::table::shortened;
use crate::text::{self, Format};

/// SUMO's own elements nest four deep at most. It also bounds files that include each other.
const DEEPEST: usize = 16;
/// No length, time or count in a scenario comes near this.
const LARGEST: f64 = 1e9;

#[derive(Debug, Default)]
pub(crate) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
}

impl Element {
    fn new(start: &BytesStart<'_>) -> Result<Self> {
        let attribute = |attribute: Result<quick_xml::events::attributes::Attribute<'_>, _>| {
            let attribute = attribute.map_err(damaged)?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(damaged)?;
            Ok((attribute.key.0.to_owned(), value.trim().to_owned()))
        };
        Ok(Self {
            name: start.name().0.to_owned(),
            attributes: start.attributes().map(attribute).collect::<Result<_>>()?,
            children: Vec::new(),
        })
    }

    /// `None` if it is blank, too.
    pub(crate) fn get(&self, name: &str) -> Option<&str> {
        let found = self
            .attributes
            .iter()
            .find(|(key, value)| key == name && !value.is_empty());
        found.map(|(_, value)| value.as_str())
    }

    pub(crate) fn words(&self, name: &str) -> impl Iterator<Item = &str> {
        self.get(name).unwrap_or_default().split_whitespace()
    }

    pub(crate) fn all(&self, name: &str) -> impl Iterator<Item = &Element> {
        self.children.iter().filter(move |child| child.name == name)
    }

    pub(crate) fn fault(&self, what: impl std::fmt::Display) -> Error {
        let id = self
            .get("id")
            .map_or(String::new(), |id| format!(" `{}`", shortened(id)));
        Error::input(
            format!("<{}>{id} {what}", shortened(&self.name)),
            "correct it; `sumo -c` on the configuration checks all its files",
        )
    }

    pub(crate) fn text(&self, name: &str) -> Result<&str> {
        self.get(name)
            .ok_or_else(|| self.fault(format_args!("has no `{name}`")))
    }

    pub(crate) fn parsed<T>(
        &self,
        name: &str,
        what: &str,
        parse: impl Fn(&str) -> Option<T>,
    ) -> Result<Option<T>> {
        let parse = |text| {
            parse(text).ok_or_else(|| {
                self.fault(format_args!(
                    "has `{name}=\"{}\"`, which is not {what}",
                    shortened(text)
                ))
            })
        };
        self.get(name).map(parse).transpose()
    }

    pub(crate) fn number(&self, name: &str) -> Result<Option<f64>> {
        self.parsed(name, "a number", number)
    }

    /// A number that is not below zero.
    pub(crate) fn amount(&self, name: &str) -> Result<Option<f64>> {
        self.parsed(name, "a number from 0 up", |text| {
            number(text).filter(|&number| number >= 0.0)
        })
    }

    pub(crate) fn time(&self, name: &str) -> Result<Option<f64>> {
        self.parsed(name, "a time", seconds)
    }

    /// With one of the three readers above.
    pub(crate) fn needed(
        &self,
        name: &str,
        read: fn(&Self, &str) -> Result<Option<f64>>,
    ) -> Result<f64> {
        self.text(name)?;
        Ok(read(self, name)?.unwrap_or_default())
    }
}

pub(crate) fn number(text: &str) -> Option<f64> {
    text.parse()
        .ok()
        .filter(|number: &f64| number.abs() <= LARGEST)
}

/// Seconds, or `H:M:S`, or `D:H:M:S`.
pub(crate) fn seconds(text: &str) -> Option<f64> {
    let parts: Vec<f64> = text.rsplit(':').map(number).collect::<Option<_>>()?;
    let units = [1.0, 60.0, 3600.0, 86_400.0];
    let total: f64 = parts
        .iter()
        .zip(units)
        .map(|(part, unit)| part * unit)
        .sum();
    ([1, 3, 4].contains(&parts.len()) && total.abs() <= LARGEST).then_some(total)
}

fn damaged(why: impl std::fmt::Display) -> Error {
    Error::input(
        format!("it is damaged, cut short, or not XML: {why}"),
        "use the whole file that SUMO reads",
    )
}

fn unpacked(path: &Path) -> Result<String> {
    if Format::of_file(path)? != Some(Format::Gzip) {
        return text::read(path);
    }
    let file = File::open(path).map_err(|why| Error::unreadable(path, why))?;
    Ok(text::read_from(flate2::read::MultiGzDecoder::new(file), text::MAX_BYTES)?.text)
}

/// Visits each child of the root, and those of any file that it includes. Returns the root, without them.
pub(crate) fn each(path: &Path, visit: &mut dyn FnMut(&Element) -> Result<()>) -> Result<Element> {
    each_within(path, &[], visit)
}

fn each_within(
    path: &Path,
    includers: &[&Path],
    visit: &mut dyn FnMut(&Element) -> Result<()>,
) -> Result<Element> {
    let text = unpacked(path).map_err(|error| error.at(path.display()))?;
    let mut reader = quick_xml::Reader::from_str(&text);
    reader.config_mut().expand_empty_elements = true;
    let at = |byte: u64| {
        let lines = text
            .bytes()
            .take(byte as usize)
            .filter(|&byte| byte == b'\n');
        format!("{}:{}", path.display(), lines.count() + 1)
    };
    // Each with the position of its opening tag.
    let mut open: Vec<(Element, u64)> = Vec::new();
    loop {
        let byte = reader.buffer_position();
        match reader
            .read_event()
            .map_err(|why| damaged(why).at(at(byte)))?
        {
            Event::Start(_) if open.len() == DEEPEST => {
                return Err(damaged("its elements nest too deep").at(at(byte)));
            }
            Event::Start(start) => open.push((
                Element::new(&start).map_err(|error| error.at(at(byte)))?,
                byte,
            )),
            Event::End(_) => match (open.pop().unwrap_or_default(), open.as_mut_slice()) {
                ((root, _), []) => return Ok(root),
                ((element, byte), [_]) if element.name == "include" => {
                    let includers = [includers, &[path]].concat();
                    let other = element.text("href").map(|name| path.with_file_name(name));
                    match other.map_err(|error| error.at(at(byte)))? {
                        _ if includers.len() == DEEPEST => {
                            return Err(element.fault("leads round in a circle").at(at(byte)));
                        }
                        other => each_within(&other, &includers, visit).map(drop)?,
                    }
                }
                ((element, byte), [_]) => visit(&element).map_err(|error| error.at(at(byte)))?,
                ((element, _), [.., (parent, _)]) => parent.children.push(element),
            },
            Event::Eof => {
                return Err(damaged("its root element is missing or never closed").at(at(byte)));
            }
            _ => {}
        }
    }
}
