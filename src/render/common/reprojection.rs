//! From this frame's positions to the last picture's pixels.

use glam::{DMat4, Mat4, Vec2};

use super::viewpoint::Viewpoint;
use crate::shader::gpu_struct;

gpu_struct! {
    pub struct Reprojection { before_from_offset: Mat4, size: Vec2, jitter: Vec2 }
}

impl Reprojection {
    pub fn new(views @ [view, _]: [&Viewpoint; 2]) -> Self {
        Self {
            before_from_offset: before_from_offset(views).as_mat4(),
            size: view.size.as_vec2(),
            jitter: view.jitter,
        }
    }
}

/// From a pixel and its depth to the last picture's clip space.
pub fn before_from_pixel(views @ [view, _]: [&Viewpoint; 2]) -> Mat4 {
    (before_from_offset(views) * view.constants.offset_from_pixel.as_dmat4()).as_mat4()
}

fn before_from_offset([view, before]: [&Viewpoint; 2]) -> DMat4 {
    before.clip_from_view.as_dmat4()
        * DMat4::from_quat(before.camera.rotation.as_dquat().inverse())
        * DMat4::from_translation((view.camera.position - before.camera.position).as_dvec3())
}

#[derive(Clone, Copy)]
pub enum When {
    Now,
    /// In the last picture.
    Before,
}
