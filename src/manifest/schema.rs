//! The JSON Schema that editors check manifests against.

use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::{Value, json};

use super::ManifestSpec;
use crate::search::Algorithm;

/// In draft 7, which editors support best.
pub(crate) fn json_schema() -> Value {
    let settings = SchemaSettings::draft07().with_transform(RecursiveTransform(allow_short_forms));
    let generator = settings.into_generator();
    let mut schema = generator.into_root_schema_for::<ManifestSpec>();
    // Every key has a default, though not one that can be written into the schema.
    schema.remove("required");
    let mut schema = schema.to_value();
    schema["title"] = json!("buslane manifest");
    schema["type"] = json!("object");
    for (name, words) in [
        ("Algorithm", Algorithm::NAMES),
        ("NetworkSpec", &["grid"]),
        ("DemandSpec", &["uniform"]),
    ] {
        if let Some(forms) = schema["definitions"][name]["oneOf"].as_array_mut() {
            forms.push(json!({"enum": words, "description": "With every setting at its default."}));
        }
    }
    schema
}

/// A map whose keys all have defaults may be left empty. Rust's number formats mean nothing here.
fn allow_short_forms(schema: &mut Schema) {
    let is_struct = schema.get("additionalProperties") == Some(&json!(false));
    if is_struct && schema.get("required").is_none() {
        schema.insert("type".into(), json!(["object", "null"]));
    }
    schema.remove("format");
}
