//! Turns the lamps of `ies2rad`, and spotlights, into luminaires.

use std::rc::Rc;
use std::sync::Arc;

use glam::{DAffine3, DMat3, DQuat, DVec3};

use super::data::Table;
use super::distribution::{Coordinate, Correction, Distribution};
use super::materials;
use super::modifiers::Modifier;
use super::reader::{Lamp, Reader};
use super::shell::Arguments;
use super::surface::Surface;
use super::syntax::exactly;
use super::xform::{Placement, Xform};
use crate::error::{Error, Result, require};
use crate::import::expansion::shortened;
use crate::light::{Aperture, Datasheet, Goniometer, Product, Web};
use crate::scene::Light;

/// What `ies2rad` ends the names of one lamp's faces with.
const FACES: [&str; 7] = ["d", "u", "c", "1", "2", "3", "4"];

/// What one intensity of a web counts as, in bytes, with the work of finding it.
const BYTES_PER_INTENSITY: usize = 64;

/// The space of a `pattern`. Its strings from the `first` on are a transform.
pub(super) fn frame_of(pattern: &Modifier, first: usize) -> Result<DAffine3> {
    let mut arguments = Arguments(pattern.strings.get(first..).unwrap_or_default());
    let xform = Xform::parse(&mut arguments)?;
    require(arguments.0.is_empty(), "a pattern has more strings than its function and its transform take")?;
    Ok(xform.placement(0, &Placement { transform: pattern.frame, ..Placement::default() })?.transform)
}

