//! Volumes of diffuse probes, and cube maps.
//!
//! Both kinds keep the albedo, normal, emission and distance of what they see. So they follow any change of light without drawing
//! again, and since they are lit by each other too, each round adds a bounce.

pub mod capture;
pub mod relight;

use glam::{Affine3A, Mat4, UVec2, Vec2, Vec3, Vec4};

use super::culling::Culler;
use super::reflections::MIRROR_FORMAT;
use super::terrain::pages::PageImages;
use super::{HDR_FORMAT, Viewpoint};
use crate::gpu::{ImageDesc, Queue};
use crate::graph::{Image, Persistent, Read, RenderGraph, Sampled, Task};
use crate::shader::gpu_struct;
use crate::stream::{ProbeSchedule, ProbeVolume};

gpu_struct! {
    pub plain struct VolumeRow {
        /// Rows, to a box from -1 to 1.
        box_from_offset: [Vec4; 3],
        /// The inverse widths of its fades, in the box's units.
        fade_low: Vec3,
        fade_high: Vec3,
        middle: Vec3,
        cells: Vec3,
        /// In the texels of its image.
        corner: Vec2,
        roundness: f32,
        padding: u32,
    }
    /// The unit of probes' light. Half floats then reach from a moonless night to snow in the sun.
    const PROBE_NITS: f32 = 4.0;
    const CUBE_TEXELS: u32 = 128;
    const CUBE_MIPS: u32 = 5;
}
gpu_struct! {
    /// What shading reads. The diffuse volumes come first.
    #[derive(Default)]
    pub struct ProbeLight { diffuse: Sampled, specular: Sampled, diffuse_count: u32, count: u32, rows: Read<VolumeRow> }
}

/// What differs between the two kinds.
struct Kind {
    names: [&'static str; 2],
    face_texels: u32,
    most_across: u32,
}

const KINDS: [Kind; 2] = [
    Kind { names: ["probe samples", "probe light"], face_texels: 8, most_across: 64 },
    Kind { names: ["cube map samples", "cube maps"], face_texels: 64, most_across: 1 },
];

impl Kind {
    fn index(volume: &ProbeVolume) -> usize {
        usize::from(!volume.is_diffuse())
    }

    fn of(volume: &ProbeVolume) -> &'static Self {
        &KINDS[Self::index(volume)]
    }
}

/// For each kind, owns its samples and its light.
#[derive(Default)]
pub struct ProbeCache([[Persistent<Image>; 2]; 2]);

impl ProbeCache {
    /// Whether it still has what was captured under this version.
    pub fn holds(&self, graph: &RenderGraph, version: u64) -> bool {
        self.0.iter().any(|[samples, _]| graph.holds(samples, version))
    }
}

/// A probe's six faces lie side by side.
fn tile_corner(samples: &Image, face_texels: u32, tile: u32) -> UVec2 {
    let across = samples.size().x / (6 * face_texels);
    UVec2::new(tile % across * 6, tile / across) * face_texels
}

pub struct ProbeImages {
    /// For each kind that there is, its samples and its light.
    images: [Option<[Image; 2]>; 2],
    /// Of those that may be read, with how many are diffuse.
    rows: Vec<VolumeRow>,
    diffuse_count: u32,
}

impl ProbeImages {
    /// Captures this frame's share of them. `None` if there are none.
    pub fn capture(
        graph: &mut RenderGraph,
        cache: &ProbeCache,
        view: &Viewpoint,
        culler: &Culler,
        pages: Option<&PageImages>,
        plan: &ProbeSchedule,
    ) -> Option<Self> {
        let mut images = [0, 1].map(|index| {
            let (kind, alike) = (&KINDS[index], || plan.volumes.iter().filter(|it| Kind::index(it) == index));
            let count = alike().map(ProbeVolume::count).reduce(|sum, it| sum + it)?;
            let tiles = UVec2::new(count.min(kind.most_across) * 6, count.div_ceil(kind.most_across));
            let lattice = |it: &ProbeVolume| {
                it.corner + UVec2::new(it.probes.cells().x * it.probes.cells().y, 6 * it.probes.cells().z)
            };
            let light = match index {
                0 => ImageDesc::new(HDR_FORMAT, alike().map(lattice).fold(UVec2::ONE, UVec2::max)),
                _ => ImageDesc::new(HDR_FORMAT, UVec2::new(count, 1) * VolumeRow::CUBE_TEXELS)
                    .mips(VolumeRow::CUBE_MIPS),
            };
            let descs = [ImageDesc::new(MIRROR_FORMAT, tiles * kind.face_texels), light];
            let [samples, mut light] =
                [0, 1].map(|it| graph.persistent(&cache.0[index][it], kind.names[it], descs[it], plan.stamp));
            if !light.filled
                && index == 0
                && plan.relights.iter().any(|it| plan.volumes[it.volume].is_diffuse())
            {
                // A filter may touch the texels between volumes, and even with no weight a NaN there would spread.
                graph.task("clear probes", Queue::Graphics).color(&mut light.resource);
            }
            Some([samples.resource, light.resource])
        });
        for (volume, batch) in plan.captures.iter().map(|batch| (&plan.volumes[batch.volume], batch)) {
            let [samples, _] = images[Kind::index(volume)].as_mut()?;
            capture::capture(graph, culler, pages, (volume, batch), samples);
        }
        (!plan.volumes.is_empty()).then(|| Self {
            images,
            rows: rows(plan, view.camera.position),
            diffuse_count: plan.volumes.iter().filter(|it| it.is_lit && it.is_diffuse()).count() as u32,
        })
    }

    /// The same images, for a view with another eye.
    pub fn seen_from(&self, eye: Vec3, plan: &ProbeSchedule) -> Self {
        Self { images: self.images.clone(), rows: rows(plan, eye), diffuse_count: self.diffuse_count }
    }

    pub(super) fn bind(&self, task: &mut Task) -> ProbeLight {
        let has_cubes = self.rows.len() as u32 > self.diffuse_count;
        let specular = self.images[1].as_ref().filter(|_| has_cubes).map(|[_, light]| task.sample(light));
        ProbeLight {
            specular: specular.unwrap_or_default(),
            count: self.rows.len() as u32,
            ..self.bind_diffuse(task)
        }
    }

    fn bind_diffuse(&self, task: &mut Task) -> ProbeLight {
        let diffuse =
            self.images[0].as_ref().filter(|_| self.diffuse_count > 0).map(|[_, light]| task.sample(light));
        let (diffuse_count, rows) = (self.diffuse_count, task.upload(&self.rows));
        ProbeLight {
            diffuse: diffuse.unwrap_or_default(),
            specular: Sampled::default(),
            diffuse_count,
            count: diffuse_count,
            rows,
        }
    }
}

fn rows(plan: &ProbeSchedule, eye: Vec3) -> Vec<VolumeRow> {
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
        middle: offset_from_box.translation.into(),
        cells: probes.cells().as_vec3(),
        corner: (volume.corner * if volume.is_diffuse() { 1 } else { VolumeRow::CUBE_TEXELS }).as_vec2(),
        roundness: probes.roundness,
        padding: 0,
    }
}
