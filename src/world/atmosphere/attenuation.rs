//! Global attenuation.

use crate::asset::setters;

/// Ambient light fades where no direct light reaches, so that a dungeon can be pitch dark beyond its local lights.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attenuation {
    pub(crate) full_lux: f32,
    pub(crate) least: f32,
}

impl Attenuation {
    /// A point has all its ambient light if suns and local lights give it this much, whichever way it faces and whatever shadows it.
    pub fn new(full_lux: f32) -> Self {
        Self { full_lux, least: 0.0 }
    }

    setters! {
        /// The fraction that is left where they give none.
        least: f32
    }
}
