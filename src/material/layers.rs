//! Turns a model into the lobes that it has at one point.

use glam::Vec2;

use super::albedos::{SUBSTRATE_SCALE, table_width};
use super::cover::Cover;
use super::extras::{Clearcoat, Sheen, coat_alpha};
use super::facets::{FacetModel, Facets};
use super::fresnel::{self, Fresnel};
use super::matte::{Headroom, Matte, Profile};
use super::microfacet::{Microfacets, floored, principled_alpha};
use super::model::{Finish, Model};
use super::parameters::{Distribution, Masking, Pbr, Principled, Roughness};
use super::phong;
use crate::geometry::TexturePoint;
use crate::math::{Rgb, luminance};

/// `sheen_lobe` and `clearcoat` come only with `facets`.
#[derive(Clone, Copy)]
pub(super) struct Layers<'a> {
    pub matte: Matte<'a>,
    /// The colour of diffuse transmission, which has the profile of the `matte`.
    pub diffused: Rgb,
    pub facets: Option<Facets>,
    pub sheen_lobe: Option<Sheen<'a>>,
    pub clearcoat: Option<Clearcoat>,
    /// It dims the `facets`.
    pub cover: Option<Cover>,
}

impl<'a> Layers<'a> {
    #[inline(always)]
    pub fn of(matte: Matte<'a>, facets: Option<Facets>) -> Self {
        Self { matte, diffused: Rgb::ZERO, facets, sheen_lobe: None, clearcoat: None, cover: None }
    }
}

impl Roughness {
    #[inline]
    fn at(&self, at: &TexturePoint) -> Microfacets {
        let along_u = self.alpha.share_at(at).x;
        let alpha = Vec2::new(along_u, self.alpha_v.as_ref().map_or(along_u, |alpha| alpha.share_at(at).x));
        Microfacets { alpha: floored(alpha), distribution: self.distribution, masking: self.masking }
    }
}

/// The facets of a boundary that light may cross, hit from the front or the back.
fn crossable(
    fresnel: Fresnel,
    through: Rgb,
    shape: Microfacets,
    ior: f32,
    thin: bool,
    front: bool,
) -> Facets {
    let eta = if front || thin || through == Rgb::ZERO { ior } else { ior.recip() };
    // Facets bend nothing between equal indices, and the formulas for rough refraction would divide by zero.
    let is_void = !thin && through != Rgb::ZERO && (ior - 1.0).abs() < 1e-3;
    let shape = if is_void { Microfacets { alpha: Vec2::ZERO, ..shape } } else { shape };
    Facets { fresnel, through, shape, eta, thin, law: FacetModel::Smith }
}

/// The share that a metal of this `color` gives out of what its facets pass to one another, where one bounce off
/// white ones returns `albedo` in the mean (Kulla and Conty, 2017).
fn rescattered(color: Rgb, albedo: f32) -> Rgb {
    let mean_fresnel = color + (1.0 - color) / 21.0;
    mean_fresnel * mean_fresnel * albedo / (1.0 - mean_fresnel * (1.0 - albedo))
}

