use std::f32::consts::PI;
use std::io::Write;

use glam::{DVec3, Vec2, Vec3};

use crate::camera::{Camera, Filter, Projection};
use crate::geometry::{Geometry, TexturePoint, Triangle};
use crate::import::tests::{assert_refused, assert_survives_edits, load, load_text, meet, png, triangles};
use crate::light::Source;
use crate::material::{Material, Model, Relief, Roughness};
use crate::math::{Rgb, luminance};
use crate::scene::Meeting;
use crate::texture::Texture;
use crate::{Result, Scene};

/// It faces +z.
const TRIANGLE: &str = "Shape 'trianglemesh' 'point3 P' [0 0 0  1 0 0  0 1 0]";
const BALL: &str = "Shape 'sphere'";
const PLY: &[u8] =
    b"ply\nformat ascii 1.0\nelement vertex 3\nproperty float x\nproperty float y\nproperty float z\n\
    element face 1\nproperty list uchar int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 0\n3 0 1 2\n";

/// Single quotes stand for double ones.
fn open_with(text: &str, more: &[(&str, &[u8])]) -> Result<Scene> {
    load(&[&[("a.pbrt", text.replace('\'', "\"").as_bytes())], more].concat())
}

fn open(text: &str) -> Scene {
    open_with(text, &[]).unwrap()
}

fn v4(world: &str) -> Scene {
    open(&format!("Film 'rgb' WorldBegin\n{world}"))
}

fn v3(world: &str) -> Scene {
    open(&format!("WorldBegin\n{world}\nWorldEnd"))
}

/// Requires one warning for each of `phrases`, besides those about an unfinished scene.
#[track_caller]
fn assert_warns(scene: &Scene, phrases: &[&str]) {
    let warnings: Vec<_> =
        scene.warnings().iter().filter(|line| !line.starts_with("the scene has no")).collect();
    let is_said = |phrase: &&str| warnings.iter().any(|warning| warning.contains(phrase));
    assert!(warnings.len() == phrases.len() && phrases.iter().all(is_said), "{warnings:#?}");
}

#[track_caller]
fn assert_near(value: impl Into<Rgb>, expected: [f32; 3], tolerance: f32) {
    let value = value.into();
    assert!(value.abs_diff_eq(expected.into(), tolerance), "{value} is not {expected:?}");
}

fn uv_at(scene: &Scene, from: [f64; 3], direction: Vec3) -> Vec2 {
    let meeting = meet(scene, from, direction).unwrap();
    meeting.object.geometry.texture_point(&meeting.point).uv[0]
}

fn area(scene: &Scene) -> f32 {
    triangles(scene).into_iter().map(|corners| Triangle(corners).area()).sum()
}

fn material_in(version: fn(&str) -> Scene, description: &str) -> Material {
    version(&format!("Material {description} {BALL}")).objects.remove(0).material
}

/// The fields of the model of a material that is described in one version.
macro_rules! model {
    ($version:ident, $description:expr, $fields:pat) => {
        let material = material_in($version, $description);
        let $fields = material.model() else { panic!("{material:?}") };
    };
}

fn widths(roughness: &Roughness) -> [f32; 2] {
    [&roughness.alpha, roughness.alpha_v.as_ref().unwrap_or(&roughness.alpha)].map(|alpha| alpha.mean().x)
}

/// `texel` is given places from (0, 0) at the top left to (1, 1).
fn pfm([width, height]: [u32; 2], texel: impl Fn(f32, f32) -> [f32; 3]) -> Vec<u8> {
    let middle = |index: u32, size: u32| (index as f32 + 0.5) / size as f32;
    let places =
        (0..height).rev().flat_map(|y| (0..width).map(move |x| (middle(x, width), middle(y, height))));
    let values = places.flat_map(|(x, y)| texel(x, y)).flat_map(f32::to_le_bytes);
    format!("PF\n{width} {height}\n-1\n").bytes().chain(values).collect()
}

#[test]
fn i7_red_is_on_the_right_and_mirrors_keep_the_sides() {
    let cube =
        "Shape 'trianglemesh' 'point3 P' [-1 -1 -1  1 -1 -1  -1 1 -1  1 1 -1  -1 -1 1  1 -1 1  -1 1 1  1 1 1]
        'integer indices' [4 5 7 4 7 6  1 0 2 1 2 3  5 1 3 5 3 7  0 4 6 0 6 2  6 7 3 6 3 2  0 1 5 0 5 4]";
    let scene = open(&format!(
        "LookAt 0 0 -5  0 0 0  0 1 0 Camera 'perspective' Film 'rgb' 'integer xresolution' 100 'integer yresolution' 100
        WorldBegin
        AttributeBegin Translate 2.5 0 0 Material 'diffuse' 'rgb reflectance' [1 0 0] {BALL} AttributeEnd
        Scale -1 1 1
        AttributeBegin Translate 0 10 0 Material 'dielectric' {cube} AttributeEnd
        Translate 0 20 0 AreaLightSource 'diffuse' 'rgb L' [1 2 3] {TRIANGLE}"
    ));
    let view = scene.cameras[0].view(scene.centre, [100, 100]);
    let seen = |x| scene.trace(&view.ray(Vec2::new(x, 50.0))).map(|meeting| meeting.object.material.model());
    assert!(
        matches!(seen(75.0), Some(Model::Diffuse { color }) if color.mean() == Rgb::X)
            && seen(25.0).is_none()
    );
    for direction in [Vec3::X, Vec3::NEG_Y, Vec3::Z] {
        assert!(!meet(&scene, [0.1, 10.2, 0.3], direction).unwrap().point.front);
    }
    let emitted = |z: f32| {
        let Meeting { object, point, .. } = meet(&scene, [-0.2, 20.2, z.into()], Vec3::Z * -z).unwrap();
        object.material.emitted(&object.geometry, &point)
    };
    assert_eq!([emitted(1.0), emitted(-1.0)], [Rgb::new(1.0, 2.0, 3.0), Rgb::ZERO]);
    assert_warns(&scene, &[]);
}

