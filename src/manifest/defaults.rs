//! The defaults of manifest versions 2 and 3, which are written into the tree before it is read.

use serde_json::{Value, json};

use super::axes::Algorithms;
use super::doubts::{Robust, Sensitivity};
use crate::search::Algorithm;
use crate::sim::Settings;

/// The tree with its version's defaults wherever they differ from those of version 1.
pub(crate) fn filled(tree: &Value) -> Value {
    let mut tree = tree.clone();
    let settings = match tree["version"].as_f64() {
        Some(2.0) => json!(Settings::city()),
        Some(3.0) => json!(Settings::streets()),
        _ => return tree,
    };
    let mut algorithms = Algorithm::version_2_defaults().to_vec();
    if tree["version"].as_f64() == Some(3.0) {
        algorithms.push(Algorithm::version_3_default());
        let robust = ("robust", json!(Robust::of_scenarios()));
        for (key, defaults) in [robust, ("sensitivity", json!(Sensitivity::of_streets()))] {
            tree.get_mut(key)
                .into_iter()
                .for_each(|given| fill(given, &defaults, false));
        }
    }
    if tree.get("models").is_none() {
        tree["models"] = json!({"default": {}});
    }
    let models = tree["models"].as_object_mut().into_iter();
    models
        .flat_map(|models| models.values_mut())
        .for_each(|model| fill(model, &settings, true));
    if tree.get("algorithms").is_none() {
        tree["algorithms"] = json!(Algorithms::BY_DEFAULT);
    }
    let fill_algorithm = |given| fill_algorithm(given, &algorithms);
    match &mut tree["algorithms"] {
        Value::Array(listed) => listed.iter_mut().for_each(fill_algorithm),
        Value::Object(labelled) => labelled.values_mut().for_each(fill_algorithm),
        _ => {}
    }
    tree
}

/// `given` is a bare name, or a map from the name to its parameters.
fn fill_algorithm(given: &mut Value, defaults: &[Algorithm]) {
    for algorithm in defaults {
        let name = algorithm.name();
        if given.as_str() == Some(name) {
            *given = json!({name: {}});
        }
        if let Some(parameters) = given.get_mut(name) {
            fill(parameters, &json!(algorithm)[name], true);
        }
    }
}

/// An empty value stands for a map of defaults where the reader takes it so, and stays otherwise.
fn fill(given: &mut Value, defaults: &Value, may_be_empty: bool) {
    let Some(defaults) = defaults.as_object() else {
        return;
    };
    if given.is_null() && may_be_empty {
        *given = json!({});
    }
    let Some(given) = given.as_object_mut() else {
        return;
    };
    for (key, default) in defaults {
        let value = given.entry(key).or_insert_with(|| default.clone());
        fill(value, default, key != "mode_choice");
    }
}
