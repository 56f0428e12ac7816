//! TOML scenes: faults, placed meshes and the examples of the manual.

use glam::Vec3;

use super::{TRIANGLE, assert_refused, load, load_text, meet, png, triangles};
use crate::geometry::Geometry;

#[test]
fn toml_errors_give_the_line_and_the_nearest_name() {
    let ball = "[[sphere]]\ncenter = [0, 0, 0]\nradius = 1\n";
    let cases = [
        ("\n[camara]".to_owned(), 2, "did you mean `camera`?"),
        ("[materials.a]\n\ncolour = 1".to_owned(), 3, "did you mean `color`?"),
        ("[materials.a]\ntype = 'glas'".to_owned(), 2, "did you mean `glass`?"),
        ("[materials.a]\nior = 1.5".to_owned(), 2, "`ior` has no effect"),
        ("\n[materials.a]\ncolor = 2".to_owned(), 2, "from 0 to 1"),
        ("[materials.a]\ncolor = [1, 1]".to_owned(), 2, "three numbers"),
        ("[sky]\nmap = 'none.png'".to_owned(), 2, "cannot find"),
        ("[[mesh]]\nfile = \"C:\\Users\\a.obj\"".to_owned(), 2, "'single quotes'"),
        ("[[mesh]]\nfile = \"models\\sofa.obj\"".to_owned(), 2, "'single quotes'"),
        (format!("materials.white = {{}}\n{ball}material = 'wite'"), 5, "did you mean `white`?"),
        (format!("{ball}transform = [{{ rotate = 3 }}]"), 4, "did you mean `rotate_"),
        (format!("{ball}{ball}transform = [{{ scale = 0 }}]"), 7, "flatten"),
        (format!("\n{}", ball.replace("= 1", "= -1")), 4, "radius"),
        (ball.replace("0, 0, 0", "0, 0, 0, 5"), 2, "expected 3 values"),
        ("[[sphere]]\nradius = 1".to_owned(), 1, "missing key `center`"),
        ("[[mesh]]\nfile = 'none.obj'".to_owned(), 2, "cannot find"),
        ("[[mesh]]\npositions = [[0, 0, 0]]\nfaces = [[0, 1, 2]]".to_owned(), 1, "vertex 1"),
    ];
    for (toml, line, cause) in cases {
        assert_refused(load_text("a.toml", &toml), Some(line), cause);
    }
}

#[test]
fn transforms_apply_in_order_and_mirrors_keep_the_front() {
    let toml = "unit = 'cm'\n[[mesh]]\nfile = 'a.obj'
        transform = [{ scale = [-100, 200, 100] }, { rotate_z = 90 }, { matrix = [[1,0,0,0], [0,1,0,0], [0,0,1,300], [0,0,0,1]] }]";
    let scene = load(&[("a.toml", toml.as_bytes()), ("a.obj", TRIANGLE.as_bytes())]).unwrap();
    let expected = [Vec3::new(0.0, 0.0, 3.0), Vec3::new(-2.0, 0.0, 3.0), Vec3::new(0.0, -1.0, 3.0)];
    assert!(
        triangles(&scene)[0]
            .iter()
            .zip(expected)
            .all(|(corner, expected)| corner.abs_diff_eq(expected, 1e-6))
    );
}

