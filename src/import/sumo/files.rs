//! Goes through SUMO's XML files, plain or gzipped, one top-level element at a time.
//!
//! As in SUMO, an `<include>` stands for all that its file holds, wherever it is.

use std::fs::File;
use std::path::Path;

use flate2::read::MultiGzDecoder;
use quick_xml::events::Event;

use super::xml::{Element, damaged};
use crate::error::{Error, Result};
use crate::text::{self, Format, MAX_BYTES};

/// SUMO's own elements nest four deep at most. It also bounds files that include each other.
const DEEPEST: usize = 16;
const MOST_FILES: usize = 10_000;
/// The tags of one top-level element and of all within it.
const MOST_HELD_BYTES: u64 = 32 << 20;
/// A file's root only wraps the others, unless it is one of these.
const READ_AS_ROOT: &str = "vehicle trip flow person personFlow interval vType vTypeDistribution route routeDistribution stop \
    busStop trainStop parkingArea containerStop chargingStation taz tlLogic phase WAUT wautJunction \
    calibrator rerouter variableSpeedSign vaporizer include";

type Visit<'a> = &'a mut dyn FnMut(&Element) -> Result<()>;

/// An element whose end has not come yet.
enum Open {
    Wrapper,
    /// Its flows are visited one by one, with its times where they have none.
    Interval(Element),
    Held(Element),
}

/// The limits hold for all the files that one of these has read.
#[derive(Default)]
pub(crate) struct Files {
    count: usize,
    bytes: u64,
    open: Vec<Open>,
    held_bytes: u64,
}

impl Files {
    /// Visits each child of the root. Returns the root, without them.
    pub(crate) fn each(&mut self, path: &Path, visit: Visit<'_>) -> Result<Element> {
        self.each_at(path, 0, visit)
    }

    fn unpacked(&mut self, path: &Path) -> Result<String> {
        let open = || File::open(path).map_err(|why| Error::unreadable(path, why));
        let is_packed = Format::of_file(path)? == Some(Format::Gzip);
        let size = match is_packed {
            true => text::size_of(MultiGzDecoder::new(open()?))?,
            false => open()?.metadata().map_or(0, |about| about.len()),
        };
        (self.count, self.bytes) = (self.count + 1, self.bytes + size);
        if self.count > MOST_FILES || self.bytes > MAX_BYTES.max(size) {
            let cause = format!(
                "with it, the files that are listed or included are past the limit of {MOST_FILES} files or {} GiB",
                MAX_BYTES >> 30
            );
            return Err(Error::input(
                cause,
                "name each file once, and keep only the hours that the study needs",
            ));
        }
        let decoded = match is_packed {
            true => text::read_from(MultiGzDecoder::new(open()?), size),
            false => text::read_from(open()?, size),
        };
        Ok(decoded?.text)
    }

    /// `depth` is the number of files that include this one.
    fn each_at(&mut self, path: &Path, depth: usize, visit: Visit<'_>) -> Result<Element> {
        let text = self
            .unpacked(path)
            .map_err(|error| error.at(path.display()))?;
        let mut reader = quick_xml::Reader::from_str(&text);
        reader.config_mut().expand_empty_elements = true;
        let at = |byte: u64| {
            let text = &text;
            move |error: Error| {
                let lines = text
                    .bytes()
                    .take(byte as usize)
                    .filter(|&byte| byte == b'\n');
                error.at(format!("{}:{}", path.display(), lines.count() + 1))
            }
        };
        let mut root = Element::default();
        // The positions of this file's open tags.
        let mut starts = Vec::new();
        loop {
            let byte = reader.buffer_position();
            match reader.read_event().map_err(damaged).map_err(at(byte))? {
                Event::Start(start) => {
                    self.make_room(reader.buffer_position() - byte)
                        .map_err(at(byte))?;
                    let element = Element::new(&start).map_err(at(byte))?;
                    if starts.is_empty() {
                        root = element.clone();
                    }
                    self.start(element, starts.is_empty());
                    starts.push(byte);
                }
                Event::End(_) => {
                    let byte = starts.pop().unwrap_or(byte);
                    self.end(path, depth, visit).map_err(at(byte))?;
                    if starts.is_empty() {
                        return Ok(root);
                    }
                }
                Event::Eof => {
                    return Err(at(byte)(damaged(
                        "its root element is missing or never closed",
                    )));
                }
                _ => {}
            }
        }
    }

    fn holder(&mut self) -> Option<&mut Element> {
        self.open.iter_mut().rev().find_map(|open| match open {
            Open::Held(element) => Some(element),
            _ => None,
        })
    }

    /// For a tag of so many bytes.
    fn make_room(&mut self, bytes: u64) -> Result<()> {
        self.held_bytes = bytes
            + if self.holder().is_some() {
                self.held_bytes
            } else {
                0
            };
        if self.open.len() == 2 * DEEPEST {
            Err(damaged("its elements nest too deep"))
        } else if self.held_bytes > MOST_HELD_BYTES {
            let cause = format!(
                "one element holds more than the limit of {} MiB",
                MOST_HELD_BYTES >> 20
            );
            Err(Error::input(cause, "split it into several"))
        } else {
            Ok(())
        }
    }

    fn start(&mut self, element: Element, is_root: bool) {
        let open = if is_root && !READ_AS_ROOT.split(' ').any(|name| name == element.name) {
            Open::Wrapper
        } else if element.name == "interval" && self.holder().is_none() {
            Open::Interval(element)
        } else {
            Open::Held(element)
        };
        self.open.push(open);
    }

    fn end(&mut self, path: &Path, depth: usize, visit: Visit<'_>) -> Result<()> {
        let Some(Open::Held(mut element)) = self.open.pop() else {
            return Ok(());
        };
        if element.name == "include" && depth == DEEPEST {
            return Err(element.fault(format_args!(
                "leads round in a circle, or past the limit of {DEEPEST} files within files"
            )));
        } else if element.name == "include" {
            let other = path.with_file_name(element.text("href")?);
            return self.each_at(&other, depth + 1, visit).map(drop);
        } else if let Some(holder) = self.holder() {
            holder.children.push(element);
            return Ok(());
        }
        for open in self.open.iter().rev() {
            if let Open::Interval(interval) = open {
                element.inherit(interval, "begin");
                element.inherit(interval, "end");
            }
        }
        visit(&element)
    }
}
