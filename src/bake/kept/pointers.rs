//! Walks over the JSON of a file that anyone may have written.

use serde_json::Value;

/// Visits all that `pattern` leads to. It is names with slashes between them, where `*` is every entry or member.
pub(super) fn each(value: &mut Value, pattern: &str, visit: &mut dyn FnMut(&mut Value)) {
    if pattern.is_empty() {
        return visit(value);
    }
    match (pattern.split_once('/').unwrap_or((pattern, "")), value) {
        (("*", rest), Value::Array(entries)) => entries.iter_mut().for_each(|own| each(own, rest, visit)),
        (("*", rest), Value::Object(members)) => members.values_mut().for_each(|own| each(own, rest, visit)),
        ((name, rest), value) => value.get_mut(name).into_iter().for_each(|own| each(own, rest, visit)),
    }
}

/// Visits every member of this `name`, at any depth, so in extensions that relume does not know too. The parser limits
/// that depth.
pub(super) fn each_named(value: &mut Value, name: &str, visit: &mut dyn FnMut(&mut Value)) {
    match value {
        Value::Array(entries) => entries.iter_mut().for_each(|own| each_named(own, name, visit)),
        Value::Object(members) => {
            for (key, member) in members.iter_mut().filter(|(key, _)| *key != "extras") {
                if key == name {
                    visit(member);
                }
                each_named(member, name, visit);
            }
        }
        _ => {}
    }
}

/// Some exporters write an index as `1.0`.
pub(super) fn index(value: &Value) -> Option<usize> {
    value.as_f64().map(|number| number as usize)
}

pub(super) fn remove(object: &mut Value, name: &str) -> Option<Value> {
    object.as_object_mut()?.remove(name)
}

/// Takes an extension off an `object`, and leaves no empty `extensions` behind.
pub(super) fn remove_extension(object: &mut Value, extension: &str) {
    each(object, "extensions", &mut |extensions| drop(remove(extensions, extension)));
    if object["extensions"].as_object().is_some_and(serde_json::Map::is_empty) {
        remove(object, "extensions");
    }
}
