mod dialects;
mod limits;
mod serialized;

use glam::{Vec2, Vec3};

use crate::camera::{Filter, Projection};
use crate::import::tests::{assert_refused, load, load_text, png, triangles};
use crate::light::Source;
use crate::material::{Distribution, Material, Model};
use crate::math::Rgb;
use crate::scene::Scene;
use crate::world::Intersection;

fn document(version: &str, body: &str) -> String {
    format!("<scene version='{version}'>\n{body}<emitter type='point'/></scene>")
}

fn scene(body: &str) -> Scene {
    load_text("a.xml", &document("3.0.0", body)).unwrap()
}

fn material(version: &str, inside: &str) -> Material {
    let scene =
        load_text("a.xml", &document(version, &format!("<shape type='cube'>{inside}</shape>"))).unwrap();
    assert_eq!(scene.warnings(), [""; 0]);
    crate::import::tests::first_material(scene)
}

fn meet(scene: &Scene, from: [f64; 3], direction: Vec3) -> Intersection<'_> {
    crate::import::tests::meet(scene, from, direction).unwrap()
}

const TRIANGLE: &[u8] = b"v 0 0 0\nv 1 0 0\nv 0 1 0\nvt 0 0\nvt 1 0\nvt 0 1\nf 1/1 2/2 3/3\n";

#[test]
fn defaults_includes_and_references_are_followed() {
    let main = document(
        "3.0.0",
        "<default name='s' value='9'/><default name='size' value='2'/><include filename='parts/more.xml'/>
        <alias id='red' as='paint'/>
        <shape type='obj'><string name='filename' value='t.obj'/><ref id='paint'/>
        <transform name='to_world'><scale value='$size'/><rotate z='1' angle='90'/><translate z='$s'/></transform></shape>",
    );
    let more = "<scene version='3.0.0'><default name='size' value='5'/>
        <bsdf type='diffuse' id='red'><rgb name='reflectance' value='0.8, 0 0'/></bsdf></scene>";
    let scene =
        load(&[("a.xml", main.as_bytes()), ("parts/more.xml", more.as_bytes()), ("parts/t.obj", TRIANGLE)])
            .unwrap();
    let expected = [Vec3::new(0.0, 0.0, 9.0), Vec3::new(0.0, 2.0, 9.0), Vec3::new(-2.0, 0.0, 9.0)];
    assert!(
        triangles(&scene)[0]
            .iter()
            .zip(expected)
            .all(|(corner, expected)| corner.abs_diff_eq(expected, 1e-6))
    );
    assert_eq!(
        meet(&scene, [-0.5, 0.5, 10.0], Vec3::NEG_Z).bsdf(Vec3::NEG_Z).diffuse(),
        Rgb::new(0.8, 0.0, 0.0)
    );
    assert_eq!((scene.files().len(), scene.warnings().len()), (3, 0));
}

#[test]
fn both_dialects_give_the_same_plastic() {
    let new =
        "<bsdf type='roughplastic'><string name='int_ior' value='water'/><float name='ext_ior' value='1'/>
        <boolean name='nonlinear' value='true'/><rgb name='diffuse_reflectance' value='0.2'/></bsdf>";
    let old = new.replace("_ior", "IOR").replace("_reflectance", "Reflectance");
    for material in [material("3.0.0", new), material("0.6.0", &old)] {
        let Model::Plastic { color, ior: 1.333, roughness, nonlinear: true, .. } = material.model() else {
            panic!("{material:?}")
        };
        assert_eq!(
            (color.mean().x, roughness.alpha.mean().x, roughness.distribution),
            (0.2, 0.1, Distribution::Beckmann)
        );
    }
}

