//! A program that uses what the second release added to the library.

use std::path::PathBuf;

use relume::{
    Budget, Development, Gamma, Lighting, Loader, Result, Scene, Settings, Solution, ToneCurve, Unit, Up,
    WhiteBalance,
};

use crate::frozen;

#[test]
fn a_bare_model_is_staged_rendered_and_developed() -> Result<()> {
    let (folder, model, mut loader) =
        (tempfile::tempdir().unwrap(), frozen("files/parts/wedge.obj"), Loader::default());
    let _ = ([Unit::Cm, Unit::Mm, Unit::In, Unit::Ft], Up::Z, [Lighting::Uniform, Lighting::None]);
    (loader.unit, loader.up, loader.lighting) = (Some(Unit::M), Some(Up::Y), Lighting::Auto);
    (loader.from, loader.look_at, loader.field_of_view) =
        (Some([3.0f64, 2.0, 4.0]), Some([0.0f64; 3]), Some(40.0f64));
    (loader.camera, loader.checkpoint) = (None::<String>, None::<PathBuf>);
    let _: Scene = loader.load_for_view_factors(&model)?;
    assert!(loader.scene_file(&model, folder.path())?.contains("wedge.obj"));

    let mut settings = Settings::default();
    (settings.budget, settings.size) = (Budget::Samples(1), Some([8, 8]));
    settings.white_balance = Some(WhiteBalance::Off);
    let picture = Solution::for_camera(&loader.load(&model)?, &settings, &())?.render(&())?;
    let _: (f64, Option<f64>) = (picture.statistics().correction, picture.statistics().brightness_error);
    picture.save(folder.path().join("a.exr"))?;

    let mut development = Development::default();
    (development.exposure, development.gamma) = (Some(1.0f32), Some(Gamma::Srgb));
    for (curve, white) in
        [(ToneCurve::Agx, WhiteBalance::Off), (ToneCurve::PbrNeutral, WhiteBalance::Kelvin(4000.0f32))]
    {
        (development.tone_curve, development.white_balance) = (Some(curve), Some(white));
        let exposure: f32 = development.run(folder.path().join("a.exr"), folder.path().join("a.png"))?;
        assert_eq!(exposure, 1.0);
    }
    Ok(())
}
