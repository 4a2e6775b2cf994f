//! Which buckets may be drawn as micro triangles, and whether a view has enough of them for that to pay.

use glam::UVec2;

use super::layout::{self, Classifier, MicroBucket, MicroRow};
use crate::gpu_scene::{Bucket, CastingFaces, Features, GpuScene};
use crate::render::common::Shading;
use crate::settings::{Inspection, MicroTriangles, Settings, Shadows};

/// Clearing and merging cost by the pixel. With `auto` there must be a triangle for this many, in the picture and in a shadow map.
const PIXELS_PER_TRIANGLE: [u64; 2] = [32, 8];
/// And this many in all, to be worth the dispatches.
const FEWEST_TRIANGLES: u64 = 32_768;
/// These keep the rows under 96 MiB and the parts under 32. What is beyond them stays with the hardware.
const MAX_ROWS: usize = 1 << 20;
const MAX_PARTS: usize = 1 << 22;
/// These need a vertex shader, a test in each pixel, or another rasteriser.
const NEVER: Features =
    Features::ALPHA_MASK.union(Features::SWAYS).union(Features::POINTS).union(Features::LINES);

/// What one view may hand over.
#[derive(Clone)]
pub struct MicroPlan {
    pub(super) size: UVec2,
    pub is_shadow: bool,
    pub(super) edge_px: f32,
    pub(super) leaves_dynamic: bool,
    pub(super) buckets: Vec<MicroBucket>,
    /// For each batch, the number of its bucket from 1, or else 0.
    pub(super) bucket_of: Vec<u32>,
    /// The pipelines that shade them.
    pub classes: Vec<layout::ShadeKey>,
    pub(super) row_count: usize,
    pub(super) max_parts: usize,
}

impl MicroPlan {
    pub fn of_picture(scene: &GpuScene, settings: &Settings, size: UVec2) -> Option<Self> {
        Self::new(scene, settings, size, false).filter(|_| settings.inspect == Inspection::Off)
    }

    /// For each of the sun's cascades.
    pub fn of_shadow(scene: &GpuScene, settings: &Settings) -> Option<Self> {
        let casts = settings.shadows != Shadows::Off && scene.lights.sun().is_some();
        casts.then(|| Self::new(scene, settings, UVec2::splat(settings.shadow_size), true))?
    }

    fn new(scene: &GpuScene, settings: &Settings, size: UVec2, is_shadow: bool) -> Option<Self> {
        let least = match settings.micro_triangles {
            MicroTriangles::Off => return None,
            MicroTriangles::On => 1,
            MicroTriangles::Auto => FEWEST_TRIANGLES
                .max(size.as_u64vec2().element_product() / PIXELS_PER_TRIANGLE[usize::from(is_shadow)]),
        };
        let (lists, batches, shading) =
            (&scene.lists, &scene.instances.batch_rows, Shading::of(scene, settings));
        let mut plan = Self {
            size,
            is_shadow,
            edge_px: settings.micro_edge_px,
            leaves_dynamic: !is_shadow && settings.needs_motion(),
            buckets: Vec::new(),
            bucket_of: vec![0; batches.len()],
            classes: Vec::new(),
            row_count: scene.instances.rows.len().min(MAX_ROWS),
            max_parts: 0,
        };
        let (mut triangles, mut others) = (0, 0);
        let is_drawn =
            |bucket: &Bucket| if is_shadow { bucket.casts != CastingFaces::None } else { bucket.is_seen };
        for (bucket, row) in lists.states.iter().zip(lists.buckets.iter()).filter(|it| is_drawn(it.0)) {
            let double_sided = if is_shadow { bucket.casts.has_back(true) } else { bucket.double_sided };
            let class = plan.class_of(bucket, shading);
            plan.buckets
                .extend(class.map(|class| MicroBucket::of(&Bucket { double_sided, ..*bucket }, class)));
            for &index in &lists.batches[row.first_batch as usize..][..row.batch_count as usize] {
                let batch = &batches[index as usize];
                let maximum = batch.lod_index_count.into_iter().fold(0, u32::max) / 3;
                let parts = batch.row_count as usize * maximum.div_ceil(MicroRow::PART_TRIANGLES) as usize;
                let own = u64::from(batch.row_count) * u64::from(maximum);
                // Only the GPU knows how many rows of clutter it fills. Counting them all for the hardware errs toward no extra passes.
                if class.is_none()
                    || scene.instances.is_filled_by_gpu(index)
                    || plan.max_parts + parts > MAX_PARTS
                    || batch.rows().end > MAX_ROWS
                {
                    others += own;
                    continue;
                }
                triangles += own;
                plan.max_parts += parts;
                plan.bucket_of[index as usize] = plan.buckets.len() as u32;
            }
        }
        // Beside more that the hardware must draw anyway, the extra passes cost more than they save.
        let is_most = triangles >= others || settings.micro_triangles == MicroTriangles::On;
        (triangles >= least && is_most).then_some(plan)
    }

    /// `None` if it stays with the hardware.
    fn class_of(&mut self, bucket: &Bucket, shading: Shading) -> Option<u32> {
        if !bucket.features.is_opaque() || bucket.features.intersects(NEVER) || bucket.deformed {
            return None;
        }
        if self.is_shadow {
            return Some(1);
        }
        let key = layout::shade_key(bucket.features, shading)?;
        if !self.classes.contains(&key) && self.classes.len() < MicroRow::MAX_CLASSES as usize {
            self.classes.push(key);
        }
        self.classes.iter().position(|it| *it == key).map(|index| index as u32 + 1)
    }

    pub(super) fn marks(&self) -> UVec2 {
        self.size.map(|edge| edge.div_ceil(Classifier::MARK_PX))
    }

    /// A pixel has 32 bits for its row and its triangle.
    pub(super) fn triangle_bits(&self) -> u32 {
        (self.row_count as u32).leading_zeros().min(31)
    }
}

/// What a view may draw as micro triangles.
#[derive(Clone, Default)]
pub struct MicroPlans {
    pub picture: Option<MicroPlan>,
    pub cascades: Option<MicroPlan>,
}
