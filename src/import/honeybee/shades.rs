//! Adds shades, those of dynamic groups included.

use serde_json::Value;

use super::modifiers::{CONTEXT, INNER_SHADE, OUTER_SHADE, Slot};
use super::reader::{Reader, within};
use super::schema::{List, Object, Outline, ShadeMesh, radiance};
use crate::error::Result;

impl<'a> Reader<'a> {
    /// The finish of an object in its first state, if it has states. Adds the shades of that state.
    pub fn in_first_state(
        &mut self,
        object: &'a Object,
        set: Option<&'a Value>,
        slot: Slot,
    ) -> Result<usize> {
        let Some(own) = radiance(&object.properties) else { return self.finish(None, set, slot) };
        let states = own.dynamic_group_identifier.as_ref().and(own.states.as_deref()).unwrap_or_default();
        if states.len() > 1 {
            self.warn("its dynamic groups stay in their first state");
        }
        for shade in states.iter().take(1).flat_map(|state| &state.shades).flatten() {
            let finish = self.finish(shade.modifier.as_ref(), None, OUTER_SHADE)?;
            let name = own.dynamic_group_identifier.as_ref().unwrap_or(&shade.identifier);
            shade.geometry.add_to(self.shades.mesh(finish, name), &[], &mut self.large_faces)?;
        }
        self.finish(
            states.first().and_then(|state| state.modifier.as_ref()).or(own.modifier.as_ref()),
            set,
            slot,
        )
    }

    pub fn add_shades_of(
        &mut self,
        indoor: &'a List<Object>,
        outdoor: &'a List<Object>,
        set: Option<&'a Value>,
    ) -> Result<()> {
        indoor.iter().flatten().try_for_each(|shade| self.add_shade(shade, set, INNER_SHADE))?;
        outdoor.iter().flatten().try_for_each(|shade| self.add_shade(shade, set, OUTER_SHADE))
    }

    pub fn add_shade(&mut self, shade: &'a Object, set: Option<&'a Value>, slot: Slot) -> Result<()> {
        let group = radiance(&shade.properties).and_then(|own| own.dynamic_group_identifier.as_deref());
        let mut add = || {
            let finish = self.in_first_state(shade, set, slot)?;
            shade.geometry.add_to(
                self.shades.mesh(finish, group.unwrap_or(shade.name())),
                &[],
                &mut self.large_faces,
            )
        };
        add().map_err(within(&shade.identifier))
    }

    pub fn add_mesh(&mut self, shade: &'a ShadeMesh) -> Result<()> {
        let slot = if shade.is_detached == Some(false) { OUTER_SHADE } else { CONTEXT };
        let finish =
            self.finish(radiance(&shade.properties).and_then(|own| own.modifier.as_ref()), None, slot)?;
        let mesh = self.shades.mesh(finish, shade.display_name.as_ref().unwrap_or(&shade.identifier));
        shade.geometry.faces.iter().try_for_each(|face| {
            Outline { boundary: shade.geometry.corners(face)?, holes: None }.add_to(
                mesh,
                &[],
                &mut self.large_faces,
            )
        })
    }
}
