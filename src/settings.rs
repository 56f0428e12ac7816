//! What a job is asked to do. Every field has a default that needs no tuning.

use std::time::Duration;

use crate::camera::{Camera, Gamma, Presentation, ToneCurve, View, WhiteBalance};
use crate::chart::require_levels;
use crate::error::{Result, require};
use crate::light::Source;
use crate::limits::require_memory;
use crate::scene::Scene;

/// How light is carried from the lamps to the picture.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Radiosity, photon maps and a final gather together.
    #[default]
    Hybrid,
    /// The patch solution alone, smoothly interpolated. Diffuse transport only.
    Radiosity,
    /// Two-pass photon mapping with a final gather.
    Photon,
    /// Unbiased path tracing.
    Path,
    /// Direct light, mirror reflection and refraction. No interreflection and no caustics.
    Whitted,
}

impl std::fmt::Display for Method {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Hybrid => "hybrid",
            Self::Radiosity => "radiosity",
            Self::Photon => "photon",
            Self::Path => "path",
            Self::Whitted => "whitted",
        })
    }
}

/// How clean a result should be.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Quality {
    /// Noise at 32 dB in a picture; 3% in a measurement.
    Draft,
    /// Noise at 40 dB in a picture; 1% in a measurement.
    #[default]
    Good,
    /// Noise at 46 dB in a picture; 0.3% in a measurement.
    Best,
}

impl Quality {
    /// The noise of a picture, in dB.
    pub(crate) fn psnr(self) -> f64 {
        match self {
            Self::Draft => 32.0,
            Self::Good => 40.0,
            Self::Best => 46.0,
        }
    }
}

impl std::fmt::Display for Quality {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.pad(match self {
            Self::Draft => "draft",
            Self::Good => "good",
            Self::Best => "best",
        })
    }
}

/// What a picture in false colour shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Quantity {
    /// What the camera sees, in cd/m².
    Luminance,
    /// The light that falls on each surface, in lux. The camera looks straight through glass.
    Illuminance,
}

/// The light that a lightmap holds. A game engine draws the rest itself.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum BakedLight {
    /// Direct and indirect.
    #[default]
    All,
    /// Only what has been reflected or refracted on its way.
    Indirect,
    /// All but the direct light of point, spot and directional lamps and of the sun. That of the sky, of glowing
    /// surfaces and of luminaires is kept, since few engines can draw its shadows.
    Mixed,
}

impl BakedLight {
    pub(crate) fn omits_direct_light_of(self, source: &Source) -> bool {
        match self {
            Self::All => false,
            Self::Indirect => true,
            Self::Mixed => matches!(source, Source::Point { .. } | Source::Directional { .. }),
        }
    }
}

/// When a job stops.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Budget {
    /// When its own estimate of the noise is low enough, or at a limit on samples or time for a hopeless scene.
    Quality(Quality),
    /// After this long, solving included. Too short a time gives the cheapest complete result.
    Time(Duration),
    /// After this many samples for each pixel or sensor.
    Samples(u32),
}

impl Default for Budget {
    fn default() -> Self {
        Self::Quality(Quality::default())
    }
}

/// The settings of a job. Start from [`Settings::default`] and change fields.
///
/// Unless time ends the job, the same scene and settings give the same result on any number of threads.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// How light is carried.
    pub method: Method,
    /// When to stop.
    pub budget: Budget,
    /// How much of a time budget is gone before solving starts, as on loading the scene.
    pub spent: Duration,
    /// Width and height in pixels, in place of the camera's.
    pub size: Option<[u32; 2]>,
    /// The name of the camera, in place of the scene's first.
    pub camera: Option<String>,
    /// For display, radiance is multiplied by 2 to this power. `None` takes the scene's, or else chooses it from the
    /// picture.
    pub exposure: Option<f32>,
    /// For PNG and JPEG files. `None` takes the scene's, or else sRGB.
    pub gamma: Option<Gamma>,
    /// For PNG and JPEG files. `None` takes the scene's, or else the linear one.
    pub tone_curve: Option<ToneCurve>,
    /// For PNG and JPEG files. `None` takes the scene's, or else none.
    pub white_balance: Option<WhiteBalance>,
    /// For [`Method::Whitted`] only: the most reflections and refractions that a ray goes through. 0 shows direct
    /// light alone. `None` takes the scene's, or else has no limit.
    pub depth: Option<u32>,
    /// For [`Method::Hybrid`] and [`Method::Photon`] only: EXR files also get the layers `emission`, `direct`,
    /// `interreflection`, `caustics` and `specular`, which add up to the picture, and `light.NAME` for each light group,
    /// which do so too. Each group of several costs a render of its own.
    pub layers: bool,
    /// The picture gets [`Passes`](crate::Passes): alpha, albedo, normal, depth and object. EXR files hold them.
    pub passes: bool,
    /// The sky that the camera sees directly is left out, so that the pixels are premultiplied by the alpha of the
    /// picture's [`Passes`](crate::Passes). The sky still lights the scene, and shows in mirrors and solid glass. Only
    /// EXR and PNG files can hold such a picture, and a PNG file in false colour stays opaque.
    pub transparent: bool,
    /// The denoiser is left out, for those who use their own. A quality then takes far more samples.
    pub noisy: bool,
    /// PNG and JPEG files show this in false colour, with lines of equal value and a legend at the right.
    pub false_color: Option<Quantity>,
    /// The values of those lines: up to 24. With none, they are chosen from the picture.
    pub levels: Vec<f64>,
    /// Chooses the random numbers.
    pub seed: u64,
    /// For experts: about how many patches to make, before those that edges of light and walls add.
    pub patches: Option<u32>,
    /// For experts: about how many photons the global map holds.
    pub photons: Option<u32>,
    /// For experts: the largest radius of a caustic estimate, in metres.
    pub caustic_radius: Option<f32>,
    /// For the benchmarks, which measure what each buys, and for references.
    pub(crate) without: Option<Technique>,
    /// For the texels of a lightmap.
    pub(crate) baked_light: BakedLight,
    /// How often a long render has outgrown its solution.
    pub(crate) generation: u32,
}

