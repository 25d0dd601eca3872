//! `--set key.path=value`

use serde_json::{Map, Value, json};

use super::yaml;
use crate::error::{Error, Result};

const MAX_KEYS: usize = 16;

/// One `--set` that has been applied.
#[derive(Debug)]
pub(crate) struct Override {
    pub argument: String,
    /// List items go by their index here, however the argument named them.
    pub path: Vec<String>,
    /// How much of `path` the manifest had before.
    pub existed: usize,
}

pub(crate) fn place(argument: &str) -> String {
    format!("--set {}", argument.replace(char::is_control, " "))
}

pub(crate) fn apply(tree: &mut Value, argument: &str) -> Result<Override> {
    set(tree, argument).map_err(|error| error.at(place(argument)))
}

fn set(tree: &mut Value, argument: &str) -> Result<Override> {
    let (mut rest, value) = (argument.split_once('='))
        .map(|(keys, value)| (keys.trim(), value))
        .filter(|(keys, _)| !keys.is_empty() && keys.split('.').count() <= MAX_KEYS)
        .ok_or_else(|| {
            Error::input(
                "this is not of the form key.path=value",
                "write it as in --set stop.generations=20",
            )
        })?;
    let value = yaml::parse(value).map_err(|(_, error)| error)?;
    let (mut node, mut path, mut existed) = (tree, Vec::new(), 0);
    while !rest.is_empty() {
        let step = Step::from(node, rest)?;
        existed += usize::from(step.existed);
        node = match node {
            Value::Array(list) => &mut list[step.key.parse::<usize>().expect("an index")],
            map => &mut map[&step.key],
        };
        path.push(step.key);
        rest = step.rest;
    }
    *node = value;
    Ok(Override {
        argument: argument.to_owned(),
        path,
        existed,
    })
}

struct Step<'a> {
    key: String,
    rest: &'a str,
    existed: bool,
}

impl<'a> Step<'a> {
    /// The step that `path` takes from `node`, which is left a list or a map.
    fn from(node: &mut Value, path: &'a str) -> Result<Self> {
        let (first, rest) = path.split_once('.').unwrap_or((path, ""));
        match node {
            Value::Null => *node = json!({}),
            // A bare `pbil` is short for `pbil: {}`.
            Value::String(word) if word == first => *node = json!({ first: {} }),
            _ => {}
        }
        match node {
            Value::Object(map) => Ok(Self::in_map(map, path).unwrap_or(Self {
                key: first.to_owned(),
                rest,
                existed: false,
            })),
            Value::Array(list) => {
                let by_index = first.parse().ok().filter(|&index| index < list.len());
                let by_name =
                    (list.iter()).position(|item| item == first || item.get(first).is_some());
                let found = by_index.map(|index| (index, rest));
                let (index, rest) =
                    found
                        .or(by_name.map(|index| (index, path)))
                        .ok_or_else(|| {
                            Error::input(
                                format!("the manifest has a list here, with no item `{first}`"),
                                "name an item by its position from 0, or set the whole list",
                            )
                        })?;
                Ok(Self {
                    key: index.to_string(),
                    rest,
                    existed: true,
                })
            }
            other => Err(Error::input(
                format!("the manifest has the single value {other} here, with no key `{first}`"),
                format!("replace that value as a whole, with {{{first}: ...}}"),
            )),
        }
    }

    /// Labels may hold dots, so the longest existing key that starts the path is taken.
    fn in_map(map: &Map<String, Value>, path: &'a str) -> Option<Self> {
        let steps = map.keys().filter_map(|key| {
            let rest = match path.strip_prefix(key.as_str())? {
                "" => "",
                longer => longer.strip_prefix('.')?,
            };
            Some(Self {
                key: key.clone(),
                rest,
                existed: true,
            })
        });
        steps.max_by_key(|step| step.key.len())
    }
}
