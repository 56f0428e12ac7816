use glam::{Vec2, Vec3};

use crate::camera::{Filter, Projection};
use crate::geometry::TexturePoint;
use crate::import::tests::first_material;
use crate::import::tests::{assert_refused, load, load_text, meet, png, triangles};
use crate::light::Source;
use crate::material::{Material, Model};
use crate::math::Rgb;
use crate::scene::Scene;

/// Its image is red, and half transparent, left of a grey of 128.
fn material(keys: &str) -> Material {
    let toml = format!(
        "box = [{{ min = [0,0,0], max = [1,1,1], material = 'a' }}]\nmaterials.b = {{}}\n[materials.a]\n{keys}"
    );
    let image = png(2, &[[255, 0, 0, 51], [128, 128, 128, 255]]);
    first_material(load(&[("a.toml", toml.as_bytes()), ("a.png", &image)]).unwrap())
}

#[test]
fn each_type_becomes_its_model() {
    for kind in [
        "diffuse",
        "mirror",
        "glossy",
        "phong",
        "metal",
        "glass",
        "plastic",
        "substrate",
        "pbr",
        "principled",
    ] {
        assert_eq!(material(&format!("type = '{kind}'")).model().name(), kind);
    }
    for kind in ["blend", "sided"] {
        assert_eq!(material(&format!("type = '{kind}'\nparts = ['b', 'b']")).model().name(), kind);
    }
    assert!(material("type = 'glass'\nthin = true").is_pane());
    assert_eq!(material("type = 'glass'\nabsorption = [1, 2, 3]").absorption, Rgb::new(1.0, 2.0, 3.0));
    let gold = material("type = 'metal'\nmetal = 'Au'\nroughness = 0.5");
    assert!(
        matches!(gold.model(), Model::Metal { k, roughness, .. } if k.x > 2.0 * k.z && roughness.alpha.mean().x == 0.25)
    );
}

#[test]
fn an_image_is_read_as_its_key_needs() {
    let at = |texture: &crate::texture::Texture, u| texture.at(&TexturePoint::at(Vec2::new(u, 0.5)));
    let both = material("emission = 'a.png'\nopacity = 'a.png'");
    assert!(at(&both.emission, 0.75).abs_diff_eq(Rgb::splat(0.216), 1e-3));
    assert_eq!(at(&both.opacity, 0.25).x, 0.2);
    for (table, expected) in [
        ("image = 'a.png', srgb = false, offset = [0.5, 0], times = 255", Rgb::splat(128.0)),
        ("image = 'a.png', channel = 'alpha', threshold = 0.1", Rgb::ONE),
        ("checks = [2, 3], scale = [5, 1]", Rgb::splat(3.0)),
        ("stripes = [2, 3], scale = [2, 1], width = 0.6", Rgb::splat(3.0)),
        ("mix = ['a.png', [0, 0, 4]], amount = 0.5", Rgb::new(0.5, 0.0, 2.0)),
    ] {
        assert!(
            at(&material(&format!("emission = {{ {table} }}")).emission, 0.25).abs_diff_eq(expected, 1e-4),
            "{table}"
        );
    }
}

#[test]
fn faults_in_materials_give_their_line() {
    for (keys, line, cause) in [
        (
            "type = 'plastic'\nmetallic = 1",
            3,
            "`metallic` has no effect on this material of type \"plastic\"",
        ),
        ("\ncolor = { imgae = 'a.png' }", 3, "did you mean `image`?"),
        ("color = { checks = [0, 1], wrap = 'clamp' }", 2, "`wrap` has no effect"),
        ("type = 'metal'\nmetal = 'Auu'", 3, "did you mean `Au`?"),
        ("type = 'blend'\nparts = ['a', 'a']", 3, "part of itself"),
        ("type = 'pbr'\nroughness = [0, 1, 0]", 3, "one number"),
        ("type = 'glass'\nroughness = -0.5", 1, "from 0 to 1"),
    ] {
        assert_refused(load_text("a.toml", &format!("[materials.a]\n{keys}")), Some(line), cause);
    }
}

#[test]
fn round_shapes_stand_where_they_are_put() {
    let scene = load_text(
        "a.toml",
        "disk = [{ center = [1, 2, 3], normal = [0, 0, -2], radius = 2, inner_radius = 1, flip = true }]
        cylinder = [{ start = [10, 0, 0], end = [10, 3, 4], radius = 2, capped = true }]
        cone = [{ start = [20, 0, 0], end = [20, -2, 0], radius = 3, end_radius = 1 }]",
    )
    .unwrap();
    for (from, direction, expected) in [
        ([2.5, 2.0, 5.0], Vec3::NEG_Z, Some((2.0, Vec3::Z))),
        ([1.5, 2.0, 5.0], Vec3::NEG_Z, None),
        ([10.0, 6.0, 8.0], Vec3::new(0.0, -0.6, -0.8), Some((5.0, Vec3::new(0.0, 0.6, 0.8)))),
        ([15.0, 1.5, 2.0], Vec3::NEG_X, Some((3.0, Vec3::X))),
        ([22.0, -5.0, 0.0], Vec3::Y, Some((4.0, Vec3::new(1.0, -1.0, 0.0).normalize()))),
        ([20.5, -5.0, 0.0], Vec3::Y, None),
    ] {
        let agrees = match (meet(&scene, from, direction), expected) {
            (Some(met), Some((distance, normal))) => {
                met.point.front
                    && (met.distance - distance).abs() < 1e-5
                    && met.point.normal.abs_diff_eq(normal, 1e-5)
            }
            (met, expected) => met.is_none() && expected.is_none(),
        };
        assert!(agrees, "from {from:?}");
    }
}