impl Finish {
    /// A blend has none of its own.
    pub(super) fn layers(&self, at: &TexturePoint, front: bool) -> Layers<'_> {
        let unless_black = |tint: Rgb, facets| (tint != Rgb::ZERO).then_some(facets);
        match &self.model {
            Model::Diffuse { color } => Layers::of(Matte::lambert(color.share_at(at)), None),
            Model::Glossy { color, specular, roughness, ior: None } => {
                let tint = specular.share_at(at);
                let facets = Facets::opaque(Fresnel::Flat(tint), roughness.at(at), 1.0);
                Layers::of(Matte::lambert(color.share_at(at).min(1.0 - tint)), unless_black(tint, facets))
            }
            Model::Glossy { color, specular, roughness, ior: Some(ior) } => {
                let (color, tint, shape) = (color.share_at(at), specular.share_at(at), roughness.at(at));
                let room = self.room(shape, tint.max_element(), color);
                let matte = Matte { color, profile: Profile::Faded { fade: 0.0, slant: 1.0, room } };
                Layers::of(
                    matte,
                    unless_black(tint, Facets::opaque(Fresnel::Dielectric { tint }, shape, *ior)),
                )
            }
            Model::Phong { color, specular, exponent } => {
                let (tint, shape) = (specular.share_at(at), Roughness::ggx(phong::width(*exponent)).at(at));
                let law = FacetModel::Phong { exponent: *exponent };
                let facets = Facets { law, ..Facets::opaque(Fresnel::Flat(tint), shape, 1.0) };
                Layers::of(Matte::lambert(color.share_at(at).min(1.0 - tint)), unless_black(tint, facets))
            }
            Model::Metal { tint, eta, k, roughness } => {
                let fresnel = Fresnel::Conductor { eta: *eta, k: *k, tint: tint.share_at(at) };
                Layers::of(Matte::BLACK, Some(Facets::opaque(fresnel, roughness.at(at), 1.0)))
            }
            Model::Glass { reflectance, transmittance, ior, roughness, thin, absorbs } => {
                // Even black glass stays a boundary, so that its class of lobe does not change.
                let (tint, through) =
                    (reflectance.share_at(at), transmittance.share_at(at).max(Rgb::splat(1e-20)));
                let fresnel = match (thin, absorbs) {
                    (true, true) => Fresnel::AbsorbingPane { tint },
                    (true, false) => Fresnel::Pane { tint },
                    (false, _) => Fresnel::Dielectric { tint },
                };
                Layers::of(
                    Matte::BLACK,
                    Some(crossable(fresnel, through, roughness.at(at), *ior, *thin, front)),
                )
            }
            Model::Plastic { color, specular, ior, roughness, nonlinear } => {
                let (color, tint, shape) = (color.share_at(at), specular.share_at(at), roughness.at(at));
                let row = self.table().row(table_width(shape.alpha));
                let returned = row.constant().w * if *nonlinear { color } else { Rgb::ONE };
                let profile = match shape.is_smooth() {
                    true => Profile::Coat { ior: *ior },
                    false => Profile::Tabled { row, weights: [1.0, 0.0, 0.0, 0.0], rest: 0.0 },
                };
                let matte = Matte { color: color / ((1.0 - returned) * (ior * ior)), profile };
                Layers::of(
                    matte,
                    unless_black(tint, Facets::opaque(Fresnel::Dielectric { tint }, shape, *ior)),
                )
            }
            Model::Substrate { color, specular, roughness } => {
                let (head_on, shape) = (specular.share_at(at), roughness.at(at));
                let color = color.share_at(at) * (1.0 - head_on) * SUBSTRATE_SCALE;
                let profile = Profile::Faded { fade: 1.0, slant: 0.5, room: self.room(shape, 1.0, color) };
                Layers::of(Matte { color, profile }, Some(Facets::substrate(head_on, shape)))
            }
            Model::Sheet { color, transmittance, specular, roughness, polished } => {
                let (tint, shape) = (specular.share_at(at), roughness.at(at));
                let color = color.share_at(at).min(1.0 - tint);
                let diffused = transmittance.share_at(at).min(1.0 - tint - color).max(Rgb::ZERO);
                if !polished {
                    let facets = unless_black(tint, Facets::opaque(Fresnel::Flat(tint), shape, 1.0));
                    return Layers { diffused, ..Layers::of(Matte::lambert(color), facets) };
                }
                let left = 1.0 - fresnel::MEAN_POLISH;
                let matte = Matte { color: color / left, profile: Profile::Polished };
                let facets = Facets::opaque(Fresnel::Polished(tint), shape, 1.0);
                Layers { diffused: diffused / left, ..Layers::of(matte, Some(facets)) }
            }
            Model::Pbr(pbr) => self.pbr(pbr, at, front),
            Model::Principled(principled) => self.principled(principled, at, front),
            Model::Blend { .. } | Model::Sided(_) => Layers::of(Matte::BLACK, None),
        }
    }

    fn room(&self, shape: Microfacets, highlight: f32, base: Rgb) -> Headroom<'_> {
        Headroom {
            row: self.table().row(table_width(shape.alpha)),
            free: 1.0,
            highlight,
            demand: [base.max_element(), 0.0],
        }
    }

    /// The base gets exactly what the highlight leaves, on the way in and out (Kelemen and Szirmay-Kalos, 2001).
    fn pbr(&self, pbr: &Pbr, at: &TexturePoint, front: bool) -> Layers<'_> {
        let (color, shape) = (pbr.color.share_at(at), pbr.roughness.at(at));
        let [metallic, clear, grazing] =
            [&pbr.metallic, &pbr.transmission, &pbr.specular].map(|t| t.share_at(at).x);
        let head_on =
            (fresnel::head_on(pbr.ior) * pbr.specular_color.at(at)).clamp(Rgb::ZERO, Rgb::ONE) * grazing;
        let (base, through) =
            (color * ((1.0 - metallic) * (1.0 - clear)), color * ((1.0 - metallic) * clear));
        let translucency = pbr.translucency.share_at(at).x;
        let (base, mut diffused) = match translucency > 0.0 {
            true => {
                let share = (1.0 - metallic) * (1.0 - clear) * translucency;
                (base * (1.0 - translucency), pbr.translucent_color.share_at(at) * share)
            }
            false => (base, Rgb::ZERO),
        };
        let (coat, sheen) = (pbr.clearcoat.share_at(at).x, pbr.sheen.share_at(at));
        let cover = Cover::new(coat, sheen, pbr.sheen_alpha.share_at(at).x);
        if grazing == 0.0 && metallic == 0.0 && clear == 0.0 && cover.is_none() {
            return Layers { diffused, ..Layers::of(Matte::lambert(base), None) };
        }
        let scatters_again =
            metallic > 0.0 && color != Rgb::ZERO && pbr.scatters_again(shape.alpha.max_element());
        let matte = if base + diffused == Rgb::ZERO && !scatters_again {
            Matte::BLACK
        } else {
            let (row, most) = (self.table().row(table_width(shape.alpha)), head_on.max_element());
            let (base, most, grazing) = match scatters_again {
                // What a white metal's highlight leaves is a diffuse lobe too, and the two share one profile.
                true => {
                    let albedo = row.constant().z + row.constant().w;
                    let again = rescattered(color, albedo) * metallic;
                    let share = again.max_element()
                        / (again.max_element() + (base + diffused).max_element()).max(1e-20);
                    let [of_base, of_metal] =
                        [most * row.constant().z + grazing * row.constant().w, albedo].map(|lost| 1.0 - lost);
                    let color = (base * of_base + again * of_metal)
                        / (of_base + (of_metal - of_base) * share).max(1e-6);
                    (color, most + (1.0 - most) * share, grazing + (1.0 - grazing) * share)
                }
                false => (base, most, grazing),
            };
            let left = 1.0 - most * row.constant().z - grazing * row.constant().w;
            let (profile, left) = match cover {
                None if pbr.like_cycles => {
                    (Profile::Outgoing { row, weights: [most, grazing], mean: left }, left)
                }
                None => (Profile::Tabled { row, weights: [-most, -grazing, 0.0, 0.0], rest: 1.0 }, left),
                Some(cover) => {
                    (Profile::Covered { row, weights: [most, grazing], cover }, left * cover.mean_through())
                }
            };
            diffused /= left.max(1e-3);
            Matte { color: base / left.max(1e-3), profile }
        };
        let fresnel = match pbr.like_cycles {
            true => Fresnel::Stretched { head_on, grazing, metal: color, metallic },
            false => Fresnel::Schlick { head_on, grazing, metal: color, metallic, clear },
        };
        Layers {
            matte,
            diffused,
            facets: Some(crossable(fresnel, through, shape, pbr.ior, pbr.thin, front)),
            sheen_lobe: cover
                .filter(|_| sheen != Rgb::ZERO)
                .map(|cover| Sheen::Charlie { color: sheen, cover }),
            clearcoat: (coat > 0.0).then(|| Clearcoat {
                amount: coat,
                alpha: pbr.clearcoat_alpha.share_at(at).x,
                is_ggx: true,
            }),
            cover,
        }
    }

    fn principled(&self, model: &Principled, at: &TexturePoint, front: bool) -> Layers<'_> {
        let color = model.color.share_at(at);
        let [metallic, roughness, clear, tinted] =
            [&model.metallic, &model.roughness, &model.transmission, &model.specular_tint]
                .map(|t| t.share_at(at).x);
        let alpha = floored(principled_alpha(roughness, model.anisotropy));
        let shape = Microfacets { alpha, distribution: Distribution::Ggx, masking: Masking::Separable };
        let (dielectric, through) = (1.0 - metallic, color.map(f32::sqrt) * ((1.0 - metallic) * clear));
        if !front && through != Rgb::ZERO {
            let fresnel = Fresnel::Dielectric { tint: Rgb::splat(dielectric * clear) };
            return Layers::of(
                Matte::BLACK,
                Some(crossable(fresnel, through, shape, model.ior, false, false)),
            );
        }

        let hue = if luminance(color) > 0.0 { color / luminance(color) } else { Rgb::ONE };
        let untinted = fresnel::head_on(model.ior);
        let highlight = (hue * untinted).min(Rgb::ONE - color.map(f32::sqrt) * clear * (1.0 - untinted));
        let fresnel = Fresnel::Principled {
            exact: dielectric * (1.0 - tinted),
            head_on: color * metallic + highlight * (dielectric * tinted),
            grazing: metallic + dielectric * tinted,
        };
        // Of the light that falls on it, what is neither taken by the metal nor transmitted.
        let open = 1.0 - metallic * color.max_element() - through.max_element();
        let amount = model.clearcoat.share_at(at).x.min(open.max(0.0) / 2.0 / Clearcoat::MAX_ALBEDO);
        let base = color * (dielectric * (1.0 - clear));
        let sheen =
            Rgb::ONE.lerp(hue, model.sheen_tint.share_at(at).x) * (dielectric * model.sheen.share_at(at).x);
        let room = Headroom {
            row: self.table().row(roughness * roughness),
            free: open
                - amount * Clearcoat::MAX_ALBEDO
                - dielectric * tinted * (highlight.max_element() - untinted),
            highlight: open,
            demand: [base.max_element(), sheen.max_element()],
        };
        Layers {
            matte: Matte { color: base, profile: Profile::Faded { fade: 0.5, slant: 1.0, room } },
            diffused: Rgb::ZERO,
            facets: Some(crossable(fresnel, through, shape, model.ior, false, true)),
            sheen_lobe: (base + sheen != Rgb::ZERO).then_some(Sheen::Burley {
                color: base,
                sheen,
                roughness,
                room,
            }),
            clearcoat: (amount > 0.0).then(|| Clearcoat {
                amount,
                alpha: coat_alpha(model.clearcoat_gloss.at(at).x),
                is_ggx: false,
            }),
            cover: None,
        }
    }
}
