//! What a method cannot show of a scene, or cannot solve at all.

use crate::error::{Result, require};
use crate::light::Source;
use crate::limits::MAX_LUMENS;
use crate::math::Rgb;
use crate::scene::Scene;
use crate::settings::Method;

pub(super) fn warnings(scene: &Scene, method: Method) -> Vec<String> {
    let mut warnings = Vec::new();
    if method == Method::Path && scene.has_light_beyond_path_tracing() {
        let warning = "path tracing cannot find light from a point, spot, luminaire or directional lamp by way of a \
                       mirror or glass; the hybrid and photon methods can";
        warnings.push(warning.into());
    }
    if method == Method::Path && scene.lights.sources().iter().any(Source::is_beam) {
        let warning = "path tracing seldom finds what so narrow a spot lights, so its picture may stay too dark for \
                       long; the hybrid and photon methods find it";
        warnings.push(warning.into());
    }
    if method != Method::Whitted && scene.world.objects.iter().any(|object| object.is_gouraud) {
        warnings.push(
            "only the whitted method honours Gouraud shading; the others interpolate the normals".into(),
        );
    }
    warnings
}

pub(super) fn require_countable_light(scene: &Scene) -> Result<()> {
    let cause = format!(
        "the lights give more than {MAX_LUMENS:e} lumens, which is the limit; check the scene's unit"
    );
    require(scene.flux().cmple(Rgb::splat(MAX_LUMENS)).all(), &cause).map_err(|error| scene.blame(error))
}
