//! The manifest's keys that take more than one form.
//!
//! Their readers are written out, because serde's `untagged` loses the name and place of a fault.

use std::fmt;
use std::marker::PhantomData;

use indexmap::IndexMap;
use schemars::JsonSchema;
use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{self, Deserializer, IntoDeserializer, MapAccess, SeqAccess, Visitor};

use crate::range::{ranged, refusal};
use crate::search::Algorithm;

ranged!(Seed(u64), 0, 9_007_199_254_740_991_u64);

const MAX_LABEL_CHARS: usize = 200;

/// A user's name for something: one line of text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Hash, JsonSchema)]
#[schemars(inline, extend("type" = ["string", "integer"]))]
pub(crate) struct Label(pub String);

impl std::borrow::Borrow<str> for Label {
    fn borrow(&self) -> &str {
        &self.0
    }
}

impl Label {
    /// A refusal has its cause, and what to use in the text's place.
    pub(crate) fn new(text: String) -> Result<Self, (&'static str, String)> {
        if text.trim().is_empty() {
            Err(("the name is empty", "at least one visible character".into()))
        } else if text.chars().any(char::is_control) {
            let cause = "the name holds a line break or control character";
            Err((cause, "one line of text".into()))
        } else if text.chars().count() > MAX_LABEL_CHARS {
            Err((
                "the name is too long",
                format!("at most {MAX_LABEL_CHARS} characters"),
            ))
        } else {
            Ok(Self(text))
        }
    }
}

impl<'de> Deserialize<'de> for Label {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        Self::new(String::deserialize(input)?).map_err(|(cause, wanted)| refusal(cause, &wanted))
    }
}

/// Reads a list as `L` and a map as `M`.
struct ListOrMap<L, M, T> {
    expected: &'static str,
    list: fn(L) -> T,
    map: fn(M) -> T,
}

impl<'de, L: Deserialize<'de>, M: Deserialize<'de>, T> Visitor<'de> for ListOrMap<L, M, T> {
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.expected)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<T, A::Error> {
        L::deserialize(SeqAccessDeserializer::new(list)).map(self.list)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<T, A::Error> {
        M::deserialize(MapAccessDeserializer::new(map)).map(self.map)
    }
}

/// A list of algorithms, each labelled by its name, or a map from labels to algorithms.
#[derive(Clone, Debug, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Algorithms {
    Listed(Vec<Algorithm>),
    Labelled(IndexMap<Label, Algorithm>),
}

impl Default for Algorithms {
    fn default() -> Self {
        let names = Self::BY_DEFAULT.into_iter();
        Self::Listed(names.filter_map(Algorithm::named).collect())
    }
}

impl Algorithms {
    /// The paper's four.
    pub(crate) const BY_DEFAULT: [&str; 4] = ["ga1", "ga2", "boa", "pbil"];

    /// Each algorithm's label, its key within `algorithms`, and itself.
    pub(crate) fn entries(&self) -> Vec<(&str, String, &Algorithm)> {
        match self {
            Self::Listed(list) => (list.iter().enumerate())
                .map(|(index, algorithm)| (algorithm.name(), index.to_string(), algorithm))
                .collect(),
            Self::Labelled(map) => (map.iter())
                .map(|(label, algorithm)| (label.0.as_str(), label.0.clone(), algorithm))
                .collect(),
        }
    }
}

impl<'de> Deserialize<'de> for Algorithms {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(ListOrMap {
            expected: "a list such as [ga1, pbil], or a map from labels to algorithms",
            list: Self::Listed,
            map: Self::Labelled,
        })
    }
}

/// A list of seeds, or a range with both ends included.
#[derive(Clone, Debug, JsonSchema)]
#[serde(untagged)]
pub(crate) enum Seeds {
    Listed(Vec<Seed>),
    Range(SeedRange),
}

#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct SeedRange {
    pub from: Seed,
    pub to: Seed,
}

impl Default for SeedRange {
    fn default() -> Self {
        Self {
            from: Seed::new(1),
            to: Seed::new(30),
        }
    }
}

impl Default for Seeds {
    fn default() -> Self {
        Self::Range(SeedRange::default())
    }
}

impl Seeds {
    pub(crate) fn count(&self) -> u64 {
        match self {
            Self::Listed(list) => list.len() as u64,
            Self::Range(SeedRange { from, to }) => (to.get() + 1).saturating_sub(from.get()),
        }
    }

    /// Check [`Self::count`] first: a range may be vast.
    pub(crate) fn values(&self) -> Vec<u64> {
        match self {
            Self::Listed(list) => list.iter().map(|seed| seed.get()).collect(),
            Self::Range(SeedRange { from, to }) => (from.get()..=to.get()).collect(),
        }
    }
}

impl<'de> Deserialize<'de> for Seeds {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        input.deserialize_any(ListOrMap {
            expected: "a list such as [1, 2, 3], or a range such as {from: 1, to: 30}",
            list: Self::Listed,
            map: Self::Range,
        })
    }
}

/// Drops the cells that match every key given here.
#[derive(Clone, Debug, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(crate) struct Exclusion {
    pub algorithm: Option<AnyOf<Label>>,
    pub seed: Option<AnyOf<Seed>>,
    pub network: Option<AnyOf<Label>>,
    pub demand: Option<AnyOf<Label>>,
    pub model: Option<AnyOf<Label>>,
}

/// One value or a list of them.
#[derive(Clone, Debug, JsonSchema)]
#[serde(untagged)]
#[schemars(inline)]
pub(crate) enum AnyOf<T> {
    One(T),
    Several(Vec<T>),
}

impl<T> AnyOf<T> {
    pub(crate) fn values(&self) -> &[T] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Several(values) => values,
        }
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for AnyOf<T> {
    fn deserialize<D: Deserializer<'de>>(input: D) -> Result<Self, D::Error> {
        struct OneOrList<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for OneOrList<T> {
            type Value = AnyOf<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("one value or a list of them")
            }

            fn visit_str<E: de::Error>(self, text: &str) -> Result<AnyOf<T>, E> {
                T::deserialize(text.into_deserializer()).map(AnyOf::One)
            }

            /// A seed, or a label made of digits.
            fn visit_u64<E: de::Error>(self, number: u64) -> Result<AnyOf<T>, E> {
                let one = T::deserialize(number.into_deserializer()).map(AnyOf::One);
                one.or_else(|fault: E| self.visit_str::<E>(&number.to_string()).or(Err(fault)))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<AnyOf<T>, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(list)).map(AnyOf::Several)
            }
        }

        input.deserialize_any(OneOrList(PhantomData))
    }
}
