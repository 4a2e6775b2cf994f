//! Shadow maps: the sun's cascades, and the atlas of local lights.

pub mod atlas_slots;
pub mod cascades;
pub mod fit;
pub mod local_lights;