#[test]
fn normals_and_reverse_orientation_decide_the_front() {
    let faces_up = |world: &str| meet(&v4(world), [0.2, 0.2, 5.0], Vec3::NEG_Z).unwrap().point.front;
    let against = format!("{TRIANGLE} 'normal N' [0 0 -1  0 0 -1  0 0 -1]");
    let patch = "Shape 'bilinearmesh' 'point3 P' [0 0 0  1 0 0  0 1 0  1 1 0]";
    for (shape, up) in
        [(TRIANGLE, true), (&against, false), (BALL, true), ("Shape 'disk'", true), (patch, true)]
    {
        assert_eq!(faces_up(shape), up, "{shape}");
        assert_eq!(faces_up(&format!("ReverseOrientation {shape}")), !up, "{shape}");
    }
    assert!(!faces_up(&format!("Scale 1 1 -1 {TRIANGLE}")) && faces_up(&format!("Scale 1 1 -1 {against}")));
}

#[test]
fn transforms_apply_to_what_follows_and_end_with_their_block() {
    let shift = "[1 0 0 0  0 1 0 0  0 0 1 0  5 6 7 1]";
    let cases = [
        ("Translate 1 2 3 Rotate 90 0 0 2 Scale 2 1 1".to_owned(), [1.0, 4.0, 3.0]),
        (format!("Scale 2 2 2 Transform {shift}"), [6.0, 6.0, 7.0]),
        (format!("Scale 2 2 2 ConcatTransform {shift}"), [12.0, 12.0, 14.0]),
        ("LookAt 5 0 0  0 0 0  0 1 0".into(), [0.0, 0.0, 4.0]),
        (
            "Translate 0 1 0 CoordinateSystem 'a' Identity Scale 3 3 3 CoordSysTransform 'a'".into(),
            [1.0, 1.0, 0.0],
        ),
        ("CoordSysTransform 'camera'".into(), [1.0, 0.0, -9.0]),
        ("Translate 0 1 0 CoordSysTransform 'world'".into(), [1.0, 0.0, 0.0]),
        (
            "AttributeBegin Scale 2 2 2 AttributeEnd TransformBegin Scale 3 3 3 TransformEnd".into(),
            [1.0, 0.0, 0.0],
        ),
        ("ActiveTransform EndTime Scale 2 2 2 ActiveTransform All Translate 1 0 0".into(), [2.0, 0.0, 0.0]),
    ];
    for (transforms, expected) in cases {
        let scene = open(&format!("Translate 0 0 9 Camera 'perspective' WorldBegin {transforms} {TRIANGLE}"));
        assert_near(triangles(&scene)[0][1], expected, 1e-5);
    }
    let block = format!("TransformBegin Material 'mirror' TransformEnd {BALL}");
    assert_eq!(
        [v3(&block), v4(&block)].map(|scene| scene.objects[0].material.model().name()),
        ["mirror", "diffuse"]
    );
}

#[test]
fn included_files_are_found_from_the_main_one_and_recorded() {
    let mut packed = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    packed.write_all(b"Translate 0 0 1 Shape \"plymesh\" \"string filename\" \"parts/c.ply\"").unwrap();
    let files: [(&str, &[u8]); 2] = [("parts/b.pbrt.gz", &packed.finish().unwrap()), ("parts/c.ply", PLY)];
    for (keyword, last) in [("Include", 1.0), ("Import", 0.0)] {
        let scene = open_with(&format!("WorldBegin {keyword} 'parts/b.pbrt.gz' {TRIANGLE}"), &files).unwrap();
        assert_eq!(triangles(&scene).iter().map(|corners| corners[0].z).collect::<Vec<_>>(), [1.0, last]);
        let names: Vec<_> = scene.files().iter().filter_map(|path| path.file_name()).collect();
        assert_eq!(names, ["a.pbrt", "b.pbrt.gz", "c.ply"]);
    }
    let cycle = open_with("Include 'b.pbrt'", &[("b.pbrt", b"\nInclude \"./a.pbrt\"")]);
    assert_refused(cycle, Some(2), "includes itself");
}

#[test]
fn copies_of_an_object_share_its_triangles() {
    let copies = "ObjectInstance 'a' Translate 10 0 0 ObjectInstance 'a'";
    let object = "ObjectBegin 'a' Translate 0 0 1 Material 'conductor' Shape 'disk' ObjectEnd";
    for scene in
        [v3(&format!("{object} {copies}")), v4(&format!("AttributeBegin {copies} AttributeEnd {object}"))]
    {
        let [Geometry::Mesh(first), Geometry::Mesh(second)] = [0, 1].map(|k| &scene.objects[k].geometry)
        else {
            panic!()
        };
        assert!(scene.objects.len() == 2 && std::sync::Arc::ptr_eq(&first.mesh, &second.mesh));
        let meeting = meet(&scene, [10.1, 0.2, 5.0], Vec3::NEG_Z).unwrap();
        assert!((meeting.distance - 4.0).abs() < 1e-5 && meeting.object.material.model().name() == "metal");
    }
}