#[test]
fn each_bsdf_becomes_its_model() {
    let (diffuse, checks) = ("<bsdf type='diffuse'/>", "<texture type='checkerboard'/>");
    for (xml, name) in [
        ("<bsdf type='roughconductor'><string name='material' value='Au'/></bsdf>".to_owned(), "metal"),
        ("<bsdf type='roughdielectric'/>".into(), "glass"),
        ("<bsdf type='thindielectric'/>".into(), "thin glass"),
        ("<bsdf type='principled'><float name='clearcoat' value='1'/></bsdf>".into(), "principled"),
        (format!("<bsdf type='twosided'>{diffuse}<bsdf type='plastic'/></bsdf>"), "sided"),
        (format!("<bsdf type='blendbsdf'>{diffuse}<bsdf type='conductor'/></bsdf>"), "blend"),
        ("<emitter type='area'/>".into(), "black"),
    ] {
        assert_eq!(material("3.0.0", &xml).model().name(), name);
    }
    let masked =
        material("3.0.0", &format!("<bsdf type='mask'><bsdf type='bumpmap'>{checks}{diffuse}</bsdf></bsdf>"));
    assert!(masked.relief.is_some() && masked.opacity.constant() == Some(Rgb::splat(0.5)));
    let medium = "<bsdf type='dielectric'/><medium type='homogeneous' name='interior'><rgb name='sigma_t' value='1 2 3'/>
        <float name='albedo' value='0'/><float name='scale' value='2'/></medium>";
    assert_eq!(material("3.0.0", medium).absorption, Rgb::new(2.0, 4.0, 6.0));
}

/// The colours are those that Mitsuba 3.9 gives. A reflectance is only near, as our daylight is a black body.
#[test]
fn spectra_become_colours() {
    let table = "value='400:0.1, 500:0.8, 600:0.3, 700:0.5'";
    let radiance = |version, value: &str| {
        material(version, &format!("<emitter type='area'><spectrum name='radiance' {value}/></emitter>"))
            .emission
            .mean()
    };
    assert!(radiance("3.0.0", table).abs_diff_eq(Rgb::new(0.286, 0.586, 0.416), 0.005));
    assert!(radiance("3.0.0", "value='0.5'").abs_diff_eq(Rgb::new(0.602, 0.474, 0.454), 0.001));
    assert_eq!(radiance("0.6.0", "value='0.5'"), Rgb::splat(0.5));
    let paint =
        material("3.0.0", &format!("<bsdf type='diffuse'><spectrum name='reflectance' {table}/></bsdf>"));
    assert!(
        matches!(paint.model(), Model::Diffuse { color } if color.mean().abs_diff_eq(Rgb::new(0.2, 0.62, 0.469), 0.015)),
        "{paint:?}"
    );
    let old =
        material("0.6.0", "<emitter type='area'><blackbody name='radiance' temperature='3000K'/></emitter>");
    let new = "<emitter type='area'><spectrum type='blackbody' name='radiance'><float name='temperature' value='3000'/></spectrum></emitter>";
    assert_eq!(material("3.0.0", new).emission.mean(), old.emission.mean());
    assert!(old.emission.mean().x > 5.0 * old.emission.mean().z);
}

#[test]
fn shapes_have_mitsubas_fronts_and_texture_coordinates() {
    for (kind, from, direction, uv) in [
        ("rectangle", [0.5, -0.5, 3.0], Vec3::NEG_Z, Vec2::new(0.75, 0.25)),
        ("disk", [0.0, 0.5, 3.0], Vec3::NEG_Z, Vec2::new(0.5, 0.25)),
        ("sphere", [0.0, 3.0, 0.5], Vec3::NEG_Y, Vec2::new(0.25, 1.0 / 3.0)),
        ("cylinder", [0.0, 3.0, 0.3], Vec3::NEG_Y, Vec2::new(0.25, 0.3)),
        ("cube", [0.5, -0.5, 3.0], Vec3::NEG_Z, Vec2::new(0.25, 0.75)),
    ] {
        for flip in [false, true] {
            let scene = scene(&format!(
                "<shape type='{kind}'><boolean name='flip_normals' value='{flip}'/>
                <bsdf type='diffuse'><texture type='checkerboard' name='reflectance'/></bsdf></shape>"
            ));
            let Intersection { point, object, .. } = meet(&scene, from, direction);
            let found = object.geometry.texture_point(&point).uv[0];
            assert!(point.front != flip && found.abs_diff_eq(uv, 1e-3), "{kind}: {found}");
        }
    }
}

#[test]
fn an_image_stands_upright_on_an_obj_and_hangs_down_on_a_rectangle() {
    let bsdf = "<bsdf type='diffuse'><texture type='bitmap' name='reflectance'><string name='filename' value='a.png'/>
        <string name='filter_type' value='nearest'/></texture></bsdf>";
    for (shape, below) in [("'obj'><string name='filename' value='t.obj'/", Rgb::Z), ("'rectangle'", Rgb::X)]
    {
        let xml = document("3.0.0", &format!("<shape type={shape}>{bsdf}</shape>"));
        let red_above_blue = png(1, &[[255, 0, 0, 255], [0, 0, 255, 255]]);
        let scene =
            load(&[("a.xml", xml.as_bytes()), ("t.obj", TRIANGLE), ("a.png", &red_above_blue)]).unwrap();
        let y = if below == Rgb::Z { 0.1 } else { -0.5 };
        assert_eq!(meet(&scene, [0.1, y, 1.0], Vec3::NEG_Z).bsdf(Vec3::NEG_Z).diffuse(), below);
    }
}

