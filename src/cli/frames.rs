//! Lists of frames, and the names of their files.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use relume::{Error, Result};

/// Empty for all frames.
#[derive(Clone)]
pub struct FrameList(Vec<RangeInclusive<usize>>);

impl FrameList {
    pub fn parse(text: &str) -> Result<Self, &'static str> {
        let run = |text: &str| {
            let (first, last) = text.split_once('-').unwrap_or((text, text));
            Some(first.trim().parse().ok()?..=last.trim().parse().ok()?).filter(|run| !run.is_empty())
        };
        let runs = if text == "all" { Some(Vec::new()) } else { text.split(',').map(run).collect() };
        runs.map(Self)
            .ok_or("write it like 7, 0-29 or 0-9,20-29; with no list, --frames goes after the scene")
    }

    /// In order, each once.
    pub fn among(&self, count: usize) -> Result<BTreeSet<usize>> {
        match self.0.iter().map(|run| *run.end()).max() {
            None => Ok((0..count).collect()),
            Some(last) if last < count => Ok(self.0.iter().cloned().flatten().collect()),
            Some(last) => {
                Err(Error::Invalid(format!("there is no frame {last}: they run from 0 to {}", count - 1)))
            }
        }
    }
}

/// Rising `numbers` as `0-9,20`, which `--frames` and Slurm both read.
pub fn listed(numbers: &[usize]) -> String {
    let run = |run: &[usize]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    numbers.chunk_by(|a, b| a + 1 == *b).map(run).collect::<Vec<_>>().join(",")
}

/// `walk.0007.png` for `walk.png`, and `walk-07.png` for `walk-##.png`.
pub fn numbered(path: &Path, frame: Option<usize>) -> PathBuf {
    let Some(frame) = frame else { return path.into() };
    let stem = path.file_stem().unwrap_or_default();
    let mut name = OsString::from(stem);
    match stem.to_str().and_then(|stem| stem.rsplit_once('#')) {
        Some((marked, after)) => {
            let before = marked.trim_end_matches('#');
            name =
                format!("{before}{frame:0digits$}{after}", digits = marked.len() - before.len() + 1).into();
        }
        None => name.push(format!(".{frame:04}")),
    }
    path.with_file_name(name).with_added_extension(path.extension().unwrap_or_default())
}