#[test]
fn names_hold_everywhere_in_v4_and_within_their_block_in_v3() {
    let late = v4(&format!(
        "NamedMaterial 'a' {BALL} AttributeBegin MakeNamedMaterial 'a' 'string type' 'diffuse' 'texture reflectance' 't'
        Texture 't' 'spectrum' 'constant' 'rgb value' [0 1 0] AttributeEnd"
    ));
    assert!(matches!(late.objects[0].material.model(), Model::Diffuse { color } if color.mean() == Rgb::Y));
    let scoped = v3(&format!(
        "MakeNamedMaterial 'a' 'string type' 'mirror'
        AttributeBegin MakeNamedMaterial 'a' 'string type' 'glass' AttributeEnd NamedMaterial 'a' {BALL}"
    ));
    assert_eq!(scoped.objects[0].material.model().name(), "mirror");
}

#[test]
fn parameters_come_from_attributes_in_v4_and_from_shapes_in_v3() {
    let scene = v4(&format!("AttributeBegin Attribute 'shape' 'float radius' 3 {BALL} AttributeEnd {BALL}"));
    let radius =
        |k: usize| if let Geometry::Sphere(ball) = scene.objects[k].geometry { ball.radius } else { 0.0 };
    assert_eq!([radius(0), radius(1)], [3.0, 1.0]);
    let scene = v3(&format!("Material 'matte' 'color Kd' [1 0 0] {BALL} 'color Kd' [0 0 1]"));
    assert!(matches!(scene.objects[0].material.model(), Model::Diffuse { color } if color.mean() == Rgb::Z));
    assert_warns(&scene, &[]);
}

fn camera(options: &str) -> Camera {
    open(&format!("{options} WorldBegin")).cameras.remove(0)
}

#[test]
fn the_field_of_view_spans_the_shorter_side() {
    let angle = |camera: Camera| match camera.projection {
        Projection::Perspective { field_of_view } => field_of_view,
        Projection::Orthographic { .. } => 0.0,
    };
    let tall = "Film 'rgb' 'integer xresolution' 100 'integer yresolution' 200";
    assert!(camera("").size == [1280, 720] && (angle(camera("")) - 90.0).abs() < 1e-9);
    assert!((angle(camera("Camera 'perspective' 'float fov' 30")) - 30.0).abs() < 1e-9);
    assert!(
        (angle(camera(&format!("Camera 'perspective' {tall}"))) - 2.0 * 2f64.atan().to_degrees()).abs()
            < 1e-9
    );
    assert!(camera("").mirrored && !camera("Scale -1 1 1 Camera 'perspective'").mirrored);

    assert_eq!(
        camera("Scale 0.1 0.1 0.1 Camera 'orthographic'").projection,
        Projection::Orthographic { height: 20.0 }
    );
    let window = camera(&format!("{tall} Camera 'orthographic' 'float screenwindow' [1 3 0 4]"));
    assert_near(window.view(DVec3::ZERO, window.size).ray(Vec2::ZERO).origin, [1.0, 4.0, 0.0], 1e-6);
}

#[test]
fn filters_have_the_defaults_of_their_version() {
    let gaussian = |deviation, radius| Filter::Gaussian { deviation, radius };
    for (options, filter) in [
        ("Film 'image'", Filter::PIXEL),
        ("Film 'rgb'", gaussian(0.5, 1.5)),
        ("Film 'image' PixelFilter 'gaussian'", gaussian(0.5, 2.0)),
        ("Film 'image' PixelFilter 'gaussian' 'float alpha' 8", gaussian(0.25, 2.0)),
        ("PixelFilter 'gaussian' 'float sigma' 1", gaussian(1.0, 1.5)),
        ("PixelFilter 'triangle'", Filter::Tent { radius: 2.0 }),
        ("PixelFilter 'box' 'float xradius' 1 'float yradius' 1", Filter::Box { radius: 1.0 }),
        ("Film 'image' PixelFilter 'box' 'float xwidth' 3 'float ywidth' 3", Filter::Box { radius: 3.0 }),
    ] {
        assert_eq!(camera(options).filter, filter, "{options}");
    }
    assert_eq!(open("WorldBegin Material 'matte'").cameras[0].filter, Filter::PIXEL);
    assert_eq!(v3("").cameras[0].filter, Filter::PIXEL);
}

#[test]
fn round_shapes_have_their_areas_and_face_outwards() {
    for (shape, expected) in [
        ("'disk' 'float radius' 2 'float innerradius' 1", 3.0 * PI),
        ("'cylinder' 'float zmin' 0 'float zmax' 3 'float phimax' 90", 1.5 * PI),
        ("'sphere' 'float zmin' 0", 2.0 * PI),
        ("'cone'", 2f32.sqrt() * PI),
        ("'paraboloid'", (5f32.powf(1.5) - 1.0) * PI / 6.0),
    ] {
        let scene = v4(&format!("Shape {shape}"));
        assert!((area(&scene) / expected - 1.0).abs() < 1e-3, "{shape}");
        assert!(
            meet(&scene, [5.0, 0.3, 0.4], Vec3::NEG_X).is_none_or(|meeting| meeting.point.front),
            "{shape}"
        );
        assert_warns(&scene, &[]);
    }
}