#[test]
fn noise_stays_where_it_is_whatever_else_the_scene_holds() {
    let [alone, among] = ["", "[[sphere]]\ncenter = [90, 0, 0]\nradius = 1\ntriangles = 2000"].map(|other| {
        let toml = format!(
            "materials.a.color = {{ noise = [0, 1], size = 0.3 }}\n[[box]]\nmin = [0,0,0]\nmax = [1,1,1]\nmaterial = 'a'\n{other}"
        );
        let scene = load_text("a.toml", &toml).unwrap();
        [0.2, 0.7].map(|x| meet(&scene, [x, 0.5, 5.0], Vec3::NEG_Z).unwrap().bsdf(Vec3::NEG_Z).diffuse().x)
    });
    assert!((alone[0] - alone[1]).abs() > 0.01 && Vec2::from(alone).abs_diff_eq(among.into(), 1e-3));
}

#[test]
fn a_photograph_of_a_ball_is_turned_upright_by_its_note() {
    use image::ImageEncoder;
    let mut bytes = Vec::new();
    let mut encoder = image::codecs::png::PngEncoder::new(&mut bytes);
    // One EXIF entry: the orientation is 6, a quarter turn clockwise.
    encoder
        .set_exif_metadata(b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0".into())
        .unwrap();
    let bright_on_the_left: Vec<u8> = (0..256).map(|k| if k % 16 < 8 { 255 } else { 0 }).collect();
    encoder.write_image(&bright_on_the_left, 16, 16, image::ExtendedColorType::L8).unwrap();
    let sky = |keys: &str| {
        load(&[("a.toml", format!("[sky]\nmirror_ball = 'a.png'\n{keys}").as_bytes()), ("a.png", &bytes)])
    };
    let scene = sky("").unwrap();
    assert_eq!(
        [Vec3::Y, Vec3::NEG_Y].map(|up| scene.lights.sky().unwrap().1.radiance(up).x.round()),
        [1.0, 0.0]
    );
    assert_refused(sky("crop.left = 4"), Some(1), "12 by 16");
    assert_refused(sky("crop.top = 4000000000"), Some(1), "leaves nothing");
}

const LAMPLIT: &str =
    "<scene version='3.0.0'><sensor type='perspective'/><emitter type='constant'/><emitter type='point'/>
    <shape type='rectangle' id='wall'><bsdf type='diffuse' id='paint'/></shape>
    <shape type='rectangle' id='lamp'><emitter type='area'/></shape></scene>";

fn including(toml: &str) -> crate::Result<Scene> {
    load(&[("a.toml", toml.as_bytes()), ("room.xml", LAMPLIT.as_bytes())])
}

#[test]
fn an_included_scene_is_moved_and_changed() {
    let scene = including(
        "camera = { position = [0,0,5], look_at = [0,0,0], orthographic_height = 2, filter = 'tent' }
        sky.radiance = 7
        materials.gold = { type = 'metal', metal = 'Au' }
        include = [{ file = 'room.xml', transform = [{ translate = [0, 9, 0] }], light_scale = 3, materials.paint = 'gold' }]",
    )
    .unwrap();
    let [own, theirs] = &scene.cameras[..] else { panic!() };
    assert!(
        own.projection == Projection::Orthographic { height: 2.0 }
            && own.filter == Filter::Tent { radius: 1.0 }
    );
    assert_eq!((&*theirs.name, theirs.position.y), ("camera-2", 9.0));
    assert_eq!(triangles(&scene)[0][0], Vec3::new(-1.0, 8.0, 0.0));
    assert_eq!(
        (scene.world.objects[0].material.model().name(), scene.world.objects[1].material.emission.mean().x),
        ("metal", 3.0)
    );
    assert_eq!(scene.lights.sky().unwrap().1.mean_radiance().x, 7.0);
    assert!(matches!(scene.lights.sources()[1], Source::Point { intensity, .. } if intensity.x == 3.0));
}

#[test]
fn a_wrong_include_is_refused() {
    assert_refused(
        including("materials.a = {}\n[[include]]\nfile = 'room.xml'\nmaterials.pain = 'a'"),
        Some(4),
        "did you mean `paint`?",
    );
    assert_refused(including("\n[[include]]\nfile = 'a.toml'"), Some(2), "includes itself");
}

#[test]
fn a_sky_map_is_turned() {
    let toml = "sky = { map = 'a.png', radiance = 2, transform = [{ rotate_y = 90 }] }";
    let scene =
        load(&[("a.toml", toml.as_bytes()), ("a.png", &png(2, &[[255, 0, 0, 255], [0, 0, 255, 255]]))])
            .unwrap();
    // The right half faced +x.
    assert!(scene.lights.sky().unwrap().1.radiance(Vec3::NEG_Z).abs_diff_eq(2.0 * Rgb::Z, 1e-5));
}
