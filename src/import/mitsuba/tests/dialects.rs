//! Where the two versions differ, and files from other systems.

use glam::{Vec2, Vec3};

use super::{TRIANGLE, document, material, scene};
use crate::import::tests::{assert_refused, in_every_encoding, load, load_text, png, triangles};
use crate::material::Model;
use crate::math::Rgb;

/// The first up is the one that Mitsuba 3.9 gives.
#[test]
fn a_lookat_without_an_up_takes_that_of_its_version() {
    for (version, target, up) in [
        ("3.0.0", "1 2 3", Vec3::new(0.960_357, -0.079_286, -0.267_261)),
        ("0.6.0", "0 0 1", Vec3::X),
        ("0.6.0", "1 0 0", Vec3::NEG_Y),
    ] {
        let body = format!(
            "<sensor type='perspective'><transform name='to_world'><lookat origin='0 0 0' target='{target}'/></transform></sensor>"
        );
        let found = load_text("a.xml", &document(version, &body)).unwrap().cameras[0].up;
        assert!(found.as_vec3().abs_diff_eq(up, 1e-5), "{found}");
    }
}

#[test]
fn a_principal_point_shifts_the_picture() {
    let scene = scene(
        "<sensor type='perspective'><float name='fov' value='90'/>
        <float name='principal_point_offset_x' value='0.25'/><float name='principal_point_offset_y' value='0.1'/>
        <film type='hdrfilm'><integer name='width' value='200'/><integer name='height' value='100'/></film></sensor>",
    );
    let middle =
        scene.cameras[0].view(scene.centre, [200, 100]).ray(Vec2::new(100.0, 50.0), Vec2::ZERO).direction;
    assert!((middle / middle.z).abs_diff_eq(Vec3::new(-0.5, -0.1, 1.0), 1e-6));
}

#[test]
fn the_old_dialect_has_phong_and_scales_down_what_gains_light() {
    let model = |version, bsdf: &str| {
        let scene =
            load_text("a.xml", &document(version, &format!("<shape type='cube'>{bsdf}</shape>"))).unwrap();
        (scene.world.objects[0].material.model().clone(), scene.warnings().len())
    };
    for (inside, expected, warnings) in
        [("", [0.5, 0.2], 0), ("<spectrum name='diffuseReflectance' value='1.8'/>", [0.891, 0.099], 1)]
    {
        let (Model::Phong { color, specular, exponent: 30.0 }, said) =
            model("0.6.0", &format!("<bsdf type='phong'>{inside}</bsdf>"))
        else {
            panic!()
        };
        assert!(
            Vec2::new(color.mean().x, specular.mean().x).abs_diff_eq(expected.into(), 1e-6)
                && said == warnings
        );
    }
    for (version, expected) in [("0.6.0", [0.99, 0.495, 0.0]), ("3.0.0", [1.0, 1.0, 0.0])] {
        let (model, _) =
            model(version, "<bsdf type='diffuse'><rgb name='reflectance' value='2 1 0'/></bsdf>");
        assert!(matches!(model, Model::Diffuse { color } if color.mean() == expected.into()));
    }
}

#[test]
fn an_old_medium_is_skin_by_default() {
    let medium = |inside| {
        format!("<bsdf type='dielectric'/><medium type='homogeneous' name='interior'>{inside}</medium>")
    };
    let absorption = material("0.6.0", &medium("<spectrum name='sigmaS' value='0'/>")).absorption;
    assert_eq!(absorption, Rgb::new(3.2, 17.0, 48.0));
    let preset = format!("<shape type='cube'>{}</shape>", medium("<string name='material' value='Coke'/>"));
    let scene = load_text("a.xml", &document("0.6.0", &preset)).unwrap();
    assert!(
        scene.world.objects[0].material.absorption == Rgb::ZERO && scene.warnings()[0].contains("presets")
    );
}