#[test]
fn an_old_obj_keeps_the_materials_that_are_not_replaced() {
    let xml = document(
        "0.6.0",
        "<shape type='obj'><string name='filename' value='t.obj'/><bsdf type='conductor' name='oldTin'/></shape>",
    );
    let obj =
        b"mtllib t.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nusemtl oldTin\nf 1 2 3\nusemtl b\nf 1 2 4\n";
    let scene =
        load(&[("a.xml", xml.as_bytes()), ("t.obj", obj), ("t.mtl", b"newmtl oldTin\nnewmtl b\nKd 0.5")])
            .unwrap();
    assert_eq!(scene.world.objects[0].material.model().name(), "metal");
    assert!(
        matches!(scene.world.objects[1].material.model(), Model::Diffuse { color } if (color.mean().x - 0.214).abs() < 1e-3)
    );
}

#[test]
fn a_shape_without_a_surface_keeps_its_medium_and_its_light() {
    let ink = "<medium type='homogeneous' name='interior'><float name='albedo' value='0'/></medium>";
    assert_eq!(material("3.0.0", ink).model().name(), "diffuse");
    assert!(material("0.6.0", ink).bounds_a_medium());
    assert!(!material("3.0.0", &format!("<bsdf type='thindielectric'/>{ink}")).has_holes());
    for bsdf in ["<bsdf type='null'/>", "<bsdf type='mask'><bsdf type='diffuse'/></bsdf>"] {
        let lamp = material("3.0.0", &format!("{bsdf}<emitter type='area'/>"));
        assert_eq!(lamp.emission.mean() * lamp.opacity.mean(), Rgb::ONE);
    }
}

#[test]
fn instances_share_their_triangles() {
    let copy = |x| {
        format!(
            "<shape type='instance'><ref id='g'/><transform name='to_world'><translate x='{x}'/></transform></shape>"
        )
    };
    let scene =
        scene(&format!("<shape type='shapegroup' id='g'><shape type='disk'/></shape>{}{}", copy(3), copy(6)));
    assert!(scene.world.objects.len() == 2 && scene.to_string().contains("shared triangles"));
    assert_eq!(meet(&scene, [6.5, 0.1, 2.0], Vec3::NEG_Z).distance, 2.0);
}

#[test]
fn a_sensor_keeps_its_view_its_size_and_its_filter() {
    let scene = scene(
        "<sensor type='perspective' id='wide'><float name='fov' value='90'/><sampler type='independent'/>
        <transform name='to_world'><lookat origin='0 0 5' target='0 0 0' up='0 1 0'/></transform>
        <film type='hdrfilm'><integer name='width' value='200'/><integer name='height' value='100'/><rfilter type='tent'/></film>
        </sensor><sensor type='orthographic'><transform name='to_world'><scale x='-4' y='4'/></transform></sensor>",
    );
    let [wide, flat] = &scene.cameras[..] else { panic!() };
    let right_edge = wide.view(scene.centre, wide.size).ray(Vec2::new(200.0, 50.0), Vec2::ZERO).direction;
    assert!(right_edge.abs_diff_eq(Vec3::new(1.0, 0.0, -1.0).normalize(), 1e-6));
    assert_eq!((&*wide.name, wide.filter), ("wide", Filter::Tent { radius: 1.0 }));
    assert!(flat.mirrored && flat.projection == Projection::Orthographic { height: 6.0 });
}

#[test]
fn a_thin_lens_keeps_its_aperture_and_its_focus() {
    let scene = scene(
        "<sensor type='thinlens'><float name='aperture_radius' value='0.5'/><float name='focus_distance' value='3'/></sensor>",
    );
    assert_eq!(scene.cameras[0].lens, Some(crate::camera::Lens { radius: 0.5, focus: 3.0 }));
}

