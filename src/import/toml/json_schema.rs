//! Generates the JSON Schema from the types, and checks the published copy and the manual against it.

use std::borrow::Cow;
use std::path::Path;

use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde_json::Value;

use super::file::SceneFile;
use super::refraction::{Ior, NAMED};
use super::textures::{self, Paint};
use super::values::{Exactly, Length, Spanned};

/// Gives a wrapper the schema of what it wraps.
macro_rules! described_as {
    ($wrapper:ty, $inner:ty) => {
        impl<T: schemars::JsonSchema> schemars::JsonSchema for $wrapper {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> std::borrow::Cow<'static, str> {
                <$inner>::schema_name()
            }

            fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
                generator.subschema_for::<$inner>()
            }
        }
    };
}
pub(super) use described_as;

described_as!(Spanned<T>, T);

impl<T: JsonSchema, const N: usize> JsonSchema for Exactly<T, N> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("{N} of {}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "array", "items": generator.subschema_for::<T>(), "minItems": N, "maxItems": N })
    }
}

impl JsonSchema for Length {
    fn schema_name() -> Cow<'static, str> {
        "Length".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "number", "exclusiveMinimum": 0 })
    }
}

impl JsonSchema for Ior {
    fn schema_name() -> Cow<'static, str> {
        "Ior".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({ "anyOf": [{ "type": "number" }, { "enum": NAMED.map(|named| named.0) }] })
    }
}

impl JsonSchema for Paint {
    fn schema_name() -> Cow<'static, str> {
        "Paint".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let (color, table) =
            (generator.subschema_for::<Exactly<f32, 3>>(), generator.subschema_for::<textures::Table>());
        json_schema!({ "anyOf": [{ "type": ["number", "string"] }, color, table] })
    }
}

/// TOML has no null, and editors would offer it.
fn drop_null(schema: &mut Schema) {
    for key in ["type", "enum", "anyOf"] {
        if let Some(Value::Array(choices)) = schema.get_mut(key) {
            choices.retain(|choice| !choice.is_null() && choice != "null" && choice["type"] != "null");
        }
    }
    if schema.get("default").is_some_and(Value::is_null) {
        schema.remove("default");
    }
    schema.remove("format");
}

fn generated() -> Value {
    // The draft that TOML editors know.
    let settings = SchemaSettings::draft07().with_transform(RecursiveTransform(drop_null));
    settings.into_generator().into_root_schema_for::<SceneFile>().into()
}

fn manual(page: &str) -> std::path::PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(page)
}

#[test]
fn the_published_schema_is_that_of_the_types() {
    let path = manual("scene.schema.json");
    if std::env::var_os("UPDATE_SCHEMA").is_some() {
        std::fs::write(&path, format!("{}\n", generated())).unwrap();
    }
    let published: Value = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    assert!(published == generated(), "run `UPDATE_SCHEMA=1 cargo test --lib schema`");
}

/// Every key, and every name that a key may be given.
fn words(schema: &Value) -> Vec<String> {
    let children: Vec<&Value> = match schema {
        Value::Object(entries) => entries.values().collect(),
        Value::Array(items) => items.iter().collect(),
        _ => return Vec::new(),
    };
    let keys = schema["properties"].as_object().into_iter().flat_map(|properties| properties.keys().cloned());
    let names =
        schema["enum"].as_array().into_iter().flatten().chain([&schema["const"]]).filter_map(Value::as_str);
    keys.chain(names.map(str::to_owned)).chain(children.into_iter().flat_map(words)).collect()
}

#[test]
fn the_manual_names_every_key_and_every_choice() {
    let pages = ["scene-format.md", "shapes.md", "lights.md", "materials.md", "reports.md"];
    let text = pages.map(|page| std::fs::read_to_string(manual(page)).unwrap()).concat();
    let is_named = |word: &String| {
        ["`{}`", "`\"{}\"`", "[{}]", "[{}.", "`{} = ", "{ {} = "]
            .iter()
            .any(|form| text.contains(&form.replace("{}", word)))
    };
    let words = words(&generated());
    let missing: Vec<_> = words.iter().filter(|word| !is_named(word)).collect();
    assert!(words.len() > 200 && missing.is_empty(), "{missing:?}");
}
