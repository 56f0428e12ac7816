//! The scene with its blinds open, which is the scene without them.

use wildmatch::WildMatch;

use crate::error::{Error, Result, unknown};
use crate::scene::Scene;
use crate::world::{Object, World};

/// `None` if there are no `patterns`. Each must match the name of an object or of its material.
pub(super) fn world_without(scene: &Scene, patterns: &[String]) -> Result<Option<World>> {
    let mut is_blind = vec![false; scene.world.objects.len()];
    for written in patterns {
        let (pattern, mut is_found) = (WildMatch::new(written), false);
        for (object, is_blind) in scene.model().iter().zip(&mut is_blind) {
            let matches = names(object).any(|name| name == written || pattern.matches(name));
            (*is_blind, is_found) = (*is_blind || matches, is_found || matches);
        }
        if !is_found {
            let known = std::collections::BTreeSet::from_iter(scene.model().iter().flat_map(names));
            return Err(Error::Invalid(unknown("object or material", written, known.into_iter())));
        }
    }
    let open = || {
        let kept = scene.world.objects.iter().zip(is_blind).filter(|(_, is_blind)| !is_blind);
        let objects: Vec<Object> = kept.map(|(object, _)| object.clone()).collect();
        let ground = scene.ground.map(|_| objects.len() as u32 - 1);
        World::new(objects, ground)
    };
    Ok((!patterns.is_empty()).then(open))
}

fn names(object: &Object) -> impl Iterator<Item = &str> {
    object.material_name.as_deref().into_iter().chain([&*object.name])
}
