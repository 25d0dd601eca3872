//! The plain tree to typed settings, with faults in a user's words.
//!
//! Unlike serde_json's own reader, this one never takes a list for a struct, reads an empty value
//! as a map of defaults, and reads a bare word such as `pbil` as that kind with its defaults.

use std::collections::VecDeque;
use std::fmt;

use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{self, DeserializeOwned, DeserializeSeed, Expected, Unexpected, Visitor};
use serde_json::Value;

use super::locate::Part;
use crate::error::Error;

pub(crate) fn read<T: DeserializeOwned>(tree: &Value) -> Result<T, Box<Fault>> {
    T::deserialize(Node(tree))
}

/// The remedy for a word that is not among `known`.
pub(crate) fn choose_among(word: &str, known: &[&str]) -> String {
    let list = known.iter().map(|known| format!("`{known}`"));
    let list = list.collect::<Vec<_>>().join(", ");
    let word: String = word.to_lowercase().chars().take(100).collect();
    let closest = (known.iter().rev())
        .map(|known| (strsim::jaro_winkler(&word, &known.to_lowercase()), known))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match closest {
        None => "remove it: nothing can be set here".to_owned(),
        Some((_, only)) if known.len() == 1 => format!("did you mean `{only}`?"),
        Some((likeness, closest)) if likeness > 0.8 => {
            format!("did you mean `{closest}`? The choices are {list}")
        }
        Some(_) => format!("use one of {list}"),
    }
}

#[derive(Debug)]
pub(crate) struct Fault {
    pub error: Error,
    pub part: Part,
    /// The keys that lead to it from the top.
    pub path: Vec<String>,
}

impl Fault {
    fn new(part: Part, cause: impl Into<String>, remedy: impl Into<String>) -> Box<Self> {
        let error = Error::input(cause, remedy);
        Box::new(Self {
            error,
            part,
            path: Vec::new(),
        })
    }

    #[cold]
    fn within(mut self: Box<Self>, key: &str) -> Box<Self> {
        self.path.insert(0, key.to_owned());
        self
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.error.fmt(f)
    }
}

impl std::error::Error for Fault {}

impl de::Error for Box<Fault> {
    fn custom<T: fmt::Display>(message: T) -> Self {
        let remedy = "`buslane schema` lists what is allowed";
        Fault::new(Part::Value, message.to_string(), remedy)
    }

    /// See [`refusal`](crate::range::refusal).
    fn invalid_value(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        match found {
            Unexpected::Other(cause) => Fault::new(Part::Value, cause, format!("use {expected}")),
            _ => Self::invalid_type(found, expected),
        }
    }

    fn invalid_type(found: Unexpected<'_>, expected: &dyn Expected) -> Self {
        let found = match found {
            Unexpected::Unit => "an empty value".to_owned(),
            Unexpected::Seq => "a list".to_owned(),
            Unexpected::Map => "a map".to_owned(),
            Unexpected::Str(text) => format!("the text {text:.60?}"),
            Unexpected::Float(number) => format!("the number {number}"),
            Unexpected::Unsigned(number) => format!("the number {number}"),
            other => other.to_string(),
        };
        let expected = match expected.to_string().as_str() {
            "a string" | "path string" => "text, in quotes if it looks like something else",
            "a sequence" => "a list in square brackets",
            "a boolean" => "`true` or `false`",
            other if other.starts_with("struct ") => "a map of keys and values",
            other => other,
        }
        .to_owned();
        let cause = format!("{found} does not belong here");
        Fault::new(Part::Value, cause, format!("use {expected}"))
    }

    fn unknown_variant(word: &str, known: &'static [&'static str]) -> Self {
        let cause = format!("`{}` is not a known choice", word.escape_debug());
        Fault::new(Part::Value, cause, choose_among(word, known))
    }

    fn unknown_field(key: &str, known: &'static [&'static str]) -> Self {
        let cause = format!("unknown key `{}`", key.escape_debug());
        Fault::new(Part::Key, cause, choose_among(key, known))
    }

    fn missing_field(key: &'static str) -> Self {
        let cause = format!("the key `{key}` is missing");
        Fault::new(Part::Value, cause, "add it: it has no default")
    }
}

#[derive(Clone, Copy)]
struct Node<'a>(&'a Value);