#[test]
fn shapes_have_the_texture_coordinates_of_pbrt() {
    let checks = "Texture 't' 'spectrum' 'checkerboard' Material 'diffuse' 'texture reflectance' 't'";
    let height = 0.5f64.sqrt();
    for (shape, from, direction, expected) in [
        (BALL, [0.0, 5.0, height], Vec3::NEG_Y, [0.25, 0.75]),
        ("Shape 'sphere' 'float phimax' 180", [0.0, 5.0, height], Vec3::NEG_Y, [0.5, 0.75]),
        ("Shape 'cylinder'", [0.0, 5.0, 0.5], Vec3::NEG_Y, [0.25, 0.75]),
        ("Shape 'disk' 'float height' 9", [0.0, 0.25, 5.0], Vec3::Z, [0.25, 0.75]),
        (TRIANGLE, [0.25, 0.5, 5.0], Vec3::NEG_Z, [0.75, 0.5]),
        (&format!("{TRIANGLE} 'point2 uv' [0 0 2 0 0 4]"), [0.25, 0.5, 5.0], Vec3::NEG_Z, [0.5, 2.0]),
        (
            "Shape 'bilinearmesh' 'point3 P' [0 0 0  2 0 0  0 4 0  2 4 0]",
            [0.5, 3.0, 5.0],
            Vec3::NEG_Z,
            [0.25, 0.75],
        ),
    ] {
        let uv = uv_at(&v4(&format!("{checks} {shape}")), from, direction);
        assert!(uv.abs_diff_eq(expected.into(), 1e-3), "{shape}: {uv}");
    }
}

