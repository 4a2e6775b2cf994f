//! Which characters are posed in every frame: those that a view may see, or whose shadows it may.

use glam::{Mat4, UVec2, Vec2, Vec3};

use crate::asset::{Bounds, Camera};
use crate::gpu_scene::lights::LightTable;
use crate::gpu_scene::sight::Sight;
use crate::settings::{Settings, Shadows};

pub struct Watchers {
    sights: Vec<Sight>,
    /// The directions in which suns throw shadows, and zero.
    sweeps: Vec<Vec3>,
    /// Around the light of each local light that casts into view.
    shadowed: Vec<Bounds>,
}

impl Watchers {
    /// Each camera comes with the size of its picture.
    pub fn new(
        cameras: impl Iterator<Item = (Camera, UVec2)>,
        lights: &LightTable,
        settings: &Settings,
    ) -> Self {
        let sights = Vec::from_iter(cameras.map(|(camera, size)| {
            let clip_from_offset = camera.clip_from_view(size.x as f32 / size.y as f32)
                * Mat4::from_quat(camera.rotation.inverse());
            Sight::new(clip_from_offset, camera.position, Vec2::ZERO, false)
        }));
        let suns =
            lights.suns().iter().filter(|_| settings.shadows != Shadows::Off).map(|sun| sun.1.direction);
        let casting = lights
            .rows
            .iter()
            .filter(|row| row.shadow != crate::gpu_scene::lights::LightRow::NO_SHADOW)
            .map(|row| row.bounds());
        let shadowed = casting.filter(|&it| sights.iter().any(|sight| sight.sees(it))).collect();
        Self { sights, sweeps: suns.chain([Vec3::ZERO]).collect(), shadowed }
    }

    /// The box is that of an earlier pose, so it is taken to be twice as large.
    pub fn may_see(&self, bounds: Bounds) -> bool {
        let bounds = bounds.grown(bounds.half_size().max_element());
        self.sights.iter().any(|sight| self.sweeps.iter().any(|&along| sight.sees_swept(bounds, along)))
            || self.shadowed.iter().any(|it| it.overlaps(&bounds))
    }
}
