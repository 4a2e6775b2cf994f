//! A camera with a picture size, and the constants that shaders get from the two.

use std::ops::Range;

use glam::{DMat4, DVec3, Mat4, UVec2, Vec2, Vec3};

use crate::asset::{Bounds, Camera, Lens};
use crate::gpu_scene::Sight;
use crate::shader::gpu_struct;

gpu_struct! {
    /// An offset is a position less the eye's.
    pub struct ViewConstants {
        clip_from_offset: Mat4,
        offset_from_pixel: Mat4,
        eye: Vec3,
        exposure: f32,
        /// The way to the eye under an orthographic lens, and otherwise zero.
        orthographic_back: Vec3,
        /// 1 under a perspective lens, and otherwise zero.
        perspective: f32,
        /// The width of the finest detail that the picture can show, in pixels of this view. It is below 1 under the temporal upscaler.
        detail_px: f32,
        /// At distance `d`, a level of detail may be wrong by `x + y * d` metres.
        lod_error_m: Vec2,
    }
}

#[derive(Clone, Copy)]
pub struct Viewpoint {
    pub camera: Camera,
    pub size: UVec2,
    pub clip_from_view: Mat4,
    pub constants: ViewConstants,
    /// Counts the frames that are averaged, or gathered by the temporal upscaler. Patterns of noise turn with it.
    pub sample: u32,
    /// From a pixel's centre to the point that it shows.
    pub jitter: Vec2,
    pub layers: u32,
    /// In the world.
    pub clip_plane: Option<glam::Vec4>,
}

impl Viewpoint {
    /// `aspect` is apart from `size` so that a small picture can show exactly what a large one does.
    pub fn new(camera: Camera, size: UVec2, aspect: f32, exposure: f32) -> Self {
        let clip_from_view = camera.clip_from_view(aspect);
        let clip_from_offset = clip_from_view * Mat4::from_quat(camera.rotation.inverse());
        let clip_from_pixel = DMat4::from_translation(DVec3::new(-1.0, -1.0, 0.0))
            * DMat4::from_scale((2.0 / size.as_dvec2()).extend(1.0));
        let view_from_pixel = clip_from_view.as_dmat4().inverse() * clip_from_pixel;
        let perspective = matches!(camera.lens, Lens::Perspective { .. });
        let constants = ViewConstants {
            clip_from_offset,
            offset_from_pixel: Mat4::from_quat(camera.rotation) * view_from_pixel.as_mat4(),
            eye: camera.position,
            exposure,
            orthographic_back: if perspective { Vec3::ZERO } else { camera.rotation * Vec3::Z },
            perspective: f32::from(perspective),
            detail_px: 1.0,
            lod_error_m: Vec2::ZERO,
        };
        Self {
            camera,
            size,
            clip_from_view,
            constants,
            sample: 0,
            jitter: Vec2::ZERO,
            layers: u32::MAX,
            clip_plane: None,
        }
    }

    /// The same picture with other pixels, and without jitter.
    pub fn resized(&self, size: UVec2) -> Self {
        let new =
            Self::new(self.camera, size, self.half_view().x / self.half_view().y, self.constants.exposure);
        Self { layers: self.layers, clip_plane: self.clip_plane, ..new }
    }

    /// Its clip plane, in a clip space of offsets from its eye.
    pub fn clip_plane_in(&self, clip_from_offset: Mat4) -> Option<glam::Vec4> {
        let plane = self.clip_plane?.as_dvec4();
        let from_eye = plane.with_w(plane.dot(self.camera.position.as_dvec3().extend(1.0)));
        Some((clip_from_offset.as_dmat4().inverse().transpose() * from_eye).as_vec4())
    }

    /// Through the point that is this far from each pixel's centre.
    pub fn shifted(mut self, pixels: Vec2) -> Self {
        let clip = -2.0 * pixels / self.size.as_vec2();
        self.constants.clip_from_offset =
            Mat4::from_translation(clip.extend(0.0)) * self.constants.clip_from_offset;
        self.constants.offset_from_pixel *= Mat4::from_translation(pixels.extend(0.0));
        Self { jitter: pixels, ..self }
    }

    /// From 0 to 1. It shifts patterns of noise, so that the frames of a picture fill each other in.
    pub fn dither(&self) -> f32 {
        (self.sample as f32 * 0.618_034 + 0.5 * f32::from(self.sample == 0 && self.jitter.x > 0.0)).fract()
    }

    /// How far along its rays a box lies. Under an orthographic lens they start on the eye's plane.
    fn distances_m(&self, bounds: Bounds) -> Range<f32> {
        let ViewConstants { eye, orthographic_back: back, perspective, .. } = self.constants;
        let distances = bounds.corners().map(|it| (eye - it).dot(back) + perspective * it.distance(eye));
        let nearest = if perspective > 0.0 {
            bounds.distance(eye)
        } else {
            distances.into_iter().fold(f32::MAX, f32::min)
        };
        nearest.max(0.0)..distances.into_iter().fold(0.0, f32::max)
    }

    /// The least range that holds those of all the boxes, and `more`. `None` if there is nothing to hold.
    pub fn span_m(
        &self,
        boxes: impl Iterator<Item = Bounds>,
        more: Option<Range<f32>>,
    ) -> Option<Range<f32>> {
        let each = boxes.map(|it| self.distances_m(it)).chain(more);
        each.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end))
    }

    pub fn sight(&self) -> Sight {
        Sight::new(self.constants.clip_from_offset, self.camera.position, self.detail_m(), false)
    }

    /// From the picture's centre to its corner: slopes under a perspective lens, and otherwise metres.
    pub fn half_view(&self) -> Vec2 {
        Vec2::new(self.clip_from_view.x_axis.x, -self.clip_from_view.y_axis.y).recip()
    }

    /// Moving back by the width of a pixel changes a depth `d` by `x + y * d`.
    pub fn depth_per_pixel(&self) -> Vec2 {
        Vec2::new(self.pixel_m().element_sum() * self.clip_from_view.z_axis.z, self.pixel_m().y)
    }

    /// As [`pixel_m`](Self::pixel_m), for choosing levels of detail.
    pub fn detail_m(&self) -> Vec2 {
        self.pixel_m() * self.constants.detail_px
    }

    /// A pixel at distance `d` is `x + y * d` metres high.
    pub fn pixel_m(&self) -> Vec2 {
        let perspective = self.constants.perspective;
        Vec2::new(1.0 - perspective, perspective) * 2.0 * self.half_view().y / self.size.y as f32
    }
}
