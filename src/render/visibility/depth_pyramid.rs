//! The depth pyramid for occlusion culling.
//!
//! Instances are first tested against last frame's pyramid, and those that pass are drawn. What that
//! hid is tested again against the new depth, so a wrong guess costs time and never shows.

use glam::{Mat4, UVec2, Vec2, Vec3};

use crate::gpu::{Format, ImageDesc, Queue};
use crate::graph::{History, Image, RenderGraph, Sampled, Stored, Task};
use crate::render::common::{ViewContext, Viewpoint};
use crate::shader::{Program, gpu_struct};

gpu_struct! {
    #[derive(Default)]
    pub struct Occluders { clip_from_offset: Mat4, size: Vec2, pyramid: Sampled, last_level: i32 }
    /// The pixels along one texel of the first level.
    const PYRAMID_TEXEL_PX: u32 = 4;
}

gpu_struct! {
    pub struct ReduceParams { source: Sampled, target: Stored, source_texel: Vec2, size: UVec2, step: u32 }
}

pub static REDUCE: Program<ReduceParams> =
    Program::compute("occlusion/reduce", "visibility/depth_pyramid/reduce.comp", [8, 8, 1]);

/// The farthest depth under each texel, and the view that it was seen from.
pub struct DepthPyramid {
    image: Image,
    view: Viewpoint,
}

#[derive(Default)]
pub struct DepthPyramids(History<Image>);

impl DepthPyramids {
    /// Last frame's pyramid, if there is one, and this frame's, which is still to be built.
    pub fn next(&self, graph: &mut RenderGraph, view: &ViewContext) -> (Option<DepthPyramid>, DepthPyramid) {
        // Powers of two, so that every level lines up with the pixels. Dynamic resolution uses a part.
        let size =
            view.max_size.map(|extent| extent.div_ceil(Occluders::PYRAMID_TEXEL_PX).next_power_of_two());
        let (previous, current) =
            graph.history(&self.0, "depth pyramid", ImageDesc::new(Format::R32_SFLOAT, size).mips(u32::MAX));
        (
            previous.zip(view.last_drawn).map(|(image, &view)| DepthPyramid { image, view }),
            DepthPyramid { image: current, view: *view.viewpoint },
        )
    }
}

impl DepthPyramid {
    pub fn build(&mut self, graph: &mut RenderGraph, depth: &Image) {
        let (mut task, desc) = (graph.task("depth pyramid", Queue::Graphics), self.image.desc);
        for mip in 0..desc.mips {
            let target = task.store_mip(&mut self.image, mip);
            let (source, source_size, step) = match mip {
                0 => (task.sample(depth), depth.desc.size, Occluders::PYRAMID_TEXEL_PX),
                _ => (task.sample_mip(&self.image, mip - 1), desc.mip_size(mip - 1), 2),
            };
            let size = desc.mip_size(mip);
            let params =
                ReduceParams { source, target, source_texel: source_size.as_vec2().recip(), size, step };
            task.dispatch(&REDUCE, params, size.extend(1));
        }
    }

    /// For testing boxes whose positions are offsets from `origin`.
    pub(super) fn bind(&self, task: &mut Task, origin: Vec3) -> Occluders {
        Occluders {
            clip_from_offset: self.view.constants.clip_from_offset
                * Mat4::from_translation(origin - self.view.camera.position),
            size: self.view.size.as_vec2(),
            pyramid: task.sample(&self.image),
            last_level: self.image.desc.mips as i32 - 1,
        }
    }
}
