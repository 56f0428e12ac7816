//! View factors with closed forms, at the default tolerance. With `--nocapture` these tests print the table of
//! `docs/validation.md`.

use relume::{Scene, ViewFactorMeter, ViewFactors};

const TOLERANCE: f64 = 1e-4;

/// Also checks reciprocity.
fn factors(name: &str, text: &str) -> ViewFactors {
    let path = tempfile::tempdir().unwrap();
    std::fs::write(path.path().join(name), text).unwrap();
    let scene = Scene::load_for_view_factors(path.path().join(name)).unwrap();
    assert!(scene.warnings().is_empty(), "{:?}", scene.warnings());
    let factors = ViewFactorMeter::default().measure(&scene, &()).unwrap();
    let exchange = |from: usize, to: usize| factors.areas()[from] * factors.row(from).unwrap()[to];
    let count = factors.names().len();
    assert!(
        (0..count * count)
            .all(|k| (exchange(k / count, k % count) - exchange(k % count, k / count)).abs() < 1e-8)
    );
    factors
}

type Face = Vec<[f64; 3]>;

/// Each is a surface of its own, unless `names` repeats.
fn of_faces(names: &str, faces: &[Face]) -> ViewFactors {
    let object = |(name, face): (char, &Face)| {
        let vertices: String = face.iter().map(|[x, y, z]| format!("v {x} {y} {z}\n")).collect();
        let indices: String = (1..=face.len()).rev().map(|back| format!(" -{back}")).collect();
        format!("o {name}\n{vertices}f{indices}\n")
    };
    factors("a.obj", &names.chars().zip(faces).map(object).collect::<String>())
}

/// It faces up.
fn level(low: f64, [x, y]: [f64; 2], z: f64) -> Face {
    vec![[low, low, z], [x, low, z], [x, y, z], [low, y, z]]
}

fn turned(face: Face) -> Face {
    face.into_iter().rev().collect()
}

/// The walls of a plan that runs anticlockwise, then the ceiling and the floor. All face inwards.
fn room(plan: &[[f64; 2]], height: f64) -> Vec<Face> {
    let wall = |side: usize| {
        let ([x, y], [next_x, next_y]) = (plan[side], plan[(side + 1) % plan.len()]);
        vec![[x, y, 0.0], [x, y, height], [next_x, next_y, height], [next_x, next_y, 0.0]]
    };
    let at = |z: f64| plan.iter().map(|&[x, y]| [x, y, z]).collect();
    (0..plan.len()).map(wall).chain([turned(at(height)), at(0.0)]).collect()
}

#[track_caller]
fn assert_factor(problem: &str, factors: &ViewFactors, [from, to]: [usize; 2], exact: f64) {
    let found = factors.row(from).unwrap()[to];
    println!("| {problem} | {exact:.6} | {found:.6} |");
    assert!((found - exact).abs() <= TOLERANCE, "{problem}: {found} is not {exact}");
}

#[track_caller]
fn assert_closed(factors: &ViewFactors) {
    let sum = |from| factors.row(from).unwrap().iter().sum::<f64>();
    assert!(factors.warnings().is_empty(), "{:?}", factors.warnings());
    (0..factors.names().len())
        .for_each(|from| assert!((sum(from) - 1.0).abs() < 1e-9, "row {from}: {}", sum(from)));
}

#[test]
#[ignore = "slow"]
fn opposed_rectangles() {
    for ([a, b, c], exact) in [
        ([1.0, 1.0, 0.1], 0.826_994_522),
        ([1.0, 1.0, 10.0], 0.003_162_057),
        ([2.0, 1.0, 0.5], 0.508_988_669),
    ] {
        let found = of_faces("12", &[level(0.0, [a, b], 0.0), turned(level(0.0, [a, b], c))]);
        assert_factor(&format!("Opposed rectangles, {a} x {b}, {c} apart"), &found, [0, 1], exact);
    }
}

#[test]
fn rectangles_at_a_right_angle() {
    for ([edge, width, height], exact) in
        [([1.0, 1.0, 2.0], 0.232_852_603), ([1.0, 0.1, 1.0], 0.432_513_694), ([4.0, 4.0, 3.0], 0.179_316_803)]
    {
        let wall = room(&[[0.0, 0.0], [edge, 0.0]], height).remove(0);
        let found = of_faces("12", &[level(0.0, [edge, width], 0.0), wall]);
        assert_factor(
            &format!("At a right angle, {edge} x {width} to {edge} x {height}"),
            &found,
            [0, 1],
            exact,
        );
    }
}

#[test]
#[ignore = "slow"]
fn coaxial_disks() {
    for ([first, second, apart], exact) in
        [([1.0, 1.0, 1.0], 0.381_966_011), ([0.5, 1.0, 1.0], 0.468_871_126), ([1.0, 1.0, 0.1], 0.904_875_078)]
    {
        let toml = format!(
            "disk = [{{ name = '1', center = [0, 0, 0], normal = [0, 0, 1], radius = {first} }},
                     {{ name = '2', center = [0, 0, {apart}], normal = [0, 0, -1], radius = {second} }}]"
        );
        assert_factor(
            &format!("Disks of radius {first} and {second}, {apart} apart"),
            &factors("a.toml", &toml),
            [0, 1],
            exact,
        );
    }
}

