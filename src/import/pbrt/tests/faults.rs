//! Warnings and refusals.

use super::{BALL, TRIANGLE, assert_warns, open, open_with, v4};
use crate::import::tests::{assert_refused, load_text};

#[test]
fn what_is_not_kept_is_named_once() {
    let ignored =
        "Integrator 'bdpt' 'integer maxdepth' 3 Sampler 'sobol' 'integer pixelsamples' 4 Accelerator 'bvh'";
    assert_warns(&open(&format!("{ignored} Film 'rgb' 'string filename' 'a.exr' WorldBegin")), &[]);
    for (options, phrase) in [
        ("Camera 'realistic' 'string lensfile' 'a.dat'", "`realistic` is not supported"),
        ("Camera 'perspective' 'float frameaspectratio' 1", "not square"),
        ("PixelFilter 'mitchell' 'float B' 0", "triangle of radius 1"),
        (
            "Film 'rgb'\n'float cropwindow' [0 1 0 1]",
            "a.pbrt:2: `float cropwindow` of Film \"rgb\" is ignored",
        ),
        ("ColorSpace 'rec2020'", "read as sRGB"),
    ] {
        assert_warns(&open(&format!("{options} WorldBegin")), &[phrase]);
    }
    for (world, phrase) in [
        ("Shape 'curve' 'float width' 1 Shape 'curve'", "`curve` is not supported, so it is left out"),
        ("Shape 'sphere' 'float radus' 2 Shape 'sphere' 'float radus' 3", "`float radus`"),
        ("Material 'measured' 'string filename' 'a.bsdf'", "matt grey"),
        ("Material 'diffuse' 'rgb reflectance' [2 0 0]", "`reflectance` is clamped"),
        ("Material 'conductor' 'float roughness' 4", "clamped"),
        ("LightSource 'point' 'rgb I' [-1 1 0]", "`I` of a light is negative"),
        ("Shape 'sphere' 'float alpha' 2", "`alpha` is clamped"),
        ("Material 'dielectric' 'spectrum eta' [400 1.6 700 1.5]", "dispersion"),
        ("Material 'diffuse' 'texture reflectance' 't'", "no texture `t`"),
        (
            "Texture 't' 'float' 'imagemap' 'string filename' 'no.png' Shape 'sphere' 'texture alpha' 't'",
            "cannot find",
        ),
        ("Texture 't' 'float' 'fbm' 'integer octaves' 3", "`fbm`"),
        ("MakeNamedMedium 'fog' 'string type' 'homogeneous'", "only absorbs"),
        ("LightSource 'goniometric' 'string filename' 'a.exr'", "point light"),
        ("AttributeEnd", "closes no block"),
    ] {
        assert_warns(&v4(world), &[phrase]);
    }
}

#[test]
fn a_broken_file_is_refused_with_its_line() {
    for (statement, cause) in [
        ("Shap 'sphere'", "expected a statement, but found `Shap`"),
        ("Shape sphere", "needs a name in quotes"),
        ("Shape 'sphere", "no closing quote"),
        ("Shape 'sphere' 'radius' 1", "a type and a name"),
        ("Shape 'sphere' 'real radius' 1", "no type"),
        ("Shape 'sphere' 'float radius' nan", "finite number"),
        ("Shape 'sphere' 'float radius' [1 2]", "needs one number"),
        ("Shape 'sphere' 'float radius' [1\n\n", "ends inside"),
        ("Shape 'sphere' 'float radius' -1", "above 0"),
        (&format!("{TRIANGLE} 'integer indices' [0 1 3]"), "from 0 to 2, not 3"),
        (&format!("{TRIANGLE} 'integer indices' [0 1]"), "multiple of 3"),
        ("Shape 'plymesh' 'string filename' 'no.ply'", "cannot find"),
        ("Include 'no.pbrt'", "cannot find"),
        ("Translate 1 2\nIdentity", "needs 3"),
        ("LookAt 0 0 0  0 1 0  0 1 0", "an up"),
        ("Scale 1 0 1 Shape 'sphere'", "flatten"),
        ("NamedMaterial 'a'", "no material `a`"),
        ("Texture 'a' 'float' 'constant' Texture 'a' 'float' 'mix'", "defined twice"),
        ("MediumInterface 'a' ''", "no medium `a`"),
        ("ObjectInstance 'a'\nIdentity", "no object `a`"),
        ("ObjectBegin 'a'\nIdentity", "no `ObjectEnd`"),
        ("ObjectBegin 'a' ObjectInstance 'a'", "copy of another"),
        ("Camera 'perspective'", "cannot come after"),
    ] {
        assert_refused(open_with(&format!("WorldBegin # 'a note\n{statement}"), &[]), Some(2), cause);
    }
    assert_refused(load_text("a.pbrt", ""), None, "no `WorldBegin`");
    assert_refused(open_with("\nFilm 'rgb' 'integer xresolution' 1e9", &[]), Some(2), "each side");
}

#[test]
fn a_short_file_cannot_ask_for_endless_work() {
    let chain = |link: fn(usize, usize) -> String| (1..40).map(|k| link(k, k - 1)).collect::<String>();
    let textures = chain(|k, last| {
        format!("Texture '{k}' 'float' 'mix' 'texture tex1' '{last}' 'texture tex2' '{last}'")
    });
    let mixes = chain(|k, last| {
        format!("MakeNamedMaterial '{k}' 'string type' 'mix' 'string materials' ['{last}' '{last}']")
    });
    let copies =
        format!("ObjectBegin 'a' {} ObjectEnd {}", BALL.repeat(4000), "ObjectInstance 'a'".repeat(4000));
    for (world, cause) in [
        (format!("Texture '0' 'float' 'checkerboard' {textures}"), "too many others"),
        (format!("MakeNamedMaterial '0' 'string type' 'diffuse' {mixes}"), "materials mixed into one"),
        (copies, "objects, copies included"),
    ] {
        assert_refused(open_with(&format!("WorldBegin {world}"), &[]), Some(1), cause);
    }
    let padding = format!("#{}", " ".repeat(1 << 20));
    assert_refused(
        open_with(&"Include 'b.pbrt'".repeat(400), &[("b.pbrt", padding.as_bytes())]),
        Some(1),
        "too often",
    );
}
