//! Instances of models that move: posing, and what skinning needs.

mod deformation;
mod follow;
mod instances;
mod skinning_plan;

pub use deformation::{DeformRow, Deformation};
pub use instances::AnimatedInstances;
