//! Joins what the CPU knew of each frame with what the GPU reports when it has ended.

use std::collections::VecDeque;

use super::adaptation::Adaptation;
use super::light_plan::LightPlanner;
use super::orders::{PickOrder, TextureOrder};
use super::resolution::Resolution;
use super::stats::{FrameStats, StreamingStats, TaskStats, TerrainStats};
use super::tracks::GpuTracks;
use crate::Settings;
use crate::asset::{ColorSpace, Texture};
use crate::frame::Declared;
use crate::gpu::Queue;
use crate::graph::FinishedFrame;
use crate::passes::post::color_lut;
use crate::passes::silhouette::pick;
use crate::passes::terrain::grass::CARD_COUNTS;
use crate::passes::{culling, exposure, light_grid, mip_need, particles, readback};
use crate::stream::{MipStreamer, PageCounts};

/// How many frames' statistics wait for a game that seldom asks.
const KEPT_STATS: usize = 256;

/// What the CPU knows of a frame in flight.
pub struct Entry {
    pub cpu_ms: f64,
    pub declared: Declared,
    pub picks: Vec<PickOrder>,
    pub texture: Option<TextureOrder>,
    pub pages: PageCounts,
    pub streaming: StreamingStats,
    pub gpu_memory_mb: f64,
    pub texture_memory_mb: f64,
    pub exposure_stops: f32,
    pub render_scale: f32,
    /// Whether the game asked for this frame, or the renderer drew it to settle.
    pub counts: bool,
}

#[derive(Default)]
pub struct Ledger {
    pub in_flight: VecDeque<Entry>,
    pub stats: VecDeque<FrameStats>,
    /// The texels of the last capture, the rows of an exported LUT, or a copy of the particles.
    pub picture: Vec<u8>,
    pub resolution: Resolution,
    pub skips_timings: bool,
    tracks: GpuTracks,
}

impl Ledger {
    /// Frames end in the order in which they were submitted.
    pub fn close(
        &mut self,
        frame: FinishedFrame,
        settings: &Settings,
        adaptation: &mut Adaptation,
        lights: &mut LightPlanner,
        mips: &mut MipStreamer,
    ) {
        let Some(mut entry) = self.in_flight.pop_front() else { return };
        self.tracks.report(&frame);
        let (mut triangles, mut grass_cards) = (entry.declared.triangles, 0);
        let mut hits = Vec::new();
        for (name, bytes) in frame.readbacks {
            let words = || bytemuck::pod_collect_to_vec::<u8, u32>(&bytes);
            match name {
                exposure::HISTOGRAM => adaptation
                    .read(exposure::stops_too_dark(&words()).map(|stops| entry.exposure_stops + stops)),
                light_grid::SAMPLES => {
                    lights.read_grid_error(light_grid::error(&bytemuck::pod_collect_to_vec(&bytes)))
                }
                CARD_COUNTS => grass_cards = words().iter().sum(),
                mip_need::NEEDS => mips.measure(bytemuck::pod_collect_to_vec(&bytes)),
                pick::ANSWERS => hits = entry.declared.picks.iter().flat_map(|it| it.read(&bytes)).collect(),
                readback::PICTURE if let Some(order) = entry.texture.take() => {
                    let size = order.question.1;
                    let texels = bytes[..size.element_product() as usize * 4].to_vec();
                    let texture = Texture::from_rgba8(size.x, size.y, texels, ColorSpace::Srgb);
                    order.answer(texture.expect("its size was checked when it was ordered"));
                }
                readback::PICTURE | color_lut::EXPORTED | particles::COPY => self.picture = bytes,
                _ if culling::TRIANGLE_COUNTS.contains(&name) => {
                    triangles += words().into_iter().map(u64::from).sum::<u64>()
                }
                _ => {}
            }
        }
        // A picture without the scene has nothing to pick.
        hits.resize(entry.picks.len(), None);
        entry.picks.drain(..).zip(hits).for_each(|(order, hit)| order.answer(hit));
        if entry.counts {
            // The time between frames would count waits for the display and the CPU.
            let times =
                frame.tasks.iter().filter(|task| task.queue == Queue::Graphics).map(|task| task.gpu_ms);
            if frame.interval_ms.is_some() {
                self.resolution.read(settings, entry.render_scale, times.sum::<f64>() as f32);
            }
            let tasks = frame.tasks.iter().map(|task| TaskStats {
                name: task.name,
                queue: task.queue.name(),
                gpu_ms: task.gpu_ms,
            });
            let Entry { cpu_ms, gpu_memory_mb, texture_memory_mb, pages, streaming, .. } = entry;
            let terrain = TerrainStats {
                pages_generated: pages.generated,
                pages_missing: pages.missing,
                pages_resident: pages.resident,
                waited_for_pages: pages.waited,
                grass_cards,
            };
            self.stats.push_back(FrameStats {
                cpu_ms,
                frame_ms: frame.interval_ms,
                render_scale: entry.render_scale,
                triangles: triangles + 2 * u64::from(grass_cards),
                terrain,
                streaming,
                gpu_memory_mb,
                texture_memory_mb,
                tasks: tasks.collect(),
            });
            self.stats.drain(..self.stats.len().saturating_sub(KEPT_STATS));
        }
    }
}
