//! What an extension is made of.

use std::sync::Arc;

use bytemuck::Pod;
use glam::UVec2;

use super::task::CustomTask;
use crate::asset::{Bounds, TextureHandle};
use crate::world::handles::{MaterialHandle, MeshHandle};

/// A `mat4x3`.
pub const PLACE_BYTES: usize = 48;

/// The texels of an [`Extension`]'s image.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ImageFormat {
    /// Four half floats.
    Rgba16Float,
    /// One float. Nothing can be blended over it.
    R32Float,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Resource {
    Buffer(Arc<Vec<u8>>),
    Image(ImageFormat, UVec2),
    /// With how many times shorter its edges are than its view's.
    ViewImage(ImageFormat, u32),
    Texture(TextureHandle),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct InstanceFeed {
    pub buffer: &'static str,
    pub mesh: MeshHandle,
    pub material: MaterialHandle,
    pub bounds: Bounds,
}

/// A game's own tasks in the render graph, with the buffers and images that they use. Give it to [`World::add_extension`](crate::World::add_extension).
///
/// A resource keeps its contents from frame to frame. Its name is also its name in GLSL.
#[derive(Clone, Debug, Default, PartialEq)]
#[must_use]
#[doc(alias("render graph", "plugin", "render feature"))]
pub struct Extension {
    pub(crate) resources: Vec<(&'static str, Resource)>,
    pub(crate) tasks: Vec<CustomTask>,
    pub(crate) instances: Vec<InstanceFeed>,
    pub(crate) outputs: Vec<(&'static str, TextureHandle)>,
}

impl Extension {
    /// An empty one.
    pub fn new() -> Self {
        Self::default()
    }

    /// With a buffer that starts as these values. Shaders pack them as `#[repr(C)]` does.
    pub fn buffer(self, name: &'static str, values: &[impl Pod]) -> Self {
        self.with(name, Resource::Buffer(bytemuck::cast_slice(values).to_vec().into()))
    }

    /// With an image that starts as zeros.
    pub fn image(self, name: &'static str, format: ImageFormat, width: u32, height: u32) -> Self {
        self.with(name, Resource::Image(format, UVec2::new(width, height)))
    }

    /// With an image for each view, whose edges are 1 to 64 times shorter than that view's. It starts as zeros whenever their size changes.
    pub fn view_image(self, name: &'static str, format: ImageFormat, shrink: u32) -> Self {
        self.with(name, Resource::ViewImage(format, shrink))
    }

    /// With one of the world's textures, for tasks to read. It repeats.
    pub fn texture(self, name: &'static str, texture: TextureHandle) -> Self {
        self.with(name, Resource::Texture(texture))
    }

    /// With one more task.
    pub fn task(mut self, task: CustomTask) -> Self {
        self.tasks.push(task);
        self
    }

    /// With an instance for each `mat4x3` of a buffer, which takes the mesh into the world as [`Affine3A`](glam::Affine3A) does. Zeros hide one.
    ///
    /// They are culled, lit and shadowed like any others, and have velocity. They must stay within the bounds, and be neither mirrored
    /// nor blended. Picking and rays pass them.
    pub fn instances(
        mut self,
        buffer: &'static str,
        mesh: MeshHandle,
        material: MaterialHandle,
        bounds: Bounds,
    ) -> Self {
        self.instances.push(InstanceFeed { buffer, mesh, material, bounds });
        self
    }

    /// Copies an image or a buffer to a texture whenever it has been written, for materials, sprites and cookies.
    ///
    /// An image is stretched to fit. A buffer holds the texture's own texels, row by row.
    pub fn output(mut self, name: &'static str, texture: TextureHandle) -> Self {
        self.outputs.push((name, texture));
        self
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.resources.iter().position(|it| it.0 == name)
    }

    /// `None` if it has no buffer of this name.
    pub(crate) fn buffer_bytes(&self, name: &str) -> Option<usize> {
        if let Resource::Buffer(bytes) = &self.resources[self.find(name)?].1 {
            Some(bytes.len())
        } else {
            None
        }
    }

    pub(crate) fn textures(&self) -> impl Iterator<Item = TextureHandle> {
        let read = self
            .resources
            .iter()
            .filter_map(|it| if let Resource::Texture(handle) = it.1 { Some(handle) } else { None });
        read.chain(self.outputs.iter().map(|it| it.1))
    }

    fn with(mut self, name: &'static str, resource: Resource) -> Self {
        self.resources.push((name, resource));
        self
    }
}
