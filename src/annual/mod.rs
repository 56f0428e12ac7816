//! A year of daylight: daylight coefficients times the sky of every hour, and the figures of IES LM-83, LEED and EN 17037.
//!
//! `rooms` groups the sensors, `skies` lays a weather file out on the dome, `hours` lights each sensor with it, and
//! `metrics` sums that up. `results` and `page` write it.

mod blinds;
mod hours;
mod metrics;
mod page;
mod results;
mod rooms;
mod skies;

use std::time::{Duration, Instant};

use glam::{DMat3, DVec3, Mat3};

use self::hours::{Building, State};
use self::metrics::Criteria;
pub use self::metrics::{DaylightLevel, RoomYear, SensorYear};
pub use self::results::{AnnualResults, Year};
use self::skies::Skies;
use crate::coefficients::{Beam, Request};
use crate::error::{Result, require};
use crate::geometry::SurfacePoint;
use crate::import::weather::Weather;
use crate::limits;
use crate::measure::{Points, deadline_after};
use crate::progress::{Monitor, Stage, Ticker, Uninterrupted};
use crate::sampling::Seed;
use crate::scene::Scene;
use crate::world::World;

/// Of the ground below the horizon, unless the scene's daylight gives one. Radiance's `gendaymtx` assumes the same.
const USUAL_GROUND: f32 = 0.2;

/// Finds the daylight at [`Points`] through the years of some [`Weather`]. Start from [`Annual::default`] and change
/// fields. The scene's own sun, sky and lamps play no part.
///
/// ```
/// # use relume::{Annual, Points, SceneBuilder, Sensor, Weather};
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("site.wea");
/// # let head = "place Quito\nlatitude 0\nlongitude 78\ntime_zone 75\nsite_elevation 0\nweather_data_file_units 3\n";
/// # std::fs::write(&path, (6..18).fold(head.to_owned(), |text, hour| text + &format!("3 21 {hour}.5 0 9000\n")))?;
/// # let scene = SceneBuilder::new().build();
/// let weather = Weather::load(path)?;
/// let points = Points::new(&[Sensor::new([0.0, 0.8, 0.0], [0.0, 1.0, 0.0])]);
/// let results = Annual::default().run(&scene, &points, &[weather], &())?;
/// assert_eq!(results.years()[0].sensors[0].da, 100.0);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Annual {
    /// The hours of standard time at which each day's use starts and ends.
    pub occupied: [f64; 2],
    /// The lux that daylight autonomy asks for.
    pub threshold: f64,
    /// The least and the most lux of useful daylight.
    pub useful: [f64; 2],
    /// Degrees anticlockwise, seen from above, from +y to north where z is up, and from −z where y is. `None` takes the
    /// north of the scene's daylight, or else 0.
    pub north: Option<f64>,
    /// The names of the objects or materials that are blinds, with `*` and `?` as wildcards. A room has them only in hours
    /// when more than 2% of it would get 1000 lx from the sun's beam.
    pub blinds: Vec<String>,
    /// Whether the lux of every hour is kept.
    pub hourly: bool,
    /// Three standard errors, as a share of a sensor's mean lux: the root mean square over each room.
    pub tolerance: f64,
    /// Stops sooner, after about this long. `None` allows 15 minutes.
    pub time: Option<Duration>,
    /// Chooses the random numbers.
    pub seed: u64,
    /// The heading of the page.
    pub title: String,
}

impl Default for Annual {
    fn default() -> Self {
        Self {
            occupied: Criteria::STANDARD.occupied,
            threshold: Criteria::STANDARD.threshold,
            useful: Criteria::STANDARD.useful,
            north: None,
            blinds: Vec::new(),
            hourly: false,
            tolerance: 0.06,
            time: None,
            seed: 0,
            title: "Annual daylight".into(),
        }
    }
}

