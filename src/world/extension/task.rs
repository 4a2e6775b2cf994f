//! One task of a game's own.

use glam::UVec3;

use crate::asset::setters;
use crate::shader::CustomShader;

/// Where in a frame a [`CustomTask`] runs. At the points within a view it runs once for each, and can use that view's images.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum TaskPoint {
    /// Once, before any view.
    FrameStart,
    /// In a view that has drawn its depth prepass, and has no colour yet.
    AfterDepth,
    /// In a view whose opaque surfaces have their light and their fog. The sky, glass, blended surfaces and particles come later.
    AfterOpaque,
    /// In a view whose scene is whole. The lens, bloom, the tone curve and anti-aliasing come later.
    AfterScene,
    /// Once, after every view.
    FrameEnd,
}

impl TaskPoint {
    pub(crate) fn is_in_view(self) -> bool {
        !matches!(self, Self::FrameStart | Self::FrameEnd)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Work {
    Compute(UVec3),
    PerTexel(&'static str),
    Fullscreen(&'static str),
    Draw(&'static str, u32),
}

/// A task of an [`Extension`](crate::Extension). Its shader has a `main`, and knows what the task reads and writes by the same names.
///
/// The manual's page on extensions lists what a shader can call. It is trusted code: nothing checks its indices.
#[derive(Clone, Debug, PartialEq)]
#[must_use]
#[doc(alias("compute shader", "render pass"))]
pub struct CustomTask {
    pub(crate) name: &'static str,
    pub(crate) shader: CustomShader,
    pub(crate) work: Work,
    pub(crate) at: TaskPoint,
    pub(crate) layers: u32,
    pub(crate) on_compute_queue: bool,
    pub(crate) reads: Vec<&'static str>,
    pub(crate) writes: Vec<&'static str>,
    pub(crate) waits: Vec<&'static str>,
    pub(crate) signals: Vec<&'static str>,
}

impl CustomTask {
    /// At least so many threads of a compute shader. Workgroups have 64 x 1 if there is one row of threads, and otherwise 8 x 8.
    pub fn compute(name: &'static str, shader: CustomShader, threads: [u32; 3]) -> Self {
        Self::new(name, shader, Work::Compute(threads.into()))
    }

    /// A compute shader with a thread for each texel of an image, which it writes.
    pub fn per_texel(name: &'static str, shader: CustomShader, image: &'static str) -> Self {
        Self::new(name, shader, Work::PerTexel(image)).write(image)
    }

    /// A fragment shader that replaces every texel of an image. It may read that image as it was.
    pub fn fullscreen(name: &'static str, shader: CustomShader, target: &'static str) -> Self {
        Self::new(name, shader, Work::Fullscreen(target))
    }

    /// Triangles that a vertex shader makes from `gl_VertexIndex`, blended over an image with premultiplied alpha. The file has both stages.
    ///
    /// Over `color` they are tested against the view's depth, and write that if the task [writes](Self::write) `depth`.
    pub fn draw(name: &'static str, shader: CustomShader, target: &'static str, vertices: u32) -> Self {
        Self::new(name, shader, Work::Draw(target, vertices))
    }

    setters! {
        /// At this point, and not at the start of the frame. Tasks of one point keep their order.
        at: TaskPoint,
        /// Only in the views that see one of these [layers](crate::View::layers). At first it has the lowest bit.
        layers: u32,
        /// Beside the graphics work, where the device has such a queue. The graph derives the waits.
        on_compute_queue: bool
    }

    /// It reads a resource of its extension, or a view's `color`, `depth`, `normals` or `velocity`.
    ///
    /// With `previous_` before its name, a buffer or an image is as the last frame left it.
    pub fn read(mut self, name: &'static str) -> Self {
        self.reads.push(name);
        self
    }

    /// It reads and writes a resource of its extension, or a view's `color`.
    pub fn write(mut self, name: &'static str) -> Self {
        self.writes.push(name);
        self
    }

    /// It starts after the earlier tasks of its extension that signal this fence have ended, though it shares no resource with them.
    pub fn wait(mut self, fence: &'static str) -> Self {
        self.waits.push(fence);
        self
    }

    /// It signals a fence when it ends.
    pub fn signal(mut self, fence: &'static str) -> Self {
        self.signals.push(fence);
        self
    }

    fn new(name: &'static str, shader: CustomShader, work: Work) -> Self {
        let (reads, writes, waits, signals) = Default::default();
        Self {
            name,
            shader,
            work,
            at: TaskPoint::FrameStart,
            layers: 1,
            on_compute_queue: false,
            reads,
            writes,
            waits,
            signals,
        }
    }
}
