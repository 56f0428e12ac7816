//! Turns Radiance's views into cameras.

use std::path::Path;

use glam::{DVec2, DVec3};

use super::shell::Arguments;
use crate::camera::{Camera, Projection, upright};
use crate::error::{Error, Result, require};
use crate::import::content::Content;
use crate::import::context::Import;
use crate::import::files;

/// In pixels.
const LONGER_SIDE: f64 = 800.0;

pub(in crate::import) struct View {
    /// The letter after `-vt`.
    pub kind: char,
    pub position: DVec3,
    pub direction: DVec3,
    pub up: DVec3,
    /// Across and up: degrees, or lengths for a parallel view.
    pub size: DVec2,
    /// In widths and in heights of the picture.
    pub shift: DVec2,
    /// A far one of 0 is none.
    pub clip: [f64; 2],
}

impl Default for View {
    fn default() -> Self {
        let (position, direction, up) = (DVec3::ZERO, DVec3::Y, DVec3::Z);
        Self {
            kind: 'v',
            position,
            direction,
            up,
            size: DVec2::splat(45.0),
            shift: DVec2::ZERO,
            clip: [0.0; 2],
        }
    }
}

impl View {
    /// A later option counts over an earlier one, and all that is no option of a view is passed over.
    fn parse(text: &str) -> Result<Self> {
        let lines = text.lines().filter(|line| !line.trim_start().starts_with('#'));
        let words: Vec<String> = lines.flat_map(str::split_whitespace).map(String::from).collect();
        require(words.iter().any(|word| word.starts_with("-v")), "the file holds no view")?;
        let (mut arguments, mut view) = (Arguments(&words), Self::default());
        while let Some(option) = arguments.next() {
            match option {
                "-vp" => view.position = arguments.numbers()?.into(),
                "-vd" => view.direction = arguments.numbers()?.into(),
                "-vu" => view.up = arguments.numbers()?.into(),
                "-vh" => view.size.x = arguments.number()?,
                "-vv" => view.size.y = arguments.number()?,
                "-vs" => view.shift.x = arguments.number()?,
                "-vl" => view.shift.y = arguments.number()?,
                "-vo" => view.clip[0] = arguments.number()?,
                "-va" => view.clip[1] = arguments.number()?,
                _ => {
                    view.kind =
                        option.strip_prefix("-vt").and_then(|kind| kind.chars().next()).unwrap_or(view.kind)
                }
            }
        }
        Ok(view)
    }

    /// With a warning, if its projection is approximated.
    pub fn camera(&self, name: &str) -> Result<(Camera, Option<String>)> {
        let Self { kind, position, direction, size, clip: [near, far], .. } = *self;
        require(size.min_element() > 0.0, "the size of a view must be above 0")?;
        let half = |degrees: f64| (degrees.to_radians() / 2.0).tan();
        let (projection, aspect) = match kind {
            'v' => {
                require(size.x < 180.0, "a field of view must be between 0 and 180 degrees")?;
                (Projection::Perspective { field_of_view: size.y }, half(size.x) / half(size.y))
            }
            'l' => (Projection::Orthographic { height: size.y }, size.x / size.y),
            'a' | 'h' | 's' => (Projection::Fisheye { field_of_view: size.y }, size.x / size.y),
            'c' => (Projection::Panorama, 2.0),
            _ => return Err(Error::Invalid(format!("there is no view of the type `{kind}`"))),
        };
        let instead = if kind == 'c' { "a whole panorama" } else { "an equiangular fisheye" };
        let warning =
            matches!(kind, 'h' | 's' | 'c').then(|| format!("the view `{name}` is drawn as {instead}"));
        let sides = DVec2::new(aspect, 1.0) * LONGER_SIDE / aspect.max(1.0);
        let is_askew = direction.normalize_or_zero().cross(self.up.normalize_or_zero()).length() > 1e-6;
        let camera = Camera {
            name: name.into(),
            up: if is_askew { self.up } else { upright(direction, DVec3::Z) },
            projection,
            shift: if matches!(kind, 'v' | 'l') { self.shift * DVec2::new(aspect, 1.0) } else { DVec2::ZERO },
            clip: [near.max(0.0), if far > 0.0 { far } else { f64::INFINITY }],
            size: sides.round().max(DVec2::ONE).as_uvec2().into(),
            ..Camera::look_at(position.into(), (position + direction).into(), 45.0)
        };
        Ok((camera, warning))
    }
}

fn add(path: &Path, content: &mut Content, import: &mut Import) -> Result<()> {
    let (camera, warning) = View::parse(&files::read_text(path)?)?.camera(&files::stem(path))?;
    warning.into_iter().for_each(|warning| import.warn(path, None, warning));
    content.add_camera(camera)
}

/// A `.vf` file, as a scene of one camera.
pub(in crate::import) fn read(path: &Path, import: &mut Import) -> Result<Content> {
    let mut content = Content::default();
    add(path, &mut content, import).map(|()| content)
}

/// Adds the `.vf` files beside `scene` and in its folder of views, if none has been read before. The one that has its
/// name comes first.
pub(super) fn add_those_beside(scene: &Path, content: &mut Content, import: &mut Import) {
    let is_view = |name: &str| name.to_lowercase().ends_with(".vf") && !name.starts_with('.');
    let mut paths =
        ["", "views", "view"].map(|folder| files::listed(&scene.with_file_name(folder), is_view)).concat();
    paths.sort_by_key(|path| path.file_stem() != scene.file_stem());
    for path in paths {
        let path = import.finder.first(path);
        if import.builder.files.contains(&path) {
            continue;
        }
        match add(&path, content, import) {
            Err(Error::Input { cause, .. } | Error::Invalid(cause)) => {
                import.warn(&path, None, format!("the view `{}` is left out: {cause}", files::stem(&path)));
            }
            _ => import.builder.files.push(path),
        }
    }
}