#[test]
fn an_included_fragment_has_the_dialect_of_its_scene() {
    let main = document("0.6.0", "<shape type='cube'><include filename='b.xml'/></shape>");
    let fragment =
        b"<bsdf type='dielectric'><float name='intIOR' value='2'/><float name='extIOR' value='1'/></bsdf>";
    let scene = load(&[("a.xml", main.as_bytes()), ("b.xml", fragment)]).unwrap();
    assert!(matches!(scene.world.objects[0].material.model(), Model::Glass { ior: 2.0, .. }));
}

#[test]
fn search_paths_come_first_and_a_miss_names_them_all() {
    let paths = "<path value='Art\\one'/><path value='two'/>";
    let with = |body: &str| {
        let main = document("3.0.0", &format!("{paths}{body}"));
        load(&[("a.xml", main.as_bytes()), ("t.obj", b"broken"), ("art/one/t.obj", TRIANGLE)])
    };
    assert_eq!(
        triangles(&with("<shape type='obj'><string name='filename' value='t.obj'/></shape>").unwrap()).len(),
        1
    );
    let sky = "<emitter type='envmap'><string name='filename' value='no.exr'/><float name='scale' value='2'/></emitter>";
    let scene = with(sky).unwrap();
    assert_eq!(scene.lights.sky().unwrap().1.radiance(Vec3::X), Rgb::splat(2.0));
    let said = &scene.warnings()[0];
    assert!(["one", "two", "no.exr", "a uniform sky"].iter().all(|phrase| said.contains(phrase)), "{said}");
    assert_refused(with("<include filename='no.xml'/>"), Some(2), "cannot find");
}

#[test]
fn dollars_and_comments_are_read_as_mitsuba_reads_them() {
    let names = "<default name='a' value='1'/><default name='ab' value='2'/><default name='abd' value='3'/>";
    let body = format!(
        "{names}<!-- -- <!ENTITY\n---><shape type='cube' id='$abe $ac \\$z'/><shape type='cube' id='$x[0]' a=''/>"
    );
    let text = format!(" <?xml version='1.0'?>{}", document("3.0.0", &body));
    let scene = load_text("a.xml", &text).unwrap();
    assert_eq!([0, 1].map(|k| &*scene.world.objects[k].name), ["2e 1c $z", "$x[0]"]);
    assert_refused(load_text("a.xml", &text.replace("cube", "$no")), Some(3), "no <default>");
}

#[test]
fn encodings_line_ends_and_paths_from_windows_change_nothing() {
    let text = |encoding: &str, mesh: &str, image: &str| {
        format!(
            "<?xml version='1.0' encoding='{encoding}'?>\n<scene version='3.0.0'>\n<!-- é -->\n<shape type='obj'>\n\
            <string name='filename' value='{mesh}'/>\n<float name='odd' value='1'/><bsdf type='diffuse'>\n\
            <texture type='bitmap' name='reflectance'><string name='filename' value='{image}'/></texture></bsdf>\n\
            <transform name='to_world'><translate value='1\t2\n3'/></transform></shape><emitter type='point'/></scene>"
        )
    };
    let red = png(1, &[[255, 0, 0, 255]]);
    let summary = |name, bytes: &[u8]| {
        let scene = load(&[(name, bytes), ("my art/thé.obj", TRIANGLE), ("my art/new.png", &red)]).unwrap();
        let Model::Diffuse { color } = scene.world.objects[0].material.model() else { panic!() };
        assert!(matches!(scene.warnings(), [only] if only.contains(":6: `odd`")), "{:?}", scene.warnings());
        (triangles(&scene), scene.world.objects[0].name.clone(), color.mean())
    };
    let clean = summary("a.xml", text("utf-8", "my art/thé.obj", "my art/new.png").as_bytes());
    assert_eq!((&*clean.1, clean.2), ("thé", Rgb::X));
    let odd = |encoding: &str| text(encoding, "My Art\\THÉ.OBJ", "my art\\new.PNG");
    let unmarked = odd("UTF-16LE").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in in_every_encoding(odd).into_iter().chain([unmarked]) {
        assert_eq!(summary("A.XML", &bytes), clean);
    }
}
