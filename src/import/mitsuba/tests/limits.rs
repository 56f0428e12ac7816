//! Short files that ask for vast amounts.

use super::document;
use crate::import::tests::{assert_refused, load, load_text, load_with_triangles_left};

fn chain(count: usize, link: impl Fn(usize, usize) -> String) -> String {
    (1..=count).map(|k| link(k, k - 1)).collect()
}

/// Each level holds the one before it twice.
fn groups(levels: usize, first: &str) -> String {
    let doubled = chain(levels, |k, last| {
        let copy = format!("<shape type='instance'><ref id='{last}'/></shape>");
        format!("<shape type='shapegroup' id='{k}'>{copy}{copy}</shape>")
    });
    format!("<shape type='shapegroup' id='0'>{first}</shape>{doubled}")
}

#[test]
fn what_doubles_or_nests_without_end_is_refused() {
    let bsdfs = |count, kind: &str, inside: &str| {
        let link = |k, last: usize| {
            format!(
                "<bsdf type='{kind}' id='{k}'>{}</bsdf>",
                inside.replace('@', &format!("<ref id='{last}'/>"))
            )
        };
        format!("<bsdf type='diffuse' id='0'/>{}", chain(count, link))
    };
    let textures = chain(40, |k, last| {
        format!(
            "<texture type='checkerboard' id='{k}'><ref name='color0' id='{last}'/><ref name='color1' id='{last}'/></texture>"
        )
    });
    let names = chain(40, |k, last| format!("<default name='n{k}_' value='$n{last}_$n{last}_'/>"));
    let copy = |id| format!("<shape type='instance'><ref id='{id}'/></shape>");
    for (body, cause) in [
        (bsdfs(40, "blendbsdf", "@@"), "too many plugins"),
        (bsdfs(40, "bumpmap", "@<texture type='checkerboard'/>"), "too many plugins"),
        (bsdfs(100, "twosided", "@"), "levels of nesting"),
        (format!("<texture type='checkerboard' id='0'/>{textures}"), "too many plugins"),
        ("<texture type='scale' id='t'><ref id='t'/></texture>".into(), "refer to itself"),
        (format!("<shape type='shapegroup' id='g'>{}</shape>", copy("g")), "refer to itself"),
        (format!("<default name='n0_' value='x'/>{names}"), "repeated too often"),
        (groups(28, "<shape type='sphere'/>") + &copy("28"), "objects, copies included"),
        (groups(20, "<shape type='sphere'/>") + &copy("20").repeat(2), "2097152 objects"),
        ("<bsdf type='mask'>".repeat(20_000) + &"</bsdf>".repeat(20_000), "levels of nesting"),
        (format!("<shape {}/>", chain(300, |k, _| format!("a{k}='' "))), "too many attributes"),
        (chain(300, |k, _| format!("<shape xmlns:a{k}='b'/>")), "or namespaces"),
        ("<path value='a'/>".repeat(65), "64 search paths"),
    ] {
        assert_refused(load_text("a.xml", &document("3.0.0", &body)), Some(2), cause);
    }
    let nothing = load_text("a.xml", &document("3.0.0", &(groups(28, "") + &copy("28"))));
    assert!(nothing.unwrap().world.objects.is_empty());
    let entity = format!("\n<!DOCTYPE scene [<!ENTITY a 'b'>]>{}", document("3.0.0", ""));
    assert_refused(load_text("a.xml", &entity), Some(2), "entities");
}

#[test]
fn includes_that_double_are_refused() {
    let text = |k: usize| {
        let body =
            if k < 30 { format!("<include filename='{}.xml'/>", k + 1).repeat(2) } else { String::new() };
        (
            format!("{k}.xml"),
            format!("<scene version='3.0.0'>{body}{}</scene>", "<default name='a' value=''/>".repeat(50)),
        )
    };
    let texts: Vec<_> = (0..=30).map(text).collect();
    let files: Vec<_> = texts.iter().map(|(name, text)| (&**name, text.as_bytes())).collect();
    assert_refused(load(&files), Some(1), "repeated too often");
}

#[test]
fn primitives_and_flattened_copies_count_as_made_triangles() {
    let flat =
        "<shape type='instance'><ref id='g'/><transform name='to_world'><scale z='0'/></transform></shape>";
    let flattened =
        format!("<shape type='shapegroup' id='g'><shape type='rectangle'/></shape>{}", flat.repeat(3));
    for (body, triangles) in [("<shape type='cylinder'/>".repeat(2), 768), (flattened, 8)] {
        let with = |left| load_with_triangles_left(left, &[("a.xml", document("3.0.0", &body).as_bytes())]);
        assert!(with(triangles).is_ok());
        assert_refused(with(triangles - 1), Some(2), "triangles made");
    }
}