#[test]
fn lights_point_where_mitsuba_points_them() {
    let xml = document(
        "3.0.0",
        "<emitter type='spot'><transform name='to_world'><lookat origin='0 2 0' target='0 0 0'/></transform></emitter>
        <emitter type='envmap'><string name='filename' value='a.png'/><float name='scale' value='2'/></emitter>",
    );
    let image = png(2, &[[255, 0, 0, 255], [0, 0, 255, 255]]);
    let scene = load(&[("a.xml", xml.as_bytes()), ("a.png", &image)]).unwrap();
    let Source::Point { spot: Some(spot), .. } = scene.lights.sources()[0] else { panic!() };
    let (sin, cos) = 17.5f32.to_radians().sin_cos();
    assert!((spot.falloff(Vec3::new(sin, -cos, 0.0)) - 0.5).abs() < 1e-3);
    assert!(scene.lights.sky().unwrap().1.radiance(Vec3::X).abs_diff_eq(2.0 * Rgb::X, 1e-5));
}

#[test]
fn what_is_not_supported_is_named_once() {
    let shape = "<shape type='cube'><float name='wobble' value='1'/><bsdf type='hair'><float name='x' value='1'/></bsdf></shape>\n";
    let scene = scene(&format!("<integrator type='volpath'/>{shape}{shape}<shape type='sdfgrid'/>"));
    let ends = [
        "a.xml:2: bsdf `hair` is not supported, so a diffuse one is used",
        "a.xml:4: shape `sdfgrid` is not supported, so it is left out",
        "a.xml:2: `wobble` is ignored in shape `cube`",
    ];
    assert!(
        scene.warnings().len() == 3
            && scene.warnings().iter().zip(ends).all(|(said, end)| said.ends_with(end)),
        "{:?}",
        scene.warnings()
    );
}

#[test]
fn a_broken_file_is_refused_with_its_line() {
    for (body, cause) in [
        ("<shape type='cube'><ref id='x'/></shape>", "nothing has the id `x`"),
        ("<shape type='$kind'/>", "no <default>"),
        ("<shape type='sphere'><string name='radius' value='1'/></shape>", "`radius` must be a number"),
        ("<shape type='ply'><string name='filename' value='none.ply'/></shape>", "cannot find"),
        ("<shape type='cube'><bsdf type='twosided' id='x'><ref id='x'/></bsdf></shape>", "refer to itself"),
        ("<include filename='a.xml'/>", "includes itself"),
        ("<shape type='cube'>", "not valid XML"),
        ("<float name='x' value='1e'/>", "not a finite number"),
    ] {
        assert_refused(load_text("a.xml", &document("3.0.0", body)), Some(2), cause);
    }
}

#[test]
fn a_value_that_mitsuba_takes_is_mended_with_a_warning() {
    for (bsdf, name) in [
        ("conductor'><rgb name='eta' value='-0.01, 2, 3'/><rgb name='k' value='3, 2, 1'/>", "`eta`"),
        ("roughconductor'><rgb name='eta' value='1, 2, 3'/><rgb name='k' value='3, -0.05, 1'/>", "`k`"),
        ("dielectric'><float name='int_ior' value='50'/>", "`int_ior`"),
        ("principled'><float name='anisotropic' value='1.2'/>", "`anisotropic`"),
    ] {
        let scene = scene(&format!("<shape type='cube'><bsdf type='{bsdf}</bsdf></shape>"));
        assert!(matches!(scene.warnings(), [only] if only.contains(name)), "{:?}", scene.warnings());
        assert_eq!(triangles(&scene).len(), 12);
    }
}

#[test]
fn sunsky_gives_a_sun_and_a_sky() {
    // At Tokyo, on the default afternoon. Mitsuba 3.9.1 puts its sun at the second.
    for (version, towards) in
        [("0.6.0", Vec3::new(-0.692, 0.720, 0.051)), ("3.0.0", Vec3::new(0.051, 0.692, 0.720))]
    {
        let scene =
            load_text("a.xml", &document(version, "<shape type='cube'/><emitter type='sunsky'/>")).unwrap();
        let suns = scene.lights.sources().iter().filter_map(|source| match *source {
            Source::Directional { direction, .. } => Some(-direction),
            _ => None,
        });
        let suns: Vec<Vec3> = suns.collect();
        assert!(matches!(suns[..], [sun] if sun.abs_diff_eq(towards, 0.01)), "{suns:?}");
        let (_, sky) = scene.lights.sky().unwrap();
        let up = if version == "0.6.0" { Vec3::Y } else { Vec3::Z };
        assert!(
            sky.radiance(up).z > 2.0 * sky.radiance(up).x
                && sky.radiance(towards).y > 2.0 * sky.radiance(up).y
        );
    }
}
