//! Finds a key's line and column.
//!
//! The YAML parser tells positions only in its errors. So to find a key, the text is read again by
//! a visitor that fails on reaching it.

use std::cell::Cell;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::position::Position;
use super::yaml::MERGE_KEY;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Part {
    Key,
    Value,
}

/// Where `path` is written in `text`, if it is.
pub(crate) fn locate(text: &str, path: &[String], part: Part) -> Option<Position> {
    [false, true].into_iter().find_map(|follow_merges| {
        let arrived = Cell::new(false);
        let walk = Walk {
            path,
            part,
            follow_merges,
            in_merge: false,
            arrived: &arrived,
        };
        let fault = walk.deserialize(serde_yaml::Deserializer::from_str(text));
        Position::of(&fault.err()?).filter(|_| arrived.get())
    })
}

#[derive(Clone, Copy)]
struct Walk<'a> {
    path: &'a [String],
    part: Part,
    follow_merges: bool,
    /// A list here holds maps to merge, and is no step of the path.
    in_merge: bool,
    arrived: &'a Cell<bool>,
}

impl Walk<'_> {
    fn step(self) -> Self {
        Self {
            path: &self.path[1..],
            in_merge: false,
            ..self
        }
    }
}

/// Accepts no value, so that the parser fails at the next one.
struct Refuse;

impl Visitor<'_> for Refuse {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("nothing")
    }
}

impl<'de> DeserializeSeed<'de> for Walk<'_> {
    type Value = ();

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<(), D::Error> {
        if self.path.is_empty() {
            self.arrived.set(true);
            return input.deserialize_any(Refuse);
        }
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Walk<'_> {
    type Value = ();

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list or a map")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<(), A::Error> {
        for index in 0_usize.. {
            let element = if self.in_merge {
                list.next_element_seed(self)?
            } else if self.path[0] == index.to_string() {
                list.next_element_seed(self.step())?
            } else {
                list.next_element::<IgnoredAny>()?.map(drop)
            };
            if element.is_none() {
                break;
            }
        }
        Ok(())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key_seed(MapKey(self))? {
            if key == self.path[0] {
                map.next_value_seed(self.step())?;
            } else if key == MERGE_KEY && self.follow_merges {
                map.next_value_seed(Self {
                    in_merge: true,
                    ..self
                })?;
            } else {
                map.next_value::<IgnoredAny>()?;
            }
        }
        Ok(())
    }
}

struct MapKey<'a>(Walk<'a>);

impl<'de> DeserializeSeed<'de> for MapKey<'_> {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<String, D::Error> {
        input.deserialize_str(self)
    }
}

impl Visitor<'_> for MapKey<'_> {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<String, E> {
        let Self(walk) = self;
        if walk.part == Part::Key && walk.path == [key] {
            walk.arrived.set(true);
            return Err(E::custom("arrived"));
        }
        Ok(key.to_owned())
    }
}
