//! The scene as rays see it: all that casts shadows, in two levels. Each mesh has a hierarchy of its own, which is built in the background.
//! So is that of the static instances, when they change or the eye has gone far. That of the dynamic ones is built in each frame that moves any.

mod batches;
mod builder;
mod meshes;
mod placement;
mod plan;
mod rows;
mod selection;
mod snapshot;
mod static_part;
pub(super) mod tables;

pub use rows::{HardwareInstance, RayInstanceRow};
