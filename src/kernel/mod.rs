//! The ray kernel: an eight-wide bounding volume hierarchy over triangles, quadrics and instances.
//!
//! Its `unsafe` code is vector instructions, and a stack that starts uninitialised.
#![allow(unsafe_code)]

mod binning;
mod build;
mod hit;
mod item;
mod lanes;
mod packet;
#[cfg(test)]
mod tests;
mod traverse;
mod tree;

use std::collections::HashMap;
use std::sync::Arc;

use rayon::prelude::*;

pub(crate) use self::hit::{Hit, Precedence};
use self::item::{Item, Primitive};
use self::lanes::InstructionSet;
use self::tree::{Solid, Tree};
use crate::geometry::{Geometry, Mesh, Ray};
use crate::math::Aabb;

pub(crate) struct Kernel {
    world: Tree,
    instruction_set: InstructionSet,
}

impl Kernel {
    /// A hit's `object` is an index into `objects`.
    pub fn new(objects: &[(&Geometry, Precedence)]) -> Self {
        let mut shared: HashMap<(*const Mesh, Precedence), Arc<Tree>> = HashMap::new();
        let count = |&(geometry, _): &(&Geometry, _)| match geometry {
            Geometry::Mesh(placed) if placed.instance.is_none() => placed.len() as usize,
            _ => 1,
        };
        let mut items = Vec::with_capacity(objects.iter().map(count).sum());
        let mut solids = Vec::new();
        let mut meshes = vec![None; objects.len()];
        for (object, &(geometry, precedence)) in (0..).zip(objects) {
            let solid = match geometry {
                Geometry::Sphere(sphere) => Solid::Sphere { object, sphere: *sphere },
                Geometry::Quadric(quadric) => {
                    Solid::Quadric { object, quadric: Arc::clone(quadric), precedence }
                }
                Geometry::Mesh(placed) => {
                    let Some(instance) = &placed.instance else {
                        items.par_extend(Item::triangles(object, &placed.mesh, precedence));
                        meshes[object as usize] = Some((&*placed.mesh, precedence));
                        continue;
                    };
                    let tree = shared
                        .entry((Arc::as_ptr(&placed.mesh), precedence))
                        .or_insert_with(|| Arc::new(Tree::of_mesh(&placed.mesh, precedence)));
                    Solid::Instance {
                        object,
                        tree: Arc::clone(tree),
                        world_from_object: instance.world_from_object,
                        object_from_world: instance.object_from_world,
                    }
                }
            };
            items.push(Item::new(solid.bounds(), Primitive::Solid(solids.len() as u32)));
            solids.push(solid);
        }
        Self { world: Tree::build(items, &meshes, solids), instruction_set: InstructionSet::detect() }
    }

    /// Makes each object that `geometry_of` gives a geometry for `Covered`, unless it is an instance.
    pub fn put_behind<'a>(&mut self, geometry_of: impl Fn(u32) -> Option<&'a Geometry> + Sync) {
        let mesh_of = |object| match geometry_of(object)? {
            Geometry::Mesh(placed) => Some(&*placed.mesh),
            _ => None,
        };
        self.world.packets.par_iter_mut().with_min_len(1024).for_each(|packet| packet.put_behind(mesh_of));
        for solid in &mut self.world.solids {
            if let Solid::Quadric { object, precedence, .. } = solid
                && geometry_of(*object).is_some()
            {
                *precedence = Precedence::Covered;
            }
        }
    }

    pub fn bounds(&self) -> Aabb {
        self.world.bounds
    }

    /// The nearest hit that `accept` does not turn down.
    pub fn closest(&self, ray: &Ray, accept: &impl Fn(&Hit) -> bool) -> Option<Hit> {
        traverse::cast::<false>(self.instruction_set, &self.world, ray, None, accept)
    }

    /// Whether there is any hit that `accept` does not turn down. Stops at the first.
    pub fn any(&self, ray: &Ray, accept: &impl Fn(&Hit) -> bool) -> bool {
        self.some(ray, accept).is_some()
    }

    /// The first such hit that is found, whatever its precedence.
    pub fn some(&self, ray: &Ray, accept: &impl Fn(&Hit) -> bool) -> Option<Hit> {
        traverse::cast::<true>(self.instruction_set, &self.world, ray, None, accept)
    }
}
