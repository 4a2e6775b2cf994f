//! Instances of models that move: posing, and what skinning needs.

mod cloth;
mod deformation;
mod follow;
mod instances;
mod rows;
mod skinning_plan;
mod wakefulness;

pub use cloth::{CapsuleRow, ClothPlan, ClothRow};
pub use deformation::Deformation;
pub use instances::AnimatedInstances;
pub use rows::{DeformRow, TessellationRow};
pub use wakefulness::Watchers;