#[test]
fn nonsense_is_refused_with_its_line() {
    const ENDS: &str = "start = [0, 0, 0]\nend = [0, 1, 0]";
    const AIM: &str = "position = [0, 1, 0]\nlook_at = [0, 0, 0]";
    const CAGE: &str = "positions = [[0,0,0], [1,0,0], [0,1,0]]\nfaces = [[0, 1, 2]]";
    const CUBE: &str = "[[box]]\nmin = [0, 0, 0]\nmax = [1, 1, 1]";
    let cases = [
        (format!("[[cone]]\n{ENDS}\nradius = -1"), 4, "above 0"),
        (format!("[[cone]]\n{ENDS}\nradius = nan"), 4, "above 0"),
        (format!("[[cone]]\n{ENDS}\nradius = 1\nend_radius = -1"), 1, "above 0"),
        (format!("[[cylinder]]\n{ENDS}\nradius = 1e300"), 1, "1e12"),
        (format!("[[cylinder]]\n{ENDS}\nradius = 1\nshading = 'gouraud'"), 5, "no faces"),
        (format!("[[cylinder]]\n{}\nradius = 1", ENDS.replace('1', "0")), 1, "must differ"),
        (
            "[[disk]]\ncenter = [0,0,0]\nnormal = [0,1,0]\nradius = 1\ninner_radius = 1".into(),
            1,
            "inner radius",
        ),
        (format!("{CUBE}\ntransform = [{{ scale = [1, 0, 1] }}]"), 4, "flatten"),
        (
            format!(
                "{CUBE}\ntransform = [{{ matrix = [[0.1,0.2,0.3,0], [0.4,0.5,0.6,0], [0.7,0.8,0.9,0], [0,0,0,1]] }}]"
            ),
            4,
            "flatten",
        ),
        ("[[polygon]]\ncorners = [[0,0,0], [1,0,0], [1,1,0.1], [0,1,0]]".into(), 1, "one plane"),
        ("[[polygon]]\ncorners = [[0,0,0], [3,0,0], [0,1,0], [1,1,0]]".into(), 1, "cross itself"),
        ("[[polygon]]\ncorners = [[0,0,0], [1,0,0], [2,0,0]]".into(), 1, "an area"),
        ("[[polygon]]\ncorners = []".into(), 1, "from 3"),
        ("[[tetrahedron]]\ncorners = [[0,0,0], [1,0,0], [1,1,0], [0,1,0]]".into(), 1, "one plane"),
        ("[[sphere]]\ncenter = [0,0,0]\nradius = 1\ntriangles = 1000000000000".into(), 4, "the limit is"),
        ("[[sphere]]\ncenter = [0,0,0]\nradius = 1\nbase = 'octahedron'".into(), 1, "needs `triangles`"),
        (format!("[[mesh]]\n{CAGE}\nsubdivide = 12"), 4, "25165824 triangles"),
        (format!("[[mesh]]\n{CAGE}\nsubdivide = 4294967295\nscheme = 'four_point'"), 4, "far too many"),
        (format!("[[mesh]]\n{CAGE}\nuvs = [[0, 0]]\nsubdivide = 1"), 5, "one uv"),
        ("[[height_field]]\nsize = [1, 1]\nheights = [[0, 1], [0]]".into(), 1, "equally long"),
        ("[[height_field]]\nsize = [1, 1]\nheights = [[0, 1]]".into(), 1, "two rows"),
        ("[[height_field]]\nsize = [1, 1]\nheights = [[0, 1], [0, nan]]".into(), 1, "a number"),
        (format!("[[spot_light]]\n{AIM}\nintensity = 1"), 1, "`angle` or an `exponent`"),
        (format!("[[spot_light]]\n{AIM}\nintensity = 1\nexponent = -1"), 1, "exponent"),
        (
            format!("[[warn_light]]\n{AIM}\nintensity = 1\ncount = [70000, 70000]\nsize = [1, 1]"),
            1,
            "10000 points",
        ),
        (format!("[[warn_light]]\n{AIM}\nintensity = 1\nflaps.x = [1, 0]"), 1, "below the second"),
        ("[sky]\nradiance = 1\nfov = 340".into(), 1, "need a `mirror_ball`"),
        (format!("[camera]\n{AIM}\npanorama = true\nfov = 30"), 1, "only one of"),
        (format!("[camera]\n{AIM}\npanorama = true\naperture = 1"), 1, "no aperture"),
        (format!("[camera]\n{AIM}\naperture = -1"), 1, "aperture"),
        (format!("[camera]\n{AIM}\nfilter = 'grid'\ngrid_side = 0"), 1, "1 to 64"),
        ("\n[picture]\ngamma = 0".into(), 2, "gamma"),
        ("[materials.a]\ntype = 'glass'\nior = 'flint'".into(), 3, "did you mean `flint glass`?"),
        ("[materials.a]\ntype = 'phong'\ncolor = 0.8\nspecular = 0.8".into(), 1, "at most 1"),
        ("[materials.a]\ntransparency = 2".into(), 1, "transparency must be"),
        ("[materials.a]\ntransparency = 0.5\nopacity = 0.5".into(), 1, "excludes"),
        ("[materials.a]\ncolor = { noise = [0, 1], size = 0 }".into(), 2, "`size`"),
        ("[materials.a]\ncolor = { stripes = [0, 1], octaves = 2 }".into(), 2, "no effect"),
    ];
    for (toml, line, cause) in cases {
        assert_refused(load_text("a.toml", &toml), Some(line), cause);
    }
}

#[test]
fn a_face_of_an_imported_scene_survives_a_scale_of_zero_across_it() {
    let xml = "<scene version='3.0.0'><shape type='obj'><string name='filename' value='a.obj'/>
        <transform name='to_world'><scale x='2' z='0'/></transform></shape></scene>";
    let scene = load(&[("a.xml", xml.as_bytes()), ("a.obj", TRIANGLE.as_bytes())]).unwrap();
    assert_eq!(triangles(&scene), [[Vec3::ZERO, 2.0 * Vec3::X, Vec3::Y]]);
}

#[test]
fn a_height_field_lies_as_its_rows_are_written() {
    let image = png(2, &[[0, 0, 0, 255], [51, 51, 51, 255], [102, 102, 102, 255], [255; 4]]);
    for heights in ["image = 'a.png'", "heights = [[0, 0.2], [0.4, 1]]"] {
        let toml = format!(
            "unit = 'cm'\n[[height_field]]\n{heights}\nsize = [200, 400]\nheight = 50\ncenter = [0, 100, 0]"
        );
        let scene = load(&[("a.toml", toml.as_bytes()), ("a.png", &image)]).unwrap();
        for (x, z, height) in [(-1.0, -2.0, 1.0), (1.0, -2.0, 1.1), (-1.0, 2.0, 1.2), (1.0, 2.0, 1.5)] {
            let hit = meet(&scene, [0.9999 * x, 5.0, 0.9999 * z], -Vec3::Y).unwrap();
            assert!(hit.point.front && (5.0 - hit.distance - height).abs() < 1e-4, "{heights}");
        }
    }
}

