//! What a frame cost.

use glam::UVec2;

use crate::stream::{MipCounts, PageCounts};
use crate::world::ViewHandle;

/// What one frame cost.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct FrameStats {
    /// The CPU's time in [`Renderer::draw`](crate::Renderer::draw), without waits for the GPU or the display.
    pub cpu_ms: f64,
    /// From the end of the frame before to the end of this one, on the GPU. `None` if the GPU has no clock.
    pub frame_ms: Option<f64>,
    /// From the oldest [`commit`](crate::World::commit) that this frame is the first to show, to its end on the GPU. `None` without one, or without timings.
    pub latency_ms: Option<f64>,
    /// The fraction of the picture's width and height at which the scene was drawn.
    pub render_scale: f32,
    /// The triangles drawn in the main view.
    pub triangles: u64,
    /// The rays that were traced through the world, for all views: for indirect light, its shadows and reflections.
    pub rays: u64,
    /// How many views it had: the main one, the secondary ones that did not rest, and those of [`Renderer::draw_texture`](crate::Renderer::draw_texture).
    pub views: u32,
    /// What each view that drew the scene cost, in the order in which they did.
    pub per_view: Vec<ViewStats>,
    /// The tiles of local lights' shadows whose static casters were drawn again.
    pub shadow_tiles_drawn: u32,
    /// The placed probes whose surroundings were drawn again.
    pub probes_captured: u32,
    /// Those that were lit again.
    pub probes_lit: u32,
    /// The device memory that the renderer held, in MiB.
    pub gpu_memory_mb: f64,
    /// How much of that the world's textures took, cooked or not.
    pub texture_memory_mb: f64,
    /// What the streaming of cooked textures did.
    pub streaming: StreamingStats,
    /// What terrain did. All is zero without one.
    pub terrain: TerrainStats,
    /// The GPU's time for each task, in the order of submission.
    pub tasks: Vec<TaskStats>,
}

/// What one view of a frame cost.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ViewStats {
    /// Whether it is the one that was given to [`Renderer::draw`](crate::Renderer::draw).
    pub is_main: bool,
    /// Which secondary view it is, if any.
    pub handle: Option<ViewHandle>,
    /// The pixels of its viewport or its texture.
    pub size: UVec2,
    /// The triangles drawn in it.
    pub triangles: u64,
    /// The sum of its own tasks' times.
    pub gpu_ms: f64,
}

/// What the terrain did in one frame.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct TerrainStats {
    /// The pages of the virtual texture that the frame started to make.
    pub pages_generated: u32,
    /// The pages that its views needed, and for which a coarser or an older one stood in.
    pub pages_missing: u32,
    /// The pages in the cache.
    pub pages_resident: u32,
    /// Whether drawing waited for pages. Only a terrain's first frame does.
    pub waited_for_pages: bool,
    /// The grass cards that were drawn.
    pub grass_cards: u32,
}

impl TerrainStats {
    pub(super) fn new(pages: PageCounts) -> Self {
        Self {
            pages_generated: pages.generated,
            pages_missing: pages.missing,
            pages_resident: pages.resident,
            waited_for_pages: pages.waited,
            grass_cards: 0,
        }
    }
}

/// What the streaming of cooked textures did since the frame before, and where it stood.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct StreamingStats {
    /// The memory of cooked textures in MiB: thumbnails, mips, and images that are on their way in or out.
    pub used_mb: f64,
    /// `streaming.budget_mb`, or the system's budget if that is less.
    pub budget_mb: f64,
    /// The reads that were started.
    pub reads_started: u32,
    /// The reads that were given up, since the view had moved on.
    pub reads_cancelled: u32,
    /// The reads and uploads under way.
    pub reads_pending: u32,
    /// The textures that gave up mips.
    pub evictions: u32,
    /// The textures that lacked a mip that they needed.
    pub textures_blurry: u32,
}

impl StreamingStats {
    pub(super) fn new(counts: MipCounts, used_bytes: u64) -> Self {
        Self {
            used_mb: mebibytes(used_bytes),
            budget_mb: mebibytes(counts.budget_bytes),
            reads_started: counts.started,
            reads_cancelled: counts.cancelled,
            reads_pending: counts.pending,
            evictions: counts.evicted,
            textures_blurry: counts.blurry,
        }
    }
}

pub(super) fn mebibytes(bytes: u64) -> f64 {
    bytes as f64 / f64::from(1 << 20)
}

/// What one task cost on the GPU.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct TaskStats {
    /// The task's name.
    pub name: &'static str,
    /// The queue that it asks for: `graphics`, `compute` or `transfer`.
    pub queue: &'static str,
    /// Its place in [`FrameStats::per_view`], or `None` for work that all views share.
    pub view: Option<usize>,
    /// From the end of all earlier work on its queue to its own end.
    pub gpu_ms: f64,
    /// How often its vertex shaders ran. This and the next two need [`Renderer::set_pipeline_statistics`](crate::Renderer::set_pipeline_statistics).
    pub vertices: Option<u64>,
    /// How often its fragment shaders ran.
    pub fragments: Option<u64>,
    /// How often its compute shaders ran.
    pub invocations: Option<u64>,
}
