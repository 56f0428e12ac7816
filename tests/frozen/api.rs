//! A program that uses every public item of the library. Types are spelt out, so that a change to one does not compile.

use std::fmt::{Debug, Display};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering};
use std::time::Duration;

use relume::{
    Bake, Baked, Budget, Camera, Checkpoint, Compared, Comparison, Difference, Error, Gamma, Grid,
    Irradiance, Light, Material, Merge, Meter, Method, Monitor, Picture, Points, Quality, Quantity,
    RadiosityStatistics, Readings, Result, Scene, SceneBuilder, Sensor, Settings, Shape, Shard, Shares, Shot,
    Solution, Stage, StageTime, Statistics, Summary, ToneCurve, ViewFactorMeter, ViewFactors,
};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::frozen;

macro_rules! have {
    ([$($bound:tt)*]: $($type:ty),+) => {{
        fn has<T: $($bound)*>() {}
        $(has::<$type>();)+
    }};
}

const _TRAITS: fn() = || {
    have!([Debug + Send + Sync]: Baked, Error, Scene, SceneBuilder, Solution);
    have!([Clone + Debug + Send + Sync]: Bake, Camera, Checkpoint, Compared, Comparison, Difference, Grid, Light,
        Material, Merge, Meter, Picture, Points, RadiosityStatistics, Readings, Settings, Shape, Shot, Statistics,
        ViewFactorMeter, ViewFactors);
    have!([Copy + Debug + Send + Sync]: Irradiance, Sensor, Shares, StageTime, Summary);
    have!([Copy + Debug + Send + Sync + PartialEq]: Budget, Gamma);
    have!([Copy + Debug + Send + Sync + Eq]: Method, Quality, Quantity, Shard, Stage, ToneCurve);
    have!([Default]: Bake, Budget, Comparison, Gamma, Irradiance, Merge, Meter, Method, Quality, SceneBuilder, Settings,
        Shares, Shot, Statistics, ToneCurve, ViewFactorMeter);
    have!([Display]: Method, Quality, Scene, Shard, Stage, Summary);
    have!([Serialize]: Difference, RadiosityStatistics, Shares, Stage, StageTime, Statistics, Summary);
    have!([Serialize + DeserializeOwned]: Gamma, Method, Quantity, ToneCurve);
    have!([std::error::Error + 'static]: Error);
    have!([Monitor]: ());
    let _ = [Method::Hybrid, Method::Radiosity, Method::Photon, Method::Path, Method::Whitted];
    let _ = [Quality::Draft, Quality::Good, Quality::Best];
    let _ =
        ([Quantity::Luminance, Quantity::Illuminance], [ToneCurve::Linear, ToneCurve::Filmic], Gamma::Srgb);
    let _ = [Stage::Photons, Stage::Patches, Stage::FormFactors, Stage::Solve, Stage::Render];
    let _ = [Stage::Measure, Stage::Merge, Stage::Charts, Stage::Atlas, Stage::Paint];
};

#[derive(Default)]
struct Watch {
    reports: AtomicU32,
    is_impatient: bool,
}

impl Monitor for Watch {
    fn progress(&self, _: Stage, fraction: f64) {
        self.step("", fraction);
    }

    fn step(&self, _: &str, fraction: f64) {
        assert!((0.0..=1.0).contains(&fraction));
        self.reports.fetch_add(1, Ordering::Relaxed);
    }

    fn cancelled(&self) -> bool {
        self.is_impatient
    }
}

/// A closed box that emits 1 cd/m² and reflects half, so that the radiance is 2 and the illuminance 2π everywhere.
fn furnace(reflectance: f32) -> Result<Scene> {
    let corner = |k: u32| [k & 1, k >> 1 & 1, k >> 2].map(|bit| 2.0 * f64::from(bit) - 1.0);
    let faces: [[u32; 4]; 6] =
        [[6, 7, 5, 4], [3, 2, 0, 1], [7, 3, 1, 5], [2, 6, 4, 0], [2, 3, 7, 6], [4, 5, 1, 0]];
    let triangles: Vec<[u32; 3]> = faces.iter().flat_map(|&[a, b, c, d]| [[a, b, c], [a, c, d]]).collect();
    let walls = Shape::mesh(&(0..8).map(corner).collect::<Vec<[f64; 3]>>(), &triangles);
    let mut builder = SceneBuilder::new();
    builder
        .add_shape("walls", walls, &Material::diffuse([reflectance; 3]).emitting([1f32; 3]))?
        .add_camera(Camera::look_at([0f64; 3], [0f64, 0.0, -1.0], 60f64).with_up([1f64, 0.0, 0.0]))?;
    Ok(builder.build())
}

fn small() -> Settings {
    let mut settings = Settings::default();
    (settings.size, settings.budget) = (Some([16u32, 12]), Budget::Samples(16u32));
    settings
}

fn mean(picture: &Picture) -> f32 {
    let pixels: &[[f32; 3]] = picture.pixels();
    pixels.as_flattened().iter().sum::<f32>() / (3 * pixels.len()) as f32
}

#[test]
fn a_scene_is_built_and_rendered() -> Result<()> {
    let mut builder = SceneBuilder::default();
    let floor = Shape::quad([[-3f64, 0.0, 3.0], [3.0, 0.0, 3.0], [3.0, 0.0, -3.0], [-3.0, 0.0, -3.0]]);
    builder
        .add_shape("floor", floor, &Material::glossy([0.4f32; 3], [0.1f32; 3], 0.3f32))?
        .add_shape("block", Shape::cuboid([-2f64, 0.0, 0.0], [-1f64; 3]), &Material::mirror([0.9f32; 3]))?
        .add_shape("wall", Shape::cuboid([-3.0, 0.0, -3.0], [3.0, 2.0, -2.9]), &Material::diffuse([0.5; 3]))?
        .add_shape("ball", Shape::sphere([1f64, 0.5, 0.0], 0.5f64), &Material::glass(1.5f32))?
        .add_light(Light::point([0f64, 2.0, 0.0], [10f32; 3]))?
        .add_light(Light::spot([0f64, 2.0, 1.0], [0f64, -1.0, 0.0], [10f32; 3], 20f32, 30f32))?
        .add_light(Light::directional([1f64, -1.0, 0.0], [1f32; 3]))?
        .add_light(Light::sky([0.1f32; 3]))?;
    let (scene, folder, watch) = (builder.build(), tempfile::tempdir().unwrap(), Watch::default());
    let (warnings, files, unit): (&[String], &[PathBuf], f64) =
        (scene.warnings(), scene.files(), scene.unit());
    assert!(warnings.is_empty() && files.is_empty() && unit == 1.0 && scene.to_string().contains("ball"));

    let mut settings = small();
    (settings.method, settings.spent, settings.seed) = (Method::Hybrid, Duration::ZERO, 1u64);
    (settings.camera, settings.depth, settings.layers) = (None::<String>, None::<u32>, true);
    (settings.exposure, settings.gamma) = (Some(-1f32), Some(Gamma::Power(2.2f32)));
    (settings.tone_curve, settings.false_color) = (Some(ToneCurve::Filmic), Some(Quantity::Luminance));
    (settings.patches, settings.photons, settings.caustic_radius) =
        (Some(200u32), Some(5000u32), Some(0.1f32));
    settings.levels = vec![0.1f64, 1.0];
    settings.check(&scene)?;
    let solution: Solution<'_> = Solution::for_camera(&scene, &settings, &watch)?;
    let picture: Picture = solution.render(&watch)?;
    let said: [&[String]; 2] = [solution.warnings(), picture.warnings()];
    assert!(said.concat().is_empty() && !picture.is_interrupted() && watch.reports.into_inner() > 0);
    assert!(picture.size() == [16u32, 12] && mean(&picture) > 0.1);

    let statistics: &Statistics = picture.statistics();
    let Statistics { method, size, samples_per_pixel, gathers_per_pixel, estimated_psnr, exposure, .. } =
        *statistics;
    assert!((method, size) == (Method::Hybrid, [16u32, 12]) && f32::is_finite(exposure));
    assert!([samples_per_pixel, gathers_per_pixel] == [16f64; 2] && estimated_psnr > Some(0f64));
    assert!(statistics.global_photons + statistics.caustic_photons > 0u64);
    let system: Option<RadiosityStatistics> = statistics.radiosity.clone();
    let RadiosityStatistics { patches, links, solver, residual, .. } = system.unwrap();
    let _: &'static str = solver;
    assert!(patches > 0u64 && links > 0u64 && residual < 1e-3f64);
    let Shares { direct, traced, radiosity, global_map, caustic_map, .. } = statistics.shares;
    assert!((direct + traced + radiosity + global_map + caustic_map - 1f64).abs() < 1e-6);
    let stages: &Vec<StageTime> = &statistics.stages;
    assert!(stages.iter().any(|&StageTime { stage, seconds, .. }| stage == Stage::Render && seconds > 0f64));

    let [exr, json, map] = ["a.exr", "a.json", "flip.png"].map(|name| folder.path().join(name));
    Picture::check_path(&exr).and(Statistics::check_path(&json))?;
    picture.save(&exr).and(statistics.save(&json))?;
    let difference = Difference::between(&exr, &exr, Some(0f32))?;
    let Difference { psnr, rmse, relative_mse, brightness_ratio, flip, flip_is_hdr, .. } = difference;
    assert_eq!(([psnr, rmse, relative_mse, flip], brightness_ratio), ([120f64, 0.0, 0.0, 0.0], Some(1f64)));
    assert!(!flip_is_hdr && difference.warnings() == [""; 0]);
    difference.save_map(map)
}

#[test]
fn light_is_measured() -> Result<()> {
    let (scene, folder) = (furnace(0.5)?, tempfile::tempdir().unwrap());
    let is_right = |lux: f64, tolerance: f64| (lux / std::f64::consts::TAU - 1.0).abs() < tolerance;
    let sensor = Sensor::new([0f64; 3], [0f64, 1.0, 0.0]);
    assert_eq!([sensor.position(), sensor.normal()], [[0f64; 3], [0.0, 1.0, 0.0]]);
    let mut settings = Settings::default();
    settings.budget = Budget::Quality(Quality::Draft);
    let value = Solution::for_sensors(&scene, &[sensor], &settings, &())?.irradiance(sensor, &())?;
    let Irradiance { rgb, lux, lux_error, correction, .. } = value;
    let _: [f64; 3] = rgb;
    assert!(is_right(lux, 0.03) && lux_error < 0.1f64 && correction < 0.3f64);

    let (mut grid, mut meter) = (Grid::plane(0f64), Meter::default());
    (grid.spacing, grid.offset, grid.margin, grid.other_side) = (Some(1f64), 0.1f64, 0.1f64, true);
    (meter.method, meter.tolerance, meter.time, meter.seed) = (Method::Path, 0.03f64, None::<Duration>, 1u64);
    (meter.daylight_factor, meter.levels) = (false, vec![6f64]);
    let points: Points = grid.points(&scene)?;
    let readings: Readings = meter.measure(&scene, &points, &())?;
    let values: &[Irradiance] = readings.values();
    assert!(
        values.len() == points.sensors().len()
            && !readings.is_interrupted()
            && readings.warnings() == [""; 0]
    );
    let Summary { mean, minimum, maximum, uniformity, outdoors, .. } = readings.summary();
    assert!(
        is_right(mean, 0.03)
            && minimum <= maximum
            && uniformity > Some(0.9f64)
            && Option::<f64>::is_none(&outdoors)
    );
    let csv: String = readings.csv();
    assert!(csv.starts_with("x,y,z,nx,ny,nz,lux,lux_error\n"));
    let plan = folder.path().join("plan.svg");
    Readings::check_path(&plan, &points).and(readings.save(&plan))?;

    let others = [
        Points::new(&[sensor]),
        Points::read(&b"0 0 0 0 1 0"[..], "text", &scene)?,
        Points::load(frozen("files/points.txt"), &scene)?,
    ];
    assert_eq!(others.map(|points| points.sensors().collect::<Vec<Sensor>>().len()), [1, 1, 2]);
    let own: Option<Points> = Points::of_scene(&Scene::load(frozen("files/studio.hbjson"))?);
    assert_eq!(own.unwrap().sensors().len(), 2);
    assert!(Grid::surface("none").points(&scene).is_err());

    let mut meter = ViewFactorMeter::default();
    (meter.tolerance, meter.time, meter.seed) = (0.01f64, None::<Duration>, 1u64);
    let factors: ViewFactors = meter.measure(&scene, &())?;
    let [row, errors]: [Option<&[f64]>; 2] = [factors.row(0usize), factors.errors(0usize)];
    assert!(
        (row.unwrap()[0] - 1.0).abs() < 0.01 && errors.is_some() && (factors.areas()[0] - 24f64).abs() < 1e-4
    );
    assert!(factors.names() == ["walls"] && factors.warnings() == [""; 0]);
    assert!(factors.csv().starts_with("from,area,walls\n"));
    Scene::load_for_view_factors(frozen("files/roof.ply")).map(drop)
}

#[test]
fn one_solution_serves_frames_shards_and_checkpoints() -> Result<()> {
    let (scene, folder) = (Scene::load(frozen("files/scene.gltf"))?, tempfile::tempdir().unwrap());
    let (cameras, settings): (Vec<Camera>, _) = (scene.frames(Some("eye"), Some(1f64))?, small());
    let solution = Solution::for_cameras(&scene, &cameras, &settings, &())?;
    let (mut shot, mut checkpoint) = (Shot::default(), Checkpoint::new(folder.path().join("kept.exr")));
    (checkpoint.interval, checkpoint.resume) = (Duration::from_secs(1), true);
    let _: &PathBuf = &checkpoint.path;
    (shot.camera, shot.time, shot.checkpoint) = (cameras.last().cloned(), None::<Duration>, Some(checkpoint));
    let whole = solution.render_shot(&shot, &())?;

    shot.checkpoint = None;
    let files = [0u32, 1].map(|index| folder.path().join(format!("{index}.exr")));
    for (index, file) in (0u32..).zip(&files) {
        let shard = Shard::new(index, 2u32)?;
        assert_eq!([shard.index(), shard.count()], [index, 2]);
        shot.shard = Some(shard);
        solution.render_shot(&shot, &())?.save(file)?;
        assert!(shot.is_saved(&scene, &settings, file));
    }
    let mut merge = Merge::default();
    (merge.allow_missing, merge.exposure) = (false, Some(0f32));
    (merge.gamma, merge.tone_curve) = (None::<Gamma>, None::<ToneCurve>);
    assert!((mean(&merge.run(&files, &())?) / mean(&whole) - 1.0).abs() < 1e-4);
    Ok(())
}

#[test]
fn a_scene_is_baked_and_compared() -> Result<()> {
    let (scene, folder) = (furnace(0.5)?, tempfile::tempdir().unwrap());
    let mut bake = Bake::default();
    (bake.budget, bake.spent, bake.seed) = (Budget::Time(Duration::ZERO), Duration::ZERO, 1u64);
    (bake.lightmap_size, bake.exposure, bake.tone_curve) = (Some(64u32), Some(0f32), None::<ToneCurve>);
    let baked: Baked = bake.run(&scene, &())?;
    let (lightmap, warnings): (&Picture, &[String]) = (baked.lightmap(), baked.warnings());
    assert!(lightmap.size() == [64; 2] && baked.texel_size() < 1f64 && warnings.is_empty());
    let model = folder.path().join("a.glb");
    Baked::check_path(&model).and(baked.save(&model))?;

    let mut comparison = Comparison::default();
    (comparison.title, comparison.time, comparison.seed) =
        (String::from("box"), Duration::from_secs(1), 1u64);
    (comparison.size, comparison.camera, comparison.exposure) =
        (Some([16u32; 2]), None::<String>, Some(-2f32));
    comparison.references = Vec::<PathBuf>::new();
    let compared: Compared = comparison.run(&scene, folder.path(), &())?;
    let (page, _): (&Path, &[String]) = (compared.page(), compared.warnings());
    assert!(page.is_file());
    Ok(())
}

#[test]
fn every_error_can_be_told_apart() -> Result<(), Error> {
    let solved = |scene: &Scene, watch: &Watch| Solution::for_camera(scene, &small(), watch).map(drop);
    let failures = [
        Scene::load("none.toml").map(drop),
        Shard::new(2, 2).map(drop),
        Picture::check_path("none/a.png"),
        solved(&furnace(1.0)?, &Watch::default()),
        solved(&furnace(0.5)?, &Watch { is_impatient: true, ..Watch::default() }),
    ];
    let kind = |failure: Result<()>| match failure {
        Err(Error::Input { path, line, cause, .. }) => {
            let _: (PathBuf, Option<usize>, String) = (path, line, cause);
            0
        }
        Err(Error::Invalid(cause)) if !String::is_empty(&cause) => 1,
        Err(Error::Output { path, cause, .. }) => {
            let _: (PathBuf, String) = (path, cause);
            2
        }
        Err(Error::NoFiniteSolution { object: None::<String> | Some(_), .. }) => 3,
        Err(Error::Cancelled) => 4,
        _ => 5,
    };
    assert_eq!(failures.map(kind), [0, 1, 2, 3, 4]);
    Ok(())
}

#[test]
fn a_design_is_rated_and_reported() -> Result<()> {
    use relume::{Glare, GlareRating, Report, Reported, SensorKind};
    let (scene, folder) = (Scene::load(crate::frozen("files/design.toml"))?, tempfile::tempdir().unwrap());
    let _: [[f64; 10]; 19] = scene.ugr_table()?;

    let mut glare = Glare::default();
    (glare.camera, glare.samples, glare.seed) = (Some("eye".into()), 1, 2);
    let rating: GlareRating = glare.clone().rate(&scene, &())?;
    let _: (f64, Option<f64>, f64, &str, &[String]) =
        (rating.dgp, rating.ugr, rating.eye_lux, rating.json(), rating.warnings());
    GlareRating::check_path(folder.path().join("a.hdr")).and(rating.save(folder.path().join("a.hdr")))?;

    let mut report = Report::default();
    (report.title, report.pictures, report.time, report.seed) =
        ("A".into(), false, Some(Duration::from_secs(1)), 2);
    let reported: Reported = report.clone().run(&scene, &())?;
    let _: (bool, String, &[String]) = (reported.passes(), reported.json(), reported.warnings());
    Reported::check_path(folder.path().join("a.html")).and(reported.save(folder.path().join("a.html")))?;
    assert!(!format!("{glare:?} {rating:?} {report:?} {reported:?} {reported}").is_empty());

    let mut meter = Meter::default();
    for kind in [SensorKind::Planar, SensorKind::Cylindrical, SensorKind::Semicylindrical] {
        (meter.kind, meter.tolerance) = (kind, 0.5);
        let points = Points::new(&[Sensor::new([1.0; 3], [0.0, 0.0, 1.0])]).facing([1.0, 0.0, 0.0]);
        let readings = meter.measure(&scene, &points, &())?;
        assert_eq!(readings.share_above(readings.summary().median), 1.0);
    }
    Ok(())
}

#[test]
fn a_year_of_daylight_is_found() -> Result<()> {
    use relume::{Annual, AnnualResults, DaylightLevel, RoomYear, SensorYear, Weather, Year};
    let scene = relume::Loader::default().load_unlit(crate::frozen("files/studio.hbjson"))?;
    let (weather, folder) = (Weather::load(crate::frozen("files/day.epw"))?, tempfile::tempdir().unwrap());
    let mut annual = Annual::default();
    (annual.occupied, annual.threshold, annual.useful, annual.north) =
        ([8f64, 18.0], 300f64, [100f64, 3000.0], Some(0f64));
    (annual.blinds, annual.hourly, annual.title) = (Vec::<String>::new(), true, String::new());
    (annual.tolerance, annual.time, annual.seed) = (0.5f64, Some(Duration::from_secs(9)), 2u64);
    let points = Points::of_scene(&scene).unwrap();
    let results: AnnualResults = annual.clone().run(&scene, &points, std::slice::from_ref(&weather), &())?;
    let _: (&[String], &[String], bool, String) =
        (weather.warnings(), results.warnings(), results.is_interrupted(), results.csv());
    let path = folder.path().join("a.csv");
    AnnualResults::check_path(&path).and(results.save(&path)).and(results.save_hours(&path))?;

    let year: Year = results.years()[0].clone();
    let SensorYear {
        da,
        da_error,
        cda,
        cda_error,
        udi,
        udi_error,
        ase_hours,
        mean_lux,
        mean_lux_error,
        median_lux,
        ..
    } = year.sensors[0];
    let _: ([f64; 9], [f64; 3]) =
        ([da, da_error, cda, cda_error, udi_error, ase_hours, mean_lux, mean_lux_error, median_lux], udi);
    let RoomYear { name, sensors, sda, sda_error, ase, mean_da, mean_udi, mean_lux, .. } =
        year.rooms[0].clone();
    let _: (String, Vec<usize>, [f64; 6]) =
        (name, sensors, [sda, sda_error, ase, mean_da, mean_udi, mean_lux]);
    let RoomYear { leed_points, en17037, en17037_lux, blinds_closed, .. } = year.overall;
    let _: (Option<u8>, Option<DaylightLevel>, [f64; 2], Option<f64>) =
        (leed_points, en17037, en17037_lux, blinds_closed);
    assert!(
        [DaylightLevel::Below, DaylightLevel::Minimum, DaylightLevel::Medium, DaylightLevel::High]
            .is_sorted()
    );
    assert!(
        year.weather == "day" && mean_lux > 0.0 && year.lux(0).is_some_and(|lux: Vec<f32>| lux.len() == 8760)
    );
    let stages = [Stage::Coefficients, Stage::Hours];
    assert!(
        !format!(
            "{annual:?} {:?} {results} {results:?} {year:?} {} {stages:?}",
            weather.clone(),
            DaylightLevel::High
        )
        .is_empty()
    );
    Ok(())
}

#[test]
fn a_viewer_listens_until_it_is_cancelled() -> Result<()> {
    let viewer =
        relume::Viewer::open(&relume::Loader::default(), crate::frozen("files/groups.toml"), 0u16, ".")?;
    let (url, _): (String, &Scene) = (viewer.url(), viewer.scene());
    assert!(url.starts_with("http://127.0.0.1:"));
    let _: Vec<(String, [f32; 3])> = relume::Development::default().mix;
    viewer.run(&Watch { is_impatient: true, ..Watch::default() })
}

#[test]
fn a_picture_has_passes() -> Result<()> {
    have!([Clone + Debug + Send + Sync]: relume::Passes);
    let mut settings = Settings::default();
    (settings.method, settings.budget, settings.size) = (Method::Whitted, Budget::Samples(1), Some([3, 2]));
    (settings.passes, settings.transparent, settings.noisy) = (true, true, true);
    let scene = Scene::load(frozen("files/scene.xml"))?;
    let picture = Solution::for_camera(&scene, &settings, &())?.render(&())?;
    let passes: Option<&relume::Passes> = picture.passes();
    let passes = passes.unwrap();
    let ([alpha, depth], object): ([&[f32]; 2], &[u32]) = ([passes.alpha(), passes.depth()], passes.object());
    let ([albedo, normal], names): ([&[[f32; 3]]; 2], &[String]) =
        ([passes.albedo(), passes.normal()], passes.object_names());
    assert!(
        [alpha.len(), depth.len(), object.len(), albedo.len(), normal.len()] == [6; 5] && !names.is_empty()
    );
    Ok(())
}

#[test]
fn a_bake_keeps_materials_and_names_its_lightmap() -> Result<()> {
    use relume::BakedLight;
    have!([Copy + Debug + Default + Eq + Send + Sync]: BakedLight);
    let (folder, mut bake) = (tempfile::tempdir().unwrap(), Bake::default());
    assert!(bake.light == BakedLight::All && BakedLight::Indirect != BakedLight::Mixed);
    (bake.keep_materials, bake.light) = (true, BakedLight::Indirect);
    (bake.budget, bake.lightmap_size) = (Budget::Samples(1), Some(32));
    bake.run(&Scene::load(frozen("files/scene.gltf"))?, &())?.save(folder.path().join("a.glb"))?;
    let bytes = std::fs::read(folder.path().join("a.glb")).unwrap();
    let json: serde_json::Value =
        serde_json::Deserializer::from_slice(&bytes[20..]).into_iter().next().unwrap().unwrap();
    let note = &json["scenes"][0]["extras"]["lightmap"];
    assert!(note["uri"] == "a.lightmap.exr" && note["texCoord"] == 1 && note["exposure"].is_number());
    assert!(note["unit"] == "lux" && note["light"] == "indirect");
    Ok(())
}

#[test]
fn a_builder_takes_luminaires_daylight_textures_and_instances() -> Result<()> {
    use relume::{Daylight, Luminaire, Sun, Texture, Up, Weather};
    have!([Clone + Debug + Send + Sync]: Daylight, Luminaire, Sun, Texture);
    let tiles = frozen("files/textures/tiles.png");
    let (color, amount) = (Texture::load(&tiles)?.tiled([2.0, 3.0]), Texture::load_linear(&tiles)?);
    let flat = Texture::from_pixels([1, 1], &[[0.5, 0.5, 1.0]])?;
    let paint = Material::pbr([0.5; 3], 0.0, amount.clone()).with_normal_map(flat).with_opacity(amount);
    let screen = Material::textured(color.clone()).with_emission(color, 10.0);
    let triangle = Shape::mesh(&[[0.0; 3], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]], &[[0, 1, 2]])
        .with_normals(&[[0.0, 0.0, 1.0]; 3])
        .with_uvs(&[[0.0; 2], [1.0, 0.0], [0.0, 1.0]]);
    let moved = triangle.instance([[1.0, 0.0, 0.0, 2.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0]]);

    let mut lamp = Luminaire::load(frozen("files/lamp.ldt"))?;
    (lamp.direction, lamp.rotation, lamp.temperature) = (Some([0.0, 1.0, -1.0]), 10.0f64, Some(3000.0f64));
    (lamp.lumens, lamp.factor, lamp.lamp_set) = (Some(900.0f32), Some(0.8f32), Some(1usize));
    let (sun, mut day) = (Sun::new(30.0, 180.0)?, Daylight::overcast());
    (day.sky_lux, day.sun_lux, day.ground) = (5000.0f32, 0.0f32, [0.3f32; 3]);
    (day.north, day.natural) = (Some([1.0f64, 0.0, 0.0]), true);
    Daylight::cie(12, Sun::at(52.5, 13.4, std::time::SystemTime::now())?)?;
    Daylight::perez(sun, 500.0, 100.0)?;
    assert!(Daylight::recorded(&Weather::load(frozen("files/day.epw"))?, 13, 1, 12.5).is_err());

    let mut builder = SceneBuilder::with_up(Up::Z);
    builder.add_shape("a", triangle, &paint)?.add_shape("b", moved, &screen)?;
    builder.add_luminaire(&lamp, [0.0, 0.0, 2.0])?.add_daylight(&day)?;
    assert!(builder.clone().build().to_string().contains("720.0 lm"));
    Ok(())
}