impl Annual {
    /// The coefficients are found once, and serve each of `weather`. If it is cancelled, the results have wider errors.
    ///
    /// # Errors
    /// [`Error::Invalid`](crate::Error::Invalid) for fields that make no sense, unknown blinds, or a job past a limit;
    /// [`Error::Input`](crate::Error::Input) for weather with no occupied hour, or a scene whose file holds what relume had
    /// to leave out.
    pub fn run(
        &self,
        scene: &Scene,
        points: &Points,
        weather: &[Weather],
        monitor: &dyn Monitor,
    ) -> Result<AnnualResults> {
        let (start, criteria) = (Instant::now(), self.criteria()?);
        scene.require_complete()?;
        self.check_size(points, weather)?;
        let sensors: Vec<SurfacePoint> =
            points.sensors().map(|own| own.place(scene)).collect::<Result<_>>()?;
        let (world_from_sky, ground) =
            (self.world_from_sky(scene), scene.brief.ground.unwrap_or(USUAL_GROUND));
        let skies = |weather| Skies::new(weather, &criteria, world_from_sky, ground);
        let skies: Vec<Skies> = weather.iter().map(skies).collect::<Result<_>>()?;
        let without_blinds = blinds::world_without(scene, &self.blinds)?;
        let rooms = rooms::of(scene, points, &sensors)?;

        let worlds: Vec<&World> = without_blinds.iter().chain([&*scene.world]).collect();
        let means = Vec::from_iter(skies.iter().map(|own| own.mean.clone()));
        // A time budget keeps back what the hours will take.
        let for_hours = || {
            let beams =
                (sensors.len() * skies.iter().map(|own| own.lit.len()).sum::<usize>() * worlds.len()) as f64;
            Duration::from_secs_f64(
                beams * Beam::cost(&scene.world, &sensors) / rayon::current_num_threads() as f64,
            )
        };
        let time = self.time.map(|time| time.saturating_sub(for_hours() + start.elapsed()));
        let end = deadline_after(time);
        let solve = |(index, &world): (usize, &&World)| {
            let (precision, seed) = (self.tolerance / 3.0, Seed::new(self.seed).child(index as u64));
            let request = Request { world, world_from_sky, skies: &means, precision, seed };
            let now = Instant::now();
            let deadline = now + end.saturating_duration_since(now) / (worlds.len() - index) as u32;
            let progress = [index, index + 1].map(|done| done as f64 / worlds.len() as f64);
            request.solve(&sensors, deadline, progress, monitor)
        };
        let solved: Vec<_> = worlds.iter().enumerate().map(solve).collect::<Result<_>>()?;
        let states =
            worlds.iter().zip(solved).map(|(&world, coefficients)| State { world, coefficients }).collect();

        let building =
            Building { sensors: &sensors, states, rooms: &rooms, criteria, keeps_hours: self.hourly };
        let progress = Uninterrupted(monitor);
        let ticker = Ticker::start(&progress, Stage::Hours, sensors.len() * skies.len());
        let years: Vec<Year> =
            skies.iter().enumerate().map(|(index, own)| building.year(own, index, &ticker)).collect();
        let mut warnings = doubts(scene, points);
        warnings.extend(building.warnings(&years));
        Ok(AnnualResults::new(self, scene, points, rooms, years, warnings, monitor.cancelled()))
    }

    fn criteria(&self) -> Result<Criteria> {
        let Self { occupied, threshold, useful, .. } = *self;
        let is_hour = |hour: &f64| (0.0..=24.0).contains(hour);
        require(
            occupied.iter().all(is_hour) && occupied[0] != occupied[1],
            "the occupied hours must be two different ones, from 0 to 24",
        )?;
        require(threshold > 0.0 && threshold < 1e6, "the threshold must be above 0 lx, and below a million")?;
        require(
            0.0 < useful[0] && useful[0] < useful[1] && useful[1] < 1e6,
            "useful daylight must run from above 0 lx to a greater value, below a million",
        )?;
        require(self.north.is_none_or(f64::is_finite), "north must be a number of degrees")?;
        require((1e-5..1.0).contains(&self.tolerance), "the tolerance must be from 0.001% to under 100%")?;
        Ok(Criteria { occupied, threshold, useful })
    }

    fn check_size(&self, points: &Points, weather: &[Weather]) -> Result<()> {
        require(!points.list.is_empty(), "there must be at least one sensor")?;
        require(!weather.is_empty(), "there must be at least one weather file")?;
        limits::ANNUAL_SENSORS.require(points.list.len() as f64)?;
        limits::WEATHER_FILES.require(weather.len() as f64)?;
        let steps = weather.iter().map(|own| own.steps.len()).sum::<usize>() as f64;
        let values = points.list.len() as f64 * steps;
        limits::HOURLY_VALUES.require(if self.hourly { values } else { 0.0 })?;
        // Two sets of coefficients for each sensor, the skies, and the lit half of the hours.
        let bytes =
            14e3 * points.list.len() as f64 + 1e3 * steps + if self.hourly { 2.0 * values } else { 0.0 };
        limits::require_memory(bytes, "this year of daylight")
    }

    /// In the sky's own space +y is up, north is −z and east is +x.
    fn world_from_sky(&self, scene: &Scene) -> Mat3 {
        let north = self.north_of(scene);
        DMat3::from_cols(north.cross(scene.up), scene.up, -north).as_mat3()
    }

    fn north_of(&self, scene: &Scene) -> DVec3 {
        let turned =
            |degrees: f64| DMat3::from_axis_angle(scene.up, degrees.to_radians()) * scene.up.cross(DVec3::X);
        let named = scene.brief.north.and_then(|north| north.reject_from(scene.up).try_normalize());
        self.north.map(turned).or(named).unwrap_or(turned(0.0))
    }
}

/// What the user may not have meant.
fn doubts(scene: &Scene, points: &Points) -> Vec<String> {
    let mut doubts = Vec::new();
    if scene.lights.sources().iter().any(|source| !source.is_distant()) {
        doubts.push("the scene's lamps are left off, since these figures are of daylight alone".into());
    }
    let (other_up, axis) = if scene.up == DVec3::Y { (DVec3::Z, "z") } else { (DVec3::Y, "y") };
    if points.list.len() > 3 && points.list.iter().all(|point| point.normal.normalize().dot(other_up) > 0.99)
    {
        doubts.push(format!(
            "every sensor faces along {axis}, which is taken as level; if it is up, give --up {axis}"
        ));
    }
    doubts
}
