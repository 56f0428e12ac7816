//! What a comparison is asked to do.

use std::path::PathBuf;
use std::time::Duration;

/// What a comparison of the five methods is asked to do. Start from [`Comparison::default`] and change fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Comparison {
    /// What the page calls the scene.
    pub title: String,
    /// About how long all of it takes. The default is two minutes.
    pub time: Duration,
    /// Width and height in pixels, in place of the reference's or the camera's.
    pub size: Option<[u32; 2]>,
    /// The name of the camera, in place of the scene's first.
    pub camera: Option<String>,
    /// In stops, for every picture. `None` takes the scene's, or else chooses it from the reference.
    pub exposure: Option<f32>,
    /// Chooses the random numbers.
    pub seed: u64,
    /// An EXR, HDR or PFM file to measure against, or two with independent noise. With none, `path` renders two.
    pub references: Vec<PathBuf>,
}

impl Default for Comparison {
    fn default() -> Self {
        let (title, time) = ("scene".into(), Duration::from_secs(120));
        Self { title, time, size: None, camera: None, exposure: None, seed: 0, references: Vec::new() }
    }
}
