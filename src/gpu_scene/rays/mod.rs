//! The scene as rays see it: all that casts shadows, in two levels. Each mesh has a hierarchy of its own, which is built in the background.
//! That of the instances is built again when they change, for the static and the dynamic ones apart.

mod builder;
mod meshes;
mod plan;
mod selection;
pub(super) mod tables;

pub use tables::{HardwareInstance, RayInstanceRow};