#[test]
fn a_bent_patch_is_split_and_a_cage_is_smoothed() {
    let saddle = v4("Shape 'bilinearmesh' 'point3 P' [0 0 0  1 0 0  0 1 0  1 1 1]");
    assert!((meet(&saddle, [0.5, 0.5, 1.0], Vec3::NEG_Z).unwrap().distance - 0.75).abs() < 3e-3);
    let roof = v3("Shape 'loopsubdiv' 'integer nlevels' 3 'point P' [0 -1 1  0 1 1  1 0 0  -1 0 0]
        'integer indices' [0 2 1  0 1 3]");
    assert_near(
        meet(&roof, [1e-3, 0.0, 5.0], Vec3::NEG_Z).unwrap().point.shading_normal,
        [0.0, 0.0, 1.0],
        2e-3,
    );
    assert_warns(&roof, &["cage"]);
}

#[test]
fn alpha_is_a_share_in_v4_and_a_hole_at_zero_in_v3() {
    let faint = format!("{TRIANGLE} 'float alpha' 0.25");
    assert_eq!([v4(&faint), v3(&faint)].map(|scene| scene.objects[0].material.opacity.mean().x), [0.25, 1.0]);
    assert!(v3(&format!("{TRIANGLE} 'float alpha' 0")).objects.is_empty());
}

#[test]
fn v4_materials_become_models() {
    model!(
        v4,
        "'dielectric' 'float eta' 1.33 'float roughness' 0.04",
        Model::Glass { ior, roughness, thin, .. }
    );
    assert_eq!((*ior, widths(roughness), *thin), (1.33, [0.2; 2], false));
    model!(v4, "'thindielectric' 'spectrum eta' 'glass-BK7'", Model::Glass { ior, thin, .. });
    assert_eq!((*ior, *thin), (1.5168, true));

    let brushed = "'conductor' 'rgb eta' [1 2 3] 'rgb k' [4 5 6] 'float roughness' 0.1 'float vroughness' 0.3
        'bool remaproughness' false";
    model!(v4, brushed, Model::Metal { eta, k, roughness, .. });
    assert_eq!(
        (eta.to_array(), k.to_array(), widths(roughness)),
        ([1.0, 2.0, 3.0], [4.0, 5.0, 6.0], [0.1, 0.3])
    );
    model!(v4, "'conductor' 'rgb reflectance' [0.2 0.5 0.8]", Model::Metal { eta, k, .. });
    assert_eq!(*eta, Rgb::ONE);
    assert_near(*k, [1.0, 2.0, 4.0], 1e-5);
    // Aluminium reflects about 92% of every colour.
    model!(
        v4,
        "'conductor' 'spectrum eta' 'metal-Al-eta' 'spectrum k' 'metal-Al-k'",
        Model::Metal { eta, k, .. }
    );
    assert_near(((eta - 1.0).powf(2.0) + k * k) / ((eta + 1.0).powf(2.0) + k * k), [0.92; 3], 0.01);

    model!(v4, "'coatedconductor' 'float conductor.roughness' 0.25", Model::Blend { parts, amount });
    assert_near(amount.mean(), [0.04; 3], 1e-6);
    assert!(matches!(parts[0].model(), Model::Metal { roughness, .. } if widths(roughness) == [0.5; 2]));
    model!(
        v4,
        "'diffusetransmission' 'float reflectance' 0.125 'float transmittance' 0.375",
        Model::Blend { parts, amount }
    );
    assert!(
        matches!(parts[0].model(), Model::Diffuse { color } if color.mean().x == 0.5)
            && amount.mean().x == 0.75
    );
}

#[test]
fn a_coat_dims_its_base_as_its_thickness_absorbs() {
    let base = |more: &str| {
        model!(v4, &format!("'coateddiffuse' {more}"), Model::Plastic { color, nonlinear: true, .. });
        color.mean()
    };
    assert_near(base("'float thickness' 0"), [0.5; 3], 1e-6);
    // With no boundary, each of two crossings keeps 2 E₃(0.5) = 0.44321.
    assert_near(base("'float eta' 1 'float thickness' 0.5"), [0.5 * 0.44321 * 0.44321; 3], 1e-4);
    assert!((0.47..0.49).contains(&base("").x));
}

#[test]
fn v3_materials_become_models() {
    model!(v3, "'plastic' 'color Ks' [0.5 0.5 0.5]", Model::Glossy { color, specular, roughness, ior });
    assert_eq!((color.mean().x, specular.mean().x, *ior), (0.25, 0.5, Some(1.0 / 1.5)));
    assert!((widths(roughness)[0] - 0.46176).abs() < 1e-4);
    model!(v3, "'mirror'", Model::Glossy { specular, roughness, ior: None, .. });
    assert_eq!((specular.mean().x, widths(roughness)), (0.9, [0.0; 2]));
    model!(v3, "'metal' 'bool remaproughness' 'false'", Model::Metal { eta, roughness, .. });
    assert_eq!((eta.to_array(), widths(roughness)), ([0.201, 0.924, 1.102], [0.01; 2]));
    model!(
        v3,
        "'glass' 'float index' 2 'rgb Kt' [0 1 0]",
        Model::Glass { ior, transmittance, roughness, .. }
    );
    assert_eq!((*ior, transmittance.mean(), widths(roughness)), (2.0, Rgb::Y, [0.0; 2]));
    let brushed = "'substrate' 'float uroughness' 0.2 'bool remaproughness' 'false'";
    model!(v3, brushed, Model::Substrate { specular, roughness, .. });
    assert_eq!((specular.mean().x, widths(roughness)), (0.5, [0.2, 0.1]));
    model!(v3, "'disney' 'float metallic' 0.25 'float anisotropic' 0.5", Model::Principled(disney));
    assert_eq!(
        (disney.metallic.mean().x, disney.anisotropy, disney.clearcoat_gloss.mean().x),
        (0.25, 0.5, 1.0)
    );

    model!(v3, "'uber' 'float uroughness' 0.2", Model::Glossy { roughness, .. });
    assert!(roughness.alpha_v.is_none());
    let veil = material_in(v3, "'uber' 'rgb opacity' [0.5 0.5 0.5] 'float index' 2");
    assert!(matches!(veil.model(), Model::Glossy { ior: Some(2.0), .. }) && veil.opacity.mean().x == 0.5);
    model!(v3, "'uber' 'rgb Kr' [0.75 0.75 0.75]", Model::Blend { parts, amount });
    assert!(matches!(parts[1].model(), Model::Glossy { specular, .. } if specular.mean().x == 1.0));
    assert_eq!(amount.mean().x, 0.75);
    model!(v3, "'uber' 'rgb Kd' [0 0 0] 'rgb Kt' [1 1 1]", Model::Glass { ior: 1.5, .. });
}

#[test]
fn the_amount_of_a_mix_is_that_of_the_second_in_v4_and_the_first_in_v3() {
    let parts = "MakeNamedMaterial 'a' 'string type' 'mirror' MakeNamedMaterial 'b' 'string type' 'glass'";
    for (scene, chosen) in [
        (
            v4(&format!("{parts} Material 'mix' 'string materials' ['a' 'b'] 'float amount' 0.25 {BALL}")),
            "glass",
        ),
        (
            v3(&format!(
                "{parts} Material 'mix' 'string namedmaterial1' 'a' 'string namedmaterial2' 'b'
                'rgb amount' [0.25 0.25 0.25] {BALL}"
            )),
            "mirror",
        ),
    ] {
        let Model::Blend { parts, amount } = scene.objects[0].material.model() else { panic!() };
        assert_eq!((parts[1].model().name(), amount.mean().x), (chosen, 0.25));
    }
}

#[test]
fn bumps_and_normal_maps_become_relief() {
    let bumps = "Texture 'b' 'float' 'checkerboard' 'float tex1' 0.5";
    for scene in [
        v4(&format!("{bumps} Material 'diffuse' 'texture displacement' 'b' {BALL}")),
        v3(&format!("{bumps} Material 'matte' 'texture bumpmap' 'b' {BALL}")),
    ] {
        assert!(
            matches!(&scene.objects[0].material.relief, Some(Relief::Bump(heights)) if heights.greatest().x == 0.5)
        );
    }
    let text = format!("WorldBegin Material 'diffuse' 'string normalmap' 'n.png' {BALL}");
    let scene = open_with(&text, &[("n.png", &png(1, &[[51, 102, 255, 255]]))]).unwrap();
    let Some(Relief::Normals { map, .. }) = &scene.objects[0].material.relief else { panic!() };
    assert_near(map.mean(), [0.2, 0.4, 1.0], 1e-6);
}

/// The texture `t`, where `a.png` is dark red above white, and `b.png` is white and faint.
fn texture(film: &str, definitions: &str) -> impl Fn(f32, f32) -> Rgb + use<> {
    let text = format!("Film '{film}' WorldBegin {definitions} Material 'matte' 'texture Kd' 't' {BALL}");
    let (red_above_white, faint) = (png(1, &[[51, 0, 0, 255], [255; 4]]), png(1, &[[255, 255, 255, 51]]));
    let scene = open_with(&text, &[("a.png", &red_above_white), ("b.png", &faint)]).unwrap();
    assert_warns(&scene, &[]);
    let Model::Diffuse { color } = scene.objects[0].material.model() else { panic!() };
    let color: Texture = color.clone();
    move |u, v| color.at(&TexturePoint::at(Vec2::new(u, v)))
}

#[test]
fn images_are_decoded_wrapped_scaled_and_inverted() {
    for (film, holds, more, v, expected) in [
        ("rgb", "spectrum", "", 0.75, [0.033_105, 0.0, 0.0]),
        ("rgb", "spectrum", "'string encoding' 'linear'", 1.75, [0.2, 0.0, 0.0]),
        ("rgb", "spectrum", "'string encoding' 'gamma 2' 'string wrap' 'clamp'", 1.25, [0.04, 0.0, 0.0]),
        ("rgb", "spectrum", "'string wrap' 'black'", 1.25, [0.0; 3]),
        ("rgb", "spectrum", "'string filter' 'point'", 0.45, [1.0; 3]),
        ("rgb", "spectrum", "'float vscale' 2 'float vdelta' -1.25", 0.75, [1.0; 3]),
        ("rgb", "spectrum", "'float scale' 0.25 'bool invert' true", 0.25, [0.75; 3]),
        ("rgb", "float", "'string encoding' 'linear'", 0.75, [0.2 / 3.0; 3]),
        ("image", "color", "'bool trilinear' 'true'", 0.75, [0.033_105, 0.0, 0.0]),
        ("image", "float", "'bool gamma' 'false'", 0.75, [0.2 * 0.2126; 3]),
    ] {
        let at = texture(film, &format!("Texture 't' '{holds}' 'imagemap' 'string filename' 'a.png' {more}"));
        assert_near(at(0.5, v), expected, 1e-5);
    }
    assert_near(
        texture("rgb", "Texture 't' 'float' 'imagemap' 'string filename' 'b.png'")(0.5, 0.5),
        [0.2; 3],
        1e-6,
    );
}

#[test]
fn textures_are_made_of_others() {
    let checks = "Texture 'c' 'spectrum' 'checkerboard' 'float uscale' 2 'rgb tex2' [0 1 0]
        Texture 'h' 'float' 'constant' 'float value' 0.5";
    for (film, made, [even, odd]) in [
        ("rgb", "'scale' 'texture tex' 'c' 'texture scale' 'h'", [[0.5; 3], [0.0, 0.5, 0.0]]),
        ("image", "'scale' 'texture tex1' 'c' 'rgb tex2' [1 0.5 1]", [[1.0, 0.5, 1.0], [0.0, 0.5, 0.0]]),
        ("rgb", "'mix' 'texture tex2' 'c' 'float amount' 0.25", [[0.25; 3], [0.0, 0.25, 0.0]]),
    ] {
        let at = texture(film, &format!("{checks} Texture 't' 'spectrum' {made}"));
        assert_eq!([at(0.25, 0.5).to_array(), at(0.75, 0.5).to_array()], [even, odd]);
    }
}

fn intensity(scene: &Scene) -> Rgb {
    let Source::Point { intensity, .. } = scene.lights.sources()[0] else { panic!() };
    intensity
}

#[test]
fn spectra_of_lights_have_unit_luminance_in_v4_only() {
    let lamp = |version: fn(&str) -> Scene, color: &str| {
        intensity(&version(&format!("LightSource 'point' {color}")))
    };
    assert_eq!(lamp(v4, "'rgb I' [1 2 3] 'float scale' 2"), Rgb::new(2.0, 4.0, 6.0));
    assert_eq!(lamp(v3, "'color I' [1 2 3] 'color scale' [3 2 1]"), Rgb::new(3.0, 4.0, 3.0));
    assert_near(lamp(v3, "'xyz I' [0.95047 1 1.08883]"), [1.0; 3], 1e-3);
    assert_near(lamp(v4, "'spectrum I' 'stdillum-D65'"), [1.0; 3], 1e-3);
    assert_near(lamp(v4, "'blackbody I' 2856"), lamp(v4, "'spectrum I' 'stdillum-A'").into(), 0.02);
    assert_near(lamp(v4, "'spectrum I' [300 7 900 7]"), [1.205, 0.948, 0.909], 2e-3);
    assert_near(lamp(v3, "'spectrum I' [500 2 600 2]"), [2.410, 1.896, 1.818], 4e-3);
    // At 5,200 K the peak lies where the eye is keenest, so little is missing from the scale.
    assert!((9.8..10.0).contains(&luminance(lamp(v3, "'blackbody I' [5200 10]"))));

    let text = format!("WorldBegin Material 'diffuse' 'spectrum reflectance' 'grey.spd' {BALL}");
    let scene = open_with(&text, &[("grey.spd", b"# level\n300 0.25\n900 0.25\n")]).unwrap();
    let Model::Diffuse { color } = scene.objects[0].material.model() else { panic!() };
    assert_near(color.mean(), [0.25; 3], 1e-6);
    assert!(scene.files()[1].ends_with("grey.spd"));
}

#[test]
fn lamps_are_placed_aimed_and_scaled() {
    let point = "Scale 2 2 2 LightSource 'point' 'point from' [1 2 3]";
    for (scene, expected) in [(v4(point), [2.0, 4.0, 6.0]), (v3(point), [1.0, 2.0, 3.0])] {
        let Source::Point { position, .. } = scene.lights.sources()[0] else { panic!() };
        assert_near(position + scene.centre.as_vec3(), expected, 1e-6);
    }
    // Half way through the fade, whose cosine runs from 0.5 to 1.
    let spot = "LightSource 'spot' 'point to' [0 -3 0] 'float coneangle' 60 'float conedeltaangle' 60";
    for (scene, expected) in [(v4(spot), 0.5), (v3(spot), 0.0625)] {
        let Source::Point { spot: Some(spot), .. } = scene.lights.sources()[0] else { panic!() };
        assert!((spot.falloff(Vec3::new(0.4375f32.sqrt(), -0.75, 0.0)) - expected).abs() < 1e-5);
    }
    for kind in ["point", "spot"] {
        let scene = v4(&format!("LightSource '{kind}' 'float power' 100"));
        assert_near(scene.lights.sources()[0].flux(0.0), [100.0; 3], 0.01);
    }
    let sun = v4("Rotate 90 1 0 0 LightSource 'distant' 'float illuminance' 5 'float scale' 2");
    let Source::Directional { direction, irradiance } = sun.lights.sources()[0] else { panic!() };
    assert!(direction.abs_diff_eq(Vec3::NEG_Y, 1e-6) && irradiance == Rgb::splat(10.0));
}

#[test]
fn the_exposure_of_the_film_scales_every_light() {
    for options in [
        "Film 'image' 'float scale' 3",
        "Film 'rgb' 'float iso' 600 Camera 'perspective' 'float shutterclose' 0.5",
    ] {
        let scene =
            open(&format!("{options} WorldBegin LightSource 'point' AreaLightSource 'diffuse' {BALL}"));
        assert_eq!([intensity(&scene), scene.objects[0].material.emission.mean()], [Rgb::splat(3.0); 2]);
        assert_warns(&scene, &["multiplied by 3"]);
    }
}

#[test]
fn area_lights_have_sides_powers_and_images() {
    let glowing = |light: &str, shape: &str| {
        let text = format!("WorldBegin AreaLightSource 'diffuse' {light} {shape}");
        open_with(&text, &[("a.png", &png(1, &[[255, 0, 0, 255], [0, 0, 255, 255]]))])
            .unwrap()
            .objects
            .remove(0)
            .material
    };
    assert_near(glowing("'float power' 8", BALL).emission.mean(), [2.0 / (PI * PI); 3], 1e-6);
    let both = glowing("'float power' 8 'bool twosided' true", &format!("Scale 2 2 2 {TRIANGLE}"));
    assert_near(both.emission.mean(), [2.0 / PI; 3], 1e-6);
    assert!(both.emits_both_sides && !glowing("", BALL).emits_both_sides);
    let screen = glowing("'string filename' 'a.png' 'float scale' 3", TRIANGLE).emission;
    assert_eq!(screen.at(&TexturePoint::at(Vec2::new(0.5, 0.9))), Rgb::X * 3.0);
}

fn sky_towards(scene: &Scene, direction: [f32; 3]) -> Rgb {
    scene.lights.sky().unwrap().1.radiance(Vec3::from(direction).normalize())
}

#[test]
fn skies_lie_as_in_pbrt() {
    // Each texel holds its own place.
    let (wide, square) = (pfm([64, 32], |x, y| [x, y, 1.0]), pfm([64, 64], |x, y| [x, y, 1.0]));
    let with_maps = |text: &str| open_with(text, &[("wide.pfm", &wide), ("square.pfm", &square)]).unwrap();
    let map = "LightSource 'infinite' 'string mapname' 'wide.pfm' 'color L' [1 1 2]";
    let scene = with_maps(&format!("WorldBegin {map}"));
    assert_near(sky_towards(&scene, [0.0, 1.0, 1.0]), [0.25, 0.25, 2.0], 1e-4);
    assert_near(sky_towards(&scene, [-1.0, 0.0, 0.0]), [0.5, 0.5, 2.0], 1e-4);
    let sum = with_maps(&format!("WorldBegin Rotate -90 1 0 0 {map} LightSource 'infinite'"));
    assert_near(sky_towards(&sum, [0.0, 1.0, -1.0]), [1.25, 1.25, 3.0], 1e-3);

    let scene = with_maps("WorldBegin LightSource 'infinite' 'string filename' 'square.pfm'");
    let across = 0.4375f32.sqrt();
    assert_near(sky_towards(&scene, [across, 0.0, 0.75]), [0.75, 0.5, 1.0], 0.01);
    assert_near(sky_towards(&scene, [0.0, -across, 0.75]), [0.5, 0.25, 1.0], 0.01);
    let diagonal = across * 0.5f32.sqrt();
    assert_near(sky_towards(&scene, [-diagonal, diagonal, -0.75]), [0.125, 0.875, 1.0], 0.01);
    assert_warns(&scene, &[]);
}

#[test]
fn a_sky_keeps_the_power_of_a_small_sun_and_meets_an_illuminance() {
    let sun =
        pfm([64, 64], |x, y| [f32::from((x * 64.0) as u32 == 40 && (y * 64.0) as u32 == 21) * 4096.0; 3]);
    let scene =
        open_with("WorldBegin LightSource 'infinite' 'string filename' 'a.pfm'", &[("a.pfm", &sun)]).unwrap();
    assert_near(scene.lights.sky().unwrap().1.mean_radiance(), [1.0; 3], 0.01);
    for (image, lux) in [("", 10.0), ("'string filename' 'a.pfm'", 20.0)] {
        let text = format!("WorldBegin LightSource 'infinite' 'float illuminance' 10 {image}");
        let scene = open_with(&text, &[("a.pfm", &pfm([2, 2], |_, _| [7.0; 3]))]).unwrap();
        assert_near(sky_towards(&scene, [0.0, 0.0, 1.0]), [lux / PI; 3], 1e-3);
    }
}

#[test]
fn media_absorb_and_an_interface_only_parts_them() {
    let media = "MakeNamedMedium 'tea' 'string type' 'homogeneous' 'rgb sigma_a' [1 2 3] 'rgb sigma_s' [0 0 0] 'float scale' 2";
    let scene = v4(&format!(
        "{media} Material 'interface' {BALL} MediumInterface 'tea' '' {BALL} MediumInterface '' 'tea' Material 'dielectric' {BALL}"
    ));
    let sides: Vec<_> =
        scene.objects.iter().map(|own| (own.material.absorption, own.material.absorption_outside)).collect();
    let tea = Rgb::new(2.0, 4.0, 6.0);
    assert_eq!(sides, [(tea, Some(Rgb::ZERO)), (Rgb::ZERO, Some(tea))]);
    assert!(matches!(scene.objects[0].material.model(), Model::Glass { ior: 1.0, thin: false, .. }));
    assert_warns(&scene, &[]);
}

#[test]
fn what_is_not_kept_is_named_once() {
    let ignored =
        "Integrator 'bdpt' 'integer maxdepth' 3 Sampler 'sobol' 'integer pixelsamples' 4 Accelerator 'bvh'";
    assert_warns(&open(&format!("{ignored} Film 'rgb' 'string filename' 'a.exr' WorldBegin")), &[]);
    for (options, phrase) in [
        ("Camera 'perspective' 'float lensradius' 1 'float focaldistance' 2", "pinhole"),
        ("Camera 'realistic' 'string lensfile' 'a.dat'", "`realistic` is not supported"),
        ("Camera 'perspective' 'float screenwindow' [0 16 0 9]", "off centre"),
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
        ("LightSource 'point' 'rgb I' [-1 0 0]", "strength"),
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
        (format!("MakeNamedMaterial '0' 'string type' 'diffuse' {mixes}"), "too many materials"),
        (copies, "more than"),
    ] {
        assert_refused(open_with(&format!("WorldBegin {world}"), &[]), Some(1), cause);
    }
    let padding = format!("#{}", " ".repeat(1 << 20));
    assert_refused(
        open_with(&"Include 'b.pbrt'".repeat(300), &[("b.pbrt", padding.as_bytes())]),
        Some(1),
        "too often",
    );
}

#[test]
fn a_large_mesh_is_read_whole() {
    let points: String = (0..20_000).map(|x| format!("{x} 0 0  {x}.5 0 0  {x} 1 0\n")).collect();
    let indices: String = (0..60_000).map(|index| format!("{index} ")).collect();
    assert_eq!(
        area(&v4(&format!("Shape 'trianglemesh' 'point3 P' [{points}] 'integer indices' [{indices}]"))),
        5000.0
    );
}

#[test]
fn damaged_files_give_a_scene_or_an_error_and_never_a_panic() {
    let shared = "Texture 't' 'spectrum' 'checkerboard' 'float uscale' 4
        MakeNamedMedium 'm' 'string type' 'homogeneous' 'rgb sigma_a' [1 2 3] MediumInterface 'm' ''
        LightSource 'spot' 'blackbody I' [5500 2] 'point to' [0 1 0] 'float coneangle' 20 'float power' 3
        LightSource 'infinite' 'spectrum L' [400 1 700 2]
        AttributeBegin Rotate 30 1 0 0 AreaLightSource 'diffuse' 'float power' 2 Shape 'sphere' 'float radius' 2 AttributeEnd
        ObjectBegin 'o' Shape 'bilinearmesh' 'point3 P' [0 0 0 1 0 0 0 1 0 1 1 0] 'integer indices' [0 1 2 3] ObjectEnd
        Scale 1 2 3 ObjectInstance 'o' Shape 'trianglemesh' 'point P' [0 0 0 1 0 0 0 1 0] 'integer indices' [0 1 2]
        'normal N' [0 0 1 0 0 1 0 0 1] 'float alpha' 0.5";
    let start = "LookAt 0 0 5 0 0 0 0 1 0 Camera 'perspective' 'float fov' 40 PixelFilter 'gaussian'";
    let seeds = [
        format!(
            "{start} Film 'rgb' 'float iso' 200 WorldBegin Material 'coateddiffuse' 'texture reflectance' 't' 'float eta' 1.4 {shared}"
        ),
        format!(
            "{start} Film 'image' 'integer xresolution' 64 WorldBegin Material 'uber' 'rgb Kr' [.1 .2 .3] {shared} WorldEnd"
        ),
    ];
    for whole in seeds {
        assert_survives_edits(
            "a.pbrt",
            whole.replace('\'', "\"").as_bytes(),
            b"0123456789-.e[]\"#\\ \n",
            *b"e37",
        );
    }
}
