//! The images that hold what probes see, and their light.

use glam::{Affine3A, Mat4, UVec2, Vec3};

use super::schedule::{ProbeSchedule, ProbeVolume};
use crate::graph::{Image, Persistent, RenderGraph};
use crate::render::common::{ProbeImages, VolumeRow};

/// What differs between the two kinds.
pub(super) struct ProbeKind {
    pub(super) names: [&'static str; 2],
    pub(super) face_texels: u32,
    pub(super) max_across: u32,
}

pub(super) const KINDS: [ProbeKind; 2] = [
    ProbeKind { names: ["probe samples", "probe light"], face_texels: 8, max_across: 64 },
    ProbeKind { names: ["cube map samples", "cube maps"], face_texels: 64, max_across: 1 },
];

impl ProbeKind {
    pub(super) fn index(volume: &ProbeVolume) -> usize {
        usize::from(!volume.is_diffuse())
    }

    pub(super) fn of(volume: &ProbeVolume) -> &'static Self {
        &KINDS[Self::index(volume)]
    }
}

/// For each kind, owns its samples and its light.
#[derive(Default)]
pub struct ProbeCache(pub(super) [[Persistent<Image>; 2]; 2]);

impl ProbeCache {
    /// Whether it still has what was captured under this version.
    pub fn holds(&self, graph: &RenderGraph, version: u64) -> bool {
        self.0.iter().any(|[samples, _]| graph.holds(samples, version))
    }
}

/// A probe's six faces lie side by side.
pub(super) fn tile_corner(samples: &Image, face_texels: u32, tile: u32) -> UVec2 {
    let across = samples.size().x / (6 * face_texels);
    UVec2::new(tile % across * 6, tile / across) * face_texels
}

impl ProbeImages {
    /// The same images, for a view with another eye.
    pub fn seen_from(&self, eye: Vec3, plan: &ProbeSchedule) -> Self {
        Self { images: self.images.clone(), rows: rows(plan, eye), diffuse_count: self.diffuse_count }
    }
}

pub(super) fn rows(plan: &ProbeSchedule, eye: Vec3) -> Vec<VolumeRow> {
    plan.volumes.iter().filter(|volume| volume.is_lit).map(|volume| row(volume, eye)).collect()
}

fn row(volume: &ProbeVolume, eye: Vec3) -> VolumeRow {
    let probes = &volume.probes;
    let offset_from_box =
        Affine3A::from_translation(-eye) * probes.transform * Affine3A::from_scale(Vec3::splat(0.5));
    let fade = |side: usize| {
        probes.size_m() / 2.0 / Vec3::from([0, 2, 4].map(|face| probes.fades_m[face + side].max(1e-3)))
    };
    VolumeRow {
        box_from_offset: [0, 1, 2].map(|row| Mat4::from(offset_from_box.inverse()).row(row)),
        fade_low: fade(0),
        fade_high: fade(1),
        center: offset_from_box.translation.into(),
        cells: probes.cells().as_vec3(),
        corner: (volume.corner * if volume.is_diffuse() { 1 } else { VolumeRow::CUBE_TEXELS }).as_vec2(),
        roundness: probes.roundness,
        padding: 0,
    }
}
