//! An element of SUMO's XML files, and the numbers and times in its attributes.

use quick_xml::XmlVersion;
use quick_xml::events::BytesStart;

use crate::error::{Error, Result};
use crate::text::table::shortened;

/// SUMO's widest element, a type of vehicle, has some 200.
const MOST_ATTRIBUTES: usize = 1000;
/// No length, time or count in a scenario comes near this.
const LARGEST: f64 = 1e9;
/// SUMO's latest time. One beyond [`LARGEST`] stands for "never".
const LATEST: f64 = 1e16;

#[derive(Clone, Debug, Default)]
pub(crate) struct Element {
    pub name: String,
    attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
}

impl Element {
    pub(super) fn new(start: &BytesStart<'_>) -> Result<Self> {
        let attribute = |attribute: Result<quick_xml::events::attributes::Attribute<'_>, _>| {
            let attribute = attribute.map_err(damaged)?;
            let value = attribute
                .normalized_value(XmlVersion::Implicit1_0)
                .map_err(damaged)?;
            Ok((attribute.key.0.to_owned(), value.trim().to_owned()))
        };
        let attributes = start.attributes().take(MOST_ATTRIBUTES + 1).map(attribute);
        let element = Self {
            name: start.name().0.to_owned(),
            attributes: attributes.collect::<Result<_>>()?,
            children: Vec::new(),
        };
        match element.attributes.len() > MOST_ATTRIBUTES {
            true => Err(element.fault(format_args!(
                "is past the limit of {MOST_ATTRIBUTES} attributes"
            ))),
            false => Ok(element),
        }
    }

    /// Takes another element's attribute, unless it has its own.
    pub(super) fn inherit(&mut self, from: &Self, name: &str) {
        self.attributes.extend(
            from.get(name)
                .map(|value| (name.to_owned(), value.to_owned())),
        );
    }

    /// One of the same name, with just this attribute.
    pub(super) fn with(&self, name: &str, value: &str) -> Self {
        Self {
            name: self.name.clone(),
            attributes: vec![(name.to_owned(), value.to_owned())],
            children: Vec::new(),
        }
    }

    /// About the words of eight bytes that it takes in memory.
    pub(super) fn size(&self) -> usize {
        let own = self
            .attributes
            .iter()
            .map(|(name, value)| 12 + (name.len() + value.len()) / 8);
        16 + own
            .chain(self.children.iter().map(Self::size))
            .sum::<usize>()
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

    pub(crate) fn unknown(&self, what: &str, id: &str) -> Error {
        self.fault(format_args!(
            "names {what} `{}`, which no file of the configuration defines before it",
            shortened(id)
        ))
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

    /// A list of those, which is empty if it is absent.
    pub(crate) fn amounts(&self, name: &str) -> Result<Vec<f64>> {
        let amount = |word| number(word).filter(|&number| number >= 0.0);
        let list = self.parsed(name, "a list of numbers from 0 up", |_| {
            self.words(name).map(amount).collect()
        })?;
        Ok(list.unwrap_or_default())
    }

    pub(crate) fn time(&self, name: &str) -> Result<Option<f64>> {
        self.parsed(name, "a time", seconds)
    }

    /// With one of the readers above.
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
    let part = |text: &str| {
        text.parse()
            .ok()
            .filter(|part: &f64| (-LARGEST..=LATEST).contains(part))
    };
    let parts: Vec<f64> = text.rsplit(':').take(5).map(part).collect::<Option<_>>()?;
    let units = [1.0, 60.0, 3600.0, 86_400.0];
    let total: f64 = parts
        .iter()
        .zip(units)
        .map(|(part, unit)| part * unit)
        .sum();
    [1, 3, 4]
        .contains(&parts.len())
        .then(|| total.clamp(-LARGEST, LARGEST))
}

pub(super) fn damaged(why: impl std::fmt::Display) -> Error {
    Error::input(
        format!("it is damaged, cut short, or not XML: {why}"),
        "use the whole file that SUMO reads",
    )
}
