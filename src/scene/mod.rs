//! A scene that is ready to trace, and the descriptions that it is built from.

mod assembled;
mod assembly;
pub(crate) mod brief;
mod builder;
mod cameras;
pub(crate) mod framing;
mod ground;
mod inventory;
mod lamp;
mod losses;
mod mesh_data;
mod mounting;
mod narrow;
mod relighting;
mod shape;
mod staged;
mod summary;
mod units;

pub use assembled::Scene;
pub(crate) use assembled::{DirectLight, Slabs, Staging};
#[cfg(feature = "python")]
pub(crate) use builder::NO_LIGHT;
pub use builder::SceneBuilder;
pub(crate) use ground::Ground;
pub use lamp::Light;
pub(crate) use losses::Losses;
pub(crate) use mesh_data::{MeshData, position_key};
pub use shape::Shape;
pub(crate) use units::Convention;
pub use units::{Unit, Up};
