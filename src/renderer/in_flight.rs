//! Joins what the CPU knew of each frame with what the GPU reports when it has ended.

use std::collections::VecDeque;

use super::requests::{PickRequest, TextureRequest};
use super::resolution::DynamicResolution;
use super::stats::{FrameStats, StreamingStats, TaskStats, TerrainStats};
use super::tracks::GpuTracks;
use crate::asset::texture::{ColorSpace, Texture};
use crate::gpu::Queue;
use crate::graph::FinishedFrame;
use crate::render::light_plan::LightPlanner;
use crate::render::lighting::light_grid;
use crate::render::particles::simulation::Particle;
use crate::render::post::exposure;
use crate::render::results::FrameResults;
use crate::render::shadows::depth_range;
use crate::render::state::ViewState;
use crate::settings::Settings;
use crate::stream::{MipStreamer, PageCounts};

/// How many frames' statistics wait for a game that seldom asks.
const KEPT_STATS: usize = 256;

/// What the CPU knows of a frame in flight.
pub struct FrameInFlight {
    pub cpu_ms: f64,
    pub results: FrameResults,
    pub picks: Vec<PickRequest>,
    pub textures: Vec<TextureRequest>,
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
pub struct FramesInFlight {
    pub in_flight: VecDeque<FrameInFlight>,
    pub stats: VecDeque<FrameStats>,
    /// The texels of the last capture, the rows of an exported LUT, and a copy of the particles.
    pub picture: Vec<u8>,
    pub tone_curve: Vec<u64>,
    pub particles: Vec<Particle>,
    pub resolution: DynamicResolution,
    pub skips_timings: bool,
    tracks: GpuTracks,
}

impl FramesInFlight {
    /// Frames end in the order in which they were submitted.
    pub fn close(
        &mut self,
        mut frame: FinishedFrame,
        settings: &Settings,
        view: &mut ViewState,
        lights: &mut LightPlanner,
        mips: &mut MipStreamer,
    ) {
        let Some(entry) = self.in_flight.pop_front() else { return };
        self.tracks.report(&frame);
        let (readbacks, results) = (&mut frame.readbacks, entry.results);
        if let Some(needs) = results.mip_needs.and_then(|ticket| readbacks.take(ticket)) {
            mips.measure(bytemuck::cast_vec(needs));
        }
        if let Some(rows) = results.tone_curve.and_then(|ticket| readbacks.take(ticket)) {
            self.tone_curve = rows;
        }
        if let Some(all) = results.particles.and_then(|ticket| readbacks.take(ticket)) {
            self.particles = all;
        }

        let mut views = results.views.into_iter();
        let main = views.next().unwrap_or_default();
        if let Some(histograms) = main.histograms.and_then(|ticket| readbacks.take(ticket)) {
            view.exposure
                .read(exposure::stops_too_dark(&histograms).map(|stops| entry.exposure_stops + stops));
        }
        if let Some(samples) = main.grid_samples.and_then(|ticket| readbacks.take(ticket)) {
            lights.grid_error = Some(light_grid::error(&samples));
        }
        if let Some(distances) = main.distances.and_then(|ticket| readbacks.take(ticket)) {
            view.depth_range = depth_range::follow(view.depth_range, distances);
        }
        if let Some(texels) = main.picture.and_then(|ticket| readbacks.take(ticket)) {
            self.picture = texels;
        }
        let mut sum =
            |ticket| readbacks.take::<u32>(ticket).into_iter().flatten().map(u64::from).sum::<u64>();
        let triangles = main.triangles + main.triangle_counts.into_iter().map(&mut sum).sum::<u64>();
        let grass_cards = main.grass_card_counts.map_or(0, &mut sum);
        let rays = results.rays.into_iter().map(sum).sum();

        let mut hits = main.picks.map(|pending| pending.read(readbacks)).unwrap_or_default();
        // A picture without the scene has nothing to pick.
        hits.resize(entry.picks.len(), None);
        entry.picks.into_iter().zip(hits).for_each(|(request, hit)| request.answer(hit));
        let texture_count = entry.textures.len();
        for (request, view) in entry.textures.into_iter().zip(views) {
            let (size, texels) = (request.query.size, view.picture.and_then(|ticket| readbacks.take(ticket)));
            let texture = Texture::from_rgba8(size.x, size.y, texels.unwrap_or_default(), ColorSpace::Srgb);
            request.answer(texture.expect("its size was checked when it was requested"));
        }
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
            let FrameInFlight { cpu_ms, gpu_memory_mb, texture_memory_mb, pages, streaming, .. } = entry;
            let terrain = TerrainStats {
                pages_generated: pages.generated,
                pages_missing: pages.missing,
                pages_resident: pages.resident,
                waited_for_pages: pages.waited,
                grass_cards: grass_cards as u32,
            };
            self.stats.push_back(FrameStats {
                cpu_ms,
                frame_ms: frame.interval_ms,
                render_scale: entry.render_scale,
                triangles: triangles + 2 * grass_cards,
                rays,
                views: 1 + texture_count as u32,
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
