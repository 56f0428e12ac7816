//! Global illumination on the CPU, with nothing to tune.
//!
//! Load or build a [`Scene`], solve its light into a [`Solution`], then render a [`Picture`] or measure the
//! [`Irradiance`] at a [`Sensor`]. A [`Meter`] measures many [`Points`] at once, such as those of a [`Grid`], and a
//! [`ViewFactorMeter`] finds the view factors between named surfaces. A [`Monitor`] reports progress and cancels. A
//! [`Comparison`] sets the methods side by side, and a [`Difference`] measures one picture against another.
//!
//! A [`SceneBuilder`] also takes a [`Luminaire`], [`Daylight`], a [`Texture`] and [instances](Shape::instance).
//!
//! One solution serves many pictures: a [`Shot`] names a camera, a [`Shard`] for a later [`Merge`], or a [`Checkpoint`].
//! A [`Bake`] puts the light into a lightmap and a model. A [`Loader`] stages a bare model with cameras and light, and a
//! [`Development`] grades a finished picture again. [`Glare`] rates a view, and a [`Report`] judges a lighting design.
//! An [`Annual`] study finds the daylight of every hour of some [`Weather`], and a [`Viewer`] shows a scene live in a browser.
//!
//! ```
//! use relume::{Budget, Camera, Light, Material, SceneBuilder, Sensor, Settings, Shape, Solution};
//!
//! // A room with a glass ball, under a lamp of 100 candela.
//! let mut builder = SceneBuilder::new();
//! builder
//!     .add_shape("room", Shape::cuboid([-2.0, 0.0, -2.0], [2.0, 2.5, 2.0]), &Material::diffuse([0.5; 3]))?
//!     .add_shape("ball", Shape::sphere([1.0, 0.4, -1.0], 0.4), &Material::glass(1.5))?
//!     .add_light(Light::point([0.0, 2.0, 0.0], [100.0; 3]))?
//!     .add_camera(Camera::look_at([0.0, 1.2, 1.9], [0.5, 0.6, -1.0], 50.0))?;
//! let scene = builder.build();
//!
//! let mut settings = Settings::default();
//! settings.size = Some([160, 120]);
//! settings.budget = Budget::Samples(16);
//! let picture = Solution::for_camera(&scene, &settings, &())?.render(&())?;
//! # let folder = tempfile::tempdir()?;
//! # let path = folder.path().join("room.png");
//! picture.save(path)?;
//!
//! // The floor below the lamp gets 25 lx straight from it, and 23 lx more from the walls.
//! let sensor = Sensor::new([0.0, 0.0, 0.0], [0.0, 1.0, 0.0]);
//! let solution = Solution::for_sensors(&scene, &[sensor], &Settings::default(), &())?;
//! let lux = solution.irradiance(sensor, &())?.lux;
//! assert!((47.5..48.5).contains(&lux), "{lux} lx");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Conventions
//!
//! - Space is right-handed, and lengths are in metres.
//! - Colours are linear, in sRGB primaries. Values are photometric: radiance `[1, 1, 1]` is 1 cd/m², and
//!   lux is the luminance of the RGB irradiance.
//! - Opaque surfaces reflect on both sides, and emitters emit from their front.
//! - The library never prints, exits or panics on input.

// A wheel holds one binary, so its command is part of the library.
#[cfg(feature = "python")]
extern crate self as relume;

mod annual;
mod atomic;
mod bake;
#[cfg(feature = "python")]
mod binding;
mod camera;
mod chart;
#[cfg(feature = "python")]
#[allow(
    unreachable_patterns,
    clippy::field_reassign_with_default,
    reason = "it is written as a user of the crate"
)]
mod cli;
mod coefficients;
mod compare;
mod denoise;
mod difference;
mod error;
mod export;
mod file_name;
mod film;
mod geometry;
mod glare;
mod import;
mod integrator;
mod kernel;
mod light;
mod limits;
mod material;
mod math;
mod measure;
mod modelling;
mod path;
mod photon;
mod progress;
mod radiosity;
mod render;
mod report;
mod sampling;
mod scene;
mod settings;
mod solution;
mod staging;
mod statistics;
mod stored;
mod texture;
#[cfg(feature = "unstable")]
#[doc(hidden)]
pub mod unstable;
mod view;
mod world;

pub use annual::{Annual, AnnualResults, DaylightLevel, RoomYear, SensorYear, Year};
pub use bake::{Bake, Baked};
pub use camera::{Camera, Gamma, ToneCurve, WhiteBalance};
pub use compare::{Compared, Comparison};
pub use difference::Difference;
pub use error::{Error, Result};
pub use export::Development;
pub use glare::{Glare, GlareRating};
pub use import::daylight::{Daylight, Sun};
pub use import::weather::Weather;
pub use import::{Luminaire, Texture};
pub use material::Material;
pub use measure::{
    Grid, Irradiance, Meter, Points, Readings, SensorKind, Summary, ViewFactorMeter, ViewFactors,
};
pub use progress::{Monitor, Stage};
pub use render::{Checkpoint, Merge, Passes, Picture, Shot, Solution};
pub use report::{Report, Reported};
pub use scene::{Light, Scene, SceneBuilder, Shape, Unit, Up};
pub use settings::{BakedLight, Budget, Method, Quality, Quantity, Settings};
pub use solution::Sensor;
pub use staging::{Lighting, Loader};
pub use statistics::{RadiosityStatistics, Shares, StageTime, Statistics};
pub use stored::Shard;
pub use view::Viewer;
