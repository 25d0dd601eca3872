//! YAML text to a plain tree: repeated keys refused, `<<` merges applied, size and depth limited.

use std::cell::{Cell, RefCell};
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use super::position::Position;
use crate::error::Error;

pub(crate) const MAX_BYTES: usize = 1 << 20;
const MAX_DEPTH: usize = 32;
/// Of the tree once aliases are expanded: a unit for each value and each byte of text.
const MAX_EXPANDED: usize = 2 * MAX_BYTES;
pub(crate) const MERGE_KEY: &str = "<<";

pub(crate) fn parse(text: &str) -> Result<Value, (Option<Position>, Error)> {
    if let Some(position) = bracket_past_the_limit(text) {
        return Err((Some(position), too_deep()));
    }
    let reading = Reading::default();
    let tree = Tree {
        reading: &reading,
        depth: 0,
    };
    tree.deserialize(serde_yaml::Deserializer::from_str(text))
        .map_err(|fault| match reading.refusal.take() {
            Some(refusal) => (Position::of(&fault), refusal),
            None => no_break_space(text).unwrap_or((Position::of(&fault), malformed(&fault))),
        })
}

/// Text pasted from a web page may hold one. It looks like a space, and derails the parser later.
fn no_break_space(text: &str) -> Option<(Option<Position>, Error)> {
    let position = (1..).zip(text.lines()).find_map(|(line, content)| {
        let mut code = content.chars().take_while(|&character| character != '#');
        let column = 1 + code.position(|character| character == '\u{a0}')?;
        Some(Position { line, column })
    })?;
    let cause = "this is not valid YAML, and here is a no-break space";
    Some((
        Some(position),
        Error::input(cause, "type an ordinary space in its place"),
    ))
}

fn too_deep() -> Error {
    Error::input(
        format!("lists and maps are nested more than {MAX_DEPTH} deep"),
        "look for brackets that are never closed, or an alias that refers to itself",
    )
}

fn too_many_aliases() -> Error {
    Error::input(
        "aliases expand the manifest too far",
        "use fewer aliases of aliases",
    )
}

fn malformed(fault: &serde_yaml::Error) -> Error {
    let message = fault.to_string();
    if message == "repetition limit exceeded" {
        return too_many_aliases();
    }
    let remedy = if message.contains("more than one document") {
        "keep one study in a file, with no `---` after its start"
    } else {
        "check the brackets and quotes, indent with spaces, not tabs, and put a space after each `:`"
    };
    Error::input(format!("this is not valid YAML: {message}"), remedy)
}

/// The parser's time is quadratic in the depth of brackets, so they are counted before it starts.
fn bracket_past_the_limit(text: &str) -> Option<Position> {
    let mut depth = 0_usize;
    for (line, content) in (1..).zip(text.lines()) {
        let mut quote = None;
        let mut before = ' ';
        for (column, character) in (1..).zip(content.chars()) {
            match (quote, character) {
                (Some('"'), '"') if before == '\\' => {}
                (Some(open), _) if open == character => quote = None,
                (Some(_), _) => {}
                (None, '"' | '\'') if " \t[{,:'".contains(before) => quote = Some(character),
                (None, '#') if before.is_whitespace() => break,
                (None, '[' | '{') => depth += 1,
                (None, ']' | '}') => depth = depth.saturating_sub(1),
                (None, _) => {}
            }
            if depth > MAX_DEPTH {
                return Some(Position { line, column });
            }
            before = character;
        }
    }
    None
}

#[derive(Default)]
struct Reading {
    expanded: Cell<usize>,
    /// Kept whole here, while the parser carries its position.
    refusal: RefCell<Option<Error>>,
}

impl Reading {
    fn refuse<T, E: de::Error>(&self, error: Error) -> Result<T, E> {
        self.refusal.replace(Some(error));
        Err(E::custom("refused"))
    }

    fn count<E: de::Error>(&self, text_bytes: usize) -> Result<(), E> {
        self.expanded.set(self.expanded.get() + 1 + text_bytes);
        if self.expanded.get() <= MAX_EXPANDED {
            return Ok(());
        }
        self.refuse(too_many_aliases())
    }
}

#[derive(Clone, Copy)]
struct Tree<'a> {
    reading: &'a Reading,
    depth: usize,
}

impl Tree<'_> {
    fn inside<E: de::Error>(self) -> Result<Self, E> {
        if self.depth == MAX_DEPTH {
            return self.reading.refuse(too_deep());
        }
        let depth = self.depth + 1;
        Ok(Self { depth, ..self })
    }

    /// A map's own keys win over merged ones, and earlier merged maps over later ones.
    fn merge<E: de::Error>(self, map: &mut Map<String, Value>) -> Result<(), E> {
        let sources = match map.shift_remove(MERGE_KEY) {
            None => return Ok(()),
            Some(Value::Array(sources)) => sources,
            Some(source) => vec![source],
        };
        for source in sources {
            let Value::Object(source) = source else {
                return self.reading.refuse(Error::input(
                    "`<<` merges maps, and this map's holds something else",
                    "write `<<: *name`, where `&name` marks a map",
                ));
            };
            for (key, value) in source {
                map.entry(key).or_insert(value);
            }
        }
        Ok(())
    }
}

impl<'de> DeserializeSeed<'de> for Tree<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<Value, D::Error> {
        self.reading.count(0)?;
        input.deserialize_any(self)
    }
}

impl<'de> Visitor<'de> for Tree<'_> {
    type Value = Value;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("text, a number of at most 64 bits, a list or a map, with no `!` tag")
    }

    fn visit_unit<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<Value, E> {
        if value.is_finite() {
            return Ok(value.into());
        }
        let cause = format!("{value} is not a finite number");
        (self.reading).refuse(Error::input(cause, "use an ordinary number"))
    }

    fn visit_str<E: de::Error>(self, value: &str) -> Result<Value, E> {
        self.reading.count(value.len())?;
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Value, A::Error> {
        let inside = self.inside()?;
        std::iter::from_fn(|| list.next_element_seed(inside).transpose()).collect()
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
        let inside = self.inside()?;
        let mut map = Map::new();
        while let Some(key) = entries.next_key_seed(NewKey(self.reading, &map))? {
            map.insert(key, entries.next_value_seed(inside)?);
        }
        self.merge(&mut map)?;
        Ok(map.into())
    }
}

/// A key that the map does not have yet.
struct NewKey<'a>(&'a Reading, &'a Map<String, Value>);

impl<'de> DeserializeSeed<'de> for NewKey<'_> {
    type Value = String;

    fn deserialize<D: Deserializer<'de>>(self, input: D) -> Result<String, D::Error> {
        input.deserialize_str(self)
    }
}

impl Visitor<'_> for NewKey<'_> {
    type Value = String;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a key made of text")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<String, E> {
        let Self(reading, map) = self;
        reading.count(key.len())?;
        if map.contains_key(key) {
            return reading.refuse(Error::input(
                format!("the key `{}` is repeated", key.escape_debug()),
                "remove one of the two, or give them different names",
            ));
        }
        Ok(key.to_owned())
    }
}