impl<'de> Node<'de> {
    fn entries(self) -> Entries<'de> {
        let listed = self.0.as_array().into_iter().flatten().enumerate();
        let listed = listed.map(|(index, value)| (index.to_string(), value));
        let keyed = self.0.as_object().into_iter().flatten();
        let keyed = keyed.map(|(key, value)| (key.clone(), value));
        Entries {
            left: listed.chain(keyed).collect(),
            is_choice: false,
        }
    }
}

/// Those of a list or a map. Each adds its key to the path of a fault.
struct Entries<'a> {
    left: VecDeque<(String, &'a Value)>,
    /// The only key names a kind, so a wrong one is a fault in the value as a whole.
    is_choice: bool,
}

impl<'de> de::SeqAccess<'de> for Entries<'de> {
    type Error = Box<Fault>;

    fn next_element_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Box<Fault>> {
        let Some((key, value)) = self.left.pop_front() else {
            return Ok(None);
        };
        let read = seed.deserialize(Node(value));
        read.map(Some).map_err(|fault| fault.within(&key))
    }
}

impl<'de> de::MapAccess<'de> for Entries<'de> {
    type Error = Box<Fault>;

    fn next_key_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<Option<S::Value>, Box<Fault>> {
        let Some((key, _)) = self.left.front() else {
            return Ok(None);
        };
        let read = seed.deserialize(StrDeserializer::<Box<Fault>>::new(key));
        read.map(Some).map_err(|fault| {
            if self.is_choice {
                fault
            } else {
                fault.within(key)
            }
        })
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(
        &mut self,
        seed: S,
    ) -> Result<S::Value, Box<Fault>> {
        let value = de::SeqAccess::next_element_seed(self, seed)?;
        value.ok_or_else(|| de::Error::custom("a value is missing"))
    }
}

impl<'de> de::Deserializer<'de> for Node<'de> {
    type Error = Box<Fault>;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Box<Fault>> {
        match self.0 {
            Value::Null => visitor.visit_unit(),
            Value::Bool(value) => visitor.visit_bool(*value),
            Value::Number(number) => match (number.as_u64(), number.as_f64()) {
                (Some(whole), _) => visitor.visit_u64(whole),
                (None, real) => visitor.visit_f64(real.unwrap_or(f64::NAN)),
            },
            Value::String(text) => visitor.visit_borrowed_str(text),
            Value::Array(_) => visitor.visit_seq(self.entries()),
            Value::Object(_) => visitor.visit_map(self.entries()),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Box<Fault>> {
        match self.0 {
            Value::Null => visitor.visit_none(),
            _ => visitor.visit_some(self),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Box<Fault>> {
        match self.0.as_u64() {
            Some(digits) => visitor.visit_string(digits.to_string()),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Box<Fault>> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Box<Fault>> {
        match self.0 {
            Value::Null => visitor.visit_map(self.entries()),
            Value::Array(_) => Err(de::Error::invalid_type(Unexpected::Seq, &visitor)),
            _ => self.deserialize_any(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        kinds: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Box<Fault>> {
        static EMPTY: Value = Value::Null;
        let (kind, settings) = match self.0 {
            Value::String(word) => (word, &EMPTY),
            Value::Object(map) if map.len() == 1 => map.iter().next().expect("one entry"),
            other => return Err(not_one_kind(other, kinds)),
        };
        let entry = Entries {
            left: [(kind.clone(), settings)].into(),
            is_choice: true,
        };
        visitor.visit_enum(MapAccessDeserializer::new(entry))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str bytes byte_buf unit
        unit_struct seq tuple tuple_struct map identifier ignored_any
    }
}

fn not_one_kind(found: &Value, kinds: &[&str]) -> Box<Fault> {
    let choices = choose_among("", kinds);
    match found.as_object().filter(|map| !map.is_empty()) {
        Some(map) => {
            let keys: Vec<_> = map.keys().take(2).map(|key| key.escape_debug()).collect();
            let cause = format!(
                "one key belongs here, not both `{}` and `{}`",
                keys[0], keys[1]
            );
            let remedy = format!("{choices}, and put its settings inside it");
            Fault::new(Part::Value, cause, remedy)
        }
        None => Fault::new(Part::Value, "this is none of the choices", choices),
    }
}
