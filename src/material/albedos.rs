//! The table of albedos that each coated model needs.

use glam::{Vec2, Vec3, Vec4};

use super::extras;
use super::facets::Facets;
use super::fresnel::Fresnel;
use super::matte::faded;
use super::microfacet::{Microfacets, floored, principled_alpha};
use super::model::Model;
use super::parameters::{Distribution, Masking, Roughness};
use super::scatter::TransportMode;
use super::table::{Table, mean_over_square, mean_over_views};
use crate::math::Rgb;
use crate::sampling::warp;

/// The base of a substrate is scaled by this, so that a white one reflects about all that its coat leaves.
pub(super) const SUBSTRATE_SCALE: f32 = 28.0 / 23.0;

/// The one width by which a table is read. The narrower reflects more, which errs on the safe side.
pub(super) fn table_width(alpha: Vec2) -> f32 {
    alpha.min_element()
}

/// | Model | x | y | z | w |
/// |---|---|---|---|---|
/// | Plastic | what the coat lets in | | | what it sends back down of light from the base |
/// | Pbr | its Fresnel curve from 1 to 0 | from 0 to 1 | the mean of x | the mean of y |
/// | The others | the highlight | a white base | a white sheen | retro-reflection, which y includes |
pub(super) fn table(model: &Model) -> Table {
    let glass = Fresnel::Dielectric { tint: Rgb::ONE };
    match model {
        Model::Plastic { roughness, ior, .. } => over(roughness, |shape| {
            let entering = Facets {
                through: Rgb::ONE,
                ..Facets::opaque(Fresnel::Dielectric { tint: Rgb::ZERO }, shape, *ior)
            };
            let returned = returned_by_coat(&entering).max(0.0);
            move |back| albedo(&entering, back).with_w(returned)
        }),
        Model::Pbr(pbr) => over(&pbr.roughness, |shape| {
            let curve = match pbr.like_cycles {
                true => Fresnel::Stretched { head_on: Rgb::X, grazing: 1.0, metal: Rgb::X, metallic: 0.0 },
                false => Fresnel::Schlick {
                    head_on: Rgb::ONE,
                    grazing: 1.0,
                    metal: Rgb::X,
                    metallic: 1.0,
                    clear: 0.0,
                },
            };
            let eta = if pbr.like_cycles { pbr.ior } else { 1.0 };
            let parts = move |back| {
                let albedos = albedo(&Facets::opaque(curve, shape, eta), back);
                Vec4::new(albedos.x - albedos.y, albedos.y, 0.0, 0.0)
            };
            let means = mean_over_views(parts);
            move |back| parts(back).with_z(means.x).with_w(means.y)
        }),
        Model::Substrate { roughness, specular, .. } => over(roughness, |shape| {
            let coat = Facets::substrate(specular.greatest().min(Rgb::ONE), shape);
            let base = mean_over_views(|back| Vec4::splat(faded(1.0, 0.5, back.z))).x;
            move |back| {
                let highlight = albedo(&coat, back);
                Vec4::new(highlight.max_element(), base * faded(1.0, 0.5, back.z), 0.0, 0.0)
            }
        }),
        Model::Glossy { roughness, ior: Some(ior), .. } => over(roughness, |shape| {
            move |back| Vec4::new(albedo(&Facets::opaque(glass, shape, *ior), back).x, 1.0, 0.0, 0.0)
        }),
        Model::Principled(model) => {
            let bounds =
                [model.roughness.least(), model.roughness.greatest()].map(|bound| bound.x.max(0.0).powi(2));
            Table::new(bounds, |alpha| {
                let widths = floored(principled_alpha(alpha.sqrt(), model.anisotropy));
                let shape = Microfacets {
                    alpha: Vec2::splat(table_width(widths)),
                    distribution: Distribution::Ggx,
                    masking: Masking::Separable,
                };
                move |back| {
                    let under = mean_over_square(|u| {
                        let next = warp::cosine_hemisphere(u);
                        let [retro, sheen] = extras::sheen_lobe(alpha.sqrt(), back, next).to_array();
                        Vec4::new(
                            0.0,
                            faded(0.5, 1.0, back.z) * faded(0.5, 1.0, next.z) + retro,
                            sheen,
                            retro,
                        )
                    });
                    under.with_x(albedo(&Facets::opaque(glass, shape, model.ior), back).x)
                }
            })
        }
        _ => Table::new([0.0; 2], |_| |_| Vec4::ZERO),
    }
}

/// The share of a base's light that its coat sends back down. `entering` is the coat from above, with no reflection.
///
/// The base is divided by what is left. From the denser side, light crosses only within the critical angle, and past
/// a ratio of 2 that cone is too narrow for a mean over views. Reciprocity then gives it from the thinner side.
fn returned_by_coat(entering: &Facets) -> f32 {
    let (ior, is_smooth) = (entering.eta, entering.shape.is_smooth());
    let mean = |facets: &Facets| mean_over_views(|back| albedo(facets, back)).x;
    let underside = Facets::opaque(Fresnel::Dielectric { tint: Rgb::ONE }, entering.shape, ior.recip());
    let escaping = || mean(entering) / (ior * ior);
    if is_smooth && ior > 0.5 {
        1.0 - escaping()
    } else if ior < 2.0 {
        mean(&underside)
    } else {
        mean(&Facets { through: Rgb::ONE, ..underside }) - escaping()
    }
}

fn over<F: Fn(Vec3) -> Vec4>(roughness: &Roughness, row: impl Fn(Microfacets) -> F) -> Table {
    let Roughness { distribution, masking, .. } = *roughness;
    let shape = |alpha| Microfacets { alpha: floored(Vec2::splat(alpha)), distribution, masking };
    Table::new(roughness.bounds().map(table_width), |alpha| row(shape(alpha)))
}

/// All that `facets` pass on, in red, green and blue.
fn albedo(facets: &Facets, back: Vec3) -> Vec4 {
    let weight = |u: Vec2| {
        let scatter = facets.sample(back, u.extend(0.5).extend(0.0), TransportMode::Importance);
        scatter.map_or(Vec4::ZERO, |scatter| scatter.weight.extend(0.0))
    };
    if facets.shape.is_smooth() { weight(Vec2::splat(0.5)) } else { mean_over_square(weight) }
}
