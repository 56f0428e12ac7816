//! Time and peak memory until a scene is ready to trace: the file that is named, or a million triangles in
//! binary PLY.

mod support;

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Instant;

use relume::Scene;
use support::{Table, is_full_run, name_of, peak_bytes, rounded};

/// A bumpy landscape of `side` by `side` cells.
fn write_hills(path: &Path, side: u32) -> std::io::Result<()> {
    let grid = |count: u32| (0..count).flat_map(move |row| (0..count).map(move |column| (row, column)));
    let mut file = BufWriter::new(std::fs::File::create(path)?);
    writeln!(file, "ply\nformat binary_little_endian 1.0\nelement vertex {}", (side + 1).pow(2))?;
    writeln!(file, "property float x\nproperty float y\nproperty float z")?;
    writeln!(file, "element face {}\nproperty list uchar int vertex_indices\nend_header", 2 * side * side)?;
    for (row, column) in grid(side + 1) {
        let (x, z) = (column as f32 / side as f32, row as f32 / side as f32);
        let y = 0.1 * (19.0 * x).sin() * (13.0 * z).sin() + 0.01 * (250.0 * x * z).sin();
        file.write_all([x, y, z].map(f32::to_le_bytes).as_flattened())?;
    }
    for (row, column) in grid(side) {
        let (near, far) = (row * (side + 1) + column, (row + 1) * (side + 1) + column);
        for corners in [[near, far, near + 1], [near + 1, far, far + 1]] {
            file.write_all(&[3])?;
            file.write_all(corners.map(u32::to_le_bytes).as_flattened())?;
        }
    }
    file.flush()
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = tempfile::tempdir()?;
    let named = support::named().pop();
    let hills = folder.path().join("hills.ply");
    if named.is_none() {
        write_hills(&hills, if is_full_run() { 708 } else { 20 })?;
    }
    let path = named.map_or(hills, PathBuf::from);

    let (before, mut peak, mut times) = (peak_bytes(), None, Vec::new());
    for _ in 0..9 {
        let start = Instant::now();
        let _scene = Scene::load(&path)?;
        times.push(start.elapsed());
        peak = peak.or(peak_bytes());
    }
    times.sort();
    let memory =
        peak.zip(before).map_or("unknown".into(), |(peak, before)| rounded((peak - before) as f64 / 1e6));
    let mut table = Table::new(&["Scene", "Milliseconds until it is ready to trace", "MB"]);
    table.add(&[
        format!("`{}`", name_of(&path)),
        rounded(1e3 * times[times.len() / 2].as_secs_f64()),
        memory,
    ]);
    table.publish("loading");
    Ok(())
}
