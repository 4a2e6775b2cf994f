//! The game's own passes over the picture.

use glam::Vec4;

use super::changes::Change;
use super::{Scene, World};
use crate::Result;
use crate::asset::{Channel, TextureHandle, setters};
use crate::error::require;
use crate::gpu::{SamplerDesc, vk};
use crate::shader::CustomShader;

const MAX_PASSES: usize = 256;
const MAX_VALUES: usize = 65_536;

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
pub struct Pass {
    pub(crate) name: &'static str,
    pub(crate) shader: CustomShader,
    pub(crate) point: PassPoint,
    pub(crate) values: Vec<Vec4>,
    pub(crate) aside: Option<u32>,
    texture: Option<TextureHandle>,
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

impl World {
    /// Sets up to 256 custom passes, in their order. They take the last ones' place once their shaders have been compiled.
    pub fn set_passes(&mut self, passes: Vec<Pass>) -> Result<()> {
        require!(passes.len() <= MAX_PASSES, "a world has at most {MAX_PASSES} custom passes");
        for Pass { name, values, aside, texture, .. } in &passes {
            require!(values.len() <= MAX_VALUES, "the pass '{name}' has more than {MAX_VALUES} values");
            require!(
                aside.is_none_or(|it| (1..=64).contains(&it)),
                "the pass '{name}' must shrink by 1 to 64"
            );
            texture.map(|texture| self.textures.get(texture)).transpose()?;
        }
        let before =
            std::mem::replace(&mut self.pass_textures, passes.iter().flat_map(|it| it.texture).collect());
        self.pass_textures.iter().for_each(|&texture| self.textures.hold(texture));
        before.into_iter().for_each(|texture| self.textures.release(texture));
        self.changes.push(Change::Passes(passes));
        Ok(())
    }
}

/// The renderer's copy.
#[derive(Default)]
pub struct Passes {
    pub shown: Vec<Pass>,
    /// While they wait for their pipelines.
    pub next: Option<Vec<Pass>>,
}

impl Scene {
    pub fn admit_passes(&mut self, is_ready: impl FnOnce(&[Pass]) -> Result<bool>) -> Result<()> {
        if self.passes.next.as_deref().map_or(Ok(false), is_ready)? {
            self.passes.shown = self.passes.next.take().unwrap_or_default();
            self.edits += 1;
        }
        Ok(())
    }

    /// What a pass's shader samples: its texture, or white.
    pub fn texture_of(&self, pass: &Pass) -> u32 {
        let sampler = SamplerDesc { wrap: [vk::SamplerAddressMode::REPEAT; 2], ..SamplerDesc::CLAMP };
        self.residency
            .textures
            .handle(pass.texture.unwrap_or_default(), Channel::BaseColor, sampler)
            .unwrap_or(0)
    }
}
