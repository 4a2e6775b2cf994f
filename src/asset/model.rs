//! Everything that one glTF file draws.

use std::path::Path;

use glam::Affine3A;

use super::{Bounds, Camera, Channel, Light, Material, Mesh, Texture};
use crate::{Error, Result, jobs};

/// The meshes, materials, lights and cameras of a glTF file's scene. Clones share the bulky data.
#[derive(Clone, Default)]
pub struct Model {
    pub(crate) textures: Vec<Texture>,
    /// Each material, and which of `textures` its maps are waiting for.
    pub(crate) materials: Vec<(Material, [Option<usize>; Channel::COUNT])>,
    pub(crate) meshes: Vec<Mesh>,
    pub(crate) parts: Vec<Part>,
    pub(crate) lights: Vec<Light>,
    pub(super) cameras: Vec<Camera>,
    pub(super) warnings: Vec<String>,
}

#[derive(Clone, Copy)]
pub struct Part {
    pub mesh: usize,
    pub material: usize,
    pub model_from_mesh: Affine3A,
}

impl Model {
    /// Reads a `.gltf` or `.glb` file, using every core. Call it from a thread that can afford to wait.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        puffin::profile_function!(path.to_string_lossy());
        jobs::bulk().install(|| super::gltf::load(path)).map_err(|cause| Error::file(path, cause))
    }

    /// The box around all of its meshes.
    pub fn bounds(&self) -> Bounds {
        let boxes =
            self.parts.iter().map(|part| self.meshes[part.mesh].bounds().transformed(&part.model_from_mesh));
        boxes.fold(Bounds::EMPTY, Bounds::union)
    }

    /// The cameras that its scene places, in the order in which the file defines them.
    pub fn cameras(&self) -> &[Camera] {
        &self.cameras
    }

    /// What the file holds that is ignored or was replaced, a sentence each.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}