#[test]
fn concentric_spheres() {
    let toml = "sphere = [{ name = '1', center = [0, 0, 0], radius = 1 }, { name = '2', center = [0, 0, 0], radius = 2, flip = true }]";
    let found = factors("a.toml", toml);
    assert_closed(&found);
    for ([from, to], exact) in [([0, 0], 0.0), ([0, 1], 1.0), ([1, 0], 0.25), ([1, 1], 0.75)] {
        assert_factor(
            &format!("Spheres of radius 1 and 2, F{}{}", from + 1, to + 1),
            &found,
            [from, to],
            exact,
        );
    }
}

#[test]
#[ignore = "slow"]
fn obstructed_squares() {
    let (squares, plate) =
        ([level(0.0, [1.0; 2], 0.0), turned(level(0.0, [1.0; 2], 1.0))], level(0.25, [0.75; 2], 0.75));
    let shapiro = of_faces("1234", &[&squares[..], &[turned(plate.clone()), plate]].concat());
    assert!(shapiro.warnings().is_empty());
    let exact = [
        ([0, 1], 0.115_620_602),
        ([1, 0], 0.115_620_602),
        ([0, 2], 0.084_204_294),
        ([2, 0], 0.336_817_174),
        ([1, 3], 0.198_613_181),
        ([3, 1], 0.794_452_723),
    ];
    for ([from, to], exact) in exact {
        assert_factor(
            &format!("Shapiro's obstructed squares, F{}{}", from + 1, to + 1),
            &shapiro,
            [from, to],
            exact,
        );
    }
    let cornered = of_faces("123", &[&squares[..], &[level(0.0, [0.5; 2], 0.5)]].concat());
    assert_factor("Squares with a quarter obstructed", &cornered, [0, 1], 0.149_868_672);
    assert!(cornered.warnings()[0].contains("`1` meets the backs"));
}

#[test]
#[ignore = "slow"]
fn a_cube_is_closed_and_a_fin_raises_no_factor() {
    let mut faces = room(&[[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]], 1.0);
    let cube = of_faces("abcdef", &faces);
    assert_closed(&cube);
    assert_factor("Cube, opposite faces", &cube, [4, 5], 0.199_824_896);
    assert_factor("Cube, adjacent faces", &cube, [0, 1], 0.200_043_776);

    let fin = vec![[0.5, 0.0, 0.0], [0.5, 0.5, 0.0], [0.5, 0.5, 0.5], [0.5, 0.0, 0.5]];
    faces.extend([fin.clone(), turned(fin)]);
    let finned = of_faces("abcdefgg", &faces);
    assert_closed(&finned);
    assert!((finned.areas()[6] - 0.5).abs() < 1e-6);
    for (from, to) in (0..36).map(|k| (k / 6, k % 6)) {
        assert!(finned.row(from).unwrap()[to] <= cube.row(from).unwrap()[to] + 2.0 * TOLERANCE);
    }
}

#[test]
#[ignore = "slow"]
fn an_l_shaped_room() {
    let exact = [
        [0.0, 0.113_154, 0.378_093, 0.027_473, 0.032_890, 0.182_356, 0.133_017, 0.133_017],
        [0.339_463, 0.0, 0.318_997, 0.0, 0.0, 0.098_671, 0.121_435, 0.121_435],
        [0.567_139, 0.159_498, 0.0, 0.0, 0.0, 0.041_210, 0.116_076, 0.116_076],
        [0.041_210, 0.0, 0.0, 0.0, 0.159_498, 0.567_139, 0.116_076, 0.116_076],
        [0.098_671, 0.0, 0.0, 0.318_997, 0.0, 0.339_463, 0.121_435, 0.121_435],
        [0.182_356, 0.032_890, 0.027_473, 0.378_093, 0.113_154, 0.0, 0.133_017, 0.133_017],
        [0.239_430, 0.072_861, 0.139_291, 0.139_291, 0.072_861, 0.239_430, 0.0, 0.096_836],
        [0.239_430, 0.072_861, 0.139_291, 0.139_291, 0.072_861, 0.239_430, 0.096_836, 0.0],
    ];
    let found = of_faces(
        "12345678",
        &room(&[[0.0, 0.0], [3.0, 0.0], [3.0, 1.0], [1.0, 1.0], [1.0, 3.0], [0.0, 3.0]], 3.0),
    );
    assert_closed(&found);
    let miss = |&[from, to]: &[usize; 2]| (found.row(from).unwrap()[to] - exact[from][to]).abs();
    let [from, to] = (0..64).map(|k| [k / 8, k % 8]).max_by(|a, b| miss(a).total_cmp(&miss(b))).unwrap();
    assert_factor("L-shaped room, the worst of 64", &found, [from, to], exact[from][to]);
}
