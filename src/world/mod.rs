//! The shapes and materials of a scene, ready to trace. It knows nothing of lights or cameras.

mod double_panes;
mod intersection;
mod overlaps;
mod slabs;
mod surfaces;
mod tracing;
mod transmittance;

pub(crate) use self::intersection::{Intersection, Object, PrimitiveSide};
use self::surfaces::Features;
pub(crate) use self::surfaces::World;
pub(crate) use self::transmittance::Medium;
use crate::kernel::Kernel;

impl World {
    /// Builds the BVH. Object `ground` loses to any other that lies in its plane.
    pub fn new(objects: Vec<Object>, ground: Option<u32>) -> Self {
        let ranked: Vec<_> =
            objects.iter().map(|object| (&object.geometry, overlaps::precedence(&object.material))).collect();
        let mut world = Self {
            kernel: Kernel::new(&ranked),
            features: Features::of(&objects),
            slabs: slabs::bounds(&objects),
            objects,
        };
        let losers = overlaps::losers(&world);
        let loses = |object: u32| losers[object as usize] || Some(object) == ground;
        world.kernel.put_behind(|object| loses(object).then(|| &world.objects[object as usize].geometry));
        world
    }
}
