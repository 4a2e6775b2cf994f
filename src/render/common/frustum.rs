//! What a view sees, for culling and for choosing levels of detail.

use glam::{Mat4, Vec2, Vec3, Vec4};

use super::viewpoint::Viewpoint;
use crate::settings::Settings;
use crate::shader::gpu_struct;

gpu_struct! {
    /// What a view sees, and how finely.
    pub struct Frustum {
        clip_from_offset: Mat4,
        /// What offsets are measured from.
        origin: Vec3,
        /// At distance `d`, a level of detail may be wrong by `x + y * d` metres.
        lod_tolerance: Vec2,
        culls: u32,
        /// Whether what is before the near plane is kept, as it is for a shadow.
        keeps_near: u32,
        /// What lies wholly below this offset is left out.
        floor: f32,
        /// An instance moves by this times its tolerance. A caster's level is not the one that the camera
        /// sees, so it backs away from the light, which keeps it from shadowing itself and moves no shadow.
        caster_bias: Vec3,
        /// Shifts the pattern of what fades, so that the frames of a picture fill each other in.
        dither: f32,
        /// Whether it is a face of a local light.
        is_for_lamp: u32,
        layers: u32,
    }
}

impl Frustum {
    pub fn of(view: &Viewpoint, settings: &Settings) -> Self {
        Self {
            clip_from_offset: view.constants.clip_from_offset,
            origin: view.camera.position,
            lod_tolerance: view.detail_m() * settings.lod_tolerance_px(),
            culls: settings.culling.into(),
            keeps_near: 0,
            floor: f32::MIN,
            caster_bias: Vec3::ZERO,
            dither: view.dither(),
            is_for_lamp: 0,
            layers: view.layers,
        }
    }

    /// The offset of the point that every ray leaves from. For an orthographic view it lies at infinity, and `w` is 0.
    pub fn eye(&self) -> Vec4 {
        self.clip_from_offset.as_dmat4().inverse().z_axis.normalize_or_zero().as_vec4()
    }
}
