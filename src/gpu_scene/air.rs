//! Fog volumes and the painted sky.

use glam::{Mat3, Vec3};
use slotmap::SecondaryMap;

use super::textures::Textures;
use crate::Result;
use crate::gpu::{SamplerDesc, vk};
use crate::shader::gpu_struct;
use crate::world::FogVolumeHandle;
use crate::world::atmosphere::{FogVolume, PaintedSky};

gpu_struct! {
    /// A participating medium: a fog volume, or a particle of fog.
    pub plain struct MediumRow {
        /// Of a sphere around it. The centre is an offset from the eye.
        center: Vec3,
        radius_m: f32,
        /// Of the matrix that takes an offset from that centre into its shape, whose surface is at 1.
        rows: [Vec3; 3],
        density: f32,
        softness: f32,
        is_round: u32,
        albedo: Vec3,
        glow_nits: Vec3,
        anisotropy: f32,
        padding: u32,
    }
}

impl MediumRow {
    pub fn new(volume: &FogVolume, eye: Vec3) -> Self {
        let rows = (Mat3::from(volume.transform.matrix3) * 0.5).inverse().transpose();
        Self {
            center: Vec3::from(volume.transform.translation) - eye,
            radius_m: volume.bounds().half_size().length(),
            rows: [rows.x_axis, rows.y_axis, rows.z_axis],
            density: volume.density_per_m,
            softness: volume.softness.max(1e-4),
            is_round: volume.round.into(),
            albedo: volume.albedo,
            glow_nits: volume.glow_nits,
            anisotropy: volume.anisotropy,
            padding: 0,
        }
    }
}

gpu_struct! {
    /// Its textures as a shader samples them. `turn` is added to u.
    #[derive(Default)]
    pub struct PaintedRow { sky: u32, fog: u32, nits: f32, turn: f32, is_shown: u32, padding: u32 }
}

/// The renderer's copy.
#[derive(Default)]
pub struct Air {
    pub fog_volumes: SecondaryMap<FogVolumeHandle, FogVolume>,
    /// Going back would cost a change of pipelines.
    pub has_had_volumes: bool,
    pub painted_sky: Option<PaintedRow>,
}

impl Air {
    pub(super) fn set_fog_volume(&mut self, handle: FogVolumeHandle, volume: Option<FogVolume>) {
        self.has_had_volumes = true;
        self.fog_volumes.remove(handle);
        self.fog_volumes.extend(volume.map(|volume| (handle, volume)));
    }

    /// It shows once both of its textures have arrived.
    pub(super) fn resolve_painted_sky(
        &mut self,
        painted: Option<PaintedSky>,
        textures: &Textures,
    ) -> Result<()> {
        self.painted_sky = None;
        let Some(it) = painted else { return Ok(()) };
        let wrap = [vk::SamplerAddressMode::REPEAT, vk::SamplerAddressMode::CLAMP_TO_EDGE];
        let [sky, fog] = it
            .textures()
            .map(|texture| textures.arrived(texture, SamplerDesc { wrap, ..SamplerDesc::CLAMP }));
        let (nits, turn) = (it.nits, (it.heading_degrees / 360.0).fract());
        self.painted_sky =
            sky?.zip(fog?).map(|(sky, fog)| PaintedRow { sky, fog, nits, turn, is_shown: 1, padding: 0 });
        Ok(())
    }
}
