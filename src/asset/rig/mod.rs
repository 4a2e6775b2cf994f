//! What can move in a model, and the clips that move it.
//!
//! All that can change is one array of floats: each node's transform, then morph weights, then properties of materials,
//! lights and cameras. A track writes some slots of it, so sampling and blending know nothing of what they mean.
//!
//! Cooked models store these types by the names of their fields.

mod clip;
mod drive;
mod ik;
mod pose;
mod property;
mod retarget;
mod skeleton;

pub use clip::{Interpolation, Track};
pub use pose::Pose;
pub use property::{Animated, Property, PropertyOwner};
pub use skeleton::{
    Binding, Clip, NODE_SLOTS, Node, ROTATION, Rig, SCALE, Skeleton, Skin, Socket, TRANSLATION, VISIBLE,
    blend_node,
};
