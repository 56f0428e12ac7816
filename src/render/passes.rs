//! A picture's alpha, and its passes (AOVs) for compositing and denoising.

use rayon::prelude::*;

use crate::film::Film;

/// What the camera sees besides light. Each list runs row by row from the top left.
///
/// Alpha, albedo and normal are means over the picture's own camera samples, so they have its pixel filter and its
/// depth of field, and fade with the alpha at an outline. Depth and object are those of each pixel's centre.
#[derive(Clone)]
pub struct Passes {
    alpha: Vec<f32>,
    albedo: Vec<[f32; 3]>,
    normal: Vec<[f32; 3]>,
    depth: Vec<f32>,
    object: Vec<u32>,
    object_names: Vec<String>,
    pub(crate) asked: Asked,
}

/// Which of the two settings were on.
#[derive(Clone, Copy)]
pub(crate) struct Asked {
    pub passes: bool,
    pub transparent: bool,
}

impl Passes {
    /// `None` if the film keeps none.
    pub(super) fn of(film: &Film, object_names: &[String], asked: Asked) -> Option<Self> {
        if !film.has_passes() {
            return None;
        }
        let (alpha, (albedo, normal)) = (film.mean_passes().into_par_iter())
            .map(|(alpha, albedo, normal)| (alpha, (albedo.to_array(), normal.to_array())))
            .unzip();
        let centres = film.rows.iter().flat_map(|row| &row.passes).map(|sums| sums.centre);
        // A stored film may hold any number, and a caller uses it as an index.
        let number = |object: f32| Some(object as u32).filter(|&own| own as usize <= object_names.len());
        let (depth, object) = centres.map(|[depth, object]| (depth, number(object).unwrap_or(0))).unzip();
        Some(Self { alpha, albedo, normal, depth, object, object_names: object_names.to_vec(), asked })
    }

    /// The share of each pixel that surfaces and visible luminaires cover. The holes of a cut-out cover nothing, and a
    /// thin pane only as much as it stops.
    pub fn alpha(&self) -> &[f32] {
        &self.alpha
    }

    /// From 0 to 1, and zero for the sky. Perfect mirrors and glass show that of the first other surface in them.
    pub fn albedo(&self) -> &[[f32; 3]] {
        &self.albedo
    }

    /// The shading normal in the scene's space, on the side of the viewer. Zero for the sky.
    pub fn normal(&self) -> &[[f32; 3]] {
        &self.normal
    }

    /// In metres along the camera's axis, or along the ray for a panorama or a fisheye. Infinite for the sky. A surface
    /// that lets more than half of the light straight through is passed over.
    pub fn depth(&self) -> &[f32] {
        &self.depth
    }

    /// What lies at that depth: 0 for the sky, or else 1 more than an index into [`Passes::object_names`].
    pub fn object(&self) -> &[u32] {
        &self.object
    }

    /// The distinct names of the scene's surfaces, in its order, and then `luminaires` if it has visible ones.
    pub fn object_names(&self) -> &[String] {
        &self.object_names
    }
}

impl std::fmt::Debug for Passes {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Passes").field("object_names", &self.object_names).finish_non_exhaustive()
    }
}