impl Method {
    /// Whether it reads its solution by a final gather, and is denoised.
    pub(crate) fn gathers(self) -> bool {
        matches!(self, Self::Hybrid | Self::Photon)
    }
}

/// A way of needing fewer rays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Technique {
    /// The denoiser filters each layer of the film.
    Denoising,
    /// Samples go where the noise is.
    AdaptiveSampling,
    /// Bright patches are sampled like lamps.
    BrightPatches,
    /// Each region samples the sky where it has learned that it sees it.
    GuidedSky,
    /// Each region samples the bright patches that it has learned that it sees.
    GuidedPatches,
    /// Photons carry the brightest light of glossy lobes.
    GlossyCaustics,
    /// Photons of daylight are sent to a room's portals.
    AimedDaylight,
    /// Neighbouring pixels fill the gaps between each other's samples.
    SharedSequences,
    /// Rays from gloss read the patches where it is curved or faint.
    WideGloss,
    /// The sky is seldom sampled where it gives little light.
    ThinnedSky,
}

impl Settings {
    /// Checks, before any work is sent elsewhere, that `scene` could be rendered with these settings.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid).
    pub fn check(&self, scene: &Scene) -> Result<()> {
        self.validate().and(scene.camera(self.camera.as_deref()).map(drop))
    }

    /// That of `camera`, at the size that is asked for.
    pub(crate) fn view(&self, scene: &Scene, camera: &Camera) -> View {
        camera.view(scene.centre, self.size.unwrap_or(camera.size))
    }

    /// Fails if there is no memory for the film of a picture of this `size`.
    pub(crate) fn require_room(&self, scene: &Scene, [width, height]: [u32; 2]) -> Result<()> {
        let bytes_per_pixel = if self.method.gathers() { 280.0 } else { 100.0 };
        let bytes_per_pixel = bytes_per_pixel + if self.has_passes() { 130.0 } else { 0.0 };
        let bytes = f64::from(width) * f64::from(height) * bytes_per_pixel;
        require_memory(bytes, format_args!("a picture of {width}x{height}"))
            .map_err(|error| if self.size.is_some() { error } else { scene.blame(error) })
    }

    pub(crate) fn uses(&self, technique: Technique) -> bool {
        self.without != Some(technique) && !(self.noisy && technique == Technique::Denoising)
    }

    pub(crate) fn has_passes(&self) -> bool {
        self.passes || self.transparent
    }

    pub(crate) fn presentation(&self) -> Presentation {
        Presentation {
            exposure: self.exposure,
            gamma: self.gamma,
            tone_curve: self.tone_curve,
            white_balance: self.white_balance,
            metering: None,
            depth: self.depth,
        }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        require(self.budget != Budget::Samples(0), "the number of samples must be at least 1")?;
        self.presentation().validate()?;
        require_levels(&self.levels)?;
        require(
            !self.layers || self.false_color != Some(Quantity::Illuminance),
            "a picture of illuminance cannot be taken apart into layers",
        )?;
        require(
            !self.layers || self.method.gathers(),
            "only the hybrid and photon methods can take a picture apart into layers",
        )?;
        require(
            self.patches.is_none_or(|count| (1..=1_000_000).contains(&count)),
            "patches must be from 1 to 1000000",
        )?;
        require(
            self.photons.is_none_or(|count| (1..=50_000_000).contains(&count)),
            "photons must be from 1 to 50000000",
        )?;
        require(
            self.caustic_radius.is_none_or(|radius| (1e-9..1e9).contains(&radius)),
            "the caustic radius must be from 1e-9 to 1e9",
        )?;
        self.size.map_or(Ok(()), crate::camera::require_size)
    }
}