#[test]
fn the_groups_of_a_cage_are_subdivided_as_one_and_keep_their_names() {
    let obj = "v 0 0 0\nv 1 0 0\nv 1 1 0\nv 0 1 0\nv 0 0 1\nv 0 1 1\ng back\nf 1 2 3 4\ng side\nf 1 4 6 5\n";
    let scene = load(&[("a.toml", b"mesh = [{ file = 'a.obj', subdivide = 1 }]"), ("a.obj", obj.as_bytes())])
        .unwrap();
    assert_eq!(scene.world.objects.iter().map(|object| &*object.name).collect::<Vec<_>>(), ["back", "side"]);
    // The middle of the shared edge has moved towards both faces, in two quads of each.
    let is_middle = |corner: &&Vec3| corner.abs_diff_eq(Vec3::new(0.125, 0.5, 0.125), 1e-6);
    assert_eq!(triangles(&scene).as_flattened().iter().filter(is_middle).count(), 4);
}

#[test]
fn copies_of_a_file_share_its_triangles() {
    let strip: String =
        (0..100).map(|x| format!("v {x} 0 0\nv {x}.9 0 0\nv {x} 1 0\nf -3 -2 -1\n")).collect();
    let toml = "mesh = [{ file = 'a.obj' }, { file = 'a.obj', transform = [{ scale = [-1, 1, 1] }, { translate = [0, 0, 2] }] }]";
    let scene = load(&[("a.toml", toml.as_bytes()), ("a.obj", strip.as_bytes())]).unwrap();
    assert!(
        scene
            .world
            .objects
            .iter()
            .all(|object| matches!(&object.geometry, Geometry::Mesh(mesh) if mesh.instance.is_some()))
    );
    for (x, distance) in [(50.2, 5.0), (-50.2, 3.0)] {
        let hit = meet(&scene, [x, 0.2, 5.0], -Vec3::Z).unwrap();
        assert!(hit.point.front && (hit.distance - distance).abs() < 1e-5);
    }
}

#[test]
fn the_examples_of_the_scene_format_load() {
    let folder = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("docs");
    let pages = ["scene-format.md", "shapes.md", "lights.md", "materials.md"];
    let page = pages.map(|page| std::fs::read_to_string(folder.join(page)).unwrap()).concat();
    let (mesh, image) = (TRIANGLE.as_bytes(), png(2, &[[200; 4]; 4]));
    let examples: Vec<&str> =
        page.split("```toml\n").skip(1).filter_map(|rest| rest.split("```").next()).collect();
    assert!(examples.len() >= 6 && !page.contains("```text"));
    let room = format!("o Floor\n{TRIANGLE}");
    for example in examples {
        let files = [
            ("a.toml", example.as_bytes()),
            ("cage.obj", mesh),
            ("room.obj", room.as_bytes()),
            ("picture.png", &image),
        ];
        let scene = load(&files).unwrap_or_else(|error| panic!("{error}\n{example}"));
        assert_eq!(scene.warnings(), [""; 0], "{example}");
    }
}

#[test]
fn a_file_is_read_once_however_its_path_is_written() {
    let toml = "sky.map = 'a.png'\nmaterials.a.color = { image = './a.png' }
        mesh = [{ file = 'a.obj' }, { file = './a.obj' }, { file = 'more/../A.OBJ' }]
        include = [{ file = 'more/b.toml' }, { file = './more//b.toml' }]";
    let (image, inner) = (super::png(1, &[[255; 4]]), b"mesh = [{ file = '../a.obj' }]");
    let files = [
        ("a.toml", toml.as_bytes()),
        ("a.obj", super::TRIANGLE.as_bytes()),
        ("a.png", &image),
        ("more/b.toml", inner),
    ];
    let scene = super::load(&files).unwrap();
    let mut names: Vec<_> = scene.files().iter().map(|path| path.file_name().unwrap()).collect();
    names.sort();
    // Each scene file has its own meshes.
    assert_eq!(names, ["a.obj", "a.obj", "a.png", "a.toml", "b.toml"]);
}

#[test]
fn a_copy_that_needs_triangles_of_its_own_counts_against_the_limit() {
    for (keys, is_made) in [("transform = [{ scale = 2 }]", false), ("flip = true", true)] {
        let toml = format!("[[mesh]]\nfile = 'a.obj'\n{keys}\n").repeat(3);
        let loaded = super::load_with_triangles_left(
            2,
            &[("a.toml", toml.as_bytes()), ("a.obj", super::TRIANGLE.as_bytes())],
        );
        let error = loaded.err().map(|error| error.to_string());
        assert_eq!(
            error.as_ref().map(|error| error.contains("made by subdivision")),
            is_made.then_some(true),
            "{error:?}"
        );
    }
}