impl Reader<'_> {
    pub fn add_to_lamp(
        &mut self,
        name: &str,
        surface: Surface,
        material: &Rc<Modifier>,
        pattern: Option<&Rc<Modifier>>,
    ) -> Result<()> {
        let stem = |name: &'_ str| {
            name.rsplit_once('.').filter(|(_, end)| FACES.contains(end)).map(|(stem, _)| stem.to_owned())
        };
        let is_part_of = |lamp: &Lamp| {
            Rc::ptr_eq(&lamp.material, material)
                && lamp.names[0].ends_with(".d")
                && lamp.names.iter().all(|other| other != name && stem(other) == stem(name))
        };
        if !self.lamp.as_ref().is_some_and(is_part_of) {
            self.finish_lamp()?;
        }
        let (material, pattern) = (Rc::clone(material), pattern.cloned());
        let lamp =
            self.lamp.get_or_insert(Lamp { material, pattern, names: Vec::new(), surfaces: Vec::new() });
        lamp.names.push(name.into());
        lamp.surfaces.push(surface);
        Ok(())
    }

    /// Adds the lamp in hand, if there is one.
    pub fn finish_lamp(&mut self) -> Result<()> {
        let Some(lamp) = self.lamp.take() else { return Ok(()) };
        let place = lamp.pattern.as_ref().unwrap_or(&lamp.material).place.clone();
        self.add_lamp(lamp).map_err(|error| place.blame(error))
    }

    fn add_lamp(&mut self, Lamp { material, pattern, surfaces, .. }: Lamp) -> Result<()> {
        let radiance = materials::radiance(material.kind, &material.reals)
            .map_err(|error| material.place.blame(error))?;
        let shaped = match &pattern {
            Some(pattern) if material.kind != "spotlight" => self.tabled(pattern)?,
            None => Some(self.spot(&material)?),
            Some(_) => None,
        };
        let Some((distribution, frame)) = shaped else {
            let cause = format!(
                "the pattern of `{}` is none that `ies2rad` writes, so its lamps are left out; give \
                 their IES file to a `[[luminaire]]` of a TOML scene",
                material.name
            );
            self.content.losses.add(&material.place.path, Some(material.place.line), cause, None);
            return Ok(());
        };

        let (mut low, mut high) = (DVec3::MAX, DVec3::MIN);
        let own: Vec<Surface> =
            surfaces.into_iter().map(|surface| surface.transformed(frame.inverse(), false)).collect();
        for surface in &own {
            let bounds = surface.bounds()?;
            (low, high) = (low.min(bounds[0]), high.max(bounds[1]));
        }
        // Copies of a lamp differ by rounding, and share one web.
        let looks = [DVec3::X, DVec3::Y, DVec3::Z].into_iter().flat_map(|axis| [axis, -axis]);
        let areas = looks.flat_map(|look| own.iter().map(move |surface| surface.projected_area(look)));
        let size = (high - low).length().max(f64::MIN_POSITIVE);
        let measures: Vec<i64> = areas
            .map(|area| area / size / size)
            .chain(((high - low) / size).to_array())
            .chain([size.ln()])
            .map(|x| (x * 1e6).round() as i64)
            .collect();
        let of_pattern = pattern.as_ref().map(|own| {
            let before_transform: Vec<_> =
                own.strings.iter().take_while(|word| !word.starts_with('-')).collect();
            (before_transform, &own.reals, &own.place.path)
        });
        let key = format!("{:?}", (&material.name, material.kind, &material.reals, of_pattern, measures));
        self.has_illum_lamp |= material.kind == "illum";
        if !self.products.contains_key(&key) {
            let product = self.product(&distribution, &own, high - low, &material)?;
            self.products.insert(key.clone(), product.map(Arc::new));
        }
        let Some(product) = self.products[&key].clone() else { return Ok(()) };
        let light = Light::luminaire(product, radiance, low.midpoint(high), DMat3::IDENTITY);
        self.content.add_light(light.keeping_its_radiance().transformed(frame))
    }

    /// `None` if it gives no light.
    fn product(
        &mut self,
        distribution: &Distribution,
        surfaces: &[Surface],
        size: DVec3,
        material: &Modifier,
    ) -> Result<Option<Product>> {
        let [phis, thetas] = distribution.angles();
        let corners =
            |surface: &Surface| if let Surface::Polygon(corners) = surface { corners.len() } else { 0 };
        let work = BYTES_PER_INTENSITY + surfaces.iter().map(corners).sum::<usize>();
        self.expansion.spend(work.saturating_mul(phis.len()).saturating_mul(thetas.len()))?;
        let fans: Vec<_> = phis.iter().map(|&phi| distribution.fan(phi, &thetas, surfaces)).collect();
        if fans.iter().all(|fan| fan.candela.iter().all(|&candela| candela == 0.0)) {
            return Ok(None);
        }
        let is_round = surfaces.iter().all(|surface| corners(surface) == 0);
        Ok(Some(Product {
            web: Arc::new(Web::new(Goniometer::C, fans, thetas.iter().map(|&theta| theta as f32).collect())?),
            aperture: Aperture { size: size.as_vec3(), round_in: is_round.then_some([0, 1]) },
            datasheet: Datasheet {
                name: shortened(material.name.trim_end_matches("_light")).into(),
                ..Datasheet::default()
            },
            is_visible: material.kind != "illum",
        }))
    }

    /// With its space. `None` if it uses other functions than those of `ies2rad`.
    fn tabled(&mut self, pattern: &Modifier) -> Result<Option<(Distribution, DAffine3)>> {
        let [function, file, _, rest @ ..] = &pattern.strings[..] else { return Ok(None) };
        let path = self.find(&pattern.place.path, file)?;
        if !self.tables.contains_key(&path) {
            self.tables.insert(path.clone(), Rc::new(Table::read(&path)?));
            self.import.builder.files.push(path.clone());
        }
        let table = Rc::clone(&self.tables[&path]);
        let correction = match (&**function, &pattern.reals[..]) {
            ("corr" | "noop", _) => Correction::None,
            ("flatcorr", _) => Correction::Flat,
            ("boxcorr" | "lboxcorr", &[_, x, y, z]) => Correction::Box(DVec3::new(x, y, z)),
            ("cylcorr", &[_, diameter, height]) => Correction::Cylinder { diameter, height },
            _ => return Ok(None),
        };
        let factor = pattern.reals.first().filter(|_| function != "noop").copied().unwrap_or(1.0);
        let names = rest.get(..table.axes.len());
        let coordinates = names.and_then(|names| names.iter().map(|name| Coordinate::named(name)).collect());
        let Some(coordinates) = coordinates else { return Ok(None) };
        let frame = frame_of(pattern, 3 + table.axes.len())?;
        Ok(Some((Distribution::Tabled { table, coordinates, correction, factor }, frame)))
    }

    fn spot(&mut self, material: &Modifier) -> Result<(Distribution, DAffine3)> {
        let [.., angle, x, y, z] = exactly::<7>(&material.reals, "spotlight")?;
        let aim = DVec3::new(x, y, z);
        let axis =
            aim.try_normalize().ok_or_else(|| Error::Invalid("a spotlight needs a direction".into()))?;
        // Radiance dims it as if it stood further back, by the length of its direction.
        if aim.length() > 0.01 {
            let cause = format!(
                "the spotlight `{}` shines from its surface and not from its focus, so it is too \
                 bright nearby; use a `[[spot_light]]` of a TOML scene, or a direction shorter than 0.01",
                material.name
            );
            self.content.losses.add(&material.place.path, Some(material.place.line), cause, None);
        }
        let turn = DAffine3::from_quat(DQuat::from_rotation_arc(DVec3::NEG_Z, axis));
        Ok((Distribution::Spot(angle / 2.0), material.frame * turn))
    }
}
