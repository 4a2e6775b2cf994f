//! A pass of the game's own.

use glam::Vec4;

use crate::asset::{TextureHandle, setters};
use crate::shader::CustomShader;

/// Where in the frame a [`Pass`] runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum PassPoint {
    /// Opaque surfaces have their light and their fog. The sky, glass, blended surfaces and particles come later.
    AfterOpaque,
    /// The scene is whole. The lens, bloom, the tone curve and anti-aliasing come later.
    AfterScene,
}

/// A shader of the game's own, for every pixel of the picture. It is a task of the render graph, with a GPU time like any other.
///
/// Its file defines `vec4 paint(vec2 uv)`. The manual's page on embedding lists what that can call.
#[derive(Clone, Debug, PartialEq)]
#[doc(alias("fullscreen pass", "post-process"))]
pub struct Pass {
    pub(crate) name: &'static str,
    pub(crate) shader: CustomShader,
    pub(crate) point: PassPoint,
    pub(crate) values: Vec<Vec4>,
    pub(crate) aside: Option<u32>,
    pub(crate) texture: Option<TextureHandle>,
}

impl Pass {
    /// One whose result replaces the picture, [after the scene](PassPoint::AfterScene).
    pub fn new(name: &'static str, shader: CustomShader) -> Self {
        Self { name, shader, point: PassPoint::AfterScene, values: Vec::new(), aside: None, texture: None }
    }

    setters! {
        /// At this point of the frame.
        point: PassPoint,
        /// With up to 65,536 values for its shader.
        values: Vec<Vec4>
    }

    /// With a texture for its shader, which repeats.
    #[must_use = "it returns the changed value"]
    pub fn texture(self, texture: TextureHandle) -> Self {
        Self { texture: Some(texture), ..self }
    }

    /// Its result is only for the next pass at its point, and has edges that are 1 to 64 times shorter than the picture's.
    #[must_use = "it returns the changed value"]
    pub fn aside(self, shrink: u32) -> Self {
        Self { aside: Some(shrink), ..self }
    }
}
