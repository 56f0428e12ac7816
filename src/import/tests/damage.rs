//! Randomly damaged OBJ, PLY and TOML files.

use super::{TEXT_PLY, assert_survives_damage, binary_ply};

#[test]
fn damaged_files_give_a_scene_or_an_error_and_never_a_panic() {
    let obj = "v 2 1 0\nv 1 1 0\nv 1 2 0\nv 0 2 0\nv 0 0 0\nv 2 0 0\nvt 0 1\nvn 0 0 1\ng a\nf 1/1/1 2/1/1 3/1/1 4/1/1 5/1/1 -1//1\n";
    let seeds = [
        ("a.obj", obj.as_bytes().to_vec()),
        ("a.ply", TEXT_PLY.as_bytes().to_vec()),
        ("a.ply", binary_ply("little", "\n")),
        ("a.toml", include_bytes!("../../../scenes/caustics.toml").to_vec()),
    ];
    seeds.iter().for_each(|(name, whole)| assert_survives_damage(name, whole));
}
